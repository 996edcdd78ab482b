//! Drops a counter that only counts: the loop ends when one of its moving pointers arrives instead.

use ferrite_ir::{
    Action, Binary, BlockId, DataId, Node, Place, Reach, Relation, SourceLine, Statement, Terminator, Type, Value,
    Values,
};
use rustc_hash::FxHashSet;

use super::Unit;
use super::effects::{Effects, Slot, depends_on, is_harmless};
use super::loops::Loop;

/// A pointer that moves with a counter, and is used on every pass. So it cannot come round to an address twice.
pub struct Follower {
    pub counter: Slot,
    pub pointer: DataId,
    /// What it moves by when the counter grows by 1.
    pub stride: i128,
}

/// Returns whether it changed the loop.
pub(super) fn run(unit: &mut Unit<'_>, each: &Loop, effects: &Effects, followers: &[Follower]) -> bool {
    let Some(latch) = only_way_out(unit, each).filter(|_| !effects.has_calls) else { return false };
    let Terminator::Branch { condition, then, otherwise } = unit.function.blocks[latch].terminator else {
        return false;
    };
    let values = &mut unit.module.values;
    let Node::Compare(relation, count, limit) = values[condition] else { return false };
    let goes_on = if then == each.header { relation } else { relation.negated() };
    let Some(&Follower { counter, pointer, stride }) =
        followers.iter().find(|follower| Slot::loaded_by(values[count]) == Some(follower.counter))
    else {
        return false;
    };
    let is_increment = |statement: &Statement| {
        matches!(statement.action, Action::Store { cell, place, value }
        if Slot::at(cell, place) == Some(counter) && matches!(values[value], Node::Binary(Binary::Add, ..)))
    };
    let increment = unit.function.blocks[latch].statements.iter().position(is_increment);
    // The increment and the test are the two reads.
    let only_counts = effects.reads.count(counter) == 2 && !effects.reads.has_alias(counter, unit.exposures);
    let is_limit_fixed = !depends_on(values, limit, &effects.writes, unit.exposures) && is_harmless(values, limit);
    let Some(increment) = increment.filter(|_| goes_on == Relation::LessOrEqual && only_counts && is_limit_fixed)
    else {
        return false;
    };

    let last = values.binary(Binary::Maximum, limit, count);
    let (position, (end, after)) = (values.load(Type::Address, pointer), end_of(values, count, last, pointer, stride));
    let (set_end, end) = unit.temporary_for(end, SourceLine::default());
    let set_counter = Action::Store { cell: counter.cell, place: counter.place(), value: after };
    each.prepend(&mut unit.function, vec![set_end, Statement { action: set_counter, line: SourceLine::default() }]);
    let end = unit.module.values.load(Type::Address, end);
    let condition = unit.module.values.compare(
        if then == each.header { Relation::NotEqual } else { Relation::Equal },
        position,
        end,
    );
    let block = &mut unit.function.blocks[latch];
    block.statements.remove(increment);
    block.terminator = Terminator::Branch { condition, then, otherwise };
    true
}

/// Where the pointer and the counter stand after the pass for `last`.
fn end_of(values: &mut Values, count: Value, last: Value, pointer: DataId, stride: i128) -> (Value, Value) {
    let (start, after) = (values.load(Type::Address, pointer), values.with_constant(Binary::Add, last, 1));
    let passes = values.binary(Binary::Subtract, after, count);
    let end = values.indexed(Place::at(start, Reach::Anything), passes, stride as i32);
    (values.address_of(end), after)
}

/// The block that both goes back to the header and leaves the loop, if no other does either.
fn only_way_out(unit: &Unit<'_>, each: &Loop) -> Option<BlockId> {
    let within: FxHashSet<_> = each.blocks.iter().copied().filter(|&block| block != each.header).collect();
    let successors = |block: BlockId| unit.function.blocks[block].terminator.successors();
    let mut ends = each.blocks.iter().copied().filter(|&block| successors(block).any(|next| !within.contains(&next)));
    ends.next().filter(|&block| {
        ends.next().is_none()
            && successors(block).filter(|&next| next == each.header).count() == 1
            && !successors(block).any(|next| within.contains(&next))
    })
}

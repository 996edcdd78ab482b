//! Moves what a loop never changes in front of it.

use ferrite_ir::{Action, BlockId, DataId, FunctionId, Module, Node, SourceLine, Statement, Terminator, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::effects::{Effects, Exposures, Footprint, Slot, depends_on, is_harmless};
use super::loops::Loop;
use super::{Unit, temporary_for};

/// `hoisted` holds the temporaries that this pass has made. Each is set in one place, so that store can move on as a whole.
pub(super) fn run(
    unit: &mut Unit<'_>,
    each: &Loop,
    own: &[BlockId],
    effects: Effects,
    hoisted: &mut FxHashSet<DataId>,
) {
    // After a call the run may be over, or the program may have asked whether there was a fault.
    let jump_target = |&block: &BlockId| {
        if let Terminator::Jump(next) = unit.function.blocks[block].terminator { Some(next) } else { None }
    };
    let certain: FxHashSet<_> =
        std::iter::successors(Some(each.header), jump_target).take(own.len()).filter(|_| !effects.has_calls).collect();
    let mut mover = Mover {
        module: unit.module,
        function: unit.id,
        exposures: unit.exposures,
        writes: effects.writes,
        is_certain: false,
        line: SourceLine::default(),
        moved: FxHashMap::default(),
        before: Vec::new(),
        hoisted,
    };
    for &id in own {
        mover.is_certain = certain.contains(&id);
        let block = &mut unit.function.blocks[id];
        block.statements.retain_mut(|statement| mover.keeps(statement));
        mover.line = block.terminator_line;
        block.terminator.parts(&mut |part| part.map(|value| mover.value(value)));
    }
    each.prepend(&mut unit.function, mover.before);
}

struct Mover<'a> {
    module: &'a mut Module,
    function: FunctionId,
    exposures: &'a Exposures,
    writes: Footprint,
    /// Whether the block at hand runs whenever the loop is entered.
    is_certain: bool,
    /// That of the statement at hand.
    line: SourceLine,
    moved: FxHashMap<Value, Value>,
    before: Vec<Statement>,
    hoisted: &'a mut FxHashSet<DataId>,
}

impl Mover<'_> {
    /// Moves the whole statement and returns false, or moves what it can of its values.
    fn keeps(&mut self, statement: &mut Statement) -> bool {
        if let Action::Store { cell, place, value } = statement.action
            && let Some(slot) =
                Slot::at(cell, place).filter(|slot| self.hoisted.contains(&slot.data) && self.can_move(value))
        {
            self.writes.remove(slot);
            self.before.push(statement.clone());
            return false;
        }
        self.line = statement.line;
        statement.action.parts(&mut |part| part.map(|value| self.value(value)));
        true
    }

    fn can_move(&self, value: Value) -> bool {
        let values = &self.module.values;
        !depends_on(values, value, &self.writes, self.exposures) && (self.is_certain || is_harmless(values, value))
    }

    fn value(&mut self, value: Value) -> Value {
        let node = self.module.values[value];
        if self.module.values.size(value) == 1 {
            return value;
        }
        if let Some(&loaded) = self.moved.get(&value) {
            return loaded;
        }
        // A branch tests a comparison as cheaply as it would test its saved result.
        if matches!(node, Node::Compare(..)) || !self.can_move(value) {
            let changed = node.map(|operand| self.value(operand));
            return if changed == node { value } else { self.module.values.add(changed) };
        }
        // A fault must name the line that it comes from. Anything else would only mislead whoever steps through the code.
        let line = if is_harmless(&self.module.values, value) { SourceLine::default() } else { self.line };
        let (statement, temporary) = temporary_for(self.module, self.function, value, line);
        self.before.push(statement);
        self.hoisted.insert(temporary);
        let loaded = self.module.values.load(self.module.values.type_of(value), temporary);
        self.moved.insert(value, loaded);
        loaded
    }
}

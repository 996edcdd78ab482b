//! Strength reduction: a place that moves in step with a loop's counter gets a pointer that moves too.
//!
//! An index is a sum of terms. The base, the terms that the loop leaves alone, and those that grow
//! steadily with one counter together become the pointer; any others stay as the index.

use ferrite_ir::{
    Action, Base, Binary, BlockId, Cell, DataId, Linear, Node, Part, Place, Reach, SourceLine, Statement, Type, Unary,
    Value, Values,
};
use rustc_hash::FxHashMap;

use super::counters::Follower;
use super::effects::{Exposures, Footprint, Slot, depends_on, is_harmless};
use super::graph::Graph;
use super::loops::Loop;
use super::{Unit, rewrite};

/// More pointers than registers would each cost more to move than they save.
const MOST_MOVING_POINTERS: usize = 6;
/// The instructions that an index with a factor or a base to add takes, at the least.
const COMPUTED_INDEX_COST: u32 = 2;

/// A variable that the loop changes in one place, by the same amount each time.
#[derive(Clone, Copy)]
struct Counter {
    step: Value,
    block: BlockId,
    position: usize,
}

/// What places must share to use one pointer.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Steady {
    base: Base,
    terms: Linear,
    counter: Option<Slot>,
}

struct Group {
    steady: Steady,
    least_offset: i32,
    /// Twice the instructions that it would save on a pass through the loop.
    saving: u32,
    is_on_every_pass: bool,
    pointer: Option<DataId>,
}

struct Analysis<'a> {
    counters: FxHashMap<Slot, Counter>,
    writes: &'a Footprint,
    exposures: &'a Exposures,
}

pub(super) fn run(
    unit: &mut Unit<'_>,
    graph: &Graph,
    each: &Loop,
    own: &[BlockId],
    writes: &Footprint,
) -> Vec<Follower> {
    let mut analysis = Analysis { counters: FxHashMap::default(), writes, exposures: unit.exposures };
    analysis.find_counters(unit, own);
    let (mut groups, indices) = gather(unit, graph, &analysis, own);
    let mut ranking: Vec<_> = (0..groups.len()).collect();
    ranking.sort_by_key(|&index| std::cmp::Reverse(groups[index].saving));
    let (mut before, mut increments, mut followers) = (Vec::new(), Vec::new(), Vec::new());
    for index in ranking {
        let Group { steady, least_offset, saving, is_on_every_pass, pointer } = &mut groups[index];
        if steady.counter.is_some() && (*saving <= 2 || increments.len() == MOST_MOVING_POINTERS) {
            continue;
        }
        let start = Place {
            base: steady.base,
            offset: *least_offset,
            index: steady.terms.variable_part(&mut unit.module.values),
        };
        let start = unit.module.values.address_of(start);
        let (statement, temporary) = unit.temporary_for(start, SourceLine::default());
        before.push(statement);
        *pointer = Some(temporary);
        let Some(slot) = steady.counter else { continue };
        let (counter, stride) = (analysis.counters[&slot], stride(unit, &analysis, steady, slot, &mut before));
        let values = &mut unit.module.values;
        if let (Some(1), Some(stride @ (..=-1 | 1..)), true) =
            (values.as_integer(counter.step), values.as_integer(stride), *is_on_every_pass)
        {
            followers.push(Follower { counter: slot, pointer: temporary, stride });
        }
        let old = values.load(Type::Address, temporary);
        increments.push((
            counter,
            Action::Store {
                cell: Type::Address.into(),
                place: temporary.into(),
                value: values.binary(Binary::Add, old, stride),
            },
        ));
    }
    for &block in own.iter().filter(|_| !before.is_empty()) {
        for_each_place(unit, block, &mut |values, place| {
            let Some((steady, rest)) = analysis.split(values, place) else { return place };
            let Some(&Group { least_offset, pointer: Some(pointer), .. }) =
                indices.get(&steady).map(|&index| &groups[index])
            else {
                return place;
            };
            let reach = match place.base {
                Base::Data(data) | Base::Register(_, data) => Reach::Data(data),
                Base::Pointer(_, reach) => reach,
            };
            Place {
                index: rest.variable_part(values),
                ..Place::at(values.load(Type::Address, pointer), reach).plus(place.offset.wrapping_sub(least_offset))
            }
        });
    }
    increments.sort_by_key(|(counter, _)| std::cmp::Reverse(counter.position));
    for (Counter { block, position, .. }, action) in increments {
        let statements = &mut unit.function.blocks[block].statements;
        statements.insert(position, Statement { action, line: statements[position].line });
    }
    each.prepend(&mut unit.function, before);
    followers
}

/// The groups in order of appearance, and where each stands.
fn gather(
    unit: &mut Unit<'_>,
    graph: &Graph,
    analysis: &Analysis<'_>,
    own: &[BlockId],
) -> (Vec<Group>, FxHashMap<Steady, usize>) {
    let (mut groups, mut indices) = (Vec::<Group>::new(), FxHashMap::default());
    for &block in own {
        let mut places = Vec::new();
        for_each_place(unit, block, &mut |_, place| {
            places.extend(place.index.map(|_| place));
            place
        });
        for place in places {
            let Some((steady, rest)) = analysis.split(&mut unit.module.values, place) else { continue };
            let is_near_data = matches!(place.base, Base::Data(data) if !unit.machine.is_far(unit.module, data));
            let is_plain_index =
                matches!(steady.terms.terms[..], [(term, 1)] if Slot::loaded_by(unit.module.values[term]).is_some());
            let is_plain_pointer = matches!(place.base, Base::Pointer(pointer, _) if Slot::loaded_by(unit.module.values[pointer]).is_some());
            if steady.terms.terms.is_empty() && (is_near_data || is_plain_pointer && place.offset == 0) {
                continue;
            }
            let cost = if is_near_data && is_plain_index {
                unit.machine.plain_index_cost() * u32::from(rest.terms.is_empty())
            } else {
                COMPUTED_INDEX_COST
            };
            let is_on_every_pass =
                steady.counter.is_none_or(|slot| graph.dominates(block, analysis.counters[&slot].block));
            let index = *indices.entry(steady.clone()).or_insert(groups.len());
            if index == groups.len() {
                groups.push(Group {
                    steady,
                    least_offset: place.offset,
                    saving: 0,
                    is_on_every_pass: false,
                    pointer: None,
                });
            }
            groups[index].least_offset = groups[index].least_offset.min(place.offset);
            groups[index].is_on_every_pass |= is_on_every_pass;
            groups[index].saving += cost * if is_on_every_pass { 2 } else { 1 };
        }
    }
    (groups, indices)
}

/// What a pointer moves by. If that is not constant, it is worked out `before` the loop.
fn stride(
    unit: &mut Unit<'_>,
    analysis: &Analysis<'_>,
    steady: &Steady,
    counter: Slot,
    before: &mut Vec<Statement>,
) -> Value {
    let values = &mut unit.module.values;
    let mut growth = values.integer(0);
    for &(term, factor) in &steady.terms.terms {
        let slope = analysis.slope(values, term, counter).unwrap_or_else(|| values.integer(0));
        let slope = values.with_constant(Binary::Multiply, slope, factor);
        growth = values.binary(Binary::Add, growth, slope);
    }
    let stride = values.binary(Binary::Multiply, growth, analysis.counters[&counter].step);
    if values.as_integer(stride).is_some() {
        return stride;
    }
    let as_address = values.convert(Type::Address, stride);
    let (statement, temporary) = unit.temporary_for(as_address, SourceLine::default());
    before.push(statement);
    unit.module.values.load(Type::Address, temporary)
}

fn for_each_place(unit: &mut Unit<'_>, block: BlockId, change: &mut impl FnMut(&mut Values, Place) -> Place) {
    let values = &mut unit.module.values;
    unit.function.blocks[block].parts(&mut |part| {
        let mut within = |value| {
            rewrite(values, value, &mut |values, node| match node {
                Node::Load(cell, place) => Node::Load(cell, change(values, place)),
                Node::AddressOf(place) => Node::AddressOf(change(values, place)),
                other => other,
            })
        };
        match part {
            Part::Value(value) => *value = within(*value),
            Part::Place(place, _) => {
                let inner = place.map(within);
                *place = change(values, inner);
            }
        }
    });
}

impl Analysis<'_> {
    fn find_counters(&mut self, unit: &mut Unit<'_>, own: &[BlockId]) {
        let values = &mut unit.module.values;
        for &block in own {
            for (position, statement) in unit.function.blocks[block].statements.iter().enumerate() {
                let Action::Store { cell: cell @ Cell::Whole(Type::Integer), place, value } = statement.action else {
                    continue;
                };
                let (Some(slot), Node::Binary(operator, old, step)) = (Slot::at(cell, place), values[value]) else {
                    continue;
                };
                let is_only_change = self.writes.count(slot) == 1 && !self.writes.has_alias(slot, self.exposures);
                if !is_only_change || Slot::loaded_by(values[old]) != Some(slot) || !self.is_fixed(values, step) {
                    continue;
                }
                let step = match operator {
                    Binary::Add | Binary::AddChecked => step,
                    Binary::Subtract | Binary::SubtractChecked => values.with_constant(Binary::Multiply, step, -1),
                    _ => continue,
                };
                self.counters.insert(slot, Counter { step, block, position });
            }
        }
    }

    /// Whether the value can be worked out once, before the loop.
    fn is_fixed(&self, values: &Values, value: Value) -> bool {
        !depends_on(values, value, self.writes, self.exposures) && is_harmless(values, value)
    }

    /// How much a term grows when the counter grows by 1, if that is always the same.
    fn slope(&self, values: &mut Values, term: Value, counter: Slot) -> Option<Value> {
        match values[term] {
            _ if self.is_fixed(values, term) => Some(values.integer(0)),
            node if Slot::loaded_by(node) == Some(counter) => Some(values.integer(1)),
            Node::Binary(operator @ (Binary::Add | Binary::Subtract), left, right) => {
                let (left, right) = (self.slope(values, left, counter)?, self.slope(values, right, counter)?);
                Some(values.binary(operator, left, right))
            }
            Node::Binary(Binary::Multiply, left, right) => {
                let (moving, factor) = if self.is_fixed(values, right) { (left, right) } else { (right, left) };
                let slope = self.slope(values, moving, counter).filter(|_| self.is_fixed(values, factor))?;
                Some(values.binary(Binary::Multiply, factor, slope))
            }
            Node::Unary(Unary::Negate, operand) => {
                self.slope(values, operand, counter).map(|slope| values.with_constant(Binary::Multiply, slope, -1))
            }
            _ => None,
        }
    }

    /// The steady part of an indexed place, and the terms that are left.
    fn split(&self, values: &mut Values, place: Place) -> Option<(Steady, Linear)> {
        if matches!(place.base, Base::Pointer(pointer, _) if !self.is_fixed(values, pointer)) {
            return None;
        }
        let sum = Linear::of(values, place.index?);
        let (mut steady, mut rest) =
            (Steady { base: place.base, terms: Linear::default(), counter: None }, Linear::default());
        for &(term, factor) in &sum.terms {
            let mut counter = steady.counter;
            values.any(term, &mut |node| {
                counter = counter.or(Slot::loaded_by(node).filter(|slot| self.counters.contains_key(slot)));
                false
            });
            if self.is_fixed(values, term) {
                steady.terms.terms.push((term, factor));
            } else if counter.and_then(|counter| self.slope(values, term, counter)).is_some() {
                steady.terms.terms.push((term, factor));
                steady.counter = counter;
            } else {
                rest.terms.push((term, factor));
            }
        }
        steady.terms.terms.sort_unstable();
        (sum.constant == 0).then_some((steady, rest))
    }
}

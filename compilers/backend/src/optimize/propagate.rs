//! Puts constants and copies where they are used, along paths without joins, and folds what that allows.

use ferrite_ir::{Action, Binary, Cell, Node, Part, Place, Terminator, Value, Values};

use super::effects::{Effects, Region, Slot, depends_on};
use super::graph::Graph;
use super::{Unit, rewrite};

/// Older facts are forgotten, which keeps the pass linear.
const MOST_FACTS: usize = 24;

/// Slots that are known to hold a constant, or the same as another slot.
type Facts = Vec<(Slot, Value)>;

pub(super) fn run(unit: &mut Unit<'_>) {
    let graph = Graph::new(&unit.function, &unit.roots);
    let values = &mut unit.module.values;
    let mut at_end = unit.function.blocks.filled(Facts::new());
    let mut is_root = unit.function.blocks.filled(false);
    unit.roots.iter().for_each(|&root| is_root[root] = true);
    for &id in &graph.order {
        let mut facts = match graph.predecessors[id][..] {
            [only] if !is_root[id] => at_end[only].clone(),
            _ => Facts::new(),
        };
        let block = &mut unit.function.blocks[id];
        for action in block.statements.iter_mut().map(|statement| &mut statement.action) {
            if !matches!(action, Action::Assembler(_)) {
                action.parts(&mut |part| substitute(values, part, &facts));
            }
            if !facts.is_empty() {
                let writes = Effects::writes_of(action, unit.exposures);
                facts.retain(|&(slot, value)| {
                    !writes.overlaps(Region::Slot(slot), unit.exposures)
                        && !depends_on(values, value, &writes, unit.exposures)
                });
            }
            if let Some(fact) = fact_of(action, values) {
                facts.drain(..facts.len().saturating_sub(MOST_FACTS));
                facts.push(fact);
            }
        }
        block.terminator.parts(&mut |part| substitute(values, part, &facts));
        decide(&mut block.terminator, values);
        if !matches!(block.terminator, Terminator::Call { .. }) {
            at_end[id] = facts;
        }
    }
}

fn fact_of(action: &Action, values: &Values) -> Option<(Slot, Value)> {
    let Action::Store { cell: cell @ Cell::Whole(_), place, value } = *action else { return None };
    let slot = Slot::at(cell, place)?;
    let is_copy = Slot::loaded_by(values[value]).is_some_and(|source| source.data != slot.data);
    (is_copy || matches!(values[value], Node::Constant(..))).then_some((slot, value))
}

fn substitute(values: &mut Values, part: Part<'_>, facts: &Facts) {
    let mut change = |values: &mut Values, node: Node| match node {
        Node::Load(cell, place) => {
            let place = with_plain_index(values, place);
            let known = facts.iter().find(|&&(slot, _)| Some(slot) == Slot::at(cell, place));
            known.map_or(Node::Load(cell, place), |&(_, value)| values[value])
        }
        Node::AddressOf(place) => Node::AddressOf(with_plain_index(values, place)),
        other => other,
    };
    match part {
        Part::Value(value) => *value = rewrite(values, *value, &mut change),
        Part::Place(place, _) => {
            let substituted = place.map(|value| rewrite(values, value, &mut change));
            *place = with_plain_index(values, substituted);
        }
    }
}

/// An index that overflows is wrong in any case, so its sums need no check and may move freely.
fn with_plain_index(values: &mut Values, place: Place) -> Place {
    let Some(index) = place.index else { return place };
    let index = unchecked(values, index);
    let place = values.indexed(Place { index: None, ..place }, index, 1);
    values.tidy(place)
}

fn unchecked(values: &mut Values, value: Value) -> Value {
    let Node::Binary(operator, left, right) = values[value] else { return value };
    let operator = match operator {
        Binary::AddChecked => Binary::Add,
        Binary::SubtractChecked => Binary::Subtract,
        Binary::Add | Binary::Subtract | Binary::Multiply => operator,
        _ => return value,
    };
    let (left, right) = (unchecked(values, left), unchecked(values, right));
    values.binary(operator, left, right)
}

/// A branch on a constant becomes a jump.
fn decide(terminator: &mut Terminator, values: &Values) {
    let target = match &*terminator {
        Terminator::Branch { condition, then, otherwise } => {
            values.as_integer(*condition).map(|truth| if truth != 0 { then } else { otherwise })
        }
        Terminator::Switch { selector, targets, otherwise } => values
            .as_integer(*selector)
            .map(|choice| usize::try_from(choice).ok().and_then(|choice| targets.get(choice)).unwrap_or(otherwise)),
        _ => None,
    };
    if let Some(&target) = target {
        *terminator = Terminator::Jump(target);
    }
}

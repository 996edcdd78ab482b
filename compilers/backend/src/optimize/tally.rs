//! What one block would gain from having each variable in a register.

use ferrite_ir::{Action, Base, Binary, Block, Cell, Node, Part, Place, Terminator, Type, Value, Values};

use super::effects::Slot;
use super::{Machine, Role};

#[derive(Clone, Default)]
pub struct Tally {
    /// The instructions saved, for each use.
    pub savings: Vec<(Slot, i32)>,
    has_calls: bool,
    is_demanding: bool,
}

impl Tally {
    pub fn of(block: &mut Block, values: &Values, machine: &dyn Machine) -> Tally {
        let has_calls = matches!(block.terminator, Terminator::Call { .. })
            || block.statements.iter().any(|statement| matches!(statement.action, Action::Call(_)));
        let mut counter = Counter { values, machine, tally: Tally { has_calls, ..Tally::default() } };
        counter.block(block);
        counter.tally
    }

    pub fn takes_registers(&self, machine: &dyn Machine, of: Type) -> bool {
        machine.takes_registers(of, self.has_calls, self.is_demanding)
    }
}

struct Counter<'a> {
    values: &'a Values,
    machine: &'a dyn Machine,
    tally: Tally,
}

impl Counter<'_> {
    fn block(&mut self, block: &mut Block) {
        for statement in &mut block.statements {
            match statement.action {
                Action::Store { cell, place, value } => self.store(cell, place, value),
                ref mut other => other.parts(&mut |part| self.part(part)),
            }
        }
        match block.terminator {
            Terminator::Branch { condition, .. } if let Node::Compare(_, left, right) = self.values[condition] => {
                self.value(left, Role::Compared);
                self.value(right, Role::Operand);
            }
            ref mut other => other.parts(&mut |part| self.part(part)),
        }
    }

    fn store(&mut self, cell: Cell, place: Place, value: Value) {
        self.place(place);
        match (Slot::at(cell, place), self.values[value]) {
            (Some(slot), node) if let Some(step) = increment_of(self.values, slot, node) => {
                self.count(slot, Role::Incremented);
                step.into_iter().for_each(|step| self.value(step, Role::Operand));
            }
            (slot, _) => {
                slot.into_iter().for_each(|slot| self.count(slot, Role::Assigned));
                self.value(value, Role::Stored);
            }
        }
    }

    fn part(&mut self, part: Part<'_>) {
        match part {
            Part::Value(value) => self.value(*value, Role::Operand),
            Part::Place(place, _) => self.place(*place),
        }
    }

    fn value(&mut self, value: Value, role: Role) {
        let node = self.values[value];
        self.tally.is_demanding |= self.machine.is_demanding(self.values, node);
        match node {
            _ if let Some(slot) = Slot::loaded_by(node) => self.count(slot, role),
            Node::Load(_, place) | Node::AddressOf(place) => self.place(place),
            _ => node.operands().for_each(|operand| self.value(operand, Role::Operand)),
        }
    }

    fn place(&mut self, place: Place) {
        if let Base::Pointer(pointer, _) = place.base {
            self.value(pointer, Role::Base { is_indexed: place.index.is_some() });
        }
        place.index.into_iter().for_each(|index| self.value(index, Role::Index));
    }

    fn count(&mut self, slot: Slot, role: Role) {
        self.tally.savings.push((slot, self.machine.saving(slot.cell.value_type(), role)));
    }
}

/// If the node adds to the slot or subtracts from it: the amount, unless that is part of a place.
fn increment_of(values: &Values, slot: Slot, node: Node) -> Option<Option<Value>> {
    let (old, step) = match node {
        Node::Binary(Binary::Add | Binary::AddChecked | Binary::Subtract | Binary::SubtractChecked, old, step) => {
            (old, Some(step))
        }
        Node::AddressOf(Place { base: Base::Pointer(old, _), index: None, .. }) => (old, None),
        _ => return None,
    };
    (Slot::loaded_by(values[old]) == Some(slot)).then_some(step)
}

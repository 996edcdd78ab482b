//! Holds variables in registers across loops.
//!
//! Each loop gets its own assignment, which starts as that of the loop around it. Wherever control
//! passes between two assignments, what leaves a register is stored and what enters one is loaded.

use ferrite_ir::{
    Access, Action, Base, Binary, Block, BlockId, Cell, Node, Part, Place, Register, Statement, Terminator, Value,
    Values,
};
use rustc_hash::FxHashMap;

use super::effects::{Effects, Slot};
use super::graph::{self, Graph};
use super::liveness::Liveness;
use super::loops::Loops;
use super::{Role, Unit, rewrite};

/// How often a loop is taken to run for each pass of the one around it.
const PASSES: i64 = 8;

#[derive(Clone, Copy)]
struct Held {
    slot: Slot,
    register: Register,
    /// Storage may be out of date.
    is_changed: bool,
}

impl Held {
    fn place(self) -> Place {
        Place { base: Base::Register(self.register, self.slot.data), ..self.slot.place() }
    }

    fn is_among(self, others: &[Held]) -> bool {
        others.iter().any(|other| (other.slot, other.register) == (self.slot, self.register))
    }
}

pub(super) fn run(unit: &mut Unit<'_>) {
    let graph = Graph::new(&unit.function, &unit.roots);
    let found = Loops::find(&unit.function, &graph, &unit.roots);
    if found.loops.is_empty() {
        return;
    }
    let liveness = Liveness::new(unit);
    let mut assignments = vec![Vec::new(); found.loops.len()];
    for index in (0..found.loops.len()).rev() {
        let inherited = found.loops[index].parent.map(|parent| assignments[parent].clone()).unwrap_or_default();
        assignments[index] = assign(unit, &found, index, inherited);
    }
    let assignment = |block: BlockId| found.innermost[block].map_or(&[][..], |index| &assignments[index]);
    for &block in graph.order.iter().filter(|&&block| !assignment(block).is_empty()) {
        use_registers(&mut unit.function.blocks[block], &mut unit.module.values, assignment(block));
    }
    let (mut before_others, mut at_end) = (Vec::new(), Vec::new());
    for (position, from) in unit.function.order.clone().into_iter().enumerate() {
        let mut targets: Vec<_> = unit.function.blocks[from]
            .terminator
            .successors()
            .filter(|&to| found.innermost[to] != found.innermost[from])
            .collect();
        targets.sort_unstable();
        targets.dedup();
        for to in targets {
            let actions = transfers(&mut unit.module.values, assignment(from), assignment(to), |slot| {
                liveness.is_live_at(to, slot.data)
            });
            match put_on_edge(unit, from, to, actions) {
                Some(new) if unit.function.order.get(position + 1) == Some(&to) => before_others.push((new, to)),
                new => at_end.extend(new),
            }
        }
    }
    graph::lay_out_before(&mut unit.function, before_others);
    unit.function.order.append(&mut at_end);
}

fn assign(unit: &mut Unit<'_>, found: &Loops, index: usize, mut held: Vec<Held>) -> Vec<Held> {
    let each = &found.loops[index];
    let effects = each.effects(unit);
    if effects.has_assembler {
        return Vec::new();
    }
    let mut tally = Tally {
        values: &unit.module.values,
        machine: unit.machine,
        savings: FxHashMap::default(),
        weight: 1,
        is_demanding: false,
    };
    for &block in &each.blocks {
        tally.weight = PASSES.pow(found.around(block).take_while(|&inner| inner != index).count() as u32);
        tally.block(&mut unit.function.blocks[block]);
    }
    let saving_of = |slot: Slot| tally.savings.get(&slot).copied().unwrap_or(0);
    let mut candidates: Vec<_> =
        tally.savings.keys().copied().filter(|&slot| saving_of(slot) > 0 && can_hold(unit, &effects, slot)).collect();
    candidates.sort_unstable_by_key(|&slot| (-saving_of(slot), slot));
    for slot in candidates {
        if held.iter().any(|held| held.slot == slot) {
            continue;
        }
        let occupant_saving = |register: Register| {
            held.iter().find(|held| held.register == register).map_or(i64::MIN, |held| saving_of(held.slot))
        };
        let allowed = unit.machine.registers(slot.cell.value_type(), effects.has_calls, tally.is_demanding);
        if let Some(&register) = allowed
            .iter()
            .min_by_key(|&&register| occupant_saving(register))
            .filter(|&&register| occupant_saving(register) < saving_of(slot))
        {
            held.retain(|held| held.register != register);
            held.push(Held { slot, register, is_changed: effects.writes.count(slot) > 0 });
        }
    }
    held
}

fn can_hold(unit: &Unit<'_>, effects: &Effects, slot: Slot) -> bool {
    let is_changed = effects.writes.count(slot) > 0;
    let is_within_data = u32::try_from(slot.offset).is_ok_and(|offset| offset < unit.module.data[slot.data].size);
    matches!(slot.cell, Cell::Whole(_))
        && is_within_data
        && !effects.writes.has_alias(slot, unit.exposures)
        && !(is_changed && effects.reads.has_alias(slot, unit.exposures))
}

fn use_registers(block: &mut Block, values: &mut Values, held: &[Held]) {
    let replaced = |cell: Cell, place: Place| {
        held.iter().find(|held| Some(held.slot) == Slot::at(cell, place)).map_or(place, |held| held.place())
    };
    block.parts(&mut |mut part| {
        if let Part::Place(place, Access::Store(cell)) = &mut part {
            **place = replaced(*cell, **place);
        }
        part.map(|value| {
            rewrite(values, value, &mut |_, node| {
                if let Node::Load(cell, place) = node { Node::Load(cell, replaced(cell, place)) } else { node }
            })
        });
    });
}

/// What must happen between two assignments.
fn transfers(values: &mut Values, from: &[Held], to: &[Held], is_live: impl Fn(Slot) -> bool) -> Vec<Action> {
    // A register that goes on holding its variable must still be stored if the new loop takes it for unchanged.
    let stays_changed: Vec<_> = to.iter().copied().filter(|held| held.is_changed).collect();
    let leaving = from
        .iter()
        .filter(|held| held.is_changed && !held.is_among(&stays_changed))
        .map(|held| (held.slot, held.slot.place(), held.place()));
    let entering =
        to.iter().filter(|held| !held.is_among(from)).map(|held| (held.slot, held.place(), held.slot.place()));
    let copy = |(slot, place, source): (Slot, Place, Place)| Action::Store {
        cell: slot.cell,
        place,
        value: values.load(slot.cell, source),
    };
    leaving.chain(entering).filter(|&(slot, ..)| is_live(slot)).map(copy).collect()
}

/// Returns the block that it had to add, if any, which is not yet laid out.
fn put_on_edge(unit: &mut Unit<'_>, from: BlockId, to: BlockId, actions: Vec<Action>) -> Option<BlockId> {
    let function = &mut unit.function;
    let line = function.blocks[from].terminator_line;
    let new = (!actions.is_empty() && function.blocks[from].terminator != Terminator::Jump(to))
        .then(|| function.add_block(None));
    if let Some(new) = new {
        (function.blocks[new].terminator, function.blocks[new].terminator_line) = (Terminator::Jump(to), line);
        function.blocks[from].terminator.redirect(|target| if target == to { new } else { target });
    }
    function.blocks[new.unwrap_or(from)]
        .statements
        .extend(actions.into_iter().map(|action| Statement { action, line }));
    new
}

/// Adds up what holding each slot would save.
struct Tally<'a> {
    values: &'a Values,
    machine: &'a dyn super::Machine,
    savings: FxHashMap<Slot, i64>,
    weight: i64,
    is_demanding: bool,
}

impl Tally<'_> {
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
        self.is_demanding |= self.machine.is_demanding(self.values, node);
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
        *self.savings.entry(slot).or_default() +=
            self.weight * i64::from(self.machine.saving(slot.cell.value_type(), role));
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

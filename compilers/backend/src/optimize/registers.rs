//! Holds variables in registers across loops.
//!
//! Each loop gets its own assignment, which starts as that of the loop around it; a block that needs
//! a register for itself goes without. Wherever control passes between two
//! assignments, what leaves a register is stored and what enters one is loaded.

use ferrite_ir::{
    Access, Action, Base, Block, BlockId, Cell, Node, Part, Place, Register, Statement, Table, Terminator, Type, Values,
};
use rustc_hash::FxHashMap;

use super::effects::{Effects, Slot};
use super::graph::{self, Graph};
use super::liveness::Liveness;
use super::loops::{Loop, Loops};
use super::tally::Tally;
use super::{Machine, Unit, rewrite};

/// How often a loop is taken to run for each pass of the one around it.
const PASSES: i64 = 8;
/// In the order of their declaration.
const TYPES: [Type; 5] = [Type::Integer, Type::Long, Type::Float, Type::Double, Type::Address];

#[derive(Clone, Copy, PartialEq)]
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
    let mut tallies = unit.function.blocks.filled(Tally::default());
    for &block in graph.order.iter().filter(|&&block| found.innermost[block].is_some()) {
        tallies[block] = Tally::of(&mut unit.function.blocks[block], &unit.module.values, unit.machine);
    }
    let mut assignments = vec![Vec::new(); found.loops.len()];
    for index in (0..found.loops.len()).rev() {
        let inherited = found.loops[index].parent.map(|parent| assignments[parent].clone()).unwrap_or_default();
        let savings = savings(unit.machine, &graph, &found, index, &tallies);
        assignments[index] = assign(unit, &found.loops[index], &savings, inherited);
    }
    let mut in_force = unit.function.blocks.filled(Vec::new());
    for (block, index) in graph.order.iter().filter_map(|&block| Some((block, found.innermost[block]?))) {
        let is_kept = |held: &&Held| !tallies[block].takes_registers(unit.machine, held.slot.cell.value_type());
        in_force[block] = assignments[index].iter().filter(is_kept).copied().collect();
        if !in_force[block].is_empty() {
            use_registers(&mut unit.function.blocks[block], &mut unit.module.values, &in_force[block]);
        }
    }
    let (mut before_others, mut at_end) = (Vec::new(), Vec::new());
    for (position, from) in unit.function.order.clone().into_iter().enumerate() {
        let mut targets: Vec<_> =
            unit.function.blocks[from].terminator.successors().filter(|&to| in_force[to] != in_force[from]).collect();
        targets.sort_unstable();
        targets.dedup();
        for to in targets {
            let actions = transfers(&mut unit.module.values, &in_force[from], &in_force[to], |slot| {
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

/// What holding each slot throughout a loop would save, in half instructions a pass.
fn savings(
    machine: &dyn Machine,
    graph: &Graph,
    found: &Loops,
    index: usize,
    tallies: &Table<BlockId, Tally>,
) -> FxHashMap<Slot, i64> {
    let (each, mut savings, mut costs) = (&found.loops[index], FxHashMap::default(), [0; TYPES.len()]);
    let last =
        each.blocks.iter().rfind(|block| graph.predecessors[each.header].contains(block)).unwrap_or(&each.header);
    for &block in &each.blocks {
        let depth = found.around(block).take_while(|&inner| inner != index).count() as u32;
        let (tally, weight) = (&tallies[block], PASSES.pow(depth) * if graph.dominates(block, *last) { 2 } else { 1 });
        for &(slot, saving) in
            tally.savings.iter().filter(|(slot, _)| !tally.takes_registers(machine, slot.cell.value_type()))
        {
            *savings.entry(slot).or_default() += weight * i64::from(saving);
        }
        // A block that takes the register has it stored before and loaded after.
        costs
            .iter_mut()
            .zip(TYPES)
            .filter(|&(_, of)| tally.takes_registers(machine, of))
            .for_each(|(cost, _)| *cost += 2 * weight);
    }
    savings.iter_mut().for_each(|(slot, saving)| *saving -= costs[slot.cell.value_type() as usize]);
    savings
}

fn assign(unit: &mut Unit<'_>, each: &Loop, savings: &FxHashMap<Slot, i64>, mut held: Vec<Held>) -> Vec<Held> {
    let effects = each.effects(unit);
    if effects.has_assembler {
        return Vec::new();
    }
    let saving_of = |slot: Slot| savings.get(&slot).copied().unwrap_or(0);
    let is_wanted = |&slot: &Slot| saving_of(slot) > 0 && !unit.machine.registers(slot.cell.value_type()).is_empty();
    let mut candidates: Vec<_> =
        savings.keys().copied().filter(is_wanted).filter(|&slot| can_hold(unit, &effects, slot)).collect();
    candidates.sort_unstable_by_key(|&slot| (-saving_of(slot), slot));
    for slot in candidates {
        if held.iter().any(|held| held.slot == slot) {
            continue;
        }
        let occupant_saving = |register: Register| {
            held.iter().find(|held| held.register == register).map_or(i64::MIN, |held| saving_of(held.slot))
        };
        let allowed = unit.machine.registers(slot.cell.value_type());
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

//! What the instructions of one routine tell about its registers.

use std::cell::OnceCell;

use super::step::{Action, BACK_CHAIN, Convention, Operand, Step};
use super::{DebugInfo, RoutineId, Storage};
use crate::machine::Address;

const LONGEST_PROLOGUE: usize = 40;
/// Of a routine without debug information, whose instructions cannot be told from its data.
const MOST_GUESSED_STEPS: usize = 2000;

pub struct Body {
    /// Ascending.
    pub steps: Vec<Step>,
    /// The registers that it is called with.
    pub links: Vec<u8>,
    entries: Vec<Address>,
    changes: u16,
    /// By register, and then by step.
    shifts: [OnceCell<Vec<Shift>>; 16],
}

/// How a register stands to what it held on entry.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shift {
    Unreached,
    By(i32),
    Unknown,
}

impl Body {
    pub fn of(info: &DebugInfo, storage: &dyn Storage, id: RoutineId) -> Body {
        let (routine, usual) = (&info[id], Convention::of(info.machine).link);
        let [start, end] = [routine.extent.start, routine.extent.end].map(|address| routine.site(address));
        let steps: Vec<_> = if routine.unit.is_some() {
            let rest = &info.statements[info.statements.partition_point(|it| it.site < start)..];
            let own =
                rest.iter().take_while(|it| it.site < end).filter(|it| it.routine == Some(id) && it.is_instruction);
            own.filter_map(|it| Step::at(info.machine, storage, it.site.address, it.operand)).collect()
        } else {
            guessed_steps(info, storage, start.address, end.address)
        };
        let mut links: Vec<_> =
            info.calls.iter().filter(|call| call.callee == Some(id)).map(|call| call.link).collect();
        links.sort_unstable();
        links.dedup();
        links.extend((!links.contains(&usual)).then_some(usual));
        let changes = steps.iter().fold(0, |changes, step| changes | step.changes);
        Body {
            steps,
            links,
            entries: routine.entries.iter().map(|it| it.address).collect(),
            changes,
            shifts: Default::default(),
        }
    }

    pub fn may_change(&self, register: u8) -> bool {
        self.changes >> register & 1 == 1
    }

    /// The instructions that always run first. Code that a conditional branch passes over is among them, as long as it
    /// comes before the routine has chained its save area.
    pub fn prologue(&self, entry: Address) -> Vec<Step> {
        let at = |address: Address| self.index_of(address).map(|index| self.steps[index]);
        let next = |step: &Step| match step.action {
            Action::Jump { is_certain: true } => {
                at(target_on_entry(step, entry).filter(|&target| target > step.address)?)
            }
            _ => at(step.end()),
        };
        let mut run: Vec<_> = std::iter::successors(at(entry), next).take(LONGEST_PROLOGUE).collect();
        let is_chaining = |step: &Step| {
            matches!(
                (step.action, step.operand),
                (Action::Store { .. }, Operand::Based { displacement: BACK_CHAIN, .. })
            )
        };
        let chained = run.iter().position(is_chaining).unwrap_or(0);
        let is_turn = |step: &Step| matches!(step.action, Action::Call { .. } | Action::Jump { is_certain: false });
        // What a later branch comes back to may have run already, however the frame stands.
        let is_loop = |step: &Step| {
            let comes_back = |it: &Step| it.address > step.address && it.operand == Operand::Known(step.address);
            self.steps.iter().any(|it| matches!(it.action, Action::Jump { .. }) && comes_back(it))
        };
        let end = run.iter().skip(chained).position(|step| is_turn(step) || is_loop(step));
        run.truncate(end.map_or(run.len(), |end| chained + end));
        run
    }

    /// What has been added to a register since the entry, if that is the same on every way to an instruction. This is how
    /// a routine's own stack is followed. A callee is taken to give back all but its link.
    pub fn shift(&self, register: u8, address: Address) -> Option<i32> {
        if !self.may_change(register) {
            return Some(0);
        }
        let shifts = self.shifts[usize::from(register)].get_or_init(|| self.follow(register));
        if let Shift::By(amount) = shifts[self.index_of(address)?] { Some(amount) } else { None }
    }

    fn follow(&self, register: u8) -> Vec<Shift> {
        let mut shifts = vec![Shift::Unreached; self.steps.len()];
        let mut pending: Vec<_> = self.entries.iter().map(|&entry| (entry, entry, Shift::By(0))).collect();
        while let Some((entry, address, arriving)) = pending.pop() {
            let Some(index) = self.index_of(address) else { continue };
            let (step, old) = (&self.steps[index], shifts[index]);
            shifts[index] = if old == Shift::Unreached || old == arriving { arriving } else { Shift::Unknown };
            let leaving = match (shifts[index], step.added_to(register)) {
                _ if shifts[index] == old => continue,
                (Shift::By(amount), Some(more)) => Shift::By(amount.wrapping_add(more)),
                _ => Shift::Unknown,
            };
            let target = match (step.action, step.operand) {
                (Action::Jump { .. }, Operand::Known(target)) => Some(target),
                _ => target_on_entry(step, entry),
            };
            // A callee may pass over the words that follow its call.
            let next = self.steps.get(index + 1).filter(|_| step.action != Action::Jump { is_certain: true });
            pending.extend(next.map(|next| next.address).into_iter().chain(target).map(|next| (entry, next, leaving)));
        }
        shifts
    }

    fn index_of(&self, address: Address) -> Option<usize> {
        self.steps.binary_search_by_key(&address, |step| step.address).ok()
    }
}

fn guessed_steps(info: &DebugInfo, storage: &dyn Storage, entry: Address, end: Address) -> Vec<Step> {
    let (mut steps, mut address, least) = (Vec::new(), entry, Convention::of(info.machine).call_lengths[0]);
    for _ in 0..MOST_GUESSED_STEPS {
        let step = Step::at(info.machine, storage, address, None);
        let past_name =
            step.filter(|_| address == entry).and_then(|step| target_on_entry(&step, entry)).filter(|&it| it > entry);
        // The Honeywell's SAVE jumps over code, and not over a name.
        let past_name = past_name.filter(|_| least > 1);
        address = past_name.or(step.map(|step| step.end())).unwrap_or(Address(address.0.saturating_add(least)));
        steps.extend(step);
        if address >= end {
            break;
        }
    }
    steps
}

/// Where an unconditional branch leads while register 15 still holds the entry's address.
fn target_on_entry(step: &Step, entry: Address) -> Option<Address> {
    match (step.action, step.operand) {
        (Action::Jump { is_certain: true }, Operand::Known(target)) => Some(target),
        (Action::Jump { is_certain: true }, Operand::Based { base: 15, displacement }) => {
            Some(Address(entry.0.saturating_add(displacement)))
        }
        _ => None,
    }
}

//! The calls that begin and end while the debugger steps.
//!
//! Neither machine has a stack, and a routine may return anywhere. So a call is over when control comes back to
//! the calling routine from another, or comes to the return address by the kind of instruction that returns.

use std::collections::HashSet;

use ferrite_formats::debug::{Action, DebugInfo, Frame, Operand, RoutineId, Step, Storage};
use ferrite_formats::machine::Address;

/// In assembly, a subroutine may return beyond its arguments and a few alternative exits.
const LONGEST_SKIP: u32 = 16;
/// Instructions that link but never return would otherwise pile up.
const MOST_PENDING: usize = 1 << 20;
/// A jump out of more calls than this at once goes unnoticed.
const DEEPEST_SEARCH: usize = 1000;

struct Call {
    caller: Option<RoutineId>,
    resumes_at: Address,
}

pub struct Calls {
    /// Outermost first.
    pending: Vec<Call>,
    /// How many were pending when the stepping began.
    inherited: usize,
}

impl Calls {
    pub fn within(info: &DebugInfo, frames: &[Frame]) -> Self {
        let call = |frame: &Frame| Call {
            caller: info.routine_at(frame.address),
            resumes_at: frame.resumes_at.unwrap_or(frame.address),
        };
        let pending: Vec<_> = frames.iter().skip(1).rev().map(call).collect();
        Calls { inherited: pending.len(), pending }
    }

    /// How many calls deeper than at the beginning; negative after a return.
    pub fn depth(&self) -> isize {
        self.pending.len() as isize - self.inherited as isize
    }

    /// Takes note of the instruction at `from`, which has just led to `to`.
    pub fn follow(&mut self, info: &DebugInfo, storage: &dyn Storage, from: Address, to: Address) {
        let step = Step::at(info.machine, storage, from, None);
        let next = step.map_or(from, |step| step.end());
        if to == next {
            return;
        }
        let (left, reached) = (info.routine_at(from), info.routine_at(to));
        if let Some(Action::Call { .. }) = step.map(|step| step.action) {
            if self.pending.len() < MOST_PENDING && !(left == reached && only_skips(info, from, next, to)) {
                self.pending.push(Call { caller: left, resumes_at: next });
            }
            return;
        }
        let is_assembly = info.language_at(to).is_none_or(|language| language.is_assembly());
        // The Honeywell's subroutines often return by a transfer whose address they have set.
        let reach = match (may_return(info, storage, from), is_assembly) {
            (true, true) => LONGEST_SKIP,
            (false, false) if left == reached => return,
            _ => 0,
        };
        let ends =
            |call: &Call| call.caller == reached && (left != reached || to.0.wrapping_sub(call.resumes_at.0) <= reach);
        if let Some(later) = self.pending.iter().rev().take(DEEPEST_SEARCH).position(ends) {
            self.pending.truncate(self.pending.len() - later - 1);
        }
    }

    /// The routines that control comes back to when no more than `depth` is left, unless a deeper call is in one too.
    /// Until one of them is reached, no instruction need be followed.
    pub fn outer_routines(&self, info: &DebugInfo, depth: isize, here: Address) -> Option<HashSet<RoutineId>> {
        let (outer, inner) = self.pending.split_at_checked(self.inherited.checked_add_signed(depth + 1)?)?;
        let routines = outer
            .iter()
            .map(|call| call.caller.filter(|&id| info[id].unit.is_some()))
            .collect::<Option<HashSet<_>>>()?;
        let mut active = inner.iter().map(|call| call.caller).chain([info.routine_at(here)]).flatten();
        (!routines.is_empty() && active.all(|routine| !routines.contains(&routine))).then_some(routines)
    }

    /// Catches up, now that control is in one of the [outer routines](Calls::outer_routines).
    pub fn rejoin(&mut self, info: &DebugInfo, here: Address, frames: impl FnOnce() -> Vec<Frame>) {
        let routine = info.routine_at(here);
        if routine.is_some_and(|id| info[id].entries.iter().any(|entry| entry.address == here)) {
            self.pending = Calls::within(info, &frames()).pending;
        } else if let Some(index) = self.pending.iter().rposition(|call| call.caller == routine) {
            self.pending.truncate(index);
        }
    }
}

/// Whether the instruction at an address jumps to where a register or a word of storage says.
pub fn may_return(info: &DebugInfo, storage: &dyn Storage, address: Address) -> bool {
    let named = info.statement_at(address).and_then(|statement| statement.operand);
    let step = Step::at(info.machine, storage, address, named);
    step.is_some_and(|step| matches!(step.action, Action::Jump { .. }) && !matches!(step.operand, Operand::Known(_)))
}

/// Whether a link instruction only passes over data, as macros do to get the address of a parameter list.
fn only_skips(info: &DebugInfo, from: Address, next: Address, to: Address) -> bool {
    let is_code = |address| info.statement_at(Address(address)).is_some_and(|statement| statement.is_instruction);
    let is_same_line = info.position_at(from).is_some_and(|position| Some(position) == info.position_at(to));
    next < to && info.statement_at(from).is_some() && (is_same_line || !(next.0..to.0).any(is_code))
}

//! Runs the program until something stops it.
//!
//! Stepping looks at every instruction. Where the only places that matter are known beforehand, they get the
//! processor's traps, and the program runs freely between them.

use std::collections::HashSet;

use ferrite_formats::debug::{Position, RoutineId, Site};
use ferrite_formats::machine::Address;
use ferrite_supervisor::Pause;

use super::Debugger;
use crate::calls::{Calls, may_return};
use crate::value::Plain;

/// The most instructions between two looks at Ctrl-C.
const FREE_SLICE: u64 = 1 << 22;
/// So many are stepped before it seems worth setting traps.
const STEPPED_SLICE: u64 = 1 << 12;

/// What ends a run, besides breakpoints and the program itself.
pub enum Goal {
    Nothing,
    Instruction {
        over_calls: bool,
    },
    /// The start of a line other than `from`, or of another round of it; if `only_later`, of a later line.
    Line {
        from: Option<Position>,
        depth: isize,
        over_calls: bool,
        only_later: bool,
    },
    /// The return of the selected frame, or one of the sites before that.
    Return {
        sites: Vec<Site>,
    },
}

pub enum Event {
    Arrived,
    Breakpoints,
    Interrupted,
    Paused(Pause),
}

impl Debugger<'_> {
    /// With the value of a function that has returned, if that was the goal.
    pub(super) fn run_to(&mut self, goal: &mut Goal, is_first: bool) -> (Event, Option<Plain>) {
        let (watches, mut calls) = (self.ready_watches(), Calls::within(&self.info, &self.frames));
        let function = self.function().filter(|_| matches!(goal, Goal::Return { sites } if sites.is_empty()));
        self.breakpoints.ready();
        if is_first && let Some(event) = self.look(goal, &calls, None, matches!(goal, Goal::Line { .. })) {
            return (event, None);
        }
        let follows_calls = !matches!(goal, Goal::Nothing);
        // While there are some, the program runs freely until it is in one of these routines.
        let mut awaited = (!follows_calls && watches.is_empty()).then(|| self.set_traps(goal, HashSet::new(), None));
        let (mut result, mut looked_at) = (None, self.session.instruction_count());
        loop {
            let from = self.session.counter();
            result = function.as_ref().and_then(|function| self.value_before_leaving(function, from)).or(result);
            let pause = match self.session.advance(if awaited.is_some() { FREE_SLICE } else { 1 }) {
                Some(Pause::Fault(fault)) if !self.options.stops_at(fault) => self.session.pass_fault(),
                pause => pause,
            };
            if let Some(pause) = pause {
                return (Event::Paused(pause), None);
            }
            let to = self.session.counter();
            self.session.note_overlays(&mut self.info);
            watches.iter().for_each(|&number| self.check_watch(number));
            match &awaited {
                _ if !follows_calls => {}
                None => calls.follow(&self.info, &self.session, from, to),
                Some(routines) if self.info.routine_at(to).is_some_and(|routine| routines.contains(&routine)) => {
                    calls.rejoin(&self.info, to, || self.unwind().frames);
                    awaited = None;
                }
                Some(_) => {}
            }
            if let Some(event) = self.look(goal, &calls, Some(from), follows_calls) {
                return (event, result);
            }
            if self.is_interrupted() {
                return (Event::Interrupted, None);
            }
            if self.session.instruction_count() - looked_at >= STEPPED_SLICE {
                looked_at = self.session.instruction_count();
                self.session.show_life();
                let depth = self.depth_of(goal).filter(|_| awaited.is_none() && watches.is_empty());
                if let Some(routines) = depth.and_then(|depth| calls.outer_routines(&self.info, depth, to)) {
                    awaited = Some(self.set_traps(goal, routines, function.as_ref().map(|function| function.routine)));
                }
            }
        }
    }

    /// Whether the program stops before its next instruction.
    #[inline]
    fn look(&mut self, goal: &mut Goal, calls: &Calls, previous: Option<Address>, may_arrive: bool) -> Option<Event> {
        let address = self.session.counter();
        if self.breakpoints.is_marked(address) {
            self.reach(address);
        }
        if !self.breakpoints.reached.is_empty() {
            return Some(Event::Breakpoints);
        }
        (may_arrive && self.is_reached(goal, calls, previous, address)).then_some(Event::Arrived)
    }

    /// The depth of calls beyond which a goal cannot be reached, but for its sites.
    fn depth_of(&self, goal: &Goal) -> Option<isize> {
        match *goal {
            Goal::Instruction { over_calls: true } => Some(0),
            Goal::Line { depth, over_calls: true, .. } => Some(depth),
            Goal::Return { .. } => Some(-(self.selected as isize) - 1),
            _ => None,
        }
    }

    /// At the breakpoints, at the goal's sites, all over `routines`, which it gives back, and where a function returns.
    fn set_traps(
        &mut self,
        goal: &Goal,
        routines: HashSet<RoutineId>,
        function: Option<RoutineId>,
    ) -> HashSet<RoutineId> {
        let instructions = self.info.statements.iter().filter(|statement| statement.is_instruction);
        let matters = |routine, address| {
            routines.contains(&routine) || Some(routine) == function && may_return(&self.info, &self.session, address)
        };
        let chosen = instructions.filter(|it| it.routine.is_some_and(|routine| matters(routine, it.site.address)));
        let own = if let Goal::Return { sites } = goal { &sites[..] } else { &[] };
        let sites = chosen.map(|statement| statement.site).chain(own.iter().copied());
        let addresses: Vec<_> = sites.map(|site| site.address).chain(self.breakpoints.marked.iter().copied()).collect();
        self.session.set_traps(addresses.into_iter());
        routines
    }

    fn is_reached(&self, goal: &mut Goal, calls: &Calls, previous: Option<Address>, address: Address) -> bool {
        match goal {
            Goal::Nothing => false,
            Goal::Instruction { over_calls } => !*over_calls || calls.depth() <= 0,
            Goal::Return { sites } => {
                calls.depth() < -(self.selected as isize) || sites.contains(&self.info.site(address))
            }
            Goal::Line { depth, over_calls: true, .. } if calls.depth() > *depth => false,
            Goal::Line { from, depth, only_later, .. } => {
                let is_own = self.info.routine_at(address).is_none_or(|routine| !self.info[routine].is_library);
                let Some(position) = self.info.position_at(address).filter(|_| is_own) else { return false };
                let begins_line = self.info.begins_line(address);
                let has_looped =
                    previous.is_some_and(|it| it >= address && self.info.position_at(it) == Some(position));
                let is_past = |from: Position| {
                    if *only_later && from.source == position.source {
                        position.line > from.line
                    } else {
                        position != from || has_looped
                    }
                };
                if begins_line && (calls.depth() != *depth || from.is_none_or(is_past)) {
                    return true;
                }
                // After a jump or a return into the middle of a line, the rest of that line is stepped too.
                if calls.depth() < *depth || calls.depth() == *depth && from.is_some() && !*only_later {
                    (*from, *depth) = (Some(position), calls.depth());
                }
                false
            }
        }
    }
}

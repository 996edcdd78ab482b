//! Runs a program one instruction at a time, for a trace, a profile or both.

use ferrite_formats::debug::{DebugInfo, Position, RoutineId};
use ferrite_formats::machine::Address;
use ferrite_supervisor::{Outcome, Pause, Session};

use crate::profile::{Counter, Profile};
use crate::{Answer, places};

/// Between two signs of life.
const SLICE: u32 = 1 << 16;

/// Which instructions are shown.
pub struct Trace {
    /// All, if it is empty.
    routines: Vec<RoutineId>,
    shown: Option<Position>,
}

impl Trace {
    /// Of the routines that have these names, or with none of the whole program.
    pub fn of(info: &DebugInfo, names: &[String]) -> Answer<Trace> {
        let entries = names.iter().map(|name| places::entries_named(info, name)).collect::<Answer<Vec<_>>>()?;
        Ok(Trace { routines: entries.into_iter().flatten().map(|(routine, _)| routine).collect(), shown: None })
    }

    /// A compiler's line heads its instructions, and a line of assembly stands beside its first.
    fn lines(&mut self, info: &DebugInfo, session: &Session<'_>, address: Address) -> Option<String> {
        if !self.routines.is_empty() && info.routine_at(address).is_none_or(|it| !self.routines.contains(&it)) {
            return None;
        }
        let (instruction, position) = (session.trace_line(), info.position_at(address));
        let Some(position) = position.filter(|_| position != self.shown || info.begins_line(address)) else {
            return Some(instruction);
        };
        self.shown = Some(position);
        let source = format!("{}: {}", info.show(position), places::text(info, position).trim_start());
        let is_assembly = info.language_at(address).is_some_and(|language| language.is_assembly());
        Some(if is_assembly { format!("{instruction:66}  {source}") } else { format!("{source}\n{instruction}") })
    }
}

/// Runs the program to its end. The trace goes to the host's log.
pub fn observe(mut session: Session<'_>, info: &mut DebugInfo, mut trace: Option<Trace>) -> (Outcome, Profile) {
    let mut counter = Counter::new(info);
    'run: loop {
        for _ in 0..SLICE {
            session.note_overlays(info);
            let (address, before) = (session.counter(), session.instruction_count());
            if let Some(lines) =
                trace.as_mut().filter(|_| session.may_go_on()).and_then(|it| it.lines(info, &session, address))
            {
                session.log(&lines);
            }
            let mut pause = session.advance(1);
            if session.instruction_count() > before {
                counter.count(info.site(address));
            }
            if let Some(Pause::Fault(_)) = pause {
                pause = session.pass_fault();
            }
            if pause.is_some() {
                break 'run;
            }
        }
        session.show_life();
    }
    (session.finish(), counter.finish())
}

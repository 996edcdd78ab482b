//! MME .JLIB: the part of JOVIAL's library that lives in the supervisor.
//!
//! The word after the MME numbers the routine, and the arguments are those of the standard call that led there.

mod files;
mod trace;

use super::{Resume, Supervisor};
use crate::fortran::{Library, Reply};
use crate::run::Halt;

/// What `$ LIMITS` grants an execution unless it is told otherwise.
const STANDARD_MEMORY: u32 = 16 * 1024;

#[derive(Default)]
pub struct State {
    files: files::Statuses,
    pub trace: trace::Trace,
}

impl Supervisor<'_> {
    pub(super) fn jovial(&mut self) -> Result<Resume, Halt> {
        let routine = self.parameter(1)?.lower();
        if routine == 6 {
            let size = self.processor.memory().size().max(STANDARD_MEMORY);
            self.processor.memory_mut().resize(size);
        }
        let mut state = std::mem::take(&mut self.jovial);
        let resume = self.in_library(|library| state.serve(routine, library));
        self.jovial = state;
        resume
    }
}

impl State {
    fn serve(&mut self, routine: u32, library: &mut Library<'_>) -> Result<(), Halt> {
        let mut arguments = Vec::new();
        library.machine.arguments(&mut arguments)?;
        match (routine, &arguments[..]) {
            (1, &[action, code]) => self.files.transmit(library, action, code, None)?,
            (1, &[action, code, data, words]) => self.files.transmit(library, action, code, Some((data, words)))?,
            (2 | 3, &[action, code]) => self.files.open_or_close(library, routine == 3, action, code)?,
            (4, &[code]) => {
                let status = self.files.of(library.machine.integer(code)?);
                return library.machine.reply(Reply::Integer(status as i64));
            }
            (5, [site, values @ ..]) => self.trace.note(library, *site, values)?,
            (6, []) => {}
            _ => return Err(Halt::because(format!("JOVIAL's library has no routine {routine} for these arguments"))),
        }
        library.machine.reply(Reply::Nothing)
    }
}

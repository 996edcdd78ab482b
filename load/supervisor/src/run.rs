//! The course of a run on any machine: its limit, and how it ends.

use ferrite_formats::debug::{DebugInfo, Frame, Storage, unwind};
use ferrite_formats::diagnostic::Code;

use crate::files::{FileError, Files};
use crate::{Host, abends, traceback};

/// A program's processor time is that of a machine which runs a million instructions a second.
pub const INSTRUCTIONS_A_SECOND: u64 = 1_000_000;
const INSTRUCTIONS_A_PULSE: u64 = 5_000_000;
const MOST_CALLERS: usize = 50;

#[derive(Debug, PartialEq, Eq)]
pub struct Outcome {
    pub ending: Ending,
    pub instructions: u64,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Ending {
    /// With this return code.
    Normal(u32),
    Abnormal(Box<Abend>),
    /// Whoever read the output has stopped.
    ReaderGone,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Abend {
    /// What `ferrite explain` knows it by.
    pub code: Option<String>,
    pub reason: String,
    pub advice: Option<&'static str>,
    /// The innermost few.
    pub callers: Vec<Caller>,
    /// All of it for people, each line ended.
    pub report: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Caller {
    pub description: String,
    /// The file and the line.
    pub source: Option<(String, u32)>,
}

/// What was found in a program at its abnormal end.
#[derive(Clone)]
pub struct PostMortem {
    callers: Vec<Caller>,
    /// The calls in progress and the state of the machine, each line ended.
    text: String,
}

/// Why a program does not go on.
#[derive(Debug)]
pub enum Halt {
    Exit(u32),
    /// The code is the one that the machine's own system would give.
    Abend {
        code: Option<String>,
        reason: String,
        /// The row of [`abends`](crate::abends) that explains it.
        about: Option<&'static Code>,
    },
    ReaderGone,
}

impl Halt {
    /// With one of the codes in [`abends`](crate::abends).
    pub fn abend(code: &Code, reason: impl Into<String>) -> Self {
        Halt::chosen(code.id.to_owned(), reason)
    }

    /// With a code that comes from the program.
    pub fn chosen(code: String, reason: impl Into<String>) -> Self {
        Halt::Abend { about: abends::find(&code), code: Some(code), reason: reason.into() }
    }

    pub fn because(reason: impl Into<String>) -> Self {
        Halt::Abend { code: None, reason: reason.into(), about: None }
    }
}

impl From<FileError> for Halt {
    fn from(error: FileError) -> Self {
        if error == FileError::ReaderGone { Halt::ReaderGone } else { Halt::because(error.to_string()) }
    }
}

/// A processor with a program in it, and the services of its system.
pub trait Guest: Storage {
    /// Runs at most `budget` instructions, and serves the call that it stops at, if any.
    fn advance(&mut self, budget: u64) -> Result<(), Halt>;

    fn instruction_count(&self) -> u64;

    /// The next instruction, as a line of a trace.
    fn next_instruction(&self) -> String;

    /// Where the program stopped and what its registers hold, each line ended.
    fn state(&self) -> String;

    /// The instruction at which the program stands, with all registers.
    fn innermost_frame(&self) -> Frame;

    /// Decodes it anew, with the overlays that are now in storage.
    fn debug_info(&self) -> DebugInfo;

    /// The traceback and the state, as they were before any wrap-up routine ran.
    fn post_mortem(&self) -> PostMortem;

    /// Writes the records that are still held in guest storage or in memory.
    fn write_held_records(&mut self) -> Result<(), Halt> {
        Ok(())
    }

    fn files(&self) -> &Files;
}

pub fn supervise(guest: &mut dyn Guest, max_instructions: Option<u64>, host: &dyn Host) -> Outcome {
    let (is_watched, wants_pulse) = (host.is_interactive(), host.wants_pulse());
    let slice = if wants_pulse { INSTRUCTIONS_A_PULSE } else { u64::MAX };
    let mut step = || {
        if wants_pulse {
            host.pulse(guest.instruction_count());
        }
        if is_watched {
            guest.files().standard_output().borrow_mut().settle()?;
        }
        guest.advance(allowed_instructions(guest, max_instructions)?.min(slice))
    };
    let halt = loop {
        if let Err(halt) = step() {
            break halt;
        }
    };
    conclude(guest, halt)
}

/// How many more the program may run.
#[inline]
pub fn allowed_instructions(guest: &dyn Guest, limit: Option<u64>) -> Result<u64, Halt> {
    let Some(limit) = limit else { return Ok(u64::MAX) };
    match limit.saturating_sub(guest.instruction_count()) {
        0 => Err(Halt::because(format!("the program has run {limit} instructions, the limit of --max-instructions"))),
        allowed => Ok(allowed),
    }
}

/// Closes the files of a program that goes no further.
pub fn conclude(guest: &mut dyn Guest, halt: Halt) -> Outcome {
    let (held, settled) = (guest.write_held_records(), guest.files().settle());
    // Output that is lost spoils a normal end, but must not hide the cause of an abnormal one.
    let halt = match (halt, held.and(settled.map_err(Halt::from))) {
        (Halt::Exit(_), Err(failure @ Halt::Abend { .. })) => failure,
        (halt, _) => halt,
    };
    let ending = match halt {
        Halt::Exit(code) => Ending::Normal(code),
        Halt::ReaderGone => Ending::ReaderGone,
        Halt::Abend { code, reason, about } => {
            let words = about.map(|about| traceback::in_words(about, &reason, code.is_some())).unwrap_or_default();
            let PostMortem { callers, text } = guest.post_mortem();
            let report = format!("{}\n{words}{text}", headline(code.as_deref(), &reason));
            let (code, advice) = (code.or(about.map(|about| about.id.to_owned())), about.map(|about| about.advice));
            Ending::Abnormal(Box::new(Abend { code, reason, advice, callers, report }))
        }
    };
    Outcome { ending, instructions: guest.instruction_count() }
}

pub fn headline(code: Option<&str>, reason: &str) -> String {
    format!("abnormal end{}: {reason}", code.map(|code| format!(" {code}")).unwrap_or_default())
}

/// FORTRAN's own message gives only an address.
pub fn warn_of_divide_check(guest: &dyn Guest) -> Result<(), Halt> {
    let info = guest.debug_info();
    let calls = traceback::report(&info, &unwind(&info, guest, guest.innermost_frame()));
    Ok(guest.files().warn(&format!("division by zero; the program goes on\n{}", calls.trim_end()))?)
}

pub fn examine(guest: &dyn Guest) -> PostMortem {
    let info = guest.debug_info();
    let trace = unwind(&info, guest, guest.innermost_frame());
    let caller = |frame: &Frame| Caller {
        description: traceback::place(&info, frame.address),
        source: info.position_at(frame.address).map(|position| (info[position.source].name.clone(), position.line)),
    };
    let text = format!("{}the machine:\n{}", traceback::report(&info, &trace), guest.state());
    PostMortem { callers: trace.frames.iter().take(MOST_CALLERS).map(caller).collect(), text }
}

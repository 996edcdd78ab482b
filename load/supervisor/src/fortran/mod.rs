//! FORTRAN's library, as far as it lives in the supervisor, written once for both machines.
//!
//! A member of the library passes its number here, and [`Library::serve`] does its work and returns to its caller.
//! Where the library must call the program in turn (an error procedure, a wrap-up routine, a debugging request), it
//! puts what remains to be done on an agenda and lets the processor run, so that it never runs the processor itself.

mod agenda;
mod data;
mod fds;
mod io;
mod machine;
mod messages;
mod monitor;
mod supplied;

use ferrite_formats::routine::{RESUME, Routine};

use self::agenda::Task;
use self::data::{Datum, Type};
use self::io::Direction::{Read, Write};
pub use self::io::{Device, Unit};
pub use self::machine::{Frame, MOST_ARGUMENTS, Machine, Reply, WORKSPACE_WORDS};
pub use self::messages::ErrorCode;
pub use self::monitor::ArithmeticFault;
use crate::Settings;
use crate::clock::Clock;
use crate::files::{FileError, Files};
use crate::run::Halt;
use crate::words::Code;

/// The name of a main program in messages.
pub const MAIN: &str = "......";

/// What the library remembers between calls.
#[derive(Default)]
pub struct State {
    /// Set by a FORTRAN main program.
    mode: Option<Mode>,
    arguments: Vec<u32>,
    /// JOVIAL's files are among them.
    pub units: io::Units,
    transfer: io::Transfer,
    monitor: monitor::Monitor,
    supplied: supplied::Supplied,
    agenda: agenda::Agenda,
    fds: fds::Fds,
}

#[derive(Clone, Copy, Default)]
struct Mode {
    is_ascii: bool,
    is_time_sharing: bool,
    has_fds: bool,
}

impl State {
    pub fn new(settings: &Settings, standard_names: [&'static str; 2]) -> Self {
        State { units: io::Units::new(settings, standard_names), ..Self::default() }
    }

    /// Whether arithmetic faults are the error monitor's business.
    pub fn has_abnormal_wrap_up(&self) -> bool {
        self.agenda.has_abnormal_wrap_up()
    }

    pub fn is_started(&self) -> bool {
        self.mode.is_some()
    }

    /// Writes the files that the program has changed.
    pub fn close_files(&mut self, files: &mut Files) -> Result<(), Halt> {
        Ok(self.units.close_all(files)?)
    }
}

pub struct Library<'a> {
    pub state: &'a mut State,
    pub machine: &'a mut dyn Machine,
    pub files: &'a mut Files,
    pub clock: &'a Clock,
}

/// Why a routine does not run to its end.
enum Escape {
    Halt(Halt),
    /// By END= or ERR=.
    Alternate(u32),
    /// To the label that FXALT or FLGFRC was given.
    Jump(u32),
    /// The routine gives up, and so does the rest of its transfer, but the program goes on.
    Abandon,
}

type Outcome<T = ()> = Result<T, Escape>;

impl From<Halt> for Escape {
    fn from(halt: Halt) -> Self {
        Escape::Halt(halt)
    }
}

impl From<FileError> for Escape {
    fn from(error: FileError) -> Self {
        Escape::Halt(error.into())
    }
}

impl Library<'_> {
    pub fn serve(&mut self, number: u32) -> Result<(), Halt> {
        if number == RESUME {
            return self.resume();
        }
        let routine = Routine::numbered(number);
        let routine = routine.ok_or_else(|| Halt::because(format!("FORTRAN's library has no routine {number}")))?;
        self.state.arguments.clear();
        self.machine.arguments(&mut self.state.arguments)?;
        match self.routine(routine) {
            Ok(Reply::Nothing) | Err(Escape::Abandon) => self.machine.reply(Reply::Nothing)?,
            Ok(reply) => self.machine.reply(reply)?,
            Err(Escape::Alternate(number)) => self.machine.reply(Reply::Alternate(number))?,
            Err(escape) => self.escape(escape)?,
        }
        self.proceed()
    }

    fn routine(&mut self, routine: Routine) -> Outcome<Reply> {
        match routine {
            Routine::Start => self.start(),
            Routine::Stop | Routine::Exit => self.stop(),
            Routine::StopWithText => self.stop_with_text(),
            Routine::Pause => self.pause(),
            Routine::BadAssignedGoTo => self.bad_assigned_go_to(),
            Routine::BadComputedGoTo => self.error(messages::COMPUTED_GO_TO),
            Routine::Error => self.error(self.error_code(0)?),
            Routine::ReadFormatted => self.open_formatted(Read),
            Routine::WriteFormatted => self.open_formatted(Write),
            Routine::ReadUnformatted => self.open_unformatted(Read),
            Routine::WriteUnformatted => self.open_unformatted(Write),
            Routine::ReadRandom => self.open_random(Read),
            Routine::WriteRandom => self.open_random(Write),
            Routine::Decode => self.open_internal(Read),
            Routine::Encode => self.open_internal(Write),
            Routine::Items => self.items(),
            Routine::Array => self.array(),
            Routine::EndRead | Routine::EndWrite => self.close_transfer(),
            Routine::ReadNamelist => self.namelist(Read),
            Routine::WriteNamelist => self.namelist(Write),
            Routine::Rewind => self.rewind(),
            Routine::Backspace => self.backspace(),
            Routine::EndFile => self.end_file(),
            Routine::EnterUnit => self.enter_unit(),
            Routine::LeaveUnit => self.leave_unit(),
            Routine::ReachLabel => self.reach_label(),
            _ => return self.supplied(routine),
        }?;
        Ok(Reply::Nothing)
    }

    fn start(&mut self) -> Outcome {
        let bits = self.integer(0)?;
        self.state.mode =
            Some(Mode { is_ascii: bits & 1 != 0, is_time_sharing: bits & 2 != 0, has_fds: bits & 4 != 0 });
        self.start_debugging();
        Ok(())
    }

    fn stop_with_text(&mut self) -> Outcome {
        let line = match self.statement_text()? {
            (Type::Character, text) => format!("STOP {text}"),
            (_, number) => format!("STOP AT LINE {number}"),
        };
        self.print(&line)?;
        self.stop()
    }

    fn pause(&mut self) -> Outcome {
        let text = if self.optional(0).is_some() { self.statement_text()?.1 } else { String::new() };
        Ok(self.files.tell_operator(format!("PAUSE {text}").trim_end())?)
    }

    /// What follows STOP or PAUSE.
    fn statement_text(&self) -> Outcome<(Type, String)> {
        let datum = self.datum(0)?;
        let text = match datum.of {
            Type::Character => self.machine.text(datum.address, datum.code, datum.length)?,
            _ => self.machine.integer(datum.address)?.to_string(),
        };
        Ok((datum.of, text))
    }

    fn mode(&self) -> Mode {
        self.state.mode.unwrap_or_default()
    }

    /// The main program's character set, which supplied routines assume.
    fn code(&self) -> Code {
        self.machine.layout().code(self.mode().is_ascii)
    }

    /// The address of an argument, unless that is null or absent.
    fn optional(&self, position: usize) -> Option<u32> {
        self.state.arguments.get(position).copied().filter(|&address| address != 0)
    }

    #[inline]
    fn argument(&self, position: usize) -> Outcome<u32> {
        self.optional(position).ok_or_else(|| self.misuse(&format!("argument {} is missing", position + 1)))
    }

    #[inline]
    fn integer(&self, position: usize) -> Outcome<i64> {
        Ok(self.machine.integer(self.argument(position)?)?)
    }

    fn integer_or(&self, position: usize, default: i64) -> Outcome<i64> {
        Ok(self.optional(position).map_or(Ok(default), |address| self.machine.integer(address))?)
    }

    fn set_integer(&mut self, position: usize, integer: i64) -> Outcome {
        Ok(self.machine.set_integer(self.argument(position)?, integer)?)
    }

    /// An item, whose kind is the next argument.
    #[inline(always)]
    fn datum(&self, position: usize) -> Outcome<Datum> {
        Ok(Datum::new(self.argument(position)?, self.integer(position + 1)?, self.machine.layout())?)
    }

    /// Ends the run over a call for which the manual has no error code.
    #[cold]
    fn misuse(&self, reason: &str) -> Escape {
        Halt::because(format!("{reason}{}", self.whereabouts())).into()
    }

    fn schedule(&mut self, task: Task) {
        self.state.agenda.push(task);
    }
}

//! How a tool ends: its messages on standard error, and its exit status.

use std::io::{self, Write};
use std::process::ExitCode;

use ferrite_formats::diagnostic::{Code, Diagnostic, Diagnostics};
use ferrite_formats::source::Sources;

use crate::messages;
use crate::progress::Hushing;

pub const SUCCESS: u8 = 0;
const FAULTY_INPUT: u8 = 1;
const WRONG_COMMAND_LINE: u8 = 2;
pub const ABNORMAL_END: u8 = 70;

/// Why a tool stops before its work is done.
#[derive(Debug)]
pub enum Failure {
    Fault(Box<Diagnostic>),
    /// The messages have been shown.
    Reported,
    Usage(String),
    /// The supervisor cannot load the program.
    CannotStart(String),
    /// Whoever read standard output has stopped, which is no fault.
    ReaderGone,
}

impl Failure {
    pub fn new(code: &'static Code, message: impl Into<String>) -> Self {
        Diagnostic::error(code, message).into()
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Failure::Fault(Box::new(diagnostic))
    }
}

/// Shows what is left to say about a tool's result, and gives the exit status.
pub fn finish(result: Result<u8, Failure>) -> ExitCode {
    status(result).into()
}

pub fn status(result: Result<u8, Failure>) -> u8 {
    match result {
        Ok(status) => status,
        Err(Failure::Fault(diagnostic)) => {
            messages::show(&diagnostic, &Sources::default());
            FAULTY_INPUT
        }
        Err(Failure::Reported) => FAULTY_INPUT,
        Err(Failure::Usage(message)) => {
            messages::show_usage(&message);
            WRONG_COMMAND_LINE
        }
        Err(Failure::CannotStart(reason)) => {
            messages::show_refusal(&reason);
            ABNORMAL_END
        }
        Err(Failure::ReaderGone) => SUCCESS,
    }
}

/// Shows a stage's messages, and fails if one is an error.
pub fn report(diagnostics: &Diagnostics, sources: &Sources) -> Result<(), Failure> {
    messages::show_all(diagnostics, sources);
    if diagnostics.has_errors() { Err(Failure::Reported) } else { Ok(()) }
}

/// Collects results like `collect`, but goes on after a fault, so that one run shows those of every file.
pub fn each<T>(results: impl Iterator<Item = Result<T, Failure>>) -> Result<Vec<T>, Failure> {
    let (mut values, mut has_failed) = (Vec::new(), false);
    for result in results {
        match result {
            Ok(value) => values.push(value),
            Err(Failure::Fault(diagnostic)) => {
                messages::show(&diagnostic, &Sources::default());
                has_failed = true;
            }
            Err(Failure::Reported) => has_failed = true,
            Err(failure) => return Err(failure),
        }
    }
    if has_failed { Err(Failure::Reported) } else { Ok(values) }
}

/// Writes to standard error. If that fails, there is nobody left to tell.
pub fn say(text: &str) {
    let _ = Hushing(io::stderr()).write_all(text.as_bytes());
}

//! One module a tool: its command line, and the stages it runs.

pub mod asm;
pub mod compiler;
mod debug;
pub mod driver;
pub mod dump;
pub mod emulator;
mod explain;
mod inspect;
pub mod library;
pub mod link;
pub mod load;

use std::ffi::OsString;

use clap::{Arg, ArgMatches, Command, FromArgMatches, ValueEnum, value_parser};

use crate::exit::Failure;
use crate::languages::{Fortran, Gom, Jovial, Madi, Pl360};
use crate::machines::System;
use crate::messages::ErrorFormat;
use crate::{exit, files};

const ERROR_FORMAT: &str = "error-format";

/// The command line of every binary, from which man pages and completions are made.
pub fn all() -> Vec<Command> {
    let tools = [
        driver::command(),
        compiler::command::<Pl360>(),
        compiler::command::<Gom>(),
        compiler::command::<Madi>(),
        compiler::command::<Jovial>(),
        compiler::command::<Fortran>(),
        asm::command(),
        link::command(),
        load::command(),
        library::command(),
        dump::command(),
    ];
    tools.into_iter().chain(System::all().iter().map(emulator::command)).map(with_shared_flags).collect()
}

fn with_shared_flags(command: Command) -> Command {
    let flag = Arg::new(ERROR_FORMAT).long(ERROR_FORMAT).value_name("FORM").value_parser(value_parser!(ErrorFormat));
    command.arg(flag.default_value("human").global(true).help_heading("Messages").help("The form of messages"))
}

fn parse<T: FromArgMatches>(command: Command) -> T {
    parse_words(command, std::env::args_os()).0
}

/// Reads a command line, and ends the process if that is wrong or asks for help.
fn parse_words<T: FromArgMatches>(command: Command, words: impl Iterator<Item = OsString>) -> (T, ArgMatches) {
    let words: Vec<_> = words.collect();
    let matches = with_shared_flags(command).try_get_matches_from(&words).unwrap_or_else(|answer| {
        if let Some(format) = error_format_in(&words).filter(|&format| format != ErrorFormat::Human)
            && answer.use_stderr()
        {
            format.choose();
            std::process::exit(exit::status(Err(Failure::Usage(problem_in(&answer)))).into());
        }
        let shown = answer.print().map_err(|error| files::unwritable(None, &error));
        std::process::exit(if answer.use_stderr() {
            answer.exit_code()
        } else {
            exit::status(shown.map(|()| exit::SUCCESS)).into()
        })
    });
    matches.get_one::<ErrorFormat>(ERROR_FORMAT).copied().unwrap_or_default().choose();
    (T::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()), matches)
}

/// Finds the flag even in a command line that cannot be parsed.
fn error_format_in(words: &[OsString]) -> Option<ErrorFormat> {
    let parts = words.iter().filter_map(|word| word.to_str()).flat_map(|word| word.splitn(2, '='));
    let value = parts.skip_while(|part| part.strip_prefix("--") != Some(ERROR_FORMAT)).nth(1)?;
    ErrorFormat::from_str(value, false).ok()
}

/// The first paragraph of clap's message, on one line.
fn problem_in(answer: &clap::Error) -> String {
    let text = answer.to_string();
    let lines = text.trim_start_matches("error: ").lines().take_while(|line| !line.is_empty());
    lines.map(str::trim).collect::<Vec<_>>().join(" ")
}

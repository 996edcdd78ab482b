//! One module a tool: its command line, and the stages it runs.

pub mod asm;
pub mod compiler;
pub mod driver;
pub mod dump;
pub mod emulator;
pub mod library;
pub mod link;
pub mod load;

use clap::{Command, FromArgMatches};

/// Parses the command line of a tool whose name and help are settled at run time.
fn parse_as<T: FromArgMatches>(command: Command) -> T {
    T::from_arg_matches(&command.get_matches()).unwrap_or_else(|error| error.exit())
}

//! `fe-link`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::exit::{self, Failure};
use crate::files::{self, Input};
use crate::flags::LinkFlags;
use crate::stages;

const EXAMPLES: &str = "Examples:
  fe-link main.obj sort.obj -L lib -l tables --map prog.map -o prog.mod
  fe-link -r sort.obj merge.obj -o both.obj
  cat main.obj sort.obj | fe-link | fe-load";

/// Links object decks and libraries to a load module
#[derive(Parser)]
#[command(name = "fe-link", version, after_help = EXAMPLES)]
struct Arguments {
    /// Decks, ELF files, libraries and files of statements; standard input if none is named
    files: Vec<PathBuf>,
    /// Write the module here, not to standard output
    #[arg(short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Link partly: write one deck, in which names may stay undefined
    #[arg(short = 'r', long, conflicts_with = "map")]
    relocatable: bool,
    #[command(flatten)]
    link: LinkFlags,
}

pub(super) fn command() -> clap::Command {
    Arguments::command()
}

pub fn main() -> ExitCode {
    main_with(std::env::args_os())
}

/// Obeys a command line, whose first word is the tool's name.
pub fn main_with(words: impl Iterator<Item = OsString>) -> ExitCode {
    exit::finish(run(&super::parse_words(command(), words).0))
}

fn run(Arguments { files, output, relocatable, link }: &Arguments) -> Result<u8, Failure> {
    files::refuse_terminal(output.as_deref())?;
    files::refuse_overwriting(files, &[output, &link.map])?;
    let inputs = Input::read_all(files)?;
    let product = if *relocatable { stages::link_partly(inputs, link)? } else { stages::link(inputs, link)?.write() };
    files::write(output.as_deref(), &product)?;
    Ok(exit::SUCCESS)
}

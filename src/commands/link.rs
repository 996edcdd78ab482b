//! `fe-link`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use crate::exit::{self, Failure};
use crate::files::{self, Input};
use crate::flags::LinkFlags;
use crate::stages;

const EXAMPLES: &str = "Examples:
  fe-link main.obj sort.obj -L lib -l tables --map prog.map -o prog.mod
  cat main.obj sort.obj | fe-link | fe-load";

/// Links object decks and libraries to a load module
#[derive(Parser)]
#[command(name = "fe-link", version, after_help = EXAMPLES)]
struct Arguments {
    /// Decks and libraries; standard input if none is named
    files: Vec<PathBuf>,
    /// Write the module here, not to standard output
    #[arg(short, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    link: LinkFlags,
}

pub fn main() -> ExitCode {
    exit::finish(run(&Arguments::parse()))
}

fn run(Arguments { files, output, link }: &Arguments) -> Result<u8, Failure> {
    files::refuse_terminal(output.as_deref())?;
    files::refuse_overwriting(files, &[output, &link.map])?;
    files::write(output.as_deref(), &stages::link(Input::read_all(files)?, link)?.write())?;
    Ok(exit::SUCCESS)
}

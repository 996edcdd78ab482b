//! `fe-load`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::exit::{self, Failure};
use crate::files::{self, Input};
use crate::flags::{LinkFlags, LoadFlags, RunFlags, TextFlags};
use crate::stages;

const EXAMPLES: &str = "Examples:
  fe-load prog.mod --file SYSUT1=data.txt < cards.txt
  fe-asm prog.bal | fe-load --origin 0x20000 --image -o prog.img";

/// Relocates a load module, or links decks at once, and runs the program
#[derive(Parser)]
#[command(name = "fe-load", version, after_help = EXAMPLES)]
struct Arguments {
    /// One module, or decks and libraries; standard input if none is named
    files: Vec<PathBuf>,
    /// Write the core image here, not to standard output
    #[arg(short, value_name = "FILE", requires = "image")]
    output: Option<PathBuf>,
    #[command(flatten)]
    text: TextFlags,
    #[command(flatten)]
    load: LoadFlags,
    #[command(flatten)]
    link: LinkFlags,
    #[command(flatten)]
    run: RunFlags,
}

pub(super) fn command() -> clap::Command {
    Arguments::command()
}

pub fn main() -> ExitCode {
    exit::finish(run(&super::parse(command())))
}

fn run(Arguments { files, output, text, load, link, run }: &Arguments) -> Result<u8, Failure> {
    let settings = run.settings(text)?;
    if load.image {
        files::refuse_terminal(output.as_deref())?;
    }
    files::refuse_overwriting(files, &[output, &link.map])?;
    let image = stages::load(Input::read_all(files)?, link, load, |_| Ok(()))?;
    if load.image {
        return files::write(output.as_deref(), &load.file_of(image)?).map(|()| exit::SUCCESS);
    }
    stages::execute(&image, &settings, run)
}

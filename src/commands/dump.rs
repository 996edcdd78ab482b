//! `fe-dump`: shows a file of the suite. Each kind of file is an arm of [`describe`].

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use ferrite_formats::kind::FileKind;

use crate::codes;
use crate::exit::{self, Failure};
use crate::files::{self, Input};
use crate::languages::read_compool;

/// Shows what a COMPOOL file holds, in the reports of DISCOM
#[derive(Parser)]
#[command(name = "fe-dump", version, after_help = "Example:\n  fe-dump pool.cmp")]
struct Arguments {
    /// The files; standard input if none is named
    files: Vec<PathBuf>,
    /// Write the text here, not to standard output
    #[arg(short, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn main() -> ExitCode {
    exit::finish(run(&Arguments::parse()))
}

fn run(Arguments { files, output }: &Arguments) -> Result<u8, Failure> {
    files::refuse_overwriting(files, &[output])?;
    let texts = exit::each(Input::read_all(files)?.iter().map(describe))?;
    files::write(output.as_deref(), texts.join("\n").as_bytes()).map(|()| exit::SUCCESS)
}

fn describe(input: &Input) -> Result<String, Failure> {
    match FileKind::of(&input.bytes) {
        Some(FileKind::Compool) => read_compool(input).map(|compool| compool.report()),
        _ => {
            let message = format!("{} is {}, which fe-dump cannot show", input.name, FileKind::describe(&input.bytes));
            Err(Failure::new(&codes::WRONG_KIND, message))
        }
    }
}

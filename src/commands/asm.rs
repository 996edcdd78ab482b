//! `fe-asm`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};

use crate::exit::{self, Failure};
use crate::files::{self, Input};
use crate::flags::{AssemblerFlags, SourceFlags, TextFlags};
use crate::stages::Translator;

const EXAMPLES: &str = "Examples:
  fe-asm prog.bal -I maclib --listing prog.lst -o prog.obj
  fe-asm prog.bal | fe-link | fe-load";

/// Assembles assembly text to object decks
#[derive(Parser)]
#[command(name = "fe-asm", version, after_help = EXAMPLES)]
struct Arguments {
    /// Assembly text; standard input if none is named
    files: Vec<PathBuf>,
    /// Write the decks here, not to standard output
    #[arg(short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The kind of object file
    #[arg(long, default_value = "deck")]
    format: Format,
    #[command(flatten)]
    text: TextFlags,
    #[command(flatten)]
    source: SourceFlags,
    #[command(flatten)]
    assembler: AssemblerFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Deck,
    #[value(hide = true)]
    Elf,
}

pub fn main() -> ExitCode {
    exit::finish(run(&Arguments::parse()))
}

fn run(arguments: &Arguments) -> Result<u8, Failure> {
    let Arguments { files, output, format, text, source, assembler } = arguments;
    if *format == Format::Elf {
        return Err(Failure::Usage("--format elf is not supported: this version writes only decks".into()));
    }
    files::refuse_terminal(output.as_deref())?;
    files::refuse_overwriting(files, &[output, &source.listing])?;
    let mut translator = Translator::new(source, text)?;
    let decks = exit::each(Input::read_all(files)?.iter_mut().map(|input| translator.assemble(assembler, input)));
    translator.write_listing()?;
    files::write(output.as_deref(), &decks?.concat())?;
    Ok(exit::SUCCESS)
}

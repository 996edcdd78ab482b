//! `fe-asm`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, ValueEnum};
use ferrite_formats::deck::Decks;
use ferrite_formats::{elf, object_file};

use crate::codes;
use crate::depfile::DepfileFlags;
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
    #[command(flatten)]
    depfile: DepfileFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// Cards, as the machine's own assembler punches them
    Deck,
    /// An ELF32 relocatable file for s390, of one module
    Elf,
}

pub(super) fn command() -> clap::Command {
    Arguments::command()
}

pub fn main() -> ExitCode {
    exit::finish(run(&super::parse(command())))
}

fn run(arguments: &Arguments) -> Result<u8, Failure> {
    let Arguments { files, output, format, text, source, assembler, depfile } = arguments;
    depfile.check(files, output)?;
    files::refuse_terminal(output.as_deref())?;
    files::refuse_overwriting(files, &[output, &source.listing])?;
    let mut translator = Translator::new(source, text)?;
    let decks = exit::each(Input::read_all(files)?.iter_mut().map(|input| translator.assemble(assembler, input)));
    translator.write_listing()?;
    let decks = decks?.concat();
    let product = match format {
        Format::Deck => decks,
        Format::Elf => to_elf(&decks).map_err(|problem| Failure::new(&codes::NOT_FOR_FORMAT, problem))?,
    };
    depfile.write(output, files, translator.members())?;
    files::write(output.as_deref(), &product)?;
    Ok(exit::SUCCESS)
}

fn to_elf(decks: &[u8]) -> Result<Vec<u8>, String> {
    let Decks { objects, statements } =
        object_file::read(decks).map_err(|error| format!("the assembler's output{error}"))?;
    match (&objects[..], statements.first()) {
        ([object], None) => elf::write(object).map_err(|error| error.to_string()),
        (_, Some(statement)) => Err(format!("ELF cannot express the card `{}`", statement.text)),
        _ => Err(format!("an ELF file holds one module, and there are {}", objects.len())),
    }
}

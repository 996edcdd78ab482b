//! `fe-dump`: shows a file of the suite.
//!
//! Every deck, module, overlay and image becomes a [`Unit`], so text and JSON are each written once.

mod code;
mod debug;
mod json;
mod text;
mod unit;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser};
use ferrite_formats::compool::Compool;
use ferrite_formats::kind::FileKind;
use regex::Regex;
use serde_json::Value;

pub(super) use self::text::digits;
use self::unit::Unit;
use crate::exit::{self, Failure};
use crate::files::{self, Input};
use crate::flags::ReportFormat;
use crate::languages::read_compool;
use crate::{codes, stages};

const EXAMPLES: &str = "Examples:
  fe-dump prog.obj
  fe-dump --match '^SORT' --format json libtables.a
  fe-asm prog.bal | fe-link | fe-dump --disassemble";

/// Shows decks, ELF files, libraries, modules, images and COMPOOL files
#[derive(Parser)]
#[command(name = "fe-dump", version, after_help = EXAMPLES)]
struct Arguments {
    /// The files; standard input if none is named
    files: Vec<PathBuf>,
    /// Write here, not to standard output
    #[arg(short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The form of the output
    #[arg(long, value_name = "FORM", default_value = "text")]
    format: ReportFormat,
    #[command(flatten)]
    parts: Parts,
}

#[derive(Args)]
#[command(next_help_heading = "Parts (by default the first three)")]
struct Parts {
    /// The kind, machine, name, length and entry point, and statements and facts for the linker
    #[arg(short = 'H', long)]
    headers: bool,
    /// Sections, common areas, entry points, external names and pseudo-registers
    #[arg(short, long)]
    symbols: bool,
    /// The fields that linking or loading changes
    #[arg(short, long)]
    relocations: bool,
    /// The contents, as numbers and characters
    #[arg(short, long)]
    text: bool,
    /// The contents, as instructions with names
    #[arg(short, long)]
    disassemble: bool,
    /// The debug information of `fe-asm -g`: source lines, routines and variables
    #[arg(short = 'g', long)]
    debug: bool,
    /// Only the symbols in whose names this regular expression is found
    #[arg(short = 'm', long = "match", value_name = "REGEX")]
    pattern: Option<Regex>,
}

enum Shown {
    Unit(Box<Unit>),
    Compool { file: String, compool: Compool },
}

pub(super) fn command() -> clap::Command {
    Arguments::command()
}

pub fn main() -> ExitCode {
    main_with(std::env::args_os())
}

/// Obeys a command line, whose first word is the tool's name.
pub fn main_with(words: impl Iterator<Item = OsString>) -> ExitCode {
    let mut arguments: Arguments = super::parse_words(command(), words).0;
    arguments.parts.fill_in();
    exit::finish(run(&arguments))
}

impl Parts {
    fn fill_in(&mut self) {
        self.symbols |= self.pattern.is_some();
        if !(self.headers || self.symbols || self.relocations || self.text || self.disassemble || self.debug) {
            (self.headers, self.symbols, self.relocations) = (true, true, true);
        }
    }

    fn admits(&self, name: &str) -> bool {
        self.pattern.as_ref().is_none_or(|pattern| pattern.is_match(name))
    }
}

fn run(Arguments { files, output, format, parts }: &Arguments) -> Result<u8, Failure> {
    files::refuse_overwriting(files, &[output])?;
    let contents = exit::each(Input::read_all(files)?.iter().map(contents))?;
    let shown = contents.iter().flatten();
    let report = match format {
        ReportFormat::Text => shown.map(|it| text::show(it, parts)).collect::<Vec<_>>().join("\n"),
        ReportFormat::Json => format!("{:#}\n", shown.map(|it| json::show(it, parts)).collect::<Value>()),
    };
    files::write(output.as_deref(), report.as_bytes()).map(|()| exit::SUCCESS)
}

fn contents(input: &Input) -> Result<Vec<Shown>, Failure> {
    let (file, bytes) = (&input.name, &input.bytes);
    let units = match FileKind::of(bytes) {
        Some(FileKind::Compool) => {
            return Ok(vec![Shown::Compool { file: file.clone(), compool: read_compool(input)? }]);
        }
        Some(FileKind::Deck(_) | FileKind::Elf) => objects(file, bytes)?,
        Some(FileKind::Library) => {
            let members = stages::read_library(input)?;
            let units = exit::each(members.iter().map(|it| objects(&format!("{file}({})", it.name), it.bytes)))?;
            units.into_iter().flatten().collect()
        }
        Some(FileKind::Module) => unit::of_module(file, stages::read_module(input)?),
        Some(FileKind::Image) => unit::of_image(file, stages::read_image(input)?),
        None => {
            let message = format!("{file} is {}, which fe-dump cannot show", FileKind::describe(bytes));
            return Err(Failure::new(&codes::WRONG_KIND, message));
        }
    };
    Ok(units.into_iter().map(|unit| Shown::Unit(Box::new(unit))).collect())
}

fn objects(file: &str, bytes: &[u8]) -> Result<Vec<Unit>, Failure> {
    let kind = if FileKind::of(bytes) == Some(FileKind::Elf) { "elf" } else { "deck" };
    Ok(unit::of_decks(file, kind, stages::read_objects(file, bytes)?))
}

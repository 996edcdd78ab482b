//! `fe-lib`. A library is changed in memory and replaced in one step, so a failure leaves the old one whole.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use ferrite_formats::deck::Decks;
use ferrite_formats::kind::FileKind;
use ferrite_formats::library::{self, Member};
use ferrite_formats::object::SymbolKind;

use crate::codes;
use crate::exit::{self, Failure};
use crate::files::{self, Input};
use crate::stages::{read_library, read_objects};

const EXAMPLES: &str = "Examples:
  fe-lib create libtables.a sine.obj cosine.obj
  fe-lib list --symbols libtables.a
  fe-link main.obj -l tables -o prog.mod";

/// Keeps libraries of object decks and ELF files, as `ar` archives
#[derive(Parser)]
#[command(name = "fe-lib", version, after_help = EXAMPLES)]
enum Command {
    /// Makes a library of the files, in place of any old one
    #[command(after_help = "Example:\n  fe-lib create libtables.a sine.obj cosine.obj")]
    Create {
        /// The library to write
        library: PathBuf,
        /// Decks and ELF files
        files: Vec<PathBuf>,
    },
    /// Shows the members in their order
    #[command(after_help = "Example:\n  fe-lib list --symbols libtables.a")]
    List {
        /// Standard input if none is named
        library: Option<PathBuf>,
        /// Show the names that each member defines
        #[arg(short, long)]
        symbols: bool,
    },
    /// Puts each file in the place of the member of its name, or at the end
    #[command(after_help = "Example:\n  fe-lib replace libtables.a sine.obj")]
    Replace {
        /// The library to change, or to make
        library: PathBuf,
        /// Decks and ELF files
        #[arg(required = true)]
        files: Vec<PathBuf>,
    },
    /// Takes members out
    #[command(after_help = "Example:\n  fe-lib delete libtables.a sine.obj")]
    Delete {
        /// The library to change
        library: PathBuf,
        /// As `fe-lib list` shows them
        #[arg(required = true)]
        members: Vec<String>,
    },
    /// Copies members to files of their names in the working directory
    #[command(after_help = "Example:\n  fe-lib extract libtables.a sine.obj -o old.obj")]
    Extract {
        /// The library to read
        library: PathBuf,
        /// All of them if none is named
        members: Vec<String>,
        /// Write the members here, one after the other
        #[arg(short, value_name = "FILE")]
        output: Option<PathBuf>,
    },
}

pub(super) fn command() -> clap::Command {
    Command::command()
}

pub fn main() -> ExitCode {
    let result = match super::parse(command()) {
        Command::Create { library, files } => create(&library, &files),
        Command::List { library, symbols } => list(library, symbols),
        Command::Replace { library, files } => replace(&library, &files),
        Command::Delete { library, members } => delete(&library, &members),
        Command::Extract { library, members, output } => extract(library, &members, &output),
    };
    exit::finish(result.map(|()| exit::SUCCESS))
}

fn create(path: &Path, files: &[PathBuf]) -> Result<(), Failure> {
    // Whoever forgets to name the library must not lose the first deck.
    if path.metadata().is_ok_and(|old| old.is_file() && old.len() > 0) {
        let old = Input::read(path)?;
        if FileKind::of(&old.bytes) != Some(FileKind::Library) {
            return Err(Failure::Usage(format!("{} exists and is no library; name the library first", old.name)));
        }
    }
    store(path, Vec::new(), files)
}

fn replace(path: &Path, files: &[PathBuf]) -> Result<(), Failure> {
    let old = path.exists().then(|| Input::read(path)).transpose()?;
    store(path, old.as_ref().map(read_library).transpose()?.unwrap_or_default(), files)
}

fn store(path: &Path, members: Vec<Member<'_>>, files: &[PathBuf]) -> Result<(), Failure> {
    files::refuse_terminal(Some(path))?;
    let inputs = exit::each(files.iter().map(|file| Input::read(file)))?;
    let mut members = members;
    let mut places: HashMap<_, _> = members.iter().enumerate().rev().map(|(at, it)| (it.name.clone(), at)).collect();
    let mut given = HashSet::new();
    for member in exit::each(inputs.iter().map(member_of))? {
        if !given.insert(member.name.clone()) {
            return Err(Failure::Usage(format!("two of the files would be the member {}", member.name)));
        }
        match places.remove(&member.name) {
            Some(place) => members[place] = member,
            None => members.push(member),
        }
    }
    files::write(Some(path), &library::write(&members))
}

/// Only what the linker can read goes in.
fn member_of(input: &Input) -> Result<Member<'_>, Failure> {
    let name = input.path.as_deref().and_then(Path::file_name).and_then(|name| name.to_str());
    let name = name.filter(|name| !name.contains(char::is_control));
    let name = name.ok_or_else(|| Failure::Usage(format!("{} gives no name for a member", input.name)))?;
    if let Some(statement) = read_objects(&input.name, &input.bytes)?.statements.first() {
        let message = format!("{} holds the statement `{}`, which a member cannot", input.name, statement.text);
        return Err(Failure::new(&ferrite_link::codes::STATEMENT, message));
    }
    Ok(Member { name: name.to_owned(), bytes: &input.bytes })
}

fn list(path: Option<PathBuf>, shows_symbols: bool) -> Result<(), Failure> {
    let mut text = String::new();
    for library in Input::read_all(path.as_slice())? {
        for Member { name, bytes } in read_library(&library)? {
            text.extend([&name, "\n"]);
            if !shows_symbols {
                continue;
            }
            let Decks { objects, .. } = read_objects(&format!("{}({name})", library.name), bytes)?;
            for symbol in objects.iter().flat_map(|object| &object.symbols).filter(|symbol| !symbol.name.is_empty()) {
                if matches!(symbol.kind, SymbolKind::Section { .. } | SymbolKind::Entry { .. }) {
                    text.extend(["  ", &symbol.name, "\n"]);
                }
            }
        }
    }
    files::write(None, text.as_bytes())
}

fn delete(path: &Path, names: &[String]) -> Result<(), Failure> {
    files::refuse_terminal(Some(path))?;
    let library = Input::read(path)?;
    let mut members = read_library(&library)?;
    for name in names {
        members.remove(position(&library, &members, name)?);
    }
    files::write(Some(path), &library::write(&members))
}

fn extract(path: PathBuf, names: &[String], output: &Option<PathBuf>) -> Result<(), Failure> {
    let library = Input::read(&path)?;
    let members = read_library(&library)?;
    let chosen = match names {
        [] => members.iter().collect(),
        _ => exit::each(names.iter().map(|name| Ok(&members[position(&library, &members, name)?])))?,
    };
    let library_path = [path];
    if output.is_some() {
        files::refuse_terminal(output.as_deref())?;
        files::refuse_overwriting(&library_path, &[output])?;
        return files::write(output.as_deref(), &chosen.iter().map(|it| it.bytes).collect::<Vec<_>>().concat());
    }
    let (mut seen, destination) = (HashSet::new(), |name: &str| Path::new(".").join(name));
    for Member { name, .. } in &chosen {
        let is_plain = Path::new(name).file_name().is_some_and(|file| file == name.as_str());
        if !is_plain || !seen.insert(name) || files::is_among(&destination(name), &library_path) {
            let message =
                format!("the member `{name}` of {} cannot have a file of its name here; use -o", library.name);
            return Err(Failure::new(&codes::UNWRITABLE, message));
        }
    }
    chosen.iter().try_for_each(|member| files::write(Some(&destination(&member.name)), member.bytes))
}

fn position(library: &Input, members: &[Member<'_>], name: &str) -> Result<usize, Failure> {
    let found = members.iter().position(|member| member.name == name);
    found.ok_or_else(|| Failure::new(&codes::NO_MEMBER, format!("{} has no member {name}", library.name)))
}

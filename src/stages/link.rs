//! From decks and libraries to a load module.

use std::path::{Path, PathBuf};

use ferrite_formats::deck::{OS_DECK, Punch};
use ferrite_formats::diagnostic::{Diagnostic, Diagnostics};
use ferrite_formats::ebcdic;
use ferrite_formats::kind::FileKind;
use ferrite_formats::machine::Target;
use ferrite_formats::module::Module;
use ferrite_formats::source::Sources;
use ferrite_link::{Combined, Inputs, MapFormat, Options};

use crate::codes;
use crate::exit::{self, Failure};
use crate::files::{self, Input};
use crate::flags::{self, LinkFlags, ReportFormat};
use crate::machines::System;
use crate::members::Folders;

/// Links the inputs, or reads a load module that is given alone.
pub fn link(inputs: Vec<Input>, flags: &LinkFlags) -> Result<Module, Failure> {
    if let [input] = &inputs[..]
        && FileKind::of(&input.bytes) == Some(FileKind::Module)
    {
        return enter_module(input, flags);
    }
    let (read, mut diagnostics) = read_inputs(inputs, flags)?;
    // Where there is no deck, the linker says so whatever the rules.
    let system = System::of(read.machine().unwrap_or(Target::S370.machine()))?;
    let runtime = Some(system.runtime).filter(|_| !flags.no_runtime);
    let options = Options { runtime, ..options(flags) };
    let linked = ferrite_link::link(read, &system.rules, &options, &mut diagnostics);
    report(diagnostics, flags)?;
    let linked = linked.ok_or(Failure::Reported)?;
    files::write_if_named(&flags.map, &linked.map.unwrap_or_default())?;
    Ok(linked.module)
}

/// Makes one deck of the inputs. The run-time library is left to the last link.
pub fn link_partly(inputs: Vec<Input>, flags: &LinkFlags) -> Result<Vec<u8>, Failure> {
    let (read, mut diagnostics) = read_inputs(inputs, flags)?;
    let system = System::of(read.machine().unwrap_or(Target::S370.machine()))?;
    if system.target != OS_DECK.target {
        return Err(Failure::Usage(format!(
            "-r does not apply to {}, whose decks hold one program each; join them with cat",
            system.target
        )));
    }
    let combined = ferrite_link::link_partly(read, &system.rules, &options(flags), &mut diagnostics);
    report(diagnostics, flags)?;
    let Combined { object, aliases } = combined.ok_or(Failure::Reported)?;
    let refusal = |problem: String| Failure::new(&ferrite_link::codes::UNSUPPORTED, problem);
    let card = |alias: &String| {
        let card = ebcdic::encode(&format!(" ALIAS {alias}")).ok().filter(|card| card.len() < 72);
        card.ok_or_else(|| refusal(format!("the alias {alias} cannot be put on a card")))
    };
    let (cards, mut deck) = (aliases.iter().map(card).collect::<Result<Vec<_>, _>>()?, Vec::new());
    let punch = Punch { before: &cards, before_end: &[], timestamp: flags::source_date()? };
    (OS_DECK.write)(&object, &punch, &mut deck).map_err(|error| refusal(error.to_string()))?;
    Ok(deck)
}

fn read_inputs(inputs: Vec<Input>, flags: &LinkFlags) -> Result<(Inputs, Diagnostics), Failure> {
    let libraries = exit::each(flags.libraries.iter().map(|name| Input::read(&find_library(name, flags)?)))?;
    let folders = Folders::new([&flags.library_folders[..], &[PathBuf::new()]].concat());
    let (mut read, mut diagnostics) = (Inputs::including_from(folders), Diagnostics::default());
    for input in inputs.into_iter().chain(libraries) {
        read.add_file(&input.name, &input.bytes, &mut diagnostics);
    }
    Ok((read, diagnostics))
}

fn options(flags: &LinkFlags) -> Options<'_> {
    let is_named_json = flags.map.as_deref().and_then(Path::extension).is_some_and(|ending| ending == "json");
    let is_json = flags.map_format.map_or(is_named_json, |format| format == ReportFormat::Json);
    let map_format = if is_json { MapFormat::Json } else { MapFormat::Text };
    Options {
        entry: flags.entry.as_deref(),
        runtime: None,
        allows_undefined: flags.allow_undefined,
        why: &flags.why,
        map: flags.map.is_some(),
        map_format,
    }
}

fn report(mut diagnostics: Diagnostics, flags: &LinkFlags) -> Result<(), Failure> {
    if flags.fatal_warnings {
        diagnostics.make_warnings_fatal();
    }
    exit::report(&diagnostics, &Sources::default())
}

/// Refuses the flags that cannot apply to a program that is linked already.
pub fn refuse_flags(input: &Input, flags: &LinkFlags) -> Result<(), Failure> {
    if flags.entry.is_some() || flags.map.is_some() || !flags.libraries.is_empty() || !flags.why.is_empty() {
        return Err(Failure::Usage(format!(
            "{} is linked already; --entry, --map, --why and -l need decks",
            input.name
        )));
    }
    Ok(())
}

/// Of a module's places, --entry can choose only those that have an alias.
fn enter_module(input: &Input, flags: &LinkFlags) -> Result<Module, Failure> {
    let mut module = read_module(input)?;
    let alias = module.aliases.iter().find(|alias| Some(&alias.name) == flags.entry.as_ref());
    match alias.filter(|_| flags.map.is_none() && flags.libraries.is_empty() && flags.why.is_empty()) {
        Some(alias) => module.program.entry = alias.offset,
        None => refuse_flags(input, flags)?,
    }
    Ok(module)
}

pub fn read_module(input: &Input) -> Result<Module, Failure> {
    let module = Module::read(&input.bytes, &Target::ALL.map(Target::machine));
    module.map_err(|error| Failure::new(&codes::CORRUPT, format!("{}: {error}", input.name)))
}

fn find_library(name: &str, flags: &LinkFlags) -> Result<PathBuf, Failure> {
    let folders = || flags.library_folders.iter().map(PathBuf::as_path).chain([Path::new(".")]);
    let mut candidates =
        folders().flat_map(|folder| [format!("lib{name}.a"), format!("{name}.a")].map(|file| folder.join(file)));
    candidates.find(|path| path.is_file()).ok_or_else(|| {
        let searched: Vec<_> = folders().map(|folder| folder.display().to_string()).collect();
        let fault = Diagnostic::error(&codes::NO_LIBRARY, format!("there is no library lib{name}.a or {name}.a"));
        fault.note(format!("searched {}", searched.join(", ")), None).into()
    })
}

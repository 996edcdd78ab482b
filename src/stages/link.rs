//! From decks and libraries to a load module.

use std::path::{Path, PathBuf};

use ferrite_formats::diagnostic::{Diagnostic, Diagnostics};
use ferrite_formats::kind::FileKind;
use ferrite_formats::machine::Target;
use ferrite_formats::module::Module;
use ferrite_formats::source::Sources;
use ferrite_link::{Inputs, Options};

use crate::codes;
use crate::exit::{self, Failure};
use crate::files::{self, Input};
use crate::flags::LinkFlags;
use crate::machines::System;

/// Links the inputs, or reads a load module that is given alone.
pub fn link(inputs: Vec<Input>, flags: &LinkFlags) -> Result<Module, Failure> {
    if let [input] = &inputs[..]
        && FileKind::of(&input.bytes) == Some(FileKind::Module)
    {
        return read_module(input, flags);
    }
    let libraries = exit::each(flags.libraries.iter().map(|name| Input::read(&find_library(name, flags)?)))?;
    let (mut read, mut diagnostics) = (Inputs::default(), Diagnostics::default());
    for input in inputs.into_iter().chain(libraries) {
        read.add_file(&input.name, &input.bytes, &mut diagnostics);
    }
    // Where there is no deck, the linker says so whatever the rules.
    let system = System::of(read.machine().unwrap_or(Target::S370.machine()))?;
    let runtime = Some(system.runtime).filter(|_| !flags.no_runtime);
    let options = Options { entry: flags.entry.as_deref(), runtime, why: &flags.why, map: flags.map.is_some() };
    let linked = ferrite_link::link(read, &system.rules, &options, &mut diagnostics);
    if flags.fatal_warnings {
        diagnostics.make_warnings_fatal();
    }
    exit::report(&diagnostics, &Sources::default())?;
    let linked = linked.ok_or(Failure::Reported)?;
    files::write_if_named(&flags.map, &linked.map.unwrap_or_default())?;
    Ok(linked.module)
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

fn read_module(input: &Input, flags: &LinkFlags) -> Result<Module, Failure> {
    refuse_flags(input, flags)?;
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

//! Builds each machine's run-time library, which the binaries embed.
//!
//! Every assembly file under `compilers/runtime/MACHINE` is one member. Macros and COPY members
//! are found beside it and in that folder itself. Each program unit of a FORTRAN file there is a
//! member too, and those under `compilers/runtime/fortran` are compiled for both machines. A template
//! gives a member for each routine that the supervisor carries out.

#[path = "src/assemblers.rs"]
#[expect(dead_code, reason = "the library has no listings")]
mod assemblers;
#[path = "src/members.rs"]
mod members;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::library::{self, Member};
use ferrite_formats::machine::Target;
use ferrite_formats::routine::Routine;
use ferrite_formats::source::{Encoding, Sources};
use ferrite_formats::{madi, mts};

use crate::assemblers::Request;

const RUNTIME: &str = "compilers/runtime";

/// A member's name and its deck.
type Deck = (String, Vec<u8>);

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={RUNTIME}");
    for target in Target::ALL {
        let mut decks = Vec::new();
        for folder in [&target.to_string(), "fortran"].map(|name| Path::new(RUNTIME).join(name)) {
            for path in if folder.exists() { files_under(&folder)? } else { Vec::new() } {
                decks.extend(build(target, &path, &folder)?);
            }
        }
        let members: Vec<_> = decks.iter().map(|(name, bytes)| Member { name: name.clone(), bytes }).collect();
        fs::write(Path::new(&env::var("OUT_DIR")?).join(format!("{target}.a")), library::write(&members))?;
    }
    Ok(())
}

/// In order of name, so that every build gives the same library.
fn files_under(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        files.extend(if path.is_dir() { files_under(&path)? } else { vec![path] });
    }
    files.sort();
    Ok(files)
}

/// The members that one file gives.
fn build(target: Target, path: &Path, root: &Path) -> Result<Vec<Deck>, Box<dyn Error>> {
    let is_fortran = path.extension().is_some_and(|ending| ending == "f");
    let is_template = path.extension().is_some_and(|ending| ending == "template");
    if !is_fortran && !is_template && path.extension().is_none_or(|ending| ending != assemblers::endings(target)[0]) {
        return Ok(Vec::new());
    }
    let folders = members::Folders::new(path.parent().into_iter().chain([root]).map(PathBuf::from).collect());
    let (mut sources, mut diagnostics) = (Sources::new(folders, Encoding::Utf8), Diagnostics::default());
    let main = sources.add(&path.display().to_string(), fs::read(path)?)?;
    let stem = path.strip_prefix(root)?.with_extension("").display().to_string().replace('\\', "/");
    let mut assemblies = Vec::new();
    if is_fortran {
        let request = ferrite_fortran::Request::new(target, ferrite_fortran::Options::default().with("LIBRARY,OPTZ")?);
        for unit in ferrite_fortran::compile(&sources, &main, &request, &mut diagnostics).units {
            let name = format!("{stem}/{}.obj", unit.name.trim_matches(['.', '$']).to_lowercase());
            assemblies.push((name.clone(), sources.add_text(&name, unit.text)?));
        }
    } else if is_template {
        let template = fs::read_to_string(path)?;
        let rows: Vec<_> = if stem.starts_with("mts/") {
            mts::Routine::ALL.iter().map(|&routine| (routine.name(), routine as u32)).collect()
        } else if stem.starts_with("madi/") {
            madi::Routine::ALL.iter().map(|&routine| (routine.name(), routine as u32)).collect()
        } else {
            Routine::ALL.iter().map(|&routine| (routine.name(), routine as u32)).collect()
        };
        for (routine, number) in rows {
            let name = format!("{stem}/{}.obj", routine.trim_matches(['.', '$']).to_lowercase());
            let symbol = if target == Target::S370 { routine.replace('.', "#") } else { routine.into() };
            let text = template.replace("{name}", &format!("{symbol:6}")).replace("{number}", &number.to_string());
            assemblies.push((name.clone(), sources.add_text(&name, text)?));
        }
    } else {
        assemblies.push((format!("{stem}.obj"), main));
    }
    let assemble =
        |(name, text)| (name, assemblers::of(target)(&mut sources, &text, &Request::default(), &mut diagnostics).decks);
    let decks = assemblies.into_iter().map(assemble).collect();
    if !diagnostics.is_empty() {
        eprint!("{}", diagnostics.render(&sources));
        return Err(format!("{} does not build cleanly for {target}", path.display()).into());
    }
    Ok(decks)
}

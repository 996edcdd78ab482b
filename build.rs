//! Builds each machine's run-time library, which the binaries embed.
//!
//! Every assembly file under `compilers/runtime/MACHINE` is one member. Macros and COPY members
//! are found beside it and in that folder itself.

#[path = "src/assemblers.rs"]
mod assemblers;
#[path = "src/members.rs"]
mod members;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::library::{self, Member};
use ferrite_formats::machine::Target;
use ferrite_formats::source::{Encoding, Sources};

use crate::assemblers::{Assembler, Assembly, Request};

const RUNTIME: &str = "compilers/runtime";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={RUNTIME}");
    for target in Target::ALL {
        let assembler = assemblers::of(target);
        let folder = Path::new(RUNTIME).join(target.to_string());
        let mut decks = Vec::new();
        for path in files_under(&folder)? {
            if path.extension().is_some_and(|ending| ending == assemblers::endings(target)[0]) {
                let name = path.strip_prefix(&folder)?.with_extension("obj").display().to_string().replace('\\', "/");
                decks.push((name, assemble(assembler, &path, &folder)?));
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

fn assemble(assembler: Assembler, path: &Path, root: &Path) -> Result<Vec<u8>, Box<dyn Error>> {
    let folders = members::Folders::new(path.parent().into_iter().chain([root]).map(PathBuf::from).collect());
    let (mut sources, mut diagnostics) = (Sources::new(folders, Encoding::Utf8), Diagnostics::default());
    let main = sources.add(&path.display().to_string(), fs::read(path)?)?;
    let Assembly { decks, listing: _listing } = assembler(&mut sources, &main, &Request::default(), &mut diagnostics);
    if !diagnostics.is_empty() {
        eprint!("{}", diagnostics.render(&sources));
        return Err(format!("{} does not assemble cleanly", path.display()).into());
    }
    Ok(decks)
}

//! Dependency files, which tell make and ninja what an output was made from.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use clap::Args;
use ferrite_formats::source::{MemberError, MemberFile, MemberLibrary};

use crate::exit::Failure;
use crate::files;
use crate::members::Folders;

#[derive(Args)]
#[command(next_help_heading = "Source")]
pub struct DepfileFlags {
    /// Write a rule for make that names every file that the output of -o depends on
    #[arg(long, value_name = "FILE")]
    depfile: Option<PathBuf>,
}

impl DepfileFlags {
    pub fn check(&self, inputs: &[PathBuf], output: &Option<PathBuf>) -> Result<(), Failure> {
        if self.depfile.is_some() && (files::named_file(output.as_deref()).is_none() || self.depfile == *output) {
            return Err(Failure::Usage("--depfile needs -o with another file, as the target of its rule".into()));
        }
        files::refuse_overwriting(inputs, &[&self.depfile])
    }

    /// Each of `others` also gets an empty rule, so that make goes on after one is deleted.
    pub fn write(&self, output: &Option<PathBuf>, sources: &[PathBuf], others: Vec<PathBuf>) -> Result<(), Failure> {
        let (Some(depfile), Some(target)) = (&self.depfile, output) else { return Ok(()) };
        files::refuse_overwriting(&others, &[&self.depfile])?;
        let others: BTreeSet<_> = others.iter().map(|path| escaped(path)).collect();
        let sources = sources.iter().filter_map(|path| files::named_file(Some(path))).map(escaped);
        let mut rules = format!("{}:", escaped(target));
        rules.extend(sources.chain(others.iter().cloned()).map(|path| format!(" {path}")));
        rules.extend(others.iter().map(|path| format!("\n{path}:")));
        files::write(Some(depfile), (rules + "\n").as_bytes())
    }
}

fn escaped(path: &Path) -> String {
    path.to_string_lossy().replace('$', "$$").replace('#', r"\#").replace(' ', r"\ ").replace(':', r"\:")
}

/// Folders that keep a list of the members found in them.
pub struct Noting {
    pub folders: Folders,
    pub found: Rc<RefCell<Vec<PathBuf>>>,
}

impl MemberLibrary for Noting {
    fn find(&self, name: &str, endings: &[&str]) -> Result<Option<MemberFile>, MemberError> {
        let member = self.folders.find(name, endings)?;
        self.found.borrow_mut().extend(member.iter().map(|member| PathBuf::from(&member.path)));
        Ok(member)
    }

    fn places(&self) -> Vec<String> {
        self.folders.places()
    }
}

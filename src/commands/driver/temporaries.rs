//! The files of `--save-temps`.

use std::fs;
use std::path::{Path, PathBuf};

use ferrite_formats::kind::FileKind;
use ferrite_formats::marks::Mark;

use crate::exit::Failure;
use crate::{codes, files};

pub struct Temporaries<'a> {
    are_kept: bool,
    inputs: &'a [PathBuf],
    written: Vec<PathBuf>,
}

impl<'a> Temporaries<'a> {
    pub fn new(are_kept: bool, inputs: &'a [PathBuf]) -> Self {
        Temporaries { are_kept, inputs, written: Vec::new() }
    }

    /// Keeps a product of `prog.pl360` as `prog.bal`, or as `prog.2.bal` and so on where that name is taken.
    pub fn save(&mut self, source: &Path, ending: &str, contents: impl FnOnce() -> Vec<u8>) -> Result<(), Failure> {
        if !self.are_kept {
            return Ok(());
        }
        let stem = source.file_stem().unwrap_or_default().display();
        let numbered =
            (2..=self.inputs.len() + self.written.len() + 2).map(|number| format!("{stem}.{number}.{ending}"));
        let mut names = [format!("{stem}.{ending}")].into_iter().chain(numbered).map(PathBuf::from);
        let path = names
            .find(|path| !self.written.contains(path) && !files::is_among(path, self.inputs) && is_expendable(path));
        let path =
            path.ok_or_else(|| Failure::new(&codes::UNWRITABLE, format!("every name like {stem}.{ending} is taken")))?;
        files::write(Some(&path), &contents())?;
        self.written.push(path);
        Ok(())
    }
}

/// A file may be replaced only if a tool of the suite made it.
fn is_expendable(path: &Path) -> bool {
    let is_product =
        |bytes: Vec<u8>| FileKind::of(&bytes).is_some() || matches!(Mark::parse(&bytes), Some(Mark::Target(_)));
    !path.exists() || fs::read(path).is_ok_and(is_product)
}

//! Telling what a file is from its first bytes, so that a pipe needs no flags.

use std::fmt;

use crate::machine::Target;
use crate::{compool, deck, elf, image, library, module};

/// The binary files that the tools recognise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Deck(Target),
    Library,
    Module,
    Image,
    Elf,
    Compool,
}

impl FileKind {
    /// `None` for text, and for binary files of other origin.
    pub fn of(bytes: &[u8]) -> Option<FileKind> {
        let by_magic = [
            (library::MAGIC, FileKind::Library),
            (module::MAGIC, FileKind::Module),
            (image::MAGIC, FileKind::Image),
            (elf::MAGIC, FileKind::Elf),
            (compool::MAGIC, FileKind::Compool),
        ];
        let known = by_magic.into_iter().find(|(magic, _)| bytes.starts_with(magic)).map(|(_, kind)| kind);
        known.or_else(|| deck::format_of(bytes).map(|format| FileKind::Deck(format.target)))
    }

    /// What a file is, with its article, for a message that says it is the wrong thing.
    pub fn describe(bytes: &[u8]) -> String {
        match FileKind::of(bytes) {
            Some(kind) => kind.to_string(),
            None if bytes.is_empty() => "empty".to_owned(),
            None => "text, or a file of no known kind".to_owned(),
        }
    }
}

impl fmt::Display for FileKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            FileKind::Deck(_) => "an object deck",
            FileKind::Library => "a library",
            FileKind::Module => "a load module",
            FileKind::Image => "a core image",
            FileKind::Elf => "an ELF file",
            FileKind::Compool => "a COMPOOL file",
        })
    }
}

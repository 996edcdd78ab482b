//! Reading a file of objects, whether it holds decks or is ELF.

use crate::deck::{self, Decks, ReadError};
use crate::elf::{self, ElfError};
use crate::kind::FileKind;

/// Each shows as what follows the file's name in a message.
#[derive(Debug, thiserror::Error)]
pub enum ObjectFileError {
    #[error(" is {0}, not an object deck")]
    WrongKind(String),
    #[error(": {error} (offset {offset})")]
    Deck { error: ReadError, offset: usize },
    #[error(": {0}")]
    Elf(ElfError),
}

pub fn read(bytes: &[u8]) -> Result<Decks, ObjectFileError> {
    if bytes.starts_with(elf::MAGIC) {
        return Ok(Decks { objects: vec![elf::read(bytes).map_err(ObjectFileError::Elf)?], ..Decks::default() });
    }
    let format = deck::format_of(bytes).ok_or_else(|| ObjectFileError::WrongKind(FileKind::describe(bytes)))?;
    (format.read)(bytes)
        .map_err(|error| ObjectFileError::Deck { offset: (format.offset_of)(bytes, error.record), error })
}

//! Object decks of any machine: the one place that chooses a deck format.

use crate::machine::Target;
use crate::object::Object;
use crate::time::Timestamp;
use crate::{h6000, s370};

/// What a file of decks holds.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Decks {
    pub objects: Vec<Object>,
    pub statements: Vec<Statement>,
}

/// A card among the decks that speaks to the linker.
#[derive(Debug, PartialEq, Eq)]
pub struct Statement {
    pub record: usize,
    /// How many of the objects are complete before it.
    pub position: usize,
    pub text: String,
}

/// What goes into a deck besides the object.
#[derive(Clone, Copy, Debug, Default)]
pub struct Punch<'a> {
    /// Cards, in the machine's code, that stand before the deck.
    pub before: &'a [Vec<u8>],
    /// Cards that stand before its last record.
    pub before_end: &'a [Vec<u8>],
    pub timestamp: Option<Timestamp>,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("record {record}: {problem}")]
pub struct ReadError {
    /// Counts from 1 through the whole file.
    pub record: usize,
    pub problem: String,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("the module cannot be put in a deck: {0}")]
pub struct WriteError(pub String);

/// How one machine's decks are recognised, read and written.
pub struct DeckFormat {
    pub target: Target,
    pub recognise: fn(&[u8]) -> bool,
    pub read: fn(&[u8]) -> Result<Decks, ReadError>,
    /// Where in a file the record with this number begins.
    pub offset_of: fn(&[u8], usize) -> usize,
    /// Appends one deck.
    pub write: fn(&Object, &Punch<'_>, &mut Vec<u8>) -> Result<(), WriteError>,
}

pub const OS_DECK: DeckFormat = DeckFormat {
    target: Target::S370,
    recognise: s370::deck::is_deck,
    read: s370::deck::read,
    offset_of: |_, record| record.saturating_sub(1) * s370::deck::RECORD_LENGTH,
    write: s370::deck::write,
};

pub const GCOS_DECK: DeckFormat = DeckFormat {
    target: Target::H6000,
    recognise: h6000::deck::is_deck,
    read: h6000::deck::read,
    offset_of: h6000::deck::offset_of,
    write: h6000::deck::write,
};

const FORMATS: &[DeckFormat] = &[OS_DECK, GCOS_DECK];

/// The format of the deck that `bytes` begin with.
pub fn format_of(bytes: &[u8]) -> Option<&'static DeckFormat> {
    FORMATS.iter().find(|format| (format.recognise)(bytes))
}

//! What items, arrays and tables look like in storage (JOVIAL manual, section VI).

use std::fmt;
use std::rc::Rc;

use indexmap::IndexSet;

use super::Name;
use crate::h6000::{Word, bcd, transmission};

pub const BYTE_BITS: u32 = 6;
/// In bytes.
pub const LONGEST_LITERAL: u32 = 120;
/// The most fraction bits, of either sign, that a number may have.
pub const LARGEST_FRACTION: i32 = 120;
pub const MEMORY_WORDS: u32 = 1 << 18;

/// The names of the values 0, 1, 2 and so on.
pub type Statuses = Rc<IndexSet<Name>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ItemKind {
    Integer,
    Fixed,
    Floating,
    Hollerith,
    Transmission,
    Boolean,
    Status,
}

impl ItemKind {
    pub const ALL: [ItemKind; 7] =
        [Self::Integer, Self::Fixed, Self::Floating, Self::Hollerith, Self::Transmission, Self::Boolean, Self::Status];

    /// The type descriptor.
    pub fn letter(self) -> char {
        ['I', 'A', 'F', 'H', 'T', 'B', 'S'][self as usize]
    }

    /// The code of a blank, for the two kinds of literal.
    pub fn blank(self) -> Option<u8> {
        match self {
            Self::Hollerith => Some(bcd::BLANK),
            Self::Transmission => Some(transmission::BLANK),
            _ => None,
        }
    }

    pub fn is_literal(self) -> bool {
        self.blank().is_some()
    }
}

/// An item description. It is shown as the language writes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Description {
    pub kind: ItemKind,
    /// With the sign, if any.
    pub bits: u32,
    pub is_signed: bool,
    pub fraction: i32,
    pub is_rounded: bool,
    pub statuses: Option<Statuses>,
}

impl Description {
    pub const WORD: Description = Description::signed(Word::BITS);
    pub const FLOATING: Description = Description::unsigned(ItemKind::Floating, Word::BITS);
    pub const BOOLEAN: Description = Description::unsigned(ItemKind::Boolean, 1);

    pub const fn unsigned(kind: ItemKind, bits: u32) -> Self {
        Description { kind, bits, is_signed: false, fraction: 0, is_rounded: false, statuses: None }
    }

    pub const fn signed(bits: u32) -> Self {
        Description { kind: ItemKind::Integer, bits, is_signed: true, fraction: 0, is_rounded: false, statuses: None }
    }

    pub fn fixed(bits: u32, fraction: i32) -> Self {
        Description { kind: ItemKind::Fixed, fraction, ..Description::signed(bits) }
    }

    /// How many words an item has to itself. A number needs a sign bit even if it has no sign.
    pub fn words(&self) -> u32 {
        let needs_sign = !self.is_signed && !self.kind.is_literal() && self.kind != ItemKind::Floating;
        self.bits.saturating_add(needs_sign.into()).div_ceil(Word::BITS)
    }

    pub fn is_double(&self) -> bool {
        !self.kind.is_literal() && self.words() > 1
    }

    /// Whether the size suits the kind.
    pub fn is_valid(&self) -> bool {
        let fits = match self.kind {
            ItemKind::Integer | ItemKind::Fixed | ItemKind::Status => self.words() <= 2,
            ItemKind::Floating => self.bits == Word::BITS,
            ItemKind::Boolean => self.bits == 1,
            _ => self.bits.is_multiple_of(BYTE_BITS) && self.bits <= LONGEST_LITERAL * BYTE_BITS,
        };
        let largest = if self.kind == ItemKind::Fixed { LARGEST_FRACTION } else { 0 };
        fits && self.bits > 0 && (-largest..=largest).contains(&self.fraction)
    }
}

impl fmt::Display for Description {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_signed { 'S' } else { 'U' };
        write!(out, "{}", self.kind.letter())?;
        match self.kind {
            ItemKind::Integer => write!(out, " {} {sign}", self.bits)?,
            ItemKind::Fixed => write!(out, " {} {sign} {}", self.bits, self.fraction)?,
            ItemKind::Hollerith | ItemKind::Transmission => write!(out, " {}", self.bits / BYTE_BITS)?,
            ItemKind::Status => write!(out, " {}", self.bits)?,
            ItemKind::Floating | ItemKind::Boolean => {}
        }
        self.statuses.iter().flat_map(|names| names.iter()).try_for_each(|name| write!(out, " V({name})"))?;
        out.write_str(if self.is_rounded { " R" } else { "" })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    Item(Description),
    /// The first subscript runs fastest.
    Array(Description, Vec<u32>),
    Table(Table),
}

impl Shape {
    /// In words; it saturates.
    pub fn size(&self) -> u32 {
        match self {
            Shape::Item(description) => description.words(),
            Shape::Array(description, dimensions) => {
                dimensions.iter().fold(description.words(), |size, &dimension| size.saturating_mul(dimension))
            }
            Shape::Table(table) => table.entries.saturating_mul(table.entry_words).saturating_add(1),
        }
    }

    /// That of an item, or of an array's elements.
    pub fn description(&self) -> Option<&Description> {
        if let Shape::Item(description) | Shape::Array(description, _) = self { Some(description) } else { None }
    }

    pub fn table(&self) -> Option<&Table> {
        if let Shape::Table(table) = self { Some(table) } else { None }
    }

    pub fn is_valid(&self) -> bool {
        (1..=MEMORY_WORDS).contains(&self.size())
            && self.description().is_none_or(Description::is_valid)
            && self.table().is_none_or(Table::is_valid)
    }
}

/// A table begins with the word that holds its number of entries.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    pub is_rigid: bool,
    pub entries: u32,
    pub is_serial: bool,
    pub packing: Packing,
    pub entry_words: u32,
    pub items: Vec<TableItem>,
    /// Each subordinate overlay, as lists of positions in `items`. A LIKE table is laid out by them again.
    pub overlays: Vec<Vec<Vec<usize>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packing {
    /// Each item is right-justified in words of its own.
    Unpacked,
    Dense,
    /// The program gives each item's word and bit.
    Specified,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TableItem {
    pub name: Name,
    pub description: Description,
    pub word: u32,
    /// Counted from the left of that word.
    pub bit: u32,
    pub beads: Option<Beads>,
}

/// How a STRING repeats within an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Beads {
    /// From one word that has beads to the next.
    pub interval: u32,
    pub per_word: u32,
}

impl Table {
    /// From an entry's word to the same word of the next entry.
    pub fn entry_stride(&self) -> u32 {
        if self.is_serial { self.entry_words } else { 1 }
    }

    /// From an entry's word to its next word.
    pub fn word_stride(&self) -> u32 {
        if self.is_serial { 1 } else { self.entries }
    }

    /// Whether an item, or the first word of a string's beads, lies within the entry.
    pub fn holds(&self, item: &TableItem) -> bool {
        let Beads { interval, per_word } = item.beads.unwrap_or(Beads { interval: 1, per_word: 1 });
        let end = u64::from(item.bit) + u64::from(item.description.bits) * u64::from(per_word);
        item.bit < Word::BITS
            && (1..=MEMORY_WORDS).contains(&interval)
            && (per_word == 1 || per_word > 1 && end <= Word::BITS.into())
            && u64::from(item.word) + end.div_ceil(Word::BITS.into()) <= self.entry_words.into()
    }

    fn is_valid(&self) -> bool {
        (1..MEMORY_WORDS).contains(&self.entries)
            && self.entry_words > 0
            && self.items.iter().all(|item| item.description.is_valid() && self.holds(item))
            && self.overlays.iter().flatten().flatten().all(|&item| item < self.items.len())
    }
}

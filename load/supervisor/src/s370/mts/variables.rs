//! What compiled GOM says about its variables: mode words, and tables of names.

use ferrite_formats::ebcdic;
use ferrite_formats::mts::{ENTRY_LENGTH, NAME_LENGTH};

use super::{ADDRESS_MASK, Supervisor};
use crate::ioh::{Item, Mode};

/// A mode's number is its low byte, and above that stands the length of a string.
#[derive(Clone, Copy)]
pub struct ModeWord(pub u32);

impl ModeWord {
    pub fn mode(self) -> Mode {
        match (self.0 & 0xFF, self.0 >> 8 & 0xFFFF) {
            (0, _) => Mode::Float(4),
            (5, 0) => Mode::Character,
            (5, length) => Mode::Text(length),
            (6, _) => Mode::Integer(2),
            (7, _) => Mode::Integer(1),
            (8, _) => Mode::Integer(8),
            (9, most) => Mode::Varying(most),
            (10, _) => Mode::Float(8),
            _ => Mode::Integer(4),
        }
    }

    pub fn is_boolean(self) -> bool {
        self.0 == 2
    }

    pub fn is_address(self) -> bool {
        matches!(self.0, 3 | 4 | 11)
    }
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub address: u32,
    pub mode: ModeWord,
    pub elements: u32,
    /// 0 if it has none.
    pub dimension_vector: u32,
}

impl Variable {
    pub fn first(self) -> Item {
        Item { address: self.address, mode: self.mode.mode() }
    }
}

impl Supervisor<'_> {
    /// A table is a count, and then entries in the EBCDIC order of their names.
    pub(super) fn variable_in(&self, table: u32, name: &str) -> Option<Variable> {
        let wanted = ebcdic::encode(&format!("{name:0$}", NAME_LENGTH as usize)).ok()?;
        let (mut low, mut high) = (0, self.word(table).ok().filter(|_| table != 0)?.min(ADDRESS_MASK / ENTRY_LENGTH));
        while low < high {
            let middle = low.midpoint(high);
            let entry = table + 4 + middle * ENTRY_LENGTH;
            let word = |index: u32| self.word(entry + 4 * index).ok().map(|word| word & ADDRESS_MASK);
            match self.bytes(entry + ENTRY_LENGTH - NAME_LENGTH, NAME_LENGTH).ok()?.cmp(&wanted) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Greater => high = middle,
                std::cmp::Ordering::Equal => {
                    let mode = ModeWord(word(1)?);
                    return Some(Variable { address: word(0)?, mode, elements: word(2)?, dimension_vector: word(3)? });
                }
            }
        }
        None
    }
}

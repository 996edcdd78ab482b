//! GCOS object decks: `$ OBJECT`, preface cards, text cards and `$ DKEND`.
//!
//! In a host file a `$` card is a line of ASCII, and a binary card is its 80 columns of 12 rows as 120 bytes.
//! A section that can lie only at address 0, being aligned to the whole address space, is an absolute deck.

mod base64;
mod card;
mod numbering;
mod read;
mod write;

pub use numbering::{Base, Numbering};
pub use read::{offset_of, read};
pub use write::{write, write_control_cards};

use super::Word;
use crate::machine::H6000;

const ABSOLUTE_ALIGNMENT: u32 = H6000.address_space() as u32;
const SYMBOLS_A_CARD: usize = 10;
/// Where the symbols of a preface card begin, and the data of a text card, counting words from 0.
const FIRST_SYMBOL: usize = 3;
const FIRST_ABSOLUTE_WORD: usize = 2;
const FIRST_RELOCATABLE_WORD: usize = 5;
/// In the third word of a preface card.
const AT_MULTIPLE_OF_EIGHT: u32 = 0o400_000;

/// Opens a card of facts. Those of a deck stand before its `$ OBJECT`.
pub const FACT_CARD: &str = "$      COMMENT .FE. ";
/// Follows [`FACT_CARD`] on a card of debug information, and is followed by this many bytes in base 64.
const DEBUG_CARD: (&str, usize) = ("=", 36);

/// The kind of a preface entry.
mod kind {
    pub const PRIMARY: u32 = 0;
    pub const SECONDARY: u32 = 1;
    pub const SYMREF: u32 = 5;
    pub const COMMON: u32 = 6;
}

/// A word of text at its place: in the program for `block` 0, and otherwise in the labelled common of that number.
#[derive(Clone, Copy)]
struct Loaded {
    block: u32,
    address: u32,
    word: Word,
    bases: [Base; 2],
}

/// Puts words in order of place, and keeps the last for each.
fn keep_last(words: &mut Vec<Loaded>) {
    words.sort_by_key(|word| (word.block, word.address));
    words.dedup_by(|later, kept| {
        let is_same_place = (later.block, later.address) == (kept.block, kept.address);
        if is_same_place {
            *kept = *later;
        }
        is_same_place
    });
}

fn follows(one: &Loaded, next: &Loaded) -> bool {
    (one.block, one.address + 1) == (next.block, next.address)
}

/// Whether a file begins with `$` cards that lead to `$ OBJECT`, or holds nothing but cards for the loader.
pub fn is_deck(bytes: &[u8]) -> bool {
    let mut is_for_loader = !bytes.is_empty();
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        match line.strip_prefix(b"$").and_then(|text| text.trim_ascii().split(u8::is_ascii_whitespace).next()) {
            None => return false,
            Some(b"OBJECT") => return true,
            Some(word) => is_for_loader &= word == b"LINK" || word == b"ENTRY",
        }
    }
    is_for_loader
}

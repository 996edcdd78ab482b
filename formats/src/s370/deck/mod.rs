//! OS object decks: 80-byte ESD, TXT, RLD and END records, packed as Assembler XF packs them.

mod read;
mod write;

use std::ops::Range;

pub use read::read;
pub use write::write;

use crate::ebcdic;

pub const RECORD_LENGTH: usize = 80;
/// The first byte of every object record. Any other card is a statement for the linkage editor.
const OBJECT_RECORD: u8 = 0x02;

const KIND: Range<usize> = 1..4;
const ADDRESS: Range<usize> = 5..8;
const COUNT: Range<usize> = 10..12;
const ESDID: Range<usize> = 14..16;
const DATA: Range<usize> = 16..72;
const DATA_LENGTH: usize = DATA.end - DATA.start;
const END_NAME: Range<usize> = 16..24;
const END_LENGTH: Range<usize> = 28..32;
const END_TRANSLATOR: Range<usize> = 32..52;
const SEQUENCE: Range<usize> = 72..80;

/// Columns that an assembler's SYM record leaves blank. Ours have [`FACTS`] or [`DEBUG`] there.
const SYM_OWNER: Range<usize> = 4..7;
const FACTS: [u8; 3] = record_kind(b"FER");
const DEBUG: [u8; 3] = record_kind(b"FED");
/// Ends each card of facts within the data of SYM records.
const FACT_END: u8 = b'\n';

const NAME_LENGTH: usize = 8;
const ESD_ITEM_LENGTH: usize = 16;
const ESD_ITEMS_A_RECORD: usize = 3;

const ESD: [u8; 3] = record_kind(b"ESD");
const TXT: [u8; 3] = record_kind(b"TXT");
const RLD: [u8; 3] = record_kind(b"RLD");
const SYM: [u8; 3] = record_kind(b"SYM");
const END: [u8; 3] = record_kind(b"END");

const fn record_kind(name: &[u8; 3]) -> [u8; 3] {
    [ebcdic::from_latin1(name[0]), ebcdic::from_latin1(name[1]), ebcdic::from_latin1(name[2])]
}

/// The type byte of an ESD item.
mod esd_type {
    pub const SECTION: u8 = 0x00;
    pub const ENTRY: u8 = 0x01;
    pub const EXTERNAL: u8 = 0x02;
    pub const PRIVATE_CODE: u8 = 0x04;
    pub const COMMON: u8 = 0x05;
    pub const PSEUDO_REGISTER: u8 = 0x06;
    pub const WEAK_EXTERNAL: u8 = 0x0A;
}

/// The flag byte of a section's ESD item. Assembler XF leaves it blank.
mod mode_flag {
    use crate::object::{AddressingMode, Modes};

    const RESIDES_ANYWHERE: u8 = 0x04;
    const ADDRESSING: [AddressingMode; 4] =
        [AddressingMode::Bits24, AddressingMode::Bits24, AddressingMode::Bits31, AddressingMode::Any];

    pub fn encode(modes: Modes) -> u8 {
        let addressing = ADDRESSING.iter().rposition(|&mode| mode == modes.addressing).unwrap_or(0);
        addressing as u8 | if modes.resides_anywhere { RESIDES_ANYWHERE } else { 0 }
    }

    pub fn decode(flag: u8) -> Option<Modes> {
        let addressing = ADDRESSING[usize::from(flag & 3)];
        (flag & 7 != 0).then_some(Modes { addressing, resides_anywhere: flag & RESIDES_ANYWHERE != 0 })
    }
}

/// The flag byte of an RLD item: `TTTTLLSC`.
mod rld_flag {
    pub const TYPE: u8 = 0xF0;
    pub const A_TYPE: u8 = 0x00;
    pub const V_TYPE: u8 = 0x10;
    pub const Q_TYPE: u8 = 0x20;
    pub const CXD: u8 = 0x30;
    pub const LENGTH_SHIFT: u8 = 2;
    pub const SUBTRACT: u8 = 0x02;
    /// The next item has the same two ESDIDs, and omits them.
    pub const CONTINUED: u8 = 0x01;
}

/// Whether a file begins, perhaps after some statements, with an object record.
pub fn is_deck(bytes: &[u8]) -> bool {
    let is_statement = |card: &&[u8]| card.len() == RECORD_LENGTH && card[0] >= ebcdic::BLANK;
    match bytes.chunks(RECORD_LENGTH).find(|card| !is_statement(card)) {
        Some([OBJECT_RECORD, kind @ ..]) => [ESD, TXT, RLD, SYM, END].iter().any(|known| kind.starts_with(known)),
        _ => false,
    }
}

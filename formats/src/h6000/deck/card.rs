//! One binary card: 24 words with a control word and a checksum, then a label.

use crate::h6000::{Word, bcd};

pub const WORDS: usize = 24;
pub const BYTES: usize = 120;
const CHECKSUM: usize = 1;
/// Bits 9-11 of a control word: the 7 and 9 punches that mark a card as binary.
const BINARY_MARK: u64 = 5;
const FIRST_CODES: usize = 2;
const CODES_A_WORD: usize = 7;

/// The type in a control word.
pub mod card_type {
    pub const TRANSFER: u32 = 0;
    pub const ABSOLUTE: u32 = 1;
    pub const RELOCATABLE: u32 = 2;
    /// As `RELOCATABLE`, for labelled common 64 to 127.
    pub const RELOCATABLE_HIGH: u32 = 3;
    pub const PREFACE: u32 = 4;
}

#[derive(Clone, Copy)]
pub struct Control {
    pub card_type: u32,
    pub v: u32,
    pub count: usize,
    pub address: u32,
}

impl Control {
    pub fn word(self) -> Word {
        Word::from_halves(
            self.card_type << 15 | self.v << 9 | (BINARY_MARK as u32) << 6 | self.count as u32,
            self.address,
        )
    }

    pub fn of(word: Word) -> Option<Control> {
        let field = |start, width| word.field(start, width) as u32;
        let control =
            Control { card_type: field(0, 3), v: field(3, 6), count: field(12, 6) as usize, address: word.lower() };
        (word.field(9, 3) == BINARY_MARK).then_some(control)
    }
}

#[derive(Default)]
pub struct Card(pub [Word; WORDS]);

impl Card {
    pub fn new(control: Control) -> Self {
        let mut card = Card::default();
        card.0[0] = control.word();
        card
    }

    pub fn read(bytes: &[u8; BYTES]) -> Result<Card, String> {
        let mut card = Card::default();
        for (pair, bytes) in card.0.chunks_exact_mut(2).zip(bytes.chunks_exact(9)) {
            let bits = bytes.iter().fold(0, |bits, &byte| bits << 8 | u128::from(byte));
            pair.copy_from_slice(&[Word::new((bits >> 36) as u64), Word::new(bits as u64)]);
        }
        match (card.0[CHECKSUM], card.checksum()) {
            (punched, sum) if punched == sum => Ok(card),
            (punched, sum) => Err(format!("the card's checksum is {punched}, but its words add up to {sum}")),
        }
    }

    /// `label` is the eight letters, digits and blanks of columns 73-80.
    pub fn write(mut self, label: &str, output: &mut Vec<u8>) {
        self.0[CHECKSUM] = self.checksum();
        for pair in self.0.chunks_exact(2) {
            output.extend(&(u128::from(pair[0].bits()) << 36 | u128::from(pair[1].bits())).to_be_bytes()[7..]);
        }
        output.extend(&label.chars().fold(0, |bits, character| bits << 12 | punches(character)).to_be_bytes()[4..]);
    }

    /// The relocation code of the card's data word number `index`: two bits for each half.
    pub fn code(&self, index: usize) -> [u8; 2] {
        let code = self.0[FIRST_CODES + index / CODES_A_WORD].field(code_start(index), 5) as u8;
        [code >> 2 & 3, code & 3]
    }

    pub fn set_code(&mut self, index: usize, [upper, lower]: [u8; 2]) {
        let word = &mut self.0[FIRST_CODES + index / CODES_A_WORD];
        *word = word.with_field(code_start(index), 5, (upper << 2 | lower).into());
    }

    /// Each carry is added in with the next word.
    fn checksum(&self) -> Word {
        let others = self.0[..CHECKSUM].iter().chain(&self.0[CHECKSUM + 1..]);
        Word::new(others.fold(0, |sum, word| Word::new(sum).bits() + (sum >> Word::BITS) + word.bits()))
    }
}

fn code_start(index: usize) -> u32 {
    (index % CODES_A_WORD * 5) as u32
}

/// A letter or digit in Hollerith code, with the rows 12, 11, 0, 1 ... 9 from the left.
fn punches(character: char) -> u128 {
    let code = bcd::from_char(character).filter(|_| character.is_ascii_alphanumeric());
    code.map_or(0, |code| [0, 0o4000, 0o2000, 0o1000][usize::from(code >> 4)] | 0o1000 >> (code & 0o17))
}

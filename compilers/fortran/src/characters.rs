//! The character set of the object program, and how it lies in words.

use ferrite_formats::debug::CharacterCode;
use ferrite_formats::ebcdic;
use ferrite_formats::h6000::{Word, ascii, bcd};
use ferrite_formats::machine::Target;
use ferrite_formats::source::FOREIGN;
use ferrite_ir::Content;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CharacterSet {
    Bcd,
    Ascii,
    /// Without the ASCII option, small letters fold as they do in BCD, so that both machines print the same.
    Ebcdic {
        folds: bool,
    },
}

impl CharacterSet {
    pub fn new(target: Target, ascii: bool) -> Self {
        match target {
            Target::S370 => CharacterSet::Ebcdic { folds: !ascii },
            Target::H6000 if ascii => CharacterSet::Ascii,
            Target::H6000 => CharacterSet::Bcd,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            CharacterSet::Bcd => "BCD",
            CharacterSet::Ascii => "ASCII",
            CharacterSet::Ebcdic { .. } => "EBCDIC",
        }
    }

    pub fn described(self) -> CharacterCode {
        match self {
            CharacterSet::Bcd => CharacterCode::Bcd,
            CharacterSet::Ascii => CharacterCode::Ascii,
            CharacterSet::Ebcdic { .. } => CharacterCode::Ebcdic,
        }
    }

    pub fn per_word(self) -> u32 {
        if self == CharacterSet::Bcd { 6 } else { 4 }
    }

    pub fn bits(self) -> u32 {
        self.described().bits()
    }

    /// The most characters in one datum.
    pub fn longest(self) -> u32 {
        if matches!(self, CharacterSet::Bcd | CharacterSet::Ebcdic { folds: true }) { 511 } else { 500 }
    }

    pub fn words_for(self, characters: usize) -> u32 {
        characters.div_ceil(self.per_word() as usize) as u32
    }

    pub fn code(self, character: u8) -> Option<u8> {
        match self {
            _ if character == FOREIGN => None,
            CharacterSet::Bcd => bcd::from_char(character.into()),
            CharacterSet::Ascii => character.is_ascii().then_some(character),
            CharacterSet::Ebcdic { folds } => {
                Some(ebcdic::from_latin1(if folds { character.to_ascii_uppercase() } else { character }))
            }
        }
    }

    /// The codes of text that the set can hold, with blanks after it for ever.
    pub fn codes(self, text: &[u8]) -> impl Iterator<Item = u64> {
        text.iter()
            .chain(std::iter::repeat(&b' '))
            .map(move |&character| self.code(character).unwrap_or_default().into())
    }

    /// The first word of the text.
    pub fn word(self, text: &[u8]) -> u64 {
        self.codes(text).take(self.per_word() as usize).fold(0, |word, code| word << self.bits() | code)
    }

    /// The text, cut or filled to so many words.
    pub fn content(self, text: &[u8], words: u32) -> Content {
        let (words, per_word) = (words as usize, self.per_word() as usize);
        Content::Units(match self {
            CharacterSet::Ebcdic { .. } => self.codes(text).take(words * per_word).collect(),
            _ => (0..words).map(|index| self.word(text.get(index * per_word..).unwrap_or_default())).collect(),
        })
    }

    /// The characters in the address units of a constant.
    pub fn text_of(self, units: &[u64]) -> String {
        let words = || units.iter().map(|&unit| Word::new(unit)).collect::<Vec<_>>();
        match self {
            CharacterSet::Bcd => bcd::decode(&words()),
            CharacterSet::Ascii => ascii::decode(&words()),
            CharacterSet::Ebcdic { .. } => {
                units.iter().map(|&unit| char::from(ebcdic::to_latin1(unit as u8))).collect()
            }
        }
    }

    /// One address unit of blanks.
    pub fn blank_unit(self) -> u64 {
        if matches!(self, CharacterSet::Ebcdic { .. }) { ebcdic::BLANK.into() } else { self.word(&[]) }
    }
}

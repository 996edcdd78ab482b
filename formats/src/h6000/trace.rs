//! How code compiled with JOVIAL's DEBUG option tells the supervisor what a value is.

use super::Word;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TracedForm {
    /// Two words, with this many fraction bits.
    Fixed(i32),
    Floating,
    Boolean,
    /// So many characters, at the right end of their words.
    Hollerith(u32),
    Transmission(u32),
    /// So many words.
    Octal(u32),
}

impl TracedForm {
    /// The detail is in the upper half, and the kind in the lower.
    pub fn word(self) -> Word {
        match self {
            TracedForm::Fixed(fraction) => Word::from_halves(fraction as u32, 0),
            TracedForm::Floating => Word::from_halves(0, 1),
            TracedForm::Boolean => Word::from_halves(0, 2),
            TracedForm::Hollerith(bytes) => Word::from_halves(bytes, 3),
            TracedForm::Transmission(bytes) => Word::from_halves(bytes, 4),
            TracedForm::Octal(words) => Word::from_halves(words, 5),
        }
    }

    pub fn from_word(word: Word) -> Option<Self> {
        use TracedForm::*;
        let (count, fraction) = (word.upper(), i32::from(word.upper() as i8));
        [Fixed(fraction), Floating, Boolean, Hollerith(count), Transmission(count), Octal(count)]
            .get(word.lower() as usize)
            .copied()
    }
}

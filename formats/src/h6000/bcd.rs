//! The six-bit BCD character set, six characters to a word.

use super::Word;
use crate::time::Timestamp;

pub const BLANK: u8 = 0o20;
pub const PER_WORD: usize = 6;

/// By code. `^` and `_` stand for the upward and the leftward arrow.
const CHARACTERS: &[u8; 64] = b"0123456789[#@:>? ABCDEFGHI&.](<\\^JKLMNOPQR-$*);'+/STUVWXYZ_,%=\"!";

const CODES: [Option<u8>; 128] = {
    let mut codes = [None; 128];
    let mut code = 0;
    while code < CHARACTERS.len() {
        codes[CHARACTERS[code] as usize] = Some(code as u8);
        code += 1;
    }
    codes
};

/// The code of a character, if the set has it. A small letter counts as its capital.
#[inline]
pub fn from_char(character: char) -> Option<u8> {
    let character = match character {
        '↑' => '^',
        '←' => '_',
        other => other.to_ascii_uppercase(),
    };
    *CODES.get(character as usize)?
}

/// The character for the low six bits of `code`.
#[inline]
pub fn to_char(code: u8) -> char {
    CHARACTERS[usize::from(code & 0o77)].into()
}

/// Text in words, filled up with blanks; or the first character that the set lacks.
pub fn encode(text: &str) -> Result<Vec<Word>, char> {
    let codes: Vec<u8> =
        text.chars().map(|character| from_char(character).ok_or(character)).collect::<Result<_, _>>()?;
    Ok(Word::join::<PER_WORD>(&codes, BLANK))
}

/// Up to six characters as one word.
pub fn name(text: &str) -> Option<Word> {
    Some(<[Word; 1]>::try_from(encode(&format!("{text:PER_WORD$}")).ok()?).ok()?[0])
}

/// The date as MMDDYY.
pub fn date(Timestamp { year, month, day, .. }: Timestamp) -> Word {
    name(&format!("{month:02}{day:02}{:02}", year % 100)).unwrap_or_default()
}

pub fn decode(words: &[Word]) -> String {
    words.iter().flat_map(|word| word.split::<PER_WORD>()).map(|code| to_char(code as u8)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_packed_from_the_left() {
        assert_eq!(encode("Az0.$=/"), Ok(vec![Word::new(0o217_100_335_375), Word::new(0o612_020_202_020)]));
        assert_eq!(decode(&[Word::new(0o217_100_335_375)]), "AZ0.$=");
        assert_eq!(encode("A{"), Err('{'));
    }

    #[test]
    fn every_code_has_its_own_character() {
        assert!((0..64).all(|code| from_char(to_char(code)) == Some(code)));
    }
}

//! ASCII in nine-bit bytes, four to a word.

use super::Word;

pub const PER_WORD: usize = 4;

/// Text in words, filled up with blanks; or the first character that is not ASCII.
pub fn encode(text: &str) -> Result<Vec<Word>, char> {
    match text.chars().find(|character| !character.is_ascii()) {
        Some(character) => Err(character),
        None => Ok(Word::join::<PER_WORD>(text.as_bytes(), b' ')),
    }
}

/// The two high bits of each byte are ignored.
pub fn decode(words: &[Word]) -> String {
    words.iter().flat_map(|word| word.split::<PER_WORD>()).map(|code| char::from(code as u8 & 0x7F)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_packed_from_the_left() {
        assert_eq!(encode("aB1"), Ok(vec![Word::new(0o141_102_061_040)]));
        assert_eq!(decode(&[Word::new(0o141_102_061_040)]), "aB1 ");
        assert_eq!(encode("é"), Err('é'));
    }
}

//! JOVIAL's transmission code: six bits a character, with the letters in one run (JOVIAL manual, appendix C).

pub const BLANK: u8 = 0o05;

/// By code. The manual prints `]` and `=` twice; the first of each is the one that is encoded.
const CHARACTERS: &str = "%^↓[] ABCDEFGHIJKLMNOPQRSTUVWXYZ)-+<=>≤$*(≥:]∧,≠0123456789';/.→=";

/// The code of a character, if the set has it. A small letter counts as its capital.
pub fn from_char(character: char) -> Option<u8> {
    let character = if character == '↑' { '^' } else { character.to_ascii_uppercase() };
    CHARACTERS.chars().position(|known| known == character).map(|code| code as u8)
}

/// The character for the low six bits of `code`.
pub fn to_char(code: u8) -> char {
    CHARACTERS.chars().nth(usize::from(code & 0o77)).unwrap_or(' ')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_signs_of_the_language_have_the_codes_of_appendix_c() {
        let codes = " AZ)$*(,09/.".chars().map(from_char);
        assert!(codes.eq([0o05, 0o06, 0o37, 0o40, 0o47, 0o50, 0o51, 0o56, 0o60, 0o71, 0o74, 0o75].map(Some)));
        assert_eq!((CHARACTERS.chars().count(), to_char(0o30)), (64, 'S'));
    }
}

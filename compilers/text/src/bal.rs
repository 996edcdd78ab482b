//! The spelling of BAL terms and constants.

use ferrite_formats::ebcdic;
use ferrite_formats::number;

/// `C'...'` for EBCDIC bytes that are all ASCII graphics or blanks, else `X'...'`.
pub fn characters(codes: &[u8]) -> String {
    let text = ebcdic::decode(codes);
    if text.chars().all(|character| matches!(character, ' '..='~')) {
        format!("C{}", quoted(&text))
    } else {
        hexadecimal(codes)
    }
}

pub fn hexadecimal(bytes: &[u8]) -> String {
    format!("X'{}'", number::hexadecimal(bytes))
}

/// Text between apostrophes, with those inside and any ampersands doubled.
pub fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''").replace('&', "&&"))
}

/// `TERM`, `TERM+4` or `TERM-4`. The offset wraps as addresses do, since a wild subscript could overflow the assembler's sum.
pub fn offset_from(term: &str, offset: i64) -> String {
    let offset = offset % (1 << 24);
    if offset == 0 { term.to_owned() } else { format!("{term}{offset:+}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_shown_as_text_where_that_is_safe() {
        assert_eq!(characters(&ebcdic::encode("R&D's").unwrap()), "C'R&&D''s'");
        assert_eq!(characters(&[0xC1, 0x25]), "X'C125'");
    }
}

//! Lines of printable ASCII on cards, as the linker's facts and the declarations of debug information use them.

use std::fmt::{self, Write};

/// Hands over the cards of a line, and leaves it empty. Each further card begins with `+`, and none ends in a blank.
pub fn cut(line: &mut String, width: usize, punch: &mut impl FnMut(&str)) {
    let mut rest = line.as_str();
    let mut card = String::new();
    while !rest.is_empty() {
        let room = rest.floor_char_boundary(width - card.len());
        let piece = Some(rest[..room].trim_end()).filter(|piece| !piece.is_empty()).unwrap_or(&rest[..room]);
        rest = &rest[piece.len()..];
        if card.is_empty() {
            punch(piece);
        } else {
            card.push_str(piece);
            punch(&card);
        }
        if !rest.is_empty() {
            card.replace_range(.., "+");
        }
    }
    line.clear();
}

/// Shows a blank, `%` and each byte beyond ASCII as `%` and two hexadecimal digits.
pub struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.bytes().try_for_each(|byte| match byte {
            b'!'..=b'~' if byte != b'%' => out.write_char(byte.into()),
            _ => write!(out, "%{byte:02X}"),
        })
    }
}

pub(crate) fn unescaped(word: &str) -> Option<String> {
    let mut pieces = word.split('%');
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        let (digits, rest) = piece.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(digits, 16).ok()?);
        bytes.extend_from_slice(rest.as_bytes());
    }
    String::from_utf8(bytes).ok()
}

//! The free form of values, which list-directed and data-directed transmission share.

use ferrite_formats::madi::ModeCode;
use ferrite_formats::number::hexadecimal;
use ferrite_formats::source::text_of;
use ferrite_s370::Storage;

use super::walk::Leaf;
use crate::ioh::{Fault, Value, parse_hexadecimal, parse_number};
use crate::numbers::Number;

/// The significant digits that every short and every long number has.
const SHORT_DIGITS: usize = 6;
const LONG_DIGITS: usize = 15;
/// A number with this many digits before its point is written without an exponent.
const PLAIN_RANGE: std::ops::RangeInclusive<i32> = -4..=15;

#[derive(Clone, PartialEq, Eq)]
pub enum Token {
    Word(String),
    Quoted(Vec<u8>),
    Hexadecimal(String),
    Mark(u8),
}

impl Token {
    pub fn shown(&self) -> String {
        match self {
            Token::Word(word) => word.clone(),
            Token::Quoted(text) => format!("\"{}\"", text_of(text)),
            Token::Hexadecimal(digits) => format!("\"{digits}\"X"),
            Token::Mark(mark) => char::from(*mark).to_string(),
        }
    }
}

/// Takes the next token off the text. Each of `marks` is one by itself.
pub fn take_token(text: &mut &[u8], marks: &[u8]) -> Result<Option<Token>, Fault> {
    *text = text.trim_ascii_start();
    let Some((&first, mut rest)) = text.split_first() else { return Ok(None) };
    if first != b'"' {
        let length = text.iter().take_while(|column| !column.is_ascii_whitespace() && !marks.contains(column)).count();
        let token = if length == 0 { Token::Mark(first) } else { Token::Word(text_of(&text[..length])) };
        *text = &text[length.max(1)..];
        return Ok(Some(token));
    }
    let mut quoted = Vec::new();
    loop {
        rest = match rest {
            [] => return Err(Fault::Data("a string lacks its closing quote".into())),
            [b'"', b'"', after @ ..] => {
                quoted.push(b'"');
                after
            }
            [b'"', b'X', after @ ..] => {
                *text = after;
                return Ok(Some(Token::Hexadecimal(text_of(&quoted))));
            }
            [b'"', after @ ..] => {
                *text = after;
                return Ok(Some(Token::Quoted(quoted)));
            }
            [column, after @ ..] => {
                quoted.push(*column);
                after
            }
        };
    }
}

/// Converts a constant to the leaf's mode.
pub fn assign(leaf: Leaf, constant: &Token, storage: &mut Storage) -> Result<(), Fault> {
    let item = leaf.item()?;
    let unfit = |wanted: &str| Fault::Data(format!("`{}` is not {wanted}", constant.shown()));
    let bytes = |digits: &str, size: u32| {
        parse_hexadecimal(digits, size as usize).ok_or_else(|| unfit(&format!("{size} bytes in hexadecimal")))
    };
    match (leaf.code, constant) {
        (_, Token::Quoted(text)) if leaf.is_string() => leaf.set_text(storage, text.clone()),
        (_, Token::Word(word)) if leaf.is_string() => {
            let is_null = matches!(word.as_str(), "'NULLC'" | "'NULLVC'");
            leaf.set_text(storage, word.chars().filter(|_| !is_null).map(|column| column as u8).collect())
        }
        (_, _) if leaf.is_string() => Err(unfit("a string")),
        (ModeCode::Boolean, Token::Word(word)) => match word.trim_matches('\'') {
            "TRUE" => item.set_bytes(storage, &[0xFF]),
            "FALSE" => item.set_bytes(storage, &[0]),
            _ => Err(unfit("'TRUE' or 'FALSE'")),
        },
        (ModeCode::Boolean, _) => Err(unfit("'TRUE' or 'FALSE'")),
        (ModeCode::Pointer | ModeCode::EntryName, Token::Word(digits) | Token::Hexadecimal(digits)) => {
            item.set_bytes(storage, &bytes(digits, item.mode.size())?)
        }
        (_, Token::Hexadecimal(digits)) => {
            let word = bytes(digits, 4)?.into_iter().fold(0, |word, byte| word << 8 | u32::from(byte));
            item.set_value(storage, Value::Integer(word.cast_signed().into()))
        }
        (_, Token::Word(word)) => item.set_value(storage, parse_number(word, 0).ok_or_else(|| unfit("a number"))?),
        _ => Err(unfit("a number")),
    }
}

pub fn show(leaf: Leaf, has_quotes: bool, storage: &Storage) -> Result<Vec<u8>, Fault> {
    let item = leaf.item()?;
    if leaf.is_string() {
        let text = item.text(storage, None)?;
        let doubled = text.iter().flat_map(|&column| std::iter::repeat_n(column, 1 + usize::from(column == b'"')));
        return Ok(if has_quotes { [b'"'].into_iter().chain(doubled).chain([b'"']).collect() } else { text });
    }
    let text = match (leaf.code, item.value(storage)?) {
        (ModeCode::Pointer | ModeCode::EntryName, _) => hexadecimal(item.bytes(storage, None)?),
        (ModeCode::Boolean, value) => if value == Value::Integer(0) { "'FALSE'" } else { "'TRUE'" }.to_owned(),
        (_, Value::Integer(integer)) => integer.to_string(),
        (_, Value::Real(number)) => floating(number, if leaf.length == 4 { SHORT_DIGITS } else { LONG_DIGITS }),
    };
    Ok(text.into_bytes())
}

/// Such as `16.0`, `-0.3` or `1.5E+20`.
fn floating(number: Number, significant: usize) -> String {
    if number.is_zero() {
        return "0.0".to_owned();
    }
    let rounded = |count: usize| {
        let mut digits = Vec::new();
        let whole = number.significant_digits(count, &mut digits);
        (whole, text_of(&digits))
    };
    let (whole, digits) = match rounded(significant) {
        (whole, _) if whole > significant as i32 && PLAIN_RANGE.contains(&whole) => rounded(whole as usize),
        first => first,
    };
    let (digits, point, exponent) = match whole {
        _ if !PLAIN_RANGE.contains(&whole) => (digits, 1, format!("E{:+03}", whole - 1)),
        ..=0 => ("0".repeat(1 + whole.unsigned_abs() as usize) + &digits, 1, String::new()),
        _ => (format!("{digits:0<0$}", whole as usize), whole as usize, String::new()),
    };
    let sign = if number.is_negative() { "-" } else { "" };
    format!("{sign}{}.{:0<1}{exponent}", &digits[..point], digits[point..].trim_end_matches('0'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_floating_number_always_has_a_point_and_no_trailing_zeros() {
        let shown = |text| floating(parse_number(text, 0).unwrap().real(), SHORT_DIGITS);
        assert_eq!(
            ["16", "-.3", "3.1999998", ".00125", "16777216", "9.9999996", "15E19", "-2E-9", "0"].map(shown),
            ["16.0", "-0.3", "3.2", "0.00125", "16777216.0", "10.0", "1.5E+20", "-2.0E-09", "0.0"]
        );
    }
}

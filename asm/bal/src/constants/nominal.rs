//! The bytes of nominal values that are written between quotes.

use ferrite_asm_core::{Fault, Outcome};
use ferrite_formats::ebcdic;
use ferrite_formats::number::{DecimalLiteral, LiteralError, Rounding};
use ferrite_formats::source::text_of;

use super::Kind;
use crate::{codes, lexical};

const MOST_DECIMAL_DIGITS: usize = 31;

/// In bytes; 1 for DS without a value.
pub fn implied_length(kind: Kind, value: &[u8]) -> u32 {
    let digits = || value.iter().filter(|byte| byte.is_ascii_hexdigit()).count();
    let length = match kind {
        Kind::Hexadecimal => digits().div_ceil(2),
        Kind::Binary => digits().div_ceil(8),
        Kind::Packed => digits() / 2 + 1,
        Kind::Zoned => digits(),
        _ => lexical::characters(value).count(),
    };
    length.max(1) as u32
}

/// Fills `field` from the left, padding with blanks or cutting on the right.
pub fn characters(value: &[u8], field: &mut [u8]) -> Outcome<()> {
    field.fill(ebcdic::BLANK);
    for (byte, character) in field.iter_mut().zip(lexical::characters(value)) {
        *byte = lexical::to_ebcdic(character)?;
    }
    Ok(())
}

/// Fills a zeroed `field` from the right with digits of 1 or 4 bits, cutting on the left.
pub fn digits(value: &[u8], digit_bits: usize, field: &mut [u8]) -> Outcome<()> {
    let mut digits = value.iter().rev().filter(|&&byte| byte != b' ').peekable();
    let name = if digit_bits == 1 { "binary" } else { "hexadecimal" };
    digits.peek().ok_or_else(|| malformed(value, name))?;
    for (bit, &digit) in (0..).step_by(digit_bits).zip(digits) {
        let digit = char::from(digit).to_digit(1 << digit_bits).ok_or_else(|| malformed(value, name))?;
        if let Some(index) = field.len().checked_sub(bit / 8 + 1) {
            field[index] |= (digit as u8) << (bit % 8);
        }
    }
    Ok(())
}

/// Fills a zeroed `field` with a packed or zoned number. Returns whether all its digits fit.
pub fn decimal(value: &[u8], kind: Kind, field: &mut [u8]) -> Outcome<bool> {
    let text = without_blanks(value);
    let sign = if text.starts_with('-') { 0xD } else { 0xC };
    let digits = text.strip_prefix(['+', '-']).unwrap_or(&text).replacen('.', "", 1);
    if !(1..=MOST_DECIMAL_DIGITS).contains(&digits.len()) || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        return Err(malformed(value, "decimal"));
    }
    let mut digits = digits.bytes().rev().map(|digit| digit - b'0');
    let mut next = || digits.next().unwrap_or(0);
    for (position, byte) in field.iter_mut().rev().enumerate() {
        *byte = match (kind, position) {
            (Kind::Zoned, 0) => sign << 4 | next(),
            (Kind::Zoned, _) => 0xF0 | next(),
            (_, 0) => sign | next() << 4,
            _ => next() | next() << 4,
        };
    }
    Ok(digits.all(|digit| digit == 0))
}

/// The integer of an F or H constant, rounded in its last place.
pub fn fixed(value: &[u8], scale: i32, exponent: i32) -> Outcome<i128> {
    let plain = std::str::from_utf8(value).ok().and_then(|text| text.parse::<i64>().ok());
    match plain {
        Some(integer) if scale == 0 && exponent == 0 => Ok(integer.into()),
        _ => literal(value, exponent)?.to_fixed(scale, Rounding::Nearest).map_err(|error| refused(value, error)),
    }
}

pub fn float(value: &[u8], scale: i32, exponent: i32, field: &mut [u8]) -> Outcome<()> {
    let bytes =
        literal(value, exponent)?.to_hex_float(field.len(), scale as u32).map_err(|error| refused(value, error))?;
    field.copy_from_slice(&bytes);
    Ok(())
}

fn literal(value: &[u8], exponent: i32) -> Outcome<DecimalLiteral> {
    let literal: DecimalLiteral = without_blanks(value).parse().map_err(|error| refused(value, error))?;
    Ok(literal.times_power_of_ten(exponent.into()))
}

fn without_blanks(value: &[u8]) -> String {
    text_of(value).replace(' ', "")
}

fn malformed(value: &[u8], base: &str) -> Fault {
    Fault::error(&codes::CONSTANT, format!("`{}` is no {base} value", text_of(value)))
}

fn refused(value: &[u8], error: LiteralError) -> Fault {
    Fault::error(&codes::CONSTANT, format!("`{}`: {error}", text_of(value)))
}

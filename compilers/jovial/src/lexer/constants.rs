//! Numeric, literal, status and octal constants (section II).

use ferrite_formats::compool::{ItemKind, LARGEST_FRACTION, LONGEST_LITERAL};
use ferrite_formats::h6000::float::{Float, Precision};
use ferrite_formats::h6000::{bcd, transmission};
use ferrite_formats::number::{DecimalLiteral, LiteralError, Rounding};
use ferrite_formats::source::Span;

use super::cursor::Cursor;
use crate::codes::{CONSTANT_OVERFLOW, FIELD_TOO_BIG, ILLEGAL_CHARACTER, SYNTAX};
use crate::report::{Fault, Outcome, fail};
use crate::syntax::Constant;

const TWO_WORDS: i128 = 1 << 71;
const MOST_OCTAL_DIGITS: usize = 24;

/// number = digits [`.` digits] [`E` exponent] [`A` fraction bits] | count (`H` | `T`) `(` signs `)`
pub fn number(cursor: &mut Cursor) -> Outcome<Constant> {
    let start = *cursor;
    let mut digits = cursor.take_while(u8::is_ascii_digit);
    if let Some(kind) = literal_opening(cursor) {
        return literal(cursor, kind, digits.parse().unwrap_or(u32::MAX), cursor.span_from(&start));
    }
    let has_point = cursor.accept(b".");
    let places = if has_point { cursor.take_while(u8::is_ascii_digit) } else { String::new() };
    let exponent = suffix(cursor, b"E");
    // The manual's own samples have a blank before the A.
    let mut spaced = *cursor;
    if has_point {
        spaced.skip_blanks();
    }
    let fraction = suffix(&mut spaced, b"A").inspect(|_| *cursor = spaced);
    let span = cursor.span_from(&start);
    if let (false, None, None, Ok(integer @ ..=TWO_WORDS)) = (has_point, exponent, fraction, digits.parse()) {
        return Ok(Constant::Integer(integer));
    }
    digits += &places;
    let overflow = |error: LiteralError| Fault::new(&CONSTANT_OVERFLOW, span, error.to_string());
    let power = i64::from(exponent.unwrap_or(0)) - places.len() as i64;
    let number = DecimalLiteral::new(false, &digits, power).map_err(overflow)?;
    match fraction {
        Some(fraction) if fraction.abs() > LARGEST_FRACTION => Err(overflow(LiteralError::Scale)),
        Some(fraction) => match number.to_fixed(fraction, Rounding::TowardZero).map_err(overflow)? {
            scaled @ ..=TWO_WORDS => Ok(Constant::Fixed { scaled, fraction }),
            _ => Err(overflow(LiteralError::TooLarge)),
        },
        None if !has_point && exponent.is_none() => Err(overflow(LiteralError::TooLarge)),
        None => Ok(Constant::Floating(Float::from_literal(&number, Precision::Single).map_err(overflow)?.to_single())),
    }
}

/// `V(name)` or `O(digits)`, if one comes next.
pub fn lettered(cursor: &mut Cursor) -> Option<Outcome<Constant>> {
    let (start, mut ahead) = (*cursor, *cursor);
    let letter = ahead.take();
    ahead.skip_blanks();
    if !matches!(letter, b'V' | b'O') || !ahead.accept(b"(") || ahead.peek() == b'*' {
        return None;
    }
    let mut text = String::new();
    loop {
        ahead.skip_blanks();
        match ahead.take_while(|&byte| byte.is_ascii_graphic() && !b"$()".contains(&byte)) {
            part if part.is_empty() => break,
            part => text += &part,
        }
    }
    let is_closed = ahead.accept(b")") && !text.is_empty();
    *cursor = ahead;
    let span = cursor.span_from(&start);
    Some(match i128::from_str_radix(&text, 8) {
        _ if !is_closed => fail(&SYNTAX, span, "the constant is empty, or lacks its `)`"),
        _ if letter == b'V' => Ok(Constant::Status(text.into())),
        _ if text.len() > MOST_OCTAL_DIGITS => fail(&CONSTANT_OVERFLOW, span, "more than 24 octal digits"),
        Ok(value) if !text.starts_with(['+', '-']) => Ok(Constant::Octal { value, digits: text.len() as u32 }),
        _ => fail(&SYNTAX, span, "an octal constant has the digits 0 to 7"),
    })
}

/// A letter and a signed integer, if they come next.
fn suffix(cursor: &mut Cursor, letter: &[u8]) -> Option<i32> {
    let mut ahead = *cursor;
    if !ahead.accept(letter) {
        return None;
    }
    let is_negative = !ahead.accept(b"+") && ahead.accept(b"-");
    let digits = Some(ahead.take_while(u8::is_ascii_digit)).filter(|digits| !digits.is_empty())?;
    *cursor = ahead;
    let magnitude = digits.parse().unwrap_or(i32::MAX);
    Some(if is_negative { -magnitude } else { magnitude })
}

fn literal_opening(cursor: &mut Cursor) -> Option<ItemKind> {
    let kind = match cursor.peek() {
        b'H' => ItemKind::Hollerith,
        b'T' => ItemKind::Transmission,
        _ => return None,
    };
    let mut ahead = *cursor;
    ahead.take();
    ahead.skip_blanks();
    ahead.accept(b"(").then(|| *cursor = ahead).and(Some(kind))
}

/// After a wrong count, reading goes on behind the first `)`.
fn literal(cursor: &mut Cursor, kind: ItemKind, count: u32, span: Span) -> Outcome<Constant> {
    let start = *cursor;
    let encode = if kind == ItemKind::Hollerith { bcd::from_char } else { transmission::from_char };
    let codes: Vec<_> = (0..count.min(LONGEST_LITERAL))
        .map(|_| {
            let (character, span) = (cursor.character(), cursor.span());
            cursor.take();
            encode(character).ok_or_else(|| {
                Fault::new(&ILLEGAL_CHARACTER, span, format!("the {} code lacks `{character}`", kind.letter()))
            })
        })
        .collect();
    let is_in_range = (1..=LONGEST_LITERAL).contains(&count);
    if is_in_range && cursor.accept(b")") {
        return Ok(Constant::Literal(kind, codes.into_iter().collect::<Outcome<_>>()?));
    }
    *cursor = start;
    while cursor.line().is_some() && cursor.peek() != b'$' && cursor.take() != b')' {}
    if is_in_range {
        fail(&SYNTAX, span, format!("no `)` follows the literal's {count} characters"))
    } else {
        fail(&FIELD_TOO_BIG, span, "a literal has 1 to 120 characters")
    }
}

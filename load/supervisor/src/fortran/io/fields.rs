//! The text of input fields as values (section V, "Input Data").
//!
//! A blank counts as a zero, and so does an illegal character, whose position is given with the value.

use super::format::Conversion;
use crate::fortran::data::Datum;
use crate::fortran::messages::{self, ErrorCode};
use crate::fortran::{Library, Outcome};
use crate::numbers::{Number, Numeral};

/// How a field without a point or an exponent is to be understood.
#[derive(Clone, Copy, Default)]
pub struct Scaling {
    pub decimals: usize,
    pub scale: i32,
}

/// The errors for an illegal character in a number and in a logical value.
pub type Complaints = [ErrorCode; 2];
pub const IN_DATA: Complaints = [messages::ILLEGAL_CHARACTER, messages::ILLEGAL_LOGICAL];

fn is_blank(column: u8) -> bool {
    column == b' ' || column == b'\t'
}

/// Whether there is a minus sign, and the position after the blanks and the sign.
fn sign(text: &[u8], start: usize) -> (bool, usize) {
    let first = start + text[start..].iter().take_while(|&&column| is_blank(column)).count();
    (text.get(first) == Some(&b'-'), first + usize::from(matches!(text.get(first), Some(b'+' | b'-'))))
}

/// The magnitude stops growing at the largest that it can hold.
fn read_integer(text: &[u8], start: usize, radix: u8) -> ((bool, u64), Option<usize>) {
    let ((is_negative, start), mut magnitude, mut illegal) = (sign(text, start), 0u64, None);
    for (position, &column) in text.iter().enumerate().skip(start) {
        let digit = Some(column.wrapping_sub(b'0')).filter(|&digit| digit < radix);
        if digit.is_none() && !is_blank(column) {
            illegal.get_or_insert(position);
        }
        magnitude = magnitude.saturating_mul(radix.into()).saturating_add(digit.unwrap_or(0).into());
    }
    ((is_negative, magnitude), illegal)
}

fn read_real(text: &[u8], Scaling { decimals, scale }: Scaling) -> (Number, Option<usize>) {
    let (is_negative, start) = sign(text, 0);
    let (mut numeral, mut point, mut end, mut illegal) = (Numeral::default(), None, text.len(), None);
    let mut exponent = -i64::from(scale);
    for (position, &column) in text.iter().enumerate().skip(start) {
        match column {
            b'0'..=b'9' => numeral.push(column - b'0'),
            b'.' if point.is_none() => point = Some(position),
            mark @ (b'E' | b'D' | b'G' | b'e' | b'd' | b'g' | b'+' | b'-') => {
                let ((is_negative, size), fault) =
                    read_integer(text, position + usize::from(mark.is_ascii_alphabetic()), 10);
                let size = size.min(u32::MAX.into()) as i64;
                (exponent, end, illegal) = (if is_negative { -size } else { size }, position, illegal.or(fault));
                break;
            }
            _ => {
                illegal = illegal.or((!is_blank(column)).then_some(position));
                numeral.push(0);
            }
        }
    }
    let decimals = point.map_or(decimals, |point| end - point - 1);
    (numeral.times_power_of_ten(exponent - decimals as i64).with_sign(is_negative), illegal)
}

/// A constant in free form.
pub fn read_number(text: &[u8]) -> Option<Number> {
    let (number, illegal) = read_real(text, Scaling::default());
    illegal.is_none().then_some(number)
}

fn read_logical(text: &[u8]) -> (bool, Option<usize>) {
    let first = text.iter().position(|&column| !is_blank(column) && column != b'.');
    let letter = text.iter().position(|column| b"TFtf".contains(column));
    (letter.is_some_and(|letter| text[letter].eq_ignore_ascii_case(&b'T')), first.filter(|_| first != letter))
}

impl Library<'_> {
    /// Stores a number straight from the record and moves on, if its columns are all there and hold nothing odd.
    #[inline(always)]
    pub(super) fn store_plain_number(
        &mut self,
        datum: Datum,
        conversion: Conversion,
        width: usize,
        scaling: Scaling,
    ) -> Outcome<bool> {
        let super::Transfer { record, position, .. } = &mut self.state.transfer;
        let Some(text) = record.get(*position..).and_then(|rest| rest.get(..width)) else { return Ok(false) };
        let is_stored = match conversion {
            Conversion::Integer => match read_integer(text, 0, 10) {
                ((is_negative, magnitude), None) if magnitude <= self.machine.layout().largest_integer() as u64 => {
                    self.machine.set_integer(datum.address, if is_negative { -1 } else { 1 } * magnitude as i64)?;
                    true
                }
                _ => false,
            },
            Conversion::Real(_) => match read_real(text, scaling) {
                (number, None) => self.machine.set_number(datum.address, datum.precision(), number)?,
                _ => false,
            },
            _ => false,
        };
        *position += if is_stored { width } else { 0 };
        Ok(is_stored)
    }

    /// Stores the value of the field in hand, which began at `start` in the record.
    pub(super) fn store_field(
        &mut self,
        datum: Datum,
        conversion: Conversion,
        scaling: Scaling,
        start: usize,
        [in_number, in_logical]: Complaints,
    ) -> Outcome {
        let (layout, field) = (self.machine.layout(), &mut self.state.transfer.field);
        let fault = match conversion {
            Conversion::Integer => {
                let ((is_negative, magnitude), illegal) = read_integer(field, 0, 10);
                let largest = layout.largest_integer() as u64;
                let fits = magnitude <= largest + u64::from(is_negative);
                let integer = if fits { magnitude } else { largest } as i64;
                self.machine.set_integer(datum.address, if is_negative { -integer } else { integer })?;
                illegal.map(|position| (in_number, position)).or((!fits).then_some((messages::INTEGER_TOO_LARGE, 0)))
            }
            Conversion::Octal => {
                let ((is_negative, bits), illegal) = read_integer(field, 0, 8);
                self.machine
                    .set_word(datum.address, bits & layout.mask() | u64::from(is_negative) << (layout.bits() - 1))?;
                illegal
                    .map(|position| (in_number, position))
                    .or((bits > layout.mask()).then_some((messages::INTEGER_TOO_LARGE, 0)))
            }
            Conversion::Logical => {
                let (truth, illegal) = read_logical(field);
                self.machine.set_word(datum.address, truth.into())?;
                illegal.map(|position| (in_logical, position))
            }
            Conversion::Real(_) => {
                let (number, illegal) = read_real(field, scaling);
                let fits = self.machine.set_number(datum.address, datum.precision(), number)?;
                if !fits {
                    let large = read_number(b"1E38").unwrap_or_default().with_sign(number.is_negative());
                    self.machine.set_number(datum.address, datum.precision(), large)?;
                }
                illegal.or((!fits).then_some(0)).map(|position| (in_number, position))
            }
            Conversion::Left | Conversion::Right => {
                let skipped = field.len().saturating_sub(datum.length);
                let illegal = field.iter().skip(skipped).position(|&column| datum.code.encode(column).is_none());
                if conversion == Conversion::Right {
                    field.splice(
                        ..0,
                        std::iter::repeat_n(datum.code.column(0), datum.length.saturating_sub(field.len())),
                    );
                }
                self.machine.set_text(datum.address, datum.code, datum.length, &field[skipped..])?;
                illegal.map(|position| (in_number, skipped + position))
            }
        };
        fault.map_or(Ok(()), |(code, position)| self.bad_data(code, start + position))
    }
}

//! Numbers as the text of output fields (section V, "Numeric Field Descriptors").

use crate::numbers::Number;

/// From 2 to this power on, F gives way to E.
const FIXED_LIMIT: i32 = 35;
/// The blanks that G leaves in place of an exponent.
const EXPONENT_WIDTH: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Real {
    Fixed,
    Exponent,
    DoubleExponent,
    General,
}

/// Each method replaces the contents of `field` with exactly `width` columns.
#[derive(Default)]
pub struct Editor {
    /// Set by NASTRK: a field that is too narrow keeps the end of its text.
    pub keeps_low_order: bool,
    digits: Vec<u8>,
}

impl Editor {
    pub fn integer(&mut self, integer: i64, width: usize, field: &mut Vec<u8>) {
        field.clear();
        let mut rest = integer.unsigned_abs();
        while rest > 0 || field.is_empty() {
            field.push(b'0' + (rest % 10) as u8);
            rest /= 10;
        }
        field.extend((integer < 0).then_some(b'-'));
        field.reverse();
        self.fit(width, field);
    }

    pub fn octal(&mut self, word: u64, word_bits: u32, width: usize, field: &mut Vec<u8>) {
        field.clear();
        field.extend(format!("{word:00$o}", width.min(word_bits.div_ceil(3) as usize)).bytes());
        self.fit(width, field);
    }

    pub fn real(
        &mut self,
        number: Number,
        form: Real,
        (width, decimals): (usize, usize),
        scale: i32,
        field: &mut Vec<u8>,
    ) {
        field.clear();
        field.extend(number.is_negative().then_some(b'-'));
        match form {
            Real::Fixed if is_too_large_for_fixed(number, scale) => self.floating(number, b'E', decimals, scale, field),
            Real::Fixed => {
                number.scaled_digits(decimals as i32 + scale, &mut self.digits);
                if self.digits.is_empty() {
                    field.clear();
                }
                self.with_point(decimals, field);
            }
            Real::Exponent => self.floating(number, b'E', decimals, scale, field),
            Real::DoubleExponent => self.floating(number, b'D', decimals, scale, field),
            Real::General => match usize::try_from(number.significant_digits(decimals, &mut self.digits)) {
                Ok(whole) if whole <= decimals && !number.is_zero() => {
                    self.with_point(decimals - whole, field);
                    field.extend([b' '; EXPONENT_WIDTH]);
                }
                _ => self.floating(number, b'E', decimals, scale, field),
            },
        }
        let zero = usize::from(field[0] == b'-');
        if field.len() > width && matches!(field[zero..], [b'0', b'.', b'0'..=b'9', ..]) {
            field.remove(zero);
        }
        self.fit(width, field);
    }

    fn floating(&mut self, number: Number, letter: u8, decimals: usize, scale: i32, field: &mut Vec<u8>) {
        let (significant, decimals) = match usize::try_from(scale) {
            Ok(whole @ 1..) => ((decimals + 1).max(whole), (decimals + 1).saturating_sub(whole)),
            _ => (decimals.saturating_sub(scale.unsigned_abs() as usize), decimals),
        };
        let exponent = number.significant_digits(significant, &mut self.digits) - scale;
        if number.is_zero() {
            self.digits.clear();
        }
        self.with_point(decimals, field);
        let exponent = if number.is_zero() { 0 } else { exponent };
        let size = exponent.unsigned_abs();
        field.extend([
            letter,
            if exponent < 0 { b'-' } else { b' ' },
            b'0' + (size / 10 % 10) as u8,
            b'0' + (size % 10) as u8,
        ]);
    }

    /// Adds the digits in hand, of which the last `decimals` follow the point.
    fn with_point(&self, decimals: usize, field: &mut Vec<u8>) {
        let (whole, fraction) = self.digits.split_at(self.digits.len().saturating_sub(decimals));
        field.extend_from_slice(if whole.is_empty() { b"0" } else { whole });
        field.push(b'.');
        field.resize(field.len() + decimals - fraction.len(), b'0');
        field.extend_from_slice(fraction);
    }

    fn fit(&self, width: usize, field: &mut Vec<u8>) {
        let length = field.len();
        if length <= width {
            field.resize(width, b' ');
            field.copy_within(..length, width - length);
            field[..width - length].fill(b' ');
        } else {
            field.drain(..length - width);
            if !self.keeps_low_order {
                field.fill(b'*');
            }
        }
    }
}

fn is_too_large_for_fixed(number: Number, scale: i32) -> bool {
    let power = || Number::from(10i64.pow(scale.unsigned_abs()));
    let scaled = match scale {
        0 => number,
        1.. => number.times(power()),
        _ => number.divided_by(power()).unwrap_or_default(),
    };
    !number.is_zero() && scaled.order() > FIXED_LIMIT
}

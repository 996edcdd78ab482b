//! Numbers as text, in and out.

use crate::numbers::{Number, Numeral};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Integer(i128),
    Real(Number),
}

impl Value {
    /// Cut toward zero.
    pub fn integer(self) -> Option<i128> {
        match self {
            Value::Integer(integer) => Some(integer),
            Value::Real(number) => number.to_integer().map(i128::from),
        }
    }

    pub fn real(self) -> Number {
        match self {
            Value::Integer(integer) => Number::new(integer < 0, integer.unsigned_abs(), 0),
            Value::Real(number) => number,
        }
    }
}

/// A signed number, with or without a point and an exponent. Without a point, its last `implied` digits are decimals.
pub fn parse_number(text: &str, implied: u32) -> Option<Value> {
    if let (Ok(integer), 0) = (text.parse(), implied) {
        return Some(Value::Integer(integer));
    }
    let (mantissa, exponent) = text.split_once(['E', 'e', 'D', 'd']).unwrap_or((text, "0"));
    let unsigned = mantissa.strip_prefix(['+', '-']).unwrap_or(mantissa);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let decimals = if unsigned.contains('.') { fraction.len() as i64 } else { implied.into() };
    let mut numeral = Numeral::default();
    for digit in whole.chars().chain(fraction.chars()) {
        numeral.push(digit.to_digit(10)? as u8);
    }
    let number = numeral.times_power_of_ten(i64::from(exponent.parse::<i32>().ok()?) - decimals);
    (whole.len() + fraction.len() > 0).then(|| Value::Real(number.with_sign(text.starts_with('-'))))
}

/// The bytes of hexadecimal digits, at the right of `size` bytes.
pub fn parse_hexadecimal(text: &str, size: usize) -> Option<Vec<u8>> {
    let mut bytes = vec![0; size];
    for (place, digit) in text.trim_start_matches('0').chars().rev().enumerate() {
        bytes[size.checked_sub(1 + place / 2)?] |= (digit.to_digit(16)? as u8) << (4 * (place % 2));
    }
    Some(bytes)
}

/// Such as `-12.50` or `.25`.
pub fn fixed(number: Number, decimals: usize) -> String {
    let mut digits = Vec::new();
    number.scaled_digits(decimals as i32, &mut digits);
    let sign = if number.is_negative() && !digits.is_empty() { "-" } else { "" };
    let digits = format!("{:0>1$}", String::from_utf8_lossy(&digits), decimals.max(1));
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    format!("{sign}{whole}.{fraction}")
}

/// Such as `-0.125E+02`.
pub fn scientific(number: Number, decimals: usize) -> String {
    let mut digits = Vec::new();
    let exponent = number.significant_digits(decimals.max(1), &mut digits);
    let sign = if number.is_negative() { "-" } else { "" };
    format!("{sign}0.{}E{exponent:+03}", String::from_utf8_lossy(&digits))
}

/// As FORTRAN's G has it, with blanks in place of an exponent that is not needed.
pub fn general(number: Number, significant: usize) -> String {
    let mut digits = Vec::new();
    let whole = usize::try_from(number.significant_digits(significant, &mut digits));
    let (sign, digits) = (if number.is_negative() { "-" } else { "" }, String::from_utf8_lossy(&digits));
    match whole {
        _ if number.is_zero() => format!("0.0{:1$}", "", significant + 3),
        Ok(0) => format!("{sign}0.{digits}    "),
        Ok(whole) if whole <= significant => format!("{sign}{}.{}    ", &digits[..whole], &digits[whole..]),
        _ => scientific(number, significant),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_rounds_and_places_its_point() {
        let number = |text| parse_number(text, 0).unwrap().real();
        assert_eq!(
            [fixed(number("-12.125"), 2), fixed(number("-.004"), 2), fixed(number("0"), 0)],
            ["-12.13", ".00", "0."]
        );
        assert_eq!(scientific(number("-9995E-7"), 2), "-0.10E-02");
        assert_eq!([general(number("1234"), 6), general(number("1E6"), 6)], ["1234.00    ", "0.100000E+07"]);
        assert_eq!(fixed(parse_number("150", 2).unwrap().real(), 1), "1.5");
        assert!(["", ".", "1E", "1.2.3", "--1"].iter().all(|text| parse_number(text, 0).is_none()));
        assert_eq!((parse_hexadecimal("0ABC", 2), parse_hexadecimal("ABC", 1)), (Some(vec![0xA, 0xBC]), None));
    }
}

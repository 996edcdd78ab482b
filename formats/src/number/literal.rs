//! Decimal literals, kept exact until the one rounding into a machine format.

use std::str::FromStr;

use num_bigint::BigUint;
use thiserror::Error;

/// Far more than any format can tell apart; it bounds the work that a literal can cause.
const MOST_DIGITS: usize = 2000;
/// No format reaches beyond 10 to this power, or below its inverse, with any scale allowed.
const LARGEST_MAGNITUDE: i64 = 4000;
/// The largest binary scale of a fixed-point number.
const LARGEST_SCALE: i32 = 10_000;

/// Why a literal has no value in a format.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Error)]
pub enum LiteralError {
    #[error("not a decimal number")]
    Syntax,
    #[error("the number has more than {MOST_DIGITS} digits")]
    TooManyDigits,
    #[error("the number is too large for its format")]
    TooLarge,
    #[error("the number is too close to zero for its format")]
    TooSmall,
    #[error("the scale is out of range")]
    Scale,
}

/// What happens to the part of a magnitude that a format cannot hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rounding {
    /// To the nearer neighbour; a half goes away from zero.
    Nearest,
    TowardZero,
}

/// An integer times a power of ten, with a sign.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DecimalLiteral {
    negative: bool,
    digits: BigUint,
    digit_count: i64,
    exponent: i64,
}

impl DecimalLiteral {
    /// The number `digits` × 10^`exponent`, where `digits` holds ASCII digits only.
    pub fn new(negative: bool, digits: &str, exponent: i64) -> Result<Self, LiteralError> {
        if !is_digits(digits) {
            return Err(LiteralError::Syntax);
        }
        let digits = digits.trim_start_matches('0');
        let significant = digits.trim_end_matches('0');
        if significant.len() > MOST_DIGITS {
            return Err(LiteralError::TooManyDigits);
        }
        Ok(Self {
            negative,
            digits: BigUint::parse_bytes(significant.as_bytes(), 10).unwrap_or_default(),
            digit_count: significant.len() as i64,
            exponent: exponent.saturating_add((digits.len() - significant.len()) as i64),
        })
    }

    pub fn is_negative(&self) -> bool {
        self.negative
    }

    pub fn is_zero(&self) -> bool {
        self.digit_count == 0
    }

    #[must_use]
    pub fn negated(self) -> Self {
        Self { negative: !self.negative, ..self }
    }

    #[must_use]
    pub fn times_power_of_ten(self, power: i64) -> Self {
        Self { exponent: self.exponent.saturating_add(power), ..self }
    }

    /// The integer for this number × 2^`binary_scale`: a fixed-point constant.
    pub fn to_fixed(&self, binary_scale: i32, rounding: Rounding) -> Result<i128, LiteralError> {
        if !(-LARGEST_SCALE..=LARGEST_SCALE).contains(&binary_scale) {
            return Err(LiteralError::Scale);
        }
        let magnitude = match self.ratio() {
            Ok(ratio) => ratio.scaled(binary_scale.into(), rounding)?,
            Err(LiteralError::TooSmall) => 0,
            Err(error) => return Err(error),
        };
        let magnitude = i128::try_from(magnitude).map_err(|_| LiteralError::TooLarge)?;
        Ok(if self.negative { -magnitude } else { magnitude })
    }

    /// The magnitude as a fraction. Zero is `TooSmall`, like any number without a usable exponent.
    pub(crate) fn ratio(&self) -> Result<Ratio, LiteralError> {
        let magnitude = self.exponent.saturating_add(self.digit_count);
        if self.is_zero() || magnitude < -LARGEST_MAGNITUDE {
            return Err(LiteralError::TooSmall);
        }
        if magnitude > LARGEST_MAGNITUDE {
            return Err(LiteralError::TooLarge);
        }
        let power_of_ten = |power: i64| BigUint::from(10u8).pow(power.max(0) as u32);
        Ok(Ratio { numerator: &self.digits * power_of_ten(self.exponent), denominator: power_of_ten(-self.exponent) })
    }
}

impl From<i64> for DecimalLiteral {
    fn from(value: i64) -> Self {
        let magnitude = value.unsigned_abs();
        let digit_count = magnitude.checked_ilog10().map_or(0, |log| i64::from(log) + 1);
        Self { negative: value < 0, digits: magnitude.into(), digit_count, exponent: 0 }
    }
}

/// Reads `[sign] digits [. digits] [E [sign] digits]`; either side of the point may be empty.
impl FromStr for DecimalLiteral {
    type Err = LiteralError;

    fn from_str(text: &str) -> Result<Self, LiteralError> {
        let (mantissa, exponent) = text.split_once(['E', 'e']).unwrap_or((text, "0"));
        let (negative, mantissa) = split_sign(mantissa);
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let (exponent_is_negative, exponent) = split_sign(exponent);
        if !is_digits(exponent) {
            return Err(LiteralError::Syntax);
        }
        let exponent = exponent.parse().unwrap_or(i64::MAX);
        let exponent = if exponent_is_negative { -exponent } else { exponent };
        Self::new(negative, &[whole, fraction].concat(), exponent.saturating_sub(fraction.len() as i64))
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['+', '-']).unwrap_or(text))
}

/// A positive rational number.
pub(crate) struct Ratio {
    numerator: BigUint,
    denominator: BigUint,
}

impl Ratio {
    /// The `e` for which 2^(e-1) ≤ self < 2^e.
    pub(crate) fn binary_exponent(&self) -> i64 {
        let estimate = self.numerator.bits() as i64 - self.denominator.bits() as i64;
        let (numerator, denominator) = self.times_power_of_two(-estimate);
        estimate + i64::from(numerator >= denominator)
    }

    /// The integer for self × 2^`power`.
    pub(crate) fn scaled(&self, power: i64, rounding: Rounding) -> Result<u128, LiteralError> {
        let (numerator, denominator) = self.times_power_of_two(power);
        let integer = match rounding {
            Rounding::Nearest => ((numerator << 1u8) / denominator + 1u8) >> 1u8,
            Rounding::TowardZero => numerator / denominator,
        };
        u128::try_from(integer).map_err(|_| LiteralError::TooLarge)
    }

    fn times_power_of_two(&self, power: i64) -> (BigUint, BigUint) {
        (&self.numerator << power.max(0), &self.denominator << (-power).max(0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fixed(text: &str, scale: i32, rounding: Rounding) -> Result<i128, LiteralError> {
        text.parse::<DecimalLiteral>()?.to_fixed(scale, rounding)
    }

    #[test]
    fn fixed_point_is_scaled_then_rounded() {
        assert_eq!(fixed("25.46", 6, Rounding::Nearest), Ok(1629));
        assert_eq!(fixed("-2.5", 0, Rounding::Nearest), Ok(-3));
        assert_eq!(fixed("-2.5", 0, Rounding::TowardZero), Ok(-2));
        assert_eq!(fixed("+.12E4", -2, Rounding::Nearest), Ok(300));
        assert_eq!(fixed("000.", 9, Rounding::Nearest), Ok(0));
    }

    #[test]
    fn huge_exponents_cost_nothing() {
        assert_eq!(fixed("1E99999999999999999999999", 0, Rounding::Nearest), Err(LiteralError::TooLarge));
        assert_eq!(fixed("1.5E-99999999999999999999999", 0, Rounding::Nearest), Ok(0));
        assert_eq!(fixed("0E999999999", 0, Rounding::Nearest), Ok(0));
        assert_eq!(fixed("1", i32::MIN, Rounding::Nearest), Err(LiteralError::Scale));
    }

    #[test]
    fn malformed_text_is_refused() {
        for text in ["", ".", "-", "1E", "E1", "1.2.3", "--1", "1E+-2", "1_0", "1 "] {
            assert_eq!(text.parse::<DecimalLiteral>(), Err(LiteralError::Syntax), "{text:?}");
        }
    }
}

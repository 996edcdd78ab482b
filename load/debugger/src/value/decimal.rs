//! Numbers with a fraction, as exact decimals. A host's float would lose digits of either machine's.

use std::cmp::Ordering;
use std::fmt;

use ferrite_formats::number::DecimalLiteral;
use num_bigint::{BigInt, Sign};

/// More than any machine's number has. Results are rounded to it, so that they cannot grow without bound.
const KEPT_DIGITS: u32 = 40;
const QUOTIENT_DIGITS: u32 = 19;
/// Far beyond either machine's range.
const LARGEST_POWER: i32 = 1000;

/// `digits` × 10^`power`, where `digits` does not end in 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decimal {
    digits: BigInt,
    power: i32,
}

fn ten_to(power: u32) -> BigInt {
    BigInt::from(10).pow(power)
}

impl Decimal {
    pub fn new(digits: impl Into<BigInt>, mut power: i32) -> Self {
        let mut digits = digits.into();
        if digits == BigInt::ZERO {
            power = 0;
        }
        while digits != BigInt::ZERO && &digits % 10 == BigInt::ZERO {
            (digits, power) = (digits / 10, power.saturating_add(1));
        }
        Decimal { digits, power: power.clamp(-2 * LARGEST_POWER, 2 * LARGEST_POWER) }
    }

    /// `mantissa` × 2^`exponent`.
    pub fn binary(mantissa: i128, exponent: i32) -> Self {
        let (mantissa, places) = (BigInt::from(mantissa), exponent.unsigned_abs().min(LARGEST_POWER as u32));
        if exponent >= 0 {
            return Decimal::new(mantissa << places, 0);
        }
        Decimal::new(mantissa * BigInt::from(5).pow(places), -(places as i32))
    }

    /// Reads `digits[.digits][E[sign]digits]`, with D for E if wished.
    pub fn parse(text: &str) -> Option<Self> {
        let (mantissa, exponent) = text.split_once(['e', 'E', 'd', 'D']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let exponent: i32 = exponent.parse().ok().filter(|_| mantissa.len() < LARGEST_POWER as usize)?;
        let digits: BigInt = [whole, fraction].concat().parse().ok()?;
        Decimal::new(digits, exponent.saturating_sub(fraction.len() as i32)).in_range()
    }

    pub fn is_zero(&self) -> bool {
        self.digits == BigInt::ZERO
    }

    fn length(&self) -> u32 {
        self.digits.magnitude().to_string().len() as u32
    }

    /// To so many significant digits, with a half going away from zero.
    pub fn rounded(&self, digits: u32) -> Self {
        let dropped = self.length().saturating_sub(digits);
        Decimal::new(self.in_units(self.power + dropped as i32), self.power + dropped as i32)
    }

    /// The shortest number near this one that `reads_back`, or else this one to as many digits as a machine has.
    pub fn shortest(&self, reads_back: impl Fn(&Decimal) -> bool) -> Self {
        let candidates = (1..self.length().min(KEPT_DIGITS)).map(|digits| self.rounded(digits));
        candidates.into_iter().find(reads_back).unwrap_or_else(|| self.rounded(KEPT_DIGITS))
    }

    /// The nearest count of units of 10^`power`.
    pub fn in_units(&self, power: i32) -> BigInt {
        let shift = ten_to(self.power.abs_diff(power).min(4 * LARGEST_POWER as u32));
        if self.power >= power {
            return &self.digits * shift;
        }
        BigInt::from_biguint(
            self.digits.sign(),
            (self.digits.magnitude() + shift.magnitude() / 2u8) / shift.magnitude(),
        )
    }

    pub fn to_integer(&self) -> Option<i128> {
        (self.power >= 0).then(|| self.in_units(0).try_into().ok())?
    }

    pub fn literal(&self) -> Option<DecimalLiteral> {
        DecimalLiteral::new(self.digits.sign() == Sign::Minus, &self.digits.magnitude().to_string(), self.power.into())
            .ok()
    }

    pub fn negated(&self) -> Self {
        Decimal { digits: -&self.digits, power: self.power }
    }

    pub fn plus(&self, other: &Self) -> Option<Self> {
        let power = self.power.min(other.power);
        Decimal::new(self.in_units(power) + other.in_units(power), power).in_range()
    }

    pub fn times(&self, other: &Self) -> Option<Self> {
        Decimal::new(&self.digits * &other.digits, self.power + other.power).in_range()
    }

    pub fn divided_by(&self, other: &Self) -> Option<Self> {
        let extra = other.length() + QUOTIENT_DIGITS + 1;
        let quotient = (&self.digits * ten_to(extra)).checked_div(&other.digits)?;
        Decimal::new(quotient, self.power - other.power - extra as i32).rounded(QUOTIENT_DIGITS).in_range()
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        let power = self.power.min(other.power);
        self.in_units(power).cmp(&other.in_units(power))
    }

    fn in_range(self) -> Option<Self> {
        Some(self.rounded(KEPT_DIGITS)).filter(|number| number.power.abs() < LARGEST_POWER)
    }

    /// Without an exponent, and with at least `places` digits after the point.
    pub fn with_places(&self, places: u32) -> String {
        let places = places.max(self.power.min(0).unsigned_abs()).min(2 * LARGEST_POWER as u32) as usize;
        let digits =
            format!("{:0>width$}", self.in_units(-(places as i32)).magnitude().to_string(), width = places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        format!("{}{whole}{}{fraction}", self.sign(), if places == 0 { "" } else { "." })
    }

    fn sign(&self) -> &'static str {
        if self.digits.sign() == Sign::Minus { "-" } else { "" }
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let exponent = self.power + self.length() as i32 - 1;
        if (-5..16).contains(&exponent) {
            return out.write_str(&self.with_places(1));
        }
        write!(out, "{}E{exponent:+}", Decimal::new(self.digits.clone(), self.power - exponent).with_places(1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_is_exact_in_decimal() {
        let number = |text| Decimal::parse(text).unwrap();
        assert_eq!(number("0.1").plus(&number(".2")).unwrap().to_string(), "0.3");
        assert_eq!(number("2.").divided_by(&number("3")).unwrap().negated().to_string(), "-0.6666666666666666667");
        assert_eq!(number("1.5D20").times(&number("2")).unwrap().to_string(), "3.0E+20");
        assert_eq!(Decimal::binary(-3, -4).with_places(6), "-0.187500");
        assert_eq!((number("1").divided_by(&number("0")), Decimal::parse("1E99999")), (None, None));
    }
}

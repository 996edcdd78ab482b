//! Numbers that hold any float or integer of either machine exactly, on their way to and from decimal text.

mod decimal;

use std::cmp::Ordering;

pub use decimal::Numeral;

/// `mantissa` × 2^`exponent`. The mantissa is 0 or has its top bit set.
///
/// What does not fit in 64 bits is cut off. No machine has more than 63, so rounding the cut value with halves
/// away from zero gives what rounding the true value would.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Number {
    is_negative: bool,
    mantissa: u64,
    exponent: i32,
}

/// Far beyond either machine's range, and far from overflow in sums of exponents.
const EXPONENT_LIMIT: i32 = 1 << 20;

impl Number {
    pub const ZERO: Self = Number { is_negative: false, mantissa: 0, exponent: 0 };

    pub fn new(is_negative: bool, magnitude: u128, exponent: i32) -> Self {
        if magnitude == 0 {
            return Self::ZERO;
        }
        let shift = magnitude.leading_zeros();
        let exponent = (exponent + 64 - shift as i32).clamp(-EXPONENT_LIMIT, EXPONENT_LIMIT);
        Number { is_negative, mantissa: (magnitude << shift >> 64) as u64, exponent }
    }

    pub fn is_zero(self) -> bool {
        self.mantissa == 0
    }

    pub fn is_negative(self) -> bool {
        self.is_negative
    }

    /// The n for which 2^(n-1) <= the magnitude < 2^n.
    pub fn order(self) -> i32 {
        self.exponent + 64
    }

    /// The magnitude in units of 2^`unit`, rounded. It must be less than 2^63 of them.
    pub fn in_units(self, unit: i32) -> u64 {
        let halves = self.mantissa.unbounded_shr((unit - self.exponent - 1).max(0) as u32);
        halves / 2 + halves % 2
    }

    /// Cut toward zero.
    pub fn to_integer(self) -> Option<i64> {
        if self.is_zero() {
            return Some(0);
        }
        let magnitude =
            (self.exponent < 0).then(|| self.mantissa.unbounded_shr(self.exponent.unsigned_abs()) as i64)?;
        Some(if self.is_negative { -magnitude } else { magnitude })
    }

    pub fn with_sign(self, is_negative: bool) -> Self {
        Number { is_negative: is_negative && !self.is_zero(), ..self }
    }

    pub fn negated(self) -> Self {
        self.with_sign(!self.is_negative)
    }

    pub fn plus(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self };
        }
        let exponent = self.exponent.max(other.exponent) - 62;
        let aligned = |term: Self| {
            let magnitude = (i128::from(term.mantissa) << 62).unbounded_shr((exponent + 62 - term.exponent) as u32);
            if term.is_negative { -magnitude } else { magnitude }
        };
        let sum = aligned(self) + aligned(other);
        Self::new(sum < 0, sum.unsigned_abs(), exponent)
    }

    pub fn times(self, other: Self) -> Self {
        let product = u128::from(self.mantissa) * u128::from(other.mantissa);
        Self::new(self.is_negative != other.is_negative, product, self.exponent + other.exponent)
    }

    pub fn divided_by(self, other: Self) -> Option<Self> {
        let quotient = (u128::from(self.mantissa) << 64).checked_div(other.mantissa.into())?;
        Some(Self::new(self.is_negative != other.is_negative, quotient, self.exponent - other.exponent - 64))
    }

    pub fn ratio(numerator: u64, denominator: u64) -> Self {
        let [numerator, denominator] = [numerator, denominator].map(|term| Self::new(false, term.into(), 0));
        numerator.divided_by(denominator).unwrap_or_default()
    }

    pub fn compare(self, other: Self) -> Ordering {
        match self.plus(other.negated()) {
            difference if difference.is_zero() => Ordering::Equal,
            difference if difference.is_negative => Ordering::Less,
            _ => Ordering::Greater,
        }
    }
}

impl From<i64> for Number {
    fn from(integer: i64) -> Self {
        Self::new(integer < 0, integer.unsigned_abs().into(), 0)
    }
}

//! Honeywell 6000 binary floating point.
//!
//! A number is a two's-complement fraction times a power of two. Arithmetic always works on the
//! 72 bits of EAQ; single and double precision differ in how much of that a word or a pair keeps.
//! The second operand of an operation comes from memory, so it has at most 64 bits.

use std::cmp::Ordering;

use super::Word;
use crate::number::{DecimalLiteral, LiteralError, Rounding};

const FRACTION_BITS: u32 = 72;
/// A fraction is kept at the left of 128 bits, where the host's sign and overflow are its own.
const UNUSED_BITS: u32 = i128::BITS - FRACTION_BITS;
const FRACTION: i128 = -1 << UNUSED_BITS;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    Single,
    Double,
}

impl Precision {
    /// How many bits of a fraction memory keeps.
    #[inline]
    const fn bits(self) -> u32 {
        match self {
            Self::Single => 28,
            Self::Double => 64,
        }
    }

    /// One in the last of those bits.
    #[inline]
    const fn last_place(self) -> i128 {
        1 << (i128::BITS - self.bits())
    }
}

/// An exponent that has left the range -128 to 127.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RangeError {
    Overflow,
    Underflow,
}

/// The contents of EAQ. Results keep their true exponent, which [`Float::range_error`] checks.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Float {
    exponent: i32,
    /// In units of 2^-127.
    fraction: i128,
}

/// An exponent and an unsigned fraction, which rounding may have brought up to 1.
type Magnitude = (i32, u128);

impl Float {
    pub const ZERO: Self = Self { exponent: -128, fraction: 0 };

    /// E, and the low 72 bits of `fraction` as AQ.
    #[inline]
    pub const fn new(exponent: i8, fraction: i128) -> Self {
        Self { exponent: exponent as i32, fraction: fraction << UNUSED_BITS }
    }

    #[inline]
    pub const fn from_single(word: Word) -> Self {
        Self::from_double([word, Word::ZERO])
    }

    #[inline]
    pub const fn from_double([first, second]: [Word; 2]) -> Self {
        let fraction = (first.bits() << 36 | second.bits()) as i64;
        Self { exponent: first.field(0, 8) as i8 as i32, fraction: (fraction as i128) << 64 }
    }

    /// The integer, exactly and normalized.
    pub fn from_integer(integer: i64) -> Self {
        Self::new(71, integer.into()).normalized()
    }

    /// The nearest number of the given precision, normalized.
    pub fn from_literal(literal: &DecimalLiteral, precision: Precision) -> Result<Self, LiteralError> {
        if literal.is_zero() {
            return Ok(Self::ZERO);
        }
        let ratio = literal.ratio()?;
        let exponent = ratio.binary_exponent();
        let magnitude = ratio.scaled(i64::from(precision.bits() - 1) - exponent, Rounding::Nearest)? as i128;
        let fraction = if literal.is_negative() { -magnitude } else { magnitude };
        let number = Self::fitted(exponent as i32, fraction.overflowing_mul(precision.last_place())).normalized();
        match number.range_error() {
            None => Ok(number),
            Some(RangeError::Overflow) => Err(LiteralError::TooLarge),
            Some(RangeError::Underflow) => Err(LiteralError::TooSmall),
        }
    }

    /// E: the exponent modulo 256.
    #[inline]
    pub const fn exponent(self) -> i8 {
        self.exponent as i8
    }

    /// AQ as a signed integer.
    #[inline]
    pub const fn fraction(self) -> i128 {
        self.fraction >> UNUSED_BITS
    }

    #[inline]
    pub const fn range_error(self) -> Option<RangeError> {
        match self.exponent {
            -128..=127 => None,
            128.. => Some(RangeError::Overflow),
            _ => Some(RangeError::Underflow),
        }
    }

    /// The word that FST stores: the low bits are cut off.
    #[inline]
    pub const fn to_single(self) -> Word {
        self.to_double()[0]
    }

    #[inline]
    pub const fn to_double(self) -> [Word; 2] {
        let fraction = self.high() as u64;
        [Word::new((self.exponent as u64) << 28 | fraction >> 36), Word::new(fraction)]
    }

    /// The greatest integer not above the number, if it fits in 72 bits.
    pub fn floor(self) -> Option<i128> {
        let number = self.normalized();
        u32::try_from(71 - number.exponent).ok().map(|places| number.fraction() >> places.min(127))
    }

    /// The nearest host number, for showing to people.
    pub fn to_f64(self) -> f64 {
        self.fraction as f64 * 2f64.powi(self.exponent - 127)
    }

    /// FNO: the first two bits of the fraction are made to differ.
    #[must_use]
    #[inline(always)]
    pub fn normalized(self) -> Self {
        let significant = self.high() ^ self.high() >> 63;
        if significant >> 62 != 0 {
            return self;
        }
        if significant >> 61 != 0 {
            return Self { exponent: self.exponent - 1, fraction: self.fraction << 1 };
        }
        let places = (self.fraction ^ self.fraction >> 127).leading_zeros() - 1;
        Self { exponent: self.exponent - places as i32, fraction: self.fraction << places }.or_zero()
    }

    /// FNEG, before it normalizes.
    #[must_use]
    #[inline(always)]
    pub fn negated(self) -> Self {
        Self::fitted(self.exponent, self.fraction.overflowing_neg())
    }

    /// FRD or DFRD: to the nearest, a half away from zero, and normalized.
    #[must_use]
    #[inline(always)]
    pub fn rounded(self, precision: Precision) -> Self {
        let half = precision.last_place() / 2 - i128::from(self.fraction < 0);
        Self::fitted(self.exponent, self.fraction.overflowing_add(half)).truncated(precision).normalized()
    }

    /// What is left after a store and a load.
    #[must_use]
    #[inline(always)]
    pub const fn truncated(self, precision: Precision) -> Self {
        Self { fraction: self.fraction & -precision.last_place(), ..self }
    }

    /// FAD or DFAD.
    #[must_use]
    pub fn plus(self, other: Self) -> Self {
        self.unnormalized_sum(other).0.normalized()
    }

    /// FSB or DFSB.
    #[must_use]
    pub fn minus(self, other: Self) -> Self {
        self.unnormalized_difference(other).0.normalized()
    }

    /// FMP or DFMP.
    #[must_use]
    pub fn times(self, other: Self) -> Self {
        self.unnormalized_product(other).normalized()
    }

    /// UFA, and its carry.
    #[inline(always)]
    pub fn unnormalized_sum(self, other: Self) -> (Self, bool) {
        let (exponent, a, b) = self.aligned_with(other);
        let (_, carry) = (a as u128).overflowing_add(b as u128);
        (Self::fitted(exponent, a.overflowing_add(b)).or_zero(), carry)
    }

    /// UFS, and its carry.
    #[inline(always)]
    pub fn unnormalized_difference(self, other: Self) -> (Self, bool) {
        let (difference, carry) = self.unnormalized_sum(other.negated());
        (difference, carry || other.fraction == 0)
    }

    /// UFM: the product is cut toward minus infinity.
    #[must_use]
    #[inline(always)]
    pub fn unnormalized_product(self, other: Self) -> Self {
        // The exact product has 135 bits, so the last 8 bits of this fraction are multiplied apart.
        let (multiplier, last_bits) = (i128::from(other.high()), self.fraction() as u8);
        let half = i128::from(self.high()) * multiplier + ((i128::from(last_bits) * multiplier) >> 8);
        Self::fitted(self.exponent + other.exponent, half.overflowing_add(half)).or_zero()
    }

    /// FDV or DFDV, unless that is a divide check. The quotient is not normalized.
    #[inline(always)]
    pub fn divided_by(self, divisor: Self, precision: Precision) -> Option<Self> {
        let negative = (self.fraction < 0) != (divisor.fraction < 0);
        Self::quotient(self.magnitude(), divisor.magnitude(), negative, precision)
    }

    /// FDI or DFDI: `dividend` over this number, which is first rounded away from zero.
    #[inline(always)]
    pub fn divided_into(self, dividend: Self, precision: Precision) -> Option<Self> {
        let negative = (self.fraction < 0) != (dividend.fraction < 0);
        let divisor = if self.fraction < 0 {
            self.truncated(precision).magnitude()
        } else {
            let rounded_up = self.fraction.wrapping_add(precision.last_place() - 1) & -precision.last_place();
            (self.exponent, rounded_up as u128)
        };
        Self::quotient(dividend.magnitude(), divisor, negative, precision)
    }

    /// FCMP or DFCMP.
    #[inline(always)]
    pub fn compare(self, other: Self, precision: Precision) -> Ordering {
        let (_, a, b) = self.truncated(precision).aligned_with(other);
        a.cmp(&b)
    }

    /// FCMG or DFCMG.
    #[inline]
    pub fn compare_magnitudes(self, other: Self, precision: Precision) -> Ordering {
        let (_, a, b) = self.truncated(precision).aligned_with(other);
        a.unsigned_abs().cmp(&b.unsigned_abs())
    }

    /// FNO after a fixed-point overflow, which has left the sign wrong.
    #[must_use]
    pub fn with_overflow_repaired(self) -> Self {
        Self::fitted(self.exponent, (self.fraction, true)).or_zero()
    }

    /// ADE: the number times 2^`power`.
    #[must_use]
    #[inline]
    pub fn scaled(self, power: i8) -> Self {
        Self { exponent: self.exponent + i32::from(power), ..self }
    }

    /// Cuts a result to 72 bits, after halving it if it has overflowed into its sign.
    #[inline(always)]
    fn fitted(exponent: i32, (fraction, overflow): (i128, bool)) -> Self {
        if overflow {
            return Self { exponent: exponent + 1, fraction: (fraction >> 1 ^ i128::MIN) & FRACTION };
        }
        Self { exponent, fraction: fraction & FRACTION }
    }

    /// The first 64 bits of the fraction.
    #[inline(always)]
    const fn high(self) -> i64 {
        (self.fraction >> 64) as i64
    }

    #[inline(always)]
    fn or_zero(self) -> Self {
        if self.fraction == 0 { Self::ZERO } else { self }
    }

    #[inline(always)]
    fn magnitude(self) -> Magnitude {
        let Self { exponent, fraction } = if self.fraction < 0 { self.negated() } else { self };
        (exponent, fraction as u128)
    }

    /// The greater exponent, and both fractions scaled to it.
    #[inline(always)]
    fn aligned_with(self, other: Self) -> (i32, i128, i128) {
        let shifted =
            |fraction: i128, places: i32| if places < FRACTION_BITS as i32 { fraction >> places & FRACTION } else { 0 };
        if self.exponent >= other.exponent {
            (self.exponent, self.fraction, shifted(other.fraction, self.exponent - other.exponent))
        } else {
            (other.exponent, shifted(self.fraction, other.exponent - self.exponent), other.fraction)
        }
    }

    #[inline(always)]
    fn quotient(dividend: Magnitude, divisor: Magnitude, negative: bool, precision: Precision) -> Option<Self> {
        let ((mut exponent, mut dividend), (divisor_exponent, divisor)) = (dividend, divisor);
        if dividend == 0 {
            return Some(Self::ZERO);
        }
        let divisor = Some(divisor >> 64).filter(|&divisor| divisor != 0)?;
        while dividend >> 64 >= divisor {
            (exponent, dividend) = (exponent + 1, dividend >> 1 & FRACTION as u128);
        }
        let bits = if precision == Precision::Single { 35 } else { 63 };
        let magnitude = ((dividend >> (64 - bits)) / divisor) as i64 * (1 << (63 - bits));
        let fraction = i128::from(if negative { -magnitude } else { magnitude }) << 64;
        Some(Self { exponent: exponent - divisor_exponent, fraction }.or_zero())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn single(text: &str) -> Result<Word, LiteralError> {
        Float::from_literal(&text.parse()?, Precision::Single).map(Float::to_single)
    }

    #[test]
    fn literals_are_rounded_and_normalized() {
        let cases = [
            ("0", 0o400_000_000_000),
            ("1", 0o002_400_000_000),
            ("-1", 0o001_000_000_000),
            ("1.5", 0o002_600_000_000),
            ("0.1", 0o772_631_463_146),
            ("0.9999999999", 0o002_400_000_000),
        ];
        for (text, bits) in cases {
            assert_eq!(single(text), Ok(Word::new(bits)), "{text}");
        }
        let tenth = Float::from_literal(&"0.1".parse().unwrap(), Precision::Double).unwrap();
        assert_eq!(tenth.to_double(), [0o772_631_463_146, 0o314_631_463_146].map(Word::new));
    }

    #[test]
    fn the_range_of_literals_is_checked() {
        assert!(single("1.7E38").is_ok() && single("1.5E-39").is_ok());
        assert_eq!(single("1.71E38"), Err(LiteralError::TooLarge));
        assert_eq!(single("1.4E-39"), Err(LiteralError::TooSmall));
    }

    #[test]
    fn arithmetic_on_small_integers_is_exact() {
        for (a, b) in (-9..=9).flat_map(|a| (-9..=9).map(move |b| (a, b))) {
            let (x, y) = (Float::from_integer(a), Float::from_integer(b));
            assert_eq!(x.plus(y), Float::from_integer(a + b));
            assert_eq!(x.minus(y), Float::from_integer(a - b));
            assert_eq!(x.times(y).floor(), Some((a * b).into()));
            assert_eq!(x.compare(y, Precision::Single), a.cmp(&b));
            let quotient = x.times(y).divided_by(y, Precision::Double).map(Float::to_f64);
            assert_eq!(quotient, Some(if b == 0 { 0.0 } else { a as f64 }));
        }
    }

    #[test]
    fn a_single_quotient_has_35_bits() {
        let third = Float::from_integer(1).divided_by(Float::from_integer(3), Precision::Single).unwrap();
        assert_eq!((third.exponent(), third.fraction()), (-1, 0o252_525_252_525 << 36));
        assert_eq!(third.divided_by(Float::ZERO, Precision::Single), None);
    }
}

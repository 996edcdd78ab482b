//! Packed decimal: up to 31 digits of four bits each, then a sign.
//!
//! The digits stay packed in one integer, and all of them are checked, added or converted at once.

use std::cmp::Ordering;

/// A one in every digit.
const ONES: u128 = u128::MAX / 15;
const TEN_TO_THE_16: u64 = 10u64.pow(16);

/// A signed decimal integer. Zero may have either sign.
///
/// A 32nd digit has room, for the carry out of a sum.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Packed {
    pub negative: bool,
    digits: u128,
}

impl Packed {
    /// The most digits that a field holds.
    pub const MAX_DIGITS: u32 = 31;

    /// Reads a field that is right-aligned in `field`, unless a digit or the sign is invalid.
    #[inline]
    pub fn from_field(field: u128) -> Option<Self> {
        let (digits, sign) = (field >> 4, field as u8 & 0xF);
        let above_nine = digits >> 3 & (digits >> 2 | digits >> 1) & ONES;
        (above_nine == 0 && sign > 9).then_some(Self { negative: is_minus_sign(sign), digits })
    }

    /// Reads a field of 1 to 16 bytes.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let field = (bytes.len() <= 16).then(|| bytes.iter().fold(0, |field, &byte| field << 8 | u128::from(byte)))?;
        Self::from_field(field)
    }

    /// The number, unless it has more than 31 digits.
    #[inline]
    pub fn from_integer(integer: i128) -> Option<Self> {
        let magnitude = integer.unsigned_abs();
        (magnitude < 10u128.pow(Self::MAX_DIGITS)).then(|| Self::from_magnitude(integer < 0, magnitude))
    }

    /// The last 31 digits and the preferred sign, C or D, right-aligned.
    #[inline]
    pub fn to_field(self) -> u128 {
        self.digits << 4 | 0xC | u128::from(self.negative)
    }

    /// A field of `length` bytes, at most 16; digits that do not fit are dropped.
    pub fn to_bytes(self, length: usize) -> Vec<u8> {
        self.to_field().to_be_bytes()[16 - length.min(16)..].to_vec()
    }

    #[inline]
    pub fn to_integer(self) -> i128 {
        let magnitude = self.magnitude() as i128;
        if self.negative { -magnitude } else { magnitude }
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self.digits == 0
    }

    /// Whether the number has at most `digits` digits.
    #[inline]
    pub fn fits(self, digits: u32) -> bool {
        self.digits.unbounded_shr(digits.saturating_mul(4)) == 0
    }

    /// How the number compares with zero.
    #[inline]
    pub fn sign(self) -> Ordering {
        self.compare(Self::default())
    }

    #[inline]
    pub fn compare(self, other: Self) -> Ordering {
        let key =
            |number: Self| if number.negative { (number.digits as i128).wrapping_neg() } else { number.digits as i128 };
        key(self).cmp(&key(other))
    }

    #[must_use]
    #[inline]
    pub fn negated(self) -> Self {
        Self { negative: !self.negative, ..self }
    }

    /// The sum of two numbers of at most 31 digits. A zero sum is positive.
    #[must_use]
    #[inline]
    pub fn plus(self, other: Self) -> Self {
        let (large, small) = if self.digits >= other.digits { (self, other) } else { (other, self) };
        let digits = if self.negative == other.negative {
            add_digits(large.digits, small.digits)
        } else {
            subtract_digits(large.digits, small.digits)
        };
        Self { negative: large.negative && digits != 0, digits }
    }

    /// The product, unless it has more than 31 digits. Even zero is signed by the rules of algebra.
    #[inline]
    pub fn times(self, other: Self) -> Option<Self> {
        let product = self.magnitude().checked_mul(other.magnitude())?;
        (product < 10u128.pow(Self::MAX_DIGITS)).then(|| Self::from_magnitude(self.negative != other.negative, product))
    }

    /// The quotient, and the remainder with the dividend's sign, unless the divisor is zero.
    #[inline]
    pub fn divided_by(self, divisor: Self) -> Option<(Self, Self)> {
        let (dividend, by) = (self.magnitude(), divisor.magnitude());
        let quotient = dividend.checked_div(by)?;
        Some((
            Self::from_magnitude(self.negative != divisor.negative, quotient),
            Self::from_magnitude(self.negative, dividend - quotient * by),
        ))
    }

    /// The number times 10^`places`, less the digits that pass the 32nd.
    #[must_use]
    #[inline]
    pub fn shifted_left(self, places: u32) -> Self {
        Self { digits: self.digits.unbounded_shl(places.saturating_mul(4)), ..self }
    }

    /// The number over 10^`places`, after the digit `rounding` is added to the first digit lost.
    #[must_use]
    #[inline]
    pub fn shifted_right(self, places: u32, rounding: u8) -> Self {
        let Some(others) = places.checked_sub(1) else { return self };
        let guarded = self.digits.unbounded_shr(others.saturating_mul(4));
        Self { digits: add_digits(guarded, rounding.min(9).into()) >> 4, ..self }
    }

    #[inline]
    fn magnitude(self) -> u128 {
        let low = u128::from(digits_to_binary(self.digits as u64));
        match (self.digits >> 64) as u64 {
            0 => low,
            high => u128::from(digits_to_binary(high)) * u128::from(TEN_TO_THE_16) + low,
        }
    }

    #[inline]
    fn from_magnitude(negative: bool, magnitude: u128) -> Self {
        let split = u128::from(TEN_TO_THE_16);
        let digits = if magnitude < split {
            binary_to_digits(magnitude as u64).into()
        } else {
            let [high, low] = [magnitude / split, magnitude % split].map(|half| binary_to_digits(half as u64));
            u128::from(high) << 64 | u128::from(low)
        };
        Self { negative, digits }
    }
}

impl From<i32> for Packed {
    #[inline]
    fn from(integer: i32) -> Self {
        Self::from_magnitude(integer < 0, integer.unsigned_abs().into())
    }
}

/// Whether a valid sign code, A to F, means minus.
#[inline]
pub const fn is_minus_sign(sign: u8) -> bool {
    matches!(sign, 0xB | 0xD)
}

/// Adding 6 to every digit makes decimal carries binary ones; digits that did not carry give it back.
#[inline]
fn add_digits(a: u128, b: u128) -> u128 {
    let biased = a.wrapping_add(6 * (ONES >> 4));
    let sum = biased.wrapping_add(b);
    let without_carry = !(sum ^ biased ^ b) >> 4 & ONES >> 4;
    sum.wrapping_sub(6 * without_carry)
}

/// A digit that borrowed got 16 in place of 10. `a` is not less than `b`.
#[inline]
fn subtract_digits(a: u128, b: u128) -> u128 {
    let difference = a - b;
    let borrowed = (difference ^ a ^ b) >> 4 & ONES;
    difference - 6 * borrowed
}

/// Joins neighbouring groups of 1, 2, 4 and 8 digits, each time correcting the upper one's weight.
#[inline]
fn digits_to_binary(digits: u64) -> u64 {
    let twos = digits - (digits >> 4 & 0x0F0F_0F0F_0F0F_0F0F) * (0x10 - 10);
    let fours = twos - (twos >> 8 & 0x00FF_00FF_00FF_00FF) * (0x100 - 100);
    let eights = fours - (fours >> 16 & 0x0000_FFFF_0000_FFFF) * (0x1_0000 - 10_000);
    eights - (eights >> 32) * (0x1_0000_0000 - 100_000_000)
}

/// The sixteen digits of a number below 10^16.
#[inline]
fn binary_to_digits(number: u64) -> u64 {
    static FOUR_DIGITS: [u16; 10_000] = {
        let mut table = [0; 10_000];
        let mut n = 0;
        while n < 10_000 {
            table[n as usize] = (n / 1000) << 12 | (n / 100 % 10) << 8 | (n / 10 % 10) << 4 | (n % 10);
            n += 1;
        }
        table
    };
    let four = |n: u32| u64::from(FOUR_DIGITS[n as usize % 10_000]);
    let eight = |n: u32| four(n / 10_000) << 16 | four(n);
    eight((number / 100_000_000) as u32) << 32 | eight((number % 100_000_000) as u32)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn integers() -> impl Strategy<Value = i128> {
        (any::<i128>(), 1..=Packed::MAX_DIGITS).prop_map(|(bits, digits)| bits % 10i128.pow(digits))
    }

    #[test]
    fn fields_are_checked() {
        assert_eq!(Packed::from_bytes(&[0x12, 0x3B]).map(Packed::to_integer), Some(-123));
        assert_eq!(Packed::from_bytes(&[0x12, 0x3F]).map(|number| number.to_bytes(3)), Some(vec![0, 0x12, 0x3C]));
        assert_eq!(Packed::from_bytes(&[0x1A, 0x3C]), None);
        assert_eq!(Packed::from_bytes(&[0x12, 0x39]), None);
        assert_eq!(Packed::from_bytes(&[]), None);
    }

    #[test]
    fn shifting_right_rounds_the_magnitude() {
        assert_eq!(Packed::from(-1995).shifted_right(1, 5), Packed::from(-200));
        assert_eq!(Packed::from(1949).shifted_right(2, 5), Packed::from(19));
    }

    proptest! {
        #[test]
        fn arithmetic_agrees_with_binary(a in integers(), b in integers()) {
            let (x, y) = (Packed::from_integer(a).unwrap(), Packed::from_integer(b).unwrap());
            prop_assert_eq!(format!("{:x}", x.to_field() >> 4), a.abs().to_string());
            prop_assert_eq!(x.plus(y).to_integer(), a + b);
            prop_assert_eq!(x.compare(y), a.cmp(&b));
            let product = a.checked_mul(b).filter(|product| product.abs() < 10i128.pow(31));
            prop_assert_eq!(x.times(y).map(Packed::to_integer), product);
            let divided = x.divided_by(y).map(|(quotient, remainder)| (quotient.to_integer(), remainder.to_integer()));
            prop_assert_eq!(divided, (b != 0).then(|| (a / b, a % b)));
        }
    }
}

//! System/370 hexadecimal floating-point arithmetic.
//!
//! A number is a sign, a power of 16 in excess-64 form (the characteristic) and a fraction.
//! Results are cut off, not rounded, and addition keeps one guard digit, so host floating point
//! cannot stand in for any of this.

use std::cmp::Ordering;

/// What an operation has to report besides its result.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum HexCondition {
    /// The characteristic is 128 less than the true one.
    Overflow,
    /// The characteristic is 128 more than the true one.
    Underflow,
    /// A sum's fraction is zero; the characteristic is kept.
    Significance,
    /// The divisor's fraction is zero; the value is the dividend.
    DivideByZero,
}

/// A result as the machine delivers it when the program mask enables every interruption.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct HexResult<T> {
    pub value: T,
    pub condition: Option<HexCondition>,
}

impl<T: Default> HexResult<T> {
    /// The result under a zero program mask, where underflow and lost significance give zero.
    pub fn masked(self) -> Result<T, HexCondition> {
        match self.condition {
            None => Ok(self.value),
            Some(HexCondition::Underflow | HexCondition::Significance) => Ok(T::default()),
            Some(condition) => Err(condition),
        }
    }

    fn exact(value: T) -> Self {
        Self { value, condition: None }
    }
}

/// Six digits in a word.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct HexShort(pub u32);

/// Fourteen digits in a doubleword.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct HexLong(pub u64);

/// Twenty-eight digits in two long numbers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct HexExtended(pub u128);

#[derive(Clone, Copy)]
struct Parts<Fraction> {
    /// 0 or [`MINUS`].
    sign: u32,
    characteristic: i32,
    fraction: Fraction,
}

impl<Fraction> Parts<Fraction> {
    fn new(first_byte: u8, fraction: Fraction) -> Self {
        Self { sign: u32::from(first_byte) & MINUS, characteristic: i32::from(first_byte & 0x7F), fraction }
    }

    fn first_byte(&self) -> u32 {
        self.sign | self.characteristic as u32 & 0x7F
    }

    /// The sign and characteristic of a product, with the given fraction.
    fn times<Product>(&self, other: &Self, fraction: Product) -> Parts<Product> {
        let characteristic = self.characteristic + other.characteristic - 64;
        Parts { sign: self.sign ^ other.sign, characteristic, fraction }
    }
}

const MINUS: u32 = 0x80;
const LONG_FRACTION: u64 = (1 << 56) - 1;

/// What all three lengths do alike. `$fraction` holds `$digits` digits, a guard digit and a carry.
macro_rules! arithmetic {
    ($number:ident, $bits:ty, $fraction:ty, $digits:literal) => {
        impl $number {
            const SIGN: $bits = 1 << (<$bits>::BITS - 1);
            const FRACTION_BITS: u32 = 4 * $digits;

            /// The same number with the other sign, even if it is zero.
            #[must_use]
            #[inline]
            pub fn negated(self) -> Self {
                Self(self.0 ^ Self::SIGN)
            }

            #[must_use]
            #[inline]
            pub fn magnitude(self) -> Self {
                Self(self.0 & !Self::SIGN)
            }

            /// How the number compares with zero.
            #[inline]
            pub fn sign(self) -> Ordering {
                Self::sign_of(self.unpack())
            }

            #[inline]
            pub fn compare(self, other: Self) -> Ordering {
                Self::sign_of(self.guarded_sum(other.negated()))
            }

            /// The normalized sum.
            #[inline(always)]
            pub fn plus(self, other: Self) -> HexResult<Self> {
                let sum = self.guarded_sum(other);
                if sum.fraction == 0 {
                    return Self::insignificant(sum);
                }
                Self::checked(Self::without_guard(Self::normalized(sum, Self::FRACTION_BITS + 4)))
            }

            #[inline(always)]
            pub fn minus(self, other: Self) -> HexResult<Self> {
                self.plus(other.negated())
            }

            /// The sum, with any leading zero digits left in place.
            #[inline]
            pub fn plus_unnormalized(self, other: Self) -> HexResult<Self> {
                let sum = Self::without_guard(self.guarded_sum(other));
                if sum.fraction == 0 { Self::insignificant(sum) } else { Self::checked(sum) }
            }

            #[inline]
            pub fn halved(self) -> HexResult<Self> {
                let parts = self.unpack();
                if parts.fraction == 0 {
                    return HexResult::exact(Self(0));
                }
                let half = Parts { fraction: parts.fraction << 3, ..parts };
                Self::checked(Self::without_guard(Self::normalized(half, Self::FRACTION_BITS + 4)))
            }

            /// The nearest host number, for showing to people.
            pub fn to_f64(self) -> f64 {
                let parts = self.unpack();
                let magnitude = parts.fraction as f64 * 16f64.powi(parts.characteristic - 64 - $digits);
                if parts.sign == MINUS { -magnitude } else { magnitude }
            }

            #[inline(always)]
            fn guarded_sum(self, other: Self) -> Parts<$fraction> {
                // Without their signs, the bits are in order of characteristic.
                let (a, b) = if self.0 << 1 >= other.0 << 1 { (self, other) } else { (other, self) };
                let same_sign = (a.0 ^ b.0) & Self::SIGN == 0;
                let (a, b) = (a.unpack(), b.unpack());
                let shift = (4 * (a.characteristic - b.characteristic) as u32).min(<$fraction>::BITS - 1);
                let (kept, shifted) = (a.fraction << 4, b.fraction << 4 >> shift);
                if same_sign {
                    return Self::carried(Parts { fraction: kept + shifted, ..a }, Self::FRACTION_BITS + 4);
                }
                if kept < shifted {
                    std::hint::cold_path();
                    return Parts { sign: a.sign ^ MINUS, fraction: shifted - kept, ..a };
                }
                Parts { fraction: kept - shifted, ..a }
            }

            /// Brings a fraction that may have grown by a digit back to `width` bits.
            #[inline(always)]
            fn carried(parts: Parts<$fraction>, width: u32) -> Parts<$fraction> {
                if parts.fraction >> width == 0 {
                    return parts;
                }
                Parts { characteristic: parts.characteristic + 1, fraction: parts.fraction >> 4, ..parts }
            }

            /// Shifts out the leading zero digits of a fraction of `width` bits. Zero stays zero.
            #[inline(always)]
            fn normalized(parts: Parts<$fraction>, width: u32) -> Parts<$fraction> {
                if parts.fraction >> (width - 4) != 0 {
                    return parts;
                }
                if parts.fraction >> (width - 8) != 0 {
                    return Self::product_normalized(parts, width);
                }
                let zeros = (parts.fraction.leading_zeros() - (<$fraction>::BITS - width)) / 4;
                let characteristic = parts.characteristic - zeros as i32;
                Parts { characteristic, fraction: parts.fraction << (4 * zeros), ..parts }
            }

            /// The same for a fraction with at most one leading zero, as a product has.
            #[inline(always)]
            fn product_normalized(parts: Parts<$fraction>, width: u32) -> Parts<$fraction> {
                let is_short = parts.fraction >> (width - 4) == 0;
                let fraction = if is_short { parts.fraction << 4 } else { parts.fraction };
                Parts { characteristic: parts.characteristic - i32::from(is_short), fraction, ..parts }
            }

            /// An operand of multiplication or division.
            #[inline(always)]
            fn prenormalized(self) -> Parts<$fraction> {
                let parts = self.unpack();
                if parts.fraction >> (Self::FRACTION_BITS - 4) != 0 {
                    return parts;
                }
                std::hint::cold_path();
                Self::normalized(parts, Self::FRACTION_BITS)
            }

            #[inline(always)]
            fn without_guard(parts: Parts<$fraction>) -> Parts<$fraction> {
                Parts { fraction: parts.fraction >> 4, ..parts }
            }

            #[inline(always)]
            fn checked(parts: Parts<$fraction>) -> HexResult<Self> {
                if (0..128).contains(&parts.characteristic) {
                    return HexResult::exact(Self::pack(parts));
                }
                std::hint::cold_path();
                let condition = if parts.characteristic < 0 { HexCondition::Underflow } else { HexCondition::Overflow };
                HexResult { value: Self::pack(parts), condition: Some(condition) }
            }

            #[inline]
            fn insignificant(sum: Parts<$fraction>) -> HexResult<Self> {
                let value = Self::pack(Parts { sign: 0, ..sum });
                HexResult { value, condition: Some(HexCondition::Significance) }
            }

            #[inline]
            fn sign_of(parts: Parts<$fraction>) -> Ordering {
                match (parts.fraction, parts.sign) {
                    (0, _) => Ordering::Equal,
                    (_, MINUS) => Ordering::Less,
                    _ => Ordering::Greater,
                }
            }
        }
    };
}

arithmetic!(HexShort, u32, u32, 6);
arithmetic!(HexLong, u64, u64, 14);
arithmetic!(HexExtended, u128, u128, 28);

/// What short and long numbers do alike. `$wide` holds a product, which a `$longer` can express.
macro_rules! single_register_arithmetic {
    ($number:ident, $bits:ty, $wide:ty, $longer:ident) => {
        impl $number {
            /// The exact product, at the next greater length.
            #[inline(always)]
            pub fn times_widening(self, other: Self) -> HexResult<$longer> {
                let (a, b) = (self.prenormalized(), other.prenormalized());
                if a.fraction == 0 || b.fraction == 0 {
                    return HexResult::exact($longer(0));
                }
                let product = <$wide>::from(a.fraction) * <$wide>::from(b.fraction);
                let product = a.times(&b, product << ($longer::FRACTION_BITS - 2 * Self::FRACTION_BITS));
                $longer::checked($longer::product_normalized(product, $longer::FRACTION_BITS))
            }

            /// The product, cut to this length.
            #[inline(always)]
            pub fn times(self, other: Self) -> HexResult<Self> {
                let (a, b) = (self.prenormalized(), other.prenormalized());
                if a.fraction == 0 || b.fraction == 0 {
                    return HexResult::exact(Self(0));
                }
                // Placed so that the upper half of the product is the result and its guard digit.
                let product = <$wide>::from(a.fraction << 8) * <$wide>::from(b.fraction << 4);
                let guarded = a.times(&b, (product >> <$bits>::BITS) as $bits);
                Self::checked(Self::without_guard(Self::product_normalized(guarded, Self::FRACTION_BITS + 4)))
            }

            #[inline(always)]
            pub fn divided_by(self, divisor: Self) -> HexResult<Self> {
                let (a, b) = (self.prenormalized(), divisor.prenormalized());
                if b.fraction == 0 {
                    return HexResult { value: self, condition: Some(HexCondition::DivideByZero) };
                }
                if a.fraction == 0 {
                    return HexResult::exact(Self(0));
                }
                let quotient = Parts {
                    sign: a.sign ^ b.sign,
                    characteristic: a.characteristic - b.characteristic + 64,
                    fraction: ((<$wide>::from(a.fraction) << Self::FRACTION_BITS) / <$wide>::from(b.fraction)) as $bits,
                };
                Self::checked(Self::carried(quotient, Self::FRACTION_BITS))
            }

            /// The longer number rounded to this length, and not normalized.
            #[inline]
            pub fn rounded_from(longer: $longer) -> HexResult<Self> {
                let Parts { sign, characteristic, fraction } = longer.unpack();
                let halves = fraction >> ($longer::FRACTION_BITS - Self::FRACTION_BITS - 1);
                let rounded = Parts { sign, characteristic, fraction: ((halves + 1) >> 1) as $bits };
                Self::checked(Self::carried(rounded, Self::FRACTION_BITS))
            }

            #[inline(always)]
            fn unpack(self) -> Parts<$bits> {
                Parts::new((self.0 >> Self::FRACTION_BITS) as u8, self.0 << 8 >> 8)
            }

            #[inline(always)]
            fn pack(parts: Parts<$bits>) -> Self {
                Self(<$bits>::from(parts.first_byte()) << Self::FRACTION_BITS | parts.fraction)
            }
        }
    };
}

single_register_arithmetic!(HexShort, u32, u64, HexLong);
single_register_arithmetic!(HexLong, u64, u128, HexExtended);

impl From<HexShort> for HexLong {
    #[inline]
    fn from(short: HexShort) -> Self {
        Self(u64::from(short.0) << 32)
    }
}

impl HexLong {
    /// The first word, as a short store leaves it.
    #[inline]
    pub fn truncated(self) -> HexShort {
        HexShort((self.0 >> 32) as u32)
    }

    /// The integer, exactly.
    pub fn from_integer(integer: i32) -> Self {
        let unnormalized = Self(0x4E << 56 | u64::from(integer.unsigned_abs()));
        let magnitude = unnormalized.plus(Self(0)).masked().unwrap_or_default();
        if integer < 0 { magnitude.negated() } else { magnitude }
    }

    /// The whole part, if it fits in 64 bits.
    pub fn to_integer(self) -> Option<i64> {
        let parts = self.prenormalized();
        let magnitude = match parts.characteristic - 64 {
            _ if parts.fraction == 0 => 0,
            ..=0 => 0,
            digits @ 1..=16 => i128::from(parts.fraction) << (4 * digits) >> Self::FRACTION_BITS,
            17.. => return None,
        };
        i64::try_from(if parts.sign == MINUS { -magnitude } else { magnitude }).ok()
    }
}

impl HexExtended {
    #[inline]
    pub fn from_halves(high: HexLong, low: HexLong) -> Self {
        Self(u128::from(high.0) << 64 | u128::from(low.0))
    }

    /// The high-order and the low-order long number.
    #[inline]
    pub fn halves(self) -> [HexLong; 2] {
        [HexLong((self.0 >> 64) as u64), HexLong(self.0 as u64)]
    }

    /// The product, cut to 28 digits.
    #[inline(always)]
    pub fn times(self, other: Self) -> HexResult<Self> {
        let (a, b) = (self.prenormalized(), other.prenormalized());
        if a.fraction == 0 || b.fraction == 0 {
            return HexResult::exact(Self(0));
        }
        let (low, high) = a.fraction.carrying_mul(b.fraction, 0);
        let surplus = Self::FRACTION_BITS - 4;
        let guarded = a.times(&b, high << (u128::BITS - surplus) | low >> surplus);
        Self::checked(Self::without_guard(Self::product_normalized(guarded, Self::FRACTION_BITS + 4)))
    }

    /// The sign and characteristic of the low-order half are ignored.
    #[inline]
    fn unpack(self) -> Parts<u128> {
        let [high, low] = self.halves().map(|half| u128::from(half.0 & LONG_FRACTION));
        Parts::new((self.0 >> 120) as u8, high << 56 | low)
    }

    #[inline]
    fn pack(parts: Parts<u128>) -> Self {
        let Parts { sign, characteristic, fraction } = parts;
        let high = HexLong::pack(Parts { sign, characteristic, fraction: (fraction >> 56) as u64 });
        let low = Parts { sign, characteristic: characteristic - 14, fraction: fraction as u64 & LONG_FRACTION };
        Self::from_halves(high, HexLong::pack(low))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ONE: HexShort = HexShort(0x4110_0000);

    #[test]
    fn subtraction_keeps_one_guard_digit() {
        assert_eq!(ONE.minus(HexShort(0x40FF_FFFF)).masked(), Ok(HexShort(0x3B10_0000)));
        assert_eq!(ONE.minus(HexShort(0x3AFF_FFFF)).masked(), Ok(ONE));
    }

    #[test]
    fn quotients_and_products_are_cut_off() {
        let third = ONE.divided_by(HexShort(0x4130_0000)).value;
        assert_eq!(third, HexShort(0x4055_5555));
        assert_eq!(third.times(HexShort(0x4130_0000)).value, HexShort(0x40FF_FFFF));
        assert_eq!(third.times_widening(third).value, HexLong(0x401C_71C6_E38E_3900));
    }

    #[test]
    fn the_mask_hides_underflow_but_not_overflow() {
        let (tiny, huge) = (HexShort(0x0010_0000), HexShort(0x7F10_0000));
        assert_eq!(tiny.times(tiny).masked(), Ok(HexShort(0)));
        assert_eq!(huge.times(huge).masked(), Err(HexCondition::Overflow));
        assert_eq!(ONE.divided_by(HexShort(0x4100_0000)).masked(), Err(HexCondition::DivideByZero));
    }

    #[test]
    fn integers_convert_both_ways() {
        assert_eq!(HexLong::from_integer(-255), HexLong(0xC2FF_0000_0000_0000));
        assert_eq!(HexLong(0xC128_0000_0000_0000).to_integer(), Some(-2));
        assert_eq!(HexLong(0x5080_0000_0000_0000).to_integer(), None);
        assert_eq!(HexLong(0xC128_0000_0000_0000).to_f64(), -2.5);
    }
}

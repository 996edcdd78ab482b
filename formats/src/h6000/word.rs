//! The 36-bit word.

use std::fmt;

/// Thirty-six bits. It is shown as twelve octal digits.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Word(u64);

impl Word {
    pub const BITS: u32 = 36;
    pub const ZERO: Self = Self(0);
    /// The bits of a half word, and so of an address.
    pub const HALF_MASK: u32 = 0o777_777;
    pub const MIN_INTEGER: i64 = -(1 << 35);
    pub const MAX_INTEGER: i64 = (1 << 35) - 1;

    /// Takes the low 36 bits.
    #[inline]
    pub const fn new(bits: u64) -> Self {
        Self(bits & ((1 << Self::BITS) - 1))
    }

    /// The integer in two's complement, modulo 2^36.
    #[inline]
    pub const fn from_signed(integer: i64) -> Self {
        Self::new(integer as u64)
    }

    /// Takes the low 18 bits of each.
    #[inline]
    pub const fn from_halves(upper: u32, lower: u32) -> Self {
        Self::new((upper as u64) << 18 | (lower & Self::HALF_MASK) as u64)
    }

    #[inline]
    pub const fn bits(self) -> u64 {
        self.0
    }

    #[inline]
    pub const fn signed(self) -> i64 {
        (self.0 << 28) as i64 >> 28
    }

    #[inline]
    pub const fn upper(self) -> u32 {
        (self.0 >> 18) as u32
    }

    #[inline]
    pub const fn lower(self) -> u32 {
        self.0 as u32 & Self::HALF_MASK
    }

    /// The `width` bits from bit `start` on, which must lie within the word.
    #[inline]
    pub const fn field(self, start: u32, width: u32) -> u64 {
        self.0 >> (Self::BITS - start - width) & ((1 << width) - 1)
    }

    /// The word with such a field replaced by the low bits of `value`.
    #[must_use]
    #[inline]
    pub const fn with_field(self, start: u32, width: u32, value: u64) -> Self {
        let change = (self.field(start, width) ^ value) & ((1 << width) - 1);
        Self(self.0 ^ change << (Self::BITS - start - width))
    }

    /// The word cut into `N` equal characters, leftmost first.
    pub(super) fn split<const N: usize>(self) -> [u16; N] {
        let width = Self::BITS / N as u32;
        std::array::from_fn(|place| self.field(place as u32 * width, width) as u16)
    }

    /// Words of `N` characters each, with `fill` after the last of `codes`.
    pub(super) fn join<const N: usize>(codes: &[u8], fill: u8) -> Vec<Self> {
        let width = Self::BITS / N as u32;
        let word = |codes: &[u8]| {
            let code = |place: usize| codes.get(place).copied().unwrap_or(fill).into();
            (0..N).fold(Self::ZERO, |word, place| word.with_field(place as u32 * width, width, code(place)))
        };
        codes.chunks(N).map(word).collect()
    }
}

impl fmt::Display for Word {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:012o}", self.0)
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_are_twos_complement() {
        assert_eq!(Word::from_signed(-2).to_string(), "777777777776");
        assert_eq!(Word::new(0o400_000_000_000).signed(), Word::MIN_INTEGER);
    }

    #[test]
    fn fields_count_from_the_left() {
        let word = Word::from_halves(0o123_456, 0o701_234);
        assert_eq!(word.field(18, 9), 0o701);
        assert_eq!(word.with_field(0, 6, 0o177), Word::new(0o773_456_701_234));
        assert_eq!(word.field(0, 36), word.bits());
    }
}

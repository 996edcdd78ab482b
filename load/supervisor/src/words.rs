//! How each machine keeps integers, floats and characters in its words.

use ferrite_formats::ebcdic;
use ferrite_formats::h6000::bcd;

use crate::numbers::Number;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    Honeywell,
    System370,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Single,
    Double,
}

/// A float's words. The second is 0 in single precision.
pub type FloatWords = [u64; 2];

impl Layout {
    pub const fn bits(self) -> u32 {
        match self {
            Layout::Honeywell => 36,
            Layout::System370 => 32,
        }
    }

    /// The addresses that a word takes.
    pub const fn stride(self) -> u32 {
        match self {
            Layout::Honeywell => 1,
            Layout::System370 => 4,
        }
    }

    /// The bytes that a word takes in a file.
    pub const fn bytes(self) -> usize {
        self.bits().div_ceil(8) as usize
    }

    pub const fn mask(self) -> u64 {
        (1 << self.bits()) - 1
    }

    pub const fn largest_integer(self) -> i64 {
        (1 << (self.bits() - 1)) - 1
    }

    pub const fn signed(self, word: u64) -> i64 {
        (word as i64) << (64 - self.bits()) >> (64 - self.bits())
    }

    pub const fn code(self, is_ascii: bool) -> Code {
        match self {
            Layout::System370 => Code::Ebcdic,
            Layout::Honeywell if is_ascii => Code::Ascii,
            Layout::Honeywell => Code::Bcd,
        }
    }

    pub fn number(self, [first, second]: FloatWords) -> Number {
        match self {
            Layout::Honeywell => {
                let fraction = (first << 36 | second) as i64;
                Number::new(fraction < 0, fraction.unsigned_abs().into(), i32::from((first >> 28) as i8) - 63)
            }
            Layout::System370 => {
                let fraction = (first & 0xFF_FFFF) << 32 | second;
                Number::new(first >> 31 == 1, fraction.into(), 4 * ((first >> 24 & 0x7F) as i32 - 64) - 56)
            }
        }
    }

    /// The nearest float, which is 0 below the machine's range. `None` above that range.
    pub fn float(self, number: Number, precision: Precision) -> Option<FloatWords> {
        match self {
            Layout::Honeywell => honeywell_float(number, if precision == Precision::Single { 27 } else { 63 }),
            Layout::System370 => hexadecimal_float(number, if precision == Precision::Single { 24 } else { 56 }),
        }
    }
}

fn honeywell_float(number: Number, bits: i32) -> Option<FloatWords> {
    let magnitude = i128::from(number.in_units(number.order() - bits)) << (63 - bits);
    let (fraction, exponent) = match (number.is_negative(), magnitude) {
        (false, 0x8000_0000_0000_0000) => (magnitude / 2, number.order() + 1),
        (false, _) => (magnitude, number.order()),
        // In two's complement -1/2 is not normalised, but -1 is.
        (true, 0x4000_0000_0000_0000) => (-2 * magnitude, number.order() - 1),
        (true, _) => (-magnitude, number.order()),
    };
    let (fraction, exponent) = if fraction == 0 || exponent < -128 { (0, -128) } else { (fraction as u64, exponent) };
    let exponent = u64::from(i8::try_from(exponent).ok()?.cast_unsigned());
    Some([exponent << 28 | fraction >> 36, fraction & Layout::Honeywell.mask()])
}

fn hexadecimal_float(number: Number, bits: i32) -> Option<FloatWords> {
    let exponent = (number.order() + 3).div_euclid(4);
    let fraction = number.in_units(4 * exponent - bits) << (56 - bits);
    let (fraction, exponent) = if fraction >> 56 == 1 { (fraction >> 4, exponent + 1) } else { (fraction, exponent) };
    if fraction == 0 || exponent < -64 {
        return Some([0, 0]);
    }
    let head = u64::from(number.is_negative()) << 7 | (exponent < 64).then_some(exponent + 64)? as u64;
    Some([head << 24 | fraction >> 32, fraction & Layout::System370.mask()])
}

/// A character set. Outside the machine, a character is a Latin-1 column.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Code {
    #[default]
    Bcd,
    Ascii,
    Ebcdic,
}

impl Code {
    pub const fn per_word(self) -> usize {
        if matches!(self, Code::Bcd) { 6 } else { 4 }
    }

    const fn bits(self) -> usize {
        match self {
            Code::Bcd => 6,
            Code::Ascii => 9,
            Code::Ebcdic => 8,
        }
    }

    /// The character at a position of a word, from the left.
    pub const fn character(self, word: u64, position: usize) -> u16 {
        (word >> (self.bits() * (self.per_word() - 1 - position)) & ((1 << self.bits()) - 1)) as u16
    }

    pub const fn with_character(self, word: u64, position: usize, character: u16) -> u64 {
        let shift = self.bits() * (self.per_word() - 1 - position);
        word ^ ((self.character(word, position) ^ character) as u64) << shift
    }

    pub fn column(self, character: u16) -> u8 {
        match self {
            Code::Bcd => bcd::to_char(character as u8) as u8,
            Code::Ascii => character as u8,
            Code::Ebcdic => ebcdic::to_latin1(character as u8),
        }
    }

    /// BCD takes a small letter as its capital, and a tab as a blank.
    pub fn encode(self, column: u8) -> Option<u16> {
        match self {
            Code::Bcd if column == b'\t' => Some(bcd::BLANK.into()),
            Code::Bcd => bcd::from_char(column.into()).map(u16::from),
            Code::Ascii => Some(column.into()),
            Code::Ebcdic => Some(ebcdic::from_latin1(column).into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use ferrite_formats::h6000::float::{self, Float};
    use ferrite_formats::number::DecimalLiteral;

    use super::*;
    use crate::numbers::Numeral;

    #[test]
    fn floats_are_those_that_the_assemblers_make() {
        let samples = ["1", "5", "25", "99999999999999999999999", "1234567", "15999999999", "31415926535897932384626"];
        for (digits, power, is_negative) in
            samples.iter().flat_map(|digits| (-30..14).map(move |n| (digits, n, n % 3 == 0)))
        {
            let mut numeral = Numeral::default();
            digits.bytes().for_each(|digit| numeral.push(digit - b'0'));
            let number = numeral.times_power_of_ten(power).with_sign(is_negative);
            let literal = DecimalLiteral::new(is_negative, digits, power).unwrap();
            let (short, long) = (literal.to_hex_short().unwrap(), literal.to_hex_long().unwrap());
            let honeywell =
                |precision| Float::from_literal(&literal, precision).unwrap().to_double().map(|word| word.bits());
            for (layout, precision, words) in [
                (Layout::System370, Precision::Single, [short.into(), 0]),
                (Layout::System370, Precision::Double, [long >> 32, long & 0xFFFF_FFFF]),
                (Layout::Honeywell, Precision::Single, honeywell(float::Precision::Single)),
                (Layout::Honeywell, Precision::Double, honeywell(float::Precision::Double)),
            ] {
                assert_eq!(layout.float(number, precision), Some(words), "{digits}E{power}");
                assert_eq!(layout.float(layout.number(words), precision), Some(words));
            }
        }
    }
}

//! Exact conversion between numbers and decimal digits.
//!
//! A power of ten is a power of five and a shift, so ordinary values need only 128 bits. Others take big integers.

use num_bigint::BigUint;

use super::Number;

const POWERS_OF_FIVE: [u128; 56] = {
    let mut powers = [1; 56];
    let mut power = 1;
    while power < powers.len() {
        powers[power] = powers[power - 1] * 5;
        power += 1;
    }
    powers
};
/// A quotient of 128 bits by up to this power of five has 64 bits at least.
const LARGEST_QUICK_DIVISOR: i32 = 27;
/// Beyond ten to this power, or below its inverse, the machines cannot tell numbers apart.
const LARGEST_MAGNITUDE: i64 = 400;
/// More than any value halfway between two floats has.
const MOST_DIGITS: usize = 400;

impl Number {
    /// Replaces `digits` with those of the magnitude × 10^`power`, rounded to an integer; none for 0.
    pub fn scaled_digits(self, power: i32, digits: &mut Vec<u8>) {
        digits.clear();
        match self.quick_halves(power) {
            _ if self.is_zero() => {}
            Some(halves) => push_digits(halves / 2 + halves % 2, digits),
            None => {
                let (fives, shift) = (BigUint::from(5u8).pow(power.unsigned_abs()), self.exponent + power + 1);
                let mantissa = BigUint::from(self.mantissa) << shift.max(0);
                let halves = if power < 0 { mantissa / fives } else { mantissa * fives } >> (-shift).max(0);
                digits.extend(((halves + 1u8) >> 1u8).to_string().trim_start_matches('0').bytes());
            }
        }
    }

    /// Replaces `digits` with the first `count`, rounded, and gives the n for which the number is 0.digits × 10^n.
    pub fn significant_digits(self, count: usize, digits: &mut Vec<u8>) -> i32 {
        if self.is_zero() {
            digits.clear();
            digits.resize(count, b'0');
            return 0;
        }
        // The fraction is log10(2), which makes this the true exponent or one less.
        let mut exponent = ((i64::from(self.order() - 1) * 1_292_913_986) >> 32) as i32 + 1;
        loop {
            self.scaled_digits(count as i32 - exponent, digits);
            if digits.len() <= count {
                return exponent;
            }
            exponent += 1;
        }
    }

    /// Twice the magnitude × 10^`power`, cut to an integer.
    fn quick_halves(self, power: i32) -> Option<u128> {
        let zeros = self.mantissa.trailing_zeros() % 64;
        let (mantissa, shift) = (u128::from(self.mantissa >> zeros), self.exponent + zeros as i32 + power + 1);
        let fives = *POWERS_OF_FIVE.get(power.unsigned_abs() as usize)?;
        let product = if power < 0 { mantissa } else { mantissa.checked_mul(fives)? };
        let shifted = match shift {
            ..=0 => product.unbounded_shr(shift.unsigned_abs()),
            _ => (product.leading_zeros() > shift as u32).then(|| product << shift)?,
        };
        Some(if power < 0 { shifted / fives } else { shifted })
    }
}

fn push_digits(mut integer: u128, digits: &mut Vec<u8>) {
    while integer > u64::MAX.into() {
        digits.push(b'0' + (integer % 10) as u8);
        integer /= 10;
    }
    let mut rest = integer as u64;
    while rest > 0 {
        digits.push(b'0' + (rest % 10) as u8);
        rest /= 10;
    }
    digits.reverse();
}

/// A decimal integer that is read a digit at a time.
#[derive(Debug, Default)]
pub struct Numeral {
    leading: u64,
    /// The digits that come after the first nineteen or so.
    further: Vec<u8>,
    dropped: i64,
}

impl Numeral {
    pub fn push(&mut self, digit: u8) {
        if self.leading < u64::MAX / 10 - 1 {
            self.leading = self.leading * 10 + u64::from(digit);
        } else if self.further.len() < MOST_DIGITS {
            self.further.push(digit);
        } else {
            self.dropped += 1;
        }
    }

    pub fn times_power_of_ten(&self, power: i64) -> Number {
        let count = self.further.len() as i64;
        let power = power.saturating_add(self.dropped).clamp(-LARGEST_MAGNITUDE - count, LARGEST_MAGNITUDE) as i32;
        if self.leading == 0 {
            return Number::ZERO;
        }
        if count == 0 && power.abs() <= LARGEST_QUICK_DIVISOR {
            let (leading, fives) = (u128::from(self.leading), POWERS_OF_FIVE[power.unsigned_abs() as usize]);
            // A dividend whose upper half is just below the divisor gives 64 bits by one division of the host's.
            let level = leading.leading_zeros() + 64 - fives.leading_zeros();
            let shift = level - u32::from(leading << level >> 64 >= fives);
            return match power {
                0.. => Number::new(false, leading * fives, power),
                _ => Number::new(false, (leading << shift) / fives, power - shift as i32),
            };
        }
        let integer = self.further.iter().fold(BigUint::from(self.leading), |sum, &digit| sum * 10u8 + digit);
        let fives = BigUint::from(5u8).pow(power.unsigned_abs());
        let shift = fives.bits() + 64;
        let value = if power < 0 { (integer << shift) / fives } else { (integer << shift) * fives };
        let excess = value.bits() - 64;
        let mantissa = u128::try_from(value >> excess).unwrap_or_default();
        Number::new(false, mantissa, power - shift as i32 + excess as i32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Doubles from all over both machines' ranges.
    fn samples() -> impl Iterator<Item = (f64, Number)> {
        (1..3000u64).map(|seed| {
            let bits = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15);
            let (mantissa, exponent) = (bits >> 11 | 1 << 52 | 1, (bits % 500) as i32 - 310);
            (mantissa as f64 * 2f64.powi(exponent), Number::new(false, mantissa.into(), exponent))
        })
    }

    #[test]
    fn digits_agree_with_the_standard_library() {
        let mut digits = Vec::new();
        for ((double, number), count) in samples().zip((1..25).cycle()) {
            let exponent = number.significant_digits(count, &mut digits);
            let ours = format!("{}e{}", String::from_utf8_lossy(&digits), exponent - 1);
            assert_eq!(ours, format!("{double:.0$e}", count - 1).replace('.', ""));
        }
    }

    #[test]
    fn numerals_agree_with_the_standard_library() {
        for ((double, _), count) in samples().zip((0..45).cycle()) {
            let text = format!("{double:.count$e}");
            let (digits, exponent) = text.split_once('e').unwrap();
            let mut numeral = Numeral::default();
            digits.bytes().filter(u8::is_ascii_digit).for_each(|digit| numeral.push(digit - b'0'));
            let number = numeral.times_power_of_ten(exponent.parse::<i64>().unwrap() - count as i64);
            let unit = number.order() - 53;
            let (ours, theirs) = (number.in_units(unit) as f64 * 2f64.powi(unit), text.parse::<f64>().unwrap());
            let is_tie = number.mantissa % 2048 == 1024;
            assert!(ours == theirs || is_tie, "{text}");
        }
    }

    #[test]
    fn halves_go_away_from_zero() {
        let mut digits = Vec::new();
        Number::ratio(1, 8).scaled_digits(2, &mut digits);
        assert_eq!(digits, b"13");
        assert_eq!((Number::from(995).significant_digits(2, &mut digits), &digits[..]), (4, &b"10"[..]));
    }
}

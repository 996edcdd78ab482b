//! Decimal literals as correctly rounded hexadecimal floating-point numbers.

use super::literal::{DecimalLiteral, LiteralError, Rounding};

impl DecimalLiteral {
    pub fn to_hex_short(&self) -> Result<u32, LiteralError> {
        Ok((self.hex_float_bits(6, 0)? >> 96) as u32)
    }

    pub fn to_hex_long(&self) -> Result<u64, LiteralError> {
        Ok((self.hex_float_bits(14, 0)? >> 64) as u64)
    }

    /// A constant of `length` bytes (1 to 16), rounded in its last place, whose fraction begins
    /// with `scale` zero digits: an E, D or L constant with length and scale modifiers.
    pub fn to_hex_float(&self, length: usize, scale: u32) -> Result<Vec<u8>, LiteralError> {
        let length = length.clamp(1, 16);
        let characteristics = if length > 8 { 2 } else { 1 };
        let bits = self.hex_float_bits(2 * (length - characteristics) as u32, scale)?;
        Ok(bits.to_be_bytes()[..length].to_vec())
    }

    /// The number rounded to `digits` places, in the extended layout.
    fn hex_float_bits(&self, digits: u32, scale: u32) -> Result<u128, LiteralError> {
        let sign = u128::from(self.is_negative()) << 127 | u128::from(self.is_negative()) << 63;
        if scale > 0 && scale >= digits {
            return Err(LiteralError::Scale);
        }
        if self.is_zero() {
            return Ok(sign);
        }
        let ratio = self.ratio()?;
        let mut exponent = (ratio.binary_exponent() + 3).div_euclid(4) + i64::from(scale);
        let mut fraction = ratio.scaled(4 * (i64::from(digits) - exponent), Rounding::Nearest)?;
        if fraction >> (4 * (digits - scale)) != 0 {
            fraction >>= 4;
            exponent += 1;
        }
        let characteristic = match exponent + 64 {
            ..0 => return Err(LiteralError::TooSmall),
            128.. => return Err(LiteralError::TooLarge),
            characteristic => characteristic as u128,
        };
        let fraction = fraction << (4 * (28 - digits));
        let high = characteristic << 56 | fraction >> 56;
        let low = (characteristic.wrapping_sub(14) & 0x7F) << 56 | fraction & ((1 << 56) - 1);
        Ok(sign | high << 64 | low)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn literal(text: &str) -> DecimalLiteral {
        text.parse().unwrap()
    }

    #[test]
    fn each_length_rounds_in_its_last_place() {
        assert_eq!(literal("0.1").to_hex_short(), Ok(0x4019_999A));
        assert_eq!(literal("-0.1").to_hex_long(), Ok(0xC019_9999_9999_999A));
        assert_eq!(
            literal("0.1").to_hex_float(16, 0),
            Ok(0x4019_9999_9999_9999_3299_9999_9999_999A_u128.to_be_bytes().to_vec())
        );
        assert_eq!(literal("0.1").to_hex_float(3, 0), Ok(vec![0x40, 0x19, 0x9A]));
        assert_eq!(literal("16").to_hex_short(), Ok(0x4210_0000));
        assert_eq!(literal("0").to_hex_float(16, 0), Ok(vec![0; 16]));
    }

    #[test]
    fn rounding_may_carry_into_the_exponent() {
        assert_eq!(literal("0.99999999").to_hex_short(), Ok(0x4110_0000));
    }

    #[test]
    fn a_scale_unnormalizes() {
        assert_eq!(literal("3.3").to_hex_float(4, 2), Ok(vec![0x43, 0x00, 0x34, 0xCD]));
        assert_eq!(literal("3.3").to_hex_float(4, 6), Err(LiteralError::Scale));
    }

    #[test]
    fn the_range_is_checked() {
        assert!(literal("7.2E75").to_hex_short().is_ok());
        assert_eq!(literal("7.3E75").to_hex_short(), Err(LiteralError::TooLarge));
        assert!(literal("5.4E-79").to_hex_short().is_ok());
        assert_eq!(literal("5.3E-79").to_hex_short(), Err(LiteralError::TooSmall));
    }
}

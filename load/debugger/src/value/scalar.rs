//! Between the bits of a scalar and the value that they stand for.

use ferrite_formats::debug::{Kind, Scalar};
use ferrite_formats::h6000::float::{Float, Precision};
use ferrite_formats::machine::{Address, Machine};
use ferrite_formats::number::{Packed, Rounding, is_minus_sign};

use super::{Decimal, Plain};
use crate::Answer;

const HONEYWELL_WORD: u32 = 36;

pub fn mask(bits: u32) -> u128 {
    u128::MAX.unbounded_shr(u128::BITS.saturating_sub(bits))
}

pub fn signed(field: u128, bits: u32) -> i128 {
    let unused = u128::BITS - bits.clamp(1, u128::BITS);
    (field << unused).cast_signed() >> unused
}

pub fn decode(field: u128, &Scalar { ref kind, bits, .. }: &Scalar, machine: &Machine) -> Answer<Plain> {
    let bits = bits.clamp(1, u128::BITS);
    let invalid = |what: &str| format!("invalid {what} decimal X'{field:0digits$X}'", digits = bits as usize / 4);
    let scaled = |digits: i128, scale: i32| match scale {
        0 => Plain::Integer(digits),
        _ => Plain::Scaled { number: Decimal::new(digits, scale.saturating_neg()), places: scale.max(0) as u32 },
    };
    Ok(match *kind {
        Kind::Signed => Plain::Integer(signed(field, bits)),
        Kind::Unsigned => Plain::Integer(field.cast_signed()),
        Kind::Fixed { is_signed, fraction } => {
            let units = if is_signed { signed(field, bits) } else { field.cast_signed() };
            Plain::Real(Decimal::binary(units, fraction.saturating_neg()))
        }
        Kind::Float => Plain::Real(float(field, bits, machine)),
        Kind::Complex => {
            let [real, imaginary] =
                [field >> (bits / 2), field & mask(bits / 2)].map(|it| float(it, bits / 2, machine));
            Plain::Complex(real, imaginary)
        }
        Kind::Logical => Plain::Truth(field != 0),
        Kind::Packed { scale } => {
            scaled(Packed::from_field(field).ok_or_else(|| invalid("packed"))?.to_integer(), scale)
        }
        Kind::Zoned { scale } => scaled(zoned(field, bits).ok_or_else(|| invalid("zoned"))?, scale),
        Kind::Status(ref names) => match usize::try_from(field).ok().and_then(|index| names.get(index)) {
            Some(name) => Plain::Status { name: name.clone(), value: Some(field.cast_signed()) },
            None => Plain::Integer(field.cast_signed()),
        },
        Kind::Address => {
            let is_on_the_left = bits == HONEYWELL_WORD;
            let address = if is_on_the_left { field >> machine.address_bits } else { field };
            Plain::Address(Address((address & mask(machine.address_bits.into())) as u32))
        }
        Kind::Bits => Plain::Bits { field, bits },
    })
}

pub fn encode(value: &Plain, &Scalar { ref kind, bits, .. }: &Scalar, machine: &Machine) -> Answer<u128> {
    let bits = bits.clamp(1, u128::BITS);
    let fitting = |units: i128, is_signed: bool| {
        let field = units.cast_unsigned() & mask(bits);
        (if is_signed { signed(field, bits) == units } else { field.cast_signed() == units }).then_some(field)
    };
    let in_units = |scale: i32| Ok::<_, String>(i128::try_from(value.decimal()?.in_units(scale.saturating_neg())).ok());
    let field = match (kind, value) {
        (Kind::Status(names), Plain::Status { name, .. }) => {
            let position = names.iter().position(|known| known.eq_ignore_ascii_case(name));
            Some(position.ok_or_else(|| format!("the statuses are {}", names.join(", ")))? as u128)
        }
        (Kind::Logical, _) => Some(value.truth()?.into()),
        // A pattern of bits may be written with or without a sign.
        (Kind::Signed, Plain::Bits { .. }) | (Kind::Bits, _) => {
            let integer = value.integer()?;
            fitting(integer, false).or(fitting(integer, true))
        }
        (Kind::Signed, _) => fitting(value.integer()?, true),
        (Kind::Address, _) if bits == HONEYWELL_WORD => fitting(value.integer()?.saturating_mul(1 << 18), false),
        (Kind::Unsigned | Kind::Status(_) | Kind::Address, _) => fitting(value.integer()?, false),
        (&Kind::Fixed { is_signed, fraction }, _) => {
            let units = value.decimal()?.literal().and_then(|it| it.to_fixed(fraction, Rounding::Nearest).ok());
            units.and_then(|units| fitting(units, is_signed))
        }
        (Kind::Float, _) => float_field(&value.decimal()?, bits, machine),
        (Kind::Complex, _) => {
            let (real, imaginary) = match value {
                Plain::Complex(real, imaginary) => (real.clone(), imaginary.clone()),
                _ => (value.decimal()?, Decimal::new(0, 0)),
            };
            let parts = float_field(&real, bits / 2, machine).zip(float_field(&imaginary, bits / 2, machine));
            parts.map(|(real, imaginary)| real << (bits / 2) | imaginary)
        }
        (&Kind::Packed { scale }, _) => {
            in_units(scale)?.and_then(Packed::from_integer).map(Packed::to_field).filter(|&field| field <= mask(bits))
        }
        (&Kind::Zoned { scale }, _) => in_units(scale)?.and_then(|units| zoned_field(units, bits)),
    };
    field.ok_or_else(|| "the value does not fit the variable".to_owned())
}

/// The shortest decimal that the compilers would turn into the same number.
fn float(field: u128, bits: u32, machine: &Machine) -> Decimal {
    let exact = exact_float(field, bits, machine);
    exact.shortest(|near| float_field(near, bits, machine).is_some_and(|it| exact_float(it, bits, machine) == exact))
}

/// Both machines' floats begin with eight bits of exponent, or of sign and exponent.
fn exact_float(field: u128, bits: u32, machine: &Machine) -> Decimal {
    let (width, head) = (bits.saturating_sub(8), (field >> bits.saturating_sub(8)) as u8);
    if u32::from(machine.unit_bits) == HONEYWELL_WORD {
        return Decimal::binary(signed(field, width), i32::from(head.cast_signed()) + 1 - width as i32);
    }
    // The second half of an extended number has a head of its own.
    let (fraction, width) = match bits.saturating_sub(72) {
        0 => (field & mask(width), width),
        low => ((field >> (low + 8) & mask(56)) << low | field & mask(low), 56 + low),
    };
    let fraction = if head >= 0x80 { -fraction.cast_signed() } else { fraction.cast_signed() };
    Decimal::binary(fraction, 4 * (i32::from(head & 0x7F) - 64) - width as i32)
}

fn float_field(number: &Decimal, bits: u32, machine: &Machine) -> Option<u128> {
    let literal = number.literal()?;
    if u32::from(machine.unit_bits) != HONEYWELL_WORD {
        let bytes = literal.to_hex_float(bits as usize / 8, 0).ok()?;
        return Some(bytes.iter().fold(0, |field, &byte| field << 8 | u128::from(byte)));
    }
    let precision = if bits > HONEYWELL_WORD { Precision::Double } else { Precision::Single };
    let [first, second] =
        Float::from_literal(&literal, precision).ok()?.to_double().map(|word| u128::from(word.bits()));
    Some((first << HONEYWELL_WORD | second) >> (2 * HONEYWELL_WORD).saturating_sub(bits))
}

fn zoned(field: u128, bits: u32) -> Option<i128> {
    let bytes = &field.to_be_bytes()[16 - (bits as usize / 8).max(1)..];
    let digit = |byte: &u8| (byte & 0xF <= 9 && byte >> 4 > 9).then_some(i128::from(byte & 0xF));
    let magnitude = bytes.iter().try_fold(0, |number, byte| Some(10 * number + digit(byte)?))?;
    Some(if is_minus_sign(field as u8 >> 4) { -magnitude } else { magnitude })
}

fn zoned_field(units: i128, bits: u32) -> Option<u128> {
    let digits = format!("{:0width$}", units.unsigned_abs(), width = bits as usize / 8);
    let field = digits.bytes().fold(0, |field: u128, digit| field << 8 | u128::from(0xF0 | digit));
    (digits.len() == bits as usize / 8).then_some(field & !0xF0 | if units < 0 { 0xD0 } else { 0xC0 })
}

#[cfg(test)]
mod tests {
    use ferrite_formats::debug::Placement;
    use ferrite_formats::machine::{H6000, S370};

    use super::*;

    #[test]
    fn each_format_is_read_and_written() {
        let real = |text| Plain::Real(Decimal::parse(text).unwrap());
        for (machine, kind, bits, field, value) in [
            (S370, Kind::Float, 32, 0x4019_999A, real("0.1")),
            (S370, Kind::Float, 64, 0xC276_A000_0000_0000, real("-118.625")),
            (S370, Kind::Float, 128, 0x4128_0000_0000_0000_3300_0000_0000_0000, real("2.5")),
            (H6000, Kind::Float, 36, 0o004_500_000_000, real("2.5")),
            (H6000, Kind::Float, 72, 0o001_000_000_000 << 36, real("-1")),
            (H6000, Kind::Fixed { is_signed: true, fraction: 4 }, 12, 0xFD8, real("-2.5")),
            (S370, Kind::Packed { scale: 0 }, 24, 0x12345D, Plain::Integer(-12345)),
            (S370, Kind::Zoned { scale: 0 }, 24, 0xF0F4C2, Plain::Integer(42)),
        ] {
            let scalar = Scalar { kind, bits, placement: Placement::WHOLE };
            assert_eq!(decode(field, &scalar, &machine).as_ref(), Ok(&value));
            assert_eq!(encode(&value, &scalar, &machine), Ok(field), "{value:?}");
        }
    }
}

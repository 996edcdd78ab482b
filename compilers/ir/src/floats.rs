//! Floating constants, computed by the same arithmetic as the processors use. None means "leave it to run time".

use std::cmp::Ordering;

use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::float::{Float, Precision};
use ferrite_formats::machine::Target;
use ferrite_formats::number::{DecimalLiteral, HexLong, HexResult, HexShort, LiteralError};

use crate::value::{Binary, Type, Unary};

pub fn zero(of: Type, target: Target) -> i128 {
    match target {
        Target::S370 => 0,
        Target::H6000 => honeywell_bits(Float::ZERO, of),
    }
}

pub fn from_literal(literal: &DecimalLiteral, of: Type, target: Target) -> Result<i128, LiteralError> {
    Ok(match (target, of) {
        (Target::S370, Type::Float) => literal.to_hex_short()?.into(),
        (Target::S370, _) => literal.to_hex_long()?.into(),
        (Target::H6000, _) => honeywell_bits(Float::from_literal(literal, precision(of))?, of),
    })
}

/// The nearest host number, for showing a constant to people.
pub fn float_to_f64(of: Type, bits: i128, target: Target) -> f64 {
    match target {
        Target::S370 => hexadecimal(bits, of).to_f64(),
        Target::H6000 => honeywell(bits, of).to_f64(),
    }
}

/// The shortest decimal digits, with a point, and the power of ten that give exactly these bits, if any do.
pub fn decimal_spelling(of: Type, bits: i128, target: Target) -> Option<(String, i32)> {
    let number = float_to_f64(of, bits, target);
    let is_exact = |text: &String| text.parse().and_then(|literal| from_literal(&literal, of, target)) == Ok(bits);
    let scientific = (0..17).map(|decimals| format!("{number:.decimals$e}")).find(is_exact)?;
    let (digits, exponent) = scientific.split_once('e')?;
    let (digits, exponent) = match exponent.parse().ok()? {
        // The same digits, since the host's own shortest form may be another number in a longer format.
        exponent @ -3..7 => {
            let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
            (format!("{number:.0$}", (decimals - exponent).max(0) as usize), 0)
        }
        exponent => (digits.to_owned(), exponent),
    };
    Some((if digits.contains('.') { digits } else { digits + ".0" }, exponent))
}

pub fn from_integer(number: i128, to: Type, target: Target) -> Option<i128> {
    match target {
        Target::S370 => Some(hexadecimal_bits(HexLong::from_integer(number.try_into().ok()?), to)),
        Target::H6000 => stored(Float::from_integer(number.try_into().ok()?), to),
    }
}

pub fn compare(of: Type, left: i128, right: i128, target: Target) -> Ordering {
    match (target, of) {
        (Target::S370, Type::Float) => HexShort(left as u32).compare(HexShort(right as u32)),
        (Target::S370, _) => HexLong(left as u64).compare(HexLong(right as u64)),
        (Target::H6000, _) => honeywell(left, of).compare(honeywell(right, of), precision(of)),
    }
}

pub fn unary(operator: Unary, of: Type, bits: i128, target: Target) -> Option<i128> {
    if target == Target::S370 {
        let number = hexadecimal(bits, of);
        return match operator {
            Unary::Negate => Some(hexadecimal_bits(number.negated(), of)),
            Unary::Absolute => Some(hexadecimal_bits(number.magnitude(), of)),
            Unary::Convert(Type::Integer) => i32::try_from(number.to_integer()?).ok().map(i128::from),
            Unary::Convert(to) if to.is_floating() => Some(hexadecimal_bits(number, to)),
            _ => None,
        };
    }
    let number = honeywell(bits, of);
    match (operator, number.fraction() < 0) {
        (Unary::Negate, _) | (Unary::Absolute, true) => stored(number.negated(), of),
        (Unary::Absolute, false) => Some(bits),
        (Unary::Convert(Type::Double), _) => Some(honeywell_bits(number, Type::Double)),
        (Unary::Convert(Type::Float), _) => stored(number, Type::Float),
        (Unary::Convert(_), true) => number.negated().floor().map(|magnitude| -magnitude),
        (Unary::Convert(_) | Unary::Floor(_), _) => number.floor(),
        _ => None,
    }
}

pub fn binary(operator: Binary, of: Type, left: i128, right: i128, target: Target) -> Option<i128> {
    fn faultless<T>(result: HexResult<T>) -> Option<T> {
        result.condition.is_none().then_some(result.value)
    }
    macro_rules! hexadecimal {
        ($format:ident) => {{
            let (left, right) = ($format(left as _), $format(right as _));
            let result = match operator {
                Binary::Add => left.plus(right),
                Binary::Subtract => left.minus(right),
                Binary::Multiply => left.times(right),
                Binary::Divide => left.divided_by(right),
                _ => return None,
            };
            faultless(result).map(|number| number.0.into())
        }};
    }
    match (operator, target, of) {
        (Binary::Minimum, ..) => Some(if compare(of, left, right, target).is_le() { left } else { right }),
        (Binary::Maximum, ..) => Some(if compare(of, left, right, target).is_ge() { left } else { right }),
        (_, Target::S370, Type::Float) => hexadecimal!(HexShort),
        (_, Target::S370, _) => hexadecimal!(HexLong),
        (_, Target::H6000, _) => {
            let (left, right) = (honeywell(left, of), honeywell(right, of));
            let result = match operator {
                Binary::Add => left.plus(right),
                Binary::Subtract => left.minus(right),
                Binary::Multiply => left.times(right),
                Binary::Divide => left.divided_by(right, precision(of))?,
                _ => return None,
            };
            stored(result, of)
        }
    }
}

fn hexadecimal(bits: i128, of: Type) -> HexLong {
    if of == Type::Float { HexShort(bits as u32).into() } else { HexLong(bits as u64) }
}

fn hexadecimal_bits(number: HexLong, of: Type) -> i128 {
    if of == Type::Float { number.truncated().0.into() } else { number.0.into() }
}

fn precision(of: Type) -> Precision {
    if of == Type::Float { Precision::Single } else { Precision::Double }
}

fn honeywell(bits: i128, of: Type) -> Float {
    let low = Word::new(bits as u64);
    if of == Type::Float {
        Float::from_single(low)
    } else {
        Float::from_double([Word::new((bits >> Word::BITS) as u64), low])
    }
}

fn honeywell_bits(number: Float, of: Type) -> i128 {
    let [high, low] = number.to_double().map(|word| i128::from(word.bits()));
    if of == Type::Float { high } else { high << Word::BITS | low }
}

/// The number as a rounding store leaves it, unless it is out of range.
fn stored(number: Float, of: Type) -> Option<i128> {
    let rounded = number.rounded(precision(of));
    (number.range_error().is_none() && rounded.range_error().is_none()).then(|| honeywell_bits(rounded, of))
}

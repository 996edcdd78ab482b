//! The binary operators: their spellings, their precedence and their results.

use std::cmp::Ordering;

use ferrite_formats::machine::{Address, Machine};

use crate::Answer;
use crate::value::{Decimal, Plain};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    /// True if the order of the operands is this one, or with `false` if it is not.
    Compare(Ordering, bool),
    BitOr,
    BitXor,
    BitAnd,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

/// The operators that are words: between periods in FORTRAN and GOM, and bare in JOVIAL and PL360.
#[rustfmt::skip]
pub const WORDS: &[(&str, &str)] = &[
    ("OR", "||"), ("AND", "&&"), ("NOT", "!"), ("XOR", "^"), ("REM", "%"), ("MOD", "%"),
    ("EQ", "=="), ("E", "=="), ("NE", "!="), ("NQ", "!="), ("LT", "<"), ("L", "<"), ("LS", "<"),
    ("LE", "<="), ("LQ", "<="), ("GT", ">"), ("G", ">"), ("GR", ">"), ("GE", ">="), ("GQ", ">="),
];

impl Operator {
    /// The precedence of a comparison, below which `NOT` binds.
    pub const COMPARISON: u8 = 3;
    pub const POWER: u8 = 10;

    /// With its precedence; the higher binds tighter.
    pub fn of(sign: &str) -> Option<(Operator, u8)> {
        let compare = |order, is_wanted| (Operator::Compare(order, is_wanted), Self::COMPARISON);
        Some(match sign {
            "||" => (Operator::Or, 1),
            "&&" => (Operator::And, 2),
            "==" | "=" => compare(Ordering::Equal, true),
            "!=" | "¬=" | "/=" | "<>" => compare(Ordering::Equal, false),
            "<" => compare(Ordering::Less, true),
            ">=" => compare(Ordering::Less, false),
            ">" => compare(Ordering::Greater, true),
            "<=" => compare(Ordering::Greater, false),
            "|" => (Operator::BitOr, 4),
            "^" => (Operator::BitXor, 5),
            "&" => (Operator::BitAnd, 6),
            "<<" => (Operator::ShiftLeft, 7),
            ">>" => (Operator::ShiftRight, 7),
            "+" => (Operator::Add, 8),
            "-" => (Operator::Subtract, 8),
            "*" => (Operator::Multiply, 9),
            "/" => (Operator::Divide, 9),
            "%" => (Operator::Remainder, 9),
            "**" => (Operator::Power, Self::POWER),
            _ => return None,
        })
    }

    pub fn apply(self, left: &Plain, right: &Plain, machine: &Machine) -> Answer<Plain> {
        let has_fraction = left.fractional().or(right.fractional()).is_some();
        if matches!(self, Operator::Divide | Operator::Remainder) && !right.truth()? {
            return Err("division by zero".into());
        }
        let result = match (self, left, right) {
            (Operator::Compare(order, is_wanted), ..) => {
                Some(Plain::Truth((compare(left, right)? == order) == is_wanted))
            }
            (Operator::Or, ..) | (Operator::BitOr, Plain::Truth(_), _) => {
                Some(Plain::Truth(left.truth()? | right.truth()?))
            }
            (Operator::And, ..) | (Operator::BitAnd, Plain::Truth(_), _) => {
                Some(Plain::Truth(left.truth()? & right.truth()?))
            }
            (Operator::Add, ..) if has_fraction => left.decimal()?.plus(&right.decimal()?).map(Plain::Real),
            (Operator::Subtract, ..) if has_fraction => {
                left.decimal()?.plus(&right.decimal()?.negated()).map(Plain::Real)
            }
            (Operator::Multiply, ..) if has_fraction => left.decimal()?.times(&right.decimal()?).map(Plain::Real),
            (Operator::Divide, ..) if has_fraction => left.decimal()?.divided_by(&right.decimal()?).map(Plain::Real),
            (Operator::Power, ..) if has_fraction || right.integer()? < 0 => {
                power(&left.decimal()?, right.integer()?).map(Plain::Real)
            }
            (Operator::Add | Operator::Subtract, Plain::Address(_), _) if !matches!(right, Plain::Address(_)) => {
                let address = self.of_integers(left.integer()?, right.integer()?);
                address.map(|it| Plain::Address(Address(it.rem_euclid(machine.address_space().into()) as u32)))
            }
            _ => self.of_integers(left.integer()?, right.integer()?).map(Plain::Integer),
        };
        result.ok_or_else(|| "the result is out of range".to_owned())
    }

    fn of_integers(self, left: i128, right: i128) -> Option<i128> {
        let count = u32::try_from(right).ok();
        match self {
            Operator::BitOr => Some(left | right),
            Operator::BitXor => Some(left ^ right),
            Operator::BitAnd => Some(left & right),
            Operator::ShiftLeft => left.checked_mul(2_i128.checked_pow(count?)?),
            Operator::ShiftRight => Some(left.unbounded_shr(count?)),
            Operator::Add => left.checked_add(right),
            Operator::Subtract => left.checked_sub(right),
            Operator::Multiply => left.checked_mul(right),
            Operator::Divide => left.checked_div(right),
            Operator::Remainder => left.checked_rem(right),
            Operator::Power => left.checked_pow(count?),
            Operator::Or | Operator::And | Operator::Compare(..) => None,
        }
    }
}

fn power(base: &Decimal, exponent: i128) -> Option<Decimal> {
    let (one, count) = (Decimal::new(1, 0), u8::try_from(exponent.unsigned_abs()).ok()?);
    let product = (0..count).try_fold(one.clone(), |product, _| product.times(base))?;
    if exponent < 0 { one.divided_by(&product) } else { Some(product) }
}

/// Trailing blanks do not count in text.
fn compare(left: &Plain, right: &Plain) -> Answer<Ordering> {
    Ok(match (left, right) {
        (Plain::Text(left), Plain::Text(right)) => left.trim_end_matches(' ').cmp(right.trim_end_matches(' ')),
        (Plain::Status { name: left, value: one }, Plain::Status { name: right, value: other }) => {
            match one.zip(*other) {
                Some((one, other)) => one.cmp(&other),
                None => left.to_uppercase().cmp(&right.to_uppercase()),
            }
        }
        (Plain::Complex(a, b), Plain::Complex(c, d)) => a.compare(c).then(b.compare(d)),
        _ if left.fractional().or(right.fractional()).is_some() => left.decimal()?.compare(&right.decimal()?),
        _ => left.integer()?.cmp(&right.integer()?),
    })
}

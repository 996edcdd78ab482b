//! An index as a sum of multiples and a constant. Addresses wrap, so the terms may be regrouped freely.

use crate::Values;
use crate::ids::Value;
use crate::value::{Binary, Node, Type, Unary};

/// A larger tree is one term, which bounds the work and the recursion.
const LARGEST_OPENED: u16 = 100;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    /// Each integer value once, with its factor, which is not 0.
    pub terms: Vec<(Value, i32)>,
    pub constant: i32,
}

impl Linear {
    pub fn of(values: &Values, value: Value) -> Linear {
        let mut sum = Linear::default();
        sum.add(values, value, 1);
        sum
    }

    /// Adds `value * factor`.
    pub fn add(&mut self, values: &Values, value: Value, factor: i32) {
        let can_open = values.size(value) <= LARGEST_OPENED && values.type_of(value) == Type::Integer;
        match values[value] {
            Node::Constant(_, number) => {
                self.constant = self.constant.wrapping_add((number as i32).wrapping_mul(factor))
            }
            Node::Unary(Unary::Negate, operand) if can_open => self.add(values, operand, factor.wrapping_neg()),
            Node::Binary(Binary::Add | Binary::AddChecked, left, right) if can_open => {
                self.add(values, left, factor);
                self.add(values, right, factor);
            }
            Node::Binary(Binary::Subtract | Binary::SubtractChecked, left, right) if can_open => {
                self.add(values, left, factor);
                self.add(values, right, factor.wrapping_neg());
            }
            Node::Binary(Binary::Multiply, left, right) if can_open && let Some(number) = values.as_integer(right) => {
                self.add(values, left, factor.wrapping_mul(number as i32));
            }
            _ => self.add_term(value, factor),
        }
    }

    /// The terms without the constant, as a tree; None if there are none.
    ///
    /// The largest trees come first, so that an accumulator can take each of the others from storage.
    pub fn variable_part(&self, values: &mut Values) -> Option<Value> {
        let common =
            self.terms.iter().fold(0, |common, &(_, factor)| greatest_common_divisor(common, factor.unsigned_abs()));
        let mut terms: Vec<_> =
            self.terms.iter().map(|&(value, factor)| (value, i64::from(factor) / i64::from(common))).collect();
        terms.sort_by_key(|&(value, factor)| {
            (factor == -1, factor.abs() == 1, std::cmp::Reverse(values.size(value)), value)
        });
        let mut sum = None;
        for (value, factor) in terms {
            let product =
                values.with_constant(Binary::Multiply, value, if sum.is_some() { factor.abs() } else { factor });
            sum = Some(sum.map_or(product, |sum| {
                values.binary(if factor < 0 { Binary::Subtract } else { Binary::Add }, sum, product)
            }));
        }
        Some(values.with_constant(Binary::Multiply, sum?, common))
    }

    fn add_term(&mut self, value: Value, factor: i32) {
        match self.terms.iter_mut().find(|(known, _)| *known == value) {
            Some((_, known)) => *known = known.wrapping_add(factor),
            None => self.terms.push((value, factor)),
        }
        self.terms.retain(|&(_, factor)| factor != 0);
    }
}

fn greatest_common_divisor(first: u32, second: u32) -> u32 {
    if second == 0 { first } else { greatest_common_divisor(second, first % second) }
}

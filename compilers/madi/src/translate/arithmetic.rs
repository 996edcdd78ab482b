//! Arithmetic and the relations (sections 4.2.1 and 4.2.2). None stands for a missing mode context.

use std::rc::Rc;

use ferrite_ir::{Binary, Relation, Type, Unary, Value};

use super::Translator;
use super::operand::Operand;
use crate::modes::{Kind, LONGEST_PACKED, Mode};
use crate::operators::{ARITHMETIC, Contexts, Number, POWER, REMAINDER};

impl Translator<'_> {
    /// Two bit strings give one as wide as the wider.
    fn context(&self, contexts: &Contexts, left: &Operand, right: &Operand) -> Option<Mode> {
        Some(match (contexts.of(left.mode.number()?, right.mode.number()?)?, &left.mode.kind, &right.mode.kind) {
            (Number::Bit, &Kind::Bit(first), &Kind::Bit(second)) => Kind::Bit(first.max(second)).into(),
            (Number::FloatingLong, ..) => Kind::FloatingLong.into(),
            (Number::FloatingShort, ..) => Kind::FloatingShort.into(),
            (Number::IntegerShort, ..) => Kind::IntegerShort.into(),
            (Number::Packed, ..) => Kind::Packed(LONGEST_PACKED).into(),
            _ => Rc::clone(&self.integer),
        })
    }

    pub(super) fn arithmetic(&mut self, operator: Binary, left: &Operand, right: &Operand) -> Option<Operand> {
        if left.mode.number().is_none() || right.mode.number().is_none() {
            return self.pointer_arithmetic(operator, left, right);
        }
        let mode = self.context(if operator == Binary::Remainder { &REMAINDER } else { &ARITHMETIC }, left, right)?;
        if let Kind::Packed(_) = mode.kind {
            return Some(Operand::stored(mode, self.packed_arithmetic(operator, left, right)));
        }
        let (first, second) = (self.converted(left, &mode), self.converted(right, &mode));
        let value = match (operator, &mode.kind) {
            (Binary::Divide, Kind::Bit(32)) => self.divide_unsigned(first, second).0,
            (Binary::Remainder, Kind::Bit(32)) => self.divide_unsigned(first, second).1,
            _ => self.ir.binary(operator, first, second),
        };
        let value = self.fitted(value, &mode);
        Some(Operand::value(mode, value))
    }

    /// Half the dividend has no sign bit. Its quotient, doubled, is short by at most one.
    fn divide_unsigned(&mut self, dividend: Value, divisor: Value) -> (Value, Value) {
        let ir = &mut self.ir;
        let half = ir.with_constant(Binary::ShiftRightLogical, dividend, 1);
        let (quotient, is_small) =
            (ir.binary(Binary::Divide, half, divisor), ir.compare_with(Relation::Greater, divisor, 0));
        let factor = ir.with_constant(Binary::Multiply, is_small, 2);
        let estimate = ir.binary(Binary::Multiply, quotient, factor);
        let estimate = ir.keep(estimate);
        let remainder_for = |ir: &mut ferrite_ir::Builder<'_>, quotient| {
            let product = ir.binary(Binary::Multiply, quotient, divisor);
            ir.binary(Binary::Subtract, dividend, product)
        };
        let rest = remainder_for(ir, estimate);
        let is_short = ir.compare(Relation::AboveOrEqual, rest, divisor);
        let quotient = ir.binary(Binary::Add, estimate, is_short);
        (quotient, remainder_for(ir, quotient))
    }

    /// It counts bytes.
    fn pointer_arithmetic(&mut self, operator: Binary, left: &Operand, right: &Operand) -> Option<Operand> {
        let (pointer, offset) = match (operator, &left.mode.kind, &right.mode.kind) {
            (Binary::Subtract, Kind::Pointer(_), Kind::Pointer(_)) => {
                let [first, second] =
                    [left, right].map(|pointer| self.value(pointer)).map(|it| self.ir.convert(Type::Integer, it));
                let distance = self.ir.binary(operator, first, second);
                return Some(self.whole(distance));
            }
            (Binary::Add | Binary::Subtract, Kind::Pointer(_), _) => (left, right),
            (Binary::Add, _, Kind::Pointer(_)) => (right, left),
            _ => return None,
        };
        let (address, offset) = (self.value(pointer), self.integer_value(offset)?);
        Some(Operand::value(Rc::clone(&pointer.mode), self.ir.binary(operator, address, offset)))
    }

    pub(super) fn sign_operation(&mut self, is_negation: bool, operand: &Operand) -> Option<Operand> {
        let mode = Mode::from(operand.mode.kind.clone());
        match operand.mode.number()? {
            Number::Bit => None,
            Number::Packed => Some(Operand::stored(mode, self.packed_sign(is_negation, operand))),
            _ => {
                let value = self.value(operand);
                // The IR leaves the negation of the most negative number to run time, where a preset cannot wait.
                let value = match self.ir.as_integer(value) {
                    Some(number) => self.number(if is_negation { -number } else { number.abs() }),
                    None => self.ir.unary(if is_negation { Unary::Negate } else { Unary::Absolute }, value),
                };
                let value = self.fitted(value, &mode);
                Some(Operand::value(mode, value))
            }
        }
    }

    pub(super) fn power(&mut self, left: &Operand, right: &Operand) -> Option<Operand> {
        let mode = self.context(&POWER, left, right)?;
        let (of, is_whole) = (mode.value_type()?, !right.mode.value_type().is_some_and(Type::is_floating));
        let base = self.converted(left, &mode);
        let exponent = if is_whole { self.integer_value(right)? } else { self.converted(right, &mode) };
        let value = match (self.ir.as_integer(base), self.ir.as_integer(exponent)) {
            (Some(base), Some(exponent @ 0..)) => self.number((base as i32).wrapping_pow(exponent as u32)),
            (_, Some(0)) => {
                let one = self.number(1);
                self.ir.convert(of, one)
            }
            (_, Some(exponent @ 1..=3)) => {
                let base = if self.ir.size(base) > 1 { self.ir.keep(base) } else { base };
                (1..exponent).fold(base, |product, _| self.ir.binary(Binary::Multiply, product, base))
            }
            _ => {
                let routine = match (of, is_whole) {
                    (Type::Float, true) => "#FXRI#",
                    (Type::Float, false) => "#FXRR#",
                    (Type::Double, true) => "#FXDI#",
                    (Type::Double, false) => "#FXDD#",
                    _ => "$POWII",
                };
                let arguments = vec![self.ir.argument(base), self.ir.argument(exponent)];
                let call = self.library(routine, arguments);
                self.ir.call_for(of, call)
            }
        };
        let value = self.fitted(value, &mode);
        Some(Operand::value(mode, value))
    }

    pub(super) fn relation(&mut self, mut relation: Relation, left: &Operand, right: &Operand) -> Option<Value> {
        let is_equality = matches!(relation, Relation::Equal | Relation::NotEqual);
        let is_entry = |operand: &Operand| {
            matches!(operand.mode.kind, Kind::EntryName(_) | Kind::EntryPoint(_) | Kind::TransferPoint)
        };
        let (first, second) = match (&left.mode.kind, &right.mode.kind) {
            _ if left.mode.is_string() && right.mode.is_string() => self.compare_strings(left, right),
            (Kind::Boolean, _) | (_, Kind::Boolean) => (self.boolean_value(left)?, self.boolean_value(right)?),
            (Kind::Pointer(_), Kind::Pointer(_)) if is_equality => (self.value(left), self.value(right)),
            _ if is_equality && is_entry(left) && is_entry(right) => {
                (self.entry_address(left).ok()?, self.entry_address(right).ok()?)
            }
            (Kind::Packed(_), Kind::Packed(_)) => (self.compare_packed(left, right), self.number(0)),
            _ => {
                let mode = self.context(&ARITHMETIC, left, right)?;
                if let Kind::Bit(_) = mode.kind {
                    relation = relation.unsigned();
                }
                (self.converted(left, &mode), self.converted(right, &mode))
            }
        };
        Some(self.ir.compare(relation, first, second))
    }
}

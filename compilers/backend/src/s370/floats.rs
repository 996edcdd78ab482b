//! Floating numbers. The low half of a register that holds a float means nothing.

use ferrite_formats::machine::Target;
use ferrite_ir::{Binary, Node, Type, Unary, Value, decimal_spelling};

use super::{Coder, Fpr, Gpr};

/// Adding this leaves a number's whole part in the low word, in two's complement.
const TO_INTEGER: &str = "=X'4F08000000000000'";
/// An unnormalised 2 to the 31st: what a word has gained when its sign bit is inverted.
const BIAS: &str = "=X'4E00000080000000'";

/// The letter for a precision in mnemonics and constants.
pub fn letter(of: Type) -> char {
    if of == Type::Float { 'E' } else { 'D' }
}

/// The operand of a DC or literal.
pub fn constant(of: Type, bits: i128) -> String {
    match decimal_spelling(of, bits, Target::S370) {
        Some((digits, 0)) => format!("{}'{digits}'", letter(of)),
        Some((digits, exponent)) => format!("{}'{digits}E{exponent}'", letter(of)),
        None => format!("X'{bits:0width$X}'", width = of.size(Target::S370) as usize * 2),
    }
}

impl Coder<'_, '_> {
    /// Loads a float or double into `target`, which the value does not read.
    pub(super) fn floating(&mut self, value: Value, target: Fpr) {
        match self.node(value) {
            Node::Unary(operator, operand) => self.floating_unary(self.type_of(value), operator, operand, target),
            Node::Binary(operator, left, right) => {
                let can_swap =
                    matches!(operator, Binary::Add | Binary::Multiply) && self.is_better_swapped(left, right);
                let (left, right) = if can_swap { (right, left) } else { (left, right) };
                self.floating(left, target);
                self.operate_floating(operator, target, right);
            }
            _ => self.combine_floating("L", target, value),
        }
    }

    /// Lends a register that holds the value, which `code` must not change.
    pub(super) fn with_floating<T>(&mut self, value: Value, code: impl FnOnce(&mut Self, Fpr) -> T) -> T {
        match self.register(value) {
            Some(number) => code(self, Fpr(number)),
            None => self.with_floating_register(|coder, scratch| {
                coder.floating(value, scratch);
                code(coder, scratch)
            }),
        }
    }

    /// Applies an operation whose left operand is already in `target`.
    pub(super) fn operate_floating(&mut self, operator: Binary, target: Fpr, right: Value) {
        match operator {
            Binary::Add => self.combine_floating("A", target, right),
            Binary::Subtract => self.combine_floating("S", target, right),
            Binary::Multiply => self.combine_floating("M", target, right),
            Binary::Divide => self.combine_floating("D", target, right),
            _ => self.with_floating_operand(right, |coder, form, operand| {
                coder.put(&format!("C{form}"), target, &operand);
                coder.unless(if operator == Binary::Minimum { "BNH" } else { "BNL" }, |coder| {
                    coder.put(&format!("L{form}"), target, &operand)
                });
            }),
        }
    }

    pub(super) fn compare_floating(&mut self, left: Value, right: Value) {
        self.with_floating(left, |coder, register| match coder.node(right) {
            Node::Constant(of, 0) => coder.put(&format!("LT{}R", letter(of)), register, register),
            _ => coder.combine_floating("C", register, right),
        });
    }

    /// Truncates toward zero.
    pub(super) fn fix(&mut self, value: Value, target: Gpr) {
        let double = self.values().convert(Type::Double, value);
        self.with_work(|coder, work| {
            coder.with_floating_register(|coder, scratch| {
                coder.floating(double, scratch);
                coder.put("AD", scratch, TO_INTEGER);
                coder.put("STD", scratch, &work);
            });
            coder.put("L", target, work.plus(4));
        });
    }

    fn combine_floating(&mut self, operation: &str, target: Fpr, right: Value) {
        self.with_floating_operand(right, |coder, form, operand| {
            coder.put(&format!("{operation}{form}"), target, operand)
        });
    }

    /// Lends a second operand, and the letters that its precision and form add to a mnemonic.
    fn with_floating_operand(&mut self, value: Value, code: impl FnOnce(&mut Self, String, String)) {
        let precision = letter(self.type_of(value)).to_string();
        match self.node(value) {
            Node::Constant(of, bits) => code(self, precision, format!("={}", constant(of, bits))),
            Node::Load(_, place) if place.register().is_none() => {
                self.with_address(place, |coder, address| code(coder, precision, address.to_string()))
            }
            _ => self.with_floating(value, |coder, register| code(coder, precision + "R", register.to_string())),
        }
    }

    fn floating_unary(&mut self, of: Type, operator: Unary, operand: Value, target: Fpr) {
        match (operator, self.type_of(operand)) {
            (Unary::Negate | Unary::Absolute, _) => {
                self.floating(operand, target);
                self.put(
                    &format!("L{}{}R", if operator == Unary::Negate { 'C' } else { 'P' }, letter(of)),
                    target,
                    target,
                );
            }
            (_, Type::Double) => self.floating(operand, target),
            (_, Type::Float) => self.with_floating_operand(operand, |coder, form, source| {
                coder.put("SDR", target, target);
                coder.put(&format!("L{form}"), target, source);
            }),
            (Unary::Reinterpret, from) => self.with_work(|coder, work| {
                if from == Type::Long {
                    coder.long(operand);
                    coder.store_long(&work);
                } else {
                    coder.with_integer(operand, |coder, register| coder.put("ST", register, &work));
                }
                coder.put(&format!("L{}", letter(of)), target, &work);
            }),
            _ => self.with_work(|coder, work| {
                coder.with_register(|coder, scratch| {
                    coder.integer(operand, scratch);
                    coder.put("X", scratch, "=X'80000000'");
                    coder.put("ST", scratch, work.plus(4));
                });
                coder.put("MVC", work.unindexed(Some(4)), BIAS);
                coder.put("LD", target, &work);
                coder.put("SD", target, BIAS);
            }),
        }
    }
}

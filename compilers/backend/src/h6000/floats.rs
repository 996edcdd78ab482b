//! Floating numbers in EAQ.
//!
//! EAQ holds more digits than storage. Each result is rounded before it is used, so that it does not
//! matter whether it has been through storage; a rounding store does that at no cost.

use ferrite_ir::{Binary, Node, Type, Unary, Value};

use super::Coder;

/// An unnormalised zero whose exponent puts the point at the right end of AQ.
const POINT_AFTER_Q: &str = "=71B25,DU";
const POINT_AFTER_A: &str = "=35B25,DU";
const MINUS_ONE: &str = "=-1.0,DU";
const ZERO: &str = "=0.0,DU";

/// How the instructions for a precision begin.
pub fn prefix(of: Type) -> &'static str {
    if of == Type::Float { "F" } else { "DF" }
}

impl Coder<'_> {
    /// Loads a float or double into EAQ.
    pub(super) fn floating(&mut self, value: Value) {
        if self.unrounded(value) {
            self.emit(&format!("{}RD", prefix(self.type_of(value))), "");
        }
    }

    /// As [`Coder::floating`], but returns true instead of rounding.
    pub(super) fn unrounded(&mut self, value: Value) -> bool {
        let of = self.type_of(value);
        match self.node(value) {
            Node::Unary(operator, operand) => return self.floating_unary(of, operator, operand),
            Node::Binary(operator, left, right) => return self.floating_binary(of, operator, left, right),
            _ => self.load(&format!("{}LD", prefix(of)), value),
        }
        false
    }

    /// Loads a floating number into AQ as a long: the one below it, or else the one toward zero.
    pub(super) fn fix(&mut self, value: Value, is_floor: bool) {
        self.floating(value);
        self.test_sign();
        // UFA makes 0 of a number that it must shift by more than 71 places, even of a negative one.
        let if_negative: &[_] = match is_floor {
            true => &[("TPL", "*+4"), ("FCMP", MINUS_ONE), ("TMI", "*+2"), ("FLD", MINUS_ONE)],
            false => &[("TPL", "*+5"), ("FNEG", ""), ("UFA", POINT_AFTER_Q), ("NEGL", ""), ("TRA", "*+2")],
        };
        if_negative.iter().for_each(|&(operation, operand)| self.emit(operation, operand));
        self.emit("UFA", POINT_AFTER_Q);
    }

    /// Has the indicators tell the sign of EAQ.
    pub(super) fn test_sign(&mut self) {
        let last = self.last_instruction().map(|(operation, _)| operation.trim_start_matches('D'));
        let follows_transfer =
            matches!(self.items.iter().nth_back(1), Some(super::Item::Instruction(_, target)) if target == "*+2");
        if follows_transfer || !matches!(last, Some("FLD" | "FRD" | "FNEG")) {
            self.emit("FCMP", ZERO);
        }
    }

    fn floating_unary(&mut self, of: Type, operator: Unary, operand: Value) -> bool {
        let from = self.type_of(operand);
        match operator {
            Unary::Reinterpret => {
                let cell = self.spill(operand);
                self.emit(&format!("{}LD", prefix(of)), cell);
            }
            Unary::Negate | Unary::Absolute => {
                self.floating(operand);
                if operator == Unary::Absolute {
                    self.test_sign();
                    self.emit("TPL", "*+2");
                }
                self.emit("FNEG", "");
            }
            _ if from.is_floating() => {
                self.floating(operand);
                return of == Type::Float;
            }
            _ => {
                self.float(operand);
                return of == Type::Float || from == Type::Long;
            }
        }
        false
    }

    /// Adding zero normalises; FNO would not, while the overflow indicator is on.
    fn float(&mut self, number: Value) {
        let is_long = self.type_of(number) == Type::Long;
        if is_long {
            self.long(number);
        } else {
            self.integer(number);
            self.emit("LLS", "36");
        }
        self.emit("LDE", if is_long { POINT_AFTER_Q } else { POINT_AFTER_A });
        self.emit("FAD", ZERO);
    }

    fn floating_binary(&mut self, of: Type, operator: Binary, left: Value, right: Value) -> bool {
        let is_reversed =
            self.is_simple(left) && !self.is_simple(right) && !matches!(operator, Binary::Minimum | Binary::Maximum);
        let (first, second) = if is_reversed { (right, left) } else { (left, right) };
        let operand = self.prepare(second);
        self.floating(first);
        let operation = match operator {
            Binary::Subtract if is_reversed => {
                self.emit("FNEG", "");
                "AD"
            }
            Binary::Add => "AD",
            Binary::Subtract => "SB",
            Binary::Multiply => "MP",
            Binary::Divide if is_reversed => "DI",
            Binary::Divide => "DV",
            _ => "CMP",
        };
        let operand = self.finish(operand);
        self.emit(&format!("{}{operation}", prefix(of)), &operand);
        if operation == "CMP" {
            self.keep_extreme(operator, &format!("{}LD", prefix(of)), operand);
        }
        operation != "CMP"
    }
}

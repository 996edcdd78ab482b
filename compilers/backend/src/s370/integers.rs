//! Integers and addresses in general registers, and comparisons.

use ferrite_ir::{Binary, Cell, Node, Relation, Type, Unary, Value};

use super::operands::Address;
use super::{Coder, Gpr};

const HALFWORDS: std::ops::Range<i128> = -0x8000..0x8000;

impl Coder<'_, '_> {
    /// Loads an integer or address into `target`, which the value does not read.
    pub(super) fn integer(&mut self, value: Value, target: Gpr) {
        match self.node(value) {
            _ if let Some(source) = self.register(value) => self.copy(target, Gpr(source)),
            Node::Constant(_, number @ 0..4096) => self.put("LA", target, number),
            Node::Constant(_, number) => self.put("L", target, format_args!("=F'{}'", number as i32)),
            Node::Load(cell, place) => {
                let address = self.reach(place, target);
                match cell {
                    Cell::Whole(_) => self.put("L", target, address),
                    Cell::Halfword => self.put("LH", target, address),
                    Cell::Byte => {
                        self.put("IC", target, address);
                        self.put("N", target, "=F'255'");
                    }
                }
            }
            Node::AddressOf(place) => {
                let address = self.reach(place, target);
                // A register that was loaded with the address itself has no stray top byte to clear.
                if address.to_string() != Address::based(target, 0).to_string() || place.fixed().is_none() {
                    self.put("LA", target, address);
                }
            }
            Node::Code(code) => {
                let (kind, name) = self.unit.code_constant(code);
                self.emit("L", format!("{target},={kind}({name})"));
            }
            Node::Unary(operator, operand) => self.integer_unary(operator, operand, target),
            Node::Binary(operator, left, right) => self.integer_binary(operator, left, right, target),
            Node::Compare(relation, left, right) => {
                let holds = self.compare(relation, left, right);
                self.put("LA", target, 1);
                self.unless(branch(holds), |coder| coder.put("SR", target, target));
            }
        }
    }

    /// Lends a register that holds the value, which `code` must not change.
    pub(super) fn with_integer<T>(&mut self, value: Value, code: impl FnOnce(&mut Self, Gpr) -> T) -> T {
        match self.register(value) {
            Some(number) => code(self, Gpr(number)),
            None => self.with_register(|coder, scratch| {
                coder.integer(value, scratch);
                code(coder, scratch)
            }),
        }
    }

    pub(super) fn copy(&mut self, target: Gpr, source: Gpr) {
        if target != source {
            self.put("LR", target, source);
        }
    }

    /// `operation` is the RX form for a fullword; the RR or halfword form is used where it serves.
    pub(super) fn combine(&mut self, operation: &str, target: Gpr, right: Value) {
        self.with_operand(right, matches!(operation, "A" | "S" | "C"), |coder, form, operand| {
            coder.put(&format!("{operation}{form}"), target, operand)
        });
    }

    /// Sets the condition code, and returns the relation to test it for.
    pub(super) fn compare(&mut self, relation: Relation, left: Value, right: Value) -> Relation {
        let of = self.type_of(left);
        let (relation, left, right) = if self.is_better_swapped(left, right) {
            (relation.swapped(), right, left)
        } else {
            (relation, left, right)
        };
        match of {
            Type::Float | Type::Double => self.compare_floating(left, right),
            Type::Long => self.compare_long(left, right, relation.is_unsigned()),
            _ if let (Node::Load(Cell::Byte, place), Some(byte @ 0..256)) = (self.node(left), self.constant(right)) => {
                self.with_unindexed(place, |coder, address| coder.put("CLI", address.unindexed(None), byte))
            }
            _ => self.with_integer(left, |coder, register| match coder.constant(right) {
                Some(0) if !relation.is_unsigned() => coder.put("LTR", register, register),
                _ => coder.combine(
                    if relation.is_unsigned() || of == Type::Address { "CL" } else { "C" },
                    register,
                    right,
                ),
            }),
        }
        relation
    }

    /// Whether the left operand, but not the right, could be taken from where it is.
    pub(super) fn is_better_swapped(&self, left: Value, right: Value) -> bool {
        let is_at_hand = |value: Value| matches!(self.node(value), Node::Load(..) | Node::Constant(..));
        is_at_hand(left) && !is_at_hand(right)
    }

    /// Lends a second operand, and the letter that its form adds to a mnemonic.
    pub(super) fn with_operand<T>(
        &mut self,
        value: Value,
        allows_halfword: bool,
        code: impl FnOnce(&mut Self, &str, String) -> T,
    ) -> T {
        match self.node(value) {
            Node::Constant(_, number) => code(self, "", format!("=F'{}'", number as i32)),
            Node::Load(cell @ (Cell::Whole(_) | Cell::Halfword), place)
                if place.register().is_none() && (allows_halfword || cell != Cell::Halfword) =>
            {
                self.with_address(place, |coder, address| {
                    code(coder, if cell == Cell::Halfword { "H" } else { "" }, address.to_string())
                })
            }
            _ => self.with_integer(value, |coder, register| code(coder, "R", register.to_string())),
        }
    }

    /// Applies an operation whose left operand is already in `target`.
    pub(super) fn operate(&mut self, operator: Binary, target: Gpr, right: Value) {
        use Binary::*;
        match (operator, self.constant(right)) {
            (Add | AddChecked, Some(-1)) | (Subtract | SubtractChecked, Some(1)) => self.put("BCTR", target, 0),
            (Add | AddChecked, Some(number @ -0x7FFF_FFFF..0)) => {
                self.put("S", target, format_args!("=F'{}'", -number))
            }
            (Add | AddChecked, _) => self.combine("A", target, right),
            (Subtract | SubtractChecked, _) => self.combine("S", target, right),
            (And, _) => self.combine("N", target, right),
            (Or, _) => self.combine("O", target, right),
            (Xor, _) => self.combine("X", target, right),
            (ShiftLeft, _) => self.shift("SLL", target, right),
            (ShiftRight, _) => self.shift("SRA", target, right),
            (ShiftRightLogical, _) => self.shift("SRL", target, right),
            (Multiply, _) if let Some(count) = self.unit.module.values.power_of_two(right) => {
                self.put("SLL", target, count)
            }
            (Multiply, Some(factor)) if HALFWORDS.contains(&factor) => {
                self.put("MH", target, format_args!("=H'{factor}'"))
            }
            (Minimum | Maximum, _) => self.with_operand(right, true, |coder, form, operand| {
                coder.put(&format!("C{form}"), target, &operand);
                coder.unless(if operator == Minimum { "BNH" } else { "BNL" }, |coder| {
                    coder.put(&format!("L{form}"), target, &operand)
                });
            }),
            _ => self.with_operand(right, false, |coder, form, operand| {
                if operator == Multiply {
                    coder.put("LR", 1, target);
                } else {
                    coder.put("LR", 0, target);
                    coder.put("SRDA", 0, 32);
                }
                coder.put(&format!("{}{form}", if operator == Multiply { 'M' } else { 'D' }), 0, operand);
                coder.put("LR", target, if operator == Remainder { 0 } else { 1 });
            }),
        }
    }

    fn shift(&mut self, operation: &str, target: Gpr, count: Value) {
        self.with_count(count, |coder, count| coder.put(operation, target, count));
    }

    /// Lends the operand of a shift.
    pub(super) fn with_count(&mut self, count: Value, code: impl FnOnce(&mut Self, String)) {
        match self.constant(count) {
            Some(count) => code(self, (count & 63).to_string()),
            None => self.with_integer(count, |coder, register| code(coder, format!("0({register})"))),
        }
    }

    fn integer_unary(&mut self, operator: Unary, operand: Value, target: Gpr) {
        match (operator, self.type_of(operand)) {
            (Unary::Reinterpret, _) => self.with_work(|coder, work| {
                coder.with_floating(operand, |coder, register| coder.put("STE", register, &work));
                coder.put("L", target, &work);
            }),
            (_, Type::Float | Type::Double) => self.fix(operand, target),
            (_, Type::Long) => {
                self.long(operand);
                self.put("LR", target, u8::from(operator != Unary::HighWord));
            }
            _ => {
                self.integer(operand, target);
                match operator {
                    Unary::Negate => self.put("LCR", target, target),
                    Unary::Absolute => self.put("LPR", target, target),
                    _ => {}
                }
            }
        }
    }

    fn integer_binary(&mut self, operator: Binary, left: Value, right: Value, target: Gpr) {
        if matches!(operator, Binary::DivideWide | Binary::RemainderWide) {
            self.with_operand(right, false, |coder, form, operand| {
                coder.long(left);
                coder.put(&format!("D{form}"), 0, operand);
            });
            return self.put("LR", target, u8::from(operator == Binary::DivideWide));
        }
        let (left, right) = if operator.is_commutative() && self.is_better_swapped(left, right) {
            (right, left)
        } else {
            (left, right)
        };
        self.integer(left, target);
        self.operate(operator, target, right);
    }
}

/// The branch that is taken if a relation holds after a comparison.
pub fn branch(relation: Relation) -> &'static str {
    match relation {
        Relation::Equal => "BE",
        Relation::NotEqual => "BNE",
        Relation::Less | Relation::Below => "BL",
        Relation::LessOrEqual | Relation::BelowOrEqual => "BNH",
        Relation::Greater | Relation::Above => "BH",
        Relation::GreaterOrEqual | Relation::AboveOrEqual => "BNL",
    }
}

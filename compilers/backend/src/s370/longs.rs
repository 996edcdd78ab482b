//! Longs, in registers 0 and 1. The right operand is always made ready first, since that may use them.

use ferrite_ir::{Binary, Node, Type, Unary, Value};

use super::Coder;
use super::operands::Address;

impl Coder<'_, '_> {
    /// Loads a long into registers 0 and 1.
    pub(super) fn long(&mut self, value: Value) {
        match self.node(value) {
            Node::Unary(operator, operand) => self.long_unary(operator, operand),
            Node::Binary(operator, left, right) => self.long_binary(operator, left, right),
            _ => self.with_halves(value, |coder, halves| coder.on_halves(["L", "L"], &halves)),
        }
    }

    pub(super) fn store_long(&mut self, address: &Address) {
        self.on_halves(["ST", "ST"], &halves_at(address));
    }

    pub(super) fn compare_long(&mut self, left: Value, right: Value, is_unsigned: bool) {
        self.with_halves(right, |coder, [high, low]| {
            coder.long(left);
            coder.put(if is_unsigned { "CL" } else { "C" }, 0, high);
            coder.unless("BNE", |coder| coder.put("CL", 1, low));
        });
    }

    /// Lends operands for the two words of a long.
    fn with_halves(&mut self, value: Value, code: impl FnOnce(&mut Self, [String; 2])) {
        match self.node(value) {
            Node::Constant(_, number) => code(self, [number >> 32, number].map(|half| format!("=F'{}'", half as i32))),
            Node::Load(_, place) => self.with_address(place, |coder, address| code(coder, halves_at(&address))),
            _ => self.with_work(|coder, work| {
                coder.long(value);
                coder.store_long(&work);
                code(coder, halves_at(&work));
            }),
        }
    }

    fn on_halves(&mut self, operations: [&str; 2], halves: &[String; 2]) {
        (0..2).for_each(|half| self.put(operations[half], half, &halves[half]));
    }

    fn long_unary(&mut self, operator: Unary, operand: Value) {
        match (operator, self.type_of(operand)) {
            (_, Type::Double) => self.with_work(|coder, work| {
                coder.with_floating(operand, |coder, register| coder.put("STD", register, &work));
                coder.on_halves(["L", "L"], &halves_at(&work));
            }),
            (_, Type::Integer) => {
                self.with_integer(operand, |coder, register| coder.put("LR", 0, register));
                self.put("SRDA", 0, 32);
            }
            (Unary::Negate, _) => {
                self.long(operand);
                self.negate_long();
            }
            _ => {
                self.long(operand);
                self.put("LTR", 0, 0);
                self.unless("BNM", Self::negate_long);
            }
        }
    }

    fn negate_long(&mut self) {
        self.put("X", 0, "=F'-1'");
        self.put("LCR", 1, 1);
        self.unless("BNZ", |coder| coder.put("AL", 0, "=F'1'"));
    }

    fn long_binary(&mut self, operator: Binary, left: Value, right: Value) {
        use Binary::*;
        let operation = match operator {
            MultiplyWide | Join => return self.widen(operator, left, right),
            ShiftLeft => "SLDL",
            ShiftRight => "SRDA",
            ShiftRightLogical => "SRDL",
            Add | AddChecked => "AL",
            Subtract | SubtractChecked => "SL",
            And => "N",
            Or => "O",
            _ => "X",
        };
        if matches!(operator, ShiftLeft | ShiftRight | ShiftRightLogical) {
            return self.with_count(right, |coder, count| {
                coder.long(left);
                coder.put(operation, 0, count);
            });
        }
        self.with_halves(right, |coder, halves| {
            coder.long(left);
            coder.on_halves([operation; 2], &halves);
            // The low word's carry shows in the condition code: 2 and 3 for a carry, which in subtraction means no borrow.
            match operation {
                "AL" => coder.unless_mask(12, |coder| coder.put("AL", 0, "=F'1'")),
                "SL" => coder.unless_mask(3, |coder| coder.put("BCTR", 0, 0)),
                _ => {}
            }
        });
    }

    fn widen(&mut self, operator: Binary, left: Value, right: Value) {
        self.with_integer(left, |coder, first| {
            coder.with_operand(right, false, |coder, form, second| {
                let (register, operation, target) = if operator == Binary::Join { (0, 'L', 1) } else { (1, 'M', 0) };
                coder.put("LR", register, first);
                coder.put(&format!("{operation}{form}"), target, second);
            });
        });
    }

    fn unless_mask(&mut self, mask: u8, code: impl FnOnce(&mut Self)) {
        let start = self.items.len();
        self.unless("BC", code);
        if let super::Item::Instruction(branch) = &mut self.items[start] {
            branch.operands.insert_str(0, &format!("{mask},"));
        }
    }
}

fn halves_at(address: &Address) -> [String; 2] {
    [address.to_string(), address.plus(4).to_string()]
}

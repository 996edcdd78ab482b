//! Instructions whose result goes to a general register, or only to the condition code.

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I16, I32, I64};
use ferrite_formats::s370::instructions::Operation::{self, *};

use super::Writer;
use crate::code::{Code, Comparison};

const FIXED_OVERFLOW_MASK: u8 = 8;

impl<'b> Writer<'_, 'b> {
    pub(super) fn fixed(&mut self, operation: Operation) -> Option<()> {
        let (r1, second) = (self.fields.r1, self.second_operand(operation)?);
        match operation {
            LR | L | LH | LA => self.set(r1, second),
            LTR => self.set_tested(second),
            LCR | LPR | LNR => self.change_sign(operation, second),
            IC => self.update(second, |code, old, byte| code.merge(0xFF, byte, old)),
            AR | A | AH => self.add(second, Code::add),
            SR | S | SH => self.add(second, Code::sub),
            ALR | AL | SLR | SL => self.add_logical(second, matches!(operation, ALR | AL)),
            MH => self.update(second, Code::multiply),
            MR | M => self.multiply(second),
            DR | D => self.divide(second),
            CR | C | CH | CLR | CL => {
                let first = self.get(r1);
                self.set_order(first, second, !matches!(operation, CLR | CL));
            }
            NR | N => self.combine(second, Code::and),
            OR | O => self.combine(second, Code::or),
            XR | X => self.combine(second, Code::xor),
            _ => self.shift(operation, second),
        }
        Some(())
    }

    fn second_operand(&mut self, operation: Operation) -> Option<Value> {
        Some(match operation {
            LR | LTR | LCR | LPR | LNR | AR | SR | ALR | SLR | MR | DR | CR | CLR | NR | OR | XR => {
                self.get(self.fields.r2)
            }
            L | A | S | AL | SL | M | D | C | CL | N | O | X => self.fetch_indexed(I32),
            LH | AH | SH | MH | CH => {
                let halfword = self.fetch_indexed(I16);
                self.code.extend_sign(I32, halfword)
            }
            IC => {
                let byte = self.fetch_indexed(I8);
                self.code.resize(I32, byte)
            }
            LA => {
                let address = self.indexed();
                self.exact(address)
            }
            // The host, like the guest, takes the last six bits as the count.
            SLL | SRL | SLA | SRA | SLDL | SRDL | SRDA => {
                let count = self.based();
                self.code.add(count.registers, count.displacement)
            }
            _ => return None,
        })
    }

    fn update(&mut self, second: Value, operation: fn(&mut Code<'b>, Value, Value) -> Value) {
        let first = self.get(self.fields.r1);
        let result = operation(self.code, first, second);
        self.set(self.fields.r1, result);
    }

    fn combine(&mut self, second: Value, operation: fn(&mut Code<'b>, Value, Value) -> Value) {
        self.update(second, operation);
        let result = self.get(self.fields.r1);
        self.set_whether_nonzero(result);
    }

    fn set_tested(&mut self, value: Value) {
        self.set(self.fields.r1, value);
        self.set_order(value, 0, true);
    }

    /// Delivers a result whose true value, which may not fit, is `exact`.
    fn set_signed(&mut self, result: Value, exact: Value) {
        let extended = self.code.extend_sign(I64, result);
        let overflowed = self.code.compare(IntCC::NotEqual, extended, exact);
        if self.program_mask & FIXED_OVERFLOW_MASK != 0 {
            self.code.decline_if(overflowed);
            return self.set_tested(result);
        }
        let zero = self.code.constant(I32, 0);
        let order = self.order(Comparison { left: result, right: zero, is_signed: true });
        let condition_code = self.code.select(overflowed, 3, order);
        self.set(self.fields.r1, result);
        self.set_condition(condition_code);
    }

    fn add(&mut self, second: Value, operation: fn(&mut Code<'b>, Value, Value) -> Value) {
        let first = self.get(self.fields.r1);
        let [wide_first, wide_second] = [first, second].map(|value| self.code.extend_sign(I64, value));
        let (result, exact) = (operation(self.code, first, second), operation(self.code, wide_first, wide_second));
        self.set_signed(result, exact);
    }

    fn add_logical(&mut self, second: Value, is_addition: bool) {
        let first = self.get(self.fields.r1);
        let result = if is_addition { self.code.add(first, second) } else { self.code.sub(first, second) };
        let carry = if is_addition { self.code.is_below(result, first) } else { self.code.is_at_least(first, second) };
        let (doubled, is_nonzero) = (self.code.add(carry, carry), self.code.is_nonzero(result));
        let condition_code = self.code.or(doubled, is_nonzero);
        self.set(self.fields.r1, result);
        self.set_condition(condition_code);
    }

    fn change_sign(&mut self, operation: Operation, second: Value) {
        let value = self.code.extend_sign(I64, second);
        let value = if operation == LCR { value } else { self.code.with_sign(value, value) };
        let exact = if operation == LPR { value } else { self.code.negate(value) };
        let result = self.code.resize(I32, exact);
        self.set_signed(result, exact);
    }

    fn pair(&mut self) -> Value {
        let halves = [self.fields.r1, self.fields.r1 | 1].map(|register| self.get(register));
        self.code.join(halves)
    }

    fn set_halves(&mut self, even: Value, odd: Value) {
        for (register, value) in [(self.fields.r1, even), (self.fields.r1 | 1, odd)] {
            let value = self.code.resize(I32, value);
            self.set(register, value);
        }
    }

    fn set_pair(&mut self, value: Value) {
        let [even, odd] = self.code.split(value);
        self.set_halves(even, odd);
    }

    fn multiply(&mut self, second: Value) {
        let [first, second] = [self.get(self.fields.r1 | 1), second].map(|value| self.code.extend_sign(I64, value));
        let product = self.code.multiply(first, second);
        self.set_pair(product);
    }

    fn divide(&mut self, second: Value) {
        let (dividend, divisor) = (self.pair(), self.code.extend_sign(I64, second));
        // The host faults on a divisor of 0, and may on one of -1.
        let successor = self.code.add(divisor, 1);
        let is_unsafe = self.code.is_below(successor, 2);
        self.code.decline_if(is_unsafe);
        let quotient = self.code.signed_quotient(dividend, divisor);
        let biased = self.code.add(quotient, 1_i64 << 31);
        let excess = self.code.shift_right(biased, 32);
        self.code.decline_if(excess);
        let remainder = self.code.less_product(dividend, quotient, divisor);
        self.set_halves(remainder, quotient);
    }

    fn shift(&mut self, operation: Operation, places: Value) {
        let is_double = matches!(operation, SLDL | SRDL | SRDA);
        let first = self.get(self.fields.r1);
        let is_short = self.code.as_constant(places).is_some_and(|places| places < 32);
        let value = match operation {
            SLL | SRL | SRA if is_short => first,
            SLL | SRL => self.code.resize(I64, first),
            SLA | SRA => self.code.extend_sign(I64, first),
            _ => self.pair(),
        };
        let shifted = match operation {
            SLL | SLA | SLDL => self.code.shift_left(value, places),
            SRL | SRDL => self.code.shift_right(value, places),
            _ => self.code.shift_right_signed(value, places),
        };
        let result = if is_double { shifted } else { self.code.resize(I32, shifted) };
        if operation == SLA {
            let extended = self.code.extend_sign(I64, result);
            let restored = self.code.shift_right_signed(extended, places);
            let overflowed = self.code.compare(IntCC::NotEqual, restored, value);
            self.code.decline_if(overflowed);
        }
        if is_double {
            self.set_pair(result)
        } else {
            self.set(self.fields.r1, result)
        }
        if matches!(operation, SLA | SRA | SRDA) {
            self.set_order(result, 0, true);
        }
    }
}

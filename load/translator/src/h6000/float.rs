//! The floating-point instructions, on all 72 bits of EAQ.

use cranelift_codegen::ir::types::{I8, I64};
use ferrite_formats::h6000::instructions::Operation::{self, *};
use ferrite_h6000::internals::WORD;

use super::number::{FULL_WIDTH, HIGH_WIDTH, SINGLE_WIDTH};
use super::operand::Place;
use super::{A, CARRY, E, Q, Writer};
use crate::code::Unpacked as Number;

impl Writer<'_, '_> {
    pub(super) fn float(&mut self, operation: Operation, place: Place) -> Option<()> {
        let is_double = matches!(operation, DFLD | DFAD | DFSB | DFMP | DFCMP);
        let result = match operation {
            FLD | DFLD => self.operand(place, is_double)?,
            FAD | DFAD | FSB | DFSB => {
                let operand = self.operand(place, is_double)?;
                self.add(operand, matches!(operation, FSB | DFSB))
            }
            FMP | DFMP => {
                let operand = self.operand(place, is_double)?;
                self.accumulator().times(self.code, operand)
            }
            FDV => {
                let dividend = Some(self.accumulator()).filter(|number| number.width <= SINGLE_WIDTH)?;
                let divisor = self.operand(place, false)?;
                dividend.divided_by(self.code, divisor)
            }
            FNEG => self.accumulator().negated(self.code),
            FRD => self.accumulator().rounded(self.code),
            DFRD => self.accumulator().rounded_double(self.code),
            FCMP | DFCMP => {
                let operand = self.operand(place, is_double)?;
                let [left, right] = self.accumulator().order(self.code, operand);
                self.set_order(left, right);
                return Some(());
            }
            FSZN | LDE => return self.take_part(operation, place),
            FST | DFST | FSTR | DFSTR => return self.store_float(operation, place),
            _ => return None,
        };
        let exponent = self.code.resize(I8, result.exponent);
        self.code.set(E, exponent);
        self.load_pair([result.high, result.low]);
        self.code.path.unpacked = Some(([E, A, Q].map(|slot| self.code.get(slot)), result));
        Some(())
    }

    /// EAQ, as the last operation left it if nothing has changed it since.
    fn accumulator(&mut self) -> Number {
        let slots = [E, A, Q].map(|slot| self.code.get(slot));
        if let Some((_, number)) = self.code.path.unpacked.filter(|(known, _)| *known == slots) {
            return number;
        }
        let ([high, low], exponent) = (self.pair(), self.code.extend_sign(I64, slots[0]));
        Number { exponent, high, low, width: FULL_WIDTH, is_normalized: false }
    }

    fn operand(&mut self, place: Place, is_double: bool) -> Option<Number> {
        let zero = self.code.constant(I64, 0);
        let [first, second] =
            if is_double { self.pair_of(place)?.map(|place| self.fetch(place)) } else { [self.fetch(place), zero] };
        let (leading, trailing) = (self.code.shift_left(first, 8), self.code.shift_right(second, 28));
        let (exponent, high) = (self.code.shift_right_signed(first, 56), self.code.together(leading, trailing));
        let width = if is_double { HIGH_WIDTH } else { SINGLE_WIDTH };
        Some(Number { exponent, high, low: zero, width, is_normalized: false })
    }

    /// FSZN tests an operand's fraction, and LDE loads its exponent and turns Zero and Negative off.
    fn take_part(&mut self, operation: Operation, place: Place) -> Option<()> {
        let Number { exponent, mut high, .. } = self.operand(place, false)?;
        if operation == LDE {
            let exponent = self.code.resize(I8, exponent);
            self.code.set(E, exponent);
            high = self.code.constant(I64, 1);
        }
        self.test(high);
        Some(())
    }

    fn store_float(&mut self, operation: Operation, place: Place) -> Option<()> {
        let number = self.accumulator();
        let number = match operation {
            FSTR => number.rounded(self.code),
            DFSTR => number.rounded_double(self.code),
            _ => number,
        };
        let (exponent, fraction) = (self.code.shift_left(number.exponent, 56), self.code.shift_right(number.high, 8));
        let first = self.code.together(exponent, fraction);
        let first = if number.width > SINGLE_WIDTH { self.code.and(first, WORD) } else { first };
        if matches!(operation, DFST | DFSTR) {
            let second = self.code.shift_left(number.high, 28);
            self.store_pair(place, [first, second])?;
        } else {
            let target = self.target(place)?;
            self.store(target, first, WORD);
        }
        if matches!(operation, FSTR | DFSTR) {
            self.test(number.high);
        }
        Some(())
    }

    fn add(&mut self, operand: Number, is_subtraction: bool) -> Number {
        let addend = if is_subtraction { operand.complement(self.code) } else { operand };
        let (sum, mut carry) = self.accumulator().plus(self.code, addend);
        if is_subtraction {
            let is_zero = self.code.is_zero(operand.high);
            carry = self.code.or(carry, is_zero);
        }
        self.code.set(CARRY, carry);
        sum
    }
}

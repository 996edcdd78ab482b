//! Short and long hexadecimal floating point, without branches but for the ways out.
//!
//! Every number is handled as a long one. A short one has zeros in its right half.

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use ferrite_formats::number::{HexLong, HexResult};
use ferrite_formats::s370::instructions::Operation::{self, *};
use ferrite_s370::internals;

use super::Writer;
use crate::guest::Slot;

const SIGN: u64 = 1 << 63;
const SIGNIFICANCE_MASK: u8 = 1;
/// What [`quotient`] gives for an exception.
const FAILED: u64 = u64::MAX;

/// The bits of a register that a number of each length fills.
const SHORT: u64 = u64::MAX << 32;
const LONG: u64 = u64::MAX;

fn floating(register: u8) -> Slot {
    Slot { number: 16 + usize::from(register), offset: internals::FLOATING + 8 * usize::from(register), kind: I64 }
}

extern "C" fn quotient<const LENGTH: u64>(dividend: u64, divisor: u64) -> u64 {
    let (dividend, divisor) = (HexLong(dividend), HexLong(divisor));
    let HexResult { value, condition } = if LENGTH == SHORT {
        let short = dividend.truncated().divided_by(divisor.truncated());
        HexResult { value: short.value.into(), condition: short.condition }
    } else {
        dividend.divided_by(divisor)
    };
    if condition.is_none() { value.0 } else { FAILED }
}

impl Writer<'_, '_> {
    pub(super) fn float(&mut self, operation: Operation) -> Option<()> {
        let (r1, r2) = (self.fields.r1, self.fields.r2);
        let (length, second) = match operation {
            STE | STD => {
                self.store_float(operation == STE);
                return Some(());
            }
            LER | LTER | LCER | LPER | LNER | CER | AER | SER | AUR | SUR | MER | DER => {
                (SHORT, self.float_in(r2, SHORT))
            }
            LDR | LTDR | LCDR | LPDR | LNDR | CDR | ADR | SDR | AWR | SWR | MDR | DDR => {
                (LONG, self.float_in(r2, LONG))
            }
            LE | CE | AE | SE | AU | SU | ME | DE => {
                let word = self.fetch_indexed(I32);
                let word = self.code.resize(I64, word);
                (SHORT, self.code.shift_left(word, 32))
            }
            LD | CD | AD | SD | AW | SW | MD | DD => (LONG, self.fetch_indexed(I64)),
            _ => return None,
        };
        let second = match operation {
            LCER | LCDR | CER | CE | CDR | CD | SER | SE | SDR | SD | SUR | SU | SWR | SW => {
                self.code.xor(second, SIGN)
            }
            LPER | LPDR => self.code.and(second, !SIGN),
            LNER | LNDR => self.code.or(second, SIGN),
            _ => second,
        };
        let first = self.float_in(r1, length);
        match operation {
            LER | LE | LDR | LD => self.set_float(second, length),
            CER | CE | CDR | CD => {
                let (larger, sum) = self.guarded_sum(first, second, length);
                self.set_sign(sum, larger);
            }
            AER | AE | SER | SE | ADR | AD | SDR | SD => self.add_floats(first, second, length, true),
            AUR | AU | SUR | SU | AWR | AW | SWR | SW => self.add_floats(first, second, length, false),
            MER | ME | MDR | MD => self.multiply_floats(first, second),
            DER | DE | DDR | DD => {
                let result =
                    self.code.call(if length == SHORT { quotient::<SHORT> } else { quotient::<LONG> }, first, second);
                let has_failed = self.code.compare(IntCC::Equal, result, FAILED);
                self.code.decline_if(has_failed);
                self.set_float(result, length);
            }
            _ => {
                self.set_float(second, length);
                let fraction = self.guarded_fraction(second);
                self.set_sign(fraction, second);
            }
        }
        Some(())
    }

    fn float_in(&mut self, register: u8, length: u64) -> Value {
        let value = self.code.get(floating(register));
        self.code.and(value, length)
    }

    fn set_float(&mut self, value: Value, length: u64) {
        let slot = floating(self.fields.r1);
        let kept = self.float_in(self.fields.r1, !length);
        let value = self.code.or(value, kept);
        self.code.set(slot, value);
    }

    fn store_float(&mut self, is_short: bool) {
        let value = self.code.get(floating(self.fields.r1));
        let value = self.code.shift_right(value, if is_short { 32 } else { 0 });
        let value = self.code.resize(if is_short { I32 } else { I64 }, value);
        self.store_indexed(value);
    }

    /// Sets the condition code by a fraction and the sign of `number`.
    fn set_sign(&mut self, fraction: Value, number: Value) {
        let signed = self.code.with_sign(fraction, number);
        self.set_order(signed, 0, true);
    }

    fn characteristic(&mut self, number: Value) -> Value {
        let first_byte = self.code.shift_right(number, 56);
        self.code.and(first_byte, 0x7F)
    }

    /// The fraction, with a digit of room on each side.
    fn guarded_fraction(&mut self, number: Value) -> Value {
        let fraction = self.code.shift_left(number, 8);
        self.code.shift_right(fraction, 4)
    }

    /// The operand with the larger characteristic, and the sum on its scale and with its sign taken out.
    fn guarded_sum(&mut self, first: Value, second: Value, length: u64) -> (Value, Value) {
        let [first_size, second_size] = [first, second].map(|number| self.code.shift_left(number, 1));
        let is_second = self.code.is_below(first_size, second_size);
        let (larger, signs) = (self.code.select(is_second, second, first), self.code.xor(first, second));
        let smaller = self.code.xor(signs, larger);
        let [high, low] = [larger, smaller].map(|number| self.characteristic(number));
        let [kept, shifted] = [larger, smaller].map(|number| self.guarded_fraction(number));
        let digits = self.code.sub(high, low);
        let digits = self.code.minimum(digits, 15);
        let places = self.code.shift_left(digits, 2);
        let shifted = self.code.shift_right(shifted, places);
        let shifted = self.code.and(shifted, length);
        let addend = self.code.with_sign(shifted, signs);
        // Two full fractions fit in 61 bits, so the sum's sign is true.
        (larger, self.code.add(kept, addend))
    }

    fn add_floats(&mut self, first: Value, second: Value, length: u64, normalize: bool) {
        let (larger, sum) = self.guarded_sum(first, second, length);
        let has_crossed_zero = self.code.is_negative(sum);
        self.code.decline_if(has_crossed_zero);
        let zeros = self.code.leading_zeros(sum);
        let places = self.code.and(zeros, 0x3C);
        let places = if normalize { places } else { self.code.minimum(places, 4) };
        let fraction = self.code.shift_left(sum, places);
        let fraction = self.code.shift_right(fraction, 8);
        let fraction = self.code.and(fraction, length);
        let (characteristic, digits) = (self.characteristic(larger), self.code.shift_right(places, 2));
        let characteristic = self.code.sub(characteristic, digits);
        let characteristic = self.code.add(characteristic, 1);
        if self.program_mask & SIGNIFICANCE_MASK != 0 {
            let is_insignificant = self.code.is_zero(fraction);
            self.code.decline_if(is_insignificant);
        }
        let result = self.packed(larger, characteristic, fraction);
        self.set_float(result, length);
        // The result is a true zero or has a fraction, so its bits have the number's sign.
        self.set_order(result, 0, true);
    }

    fn multiply_floats(&mut self, first: Value, second: Value) {
        let [first_fraction, second_fraction] = [first, second].map(|number| self.code.shift_left(number, 8));
        let product = self.code.upper_product(first_fraction, second_fraction);
        // Two leading zero digits come of unnormalized operands, unless one is zero.
        let (leading, least) = (self.code.shift_right(product, 56), self.code.minimum(first_fraction, second_fraction));
        let stand_in = self.code.constant(I64, 1);
        let leading = self.code.select(least, leading, stand_in);
        let is_unnormalized = self.code.is_zero(leading);
        self.code.decline_if(is_unnormalized);
        let is_short = self.code.is_below(leading, 16);
        let lost_digits = self.code.resize(I64, is_short);
        let places = self.code.shift_left(lost_digits, 2);
        let fraction = self.code.shift_left(product, places);
        let fraction = self.code.shift_right(fraction, 8);
        let [first_power, second_power] = [first, second].map(|number| self.characteristic(number));
        let characteristic = self.code.add(first_power, second_power);
        let characteristic = self.code.sub(characteristic, lost_digits);
        let (characteristic, sign) = (self.code.sub(characteristic, 64), self.code.xor(first, second));
        let result = self.packed(sign, characteristic, fraction);
        self.set_float(result, LONG);
    }

    /// The number with the sign of `sign`, or a true zero. One that is out of range is declined.
    fn packed(&mut self, sign: Value, characteristic: Value, fraction: Value) -> Value {
        let characteristic = self.code.select(fraction, characteristic, fraction);
        let is_out_of_range = self.code.is_at_least(characteristic, 128);
        self.code.decline_if(is_out_of_range);
        let (sign, placed) = (self.code.and(sign, SIGN), self.code.shift_left(characteristic, 56));
        let magnitude = self.code.or(placed, fraction);
        let number = self.code.or(sign, magnitude);
        self.code.select(fraction, number, fraction)
    }
}

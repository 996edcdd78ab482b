//! Short and long hexadecimal floating point.
//!
//! A short number is a value of 32 bits and a long one of 64, and the same code serves both. Each half of a register
//! is a slot, so that short arithmetic does not wait for the half that it leaves alone.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{Type, Value};
use ferrite_formats::number::{HexLong, HexResult, HexShort};
use ferrite_formats::s370::instructions::Operation::{self, *};
use ferrite_s370::Processor;
use ferrite_s370::internals::{self, Decoded};

use super::{Writer, present_address};
use crate::code::Code;
use crate::guest::Slot;

pub(super) const SIGNIFICANCE_MASK: u8 = 1;
/// What a quotient's helper gives for an exception.
const FAILED: u64 = u64::MAX;

// The bits of a sum's case.
const SECOND_IS_LARGER: u8 = 1;
const SIGNS_DIFFER: u8 = 2;

/// Running totals and series are mostly of one case, in which the operands need not be sorted.
pub(super) fn case_of_sum(processor: &Processor, fields: Decoded) -> Option<u8> {
    let operation =
        fields.operation().filter(|operation| matches!(operation, AER | AE | SER | SE | ADR | AD | SDR | SD))?;
    let left_half = |register: u8| (processor.fpr()[usize::from(register)] >> 32) as u32;
    let second = match fields.length() {
        2 => left_half(fields.r2),
        _ => {
            let address = present_address(processor.gpr(), ([fields.base, fields.r2], fields.displacement));
            processor.storage().word(address).ok()?
        }
    };
    let (first, is_difference) = (left_half(fields.r1), matches!(operation, SER | SE | SDR | SD));
    let signs_differ = ((first ^ second) >> 31 == 1) != is_difference;
    Some(u8::from(first << 1 < second << 1) * SECOND_IS_LARGER + u8::from(signs_differ) * SIGNS_DIFFER)
}

/// The left and right halves of a register.
fn halves(register: u8) -> [Slot; 2] {
    let (number, offset) = (16 + 2 * usize::from(register), internals::FLOATING + 8 * usize::from(register));
    [Slot { number, offset: offset + 4, kind: I32 }, Slot { number: number + 1, offset, kind: I32 }]
}

/// `byte` as the first byte of a number of that kind.
fn first_byte(byte: u8, kind: Type) -> u64 {
    u64::from(byte) << (kind.bits() - 8)
}

extern "C" fn short_quotient(dividend: u64, divisor: u64) -> u64 {
    let HexResult { value, condition } = HexShort(dividend as u32).divided_by(HexShort(divisor as u32));
    if condition.is_none() { value.0.into() } else { FAILED }
}

extern "C" fn long_quotient(dividend: u64, divisor: u64) -> u64 {
    let HexResult { value, condition } = HexLong(dividend).divided_by(HexLong(divisor));
    if condition.is_none() { value.0 } else { FAILED }
}

impl Writer<'_, '_> {
    pub(super) fn float(&mut self, operation: Operation) -> Option<()> {
        let (r1, r2) = (self.fields.r1, self.fields.r2);
        let second = match operation {
            STE | STD => {
                let number = self.float_in(r1, if operation == STE { I32 } else { I64 });
                self.store_indexed(number);
                return Some(());
            }
            LER | LTER | LCER | LPER | LNER | CER | AER | SER | AUR | SUR | MER | DER => self.float_in(r2, I32),
            LDR | LTDR | LCDR | LPDR | LNDR | CDR | ADR | SDR | AWR | SWR | MDR | DDR => self.float_in(r2, I64),
            LE | CE | AE | SE | AU | SU | ME | DE => self.fetch_indexed(I32),
            LD | CD | AD | SD | AW | SW | MD | DD => self.fetch_indexed(I64),
            _ => return None,
        };
        let kind = self.code.kind(second);
        let sign = first_byte(0x80, kind);
        let second = match operation {
            LCER | LCDR | SER | SE | SDR | SD | SUR | SU | SWR | SW => self.code.xor(second, sign),
            LPER | LPDR => self.code.and(second, !sign),
            LNER | LNDR => self.code.or(second, sign),
            _ => second,
        };
        match operation {
            LER | LE | LDR | LD => self.set_float(second),
            CER | CE | CDR | CD => self.compare_floats(second),
            AER | AE | SER | SE | ADR | AD | SDR | SD => self.add_floats(second, true),
            AUR | AU | SUR | SU | AWR | AW | SWR | SW => self.add_floats(second, false),
            MER | ME | MDR | MD => self.multiply_floats(second),
            DER | DE | DDR | DD => self.divide_floats(second),
            _ => {
                self.set_float(second);
                let fraction = guarded_fraction(self.code, second);
                self.set_sign(fraction, second);
            }
        }
        Some(())
    }

    fn float_in(&mut self, register: u8, kind: Type) -> Value {
        if kind == I32 {
            return self.code.get(halves(register)[0]);
        }
        let halves = halves(register).map(|half| self.code.get(half));
        self.code.join(halves)
    }

    fn set_float(&mut self, number: Value) {
        if self.code.kind(number) == I32 {
            return self.code.set(halves(self.fields.r1)[0], number);
        }
        let values = self.code.split(number);
        self.set_float_halves(values);
    }

    fn set_float_halves(&mut self, values: [Value; 2]) {
        halves(self.fields.r1).into_iter().zip(values).for_each(|(half, value)| self.code.set(half, value));
    }

    /// Sets the condition code by a fraction and the sign of `number`.
    fn set_sign(&mut self, fraction: Value, number: Value) {
        let signed = self.code.with_sign(fraction, number);
        self.set_order(signed, 0, true);
    }

    /// Normalized numbers are in the order of their bits. Others must be subtracted.
    fn compare_floats(&mut self, second: Value) {
        let kind = self.code.kind(second);
        let (numbers, code) = ([self.float_in(self.fields.r1, kind), second], &mut *self.code);
        let mut is_irregular = code.constant(I8, 0);
        for number in numbers {
            if !code.normalized.contains(&number) {
                let first_digit = code.and(number, first_byte(0xF, kind) >> 4);
                let (lacks_digit, is_nonzero) = (code.is_zero(first_digit), code.is_nonzero(number));
                let is_unnormalized = code.and(lacks_digit, is_nonzero);
                is_irregular = code.or(is_unnormalized, is_irregular);
            }
        }
        let subtracted = |code: &mut Code<'_>| {
            let negated = code.xor(second, first_byte(0x80, kind));
            let (larger, sum) = guarded_sum(code, numbers[0], negated);
            [code.with_sign(sum, larger), code.constant(kind, 0)]
        };
        let [left, right] = code.choose(is_irregular, subtracted, |code| {
            // Two negative numbers are in the opposite order, as their complements are.
            let signs = code.and(numbers[0], second);
            let ones = code.shift_right_signed(signs, kind.bits() - 1);
            numbers.map(|number| code.xor(number, ones))
        });
        self.set_order(left, right, true);
    }

    fn add_floats(&mut self, second: Value, normalize: bool) {
        let kind = self.code.kind(second);
        let (first, traps_zero) = (self.float_in(self.fields.r1, kind), self.program_mask & SIGNIFICANCE_MASK != 0);
        let (larger, sum) = match self.code.usual_case {
            Some(case) => usual_sum(self.code, first, second, case),
            None => guarded_sum(self.code, first, second),
        };
        // Without normalization the guard digit is lost.
        let is_not_positive = self.code.compare(IntCC::SignedLessThanOrEqual, sum, if normalize { 0 } else { 0xF });
        let [result] = self.code.choose(
            is_not_positive,
            |code| {
                let is_unusual = if traps_zero { code.constant(kind, 1) } else { code.is_negative(sum) };
                code.decline_if(is_unusual);
                [code.constant(kind, 0)]
            },
            |code| {
                let places = leading_zero_digits(code, sum);
                let places = if normalize { places } else { code.minimum(places, 4) };
                let last = code.or(larger, first_byte(1, kind) - 1);
                let head = code.add(last, 1);
                let (head, fraction) = (lowered(code, head, places, larger), code.shift_left(sum, places));
                let fraction = code.shift_right(fraction, 8);
                [code.or(head, fraction)]
            },
        );
        self.set_float(result);
        self.code.normalized.extend(normalize.then_some(result));
        // The result is a true zero or has a fraction, so its bits have the number's sign.
        self.set_order(result, 0, true);
    }

    fn multiply_floats(&mut self, second: Value) {
        let kind = self.code.kind(second);
        let (first, code) = (self.float_in(self.fields.r1, kind), &mut *self.code);
        let fractions = [first, second].map(|number| {
            let fraction = code.shift_left(number, 8);
            code.resize(I64, fraction)
        });
        let (product, is_rare) = if kind == I32 {
            let product = code.multiply(fractions[0], fractions[1]);
            (product, code.is_zero(product))
        } else {
            let product = code.upper_product(fractions[0], fractions[1]);
            (product, code.is_below(product, 1_u64 << 56))
        };
        let [head, fraction] = code.choose(
            is_rare,
            |code| {
                // Unless one is zero, the operands are unnormalized, and the long product has lost digits.
                let least = if kind == I32 { code.constant(I64, 0) } else { code.minimum(fractions[0], fractions[1]) };
                code.decline_if(least);
                [kind, I64].map(|kind| code.constant(kind, 0))
            },
            |code| {
                // The signs add up to the product's, unless the characteristic leaves its range.
                let heads = [first, second].map(|number| code.and(number, first_byte(0xFF, kind)));
                let (head, signs) = (code.add(heads[0], heads[1]), code.xor(first, second));
                let (head, places) = (code.sub(head, first_byte(64, kind)), leading_zero_digits(code, product));
                let (fraction, places) = (code.shift_left(product, places), code.resize(kind, places));
                [lowered(code, head, places, signs), code.shift_right(fraction, 8)]
            },
        );
        let result = if kind == I32 {
            let [upper, lower] = code.split(fraction);
            let number = code.or(head, upper);
            code.normalized.insert(number);
            [number, lower]
        } else {
            let number = code.or(head, fraction);
            code.normalized.insert(number);
            code.split(number)
        };
        self.set_float_halves(result);
    }

    fn divide_floats(&mut self, second: Value) {
        let kind = self.code.kind(second);
        let first = self.float_in(self.fields.r1, kind);
        let least = first_byte(1, kind) >> 4;
        let fractions = [first, second].map(|number| self.code.and(number, first_byte(1, kind) - 1));
        let smaller = self.code.minimum(fractions[0], fractions[1]);
        let is_unnormalized = self.code.is_below(smaller, least);
        let by_helper = |code: &mut Code<'_>| {
            let [dividend, divisor] = [first, second].map(|number| code.resize(I64, number));
            let result = code.call(if kind == I32 { short_quotient } else { long_quotient }, dividend, divisor);
            let has_failed = code.compare(IntCC::Equal, result, FAILED);
            code.decline_if(has_failed);
            [code.resize(kind, result)]
        };
        let [result] = self.code.choose(is_unnormalized, by_helper, |code| {
            let (is_proper, none) = (code.is_below(fractions[0], fractions[1]), code.constant(kind, 0));
            let places = code.select(is_proper, 4, none);
            let fraction = quotient(code, fractions, places);
            let heads = [first, second].map(|number| code.and(number, first_byte(0xFF, kind)));
            let (head, signs) = (code.sub(heads[0], heads[1]), code.xor(first, second));
            let head = code.add(head, first_byte(65, kind));
            let head = lowered(code, head, places, signs);
            [code.or(head, fraction)]
        });
        self.set_float(result);
        self.code.normalized.insert(result);
    }
}

/// Of two normalized fractions, to one digit less than their length and then `places` bits more.
fn quotient(code: &mut Code<'_>, fractions: [Value; 2], places: Value) -> Value {
    let (kind, [dividend, divisor]) = (code.kind(places), fractions.map(|fraction| code.resize(I64, fraction)));
    let dividend = code.shift_left(dividend, places);
    let scaled = code.shift_left(dividend, kind.bits() - 12);
    if kind == I32 {
        let quotient = code.signed_quotient(scaled, divisor);
        return code.resize(I32, quotient);
    }
    // A long dividend does not fit the host's division. An estimate by the reciprocal is out by less than twenty,
    // so the low bits of the dividend are enough to give its remainder, and that gives the correction.
    let (reciprocal, raised) = (code.reciprocal(divisor, 114), code.shift_left(dividend, 2));
    let estimate = code.upper_product(raised, reciprocal);
    let remainder = code.less_product(scaled, estimate, divisor);
    let correction = code.signed_upper_product(remainder, reciprocal);
    // Biased, so that a quotient that is exact does not fall just short.
    let correction = code.add(correction, 1 << 20);
    let correction = code.shift_right_signed(correction, 50);
    let remainder = code.less_product(remainder, correction, divisor);
    let is_wrong = code.is_at_least(remainder, divisor);
    code.decline_if(is_wrong);
    code.add(estimate, correction)
}

/// The fraction, with a digit of room on each side.
fn guarded_fraction(code: &mut Code<'_>, number: Value) -> Value {
    let fraction = code.shift_left(number, 8);
    code.shift_right(fraction, 4)
}

/// Counted in bits.
fn leading_zero_digits(code: &mut Code<'_>, fraction: Value) -> Value {
    let zeros = code.leading_zeros(fraction);
    code.and(zeros, 0x3C)
}

/// The operand with the larger characteristic, and the sum on its scale and with its sign taken out.
fn guarded_sum(code: &mut Code<'_>, first: Value, second: Value) -> (Value, Value) {
    let kind = code.kind(first);
    let [first_size, second_size] = [first, second].map(|number| code.add(number, number));
    let is_second = code.is_below(first_size, second_size);
    let (larger, signs) = (code.select(is_second, second, first), code.xor(first, second));
    let smaller = code.xor(signs, larger);
    let places = scale_difference(code, larger, smaller);
    let places = code.minimum(places, kind.bits() - 4);
    let [kept, shifted] = [larger, smaller].map(|number| guarded_fraction(code, number));
    let shifted = code.shift_right(shifted, places);
    let addend = code.with_sign(shifted, signs);
    // Two full fractions leave three bits to spare, so the sum's sign is true.
    (larger, code.add(kept, addend))
}

/// As [`guarded_sum`], but sooner ready if the operands are of `case` and not far apart.
fn usual_sum(code: &mut Code<'_>, first: Value, second: Value, case: u8) -> (Value, Value) {
    let (kind, signs_differ) = (code.kind(first), case & SIGNS_DIFFER != 0);
    let (larger, smaller) = if case & SECOND_IS_LARGER == 0 { (first, second) } else { (second, first) };
    let [larger_size, smaller_size] = [larger, smaller].map(|number| code.add(number, number));
    // Like signs cancel in this distance, and unlike ones make it huge.
    let alike = code.xor(smaller, if signs_differ { first_byte(0x80, kind) } else { 0 });
    let (is_exchanged, distance) = (code.is_below(larger_size, smaller_size), code.sub(larger, alike));
    let distance = code.select(is_exchanged, -1, distance);
    let is_unusual = code.is_at_least(distance, first_byte(kind.bits() as u8 / 4 - 2, kind));
    let [larger, sum] = code.choose(
        is_unusual,
        |code| guarded_sum(code, first, second).into(),
        |code| {
            let [kept, shifted] = [larger, smaller].map(|number| guarded_fraction(code, number));
            let places = scale_difference(code, larger, smaller);
            let shifted = code.shift_right(shifted, places);
            [larger, if signs_differ { code.sub(kept, shifted) } else { code.add(kept, shifted) }]
        },
    );
    (larger, sum)
}

/// The difference of two characteristics, counted in bits.
fn scale_difference(code: &mut Code<'_>, larger: Value, smaller: Value) -> Value {
    let kind = code.kind(larger);
    // With ones for a fraction, nothing is borrowed from it.
    let last = code.or(larger, first_byte(1, kind) - 1);
    let difference = code.sub(last, smaller);
    let places = code.shift_right(difference, kind.bits() - 10);
    code.and(places, 4 * 0x7F)
}

/// A sign and characteristic, less the digits in `places` bits. Declines unless the sign is still that of `sign`.
fn lowered(code: &mut Code<'_>, head: Value, places: Value, sign: Value) -> Value {
    let digits = code.shift_left(places, code.kind(head).bits() - 10);
    let head = code.sub(head, digits);
    let change = code.xor(head, sign);
    let is_out_of_range = code.is_negative(change);
    code.decline_if(is_out_of_range);
    head
}

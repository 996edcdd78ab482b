//! Floating point on all 72 bits of EAQ, without branches but for the ways out.
//!
//! A result is first formed at half its size, where it cannot overflow, and then normalized.

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use ferrite_formats::h6000::instructions::Operation::{self, *};
use ferrite_h6000::internals::WORD;

use super::operand::Place;
use super::{A, CARRY, E, Q, Writer};
use crate::code::Unpacked as Number;

/// The bits of a fraction's low half that AQ holds.
const LAST_BYTE: u64 = 0xFF << 56;
/// The bits of a fraction's high half that a word holds.
const SINGLE: u64 = u64::MAX << 36;

// Widths of fractions.
const SINGLE_WIDTH: u32 = 28;
const HIGH_WIDTH: u32 = 64;
const FULL_WIDTH: u32 = 72;

impl Writer<'_, '_> {
    pub(super) fn float(&mut self, operation: Operation, place: Place) -> Option<()> {
        let result = match operation {
            FLD | DFLD => self.operand(place, operation == DFLD)?,
            FAD | DFAD | FSB | DFSB => {
                let operand = self.operand(place, matches!(operation, DFAD | DFSB))?;
                self.add(operand, matches!(operation, FSB | DFSB))
            }
            FMP | DFMP => {
                let operand = self.operand(place, operation == DFMP)?;
                self.multiply(operand)
            }
            FNEG => self.negated(),
            FRD => self.rounded(),
            FCMP | DFCMP => return self.compare(place, operation == DFCMP),
            FST | DFST | FSTR => return self.store_float(operation, place),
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
        let [high, low] = self.pair();
        Number { exponent: self.code.extend_sign(I64, slots[0]), high, low, width: FULL_WIDTH }
    }

    fn operand(&mut self, place: Place, is_double: bool) -> Option<Number> {
        let zero = self.code.constant(I64, 0);
        let [first, second] =
            if is_double { self.pair_of(place)?.map(|place| self.fetch(place)) } else { [self.fetch(place), zero] };
        let (leading, trailing) = (self.code.shift_left(first, 8), self.code.shift_right(second, 28));
        let (exponent, high) = (self.code.shift_right_signed(first, 56), self.code.or(leading, trailing));
        Some(Number { exponent, high, low: zero, width: if is_double { HIGH_WIDTH } else { SINGLE_WIDTH } })
    }

    fn store_float(&mut self, operation: Operation, place: Place) -> Option<()> {
        let number = if operation == FSTR { self.rounded() } else { self.accumulator() };
        let (exponent, fraction) = (self.code.shift_left(number.exponent, 56), self.code.shift_right(number.high, 8));
        let first = self.code.or(exponent, fraction);
        let first = self.code.and(first, WORD);
        if operation == DFST {
            let second = self.code.shift_left(number.high, 28);
            return self.store_pair(place, [first, second]);
        }
        let target = self.target(place)?;
        self.store(target, first, WORD);
        if operation == FSTR {
            self.test(number.high);
        }
        Some(())
    }

    /// The number with the greater exponent, the other's fraction scaled to it, and whether that is `first`.
    fn aligned(&mut self, first: Number, second: Number) -> (Number, [Value; 2], Value) {
        let (code, width) = (&mut *self.code, first.width.max(second.width));
        let is_exchanged = code.compare(IntCC::SignedLessThan, first.exponent, second.exponent);
        let [kept, moved] = [(second, first), (first, second)].map(|(then, otherwise)| Number {
            exponent: code.select(is_exchanged, then.exponent, otherwise.exponent),
            high: code.select(is_exchanged, then.high, otherwise.high),
            low: if width <= HIGH_WIDTH { then.low } else { code.select(is_exchanged, then.low, otherwise.low) },
            width,
        });
        let places = code.sub(kept.exponent, moved.exponent);
        // From 64 to 71 places leave only some of the last byte, and more leave nothing.
        let beyond = code.sub(places, 64);
        let is_awkward = code.is_below(beyond, 8);
        code.decline_if(is_awkward);
        let (doubled, complement) = (code.shift_left(moved.high, 1), code.not(places));
        let (entering, staying) = (code.shift_left(doubled, complement), code.shift_right(moved.low, places));
        let (high, low) = (code.shift_right_signed(moved.high, places), code.or(entering, staying));
        let survives = code.shift_right_signed(beyond, 63);
        let low = code.and(low, LAST_BYTE);
        (kept, [code.and(high, survives), code.and(low, survives)], is_exchanged)
    }

    fn halved(&mut self, [high, low]: [Value; 2]) -> [Value; 2] {
        let (entering, staying) = (self.code.shift_left(high, 63), self.code.shift_right(low, 1));
        [self.code.shift_right_signed(high, 1), self.code.or(entering, staying)]
    }

    /// The sum of two numbers of 128 bits.
    fn sum(&mut self, [first_high, first_low]: [Value; 2], [second_high, second_low]: [Value; 2]) -> [Value; 2] {
        let (high, low) = (self.code.add(first_high, second_high), self.code.add(first_low, second_low));
        let carry = self.code.is_below(low, first_low);
        let carry = self.code.resize(I64, carry);
        [self.code.add(high, carry), low]
    }

    /// The normalized number that is twice `half`. One that is out of range is declined.
    fn normalized(&mut self, exponent: Value, [high, low]: [Value; 2]) -> Number {
        let any_bits = self.code.or(high, low);
        let (places, exponent, is_out_of_range) = self.normalization(exponent, high, any_bits);
        let code = &mut *self.code;
        code.decline_if(is_out_of_range);
        // So is one whose bits all lie in the low half.
        let shift = code.select(any_bits, places, any_bits);
        let is_tiny = code.is_at_least(shift, 63);
        code.decline_if(is_tiny);
        let (halved, complement) = (code.shift_right(low, 1), code.not(places));
        let (staying, entering) = (code.shift_left(high, places), code.shift_right(halved, complement));
        let low = code.shift_left(low, places);
        Number { exponent, high: code.or(staying, entering), low: code.and(low, LAST_BYTE), width: FULL_WIDTH }
    }

    /// The same for a fraction of `width` bits that lie in its high half.
    fn normalized_high(&mut self, exponent: Value, high: Value, width: u32) -> Number {
        let (places, exponent, is_out_of_range) = self.normalization(exponent, high, high);
        self.code.decline_if(is_out_of_range);
        Number { exponent, high: self.code.shift_left(high, places), low: self.code.constant(I64, 0), width }
    }

    /// The places to shift half a fraction by, the exponent that results, and whether that is out of range.
    fn normalization(&mut self, exponent: Value, high: Value, any_bits: Value) -> (Value, Value, Value) {
        let code = &mut *self.code;
        let sign = code.shift_right_signed(high, 63);
        let significant = code.xor(high, sign);
        let zeros = code.leading_zeros(significant);
        let (exponent, zero_exponent) = (code.add(exponent, 2), code.constant(I64, -128));
        let exponent = code.sub(exponent, zeros);
        let exponent = code.select(any_bits, exponent, zero_exponent);
        let biased = code.add(exponent, 128);
        (code.sub(zeros, 1), exponent, code.is_at_least(biased, 256))
    }

    fn add(&mut self, mut operand: Number, is_subtraction: bool) -> Number {
        let forces_carry = is_subtraction.then(|| self.code.is_zero(operand.high));
        if is_subtraction {
            // The negative of -1 is a half, with the next exponent.
            let (is_least, negative) =
                (self.code.compare(IntCC::Equal, operand.high, i64::MIN), self.code.negate(operand.high));
            let step = self.code.resize(I64, is_least);
            operand.high = self.code.select(is_least, 1_i64 << 62, negative);
            operand.exponent = self.code.add(operand.exponent, step);
        }
        let accumulator = self.accumulator();
        let (kept, moved, _) = self.aligned(accumulator, operand);
        let halves = (self.halved([kept.high, kept.low]), self.halved(moved));
        let half = self.sum(halves.0, halves.1);
        let result = self.normalized(kept.exponent, half);
        // The sum of the halves has the true sign, which is the carry plus both operands' signs.
        let signs = self.code.xor(kept.high, moved[0]);
        let signs = self.code.xor(signs, half[0]);
        let carry = self.code.is_negative(signs);
        let carry = forces_carry.map_or(carry, |forced| self.code.or(carry, forced));
        self.code.set(CARRY, carry);
        result
    }

    fn multiply(&mut self, operand: Number) -> Number {
        let (Number { exponent, high, low, width }, multiplier) = (self.accumulator(), operand.high);
        let exponent = self.code.add(exponent, operand.exponent);
        if width + operand.width <= HIGH_WIDTH {
            let product = self.code.signed_upper_product(high, multiplier);
            return self.normalized_high(exponent, product, width + operand.width);
        }
        let code = &mut *self.code;
        let product = [code.signed_upper_product(high, multiplier), code.multiply(high, multiplier)];
        // The last byte's share of the product, in two parts that each fit.
        let (last_byte, upper, lower) =
            (code.shift_right(low, 56), code.shift_right_signed(multiplier, 8), code.and(multiplier, 0xFF));
        let (upper, lower) = (code.multiply(upper, last_byte), code.multiply(lower, last_byte));
        let lower = code.shift_right(lower, 8);
        let share = code.add(upper, lower);
        let share = [code.shift_right_signed(share, 63), share];
        let [high, low] = self.sum(product, share);
        let low = self.code.and(low, LAST_BYTE | LAST_BYTE >> 1);
        self.normalized(exponent, [high, low])
    }

    fn negated(&mut self) -> Number {
        let Number { exponent, high, low, width } = self.accumulator();
        if width < HIGH_WIDTH {
            let half = self.code.shift_right_signed(high, 1);
            let half = self.code.negate(half);
            return self.normalized_high(exponent, half, width);
        }
        let complement = self.halved([high, low]).map(|half| self.code.not(half));
        let one = [0, 1].map(|half| self.code.constant(I64, half));
        let half = self.sum(complement, one);
        self.normalized(exponent, half)
    }

    /// To single precision, a half away from zero.
    fn rounded(&mut self) -> Number {
        let Number { exponent, high, low, width } = self.accumulator();
        let (half, sign) = (self.code.shift_right_signed(high, 1), self.code.shift_right_signed(high, 63));
        // A negative number that lies exactly half way must fall just short.
        let shortfall = if width < HIGH_WIDTH {
            sign
        } else {
            let (last_bit, zero) = (self.code.and(high, 1), self.code.constant(I64, 0));
            let rest = self.code.or(last_bit, low);
            self.code.select(rest, zero, sign)
        };
        let increment = self.code.add(shortfall, 1_i64 << 34);
        let half = self.code.add(half, increment);
        let half = self.code.and(half, SINGLE | SINGLE >> 1);
        self.normalized_high(exponent, half, SINGLE_WIDTH)
    }

    fn compare(&mut self, place: Place, is_double: bool) -> Option<()> {
        let (operand, Number { exponent, high, .. }) = (self.operand(place, is_double)?, self.accumulator());
        let high = self.code.and(high, if is_double { u64::MAX } else { SINGLE });
        let (kept, [moved, rest], is_exchanged) = self.aligned(Number { exponent, high, ..operand }, operand);
        // Where the high halves are equal, any bits in the low half make the scaled number the greater.
        let code = &mut *self.code;
        let (is_tie, zero) = (code.compare(IntCC::Equal, kept.high, moved), code.constant(I64, 0));
        let rest = code.shift_right(rest, 1);
        let (kept, moved) = (code.select(is_tie, zero, kept.high), code.select(is_tie, rest, moved));
        let (left, right) = (code.select(is_exchanged, moved, kept), code.select(is_exchanged, kept, moved));
        self.set_order(left, right);
        Some(())
    }
}

//! Arithmetic on floating-point numbers of up to 72 bits.
//!
//! A result is first formed at half its size, where it cannot overflow, and then normalized. What is known of the
//! operands' widths decides how much of that must be done: compiled single precision stays within one host word.

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};

use crate::code::{Code, Unpacked as Number};

/// The bits of a fraction's low half that AQ holds.
const LAST_BYTE: u64 = 0xFF << 56;
/// The bits of a fraction's high half that a word holds.
pub const SINGLE: u64 = u64::MAX << 36;
/// A normalized fraction without any of these is zero or a power of two, whose negative needs normalizing again.
const AFTER_SECOND_BIT: u64 = u64::MAX >> 2;
const ZERO_EXPONENT: i64 = -128;

// Widths of fractions.
pub const SINGLE_WIDTH: u32 = 28;
pub const HIGH_WIDTH: u32 = 64;
pub const FULL_WIDTH: u32 = 72;

impl Number {
    /// The sum, and its carry.
    pub fn plus(self, code: &mut Code<'_>, other: Number) -> (Number, Value) {
        let (sum, [first, second], half) = if self.width.max(other.width) <= SINGLE_WIDTH {
            let (exponent, halves) =
                self.aligned_singles(code, other, |code, both| both.map(|one| far_addend(code, one)));
            let half = code.add(halves[0], halves[1]);
            (normalized_high(code, exponent, half, HIGH_WIDTH), halves, half)
        } else {
            let (kept, moved, _) = self.aligned(code, other);
            let halves = (halved(code, [kept.high, kept.low]), halved(code, moved));
            let (half, exponent) = (wide_sum(code, halves.0, halves.1), code.add(kept.exponent, 1));
            (normalized(code, exponent, half), [kept.high, moved[0]], half[0])
        };
        // The sum of the halves has the true sign, which is the carry plus both operands' signs.
        let signs = code.xor(first, second);
        let signs = code.xor(signs, half);
        (sum, code.is_negative(signs))
    }

    /// The negative of an operand from memory, not normalized. That of -1 is a half, with the next exponent.
    pub fn complement(self, code: &mut Code<'_>) -> Number {
        let is_least = code.compare(IntCC::Equal, self.high, i64::MIN);
        let [exponent, high] = code.choose(
            is_least,
            |code| [code.add(self.exponent, 1), code.constant(I64, 1_i64 << 62)],
            |code| [self.exponent, code.negate(self.high)],
        );
        Number { exponent, high, ..self }
    }

    /// `other` is an operand from memory.
    pub fn times(self, code: &mut Code<'_>, other: Number) -> Number {
        let (exponent, multiplier) = (code.add(self.exponent, other.exponent), other.high);
        let (exponent, upper) = (code.add(exponent, 1), code.signed_upper_product(self.high, multiplier));
        if self.width + other.width <= HIGH_WIDTH {
            return normalized_high(code, exponent, upper, self.width + other.width);
        }
        let mut product = [upper, code.multiply(self.high, multiplier)];
        if self.width > HIGH_WIDTH {
            // The last byte's share of the product, in two parts that each fit.
            let (last_byte, upper, lower) =
                (code.shift_right(self.low, 56), code.shift_right_signed(multiplier, 8), code.and(multiplier, 0xFF));
            let (upper, lower) = (code.multiply(upper, last_byte), code.multiply(lower, last_byte));
            let lower = code.shift_right(lower, 8);
            let share = code.add(upper, lower);
            let share = [code.shift_right_signed(share, 63), share];
            product = wide_sum(code, product, share);
        }
        let low = code.and(product[1], LAST_BYTE | LAST_BYTE >> 1);
        normalized(code, exponent, [product[0], low])
    }

    /// Of two numbers of single width. A divisor that is not normalized is declined, and the quotient is not normalized.
    pub fn divided_by(self, code: &mut Code<'_>, divisor: Number) -> Number {
        let [first, second] = [self, divisor].map(|number| {
            let (is_negative, complement) = (code.is_negative(number.high), number.complement(code));
            let exponent = code.select(is_negative, complement.exponent, number.exponent);
            Number { exponent, high: code.select(is_negative, complement.high, number.high), ..number }
        });
        let is_small = code.is_below(second.high, 1_i64 << 62);
        code.decline_if(is_small);
        let is_improper = code.is_at_least(first.high, second.high);
        let (places, whole) = (code.resize(I64, is_improper), code.shift_right(second.high, 36));
        let (scaled, exponent) = (code.shift_right(first.high, 1), code.sub(first.exponent, second.exponent));
        let (scaled, exponent) = (code.shift_right(scaled, places), code.add(exponent, places));
        let (quotient, zero_exponent) = (code.signed_quotient(scaled, whole), code.constant(I64, ZERO_EXPONENT));
        let exponent = code.select(quotient, exponent, zero_exponent);
        require_in_range(code, exponent);
        let (magnitude, signs) = (code.shift_left(quotient, 28), code.xor(self.high, divisor.high));
        Number { exponent, high: code.with_sign(magnitude, signs), width: 36, is_normalized: false, ..self }
    }

    pub fn negated(self, code: &mut Code<'_>) -> Number {
        if self.width >= HIGH_WIDTH {
            let complement = halved(code, [self.high, self.low]).map(|half| code.not(half));
            let (one, exponent) = ([0, 1].map(|half| code.constant(I64, half)), code.add(self.exponent, 1));
            let half = wide_sum(code, complement, one);
            return normalized(code, exponent, half);
        }
        let negative = code.negate(self.high);
        self.replaced(code, negative, self.width, |code| {
            let (half, exponent) = (code.shift_right_signed(self.high, 1), code.add(self.exponent, 1));
            let half = code.negate(half);
            normalized_high(code, exponent, half, self.width)
        })
    }

    /// To single precision, a half away from zero.
    pub fn rounded(self, code: &mut Code<'_>) -> Number {
        let round = |code: &mut Code<'_>, fraction: Value, lost_bits: Value, places: u32| {
            // A negative number that lies exactly half way must fall just short.
            let sign = code.shift_right_signed(self.high, 63);
            let shortfall = code.select(lost_bits, 0, sign);
            let sum = code.add(fraction, shortfall);
            let sum = code.add(sum, 1_i64 << (35 - places));
            code.and(sum, SINGLE | SINGLE >> places)
        };
        let whole = round(code, self.high, self.low, 0);
        self.replaced(code, whole, SINGLE_WIDTH, |code| {
            let last_bit = code.and(self.high, u32::from(self.width >= HIGH_WIDTH));
            let (half, lost_bits) = (code.shift_right_signed(self.high, 1), code.or(last_bit, self.low));
            let (half, exponent) = (round(code, half, lost_bits, 1), code.add(self.exponent, 1));
            normalized_high(code, exponent, half, SINGLE_WIDTH)
        })
    }

    /// To double precision, likewise.
    pub fn rounded_double(self, code: &mut Code<'_>) -> Number {
        let general = |code: &mut Code<'_>| {
            let sign = code.shift_right_signed(self.high, 63);
            let increment = [code.constant(I64, 0), code.add(sign, 1_i64 << 62)];
            let half = halved(code, [self.high, self.low]);
            let ([high, low], exponent) = (wide_sum(code, half, increment), code.add(self.exponent, 1));
            let low = code.and(low, 1_u64 << 63);
            normalized(code, exponent, [high, low])
        };
        let (sign, threshold) = (code.shift_right(self.high, 63), code.constant(I64, i64::MAX));
        let threshold = code.add(threshold, sign);
        let goes_up = code.is_below(threshold, self.low);
        let step = code.resize(I64, goes_up);
        let whole = code.add(self.high, step);
        self.replaced(code, whole, HIGH_WIDTH, general)
    }

    /// Two values that are in the order of this number, cut to the operand's width, and the operand.
    pub fn order(self, code: &mut Code<'_>, operand: Number) -> [Value; 2] {
        let high = code.and(self.high, if operand.width == SINGLE_WIDTH { SINGLE } else { u64::MAX });
        let first = Number { exponent: self.exponent, high, ..operand };
        if operand.width == SINGLE_WIDTH {
            return first.aligned_singles(code, operand, |code, _| first.wide_order(code, operand)).1;
        }
        first.wide_order(code, operand)
    }

    fn wide_order(self, code: &mut Code<'_>, operand: Number) -> [Value; 2] {
        let (kept, [moved, rest], is_exchanged) = self.aligned(code, operand);
        // Where the high halves are equal, any bits in the low half make the scaled number the greater.
        let (is_tie, zero) = (code.compare(IntCC::Equal, kept.high, moved), code.constant(I64, 0));
        let rest = code.shift_right(rest, 1);
        let (kept, moved) = (code.select(is_tie, zero, kept.high), code.select(is_tie, rest, moved));
        [code.select(is_exchanged, moved, kept), code.select(is_exchanged, kept, moved)]
    }

    /// The number with the fraction `whole` if that is surely normalized, or else what `general` makes.
    fn replaced(
        self,
        code: &mut Code<'_>,
        whole: Value,
        width: u32,
        general: impl Fn(&mut Code<'_>) -> Number,
    ) -> Number {
        if !self.is_normalized {
            let number = general(code);
            return Number { low: code.constant(I64, 0), width, ..number };
        }
        let ordinary_bits = code.and(whole, AFTER_SECOND_BIT);
        let is_special = code.is_zero(ordinary_bits);
        let special = |code: &mut Code<'_>| {
            let number = general(code);
            [number.exponent, number.high]
        };
        let [exponent, high] = code.choose(is_special, special, |_| [self.exponent, whole]);
        Number { exponent, high, low: code.constant(I64, 0), width, is_normalized: true }
    }

    /// One more than the greater exponent, and two fractions of single width scaled to that. If one would lose bits,
    /// `far_apart` gets each with the places that it is to move.
    fn aligned_singles(
        self,
        code: &mut Code<'_>,
        other: Number,
        far_apart: impl FnOnce(&mut Code<'_>, [(Value, Value); 2]) -> [Value; 2],
    ) -> (Value, [Value; 2]) {
        let greater = code.signed_maximum(self.exponent, other.exponent);
        let exponent = code.add(greater, 1);
        let scaled = [self, other].map(|number| (number.high, code.sub(exponent, number.exponent)));
        let both_places = code.add(scaled[0].1, scaled[1].1);
        let loses_bits = code.compare(IntCC::UnsignedGreaterThan, both_places, HIGH_WIDTH - SINGLE_WIDTH + 1);
        let near = |code: &mut Code<'_>| scaled.map(|(fraction, places)| code.shift_right_signed(fraction, places));
        (exponent, code.choose(loses_bits, |code| far_apart(code, scaled), near))
    }

    /// The number with the greater exponent, the other's fraction scaled to it, and whether that is this one's.
    fn aligned(self, code: &mut Code<'_>, other: Number) -> (Number, [Value; 2], Value) {
        let width = self.width.max(other.width);
        let is_exchanged = code.compare(IntCC::SignedLessThan, self.exponent, other.exponent);
        let [kept, moved] = [(other, self), (self, other)].map(|(then, otherwise)| Number {
            exponent: code.select(is_exchanged, then.exponent, otherwise.exponent),
            high: code.select(is_exchanged, then.high, otherwise.high),
            low: if width <= HIGH_WIDTH { then.low } else { code.select(is_exchanged, then.low, otherwise.low) },
            width,
            is_normalized: false,
        });
        let places = code.sub(kept.exponent, moved.exponent);
        let is_far = code.is_at_least(places, 64);
        let far = |code: &mut Code<'_>| {
            // From 64 to 71 places leave only some of the last byte, and more leave nothing.
            let is_awkward = code.is_below(places, FULL_WIDTH);
            code.decline_if(is_awkward);
            [code.constant(I64, 0); 2]
        };
        let near = |code: &mut Code<'_>| {
            let (doubled, complement) = (code.shift_left(moved.high, 1), code.not(places));
            let (entering, staying) = (code.shift_left(doubled, complement), code.shift_right(moved.low, places));
            let (high, low) = (code.shift_right_signed(moved.high, places), code.together(entering, staying));
            [high, code.and(low, LAST_BYTE)]
        };
        (kept, code.choose(is_far, far, near), is_exchanged)
    }
}

/// What is shifted past the end of AQ is gone. What stops short of that is declined.
fn far_addend(code: &mut Code<'_>, (fraction, places): (Value, Value)) -> Value {
    let (moved, zero) = (code.sub(places, 2), code.constant(I64, 0));
    let survives = code.is_below(moved, FULL_WIDTH - 1);
    let awkward_bits = code.select(survives, fraction, zero);
    code.decline_if(awkward_bits);
    let (stays, half) = (code.is_negative(moved), code.shift_right_signed(fraction, 1));
    code.select(stays, half, zero)
}

fn halved(code: &mut Code<'_>, [high, low]: [Value; 2]) -> [Value; 2] {
    let (entering, staying) = (code.shift_left(high, 63), code.shift_right(low, 1));
    [code.shift_right_signed(high, 1), code.together(entering, staying)]
}

/// The sum of two numbers of 128 bits.
fn wide_sum(code: &mut Code<'_>, [first_high, first_low]: [Value; 2], second: [Value; 2]) -> [Value; 2] {
    let (high, low) = (code.add(first_high, second[0]), code.add(first_low, second[1]));
    let carry = code.is_below(low, first_low);
    let carry = code.resize(I64, carry);
    [code.add(high, carry), low]
}

/// Declines a number that is out of range, or whose bits all lie in the low half.
fn normalized(code: &mut Code<'_>, exponent: Value, [high, low]: [Value; 2]) -> Number {
    let successor = code.add(high, 1);
    let is_tiny = code.is_below(successor, 2);
    let tiny = |code: &mut Code<'_>| {
        let any_bits = code.or(high, low);
        code.decline_if(any_bits);
        [ZERO_EXPONENT, 0, 0].map(|number| code.constant(I64, number))
    };
    let [exponent, high, low] = code.choose(is_tiny, tiny, |code| {
        let (places, exponent) = normalization(code, exponent, high);
        let (halved, complement) = (code.shift_right(low, 1), code.not(places));
        let (staying, entering) = (code.shift_left(high, places), code.shift_right(halved, complement));
        let low = code.shift_left(low, places);
        [exponent, code.together(staying, entering), code.and(low, LAST_BYTE)]
    });
    Number { exponent, high, low, width: FULL_WIDTH, is_normalized: true }
}

/// The same for a fraction of `width` bits that lie in its high half.
fn normalized_high(code: &mut Code<'_>, exponent: Value, high: Value, width: u32) -> Number {
    let is_zero = code.is_zero(high);
    let zero = |code: &mut Code<'_>| [ZERO_EXPONENT, 0].map(|number| code.constant(I64, number));
    let [exponent, high] = code.choose(is_zero, zero, |code| {
        let (places, exponent) = normalization(code, exponent, high);
        [exponent, code.shift_left(high, places)]
    });
    Number { exponent, high, low: code.constant(I64, 0), width, is_normalized: true }
}

/// The places to shift a fraction by, and the exponent that results.
fn normalization(code: &mut Code<'_>, exponent: Value, high: Value) -> (Value, Value) {
    let doubled = code.add(high, high);
    let changes = code.xor(high, doubled);
    let places = code.leading_zeros(changes);
    let exponent = code.sub(exponent, places);
    require_in_range(code, exponent);
    (places, exponent)
}

fn require_in_range(code: &mut Code<'_>, exponent: Value) {
    let byte = code.resize(I8, exponent);
    let kept = code.extend_sign(I64, byte);
    let is_out_of_range = code.compare(IntCC::NotEqual, kept, exponent);
    code.decline_if(is_out_of_range);
}

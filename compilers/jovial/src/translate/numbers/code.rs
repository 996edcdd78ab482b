//! The code that works a [`Number`] out, and the operations that cannot wait for that.

use std::rc::Rc;

use ferrite_formats::h6000::Word;
use ferrite_ir::{Binary, Relation, Type, Unary, Value};

use super::{LONG, Number, Range, Term, WORD};
use crate::translate::Translator;

/// A deeper tree is worked out, which bounds the recursion.
const DEEPEST: u32 = 24;
/// A shift by more leaves nothing of any product.
const LONGEST_SHIFT: i32 = 143;
/// A fixed quotient gets so many further fraction bits, if there is room.
const GUARD_BITS: i32 = 16;

impl Translator<'_> {
    /// The low 36 bits.
    pub(in crate::translate) fn word(&mut self, number: &Number) -> Value {
        match *number.term {
            Term::Constant => self.ir.integer(number.range.low),
            Term::Known(value) => self.ir.convert(Type::Integer, value),
            Term::Sum(operator, ref left, ref right) => self.on_words(operator, left, right),
            Term::Product(ref left, ref right) => self.on_words(Binary::Multiply, left, right),
            Term::Shifted(ref inner, count) if count >= 0 || inner.fits_word() => {
                let word = self.word(inner);
                self.shift(word, count)
            }
            Term::Shifted(ref inner, count) => {
                let long = self.shifted_long(inner, count);
                self.ir.convert(Type::Integer, long)
            }
        }
    }

    /// The low 72 bits.
    pub(in crate::translate) fn long(&mut self, number: &Number) -> Value {
        match *number.term {
            Term::Constant => self.ir.constant(Type::Long, number.range.low),
            Term::Known(value) => self.ir.convert(Type::Long, value),
            Term::Product(ref left, ref right) if left.fits_word() && right.fits_word() => {
                self.on_words(Binary::MultiplyWide, left, right)
            }
            _ if number.fits_word() => {
                let word = self.word(number);
                self.ir.convert(Type::Long, word)
            }
            Term::Sum(operator, ref left, ref right) => {
                let (left, right) = (self.long(left), self.long(right));
                self.ir.binary(operator, left, right)
            }
            Term::Product(ref left, ref right) => {
                let factors = [self.long(left), self.long(right)];
                self.library_function(".JMUL", Type::Long, &factors)
            }
            Term::Shifted(ref inner, count) => self.shifted_long(inner, count),
        }
    }

    /// In as few words as are sure to hold it.
    pub(in crate::translate) fn exact(&mut self, number: &Number) -> Value {
        if number.fits_word() { self.word(number) } else { self.long(number) }
    }

    /// A number that stays what it is now.
    pub(in crate::translate) fn keep_number(&mut self, number: Number) -> Number {
        if number.as_constant().is_some() {
            return number;
        }
        let value = self.exact(&number);
        Number { term: Rc::new(Term::Known(self.ir.keep(value))), range: number.held(), depth: 0, ..number }
    }

    pub(in crate::translate) fn shallow(&mut self, number: Number) -> Number {
        if number.depth > DEEPEST { self.keep_number(number) } else { number }
    }

    pub(in crate::translate) fn compare_numbers(&mut self, relation: Relation, left: Number, right: Number) -> Value {
        let fraction = left.fraction.max(right.fraction);
        let sides = [left.aligned(fraction), right.aligned(fraction)];
        let in_words = sides.iter().all(Number::fits_word);
        let [left, right] = sides.map(|side| if in_words { self.word(&side) } else { self.long(&side) });
        self.ir.compare(relation, left, right)
    }

    pub(in crate::translate) fn absolute(&mut self, number: Number) -> Number {
        match number.range {
            Range { low: 0.., .. } => number,
            Range { high: ..=0, .. } => number.negated(),
            _ => {
                let range = Range { low: 0, high: number.held().magnitude() };
                let value = if range.is_within(WORD) { self.word(&number) } else { self.long(&number) };
                Number { term: Rc::new(Term::Known(self.ir.unary(Unary::Absolute, value))), range, ..number }
            }
        }
    }

    /// Cut toward zero. A fixed quotient has at least `wanted` fraction bits.
    pub(in crate::translate) fn quotient(&mut self, dividend: Number, divisor: Number, wanted: i32) -> Number {
        let Range { low, high } = divisor.held();
        let least = low.max(-high).max(1);
        let bound = |count: i32| Range::around_zero(dividend.held().shifted(count).magnitude() / least);
        let mut count = 0;
        if dividend.is_fixed || divisor.is_fixed {
            count = (wanted.max(dividend.fraction).max(divisor.fraction) + divisor.fraction - dividend.fraction).max(0);
            count += dividend.held().shifted(count).room().clamp(0, GUARD_BITS);
        }
        let (mut range, scaled) = (bound(count), dividend.clone().shifted(count));
        let is_scaled = count == 0 || scaled.range.is_within(LONG);
        let value = match (scaled.as_constant(), divisor.as_constant()) {
            (Some(above), Some(below)) if below != 0 => {
                range = Range { low: above / below, high: above / below };
                self.ir.constant(Type::Long, above / below)
            }
            _ if scaled.fits_word() && divisor.fits_word() => {
                range = if range.is_within(WORD) { range } else { WORD };
                self.on_words(Binary::Divide, &scaled, &divisor)
            }
            _ if scaled.range.room() > 0 && divisor.fits_word() && range.is_within(WORD) => {
                let (above, below) = (self.long(&scaled), self.word(&divisor));
                self.ir.binary(Binary::DivideWide, above, below)
            }
            _ => {
                let (above, count) = if is_scaled { (&scaled, 0) } else { (&dividend, count) };
                let operands = [self.long(above), self.long(&divisor), self.ir.integer(count)];
                range = if range.is_within(LONG) && is_scaled { range } else { LONG };
                self.library_function(".JDIV", Type::Long, &operands)
            }
        };
        let fraction = dividend.fraction + count - divisor.fraction;
        let quotient = Number { fraction, depth: 0, ..dividend.combined(&divisor, range) };
        // A divide check must stay one, even if the dividend is 0.
        if divisor.as_constant().is_some_and(|it| it != 0) {
            quotient.with(Term::Known(value))
        } else {
            Number { term: Rc::new(Term::Known(value)), range: Range { high: range.high.max(1), ..range }, ..quotient }
        }
    }

    /// Of two integers; it has the dividend's sign.
    pub(in crate::translate) fn remainder(&mut self, dividend: Number, divisor: Number) -> Number {
        let range = Range::around_zero((divisor.held().magnitude() - 1).max(1));
        if dividend.fits_word() && divisor.fits_word() {
            return Number::within(self.on_words(Binary::Remainder, &dividend, &divisor), range);
        }
        let (dividend, divisor) = (self.keep_number(dividend), self.keep_number(divisor));
        let is_double = divisor.is_double;
        let multiple = self.quotient(dividend.clone(), divisor.clone(), 0).times(divisor, 0);
        Number { is_double, ..Number::within(self.long(&dividend.sum(Binary::Subtract, multiple)), range) }
    }

    /// An integer to an integer's power.
    pub(in crate::translate) fn integer_power(&mut self, base: &Number, exponent: &Number) -> Number {
        let operands = [self.long(base), self.word(exponent)];
        Number {
            is_double: base.is_double,
            ..Number::within(self.library_function(".JPOW", Type::Long, &operands), LONG)
        }
    }

    pub(in crate::translate) fn floating(&mut self, number: &Number) -> Value {
        let whole = self.exact(number);
        let floating = self.ir.convert(Type::Float, whole);
        self.times_power_of_two(floating, -number.fraction)
    }

    /// The fixed number at or below a floating one.
    pub(in crate::translate) fn floor(&mut self, floating: Value, fraction: i32) -> Number {
        let scaled = self.times_power_of_two(floating, fraction);
        let long = self.ir.unary(Unary::Floor(Type::Long), scaled);
        self.ir.as_integer(long).map_or(Number::within(long, LONG), Number::constant).fixed(fraction)
    }

    fn times_power_of_two(&mut self, floating: Value, power: i32) -> Value {
        const FRACTION_BITS: u32 = 28;
        const ONE_HALF: i128 = 1 << (FRACTION_BITS - 2);
        if power == 0 {
            return floating;
        }
        let factor = self.ir.constant(Type::Float, i128::from(power + 1) << FRACTION_BITS | ONE_HALF);
        self.ir.binary(Binary::Multiply, floating, factor)
    }

    fn on_words(&mut self, operator: Binary, left: &Number, right: &Number) -> Value {
        let (left, right) = (self.word(left), self.word(right));
        self.ir.binary(operator, left, right)
    }

    fn shifted_long(&mut self, inner: &Number, count: i32) -> Value {
        if let Term::Product(left, right) = &*inner.term
            && count < 0
            && !inner.range.is_within(LONG)
        {
            let operands = [self.long(left), self.long(right), self.ir.integer((-count).min(LONGEST_SHIFT))];
            return self.library_function(".JMULS", Type::Long, &operands);
        }
        let long = self.long(inner);
        self.shift(long, count)
    }

    fn shift(&mut self, value: Value, count: i32) -> Value {
        let operator = if count < 0 { Binary::ShiftRight } else { Binary::ShiftLeft };
        self.ir.with_constant(operator, value, count.unsigned_abs().min(2 * Word::BITS))
    }
}

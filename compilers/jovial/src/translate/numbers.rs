//! Integer and fixed-point arithmetic, exact up to 72 bits.
//!
//! A [`Number`] is a small tree that knows the range of its value and where its point is. Code is made only when its
//! user asks for [one word](Translator::word) or [two](Translator::long), so a sum that goes into a one-word item
//! takes one-word instructions although it might have 37 bits.

use std::rc::Rc;

use ferrite_formats::compool::Description;
use ferrite_formats::h6000::Word;
use ferrite_ir::{Binary, Relation, Type, Unary, Value};

use super::Translator;

const WORD: Range = Range::signed(Word::BITS);
const LONG: Range = Range::signed(2 * Word::BITS);
/// A deeper tree is worked out, which bounds the recursion.
const DEEPEST: u32 = 24;
/// A shift by more leaves nothing of any product.
const LONGEST_SHIFT: i32 = 143;
/// A product that may not fit two words keeps at least so many fraction bits.
const KEPT_FRACTION: i32 = 36;
/// A fixed quotient gets so many further fraction bits, if there is room.
const GUARD_BITS: i32 = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Range {
    low: i128,
    high: i128,
}

#[derive(Clone)]
pub struct Number {
    term: Rc<Term>,
    /// Of the value times 2^`fraction`, which is what the machine holds. It saturates.
    range: Range,
    pub fraction: i32,
    pub is_fixed: bool,
    /// A two-word item or constant went into it.
    pub is_double: bool,
    depth: u32,
}

enum Term {
    /// The range is the value.
    Constant,
    Known(Value),
    Sum(Binary, Number, Number),
    Product(Number, Number),
    /// Times a power of two, rounded down.
    Shifted(Number, i32),
}

impl Range {
    const fn signed(bits: u32) -> Range {
        Range { low: -(1 << (bits - 1)), high: (1 << (bits - 1)) - 1 }
    }

    pub fn unsigned(bits: u32) -> Range {
        if bits < 2 * Word::BITS { Range { low: 0, high: (1 << bits) - 1 } } else { LONG }
    }

    fn around_zero(magnitude: i128) -> Range {
        Range { low: -magnitude, high: magnitude }
    }

    fn is_within(self, other: Range) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    fn magnitude(self) -> i128 {
        self.low.saturating_abs().max(self.high.saturating_abs())
    }

    /// How many more bits two words have room for.
    fn room(self) -> i32 {
        self.magnitude().leading_zeros() as i32 - LONG.high.leading_zeros() as i32
    }

    fn shifted(self, count: i32) -> Range {
        let shift = |bound: i128| match count {
            // The true bound is unknown.
            _ if bound == i128::MIN || bound == i128::MAX => bound,
            0.. => bound.saturating_mul(2i128.saturating_pow(count.unsigned_abs())),
            _ => bound >> count.unsigned_abs().min(i128::BITS - 1),
        };
        Range { low: shift(self.low), high: shift(self.high) }
    }
}

impl Number {
    pub fn constant(value: i128) -> Number {
        let range = Range { low: value, high: value };
        Number { is_double: !range.is_within(WORD), ..Number::leaf(Term::Constant, range) }
    }

    /// An integer that a word or long holds.
    pub fn within(value: Value, range: Range) -> Number {
        Number::leaf(Term::Known(value), range)
    }

    pub fn word(value: Value) -> Number {
        Number::within(value, WORD)
    }

    pub fn described(value: Value, description: &Description) -> Number {
        let range =
            if description.is_signed { Range::signed(description.bits) } else { Range::unsigned(description.bits) };
        let number = Number { is_double: description.is_double(), ..Number::within(value, range) };
        if description.kind == ferrite_formats::compool::ItemKind::Fixed {
            number.fixed(description.fraction)
        } else {
            number
        }
    }

    /// The same bits, with this many after the point.
    pub fn fixed(self, fraction: i32) -> Number {
        Number { fraction, is_fixed: true, ..self }
    }

    pub fn as_constant(&self) -> Option<i128> {
        matches!(*self.term, Term::Constant).then_some(self.range.low)
    }

    pub fn fits_word(&self) -> bool {
        self.range.is_within(WORD)
    }

    /// Whether it is sure to lose bits.
    pub fn overflows(&self) -> bool {
        self.range.low > LONG.high + 1 || self.range.high < LONG.low
    }

    /// The same value with another number of fraction bits, rounded down.
    pub fn aligned(self, fraction: i32) -> Number {
        let count = fraction - self.fraction;
        Number { fraction, ..self.shifted(count) }
    }

    /// As [`Number::aligned`], with half a unit added first.
    pub fn rounded(self, fraction: i32) -> Number {
        if self.fraction <= fraction {
            return self.aligned(fraction);
        }
        let half = Number::constant(1).fixed(fraction + 1);
        self.aligned(fraction + 1).sum(Binary::Add, half).aligned(fraction)
    }

    /// `operator` adds or subtracts.
    pub fn sum(self, operator: Binary, other: Number) -> Number {
        let fraction = self.fraction.max(other.fraction);
        let (left, right) = (self.aligned(fraction), other.aligned(fraction));
        let (first, second) = (left.range, right.range);
        let range = match operator {
            Binary::Add => {
                Range { low: first.low.saturating_add(second.low), high: first.high.saturating_add(second.high) }
            }
            _ => Range { low: first.low.saturating_sub(second.high), high: first.high.saturating_sub(second.low) },
        };
        Number { fraction, ..left.combined(&right, range) }.with(Term::Sum(operator, left, right))
    }

    pub fn negated(self) -> Number {
        Number::constant(0).aligned(self.fraction).sum(Binary::Subtract, self)
    }

    /// `wanted` fraction bits are sure to be kept.
    pub fn times(self, other: Number, wanted: i32) -> Number {
        let (left, right) = if self.as_constant().is_some() { (other, self) } else { (self, other) };
        let (first, second) = (left.held(), right.held());
        let corners = [first.low, first.high].map(|one| [second.low, second.high].map(|two| one.saturating_mul(two)));
        let corners = corners.as_flattened().iter().copied();
        let range = Range { low: corners.clone().min().unwrap_or(0), high: corners.max().unwrap_or(0) };
        let kept = KEPT_FRACTION.max(wanted).max(left.fraction).max(right.fraction);
        let product = Number { fraction: left.fraction + right.fraction, ..left.combined(&right, range) };
        let excess = (product.fraction - kept).clamp(0, (-range.room()).max(0));
        let (fraction, term) = match right.as_constant().filter(|&factor| factor > 0 && factor.count_ones() == 1) {
            Some(factor) => (product.fraction, Term::Shifted(left, factor.trailing_zeros() as i32)),
            None => (product.fraction, Term::Product(left, right)),
        };
        product.with(term).aligned(fraction - excess)
    }

    fn leaf(term: Term, range: Range) -> Number {
        Number { term: Rc::new(term), range, fraction: 0, is_fixed: false, is_double: false, depth: 0 }
    }

    /// The range of what two words hold of it.
    fn held(&self) -> Range {
        if self.range.is_within(LONG) { self.range } else { LONG }
    }

    fn combined(&self, other: &Number, range: Range) -> Number {
        let (is_fixed, is_double) = (self.is_fixed || other.is_fixed, self.is_double || other.is_double);
        Number { range, is_fixed, is_double, depth: self.depth.max(other.depth) + 1, ..self.clone() }
    }

    fn with(self, term: Term) -> Number {
        let is_constant = self.range.low == self.range.high && self.range.is_within(LONG);
        Number { term: Rc::new(if is_constant { Term::Constant } else { term }), ..self }
    }

    /// Shifts are merged where that is exact, so that a product is cut only once.
    fn shifted(self, count: i32) -> Number {
        match &*self.term {
            _ if count == 0 => self,
            Term::Shifted(inner, earlier) if *earlier >= 0 || count < 0 => {
                let Number { term, range, depth, .. } = inner.clone().shifted(earlier + count);
                Number { term, range, depth, ..self }
            }
            term => {
                let range = if matches!(term, Term::Product(..)) { self.range } else { self.held() }.shifted(count);
                Number { range, depth: self.depth + 1, ..self.clone() }.with(Term::Shifted(self, count))
            }
        }
    }
}

impl Translator<'_> {
    /// The low 36 bits.
    pub(super) fn word(&mut self, number: &Number) -> Value {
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
    pub(super) fn long(&mut self, number: &Number) -> Value {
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
    pub(super) fn exact(&mut self, number: &Number) -> Value {
        if number.fits_word() { self.word(number) } else { self.long(number) }
    }

    /// A number that stays what it is now.
    pub(super) fn keep_number(&mut self, number: Number) -> Number {
        if number.as_constant().is_some() {
            return number;
        }
        let value = self.exact(&number);
        Number { term: Rc::new(Term::Known(self.ir.keep(value))), range: number.held(), depth: 0, ..number }
    }

    pub(super) fn shallow(&mut self, number: Number) -> Number {
        if number.depth > DEEPEST { self.keep_number(number) } else { number }
    }

    pub(super) fn compare_numbers(&mut self, relation: Relation, left: Number, right: Number) -> Value {
        let fraction = left.fraction.max(right.fraction);
        let sides = [left.aligned(fraction), right.aligned(fraction)];
        let in_words = sides.iter().all(Number::fits_word);
        let [left, right] = sides.map(|side| if in_words { self.word(&side) } else { self.long(&side) });
        self.ir.compare(relation, left, right)
    }

    pub(super) fn absolute(&mut self, number: Number) -> Number {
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
    pub(super) fn quotient(&mut self, dividend: Number, divisor: Number, wanted: i32) -> Number {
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
    pub(super) fn remainder(&mut self, dividend: Number, divisor: Number) -> Number {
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
    pub(super) fn integer_power(&mut self, base: &Number, exponent: &Number) -> Number {
        let operands = [self.long(base), self.word(exponent)];
        Number {
            is_double: base.is_double,
            ..Number::within(self.library_function(".JPOW", Type::Long, &operands), LONG)
        }
    }

    pub(super) fn floating(&mut self, number: &Number) -> Value {
        let whole = self.exact(number);
        let floating = self.ir.convert(Type::Float, whole);
        self.times_power_of_two(floating, -number.fraction)
    }

    /// The fixed number at or below a floating one.
    pub(super) fn floor(&mut self, floating: Value, fraction: i32) -> Number {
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

//! Integer and fixed-point arithmetic, exact up to 72 bits.
//!
//! A [`Number`] is a small tree that knows the range of its value and where its point is. Code is made only when its
//! user asks for [one word](super::Translator::word) or [two](super::Translator::long), so a sum that goes into a one-word item
//! takes one-word instructions although it might have 37 bits.

mod code;

use std::rc::Rc;

use ferrite_formats::compool::Description;
use ferrite_formats::h6000::Word;
use ferrite_ir::{Binary, Value};

const WORD: Range = Range::signed(Word::BITS);
const LONG: Range = Range::signed(2 * Word::BITS);
/// A product that may not fit two words keeps at least so many fraction bits.
const KEPT_FRACTION: i32 = 36;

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

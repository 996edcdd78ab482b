//! What a sweep can do of the Honeywell 6000: move words, and add and multiply in single precision with rounding.
//!
//! Between its load and its store a number is a host double, which holds it exactly. A result that the host has had
//! to round is rounded again without harm, unless that first rounding has put it exactly half way.

use cranelift_codegen::ir::condcodes::IntCC;
use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::instructions::Operation::{self, *};
use ferrite_formats::h6000::tag::{Designator, Tag};
use ferrite_h6000::Processor;
use ferrite_h6000::internals::{self, WORD};

use super::operand::WORD_SHIFT;
use crate::sweep::{Address, Lanes, Source, Step, Vectors};

// The registers after the index registers.
const A: u8 = 8;
const Q: u8 = 9;
const EAQ: u8 = 10;
const SCRATCH: u8 = 11;

const HALF_LIMIT: i64 = 1 << 18;
const WORD_LIMIT: i64 = 1 << 35;
const ZERO: u64 = 1 << 63;

const HOST_SIGN: u64 = 1 << 63;
/// In a host double, one in the last place that single precision keeps.
const LAST_PLACE: u64 = 1 << 26;
/// The host's exponent field for a number from a half to one.
const HOST_BIAS: u64 = 1022;
/// Results whose exponents are nearer the ends of their range are left to scalar code.
const LARGEST_EXPONENT: u64 = 126;

#[derive(Clone, Copy)]
pub enum Arithmetic {
    /// From a word to a host double.
    Load,
    /// These take a host double and a word, and round their result.
    Add,
    Subtract,
    Multiply,
    Negate,
    /// From a host double to a word.
    Store,
}

impl Vectors for Processor {
    /// A word at the left of 64 bits, or a host double.
    type Element = u64;
    type Operation = Arithmetic;
    const WORD_SIZE: u32 = 1;

    fn steps(&self, address: u32) -> Option<Vec<Step<Arithmetic>>> {
        let (word, operation) = instruction_at(self, address)?;
        let (x, field) = (word.field(24, 3) as u8, word.upper());
        let Tag::Register(designator) = Tag::from_bits(word.field(30, 6) as u8)? else { return None };
        let at = |register: Option<u8>| Some(Address { registers: [register, None], displacement: field });
        let place = match designator {
            Designator::None => at(None),
            Designator::Index(register) => at(Some(register)),
            Designator::ALower => at(Some(A)),
            Designator::QLower => at(Some(Q)),
            _ => None,
        };
        let direct = |bits: u64| Some(Source::Constant(Self::integer_of(bits << WORD_SHIFT, false)));
        let (whole, half) = match designator {
            Designator::DirectUpper => (direct(u64::from(field) << 18), Some(Source::Constant(field.into()))),
            Designator::DirectLower => (direct(field.into()), None),
            _ => (place.map(Source::Word), place.map(Source::UpperHalf)),
        };
        let register = if matches!(operation, LDA | STA | ADA | ADLA | CMPA) { A } else { Q };
        let [before, after] =
            [address.wrapping_sub(1), address + 1].map(|at| instruction_at(self, at).map(|both| both.1));
        let (is_rounded, follows_rounding) = (matches!(after, Some(FRD | FSTR)), before == Some(FRD));
        let follows_arithmetic = matches!(before, Some(FAD | FSB | FMP));
        let (own, tested) = (Source::Register(EAQ), Step::Compare(x, Source::Constant(0), HALF_LIMIT / 2));
        let branch = |relation: IntCC| Some(vec![Step::Branch(relation, place?)]);
        Some(match operation {
            LDA | LDQ => vec![Step::Load(register, whole?), Step::Spoil(EAQ)],
            STA | STQ => vec![Step::Store(register, place?)],
            STZ => vec![Step::Load(SCRATCH, Source::Constant(0)), Step::Store(SCRATCH, place?)],
            ADA | ADQ | ADLA | ADLQ => vec![Step::Advance(register, whole?, WORD_LIMIT)],
            ADLX => vec![Step::Advance(x, half?, HALF_LIMIT), tested],
            EAX if designator == Designator::Index(x) => {
                vec![Step::Advance(x, Source::Constant((i64::from(field) << 46) >> 46), HALF_LIMIT), tested]
            }
            CMPA | CMPQ => vec![Step::Compare(register, whole?, WORD_LIMIT)],
            CMPX => vec![Step::Compare(x, half?, HALF_LIMIT / 2)],
            TNZ => branch(IntCC::NotEqual)?,
            TMI => branch(IntCC::SignedLessThan)?,
            TMOZ => branch(IntCC::SignedLessThanOrEqual)?,
            TPL => branch(IntCC::SignedGreaterThanOrEqual)?,
            TPNZ => branch(IntCC::SignedGreaterThan)?,
            FLD => {
                vec![Step::Load(EAQ, whole?), Step::Apply(EAQ, Arithmetic::Load, own), Step::Spoil(A), Step::Spoil(Q)]
            }
            FAD if is_rounded => vec![Step::Apply(EAQ, Arithmetic::Add, whole?)],
            FSB if is_rounded => vec![Step::Apply(EAQ, Arithmetic::Subtract, whole?)],
            FMP if is_rounded => vec![Step::Apply(EAQ, Arithmetic::Multiply, whole?)],
            // A rounded result has room in its exponent for being negated.
            FNEG if designator == Designator::None && follows_rounding => {
                vec![Step::Apply(EAQ, Arithmetic::Negate, own)]
            }
            // The operation before has rounded its result already.
            FRD if designator == Designator::None && follows_arithmetic => vec![Step::Load(EAQ, own)],
            // FSTR leaves EAQ unrounded.
            FST | FSTR => vec![Step::Apply(EAQ, Arithmetic::Store, own), Step::Store(EAQ, place?), Step::Spoil(EAQ)],
            _ => return None,
        })
    }

    #[inline(always)]
    fn integer(&self, register: u8) -> i64 {
        match register {
            A | Q => Self::integer_of(self.register_element(register), false),
            _ => self.index(register).into(),
        }
    }

    #[inline(always)]
    fn set_integer(&mut self, register: u8, integer: i64) {
        match register {
            A | Q => *self.accumulators_mut()[usize::from(register - A)] = Self::element_of(integer),
            _ => self.set_index(register, integer as u32),
        }
    }

    #[inline(always)]
    fn register_element(&self, register: u8) -> u64 {
        self.accumulators()[usize::from(register == Q)]
    }

    #[inline(always)]
    fn element_of(constant: i64) -> u64 {
        (constant as u64) << WORD_SHIFT
    }

    #[inline(always)]
    fn integer_of(word: u64, is_half: bool) -> i64 {
        if is_half { (word >> super::UPPER_SHIFT) as i64 } else { word as i64 >> WORD_SHIFT }
    }

    #[inline(always)]
    fn fetch(&self, address: u32, words: &mut [u64]) -> Option<()> {
        let cells = self.memory().cells(address, words.len() as u32)?;
        for (word, cell) in words.iter_mut().zip(cells) {
            *word = cell & WORD;
        }
        Some(())
    }

    #[inline(always)]
    fn store(&mut self, address: u32, words: &[u64]) {
        self.memory_mut().plain_cells_from(address)[..words.len()].copy_from_slice(words);
    }

    #[inline(always)]
    fn apply(operation: Arithmetic, lanes: Lanes<'_, u64>) -> Option<()> {
        match operation {
            Arithmetic::Load => lanes.each(|word, _| loaded(word)),
            Arithmetic::Add => lanes.each(|first, word| sum(first, loaded(word), 0)),
            Arithmetic::Subtract => lanes.each(|first, word| sum(first, loaded(word), HOST_SIGN)),
            Arithmetic::Multiply => lanes.each(|first, word| product(first, loaded(word))),
            Arithmetic::Negate => lanes.each(|number, _| (number ^ HOST_SIGN, false)),
            Arithmetic::Store => lanes.each(|number, _| (stored(number), false)),
        }
    }
}

fn instruction_at(processor: &Processor, address: u32) -> Option<(Word, Operation)> {
    let word = processor.memory().read(address).ok()?;
    Some((word, internals::instruction(word)?.operation))
}

/// A number that is neither normalized nor the proper zero is unusual.
#[inline(always)]
fn loaded(word: u64) -> (u64, bool) {
    // Under this exponent the last bit of a host fraction counts one, so no conversion is needed.
    const WHOLE: u64 = 1075 << 52 | 1 << 27;
    let fraction = f64::from_bits((word >> WORD_SHIFT & 0xFFF_FFFF) ^ WHOLE) - f64::from_bits(WHOLE);
    let scale = ((word >> 4 & 0xFF << 52) ^ 0x80 << 52) + ((HOST_BIAS + 1 - 128 - 27) << 52);
    let is_unnormalized = (word ^ word << 1) & 1 << 55 == 0;
    ((fraction * f64::from_bits(scale)).to_bits(), is_unnormalized & (word != ZERO))
}

#[inline(always)]
fn sum(first: u64, (second, is_unusual): (u64, bool), sign: u64) -> (u64, bool) {
    let (first, second) = (f64::from_bits(first), f64::from_bits(second ^ sign));
    let sum = first + second;
    rounded(sum, (sum - first != second) | (sum - second != first), is_unusual)
}

/// Only the product of two odd fractions can have more bits than the host keeps.
#[inline(always)]
fn product(first: u64, (second, is_unusual): (u64, bool)) -> (u64, bool) {
    rounded(f64::from_bits(first) * f64::from_bits(second), first & second & LAST_PLACE != 0, is_unusual)
}

#[inline(always)]
fn rounded(number: f64, may_be_inexact: bool, is_unusual: bool) -> (u64, bool) {
    let raised = number.to_bits() + LAST_PLACE / 2;
    let (result, is_half_way) = (raised & !(LAST_PLACE - 1), raised.is_multiple_of(LAST_PLACE));
    let is_extreme =
        (result << 1).wrapping_sub((HOST_BIAS - LARGEST_EXPONENT) << 53) >= (2 * LARGEST_EXPONENT + 1) << 53;
    (result, is_unusual | is_half_way & may_be_inexact | (number != 0.0) & is_extreme)
}

#[inline(always)]
fn stored(number: u64) -> u64 {
    // The two's complement of a fraction is the ones' complement of the one just below it, which for a power of two
    // has the next lower exponent, as the machine's has.
    let is_negative = number >> 63;
    let below = number.wrapping_sub(is_negative);
    let fraction = ((below >> 26 & (LAST_PLACE - 1) | LAST_PLACE) ^ is_negative.wrapping_neg()) & 0xFFF_FFFF;
    let word = (below >> 52).wrapping_sub(HOST_BIAS) << 56 | fraction << WORD_SHIFT;
    if number << 1 == 0 { ZERO } else { word }
}

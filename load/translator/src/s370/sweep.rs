//! What a sweep can do of System/370: move words, and add and multiply short floating-point numbers.

use cranelift_codegen::ir::condcodes::IntCC;
use ferrite_formats::s370::instructions::Operation::*;
use ferrite_s370::internals::ZERO_REGISTER;
use ferrite_s370::{Processor, Storage};

use super::branch::RELATIONS;
use super::float::SIGNIFICANCE_MASK;
use crate::sweep::{Address, Lanes, Source, Step, Vectors};

/// The number of floating-point register 0.
const FLOATING: u8 = 16;
const INTEGER_LIMIT: i64 = 1 << 31;
const SIGN: u32 = 1 << 31;
const FRACTION: u32 = 0xFF_FFFF;

#[derive(Clone, Copy)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Negate,
    Absolute,
}

impl Vectors for Processor {
    type Element = u32;
    type Operation = Arithmetic;
    const WORD_SIZE: u32 = 4;

    fn steps(&self, address: u32) -> Option<Vec<Step<Arithmetic>>> {
        let fields = self.storage().instruction(address)?;
        let (operation, r1, r2) = (fields.operation()?, fields.r1, fields.r2);
        let [base, index] = [fields.base, r2].map(|register| Some(register).filter(|_| register != ZERO_REGISTER));
        let based = Address { registers: [base, None], displacement: fields.displacement.into() };
        let indexed = Address { registers: [base, index], ..based };
        let (displacement, f1) = (Source::Constant(fields.displacement.into()), FLOATING + r1 % 4);
        let [integer, float] = match fields.length() {
            2 => [r2, FLOATING + r2 % 4].map(Source::Register),
            _ => [Source::Word(indexed); 2],
        };
        let may_add = self.psw().program_mask & SIGNIFICANCE_MASK == 0;
        Some(match operation {
            L | LR => vec![Step::Load(r1, integer)],
            ST => vec![Step::Store(r1, indexed)],
            LA => match (base.or(index), base.and(index)) {
                (None, _) => vec![Step::Load(r1, displacement)],
                (only, None) if only == Some(r1) => vec![Step::Advance(r1, displacement, Storage::MAX_SIZE.into())],
                _ => return None,
            },
            SR if r1 == r2 => vec![Step::Load(r1, Source::Constant(0))],
            A | AR => vec![Step::Advance(r1, integer, INTEGER_LIMIT)],
            C | CR | CL | CLR => vec![Step::Compare(r1, integer, INTEGER_LIMIT)],
            BC => vec![Step::Branch(RELATIONS[usize::from(r1 >> 1)]?, indexed)],
            BCT => counted(r1, Source::Constant(-1), Source::Constant(0), IntCC::NotEqual, indexed),
            BXLE => counted(r1, Source::Register(r2), Source::Register(r2 | 1), IntCC::SignedLessThanOrEqual, based),
            LE | LER => vec![Step::Load(f1, float)],
            STE => vec![Step::Store(f1, indexed)],
            AE | AER if may_add => vec![Step::Apply(f1, Arithmetic::Add, float)],
            SE | SER if may_add => vec![Step::Apply(f1, Arithmetic::Subtract, float)],
            ME | MER => vec![Step::Apply(f1, Arithmetic::Multiply, float)],
            LCER => vec![Step::Load(f1, float), Step::Apply(f1, Arithmetic::Negate, Source::Register(f1))],
            LPER => vec![Step::Load(f1, float), Step::Apply(f1, Arithmetic::Absolute, Source::Register(f1))],
            _ => return None,
        })
    }

    #[inline(always)]
    fn integer(&self, register: u8) -> i64 {
        (self.register_element(register) as i32).into()
    }

    #[inline(always)]
    fn set_integer(&mut self, register: u8, integer: i64) {
        self.gpr_mut()[usize::from(register)] = integer as u32;
    }

    #[inline(always)]
    fn register_element(&self, register: u8) -> u32 {
        match register.checked_sub(FLOATING) {
            Some(floating) => (self.fpr()[usize::from(floating)] >> 32) as u32,
            None => self.gpr()[usize::from(register)],
        }
    }

    #[inline(always)]
    fn element_of(constant: i64) -> u32 {
        constant as u32
    }

    #[inline(always)]
    fn integer_of(word: u32, _: bool) -> i64 {
        (word as i32).into()
    }

    #[inline(always)]
    fn fetch(&self, address: u32, words: &mut [u32]) -> Option<()> {
        let bytes =
            self.storage().read(address, 4 * words.len() as u32).ok().filter(|_| address < Storage::MAX_SIZE)?;
        for (word, bytes) in words.iter_mut().zip(bytes.as_chunks().0) {
            *word = u32::from_be_bytes(*bytes);
        }
        Some(())
    }

    #[inline(always)]
    fn store(&mut self, address: u32, words: &[u32]) {
        for (bytes, word) in self.storage_mut().plain_bytes_from(address).as_chunks_mut().0.iter_mut().zip(words) {
            *bytes = word.to_be_bytes();
        }
    }

    #[inline(always)]
    fn apply(operation: Arithmetic, lanes: Lanes<'_, u32>) -> Option<()> {
        match operation {
            Arithmetic::Add => lanes.each(sum),
            Arithmetic::Subtract => lanes.each(|first, second| sum(first, second ^ SIGN)),
            Arithmetic::Multiply => lanes.each(product),
            Arithmetic::Negate => lanes.each(|number, _| (number ^ SIGN, false)),
            Arithmetic::Absolute => lanes.each(|number, _| (number & !SIGN, false)),
        }
    }
}

fn counted(register: u8, step: Source, bound: Source, relation: IntCC, target: Address) -> Vec<Step<Arithmetic>> {
    let (advance, compare) =
        (Step::Advance(register, step, INTEGER_LIMIT), Step::Compare(register, bound, INTEGER_LIMIT));
    vec![advance, compare, Step::Branch(relation, target)]
}

#[inline(always)]
fn sum(first: u32, second: u32) -> (u32, bool) {
    let (larger, smaller) = if first << 1 < second << 1 { (second, first) } else { (first, second) };
    let places = ((larger | FRACTION).wrapping_sub(smaller) >> 22 & 0x1FC).min(28);
    let (kept, shifted) = ((larger & FRACTION) << 4, (smaller & FRACTION) << 4 >> places);
    let sum = if (first ^ second) & SIGN == 0 { kept + shifted } else { kept.wrapping_sub(shifted) };
    let (result, is_out_of_range) = normalized((larger | FRACTION).wrapping_add(1), sum, larger);
    (result, is_out_of_range | (sum & SIGN != 0))
}

/// Cut to a short number, which is all that a sweep's other operations see of it.
#[inline(always)]
fn product(first: u32, second: u32) -> (u32, bool) {
    let fractions = [first & FRACTION, second & FRACTION];
    let product = ((u64::from(fractions[0]) * u64::from(fractions[1])) >> 16) as u32;
    let head = (first & !FRACTION).wrapping_add(second & !FRACTION).wrapping_sub(64 << 24);
    let (result, is_out_of_range) = normalized(head, product, first ^ second);
    (result, is_out_of_range | (product <= FRACTION) & (fractions[0].min(fractions[1]) != 0))
}

/// `fraction` has eight digits. The characteristic in `head` is out of range if it has changed the sign from `sign`'s.
#[inline(always)]
fn normalized(head: u32, fraction: u32, sign: u32) -> (u32, bool) {
    let places = fraction.leading_zeros() & 0x1C;
    let head = head.wrapping_sub(places << 22);
    (if fraction == 0 { 0 } else { head | fraction << places >> 8 }, (fraction != 0) & ((head ^ sign) & SIGN != 0))
}

//! Loads, stores, fixed-point arithmetic, comparisons and shifts. An overflow is left to the interpreter.

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use ferrite_formats::h6000::instructions::Operation::{self, *};
use ferrite_h6000::Indicator;
use ferrite_h6000::internals::{LOWER, OTHER_INDICATORS, UPPER, WORD};

use super::operand::Place;
use super::{A, CARRY, Q, Writer, index};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Register {
    A,
    Q,
    X,
}

impl Register {
    /// The part of a word that goes with the register.
    fn mask(self) -> u64 {
        if self == Self::X { UPPER } else { WORD }
    }
}

/// What is done with a register and an operand.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Work {
    Load,
    LoadNegative,
    Add,
    Subtract,
    AddLogical,
    SubtractLogical,
    And,
    Or,
    Xor,
    Compare,
}

/// Where the result goes, besides the indicators.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Destination {
    Register,
    Memory,
    Nowhere,
}

/// The instructions that come in threes, for A, Q and an index register.
const FAMILIES: [([Operation; 3], Work, Destination); 16] = [
    ([LDA, LDQ, LDX], Work::Load, Destination::Register),
    ([LCA, LCQ, LCX], Work::LoadNegative, Destination::Register),
    ([ADA, ADQ, ADX], Work::Add, Destination::Register),
    ([SBA, SBQ, SBX], Work::Subtract, Destination::Register),
    ([ADLA, ADLQ, ADLX], Work::AddLogical, Destination::Register),
    ([SBLA, SBLQ, SBLX], Work::SubtractLogical, Destination::Register),
    ([ANA, ANQ, ANX], Work::And, Destination::Register),
    ([ORA, ORQ, ORX], Work::Or, Destination::Register),
    ([ERA, ERQ, ERX], Work::Xor, Destination::Register),
    ([ASA, ASQ, ASX], Work::Add, Destination::Memory),
    ([SSA, SSQ, SSX], Work::Subtract, Destination::Memory),
    ([ANSA, ANSQ, ANSX], Work::And, Destination::Memory),
    ([ORSA, ORSQ, ORSX], Work::Or, Destination::Memory),
    ([ERSA, ERSQ, ERSX], Work::Xor, Destination::Memory),
    ([CMPA, CMPQ, CMPX], Work::Compare, Destination::Nowhere),
    ([CANA, CANQ, CANX], Work::And, Destination::Nowhere),
];

fn register_in(family: &[Operation], operation: Operation) -> Option<Register> {
    family
        .iter()
        .zip([Register::A, Register::Q, Register::X])
        .find(|(member, _)| **member == operation)
        .map(|pair| pair.1)
}

impl Writer<'_, '_> {
    pub(super) fn fixed(&mut self, operation: Operation, place: Place) -> Option<()> {
        for (family, work, destination) in FAMILIES {
            if let Some(register) = register_in(&family, operation) {
                let first = (!matches!(work, Work::Load | Work::LoadNegative)).then(|| self.get(register));
                return self.operate(register, first, work, destination, place);
            }
        }
        match operation {
            STA | STQ | STX | STZ | SXL | STI => self.store_register(operation, place)?,
            STAQ => {
                let words = [self.code.get(A), self.code.get(Q)];
                self.store_pair(place, words)?;
            }
            LDAQ => {
                let [a, q] = self.pair_of(place)?.map(|place| self.fetch(place));
                self.load_words(a, q);
            }
            EAA | EAQ | EAX => {
                let half = self.in_upper_half(place.address()?);
                self.load(register_in(&[EAA, EAQ, EAX], operation)?, half);
            }
            LXL => {
                let word = self.fetch(place);
                let half = self.code.shift_left(word, 18);
                self.load(Register::X, half);
            }
            SZN => self.operate(Register::A, None, Work::Load, Destination::Nowhere, place)?,
            AOS => {
                let one = self.code.constant(I64, 1 << 28);
                self.operate(Register::A, Some(one), Work::Add, Destination::Memory, place)?;
            }
            NEG => {
                let a = Place::Direct(self.code.get(A));
                self.operate(Register::A, None, Work::LoadNegative, Destination::Register, a)?;
            }
            MPY => {
                let (q, operand) = (self.code.get(Q), self.fetch(place));
                let product = [self.code.signed_upper_product(q, operand), self.code.multiply(q, operand)];
                self.load_pair(product);
            }
            DIV => self.divide(place),
            ALS | QLS | ARS | QRS | ARL | QRL | LLS | LRS | LRL => self.shift(operation, place)?,
            _ => return None,
        }
        Some(())
    }

    fn get(&mut self, register: Register) -> Value {
        if register != Register::X {
            return self.code.get(if register == Register::A { A } else { Q });
        }
        let half = self.code.get(index(self.register));
        self.in_upper_half(half)
    }

    /// Sets a register, and Zero and Negative by it.
    fn load(&mut self, register: Register, value: Value) {
        let (slot, held) = match register {
            Register::A => (A, value),
            Register::Q => (Q, value),
            Register::X => (index(self.register), self.upper_half(value)),
        };
        self.code.set(slot, held);
        self.test(value);
    }

    /// Without a `first` operand, the work is done on zero.
    fn operate(
        &mut self,
        register: Register,
        first: Option<Value>,
        work: Work,
        destination: Destination,
        place: Place,
    ) -> Option<()> {
        let target = if destination == Destination::Memory { Some(self.target(place)?) } else { None };
        let second = if let Some(target) = target { self.contents(target) } else { self.fetch(place) };
        let second = self.code.and(second, register.mask());
        let first = first.unwrap_or_else(|| self.code.constant(I64, 0));
        let result = self.result(work, first, second);
        match (work, target) {
            (Work::Compare, _) => self.set_order(first, second),
            _ if destination == Destination::Register => self.load(register, result),
            (_, None) => self.test(result),
            (_, Some(target)) => {
                self.store(target, result, register.mask());
                self.test(result);
            }
        }
        Some(())
    }

    /// Also sets Carry.
    fn result(&mut self, work: Work, first: Value, second: Value) -> Value {
        let is_sum = matches!(work, Work::Add | Work::AddLogical);
        let result = match work {
            Work::Load => return second,
            Work::And => return self.code.and(first, second),
            Work::Or => return self.code.or(first, second),
            Work::Xor => return self.code.xor(first, second),
            _ if is_sum => self.code.add(first, second),
            _ => self.code.sub(first, second),
        };
        if matches!(work, Work::Add | Work::Subtract | Work::LoadNegative) {
            let (first, second) =
                if is_sum && self.code.as_constant(first).is_some() { (second, first) } else { (first, second) };
            let overflowed = match self.code.as_constant(second) {
                // The result has moved the wrong way.
                Some(step) if (step >= 0) == is_sum => self.code.compare(IntCC::SignedLessThan, result, first),
                Some(_) => self.code.compare(IntCC::SignedGreaterThan, result, first),
                None => {
                    let (changed, unlike) =
                        (self.code.xor(first, result), self.code.xor(second, if is_sum { result } else { first }));
                    let both = self.code.and(changed, unlike);
                    self.code.is_negative(both)
                }
            };
            self.code.decline_if(overflowed);
        }
        if work != Work::LoadNegative {
            let carry = if is_sum { self.code.is_below(result, first) } else { self.code.is_at_least(first, second) };
            self.code.set(CARRY, carry);
        }
        result
    }

    fn store_register(&mut self, operation: Operation, place: Place) -> Option<()> {
        let target = if operation == STX { self.address_target(place)? } else { self.target(place)? };
        let (bits, mask) = match operation {
            STZ => (self.code.constant(I64, 0), WORD),
            SXL | STI => {
                let half = if operation == SXL { self.code.get(index(self.register)) } else { self.indicators() };
                let half = self.code.resize(I64, half);
                (self.code.shift_left(half, 28), LOWER)
            }
            _ => register_in(&[STA, STQ, STX], operation).map(|register| (self.get(register), register.mask()))?,
        };
        self.store(target, bits, mask);
        Some(())
    }

    fn indicators(&mut self) -> Value {
        let mut bits = self.code.load(I32, self.code.state, OTHER_INDICATORS);
        let (zero, negative, carry) =
            (self.shows(IntCC::Equal), self.shows(IntCC::SignedLessThan), self.code.get(CARRY));
        for (is_on, indicator) in [(zero, Indicator::Zero), (negative, Indicator::Negative), (carry, Indicator::Carry)]
        {
            let with = self.code.or(bits, indicator as u32);
            bits = self.code.select(is_on, with, bits);
        }
        bits
    }

    fn divide(&mut self, place: Place) {
        let (q, operand) = (self.code.get(Q), self.fetch(place));
        let (by_zero, is_least) = (self.code.is_zero(operand), self.code.compare(IntCC::Equal, q, i64::MIN));
        let may_fail = self.code.or(by_zero, is_least);
        self.code.decline_if(may_fail);
        let [dividend, divisor] = [q, operand].map(|bits| self.code.shift_right_signed(bits, 28));
        let quotient = self.code.signed_quotient(dividend, divisor);
        let (remainder, quotient) = (self.code.less_product(q, quotient, operand), self.code.shift_left(quotient, 28));
        self.code.set(A, remainder);
        self.load(Register::Q, quotient);
    }

    /// Only a count from 1 to 63 that the instruction itself holds.
    fn shift(&mut self, operation: Operation, place: Place) -> Option<()> {
        let places = Some(self.code.as_constant(place.address()?)? % 128).filter(|places| (1..64).contains(places))?;
        let register = if matches!(operation, QLS | QRS | QRL) { Register::Q } else { Register::A };
        let is_long = matches!(operation, LLS | LRS | LRL);
        let [high, low] = if is_long { self.pair() } else { [self.get(register), self.code.constant(I64, 0)] };
        let [high, low] = match operation {
            ALS | QLS | LLS => {
                let (moved, entering) = (self.code.shift_left(high, places), self.code.shift_right(low, 64 - places));
                let restored = self.code.shift_right_signed(moved, places);
                let sign_changed = self.code.compare(IntCC::NotEqual, restored, high);
                self.code.set(CARRY, sign_changed);
                [self.code.together(moved, entering), self.code.shift_left(low, places)]
            }
            _ => {
                let (moved, entering) = (self.code.shift_right(low, places), self.code.shift_left(high, 64 - places));
                let is_signed = matches!(operation, ARS | QRS | LRS);
                let high = if is_signed {
                    self.code.shift_right_signed(high, places)
                } else {
                    self.code.shift_right(high, places)
                };
                [high, self.code.together(moved, entering)]
            }
        };
        if is_long {
            self.load_pair([high, low]);
        } else {
            let word = self.code.and(high, WORD);
            self.load(register, word);
        }
        Some(())
    }
}

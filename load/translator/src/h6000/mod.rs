//! The Honeywell 6000 as a guest: its registers, indicators and transfers.
//!
//! As in the interpreter, a word or half word is handled at the left of 64 bits.

mod fixed;
mod float;
mod number;
mod operand;
mod sweep;

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::instructions::Operation::{self, *};
use ferrite_h6000::{Memory, Processor, Stop, internals};

use crate::code::{Code, Comparison};
use crate::guest::{Flow, Guest, Slot, Ways};
use crate::operations::Operand;
use operand::Place;

const A: Slot = Slot { number: 8, offset: internals::A, kind: I64 };
const Q: Slot = Slot { number: 9, offset: internals::Q, kind: I64 };
const E: Slot = Slot { number: 10, offset: internals::E, kind: I8 };
const ZERO_IF_ZERO: Slot = Slot { number: 11, offset: internals::ZERO_IF_ZERO, kind: I64 };
const NEGATIVE_IF_NEGATIVE: Slot = Slot { number: 12, offset: internals::NEGATIVE_IF_NEGATIVE, kind: I64 };
const CARRY: Slot = Slot { number: 13, offset: internals::CARRY, kind: I8 };

/// How far an address lies from the right of 64 bits, when it is in the upper half of a word.
const UPPER_SHIFT: u32 = 46;

fn index(register: u8) -> Slot {
    Slot { number: register.into(), offset: internals::X + 4 * usize::from(register), kind: I32 }
}

impl Guest for Processor {
    type Stop = Stop;
    const BUDGET_SPENT: Stop = Stop::BudgetSpent;
    const ADDRESSES: usize = Memory::MAX_SIZE as usize;
    const COUNTER_OFFSET: usize = internals::COUNTER;

    fn interpret(&mut self, budget: u64) -> Stop {
        self.run(budget)
    }

    #[inline]
    fn counter(&self) -> u32 {
        Processor::counter(self)
    }

    #[inline]
    fn count(&self) -> u64 {
        self.instruction_count()
    }

    #[inline]
    fn set_count(&mut self, count: u64) {
        self.set_instruction_count(count);
    }

    #[inline]
    fn state(&mut self) -> *mut u8 {
        Processor::state(self)
    }

    #[inline]
    fn mode(&self) -> u32 {
        self.memory().size()
    }

    fn watch(&mut self, address: u32) -> u32 {
        self.memory_mut().watch(address).is_ok().into()
    }

    fn is_watched(&self, address: u32, _: u32) -> bool {
        self.memory().is_watched(address)
    }

    #[inline(always)]
    fn is_plain(&self, address: u32, length: u32) -> bool {
        let cells = self.memory().cells(address, length);
        cells.is_some_and(|cells| cells.iter().fold(0, |bits, cell| bits | cell) & internals::TRANSLATED == 0)
    }

    /// A store discards a word's decoding as it goes, so only a watch can make a word special.
    fn keep_plain(&mut self, _: u32, _: u32) {}

    #[inline]
    fn is_altered(&self) -> bool {
        self.memory().is_altered()
    }

    fn acknowledge_alteration(&mut self) {
        self.memory_mut().acknowledge_alteration();
    }

    fn ways(&self, address: u32) -> Ways {
        let Ok(word) = self.memory().read(address) else { return Ways::default() };
        let next = Some((address + 1) & Word::HALF_MASK);
        let target = Some(word.upper()).filter(|_| word.field(30, 6) == 0);
        match internals::instruction(word).map(|instruction| instruction.operation) {
            None | Some(RET | MME) => Ways::default(),
            Some(TRA | TSX) => Ways { target, ..Ways::default() },
            Some(TZE | TNZ | TMI | TPL | TMOZ | TPNZ | TRC | TNC) => Ways { next, target, ..Ways::default() },
            Some(_) => Ways { next, ..Ways::default() },
        }
    }

    fn translate(&self, code: &mut Code<'_>, address: u32, is_volatile: bool) -> Flow {
        let Ok(word) = self.memory().read(address) else { return Flow::Interpret };
        let (register, next) = (word.field(24, 3) as u8, (address + 1) & Word::HALF_MASK);
        let mut writer = Writer { code, memory: self.memory(), register, next };
        writer.instruction(word, address, is_volatile).unwrap_or(Flow::Interpret)
    }
}

/// Writes one instruction. Each family of instructions gives `None` for what it does not translate.
struct Writer<'a, 'b> {
    code: &'a mut Code<'b>,
    memory: &'a Memory,
    /// The index register that the opcode names.
    register: u8,
    next: u32,
}

impl Writer<'_, '_> {
    fn instruction(&mut self, word: Word, address: u32, is_volatile: bool) -> Option<Flow> {
        let instruction = internals::instruction(word)?;
        let (operation, place) = (instruction.operation, self.place(word, address, instruction.usage, is_volatile)?);
        if let Some(flow) = self.transfer(operation, place) {
            return Some(flow);
        }
        self.fixed(operation, place).or_else(|| self.float(operation, place)).map(|()| Flow::To(self.next))
    }

    fn transfer(&mut self, operation: Operation, place: Place) -> Option<Flow> {
        let target = place.address()?;
        let taken = match operation {
            NOP => return Some(Flow::To(self.next)),
            TRA => return Some(Flow::Jump(target)),
            TSX => {
                self.code.set(index(self.register), self.next);
                self.code.expect_return(self.next);
                return Some(Flow::Jump(target));
            }
            TZE => self.shows(IntCC::Equal),
            TNZ => self.shows(IntCC::NotEqual),
            TMI => self.shows(IntCC::SignedLessThan),
            TPL => self.shows(IntCC::SignedGreaterThanOrEqual),
            TMOZ => self.shows(IntCC::SignedLessThanOrEqual),
            TPNZ => self.shows(IntCC::SignedGreaterThan),
            TRC | TNC => {
                let carry = self.code.get(CARRY);
                if operation == TRC { carry } else { self.code.is_zero(carry) }
            }
            _ => return None,
        };
        Some(Flow::Branch { taken, target, otherwise: self.next })
    }

    /// Whether Zero and Negative show a result in that relation to zero.
    fn shows(&mut self, relation: IntCC) -> Value {
        if let Some(comparison) = self.code.comparison() {
            return self.code.holds(comparison, relation);
        }
        match relation {
            IntCC::SignedLessThanOrEqual => {
                let (zero, negative) = (self.shows(IntCC::Equal), self.shows(IntCC::SignedLessThan));
                self.code.or(zero, negative)
            }
            IntCC::SignedGreaterThan => {
                let opposite = self.shows(IntCC::SignedLessThanOrEqual);
                self.code.is_zero(opposite)
            }
            _ => {
                let is_about_zero = matches!(relation, IntCC::Equal | IntCC::NotEqual);
                let result = self.code.get(if is_about_zero { ZERO_IF_ZERO } else { NEGATIVE_IF_NEGATIVE });
                self.code.compare(relation, result, 0)
            }
        }
    }

    /// Sets Zero and Negative by a result.
    fn test(&mut self, result: Value) {
        self.code.set(ZERO_IF_ZERO, result);
        self.code.set(NEGATIVE_IF_NEGATIVE, result);
        let zero = self.code.constant(I64, 0);
        self.code.set_comparison(Some(Comparison { left: result, right: zero, is_signed: true }));
    }

    /// Sets Zero for equal, and Negative for less.
    fn set_order(&mut self, left: Value, right: impl Operand) {
        let comparison = Comparison { left, right: right.value(self.code, I64), is_signed: true };
        let (difference, is_less) =
            (self.code.xor(left, comparison.right), self.code.holds(comparison, IntCC::SignedLessThan));
        let is_less = self.code.resize(I64, is_less);
        let sign = self.code.negate(is_less);
        self.code.set(ZERO_IF_ZERO, difference);
        self.code.set(NEGATIVE_IF_NEGATIVE, sign);
        self.code.set_comparison(Some(comparison));
    }

    /// AQ as the halves of 128 bits.
    fn pair(&mut self) -> [Value; 2] {
        let (a, q) = (self.code.get(A), self.code.get(Q));
        let leading = self.code.shift_right(q, 36);
        [self.code.or(a, leading), self.code.shift_left(q, 28)]
    }

    /// Sets AQ to the first 72 of 128 bits, and Zero and Negative by it.
    fn load_pair(&mut self, [high, low]: [Value; 2]) {
        let (leading, trailing) = (self.code.shift_left(high, 36), self.code.shift_right(low, 28));
        let q = self.code.together(leading, trailing);
        let [a, q] = [high, q].map(|bits| self.code.and(bits, internals::WORD));
        self.load_words(a, q);
    }

    fn load_words(&mut self, a: Value, q: Value) {
        self.code.set(A, a);
        self.code.set(Q, q);
        let below_sign = self.code.shift_right(q, 1);
        let result = self.code.or(a, below_sign);
        self.test(result);
    }
}

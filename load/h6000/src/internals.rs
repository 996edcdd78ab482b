//! What a translator needs, whose code works on the processor's state in place.

use std::mem::offset_of;

use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::instructions::Instruction;

pub use crate::memory::{LOWER, TRANSLATED, UPPER, WORD};

use crate::Processor;
use crate::machine::Machine;

// Offsets within `Processor::state`.
pub const X: usize = offset_of!(Machine, modifiers) + size_of::<[u32; 8]>();
pub const A: usize = offset_of!(Machine, a);
pub const Q: usize = offset_of!(Machine, q);
pub const E: usize = offset_of!(Machine, e);
pub const ZERO_IF_ZERO: usize = offset_of!(Machine, indicators.zero_if_zero);
pub const NEGATIVE_IF_NEGATIVE: usize = offset_of!(Machine, indicators.negative_if_negative);
pub const CARRY: usize = offset_of!(Machine, indicators.carry);
pub const OTHER_INDICATORS: usize = offset_of!(Machine, indicators.others);
pub const COUNTER: usize = offset_of!(Machine, counter);
/// 256K cells of 64 bits, each with its word at the left.
pub const CELLS: usize = offset_of!(Machine, memory.cells);

/// The row of an instruction that a slave program may use.
pub fn instruction(word: Word) -> Option<&'static Instruction> {
    crate::dispatch::decode(word).ok()
}

impl Processor {
    #[inline]
    pub fn state(&mut self) -> *mut u8 {
        (&raw mut *self.machine).cast()
    }

    #[inline]
    pub fn counter(&self) -> u32 {
        self.machine.counter
    }

    #[inline]
    pub fn set_instruction_count(&mut self, count: u64) {
        self.instruction_count = count;
    }
}

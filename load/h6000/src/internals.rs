//! What a translator needs, whose code works on the processor's state in place.

use std::mem::offset_of;

use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::instructions::Instruction;

pub use crate::memory::{LOWER, TRANSLATED, UPPER, WORD};

use crate::machine::Machine;
use crate::{Memory, Processor};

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
    pub fn set_counter(&mut self, counter: u32) {
        self.machine.counter = counter & Word::HALF_MASK;
    }

    #[inline]
    pub fn set_instruction_count(&mut self, count: u64) {
        self.instruction_count = count;
    }

    #[inline]
    pub fn index(&self, register: u8) -> u32 {
        self.machine.modifiers[8 + usize::from(register % 8)]
    }

    #[inline]
    pub fn set_index(&mut self, register: u8, half: u32) {
        self.machine.modifiers[8 + usize::from(register % 8)] = half & Word::HALF_MASK;
    }

    /// A and Q, each at the left of 64 bits.
    #[inline]
    pub fn accumulators(&self) -> [u64; 2] {
        [self.machine.a, self.machine.q]
    }

    #[inline]
    pub fn accumulators_mut(&mut self) -> [&mut u64; 2] {
        [&mut self.machine.a, &mut self.machine.q]
    }
}

impl Memory {
    /// Words with their decodings, if they all lie within the bound.
    #[inline]
    pub fn cells(&self, address: u32, count: u32) -> Option<&[u64]> {
        self.cells[..self.size() as usize].get(address as usize..)?.get(..count as usize)
    }

    /// For storing into those cells that lie within the bound and are not watched.
    #[inline]
    pub fn plain_cells_from(&mut self, address: u32) -> &mut [u64] {
        &mut self.cells[(address & Word::HALF_MASK) as usize..]
    }
}

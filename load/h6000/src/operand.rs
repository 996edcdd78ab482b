//! Reading and changing the operand that address modification has found.

use crate::machine::{Machine, Register, join, split, widen};
use crate::memory::{UPPER, WORD};
use crate::stop::Fault;

#[derive(Clone, Copy)]
pub(crate) enum Operand {
    /// The word at an address.
    Word(u32),
    /// A word's 64 bits, made by DU or DL.
    Direct(u64),
    /// `width` bits of a word, from bit `start`. They are read and written as the right end of a word.
    Part { address: u32, start: u8, width: u8 },
}

impl Operand {
    /// The effective address.
    #[inline(always)]
    pub fn address(self) -> u32 {
        match self {
            Self::Word(address) | Self::Part { address, .. } => address,
            Self::Direct(_) => 0,
        }
    }

    /// The operand as a word's 64 bits.
    #[inline(always)]
    pub fn bits(self, machine: &Machine) -> Result<u64, Fault> {
        match self {
            Self::Word(address) => machine.memory.fetch(address),
            Self::Direct(bits) => Ok(bits),
            Self::Part { address, start, width } => Ok(machine.memory.fetch(address)? << start >> (64 - width) << 28),
        }
    }

    /// Replaces the bits of the operand that `mask` selects.
    #[inline(always)]
    pub fn set_bits(self, machine: &mut Machine, bits: u64, mask: u64) -> Result<(), Fault> {
        match self {
            Self::Word(address) => machine.memory.store(address, bits, mask),
            Self::Direct(_) => Err(Fault::IllegalModifier),
            Self::Part { address, start, width } => {
                let placed = |bits: u64| (bits & WORD) << (36 - width) >> start;
                machine.memory.store(address, placed(bits), placed(mask))
            }
        }
    }

    /// The bits of the even word and the next.
    #[inline(always)]
    pub fn pair(self, machine: &Machine) -> Result<[u64; 2], Fault> {
        Ok([self.even().bits(machine)?, machine.memory.fetch(self.address() | 1)?])
    }

    /// The odd word goes first, so that a memory fault changes neither.
    #[inline(always)]
    pub fn set_pair(self, machine: &mut Machine, [first, second]: [u64; 2]) -> Result<(), Fault> {
        machine.memory.store(self.address() | 1, second, WORD)?;
        self.even().set_bits(machine, first, WORD)
    }

    /// As much of the operand as goes with a register: its upper half, a word or a pair.
    #[inline(always)]
    pub fn value(self, machine: &Machine, register: Register) -> Result<u128, Fault> {
        match register {
            Register::X(_) => Ok(widen(self.bits(machine)? & UPPER)),
            Register::A | Register::Q => self.bits(machine).map(widen),
            Register::AQ => self.pair(machine).map(join),
        }
    }

    #[inline(always)]
    pub fn set_value(self, machine: &mut Machine, register: Register, value: u128) -> Result<(), Fault> {
        match register {
            Register::X(_) => self.set_bits(machine, (value >> 64) as u64, UPPER),
            Register::A | Register::Q => self.set_bits(machine, (value >> 64) as u64, WORD),
            Register::AQ => self.set_pair(machine, split(value)),
        }
    }

    #[inline(always)]
    fn even(self) -> Self {
        match self {
            Self::Word(address) => Self::Word(address & !1),
            Self::Part { address, start, width } => Self::Part { address: address & !1, start, width },
            Self::Direct(_) => self,
        }
    }
}

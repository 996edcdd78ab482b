//! The state that instructions work on.
//!
//! Whatever its width, a value is handled at the left of 128 bits. One piece of code then serves
//! the index registers, A, Q and AQ, and the compiler drops the half that is known to be zero.

use ferrite_formats::h6000::Word;

use crate::indicators::Indicators;
use crate::memory::{self, ADDRESS_MASK, Memory, UPPER, WORD};
use crate::stop::{Fault, Stop};

/// Registers and memory in one block, so that one host register reaches all of them.
///
/// Zero bytes are a value of every field, which [`Machine::new`] relies on.
#[repr(C)]
pub(crate) struct Machine {
    /// By designator: zeros, and then X0 to X7.
    pub modifiers: [u32; 16],
    /// A and Q are aligned left.
    pub a: u64,
    pub q: u64,
    pub indicators: Indicators,
    pub e: i8,
    pub timer: u32,
    /// The instruction counter; not kept up to date during a run.
    pub counter: u32,
    /// How many instructions the last run had left when it ended.
    pub unspent: u32,
    /// Why it ended.
    pub stop: Stop,
    pub memory: Memory,
    /// For each word, 1 if [a debugger](crate::Processor::set_trap) has put a trap there.
    pub traps: [u8; Memory::MAX_SIZE as usize],
}

#[derive(Clone, Copy)]
pub(crate) enum Register {
    A,
    Q,
    AQ,
    X(u8),
}

/// The instruction being carried out.
#[derive(Clone, Copy)]
pub(crate) struct Current {
    pub cell: u64,
    pub counter: u32,
}

/// Why the next instruction is not the one that follows.
///
/// The wide tag keeps an [`Outcome`] from being packed into one integer, which would hide from the
/// compiler which way each path of a handler ends.
#[derive(Clone, Copy)]
#[repr(u64)]
pub(crate) enum Diversion {
    Transfer(u32),
    Fault(Fault),
    /// An MME, with its effective address.
    Service(u32),
}

pub(crate) type Outcome = Result<(), Diversion>;

impl From<Fault> for Diversion {
    #[inline(always)]
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl Register {
    #[inline(always)]
    pub const fn width(self) -> u32 {
        match self {
            Self::X(_) => 18,
            Self::A | Self::Q => 36,
            Self::AQ => 72,
        }
    }

    /// One, in the register's last place.
    #[inline(always)]
    pub const fn unit(self) -> u128 {
        1 << (128 - self.width())
    }

    #[inline(always)]
    pub const fn mask(self) -> u128 {
        u128::MAX << (128 - self.width())
    }
}

/// A word's 64 bits as a value.
#[inline(always)]
pub(crate) const fn widen(bits: u64) -> u128 {
    (bits as u128) << 64
}

/// Two words' bits as one value.
#[inline(always)]
pub(crate) const fn join([first, second]: [u64; 2]) -> u128 {
    widen(first | second >> 36) | (second << 28) as u128
}

/// The first two words of a value.
#[inline(always)]
pub(crate) const fn split(value: u128) -> [u64; 2] {
    [(value >> 64) as u64 & WORD, (value >> 28) as u64 & WORD]
}

impl Machine {
    /// The host supplies pages as they are first touched, so memory costs nothing until used.
    #[allow(unsafe_code)]
    pub fn new(memory_size: u32) -> Box<Self> {
        // SAFETY: a Machine holds integers, booleans and a Stop, whose `repr` makes zero bytes its first variant.
        let mut machine = unsafe { Box::<Self>::new_zeroed().assume_init() };
        machine.memory.resize(memory_size);
        machine.indicators.load(0);
        machine
    }

    #[inline(always)]
    pub fn index(&self, register: u8) -> u32 {
        self.modifiers[8 + usize::from(register % 8)]
    }

    #[inline(always)]
    pub fn set_index(&mut self, register: u8, value: u32) {
        self.modifiers[8 + usize::from(register % 8)] = value & ADDRESS_MASK;
    }

    #[inline(always)]
    pub fn get(&self, register: Register) -> u128 {
        match register {
            Register::A => widen(self.a),
            Register::Q => widen(self.q),
            Register::AQ => join([self.a, self.q]),
            Register::X(n) => widen(upper(self.index(n))),
        }
    }

    /// `value` has no bits beyond the register's width.
    #[inline(always)]
    pub fn set(&mut self, register: Register, value: u128) {
        match register {
            Register::A => self.a = (value >> 64) as u64,
            Register::Q => self.q = (value >> 64) as u64,
            Register::AQ => [self.a, self.q] = split(value),
            Register::X(n) => self.set_index(n, (value >> 110) as u32),
        }
    }

    /// Sets a register, and Zero and Negative by it.
    #[inline(always)]
    pub fn load(&mut self, register: Register, value: u128) {
        self.set(register, value);
        self.indicators.test(value);
    }
}

/// A half word in the upper half of a word's 64 bits.
#[inline(always)]
pub(crate) const fn upper(half: u32) -> u64 {
    (half as u64) << 46
}

/// A half word in the lower half of a word's 64 bits.
#[inline(always)]
pub(crate) const fn lower(half: u32) -> u64 {
    upper(half) >> 18
}

impl Current {
    #[inline(always)]
    pub fn word(self) -> Word {
        memory::word(self.cell)
    }

    #[inline(always)]
    pub fn address(self) -> u32 {
        ((self.cell & UPPER) >> 46) as u32
    }

    #[inline(always)]
    pub fn tag(self) -> u8 {
        self.word().field(30, 6) as u8
    }

    /// The index register that the opcode names, for a member of a family.
    #[inline(always)]
    pub fn index_register(self) -> u8 {
        self.word().field(24, 3) as u8
    }
}

//! The state that instructions work on, and how they reach their operands.

use std::cmp::Ordering;

use crate::decode::Decoded;
use crate::stop::Exception;
use crate::storage::{ADDRESS_MASK, HALFWORDS, Storage};

/// Registers and storage in one block, so that one host register reaches all of them.
///
/// Every field is made of integers, which [`Machine::new`] relies on.
#[repr(C)]
pub(crate) struct Machine {
    /// Sixteen registers, then zeros. Any byte indexes it without a bounds check.
    pub general: [u32; 256],
    /// Four registers, padded likewise.
    pub floating: [u64; 256],
    pub condition_code: u8,
    pub program_mask: u8,
    /// The next instruction; not kept up to date during a run.
    pub address: u32,
    /// How many instructions the last run had left when it ended.
    pub unspent: u32,
    /// Where the instruction lies that ended the last run.
    pub stopped_at: u32,
    /// The last instruction that asked for a service.
    pub request: Decoded,
    pub storage: Storage,
    /// For each halfword, 1 if [a debugger](crate::Processor::set_trap) has put a trap there.
    pub traps: [u8; HALFWORDS],
}

/// The instruction being carried out.
///
/// A `QUICK` instruction gives up with [`Diversion::Retry`] at a storage operand that is at all
/// unusual, and so its code holds no call to a slow path.
#[derive(Clone, Copy)]
pub(crate) struct Current<const QUICK: bool> {
    pub fields: Decoded,
    /// The address that follows it, not yet wrapped.
    pub next: u32,
    pub length: u8,
}

/// Why the next instruction is not the one that follows.
///
/// The wide tag keeps an [`Outcome`] from being packed into one integer, which would hide from the
/// compiler which way each path of a handler ends.
#[derive(Clone, Copy)]
#[repr(u64)]
pub(crate) enum Diversion {
    Branch(u32),
    /// Nothing has changed; start again without `QUICK`.
    Retry,
    Event(Event),
}

/// What ends a run early.
#[derive(Clone, Copy)]
pub(crate) enum Event {
    Exception(Exception),
    /// [`Machine::request`] needs something from outside the processor.
    Service,
}

pub(crate) type Outcome<T = ()> = Result<T, Diversion>;

impl From<Exception> for Diversion {
    #[inline(always)]
    fn from(exception: Exception) -> Self {
        Self::Event(Event::Exception(exception))
    }
}

impl Machine {
    /// The host supplies pages as they are first touched, so the size costs nothing until used.
    #[allow(unsafe_code)]
    pub fn new(storage_size: u32) -> Box<Self> {
        // SAFETY: a Machine holds only integers, for which zero bytes are a value.
        let mut machine = unsafe { Box::<Self>::new_zeroed().assume_init() };
        machine.storage.set_size(storage_size);
        machine
    }

    #[inline(always)]
    pub fn get(&self, register: u8) -> u32 {
        self.general[usize::from(register)]
    }

    #[inline(always)]
    pub fn set(&mut self, register: u8, value: u32) {
        self.general[usize::from(register)] = value;
    }

    #[inline(always)]
    pub fn pair(&self, even: u8) -> u64 {
        u64::from(self.get(even)) << 32 | u64::from(self.get(even | 1))
    }

    #[inline(always)]
    pub fn set_pair(&mut self, even: u8, value: u64) {
        self.set(even, (value >> 32) as u32);
        self.set(even | 1, value as u32);
    }

    /// Condition code 0 for equal or zero, 1 for low or minus, 2 for high or plus.
    #[inline(always)]
    pub fn set_order(&mut self, order: Ordering) {
        self.condition_code = u8::from(order.is_ne()) + u8::from(order.is_gt());
    }

    /// Raises `exception`, unless the program mask holds it back.
    #[inline(always)]
    pub fn raise_if_enabled(&self, exception: Exception) -> Result<(), Exception> {
        let mask_bit = match exception {
            Exception::FixedPointOverflow => 8,
            Exception::DecimalOverflow => 4,
            Exception::ExponentUnderflow => 2,
            Exception::Significance => 1,
            _ => return Err(exception),
        };
        if self.program_mask & mask_bit == 0 { Ok(()) } else { Err(exception) }
    }

    /// `D(B)` in the third and fourth bytes.
    #[inline(always)]
    pub fn based(&self, fields: Decoded) -> u32 {
        self.get(fields.base).wrapping_add(fields.displacement.into()) & ADDRESS_MASK
    }

    /// `D(X,B)`
    #[inline(always)]
    pub fn indexed(&self, fields: Decoded) -> u32 {
        self.get(fields.base).wrapping_add(fields.displacement.into()).wrapping_add(self.get(fields.r2)) & ADDRESS_MASK
    }

    /// `D(B)` in the fifth and sixth bytes.
    #[inline(always)]
    pub fn second(&self, fields: Decoded) -> u32 {
        let (base, displacement) = fields.second_address();
        self.get(base).wrapping_add(displacement.into()) & ADDRESS_MASK
    }
}

impl<const QUICK: bool> Current<QUICK> {
    /// The unsigned number in `N` bytes: 1, 2, 4 or 8.
    #[inline(always)]
    pub fn fetch<const N: usize>(self, machine: &Machine, address: u32) -> Outcome<u64> {
        if !QUICK {
            return Ok(machine.storage.fetch_field(address, N as u32)? as u64);
        }
        let Some(range) = machine.storage.short_operand(address, N) else {
            std::hint::cold_path();
            return Err(Diversion::Retry);
        };
        Ok(machine.storage.number(range))
    }

    #[inline(always)]
    pub fn store<const N: usize>(self, machine: &mut Machine, address: u32, bytes: [u8; N]) -> Outcome {
        if QUICK {
            *machine.storage.quick_target(address).ok_or(Diversion::Retry)? = bytes;
            return Ok(());
        }
        Ok(machine.storage.store(address, &bytes)?)
    }

    /// Stores at an RX instruction's address.
    #[inline(always)]
    pub fn store_indexed<const N: usize>(self, machine: &mut Machine, bytes: [u8; N]) -> Outcome {
        self.store(machine, machine.indexed(self.fields), bytes)
    }

    /// An RX instruction's halfword, with its sign extended.
    #[inline(always)]
    pub fn halfword(self, machine: &Machine) -> Outcome<u32> {
        Ok(self.fetch::<2>(machine, machine.indexed(self.fields))? as i16 as u32)
    }

    /// An RX instruction's word.
    #[inline(always)]
    pub fn word(self, machine: &Machine) -> Outcome<u32> {
        Ok(self.fetch::<4>(machine, machine.indexed(self.fields))? as u32)
    }

    /// An RX instruction's doubleword.
    #[inline(always)]
    pub fn doubleword(self, machine: &Machine) -> Outcome<u64> {
        self.fetch::<8>(machine, machine.indexed(self.fields))
    }

    /// An SI instruction's byte.
    #[inline(always)]
    pub fn byte(self, machine: &Machine) -> Outcome<u8> {
        Ok(self.fetch::<1>(machine, machine.based(self.fields))? as u8)
    }

    /// The address that BAS and BASR save.
    #[inline(always)]
    pub fn return_address(self) -> u32 {
        self.next & ADDRESS_MASK
    }

    /// The right half of the PSW, which BAL and BALR save.
    #[inline(always)]
    pub fn link(self, machine: &Machine) -> u32 {
        let status = (self.length / 2) << 6 | machine.condition_code << 4 | machine.program_mask;
        u32::from(status) << 24 | self.return_address()
    }
}

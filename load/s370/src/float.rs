//! The floating-point registers, and delivering a result under the program mask.

use std::cmp::Ordering;

use ferrite_formats::number::{HexCondition, HexExtended, HexLong, HexResult, HexShort};

use crate::machine::{Current, Machine, Outcome};
use crate::stop::Exception;

/// A number of any length.
pub(crate) trait Float: Copy + Default {
    fn put(self, registers: &mut [u64; 256], register: u8);
    fn order(self) -> Ordering;
}

impl Float for HexShort {
    /// The right half of the register stays.
    #[allow(unsafe_code)]
    #[inline(always)]
    fn put(self, registers: &mut [u64; 256], register: u8) {
        let register = &mut registers[usize::from(register)];
        let bits = HexLong::from(self).0 | *register & 0xFFFF_FFFF;
        // SAFETY: the pointer is a live reference. A plain store would be narrowed to one word, and
        // the host stalls when it next loads both.
        unsafe { std::ptr::write_volatile(register, bits) };
    }

    #[inline(always)]
    fn order(self) -> Ordering {
        self.sign()
    }
}

impl Float for HexLong {
    #[inline(always)]
    fn put(self, registers: &mut [u64; 256], register: u8) {
        registers[usize::from(register)] = self.0;
    }

    #[inline(always)]
    fn order(self) -> Ordering {
        self.sign()
    }
}

impl Float for HexExtended {
    #[inline(always)]
    fn put(self, registers: &mut [u64; 256], register: u8) {
        let [high, low] = self.halves();
        high.put(registers, register);
        low.put(registers, register | 1);
    }

    #[inline(always)]
    fn order(self) -> Ordering {
        self.sign()
    }
}

impl Machine {
    #[inline(always)]
    pub fn short(&self, register: u8) -> HexShort {
        self.long(register).truncated()
    }

    #[inline(always)]
    pub fn long(&self, register: u8) -> HexLong {
        HexLong(self.floating[usize::from(register)])
    }

    #[inline(always)]
    pub fn extended(&self, register: u8) -> HexExtended {
        HexExtended::from_halves(self.long(register), self.long(register | 1))
    }

    #[inline(always)]
    pub fn set_float(&mut self, register: u8, value: impl Float) {
        value.put(&mut self.floating, register);
    }

    #[inline(always)]
    pub fn set_and_test(&mut self, register: u8, value: impl Float) {
        self.set_float(register, value);
        self.set_order(value.order());
    }

    /// Delivers a result, leaving the condition code alone.
    #[inline(always)]
    pub fn set_result<T: Float>(&mut self, register: u8, result: HexResult<T>) -> Result<(), Exception> {
        self.deliver(result, |machine, value| machine.set_float(register, value))
    }

    /// Delivers a result, and sets the condition code by it.
    #[inline(always)]
    pub fn set_sum<T: Float>(&mut self, register: u8, result: HexResult<T>) -> Result<(), Exception> {
        self.deliver(result, |machine, value| machine.set_and_test(register, value))
    }

    /// An exception that the program mask holds back makes the result a true zero.
    #[inline(always)]
    fn deliver<T: Float>(&mut self, result: HexResult<T>, set: impl Fn(&mut Self, T)) -> Result<(), Exception> {
        let Some(condition) = result.condition else {
            set(self, result.value);
            return Ok(());
        };
        std::hint::cold_path();
        let raised = self.raise_if_enabled(match condition {
            HexCondition::Overflow => Exception::ExponentOverflow,
            HexCondition::Underflow => Exception::ExponentUnderflow,
            HexCondition::Significance => Exception::Significance,
            HexCondition::DivideByZero => Exception::FloatingPointDivide,
        });
        set(self, if raised.is_ok() { T::default() } else { result.value });
        raised
    }
}

impl<const QUICK: bool> Current<QUICK> {
    #[inline(always)]
    pub fn short(self, machine: &Machine) -> Outcome<HexShort> {
        self.word(machine).map(HexShort)
    }

    #[inline(always)]
    pub fn long(self, machine: &Machine) -> Outcome<HexLong> {
        self.doubleword(machine).map(HexLong)
    }
}

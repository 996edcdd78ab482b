//! Fixed-point arithmetic, comparisons, shifts, and the stores that take more than a line.

use ferrite_formats::h6000::Word;

use crate::indicators::Indicator;
use crate::machine::{Machine, Register, lower, upper, widen};
use crate::memory::{WORD, left, word};
use crate::operand::Operand;
use crate::stop::Fault;

/// What comes out of the adder.
#[derive(Clone, Copy)]
pub(crate) struct Sum {
    value: u128,
    carry: bool,
    overflow: bool,
}

#[inline(always)]
pub(crate) fn plus_logical(a: u128, b: u128) -> Sum {
    let (value, carry) = a.overflowing_add(b);
    Sum { value, carry, overflow: false }
}

/// Carry means that nothing was borrowed.
#[inline(always)]
pub(crate) fn minus_logical(a: u128, b: u128) -> Sum {
    Sum { value: a.wrapping_sub(b), carry: a >= b, overflow: false }
}

#[inline(always)]
pub(crate) fn plus(a: u128, b: u128) -> Sum {
    let sum = plus_logical(a, b);
    Sum { overflow: is_negative((a ^ sum.value) & (b ^ sum.value)), ..sum }
}

#[inline(always)]
pub(crate) fn minus(a: u128, b: u128) -> Sum {
    let difference = minus_logical(a, b);
    Sum { overflow: is_negative((a ^ b) & (a ^ difference.value)), ..difference }
}

impl Sum {
    #[inline(always)]
    pub fn with_carry(register: Register, a: u128, b: u128, carry: bool) -> Self {
        let first = plus(a, b);
        let second = plus(first.value, if carry { register.unit() } else { 0 });
        Self { value: second.value, carry: first.carry || second.carry, overflow: first.overflow != second.overflow }
    }
}

#[inline(always)]
fn is_negative(value: u128) -> bool {
    (value as i128) < 0
}

/// A word's 64 bits as an integer.
#[inline(always)]
fn integer(bits: u64) -> i64 {
    word(bits).signed()
}

/// Arithmetic.
impl Machine {
    #[inline(always)]
    pub fn load_sum(&mut self, register: Register, sum: Sum) -> Result<(), Fault> {
        self.set(register, sum.value);
        self.test_sum(sum)
    }

    #[inline(always)]
    pub fn store_sum(&mut self, register: Register, operand: Operand, sum: Sum) -> Result<(), Fault> {
        operand.set_value(self, register, sum.value)?;
        self.test_sum(sum)
    }

    #[inline(always)]
    pub fn load_negative(&mut self, register: Register, value: u128) -> Result<(), Fault> {
        let negative = minus(0, value);
        self.load(register, negative.value);
        self.indicators.overflow_if(negative.overflow)
    }

    #[inline(always)]
    pub fn multiply_integer(&mut self, operand: u64) {
        self.load(Register::AQ, (i128::from(self.q as i64) * i128::from(operand as i64)) as u128);
    }

    /// Only -1 times -1 overflows.
    #[inline(always)]
    pub fn multiply_fraction(&mut self, operand: u64) -> Result<(), Fault> {
        let product = (i128::from(self.a as i64) * i128::from(operand as i64)) as u128;
        self.load(Register::AQ, product << 1);
        self.indicators.overflow_if(is_negative(product ^ product << 1))
    }

    #[inline(always)]
    pub fn divide_integer(&mut self, operand: u64) -> Result<(), Fault> {
        let (dividend, divisor) = (integer(self.q), integer(operand));
        if divisor == 0 || dividend == Word::MIN_INTEGER && divisor.abs() == 1 {
            return Err(Fault::DivideCheck);
        }
        self.a = left(Word::from_signed(dividend % divisor));
        self.load(Register::Q, widen(left(Word::from_signed(dividend / divisor))));
        Ok(())
    }

    pub fn divide_fraction(&mut self, operand: u64) -> Result<(), Fault> {
        let (dividend, divisor) = (self.get(Register::AQ) as i128 >> 57, i128::from(integer(operand)));
        let quotient = dividend.checked_div(divisor).filter(|quotient| quotient.abs() <= Word::MAX_INTEGER.into());
        let quotient = quotient.ok_or(Fault::DivideCheck)?;
        [self.a, self.q] = [quotient, dividend - quotient * divisor].map(|part| left(Word::from_signed(part as i64)));
        self.indicators.test(self.get(Register::AQ));
        Ok(())
    }

    /// With A negative, the machine's non-restoring division adds where it would have subtracted.
    pub fn binary_to_bcd(&mut self, operand: u64) -> Result<(), Fault> {
        let (was_negative, dividend, divisor) = (integer(self.a) < 0, word(self.a << 3).bits(), word(operand).bits());
        let digit = dividend.checked_div(divisor).ok_or(Fault::DivideCheck)? + if was_negative { 6 } else { 0 };
        let taken = digit * divisor;
        self.a = left(Word::new(if was_negative { dividend + taken } else { dividend - taken }));
        self.q = self.q << 6 | left(Word::new(digit % 16));
        self.indicators.set_zero_negative(self.a == 0, was_negative);
        Ok(())
    }

    #[inline(always)]
    fn test_sum(&mut self, sum: Sum) -> Result<(), Fault> {
        self.indicators.test(sum.value);
        self.indicators.carry = sum.carry;
        self.indicators.overflow_if(sum.overflow)
    }
}

/// Comparisons and bits.
impl Machine {
    #[inline(always)]
    pub fn compare(&mut self, register: Register, operand: u128) {
        let value = self.get(register);
        self.indicators.set_zero_negative(value == operand, (value as i128) < operand as i128);
        self.indicators.carry = value >= operand;
    }

    #[inline(always)]
    pub fn compare_with_limits(&mut self, operand: u64) {
        let (a, q) = (self.a as i64, self.q as i64);
        self.compare(Register::Q, widen(operand));
        self.indicators.set(Indicator::Zero, (a.min(q)..=a.max(q)).contains(&(operand as i64)));
    }

    #[inline(always)]
    pub fn combine_into(
        &mut self,
        register: Register,
        operand: Operand,
        operation: fn(u128, u128) -> u128,
    ) -> Result<(), Fault> {
        let value = operation(self.get(register), operand.value(self, register)?);
        operand.set_value(self, register, value)?;
        self.indicators.test(value);
        Ok(())
    }

    /// Carry tells whether the sign changed at any step.
    #[inline(always)]
    pub fn shift_left(&mut self, register: Register, places: u32) {
        let value = self.get(register);
        self.load(register, value << places);
        self.indicators.carry = (value << places) as i128 >> places != value as i128;
    }

    #[inline(always)]
    pub fn rotate_left(&mut self, register: Register, places: u32) {
        let (value, places) = (self.get(register), places % register.width());
        self.load(register, (value << places | value >> (register.width() - places)) & register.mask());
    }

    /// Each bit becomes the parity of itself and those to its left.
    pub fn gray_to_binary(&mut self) {
        let binary = [1, 2, 4, 8, 16, 32].into_iter().fold(self.a, |bits, places| bits ^ bits >> places);
        self.load(Register::A, widen(binary & WORD));
    }
}

/// Stores of parts of words, and of all the registers.
impl Machine {
    /// Stores the characters of `width` bits that `selection` picks, from its bit 40 on.
    #[inline(always)]
    pub fn store_characters(
        &mut self,
        register: Register,
        operand: Operand,
        selection: u8,
        width: u32,
    ) -> Result<(), Fault> {
        let picked = (0..36 / width).filter(|place| selection & 0o40 >> place != 0);
        let mask = picked.fold(Word::ZERO, |mask, place| mask.with_field(place * width, width, u64::MAX));
        operand.set_bits(self, (self.get(register) >> 64) as u64, left(mask))
    }

    pub fn load_registers(&mut self, address: u32) -> Result<(), Fault> {
        let block = address & !7;
        self.e = (self.memory.fetch(block + 6)? >> 56) as i8;
        [self.a, self.q] = [self.memory.fetch(block + 4)?, self.memory.fetch(block + 5)?];
        for pair in 0..4 {
            let both = self.memory.read(block + u32::from(pair))?;
            self.set_index(2 * pair, both.upper());
            self.set_index(2 * pair + 1, both.lower());
        }
        Ok(())
    }

    /// The last word goes first, so that a memory fault changes none.
    pub fn store_registers(&mut self, address: u32) -> Result<(), Fault> {
        let both = |even| upper(self.index(even)) | lower(self.index(even + 1));
        let words = [both(0), both(2), both(4), both(6), self.a, self.q, self.exponent_bits(), self.timer_bits()];
        (0..8).zip(words).rev().try_for_each(|(offset, bits)| self.memory.store(address & !7 | offset, bits, WORD))
    }

    /// The timer in bits 0-26 of a word.
    pub fn timer_bits(&self) -> u64 {
        u64::from(self.timer) << 37
    }
}

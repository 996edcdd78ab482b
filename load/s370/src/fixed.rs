//! Operations on the general registers: branching, binary arithmetic, bits and shifts.

use std::cmp::Ordering;

use crate::behaviour::branch_if;
use crate::decode::Decoded;
use crate::machine::{Current, Machine, Outcome};
use crate::stop::Exception;

/// Branching. A target is worked out before the instruction changes any register.
impl Machine {
    /// Whether a branch mask has the bit for the condition code.
    #[inline(always)]
    pub fn selects(&self, mask: u8) -> bool {
        u32::from(mask).wrapping_shl(self.condition_code.into()) & 8 != 0
    }

    #[inline(always)]
    pub fn branch_and_link(&mut self, register: u8, link: u32, has_target: bool, target: u32) -> Outcome {
        self.set(register, link);
        branch_if(has_target, target)
    }

    #[inline(always)]
    pub fn branch_on_count(&mut self, register: u8, has_target: bool, target: u32) -> Outcome {
        let count = self.get(register).wrapping_sub(1);
        self.set(register, count);
        branch_if(has_target && count != 0, target)
    }

    #[inline(always)]
    pub fn branch_on_index(&mut self, fields: Decoded, taken: impl Fn(i32, i32) -> bool) -> Outcome {
        let (target, limit) = (self.based(fields), self.get(fields.r2 | 1));
        let sum = self.get(fields.r1).wrapping_add(self.get(fields.r2));
        self.set(fields.r1, sum);
        branch_if(taken(sum as i32, limit as i32), target)
    }
}

/// Arithmetic and shifts.
impl Machine {
    /// Delivers a signed result, and whether it overflowed.
    #[inline(always)]
    pub fn set_signed(&mut self, register: u8, (value, overflow): (i32, bool)) -> Result<(), Exception> {
        self.set(register, value as u32);
        self.signed_condition(value.cmp(&0), overflow)
    }

    #[inline(always)]
    pub fn set_signed_pair(&mut self, even: u8, (value, overflow): (i64, bool)) -> Result<(), Exception> {
        self.set_pair(even, value as u64);
        self.signed_condition(value.cmp(&0), overflow)
    }

    #[inline(always)]
    pub fn add(&mut self, register: u8, operand: u32) -> Result<(), Exception> {
        self.set_signed(register, (self.get(register) as i32).overflowing_add(operand as i32))
    }

    #[inline(always)]
    pub fn subtract(&mut self, register: u8, operand: u32) -> Result<(), Exception> {
        self.set_signed(register, (self.get(register) as i32).overflowing_sub(operand as i32))
    }

    #[inline(always)]
    pub fn add_logical(&mut self, register: u8, operand: u32) {
        let (sum, carry) = self.get(register).overflowing_add(operand);
        self.set_bits(register, sum);
        self.condition_code |= u8::from(carry) << 1;
    }

    #[inline(always)]
    pub fn subtract_logical(&mut self, register: u8, operand: u32) {
        let (difference, borrow) = self.get(register).overflowing_sub(operand);
        self.set_bits(register, difference);
        self.condition_code |= u8::from(!borrow) << 1;
    }

    #[inline(always)]
    pub fn multiply(&mut self, even: u8, operand: u32) {
        self.set_pair(even, (i64::from(self.get(even | 1) as i32) * i64::from(operand as i32)) as u64);
    }

    #[inline(always)]
    pub fn divide(&mut self, even: u8, operand: u32) -> Result<(), Exception> {
        let (dividend, divisor) = (self.pair(even) as i64, i64::from(operand as i32));
        let quotient = dividend.checked_div(divisor).and_then(|quotient| i32::try_from(quotient).ok());
        let quotient = quotient.ok_or(Exception::FixedPointDivide)?;
        self.set(even, (dividend - i64::from(quotient) * divisor) as u32);
        self.set(even | 1, quotient as u32);
        Ok(())
    }

    #[inline(always)]
    pub fn compare(&mut self, register: u8, operand: u32) {
        self.set_order((self.get(register) as i32).cmp(&(operand as i32)));
    }

    /// The number of places to shift by.
    #[inline(always)]
    pub fn shift(&self, fields: Decoded) -> u32 {
        self.based(fields) & 63
    }

    #[inline(always)]
    pub fn shift_left(&mut self, register: u8, places: u32) -> Result<(), Exception> {
        let (value, overflow) = shift_keeping_sign(i64::from(self.get(register)) << 32, places);
        self.set_signed(register, ((value >> 32) as i32, overflow))
    }

    #[inline(always)]
    pub fn shift_pair_left(&mut self, even: u8, places: u32) -> Result<(), Exception> {
        self.set_signed_pair(even, shift_keeping_sign(self.pair(even) as i64, places))
    }

    #[inline(always)]
    fn signed_condition(&mut self, sign: Ordering, overflow: bool) -> Result<(), Exception> {
        if overflow {
            std::hint::cold_path();
            self.condition_code = 3;
            return self.raise_if_enabled(Exception::FixedPointOverflow);
        }
        self.set_order(sign);
        Ok(())
    }
}

/// The shifted value, and whether a bit unlike the sign was lost.
#[inline(always)]
fn shift_keeping_sign(value: i64, places: u32) -> (i64, bool) {
    let shifted = value << places;
    (shifted & i64::MAX | value & i64::MIN, shifted >> places != value)
}

/// Bits, and the bytes that a mask picks.
impl Machine {
    #[inline(always)]
    pub fn set_bits(&mut self, register: u8, value: u32) {
        self.set(register, value);
        self.condition_code = u8::from(value != 0);
    }

    #[inline(always)]
    pub fn store_bits<const QUICK: bool>(&mut self, current: Current<QUICK>, byte: u8) -> Outcome {
        current.store(self, self.based(current.fields), [byte])?;
        self.condition_code = u8::from(byte != 0);
        Ok(())
    }

    #[inline(always)]
    pub fn test_and_set<const QUICK: bool>(&mut self, current: Current<QUICK>) -> Outcome {
        let old = current.byte(self)?;
        current.store(self, self.based(current.fields), [0xFF])?;
        self.condition_code = old >> 7;
        Ok(())
    }

    #[inline(always)]
    pub fn test_under_mask(&mut self, byte: u8, mask: u8) {
        let selected = byte & mask;
        self.condition_code = u8::from(selected != 0) * (1 + 2 * u8::from(selected == mask));
    }

    pub fn insert_under_mask(&mut self, register: u8, mask: u8, address: u32) -> Result<(), Exception> {
        let inserted = self.fetch_for_mask(mask, address)?;
        let (mut value, mut rest) = (self.get(register), inserted);
        for place in selected_places(mask) {
            value = value & !(0xFF << place) | rest >> 24 << place;
            rest <<= 8;
        }
        self.set(register, value);
        self.set_order((inserted as i32).cmp(&0));
        Ok(())
    }

    pub fn compare_under_mask(&mut self, register: u8, mask: u8, address: u32) -> Result<(), Exception> {
        let operand = self.fetch_for_mask(mask, address)?;
        self.set_order(self.selected_bytes(register, mask).cmp(&operand.to_be_bytes()));
        Ok(())
    }

    pub fn store_under_mask(&mut self, register: u8, mask: u8, address: u32) -> Result<(), Exception> {
        self.storage.store(address, &self.selected_bytes(register, mask)[..mask.count_ones() as usize])
    }

    /// A byte for each bit of the mask, left-aligned. A zero mask still needs one byte to exist.
    #[inline]
    fn fetch_for_mask(&self, mask: u8, address: u32) -> Result<u32, Exception> {
        let count = mask.count_ones();
        let bytes = self.storage.fetch_field(address, count.max(1))? as u32;
        Ok(bytes.unbounded_shl(32 - 8 * count))
    }

    #[inline]
    fn selected_bytes(&self, register: u8, mask: u8) -> [u8; 4] {
        let mut bytes = [0; 4];
        for (byte, place) in bytes.iter_mut().zip(selected_places(mask)) {
            *byte = (self.get(register) >> place) as u8;
        }
        bytes
    }
}

/// How far from the right, in bits, each byte lies that a mask picks; the leftmost comes first.
#[inline]
fn selected_places(mask: u8) -> impl Iterator<Item = u32> {
    (0..4).rev().filter(move |byte| mask >> byte & 1 != 0).map(|byte| 8 * byte)
}

/// Several registers at once.
impl Machine {
    pub fn load_multiple(&mut self, first: u8, last: u8, address: u32) -> Result<(), Exception> {
        let count = register_count(first, last);
        if let Ok(bytes) = self.storage.read(address, 4 * u32::from(count)) {
            for (register, word) in (usize::from(first)..).zip(bytes.as_chunks().0) {
                self.general[register % 16] = u32::from_be_bytes(*word);
            }
            return Ok(());
        }
        self.storage.check_fetch(address, 4 * u32::from(count))?;
        for n in 0..count {
            self.set((first + n) % 16, u32::from_be_bytes(self.storage.fetch(address + 4 * u32::from(n))?));
        }
        Ok(())
    }

    pub fn store_multiple(&mut self, first: u8, last: u8, address: u32) -> Result<(), Exception> {
        let count = register_count(first, last);
        self.storage.prepare_store(address, 4 * u32::from(count))?;
        if let Some(range) = self.storage.contiguous(address, 4 * u32::from(count)) {
            for (register, word) in (usize::from(first)..).zip(self.storage.prepared_bytes()[range].as_chunks_mut().0) {
                *word = self.general[register % 16].to_be_bytes();
            }
            return Ok(());
        }
        for n in 0..count {
            self.storage.set_bytes(address + 4 * u32::from(n), self.get((first + n) % 16).to_be_bytes());
        }
        Ok(())
    }

    /// CS on 4 bytes, or CDS on 8.
    pub fn compare_and_swap<const LENGTH: u32>(&mut self, old: u8, new: u8, address: u32) -> Result<(), Exception> {
        if !address.is_multiple_of(LENGTH) {
            return Err(Exception::Specification);
        }
        self.storage.prepare_store(address, LENGTH)?;
        let operand = |register| if LENGTH == 8 { self.pair(register) } else { self.get(register).into() };
        let (expected, replacement) = (operand(old), operand(new));
        let found = self.storage.fetch_field(address, LENGTH)? as u64;
        self.condition_code = u8::from(found != expected);
        if found == expected {
            self.storage.set_field(address, LENGTH, replacement.into());
        } else if LENGTH == 8 {
            self.set_pair(old, found);
        } else {
            self.set(old, found as u32);
        }
        Ok(())
    }
}

/// Register 0 follows register 15.
#[inline]
fn register_count(first: u8, last: u8) -> u8 {
    last.wrapping_sub(first) % 16 + 1
}

//! Storage-to-storage operations on characters.
//!
//! The machine works a byte at a time from the left, which shows when operands overlap. Whole
//! slices are used only where that cannot be told apart.

use std::cmp::Ordering;

use crate::decode::Decoded;
use crate::machine::Machine;
use crate::stop::Exception;
use crate::storage::{ADDRESS_MASK, Storage};

/// The operands of an instruction with one length.
struct Operands {
    first: u32,
    second: u32,
    length: u32,
}

impl Machine {
    pub fn move_characters(&mut self, fields: Decoded) -> Result<(), Exception> {
        let Operands { first, second, length } = self.prepared_operands(fields)?;
        copy(&mut self.storage, first, second, length);
        Ok(())
    }

    /// The second address names the last byte of its operand.
    pub fn move_inverse(&mut self, fields: Decoded) -> Result<(), Exception> {
        let Operands { first, second, length } = self.character_operands(fields);
        self.storage.prepare_store(first, length)?;
        self.storage.check_fetch(second.wrapping_sub(length - 1), length)?;
        for offset in 0..length {
            self.storage.set_byte(first + offset, self.storage.byte(second.wrapping_sub(offset)));
        }
        Ok(())
    }

    /// Replaces each byte of the first operand, and tells whether any result is not zero.
    pub fn combine(&mut self, fields: Decoded, operation: impl Fn(u8, u8) -> u8) -> Result<bool, Exception> {
        let Operands { first, second, length } = self.prepared_operands(fields)?;
        let storage = &mut self.storage;
        let (mut offset, mut any_bits) = (0, 0);
        let reads_its_own_results = (1..8).contains(&(first.wrapping_sub(second) & ADDRESS_MASK));
        while !reads_its_own_results && length - offset >= 8 {
            let (old, new): ([u8; 8], [u8; 8]) = (storage.fetch(first + offset)?, storage.fetch(second + offset)?);
            let result = std::array::from_fn(|at| operation(old[at], new[at]));
            storage.set_bytes(first + offset, result);
            any_bits |= u64::from_ne_bytes(result);
            offset += 8;
        }
        for offset in offset..length {
            let result = operation(storage.byte(first + offset), storage.byte(second + offset));
            storage.set_byte(first + offset, result);
            any_bits |= u64::from(result);
        }
        Ok(any_bits != 0)
    }

    pub fn compare_characters(&mut self, fields: Decoded) -> Result<(), Exception> {
        let Operands { first, second, length } = self.character_operands(fields);
        let storage = &self.storage;
        let order = if length <= 16 {
            storage.fetch_field(first, length)?.cmp(&storage.fetch_field(second, length)?)
        } else if let (Ok(left), Ok(right)) = (storage.read(first, length), storage.read(second, length)) {
            left.cmp(right)
        } else {
            storage.check_fetch(first, length)?;
            storage.check_fetch(second, length)?;
            let bytes = |start: u32| (start..start + length).map(|at| storage.byte(at));
            bytes(first).cmp(bytes(second))
        };
        self.set_order(order);
        Ok(())
    }

    /// Only the entries of the table that are used need exist.
    pub fn translate(&mut self, fields: Decoded) -> Result<(), Exception> {
        let Operands { first, second: table, length } = self.character_operands(fields);
        let storage = &mut self.storage;
        storage.prepare_store(first, length)?;
        if let (Some(text), Some(table)) = (storage.contiguous(first, length), storage.contiguous(table, 256))
            && let Ok([text, table]) = storage.prepared_bytes().get_disjoint_mut([text, table])
            && let Some(table) = table.first_chunk::<256>()
        {
            text.iter_mut().for_each(|byte| *byte = table[usize::from(*byte)]);
            return Ok(());
        }
        for at in first..first + length {
            let [entry] = storage.fetch(table + u32::from(storage.byte(at)))?;
            storage.set_byte(at, entry);
        }
        Ok(())
    }

    pub fn translate_and_test(&mut self, fields: Decoded) -> Result<(), Exception> {
        let Operands { first, second: table, length } = self.character_operands(fields);
        for offset in 0..length {
            let [byte] = self.storage.fetch(first + offset)?;
            let [entry] = self.storage.fetch(table + u32::from(byte))?;
            if entry != 0 {
                self.mark(first + offset);
                self.set(2, self.get(2) & !0xFF | u32::from(entry));
                self.condition_code = if offset + 1 == length { 2 } else { 1 };
                return Ok(());
            }
        }
        self.condition_code = 0;
        Ok(())
    }

    /// Puts an address in register 1 and keeps its first byte, as TRT and EDMK do.
    pub fn mark(&mut self, address: u32) {
        self.set(1, self.get(1) & !ADDRESS_MASK | address & ADDRESS_MASK);
    }

    #[inline(always)]
    fn character_operands(&self, fields: Decoded) -> Operands {
        Operands { first: self.based(fields), second: self.second(fields), length: u32::from(fields.r1) + 1 }
    }

    /// The operands, with the first ready to be stored into and the second to be fetched.
    #[inline(always)]
    fn prepared_operands(&mut self, fields: Decoded) -> Result<Operands, Exception> {
        let operands = self.character_operands(fields);
        self.storage.prepare_store(operands.first, operands.length)?;
        self.storage.check_fetch(operands.second, operands.length)?;
        Ok(operands)
    }
}

/// An operand of MVCL or CLCL, as a pair of registers describes it.
#[derive(Clone, Copy)]
struct LongOperand {
    address: u32,
    length: u32,
}

impl LongOperand {
    /// What is left after `count` bytes, some of which may have been padding.
    fn after(self, count: u32) -> Self {
        let count = count.min(self.length);
        Self { address: self.address + count, length: self.length - count }
    }
}

/// At an access exception these two leave the registers describing the bytes not yet done.
impl Machine {
    pub fn move_long(&mut self, r1: u8, r2: u8) -> Result<(), Exception> {
        let (target, source, pad) = (self.long_operand(r1), self.long_operand(r2), self.pad(r2));
        let to_copy = target.length.min(source.length);
        if overlaps_destructively(target.address, source.address, to_copy) {
            self.set_long_operand(r1, target);
            self.set_long_operand(r2, source);
            self.condition_code = 3;
            return Ok(());
        }
        let (mut room, mut obstacle) = self.storage.storable(target.address);
        let available = self.storage.fetchable(source.address);
        if available < to_copy.min(room) {
            (room, obstacle) = (available, Exception::Addressing);
        }
        let done = target.length.min(room);
        let copied = to_copy.min(done);
        self.storage.prepare_store(target.address, done)?;
        copy(&mut self.storage, target.address, source.address, copied);
        fill(&mut self.storage, target.address + copied, done - copied, pad);
        self.set_long_operand(r1, target.after(done));
        self.set_long_operand(r2, source.after(done));
        self.set_order(target.length.cmp(&source.length));
        if done < target.length { Err(obstacle) } else { Ok(()) }
    }

    pub fn compare_long(&mut self, r1: u8, r2: u8) -> Result<(), Exception> {
        let (first, second, pad) = (self.long_operand(r1), self.long_operand(r2), self.pad(r2));
        let byte = |operand: LongOperand, offset: u32| {
            if offset < operand.length { self.storage.fetch(operand.address + offset) } else { Ok([pad]) }
        };
        let length = first.length.max(second.length);
        let (equal, order) = (0..length)
            .map(|offset| (offset, byte(first, offset).and_then(|left| Ok(left.cmp(&byte(second, offset)?)))))
            .find(|(_, order)| *order != Ok(Ordering::Equal))
            .unwrap_or((length, Ok(Ordering::Equal)));
        self.set_long_operand(r1, first.after(equal));
        self.set_long_operand(r2, second.after(equal));
        order.map(|order| self.set_order(order))
    }

    fn long_operand(&self, even: u8) -> LongOperand {
        LongOperand { address: self.get(even) & ADDRESS_MASK, length: self.get(even | 1) & ADDRESS_MASK }
    }

    fn set_long_operand(&mut self, even: u8, operand: LongOperand) {
        self.set(even, operand.address & ADDRESS_MASK);
        self.set(even | 1, self.get(even | 1) & !ADDRESS_MASK | operand.length);
    }

    fn pad(&self, even: u8) -> u8 {
        (self.get(even | 1) >> 24) as u8
    }
}

/// Whether a move would fetch a byte after storing into it.
#[inline(always)]
fn overlaps_destructively(target: u32, source: u32, length: u32) -> bool {
    (1..length).contains(&(target.wrapping_sub(source) & ADDRESS_MASK))
}

#[inline(always)]
fn copy(storage: &mut Storage, target: u32, source: u32, length: u32) {
    if !overlaps_destructively(target, source, length)
        && let (Some(to), Some(from)) = (storage.contiguous(target, length), storage.contiguous(source, length))
    {
        storage.prepared_bytes().copy_within(from, to.start);
    } else if target == source + 1 {
        fill(storage, target, length, storage.byte(source));
    } else {
        (0..length).for_each(|offset| storage.set_byte(target + offset, storage.byte(source + offset)));
    }
}

fn fill(storage: &mut Storage, target: u32, length: u32, byte: u8) {
    match storage.contiguous(target, length) {
        Some(range) => storage.prepared_bytes()[range].fill(byte),
        None => (target..target + length).for_each(|at| storage.set_byte(at, byte)),
    }
}

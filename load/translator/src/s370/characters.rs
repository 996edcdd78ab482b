//! Moves, comparisons and logic on fields of characters, written in line a doubleword at a time.

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use ferrite_formats::s370::instructions::Operation::{self, *};

use super::storage::pieces;
use super::{Address, Writer};

/// Longer fields are left to the interpreter, whose call then costs little beside the work.
const LONGEST_FIELD: usize = 136;
const LONGEST_TRANSLATION: usize = 32;
const EVERY_BYTE: u64 = u64::MAX / 0xFF;

impl Writer<'_, '_> {
    pub(super) fn characters(&mut self, operation: Operation) -> Option<()> {
        let length = usize::from(self.fields.r1) + 1;
        match operation {
            _ if length > LONGEST_FIELD => return None,
            MVC if self.is_spreading() => self.spread(length),
            MVC | MVN | MVZ | NC | OC | XC => self.combine_characters(operation, length)?,
            CLC => self.compare_characters(length),
            TR if length <= LONGEST_TRANSLATION => self.translate_characters(length),
            _ => return None,
        }
        Some(())
    }

    /// Declines if `first` lies from 1 to `bytes` bytes after `second`, and fails if it always does.
    pub(super) fn decline_if_just_after(&mut self, first: Address, second: Address, bytes: usize) -> Option<()> {
        let displacement = first.displacement.wrapping_sub(second.displacement).wrapping_sub(1);
        let is_same = first.registers == second.registers;
        let registers =
            if is_same { self.code.constant(I32, 0) } else { self.code.sub(first.registers, second.registers) };
        let distance = self.exact(Address { registers, displacement });
        let is_near = self.code.is_below(distance, bytes as u32);
        (self.code.as_constant(is_near) != Some(1)).then(|| self.code.decline_if(is_near))
    }

    /// Whether a move starts one byte after its source, which is how a field is filled.
    fn is_spreading(&self) -> bool {
        let (base, displacement) = self.fields.second_address();
        (self.fields.base, self.fields.displacement) == (base, displacement + 1)
    }

    fn spread(&mut self, length: usize) {
        let [first, second] = self.both_addresses();
        let (from, to) = (self.source(second, 1), self.target(first, length));
        let byte = self.code.read_storage(I8, from);
        let byte = self.code.resize(I64, byte);
        let bytes = self.code.multiply(byte, EVERY_BYTE);
        for (offset, kind) in pieces(length) {
            let piece = self.code.resize(kind, bytes);
            self.code.write_storage(to.plus(offset), piece);
        }
    }

    fn combine_characters(&mut self, operation: Operation, length: usize) -> Option<()> {
        let [first, second] = self.both_addresses();
        // The machine would fetch bytes that it has just stored, within one piece.
        self.decline_if_just_after(first, second, length.min(8) - 1)?;
        let (from, to) = (self.source(second, length), self.target(first, length));
        let mut any_bits = self.code.constant(I64, 0);
        for (offset, kind) in pieces(length) {
            let new = self.code.read_storage(kind, from.plus(offset));
            let old = if operation == MVC || from == to { new } else { self.code.read_storage(kind, to.plus(offset)) };
            let result = match operation {
                MVC => new,
                MVN => self.code.merge(0x0F * EVERY_BYTE, new, old),
                MVZ => self.code.merge(0xF0 * EVERY_BYTE, new, old),
                NC => self.code.and(old, new),
                OC => self.code.or(old, new),
                _ => self.code.xor(old, new),
            };
            self.code.write_storage(to.plus(offset), result);
            let result = self.code.resize(I64, result);
            any_bits = self.code.or(result, any_bits);
        }
        if matches!(operation, NC | OC | XC) {
            self.set_whether_nonzero(any_bits);
        }
        Some(())
    }

    /// Compares the leftmost pieces that differ, or else the last.
    fn compare_characters(&mut self, length: usize) {
        let places = self.both_addresses().map(|address| self.source(address, length));
        let mut deciding: Option<[Value; 2]> = None;
        for (offset, kind) in pieces(length) {
            let pair = places.map(|place| {
                let bytes = self.code.read_storage(kind, place.plus(offset));
                self.code.resize(I64, bytes)
            });
            deciding = Some(deciding.map_or(pair, |earlier| {
                let differs = self.code.compare(IntCC::NotEqual, earlier[0], earlier[1]);
                [0, 1].map(|side| self.code.select(differs, earlier[side], pair[side]))
            }));
        }
        if let Some([first, second]) = deciding.map(|pair| pair.map(|bytes| self.code.swap_bytes(bytes))) {
            self.set_order(first, second, false);
        }
    }

    fn translate_characters(&mut self, length: usize) {
        let [first, second] = self.both_addresses();
        let (table, field) = (self.source(second, 256), self.target(first, length));
        for offset in 0..length {
            let byte = self.code.read_storage(I8, field.plus(offset));
            let byte = self.code.resize(I64, byte);
            let entry = self.code.add(table.base, byte);
            let entry = self.code.load(I8, entry, table.offset);
            self.code.write_storage(field.plus(offset), entry);
        }
    }
}

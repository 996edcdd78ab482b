//! Reaching storage, and the instructions that store or that work on bytes in place.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I16, I32, I64};
use cranelift_codegen::ir::{Type, Value};
use ferrite_formats::s370::instructions::Operation::{self, *};
use ferrite_s370::Storage;
use ferrite_s370::internals::{BYTES, WATCHED};

use super::Writer;

/// MVC and CLC are written in line up to this length.
const LONGEST_FIELD: usize = 96;

/// Offsets and types that cover `length` bytes, from left to right.
fn pieces(length: usize) -> impl Iterator<Item = (usize, Type)> {
    let piece_at = move |offset: usize| {
        [I64, I32, I16, I8].into_iter().find(|kind| offset + kind.bytes() as usize <= length).map(|kind| (offset, kind))
    };
    std::iter::successors(piece_at(0), move |&(offset, kind)| piece_at(offset + kind.bytes() as usize))
}

impl Writer<'_, '_> {
    pub(super) fn in_storage(&mut self, operation: Operation) -> Option<()> {
        let (r1, length) = (self.fields.r1, usize::from(self.fields.r1) + 1);
        match operation {
            ST => self.store_register(I32),
            STH => self.store_register(I16),
            STC => self.store_register(I8),
            LM | STM => self.multiple(operation == STM),
            MVI | NI | OI | XI => self.change_byte(operation),
            CLI | TM => {
                let address = self.based();
                let place = self.source(address, 1);
                let byte = self.number(place, 0, I8);
                if operation == CLI { self.set_order(byte, r1, false) } else { self.test_under_mask(byte) }
            }
            MVC if length <= LONGEST_FIELD => self.move_characters(length),
            CLC if length <= LONGEST_FIELD => self.compare_characters(length),
            _ => return None,
        }
        Some(())
    }

    pub(super) fn fetch_indexed(&mut self, kind: Type) -> Value {
        let address = self.indexed();
        let place = self.source(address, kind.bytes() as usize);
        self.number(place, 0, kind)
    }

    pub(super) fn store_indexed(&mut self, value: Value) {
        let address = self.indexed();
        let place = self.target(address, self.code.kind(value).bytes() as usize);
        self.set_number(place, 0, value);
    }

    fn require_within(&mut self, address: Value, length: usize) {
        let is_beyond = self.code.is_at_least(address, (self.storage.size() + 1).saturating_sub(length as u32));
        self.code.decline_if(is_beyond);
    }

    /// The host's place for an operand that is fetched.
    fn source(&mut self, address: Value, length: usize) -> Value {
        if length > 8 || !self.storage.is_seamless() {
            self.require_within(address, length);
        }
        self.code.within_state(address)
    }

    /// The host's place for an operand that is stored into.
    fn target(&mut self, address: Value, length: usize) -> Value {
        if self.storage.size() < Storage::MAX_SIZE {
            self.require_within(address, length);
        }
        let place = self.code.within_state(address);
        let mut flags = self.code.constant(I64, 0);
        for (offset, kind) in pieces(length) {
            let more = self.code.load(kind, place, WATCHED + offset);
            let more = self.code.resize(I64, more);
            flags = self.code.or(flags, more);
        }
        self.code.decline_if(flags);
        place
    }

    fn number(&mut self, place: Value, offset: usize, kind: Type) -> Value {
        let bytes = self.code.load(kind, place, BYTES + offset);
        if kind == I8 { bytes } else { self.code.swap_bytes(bytes) }
    }

    fn set_number(&mut self, place: Value, offset: usize, value: Value) {
        let bytes = if self.code.kind(value) == I8 { value } else { self.code.swap_bytes(value) };
        self.code.store(place, BYTES + offset, bytes);
    }

    fn store_register(&mut self, kind: Type) {
        let value = self.get(self.fields.r1);
        let value = self.code.resize(kind, value);
        self.store_indexed(value);
    }

    fn multiple(&mut self, is_store: bool) {
        let (address, count) = (self.based(), self.fields.r2.wrapping_sub(self.fields.r1) % 16 + 1);
        let length = 4 * usize::from(count);
        let place = if is_store { self.target(address, length) } else { self.source(address, length) };
        for n in 0..count {
            let (register, offset) = ((self.fields.r1 + n) % 16, 4 * usize::from(n));
            let value = if is_store { self.get(register) } else { self.number(place, offset, I32) };
            if is_store { self.set_number(place, offset, value) } else { self.set(register, value) }
        }
    }

    fn change_byte(&mut self, operation: Operation) {
        let (address, immediate) = (self.based(), self.fields.r1);
        let place = self.target(address, 1);
        if operation == MVI {
            let byte = self.code.constant(I8, immediate);
            return self.set_number(place, 0, byte);
        }
        let old = self.number(place, 0, I8);
        let new = match operation {
            NI => self.code.and(old, immediate),
            OI => self.code.or(old, immediate),
            _ => self.code.xor(old, immediate),
        };
        self.set_number(place, 0, new);
        self.set_whether_nonzero(new);
    }

    fn test_under_mask(&mut self, byte: Value) {
        let selected = self.code.and(byte, self.fields.r1);
        let any = self.code.is_nonzero(selected);
        let all = self.code.compare(IntCC::Equal, selected, self.fields.r1);
        let condition_code = self.code.select(all, if self.fields.r1 == 0 { 0 } else { 3 }, any);
        self.set_condition(condition_code);
    }

    fn both_addresses(&mut self) -> (Value, Value) {
        let (base, displacement) = self.fields.second_address();
        (self.based(), self.address(&[base], displacement))
    }

    fn move_characters(&mut self, length: usize) {
        let (first, second) = self.both_addresses();
        let (from, to) = (self.source(second, length), self.target(first, length));
        // A target that starts just within the source repeats its bytes.
        let distance = self.code.sub(first, second);
        let distance = self.code.sub(distance, 1);
        let repeats = self.code.is_below(distance, length.min(8) as u32 - 1);
        self.code.decline_if(repeats);
        for (offset, kind) in pieces(length) {
            let bytes = self.code.load(kind, from, BYTES + offset);
            self.code.store(to, BYTES + offset, bytes);
        }
    }

    /// Compares the leftmost pieces that differ, or else the last.
    fn compare_characters(&mut self, length: usize) {
        let places = <[Value; 2]>::from(self.both_addresses()).map(|address| self.source(address, length));
        let mut deciding = [self.code.constant(I64, 0); 2];
        for (offset, kind) in pieces(length).collect::<Vec<_>>().into_iter().rev() {
            let pair = places.map(|place| {
                let bytes = self.code.load(kind, place, BYTES + offset);
                self.code.resize(I64, bytes)
            });
            let differs = self.code.compare(IntCC::NotEqual, pair[0], pair[1]);
            deciding = [0, 1].map(|side| self.code.select(differs, pair[side], deciding[side]));
        }
        let [first, second] = deciding.map(|bytes| self.code.swap_bytes(bytes));
        self.set_order(first, second, false);
    }
}

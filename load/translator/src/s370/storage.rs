//! Reaching storage, and the instructions that store a register or work on one byte in place.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I16, I32, I64};
use cranelift_codegen::ir::{Type, Value};
use ferrite_formats::s370::instructions::Operation::{self, *};
use ferrite_s370::Storage;
use ferrite_s370::internals::{BYTES, WATCHED};

use super::{ADDRESS_MASK, Address, Writer};
use crate::code::Spot;

/// Offsets and types that cover `length` bytes, from left to right.
pub(super) fn pieces(length: usize) -> impl Iterator<Item = (usize, Type)> {
    let piece_at = move |offset: usize| {
        [I64, I32, I16, I8].into_iter().find(|kind| offset + kind.bytes() as usize <= length).map(|kind| (offset, kind))
    };
    std::iter::successors(piece_at(0), move |&(offset, kind)| piece_at(offset + kind.bytes() as usize))
}

impl Writer<'_, '_> {
    pub(super) fn in_storage(&mut self, operation: Operation) -> Option<()> {
        let r1 = self.fields.r1;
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

    /// The host's place for an operand that is fetched.
    pub(super) fn source(&mut self, address: Address, length: usize) -> Spot {
        if self.storage.is_seamless() && address.displacement as usize + length <= Storage::REPEATED as usize {
            return self.unwrapped(address);
        }
        self.within_storage(address, length)
    }

    /// The host's place for an operand that is stored into.
    pub(super) fn target(&mut self, address: Address, length: usize) -> Spot {
        let place = match self.storage.is_seamless() {
            true => self.unwrapped(address),
            false => self.within_storage(address, length),
        };
        let fixed = (place.base == self.code.state).then(|| ((place.offset - BYTES) as u32, length as u32));
        if fixed.is_some_and(|(at, length)| self.storage.is_plain(at, length) && self.code.relies_on_plain(at, length))
        {
            return place;
        }
        let mut flags = None;
        for (offset, kind) in pieces(length) {
            let more = self.code.load(kind, place.base, place.offset + offset + (WATCHED - BYTES));
            let more = self.code.resize(if length > 4 { I64 } else { I32 }, more);
            flags = Some(flags.map_or(more, |flags| self.code.or(flags, more)));
        }
        flags.into_iter().for_each(|flags| self.code.decline_if(flags));
        place
    }

    /// May lie a displacement beyond the end of storage.
    fn unwrapped(&mut self, Address { registers, displacement }: Address) -> Spot {
        let base = self.code.masked(registers, ADDRESS_MASK.into());
        self.code.spot(base, BYTES + displacement as usize)
    }

    fn within_storage(&mut self, address: Address, length: usize) -> Spot {
        let address = self.exact(address);
        let is_beyond = self.code.is_at_least(address, (self.storage.size() + 1).saturating_sub(length as u32));
        self.code.decline_if(is_beyond);
        self.code.spot(address, BYTES)
    }

    pub(super) fn number(&mut self, place: Spot, offset: usize, kind: Type) -> Value {
        let bytes = self.code.read_storage(kind, place.plus(offset));
        if kind == I8 { bytes } else { self.code.swap_bytes(bytes) }
    }

    pub(super) fn set_number(&mut self, place: Spot, offset: usize, value: Value) {
        let bytes = if self.code.kind(value) == I8 { value } else { self.code.swap_bytes(value) };
        self.code.write_storage(place.plus(offset), bytes);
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
}

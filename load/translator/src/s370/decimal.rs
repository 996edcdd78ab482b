//! Packed decimal fields of up to eight bytes. They are fetched and stored in line, and the arithmetic is
//! that of the interpreter, called on whole fields.

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use ferrite_formats::number::Packed;
use ferrite_formats::s370::instructions::Operation::{self, *};

use super::storage::pieces;
use super::{Address, Writer};
use crate::code::Spot;
use crate::operations::Helper;

const LONGEST_FIELD: usize = 8;
const MOST_DIGITS: u32 = 15;
const PLUS_ZERO: u64 = 0xC;
const ZONES: u64 = 0xF0F0_F0F0_F0F0_F0F0;
/// What a helper gives for an exception or a result of over fifteen digits. It is no valid field.
const FAILED: u64 = u64::MAX;

/// A width in bits, and the bits that groups of digits of that width fill when each has as much room again.
const GROUPS: [(u32, u64); 4] =
    [(4, 0x0F0F_0F0F_0F0F_0F0F), (8, 0x00FF_00FF_00FF_00FF), (16, 0x0000_FFFF_0000_FFFF), (32, 0xFFFF_FFFF)];

#[inline(always)]
fn on_fields(first: u64, second: u64, operation: impl Fn(Packed, Packed) -> Option<Packed>) -> u64 {
    let operands = Packed::from_field(first.into()).zip(Packed::from_field(second.into()));
    let result = operands.and_then(|(first, second)| operation(first, second));
    result.filter(|result| result.fits(MOST_DIGITS)).map_or(FAILED, |result| result.to_field() as u64)
}

extern "C" fn sum(first: u64, second: u64) -> u64 {
    on_fields(first, second, |first, second| Some(first.plus(second)))
}

extern "C" fn difference(first: u64, second: u64) -> u64 {
    on_fields(first, second, |first, second| Some(first.plus(second.negated())))
}

/// A field that compares with zero as the first does with the second.
extern "C" fn order(first: u64, second: u64) -> u64 {
    on_fields(first, second, |first, second| Some(Packed::from(first.compare(second) as i32)))
}

extern "C" fn product(first: u64, second: u64) -> u64 {
    on_fields(first, second, Packed::times)
}

/// The quotient, and after it the remainder in `BYTES` bytes.
extern "C" fn quotient<const BYTES: u32>(first: u64, second: u64) -> u64 {
    let operands = Packed::from_field(first.into()).zip(Packed::from_field(second.into()));
    match operands.and_then(|(dividend, divisor)| dividend.divided_by(divisor)) {
        Some((quotient, remainder)) if quotient.fits(MOST_DIGITS - 2 * BYTES) => {
            (quotient.to_field() << (8 * BYTES) | remainder.to_field()) as u64
        }
        _ => FAILED,
    }
}

/// By the divisor's length, less one.
const QUOTIENTS: [Helper; LONGEST_FIELD - 1] =
    [quotient::<1>, quotient::<2>, quotient::<3>, quotient::<4>, quotient::<5>, quotient::<6>, quotient::<7>];

extern "C" fn to_binary(field: u64, _: u64) -> u64 {
    let integer = Packed::from_field(field.into()).and_then(|number| i32::try_from(number.to_integer()).ok());
    integer.map_or(FAILED, |integer| (integer as u32).into())
}

extern "C" fn to_decimal(integer: u64, _: u64) -> u64 {
    Packed::from(integer as i32).to_field() as u64
}

#[derive(Clone, Copy)]
struct Field {
    address: Address,
    length: usize,
}

impl Field {
    fn last_byte(self) -> Address {
        Address { displacement: self.address.displacement + self.length as u32 - 1, ..self.address }
    }
}

impl Writer<'_, '_> {
    pub(super) fn decimal(&mut self, operation: Operation) -> Option<()> {
        let lengths = [self.fields.r1, self.fields.r2].map(|code| usize::from(code) + 1);
        let [is_first_short, is_second_short] = lengths.map(|length| length <= LONGEST_FIELD);
        if matches!(operation, CVB | CVD) {
            self.convert(operation);
            return Some(());
        }
        let addresses =
            matches!(operation, PACK | UNPK | ZAP | AP | SP | CP | MP | DP).then(|| self.both_addresses())?;
        let fields = [0, 1].map(|side| Field { address: addresses[side], length: lengths[side] });
        match operation {
            PACK if is_first_short => self.pack(fields)?,
            UNPK if is_second_short => self.unpack(fields)?,
            ZAP | AP | SP | CP if is_first_short && is_second_short => self.add_decimal(operation, fields),
            MP | DP if is_first_short && lengths[1] < lengths[0] => self.multiply_decimal(operation, fields),
            _ => return None,
        }
        Some(())
    }

    fn convert(&mut self, operation: Operation) {
        if operation == CVB {
            let field = self.fetch_indexed(I64);
            let integer = self.checked(to_binary, field, field, 4);
            let integer = self.code.resize(I32, integer);
            return self.set(self.fields.r1, integer);
        }
        let integer = self.get(self.fields.r1);
        let integer = self.code.resize(I64, integer);
        let field = self.code.call(to_decimal, integer, integer);
        self.store_indexed(field);
    }

    fn add_decimal(&mut self, operation: Operation, [first, second]: [Field; 2]) {
        let old = if operation == ZAP { self.code.constant(I64, PLUS_ZERO) } else { self.fetch_field(first) };
        let operand = self.fetch_field(second);
        let helper = match operation {
            CP => order,
            SP => difference,
            _ => sum,
        };
        let result = self.checked(helper, old, operand, first.length);
        if operation != CP {
            let place = self.target(first.address, first.length);
            self.store_field(place, first.length, result);
        }
        // The sign is C or D, so its last bit tells.
        let (digits, sign) = (self.code.shift_right(result, 4), self.code.shift_left(result, 63));
        let signed = self.code.with_sign(digits, sign);
        self.set_order(signed, 0, true);
    }

    fn multiply_decimal(&mut self, operation: Operation, [first, second]: [Field; 2]) {
        let (old, operand) = (self.fetch_field(first), self.fetch_field(second));
        if operation == MP {
            let without_room = self.code.shift_right(old, 8 * (first.length - second.length) as u32);
            self.code.decline_if(without_room);
        }
        let helper = if operation == MP { product } else { QUOTIENTS[second.length - 1] };
        let (result, place) =
            (self.checked(helper, old, operand, first.length), self.target(first.address, first.length));
        self.store_field(place, first.length, result);
    }

    fn pack(&mut self, [first, second]: [Field; 2]) -> Option<()> {
        // A target that ends within the source, before its last byte, spoils digits that are still to come.
        self.decline_if_just_after(second.last_byte(), first.last_byte(), second.length - 1)?;
        let (from, to) = (self.source(second.address, second.length), self.target(first.address, first.length));
        let leading = second.length.saturating_sub(8);
        let last = self.load_field(from.plus(leading), second.length - leading);
        let mut digits = self.gathered(last);
        if leading > 0 {
            let rest = self.load_field(from, leading);
            let rest = self.gathered(rest);
            let rest = self.code.shift_left(rest, 32);
            digits = self.code.or(digits, rest);
        }
        let (digits, zone) = (self.code.shift_left(digits, 4), self.code.shift_right(last, 4));
        let field = self.code.merge(0xF, zone, digits);
        self.store_field(to, first.length, field);
        Some(())
    }

    fn unpack(&mut self, [first, second]: [Field; 2]) -> Option<()> {
        let before_source = Address { displacement: second.address.displacement.wrapping_sub(1), ..second.address };
        self.decline_if_just_after(first.last_byte(), before_source, first.length + second.length - 1)?;
        let (field, to) = (self.fetch_field(second), self.target(first.address, first.length));
        let leading = first.length.saturating_sub(8);
        let (digits, sign) = (self.code.shift_right(field, 4), self.code.shift_left(field, 4));
        let last = self.zoned(digits);
        let last = self.code.merge(0xF0, sign, last);
        self.store_field(to.plus(leading), first.length - leading, last);
        let rest = self.code.shift_right(digits, 32);
        let rest = self.zoned(rest);
        self.store_field(to, leading, rest);
        Some(())
    }

    /// The right halves of eight bytes, side by side.
    fn gathered(&mut self, zoned: Value) -> Value {
        let digits = self.code.and(zoned, GROUPS[0].1);
        GROUPS.windows(2).fold(digits, |digits, groups| {
            let moved = self.code.shift_right(digits, groups[0].0);
            let both = self.code.or(digits, moved);
            self.code.and(both, groups[1].1)
        })
    }

    /// The last eight digits, a byte each.
    fn zoned(&mut self, digits: Value) -> Value {
        let digits = self.code.and(digits, GROUPS[3].1);
        let digits = GROUPS[..3].iter().rfold(digits, |digits, &(width, mask)| {
            let moved = self.code.shift_left(digits, width);
            let both = self.code.or(digits, moved);
            self.code.and(both, mask)
        });
        self.code.or(digits, ZONES)
    }

    /// What a helper gives, if it has not failed and that fits in `length` bytes.
    fn checked(&mut self, helper: Helper, first: Value, second: Value, length: usize) -> Value {
        let result = self.code.call(helper, first, second);
        let largest = (u64::MAX >> (64 - 8 * length)).min(FAILED - 1);
        let has_failed = self.code.compare(IntCC::UnsignedGreaterThan, result, largest);
        self.code.decline_if(has_failed);
        result
    }

    fn fetch_field(&mut self, field: Field) -> Value {
        let place = self.source(field.address, field.length);
        self.load_field(place, field.length)
    }

    /// In the pieces in which it is stored, which the host can forward from its stores.
    fn load_field(&mut self, place: Spot, length: usize) -> Value {
        pieces(length).fold(self.code.constant(I64, 0), |field, (offset, kind)| {
            let piece = self.number(place, offset, kind);
            let piece = self.code.resize(I64, piece);
            let piece = self.code.shift_left(piece, 8 * (length - offset) as u32 - kind.bits());
            self.code.or(piece, field)
        })
    }

    fn store_field(&mut self, place: Spot, length: usize, field: Value) {
        for (offset, kind) in pieces(length) {
            let piece = self.code.shift_right(field, 8 * (length - offset) as u32 - kind.bits());
            let piece = self.code.resize(kind, piece);
            self.set_number(place, offset, piece);
        }
    }
}

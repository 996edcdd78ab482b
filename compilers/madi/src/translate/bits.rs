//! The bit-string operations (section 4.2.4). What fits a register is worked on there, and the rest a byte at a time.

use std::rc::Rc;

use ferrite_formats::fault::Outcome;
use ferrite_ir::{Binary, Cell, Extent, Relation, Type, Unary, Value};

use super::Translator;
use super::operand::Operand;
use super::strings::capacity;
use crate::codes;
use crate::modes::{Kind, Layout};

fn has_bits(mode: &Layout) -> bool {
    !matches!(mode.kind, Kind::TransferPoint | Kind::EntryPoint(_) | Kind::Undeclared) && !mode.is_open()
}

fn width(mode: &Layout) -> u64 {
    if let Kind::Bit(width) = mode.kind { width.into() } else { u64::from(capacity(mode)) * 8 }
}

fn fits_a_register(mode: &Layout) -> bool {
    mode.value_type().is_some_and(|of| of != Type::Double)
}

impl Translator<'_> {
    /// At the right of a word, with zeros before them.
    fn bits_of(&mut self, operand: &Operand) -> Value {
        let value = self.value(operand);
        let value = match operand.mode.kind {
            Kind::Boolean => self.ir.unary(Unary::Negate, value),
            Kind::FloatingShort => self.ir.unary(Unary::Reinterpret, value),
            _ => self.ir.convert(Type::Integer, value),
        };
        self.wrapped(value, width(&operand.mode) as u32, false)
    }

    fn like(&mut self, operand: &Operand, bits: Value) -> Operand {
        let value = match operand.mode.kind {
            Kind::Boolean => {
                let byte = self.wrapped(bits, 8, false);
                self.ir.compare_with(Relation::NotEqual, byte, 0)
            }
            Kind::FloatingShort => self.ir.unary(Unary::Reinterpret, bits),
            Kind::Pointer(_) => self.ir.convert(Type::Address, bits),
            _ => self.fitted(bits, &operand.mode),
        };
        Operand::value(Rc::clone(&operand.mode), value)
    }

    pub(super) fn complement(&mut self, operand: &Operand) -> Option<Operand> {
        if fits_a_register(&operand.mode) {
            let bits = self.bits_of(operand);
            let bits = self.ir.with_constant(Binary::Xor, bits, -1);
            return Some(self.like(operand, bits));
        }
        let (result, bytes) = has_bits(&operand.mode).then(|| self.working_copy(operand))?;
        self.change_bytes(bytes, |it, byte, _| it.ir.with_constant(Binary::Xor, byte, -1));
        Some(result)
    }

    /// Where a length varies, the second operand is cut or filled with zeros to that of the first.
    pub(super) fn bitwise(&mut self, operator: Binary, left: &Operand, right: &Operand) -> Outcome<Option<Operand>> {
        if !has_bits(&left.mode) || !has_bits(&right.mode) {
            return Ok(None);
        }
        let varies = [left, right].iter().any(|operand| matches!(operand.mode.kind, Kind::Varying(_)));
        if !varies && width(&left.mode) != width(&right.mode) {
            let message = format!("the operands must be equally long, which {} and {} are not", left.mode, right.mode);
            return Err(self
                .fault(&codes::MODE_CONTEXT, message)
                .help("convert one with `.CONV.`, or declare a constant's mode with `@`")
                .into());
        }
        if fits_a_register(&left.mode) && fits_a_register(&right.mode) {
            let (first, second) = (self.bits_of(left), self.bits_of(right));
            let bits = self.ir.binary(operator, first, second);
            return Ok(Some(self.like(left, bits)));
        }
        let ((result, bytes), (_, given)) = (self.working_copy(left), self.working_copy(right));
        let other = self.scratch(result.mode.size());
        self.ir.move_storage(Extent { place: other, ..bytes }, given, 0);
        self.change_bytes(bytes, |it, byte, position| {
            let place = it.ir.indexed(other, position, 1);
            let second = it.ir.load(Cell::Byte, place);
            it.ir.binary(operator, byte, second)
        });
        Ok(Some(result))
    }

    pub(super) fn shift(
        &mut self,
        is_left: bool,
        is_arithmetic: bool,
        operand: &Operand,
        count: &Operand,
    ) -> Option<Operand> {
        let count = self.integer_value(count).filter(|_| has_bits(&operand.mode))?;
        if !fits_a_register(&operand.mode) {
            return Some(self.shift_bytes(is_left, is_arithmetic, operand, count));
        }
        // The machine would take the count modulo 64.
        let (count, width) = (self.ir.with_constant(Binary::Minimum, count, 32), width(&operand.mode) as u32);
        let bits = self.bits_of(operand);
        let shifted = match (is_left, is_arithmetic) {
            (true, false) => self.ir.binary(Binary::ShiftLeft, bits, count),
            (false, false) => self.ir.binary(Binary::ShiftRightLogical, bits, count),
            (false, true) => {
                let signed = self.wrapped(bits, width, true);
                self.ir.binary(Binary::ShiftRight, signed, count)
            }
            (true, true) => {
                let (shifted, none, magnitude) =
                    (self.ir.binary(Binary::ShiftLeft, bits, count), self.number(0), self.number(width - 1));
                self.ir.insert(bits, none, magnitude, shifted)
            }
        };
        Some(self.like(operand, shifted))
    }

    /// The bytes are laid between two fills as long as they are, and the result is a window on the three.
    fn shift_bytes(&mut self, is_left: bool, is_arithmetic: bool, operand: &Operand, count: Value) -> Operand {
        let (result, bytes) = self.working_copy(operand);
        let room = result.mode.size().min(1 << 24);
        let padded = self.scratch(3 * room + 2);
        let middle = padded.plus(room as i32);
        let (all, none, rest) = (self.extent(padded, room), self.extent(padded, 0), self.extent(middle, 2 * room + 2));
        self.ir.move_storage(rest, bytes, 0);
        self.ir.move_storage(all, none, 0);
        let first = self.ir.load(Cell::Byte, middle);
        if is_arithmetic && !is_left {
            let sign = self.wrapped(first, 8, true);
            self.change_bytes(all, |it, _, _| it.ir.with_constant(Binary::ShiftRight, sign, 8));
        }
        let count = self.ir.with_constant(Binary::Minimum, count, 8 * room);
        let count = self.ir.with_constant(Binary::Maximum, count, 0);
        let origin = self.number(8 * room);
        let start = self.ir.binary(if is_left { Binary::Add } else { Binary::Subtract }, origin, count);
        let start = self.ir.keep(start);
        let (skipped, offset) =
            (self.ir.with_constant(Binary::ShiftRight, start, 3), self.ir.with_constant(Binary::And, start, 7));
        let window = self.ir.indexed(padded, skipped, 1);
        self.change_bytes(bytes, |it, _, position| {
            let place = it.ir.indexed(window, position, 1);
            let pair = it.ir.load(Cell::Halfword, place);
            let pair = it.ir.binary(Binary::ShiftLeft, pair, offset);
            it.ir.with_constant(Binary::ShiftRight, pair, 8)
        });
        if is_arithmetic && is_left {
            let (shifted, none, magnitude) = (self.ir.load(Cell::Byte, bytes.place), self.number(0), self.number(7));
            let signed = self.ir.insert(first, none, magnitude, shifted);
            self.ir.store(Cell::Byte, bytes.place, signed);
        }
        result
    }

    /// A copy in storage, and its bytes.
    fn working_copy(&mut self, operand: &Operand) -> (Operand, Extent) {
        let copy = self.copied(operand.clone());
        let copy = Operand::stored(Rc::clone(&copy.mode), self.location(&copy));
        let bytes = self.text(&copy);
        (copy, bytes)
    }

    /// Replaces each byte by what `change` makes of it and its position.
    fn change_bytes(&mut self, bytes: Extent, change: impl FnOnce(&mut Self, Value, Value) -> Value) {
        let (counter, again, done) = (self.ir.temporary(Type::Integer), self.ir.block(), self.ir.block());
        let (position, zero) = (self.ir.load(Type::Integer, counter), self.number(0));
        self.ir.store(Type::Integer, counter, zero);
        self.ir.start(again);
        let is_done = self.ir.compare(Relation::GreaterOrEqual, position, bytes.length);
        self.ir.branch_if(is_done, done);
        let place = self.ir.indexed(bytes.place, position, 1);
        let byte = self.ir.load(Cell::Byte, place);
        let (changed, next) = (change(self, byte, position), self.ir.with_constant(Binary::Add, position, 1));
        self.ir.store(Cell::Byte, place, changed);
        self.ir.store(Type::Integer, counter, next);
        self.ir.jump(again);
        self.ir.start(done);
    }
}

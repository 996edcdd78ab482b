//! Packed decimal. The library takes over where an operand is too long for the machine's instruction.

use ferrite_ir::DecimalOperation::{self, Add, Divide, Multiply, Subtract, ZeroAndAdd};
use ferrite_ir::{Action, Argument, Binary, Packed, Place, Relation, Type, Value};

use super::Translator;
use super::constants::{packed_bytes, units};
use super::operand::Operand;
use crate::modes::{Kind, LONGEST_PACKED};

const LONGEST: u8 = LONGEST_PACKED as u8;
/// What CVD and CVB work on, and the longest multiplier or divisor.
const DOUBLEWORD: u8 = 8;
/// Any number of this many bytes fits a word.
const WITHIN_A_WORD: u8 = 5;

impl Translator<'_> {
    /// Any arithmetic operand as a packed number. A floating one becomes an integer first.
    pub(super) fn packed(&mut self, operand: &Operand) -> Packed {
        if let Kind::Packed(length) = operand.mode.kind {
            return Packed { place: self.location(operand).place, length: length as u8 };
        }
        let value = self.integer_value(operand).unwrap_or_else(|| self.number(0));
        if let Some(number) = self.ir.as_integer(value) {
            return self.packed_constant(number);
        }
        let place = self.scratch(DOUBLEWORD.into());
        self.ir.append(Action::ToDecimal { to: place, value });
        Packed { place, length: DOUBLEWORD }
    }

    fn packed_constant(&mut self, number: i128) -> Packed {
        let bytes = (1..=LONGEST_PACKED).find_map(|length| packed_bytes(number, length)).unwrap_or_default();
        Packed { length: bytes.len() as u8, place: self.ir.module.constant([units(bytes)]).into() }
    }

    pub(super) fn decimal(&mut self, operation: DecimalOperation, first: Packed, second: Packed) {
        self.ir.append(Action::Decimal { operation, first, second });
    }

    fn resized(&mut self, number: Packed, length: u8) -> Packed {
        let copy = Packed { place: self.scratch(length.into()), length };
        self.decimal(ZeroAndAdd, copy, number);
        copy
    }

    /// A double, or the low bits as an integer.
    pub(super) fn unpacked(&mut self, operand: &Operand, is_floating: bool) -> Value {
        let number = self.packed(operand);
        if number.length > WITHIN_A_WORD {
            let argument = Argument::Place(self.resized(number, LONGEST).place);
            let call = self.library("MAD#PBIN", vec![argument]);
            return self.ir.call_for(if is_floating { Type::Double } else { Type::Integer }, call);
        }
        let (from, result) = (self.resized(number, DOUBLEWORD).place, self.ir.temporary(Type::Integer));
        self.ir.append(Action::FromDecimal { result: result.into(), from });
        self.ir.load(Type::Integer, result)
    }

    /// The result has the longest length.
    pub(super) fn packed_arithmetic(&mut self, operator: Binary, left: &Operand, right: &Operand) -> Place {
        let (mut first, mut second) = (self.packed(left), self.packed(right));
        if operator == Binary::Multiply && first.length < second.length {
            (first, second) = (second, first);
        }
        let is_short = second.length <= DOUBLEWORD && first.length + second.length <= LONGEST;
        let work = self.resized(first, LONGEST);
        match operator {
            Binary::Add => self.decimal(Add, work, second),
            Binary::Subtract => self.decimal(Subtract, work, second),
            Binary::Multiply if is_short => self.decimal(Multiply, work, second),
            _ if is_short => {
                self.decimal(Divide, work, second);
                let quotient = Packed { length: LONGEST - second.length, ..work };
                let remainder = Packed { place: work.place.plus(quotient.length.into()), ..second };
                return self.resized(if operator == Binary::Divide { quotient } else { remainder }, LONGEST).place;
            }
            _ => {
                let (routine, count) = if operator == Binary::Multiply { ("MAD#PMUL", 1) } else { ("MAD#PDIV", 2) };
                let mut places: Vec<_> = (0..count).map(|_| self.scratch(LONGEST_PACKED)).collect();
                places.extend([work.place, self.resized(second, LONGEST).place]);
                let call = self.library(routine, places.iter().copied().map(Argument::Place).collect());
                self.ir.call(call);
                return places[usize::from(operator == Binary::Remainder)];
            }
        }
        work.place
    }

    /// The negation or the absolute value, as long as the operand.
    pub(super) fn packed_sign(&mut self, is_negation: bool, operand: &Operand) -> Place {
        let (number, zero, done) = (self.packed(operand), self.packed_constant(0), self.ir.block());
        let result = self.resized(number, number.length);
        if !is_negation {
            let order = self.order(number, zero);
            let stays = self.ir.compare_with(Relation::GreaterOrEqual, order, 0);
            self.ir.branch_if(stays, done);
        }
        self.decimal(ZeroAndAdd, result, zero);
        self.decimal(Subtract, result, number);
        self.ir.start(done);
        result.place
    }

    /// -1, 0 or 1.
    pub(super) fn compare_packed(&mut self, left: &Operand, right: &Operand) -> Value {
        let (left, right) = (self.packed(left), self.packed(right));
        self.order(left, right)
    }

    fn order(&mut self, left: Packed, right: Packed) -> Value {
        let result = self.ir.temporary(Type::Integer);
        self.ir.append(Action::CompareDecimal { result: result.into(), left, right });
        self.ir.load(Type::Integer, result)
    }
}

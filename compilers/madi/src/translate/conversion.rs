//! Conversion and assignment (sections 4.2.8 and 4.2.9).

use std::rc::Rc;

use ferrite_formats::fault::Outcome;
use ferrite_ir::{DecimalOperation, Type, Unary, Value};

use super::Translator;
use super::operand::{Held, Location, Operand};
use crate::codes;
use crate::modes::{Kind, LONGEST_PACKED, Layout, Mode};
use crate::operators::ARITHMETIC;
use crate::syntax::{Declaration, Expression, ModeDeclaration};

pub fn is_assignable(to: &Layout, from: &Layout) -> bool {
    match (&to.kind, &from.kind) {
        _ if let Some((to, from)) = to.number().zip(from.number()) => ARITHMETIC.of(to, from).is_some(),
        (Kind::Boolean | Kind::Bit(_), Kind::Boolean | Kind::Bit(_))
        | (Kind::Character(_) | Kind::Varying(_), Kind::Character(_) | Kind::Varying(_))
        | (Kind::EntryName(_), Kind::EntryName(_) | Kind::EntryPoint(_) | Kind::TransferPoint)
        | (Kind::Pointer(_), Kind::Pointer(_))
        | (Kind::FileName, Kind::FileName) => true,
        _ => false,
    }
}

impl Translator<'_> {
    /// The value in a mode that has a type, and to which it is assignable.
    pub(super) fn converted(&mut self, operand: &Operand, to: &Layout) -> Value {
        let of = to.value_type().unwrap_or(Type::Integer);
        let value = match (&operand.mode.kind, &to.kind) {
            (_, Kind::Boolean) if let Some(truth) = self.boolean_value(operand) => return truth,
            (Kind::Packed(_), _) => self.unpacked(operand, of.is_floating()),
            _ if operand.mode.descriptor() == to.descriptor() && !matches!(to.kind, Kind::Bit(_)) => {
                return self.value(operand);
            }
            (Kind::Boolean, _) => {
                let truth = self.value(operand);
                self.ir.unary(Unary::Negate, truth)
            }
            _ => self.value(operand),
        };
        let value = self.ir.convert(of, value);
        self.fitted(value, to)
    }

    /// Binary overflow wraps.
    pub(super) fn fitted(&mut self, value: Value, mode: &Layout) -> Value {
        match mode.kind {
            Kind::IntegerShort => self.wrapped(value, 16, true),
            Kind::Bit(width) => self.wrapped(value, width, false),
            _ => value,
        }
    }

    /// For an arithmetic operand or a bit string.
    pub(super) fn integer_value(&mut self, operand: &Operand) -> Option<Value> {
        operand.mode.number().map(|_| self.converted(operand, &Rc::clone(&self.integer)))
    }

    pub(super) fn integer_of(&mut self, expression: &Expression, what: &str) -> Outcome<Value> {
        let operand = self.expression(expression)?;
        let value = self.integer_value(&operand);
        value.ok_or_else(|| self.fault(&codes::MODE_CONTEXT, format!("{what} must be a number, not {}", operand.mode)))
    }

    /// The target lies in storage.
    pub(super) fn assign(&mut self, target: &Operand, source: &Operand) -> Outcome {
        if !is_assignable(&target.mode, &source.mode) {
            return Err(self.fault(
                &codes::MODE_CONTEXT,
                format!("`:=` has no mode context for {} and {}", target.mode, source.mode),
            ));
        }
        let location = self.location(target);
        match target.mode.kind {
            Kind::Character(_) | Kind::Varying(_) => self.assign_string(target, source),
            Kind::Packed(_) => {
                let (to, from) = (self.packed(target), self.packed(source));
                self.decimal(DecimalOperation::ZeroAndAdd, to, from);
            }
            Kind::EntryName(_) => {
                let name = self.entry_name(source.clone())?;
                let from = self.location(&name).place;
                self.copy_bytes(location.place, from, target.mode.size());
            }
            _ => {
                let value = self.converted(source, &target.mode);
                self.store(&target.mode, location, value);
            }
        }
        Ok(())
    }

    /// A copy of the operand, as assignment would make it.
    pub(super) fn as_mode(&mut self, operand: &Operand, mode: &Mode) -> Outcome<Operand> {
        if mode.value_type().is_some() && is_assignable(mode, &operand.mode) {
            return Ok(Operand::value(Rc::clone(mode), self.converted(operand, mode)));
        }
        let copy = Operand { mode: Rc::clone(mode), held: Held::Stored(Location::from(self.scratch(mode.size()))) };
        self.assign(&copy, operand).map(|()| copy)
    }

    /// `.CONV.` to 'PACKED' without a length gives the longest.
    pub(super) fn conversion(&mut self, operand: &Operand, mode: &Mode, declaration: &Declaration) -> Outcome<Operand> {
        if !is_assignable(mode, &operand.mode) {
            return Err(
                self.fault(&codes::MODE_CONTEXT, format!("there is no conversion from {} to {mode}", operand.mode))
            );
        }
        match (&mode.kind, &declaration.mode) {
            (Kind::Packed(1), Some(ModeDeclaration::Primitive(_, None))) => {
                self.as_mode(operand, &Kind::Packed(LONGEST_PACKED).into())
            }
            _ => self.as_mode(operand, mode),
        }
    }
}

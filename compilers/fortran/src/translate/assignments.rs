//! Assignment (section III, tables 3-2 and 3-3).

use ferrite_formats::fault::{Outcome, fail, fault};
use ferrite_formats::source::Span;
use ferrite_ir::{Type, Unary};

use super::Translator;
use super::operands::{Mode, Number, Operand, Variable};
use super::supplied::{Inline, Supplied};
use super::symbols::Role;
use crate::codes;
use crate::syntax::{Expr, ExprKind, Mention};

impl<'u> Translator<'u> {
    pub(super) fn assignment(&mut self, left: &'u Expr, right: &'u Expr) -> Outcome {
        if let ExprKind::Apply(name, arguments) = &left.kind
            && !self.symbols[*name].is_array()
            && !matches!(self.symbols[*name].role, Role::StatementFunction(..))
        {
            if let Some(Supplied::Inline(Inline::Field, _)) = self.supplied(*name) {
                return self.assign_field(Mention { name: *name, span: left.span }, arguments, right);
            }
            let fault = fault(&codes::NAME_CONFLICT, left.span, format!("{} is not an array", self.spelling(*name)));
            return Err(Box::new(
                fault.help("give it dimensions, or define a statement function before the first executable statement"),
            ));
        }
        let (variable, operand) = (self.destination(left)?, self.value(right)?);
        self.assign(variable, operand, right.span)
    }

    /// A variable that is about to get a value.
    pub(super) fn defined_variable(&mut self, mention: Mention) -> Outcome<Variable> {
        self.check_not_counting(mention)?;
        if let Some(function) = self.function_name().filter(|_| self.linkage.further_entries.contains(&mention.name)) {
            let message = format!(
                "the entry {} returns the value of {}",
                self.spelling(mention.name),
                self.spelling(function.name)
            );
            self.warn(&codes::FUNCTION_VALUE, mention.span, message);
        }
        self.variable(mention)
    }

    fn assign(&mut self, Variable { mode, place }: Variable, operand: Operand, span: Span) -> Outcome {
        match (mode, &operand) {
            (Mode::Character(length), Operand::Text(text)) => self.assign_text(place, length, text),
            // Through a floating register, the bits might not arrive as they are.
            (Mode::Real, Operand::Typeless(_) | Operand::Text(_)) => {
                let word = self.first_word(&operand);
                self.ir.store(Type::Integer, place, word);
            }
            _ => match self.as_if_assigned(mode, operand, span)? {
                Operand::Number(Number::Complex(real, imaginary)) => {
                    // The first store may change what the second part is made of.
                    let imaginary = self.ir.keep(imaginary);
                    let place = if place.index.is_some() { self.ir.keep_place(place) } else { place };
                    self.ir.store(Type::Float, place, real);
                    self.ir.store(Type::Float, self.second_word(place), imaginary);
                }
                Operand::Number(Number::Simple(value)) | Operand::Logical(value) | Operand::Typeless(value) => {
                    self.ir.store(mode.cell(), place, value)
                }
                Operand::Text(_) => {}
            },
        }
        Ok(())
    }

    /// The value that a variable of this mode would hold after the assignment.
    pub(super) fn as_if_assigned(&mut self, mode: Mode, operand: Operand, span: Span) -> Outcome<Operand> {
        Ok(match (mode, &operand) {
            (_, &Operand::Number(number)) if let Some(rank) = mode.rank() => {
                Operand::Number(self.converted(number, rank))
            }
            (Mode::Integer, Operand::Typeless(_) | Operand::Text(_)) => self.first_word(&operand).into(),
            (Mode::Real, Operand::Typeless(_) | Operand::Text(_)) => {
                let word = self.first_word(&operand);
                self.ir.unary(Unary::Reinterpret, word).into()
            }
            (Mode::Logical, &Operand::Logical(word) | &Operand::Typeless(word)) => Operand::Logical(word),
            (Mode::Character(length), Operand::Text(text)) => {
                let copy = self.temporary(mode);
                self.assign_text(copy.place, length, text);
                self.load(copy)
            }
            _ => {
                let message = format!(
                    "a value of type {} cannot be assigned to one of type {}",
                    self.type_name(&operand),
                    mode.name()
                );
                return fail(&codes::ASSIGNMENT, span, message);
            }
        })
    }
}

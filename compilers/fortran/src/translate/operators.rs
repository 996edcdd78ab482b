//! Arithmetic and relations in mixed mode (section II, tables 2-3 and 2-6).

use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::machine::Target;
use ferrite_formats::source::Span;
use ferrite_ir::{Binary, Relation, Type, Unary, Value};

use super::Translator;
use super::operands::{Mode, Number, Operand, Rank};
use crate::codes;
use crate::syntax::{Executable, Expr, Operator, StatementKind};

impl<'u> Translator<'u> {
    pub(super) fn arithmetic(&mut self, first: &'u Expr, rest: &'u [(Operator, Expr)]) -> Outcome<Operand> {
        let mut result = self.value(first)?;
        for (operator, operand) in rest {
            let right = self.value(operand)?;
            result = self.operation(*operator, (&result, first.span), (&right, operand.span))?;
        }
        Ok(result)
    }

    fn operation(&mut self, operator: Operator, left: (&Operand, Span), right: (&Operand, Span)) -> Outcome<Operand> {
        let (first, second) = (self.as_number(left.0, left.1)?, self.as_number(right.0, right.1)?);
        if !matches!((left.0, right.0), (Operand::Typeless(_), _) | (_, Operand::Typeless(_))) {
            return Ok(Operand::Number(self.combine(operator, first, second)));
        }
        if self.rank_of(first).max(self.rank_of(second)) > Rank::Integer {
            return self.cannot_combine(left.0, right.0, left.1.to(right.1));
        }
        Ok(Operand::Typeless(self.ir.binary(wrapping(operator), first.real_part(), second.real_part())))
    }

    pub(super) fn cannot_combine<T>(&mut self, left: &Operand, right: &Operand, span: Span) -> Outcome<T> {
        let (left, right) = (self.type_name(left), self.type_name(right));
        fail(&codes::OPERAND_TYPE, span, format!("this operator does not take {left} with {right}"))
    }

    pub(super) fn combine(&mut self, operator: Operator, left: Number, right: Number) -> Number {
        let rank = self.rank_of(left).max(self.rank_of(right));
        if rank == Rank::Complex {
            return self.combine_complex(operator, left, right);
        }
        let [left, right] = [left, right].map(|number| self.converted(number, rank).real_part());
        // Integer overflow is error 68 on the Honeywell. System/370 programs run with that interruption masked.
        let is_checked = rank == Rank::Integer && self.context.target == Target::H6000 && !self.context.options.library;
        let operator = match operator {
            Operator::Add if is_checked => Binary::AddChecked,
            Operator::Subtract if is_checked => Binary::SubtractChecked,
            _ => wrapping(operator),
        };
        Number::Simple(self.ir.binary(operator, left, right))
    }

    fn combine_complex(&mut self, operator: Operator, left: Number, right: Number) -> Number {
        let ((a, b), (c, d), plain) = (self.complex_parts(left), self.complex_parts(right), wrapping(operator));
        match (operator, left, right) {
            (Operator::Add | Operator::Subtract, _, Number::Simple(_)) => {
                Number::Complex(self.ir.binary(plain, a, c), b)
            }
            (Operator::Add | Operator::Subtract, ..) => {
                Number::Complex(self.ir.binary(plain, a, c), self.ir.binary(plain, b, d))
            }
            (_, _, Number::Simple(_)) => {
                let factor = self.shared(c);
                Number::Complex(self.ir.binary(plain, a, factor), self.ir.binary(plain, b, factor))
            }
            (Operator::Multiply, Number::Simple(_), _) => self.combine_complex(operator, right, left),
            (Operator::Multiply, ..) => {
                let [a, b, c, d] = [a, b, c, d].map(|part| self.shared(part));
                let [ac, bd, ad, bc] =
                    [(a, c), (b, d), (a, d), (b, c)].map(|(first, second)| self.ir.binary(plain, first, second));
                Number::Complex(self.ir.binary(Binary::Subtract, ac, bd), self.ir.binary(Binary::Add, ad, bc))
            }
            (Operator::Divide, ..) if self.evaluation.must_fold => {
                let conjugate = Number::Complex(c, self.ir.unary(Unary::Negate, d));
                let [dividend, divisor] =
                    [left, right].map(|number| self.combine_complex(Operator::Multiply, number, conjugate));
                self.combine_complex(operator, dividend, Number::Simple(divisor.real_part()))
            }
            (Operator::Divide, ..) => self.library_function(".FDVC.", &[Number::Complex(a, b), right], Rank::Complex),
        }
    }

    pub(super) fn signed(&mut self, has_minus: bool, operand: &'u Expr) -> Outcome<Operand> {
        let value = self.value(operand)?;
        let number = self.as_number(&value, operand.span)?;
        let mut negated = |value: Value| self.ir.unary(Unary::Negate, value);
        Ok(match (value, number) {
            (value, _) if !has_minus => value,
            (Operand::Typeless(word), _) => Operand::Typeless(negated(word)),
            (_, Number::Simple(value)) => negated(value).into(),
            (_, Number::Complex(real, imaginary)) => {
                Operand::Number(Number::Complex(negated(real), negated(imaginary)))
            }
        })
    }

    /// 1 if the relation holds, else 0.
    pub(super) fn relation(&mut self, relation: Relation, [left, right]: &'u [Expr; 2], span: Span) -> Outcome<Value> {
        let (left, right) = (self.value(left)?, self.value(right)?);
        let are_integers = [&left, &right].map(|operand| self.mode_of(operand) == Mode::Integer);
        match (&left, &right, are_integers) {
            (&Operand::Number(first), &Operand::Number(second), _) => {
                self.numeric_relation(relation, first, second, span)
            }
            (Operand::Text(first), Operand::Text(second), _) => Ok(self.text_relation(relation, first, second)),
            (_, _, [true, true])
            | (Operand::Number(_), Operand::Text(_), [true, _])
            | (Operand::Text(_), Operand::Number(_), [_, true]) => {
                let (first, second) = (self.first_word(&left), self.first_word(&right));
                Ok(self.ir.compare(relation, first, second))
            }
            _ => self.cannot_combine(&left, &right, span),
        }
    }

    fn numeric_relation(&mut self, relation: Relation, left: Number, right: Number, span: Span) -> Outcome<Value> {
        let rank = self.rank_of(left).max(self.rank_of(right));
        let is_equality = matches!(relation, Relation::Equal | Relation::NotEqual);
        if rank == Rank::Complex && !is_equality {
            return fail(&codes::OPERAND_TYPE, span, "complex numbers are compared only with .EQ. and .NE.");
        }
        let is_in_if = matches!(self.current().kind, StatementKind::Executable(Executable::LogicalIf(..)));
        if is_equality
            && is_in_if
            && rank > Rank::Integer
            && !self.context.options.library
            && !self.evaluation.has_warned_of_equality
        {
            self.evaluation.has_warned_of_equality = true;
            self.warn(&codes::REAL_EQUALITY, span, "equality of floating-point numbers may not be meaningful");
        }
        let (left, right) = (self.converted(left, rank), self.converted(right, rank));
        let real = self.ir.compare(relation, left.real_part(), right.real_part());
        let (Number::Complex(_, first), Number::Complex(_, second)) = (left, right) else { return Ok(real) };
        let imaginary = self.ir.compare(relation, first, second);
        Ok(self.ir.binary(if relation == Relation::Equal { Binary::And } else { Binary::Or }, real, imaginary))
    }

    /// The bits of the operand's first word, unconverted, as an integer.
    pub(super) fn first_word(&mut self, operand: &Operand) -> Value {
        let value = match *operand {
            Operand::Number(number) => number.real_part(),
            Operand::Typeless(word) | Operand::Logical(word) => word,
            Operand::Text(ref text) => return self.first_word_of_text(text),
        };
        match self.ir.type_of(value) {
            Type::Float => self.ir.unary(Unary::Reinterpret, value),
            Type::Double => {
                let pair = self.ir.unary(Unary::Reinterpret, value);
                self.ir.unary(Unary::HighWord, pair)
            }
            _ => value,
        }
    }
}

fn wrapping(operator: Operator) -> Binary {
    match operator {
        Operator::Add => Binary::Add,
        Operator::Subtract => Binary::Subtract,
        Operator::Multiply => Binary::Multiply,
        Operator::Divide => Binary::Divide,
    }
}

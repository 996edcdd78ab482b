//! Exponentiation (section II, table 2-4).

use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::number::DecimalLiteral;
use ferrite_formats::source::Span;
use ferrite_ir::{Node, Type, Value, float_to_f64};

use super::Translator;
use super::operands::{Number, Operand, Rank};
use crate::codes;
use crate::syntax::{Expr, Operator};

/// The largest exponents that become multiplications. A larger power of an integer is likely to
/// overflow, which only the library reports.
const LARGEST_INLINE: i128 = 16;
const LARGEST_INLINE_FOR_INTEGERS: i128 = 3;

impl<'u> Translator<'u> {
    pub(super) fn power(&mut self, [base, exponent]: &'u [Expr; 2], span: Span) -> Outcome<Operand> {
        let (left, right) = (self.value(base)?, self.value(exponent)?);
        let (&Operand::Number(base), &Operand::Number(exponent)) = (&left, &right) else {
            return self.cannot_combine(&left, &right, span);
        };
        let (base_rank, exponent_rank) = (self.rank_of(base), self.rank_of(exponent));
        if exponent_rank == Rank::Complex && base_rank != Rank::Complex {
            return self.cannot_combine(&left, &right, span);
        }
        if let Some(inline) =
            self.ir.as_integer(exponent.real_part()).and_then(|exponent| self.inline_power(base, exponent))
        {
            return Ok(Operand::Number(inline));
        }
        let rank = base_rank.max(exponent_rank);
        if self.evaluation.must_fold {
            return self.constant_power(base, exponent, rank, span);
        }
        let (name, exponent) = match exponent_rank {
            Rank::Integer => ([".FXII.", ".FXRI.", ".FXDI.", ".FXCI."][rank as usize], exponent),
            _ => ([".FXRR.", ".FXDD.", ".FXCC."][rank as usize - 1], self.converted(exponent, rank)),
        };
        let base = self.converted(base, rank);
        Ok(Operand::Number(self.library_function(name, &[base, exponent], rank)))
    }

    /// None if the library is to do it, and to report what is wrong with it.
    fn inline_power(&mut self, base: Number, exponent: i128) -> Option<Number> {
        if let Some(base) = self.ir.as_integer(base.real_part()) {
            let power = match u32::try_from(exponent) {
                _ if base == 0 && exponent <= 0 => None,
                Ok(exponent) => base.checked_pow(exponent),
                Err(_) => (exponent < 0).then(|| if base.abs() == 1 { base.pow((exponent & 1) as u32) } else { 0 }),
            };
            let value = self.ir.integer(power?);
            return (self.ir.as_integer(value) == power).then_some(Number::Simple(value));
        }
        if self.evaluation.must_fold && exponent <= 0 {
            let (dividend, power) =
                if exponent == 0 { (base, 1) } else { (Number::Simple(self.ir.integer(1)), -exponent) };
            let divisor = self.multiplied_out(base, power);
            return Some(self.combine(Operator::Divide, dividend, divisor));
        }
        let largest = if self.rank_of(base) == Rank::Integer { LARGEST_INLINE_FOR_INTEGERS } else { LARGEST_INLINE };
        (exponent > 0 && (exponent <= largest || self.evaluation.must_fold))
            .then(|| self.multiplied_out(base, exponent))
    }

    /// By squaring, from the exponent's highest bit down.
    fn multiplied_out(&mut self, base: Number, exponent: i128) -> Number {
        let base = if exponent > 1 { self.shared_number(base) } else { base };
        (0..exponent.ilog2()).rev().fold(base, |power, bit| {
            let power = self.shared_number(power);
            let square = self.combine(Operator::Multiply, power, power);
            if exponent >> bit & 1 == 1 { self.combine(Operator::Multiply, square, base) } else { square }
        })
    }

    fn shared_number(&mut self, number: Number) -> Number {
        match number {
            Number::Simple(value) => Number::Simple(self.shared(value)),
            Number::Complex(real, imaginary) => Number::Complex(self.shared(real), self.shared(imaginary)),
        }
    }

    /// A real power in a PARAMETER statement, which the host works out to its own 16 digits.
    fn constant_power(&mut self, base: Number, exponent: Number, rank: Rank, span: Span) -> Outcome<Operand> {
        let [base, exponent] = [base, exponent].map(|number| self.host_number(number.real_part()));
        let power = base
            .zip(exponent)
            .filter(|_| matches!(rank, Rank::Real | Rank::Double))
            .map(|(base, exponent)| base.powf(exponent));
        match power.and_then(|power| format!("{power:E}").parse::<DecimalLiteral>().ok()) {
            Some(literal) => self.floating_literal(rank.cell(), &literal, span),
            None => fail(&codes::RANGE, span, "the compiler cannot work out this power"),
        }
    }

    fn host_number(&mut self, value: Value) -> Option<f64> {
        let double = self.ir.convert(Type::Double, value);
        if let Node::Constant(of, bits) = self.ir[double] {
            Some(float_to_f64(of, bits, self.context.target))
        } else {
            None
        }
    }
}

//! References to supplied functions: their arguments' types, and the code of those that are compiled in line.

use std::ops::RangeInclusive;

use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::spelling::counted;
use ferrite_ir::{Binary, Relation, Type, Unary, Value};

use super::Translator;
use super::operands::{Mode, Number, Operand, Rank};
use super::supplied::{Inline, Supplied, Typing};
use crate::codes;
use crate::syntax::{Expr, Mention, Operator};

/// From this magnitude on, a real number has no fraction on either machine, and still fits an integer.
const WHOLE_FROM: i128 = 1 << 30;

impl<'u> Translator<'u> {
    pub(super) fn check_argument_count(
        &self,
        Mention { name, span }: Mention,
        allowed: RangeInclusive<usize>,
        count: usize,
    ) -> Outcome {
        if allowed.contains(&count) {
            return Ok(());
        }
        let more = if allowed.start() == allowed.end() { "" } else { "at least " };
        fail(
            &codes::ARGUMENTS,
            span,
            format!("{} takes {more}{}, not {count}", self.spelling(name), counted(*allowed.start(), "argument")),
        )
    }

    pub(super) fn supplied_function(
        &mut self,
        mention: Mention,
        supplied: Supplied,
        arguments: &'u [Expr],
    ) -> Outcome<Operand> {
        use Inline::*;
        let (allowed, typing) = match supplied {
            Supplied::Library(family, typing) => (family.arguments..=family.arguments, typing),
            Supplied::Inline(Maximum | Minimum | And | Or | Xor, typing) => (2..=usize::MAX, typing),
            Supplied::Inline(Remainder | Sign | Difference, typing) => (2..=2, typing),
            Supplied::Inline(MakeComplex, _) if arguments.len() == 1 => {
                return self.number(&arguments[0]).map(|number| Operand::Number(self.converted(number, Rank::Complex)));
            }
            Supplied::Inline(MakeComplex, typing) => (2..=2, typing),
            Supplied::Inline(Field, typing) => (3..=3, typing),
            Supplied::Inline(_, typing) => (1..=1, typing),
        };
        self.check_argument_count(mention, allowed, arguments.len())?;
        self.symbols[mention.name].is_referenced = true;
        if let Supplied::Inline(inline, Typing::Typeless) = supplied {
            return self.typeless_function(mention, inline, arguments).map(Operand::Typeless);
        }
        let numbers: Vec<_> = arguments.iter().map(|argument| self.number(argument)).collect::<Outcome<_>>()?;
        let highest = numbers.iter().map(|&number| self.rank_of(number)).max().unwrap_or(Rank::Integer);
        let rank = match (typing, supplied) {
            (Typing::Specific(rank, _), _) => rank,
            (_, Supplied::Library(..)) => highest.max(Rank::Real),
            _ => highest,
        };
        let numbers: Vec<_> = numbers.into_iter().map(|number| self.converted(number, rank)).collect();
        let result = match supplied {
            Supplied::Inline(inline, _) => self.inline(inline, &numbers, rank),
            Supplied::Library(family, _) => {
                let name = [Some(family.real), Some(family.double), family.complex][rank as usize - 1];
                name.map(|name| self.library_function(name, &numbers, rank))
            }
        };
        Ok(Operand::Number(match (result, typing) {
            (Some(result), Typing::Specific(_, rank) | Typing::Giving(rank)) => self.converted(result, rank),
            (Some(result), _) => result,
            (None, _) => {
                return fail(
                    &codes::ARGUMENTS,
                    mention.span,
                    format!("{} takes no complex argument", self.spelling(mention.name)),
                );
            }
        }))
    }

    /// The arguments all have the type `rank`. None if the function has no such form.
    fn inline(&mut self, inline: Inline, numbers: &[Number], rank: Rank) -> Option<Number> {
        let (first, last) = (numbers[0].real_part(), numbers[numbers.len() - 1].real_part());
        Some(Number::Simple(match (inline, numbers[0]) {
            (Inline::Convert, number) => return Some(number),
            (Inline::Absolute, Number::Complex(..)) => return Some(self.library_function("CABS", numbers, Rank::Real)),
            (Inline::Conjugate, Number::Complex(real, imaginary)) => {
                return Some(Number::Complex(real, self.ir.unary(Unary::Negate, imaginary)));
            }
            (Inline::Imaginary, Number::Complex(_, imaginary)) => imaginary,
            (_, Number::Complex(..)) => return None,
            (Inline::MakeComplex, _) => return Some(Number::Complex(first, last)),
            (Inline::Remainder, _) if rank == Rank::Double => {
                return Some(self.library_function("DMOD", numbers, rank));
            }
            (Inline::Remainder, _) if rank == Rank::Real => self.real_remainder(first, last),
            (Inline::Remainder, _) => self.ir.binary(Binary::Remainder, first, last),
            (Inline::Truncate, _) => self.whole_part(first),
            (Inline::Absolute, _) => self.ir.unary(Unary::Absolute, first),
            (Inline::Sign, _) => {
                let (magnitude, is_negative) =
                    (self.ir.unary(Unary::Absolute, first), self.ir.compare_with(Relation::Less, last, 0));
                self.changed_if(is_negative, magnitude, |this, magnitude| this.ir.unary(Unary::Negate, magnitude))
            }
            (Inline::Difference, _) => {
                let [first, last] = [first, last].map(|value| self.shared(value));
                let (zero, is_greater) = (self.ir.zero(rank.cell()), self.ir.compare(Relation::Greater, first, last));
                self.changed_if(is_greater, zero, |this, _| {
                    this.combine(Operator::Subtract, Number::Simple(first), Number::Simple(last)).real_part()
                })
            }
            _ => {
                let operator = if inline == Inline::Maximum { Binary::Maximum } else { Binary::Minimum };
                numbers[1..].iter().fold(first, |extreme, number| self.ir.binary(operator, extreme, number.real_part()))
            }
        }))
    }

    /// The value, or what `change` makes of it if the condition holds.
    fn changed_if(&mut self, condition: Value, value: Value, change: impl FnOnce(&mut Self, Value) -> Value) -> Value {
        if let Some(truth) = self.ir.as_integer(condition) {
            return if truth == 0 { value } else { change(self, value) };
        }
        let of = self.ir.type_of(value);
        let (result, changing, done) = (self.ir.temporary(of), self.ir.block(), self.ir.block());
        self.ir.store(of, result, value);
        self.ir.branch(condition, changing, done);
        self.ir.start(changing);
        let stored = self.ir.load(of, result);
        let changed = change(self, stored);
        self.ir.store(of, result, changed);
        self.ir.start(done);
        stored
    }

    fn whole_part(&mut self, value: Value) -> Value {
        let (value, of) = (self.shared(value), self.ir.type_of(value));
        let magnitude = self.ir.unary(Unary::Absolute, value);
        let has_fraction = self.ir.compare_with(Relation::Less, magnitude, WHOLE_FROM);
        self.changed_if(has_fraction, value, |this, value| {
            let whole = this.ir.convert(Type::Integer, value);
            this.ir.convert(of, whole)
        })
    }

    /// `a - int(a/b)*b`, in double precision so that the product loses nothing.
    fn real_remainder(&mut self, dividend: Value, divisor: Value) -> Value {
        let [dividend, divisor] = [dividend, divisor].map(|value| {
            let value = self.shared(value);
            self.ir.convert(Type::Double, value)
        });
        let quotient = self.ir.binary(Binary::Divide, dividend, divisor);
        let whole = self.whole_part(quotient);
        let product = self.ir.binary(Binary::Multiply, whole, divisor);
        let remainder = self.ir.binary(Binary::Subtract, dividend, product);
        self.ir.convert(Type::Float, remainder)
    }

    fn typeless_function(&mut self, mention: Mention, inline: Inline, arguments: &'u [Expr]) -> Outcome<Value> {
        if inline == Inline::Field {
            let (shift, width) = self.field(mention, arguments)?;
            let word = self.word_argument(&arguments[2], true)?;
            return Ok(self.ir.extract(word, shift, width, false));
        }
        let first = self.word_argument(&arguments[0], inline == Inline::Bool)?;
        let operator = match inline {
            Inline::Complement => return Ok(self.ir.with_constant(Binary::Xor, first, -1)),
            Inline::And => Binary::And,
            Inline::Or => Binary::Or,
            _ => Binary::Xor,
        };
        arguments[1..].iter().try_fold(first, |result, argument| {
            self.word_argument(argument, false).map(|word| self.ir.binary(operator, result, word))
        })
    }

    fn word_argument(&mut self, argument: &'u Expr, takes_pairs: bool) -> Outcome<Value> {
        let operand = self.value(argument)?;
        let mode = self.mode_of(&operand);
        if mode == Mode::Logical || mode.is_word_pair() && !takes_pairs {
            return fail(
                &codes::ARGUMENTS,
                argument.span,
                format!("this typeless function takes no {} argument", mode.name()),
            );
        }
        Ok(self.first_word(&operand))
    }

    /// The bits to the right of the field that the first two arguments of FLD describe, and its width.
    fn field(&mut self, mention: Mention, arguments: &'u [Expr]) -> Outcome<(Value, Value)> {
        self.require_36_bits(mention.span, "FLD counts in a word of 36 bits")?;
        let (start, width) = (self.truncated(&arguments[0])?, self.truncated(&arguments[1])?);
        let bits = i128::from(Type::Integer.bits(self.context.target));
        let [known_start, known_width] = [start, width].map(|value| self.ir.as_integer(value).unwrap_or(0));
        if !(0..bits).contains(&known_start) || !(0..=bits - known_start).contains(&known_width) {
            return fail(
                &codes::RANGE,
                mention.span,
                format!("this field does not lie within the {bits} bits of a word"),
            );
        }
        let (width, bits) = (self.shared(width), self.ir.integer(bits));
        let end = self.ir.binary(Binary::Add, start, width);
        let shift = self.ir.binary(Binary::Subtract, bits, end);
        Ok((self.shared(shift), width))
    }

    /// `FLD(start, width, variable) = value`
    pub(super) fn assign_field(&mut self, mention: Mention, arguments: &'u [Expr], value: &'u Expr) -> Outcome {
        self.check_argument_count(mention, 3..=3, arguments.len())?;
        let (shift, width) = self.field(mention, arguments)?;
        let (place, operand) = (self.destination(&arguments[2])?.place, self.value(value)?);
        let (word, field) = (self.ir.load(Type::Integer, place), self.first_word(&operand));
        let changed = self.ir.insert(word, shift, width, field);
        self.ir.store(Type::Integer, place, changed);
        Ok(())
    }
}

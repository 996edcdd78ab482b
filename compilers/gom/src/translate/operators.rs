//! The operators, with the modes that appendix B allows them.

use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::source::Span;
use ferrite_ir::{Binary, BlockId, Place, Reach, Relation, Type, Unary, Value};

use super::Translator;
use super::operands::{At, Operand};
use crate::codes;
use crate::mode::Mode;
use crate::syntax::{Expr, Form, Link, Operator, Prefix};

/// Up to this power, a constant exponent becomes multiplications.
const HIGHEST_INLINE_POWER: i128 = 4;
/// A larger tree is worked out at once, so that no pass recurses far.
const LARGEST_TREE: u16 = 200;

impl Translator<'_> {
    pub(super) fn prefixed(&mut self, prefix: Prefix, expression: &Expr, span: Span) -> Outcome<Operand> {
        match prefix {
            Prefix::Size => {
                let size = expression.name().and_then(|record| self.record_size(record.name));
                let Some(size) = size else {
                    return fail(&codes::RECORD, span, ".SIZE. needs the name of a dynamic record");
                };
                return Ok(Operand::of(Mode::Integer, self.code.integer(size), span));
            }
            Prefix::ArgumentCount => {
                let (_, count) = self.function_named(expression.name(), expression.span)?;
                return Ok(Operand::of(Mode::Integer, self.code.load(Type::Integer, count), span));
            }
            _ => {}
        }
        let operand = self.operand(expression)?;
        let (value, mode) = (self.value(operand), operand.mode);
        let (widened, is_signed) = (mode.joined(Mode::Integer), mode.is_arithmetic() && mode != Mode::Long);
        let (mode, value) = match prefix {
            Prefix::DimensionVector => {
                return Ok(Operand::new(Mode::Integer, At::Place(self.dimension_vector(operand)?), span));
            }
            Prefix::Location => {
                let place = self.stored(operand);
                (Mode::Pointer, self.code.address_of(place))
            }
            Prefix::Plus if mode.is_arithmetic() => (mode, value),
            Prefix::Negate if is_signed => (widened, self.code.unary(Unary::Negate, value)),
            Prefix::Absolute if is_signed => (widened, self.code.unary(Unary::Absolute, value)),
            Prefix::Complement if mode.is_integer() => (widened, self.code.with_constant(Binary::Xor, value, -1)),
            Prefix::Not if mode == Mode::Boolean => (mode, self.code.compare_with(Relation::Equal, value, 0)),
            _ => return fail(&codes::MODE, span, format!("this operator does not take {mode}")),
        };
        Ok(Operand::of(mode, value, span))
    }

    pub(super) fn chain(&mut self, first: &Expr, links: &[Link]) -> Outcome<Operand> {
        let mut left = self.operand(first)?;
        for link in links {
            let (mode, value) = if link.operator == Operator::Argument {
                self.argument_address(left, &link.operand)?
            } else {
                left = self.held(left, link.operand.effects);
                let right = self.operand(&link.operand)?;
                match self.binary(link.operator, left, right)? {
                    Some(result) => result,
                    None => {
                        return fail(
                            &codes::MODE,
                            link.span,
                            format!("this operator does not take {} and {}", left.mode, right.mode),
                        );
                    }
                }
            };
            let value = if self.code.size(value) > LARGEST_TREE { self.code.keep(value) } else { value };
            left = Operand::of(mode, value, left.span.to(link.operand.span));
        }
        Ok(left)
    }

    /// `n.ARG.F`
    fn argument_address(&mut self, number: Operand, function: &Expr) -> Outcome<(Mode, Value)> {
        let (list, _) = self.function_named(function.name(), function.span)?;
        let (number, list) = (self.converted(number, Mode::Integer)?, self.code.load(Type::Address, list));
        let word = self.code.indexed(Place::at(list, Reach::Anything).plus(-4), number, 4);
        Ok((Mode::Pointer, self.code.load(Type::Address, word)))
    }

    /// `None` if the operator does not take these modes.
    pub(super) fn binary(
        &mut self,
        operator: Operator,
        left: Operand,
        right: Operand,
    ) -> Outcome<Option<(Mode, Value)>> {
        use Operator::*;
        let modes = [left.mode, right.mode];
        let both = |test: fn(Mode) -> bool| modes.into_iter().all(test);
        let joined = left.mode.joined(right.mode);
        let has_product = both(Mode::is_arithmetic) && (joined == Mode::LongFloating || !modes.contains(&Mode::Long));
        let (operation, mode) = match operator {
            Compare(relation) => {
                return Ok(self.comparison(relation, left, right)?.map(|value| (Mode::Boolean, value)));
            }
            Add | Subtract if modes.contains(&Mode::Pointer) => return Ok(self.pointer_sum(operator, left, right)),
            Power if has_product => return self.power(left, right).map(Some),
            Add if both(Mode::is_arithmetic) => (Binary::Add, joined),
            Subtract if both(Mode::is_arithmetic) => (Binary::Subtract, joined),
            Multiply if has_product => (Binary::Multiply, joined),
            Divide if has_product => (Binary::Divide, joined),
            Remainder if has_product => (Binary::Remainder, Mode::Integer),
            BitAnd if both(Mode::is_integer) => (Binary::And, joined),
            BitOr if both(Mode::is_integer) => (Binary::Or, joined),
            BitXor if both(Mode::is_integer) => (Binary::Xor, joined),
            And | Or | ExclusiveOr | Equivalent if modes == [Mode::Boolean; 2] => {
                let [left, right] = [left, right].map(|operand| self.value(operand));
                let operation = match operator {
                    And => Binary::And,
                    Or => Binary::Or,
                    ExclusiveOr => Binary::Xor,
                    _ => return Ok(Some((Mode::Boolean, self.code.compare(Relation::Equal, left, right)))),
                };
                return Ok(Some((Mode::Boolean, self.code.binary(operation, left, right))));
            }
            _ if left.mode.is_integer() && right.mode.is_word() => return Ok(self.by_word(operator, left, right)),
            _ => return Ok(None),
        };
        let (left, right) = (self.converted(left, mode)?, self.converted(right, mode)?);
        Ok(Some((mode, self.code.binary(operation, left, right))))
    }

    /// The operators whose right operand stays one word, whatever the left one is.
    fn by_word(&mut self, operator: Operator, left: Operand, right: Operand) -> Option<(Mode, Value)> {
        let (mode, first, second) = (left.mode.joined(Mode::Integer), self.value(left), self.value(right));
        let code = &mut self.code;
        let count =
            if code.as_integer(second).is_some() { code.with_constant(Binary::And, second, 63) } else { second };
        Some(match (operator, mode) {
            (Operator::ShiftLeft, _) => (mode, code.binary(Binary::ShiftLeft, first, count)),
            (Operator::ShiftRight, _) => (mode, code.binary(Binary::ShiftRightLogical, first, count)),
            (Operator::Divide, Mode::Long) => (Mode::Integer, code.binary(Binary::DivideWide, first, second)),
            (Operator::MultiplyLong, Mode::Integer) => (Mode::Long, code.binary(Binary::MultiplyWide, first, second)),
            (Operator::Bit, Mode::Integer) => {
                let at_left = code.binary(Binary::ShiftLeft, first, count);
                (Mode::Boolean, code.compare_with(Relation::Less, at_left, 0))
            }
            _ => return None,
        })
    }

    fn pointer_sum(&mut self, operator: Operator, left: Operand, right: Operand) -> Option<(Mode, Value)> {
        let (first, second) = (self.value(left), self.value(right));
        let code = &mut self.code;
        match (operator, left.mode, right.mode) {
            (Operator::Subtract, Mode::Pointer, Mode::Pointer) => {
                let [first, second] = [first, second].map(|pointer| code.convert(Type::Integer, pointer));
                Some((Mode::Integer, code.binary(Binary::Subtract, first, second)))
            }
            (Operator::Subtract, _, mode) if mode.is_word() => {
                Some((Mode::Pointer, code.binary(Binary::Subtract, first, second)))
            }
            (Operator::Add, _, mode) if mode.is_word() => {
                Some((Mode::Pointer, code.binary(Binary::Add, first, second)))
            }
            (Operator::Add, mode, _) if mode.is_word() => {
                Some((Mode::Pointer, code.binary(Binary::Add, second, first)))
            }
            _ => None,
        }
    }

    fn comparison(&mut self, relation: Relation, left: Operand, right: Operand) -> Outcome<Option<Value>> {
        let is_equality = matches!(relation, Relation::Equal | Relation::NotEqual);
        let mode = match (left.mode, right.mode) {
            (first, second) if first.is_text() && second.is_text() && (left.is_string() || right.is_string()) => {
                return Ok(Some(self.compare_text(relation, left, right)));
            }
            (first, second) if first.is_arithmetic() && second.is_arithmetic() => first.joined(second),
            (Mode::Character, Mode::Character) | (Mode::Pointer, Mode::Pointer) => left.mode,
            (Mode::Function, Mode::Function) | (Mode::Label, Mode::Label) if is_equality => left.mode,
            _ => return Ok(None),
        };
        let (left, right) = (self.converted(left, mode)?, self.converted(right, mode)?);
        Ok(Some(self.code.compare(relation, left, right)))
    }

    fn power(&mut self, base: Operand, exponent: Operand) -> Outcome<(Mode, Value)> {
        let mode = base.mode.joined(exponent.mode);
        let (first, second) = (
            self.converted(base, mode)?,
            self.converted(exponent, if exponent.mode.is_word() { Mode::Integer } else { mode })?,
        );
        if let Some(count @ 1..=HIGHEST_INLINE_POWER) = self.code.as_integer(second) {
            let first = self.code.keep(first);
            return Ok((mode, (1..count).fold(first, |product, _| self.code.binary(Binary::Multiply, product, first))));
        }
        let routine = match (mode, exponent.mode.is_word()) {
            (Mode::Integer, _) => "$POWII",
            (Mode::Floating, true) => "#FXRI#",
            (Mode::Floating, false) => "#FXRR#",
            (_, true) => "#FXDI#",
            (_, false) => "#FXDD#",
        };
        let arguments = vec![self.code.argument(first), self.code.argument(second)];
        let call = self.library_call(routine, arguments);
        Ok((mode, self.code.call_for(mode.value_type(), call)))
    }

    /// `word .SETBIT. n` and `word .RESETBIT. n`. Bit 0 is the leftmost.
    pub(super) fn set_bit(&mut self, word: &Expr, bit: &Expr, is_on: bool) -> Outcome {
        let word = self.target(word)?;
        let word = self.pinned(word, bit.effects);
        let bit = self.operand(bit)?;
        let leftmost = Operand::of(Mode::Integer, self.code.integer(i32::MIN), bit.span);
        let (Some((_, mask)), Mode::Integer) = (self.binary(Operator::ShiftRight, leftmost, bit)?, word.mode) else {
            return fail(
                &codes::MODE,
                word.span,
                format!("this operator does not take {} and {}", word.mode, bit.mode),
            );
        };
        let (old, others) = (self.value(word), self.code.with_constant(Binary::Xor, mask, -1));
        let new =
            if is_on { self.code.binary(Binary::Or, old, mask) } else { self.code.binary(Binary::And, old, others) };
        self.assign(word, Operand::of(Mode::Integer, new, word.span))
    }

    /// Branches on a Boolean expression. An operand without effects is skipped once the outcome is known.
    pub(super) fn condition(&mut self, expression: &Expr, then: BlockId, otherwise: BlockId) -> Outcome {
        match &expression.form {
            Form::Parenthesised(inner) => return self.condition(inner, then, otherwise),
            Form::Prefix(Prefix::Not, inner) => return self.condition(inner, otherwise, then),
            Form::Chain(first, links) if expression.effects < self.disturbing => {
                let start = links
                    .iter()
                    .rposition(|link| !matches!(link.operator, Operator::And | Operator::Or))
                    .map_or(0, |at| at + 1);
                if start < links.len() {
                    return self.junction(first, links.split_at(start), then, otherwise);
                }
            }
            _ => {}
        }
        let truth = self.value_as(expression, Mode::Boolean)?;
        self.code.branch(truth, then, otherwise);
        Ok(())
    }

    /// By precedence, the `.AND.`s of a chain come before its `.OR.`s.
    fn junction(
        &mut self,
        first: &Expr,
        (head, links): (&[Link], &[Link]),
        then: BlockId,
        otherwise: BlockId,
    ) -> Outcome {
        let starts: Vec<_> = links.iter().map(|_| self.code.block()).collect();
        let failure = links.iter().position(|link| link.operator == Operator::Or).map_or(otherwise, |at| starts[at]);
        let exits = |next: usize| match links.get(next).map(|link| link.operator) {
            Some(Operator::And) => (starts[next], failure),
            Some(_) => (then, starts[next]),
            None => (then, otherwise),
        };
        let (yes, no) = exits(0);
        if head.is_empty() {
            self.condition(first, yes, no)?;
        } else {
            let truth = self.chain(first, head)?;
            let truth = self.converted(truth, Mode::Boolean)?;
            self.code.branch(truth, yes, no);
        }
        for (index, link) in links.iter().enumerate() {
            let (yes, no) = exits(index + 1);
            self.code.start(starts[index]);
            self.condition(&link.operand, yes, no)?;
        }
        Ok(())
    }
}

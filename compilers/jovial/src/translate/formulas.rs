//! Numeric and Boolean formulas (sections II and III). Operands are taken from left to right.

use ferrite_formats::compool::{Description, LARGEST_FRACTION};
use ferrite_formats::h6000::Word;
use ferrite_formats::source::Span;
use ferrite_ir::{Binary, BlockId, Relation, Type, Unary, Value};

use super::Translator;
use super::convert::Operand;
use super::numbers::{Number, Range};
use super::texts::{Bits, Text};
use crate::codes::{BAD_STATUS_RELATIONSHIP, NOT_IMPLEMENTED, NUMERIC_REQUIRED, PRECLUDED, PRODUCT_OVERFLOW};
use crate::report::{Outcome, fail};
use crate::symbols::{Meaning, Space, Use};
use crate::syntax::{Call, Constant, Form, Formula, Modifier, Operator};

const ADDRESS_BITS: u32 = 18;
/// Up to this constant exponent, a power is a row of products.
const LARGEST_MULTIPLIED: i128 = 72;

/// How many fraction bits the item has that a formula is assigned to.
#[derive(Clone, Copy)]
pub struct Goal(pub i32);

impl Goal {
    pub const NONE: Goal = Goal(0);

    pub fn of(description: Option<&Description>) -> Goal {
        Goal(description.map_or(0, |description| description.fraction + i32::from(description.is_rounded)))
    }
}

impl Translator<'_> {
    pub(super) fn operand(&mut self, formula: &Formula, goal: Goal) -> Outcome<Operand> {
        match &formula.form {
            Form::Constant(constant) => Ok(self.constant(constant)),
            Form::Arithmetic(first, rest) => self.arithmetic(first, rest, goal),
            Form::Comparison(left, rest) if let [(relation, right)] = &rest[..] => {
                let (left_operand, right_operand) = self.pair_of(left, right)?;
                self.compare(*relation, left_operand, right_operand, formula.span).map(Operand::Truth)
            }
            Form::Comparison(..) | Form::All(_) | Form::Any(_) => self.truth_by_branches(formula),
            Form::Modified(modifier, operand) => self.modified(formula, *modifier, operand, goal),
            Form::Call(call) if !self.takes_subscripts(&call.name) => self.function_value(call),
            Form::Code(name) => fail(&PRECLUDED, name.span, "a name with a period can only be an argument"),
            _ => self.named_value(formula),
        }
    }

    /// As a subscript or count: one word, without the fraction.
    pub(super) fn integer(&mut self, formula: &Formula) -> Outcome<Value> {
        let operand = self.operand(formula, Goal::NONE)?;
        let number = self.number(operand, formula.span)?.aligned(0);
        Ok(self.word(&number))
    }

    /// Ends the block with a branch. AND and OR work out no more than they must.
    pub(super) fn branch(&mut self, formula: &Formula, then: BlockId, otherwise: BlockId) -> Outcome {
        match &formula.form {
            Form::Modified(Modifier::Not, operand) => return self.branch(operand, otherwise, then),
            Form::All(operands) | Form::Any(operands) => {
                let is_all = matches!(formula.form, Form::All(_));
                for operand in operands {
                    let next = self.ir.block();
                    let (if_true, if_false) = if is_all { (next, otherwise) } else { (then, next) };
                    self.branch(operand, if_true, if_false)?;
                    self.ir.start(next);
                }
                self.ir.jump(if is_all { then } else { otherwise });
            }
            Form::Comparison(first, rest) if rest.len() > 1 => {
                let mut left = self.operand(first, Goal::NONE).map(|operand| self.keep_operand(operand))?;
                for (relation, formula) in rest {
                    let right = self.operand(formula, Goal::NONE).map(|operand| self.keep_operand(operand))?;
                    let left = std::mem::replace(&mut left, right.clone());
                    let fails = self.compare(relation.negated(), left, right, formula.span)?;
                    self.ir.branch_if(fails, otherwise);
                }
                self.ir.jump(then);
            }
            _ => {
                let operand = self.operand(formula, Goal::NONE)?;
                let condition = self.truth(operand, formula.span)?;
                self.ir.branch(condition, then, otherwise);
            }
        }
        Ok(())
    }

    pub(super) fn compare(&mut self, relation: Relation, left: Operand, right: Operand, span: Span) -> Outcome<Value> {
        use Operand::{Floating, Octal, Status, StatusName};
        Ok(match (left, right) {
            (Status(number, statuses), StatusName(name)) if let Some(value) = statuses.get_index_of(&name) => {
                self.compare_numbers(relation, number, Number::constant(value as i128))
            }
            (_, StatusName(name)) => {
                return fail(&BAD_STATUS_RELATIONSHIP, span, format!("V({name}) is no value of the other side"));
            }
            (left @ (StatusName(_) | Octal(..)), right) if !matches!(right, Octal(..)) => {
                return self.compare(relation.swapped(), right, left, span);
            }
            (Operand::Text(left), right @ (Operand::Text(_) | Octal(..))) => {
                let right = self.text(right, left.kind, span)?;
                self.compare_texts(relation, left, right)
            }
            (left, right) if matches!(left, Floating(_)) || matches!(right, Floating(_)) => {
                let (left, right) = (self.float(left, span)?, self.float(right, span)?);
                self.ir.compare(relation, left, right)
            }
            (left, right)
                if [&left, &right]
                    .iter()
                    .any(|side| matches!(side, Operand::Text(text) if text.most() >= 2 * Word::BITS)) =>
            {
                let (left, right) = (self.text(left, None, span)?, self.text(right, None, span)?);
                self.compare_texts(relation, left, right)
            }
            // Twelve digits beside a one-word number are its bits, the sign among them.
            (Operand::Number(left), Octal(bits, ..=12)) if left.fits_word() => {
                self.compare_numbers(relation, left, Number::constant(Word::new(bits as u64).signed().into()))
            }
            (left, right) => {
                let (left, right) = (self.number(left, span)?, self.number(right, span)?);
                self.compare_numbers(relation, left, right)
            }
        })
    }

    pub(super) fn pair_of(&mut self, left: &Formula, right: &Formula) -> Outcome<(Operand, Operand)> {
        let first = self.operand(left, Goal::NONE)?;
        let first = if right.has_call { self.keep_operand(first) } else { first };
        Ok((first, self.operand(right, Goal::NONE)?))
    }

    fn constant(&mut self, constant: &Constant) -> Operand {
        match *constant {
            Constant::Integer(value) => Operand::Number(Number::constant(value)),
            Constant::Fixed { scaled, fraction } => Operand::Number(Number::constant(scaled).fixed(fraction)),
            Constant::Floating(word) => Operand::Floating(self.ir.constant(Type::Float, word.bits().into())),
            Constant::Octal { value, digits } => Operand::Octal(value, digits),
            Constant::Literal(kind, ref codes) => {
                Operand::Text(Text { bits: Bits::Codes(codes.clone()), kind: Some(kind) })
            }
            Constant::Status(ref name) => Operand::StatusName(name.clone()),
            Constant::Boolean(value) => Operand::Truth(self.ir.integer(value)),
        }
    }

    /// A variable, a file's status, or a function without arguments.
    fn named_value(&mut self, formula: &Formula) -> Outcome<Operand> {
        if let Some(name) = formula.bare_name()
            && let Some(id) = self.lookup(&name.name, Space::Data)
        {
            match self.symbols[id].meaning {
                Meaning::File(_) | Meaning::FileParameter(..) => return self.file_status(formula),
                Meaning::Procedure(..) => {
                    return self.function_value(&Call { name: name.clone(), arguments: Vec::new(), inputs: 0 });
                }
                _ => {}
            }
        }
        self.variable(formula, Use::Read).map(|variable| self.load(&variable))
    }

    fn truth_by_branches(&mut self, formula: &Formula) -> Outcome<Operand> {
        let (result, blocks, done) =
            (self.ir.temporary(Type::Integer), [self.ir.block(), self.ir.block()], self.ir.block());
        self.branch(formula, blocks[0], blocks[1])?;
        for (block, value) in blocks.into_iter().zip([1, 0]) {
            self.ir.start(block);
            let value = self.ir.integer(value);
            self.ir.store(Type::Integer, result, value);
            self.ir.jump(done);
        }
        self.ir.start(done);
        Ok(Operand::Truth(self.ir.load(Type::Integer, result)))
    }

    fn modified(&mut self, whole: &Formula, modifier: Modifier, inner: &Formula, goal: Goal) -> Outcome<Operand> {
        let number = match modifier {
            Modifier::Not => {
                let truth = self.operand(inner, Goal::NONE).and_then(|operand| self.truth(operand, inner.span))?;
                return Ok(Operand::Truth(self.ir.with_constant(Binary::Xor, truth, 1)));
            }
            Modifier::Negate | Modifier::Abs => match (self.operand(inner, goal)?, modifier) {
                (Operand::Floating(value), _) => {
                    let operator = if modifier == Modifier::Abs { Unary::Absolute } else { Unary::Negate };
                    return Ok(Operand::Floating(self.ir.unary(operator, value)));
                }
                (operand, Modifier::Negate) => self.number(operand, inner.span)?.negated(),
                (Operand::Number(number), _) => self.absolute(number),
                (Operand::Octal(value, _), _) => Number::constant(value),
                (other, _) => return fail(&NUMERIC_REQUIRED, inner.span, format!("this is {}", other.describe())),
            },
            Modifier::Nwdsen => Number::constant(self.named_table(inner, Use::Read)?.table().entry_words.into()),
            Modifier::Nent => match self.named_table(inner, Use::Read)? {
                located if located.table().is_rigid && !located.is_parameter => {
                    Number::constant(located.table().entries.into())
                }
                located => Number::described(self.ir.load(Type::Integer, located.place), &Description::WORD),
            },
            Modifier::Loc => {
                let address = self.location(inner)?;
                Number::within(self.ir.convert(Type::Integer, address), Range::unsigned(ADDRESS_BITS))
            }
            _ => return self.named_value(whole),
        };
        Ok(Operand::Number(self.shallow(number)))
    }

    /// The address of data or code. That of a table item without a subscript is its first entry's.
    fn location(&mut self, formula: &Formula) -> Outcome<Value> {
        let name = if let Form::Code(name) = &formula.form { Some(name) } else { formula.bare_name() };
        let Some(name) = name else {
            return self.variable(formula, Use::Read).map(|variable| self.address_of_variable(&variable));
        };
        if self.names_code(formula) {
            return self.code_address(name);
        }
        let id = self.resolve_data(name, Use::Read)?;
        match self.symbols[id].meaning.clone() {
            Meaning::Data(shape, home) => {
                let place = self.place_of(id, &shape, home);
                Ok(self.ir.address_of(place))
            }
            Meaning::TableItem(table, position) => {
                let is_string = self.table_of(table).is_some_and(|table| table.items[position].beads.is_some());
                let zeros = vec![self.ir.integer(0); 1 + usize::from(is_string)];
                self.element(id, name, zeros).map(|variable| self.address_of_variable(&variable))
            }
            _ => self.misused(name, id, "data"),
        }
    }

    fn address_of_variable(&mut self, variable: &super::variables::Variable) -> Value {
        self.ir.address_of(variable.field.place)
    }

    fn arithmetic(&mut self, first: &Formula, rest: &[(Operator, Formula)], goal: Goal) -> Outcome<Operand> {
        let mut left = self.operand(first, goal)?;
        for (operator, formula) in rest {
            if formula.has_call {
                left = self.keep_operand(left);
            }
            let right = self.operand(formula, goal)?;
            left = self.operate(*operator, left, right, goal, formula.span)?;
        }
        Ok(left)
    }

    fn operate(
        &mut self,
        operator: Operator,
        left: Operand,
        right: Operand,
        goal: Goal,
        span: Span,
    ) -> Outcome<Operand> {
        let binary = match operator {
            Operator::Add => Binary::Add,
            Operator::Subtract => Binary::Subtract,
            Operator::Multiply => Binary::Multiply,
            Operator::Divide => Binary::Divide,
            Operator::Power => return self.power(left, right, goal, span),
        };
        if matches!(left, Operand::Floating(_)) || matches!(right, Operand::Floating(_)) {
            let (left, right) = (self.float(left, span)?, self.float(right, span)?);
            return Ok(Operand::Floating(self.ir.binary(binary, left, right)));
        }
        let (left, right) = (self.number(left, span)?, self.number(right, span)?);
        let is_constant = left.as_constant().and(right.as_constant()).is_some();
        let result = match operator {
            Operator::Multiply => left.times(right, goal.0),
            Operator::Divide => self.quotient(left, right, goal.0),
            _ => left.sum(binary, right),
        };
        if is_constant && result.overflows() {
            self.warn(&PRODUCT_OVERFLOW, span, "the constants give more than 72 bits");
        }
        // Only a value too small for any item has more.
        let result = if result.fraction > LARGEST_FRACTION { result.aligned(LARGEST_FRACTION) } else { result };
        if result.fraction < -LARGEST_FRACTION {
            return fail(&NOT_IMPLEMENTED, span, format!("the result has {} fraction bits", result.fraction));
        }
        Ok(Operand::Number(self.shallow(result)))
    }

    fn power(&mut self, base: Operand, exponent: Operand, goal: Goal, span: Span) -> Outcome<Operand> {
        if exponent.has_fraction() {
            let operands = [self.float(base, span)?, self.float(exponent, span)?];
            return Ok(Operand::Floating(self.library_function(".FXRR.", Type::Float, &operands)));
        }
        let exponent = self.number(exponent, span)?.aligned(0);
        match exponent.as_constant() {
            Some(count @ 1..=LARGEST_MULTIPLIED) => {
                let base = self.keep_operand(base);
                let mut power = base.clone();
                for bit in (0..count.ilog2()).rev() {
                    power = self.keep_operand(power);
                    power = self.operate(Operator::Multiply, power.clone(), power, goal, span)?;
                    if count >> bit & 1 == 1 {
                        power = self.operate(Operator::Multiply, power, base.clone(), goal, span)?;
                    }
                }
                Ok(power)
            }
            _ if base.has_fraction() => {
                let operands = [self.float(base, span)?, self.word(&exponent)];
                Ok(Operand::Floating(self.library_function(".FXRI.", Type::Float, &operands)))
            }
            _ => self.number(base, span).map(|base| Operand::Number(self.integer_power(&base.aligned(0), &exponent))),
        }
    }
}

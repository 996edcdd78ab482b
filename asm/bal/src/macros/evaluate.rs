//! Evaluates conditional-assembly expressions and fills in templates.

use ferrite_asm_core::budget::{BYTES_PER_COST, Budget};
use ferrite_asm_core::expression::Operator;
use ferrite_asm_core::{Fault, Outcome, codes as core_codes};
use ferrite_formats::ebcdic;
use ferrite_formats::source::text_of;

use super::arguments::{self, Arguments};
use super::body::Body;
use super::expression::{
    Attribute, Connective, Number, Piece, Reference, Subject, Substring, Template, Text, TextPart,
};
use super::variables::{SetSymbol, Storage, System, Variable};
use crate::assembler::{Assembler, Attributes};
use crate::operation::SetType;
use crate::{codes, lexical};

/// The longest character value, and the most that the operands of one statement may grow to.
const MAX_TEXT_LENGTH: usize = 1 << 16;

/// The variable symbols of one expansion, or of open code.
#[derive(Default)]
pub struct Locals {
    pub storage: Vec<Storage>,
    pub arguments: Arguments,
    /// `&SYSNDX`
    pub index: Vec<u8>,
    /// `&SYSECT`
    pub section: Vec<u8>,
}

/// The system variable symbols that never change.
pub struct Constants {
    pub parameter: Vec<u8>,
    pub date: Vec<u8>,
    pub time: Vec<u8>,
}

pub struct Evaluator<'a> {
    pub body: &'a Body,
    pub locals: &'a Locals,
    pub globals: &'a [Storage],
    pub constants: &'a Constants,
    pub assembler: &'a mut Assembler,
    pub budget: &'a mut Budget,
    /// Working space, used as a stack.
    pub scratch: &'a mut Vec<u8>,
}

enum Datum<'a> {
    Number(i32),
    Text(&'a [u8]),
}

impl<'a> Evaluator<'a> {
    pub fn number(&mut self, number: &Number) -> Outcome<i32> {
        match number {
            Number::Constant(value) => Ok(*value),
            Number::Variable(reference) => match self.fetch(reference)? {
                Datum::Number(value) => Ok(value),
                Datum::Text(text) => self.term(text),
            },
            Number::Symbol(name) => self.term(name),
            Number::Attribute(attribute, subject) => self.attribute(*attribute, subject),
            Number::Arithmetic(first, rest) => rest
                .iter()
                .try_fold(self.number(first)?, |left, (operator, right)| apply(*operator, left, self.number(right)?)),
            Number::Logical(connective, operands) => self.connect(*connective, operands).map(i32::from),
            Number::Not(operand) => Ok((self.number(operand)? == 0).into()),
            Number::CompareNumbers(holds, pair) => {
                Ok(holds(self.number(&pair[0])?.cmp(&self.number(&pair[1])?)).into())
            }
            Number::CompareTexts(holds, pair) => self.compare(&pair[0], &pair[1]).map(|order| holds(order).into()),
        }
    }

    /// A statement that searches or builds long text takes longer than others.
    #[inline]
    fn pay_for(&mut self, bytes: usize) -> Outcome<()> {
        if bytes < BYTES_PER_COST { Ok(()) } else { self.budget.spend((bytes / BYTES_PER_COST) as i64) }
    }

    /// Appends the value of a character expression to the scratch space.
    pub fn text(&mut self, Text(parts): &Text) -> Outcome<()> {
        for part in parts {
            match part {
                TextPart::String { copies, template, substring } => {
                    let start = self.scratch.len();
                    self.fill(template)?;
                    if let Some(substring) = substring {
                        self.cut(start, substring)?;
                    }
                    if let Some(copies) = copies {
                        self.repeat(start, copies)?;
                    }
                    self.pay_for(self.scratch.len() - start)?;
                }
                TextPart::Type(subject) => {
                    let letter = self.type_letter(subject)?;
                    self.scratch.push(letter);
                }
            }
        }
        Ok(())
    }

    /// Appends a template, with its variables substituted, to the scratch space.
    #[inline]
    pub fn fill(&mut self, Template(pieces): &Template) -> Outcome<()> {
        for piece in pieces {
            let datum = match piece {
                Piece::Text(text) => Datum::Text(text),
                Piece::Variable(reference) => self.fetch(reference)?,
            };
            match datum {
                Datum::Text(text) => self.scratch.extend_from_slice(text),
                // The sign is dropped, by the language's rule.
                Datum::Number(number) => push_decimal(self.scratch, number.unsigned_abs(), 1),
            }
            check_length(self.scratch.len())?;
        }
        Ok(())
    }

    fn connect(&mut self, connective: Connective, operands: &[Number]) -> Outcome<bool> {
        let mut result = connective == Connective::And;
        for operand in operands {
            match (connective, self.number(operand)? != 0) {
                (Connective::And, false) => return Ok(false),
                (Connective::Or, true) => return Ok(true),
                (Connective::Xor, truth) => result ^= truth,
                _ => {}
            }
        }
        Ok(result)
    }

    /// Of two strings the shorter is the lesser; those of one length go by EBCDIC.
    fn compare(&mut self, left: &Text, right: &Text) -> Outcome<std::cmp::Ordering> {
        let start = self.scratch.len();
        self.text(left)?;
        let middle = self.scratch.len();
        self.text(right)?;
        let (left, right) = self.scratch[start..].split_at(middle - start);
        let code = |&character: &u8| ebcdic::from_latin1(character);
        let order = left.len().cmp(&right.len()).then_with(|| left.iter().map(code).cmp(right.iter().map(code)));
        self.scratch.truncate(start);
        Ok(order)
    }

    fn cut(&mut self, start: usize, substring: &Substring) -> Outcome<()> {
        let first = self.number(&substring.start)?;
        let length = substring.length.as_ref().map_or(Ok(i32::MAX), |length| self.number(length))?;
        if first < 1 || length < 0 {
            return Err(Fault::error(
                &codes::CONDITIONAL,
                format!("a substring cannot start at {first} and have the length {length}"),
            ));
        }
        let kept = self.scratch.len().min(start + first as usize - 1);
        self.scratch.drain(start..kept);
        self.scratch.truncate(start + length as usize);
        Ok(())
    }

    fn repeat(&mut self, start: usize, copies: &Number) -> Outcome<()> {
        let copies = usize::try_from(self.number(copies)?);
        let copies =
            copies.map_err(|_| Fault::error(&codes::CONDITIONAL, "a duplication factor cannot be negative"))?;
        let once = self.scratch.split_off(start);
        check_length(once.len().saturating_mul(copies))?;
        self.scratch.extend(once.iter().cycle().take(once.len() * copies));
        check_length(self.scratch.len())
    }

    #[inline]
    fn storage(&self, symbol: SetSymbol) -> &'a Storage {
        &(if symbol.is_global { self.globals } else { &self.locals.storage })[symbol.slot as usize]
    }

    fn fetch(&mut self, Reference { variable, subscripts }: &Reference) -> Outcome<Datum<'a>> {
        let (arguments, mut subscripts) = (&self.locals.arguments, subscripts.iter());
        let mut text: &[u8] = match *variable {
            Variable::Set(symbol) => {
                let subscript = subscripts.next().map(|subscript| self.number(subscript)).transpose()?;
                let cell = self.storage(symbol).get(subscript)?;
                let is_text = symbol.shape.set_type == SetType::Character;
                return Ok(if is_text { Datum::Text(&cell.text) } else { Datum::Number(cell.number) });
            }
            Variable::Positional(position) => arguments.positional(position as usize),
            Variable::Keyword(index) => {
                arguments.keyword(index as usize).unwrap_or(&self.body.keywords[index as usize].1)
            }
            Variable::System(System::List) => {
                arguments.positional(subscripts.next().map_or(Ok(0), |subscript| self.position(subscript, 0))?)
            }
            Variable::System(System::Index) => &self.locals.index,
            Variable::System(System::Section) => &self.locals.section,
            Variable::System(System::Parameter) => &self.constants.parameter,
            Variable::System(System::Date) => &self.constants.date,
            Variable::System(System::Time) => &self.constants.time,
        };
        for subscript in subscripts {
            self.pay_for(text.len())?;
            text = arguments::element(text, self.position(subscript, 1)? - 1);
        }
        Ok(Datum::Text(text))
    }

    fn position(&mut self, subscript: &Number, least: usize) -> Outcome<usize> {
        let position = self.number(subscript)?;
        let valid = usize::try_from(position).ok().filter(|&position| position >= least);
        valid.ok_or_else(|| Fault::error(&codes::CONDITIONAL, format!("the subscript {position} is less than {least}")))
    }

    /// Text as a number: a self-defining term, an absolute symbol, or nothing for 0.
    fn term(&mut self, text: &[u8]) -> Outcome<i32> {
        let value = lexical::whole_self_defining(text)
            .or(text.is_empty().then_some(0))
            .or_else(|| self.assembler.absolute_symbol(text));
        value.ok_or_else(|| {
            Fault::error(&codes::CONDITIONAL, format!("`{}` is used as a number, but is none", text_of(text)))
        })
    }

    fn attribute(&mut self, attribute: Attribute, subject: &Subject) -> Outcome<i32> {
        if let (Attribute::Number, Subject::Variable(Reference { variable, subscripts })) = (attribute, subject) {
            match *variable {
                Variable::Set(symbol) if subscripts.is_empty() => return Ok(self.storage(symbol).highest_subscript()),
                Variable::System(System::List) if subscripts.is_empty() => {
                    return Ok(self.locals.arguments.positional.len() as i32 - 1);
                }
                _ => {}
            }
        }
        let digits;
        let text = match self.subject(subject)? {
            Datum::Text(text) => text,
            Datum::Number(number) => {
                digits = number.unsigned_abs().to_string();
                digits.as_bytes()
            }
        };
        Ok(match attribute {
            Attribute::Count => text.len() as i32,
            Attribute::Number => self.pay_for(text.len()).map(|()| arguments::element_count(text) as i32)?,
            Attribute::Defined => self.assembler.is_defined(text).into(),
            Attribute::Length => self.attributes(text)?.length as i32,
            Attribute::Scale => self.attributes(text)?.scale.into(),
            Attribute::Integer => self.attributes(text)?.integer(),
        })
    }

    fn subject<'s>(&mut self, subject: &'s Subject) -> Outcome<Datum<'s>>
    where
        'a: 's,
    {
        match subject {
            Subject::Variable(reference) => self.fetch(reference),
            Subject::Symbol(name) => Ok(Datum::Text(name)),
        }
    }

    fn attributes(&mut self, operand: &[u8]) -> Outcome<Attributes> {
        let attributes = self.assembler.leading_attributes(arguments::element(operand, 0));
        attributes.ok_or_else(|| {
            Fault::error(&core_codes::UNDEFINED, format!("the attributes of `{}` are unknown", text_of(operand)))
        })
    }

    fn type_letter(&mut self, subject: &Subject) -> Outcome<u8> {
        let Datum::Text(operand) = self.subject(subject)? else { return Ok(b'N') };
        Ok(match arguments::element(operand, 0) {
            b"" => b'O',
            text if lexical::whole_self_defining(text).is_some() => b'N',
            text if lexical::is_led_by_name(text) => {
                self.assembler.leading_attributes(text).map_or(b'U', |found| found.letter)
            }
            _ => b'U',
        })
    }
}

/// Appends a number with at least so many digits.
pub fn push_decimal(text: &mut Vec<u8>, number: u32, least_digits: u32) {
    let digits = number.checked_ilog10().map_or(1, |log| log + 1).max(least_digits);
    text.extend((0..digits).rev().map(|place| b'0' + (number / 10u32.pow(place) % 10) as u8));
}

fn apply(operator: Operator, left: i32, right: i32) -> Outcome<i32> {
    let result = match operator {
        Operator::Add => left.checked_add(right),
        Operator::Subtract => left.checked_sub(right),
        Operator::Multiply => left.checked_mul(right),
        Operator::Divide if right == 0 => Some(0),
        Operator::Divide => left.checked_div(right),
    };
    result.ok_or_else(|| Fault::error(&core_codes::RANGE, "the result does not fit 32 bits"))
}

#[inline]
fn check_length(length: usize) -> Outcome<()> {
    if length > MAX_TEXT_LENGTH {
        return Err(Fault::error(&core_codes::LIMIT, format!("a character value is longer than {MAX_TEXT_LENGTH}")));
    }
    Ok(())
}

//! Expressions, by the precedences of section 1.8.

use ferrite_formats::fault::{Outcome, fail};
use ferrite_ir::Relation;

use super::{Argument, Call, Expr, Form, Link, Operator, Parser, Prefix, RegisterArgument};
use crate::codes;
use crate::source::NOT_SIGN;

const NEGATION: u8 = 28;
const COMPARISON: u8 = 22;
/// What binds tighter than this may stand on the left of an assignment.
const DESIGNATOR: u8 = 36;
const MODE_OVERRIDE: u8 = 37;

/// What the letters between two periods, or a sign, mean between operands.
fn infix(spelling: &[u8]) -> Option<(Operator, u8)> {
    let comparison = |relation| (Operator::Compare(relation), COMPARISON);
    Some(match spelling {
        b"LS" => (Operator::ShiftLeft, 36),
        b"RS" => (Operator::ShiftRight, 36),
        b"ARG" => (Operator::Argument, 36),
        b"A" => (Operator::BitAnd, 34),
        b"V" => (Operator::BitOr, 32),
        b"EV" => (Operator::BitXor, 32),
        b"P" => (Operator::Power, 30),
        b"*" => (Operator::Multiply, 26),
        b"/" => (Operator::Divide, 26),
        b"MPYLI" => (Operator::MultiplyLong, 26),
        b"REM" => (Operator::Remainder, 26),
        b"+" => (Operator::Add, 24),
        b"-" => (Operator::Subtract, 24),
        b"BIT" => (Operator::Bit, COMPARISON),
        b"<" | b"L" | b"LT" => comparison(Relation::Less),
        b"<=" | b"LE" => comparison(Relation::LessOrEqual),
        b"=" | b"E" | b"EQ" => comparison(Relation::Equal),
        [NOT_SIGN, b'='] | b"NE" => comparison(Relation::NotEqual),
        b">" | b"G" | b"GT" => comparison(Relation::Greater),
        b">=" | b"GE" => comparison(Relation::GreaterOrEqual),
        b"AND" => (Operator::And, 18),
        b"OR" => (Operator::Or, 16),
        b"EXOR" => (Operator::ExclusiveOr, 16),
        b"EQV" => (Operator::Equivalent, 12),
        _ => return None,
    })
}

const PREFIXES: [(&str, Prefix, u8); 9] = [
    (".SIZE.", Prefix::Size, 40),
    (".LOC.", Prefix::Location, 38),
    (".DIMVEC.", Prefix::DimensionVector, 38),
    (".N.", Prefix::Complement, 36),
    (".ABS.", Prefix::Absolute, 36),
    (".NBRARG.", Prefix::ArgumentCount, 36),
    ("-", Prefix::Negate, NEGATION),
    ("+", Prefix::Plus, NEGATION),
    (".NOT.", Prefix::Not, 20),
];

impl<'p> Parser<'p> {
    pub(super) fn expression(&mut self) -> Outcome<Expr> {
        self.above(0)
    }

    pub(super) fn designator(&mut self) -> Outcome<Expr> {
        self.above(DESIGNATOR)
    }

    /// An expression whose operators bind tighter than `floor`.
    pub(super) fn above(&mut self, floor: u8) -> Outcome<Expr> {
        self.nested(|parser| {
            let (start, first, mut links) = (parser.here(), parser.operand(floor)?, Vec::new());
            while let Some((operator, level, length)) = parser.next_infix().filter(|&(_, level, _)| level > floor) {
                let span = parser.here();
                parser.position += length;
                let link = Link { operator, span: parser.since(span), operand: parser.above(level)? };
                parser
                    .unit
                    .inspected
                    .extend(link.operand.name().filter(|_| operator == Operator::Argument).map(|it| it.name));
                links.push(link);
            }
            Ok(if links.is_empty() { first } else { Expr::new(Form::Chain(first.into(), links), parser.since(start)) })
        })
    }

    /// The letters between two periods, if such come next.
    fn dotted(&self) -> Option<&'p [u8]> {
        let rest = self.rest().strip_prefix(b".")?;
        let length = rest.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
        (rest.get(length) == Some(&b'.')).then(|| &rest[..length])
    }

    /// With its precedence and its length.
    fn next_infix(&self) -> Option<(Operator, u8, usize)> {
        let (spelling, length) = match self.rest() {
            [b'.', ..] => self.dotted().map(|letters| (letters, letters.len() + 2))?,
            [b'-', b'>', ..] => return None,
            [b'<' | b'>' | NOT_SIGN, b'=', ..] => (&self.rest()[..2], 2),
            [sign, ..] if sign.is_ascii_punctuation() => (&self.rest()[..1], 1),
            _ => return None,
        };
        infix(spelling).map(|(operator, level)| (operator, level, length))
    }

    /// Takes a period that begins neither an operator nor `...`: a decimal point, or the mark of a function.
    pub(super) fn takes_lone_period(&mut self) -> bool {
        let is_operator = |word| infix(word).is_some() || matches!(word, b"AS" | b"IND" | b"SETBIT" | b"RESETBIT");
        !self.sees("...") && !self.dotted().is_some_and(is_operator) && self.takes(".")
    }

    fn operand(&mut self, floor: u8) -> Outcome<Expr> {
        let start = self.here();
        let mut operand = match PREFIXES.iter().find(|(spelling, ..)| self.takes(spelling)) {
            Some(&(_, prefix, level)) => {
                // The sign of an exponent reaches no further than the exponent.
                let form = self.prefixed(prefix, level.max(floor))?;
                Expr::new(form, self.since(start))
            }
            None => self.primary().and_then(|primary| self.suffixed(primary))?,
        };
        while floor < MODE_OVERRIDE && self.takes(".AS.") {
            self.deepen()?;
            let form = Form::As(operand.into(), self.mode()?);
            operand = self.suffixed(Expr::new(form, self.since(start)))?;
        }
        Ok(operand)
    }

    /// A minus sign joins its constant, since the most negative integers have no positive.
    fn prefixed(&mut self, prefix: Prefix, level: u8) -> Outcome<Form> {
        if prefix == Prefix::Negate && self.sees_constant() {
            let (position, constant) = (self.position, self.constant(true));
            let binds_tighter = self.next_infix().is_some_and(|(_, next, _)| next > level) || self.sees(".AS.");
            match constant {
                Ok(constant) if !binds_tighter && constant.mode.is_arithmetic() => return Ok(Form::Constant(constant)),
                _ => self.position = position,
            }
        }
        let operand = self.above(level)?;
        self.unit.inspected.extend(operand.name().filter(|_| prefix == Prefix::ArgumentCount).map(|it| it.name));
        Ok(Form::Prefix(prefix, operand.into()))
    }

    pub(super) fn primary(&mut self) -> Outcome<Expr> {
        let start = self.here();
        let form = if self.sees_constant() {
            Form::Constant(self.constant(false)?)
        } else if self.takes("(") {
            Form::Parenthesised(self.expression().and_then(|inner| self.expect(")").map(|()| inner))?.into())
        } else if self.rest().first().is_some_and(super::is_name_character) {
            Form::Name(self.name()?)
        } else {
            return self.expected("an operand");
        };
        Ok(Expr::new(form, self.since(start)))
    }

    /// Subscripts, calls, `:` and `.IND.`, from left to right.
    fn suffixed(&mut self, mut operand: Expr) -> Outcome<Expr> {
        loop {
            let (start, is_function) = (operand.span, operand.name().is_some_and(|name| name.is_function));
            let is_called = match operand.form {
                Form::Name(_) => is_function && (self.sees("(") || self.sees("->")),
                Form::Subscript(..) | Form::Indirect(..) => self.takes_lone_period(),
                Form::Field(_, field) => field.is_function,
                _ => false,
            };
            let form = if is_called {
                self.call(operand)?
            } else if self.takes("(") {
                Form::Subscript(operand.into(), self.closed(|parser| parser.list(Self::argument))?)
            } else if self.takes(":") {
                Form::Field(operand.into(), self.name()?)
            } else if self.takes(".IND.") {
                Form::Indirect(operand.into(), self.mode()?)
            } else {
                return Ok(operand);
            };
            self.deepen()?;
            operand = Expr::new(form, self.since(start));
        }
    }

    /// `[(arguments)] [->code]` (section 4.2)
    pub(super) fn call(&mut self, callee: Expr) -> Outcome<Form> {
        let (mut arguments, mut registers) = (Vec::new(), Vec::new());
        if !self.takes("()") && self.takes("(") {
            if self.sees_register() {
                registers = self.closed(|parser| parser.list(Self::register_argument))?;
            } else {
                arguments = self.closed(|parser| parser.list(Self::argument))?;
            }
        }
        if let (Some(function), Some(Argument::Single(array))) = (callee.name(), arguments.first())
            && self.unit.spelling(function.name) == "SETDIM"
        {
            let field = if let Form::Field(_, field) = array.form { Some(field) } else { array.name() };
            self.unit.reshaped.extend(field.map(|array| array.name));
        }
        let code = self.after("->", |parser| parser.above(MODE_OVERRIDE))?;
        Ok(Form::Call(Call { callee, arguments, registers, code }.into()))
    }

    fn argument(&mut self) -> Outcome<Argument> {
        let first = if self.sees("...") { None } else { Some(self.expression()?) };
        match first {
            Some(first) if self.takes("|") => Ok(Argument::Length(first, self.expression()?)),
            Some(first) if !self.sees("...") => Ok(Argument::Single(first)),
            _ => {
                self.expect("...")?;
                Ok(Argument::Range(first, if self.sees(")") { None } else { Some(self.expression()?) }))
            }
        }
    }

    pub(super) fn sees_register(&self) -> bool {
        let after_number = |text: &'p [u8]| {
            let digits = text.strip_prefix(b"R")?.iter().take_while(|byte| byte.is_ascii_digit()).count();
            (digits > 0).then(|| &text[1 + digits..])
        };
        let after =
            after_number(self.rest()).and_then(|rest| rest.strip_prefix(b"...").map_or(Some(rest), after_number));
        self.sees("CC->") || matches!(after, Some([b'=', ..] | [b'-', b'>', ..]))
    }

    /// `Rn=value`, `Rn->variable` or `CC->variable`, where `Rn...Rm` may stand for `Rn`.
    pub(super) fn register_argument(&mut self) -> Outcome<RegisterArgument> {
        if !self.sees_register() {
            return self.expected("`Rn=` or `Rn->`, as throughout an R-type list");
        }
        let start = self.here();
        let numbers = if self.takes("CC") {
            None
        } else {
            let first = self.expect("R").map(|()| self.count())?;
            Some((first, if self.takes("...R") { self.count() } else { first }))
        };
        let is_output = !self.takes("=") && self.takes("->");
        if numbers.is_some_and(|(first, last)| (first > last || last > 8) && (first, last, is_output) != (15, 15, true))
        {
            return fail(&codes::FUNCTION, self.since(start), "the registers are R0 to R8, and R15 for output");
        }
        let registers = numbers.map(|(first, last)| first as u8..last as u8 + 1);
        Ok(RegisterArgument { registers, is_output, operand: self.expression()? })
    }
}

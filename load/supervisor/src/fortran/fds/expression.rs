//! The expressions of debugging requests, which are worked out as they are read.

use std::cmp::Ordering;

use super::value::{Complex, Evaluated, Refusal, TYPES, Value};
use crate::fortran::data::{Datum, Type, Variable};
use crate::fortran::io::read_number;
use crate::fortran::machine::Machine;
use crate::numbers::Number;
use crate::words::{Code, Precision};

pub const SYNTAX: &str = "SYNTAX ERROR";
const RANGE: &str = "UNDERFLOW, OVERFLOW OR DIVIDE CHECK";
const DEEPEST_NESTING: usize = 50;

/// Reads text that is in capitals and has no blanks, but for what is in quotes.
pub struct Evaluator<'a> {
    pub machine: &'a dyn Machine,
    pub variables: &'a [Variable],
    pub code: Code,
    pub rest: &'a str,
    pub depth: usize,
}

impl Evaluator<'_> {
    pub fn accept(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    pub fn expect(&mut self, token: &str) -> Evaluated<()> {
        if self.accept(token) { Ok(()) } else { Err(SYNTAX.into()) }
    }

    pub fn finish(&self) -> Evaluated<()> {
        if self.rest.is_empty() { Ok(()) } else { Err(SYNTAX.into()) }
    }

    fn take(&mut self, length: usize) -> String {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken.to_owned()
    }

    pub fn name(&mut self) -> Evaluated<String> {
        self.rest.starts_with(|first: char| first.is_ascii_alphabetic()).then_some(()).ok_or(SYNTAX)?;
        Ok(self.take(self.rest.bytes().take_while(u8::is_ascii_alphanumeric).count()))
    }

    /// A variable or an element. An array without subscripts stands for its first element.
    pub fn place(&mut self) -> Evaluated<Datum> {
        let name = self.name()?;
        let about = |message: &str| Refusal(format!("({name}) - {message}"));
        let variable =
            self.variables.iter().find(|variable| variable.name == name).ok_or_else(|| about("NOT FOUND"))?;
        if variable.first.address == 0 {
            return Err(about("ILLEGAL ADDRESS"));
        }
        if !self.accept("(") {
            return Ok(variable.first);
        }
        let mut subscripts = Vec::new();
        while subscripts.is_empty() || self.accept(",") {
            subscripts.push(self.expression()?.integer()?);
        }
        self.expect(")")?;
        if subscripts.len() != variable.dimensions.len() {
            return Err("WRONG # OF SUBSCRIPTS".into());
        }
        let index = variable.index(&subscripts).ok_or_else(|| about("SUBSCRIPT OR DIMENSION ILLEGAL"))?;
        Ok(variable.first.element(index, self.machine))
    }

    pub fn expression(&mut self) -> Evaluated {
        self.depth += 1;
        if self.depth > DEEPEST_NESTING {
            return Err("STATEMENT TOO COMPLEX".into());
        }
        let mut value = self.conjunction()?;
        while self.accept(".OR.") {
            value = Value::Logical(value.truth()? | self.conjunction()?.truth()?);
        }
        self.depth -= 1;
        Ok(value)
    }

    fn conjunction(&mut self) -> Evaluated {
        let mut value = self.negation()?;
        while self.accept(".AND.") {
            value = Value::Logical(value.truth()? & self.negation()?.truth()?);
        }
        Ok(value)
    }

    fn negation(&mut self) -> Evaluated {
        if self.accept(".NOT.") { Ok(Value::Logical(!self.relation()?.truth()?)) } else { self.relation() }
    }

    fn relation(&mut self) -> Evaluated {
        type Test = fn(Ordering) -> bool;
        const RELATIONS: [(&str, Test); 6] = [
            (".EQ.", Ordering::is_eq),
            (".NE.", Ordering::is_ne),
            (".LT.", Ordering::is_lt),
            (".LE.", Ordering::is_le),
            (".GT.", Ordering::is_gt),
            (".GE.", Ordering::is_ge),
        ];
        let left = self.sum()?;
        let Some((_, holds)) = RELATIONS.into_iter().find(|(token, _)| self.accept(token)) else { return Ok(left) };
        Ok(Value::Logical(holds(match (left, self.sum()?) {
            (Value::Numeric(_, [a, b]), Value::Numeric(_, [c, d])) => a.compare(c).then(b.compare(d)),
            (Value::Text(left), Value::Text(right)) => {
                let length = left.len().max(right.len());
                let codes = |text: Vec<u8>| {
                    text.into_iter().chain(std::iter::repeat(b' ')).take(length).map(|column| self.code.encode(column))
                };
                codes(left).cmp(codes(right))
            }
            _ => return Err(TYPES.into()),
        })))
    }

    fn sum(&mut self) -> Evaluated {
        let is_signed = self.rest.starts_with(['+', '-']);
        let mut value = if is_signed { Value::Numeric(Type::Integer, Complex::default()) } else { self.product()? };
        while self.rest.starts_with(['+', '-']) {
            let is_minus = self.take(1) == "-";
            let right = self.product()?;
            value = self.combine(value, right, |[a, b], right| {
                let [c, d] = right.map(|part| if is_minus { part.negated() } else { part });
                Some([a.plus(c), b.plus(d)])
            })?;
        }
        Ok(value)
    }

    fn product(&mut self) -> Evaluated {
        let mut value = self.power()?;
        while self.rest.starts_with(['*', '/']) {
            let operation = if self.take(1) == "*" { multiply } else { divide };
            let right = self.power()?;
            value = self.combine(value, right, operation)?;
        }
        Ok(value)
    }

    fn power(&mut self) -> Evaluated {
        let base = self.primary()?;
        if !self.accept("**") {
            return Ok(base);
        }
        let exponent = Some(self.primary()?).filter(|exponent| exponent.of() == Type::Integer).ok_or(TYPES)?;
        let count = exponent.integer()?;
        self.combine(base, exponent, |base, _| {
            let one = [Number::from(1), Number::ZERO];
            let power = (0..64).rev().try_fold(one, |power, bit| {
                multiply(multiply(power, power)?, if count.unsigned_abs() >> bit & 1 == 1 { base } else { one })
            })?;
            if count < 0 { divide(one, power) } else { Some(power) }
        })
    }

    fn combine(&self, left: Value, right: Value, operation: impl Fn(Complex, Complex) -> Option<Complex>) -> Evaluated {
        let (Value::Numeric(first, left), Value::Numeric(second, right)) = (left, right) else {
            return Err(TYPES.into());
        };
        Ok(operation(left, right).and_then(|parts| self.rounded(first.max(second), parts)).ok_or(RANGE)?)
    }

    /// As a variable of the type would hold it.
    fn rounded(&self, of: Type, parts: Complex) -> Option<Value> {
        let (layout, precision) =
            (self.machine.layout(), if of == Type::Double { Precision::Double } else { Precision::Single });
        let round = |part: Number| match of {
            Type::Integer => {
                part.to_integer().filter(|&integer| layout.signed(integer as u64) == integer).map(Number::from)
            }
            _ => layout.float(part, precision).map(|words| layout.number(words)),
        };
        Some(Value::Numeric(of, [round(parts[0])?, round(parts[1])?]))
    }

    fn primary(&mut self) -> Evaluated {
        for (token, truth) in [(".TRUE.", true), (".T.", true), (".FALSE.", false), (".F.", false)] {
            if self.accept(token) {
                return Ok(Value::Logical(truth));
            }
        }
        match self.rest.chars().next() {
            Some('(') => {
                self.take(1);
                let mut value = self.expression()?;
                if self.accept(",") {
                    let (Value::Numeric(_, [real, _]), Value::Numeric(_, [imaginary, _])) = (value, self.expression()?)
                    else {
                        return Err(TYPES.into());
                    };
                    value = Value::Numeric(Type::Complex, [real, imaginary]);
                }
                self.expect(")").map(|()| value)
            }
            Some(quote @ ('"' | '\'')) => {
                let (text, rest) = self.rest[1..].split_once(quote).ok_or(SYNTAX)?;
                self.rest = rest;
                Ok(Value::Text(text.chars().map(|character| character as u8).collect()))
            }
            Some('0'..='9' | '.') => self.constant(),
            _ => Value::load(self.place()?, self.machine),
        }
    }

    fn constant(&mut self) -> Evaluated {
        let text = self.rest.as_bytes();
        let digits = |start: usize| start + text[start..].iter().take_while(|column| column.is_ascii_digit()).count();
        let (mut end, mut of) = (digits(0), Type::Integer);
        // In `1.EQ.2` the point belongs to the operator.
        if text.get(end) == Some(&b'.') && !matches!(text[end + 1..], [b'A'..=b'Z', b'A'..=b'Z', ..]) {
            (end, of) = (digits(end + 1), Type::Real);
        }
        if let Some(&letter @ (b'E' | b'D')) = text.get(end) {
            end = digits(end + 1 + usize::from(matches!(text.get(end + 1), Some(b'+' | b'-'))));
            of = if letter == b'D' { Type::Double } else { Type::Real };
        }
        let number = read_number(self.take(end).as_bytes()).filter(|_| end > 0).ok_or(SYNTAX)?;
        Ok(self.rounded(of, [number, Number::ZERO]).ok_or("CONSTANT TOO BIG OR TOO SMALL")?)
    }
}

fn multiply([a, b]: Complex, [c, d]: Complex) -> Option<Complex> {
    Some([a.times(c).plus(b.times(d).negated()), a.times(d).plus(b.times(c))])
}

fn divide(left: Complex, [c, d]: Complex) -> Option<Complex> {
    let ([a, b], divisor) =
        if d.is_zero() { (left, c) } else { (multiply(left, [c, d.negated()])?, c.times(c).plus(d.times(d))) };
    Some([a.divided_by(divisor)?, b.divided_by(divisor)?])
}

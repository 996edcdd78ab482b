//! Formulas and variables (sections II and III).

use ferrite_formats::compool::BYTE_BITS;
use ferrite_formats::diagnostic::Code;
use ferrite_ir::Relation;

use super::Parser;
use crate::codes::{
    MISSING_ASTERISK, MISSING_DOLLAR, MISSING_SLASH, MULTIPLE_UNARIES, TOO_FEW_ARGUMENTS, TOO_MANY_ARGUMENTS,
};
use crate::lexer::{Keyword, Sign, Symbol};
use crate::report::{Outcome, fail};
use crate::syntax::{Call, Constant, Form, Formula, Identifier, Modifier, Operator, Reference};

type Rule<'a> = fn(&mut Parser<'a>) -> Outcome<Formula>;

impl<'a> Parser<'a> {
    /// formula = conjunction {OR conjunction}
    pub(super) fn formula(&mut self) -> Outcome<Formula> {
        self.nested(|parser| parser.logical(Keyword::Or, Form::Any, Self::conjunction))
    }

    /// conjunction = negation {AND negation}
    fn conjunction(&mut self) -> Outcome<Formula> {
        self.logical(Keyword::And, Form::All, Self::negation)
    }

    fn logical(&mut self, word: Keyword, form: fn(Vec<Formula>) -> Form, operand: Rule<'a>) -> Outcome<Formula> {
        let first = operand(self)?;
        if !self.is_at(word) {
            return Ok(first);
        }
        let mut operands = vec![first];
        while self.accept(word) {
            operands.push(operand(self)?);
        }
        Ok(Formula::new(operands[0].span.to(self.previous_span()), form(operands)))
    }

    /// negation = NOT negation | comparison
    fn negation(&mut self) -> Outcome<Formula> {
        let span = self.span();
        if !self.accept(Keyword::Not) {
            return self.comparison();
        }
        if self.is_at(Keyword::Not) {
            self.warn(&MULTIPLE_UNARIES, self.span(), "NOT follows NOT");
        }
        Ok(Formula::modified(span, Modifier::Not, self.nested(Self::negation)?))
    }

    /// comparison = sum {relation sum}
    fn comparison(&mut self) -> Outcome<Formula> {
        let (first, mut rest) = (self.sum()?, Vec::new());
        while let Some(relation) = relation(self.symbol()) {
            self.advance();
            rest.push((relation, self.sum()?));
        }
        let span = first.span.to(self.previous_span());
        Ok(if rest.is_empty() { first } else { Formula::new(span, Form::Comparison(Box::new(first), rest)) })
    }

    /// sum = term {(`+` | `-`) term}
    fn sum(&mut self) -> Outcome<Formula> {
        self.chain([(Sign::Plus, Operator::Add), (Sign::Minus, Operator::Subtract)], Self::term_of_sum)
    }

    /// term = [sign] power {(`*` | `/`) [sign] power}
    fn term_of_sum(&mut self) -> Outcome<Formula> {
        let operators = [(Sign::Times, Operator::Multiply), (Sign::Slash, Operator::Divide)];
        self.chain(operators, |parser| parser.signed(Self::power))
    }

    fn chain(&mut self, operators: [(Sign, Operator); 2], operand: Rule<'a>) -> Outcome<Formula> {
        let (first, mut rest) = (operand(self)?, Vec::new());
        while let Some((_, operator)) = operators.into_iter().find(|&(sign, _)| self.accept(sign)) {
            rest.push((operator, operand(self)?));
        }
        Ok(self.arithmetic(first, rest))
    }

    fn arithmetic(&self, first: Formula, rest: Vec<(Operator, Formula)>) -> Formula {
        let span = first.span.to(self.previous_span());
        if rest.is_empty() { first } else { Formula::new(span, Form::Arithmetic(Box::new(first), rest)) }
    }

    pub(super) fn signed(&mut self, operand: Rule<'a>) -> Outcome<Formula> {
        let (span, mut signs, mut is_negative) = (self.span(), 0, false);
        while let Symbol::Sign(sign @ (Sign::Plus | Sign::Minus)) = *self.symbol() {
            (signs, is_negative) = (signs + 1, is_negative ^ (sign == Sign::Minus));
            self.advance();
        }
        if signs > 1 {
            self.warn(&MULTIPLE_UNARIES, span, "one sign follows another");
        }
        let operand = operand(self)?;
        Ok(if is_negative { Formula::modified(span.to(operand.span), Modifier::Negate, operand) } else { operand })
    }

    /// power = primary {`**` [sign] primary | `(*` formula `*)`}
    fn power(&mut self) -> Outcome<Formula> {
        let (first, mut rest) = (self.primary()?, Vec::new());
        loop {
            let exponent = if self.accept(Sign::Power) {
                self.signed(Self::primary)?
            } else if self.accept(Sign::OpenExponent) {
                self.closed_by(Sign::CloseExponent, &MISSING_ASTERISK, Self::formula)?
            } else {
                return Ok(self.arithmetic(first, rest));
            };
            rest.push((Operator::Power, exponent));
        }
    }

    /// primary = constant | letter | name ... | `(` formula `)` | `(/` formula `/)` | modifier ...
    pub(super) fn primary(&mut self) -> Outcome<Formula> {
        let span = self.span();
        let form = match self.symbol() {
            Symbol::Constant(_) | Symbol::Keyword(Keyword::True | Keyword::False) => return self.constant(),
            Symbol::Name(_) => self.named()?,
            &Symbol::Letter(letter) => {
                self.advance();
                Form::Index(letter)
            }
            Symbol::Sign(Sign::Open) => return self.parenthesized(),
            Symbol::Sign(Sign::OpenAbsolute) => {
                self.advance();
                let operand = self.closed_by(Sign::CloseAbsolute, &MISSING_SLASH, Self::formula)?;
                Form::Modified(Modifier::Abs, Box::new(operand))
            }
            Symbol::Keyword(Keyword::Bit) => self.part(1)?,
            Symbol::Keyword(Keyword::Byte) => self.part(BYTE_BITS)?,
            &Symbol::Keyword(keyword) if let Some(modifier) = modifier(keyword) => {
                self.advance();
                Form::Modified(modifier, Box::new(self.parenthesized()?))
            }
            _ => return self.expected("a formula"),
        };
        Ok(Formula::new(span.to(self.previous_span()), form))
    }

    pub(super) fn constant(&mut self) -> Outcome<Formula> {
        let formula = match self.symbol() {
            Symbol::Constant(constant) => Formula::new(self.span(), Form::Constant(constant.clone())),
            Symbol::Keyword(Keyword::True) => Formula::constant(self.span(), Constant::Boolean(true)),
            Symbol::Keyword(Keyword::False) => Formula::constant(self.span(), Constant::Boolean(false)),
            _ => return self.expected("a constant"),
        };
        self.advance();
        Ok(formula)
    }

    pub(super) fn parenthesized(&mut self) -> Outcome<Formula> {
        self.expect(Sign::Open)?;
        let formula = self.formula()?;
        self.expect(Sign::Close).and(Ok(formula))
    }

    /// A bare `)` is taken for a closing bracket of two signs.
    fn closed_by<T>(&mut self, sign: Sign, missing: &'static Code, parse: fn(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let inner = parse(self)?;
        if self.accept(Sign::Close) {
            self.warn(missing, self.previous_span(), &format!("`{}` is assumed", sign.spelling()));
            return Ok(inner);
        }
        self.expect(sign).and(Ok(inner))
    }

    /// name [subscripts] | name `.` | name `(` [formulas] [`=` formulas] `)`
    fn named(&mut self) -> Outcome<Form> {
        match (self.ahead(1), self.ahead(2)) {
            (Symbol::Sign(Sign::Open), _) => self.call(),
            (Symbol::Sign(Sign::Period), Symbol::Sign(Sign::Comma | Sign::Close | Sign::Equals)) => {
                let name = self.name()?;
                self.advance();
                Ok(Form::Code(name))
            }
            _ => Ok(Form::Named(Box::new(self.reference()?))),
        }
    }

    fn call(&mut self) -> Outcome<Form> {
        let name: Identifier = self.name()?;
        self.advance();
        let (arguments, inputs) = self.inputs_and_outputs(Self::formula)?;
        if inputs == arguments.len() && self.accept(Sign::CloseSubscript) {
            self.warn(&MISSING_DOLLAR, name.span, "`($` is assumed");
            return Ok(Form::Named(Box::new(Reference { name, subscripts: arguments })));
        }
        self.expect(Sign::Close)?;
        Ok(Form::Call(Box::new(Call { name, arguments, inputs })))
    }

    /// The things before and after `=` in one list, and how many come before it.
    pub(super) fn inputs_and_outputs<T>(&mut self, one: fn(&mut Self) -> Outcome<T>) -> Outcome<(Vec<T>, usize)> {
        let mut list = if self.is_at(Sign::Equals) || self.is_at(Sign::Close) { Vec::new() } else { self.list(one)? };
        let inputs = list.len();
        if self.accept(Sign::Equals) && !self.is_at(Sign::Close) {
            list.append(&mut self.list(one)?);
        }
        Ok((list, inputs))
    }

    pub(super) fn reference(&mut self) -> Outcome<Reference> {
        Ok(Reference { name: self.name()?, subscripts: self.subscripts()? })
    }

    /// subscripts = [`($` formulas `$)`]
    fn subscripts(&mut self) -> Outcome<Vec<Formula>> {
        if !self.accept(Sign::OpenSubscript) || self.accept(Sign::CloseSubscript) {
            return Ok(Vec::new());
        }
        self.closed_by(Sign::CloseSubscript, &MISSING_DOLLAR, |parser| parser.list(Self::formula))
    }

    /// part = (BIT | BYTE) `($` position [`,` length] `$)` `(` variable `)`
    fn part(&mut self, unit: u32) -> Outcome<Form> {
        let span = self.span();
        self.advance();
        match self.subscripts()? {
            bounds if bounds.is_empty() => fail(&TOO_FEW_ARGUMENTS, span, "there is no position"),
            bounds if bounds.len() > 2 => fail(&TOO_MANY_ARGUMENTS, span, format!("there are {}", bounds.len())),
            bounds => Ok(Form::Part(unit, bounds, Box::new(self.parenthesized()?))),
        }
    }
}

fn relation(symbol: &Symbol) -> Option<Relation> {
    let Symbol::Keyword(keyword) = symbol else { return None };
    Some(match keyword {
        Keyword::Eq => Relation::Equal,
        Keyword::Nq => Relation::NotEqual,
        Keyword::Ls => Relation::Less,
        Keyword::Lq => Relation::LessOrEqual,
        Keyword::Gr => Relation::Greater,
        Keyword::Gq => Relation::GreaterOrEqual,
        _ => return None,
    })
}

fn modifier(keyword: Keyword) -> Option<Modifier> {
    Some(match keyword {
        Keyword::Abs => Modifier::Abs,
        Keyword::Char => Modifier::Char,
        Keyword::Mant => Modifier::Mant,
        Keyword::Odd => Modifier::Odd,
        Keyword::Nent => Modifier::Nent,
        Keyword::Nwdsen => Modifier::Nwdsen,
        Keyword::Entry => Modifier::Entry,
        Keyword::Loc => Modifier::Loc,
        _ => return None,
    })
}

//! Parses conditional-assembly expressions and templates.
//!
//! A parenthesis may open a sum, a condition or a duplication factor, so one grammar covers them
//! all, and each operator checks the type of what it was given.

use std::cmp::Ordering;

use ferrite_asm_core::expression::{MAX_DEPTH, Operator, too_deep};
use ferrite_asm_core::{Fault, Names, Outcome, Scanner, codes as core_codes};
use ferrite_formats::source::text_of;

use super::body::Body;
use super::expression::{
    Attribute, Connective, Number, Piece, Reference, Relation, Subject, Substring, Template, Text, TextPart,
};
use super::variables::{System, Variable};
use crate::codes;
use crate::lexical::{self, is_blank};

const RELATIONS: [(&str, Relation); 6] = [
    ("EQ", Ordering::is_eq),
    ("NE", Ordering::is_ne),
    ("LT", Ordering::is_lt),
    ("LE", Ordering::is_le),
    ("GT", Ordering::is_gt),
    ("GE", Ordering::is_ge),
];

/// From the loosest to the tightest.
const CONNECTIVES: [(&str, Connective); 3] =
    [("XOR", Connective::Xor), ("OR", Connective::Or), ("AND", Connective::And)];

enum Typed {
    Number(Number),
    Text(Text),
}

pub struct Parser<'a> {
    pub scanner: Scanner<'a>,
    body: &'a Body,
    names: &'a mut Names,
    depth: u32,
    /// In SETA, AND and OR would mean the bit operations of later assemblers.
    pub allows_connectives: bool,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a [u8], body: &'a Body, names: &'a mut Names) -> Self {
        Parser { scanner: Scanner::new(text), body, names, depth: 0, allows_connectives: true }
    }

    pub fn number(&mut self) -> Outcome<Number> {
        let typed = self.connected(0)?;
        self.as_number(typed)
    }

    pub fn text(&mut self) -> Outcome<Text> {
        match self.connected(0)? {
            Typed::Text(text) => Ok(text),
            Typed::Number(Number::Variable(reference)) => {
                let template = Template(vec![Piece::Variable(reference)]);
                Ok(Text(vec![TextPart::String { copies: None, template, substring: None }]))
            }
            Typed::Number(_) => Err(self.fault("a character expression is needed here: put the text in quotes")),
        }
    }

    /// sequence symbol = "." name. One that cannot be found is a fault only if the branch is taken.
    pub fn target(&mut self) -> Outcome<Outcome<usize>> {
        let start = self.scanner.position();
        self.scanner.expect(b'.')?;
        let name = lexical::name(&mut self.scanner)?;
        Ok(self.body.target(self.names, name).map_err(|fault| fault.within(self.scanner.range_from(start))))
    }

    /// The text up to position `end`, of a model statement.
    pub fn template(&mut self, end: usize) -> Outcome<Template> {
        let mut template = Template::default();
        while self.scanner.position() < end {
            self.piece(&mut template)?;
        }
        Ok(template)
    }

    /// reference = "&" name ["(" number {"," number} ")"]
    pub fn reference(&mut self) -> Outcome<Reference> {
        let start = self.scanner.position();
        self.scanner.expect(b'&')?;
        let name = lexical::name(&mut self.scanner)?;
        let Some(variable) = self.body.variable(self.names, name) else {
            let fault =
                Fault::error(&codes::VARIABLE, format!("the variable symbol &{} is not declared", text_of(name)));
            return Err(fault.within(self.scanner.range_from(start)));
        };
        let mut subscripts = Vec::new();
        if variable.takes_subscripts() && self.scanner.eat(b'(') {
            loop {
                subscripts.push(self.nested(Self::number)?);
                if !self.scanner.eat(b',') {
                    break;
                }
            }
            self.scanner.expect(b')')?;
        }
        if matches!(variable, Variable::Set(_)) && subscripts.len() > 1 {
            return Err(self.fault("a SET symbol takes one subscript"));
        }
        Ok(Reference { variable, subscripts })
    }

    /// A reference that stands for one value.
    pub fn element(&mut self) -> Outcome<Reference> {
        let start = self.scanner.position();
        let reference = self.reference()?;
        let is_list = matches!(reference.variable, Variable::Set(_) | Variable::System(System::List));
        if is_list && reference.variable.takes_subscripts() && reference.subscripts.is_empty() {
            let message = format!("{} needs a subscript", text_of(self.scanner.since(start)));
            return Err(Fault::error(&codes::VARIABLE, message).within(self.scanner.range_from(start)));
        }
        Ok(reference)
    }

    /// Adds one variable symbol or one character. A pair of ampersands stays a pair.
    fn piece(&mut self, template: &mut Template) -> Outcome<()> {
        let start = self.scanner.position();
        match self.scanner.rest() {
            [b'&', next, ..] if lexical::starts_name(*next) => {
                template.0.push(Piece::Variable(self.element()?));
                self.scanner.eat(b'.');
                return Ok(());
            }
            [b'&', b'(', ..] => {
                return Err(Fault::error(&codes::UNSUPPORTED, "created SET symbols, &(...), are not supported"));
            }
            [b'&', b'&', ..] => self.scanner.skip(2),
            _ => self.scanner.skip(1),
        }
        match template.0.last_mut() {
            Some(Piece::Text(text)) => text.extend_from_slice(self.scanner.since(start)),
            _ => template.0.push(Piece::Text(self.scanner.since(start).to_vec())),
        }
        Ok(())
    }

    /// condition = negation {connective negation}
    fn connected(&mut self, level: usize) -> Outcome<Typed> {
        let Some(&(word, connective)) = CONNECTIVES.get(level) else { return self.negation() };
        let first = self.connected(level + 1)?;
        if !self.eat_word(word) {
            return Ok(first);
        }
        if !self.allows_connectives {
            return Err(Fault::error(&codes::UNSUPPORTED, format!("{word} is not supported in SETA")));
        }
        let mut operands = vec![self.as_number(first)?];
        loop {
            let next = self.connected(level + 1)?;
            operands.push(self.as_number(next)?);
            if !self.eat_word(word) {
                return Ok(Typed::Number(Number::Logical(connective, operands)));
            }
        }
    }

    /// negation = "NOT" negation | sum [relation sum]
    fn negation(&mut self) -> Outcome<Typed> {
        if self.allows_connectives && self.eat_word("NOT") {
            let operand = self.nested(Self::negation)?;
            return Ok(Typed::Number(Number::Not(Box::new(self.as_number(operand)?))));
        }
        let left = self.sum()?;
        let Some((_, relation)) = RELATIONS.into_iter().find(|(word, _)| self.eat_word(word)) else { return Ok(left) };
        Ok(Typed::Number(match (left, self.sum()?) {
            (Typed::Number(left), Typed::Number(right)) => Number::CompareNumbers(relation, Box::new([left, right])),
            (Typed::Text(left), Typed::Text(right)) => Number::CompareTexts(relation, Box::new([left, right])),
            _ => return Err(self.fault("a number cannot be compared with a string")),
        }))
    }

    /// sum = product {("+" | "-") product}
    fn sum(&mut self) -> Outcome<Typed> {
        self.chain([(b'+', Operator::Add), (b'-', Operator::Subtract)], Self::product)
    }

    /// product = primary {("*" | "/") primary}
    fn product(&mut self) -> Outcome<Typed> {
        self.chain([(b'*', Operator::Multiply), (b'/', Operator::Divide)], Self::primary)
    }

    fn chain(&mut self, operators: [(u8, Operator); 2], operand: fn(&mut Self) -> Outcome<Typed>) -> Outcome<Typed> {
        let first = operand(self)?;
        let mut rest = Vec::new();
        loop {
            self.skip_blanks();
            let Some((_, operator)) = operators.into_iter().find(|&(sign, _)| self.scanner.eat(sign)) else { break };
            let next = operand(self)?;
            rest.push((operator, self.as_number(next)?));
        }
        Ok(if rest.is_empty() {
            first
        } else {
            Typed::Number(Number::Arithmetic(Box::new(self.as_number(first)?), rest))
        })
    }

    fn primary(&mut self) -> Outcome<Typed> {
        self.skip_blanks();
        let number = match self.scanner.rest() {
            [b'\'', ..] | [b'T' | b't', b'\'', ..] => return self.concatenation(None).map(Typed::Text),
            [b'(', ..] => return self.parenthesised(),
            [b'&', ..] => Number::Variable(self.element()?),
            &[sign @ (b'+' | b'-'), ..] => {
                self.scanner.skip(1);
                let operand = self.nested(Self::primary)?;
                let operator = if sign == b'+' { Operator::Add } else { Operator::Subtract };
                Number::Arithmetic(Box::new(Number::Constant(0)), vec![(operator, self.as_number(operand)?)])
            }
            text if lexical::starts_self_defining(text) => {
                let value = lexical::self_defining(&mut self.scanner)?;
                Number::Constant(value.try_into().map_err(|_| self.fault("the number is too large"))?)
            }
            &[letter, b'\'', ..] => self.attribute(letter)?,
            [first, ..] if lexical::starts_name(*first) => self.symbol()?,
            _ => return Err(self.scanner.expected("a term")),
        };
        Ok(Typed::Number(number))
    }

    fn symbol(&mut self) -> Outcome<Number> {
        let name = lexical::name(&mut self.scanner)?;
        if self.scanner.peek() == Some(b'(') {
            return Err(Fault::error(
                &codes::UNSUPPORTED,
                format!("the built-in function {} is not supported", text_of(name)),
            ));
        }
        Ok(Number::Symbol(name.to_vec()))
    }

    fn parenthesised(&mut self) -> Outcome<Typed> {
        self.scanner.expect(b'(')?;
        let inner = self.nested(|parser| parser.connected(0))?;
        self.scanner.expect(b')')?;
        match inner {
            Typed::Number(copies) if self.scanner.peek() == Some(b'\'') => {
                self.concatenation(Some(copies)).map(Typed::Text)
            }
            inner => Ok(inner),
        }
    }

    fn attribute(&mut self, letter: u8) -> Outcome<Number> {
        let attribute = match letter.to_ascii_uppercase() {
            b'L' => Attribute::Length,
            b'S' => Attribute::Scale,
            b'I' => Attribute::Integer,
            b'K' => Attribute::Count,
            b'N' => Attribute::Number,
            b'D' => Attribute::Defined,
            other => {
                return Err(Fault::error(
                    &codes::UNSUPPORTED,
                    format!("the attribute {}' is not supported", char::from(other)),
                ));
            }
        };
        self.scanner.skip(2);
        let subject = match attribute {
            Attribute::Number => Subject::Variable(self.reference()?),
            Attribute::Count => Subject::Variable(self.element()?),
            _ => self.subject()?,
        };
        Ok(Number::Attribute(attribute, subject))
    }

    fn subject(&mut self) -> Outcome<Subject> {
        if self.scanner.peek() == Some(b'&') {
            return self.element().map(Subject::Variable);
        }
        lexical::name(&mut self.scanner).map(|name| Subject::Symbol(name.to_vec()))
    }

    /// concatenation = part {["."] part};  part = ["(" copies ")"] string [substring] | "T'" subject
    fn concatenation(&mut self, mut copies: Option<Number>) -> Outcome<Text> {
        let mut parts = Vec::new();
        loop {
            if let [b'T' | b't', b'\'', ..] = self.scanner.rest() {
                self.scanner.skip(2);
                parts.push(TextPart::Type(self.subject()?));
            } else {
                parts.push(TextPart::String {
                    copies: copies.take(),
                    template: self.string()?,
                    substring: self.substring()?,
                });
            }
            match self.scanner.rest() {
                [b'\'', ..] => {}
                [b'.', b'\'', ..] | [b'.', b'T' | b't', b'\'', ..] => self.scanner.skip(1),
                [b'.', b'(', ..] => {
                    self.scanner.skip(2);
                    copies = Some(self.nested(Self::number)?);
                    self.scanner.expect(b')')?;
                }
                _ => return Ok(Text(parts)),
            }
        }
    }

    /// Here a pair of quotes becomes one at once.
    fn string(&mut self) -> Outcome<Template> {
        self.scanner.expect(b'\'')?;
        let mut template = Template::default();
        loop {
            if self.scanner.is_done() {
                return Err(self.scanner.expected("a closing quote"));
            }
            if self.scanner.eat(b'\'') && self.scanner.peek() != Some(b'\'') {
                return Ok(template);
            }
            self.piece(&mut template)?;
        }
    }

    /// substring = "(" start "," (length | "*") ")"
    fn substring(&mut self) -> Outcome<Option<Substring>> {
        if !self.scanner.eat(b'(') {
            return Ok(None);
        }
        let start = self.nested(Self::number)?;
        self.scanner.expect(b',')?;
        let length = if self.scanner.eat(b'*') { None } else { Some(self.nested(Self::number)?) };
        self.scanner.expect(b')')?;
        Ok(Some(Substring { start, length }))
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.depth == MAX_DEPTH {
            return Err(too_deep());
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn skip_blanks(&mut self) {
        self.scanner.take_while(is_blank);
    }

    fn eat_word(&mut self, word: &str) -> bool {
        self.skip_blanks();
        let found = self.scanner.clone().take_while(lexical::continues_name).eq_ignore_ascii_case(word.as_bytes());
        self.scanner.skip(if found { word.len() } else { 0 });
        found
    }

    fn as_number(&self, typed: Typed) -> Outcome<Number> {
        match typed {
            Typed::Number(number) => Ok(number),
            Typed::Text(_) => Err(self.fault("a number is needed here, not a string")),
        }
    }

    fn fault(&self, message: &str) -> Fault {
        let position = self.scanner.position();
        Fault::error(&core_codes::SYNTAX, message).within(position.saturating_sub(1)..position)
    }
}

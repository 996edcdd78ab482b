//! A position in one statement, and the small things that all statements are made of.

use ferrite_formats::diagnostic::Diagnostic;
use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::source::{Span, text_of};

use super::names::Spelling;
use super::tree::{Label, LabelUse, Mention, Target, Unit};
use crate::codes;
use crate::source::{LITERAL, Literal, Squeezed};

/// How deep parentheses may nest. It bounds every recursion over a tree.
const DEEPEST_NESTING: usize = 150;
const LARGEST_LABEL: u64 = 99_999;

pub struct Parser<'p> {
    statement: &'p Squeezed,
    pub position: usize,
    /// For messages about a statement without text.
    line_start: Span,
    pub unit: &'p mut Unit,
    allows_underscore: bool,
    pub messages: &'p mut Vec<Diagnostic>,
    depth: usize,
}

impl<'p> Parser<'p> {
    pub fn new(
        statement: &'p Squeezed,
        line_start: Span,
        unit: &'p mut Unit,
        allows_underscore: bool,
        messages: &'p mut Vec<Diagnostic>,
    ) -> Self {
        Parser { statement, position: 0, line_start, unit, allows_underscore, messages, depth: 0 }
    }

    pub fn rest(&self) -> &'p [u8] {
        &self.statement.text[self.position..]
    }

    pub fn peek(&self) -> Option<u8> {
        self.rest().first().copied()
    }

    pub fn at_end(&self) -> bool {
        self.rest().is_empty()
    }

    pub fn at(&self, text: &str) -> bool {
        self.rest().starts_with(text.as_bytes())
    }

    pub fn at_digit(&self) -> bool {
        self.peek().is_some_and(|byte| byte.is_ascii_digit())
    }

    pub fn take(&mut self, text: &str) -> bool {
        let is_there = self.at(text);
        self.position += if is_there { text.len() } else { 0 };
        is_there
    }

    pub fn take_while(&mut self, test: impl Fn(&u8) -> bool) -> &'p [u8] {
        let rest = self.rest();
        let length = rest.iter().take_while(|byte| test(byte)).count();
        self.position += length;
        &rest[..length]
    }

    pub fn expect(&mut self, text: &str) -> Outcome {
        if self.take(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    pub fn expected<T>(&self, what: &str) -> Outcome<T> {
        self.refuse_later_symbol()?;
        let found = match (self.peek(), self.word()) {
            (None, _) => "the end of the statement".to_owned(),
            (Some(LITERAL), _) => "a character constant".to_owned(),
            (Some(byte), []) => format!("`{}`", char::from(byte)),
            (_, word) => format!("`{}`", text_of(&word[..word.len().min(20)])),
        };
        fail(&codes::SYNTAX, self.span(), format!("expected {what}, but found {found}"))
    }

    pub fn span(&self) -> Span {
        let spans = &self.statement.spans;
        let after = |last: &Span| Span { column: last.column.saturating_add(last.width), width: 1, ..*last };
        spans.get(self.position).copied().or_else(|| spans.last().map(after)).unwrap_or(self.line_start)
    }

    /// From the character at `start` to the last one taken.
    pub fn span_from(&self, start: usize) -> Span {
        match &self.statement.spans[start..self.position] {
            [] => self.span(),
            spans => spans[0].to(spans[spans.len() - 1]),
        }
    }

    pub fn rest_span(&self) -> Span {
        self.span().to(self.statement.spans.last().copied().unwrap_or(self.line_start))
    }

    /// Runs a step that may lead back to itself.
    pub fn nested<T>(&mut self, step: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.depth == DEEPEST_NESTING {
            return fail(
                &codes::TOO_COMPLEX,
                self.span(),
                format!("the statement nests more than {DEEPEST_NESTING} deep"),
            );
        }
        self.depth += 1;
        let outcome = step(self);
        self.depth -= 1;
        outcome
    }

    /// `item {, item}`
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// `( item {, item} )`
    pub fn parenthesised_list<T>(&mut self, item: impl FnMut(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        self.expect("(")?;
        let items = self.list(item)?;
        self.expect(")").map(|()| items)
    }

    /// The letters and digits that come next.
    pub fn word(&self) -> &'p [u8] {
        let is_part = |byte: &&u8| byte.is_ascii_alphanumeric() || self.allows_underscore && **byte == b'_';
        &self.rest()[..self.rest().iter().take_while(is_part).count()]
    }

    pub fn at_name(&self) -> bool {
        self.peek().is_some_and(|byte| byte.is_ascii_alphabetic() || self.allows_underscore && byte == b'_')
    }

    pub fn spelling(&mut self) -> Outcome<Spelling> {
        if !self.at_name() {
            return self.expected("a name");
        }
        let (start, word) = (self.position, self.word());
        self.position += word.len();
        match Spelling::new(word) {
            Some(spelling) => Ok(spelling),
            None => {
                let message = format!("the name {} has more than 8 characters", text_of(&word[..word.len().min(40)]));
                fail(&codes::LONG_NAME, self.span_from(start), message)
            }
        }
    }

    pub fn name(&mut self) -> Outcome<Mention> {
        let start = self.position;
        let spelling = self.spelling()?;
        let span = self.span_from(start);
        Ok(Mention { name: self.unit.names.mention(spelling, span, self.unit.statements.len()), span })
    }

    /// Digits as a number, which stops growing far beyond the range of any word.
    pub fn digits(&mut self) -> Option<u64> {
        let digits = self.take_while(u8::is_ascii_digit);
        (!digits.is_empty()).then(|| number_of(digits))
    }

    pub fn literal(&mut self) -> Option<&'p Literal> {
        let literals = &self.statement.literals;
        let literal = &literals[literals.binary_search_by_key(&self.position, |literal| literal.position).ok()?];
        self.position += 1;
        Some(literal)
    }

    /// The label in front of the statement, if it has one.
    pub fn own_label(&mut self) -> Option<Label> {
        self.at_digit().then(|| self.label_number())?.map_err(|fault| self.messages.push(*fault)).ok()
    }

    pub fn label(&mut self, is_transfer: bool) -> Outcome<Label> {
        let label = self.label_number()?;
        self.unit.label_uses.push(LabelUse { label: label.number, statement: self.unit.statements.len(), is_transfer });
        Ok(label)
    }

    /// `label | switch`
    pub fn target(&mut self) -> Outcome<Target> {
        if self.at_name() { self.name().map(Target::Switch) } else { self.label(true).map(Target::Label) }
    }

    fn label_number(&mut self) -> Outcome<Label> {
        let start = self.position;
        match self.digits() {
            Some(number @ 1..=LARGEST_LABEL) => Ok(Label { number: number as u32, span: self.span_from(start) }),
            Some(_) => fail(&codes::LABEL, self.span_from(start), "a label lies between 1 and 99999"),
            None => self.expected("a statement label"),
        }
    }
}

pub fn number_of(digits: &[u8]) -> u64 {
    digits.iter().fold(0, |number: u64, digit| number.saturating_mul(10).saturating_add(u64::from(digit - b'0')))
}

/// The characters that no parentheses enclose, with their positions, up to a `)` that closes nothing.
pub fn outermost(text: &[u8]) -> impl Iterator<Item = (usize, u8)> {
    let with_depth = |depth: &mut usize, (position, &byte): (usize, &u8)| {
        *depth = match byte {
            b'(' => *depth + 1,
            b')' => depth.checked_sub(1)?,
            _ => *depth,
        };
        Some((*depth == 0).then_some((position, byte)))
    };
    text.iter().enumerate().scan(0, with_depth).flatten()
}

/// What follows the parentheses with which the text begins.
pub fn after_parentheses(text: &[u8]) -> Option<&[u8]> {
    outermost(text).next().filter(|&(_, byte)| byte == b')').map(|(position, _)| &text[position + 1..])
}

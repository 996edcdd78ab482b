//! Takes the blanks out of statements, and sets their character constants aside.
//!
//! Blanks mean nothing in FORTRAN and no word is reserved, so there are no tokens until a statement's
//! kind is known. Only constants must be found first, since they may hold blanks, `;` and parentheses.

use std::rc::Rc;

use ferrite_formats::diagnostic::Diagnostic;
use ferrite_formats::fault::{Fault, fault};
use ferrite_formats::source::Span;

use crate::codes;

/// Stands in a statement's text for a character constant.
pub const LITERAL: u8 = 1;

const TYPES_WITH_LENGTH: [&[u8]; 6] =
    [b"INTEGER*", b"REAL*", b"COMPLEX*", b"LOGICAL*", b"CHARACTER*", b"DOUBLEPRECISION*"];

pub struct Literal {
    /// Where its mark is in the statement's text.
    pub position: usize,
    pub text: Rc<[u8]>,
    /// None for nH.
    pub delimiter: Option<u8>,
}

/// A statement in upper case, with its label and without blanks.
#[derive(Default)]
pub struct Squeezed {
    pub text: Vec<u8>,
    /// Where each character of the text came from.
    pub spans: Vec<Span>,
    pub literals: Vec<Literal>,
    /// The positions of its first and last lines among those of the activity.
    pub first_line: usize,
    pub last_line: usize,
    pub fault: Option<Fault>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Plain,
    Quoted(u8),
    /// After a delimiter, which ends the constant unless another follows.
    Closing(u8),
    Counted(usize),
}

#[derive(Default)]
pub struct Scanner {
    finished: Vec<Squeezed>,
    current: Squeezed,
    state: State,
    constant: Vec<u8>,
    label_length: usize,
    depth: usize,
    line: usize,
}

impl Scanner {
    pub fn begin_line(&mut self, line: usize) {
        self.line = line;
    }

    pub fn is_in_constant(&self) -> bool {
        self.state != State::Plain
    }

    pub fn feed(&mut self, byte: u8, span: Span) {
        match self.state {
            State::Plain => self.plain(byte, span),
            State::Quoted(delimiter) if byte == delimiter => self.state = State::Closing(delimiter),
            State::Closing(delimiter) if byte != delimiter => {
                self.end_constant(Some(delimiter));
                self.plain(byte, span);
            }
            State::Quoted(delimiter) | State::Closing(delimiter) => {
                self.constant.push(byte);
                self.state = State::Quoted(delimiter);
            }
            State::Counted(count) => {
                self.constant.push(byte);
                if self.constant.len() == count {
                    self.end_constant(None);
                }
            }
        }
    }

    pub fn refuse(&mut self, diagnostic: Diagnostic) {
        self.note_line();
        self.current.fault.get_or_insert(Box::new(diagnostic));
    }

    pub fn end_statement(&mut self) {
        match (self.state, self.current.spans.last()) {
            (State::Closing(delimiter), _) => self.end_constant(Some(delimiter)),
            (State::Quoted(_) | State::Counted(_), Some(&span)) => {
                let message = "the statement ends within this character constant";
                self.current.fault.get_or_insert(fault(&codes::OPEN_CONSTANT, span, message));
                self.end_constant(None);
            }
            _ => {}
        }
        if !self.current.text.is_empty() || self.current.fault.is_some() {
            // Copies take just the room that they need, and the next statement grows in the old buffers.
            let (text, spans) = (self.current.text.drain(..).collect(), self.current.spans.drain(..).collect());
            let (literals, fault) = (std::mem::take(&mut self.current.literals), self.current.fault.take());
            self.finished.push(Squeezed { text, spans, literals, fault, ..self.current });
        }
        (self.label_length, self.depth) = (0, 0);
    }

    pub fn finish(mut self) -> Vec<Squeezed> {
        self.end_statement();
        self.finished
    }

    fn plain(&mut self, byte: u8, span: Span) {
        match byte.to_ascii_uppercase() {
            b' ' | b'\t' | b'\x0C' => {}
            b';' => self.end_statement(),
            b'\'' if self.precedes_record_number() => self.push(byte, span),
            b'\'' | b'"' => {
                self.push(LITERAL, span);
                self.state = State::Quoted(byte);
            }
            b'H' if let Some((start, count)) = self.hollerith_count() => {
                let whole = self.current.spans[start].to(span);
                self.current.text.truncate(start);
                self.current.spans.truncate(start);
                self.push(LITERAL, whole);
                self.state = State::Counted(count);
            }
            upper if upper.is_ascii_graphic() => self.push(upper, span),
            _ => self.refuse(*fault(&codes::CHARACTER, span, "this character is not in FORTRAN's set")),
        }
    }

    fn push(&mut self, byte: u8, span: Span) {
        self.note_line();
        match byte {
            b'(' => self.depth += 1,
            b')' => self.depth = self.depth.saturating_sub(1),
            b'0'..=b'9' if self.label_length == self.current.text.len() => self.label_length += 1,
            _ => {}
        }
        self.current.text.push(byte);
        self.current.spans.push(span);
    }

    fn note_line(&mut self) {
        if self.current.text.is_empty() && self.current.fault.is_none() {
            self.current.first_line = self.line;
        }
        self.current.last_line = self.line;
    }

    fn end_constant(&mut self, delimiter: Option<u8>) {
        let position = self.current.text.len() - 1;
        self.current.literals.push(Literal { position, text: self.constant.as_slice().into(), delimiter });
        self.current.last_line = self.line;
        self.constant.clear();
        self.state = State::Plain;
    }

    fn is_format(&self) -> bool {
        self.label_length > 0 && self.current.text[self.label_length..].starts_with(b"FORMAT(")
    }

    /// As in `READ (8'I)`. No constant can follow an operand within parentheses, but in a format.
    fn precedes_record_number(&self) -> bool {
        let follows_operand =
            self.current.text.last().is_some_and(|&last| last == b')' || last.is_ascii_alphanumeric());
        follows_operand && self.depth > 0 && !self.is_format()
    }

    /// Where the digits before an H begin and what they count, unless they end a name, a label or a length.
    fn hollerith_count(&self) -> Option<(usize, usize)> {
        let text = &self.current.text[self.label_length..];
        let (before, digits) = text.split_at(text.iter().rposition(|byte| !byte.is_ascii_digit())? + 1);
        let is_count = match before.last()? {
            b'X' | b'P' => self.is_format(),
            b'*' => !TYPES_WITH_LENGTH.contains(&before),
            last => !last.is_ascii_alphabetic() && *last != b'_',
        };
        let count = std::str::from_utf8(digits).ok()?.parse().ok().filter(|&count| is_count && count > 0)?;
        Some((self.label_length + before.len(), count))
    }
}

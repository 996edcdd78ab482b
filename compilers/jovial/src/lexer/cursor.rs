//! The cards as one stream of characters, in which column 1 follows column 72.

use ferrite_formats::source::Span;

use crate::deck::{COLUMNS, Deck, Line};

/// A copy serves for looking ahead.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    deck: &'a Deck<'a>,
    number: u32,
    /// None at the end of the deck.
    line: Option<Line<'a>>,
    column: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(deck: &'a Deck<'a>) -> Self {
        Cursor { deck, number: deck.first, line: deck.line(deck.first), column: 0 }
    }

    pub fn line(&self) -> Option<Line<'a>> {
        self.line
    }

    pub fn column(&self) -> usize {
        self.column
    }

    /// In capitals; a blank at the end of the deck.
    #[inline]
    pub fn peek(&self) -> u8 {
        match self.line.and_then(|line| line.text.get(self.column)) {
            Some(byte) if !byte.is_ascii_whitespace() => byte.to_ascii_uppercase(),
            _ => b' ',
        }
    }

    pub fn second(mut self) -> u8 {
        self.take();
        self.peek()
    }

    #[inline]
    pub fn take(&mut self) -> u8 {
        let byte = self.peek();
        self.column += 1;
        if self.column == COLUMNS {
            self.next_card();
        }
        byte
    }

    /// Passes over `text` if it comes next.
    pub fn accept(&mut self, text: &[u8]) -> bool {
        if text.first() != Some(&self.peek()) {
            return false;
        }
        let mut ahead = *self;
        let is_next = text.iter().all(|&byte| ahead.take() == byte);
        if is_next {
            *self = ahead;
        }
        is_next
    }

    pub fn take_while(&mut self, wanted: fn(&u8) -> bool) -> String {
        std::iter::from_fn(|| wanted(&self.peek()).then(|| char::from(self.take()))).collect()
    }

    pub fn skip_blanks(&mut self) {
        while let Some(line) = self.line {
            match line.text.iter().skip(self.column).position(|byte| !byte.is_ascii_whitespace()) {
                Some(blanks) => return self.column += blanks,
                None => self.next_card(),
            }
        }
    }

    pub fn next_card(&mut self) {
        self.number += u32::from(self.line.is_some());
        (self.line, self.column) = (self.deck.line(self.number), 0);
    }

    pub fn span(&self) -> Span {
        let end = Span { file: self.deck.file.id(), line: self.deck.last.max(1), column: 1, width: 1 };
        self.line.map_or(end, |line| line.span(self.column, 1))
    }

    /// From `start` up to here, or to the end of its card.
    pub fn span_from(&self, start: &Cursor) -> Span {
        let end = if self.number == start.number { self.column } else { COLUMNS };
        Span { width: end.saturating_sub(start.column) as u16, ..start.span() }
    }

    /// The next character as the file has it.
    pub fn character(&self) -> char {
        let Span { line, column, .. } = self.span();
        let found = self.deck.file.character_at(line, column.into()).filter(|_| self.peek() != b' ');
        found.unwrap_or(' ')
    }
}

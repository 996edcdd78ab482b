//! A cursor over the text of an operand field.

use std::ops::Range;

use ferrite_formats::source::{FOREIGN, text_of};

use crate::{Fault, Outcome, codes};

#[derive(Clone)]
pub struct Scanner<'a> {
    text: &'a [u8],
    position: usize,
}

impl<'a> Scanner<'a> {
    #[inline]
    pub fn new(text: &'a [u8]) -> Self {
        Scanner { text, position: 0 }
    }

    #[inline]
    pub fn position(&self) -> usize {
        self.position
    }

    #[inline]
    pub fn seek(&mut self, position: usize) {
        self.position = position.min(self.text.len());
    }

    #[inline]
    pub fn skip(&mut self, count: usize) {
        self.seek(self.position + count);
    }

    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        &self.text[self.position..]
    }

    /// The text from `start` up to the cursor.
    #[inline]
    pub fn since(&self, start: usize) -> &'a [u8] {
        &self.text[start..self.position]
    }

    #[inline]
    pub fn range_from(&self, start: usize) -> Range<usize> {
        start..self.position
    }

    #[inline]
    pub fn is_done(&self) -> bool {
        self.position == self.text.len()
    }

    #[inline]
    pub fn peek(&self) -> Option<u8> {
        self.peek_at(0)
    }

    #[inline]
    fn peek_at(&self, distance: usize) -> Option<u8> {
        self.text.get(self.position + distance).copied()
    }

    #[inline]
    pub fn take(&mut self) -> Option<u8> {
        self.peek().inspect(|_| self.position += 1)
    }

    /// Steps over `wanted` if it comes next.
    #[inline]
    pub fn eat(&mut self, wanted: u8) -> bool {
        let found = self.peek() == Some(wanted);
        self.position += usize::from(found);
        found
    }

    #[inline]
    pub fn take_while(&mut self, belongs: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = self.rest();
        let length = rest.iter().position(|&byte| !belongs(byte)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    #[inline]
    pub fn expect(&mut self, wanted: u8) -> Outcome<()> {
        if self.eat(wanted) { Ok(()) } else { Err(self.expected(&format!("`{}`", char::from(wanted)))) }
    }

    #[inline]
    pub fn expect_end(&self) -> Outcome<()> {
        if self.is_done() { Ok(()) } else { Err(self.expected("the end of the operands")) }
    }

    /// An unsigned number of at most `largest`.
    #[inline]
    pub fn number(&mut self, radix: u32, largest: i64) -> Outcome<i64> {
        let start = self.position;
        let mut value: i64 = 0;
        while let Some(digit) = self.peek().and_then(|byte| char::from(byte).to_digit(radix)) {
            value = value.saturating_mul(radix.into()).saturating_add(digit.into());
            self.position += 1;
        }
        if self.position == start {
            return Err(self.expected("a number"));
        }
        if value > largest {
            let message = format!("{} is too large", text_of(self.since(start)));
            return Err(Fault::error(&codes::RANGE, message).within(self.range_from(start)));
        }
        Ok(value)
    }

    /// The fault of finding something else at the cursor.
    #[cold]
    pub fn expected(&self, what: &str) -> Fault {
        let fault = match self.peek() {
            None => Fault::error(&codes::SYNTAX, format!("expected {what}, but the operands end here")),
            Some(FOREIGN) => Fault::error(&codes::CHARACTER, "the machine's code has no such character"),
            Some(found) => Fault::error(&codes::SYNTAX, format!("expected {what}, found `{}`", char::from(found))),
        };
        fault.within(self.position..self.position + 1)
    }
}

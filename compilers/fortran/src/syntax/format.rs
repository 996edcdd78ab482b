//! FORMAT statements (section V). The library interprets their text, so a doubtful field is only a warning here.

use ferrite_formats::diagnostic::Diagnostic;
use ferrite_formats::fault::{Outcome, fail};

use super::parser::{Parser, after_parentheses};
use crate::codes;
use crate::source::Literal;

impl Parser<'_> {
    /// The text from `(` to `)`, without the blanks that mean nothing.
    pub fn format(&mut self, has_label: bool) -> Outcome<Vec<u8>> {
        if !has_label {
            return fail(&codes::LABEL, self.span(), "a FORMAT statement needs a label");
        }
        self.expect("FORMAT")?;
        if after_parentheses(self.rest()).is_none_or(|rest| !rest.is_empty()) {
            return fail(&codes::FORMAT, self.rest_span(), "the parentheses of the format do not balance");
        }
        let start = self.position;
        if self.rest() != b"(V)"
            && let Err(doubt) = self.check_fields()
        {
            self.messages.push(Diagnostic::warning(&codes::FORMAT, doubt).at(self.span()));
        }
        self.position = start;
        let mut text = Vec::new();
        while let Some(byte) = self.peek() {
            match self.literal() {
                Some(literal) => write_literal(literal, &mut text),
                None => {
                    text.push(byte);
                    self.position += 1;
                }
            }
        }
        Ok(text)
    }

    /// Stops at the first field that the manual does not have.
    fn check_fields(&mut self) -> Result<(), &'static str> {
        while !self.at_end() {
            let is_signed = self.sign().is_some();
            let has_count = self.digits().is_some();
            if self.literal().is_some() {
                continue;
            }
            let (width, decimals) = match self.rest() {
                [b'P', ..] if has_count => (false, false),
                _ if is_signed => return Err("only a scale factor has a sign"),
                [b'(' | b')' | b',' | b'/' | b'X', ..] => (false, false),
                [b':' | b'S', ..] | [b'B', b'N' | b'Z', ..] | [b'T', b'L' | b'R', ..] => {
                    return Err("this field descriptor is FORTRAN 77");
                }
                [b'I' | b'O' | b'L' | b'A' | b'R' | b'T', ..] => (true, false),
                [b'F' | b'E' | b'D' | b'G', ..] => (true, true),
                _ => return Err("this is no field descriptor"),
            };
            self.position += 1;
            if width && self.digits().is_none() {
                return Err("the field descriptor lacks its width");
            }
            if decimals && !(self.take(".") && self.digits().is_some()) {
                return Err("the field descriptor lacks its number of decimals");
            }
        }
        Ok(())
    }
}

fn write_literal(literal: &Literal, text: &mut Vec<u8>) {
    let Some(delimiter) = literal.delimiter else {
        text.extend(format!("{}H", literal.text.len()).bytes().chain(literal.text.iter().copied()));
        return;
    };
    // Without the blank that divided them, two constants would read as one.
    if text.last() == Some(&delimiter) {
        text.push(b',');
    }
    text.push(delimiter);
    for &byte in literal.text.iter() {
        text.extend(std::iter::repeat_n(byte, if byte == delimiter { 2 } else { 1 }));
    }
    text.push(delimiter);
}

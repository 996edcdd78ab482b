//! The marked comments by which a compiler tells the assembler more than the code.
//!
//! To any other assembler they are plain comment cards:
//!
//! ```text
//! * target: s370
//! * file: sort.pl360
//! *   12| R1 := R1 + 1 +
//! *   13+    R2;
//! * debug: body
//! ```

use std::fmt;

use crate::debug::spell;
use crate::machine::Target;
use crate::source::{SourceFile, text_of};

const TARGET: &str = "* target: ";
const FILE: &str = "* file: ";
/// Opens the rest of a file name or a source line that is too long for one card.
pub const OVERFLOW: &str = "*     | ";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mark {
    /// The machine, named in the first line.
    Target(Target),
    /// The source file of the lines that follow.
    File(String),
    /// The source line that the following code came from.
    Line { number: u32, text: String },
    /// A further line of the same source statement.
    Continuation { number: u32, text: String },
    /// More of the file name or line before it.
    Overflow(String),
    /// A card of a [declaration](spell::Declaration).
    Debug(String),
}

impl Mark {
    /// Reads a comment card, if it is marked.
    pub fn parse(card: &[u8]) -> Option<Mark> {
        Mark::read(card, |from| text_of(card[from..].trim_ascii_end()))
    }

    /// The same for a line of a file, with its characters as they were written.
    pub fn on_line(file: &SourceFile, line: u32) -> Option<Mark> {
        Mark::read(file.card(line)?.text, |from| {
            let text = file.trimmed_line(line);
            text.char_indices().nth(from).map(|(start, _)| text[start..].to_owned()).unwrap_or_default()
        })
    }

    /// `rest` gives the text after so many columns.
    fn read(card: &[u8], rest: impl Fn(usize) -> String) -> Option<Mark> {
        let comment = card.strip_prefix(b"*")?;
        let after = |opening: &str| card.starts_with(opening.as_bytes()).then(|| rest(opening.len()));
        if let Some(name) = after(TARGET) {
            return Target::named(name.split_whitespace().next()?).map(Mark::Target);
        }
        let named = after(FILE).map(Mark::File).or_else(|| after(spell::MARK).map(Mark::Debug));
        named.or_else(|| after(OVERFLOW).map(Mark::Overflow)).or_else(|| {
            let length = comment.iter().position(|byte| b"|+".contains(byte))?;
            let number = std::str::from_utf8(comment[..length].trim_ascii_start()).ok()?.parse().ok()?;
            let text = rest(card.len().min(length + 3));
            Some(if comment[length] == b'|' {
                Mark::Line { number, text }
            } else {
                Mark::Continuation { number, text }
            })
        })
    }
}

impl fmt::Display for Mark {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Mark::Target(target) => write!(formatter, "{TARGET}{target}"),
            Mark::File(name) => write!(formatter, "{FILE}{name}"),
            Mark::Line { number, text } => write!(formatter, "*{number:>5}| {text}"),
            Mark::Continuation { number, text } => write!(formatter, "*{number:>5}+ {text}"),
            Mark::Overflow(text) => write!(formatter, "{OVERFLOW}{text}"),
            Mark::Debug(text) => write!(formatter, "{}{text}", spell::MARK),
        }
    }
}

/// The machine that assembly text names in its first line.
pub fn declared_target(file: &SourceFile) -> Option<Target> {
    match Mark::parse(file.card(1)?.text)? {
        Mark::Target(target) => Some(target),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_read_back_and_plain_comments_are_none() {
        let line = Mark::Line { number: 12, text: "A | B".to_owned() };
        for mark in [Mark::Target(Target::H6000), Mark::File("my prog.f".to_owned()), line] {
            assert_eq!(Mark::parse(mark.to_string().as_bytes()), Some(mark));
        }
        assert_eq!(Mark::parse(b"* EITHER | OR"), None);
    }
}

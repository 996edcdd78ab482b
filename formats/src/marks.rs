//! The marked comments by which a compiler tells the assembler more than the code.
//!
//! To any other assembler they are plain comment cards:
//!
//! ```text
//! * target: s370
//! * file: sort.pl360
//! *   12| R1 := R1 + 1;
//! ```

use std::fmt;

use crate::machine::Target;
use crate::source::{SourceFile, text_of};

const TARGET: &str = "* target: ";
const FILE: &str = "* file: ";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mark {
    /// The machine, named in the first line.
    Target(Target),
    /// The source file of the lines that follow.
    File(String),
    /// The source line that the following code came from.
    Line { number: u32, text: String },
}

impl Mark {
    /// Reads a comment card, if it is marked.
    pub fn parse(card: &[u8]) -> Option<Mark> {
        let comment = card.strip_prefix(b"*")?;
        if let Some(rest) = card.strip_prefix(TARGET.as_bytes()) {
            return Target::named(text_of(rest).split_whitespace().next()?).map(Mark::Target);
        }
        if let Some(name) = card.strip_prefix(FILE.as_bytes()) {
            return Some(Mark::File(text_of(name.trim_ascii_end())));
        }
        let (number, text) = comment.split_at(comment.iter().position(|&byte| byte == b'|')?);
        let number = std::str::from_utf8(number.trim_ascii_start()).ok()?.parse().ok()?;
        Some(Mark::Line { number, text: text_of(text.get(2..).unwrap_or_default().trim_ascii_end()) })
    }
}

impl fmt::Display for Mark {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Mark::Target(target) => write!(formatter, "{TARGET}{target}"),
            Mark::File(name) => write!(formatter, "{FILE}{name}"),
            Mark::Line { number, text } => write!(formatter, "*{number:>5}| {text}"),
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

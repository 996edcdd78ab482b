//! The names of one program unit, numbered in order of first appearance.

use std::fmt;

use ferrite_formats::source::Span;
use ferrite_ir::{Id, Table};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(u32);

impl Id for Name {
    fn from_index(index: usize) -> Self {
        Name(index as u32)
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}

/// Up to eight ASCII characters, filled with blanks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Spelling([u8; Spelling::LONGEST]);

impl Spelling {
    pub const LONGEST: usize = 8;

    pub fn new(text: &[u8]) -> Option<Self> {
        let mut characters = [b' '; Self::LONGEST];
        characters.get_mut(..text.len())?.copy_from_slice(text);
        Some(Spelling(characters))
    }

    pub fn as_str(&self) -> &str {
        std::str::from_utf8(self.0.trim_ascii_end()).unwrap_or_default()
    }

    /// The position of the first letter in the alphabet.
    pub fn initial(self) -> Option<usize> {
        self.0[0].is_ascii_uppercase().then(|| usize::from(self.0[0] - b'A'))
    }
}

impl fmt::Display for Spelling {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.as_str())
    }
}

pub struct NameFacts {
    pub spelling: Spelling,
    pub first_span: Span,
    /// The positions of the statements in which it appears.
    pub statements: Vec<usize>,
    /// The parser must know, since T, F and O17 in a list of data are constants otherwise.
    pub is_parameter: bool,
}

#[derive(Default)]
pub struct Names {
    pub facts: Table<Name, NameFacts>,
    by_spelling: FxHashMap<Spelling, Name>,
}

impl Names {
    pub fn find(&self, spelling: Spelling) -> Option<Name> {
        self.by_spelling.get(&spelling).copied()
    }

    pub fn mention(&mut self, spelling: Spelling, span: Span, statement: usize) -> Name {
        let new = || NameFacts { spelling, first_span: span, statements: Vec::new(), is_parameter: false };
        let name = *self.by_spelling.entry(spelling).or_insert_with(|| self.facts.push(new()));
        let statements = &mut self.facts[name].statements;
        if statements.last() != Some(&statement) {
            statements.push(statement);
        }
        name
    }
}

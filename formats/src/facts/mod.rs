//! What a compiler knows of external names beyond their spelling, for the linker to compare.
//!
//! Facts have one [text form](text), which rides in comments of the assembly and in records of the deck
//! that other linkers pass over. They never change the program that is linked.

mod text;

use std::fmt;
use std::sync::Arc;

pub use text::{Reader, cards};

use crate::source::SourceFile;

/// Opens a comment card of assembly text that holds facts.
pub const MARK: &str = "* link: ";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fact {
    /// As the linker sees it; empty for blank common.
    pub name: String,
    pub source: Source,
    pub claim: Claim,
}

/// A line of a source file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    pub file: Arc<str>,
    pub line: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Claim {
    /// The name is a routine of this deck.
    Defines(Signature),
    /// The name is data of this deck.
    Holds,
    /// The name is a label of this deck, of which no more is known.
    Labels,
    Calls(Signature),
    /// The deck refers to the name, and assumes nothing.
    Needs,
    /// A common block of so many address units.
    Common(u32),
    /// A COMPOOL region, whose layout has this digest.
    Layout(u64),
    /// The name was cut from this longer one.
    Shortens(String),
    /// The FORTRAN unit of this name has its text in this code.
    Characters(CharacterCode),
}

impl Claim {
    /// Whether it holds only while the deck's own definition of the name is the one that counts.
    pub fn is_of_definition(&self) -> bool {
        matches!(self, Claim::Defines(_) | Claim::Holds)
    }
}

/// What a routine takes and gives, or what a call gives and takes. The default says nothing but the usual registers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub arguments: Vec<Class>,
    /// If not, any number of arguments will do.
    pub is_counted: bool,
    pub result: Option<Class>,
    pub registers: Registers,
}

/// As much of a type as all languages agree on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Integer,
    Floating,
    /// Text, truth values, routines, tables, and whatever is not known.
    Any,
}

/// Where a System/370 routine has its own address and its return address on entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Registers {
    pub base: u8,
    pub link: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CharacterCode {
    Bcd,
    Ascii,
}

impl Registers {
    pub const STANDARD: Registers = Registers { base: 15, link: 14 };
}

impl Default for Signature {
    fn default() -> Self {
        Signature { arguments: Vec::new(), is_counted: false, result: Some(Class::Any), registers: Registers::STANDARD }
    }
}

impl Class {
    pub fn clashes_with(self, other: Class) -> bool {
        self != other && self != Class::Any && other != Class::Any
    }
}

impl Claim {
    /// The claim that `name` was cut from `spelling`, if it was.
    pub fn shortening(name: &str, spelling: &str) -> Option<Claim> {
        (spelling.len() > name.len()).then(|| Claim::Shortens(spelling.to_owned()))
    }
}

impl fmt::Display for Source {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}", self.file, self.line)
    }
}

/// The facts in the marked comments on some lines of assembly text.
pub fn in_assembly(file: &SourceFile, lines: std::ops::Range<u32>) -> Vec<Fact> {
    let mut reader = Reader::default();
    let cards = lines.map_while(|line| file.card(line));
    cards.filter_map(|card| card.text.strip_prefix(MARK.as_bytes())).for_each(|text| reader.add_card(text));
    reader.finish()
}

//! From cards to a flat list of statements, with COPY members spliced in.
//!
//! As in Assembler XF this happens before anything is expanded, so AGO can reach any statement of
//! the list, and attributes can be looked up in those that lie ahead.

mod fields;
mod members;
mod reader;

use std::rc::Rc;

use ferrite_asm_core::{Fault, Name};
use ferrite_formats::source::{Card, SourceFile, Span};

pub use fields::{Columns, Fields, OperandStyle, operand_length};
pub use members::{built_in_macros, find_macro, is_built_in};

use crate::operation::Conditional;

/// The statements of one assembly, or of one library member.
#[derive(Default)]
pub struct Program {
    pub entries: Vec<Entry>,
    files: Vec<Rc<SourceFile>>,
    /// What [`Role::Invalid`] refers to.
    faults: Vec<Fault>,
    columns: Columns,
    has_end: bool,
    next_line: u32,
}

/// One statement or comment.
pub struct Entry {
    pub role: Role,
    file: u32,
    line: u32,
    cards: u16,
    bounds: fields::Bounds,
    /// The last card has a mark in the continuation column, but what follows is no continuation.
    overruns: bool,
    pub has_sequence_symbol: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Comment,
    /// A `.*` comment, or a statement whose work was done while reading. A macro does not generate it.
    Inert,
    /// A machine instruction, an assembler statement or a macro call.
    Ordinary(Name),
    /// The same, with a variable symbol in the operation field.
    Substituted,
    Conditional(Conditional),
    /// MACRO, with the index of its MEND.
    Definition {
        end: u32,
    },
    /// An error only if it is reached.
    Invalid {
        fault: u32,
    },
}

impl Program {
    pub fn has_end(&self) -> bool {
        self.has_end
    }

    /// The first line of the main file that was not read.
    pub fn next_line(&self) -> u32 {
        self.next_line
    }

    pub fn first_statement(&self) -> Option<Span> {
        let entry = self.entries.iter().find(|entry| !matches!(entry.role, Role::Comment | Role::Inert))?;
        Some(self.span(entry))
    }

    pub fn fault(&self, index: u32) -> Fault {
        self.faults[index as usize].clone()
    }

    pub fn cards(&self, entry: &Entry) -> impl Iterator<Item = Card<'_>> {
        let file = &self.files[entry.file as usize];
        (entry.line..entry.line + u32::from(entry.cards)).filter_map(|line| file.card(line))
    }

    #[inline(always)]
    pub fn fields(&self, entry: &Entry) -> Fields<'_> {
        Fields::of(&self.files[entry.file as usize], entry, self.columns)
    }

    /// The operation field, where a message about a statement as a whole points.
    pub fn span(&self, entry: &Entry) -> Span {
        self.fields(entry).operation_span()
    }
}

//! Functions, their entry points and their blocks.

use ferrite_formats::facts::Class;
use ferrite_formats::source::{FileId, Span};

use crate::ids::{BlockId, DataId, FunctionId, Table};
use crate::statement::{Action, Part, Terminator};

#[derive(Clone, Debug, Default)]
pub struct Function {
    pub name: String,
    /// Each activation gets its own [frame](crate::Storage::Frame); System/370 only.
    pub is_recursive: bool,
    /// A callee may leave it for good, by a jump to a label value further out.
    pub may_be_abandoned: bool,
    /// System/370: bytes left free after the save area, where inline assembler may put its callees' frames.
    pub spare_room: u16,
    pub blocks: Table<BlockId, Block>,
    /// The blocks that have code, in the order in which it is laid out.
    pub order: Vec<BlockId>,
}

/// A way into a function.
#[derive(Clone, Debug)]
pub struct Entry {
    /// If exported, exactly as the linker is to see it.
    pub name: String,
    pub is_exported: bool,
    pub function: FunctionId,
    pub block: BlockId,
    /// The source of its prologue, if that is not the block's first statement.
    pub line: Option<SourceLine>,
    /// Address variables that receive the words of the parameter list, in order.
    pub parameters: Vec<DataId>,
    /// What the first parameters point to, for the linker to check.
    pub classes: Vec<Class>,
    /// An address variable for the parameter list itself: register 1, or on the Honeywell the return address.
    pub list: Option<DataId>,
    /// System/370: an address variable for the caller's save area, through which the function can read
    /// the registers that it was given and change those, from 0 to 12, that it gives back.
    pub save_area: Option<DataId>,
}

#[derive(Clone, Debug)]
pub struct Block {
    /// The program's own label, if any, after which the assembly's is named.
    pub name: Option<String>,
    pub statements: Vec<Statement>,
    pub terminator: Terminator,
    pub terminator_line: SourceLine,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub action: Action,
    pub line: SourceLine,
}

/// The lines of a source statement. The default stands for none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SourceLine {
    pub file: FileId,
    pub first: u32,
    pub last: u32,
}

impl From<Span> for SourceLine {
    fn from(span: Span) -> Self {
        SourceLine { file: span.file, first: span.line, last: span.line }
    }
}

impl Function {
    /// A new block, which has no place in [`Function::order`] yet.
    pub fn add_block(&mut self, name: Option<String>) -> BlockId {
        self.blocks.push(Block {
            name,
            statements: Vec::new(),
            terminator: Terminator::Unreachable,
            terminator_line: SourceLine::default(),
        })
    }
}

impl Block {
    /// Visits every value and place.
    pub fn parts(&mut self, visit: &mut impl FnMut(Part<'_>)) {
        self.statements.iter_mut().for_each(|statement| statement.action.parts(visit));
        self.terminator.parts(visit);
    }
}

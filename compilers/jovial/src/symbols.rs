//! What names mean. The unit is one scope and each procedure another, and in each, the names that GOTO takes are
//! kept apart from all others.

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use ferrite_formats::compool::{File, Name, Shape, Signature, Statuses};
use ferrite_formats::source::Span;
use ferrite_ir::{BlockId, DataId, EntryId, FunctionId};
use rustc_hash::FxHashMap;

use crate::storage::ExtentId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SymbolId(usize);

/// The number of its PROC statement, or 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Scope(pub u32);

impl Scope {
    pub const UNIT: Scope = Scope(0);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Space {
    /// Data, files and procedures.
    Data,
    /// Statements, closes, switches and programs.
    Code,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Use {
    Declared,
    Set,
    Read,
}

pub struct Symbol {
    pub name: Name,
    pub meaning: Meaning,
    pub origin: Origin,
    pub scope: Scope,
    pub span: Span,
    /// The number of the statement that declares it.
    pub statement: u32,
    /// The first and last statement of the innermost loop around that one.
    pub within: Option<(u32, u32)>,
    pub uses: Vec<(u32, Use)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Declared,
    Parameter,
    /// It is used without a declaration.
    Implicit,
    Compool,
}

#[derive(Clone)]
pub enum Meaning {
    Data(Rc<Shape>, Home),
    TableItem(SymbolId, usize),
    File(File),
    /// With the variable that holds the address of its code.
    FileParameter(Statuses, DataId),
    /// One of this unit has an entry.
    Procedure(Rc<Signature>, Option<EntryId>),
    /// A routine of which only the name is known.
    External,
    Label(FunctionId, BlockId),
    Close(EntryId),
    /// Its position among the unit's switches.
    Switch(usize),
    Program,
    /// With the variable that holds the address of a close or statement.
    CodeParameter(DataId),
}

#[derive(Clone, Copy)]
pub enum Home {
    Extent(ExtentId, u32),
    /// A parameter that is reached through the address in this variable.
    Pointer(DataId),
}

impl Meaning {
    pub fn space(&self) -> Space {
        use Meaning::*;
        if matches!(self, Label(..) | Close(_) | Switch(_) | Program | CodeParameter(_)) {
            Space::Code
        } else {
            Space::Data
        }
    }

    /// As the cross-reference calls it, and as a message does.
    pub fn class(&self) -> (&'static str, &'static str) {
        match self {
            Meaning::Data(shape, _) => match **shape {
                Shape::Item(_) => ("ITEM", "a simple item"),
                Shape::Array(..) => ("ARRAY", "an array"),
                Shape::Table(_) => ("TABLE", "a table"),
            },
            Meaning::TableItem(..) => ("TITEM", "a table item"),
            Meaning::File(_) | Meaning::FileParameter(..) => ("FILE", "a file"),
            Meaning::Procedure(signature, _) if signature.result.is_some() => ("FUNC", "a function"),
            Meaning::Procedure(..) => ("PROC", "a procedure"),
            Meaning::External => ("", "an external routine"),
            Meaning::Label(..) | Meaning::CodeParameter(_) => ("", "a statement name"),
            Meaning::Close(_) => ("CLOSE", "a close"),
            Meaning::Switch(_) => ("", "a switch"),
            Meaning::Program => ("", "a program"),
        }
    }
}

#[derive(Default)]
pub struct Symbols {
    all: Vec<Symbol>,
    names: FxHashMap<(Scope, Space, Name), SymbolId>,
}

impl Symbols {
    /// A symbol that no name leads to yet.
    pub fn add(&mut self, symbol: Symbol) -> SymbolId {
        self.all.push(symbol);
        SymbolId(self.all.len() - 1)
    }

    /// Makes a symbol known in a scope. Returns the one that has its name there already, if any.
    pub fn enter(&mut self, scope: Scope, id: SymbolId) -> Option<SymbolId> {
        let key = (scope, self[id].meaning.space(), self[id].name.clone());
        Some(*self.names.entry(key).or_insert(id)).filter(|&known| known != id)
    }

    pub fn find_in(&self, scope: Scope, space: Space, name: &Name) -> Option<SymbolId> {
        self.names.get(&(scope, space, name.clone())).copied()
    }

    pub fn ids(&self) -> impl Iterator<Item = SymbolId> + use<> {
        (0..self.all.len()).map(SymbolId)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Symbol> {
        self.all.iter()
    }
}

impl Index<SymbolId> for Symbols {
    type Output = Symbol;

    fn index(&self, id: SymbolId) -> &Symbol {
        &self.all[id.0]
    }
}

impl IndexMut<SymbolId> for Symbols {
    fn index_mut(&mut self, id: SymbolId) -> &mut Symbol {
        &mut self.all[id.0]
    }
}

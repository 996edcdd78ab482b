//! What is known about each name. A variable and a function may share one.

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};

use ferrite_formats::source::Span;
use ferrite_ir::{BlockId, Content, DataId, EntryId, Initial, Place};

use super::Translator;
use crate::mode::{LENGTH_FIELD, Mode};
use crate::syntax::{Constant, Mention, Name};

#[derive(Clone, Default)]
pub struct Symbol {
    pub mode: Option<Mode>,
    /// The mode of the function's value.
    pub result: Option<Mode>,
    /// Its entry and the index of its function, if the module defines it.
    pub entry: Option<(EntryId, usize)>,
    pub is_declared: bool,
    pub is_format_variable: bool,
    pub is_dimension_vector: bool,
    /// 0 unless it is dimensioned or preset.
    pub elements: u32,
    /// Where it got them.
    pub sized_at: Option<Span>,
    /// An index into the translator's shapes.
    pub shape: Option<usize>,
    /// An index into the translator's areas.
    pub area: Option<usize>,
    /// Where it lies, once it has storage. The element of a record has only an offset.
    pub place: Option<Place>,
    pub offset: u32,
    pub presets: Vec<Initial>,
    /// The statement that makes it a CONSTANT.
    pub constant_from: Option<usize>,
    /// Its value, if it is a CONSTANT that is no table.
    pub constant: Option<Constant>,
    /// By subscript: the index of the statement, and its block.
    pub labels: BTreeMap<u32, (usize, BlockId)>,
}

pub struct Symbols(Vec<Symbol>);

impl Symbols {
    pub fn new(count: usize) -> Self {
        Symbols(vec![Symbol::default(); count])
    }

    pub fn names(&self) -> impl Iterator<Item = Name> + use<> {
        (0..self.0.len()).map(Name)
    }
}

impl Index<Name> for Symbols {
    type Output = Symbol;

    fn index(&self, Name(index): Name) -> &Symbol {
        &self.0[index]
    }
}

impl IndexMut<Name> for Symbols {
    fn index_mut(&mut self, Name(index): Name) -> &mut Symbol {
        &mut self.0[index]
    }
}

/// The dimensions of the arrays of one declarator.
#[derive(Clone)]
pub struct Shape {
    pub bounds: Vec<(i32, i32)>,
    /// `D=`
    pub own_vector: Option<Mention>,
    /// `F=`
    pub function: Option<Mention>,
    /// SETDIM changes it.
    pub is_variable: bool,
    /// The first array, whose element size the vector has.
    pub first: Name,
    /// The compiler's dimension vector, once one is needed.
    pub vector: Option<DataId>,
}

/// A common section, a global area or a dynamic record.
#[derive(Default)]
pub struct Area {
    pub members: Vec<Mention>,
    pub size: u32,
    pub data: Option<DataId>,
}

pub fn units(bytes: &[u8]) -> Content {
    Content::Units(bytes.iter().map(|&byte| byte.into()).collect())
}

impl Translator<'_> {
    pub(super) fn mode_of(&self, name: Name) -> Mode {
        self.symbols[name].mode.unwrap_or(self.normal_mode())
    }

    /// A declaration without the period serves for a function too.
    pub(super) fn result_of(&self, name: Name) -> Option<Mode> {
        let symbol = &self.symbols[name];
        symbol.result.or(symbol.mode.filter(|mode| !matches!(mode, Mode::Function | Mode::Label)))
    }

    pub(super) fn elements_of(&self, name: Name) -> u32 {
        self.symbols[name].elements.max(1)
    }

    /// In bytes.
    pub(super) fn size_of(&self, name: Name) -> u32 {
        let mode = self.mode_of(name);
        self.elements_of(name) * mode.size() + header_of(mode)
    }
}

/// The bytes before a variable's first element.
pub fn header_of(mode: Mode) -> u32 {
    if mode == Mode::Varying { LENGTH_FIELD } else { 0 }
}

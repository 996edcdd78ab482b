//! What a front end says of its program for the debugger. None of it changes the code.

use ferrite_formats::debug::{self, Language, Number};
use rustc_hash::FxHashMap;

use crate::{EntryId, FunctionId, Node, Place, SourceLine, Value, Values};

/// A type, whose sizes the running program may keep in storage.
pub type Shape = debug::Type<Place>;

#[derive(Clone, Debug)]
pub struct Description {
    pub language: Language,
    pub variables: Vec<Variable>,
    /// The source's names for the entries that have another in the module.
    pub spellings: FxHashMap<EntryId, String>,
    /// For a function that sees the variables of another, that one.
    pub parents: FxHashMap<FunctionId, FunctionId>,
    /// System/370: the type of the value that a function leaves in register 0 of its kind.
    pub results: FxHashMap<FunctionId, Shape>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub home: Home,
    pub shape: Shape,
    /// None if every function sees it.
    pub function: Option<FunctionId>,
    /// None if every line sees it.
    pub lines: Option<SourceLine>,
    pub is_argument: bool,
}

#[derive(Clone, Debug)]
pub enum Home {
    /// A fixed place, or one that is reached through pointers in such places.
    Place(Place),
    /// What another module defines under this name.
    External(String),
    /// So far into a record that no pointer is known for.
    Member(u32),
    Constant(i64),
    /// It is never used, and has no storage.
    Nowhere,
}

impl Description {
    pub fn new(language: Language) -> Self {
        let (variables, spellings, parents, results) = Default::default();
        Description { language, variables, spellings, parents, results }
    }
}

impl Variable {
    /// One that the whole module sees.
    pub fn new(name: impl Into<String>, home: Home, shape: Shape) -> Self {
        Variable { name: name.into(), home, shape, function: None, lines: None, is_argument: false }
    }
}

impl Values {
    /// An integer, as far as a debugger can find it.
    pub fn as_number(&self, value: Value) -> Number<Place> {
        match self[value] {
            Node::Constant(_, number) => Number::Known(number as i64),
            Node::Load(_, place) => Number::Stored(place),
            _ => Number::Unknown,
        }
    }
}

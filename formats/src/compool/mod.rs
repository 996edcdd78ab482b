//! JOVIAL's communications pool: a dictionary of the data and procedures that several programs share.
//!
//! The compiler describes a program's own data by the same types, so a name from a pool is like any other.

mod digest;
mod file;
mod report;
mod shape;

use std::collections::HashMap;
use std::rc::Rc;

pub use file::MAGIC;
pub use shape::{
    BYTE_BITS, Beads, Description, ItemKind, LARGEST_FRACTION, LONGEST_LITERAL, MEMORY_WORDS, Packing, Shape, Statuses,
    Table, TableItem,
};

use crate::h6000::Word;

pub type Name = Rc<str>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Compool {
    name: Name,
    areas: Vec<Area>,
    entries: Vec<Entry>,
    /// By area.
    digests: Vec<u64>,
    index: HashMap<Name, Found>,
}

/// Where a name is defined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Found {
    pub entry: usize,
    /// The name is that of this item of the entry's table.
    pub item: Option<usize>,
}

/// Storage whose contents have fixed places relative to each other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Area {
    pub anchor: Anchor,
    pub size: u32,
    /// It must begin at an even address.
    pub is_even: bool,
    /// By ascending offset. A region's are in its BLOCK DATA module instead.
    pub presets: Vec<(u32, Word)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Anchor {
    /// Each unit has its own copy.
    Private,
    /// The labelled common of this name.
    Region(Name),
    Absolute(u32),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub name: Name,
    pub definition: Definition,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Definition {
    Data { shape: Rc<Shape>, area: usize, offset: u32 },
    File(File),
    Program,
    Procedure(Rc<Signature>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct File {
    pub statuses: Statuses,
    pub code: FileCode,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FileCode {
    Number(u32),
    /// The item that holds the number.
    Item(Name),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Signature {
    /// The inputs, and then the outputs.
    pub parameters: Vec<(Name, Parameter)>,
    pub inputs: usize,
    /// A function's value.
    pub result: Option<Description>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Parameter {
    Data(Rc<Shape>),
    File,
    /// A close or a statement name.
    Code,
}

impl Compool {
    pub fn new(name: Name, areas: Vec<Area>, entries: Vec<Entry>) -> Self {
        let mut index = HashMap::with_capacity(entries.len());
        for (entry, Entry { name, definition }) in entries.iter().enumerate() {
            index.insert(name.clone(), Found { entry, item: None });
            let items = definition.table().into_iter().flat_map(|table| table.items.iter().enumerate());
            index.extend(items.map(|(number, item)| (item.name.clone(), Found { entry, item: Some(number) })));
        }
        Compool { name, digests: digest::digests(&areas, &entries), areas, entries, index }
    }

    /// The name on the GENCOM card.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn areas(&self) -> &[Area] {
        &self.areas
    }

    /// A number that changes whenever the layout of an area does.
    pub fn digest(&self, area: usize) -> u64 {
        self.digests[area]
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn find(&self, name: &str) -> Option<Found> {
        self.index.get(name).copied()
    }
}

impl Definition {
    pub fn table(&self) -> Option<&Table> {
        if let Definition::Data { shape, .. } = self { shape.table() } else { None }
    }
}

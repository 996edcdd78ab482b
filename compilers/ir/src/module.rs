//! A module: what becomes one assembly.

use ferrite_formats::facts::Claim;
use ferrite_formats::machine::Target;
use ferrite_formats::source::Span;
use rustc_hash::FxHashMap;

use crate::function::{Entry, Function, SourceLine};
use crate::ids::{DataId, EntryId, ExternalId, FunctionId, Table, Value};
use crate::value::{Cell, Code, Node};
use crate::{Description, Values};

#[derive(Clone, Debug)]
pub struct Module {
    /// Names the deck and, on System/370, the control section. An exported entry that comes first in it does so
    /// instead, unless there is a data section.
    pub name: String,
    /// Lines for the head of the assembly.
    pub comments: Vec<String>,
    pub values: Values,
    pub data: Table<DataId, Data>,
    pub functions: Table<FunctionId, Function>,
    pub entries: Table<EntryId, Entry>,
    pub externals: Table<ExternalId, External>,
    /// Where a main program begins.
    pub start: Option<EntryId>,
    /// System/370: the name of a second control section for what changes, if the language wants one.
    pub data_section: Option<String>,
    /// The columns of a source line that the assembly shows, if the rest is a sequence field.
    pub source_columns: Option<usize>,
    /// What the linker is to know besides what entries and calls show. None if it is to know nothing.
    pub facts: Option<Vec<Stated>>,
    /// None if no debugger is to know anything.
    pub description: Option<Description>,
    external_ids: FxHashMap<String, ExternalId>,
    constants: FxHashMap<Vec<Initial>, DataId>,
}

#[derive(Clone, Debug)]
pub struct External {
    /// Exactly as the linker is to see it.
    pub name: String,
}

/// A claim about an external name.
#[derive(Clone, Debug)]
pub struct Stated {
    pub line: SourceLine,
    pub name: String,
    pub claim: Claim,
}

/// A variable, an array, a common block or a constant.
#[derive(Clone, Debug)]
pub struct Data {
    /// The program's own name, after which the label is named; empty for a temporary or a constant.
    pub name: String,
    pub storage: Storage,
    /// In address units.
    pub size: u32,
    pub alignment: u32,
    /// What the data consists of, if it is all of one kind. It only makes the assembly clearer.
    pub element: Option<Cell>,
    /// Names for places within it, such as the variables of a common block, by ascending offset.
    pub members: Vec<(String, u32)>,
    /// Of two that overlap, the later wins. What none covers starts as zero.
    pub initial: Vec<Initial>,
    /// Where the source gives its size, for the message that it is too large.
    pub declared: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// Keeps its value from call to call.
    Static,
    /// Static, and known to the linker by exactly its name.
    Exported,
    /// Never changed.
    Constant,
    /// The common block of exactly its name, which is empty for blank common.
    Common,
    /// Has a value only while the function is active, and no initial one. Other functions reach that of its latest activation.
    Frame(FunctionId),
}

/// `count` copies of something, one after another from `offset`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Initial {
    pub offset: u32,
    pub count: u32,
    pub content: Content,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Content {
    /// A constant, code, or the address of a fixed place outside recursive frames.
    Value(Cell, Value),
    /// Address units, shown as text where they are: EBCDIC bytes, or words of BCD or ASCII characters.
    Units(Vec<u64>),
}

impl Content {
    pub fn size(&self, target: Target) -> u32 {
        match self {
            Content::Value(cell, _) => cell.size(target),
            Content::Units(units) => units.len() as u32,
        }
    }
}

impl Data {
    pub fn new(name: impl Into<String>, storage: Storage, size: u32, alignment: u32) -> Data {
        Data {
            name: name.into(),
            storage,
            size,
            alignment,
            element: None,
            members: Vec::new(),
            initial: Vec::new(),
            declared: None,
        }
    }
}

impl Module {
    pub fn new(target: Target, name: impl Into<String>) -> Module {
        Module {
            name: name.into(),
            comments: Vec::new(),
            values: Values::new(target),
            data: Table::default(),
            functions: Table::default(),
            entries: Table::default(),
            externals: Table::default(),
            start: None,
            data_section: None,
            source_columns: None,
            facts: Some(Vec::new()),
            description: None,
            external_ids: FxHashMap::default(),
            constants: FxHashMap::default(),
        }
    }

    pub fn target(&self) -> Target {
        self.values.target()
    }

    pub fn add_function(&mut self, name: impl Into<String>) -> FunctionId {
        self.functions.push(Function { name: name.into(), ..Function::default() })
    }

    /// An entry without parameters, with a new block for the front end to [start](crate::Builder::start).
    pub fn add_entry(&mut self, function: FunctionId, name: impl Into<String>, is_exported: bool) -> EntryId {
        let block = self.functions[function].add_block(None);
        self.entries.push(Entry {
            name: name.into(),
            is_exported,
            function,
            block,
            line: None,
            parameters: Vec::new(),
            classes: Vec::new(),
            list: None,
            save_area: None,
        })
    }

    pub fn entries_of(&self, function: FunctionId) -> impl Iterator<Item = (EntryId, &Entry)> {
        self.entries.iter().filter(move |(_, entry)| entry.function == function)
    }

    /// `count` cells in a row: 1 for a scalar.
    pub fn add_variable(
        &mut self,
        name: impl Into<String>,
        storage: Storage,
        cell: impl Into<Cell>,
        count: u32,
    ) -> DataId {
        let (cell, target) = (cell.into(), self.target());
        self.data.push(Data {
            element: Some(cell),
            ..Data::new(name, storage, cell.size(target).saturating_mul(count), cell.size(target))
        })
    }

    /// Constant data that holds these things in a row. Equal ones are shared.
    pub fn constant(&mut self, contents: impl IntoIterator<Item = Content>) -> DataId {
        let (target, mut size, mut alignment) = (self.target(), 0u32, 1);
        let place = |content: Content| {
            let boundary = if let Content::Value(cell, _) = content { cell.size(target) } else { 1 };
            let offset = size.next_multiple_of(boundary);
            (size, alignment) = (offset + content.size(target), alignment.max(boundary));
            Initial { offset, count: 1, content }
        };
        let initial: Vec<_> = contents.into_iter().map(place).collect();
        let data = &mut self.data;
        *self.constants.entry(initial).or_insert_with_key(|initial| {
            data.push(Data { initial: initial.clone(), ..Data::new("", Storage::Constant, size, alignment) })
        })
    }

    /// Whether a value is known once the program is linked.
    pub fn is_linked_constant(&self, value: Value) -> bool {
        match self.values[value] {
            Node::Constant(..) | Node::Code(_) => true,
            Node::AddressOf(place) => place.fixed().is_some_and(|(data, _)| self.has_fixed_address(data)),
            _ => false,
        }
    }

    /// All data has, but for that in the frame of a recursive function.
    pub fn has_fixed_address(&self, data: DataId) -> bool {
        !matches!(self.data[data].storage, Storage::Frame(function) if self.functions[function].is_recursive)
    }

    /// Tells the linker something of an external name.
    pub fn state(&mut self, line: impl Into<SourceLine>, name: &str, claim: Claim) {
        if let Some(facts) = &mut self.facts {
            facts.push(Stated { line: line.into(), name: name.to_owned(), claim });
        }
    }

    /// Tells the linker how the source spells an external name, if that is longer.
    pub fn state_spelling(&mut self, line: impl Into<SourceLine>, name: &str, spelling: &str) {
        if let Some(claim) = Claim::shortening(name, spelling) {
            self.state(line, name, claim);
        }
    }

    /// As [`Module::external`], for a name that the source has on this line, as `spelling`.
    pub fn named_external(&mut self, line: impl Into<SourceLine> + Copy, name: &str, spelling: &str) -> Code {
        if !self.external_ids.contains_key(name) {
            self.state(line, name, Claim::Needs);
        }
        self.state_spelling(line, name, spelling);
        self.external(name)
    }

    /// The routine or data that another module defines under this name. Only those in use are declared.
    pub fn external(&mut self, name: &str) -> Code {
        if !self.external_ids.contains_key(name) {
            self.external_ids.insert(name.to_owned(), self.externals.push(External { name: name.to_owned() }));
        }
        Code::External(self.external_ids[name])
    }
}

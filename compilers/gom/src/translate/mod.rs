//! From a module's tree to the IR.
//!
//! Declarations hold wherever they stand, so the steps are: find the functions and labels, read the declarations,
//! lay out storage, and only then translate the statements.

mod arrays;
mod calls;
mod control;
mod declarations;
mod description;
mod functions;
mod input_output;
mod labels;
mod loops;
mod operands;
mod operators;
mod presets;
mod registers;
mod storage;
mod summary;
mod symbols;
mod tables;
mod text;

use std::rc::Rc;

use ferrite_formats::diagnostic::Diagnostic;
use ferrite_formats::fault::Outcome;
use ferrite_formats::machine::Target;
use ferrite_formats::source::Span;
use ferrite_ir::{Builder, Module};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
pub use summary::{Location, Row, Summary};

use self::symbols::{Area, Shape, Symbols};
use crate::Options;
use crate::mode::Mode;
use crate::syntax::{AreaKind, Attributes, Effects, Kind, Mention, Name, Unit};

/// The pointer through which each dynamic record is reached.
type Usings = Rc<FxHashMap<Name, Mention>>;

struct Translator<'u> {
    unit: &'u Unit,
    code: Builder<'u>,
    messages: &'u mut Vec<Diagnostic>,
    attributes: Attributes,
    normal_mode: Option<Mode>,
    symbols: Symbols,
    shapes: Vec<Shape>,
    areas: IndexMap<(AreaKind, Option<Name>), Area>,
    /// The module's own function comes first.
    functions: Vec<functions::Function>,
    /// By statement, the index of its function.
    owners: Vec<usize>,
    /// The index of the statement at hand.
    position: usize,
    usings: Usings,
    using_changes: Vec<description::UsingChange>,
    scopes: control::Scopes<'u>,
    /// From this on, working out an expression may change a variable.
    disturbing: Effects,
    images: Vec<storage::Image>,
    tables: tables::Tables,
    depths: Vec<usize>,
}

pub fn translate(unit: &Unit, options: &Options, messages: &mut Vec<Diagnostic>) -> (Module, Summary) {
    let (name, attributes) = match &unit.statements[0].kind {
        Kind::External(heading, attributes) => (external_form(unit.spelling(heading.name.name)), *attributes),
        _ => ("MAIN", Attributes::default()),
    };
    let mut module = Module::new(Target::S370, name);
    module.data_section = Some(format!("#{name}")).filter(|section| section.len() <= LONGEST_EXTERNAL_NAME);
    let own = module.add_function(name);
    let mut translator = Translator {
        unit,
        code: Builder::new(&mut module, own),
        messages,
        attributes,
        normal_mode: None,
        symbols: Symbols::new(unit.names.len()),
        shapes: Vec::new(),
        areas: IndexMap::default(),
        functions: Vec::new(),
        owners: Vec::new(),
        position: 0,
        usings: Usings::default(),
        using_changes: Vec::new(),
        scopes: control::Scopes::default(),
        disturbing: Effects::Calls,
        images: Vec::new(),
        tables: tables::Tables::default(),
        depths: Vec::new(),
    };
    translator.find_functions();
    translator.declare();
    translator.allocate();
    translator.each_statement(|translator| translator.statement());
    translator.finish_functions();
    let summary = translator.summary(options);
    translator.describe();
    (module, summary)
}

const LONGEST_EXTERNAL_NAME: usize = 8;

fn external_form(name: &str) -> &str {
    &name[..name.len().min(LONGEST_EXTERNAL_NAME)]
}

impl<'u> Translator<'u> {
    fn each_statement(&mut self, mut work: impl FnMut(&mut Self) -> Outcome) {
        for position in 0..self.unit.statements.len() {
            self.position = position;
            self.attempt(&mut work);
        }
    }

    fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Option<T> {
        work(self).map_err(|fault| self.messages.push(*fault)).ok()
    }

    fn kind(&self) -> &'u Kind {
        &self.unit.statements[self.position].kind
    }

    fn span(&self) -> Span {
        self.unit.statements[self.position].span
    }

    fn spelling(&self, mention: Mention) -> &'u str {
        self.unit.spelling(mention.name)
    }

    fn normal_mode(&self) -> Mode {
        self.normal_mode.unwrap_or(Mode::Floating)
    }
}

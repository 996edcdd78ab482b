//! The declarations of debug information that stand among a module's code.

mod moves;
mod outline;

use std::collections::VecDeque;

use ferrite_formats::debug::spell::{self, Declaration};
use ferrite_formats::debug::{Kind, Language, Register, Scalar};
use ferrite_formats::source::SourceFile;
use ferrite_ir::{
    Action, Base, Description, Entry, Function, FunctionId, Home, Id, Module, Node, Place, Shape, SourceLine, Table,
    Terminator, Variable,
};
pub use moves::{Moves, Stores};

use crate::naming::Naming;

/// A place in a function's code: a position in its order of blocks, and a step there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point(pub usize, pub Step);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    Prologue,
    Statement(usize),
    Terminator,
}

#[derive(Default)]
pub struct Declarations {
    /// For the head of the assembly.
    pub module: Vec<String>,
    pub routines: Table<FunctionId, Routine>,
}

#[derive(Clone, Default)]
pub struct Routine {
    /// The first says which routine it is, and the others are its variables.
    pub heading: Vec<String>,
    /// Ascending.
    pub within: VecDeque<(Point, String)>,
}

pub fn declare(
    module: &Module,
    description: &Description,
    moves: &Moves,
    naming: &Naming,
    files: &[&SourceFile],
) -> Declarations {
    let mut all = Declarations {
        module: vec![Declaration::Language(description.language).to_string()],
        routines: module.functions.filled(Routine::default()),
    };
    let speller = Speller { module, naming };
    for (id, entry) in module.entries.iter() {
        let (function, routine) = (&module.functions[entry.function], &mut all.routines[entry.function]);
        let name = description.spellings.get(&id).unwrap_or(&entry.name);
        let Some(position) = function.order.iter().position(|&block| block == entry.block) else { continue };
        if routine.heading.is_empty() {
            let parent = description.parents.get(&entry.function).map(|&parent| number(parent));
            routine.heading.push(Declaration::Routine { number: number(entry.function), name, parent }.to_string());
            routine.heading.extend(description.results.get(&entry.function).map(|shape| speller.result(shape)));
        }
        routine.within.push_back((Point(position, Step::Prologue), Declaration::Entry(name).to_string()));
        let starts_library = description.language == Language::Fortran && module.start == Some(id);
        let body = starts_library.then(|| after_first_call(function, position)).flatten();
        routine
            .within
            .push_back((body.unwrap_or_else(|| body_of(function, entry, position)), Declaration::Body.to_string()));
    }
    // What each list of declarations has last named as its source.
    let (mut module_source, mut routine_sources) = (None, module.functions.filled(None));
    for variable in description.variables.iter().flat_map(|variable| moves.limit(variable)) {
        let (list, source) = match variable.function {
            Some(function) if all.routines[function].heading.is_empty() => continue,
            Some(function) => (&mut all.routines[function].heading, &mut routine_sources[function]),
            None => (&mut all.module, &mut module_source),
        };
        let file = variable.lines.and_then(|lines| files.iter().find(|file| file.id() == lines.file));
        if let Some(file) = file.filter(|file| source.replace(file.id()) != Some(file.id())) {
            list.push(Declaration::Source(file.name()).to_string());
        }
        list.push(speller.variable(&variable));
    }
    for id in module.functions.ids() {
        let within = &mut all.routines[id].within;
        within.extend(moves.of(id).map(|&(point, cell, to)| {
            let place = speller.place(Place::from(cell.data).plus(cell.offset));
            (point, Declaration::Moved { cell: &place, length: cell.length, to }.to_string())
        }));
        within.extend(moves.ahead(id).map(|(point, is_ahead)| (point, Declaration::Ahead(is_ahead).to_string())));
        within.make_contiguous().sort_by_key(|&(point, _)| point);
    }
    all
}

fn number(function: FunctionId) -> u32 {
    function.index() as u32 + 1
}

/// A FORTRAN main program begins with a call that sets up its library.
fn after_first_call(function: &Function, position: usize) -> Option<Point> {
    function.order.iter().enumerate().skip(position).find_map(|(position, &id)| {
        let statements = &function.blocks[id].statements;
        let next = statements.iter().position(|statement| matches!(statement.action, Action::Call(_)))? + 1;
        Some(Point(position, if next < statements.len() { Step::Statement(next) } else { Step::Terminator }))
    })
}

/// A front end may follow the prologue with code of the heading's line that takes in the arguments.
fn body_of(function: &Function, entry: &Entry, position: usize) -> Point {
    let after_prologue = Point(position, Step::Terminator);
    let Some(heading) = entry.line.filter(|_| !entry.parameters.is_empty()) else { return after_prologue };
    let is_later = |line: SourceLine| line != heading && line != SourceLine::default();
    for (position, &id) in function.order.iter().enumerate().skip(position) {
        let block = &function.blocks[id];
        if let Some(index) = block.statements.iter().position(|statement| is_later(statement.line)) {
            return Point(position, Step::Statement(index));
        }
        if is_later(block.terminator_line) {
            return Point(position, Step::Terminator);
        }
        if function.order.get(position + 1).is_none_or(|&next| block.terminator != Terminator::Jump(next)) {
            break;
        }
    }
    after_prologue
}

struct Speller<'a> {
    module: &'a Module,
    naming: &'a Naming,
}

impl Speller<'_> {
    fn variable(&self, Variable { name, home, shape, lines, is_argument, .. }: &Variable) -> String {
        let location = &match *home {
            Home::Place(place) => self.place(place),
            Home::External(ref name) => spell::external(name),
            Home::Member(offset) => spell::member(offset),
            Home::Constant(bits) => spell::constant(bits),
            Home::Nowhere => spell::GONE.to_owned(),
        };
        let (shape, lines) = (&spell::shape(shape, &|&place| self.place(place)), lines.map(|it| it.first..=it.last));
        Declaration::Variable { name, is_argument: *is_argument, location, shape, lines }.to_string()
    }

    fn result(&self, shape: &Shape) -> String {
        let is_floating = matches!(shape, Shape::Scalar(Scalar { kind: Kind::Float, .. }));
        let register = if is_floating { Register::Floating(0) } else { Register::General(0) };
        Declaration::Result { register, shape: &spell::shape(shape, &|&place| self.place(place)) }.to_string()
    }

    fn place(&self, place: Place) -> String {
        match place.base {
            _ if place.index.is_some() => spell::GONE.to_owned(),
            Base::Data(data) if !self.naming.data[data].is_empty() => self.naming.term(data, place),
            Base::Pointer(address, _) => match self.module.values[address] {
                Node::Load(_, pointer) => spell::offset(&spell::indirect(&self.place(pointer)), place.offset),
                Node::Constant(_, address) => {
                    spell::offset(&spell::based(0, 0), address as i64 + i64::from(place.offset))
                }
                _ => spell::GONE.to_owned(),
            },
            _ => spell::GONE.to_owned(),
        }
    }
}

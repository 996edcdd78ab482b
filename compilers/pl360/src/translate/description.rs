//! What a debugger is told of procedures, cells, register synonyms and equates.
//!
//! A name is declared in the segment that has its block's code, for the lines from its declaration to the block's END.
//! A segment procedure's assembly says in which segment it stands, and so sees those names too.

use std::convert::Infallible;

use ferrite_formats::debug::spell::{self, Declaration};
use ferrite_formats::debug::{self, CharacterCode, Dimension, Kind};
use ferrite_formats::source::Span;

use super::Translator;
use crate::symbols::{Cell, Symbol};
use crate::value::{Gpr, Name, Number, Register, Type};

type Shape = debug::Type<Infallible>;

/// A name whose block has not ended yet.
pub(super) struct Described {
    name: Name,
    span: Span,
    depth: usize,
    location: String,
    kind: Type,
    count: u32,
}

impl Translator<'_> {
    pub(super) fn describe(&mut self, name: &Name, span: Span, symbol: &Symbol) {
        let (location, kind) = match *symbol {
            Symbol::Cell(ref cell) => (self.location_of(cell), cell.kind),
            Symbol::Register(Register { kind, number }) if kind.is_floating() => {
                (spell::register(debug::Register::Floating(number)), kind)
            }
            Symbol::Register(Register { kind, number }) => (spell::register(debug::Register::General(number)), kind),
            Symbol::Value(Number::Fixed(kind, value)) => (spell::constant(value.into()), kind),
            _ => return,
        };
        self.described.push(Described {
            name: name.clone(),
            span,
            depth: self.scopes.depth(),
            location,
            kind,
            count: 1,
        });
    }

    /// Makes the cell that was declared last an array.
    pub(super) fn describe_count(&mut self, name: &Name, count: u32) {
        self.described.last_mut().filter(|last| last.name == *name).into_iter().for_each(|last| last.count = count);
    }

    /// For a block whose END has just been taken.
    pub(super) fn describe_block(&mut self) {
        let (first, end) = (self.described.partition_point(|it| it.depth < self.scopes.depth()), self.last.span);
        let mut source = None;
        for Described { name, span, location, kind, count, .. } in self.described.split_off(first) {
            if source.replace(span.file) != Some(span.file) {
                self.code.variables.push(Declaration::Source(self.lexer.reader.file_of(span).name()).to_string());
            }
            let shape = &spell::shape(&shape_of(kind, count), &|never| match *never {});
            let lines = Some(span.line..=if span.file == end.file { end.line } else { u32::MAX });
            self.code.variables.push(
                Declaration::Variable { name: &name, is_argument: false, location: &location, shape, lines }
                    .to_string(),
            );
        }
    }

    /// A cell of a real segment is found without its base register, which the program may have put to other use.
    fn location_of(&self, cell: &Cell) -> String {
        let is_own_base = |open: &super::OpenData| {
            Some(&open.segment.section) != cell.home.as_ref() || open.segment.base == cell.base
        };
        match &cell.home {
            Some(home) if cell.index == Gpr::NONE && self.data.iter().all(is_own_base) => {
                spell::offset(&spell::external(&home.name), cell.displacement)
            }
            _ => spell::offset(&spell::based(cell.base.0, cell.index.0), cell.displacement),
        }
    }
}

fn shape_of(kind: Type, count: u32) -> Shape {
    let element = match kind {
        Type::Byte if count > 1 => return Shape::text(CharacterCode::Ebcdic, count),
        Type::Byte => Kind::Unsigned,
        Type::Short | Type::Integer => Kind::Signed,
        Type::Real | Type::Long => Kind::Float,
    };
    let dimension = (count > 1).then(|| Dimension::known(0, count - 1, kind.length()));
    Shape::scalar(element, kind.length() * 8).array(dimension.into_iter().collect())
}

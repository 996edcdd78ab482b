//! What a debugger is told of a program.

use ferrite_formats::debug::{self, CharacterCode, Component, Dimension, Language, Number, Placement, Scalar};
use ferrite_formats::mts::external_name;
use ferrite_ir::{Description, Home, Place, Shape, SourceLine, Variable};

use super::Translator;
use super::operand::Held;
use super::storage::linked;
use crate::modes::{Array, Kind, Layout, Mode};
use crate::scopes::{Class, SymbolIndex};
use crate::vocabulary::Names;

/// Defaults can make a mode of millions of parts. What lies beyond these is shown as bytes.
const MOST_PARTS: u32 = 500;
const DEEPEST: u32 = 24;

impl Translator<'_> {
    pub(super) fn describe(&mut self) {
        let mut description = Description::new(Language::Madi);
        let function_of = |block: usize| self.procedures[&self.program.blocks[block].procedure].function;
        let procedures = self.program.blocks.iter().enumerate().filter(|(index, block)| block.procedure == *index);
        description
            .parents
            .extend(procedures.filter_map(|(index, block)| Some((function_of(index), function_of(block.parent?)))));
        description
            .results
            .extend(self.procedures.values().filter_map(|it| Some((it.function, result_shape(&it.returned)?))));
        for index in 0..self.scopes.symbols.len() {
            description.spellings.extend(self.homes[index].entry.map(|entry| (entry, self.name_of(index))));
            description.variables.extend(self.described_variable(index));
        }
        self.ir.module.description = Some(description);
    }

    fn described_variable(&mut self, index: SymbolIndex) -> Option<Variable> {
        let (symbol, name) = (&self.scopes.symbols[index], self.name_of(index));
        let (home, shapes) = match symbol.class {
            _ if matches!(symbol.mode.kind, Kind::EntryPoint(_) | Kind::TransferPoint) => return None,
            Class::External => {
                (Home::External(external_name(&linked(&name)).to_owned()), self.homes[index].shapes.map(Place::from))
            }
            _ => match self.homes[index].data.map(|_| self.reference(index))?.held {
                Held::Stored(location) => (Home::Place(location.place), location.shapes),
                _ => return None,
            },
        };
        let shape = Describer { names: self.names, parts_left: MOST_PARTS }.shape(&symbol.mode, shapes, 0, 0);
        let block = &self.program.blocks[symbol.owner];
        let lines = SourceLine { last: block.last_line, ..block.span.into() };
        Some(Variable {
            function: Some(self.procedures[&block.procedure].function),
            lines: (block.procedure != symbol.owner).then_some(lines),
            is_argument: symbol.class == Class::Parameter,
            ..Variable::new(name, home, shape)
        })
    }
}

/// If every return leaves the same kind of value in one register.
fn result_shape(returned: &[Mode]) -> Option<Shape> {
    let mode = returned.first().filter(|first| returned.iter().all(|mode| mode.descriptor() == first.descriptor()))?;
    match mode.kind {
        Kind::FloatingShort | Kind::FloatingLong => Some(Shape::scalar(debug::Kind::Float, mode.size() * 8)),
        Kind::IntegerShort | Kind::IntegerLong => Some(Shape::scalar(debug::Kind::Signed, 32)),
        Kind::Boolean => Some(Shape::scalar(debug::Kind::Logical, 32)),
        Kind::Pointer(_) => Some(Shape::scalar(debug::Kind::Address, 32)),
        _ => None,
    }
}

struct Describer<'a> {
    names: &'a Names,
    parts_left: u32,
}

impl Describer<'_> {
    /// `dope` is where its dope vectors are, if that is one place, and `skip` the bits before it in its first byte.
    fn shape(&mut self, mode: &Layout, dope: Option<Place>, skip: u32, depth: u32) -> Shape {
        self.parts_left = self.parts_left.saturating_sub(1);
        let bytes = |length: u32| Shape::scalar(debug::Kind::Bits, 8).array(vec![Dimension::known(1, length, 1)]);
        let kind = match &mode.kind {
            Kind::Array(_) | Kind::Structure(_) | Kind::Pointer(Some(_))
                if self.parts_left == 0 || depth == DEEPEST =>
            {
                return bytes(mode.length);
            }
            Kind::Array(array) => return self.shape(&array.element, None, 0, depth + 1).array(dimensions(array, dope)),
            Kind::Structure(structure) => {
                let components = structure.components.iter().map(|it| Component {
                    name: it.name.map(|name| self.names.text(name)).unwrap_or_default(),
                    offset: it.offset,
                    shape: self.shape(&it.mode, dope.map(|dope| dope.plus(it.shapes_offset as i32)), it.bit, depth + 1),
                });
                return Shape::Record(components.collect());
            }
            Kind::Pointer(Some(target)) => return Shape::Pointer(Box::new(self.shape(target, None, 0, depth + 1))),
            &Kind::Character(length) => return Shape::text(CharacterCode::Ebcdic, length),
            &Kind::Varying(longest) => return Shape::varying_text(CharacterCode::Ebcdic, longest),
            &Kind::Bit(bits) => {
                return Shape::Scalar(Scalar { kind: debug::Kind::Bits, bits, placement: Placement { skip, step: 1 } });
            }
            Kind::IntegerShort | Kind::IntegerLong => debug::Kind::Signed,
            Kind::FloatingShort | Kind::FloatingLong => debug::Kind::Float,
            Kind::Packed(_) => debug::Kind::Packed { scale: 0 },
            Kind::Boolean => debug::Kind::Logical,
            Kind::Pointer(None) | Kind::EntryName(_) => return Shape::scalar(debug::Kind::Address, 32),
            Kind::FileName => debug::Kind::Bits,
            Kind::TransferPoint | Kind::EntryPoint(_) | Kind::Undeclared => return bytes(mode.length),
        };
        Shape::scalar(kind, mode.size() * 8)
    }
}

/// A dope vector has a count, and then three words for each dimension.
fn dimensions(array: &Array, dope: Option<Place>) -> Vec<Dimension<Place>> {
    let dimensions = (0..).zip(&array.dimensions).map(|(position, declared)| {
        if !array.is_varying && !array.is_open {
            return Dimension::known(declared.lower, declared.upper, declared.multiplier);
        }
        let [lower, upper, stride] =
            [4, 8, 12].map(|word| dope.map_or(Number::Unknown, |it| Number::Stored(it.plus(12 * position + word))));
        Dimension { lower, upper, stride, packing: None }
    });
    dimensions.collect()
}

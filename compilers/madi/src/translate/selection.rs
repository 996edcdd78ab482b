//! Selection from arrays, structures and strings (section 4.2.6).

use std::rc::Rc;

use ferrite_formats::fault::Outcome;
use ferrite_formats::madi::Failure;
use ferrite_ir::{Binary, Relation, Type, Value};

use super::Translator;
use super::operand::{Location, Operand};
use crate::codes;
use crate::modes::{Array, Kind, Structure};
use crate::syntax::Subscript;
use crate::vocabulary::Name;

/// A subscript that has been worked out.
#[derive(Clone, Copy)]
pub enum Index {
    Value(Value),
    Component(Name),
    Rest,
}

impl Translator<'_> {
    pub(super) fn subscripts(&mut self, subscripts: &[Subscript], must_keep: bool) -> Outcome<Vec<Index>> {
        let span = self.span;
        let index = |subscript: &Subscript| {
            Ok(match subscript {
                Subscript::Value(value) => {
                    let value = self.integer_of(value, "a subscript")?;
                    Index::Value(if must_keep { self.ir.keep(value) } else { value })
                }
                Subscript::Component(name) => Index::Component(*name),
                Subscript::Rest => Index::Rest,
            })
        };
        subscripts.iter().map(index).collect::<Outcome<_>>().inspect(|_| self.span = span)
    }

    pub(super) fn select(&mut self, whole: &Operand, indices: &[Index]) -> Outcome<Operand> {
        let is_string = whole.mode.is_string();
        match (&whole.mode.kind, indices) {
            (Kind::Array(array), _) => self.element(whole, array, indices),
            (Kind::Structure(structure), &[index]) => self.component(whole, structure, index),
            (_, &[Index::Value(position)]) if is_string => {
                let one = self.number(1);
                self.substring(whole, position, Some(one))
            }
            (_, &[Index::Value(position), Index::Value(count)]) if is_string => {
                self.substring(whole, position, Some(count))
            }
            (_, &[Index::Value(position), Index::Rest]) if is_string => self.substring(whole, position, None),
            (Kind::EntryPoint(_) | Kind::EntryName(_), _) => Err(self
                .fault(&codes::SUBSCRIPT, "a procedure takes no subscripts")
                .help("a call has a period: F.(X)")
                .into()),
            _ if is_string || whole.mode.is_whole() => {
                Err(self.fault(&codes::SUBSCRIPT, format!("{} does not take these subscripts", whole.mode)))
            }
            _ => Err(self.fault(&codes::SUBSCRIPT, format!("{} has no components to select", whole.mode))),
        }
    }

    pub(super) fn array_subscripts(&self, array: &Array, indices: &[Index]) -> Outcome<Vec<Value>> {
        if indices.len() != array.dimensions.len() {
            return Err(self.fault(
                &codes::SUBSCRIPT,
                format!("the array takes {} subscripts, not {}", array.dimensions.len(), indices.len()),
            ));
        }
        let values = indices.iter().map(|index| if let Index::Value(value) = index { Some(*value) } else { None });
        values
            .collect::<Option<_>>()
            .ok_or_else(|| self.fault(&codes::SUBSCRIPT, "the subscripts of an array are numbers"))
    }

    fn element(&mut self, whole: &Operand, array: &Array, indices: &[Index]) -> Outcome<Operand> {
        let (subscripts, location) = (self.array_subscripts(array, indices)?, self.location(whole));
        let dope = (whole.mode.shapes > 0).then(|| self.shapes(&whole.mode, location));
        let (mut place, mut distance) = (location.place, self.number(0));
        for (position, (&subscript, dimension)) in (0..).zip(subscripts.iter().zip(&array.dimensions)) {
            let [lower, multiplier] = match dope.filter(|_| array.is_varying || array.is_open) {
                Some(dope) => [4, 12].map(|offset| self.ir.load(Type::Integer, dope.plus(12 * position + offset))),
                None => [dimension.lower, dimension.multiplier].map(|number| self.number(number)),
            };
            let (known, range) = (
                self.ir.as_integer(lower).and(self.ir.as_integer(subscript)),
                dimension.lower.into()..=dimension.upper.into(),
            );
            if let Some(number) = known
                .filter(|number| !range.contains(number) && matches!(location.place.base, ferrite_ir::Base::Data(_)))
            {
                self.warn(
                    &codes::SUBSCRIPT,
                    format!("the subscript {number} is not from {} to {}", dimension.lower, dimension.upper),
                );
            }
            let steps = self.ir.binary(Binary::Subtract, subscript, lower);
            let bytes = self.ir.binary(Binary::Multiply, steps, multiplier);
            place = self.ir.indexed(place, bytes, 1);
            distance = if array.element.shapes > 0 { self.ir.binary(Binary::Add, distance, bytes) } else { distance };
        }
        let shapes = dope.filter(|_| array.element.shapes > 0).map(|dope| {
            let ordinal = self.ir.with_constant(Binary::Divide, distance, array.element.spacing());
            self.ir.indexed(dope.plus(array.dope_size() as i32), ordinal, array.element.shapes as i32)
        });
        Ok(Operand::stored(Rc::clone(&array.element), Location { place, shapes, ..location }))
    }

    /// The index of a component, if the subscript is a constant or a name.
    pub(super) fn ordinal(&self, structure: &Structure, index: Index) -> Outcome<Option<usize>> {
        let count = structure.components.len();
        let found = match index {
            Index::Component(name) => structure.names.get(&name).copied().ok_or_else(|| self.names.text(name)),
            Index::Rest => Err("`#`".to_owned()),
            Index::Value(value) => match self.ir.as_integer(value) {
                Some(number) => {
                    usize::try_from(number - 1).ok().filter(|&index| index < count).ok_or_else(|| number.to_string())
                }
                None => return Ok(None),
            },
        };
        found.map(Some).map_err(|name| self.fault(&codes::SUBSCRIPT, format!("the structure has no component {name}")))
    }

    fn component(&mut self, whole: &Operand, structure: &Structure, index: Index) -> Outcome<Operand> {
        let location = self.location(whole);
        let location = Location { is_part: location.is_part || structure.is_alternate, ..location };
        if let Some(component) = self.ordinal(structure, index)?.map(|ordinal| &structure.components[ordinal]) {
            let shapes = (component.mode.shapes > 0)
                .then(|| self.shapes(&whole.mode, location).plus(component.shapes_offset as i32));
            let place = location.place.plus(component.offset as i32);
            return Ok(Operand::stored(
                Rc::clone(&component.mode),
                Location { place, bit: component.bit, shapes, ..location },
            ));
        }
        let subscript = if let Index::Value(value) = index { value } else { self.number(0) };
        let ordinal = self.ir.with_constant(Binary::Subtract, subscript, 1);
        let ordinal = self.ir.keep(ordinal);
        let exists = self.ir.compare_with(Relation::Below, ordinal, structure.components.len() as u64);
        self.require(exists, Failure::NoComponent);
        let offset = self.component_offset(&whole.mode, ordinal);
        let place = self.ir.indexed(location.place, offset, 1);
        Ok(Operand::stored(Kind::Undeclared, Location { place, shapes: None, ..location }))
    }
}

//! What a debugger is told of a module.

use ferrite_formats::debug::{CharacterCode, Component, Dimension, Kind, Language, Number};
use ferrite_ir::{DataId, Description, Home, Place, Reach, Shape, SourceLine, Type, Variable};

use super::Translator;
use crate::mode::Mode;
use crate::syntax::{AreaKind, Name};

/// A USING POINTER statement or, without a pointer, its STOP.
#[derive(Clone, Copy)]
pub struct UsingChange {
    pub position: usize,
    pub record: Name,
    pub pointer: Option<Name>,
}

impl Translator<'_> {
    pub(super) fn describe(&mut self) {
        let mut description = Description::new(Language::Gom);
        for name in self.symbols.names() {
            let symbol = &self.symbols[name];
            description.spellings.extend(symbol.entry.map(|(entry, _)| (entry, self.unit.spelling(name).to_owned())));
            let home = match (symbol.place, &symbol.constant) {
                _ if !symbol.labels.is_empty() => continue,
                (Some(place), _) => Home::Place(place),
                (None, Some(constant)) if !constant.mode.is_text() => Home::Constant(constant.number() as i64),
                (None, _) if self.record_of(name).is_some() => Home::Member(symbol.offset),
                (None, _) => continue,
            };
            let mode =
                symbol.constant.as_ref().filter(|_| symbol.place.is_none()).map_or(self.mode_of(name), |it| it.mode);
            description.variables.push(Variable::new(self.unit.spelling(name), home, self.shape_as(mode, name, false)));
        }
        for index in 0..self.functions.len() {
            let function = &self.functions[index];
            description.parents.extend((index > 0).then_some((function.id, self.functions[0].id)));
            description.results.extend(result_shape(&function.returned).map(|shape| (function.id, shape)));
            let (id, mut dummies) = (function.id, Vec::from_iter(function.dummies.clone()));
            dummies.sort_by_key(|(_, dummy)| dummy.pointer);
            for (name, dummy) in dummies {
                let mode = if dummy.is_function { Mode::Function } else { self.mode_of(name) };
                let (home, shape) = (Home::Place(self.argument_place(dummy.pointer)), self.shape_as(mode, name, true));
                let variable = Variable::new(self.unit.spelling(name), home, shape);
                description.variables.push(Variable { function: Some(id), is_argument: true, ..variable });
            }
        }
        (0..self.using_changes.len())
            .for_each(|index| description.variables.extend(self.record_in_use(index).unwrap_or_default()));
        self.code.module.description = Some(description);
    }

    fn argument_place(&mut self, pointer: DataId) -> Place {
        Place::at(self.code.load(Type::Address, pointer), Reach::Argument)
    }

    /// The record and each of its elements, for the lines over which a USING POINTER holds.
    fn record_in_use(&mut self, index: usize) -> Option<Vec<Variable>> {
        let UsingChange { position, record, pointer } = self.using_changes[index];
        self.position = position;
        let pointer = match self.dummy(pointer?) {
            Some(dummy) => self.argument_place(dummy.pointer),
            None => self.symbols[pointer?].place?,
        };
        let start = Place::at(self.code.load(Type::Address, pointer), Reach::Anything);
        let first = self.unit.statements[position].lines;
        let end = self.using_changes[index + 1..].iter().find(|later| later.record == record);
        let end = end.map(|end| self.unit.statements[end.position].lines).filter(|end| end.file == first.file);
        let lines = Some(SourceLine { last: end.map_or(u32::MAX, |end| end.first), ..first });
        let members = self.areas.get(&(AreaKind::Record, Some(record)))?.members.iter().map(|member| Component {
            name: self.spelling(*member).to_owned(),
            offset: self.symbols[member.name].offset,
            shape: self.shape_as(self.mode_of(member.name), member.name, false),
        });
        let components: Vec<_> = members.collect();
        let parts = components.iter().map(|it| (it.name.clone(), it.offset, it.shape.clone()));
        let whole = (self.unit.spelling(record).to_owned(), 0, Shape::Record(components.clone()));
        let variable = |(name, offset, shape): (String, u32, Shape)| Variable {
            lines,
            ..Variable::new(name, Home::Place(start.plus(offset as i32)), shape)
        };
        Some([whole].into_iter().chain(parts).map(variable).collect())
    }

    /// An array whose dimensions only the run decides is shown by its linear subscript, which always holds.
    fn shape_as(&self, mode: Mode, name: Name, is_dummy: bool) -> Shape {
        let (symbol, elements) = (&self.symbols[name], self.elements_of(name));
        let shape = symbol.shape.map(|shape| &self.shapes[shape]);
        let fixed = shape
            .filter(|it| it.bounds.len() > 1 && !it.is_variable && it.own_vector.is_none() && it.function.is_none());
        let (mut dimensions, mut stride) = (Vec::new(), i64::from(mode.size()));
        for &(lower, upper) in fixed.iter().flat_map(|shape| shape.bounds.iter().rev()) {
            dimensions.insert(0, Dimension::known(lower, upper, stride));
            stride = stride.saturating_mul(i64::from(upper) - i64::from(lower) + 1);
        }
        let kind = match mode {
            Mode::Varying => return Shape::varying_text(CharacterCode::Ebcdic, elements),
            Mode::Character => {
                return Shape::text(CharacterCode::Ebcdic, if fixed.is_some() { 1 } else { elements })
                    .array(dimensions);
            }
            Mode::Floating | Mode::LongFloating => Kind::Float,
            Mode::Integer | Mode::Short | Mode::Long => Kind::Signed,
            Mode::Byte => Kind::Unsigned,
            Mode::Boolean => Kind::Logical,
            Mode::Function | Mode::Label | Mode::Pointer => Kind::Address,
        };
        if fixed.is_none() && symbol.elements > u32::from(symbol.shape.is_none()) {
            // A dummy is often dimensioned only so that it may have a subscript.
            let upper =
                if is_dummy && elements <= 2 { Number::Unknown } else { Number::Known(i64::from(elements) - 1) };
            dimensions.push(Dimension { upper, ..Dimension::known(0, 0, stride) });
        }
        Shape::scalar(kind, mode.size() * 8).array(dimensions)
    }
}

/// If every return leaves the same kind of value in one register.
fn result_shape(returned: &[Mode]) -> Option<Shape> {
    let mode = returned.first().filter(|&first| returned.iter().all(|mode| mode == first))?;
    match mode {
        Mode::Floating | Mode::LongFloating => Some(Shape::scalar(Kind::Float, mode.size() * 8)),
        Mode::Integer | Mode::Short | Mode::Byte => Some(Shape::scalar(Kind::Signed, 32)),
        Mode::Boolean => Some(Shape::scalar(Kind::Logical, 32)),
        Mode::Function | Mode::Label | Mode::Pointer => Some(Shape::scalar(Kind::Address, 32)),
        Mode::Long | Mode::Character | Mode::Varying => None,
    }
}

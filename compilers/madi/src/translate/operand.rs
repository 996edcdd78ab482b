//! The results of expressions: values and references (section 4.0).

use std::rc::Rc;

use ferrite_formats::fault::Outcome;
use ferrite_ir::{Binary, Cell, Data, DataId, Extent, FunctionId, Node, Place, Relation, Storage, Type, Unary, Value};
use rustc_hash::FxHashMap;

use super::Translator;
use crate::codes;
use crate::modes::{Kind, Layout, Mode};
use crate::scopes::SymbolIndex;

#[derive(Clone)]
pub struct Operand {
    pub mode: Mode,
    pub held: Held,
}

#[derive(Clone, Copy)]
pub enum Held {
    Value(Value),
    Stored(Location),
    /// A label or an external entry point.
    Label(SymbolIndex),
}

#[derive(Clone, Copy)]
pub struct Location {
    pub place: Place,
    /// The bits before a bit string in its first byte.
    pub bit: u32,
    pub is_designator: bool,
    /// It may overlap another string without being the same.
    pub is_part: bool,
    pub shapes: Option<Place>,
    /// That of a substring whose length varies. It has no length field.
    pub length: Option<Value>,
}

impl Operand {
    pub fn value(mode: impl Into<Mode>, value: Value) -> Operand {
        Operand { mode: mode.into(), held: Held::Value(value) }
    }

    pub fn stored(mode: impl Into<Mode>, location: impl Into<Location>) -> Operand {
        Operand { mode: mode.into(), held: Held::Stored(location.into()) }
    }

    pub fn designator(&self) -> Option<Location> {
        if let Held::Stored(location @ Location { is_designator: true, .. }) = self.held {
            Some(location)
        } else {
            None
        }
    }
}

impl Location {
    pub fn designating(place: Place) -> Location {
        Location { is_designator: true, ..place.into() }
    }
}

/// Storage that holds a value.
impl From<Place> for Location {
    fn from(place: Place) -> Location {
        Location { place, bit: 0, is_designator: false, is_part: false, shapes: None, length: None }
    }
}

/// Working storage, which a statement gives back when it ends.
#[derive(Default)]
pub struct Scratch {
    free: FxHashMap<(FunctionId, u32), Vec<DataId>>,
    taken: Vec<((FunctionId, u32), DataId)>,
}

impl Scratch {
    pub fn mark(&self) -> usize {
        self.taken.len()
    }

    pub fn release(&mut self, mark: usize) {
        self.taken.drain(mark..).for_each(|(key, data)| self.free.entry(key).or_default().push(data));
    }

    /// What was taken since the mark is never given back.
    pub fn retain(&mut self, mark: usize) {
        self.taken.truncate(mark);
    }
}

impl Translator<'_> {
    /// On a doubleword boundary.
    pub(super) fn scratch(&mut self, size: u32) -> Place {
        let key @ (function, size) = (self.ir.function(), size.max(8).next_power_of_two());
        let free = self.scratch.free.get_mut(&key).and_then(Vec::pop);
        let data = free.unwrap_or_else(|| self.ir.module.data.push(Data::new("", Storage::Frame(function), size, 8)));
        self.scratch.taken.push((key, data));
        data.into()
    }

    pub(super) fn extent(&mut self, place: Place, length: u32) -> Extent {
        Extent { place, length: self.number(length) }
    }

    pub(super) fn copy_bytes(&mut self, to: Place, from: Place, length: u32) {
        let (to, from) = (self.extent(to, length), self.extent(from, length));
        self.ir.move_storage(to, from, 0);
    }

    /// For a mode that has a [type](Layout::value_type).
    pub(super) fn value(&mut self, operand: &Operand) -> Value {
        match (operand.held, &operand.mode.kind) {
            (Held::Value(value), _) => value,
            (Held::Stored(location), &Kind::Bit(width)) => {
                let (cell, shift, width) = self.bit_field(location, width);
                let word = self.ir.load(cell, location.place);
                self.ir.extract(word, shift, width, false)
            }
            (Held::Stored(location), Kind::Boolean) => {
                let byte = self.ir.load(Cell::Byte, location.place);
                self.ir.compare_with(Relation::NotEqual, byte, 0)
            }
            (Held::Stored(location), _) => self.ir.load(operand.mode.cell().unwrap_or(Cell::Byte), location.place),
            (Held::Label(_), _) => self.number(0),
        }
    }

    /// Stores a value of the mode's own type.
    pub(super) fn store(&mut self, mode: &Layout, location: Location, value: Value) {
        let (cell, value) = match mode.kind {
            Kind::Bit(width) => {
                let (cell, shift, width) = self.bit_field(location, width);
                let word = self.ir.load(cell, location.place);
                (cell, self.ir.insert(word, shift, width, value))
            }
            Kind::Boolean => (Cell::Byte, self.ir.unary(Unary::Negate, value)),
            Kind::IntegerShort => (Cell::Halfword, self.unwrapped(value)),
            _ => (self.ir.type_of(value).into(), value),
        };
        self.ir.store(cell, location.place, value);
    }

    /// The cell that holds a bit string, the bits on its right there, and its width.
    fn bit_field(&mut self, location: Location, width: u32) -> (Cell, Value, Value) {
        let (cell, bits) = match location.bit + width {
            ..=8 => (Cell::Byte, 8u32),
            9..=16 => (Cell::Halfword, 16),
            _ => (Type::Integer.into(), 32),
        };
        (cell, self.number(bits.saturating_sub(location.bit + width)), self.number(width))
    }

    /// The low `width` bits, with or without a sign.
    pub(super) fn wrapped(&mut self, value: Value, width: u32, is_signed: bool) -> Value {
        let (shift, width) = (self.number(0), self.number(width));
        self.ir.extract(value, shift, width, is_signed)
    }

    /// Leaves out the wrapping that a store of a halfword does anyway.
    fn unwrapped(&mut self, value: Value) -> Value {
        let half = self.number(16);
        match self.ir[value] {
            Node::Binary(Binary::ShiftRight, shifted, count) if count == half => match self.ir[shifted] {
                Node::Binary(Binary::ShiftLeft, inner, count) if count == half => inner,
                _ => value,
            },
            _ => value,
        }
    }

    /// Where an operand lies. A value gets a temporary.
    pub(super) fn location(&mut self, operand: &Operand) -> Location {
        if let Held::Stored(location) = operand.held {
            return location;
        }
        let cell = operand.mode.cell().unwrap_or(Type::Integer.into());
        let (location, value) = (Place::from(self.ir.temporary(cell)).into(), self.value(operand));
        self.store(&operand.mode, location, value);
        location
    }

    pub(super) fn designator(&self, operand: &Operand, user: &str) -> Outcome<Location> {
        let what = if let Held::Label(_) = operand.held { "a label" } else { "a value" };
        operand
            .designator()
            .ok_or_else(|| self.fault(&codes::DESIGNATOR, format!("{user} needs a designator, and this is {what}")))
    }

    /// The same value or reference, whatever is stored or called before it is used.
    pub(super) fn steadied(&mut self, operand: Operand) -> Operand {
        let held = match operand.held {
            Held::Value(value) => Held::Value(self.ir.keep(value)),
            Held::Stored(location) => Held::Stored(Location {
                place: self.ir.keep_place(location.place),
                shapes: location.shapes.map(|shapes| self.ir.keep_place(shapes)),
                length: location.length.map(|length| self.ir.keep(length)),
                ..location
            }),
            label => label,
        };
        Operand { held, ..operand }
    }

    /// The value that an operand has now, in storage of its own if it needs any.
    pub(super) fn copied(&mut self, operand: Operand) -> Operand {
        match operand.held {
            Held::Label(_) => operand,
            _ if operand.mode.value_type().is_some() => {
                let value = self.value(&operand);
                Operand::value(operand.mode, self.ir.keep(value))
            }
            _ if operand.mode.is_string() => self.concatenation(&[operand]),
            _ => {
                let (from, size) = (self.location(&operand), operand.mode.size());
                let to = self.scratch(size);
                self.copy_bytes(to, from.place, size);
                Operand::stored(operand.mode, to)
            }
        }
    }

    pub(super) fn truth(&self, value: Value) -> Operand {
        Operand::value(Rc::clone(&self.boolean), value)
    }

    pub(super) fn whole(&self, value: Value) -> Operand {
        Operand::value(Rc::clone(&self.integer), value)
    }
}

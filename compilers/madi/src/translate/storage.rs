//! The storage of variables (section 3.4), and the statements that allocate and reshape it.

use std::rc::Rc;

use ferrite_formats::fault::Outcome;
use ferrite_formats::madi::{Failure, Routine};
use ferrite_formats::mts::external_name;
use ferrite_ir::{Argument, Binary, Cell, Code, Content, Data, DataId, Initial, Place, Reach, Relation, Storage, Type};
use rustc_hash::FxHashMap;

use super::operand::{Held, Location, Operand};
use super::{Home, Translator};
use crate::codes;
use crate::modes::Kind;
use crate::scopes::{Class, RETURN_CODE, STACK_ADDRESS, Symbol, SymbolIndex};
use crate::syntax::{Expression, Identifier, RunBounds};

/// What the variables of a program may take of the machine's 16 MiB.
const MOST_STORAGE: u64 = 15 << 20;
const EXTERNAL_LENGTH: usize = 8;

/// As the linker sees it.
pub fn linked(name: &str) -> String {
    name.chars().take(EXTERNAL_LENGTH).map(|it| if it == '%' { '$' } else { it.to_ascii_uppercase() }).collect()
}

impl Translator<'_> {
    pub(super) fn declare_symbols(&mut self) {
        let (mut total, mut exported) = (0, FxHashMap::<String, SymbolIndex>::default());
        for (index, symbol) in self.scopes.symbols.iter().enumerate() {
            self.span = symbol.span;
            let name = self.name_of(index);
            let is_seen_outside = symbol.is_accessible || symbol.class == Class::External;
            if symbol.is_accessible {
                self.ir.module.state_spelling(symbol.span, &linked(&name), &name.to_ascii_uppercase());
            }
            let first = if is_seen_outside { *exported.entry(linked(&name)).or_insert(index) } else { index };
            let other = &self.scopes.symbols[first];
            let is_variable = |symbol: &Symbol| symbol.class == Class::Static;
            if other.name != symbol.name {
                let message =
                    format!("{name} and {} are both {} outside the program", self.name_of(first), linked(&name));
                self.diagnostics.push(*self.fault(&codes::EXTERNAL_NAME, message));
            } else if first != index && symbol.is_accessible && other.is_accessible {
                if is_variable(symbol) && is_variable(other) && symbol.mode.descriptor() == other.mode.descriptor() {
                    self.homes[index] = self.homes[first];
                    continue;
                }
                let message = format!("two things that differ are 'ACCESSIBLE' as {name}");
                self.diagnostics.push(*self.fault(&codes::CONFLICT, message));
            }
            let own = if matches!(symbol.class, Class::Static | Class::Automatic) { symbol.mode.length } else { 0 };
            let was_within = total <= MOST_STORAGE;
            total += u64::from(own) + u64::from(symbol.mode.shapes);
            if was_within && total > MOST_STORAGE {
                self.diagnostics.push(*self.fault(&codes::LIMIT, format!("with {name}, the variables outgrow 15 MiB")));
            }
            self.homes[index] = self.home(index, symbol, &name, total <= MOST_STORAGE);
        }
    }

    fn home(&mut self, index: SymbolIndex, symbol: &Symbol, name: &str, has_room: bool) -> Home {
        let procedure = &self.procedures[&self.program.blocks[symbol.owner].procedure];
        // The run-time symbol table holds fixed addresses.
        let frame = if self.program.has_read_data { Storage::Static } else { Storage::Frame(procedure.function) };
        let binding = if procedure.keeps_parameters { Storage::Static } else { frame };
        let mut pointer = |name: &str, storage| self.ir.module.add_variable(name, storage, Type::Address, 1);
        let data = match symbol.class {
            Class::Label { .. } => return self.declare_label(index, symbol, name),
            Class::Parameter => {
                let shapes = (symbol.mode.shapes > 0).then(|| pointer("", binding));
                return Home { data: Some(pointer(name, binding)), shapes, ..Home::default() };
            }
            Class::External => None,
            Class::Based => Some(pointer(name, Storage::Static)),
            Class::Static if symbol.is_accessible => {
                Some(self.variable(symbol, &linked(name), Storage::Exported, has_room))
            }
            Class::Static => Some(self.variable(symbol, name, Storage::Static, has_room)),
            Class::Automatic => Some(self.variable(symbol, name, frame, has_room)),
        };
        let shapes = (symbol.mode.shapes > 0 && has_room).then(|| self.shapes_area(&symbol.mode));
        Home { data, shapes, ..Home::default() }
    }

    fn variable(&mut self, symbol: &Symbol, name: &str, storage: Storage, has_room: bool) -> DataId {
        let mode = &symbol.mode;
        let element = if let Kind::Array(array) = &mode.kind { &array.element } else { mode };
        let element = element.cell().filter(|_| element.length == element.size());
        // Three bytes of bits are reached as a word.
        let size = if let Kind::Bit(_) = mode.kind { mode.spacing() } else { mode.length };
        let mut data = Data { element, ..Data::new(name, storage, size, mode.alignment) };
        if self.names.spelling(symbol.name) == STACK_ADDRESS {
            let stack = self.ir.module.external("MADSTACK");
            data.initial.push(Initial {
                offset: 0,
                count: 1,
                content: Content::Value(Type::Address.into(), self.ir.code(stack)),
            });
        } else if has_room && !matches!(storage, Storage::Frame(_)) {
            super::presets::packed_zeros(mode, 0, &mut data.initial);
        }
        let data = self.ir.module.data.push(data);
        if self.names.spelling(symbol.name) == RETURN_CODE {
            self.return_code = Some(data);
        }
        data
    }

    pub(super) fn external(&mut self, symbol: SymbolIndex) -> Code {
        let spelling = self.name_of(symbol).to_ascii_uppercase();
        self.ir.module.named_external(self.span, external_name(&linked(&spelling)), &spelling)
    }

    pub(super) fn reference(&mut self, index: SymbolIndex) -> Operand {
        let (symbol, Home { data, shapes, .. }) = (&self.scopes.symbols[index], self.homes[index]);
        let mode = Rc::clone(&symbol.mode);
        let place = match (symbol.class, data) {
            _ if matches!(mode.kind, Kind::EntryPoint(_) | Kind::TransferPoint) => {
                return Operand { mode, held: Held::Label(index) };
            }
            (Class::Parameter, Some(pointer)) => self.through(pointer, Reach::Argument),
            (Class::Based, Some(pointer)) => self.through(pointer, Reach::Anything),
            (_, Some(data)) => data.into(),
            (_, None) => {
                let code = self.external(index);
                Place::at(self.ir.code(code), Reach::Anything)
            }
        };
        let is_bound = symbol.class == Class::Parameter;
        let shapes = shapes.map(|data| if is_bound { self.through(data, Reach::Argument) } else { data.into() });
        Operand::stored(mode, Location { shapes, ..Location::designating(place) })
    }

    fn through(&mut self, pointer: DataId, reach: Reach) -> Place {
        Place::at(self.ir.load(Type::Address, pointer), reach)
    }

    /// The pointer of a variable whose storage `user` may change.
    pub(super) fn pointer_of(&self, variable: Option<Identifier>, classes: &[Class], user: &str) -> Outcome<DataId> {
        let symbol =
            variable.map(|variable| self.symbol(variable)).filter(|(_, symbol)| classes.contains(&symbol.class));
        let or_parameter = if classes.contains(&Class::Parameter) { " or a formal parameter" } else { "" };
        let refusal = || self.fault(&codes::STORAGE, format!("{user} needs a 'BASED' variable{or_parameter}"));
        symbol.and_then(|(index, _)| self.homes[index].data).ok_or_else(refusal)
    }

    pub(super) fn allocate(&mut self, variable: Identifier, size: Option<&Expression>) -> Outcome {
        let pointer = self.pointer_of(Some(variable), &[Class::Based], "'ALLOCATE'")?;
        let size = match size {
            Some(size) => self.integer_of(size, "the size in 'ALLOCATE'")?,
            None => self.number(self.symbol(variable).1.mode.length),
        };
        let size = self.ir.argument(size);
        let mut call = self.library(Routine::Allocate.name(), vec![size]);
        call.results.push((Type::Address, pointer.into()));
        self.ir.call(call);
        Ok(())
    }

    pub(super) fn deallocate(&mut self, variable: Identifier) -> Outcome {
        let pointer = self.pointer_of(Some(variable), &[Class::Based], "'DEALLOCATE'")?;
        let (storage, null) = (self.through(pointer, Reach::Anything), self.ir.zero(Type::Address));
        self.support(Routine::Free, vec![Argument::Place(storage)]);
        self.ir.store(Type::Address, pointer, null);
        Ok(())
    }

    /// The size of the storage is known, and so checked, unless the array is reached through a pointer.
    pub(super) fn redimension(&mut self, designator: &Expression, bounds: &[RunBounds]) -> Outcome {
        let operand = self.expression(designator)?;
        let operand = self.steadied(operand);
        let array = match &operand.mode.kind {
            Kind::Array(array) if array.is_varying => array,
            _ => {
                return Err(
                    self.fault(&codes::STORAGE, format!("'REDIMENSION' needs a 'VARYING ARRAY', not {}", operand.mode))
                );
            }
        };
        if bounds.len() != array.dimensions.len() {
            return Err(self.fault(
                &codes::SUBSCRIPT,
                format!("the array has {} dimensions, not {}", array.dimensions.len(), bounds.len()),
            ));
        }
        let (location, mut values) = (self.designator(&operand, "'REDIMENSION'")?, Vec::new());
        for bound in bounds.iter().flat_map(|(lower, upper)| [lower.as_ref(), Some(upper)]) {
            let value =
                bound.map(|bound| self.integer_of(bound, "a bound")).transpose()?.unwrap_or_else(|| self.number(1));
            values.push(self.ir.keep(value));
        }
        let is_known =
            matches!(location.place.base, ferrite_ir::Base::Data(_)) || array.element.shapes > 0 && !array.is_open;
        let room = if is_known { operand.mode.length } else { i32::MAX.cast_unsigned() };
        let (dope, mut multiplier) = (self.shapes(&operand.mode, location), self.number(array.element.spacing()));
        for (position, pair) in values.chunks(2).enumerate().rev() {
            for (word, value) in (1..).zip([pair[0], pair[1], multiplier]) {
                self.ir.store(Cell::Whole(Type::Integer), dope.plus(12 * position as i32 + 4 * word), value);
            }
            let span = self.ir.binary(Binary::Subtract, pair[1], pair[0]);
            let extent = self.ir.with_constant(Binary::Add, span, 1);
            let size = self.ir.binary(Binary::MultiplyWide, multiplier, extent);
            let fits = self.ir.compare_with(Relation::BelowOrEqual, size, room);
            self.require(fits, Failure::Redimension);
            let size = self.ir.convert(Type::Integer, size);
            multiplier = self.ir.keep(size);
        }
        Ok(())
    }
}

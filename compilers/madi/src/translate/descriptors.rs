//! What describes data at run time: dope vectors, descriptors and the symbol table. See `docs/madi-runtime.md`.

use std::rc::Rc;

use ferrite_formats::ebcdic;
use ferrite_formats::madi::indirect;
use ferrite_ir::{Content, Data, DataId, Initial, Place, Storage, Type, Value};
use rustc_hash::FxHashMap;

use super::Translator;
use super::constants::units;
use super::operand::Location;
use crate::modes::{Kind, Layout, Mode};
use crate::scopes::{Class, SymbolIndex};
use crate::syntax::BlockIndex;

/// Those by mode keep the mode alive, since its address is the key.
#[derive(Default)]
pub struct Tables {
    descriptors: FxHashMap<*const Layout, (Mode, DataId)>,
    shapes: FxHashMap<*const Layout, (Mode, DataId)>,
    symbols: FxHashMap<BlockIndex, DataId>,
}

fn initial_shapes(mode: &Layout, words: &mut Vec<i32>) {
    match &mode.kind {
        _ if mode.shapes == 0 => {}
        Kind::Array(array) => {
            words.extend(array.dope_vector());
            (0..if array.element.shapes > 0 { array.count } else { 0 })
                .for_each(|_| initial_shapes(&array.element, words));
        }
        Kind::Structure(structure) => structure.components.iter().for_each(|it| initial_shapes(&it.mode, words)),
        _ => {}
    }
}

impl Translator<'_> {
    fn cells(&self, words: impl IntoIterator<Item = Value>) -> Vec<Content> {
        words.into_iter().map(|word| Content::Value(self.ir.type_of(word).into(), word)).collect()
    }

    fn table(&mut self, words: Vec<Value>) -> DataId {
        let cells = self.cells(words);
        self.ir.module.constant(cells)
    }

    /// Dope vectors that a variable of the mode can have for its own.
    pub(super) fn shapes_area(&mut self, mode: &Layout) -> DataId {
        let mut words = Vec::new();
        initial_shapes(mode, &mut words);
        let words: Vec<_> = words.into_iter().map(|word| self.number(word)).collect();
        let initial =
            (0..).step_by(4).zip(self.cells(words)).map(|(offset, content)| Initial { offset, count: 1, content });
        self.ir
            .module
            .data
            .push(Data { initial: initial.collect(), ..Data::new("SHAPE", Storage::Static, mode.shapes, 4) })
    }

    /// The dope vectors of a value. What a pointer reaches has those of the pointer's declaration.
    pub(super) fn shapes(&mut self, mode: &Mode, location: Location) -> Place {
        match (location.shapes, self.tables.shapes.get(&Rc::as_ptr(mode)), &mode.kind) {
            (Some(shapes), ..) => shapes,
            (_, Some((_, data)), _) => (*data).into(),
            (_, _, Kind::Array(array)) if mode.shapes == 0 => {
                let words = array.dope_vector().map(|word| self.number(word)).collect();
                self.table(words).into()
            }
            _ => {
                let data = self.shapes_area(mode);
                self.tables.shapes.insert(Rc::as_ptr(mode), (Rc::clone(mode), data));
                data.into()
            }
        }
    }

    /// A halfword length and the text.
    pub(super) fn name_constant(&mut self, name: &str) -> Place {
        let codes = ebcdic::encode(name).unwrap_or_default();
        let length = codes.len().min(i16::MAX as usize);
        self.ir
            .module
            .constant([units((length as u16).to_be_bytes().into_iter().chain(codes.into_iter().take(length)))])
            .into()
    }

    pub(super) fn descriptor(&mut self, mode: &Mode) -> Place {
        if let Some((_, data)) = self.tables.descriptors.get(&Rc::as_ptr(mode)) {
            return (*data).into();
        }
        let mut words = vec![self.number(mode.descriptor())];
        match &mode.kind {
            Kind::Array(array) => {
                let element = self.descriptor(&array.element);
                words.extend([self.number(mode.shapes), self.ir.address_of(element)]);
                words.extend(array.dope_vector().map(|word| self.number(word)));
            }
            Kind::Structure(structure) => {
                words.extend([mode.shapes, structure.components.len() as u32].map(|word| self.number(word)));
                for component in &structure.components {
                    let name = component.name.map(|name| self.name_constant(&self.names.text(name)));
                    let places = [Some(self.descriptor(&component.mode)), name];
                    words.extend([component.offset, component.shapes_offset].map(|word| self.number(word)));
                    words.extend(places.map(|place| self.address_or_zero(place)));
                }
            }
            _ => return self.table(words).into(),
        }
        let data = self.table(words);
        self.tables.descriptors.insert(Rc::as_ptr(mode), (Rc::clone(mode), data));
        data.into()
    }

    /// That of a structure's component, counted from 0.
    pub(super) fn component_offset(&mut self, structure: &Mode, ordinal: Value) -> Value {
        let descriptor = self.descriptor(structure);
        let place = self.ir.indexed(descriptor.plus(12), ordinal, 16);
        self.ir.load(Type::Integer, place)
    }

    fn address_or_zero(&mut self, place: Option<impl Into<Place>>) -> Value {
        match place {
            Some(place) => self.ir.address_of(place),
            None => self.number(0),
        }
    }

    /// The table of a block, which leads on to those of the blocks around it.
    pub(super) fn block_table(&mut self, block: BlockIndex) -> DataId {
        if let Some(&table) = self.tables.symbols.get(&block) {
            return table;
        }
        let outer = self.program.blocks[block].parent.map(|parent| self.block_table(parent));
        let table = self.symbol_table(&self.scopes.owned[block], outer);
        *self.tables.symbols.entry(block).or_insert(table)
    }

    pub(super) fn symbol_table(&mut self, symbols: &[SymbolIndex], outer: Option<DataId>) -> DataId {
        let scopes = self.scopes;
        let is_variable = |&&index: &&SymbolIndex| {
            !matches!(scopes.symbols[index].mode.kind, Kind::EntryPoint(_) | Kind::TransferPoint)
        };
        let mut words =
            vec![self.address_or_zero(outer), self.number(symbols.iter().filter(is_variable).count() as u64)];
        for &index in symbols.iter().filter(is_variable) {
            let (symbol, home) = (&scopes.symbols[index], self.homes[index]);
            let places = [self.name_constant(&self.name_of(index)), self.descriptor(&symbol.mode)];
            words.extend(places.map(|place| self.ir.address_of(place)));
            let external = home.data.is_none().then(|| self.external(index)).map(|code| self.ir.code(code));
            let flags = match symbol.class {
                Class::Parameter if home.shapes.is_some() => indirect::VALUE | indirect::SHAPES,
                Class::Parameter | Class::Based => indirect::VALUE,
                _ => 0,
            };
            words.extend([
                external.unwrap_or_else(|| self.address_or_zero(home.data)),
                self.address_or_zero(home.shapes),
                self.number(flags),
            ]);
        }
        self.table(words)
    }
}

//! The tables by which READ DATA and formats find variables by name (`docs/mts.md`).

use ferrite_formats::ebcdic;
use ferrite_formats::mts::{ENTRY_LENGTH, NAME_LENGTH};
use ferrite_ir::{Argument, Call, Callee, Code, Content, Data, DataId, EntryId, Initial, Place, Storage, Type, Value};

use super::Translator;
use super::symbols::units;
use crate::mode::Mode;
use crate::syntax::Name;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    ReadData,
    Formats,
}

#[derive(Clone, Copy)]
struct Table {
    data: DataId,
    /// In a recursive module, the function that stores the addresses of the latest activation's variables.
    binder: Option<EntryId>,
}

#[derive(Default)]
pub struct Tables {
    by_purpose: [Option<Table>; 2],
    /// Known once a formatted statement has asked.
    has_format_variables: Option<bool>,
}

/// A mode as the library takes it.
pub fn mode_word(mode: Mode, length: u32) -> u32 {
    mode as u32 | length << 8
}

impl Translator<'_> {
    /// Its contents wait until every variable has its storage.
    pub(super) fn table(&mut self, purpose: Purpose) -> Argument {
        let has_any = || self.symbols.names().any(|name| self.symbols[name].is_format_variable);
        if purpose == Purpose::Formats && !*self.tables.has_format_variables.get_or_insert_with(has_any) {
            return self.word(0);
        }
        let (module, is_recursive) = (&mut *self.code.module, self.attributes.is_recursive);
        let table = *self.tables.by_purpose[purpose as usize].get_or_insert_with(|| {
            let data = module.data.push(Data::new("NAMES", Storage::Static, 0, 4));
            let binder = is_recursive.then(|| module.add_function("BIND"));
            Table { data, binder: binder.map(|function| module.add_entry(function, "BIND", false)) }
        });
        table.binder.into_iter().for_each(|it| self.code.call(Call::new(Callee::Direct(Code::Entry(it)), Vec::new())));
        Argument::Place(table.data.into())
    }

    pub(super) fn fill_tables(&mut self) {
        for purpose in [Purpose::ReadData, Purpose::Formats] {
            self.tables.by_purpose[purpose as usize].into_iter().for_each(|table| self.fill_table(table, purpose));
        }
    }

    fn fill_table(&mut self, Table { data, binder }: Table, purpose: Purpose) {
        if let Some(entry) = binder.map(|entry| self.code.module.entries[entry].clone()) {
            self.code.switch_to((entry.function, None));
            self.code.start(entry.block);
        }
        let mut rows: Vec<_> = self.listed_names(purpose).into_iter().map(|name| (self.padded(name), name)).collect();
        rows.sort();
        let count = self.code.integer(rows.len() as u32);
        let mut initial = vec![Initial { offset: 0, count: 1, content: Content::Value(Type::Integer.into(), count) }];
        for (start, (spelling, name)) in (4..).step_by(ENTRY_LENGTH as usize).zip(&rows) {
            for (offset, word) in (start..).step_by(4).zip(self.entry_words(*name)) {
                let cell = self.code.type_of(word).into();
                if self.code.module.is_linked_constant(word) {
                    initial.push(Initial { offset, count: 1, content: Content::Value(cell, word) });
                } else {
                    self.code.store(cell, Place::from(data).plus(offset as i32), word);
                }
            }
            initial.push(Initial { offset: start + ENTRY_LENGTH - NAME_LENGTH, count: 1, content: units(spelling) });
        }
        let data = &mut self.code.module.data[data];
        (data.size, data.initial) = (4 + rows.len() as u32 * ENTRY_LENGTH, initial);
        binder.into_iter().for_each(|_| self.code.return_values(Vec::new()));
    }

    /// The variables that have a place of their own, even if only a declaration names them.
    fn listed_names(&self, purpose: Purpose) -> Vec<Name> {
        let is_listed = |&name: &Name| {
            let symbol = &self.symbols[name];
            let is_variable =
                symbol.place.is_some() || symbol.mode.is_some() || symbol.elements > 0 || symbol.is_format_variable;
            let is_elsewhere = self.record_of(name).is_some() || self.functions[0].dummies.contains_key(&name);
            is_variable
                && !is_elsewhere
                && !self.is_constant(name)
                && (purpose == Purpose::ReadData || symbol.is_format_variable)
        };
        self.symbols.names().filter(is_listed).collect()
    }

    fn padded(&self, name: Name) -> Vec<u8> {
        format!("{:1$}", self.unit.spelling(name), NAME_LENGTH as usize).bytes().map(ebcdic::from_latin1).collect()
    }

    fn entry_words(&mut self, name: Name) -> [Value; 4] {
        let (place, mode, elements) = (self.place_of(name), self.mode_of(name), self.elements_of(name));
        let (length, elements) = if mode == Mode::Varying { (elements, 1) } else { (0, elements) };
        let shape = self.symbols[name].shape.map(|shape| (shape, &self.shapes[shape]));
        let vector = match shape.map(|(index, shape)| (index, shape.own_vector, shape.bounds.len())) {
            Some((_, Some(own), _)) => self.symbols[own.name].place,
            Some((shape, None, 2..)) => Some(self.made_vector(shape).into()),
            _ => None,
        };
        let code = &mut self.code;
        let vector = match vector {
            Some(vector) => code.address_of(vector),
            None => code.integer(0),
        };
        [code.address_of(place), code.integer(mode_word(mode, length)), code.integer(elements), vector]
    }
}

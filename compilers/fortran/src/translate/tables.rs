//! What the library is told of variables: NAMELIST groups, the symbol table, and the calls of FDS.

use ferrite_formats::fault::Outcome;
use ferrite_ir::{Argument, Code, Content, Data, DataId, Initial, Place, Storage, Terminator, Type, Value};
use rustc_hash::FxHashMap;

use super::entries::Detour;
use super::symbols::Role;
use super::{MAIN_PROGRAM, Translator, external_name};
use crate::characters::CharacterSet;
use crate::syntax::{Mention, Name, Signature};

const SYMBOL_TABLE: &str = ".SYMT.";
const NAME_WORDS: u32 = 2;

/// A table, as it grows word by word.
#[derive(Default)]
struct Words {
    initial: Vec<Initial>,
    size: u32,
    /// For each dummy argument, the words that only an entry can fill in.
    open: FxHashMap<Name, Vec<(u32, Value)>>,
}

impl<'u> Translator<'u> {
    fn push_content(&self, words: &mut Words, content: Content) {
        let offset = words.size;
        words.size += content.size(self.context.target);
        words.initial.push(Initial { offset, count: 1, content });
    }

    fn push_value(&self, words: &mut Words, value: Value) {
        self.push_content(words, Content::Value(self.ir.type_of(value).into(), value));
    }

    fn push_number(&mut self, words: &mut Words, number: usize) {
        let value = self.ir.integer(number as u32);
        self.push_value(words, value);
    }

    fn push_name(&self, words: &mut Words, name: &str) {
        self.push_content(words, CharacterSet::new(self.context.target, true).content(name.as_bytes(), NAME_WORDS));
    }

    fn push_variable(&mut self, words: &mut Words, name: Name) {
        self.push_name(words, self.spelling(name).as_str());
        let (home, bounds) = (self.home(name), self.symbols[name].shape.bounds.clone());
        let head =
            [self.kind_of(self.symbols[name].mode), self.ir.address_of(home), self.ir.integer(bounds.len() as u32)];
        for value in head.into_iter().chain(bounds) {
            if self.ir.module.is_linked_constant(value) {
                self.push_value(words, value);
            } else {
                words.open.entry(name).or_default().push((words.size, value));
                self.push_number(words, 0);
            }
        }
    }

    pub(super) fn namelist_table(&mut self, Mention { name, span }: Mention) -> Outcome<DataId> {
        let members = match &self.symbols[name].role {
            Role::Group(_, Some(table)) => return Ok(*table),
            Role::Group(members, None) => members.clone(),
            _ => return self.conflict(name, span, "a NAMELIST group"),
        };
        let mut words = Words::default();
        self.push_name(&mut words, self.spelling(name).as_str());
        self.push_number(&mut words, members.len());
        for &member in &members {
            self.variable(member)?;
            self.push_variable(&mut words, member.name);
        }
        let data = Data {
            initial: words.initial,
            ..Data::new(self.spelling(name).as_str(), Storage::Static, words.size, self.word)
        };
        let table = self.ir.module.data.push(data);
        self.symbols[name].role = Role::Group(members, Some(table));
        Ok(table)
    }

    pub(super) fn begin_symbol_table(&mut self) {
        let options = self.context.options;
        if options.symbol_table || options.debugging_system {
            let table = Data::new(external_name(SYMBOL_TABLE, self.context.target), Storage::Static, 0, self.word);
            self.linkage.symbol_table = Some(self.ir.module.data.push(table));
        }
    }

    /// The table as an argument, if the debugging system is to be called.
    fn debugged_table(&self) -> Option<Argument> {
        self.linkage
            .symbol_table
            .filter(|_| self.context.options.debugging_system)
            .map(|table| Argument::Place(table.into()))
    }

    pub(super) fn announce_entry(&mut self, dummies: &'u [Mention]) {
        if self.linkage.symbol_table.is_some() && !dummies.is_empty() {
            let (block, back) = (self.ir.block(), self.ir.block());
            self.linkage.detours.push(Detour { block, back, position: self.position, dummies });
            self.ir.jump(block);
            self.ir.start(back);
        }
        if let Some(table) = self.debugged_table() {
            self.call_library(".FDSE.", vec![table]);
        }
    }

    pub(super) fn announce_return(&mut self) {
        if let Some(table) = self.debugged_table() {
            self.call_library(".FDSX.", vec![table]);
        }
    }

    pub(super) fn announce_statement(&mut self, label: u32) {
        let Some(table) = self.debugged_table() else { return };
        let new = || (self.ir.module.add_variable("", Storage::Static, Type::Integer, 1), self.ir.block());
        let (request, obey) = *self.linkage.request.get_or_insert_with(new);
        let arguments = vec![table, self.integer_argument(label), Argument::Place(request.into())];
        self.call_library(".FDSS.", arguments);
        let is_requested = self.ir.load(Type::Integer, request);
        self.ir.branch_if(is_requested, obey);
    }

    /// The variables that have storage or were declared with it, in order of first appearance.
    pub(super) fn variables(&self) -> Vec<Name> {
        let is_variable = |&name: &Name| match self.symbols[name].role {
            Role::Variable => !self.linkage.further_entries.contains(&name) || self.symbols[name].is_referenced,
            Role::Undecided => self.symbols[name].is_dummy(),
            _ => false,
        };
        self.symbols.ids().filter(is_variable).collect()
    }

    pub(super) fn finish_symbol_table(&mut self) {
        let Some(table) = self.linkage.symbol_table else { return };
        let Words { initial, size, open } = self.symbol_table(table);
        (self.ir.module.data[table].initial, self.ir.module.data[table].size) = (initial, size);
        for Detour { block, back, position, dummies } in std::mem::take(&mut self.linkage.detours) {
            self.ir.set_line(self.unit.statements[position].lines);
            self.ir.start(block);
            for &(offset, value) in dummies.iter().filter_map(|dummy| open.get(&dummy.name)).flatten() {
                let of = self.ir.type_of(value);
                self.ir.store(of, Place::from(table).plus(offset as i32), value);
            }
            self.ir.jump(back);
        }
        let targets: Vec<_> = self.labels.defined.values().filter_map(|defined| defined.block).collect();
        if let Some(((request, obey), otherwise)) = self.linkage.request.zip(targets.first().copied()) {
            self.ir.start(obey);
            let (requested, zero) = (self.ir.load(Type::Integer, request), self.ir.integer(0));
            let selector = self.ir.keep(requested);
            self.ir.store(Type::Integer, request, zero);
            self.ir.end(Terminator::Switch {
                selector,
                targets: [otherwise].into_iter().chain(targets).collect(),
                otherwise,
            });
        }
    }

    fn symbol_table(&mut self, table: DataId) -> Words {
        let (mut words, own_address, variables) = (Words::default(), self.ir.address_of(table), self.variables());
        let labels: Vec<_> = self
            .labels
            .defined
            .iter()
            .filter(|(_, it)| self.is_executable(it.position))
            .map(|(&number, _)| number)
            .collect();
        let name = |signature: Option<&Signature>| {
            signature.map_or(MAIN_PROGRAM.to_owned(), |it| self.spelling(it.name.name).to_string())
        };
        let entries: Vec<_> = self.linkage.entries.iter().map(|&(entry, signature)| (name(signature), entry)).collect();
        self.push_name(&mut words, SYMBOL_TABLE);
        self.push_value(&mut words, own_address);
        self.push_name(&mut words, entries.first().map_or("", |(name, _)| name));
        let kind = usize::from(!self.is_main_program()) + usize::from(self.function_name().is_some());
        for number in [kind, entries.len(), labels.len(), variables.len()] {
            self.push_number(&mut words, number);
        }
        for (name, entry) in entries {
            let address = self.ir.code(Code::Entry(entry));
            self.push_name(&mut words, &name);
            self.push_value(&mut words, address);
        }
        labels.into_iter().for_each(|number| self.push_number(&mut words, number as usize));
        variables.into_iter().for_each(|name| self.push_variable(&mut words, name));
        words
    }
}

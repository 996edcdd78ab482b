//! What the listings show of a translated unit.

use std::collections::BTreeMap;

use ferrite_ir::{Content, DataId, Node, Storage, float_to_f64};
use rustc_hash::FxHashMap;

use super::Translator;
use super::operands::Mode;
use super::symbols::Role;
use crate::codes;
use crate::syntax::{Name, Spelling, StatementKind};

/// It is filled in only for the options that show it.
#[derive(Default)]
pub struct Summary {
    /// From which line control goes where.
    pub transfers: Vec<(u32, Destination)>,
    /// Variables and switches, in order of first appearance.
    pub variables: Vec<Listed>,
    /// The unit's entries, and the routines that it calls.
    pub routines: Vec<Listed>,
    /// In numerical order.
    pub labels: Vec<Listed>,
    pub constants: Vec<Listed>,
    library_calls: BTreeMap<String, Vec<u32>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Destination {
    Line(u32),
    Switch(Spelling),
    Return,
    Exit,
}

pub struct Listed {
    pub name: String,
    /// Empty for a switch, a routine or an executable statement.
    pub mode: &'static str,
    pub home: Home,
    /// The numbers of the lines on which it appears.
    pub lines: Vec<u32>,
}

pub enum Home {
    /// At this offset in the data of the module.
    Data(DataId, u32),
    /// At this offset in the common block of this name.
    Common(String, u32),
    /// At this label in the code or, if it has none, at this line of the file.
    Code(String, u32),
    Elsewhere,
}

impl Translator<'_> {
    pub(super) fn note_transfer(&mut self, destination: Destination) {
        let transfer = (self.current().number, destination);
        if self.context.options.cross_reference && self.summary.transfers.last() != Some(&transfer) {
            self.summary.transfers.push(transfer);
        }
    }

    pub(super) fn note_library_call(&mut self, name: String) {
        let line = self.current().number;
        if self.context.options.cross_reference {
            self.summary.library_calls.entry(name).or_default().push(line);
        }
    }

    pub(super) fn summarise(&mut self) {
        let options = self.context.options;
        if options.map {
            self.report_unreferenced();
        }
        if !(options.map || options.cross_reference || options.symbol_table) {
            return;
        }
        let variables = self
            .variables()
            .into_iter()
            .map(|name| self.listed(name, mode_word(self.symbols[name].mode), self.listed_home(name)));
        let switches =
            self.labels.switches.iter().map(|(&name, switch)| self.listed(name, "", Home::Data(switch.variable, 0)));
        self.summary.variables = variables.chain(switches).collect();
        self.summary.routines = self.listed_routines();
        self.summary.labels = self.listed_labels();
        self.summary.constants = self.ir.module.data.ids().filter_map(|data| self.listed_constant(data)).collect();
    }

    fn report_unreferenced(&mut self) {
        for (name, facts) in self.unit.names.facts.iter() {
            let symbol = &self.symbols[name];
            let is_declared = matches!(symbol.role, Role::Variable)
                || matches!(symbol.role, Role::Undecided) && (symbol.is_typed || symbol.is_dummy());
            let has_other_use = self.labels.switches.contains_key(&name)
                || self.linkage.further_entries.contains(&name)
                || self.is_block_data();
            if is_declared && !symbol.is_referenced && !has_other_use {
                self.warn(
                    &codes::UNREFERENCED,
                    facts.first_span,
                    format!("{} is defined but never referenced", facts.spelling),
                );
            }
        }
    }

    fn listed(&self, name: Name, mode: &'static str, home: Home) -> Listed {
        let lines =
            self.unit.names.facts[name].statements.iter().map(|&position| self.unit.statements[position].number);
        Listed { name: self.spelling(name).to_string(), mode, home, lines: lines.collect() }
    }

    /// A dummy argument is shown by the word that holds its address.
    fn listed_home(&self, name: Name) -> Home {
        let symbol = &self.symbols[name];
        match symbol.pointer.map(|pointer| (pointer, 0)).or_else(|| symbol.home?.fixed()) {
            Some((data, offset)) if self.ir.module.data[data].storage == Storage::Common => {
                Home::Common(self.ir.module.data[data].name.clone(), offset as u32)
            }
            Some((data, offset)) => Home::Data(data, offset as u32),
            None => Home::Elsewhere,
        }
    }

    fn listed_routines(&mut self) -> Vec<Listed> {
        let library = std::mem::take(&mut self.summary.library_calls).into_iter();
        let library = library.map(|(name, lines)| Listed { name, mode: "", home: Home::Elsewhere, lines });
        let entries = self.linkage.entries.iter().map(|&(entry, signature)| {
            let name = self.ir.module.entries[entry].name.clone();
            let home = Home::Code(name.clone(), self.ir.module.entries[entry].line.unwrap_or_default().first);
            match signature {
                Some(signature) => self.listed(signature.name.name, "", home),
                None => Listed { name, mode: "", home, lines: Vec::new() },
            }
        });
        let called = self.symbols.iter().filter(|(_, symbol)| matches!(symbol.role, Role::Procedure { .. }));
        entries.chain(called.map(|(name, _)| self.listed(name, "", Home::Elsewhere))).chain(library).collect()
    }

    fn listed_labels(&self) -> Vec<Listed> {
        let mut uses: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
        self.unit.label_uses.iter().for_each(|it| uses.entry(it.label).or_default().push(it.statement));
        let sorted: BTreeMap<_, _> = self.labels.defined.iter().collect();
        let listed = sorted.into_iter().map(|(&number, defined)| {
            let mut positions = uses.remove(&number).unwrap_or_default();
            positions.insert(positions.partition_point(|&position| position < defined.position), defined.position);
            let is_format = matches!(self.unit.statements[defined.position].kind, StatementKind::Format(_));
            let home = match defined.text {
                Some(data) => Home::Data(data, 0),
                None if is_format => Home::Elsewhere,
                None => Home::Code(self.label_name(number), self.unit.statements[defined.position].lines.first),
            };
            let lines = positions.into_iter().map(|position| self.unit.statements[position].number).collect();
            Listed { name: number.to_string(), mode: if is_format { "FORMAT" } else { "" }, home, lines }
        });
        listed.collect()
    }

    fn listed_constant(&self, data: DataId) -> Option<Listed> {
        let constant = Some(&self.ir.module.data[data]).filter(|it| it.storage == Storage::Constant)?;
        let (name, mode) = match constant.initial.first()?.content {
            Content::Units(ref units) => (self.characters.text_of(units), "CHARACTER"),
            Content::Value(_, value) => match self.ir[value] {
                Node::Constant(of, bits) if of.is_floating() => {
                    let mode = if constant.initial.len() > 1 {
                        "COMPLEX"
                    } else if constant.size > self.word {
                        "DOUBLE"
                    } else {
                        "REAL"
                    };
                    (format!("{:.7E}", float_to_f64(of, bits, self.context.target)), mode)
                }
                _ => (self.ir.as_integer(value)?.to_string(), "INTEGER"),
            },
        };
        Some(Listed { name, mode, home: Home::Data(data, 0), lines: Vec::new() })
    }
}

fn mode_word(mode: Mode) -> &'static str {
    match mode {
        Mode::Integer => "INTEGER",
        Mode::Real => "REAL",
        Mode::Double => "DOUBLE",
        Mode::Complex => "COMPLEX",
        Mode::Logical => "LOGICAL",
        Mode::Character(_) => "CHARACTER",
    }
}

//! What the listing says about a module's names, and the warnings about those that may be misspelled.

use ferrite_formats::diagnostic::{Diagnostic, Severity};
use ferrite_formats::fault::fail;
use ferrite_ir::DataId;

use super::Translator;
use crate::syntax::{AreaKind, Declaration, Kind, Mention, Name};
use crate::{Options, codes};

pub struct Summary {
    pub name: String,
    /// In order of name.
    pub rows: Vec<Row>,
    /// The variables that appear once or, with FLAGUNDEF, that are not declared.
    pub suspects: Vec<String>,
    /// By statement, how many conditionals and iterations hold it.
    pub depths: Vec<usize>,
}

pub struct Row {
    pub name: String,
    /// Such as `INTEGER` or `BOOLEAN FUNCTION`.
    pub what: String,
    pub location: Location,
    /// In bytes.
    pub size: u32,
    /// Statement numbers.
    pub uses: Vec<u32>,
}

pub enum Location {
    Own(DataId, i32),
    /// The area's description, and an offset.
    Area(String, u32),
    None,
}

impl Translator<'_> {
    pub(super) fn summary(&mut self, options: &Options) -> Summary {
        self.check_format_variables();
        let mut mentions: Vec<Vec<(Mention, usize)>> = vec![Vec::new(); self.unit.names.len()];
        self.unit.mentions.iter().for_each(|&mention| mentions[mention.0.name.0].push(mention));
        let mut is_dummy = vec![false; mentions.len()];
        self.functions.iter().flat_map(|function| function.dummies.keys()).for_each(|name| is_dummy[name.0] = true);
        // A faulty statement hides the names in it.
        let is_sound = self.messages.iter().all(|message| message.severity != Severity::Error);
        let (mut rows, mut suspects) = (Vec::new(), Vec::new());
        for (mentions, is_dummy) in mentions.iter().zip(is_dummy).filter(|(mentions, _)| !mentions.is_empty()) {
            let (first, symbol) = (mentions[0].0, &self.symbols[mentions[0].0.name]);
            let is_function = mentions.iter().all(|(mention, _)| mention.is_function);
            let row = self.row(first.name, is_function, is_dummy, mentions.iter().map(|it| it.1 as u32 + 1).collect());
            let is_variable =
                !is_function && !self.is_constant(first.name) && symbol.area.is_none() && !self.is_area(first.name);
            let warning = match options.flag_undeclared {
                true => (!symbol.is_declared).then_some((&codes::UNDECLARED, "is not declared")),
                false => (mentions.len() == 1 && !is_dummy).then_some((&codes::USED_ONCE, "appears only once")),
            };
            if let Some((code, complaint)) = warning.filter(|_| is_variable && is_sound) {
                suspects.push(row.name.clone());
                let is_wanted = options.flag_undeclared || options.warn_of_single_use;
                self.messages.extend(
                    is_wanted.then(|| Diagnostic::warning(code, format!("{} {complaint}", row.name)).at(first.span)),
                );
            }
            rows.push(row);
        }
        rows.sort_by(|first, second| first.name.cmp(&second.name));
        suspects.sort();
        Summary { name: self.code.module.name.clone(), rows, suspects, depths: std::mem::take(&mut self.depths) }
    }

    fn check_format_variables(&mut self) {
        self.each_statement(|this| {
            let Kind::Declaration(Declaration::FormatVariables(names)) = this.kind() else { return Ok(()) };
            match names.iter().find(|it| {
                this.dummy(it.name).is_some() || this.record_of(it.name).is_some() || this.is_constant(it.name)
            }) {
                Some(name) => {
                    fail(&codes::STORAGE, name.span, "a format variable is no dummy, constant or element of a record")
                }
                None => Ok(()),
            }
        });
    }

    fn is_area(&self, name: Name) -> bool {
        [AreaKind::Common, AreaKind::Global, AreaKind::Record]
            .iter()
            .any(|&kind| self.areas.contains_key(&(kind, Some(name))))
    }

    fn row(&self, name: Name, is_function: bool, is_dummy: bool, uses: Vec<u32>) -> Row {
        let (symbol, mode) = (&self.symbols[name], self.mode_of(name));
        let what = match symbol.place {
            _ if is_function => format!("{} FUNCTION", self.result_of(name).unwrap_or(self.normal_mode())),
            None if self.is_area(name) => {
                if self.record_size(name).is_some() { "DYNAMIC RECORD" } else { "AREA" }.to_owned()
            }
            None if is_dummy => format!("{mode} DUMMY"),
            _ if symbol.constant_from.is_some() => format!("{mode} CONSTANT"),
            _ => mode.to_string(),
        };
        let location =
            match (symbol.area.and_then(|area| self.areas.get_index(area)), symbol.place.and_then(|it| it.fixed())) {
                (Some((&(kind, area), _)), _) => {
                    let kind = ["COMMON", "GLOBAL", "RECORD"][kind as usize];
                    Location::Area(
                        format!("{kind} {}", area.map_or("", |area| self.unit.spelling(area))),
                        symbol.offset,
                    )
                }
                (None, Some((data, offset))) => Location::Own(data, offset),
                (None, None) => Location::None,
            };
        Row {
            name: self.unit.spelling(name).to_owned() + if is_function { "." } else { "" },
            what,
            location,
            size: self.size_of(name),
            uses,
        }
    }
}

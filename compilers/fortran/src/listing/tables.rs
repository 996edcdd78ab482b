//! The reports of the options MAP, XREF and DEBUG.

use ferrite_formats::machine::Radix;
use ferrite_formats::object::{Symbol, SymbolKind};

use super::Sheet;
use crate::translate::{Destination, Home, Listed};

const TRANSFERS_ON_A_LINE: usize = 5;
const CHARACTERS_SHOWN: usize = 17;

impl Sheet<'_> {
    pub(super) fn transfers(&mut self) {
        self.begin(&format!("TO-FROM TRANSFER TABLE\n{}", "    FROM  TO      ".repeat(TRANSFERS_ON_A_LINE)));
        let mut transfers = self.translation.summary.transfers.clone();
        transfers.sort_by_key(|&(from, _)| std::cmp::Reverse(from));
        for row in transfers.chunks(TRANSFERS_ON_A_LINE) {
            let cells = row.iter().map(|&(from, destination)| match destination {
                Destination::Line(line) => format!("{from:8}  {line:<8}"),
                Destination::Switch(name) => format!("{from:8}  {name:8}"),
                Destination::Return => format!("{from:8}  RETURN  "),
                Destination::Exit => format!("{from:8}  EXIT    "),
            });
            self.pages.line(&cells.collect::<String>());
        }
    }

    pub(super) fn preface(&mut self) {
        let Some(object) = self.addresses.as_mut().and_then(|addresses| addresses.object.take()) else { return };
        self.begin("PROGRAM PREFACE");
        let lengths = |is_wanted: &dyn Fn(&Symbol) -> bool| -> Vec<(&str, Option<u32>)> {
            let wanted = object.symbols.iter().filter(|symbol| is_wanted(symbol));
            let number = |symbol: &Symbol| match symbol.kind {
                SymbolKind::Section { length, .. } | SymbolKind::Common { length } => Some(length),
                SymbolKind::Entry { address, .. } => Some(address.0),
                _ => None,
            };
            wanted.map(|symbol| (symbol.name.as_str(), number(symbol))).collect()
        };
        let is_common = |symbol: &Symbol| matches!(symbol.kind, SymbolKind::Common { .. });
        let groups = [
            ("PROGRAM BREAK", lengths(&|symbol| matches!(symbol.kind, SymbolKind::Section { .. }))),
            ("COMMON LENGTH", lengths(&|symbol| is_common(symbol) && symbol.name.is_empty())),
            ("SYMDEFS", lengths(&|symbol| matches!(symbol.kind, SymbolKind::Entry { .. }))),
            ("LABELED COMMON", lengths(&|symbol| is_common(symbol) && !symbol.name.is_empty())),
            ("SYMREFS", lengths(&|symbol| matches!(symbol.kind, SymbolKind::External { .. }))),
        ];
        for (heading, rows) in groups.into_iter().filter(|(_, rows)| !rows.is_empty()) {
            self.pages.line(heading);
            for (name, number) in rows {
                self.pages.line(&format!("    {name:10}{}{:>10}", self.shown(number), decimal(number)));
            }
        }
    }

    pub(super) fn storage_map(&mut self) {
        let radix = if self.target.machine().radix == Radix::Octal { 8 } else { 16 };
        self.begin(&format!("STORAGE MAP\nSYMBOLIC           ORIGIN    OFFSET(10)  MODE       OFFSET({radix})"));
        let summary = &self.translation.summary;
        let referenced = summary.labels.iter().filter(|label| label.lines.len() > 1).collect();
        for (heading, rows) in [
            ("", sorted(&summary.variables)),
            ("STATEMENT NUMBERS", referenced),
            ("CONSTANTS", summary.constants.iter().collect()),
        ] {
            if !heading.is_empty() {
                self.pages.space(1);
                self.pages.line(heading);
            }
            for Listed { name, mode, home, .. } in rows {
                let (origin, address) = (self.origin(home), self.address(home));
                self.pages.line(&format!(
                    "{name:19.CHARACTERS_SHOWN$}{origin:10}{:>10}  {mode:11}{}",
                    decimal(address),
                    self.shown(address)
                ));
            }
        }
    }

    pub(super) fn symbol_table(&mut self) {
        self.begin("DEBUG SYMBOL TABLE (.SYMT.)");
        let summary = &self.translation.summary;
        for Listed { name, mode, home, .. } in summary.variables.iter().filter(|variable| !variable.mode.is_empty()) {
            self.pages.line(&format!("{}  VTABF  {name},{mode}", self.shown(self.address(home))));
        }
        for Listed { name, home, .. } in summary.labels.iter().filter(|label| label.mode.is_empty()) {
            self.pages.line(&format!("{}  LTABF  .S{name}", self.shown(self.address(home))));
        }
    }

    pub(super) fn cross_reference(&mut self) {
        self.begin("CROSS REFERENCE LIST\nOFFSET  SYMBOLIC ORIGIN    REFERENCES BY ALTER NUMBER");
        let summary = &self.translation.summary;
        let names = sorted(summary.routines.iter().chain(&summary.variables)).into_iter().map(|listed| ("", listed));
        for (prefix, Listed { name, mode, home, lines }) in
            names.chain(summary.labels.iter().map(|listed| (".S", listed)))
        {
            let mut lines = lines.clone();
            lines.sort_unstable();
            lines.dedup();
            let entry = format!("{}  {:8}", self.shown(self.address(home)), format!("{prefix}{name}"));
            let origin = if *mode == "FORMAT" { mode } else { self.origin(home) };
            self.pages.references(&entry, entry.len(), &format!("{origin:8}"), lines);
        }
    }

    fn address(&self, home: &Home) -> Option<u32> {
        self.addresses.as_ref()?.of(home)
    }

    /// What an offset counts from. A unit's own data follows its code, so both count from its start.
    fn origin<'h>(&self, home: &'h Home) -> &'h str
    where
        Self: 'h,
    {
        match home {
            Home::Data(..) | Home::Code(..) => &self.translation.name,
            Home::Common(block, _) => block,
            Home::Elsewhere => "",
        }
    }
}

fn sorted<'l>(rows: impl IntoIterator<Item = &'l Listed>) -> Vec<&'l Listed> {
    let mut rows: Vec<_> = rows.into_iter().collect();
    rows.sort_by_key(|row| &row.name);
    rows
}

fn decimal(number: Option<u32>) -> String {
    number.map(|number| number.to_string()).unwrap_or_default()
}

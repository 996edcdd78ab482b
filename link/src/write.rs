//! The last phase: makes the load module, with the names that a fault report needs.

use ferrite_formats::machine::Address;
use ferrite_formats::module::Module;
use ferrite_formats::object::{Symbol, SymbolKind};
use ferrite_formats::program::{Label, Program, Section};

use crate::layout::Layout;
use crate::relocate::Contents;
use crate::resolve::Resolution;

pub fn write(resolution: &Resolution, layout: &Layout, Contents { text, relocations }: Contents) -> Module {
    let sections = layout.areas.iter().map(|area| Section {
        name: area_name(resolution.symbol(area.site)).to_owned(),
        offset: Address(area.offset as u32),
        length: area.length,
    });
    let labels = layout.labels(resolution).into_iter();
    let program = Program {
        machine: resolution.machine,
        text,
        entry: layout.entry,
        sections: sections.collect(),
        symbols: labels.map(|(offset, site)| Label { name: resolution.symbol(site).name.clone(), offset }).collect(),
    };
    Module { program, alignment: layout.alignment, relocations }
}

/// Areas without a name are called what the OS linkage editor calls them.
pub fn area_name(symbol: &Symbol) -> &str {
    match symbol.kind {
        _ if !symbol.name.is_empty() => &symbol.name,
        SymbolKind::Common { .. } => "$BLANKCOM",
        _ => "$PRIVATE",
    }
}

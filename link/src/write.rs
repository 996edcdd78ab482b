//! The last phase: makes the load module, with the names that a fault report needs.

use ferrite_formats::debug::record::{Anchor, Record};
use ferrite_formats::machine::Address;
use ferrite_formats::module::Module;
use ferrite_formats::object::SymbolKind;
use ferrite_formats::program::{Label, Link, Program, Section, SectionKind};

use crate::layout::Layout;
use crate::overlay::LinkId;
use crate::relocate::Contents;
use crate::resolve::{Resolution, Site};
use crate::statements::Directions;

/// `contents` has one item for each link, the main one first.
pub fn write(resolution: &Resolution, layout: &Layout, directions: &Directions, mut contents: Vec<Contents>) -> Module {
    let overlays = (1..).map(LinkId).zip(contents.split_off(1)).map(|(link, contents)| Link {
        name: resolution.links.name(link).to_owned(),
        offset: Address(layout.links[link.0].start),
        contents: module(resolution, layout, link, contents),
    });
    let links = overlays.collect();
    let main = module(resolution, layout, LinkId::MAIN, contents.remove(0));
    // An alias that is also an external name is entered there, and any other where the module is.
    let alias = |name: &String| {
        let offset = resolution.names.get(name).and_then(|name| u32::try_from(layout.offset(name.definition?)?).ok());
        let offset = offset.filter(|&offset| offset < layout.length);
        Label { name: name.clone(), offset: offset.map_or(main.program.entry, Address) }
    };
    let aliases = directions.aliases.iter().map(alias).collect();
    Module { links, name: directions.name.clone(), aliases, ..main }
}

fn module(resolution: &Resolution, layout: &Layout, link: LinkId, Contents { text, relocations }: Contents) -> Module {
    let within = |offset: u32| Address(offset.saturating_sub(layout.links[link.0].start));
    let sections = layout.areas.iter().filter(|area| area.link == link).map(|area| Section {
        name: resolution.area_name(area.site).to_owned(),
        offset: within(area.offset as u32),
        length: area.length,
        kind: kind_of(resolution, area.site),
    });
    let labels = layout.labels(resolution, link).into_iter();
    let program = Program {
        machine: resolution.machine,
        text,
        entry: within(layout.links[link.0].entry.0),
        sections: sections.collect(),
        symbols: labels
            .map(|(offset, site)| Label { name: resolution.symbol(site).name.clone(), offset: within(offset.0) })
            .collect(),
        debug: debug_records(resolution, layout, link),
    };
    Module::new(program, layout.alignment, relocations)
}

/// A section that presets a common area counts as that area.
fn kind_of(resolution: &Resolution, site: Site) -> SectionKind {
    let symbol = resolution.symbol(site);
    let is_preset = !symbol.name.is_empty() && resolution.names.get(&symbol.name).is_some_and(|it| it.common.is_some());
    match symbol.kind {
        SymbolKind::Common { .. } => SectionKind::Common,
        _ if is_preset => SectionKind::Common,
        _ if resolution.is_from_runtime(site) => SectionKind::Library,
        _ => SectionKind::Control,
    }
}

fn debug_records(resolution: &Resolution, layout: &Layout, link: LinkId) -> Vec<Record<i32>> {
    let decks = resolution.decks.iter().enumerate().filter(|(_, found)| found.link == link);
    let records = decks.flat_map(|(deck, found)| found.object.debug.iter().map(move |record| (deck, record)));
    let place = |deck, Anchor { symbol, shift }| {
        let site = Some(Site { deck, symbol }).filter(|&site| resolution.is_loaded(site))?;
        i32::try_from(layout.shift(resolution, site)? + i64::from(shift)).ok()
    };
    records.map(|(deck, record)| record.moved(|anchor| place(deck, anchor))).collect()
}

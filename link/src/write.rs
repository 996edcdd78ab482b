//! The last phase: makes the load module, with the names that a fault report needs.

use ferrite_formats::machine::Address;
use ferrite_formats::module::Module;
use ferrite_formats::program::{Label, Link, Program, Section};

use crate::layout::Layout;
use crate::overlay::LinkId;
use crate::relocate::Contents;
use crate::resolve::Resolution;

/// `contents` has one item for each link, the main one first.
pub fn write(resolution: &Resolution, layout: &Layout, mut contents: Vec<Contents>) -> Module {
    let overlays = (1..).map(LinkId).zip(contents.split_off(1)).map(|(link, contents)| Link {
        name: resolution.links.name(link).to_owned(),
        offset: Address(layout.links[link.0].start),
        contents: module(resolution, layout, link, contents),
    });
    Module { links: overlays.collect(), ..module(resolution, layout, LinkId::MAIN, contents.remove(0)) }
}

fn module(resolution: &Resolution, layout: &Layout, link: LinkId, Contents { text, relocations }: Contents) -> Module {
    let within = |offset: u32| Address(offset.saturating_sub(layout.links[link.0].start));
    let sections = layout.areas.iter().filter(|area| area.link == link).map(|area| Section {
        name: resolution.area_name(area.site).to_owned(),
        offset: within(area.offset as u32),
        length: area.length,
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
    };
    Module { program, alignment: layout.alignment, relocations, links: Vec::new() }
}

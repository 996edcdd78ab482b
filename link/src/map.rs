//! The map: where each part of the program went, and which file it came from.

use ferrite_formats::machine::Machine;
use ferrite_formats::object::SymbolKind;

use crate::layout::Layout;
use crate::overlay::LinkId;
use crate::resolve::Resolution;

pub fn map(resolution: &Resolution, layout: &Layout) -> String {
    let mut map = Map { machine: resolution.machine, text: String::new() };
    map.row(["OFFSET", "LENGTH", "KIND", "NAME", "FILE"]);
    for ((id, link), extent) in resolution.links.iter().zip(&layout.links) {
        if id != LinkId::MAIN {
            map.row([
                &map.number(extent.start.into()),
                &map.number((extent.end - extent.start).into()),
                "link",
                &link.name,
                "",
            ]);
        }
        map.areas(resolution, layout, id);
    }
    for ((name, register), &offset) in resolution.pseudo_registers.iter().zip(&layout.pseudo_registers) {
        map.row([&map.number(offset), &map.number(register.length.into()), "pseudo", name, ""]);
    }
    for (name, _) in resolution.names.iter().filter(|(_, name)| !name.is_defined()) {
        map.row(["", "", "absent", name, ""]);
    }
    let (entry, length) = (map.number(layout.links[LinkId::MAIN.0].entry.0.into()), map.number(layout.length.into()));
    format!("{}\nEntry point   {entry}\nTotal length  {length}\n", map.text)
}

struct Map {
    machine: Machine,
    text: String,
}

impl Map {
    fn areas(&mut self, resolution: &Resolution, layout: &Layout, link: LinkId) {
        let mut labels = layout.labels(resolution, link).into_iter().peekable();
        let mut areas = layout.areas.iter().filter(|area| area.link == link).peekable();
        while let Some(area) = areas.next() {
            let kind = if matches!(resolution.symbol(area.site).kind, SymbolKind::Common { .. }) {
                "common"
            } else {
                "section"
            };
            let (offset, length) = (self.number(area.offset), self.number(area.length.into()));
            self.row([&offset, &length, kind, resolution.area_name(area.site), resolution.file(area.site)]);
            let next_area = areas.peek().map_or(u64::MAX, |next| next.offset);
            while let Some((offset, site)) = labels.next_if(|(offset, _)| u64::from(offset.0) < next_area) {
                self.row([&self.number(offset.0.into()), "", "entry", &resolution.symbol(site).name, ""]);
            }
        }
    }

    fn number(&self, value: u64) -> String {
        self.machine.show(value, self.machine.address_bits)
    }

    fn row(&mut self, [offset, length, kind, name, file]: [&str; 5]) {
        self.text.extend([format!("{offset:6}  {length:6}  {kind:7}  {name:9}  {file}").trim_end(), "\n"]);
    }
}

//! The map: where each part of the program went, and which file it came from.

use ferrite_formats::machine::Machine;
use ferrite_formats::object::SymbolKind;

use crate::layout::Layout;
use crate::resolve::Resolution;
use crate::write::area_name;

pub fn map(resolution: &Resolution, layout: &Layout) -> String {
    let mut map = Map { machine: resolution.machine, text: String::new() };
    map.row(["OFFSET", "LENGTH", "KIND", "NAME", "FILE"]);
    let mut labels = layout.labels(resolution).into_iter().peekable();
    for (index, area) in layout.areas.iter().enumerate() {
        let symbol = resolution.symbol(area.site);
        let kind = if matches!(symbol.kind, SymbolKind::Common { .. }) { "common" } else { "section" };
        let (offset, length) = (map.number(area.offset), map.number(area.length.into()));
        map.row([&offset, &length, kind, area_name(symbol), resolution.file(area.site)]);
        let next_area = layout.areas.get(index + 1).map_or(u64::MAX, |next| next.offset);
        while let Some((offset, site)) = labels.next_if(|(offset, _)| u64::from(offset.0) < next_area) {
            map.row([&map.number(offset.0.into()), "", "entry", &resolution.symbol(site).name, ""]);
        }
    }
    for ((name, register), &offset) in resolution.pseudo_registers.iter().zip(&layout.pseudo_registers) {
        map.row([&map.number(offset), &map.number(register.length.into()), "pseudo", name, ""]);
    }
    for (name, _) in resolution.names.iter().filter(|(_, name)| !name.is_defined()) {
        map.row(["", "", "absent", name, ""]);
    }
    let (entry, length) = (map.number(layout.entry.0.into()), map.number(layout.length.into()));
    format!("{}\nEntry point   {entry}\nTotal length  {length}\n", map.text)
}

struct Map {
    machine: Machine,
    text: String,
}

impl Map {
    fn number(&self, value: u64) -> String {
        self.machine.show(value, self.machine.address_bits)
    }

    fn row(&mut self, [offset, length, kind, name, file]: [&str; 5]) {
        self.text.extend([format!("{offset:6}  {length:6}  {kind:7}  {name:9}  {file}").trim_end(), "\n"]);
    }
}

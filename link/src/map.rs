//! The map: where each part of the program went, which file it came from, and who refers to it.

use ferrite_formats::machine::Machine;
use ferrite_formats::module::Module;
use ferrite_formats::object::SymbolKind;
use serde_json::{Value, json};

use crate::layout::Layout;
use crate::overlay::LinkId;
use crate::resolve::{Binding, Resolution, Site};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MapFormat {
    #[default]
    Text,
    Json,
}

pub fn map(resolution: &Resolution, layout: &Layout, module: &Module, format: MapFormat) -> String {
    let map = Map { module, rows: rows(resolution, layout), references: references(resolution, layout) };
    match format {
        MapFormat::Text => map.text(),
        MapFormat::Json => format!("{:#}\n", map.json()),
    }
}

struct Map<'a> {
    module: &'a Module,
    rows: Vec<Row<'a>>,
    references: Vec<Reference<'a>>,
}

#[derive(Clone, Copy, Default)]
struct Row<'a> {
    kind: &'static str,
    name: &'a str,
    offset: Option<u64>,
    length: Option<u32>,
    file: Option<&'a str>,
    /// The overlay that holds it; for an overlay, the one that it follows.
    link: Option<&'a str>,
}

/// A field that names something outside its own section.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Reference<'a> {
    link: LinkId,
    offset: u64,
    holder: &'a str,
    name: &'a str,
    /// The area that defines the name.
    area: Option<&'a str>,
}

fn rows<'a>(resolution: &'a Resolution, layout: &Layout) -> Vec<Row<'a>> {
    let overlay = |link| (link != LinkId::MAIN).then(|| resolution.links.name(link));
    let mut rows = Vec::new();
    for ((id, link), extent) in resolution.links.iter().zip(&layout.links) {
        if let Some(name) = overlay(id) {
            let (offset, length) = (Some(extent.start.into()), Some(extent.end - extent.start));
            rows.push(Row { kind: "link", name, offset, length, file: None, link: overlay(link.parent) });
        }
        let mut labels = layout.labels(resolution, id).into_iter().peekable();
        let mut areas = layout.areas.iter().filter(|area| area.link == id).peekable();
        while let Some(area) = areas.next() {
            let is_common = matches!(resolution.symbol(area.site).kind, SymbolKind::Common { .. });
            rows.push(Row {
                kind: if is_common { "common" } else { "section" },
                name: resolution.area_name(area.site),
                offset: Some(area.offset),
                length: Some(area.length),
                file: Some(resolution.file(area.site)),
                link: overlay(id),
            });
            let next_area = areas.peek().map_or(u64::MAX, |next| next.offset);
            while let Some((offset, site)) = labels.next_if(|(offset, _)| u64::from(offset.0) < next_area) {
                let (name, offset) = (&resolution.symbol(site).name, Some(offset.0.into()));
                rows.push(Row { kind: "entry", name, offset, link: overlay(id), ..Row::default() });
            }
        }
    }
    for ((name, register), &offset) in resolution.pseudo_registers.iter().zip(&layout.pseudo_registers) {
        rows.push(Row { kind: "pseudo", name, offset: Some(offset), length: Some(register.length), ..Row::default() });
    }
    let absent = resolution.names.iter().filter(|(_, name)| !name.is_defined());
    rows.extend(absent.map(|(name, _)| Row { kind: "absent", name, ..Row::default() }));
    rows
}

fn references<'a>(resolution: &'a Resolution, layout: &Layout) -> Vec<Reference<'a>> {
    let fields = resolution.decks.iter().enumerate();
    let fields = fields.flat_map(|(deck, found)| found.object.relocations.iter().map(move |field| (deck, field)));
    let references = fields.filter_map(|(deck, field)| {
        let (holder, target) = (Site { deck, symbol: field.section }, Site { deck, symbol: field.value.symbol()? });
        if holder == target || !resolution.is_loaded(holder) {
            return None;
        }
        let is_pseudo_register = matches!(resolution.binding(target), Binding::PseudoRegister(_));
        let area = resolution.area_of(target).map(|area| resolution.area_name(area));
        Some(Reference {
            link: resolution.link_of(holder),
            offset: (layout.shift(resolution, holder)? + i64::from(field.address.0)) as u64,
            holder: resolution.area_name(holder),
            name: resolution.area_name(target),
            area: area.or(is_pseudo_register.then_some("$PSEUDO")),
        })
    });
    let mut references: Vec<_> = references.collect();
    references.sort();
    references
}

impl Map<'_> {
    fn text(&self) -> String {
        let program = &self.module.program;
        let number = |value: u64| show(&program.machine, value);
        let row = |[offset, length, kind, name, file]: [&str; 5]| {
            format!("{offset:6}  {length:6}  {kind:7}  {name:9}  {file}").trim_end().to_owned()
        };
        let mut lines = vec![row(["OFFSET", "LENGTH", "KIND", "NAME", "FILE"])];
        for it in &self.rows {
            let [offset, length] = [it.offset, it.length.map(u64::from)].map(|it| it.map(number).unwrap_or_default());
            lines.push(row([&offset, &length, it.kind, it.name, it.file.unwrap_or_default()]));
        }
        if !self.references.is_empty() {
            lines.push("\nOFFSET  IN         REFERS TO  DEFINED IN".into());
        }
        lines.extend(self.references.iter().map(|Reference { offset, holder, name, area, .. }| {
            format!("{}  {holder:9}  {name:9}  {}", number(*offset), area.unwrap_or("$UNRESOLVED"))
        }));
        lines.push(String::new());
        lines.extend(self.module.name.iter().map(|name| format!("Name          {name}")));
        let aliases = self.module.aliases.iter();
        lines.extend(aliases.map(|alias| format!("Alias         {} at {}", alias.name, number(alias.offset.0.into()))));
        lines.push(format!("Entry point   {}", number(program.entry.0.into())));
        lines.push(format!("Total length  {}\n", number(program.length().into())));
        lines.join("\n")
    }

    fn json(&self) -> Value {
        let of_kind = |kind: &str| -> Vec<Value> {
            let rows = self.rows.iter().filter(|row| row.kind == kind);
            rows.map(|&Row { name, offset, length, file, link, .. }| {
                json!({"name": name, "offset": offset, "length": length, "file": file, "overlay": link})
            })
            .collect()
        };
        let references = self.references.iter().map(|Reference { offset, holder, name, area, .. }| {
            json!({"offset": offset, "section": holder, "name": name, "defined_in": area})
        });
        let Module { program, name, aliases, .. } = self.module;
        json!({
            "machine": program.machine.name,
            "name": name,
            "aliases": aliases.iter().map(|it| json!({"name": it.name, "offset": it.offset.0})).collect::<Value>(),
            "entry": program.entry.0,
            "length": program.length(),
            "sections": of_kind("section"),
            "commons": of_kind("common"),
            "entries": of_kind("entry"),
            "overlays": of_kind("link"),
            "pseudo_registers": of_kind("pseudo"),
            "absent": of_kind("absent"),
            "references": references.collect::<Value>(),
        })
    }
}

fn show(machine: &Machine, value: u64) -> String {
    machine.show(value, machine.address_bits)
}

//! All that the page shows, as JSON. `page/types.js` describes it.

use std::collections::{BTreeMap, HashMap};

use ferrite_debugger::{Profile, describe_type};
use ferrite_formats::debug::{DebugInfo, Location, OverlayId, Position, RoutineId, Site, SourceId, UnitId, View};
use ferrite_formats::image::Image;
use ferrite_formats::machine::Address;
use ferrite_formats::program::{Section, SectionKind};
use serde_json::{Value, json};

use super::code::Code;
use super::listing::{Listing, Row};

pub struct Run {
    pub profile: Profile,
    /// How it ended, in a few words.
    pub ending: String,
    /// Of an abnormal end.
    pub report: Option<String>,
}

pub struct Subject<'a> {
    pub title: &'a str,
    pub machine_name: &'a str,
    pub image: &'a Image,
    pub info: &'a DebugInfo,
    pub run: Option<&'a Run>,
}

impl Subject<'_> {
    pub fn to_json(&self) -> Value {
        let (info, listing) = (self.info, Listing::of(self.info));
        let mut meanings = BTreeMap::new();
        let rows: Value = listing.rows.iter().map(|row| self.row(row, &mut meanings)).collect();
        let mut meanings = Vec::from_iter(meanings);
        meanings.sort_by_key(|&(_, index)| index);
        let units = info.units.iter().map(|unit| json!({"name": unit.name, "language": unit.language.name()}));
        json!({
            "title": self.title,
            "machine": self.machine_name,
            "radix": if info.machine.radix == ferrite_formats::machine::Radix::Octal { 8 } else { 16 },
            "unitName": if info.machine.unit_bytes() == 1 { "byte" } else { "word" },
            "origin": self.image.origin.0,
            "length": self.image.program.length(),
            "sources": self.sources(&listing),
            "units": units.collect::<Value>(),
            "rows": rows,
            "meanings": meanings.into_iter().map(|(meaning, _)| meaning).collect::<Value>(),
            "routines": self.routines(&listing),
            "calls": self.calls(&listing),
            "overlays": info.overlays.iter().map(|overlay| &*overlay.name).collect::<Value>(),
            "areas": self.areas(),
            "run": self.run.map(|run| json!({"total": run.profile.total(), "ending": run.ending, "report": run.report})),
        })
    }

    fn count(&self, site: Site) -> u64 {
        self.run.and_then(|run| run.profile.counts.get(&site).copied()).unwrap_or(0)
    }

    /// A list, whose empty end is left out, since there are so many.
    fn row(&self, row: &Row<'_>, meanings: &mut BTreeMap<&'static str, usize>) -> Value {
        let (source, line) = row.position.map_or((-1, 0), |Position { source, line }| (i64::from(source.0), line));
        let address =
            row.statement.map(|statement| statement.site).or(row.site).map_or(-1, |site| i64::from(site.address.0));
        let mut fields =
            vec![json!(row.kind as u8), json!(row.text), json!(row.unit.0), json!(source), json!(line), json!(address)];
        if let Some(statement) = row.statement {
            let Code { digits, disassembly, meaning } = Code::of(self.image, statement);
            let next = meanings.len();
            let callee = self
                .info
                .calls
                .binary_search_by_key(&statement.site, |call| call.site)
                .ok()
                .and_then(|at| self.info.calls[at].callee);
            let [routine, callee] = [statement.routine, callee].map(|id| id.map_or(-1, |id| i64::from(id.0)));
            let meaning = *meanings.entry(meaning).or_insert(next);
            fields.extend([
                json!(digits),
                json!(disassembly),
                json!(meaning),
                json!(routine),
                json!(callee),
                json!(self.count(statement.site)),
            ]);
        }
        fields.into()
    }

    /// Null for one that no row leads to, such as a compiler's assembly text.
    fn sources(&self, listing: &Listing<'_>) -> Value {
        let languages: HashMap<_, _> =
            listing.rows.iter().filter_map(|row| Some((row.position?.source, self.info[row.unit].language))).collect();
        let sources = (0..).map(SourceId).zip(&self.info.sources).map(|(id, source)| {
            let continued =
                listing.continued.range(Position { source: id, line: 0 }..=Position { source: id, line: u32::MAX });
            Some(json!({
                "name": source.name,
                "language": languages.get(&id)?.name(),
                "numbers": source.lines.keys().collect::<Vec<_>>(),
                "lines": source.lines.values().collect::<Vec<_>>(),
                "continued": continued.map(|(position, first)| [position.line, *first]).collect::<Vec<_>>(),
            }))
        });
        sources.collect()
    }

    fn routines(&self, listing: &Listing<'_>) -> Value {
        let (rows, counts) =
            (listing.routine_rows(), self.run.map(|run| run.profile.by_routine(self.info)).unwrap_or_default());
        let main = self.info.routine_of(Site { overlay: None, address: self.info.entry });
        let routines = (0..).map(RoutineId).zip(&self.info.routines).map(|(id, routine)| {
            json!({
                "name": routine.name,
                "language": self.language(routine.unit, routine.is_library),
                "overlay": overlay_number(routine.overlay),
                "address": routine.entries[0].address.0,
                "row": rows.get(&id),
                "count": counts.get(&Some(id)).unwrap_or(&0),
                "isMain": Some(id) == main,
            })
        });
        routines.collect()
    }

    fn calls(&self, listing: &Listing<'_>) -> Value {
        let calls = listing.rows.iter().enumerate().filter_map(|(index, row)| {
            let statement = row.statement?;
            let call = self.info.calls[self.info.calls.binary_search_by_key(&statement.site, |call| call.site).ok()?];
            Some(json!({"from": statement.routine?.0, "to": call.callee?.0, "row": index, "count": self.count(call.site)}))
        });
        calls.collect()
    }

    fn areas(&self) -> Value {
        let mut variables = self.static_variables();
        let links = (0..).zip(&self.image.links).map(|(index, link)| (Some(OverlayId(index)), &link.contents));
        let parts = [(None, self.image)].into_iter().chain(links);
        let sections =
            parts.flat_map(|(overlay, part)| part.program.sections.iter().map(move |it| (overlay, part.origin, it)));
        let areas = sections.filter(|(.., section)| section.length > 0).map(|(overlay, origin, Section { name, offset, length, kind })| {
            let [start, end] = [0, *length].map(|more| Site { overlay, address: Address(origin.0.saturating_add(offset.0).saturating_add(more)) });
            let within: Vec<_> = variables.extract_if((start, 0)..(end, 0), |_, _| true).map(|(_, variable)| variable).collect();
            json!({
                "name": name,
                "language": if *kind == SectionKind::Common { "common" } else { self.language(self.unit_within(start, end), *kind == SectionKind::Library) },
                "overlay": overlay_number(overlay),
                "address": start.address.0,
                "length": length,
                "variables": within,
            })
        });
        areas.collect()
    }

    fn unit_within(&self, start: Site, end: Site) -> Option<UnitId> {
        let DebugInfo { statements, labels, .. } = self.info;
        let statement = statements.get(statements.partition_point(|it| it.site < start)).filter(|it| it.site < end);
        let label = || labels.get(labels.partition_point(|it| it.site < start)).filter(|it| it.site < end)?.unit;
        statement.map(|statement| statement.unit).or_else(label)
    }

    /// By place, and then in the order of their declarations.
    fn static_variables(&self) -> BTreeMap<(Site, usize), Value> {
        let (info, view) = (self.info, View { info: self.info, storage: self.image, frames: &[], selected: 0 });
        let all = info.units.iter().flat_map(|unit| unit.variables.iter().map(move |variable| (unit, variable)));
        let placed = all.enumerate().filter_map(|(index, (unit, variable))| {
            let Location::Static(address) = variable.location else { return None };
            // A common area lies in the unit's own overlay, or else nearer to the main program.
            let holds = |id: &OverlayId| info[*id].extent.contains(&address);
            let overlay = unit.overlay.and_then(|OverlayId(own)| (0..=own).rev().map(OverlayId).find(holds));
            let owner = variable.routine.map_or(&unit.name, |routine| &info[routine].name);
            let value = json!({"name": variable.name, "address": address.0, "type": describe_type(&view, &variable.shape), "owner": owner});
            Some(((Site { overlay, address }, index), value))
        });
        placed.collect()
    }

    fn language(&self, unit: Option<UnitId>, is_library: bool) -> &'static str {
        unit.map_or(if is_library { "library" } else { "deck" }, |unit| self.info[unit].language.name())
    }
}

fn overlay_number(overlay: Option<OverlayId>) -> i64 {
    overlay.map_or(-1, |OverlayId(index)| index.into())
}

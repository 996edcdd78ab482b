//! From the records of an image to its [`DebugInfo`].

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::record::{Base, Contents, File, Line, Record, Term};
use super::{
    DebugInfo, Entry, Label, Language, Location, Mapping, Move, Overlay, OverlayId, Position, Routine, RoutineId, Site,
    Source, SourceId, Statement, Unit, UnitId, Variable, parse, routines,
};
use crate::image::Image;
use crate::machine::Address;
use crate::mark_text::unescaped;
use crate::program::{BLANK_COMMON, Link};

pub fn decode(image: &Image) -> DebugInfo {
    let overlay = |Link { name, contents, .. }: &Link<Image>| Overlay {
        name: name.clone(),
        extent: contents.origin..contents.end(),
        is_resident: false,
    };
    let mut info = DebugInfo {
        machine: image.program.machine,
        entry: image.entry(),
        sources: Vec::new(),
        units: Vec::new(),
        routines: Vec::new(),
        statements: Vec::new(),
        labels: Vec::new(),
        calls: Vec::new(),
        overlays: image.links.iter().map(overlay).collect(),
    };
    let externals = Externals::of(image);
    let (mut sources, mut enclosed) = (FxHashMap::default(), Vec::new());
    for (overlay, part) in parts(image) {
        for record in &part.program.debug {
            let Some(contents) = Contents::decode(&record.body) else { continue };
            let files = contents.files.iter().map(|file| add_source(&mut info.sources, &mut sources, file)).collect();
            let names =
                Names { record, origin: image.origin, overlay, externals: &externals, labels: FxHashMap::default() };
            enclosed.extend(Decoder::new(&mut info, &contents, names, files).run());
        }
    }
    info.statements.sort_by_key(|statement| statement.site);
    // Of statements that ORG has put in one place, the last is what is loaded.
    info.statements.dedup_by(|later, kept| {
        later.site == kept.site && {
            *kept = *later;
            true
        }
    });
    info.labels.sort_by_key(|label| label.site);
    for (UnitId(inner), site) in enclosed {
        info.units[inner as usize].within = info.index_at(site).map(|index| info.statements[index].unit);
    }
    routines::complete(&mut info, image);
    info
}

/// The main program and each overlay.
pub fn parts(image: &Image) -> impl Iterator<Item = (Option<OverlayId>, &Image)> {
    let links = (0..).zip(&image.links).map(|(index, link)| (Some(OverlayId(index)), &link.contents));
    [(None, image)].into_iter().chain(links)
}

/// Files of one name are the same file, unless they differ in a line.
fn add_source(sources: &mut Vec<Source>, by_name: &mut FxHashMap<String, SourceId>, file: &File<'_>) -> SourceId {
    let agrees = |SourceId(known): &SourceId| {
        file.lines.iter().all(|(number, text)| sources[*known as usize].lines.get(number).is_none_or(|it| it == text))
    };
    let id = by_name.get(&*file.name).copied().filter(agrees).unwrap_or_else(|| {
        sources.push(Source { name: file.name.to_string(), lines: BTreeMap::new() });
        SourceId(sources.len() as u32 - 1)
    });
    by_name.insert(file.name.to_string(), id);
    sources[id.0 as usize].lines.extend(file.lines.iter().map(|(number, text)| (*number, text.to_string())));
    id
}

/// The names that the linker knows. Overlays may each have one of the same spelling.
struct Externals<'a>(FxHashMap<&'a str, Vec<Site>>);

impl<'a> Externals<'a> {
    fn of(image: &'a Image) -> Self {
        let mut sites = FxHashMap::<_, Vec<_>>::default();
        for (overlay, part) in parts(image) {
            part.names().for_each(|(name, address)| sites.entry(name).or_default().push(Site { overlay, address }));
        }
        Externals(sites)
    }

    fn find(&self, name: &str, from: Option<OverlayId>) -> Option<Site> {
        let sites = self.0.get(if name.is_empty() { BLANK_COMMON } else { name })?;
        sites.iter().find(|site| site.overlay == from).or(sites.first()).copied()
    }
}

/// What the terms and labels of one record stand for.
struct Names<'a> {
    record: &'a Record<i32>,
    origin: Address,
    overlay: Option<OverlayId>,
    externals: &'a Externals<'a>,
    labels: FxHashMap<&'a str, Term>,
}

impl Names<'_> {
    fn address(&self, Term { base, offset }: Term) -> Option<Address> {
        let Base::Anchor(anchor) = base else { return None };
        let shift = (*self.record.anchors.get(anchor as usize)?)?;
        Some(Address(self.origin.0.checked_add_signed(shift.checked_add(offset)?)?))
    }

    fn site(&self, term: Term) -> Option<Site> {
        self.address(term).map(|address| Site { overlay: self.overlay, address })
    }

    fn locate(&self, label: &str) -> Option<Location> {
        if let Some(name) = label.strip_prefix('=') {
            return self.externals.find(name, self.overlay).map(|site| Location::Static(site.address));
        }
        match *self.labels.get(label)? {
            Term { base: Base::Absolute, offset } => Some(Location::Static(Address(offset.try_into().ok()?))),
            Term { base: Base::Dummy(section), offset } => Some(Location::Mapped { section, offset }),
            term => self.address(term).map(Location::Static),
        }
    }

    fn location(&self, text: &str) -> Option<Location> {
        parse::location(text, &|label| self.locate(label))
    }
}

/// Goes through the rows of one record, and obeys the declarations between them.
struct Decoder<'a> {
    info: &'a mut DebugInfo,
    contents: &'a Contents<'a>,
    names: Names<'a>,
    files: Vec<SourceId>,
    id: UnitId,
    unit: Unit,
    within: Option<Site>,
    /// The file that limits variables to its lines.
    source: Option<SourceId>,
    /// Routines by their numbers, with the numbers of their parents. Only those with an entry are kept in the end.
    routines: BTreeMap<u32, (Routine, Option<u32>)>,
    current: Option<u32>,
    /// What waits for the next instruction.
    entries: Vec<String>,
    ends_prologue: bool,
    is_ahead: bool,
    /// The indices of the moves that have no end yet, by the spelling and length of their cells.
    open_moves: FxHashMap<(&'a str, u32), usize>,
}

impl<'a> Decoder<'a> {
    fn new(info: &'a mut DebugInfo, contents: &'a Contents<'a>, mut names: Names<'a>, files: Vec<SourceId>) -> Self {
        names.labels = contents.symbols.iter().map(|(name, value)| (&**name, *value)).collect();
        let unit = Unit {
            name: String::new(),
            language: contents.dialect,
            overlay: names.overlay,
            variables: Vec::new(),
            within: None,
            text: None,
            mappings: Vec::new(),
            latest_frames: Vec::new(),
            moves: Vec::new(),
        };
        let id = UnitId(info.units.len() as u32);
        let (within, source, routines, current, entries, ends_prologue, open_moves) = Default::default();
        Decoder {
            info,
            contents,
            names,
            files,
            id,
            unit,
            within,
            source,
            routines,
            current,
            entries,
            ends_prologue,
            is_ahead: false,
            open_moves,
        }
    }

    /// Gives the unit, with a place in the one that encloses it, if one does.
    fn run(mut self) -> Option<(UnitId, Site)> {
        let (contents, first) = (self.contents, self.info.statements.len());
        let mut declarations = contents.declarations.iter().peekable();
        for row in 0..=contents.rows.len() as u32 {
            while let Some((_, text)) = declarations.next_if(|(before, _)| *before <= row) {
                self.declare(text, row);
            }
            self.add_statement(row);
        }
        let label = |(name, value): &(std::borrow::Cow<'_, str>, Term)| {
            Some(Label { name: name.to_string(), site: self.names.site(*value)?, unit: Some(self.id) })
        };
        self.info.labels.extend(contents.symbols.iter().filter_map(label));
        let ends = contents.usings.iter().skip(1).map(|(row, _)| *row).chain([u32::MAX]);
        for ((start, bases), end) in contents.usings.iter().zip(ends) {
            self.unit.mappings.extend(bases.iter().filter_map(|&(register, Term { base, offset })| {
                let Base::Dummy(section) = base else { return None };
                Some(Mapping { rows: *start..end, section, register, offset })
            }));
        }
        self.keep_routines(first);
        self.info.units.push(self.unit);
        self.within.map(|site| (self.id, site))
    }

    fn add_statement(&mut self, number: u32) -> Option<()> {
        let row = self.contents.rows.get(number as usize)?;
        let site = self.names.site(row.start)?;
        let end = Address(site.address.0.checked_add(row.length)?);
        if let Some((routine, _)) =
            self.current.and_then(|it| self.routines.get_mut(&it)).filter(|_| row.is_instruction)
        {
            let address = site.address;
            routine.entries.extend(self.entries.drain(..).map(|name| Entry {
                name,
                external: None,
                address,
                body: address,
            }));
            if std::mem::take(&mut self.ends_prologue) {
                routine.entries.last_mut().into_iter().for_each(|entry| entry.body = address);
            }
            let known = Some(routine.extent.clone()).filter(|extent| !extent.is_empty()).unwrap_or(address..end);
            routine.extent = known.start.min(address)..known.end.max(end);
        }
        let position = |Line { file, number }: Line| Position { source: self.files[file as usize], line: number };
        self.info.statements.push(Statement {
            site,
            length: row.length,
            is_instruction: row.is_instruction,
            is_ahead: self.is_ahead,
            position: row.position.map(position),
            written: position(row.written),
            unit: self.id,
            row: number,
            routine: self.current.map(RoutineId),
            operand: row.operand.and_then(|operand| self.names.address(operand)),
        });
        Some(())
    }

    /// A declaration that is not understood is passed over, since it may be a plain comment.
    fn declare(&mut self, text: &'a str, row: u32) -> Option<()> {
        match text.split_ascii_whitespace().collect::<Vec<_>>()[..] {
            ["language", name] => self.unit.language = Language::ALL.into_iter().find(|it| it.name() == name)?,
            ["source", name] => {
                let name = unescaped(name)?;
                self.source = self.files.iter().copied().find(|&file| self.info[file].name == name);
            }
            ["text", file, lines] => {
                let lines = line_range(lines)?;
                let source = *self.files.get(file.parse::<usize>().ok()?)?;
                let known = self.info[source].lines.last_key_value().map_or(0, |(&last, _)| last);
                self.unit.text = Some((source, *lines.start()..known.min(*lines.end()).saturating_add(1)));
            }
            ["within", section] => self.within = self.names.externals.find(section, self.names.overlay),
            ["routine", number, name] => self.enter(number.parse().ok()?, unescaped(name)?, None),
            ["routine", number, name, "in", parent] => {
                self.enter(number.parse().ok()?, unescaped(name)?, parent.parse().ok())
            }
            ["entry", name] => self.entries.push(unescaped(name)?),
            ["body"] => self.ends_prologue = true,
            [word @ ("ahead" | "in-turn")] => self.is_ahead = word == "ahead",
            ["end"] => {
                (self.current, self.is_ahead) = (None, false);
                std::mem::take(&mut self.open_moves)
                    .into_values()
                    .for_each(|index| self.unit.moves[index].rows.end = row);
            }
            ["frames", section, latest] => {
                let (Location::Mapped { section, .. }, Location::Static(latest)) =
                    (self.names.locate(section)?, self.names.locate(latest)?)
                else {
                    return None;
                };
                self.unit.latest_frames.push((section, latest));
            }
            [kind @ ("variable" | "argument"), name, location, shape, ref limit @ ..] => {
                let lines = if let ["lines", lines] = limit { self.source.zip(line_range(lines)) } else { None };
                self.unit.variables.push(Variable {
                    name: unescaped(name)?,
                    location: self.names.location(location)?,
                    shape: parse::shape(shape, &|label| self.names.locate(label))?,
                    routine: self.current.map(RoutineId),
                    lines,
                    is_argument: kind == "argument",
                });
            }
            ["result", location, shape] => {
                let (location, shape) =
                    (self.names.location(location)?, parse::shape(shape, &|label| self.names.locate(label))?);
                let (routine, _) = self.routines.get_mut(&self.current?)?;
                let name = routine.name.clone();
                routine.result =
                    Some(Variable { name, location, shape, routine: None, lines: None, is_argument: false });
            }
            ["moved", cell, length, to] => self.move_cell(cell, length.parse().ok()?, to, row)?,
            _ => {}
        }
        Some(())
    }

    fn enter(&mut self, number: u32, name: String, parent: Option<u32>) {
        let (unit, overlay, extent) = (Some(self.id), self.names.overlay, Address(0)..Address(0));
        let routine =
            Routine { name, unit, is_library: false, overlay, parent: None, entries: Vec::new(), extent, result: None };
        self.routines.entry(number).or_insert((routine, parent));
        self.current = Some(number);
    }

    fn move_cell(&mut self, spelling: &'a str, length: u32, to: &str, row: u32) -> Option<()> {
        let (cell, moves) = (self.names.location(spelling)?, &mut self.unit.moves);
        if let Some(open) = self.open_moves.remove(&(spelling, length)) {
            moves[open].rows.end = row;
        }
        if to != "back" {
            let held_in =
                if let Some(Location::Register(register)) = self.names.location(to) { Some(register) } else { None };
            self.open_moves.insert((spelling, length), moves.len());
            moves.push(Move { rows: row..u32::MAX, cell, length, held_in });
        }
        Some(())
    }

    /// Until now, the unit's statements and variables have held the numbers of routines in place of their ids.
    fn keep_routines(&mut self, first_statement: usize) {
        let mut routines = std::mem::take(&mut self.routines);
        routines.retain(|_, (routine, _)| !routine.entries.is_empty());
        let ids: FxHashMap<_, _> =
            routines.keys().copied().zip((self.info.routines.len() as u32..).map(RoutineId)).collect();
        let id_of = |number: Option<RoutineId>| ids.get(&number?.0).copied();
        self.info.statements[first_statement..].iter_mut().for_each(|it| it.routine = id_of(it.routine));
        self.unit.variables.retain(|it| it.routine.is_none() || id_of(it.routine).is_some());
        self.unit.variables.iter_mut().for_each(|it| it.routine = id_of(it.routine));
        for (mut routine, parent) in routines.into_values() {
            routine.entries.sort_by_key(|entry| entry.address);
            self.info.routines.push(Routine { parent: id_of(parent.map(RoutineId)), ..routine });
        }
    }
}

fn line_range(text: &str) -> Option<RangeInclusive<u32>> {
    let (first, last) = text.split_once('-')?;
    Some(first.parse().ok()?..=last.parse().ok()?)
}

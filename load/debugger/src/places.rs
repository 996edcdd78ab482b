//! Places in the program's code: how the user names them, and how they are shown.

use ferrite_formats::debug::{DebugInfo, Entry, Position, RoutineId, Site, SourceId};
use ferrite_formats::diagnostic::printable;
use ferrite_formats::machine::{Address, Radix};
use ferrite_formats::spelling::{nearest, suggestion};

use crate::Answer;

const NEEDS_INFORMATION: &str = "the program has no source lines; give the sources, or assemble with `fe-asm -g`";

/// What `LINE`, `FILE:LINE`, `+LINES`, `-LINES`, `NAME` or `FILE:NAME` stands for.
pub enum Place {
    Line(Position),
    Sites(Vec<Site>),
}

impl Place {
    /// `current` is where a line without a file is looked for.
    pub fn parse(info: &DebugInfo, text: &str, current: Option<Position>) -> Answer<Place> {
        let (file, rest) =
            text.rsplit_once(':').map_or((None, text), |(file, rest)| (Some(unquoted(file)), rest.trim()));
        let source = file.map(|file| source_named(info, file)).transpose()?;
        let Ok(number) = rest.parse::<i64>() else {
            let mut sites = sites_named(info, unquoted(rest))?;
            sites.retain(|&site| {
                source.is_none_or(|source| position_of(info, site).is_some_and(|it| it.source == source))
            });
            if sites.is_empty() {
                return Err(format!("{rest} is not in {}", file.unwrap_or_default()));
            }
            return Ok(Place::Sites(sites));
        };
        let current = current.ok_or(NEEDS_INFORMATION)?;
        let line = if rest.starts_with(['+', '-']) { number.saturating_add(current.line.into()) } else { number };
        Ok(Place::Line(Position {
            source: source.unwrap_or(current.source),
            line: line.clamp(0, u32::MAX.into()) as u32,
        }))
    }

    /// Where to stop.
    pub fn sites(self, info: &DebugInfo) -> Answer<Vec<Site>> {
        match self {
            Place::Sites(sites) => Ok(sites),
            Place::Line(position) => {
                Some(info.breakpoints(position)).filter(|it| !it.is_empty()).ok_or_else(|| no_code(info, position))
            }
        }
    }

    pub fn position(&self, info: &DebugInfo) -> Answer<Position> {
        match self {
            Place::Line(position) => Ok(*position),
            Place::Sites(sites) => sites
                .iter()
                .find_map(|&site| position_of(info, site))
                .ok_or_else(|| "that code has no source line".into()),
        }
    }
}

fn unquoted(text: &str) -> &str {
    let text = text.trim();
    ['"', '\''].iter().find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(text)
}

pub fn no_code(info: &DebugInfo, position: Position) -> String {
    let lines = info.lines_with_code(position.source);
    let (before, after) = lines.split_at(lines.partition_point(|&line| line < position.line));
    let can_stop = |&&line: &&u32| !info.breakpoints(Position { line, ..position }).is_empty();
    let near = after.iter().find(can_stop).into_iter().chain(before.iter().rfind(can_stop));
    let near: Vec<_> = near.map(|&line| info.show(Position { line, ..position })).collect();
    let advice = if near.is_empty() { String::new() } else { format!("; did you mean {}?", near.join(" or ")) };
    format!("line {} of {} has no code{advice}", position.line, info[position.source].name)
}

/// The source with code among those of this name.
fn source_named(info: &DebugInfo, name: &str) -> Answer<SourceId> {
    let sources = info.sources_named(name);
    let with_code: Vec<_> =
        sources.iter().copied().filter(|&source| !info.lines_with_code(source).is_empty()).collect();
    match (&with_code[..], sources.first()) {
        ([only], _) | ([], Some(only)) => Ok(*only),
        ([], None) if info.sources.is_empty() => Err(NEEDS_INFORMATION.into()),
        ([], None) => {
            let paths = info.sources.iter().map(|source| source.name.as_str());
            let near = suggestion(name, paths.flat_map(|path| [path, path.rsplit('/').next().unwrap_or(path)]));
            Err(format!("no source file is named {name}{}", or_else(near, "; `info sources` shows them")))
        }
        (several, _) => {
            let names: Vec<_> = several.iter().map(|&source| info[source].name.as_str()).collect();
            Err(format!("{name} may be {}", names.join(" or ")))
        }
    }
}

fn or_else(suggestion: String, advice: &str) -> String {
    if suggestion.is_empty() { advice.to_owned() } else { suggestion }
}

/// A routine's are after its prologue.
fn sites_named(info: &DebugInfo, name: &str) -> Answer<Vec<Site>> {
    let labels: Vec<_> = labels_named(info, name).collect();
    let is_data = |site: &Site| {
        info.index_at(*site)
            .is_some_and(|index| !info.statements[index].is_instruction && info.statements[index].length > 0)
    };
    match entries_named(info, name) {
        Ok(entries) => Ok(entries.into_iter().map(|(id, entry)| info[id].site(entry.body)).collect()),
        Err(unknown) if labels.is_empty() => Err(unknown),
        Err(_) if labels.iter().all(is_data) => Err(format!("{name} is data; `watch {name}` stops when it changes")),
        Err(_) => Ok(labels.into_iter().filter(|site| !is_data(site)).collect()),
    }
}

/// Never empty. `main` is the main program, unless a routine has that name.
pub fn entries_named<'a>(info: &'a DebugInfo, name: &str) -> Answer<Vec<(RoutineId, &'a Entry)>> {
    let mut entries = info.entries_named(name);
    if entries.is_empty() && name.eq_ignore_ascii_case("main") {
        entries.extend(main_entry(info));
    }
    if !entries.is_empty() {
        return Ok(entries);
    }
    let routines = || info.entries().map(|(_, entry)| entry.name.as_str());
    let near = match nearest(name, routines())[..] {
        [] => suggestion(name, info.labels.iter().map(|label| label.name.as_str())),
        _ => suggestion(name, routines()),
    };
    let own: Vec<_> =
        info.entries().filter(|&(id, _)| !info[id].is_library).map(|it| it.1.name.as_str()).take(8).collect();
    Err(format!("no routine is named {name}{}", or_else(near, &format!("; the program has {}", own.join(", ")))))
}

/// The entry at which execution begins or, if that is the library's, the first of the program's own.
pub fn main_entry(info: &DebugInfo) -> Option<(RoutineId, &Entry)> {
    let own = || info.entries().filter(|&(id, _)| !info[id].is_library);
    own()
        .find(|(_, entry)| entry.address == info.entry)
        .or_else(|| own().find(|&(id, _)| Some(id) == info.routine_at(info.entry)))
        .or_else(|| own().next())
}

pub fn labels_named<'a>(info: &'a DebugInfo, name: &'a str) -> impl Iterator<Item = Site> + 'a {
    info.labels.iter().filter(move |label| label.name.eq_ignore_ascii_case(name)).map(|label| label.site)
}

pub fn position_of(info: &DebugInfo, site: Site) -> Option<Position> {
    info.statements[info.index_at(site)?].position
}

/// Such as `0x010020`, which an expression can hold.
pub fn number(info: &DebugInfo, address: Address) -> String {
    format!("0{}{}", if info.machine.radix == Radix::Octal { 'o' } else { 'x' }, info.machine.show_address(address))
}

/// Such as `SORT+12`: from an entry for compiled code, and otherwise from a label.
pub fn relative(info: &DebugInfo, address: Address) -> Option<String> {
    let statement = info.statement_at(address);
    let is_compiled = statement.is_some_and(|it| it.is_instruction && !info[it.unit].language.is_assembly());
    let routine = info.routine_at(address).filter(|_| is_compiled || statement.is_none());
    let entry = routine.and_then(|routine| info[routine].entry_before(address)).map(|it| (&it.name, it.address));
    let label = info.label_before(address).map(|label| (&label.name, label.site.address));
    let (name, start) = entry.or(label.filter(|&(_, start)| statement.is_some() || start == address))?;
    Some(if start == address { name.clone() } else { format!("{name}+{}", address.0 - start.0) })
}

/// Such as `0x010020 <SORT+12>`.
pub fn symbolic(info: &DebugInfo, address: Address) -> String {
    let name = relative(info, address).map(|name| format!(" <{name}>"));
    number(info, address) + &name.unwrap_or_default()
}

pub fn routine_name(info: &DebugInfo, site: Site) -> &str {
    info.routine_of(site).map_or("??", |routine| &info[routine].name)
}

/// The text of a line, safe for a terminal.
pub fn text(info: &DebugInfo, position: Position) -> String {
    printable(info.text(position).unwrap_or_default().trim_end().chars())
}

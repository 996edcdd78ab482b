//! Debug information: from addresses back to source lines, routines and variables.
//!
//! Compilers write marked comments, and the assembler turns those and its own tables into one encoded record for each
//! assembly. The linker and the loader never open a record: they only say where its sections went. So a run that
//! nobody looks into pays for little more than copying bytes, and [`DebugInfo::of`] does the work when somebody asks.

mod body;
mod decode;
mod parse;
pub mod record;
mod routines;
pub mod spell;
mod step;
mod types;
mod unwind;
mod view;

use std::collections::BTreeMap;
use std::fmt;
use std::ops::{Index, Range, RangeInclusive};

pub use step::{Action, Operand, Step};
pub use types::{Array, CharacterCode, Component, Dimension, Kind, Number, Packing, Placement, Scalar, Text, Type};
pub use unwind::{Trace, unwind};
pub use view::{Frame, Location, Missing, Register, Spot, Storage, View};

use crate::image::Image;
use crate::machine::{Address, Machine};

macro_rules! ids {
    ($($name:ident: $table:ident of $item:ty;)*) => {$(
        #[doc = concat!("An index into [`DebugInfo::", stringify!($table), "`].")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl Index<$name> for DebugInfo {
            type Output = $item;

            fn index(&self, $name(index): $name) -> &$item {
                &self.$table[index as usize]
            }
        }
    )*};
}

ids! {
    SourceId: sources of Source;
    UnitId: units of Unit;
    RoutineId: routines of Routine;
    OverlayId: overlays of Overlay;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Language {
    Bal,
    Gmap,
    Pl360,
    Fortran,
    Jovial,
    Gom,
    Madi,
}

/// All that is known of a core image and its overlays. Every address is one of the running program.
#[derive(Clone, Debug)]
pub struct DebugInfo {
    pub machine: Machine,
    /// Where execution begins.
    pub entry: Address,
    pub sources: Vec<Source>,
    pub units: Vec<Unit>,
    /// With those that only the linker's names tell of, such as the run-time library's.
    pub routines: Vec<Routine>,
    /// Ascending by [`Site`].
    pub statements: Vec<Statement>,
    /// Ascending by [`Site`].
    pub labels: Vec<Label>,
    /// Ascending by [`Site`]. Only code with debug information has any.
    pub calls: Vec<Call>,
    pub overlays: Vec<Overlay>,
}

/// A source file, under the name that its translator knew.
#[derive(Clone, Debug, Default)]
pub struct Source {
    pub name: String,
    /// Those that gave code or data, unless [`Source::complete`] has added the rest.
    pub lines: BTreeMap<u32, String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub source: SourceId,
    pub line: u32,
}

/// An address that has its meaning only while its overlay, if any, is in storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site {
    pub overlay: Option<OverlayId>,
    pub address: Address,
}

/// In the order of [`Image::links`].
#[derive(Clone, Debug)]
pub struct Overlay {
    pub name: String,
    pub extent: Range<Address>,
    /// Whoever runs the program keeps this true to it. Questions about an address heed it.
    pub is_resident: bool,
}

/// One assembly.
#[derive(Clone, Debug)]
pub struct Unit {
    pub name: String,
    pub language: Language,
    pub overlay: Option<OverlayId>,
    pub variables: Vec<Variable>,
    /// Its code also sees the variables of that unit.
    pub within: Option<UnitId>,
    /// The lines of its assembly text, if they were kept.
    pub text: Option<(SourceId, Range<u32>)>,
    mappings: Vec<Mapping>,
    /// For the dummy section of each recursive routine, the word that addresses its newest frame.
    latest_frames: Vec<(u32, Address)>,
    moves: Vec<Move>,
}

/// A USING for a dummy section.
#[derive(Clone, Debug)]
struct Mapping {
    rows: Range<u32>,
    section: u32,
    register: u8,
    offset: i32,
}

/// A stretch of optimised code in which some storage does not have its variable's value.
#[derive(Clone, Debug)]
struct Move {
    rows: Range<u32>,
    cell: Location,
    length: u32,
    held_in: Option<Register>,
}

#[derive(Clone, Copy, Debug)]
pub struct Call {
    pub site: Site,
    /// Of the instruction.
    pub length: u32,
    /// The register that gets the return address.
    pub link: u8,
    /// None if the running program works it out.
    pub target: Option<Address>,
    pub callee: Option<RoutineId>,
}

#[derive(Clone, Debug)]
pub struct Routine {
    /// As the source spells it.
    pub name: String,
    /// None if it has no debug information.
    pub unit: Option<UnitId>,
    pub is_library: bool,
    pub overlay: Option<OverlayId>,
    /// The routine in whose text it stands.
    pub parent: Option<RoutineId>,
    /// Ascending, and never empty.
    pub entries: Vec<Entry>,
    /// From its first instruction to the end of its last. Other routines may lie within.
    pub extent: Range<Address>,
    /// Where its value is as it returns, if its compiler has said.
    pub result: Option<Variable>,
}

#[derive(Clone, Debug)]
pub struct Entry {
    /// As the source spells it.
    pub name: String,
    /// As the linker knows it, if it does.
    pub external: Option<String>,
    pub address: Address,
    /// Where the prologue is over, and arguments can be read.
    pub body: Address,
}

/// An instruction, or a statement that defines data.
#[derive(Clone, Copy, Debug)]
pub struct Statement {
    pub site: Site,
    /// In address units.
    pub length: u32,
    pub is_instruction: bool,
    /// It runs before its line is reached, and so is no place to stop at.
    pub is_ahead: bool,
    /// The line of the program that it came from; for a macro, the outermost call. A compiler's data has none.
    pub position: Option<Position>,
    /// Where the assembler read it: in a compiler's assembly text, in a macro's body, or else at `position`.
    pub written: Position,
    pub unit: UnitId,
    /// Its place among the statements of its unit's text.
    pub row: u32,
    pub routine: Option<RoutineId>,
    /// The storage that an instruction names by a label.
    pub operand: Option<Address>,
}

/// A label of assembly text, or an external name.
#[derive(Clone, Debug)]
pub struct Label {
    pub name: String,
    pub site: Site,
    pub unit: Option<UnitId>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub location: Location,
    pub shape: Type,
    /// None if the whole unit sees it.
    pub routine: Option<RoutineId>,
    /// Of code from that source, only these lines see it.
    pub lines: Option<(SourceId, RangeInclusive<u32>)>,
    pub is_argument: bool,
}

impl DebugInfo {
    pub fn of(image: &Image) -> DebugInfo {
        decode::decode(image)
    }

    /// What an address means with the overlays that are resident.
    pub fn site(&self, address: Address) -> Site {
        let holds = |overlay: &Overlay| overlay.is_resident && overlay.extent.contains(&address);
        Site { overlay: self.overlays.iter().position(holds).map(|index| OverlayId(index as u32)), address }
    }

    pub fn statement_at(&self, address: Address) -> Option<&Statement> {
        self.index_at(self.site(address)).map(|index| &self.statements[index])
    }

    pub fn position_at(&self, address: Address) -> Option<Position> {
        self.statement_at(address)?.position
    }

    pub fn language_at(&self, address: Address) -> Option<Language> {
        self.statement_at(address).map(|statement| self[statement.unit].language)
    }

    pub fn call_at(&self, address: Address) -> Option<&Call> {
        self.calls.binary_search_by_key(&self.site(address), |call| call.site).ok().map(|index| &self.calls[index])
    }

    pub fn routine_at(&self, address: Address) -> Option<RoutineId> {
        self.routine_of(self.site(address))
    }

    pub fn routine_of(&self, site: Site) -> Option<RoutineId> {
        let holds = |routine: &Routine| routine.overlay == site.overlay && routine.extent.contains(&site.address);
        let known = self.index_at(site).and_then(|index| self.statements[index].routine);
        known.or_else(|| self.routines.iter().rposition(holds).map(|index| RoutineId(index as u32)))
    }

    /// Whether the instruction at an address is the first of a run that came from one line, and no part of a prologue.
    pub fn begins_line(&self, address: Address) -> bool {
        let index = self.index_at(self.site(address));
        index.is_some_and(|index| self.statements[index].site.address == address && self.is_line_start(index))
    }

    /// The nearest label at or before an address.
    pub fn label_before(&self, address: Address) -> Option<&Label> {
        let site = self.site(address);
        let before = &self.labels[..self.labels.partition_point(|label| label.site <= site)];
        before.last().filter(|label| label.site.overlay == site.overlay)
    }

    pub fn text(&self, Position { source, line }: Position) -> Option<&str> {
        self[source].lines.get(&line).map(String::as_str)
    }

    /// `FILE:LINE`.
    pub fn show(&self, Position { source, line }: Position) -> String {
        format!("{}:{line}", self[source].name)
    }

    /// The sources that have this name, or whose path ends in it, or the reverse.
    pub fn sources_named(&self, name: &str) -> Vec<SourceId> {
        let ends_in = |long: &str, short: &str| long.strip_suffix(short).is_some_and(|rest| rest.ends_with('/'));
        let named = |is_match: &dyn Fn(&str) -> bool| -> Vec<_> {
            (0..).map(SourceId).zip(&self.sources).filter(|(_, it)| is_match(&it.name)).map(|(id, _)| id).collect()
        };
        let exact = named(&|known| known == name);
        if exact.is_empty() { named(&|known| ends_in(known, name) || ends_in(name, known)) } else { exact }
    }

    /// The start of each run of instructions from a line, without prologues. A loop's heading may have several.
    pub fn line_starts(&self, position: Position) -> impl Iterator<Item = &Statement> {
        let is_wanted =
            move |&(index, it): &(usize, &Statement)| it.position == Some(position) && self.is_line_start(index);
        self.statements.iter().enumerate().filter(is_wanted).map(|(_, statement)| statement)
    }

    /// Where to stop for a line: at its first code in each routine, or for a routine's heading after the prologue.
    pub fn breakpoints(&self, position: Position) -> Vec<Site> {
        let mut starts: Vec<_> = self.line_starts(position).collect();
        starts.dedup_by_key(|statement| (statement.unit, statement.routine));
        if !starts.is_empty() {
            return starts.into_iter().map(|statement| statement.site).collect();
        }
        let is_headed =
            |site: &Site| self.index_at(*site).is_some_and(|at| self.statements[at].position == Some(position));
        let entries = self.entries().filter(|&(id, entry)| is_headed(&self[id].site(entry.address)));
        entries.map(|(id, entry)| self[id].site(entry.body)).collect()
    }

    /// Whether the optimiser has kept any variable out of its storage anywhere.
    pub fn has_moved_variables(&self) -> bool {
        self.units.iter().any(|unit| !unit.moves.is_empty())
    }

    /// Ascending.
    pub fn lines_with_code(&self, source: SourceId) -> Vec<u32> {
        let positions = self.statements.iter().filter(|it| it.is_instruction).filter_map(|it| it.position);
        let mut lines: Vec<_> = positions.filter(|it| it.source == source).map(|it| it.line).collect();
        lines.sort_unstable();
        lines.dedup();
        lines
    }

    pub fn entries(&self) -> impl Iterator<Item = (RoutineId, &Entry)> {
        (0..).map(RoutineId).zip(&self.routines).flat_map(|(id, it)| it.entries.iter().map(move |entry| (id, entry)))
    }

    /// By source name or external name, in either case of letters, and with or without GOM's closing period.
    pub fn entries_named(&self, name: &str) -> Vec<(RoutineId, &Entry)> {
        let is_same =
            |known: &String| [name, name.trim_end_matches('.')].iter().any(|it| known.eq_ignore_ascii_case(it));
        self.entries().filter(|(_, it)| is_same(&it.name) || it.external.as_ref().is_some_and(is_same)).collect()
    }

    /// The variables that the code at an address sees, innermost first. One hides those of its name that follow.
    pub fn variables_at(&self, address: Address) -> Vec<&Variable> {
        let Some(&Statement { unit, routine, position, .. }) = self.statement_at(address) else { return Vec::new() };
        let routines: Vec<_> =
            std::iter::successors(routine, |&inner| self[inner].parent).take(self.routines.len()).collect();
        let units = std::iter::successors(Some(unit), |&inner| self[inner].within).take(self.units.len());
        let rank = |variable: &Variable| {
            let depth = variable.routine.map_or(Some(usize::MAX), |id| routines.iter().position(|&it| it == id))?;
            match (&variable.lines, position) {
                (Some((source, lines)), Some(at)) if *source == at.source && !lines.contains(&at.line) => None,
                (lines, _) => {
                    Some((lines.as_ref().map_or(u32::MAX, |(_, it)| it.end().saturating_sub(*it.start())), depth))
                }
            }
        };
        let all = units.flat_map(|unit| &self[unit].variables);
        let mut seen: Vec<_> = all.filter_map(|variable| Some((rank(variable)?, variable))).collect();
        seen.sort_by_key(|&(rank, _)| rank);
        seen.into_iter().map(|(_, variable)| variable).collect()
    }

    /// A spelling that agrees in its case of letters comes first.
    pub fn variable_at(&self, address: Address, name: &str) -> Option<&Variable> {
        let seen = self.variables_at(address);
        let exact = seen.iter().find(|variable| variable.name == name);
        exact.or_else(|| seen.iter().find(|variable| variable.name.eq_ignore_ascii_case(name))).copied()
    }

    /// The index of the statement that covers a site.
    pub fn index_at(&self, site: Site) -> Option<usize> {
        let index = self.statements.partition_point(|statement| statement.site <= site).checked_sub(1)?;
        let Statement { site: start, length, .. } = self.statements[index];
        (start.overlay == site.overlay && site.address.0 - start.address.0 < length).then_some(index)
    }

    fn is_line_start(&self, index: usize) -> bool {
        let statement = &self.statements[index];
        let address = statement.site.address;
        let entry = statement.routine.and_then(|routine| self[routine].entry_before(address));
        let previous = self.statements[..index].iter().rfind(|earlier| earlier.is_instruction && !earlier.is_ahead);
        let is_new = previous.is_none_or(|it| (it.position, it.routine) != (statement.position, statement.routine));
        let is_start = entry.map_or(is_new, |entry| address == entry.body || address > entry.body && is_new);
        statement.is_instruction && !statement.is_ahead && statement.position.is_some() && is_start
    }
}

impl Routine {
    pub fn site(&self, address: Address) -> Site {
        Site { overlay: self.overlay, address }
    }

    /// The last entry at or before an address.
    pub fn entry_before(&self, address: Address) -> Option<&Entry> {
        self.entries.iter().rfind(|entry| entry.address <= address)
    }
}

impl Source {
    /// Takes the whole text of the file, unless that has changed since it was translated. Tells whether it did.
    pub fn complete(&mut self, whole: &crate::source::SourceFile) -> bool {
        let letters = |text: &str| text.split_whitespace().collect::<String>();
        // A compiler may have left out a sequence field.
        let agrees = self.lines.values().any(|text| !text.trim().is_empty())
            && self.lines.iter().all(|(&line, text)| letters(&whole.line_text(line)).starts_with(&letters(text)));
        if agrees {
            self.lines = whole.cards().map(|card| (card.line, whole.line_text(card.line))).collect();
        }
        agrees
    }
}

impl Language {
    pub const ALL: [Language; 7] =
        [Self::Bal, Self::Gmap, Self::Pl360, Self::Fortran, Self::Jovial, Self::Gom, Self::Madi];

    pub fn name(self) -> &'static str {
        ["BAL", "GMAP", "PL360", "FORTRAN", "JOVIAL", "GOM", "MAD/I"][self as usize]
    }

    pub fn is_assembly(self) -> bool {
        matches!(self, Language::Bal | Language::Gmap)
    }
}

impl fmt::Display for Language {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

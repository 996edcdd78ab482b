//! Debug information: from addresses back to source lines, routines and variables.
//!
//! Compilers write marked comments, and the assembler turns those and its own tables into one encoded record for each
//! assembly. The linker and the loader never open a record: they only say where its sections went. So a run that
//! nobody looks into pays for little more than copying bytes, and [`DebugInfo::of`] does the work when somebody asks.

mod body;
mod decode;
mod parse;
mod query;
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

//! The listing: the preface, each card with its words in octal, and the cross-reference.

use ferrite_asm_core::areas::{AreaId, AreaKind, Areas, Location};
use ferrite_asm_core::report::StatementNumber;
use ferrite_asm_core::{Assembly, Rows, Value, codes as core_codes};
use ferrite_formats::diagnostic::Code;
use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::deck::{Base, Numbering};
use ferrite_formats::listing::Pages;
use ferrite_formats::object::{Object, SymbolKind};
use ferrite_formats::source::{Card, text_of};

use crate::assembler::{Cell, Definition};
use crate::codes;
use crate::switches::{Switch, Switches};

const HEADING: &str = "ERR LOC     WORD           REL   STMT  SOURCE";
const FLAGS: [(char, &[Code]); 8] = [
    ('U', &[core_codes::UNDEFINED]),
    ('M', &[core_codes::DUPLICATE]),
    ('X', &[codes::TAG]),
    ('R', &[core_codes::RELOCATABILITY, core_codes::ENTRY]),
    ('P', &[core_codes::NOT_YET_DEFINED]),
    ('C', &[codes::CONSTANT, core_codes::CHARACTER]),
    (
        'L',
        &[
            core_codes::UNKNOWN_OPERATION,
            codes::UNSUPPORTED,
            codes::MISPLACED,
            codes::MACRO,
            codes::COLUMNS,
            codes::NO_OPERATION,
        ],
    ),
    ('T', &[core_codes::LIMIT, core_codes::TOO_LARGE]),
];
/// The flag of any other message.
const ADDRESS_FLAG: char = 'A';

pub enum PageControl {
    Title(String),
    Subtitle(String),
    Eject,
    Switch,
}

#[derive(Default)]
struct Row {
    text: String,
    is_generated: bool,
    /// A row with a message is shown all the same.
    is_hidden: bool,
    shows_every_word: bool,
    control: Option<PageControl>,
    location: Option<Location>,
    value: Option<Value>,
    words: Vec<(Location, Cell)>,
}

/// Numbers the statements, and keeps a row for each if a listing is wanted.
pub struct Recorder {
    rows: Rows<Row>,
}

impl Recorder {
    pub fn new(is_wanted: bool) -> Self {
        Recorder { rows: Rows::new(is_wanted) }
    }

    #[inline]
    pub fn kept_rows(&self) -> usize {
        self.rows.kept().len()
    }

    /// That of the latest row.
    #[inline]
    pub fn number(&self) -> StatementNumber {
        self.rows.latest()
    }

    #[inline]
    pub fn add_card(&mut self, card: Card<'_>, switches: &Switches) {
        self.add(|| text_of(card.text), false, switches);
    }

    pub fn add_generated(&mut self, label: &[u8], operation: &[u8], rest: &[u8], switches: &Switches) {
        self.add(|| format!("{:6} {:7} {}", text_of(label), text_of(operation), text_of(rest)), true, switches);
    }

    /// Makes the latest row one that controls the listing.
    pub fn control(&mut self, control: PageControl, switches: &Switches) {
        if let Some(row) = self.rows.get_mut(self.number()) {
            row.is_hidden |= !switches.is_on(Switch::PCC);
            row.control = Some(control);
        }
    }

    #[inline]
    pub fn show_location(&mut self, number: StatementNumber, location: Location) {
        self.rows.get_mut(number).into_iter().for_each(|row| row.location = Some(location));
    }

    pub fn show_value(&mut self, number: StatementNumber, value: Value) {
        self.rows.get_mut(number).into_iter().for_each(|row| row.value = Some(value));
    }

    #[inline]
    pub fn show_words(&mut self, number: StatementNumber, location: Location, cells: &[Cell]) {
        if let Some(row) = self.rows.get_mut(number) {
            row.words.extend((0..).map(|index| location.plus(index)).zip(cells.iter().copied()));
        }
    }

    #[inline]
    fn add(&mut self, text: impl FnOnce() -> String, is_generated: bool, switches: &Switches) {
        self.rows.add(|| {
            let is_hidden = !switches.is_on(Switch::LIST) || (is_generated && !switches.is_on(Switch::PMC));
            let shows_every_word = switches.is_on(Switch::DETAIL);
            Row { text: text(), is_generated, is_hidden, shows_every_word, ..Row::default() }
        });
    }
}

pub fn render(
    pages: &mut Pages,
    recorder: &Recorder,
    core: &mut Assembly<Definition>,
    object: &Object,
    lists_unused: bool,
) {
    let rows = recorder.rows.kept();
    let numbering = Numbering::of(object);
    let (mut title, mut subtitle) = ("", "");
    pages.begin(&object.name, "PREFACE");
    preface(pages, object, &numbering);
    pages.begin(&object.name, HEADING);
    let (areas, messages) = (&core.areas, core.report.messages());
    let mut messages = &messages[..];
    for (number, row) in (1..).zip(rows) {
        let own;
        (own, messages) = messages.split_at(messages.partition_point(|&(at, _)| at.0 <= number));
        match &row.control {
            Some(PageControl::Title(text)) => (title, subtitle) = (text, ""),
            Some(PageControl::Subtitle(text)) => subtitle = text,
            _ => {}
        }
        if !matches!(row.control, None | Some(PageControl::Switch)) {
            pages.begin(&format!("{title}  {subtitle}"), HEADING);
        }
        if !row.is_hidden || !own.is_empty() {
            let flags: String = own.iter().map(|(_, message)| flag(message.code)).take(3).collect();
            statement(pages, row, number, &flags, areas, &numbering);
            own.iter().for_each(|(_, message)| pages.message(message));
        }
    }
    pages.begin(title, "SYMBOL   VALUE  BASE    DEFINED  REFERENCES");
    cross_reference(pages, core, lists_unused);
}

fn flag(code: &Code) -> char {
    FLAGS.iter().find(|(_, codes)| codes.contains(code)).map_or(ADDRESS_FLAG, |&(flag, _)| flag)
}

fn preface(pages: &mut Pages, object: &Object, numbering: &Numbering<'_>) {
    for symbol in &object.symbols {
        let (what, number) = match symbol.kind {
            SymbolKind::Section { length, .. } => ("PROGRAM BREAK", length),
            SymbolKind::Common { length } if symbol.name.is_empty() => ("BLANK COMMON", length),
            SymbolKind::Common { length } => ("LABELLED COMMON", length),
            SymbolKind::Entry { address, secondary: false, .. } => ("PRIMARY SYMDEF", address.0),
            SymbolKind::Entry { address, .. } => ("SECONDARY SYMDEF", address.0),
            _ => ("SYMREF", 0),
        };
        pages.line(&format!("{what:17} {:6} {number:06o}", symbol.name));
    }
    pages.line(&format!("{:24} {:6}", "V COUNT BITS", numbering.width()));
}

fn statement(pages: &mut Pages, row: &Row, number: u32, flags: &str, areas: &Areas, numbering: &Numbering<'_>) {
    let address = |location| format!("{:06o}", areas.value_of(location).offset);
    let mut words = row.words.iter().map(|&(location, cell)| (address(location), word(cell, areas, numbering)));
    let value = || row.value.map(|value| format!("{:6o}", Word::from_signed(areas.settle(&value).offset).bits()));
    let (location, first) =
        words.next().unwrap_or_else(|| (row.location.map(address).unwrap_or_default(), value().unwrap_or_default()));
    let mark = if row.is_generated { '+' } else { ' ' };
    pages.line(&format!("{flags:3} {location:6}  {first:18} {number:6}{mark} {}", row.text));
    words.filter(|_| row.shows_every_word).for_each(|(location, word)| pages.line(&format!("    {location}  {word}")));
}

/// A word as the deck holds it, and its three relocation digits.
fn word(cell: Cell, areas: &Areas, numbering: &Numbering<'_>) -> String {
    let half = |value: u32, area: Option<AreaId>| {
        let base = area.map_or(Base::Absolute, |area| match areas[area].kind {
            AreaKind::Section => Base::Program,
            _ => numbering.base_named(&areas[area].name, areas[area].kind == AreaKind::Common),
        });
        (numbering.encode(base, value).0, base.code())
    };
    let ((upper, upper_code), (lower, lower_code)) =
        (half(cell.word.upper(), cell.areas[0]), half(cell.word.lower(), cell.areas[1]));
    format!("{upper:06o} {:04o} {:02o} 0{upper_code}{lower_code}", lower >> 6, lower & 0o77)
}

fn cross_reference(pages: &mut Pages, core: &Assembly<Definition>, lists_unused: bool) {
    let mut symbols = core.symbols.cross_reference();
    symbols.retain(|(_, uses)| lists_unused || !uses.is_empty());
    symbols.sort_by_key(|(symbol, _)| core.names.bytes(symbol.name));
    for (symbol, uses) in symbols {
        let base =
            symbol.value.area().map_or("", |area| match (&core.areas[area].kind, core.areas[area].name.as_str()) {
                (AreaKind::Section, _) => "program",
                (AreaKind::Common, "") => "common",
                (AreaKind::Common, name) => name,
                _ => "symref",
            });
        let facts =
            format!("{:06o} {base:7} {:05}  ", Word::from_signed(symbol.value.offset).lower(), symbol.site.number.0);
        pages.references(&core.names.text(symbol.name), 8, &facts, uses.iter().map(|number| number.0));
    }
}

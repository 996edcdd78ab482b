//! The listing (appendices E.1, E.2 and F.1).
//!
//! Entries are kept until the end, because an error may come to light long after its card was read,
//! and such a card is listed even under `$NOLIST`.

mod dump;
mod pages;

use std::collections::BTreeMap;
use std::ops::Range;

use ferrite_formats::diagnostic::Diagnostic;
use ferrite_formats::ebcdic;
use ferrite_formats::source::{Span, text_of};

use self::pages::Pages;
use crate::input::Keyword;
use crate::object::Summary;
use crate::value::Name;

/// The width of the six columns of numbers before a card's text.
const MARGIN: usize = 29;
const REFERENCES_A_LINE: usize = 8;

/// What the directives have said about the listing.
#[derive(Debug, Default)]
pub struct Style {
    /// Cards are listed unless this is negative.
    pub list_count: i64,
    pub control_cards: bool,
    pub emphasis: Emphasis,
    pub cross_reference: bool,
    pub double_spaced: bool,
    pub dictionary: bool,
    pub declared_values: bool,
    pub object_text: bool,
}

/// How reserved words are overprinted.
#[derive(Clone, Copy, Debug, Default)]
pub struct Emphasis {
    pub bold: bool,
    pub underline: bool,
}

/// A segment's number, and its length so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counter {
    pub segment: u32,
    pub offset: u32,
}

struct ListedCard {
    place: Span,
    numbers: String,
    text: Vec<u8>,
    shown: bool,
    emphasis: Emphasis,
    keywords: Vec<Range<usize>>,
    messages: Vec<String>,
}

enum Entry {
    Card(ListedCard),
    Line(String),
    Space(u8),
    Eject,
    Heading(&'static str),
    Title(String),
    Subtitle(String),
}

#[derive(Default)]
pub struct Listing {
    pub style: Style,
    /// Where the translation stands in the program segment and in the data segment.
    pub counters: [Counter; 2],
    wanted: bool,
    entries: Vec<Entry>,
    reference_number: u32,
    /// The excess of BEGINs over ENDs, and what it was when last shown.
    level: u32,
    shown_level: u32,
    /// By EBCDIC spelling, which puts letters before digits.
    references: BTreeMap<Vec<u8>, Vec<u32>>,
}

impl Listing {
    pub fn new(wanted: bool) -> Self {
        Listing { wanted, ..Listing::default() }
    }

    pub fn card(&mut self, place: Span, text: &[u8]) {
        if !self.wanted {
            return;
        }
        self.reference_number += 1;
        let level = if self.level == self.shown_level { String::new() } else { format!("{:02}", self.level) };
        self.shown_level = self.level;
        let [program, data] = self.counters.map(|Counter { segment, offset }| format!("{segment:03} {offset:04X}"));
        self.entries.push(Entry::Card(ListedCard {
            place,
            numbers: format!("{program}  {data}  {:04} {level}", self.reference_number),
            text: text.to_vec(),
            shown: self.style.list_count >= 0,
            emphasis: self.style.emphasis,
            keywords: Vec::new(),
            messages: Vec::new(),
        }));
    }

    pub fn control_card(&mut self, text: &[u8]) {
        if self.style.control_cards {
            self.lay_out(Entry::Line(format!("{:MARGIN$}{}", "", text_of(text))));
        }
    }

    pub fn keyword(&mut self, keyword: Keyword, span: Span) {
        match keyword {
            Keyword::Begin => self.level += 1,
            Keyword::End => self.level = self.level.saturating_sub(1),
            _ => {}
        }
        if let Some(card) = self.card_at(span) {
            let start = usize::from(span.column) - 1;
            card.keywords.push(start..start + usize::from(span.width));
        }
    }

    pub fn identifier(&mut self, name: &Name) {
        if self.wanted && self.style.cross_reference {
            let spelling = name.bytes().map(ebcdic::from_latin1).collect();
            self.references.entry(spelling).or_default().push(self.reference_number);
        }
    }

    pub fn declared(&mut self, name: &Name, value: impl FnOnce() -> String) {
        if self.style.declared_values {
            self.lay_out(Entry::Line(format!("{:>MARGIN$}  {name}", value())));
        }
    }

    pub fn message(&mut self, diagnostic: &Diagnostic) {
        let column = diagnostic.span.map_or(0, |span| usize::from(span.column));
        let line = format!("{:<MARGIN$}{:>column$} {}", "*****", "|", diagnostic.message);
        match diagnostic.span.and_then(|span| self.card_at(span)) {
            Some(card) => card.messages.push(line),
            None => self.push(Entry::Line(format!("***** {}", diagnostic.message))),
        }
    }

    pub fn eject(&mut self) {
        self.lay_out(Entry::Eject);
    }

    pub fn space(&mut self, lines: u8) {
        self.lay_out(Entry::Space(lines));
    }

    pub fn title(&mut self, title: String) {
        self.push(Entry::Title(title));
    }

    pub fn subtitle(&mut self, subtitle: String) {
        self.push(Entry::Subtitle(subtitle));
    }

    /// Describes a segment that has closed.
    pub fn segment(&mut self, summary: impl FnOnce() -> Summary) {
        if self.wanted {
            if !matches!(self.entries.last(), Some(Entry::Line(line)) if line.is_empty()) {
                self.entries.push(Entry::Space(1));
            }
            self.entries.extend(dump::describe(&summary(), &self.style).into_iter().map(Entry::Line));
        }
    }

    /// Lists the cross-reference of a program that has ended.
    pub fn end_program(&mut self) {
        (self.reference_number, self.level, self.shown_level) = (0, 0, 0);
        let references = std::mem::take(&mut self.references);
        if !references.is_empty() && self.style.list_count >= 0 {
            self.cross_reference(&references);
        }
        self.push(Entry::Heading(pages::COMPILATION));
    }

    pub fn finish(self, errors: usize, date: Option<&str>) -> Option<String> {
        let mut pages = Pages::new(date.unwrap_or_default());
        for entry in self.entries {
            match entry {
                Entry::Card(card) if card.shown || !card.messages.is_empty() => {
                    pages.line(&format!("{:MARGIN$}{}", card.numbers, card.emphasized()));
                    card.messages.iter().for_each(|message| pages.line(message));
                }
                Entry::Card(_) => {}
                Entry::Line(line) => pages.line(&line),
                Entry::Space(lines) => pages.space(lines.into()),
                Entry::Eject => pages.eject(),
                Entry::Heading(heading) => pages.set_heading(heading),
                Entry::Title(title) => pages.set_title(title),
                Entry::Subtitle(subtitle) => pages.set_subtitle(subtitle),
            }
        }
        let mut text = pages.finish();
        if errors > 0 {
            text += &format!("\nERRORS DETECTED: {errors}\n");
        }
        self.wanted.then_some(text)
    }

    fn cross_reference(&mut self, references: &BTreeMap<Vec<u8>, Vec<u32>>) {
        self.push(Entry::Heading(pages::CROSS_REFERENCE));
        let count: usize = references.values().map(Vec::len).sum();
        self.push(Entry::Line(format!("{:14} SYMBOLS, {count:6} REFERENCES", references.len())));
        self.push(Entry::Space(1));
        for (spelling, numbers) in references {
            let mut name = ebcdic::decode(spelling);
            for row in numbers.chunks(REFERENCES_A_LINE) {
                let row: String = row.iter().map(|number| format!("  {number:04}")).collect();
                self.push(Entry::Line(format!("{:10}{row}", std::mem::take(&mut name))));
            }
            if self.style.double_spaced {
                self.push(Entry::Space(1));
            }
        }
    }

    fn card_at(&mut self, span: Span) -> Option<&mut ListedCard> {
        self.entries.iter_mut().rev().find_map(|entry| match entry {
            Entry::Card(card) if (card.place.file, card.place.line) == (span.file, span.line) => Some(card),
            _ => None,
        })
    }

    /// Adds something that `$NOLIST` hides.
    fn lay_out(&mut self, entry: Entry) {
        if self.style.list_count >= 0 {
            self.push(entry);
        }
    }

    fn push(&mut self, entry: Entry) {
        if self.wanted {
            self.entries.push(entry);
        }
    }
}

impl ListedCard {
    /// The text, with reserved words overprinted by backspacing, which pagers and printers both follow.
    fn emphasized(&self) -> String {
        let mut text = String::new();
        for (index, character) in text_of(&self.text).chars().enumerate() {
            if self.keywords.iter().any(|keyword| keyword.contains(&index)) {
                text.extend(self.emphasis.underline.then_some("_\u{8}"));
                text.extend(self.emphasis.bold.then_some([character, '\u{8}']).into_iter().flatten());
            }
            text.push(if character.is_control() { ' ' } else { character });
        }
        text
    }
}

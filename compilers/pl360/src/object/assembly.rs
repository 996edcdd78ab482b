//! Writes each closed segment as an assembly of its own, which gives it a deck of its own (F.2).

use std::collections::BTreeMap;

use ferrite_assembly_text::{Writer, bal};
use ferrite_formats::debug::Language;
use ferrite_formats::debug::spell::Declaration;
use ferrite_formats::facts::{Claim, Fact};
use ferrite_formats::machine::Target;

use super::data::Field;
use super::notation::Notation;
use super::program::Item;
use super::{Caption, Constant, DataSegment, Dictionary, Linkage, ProgramSegment, Run, Section, SectionKind};
use crate::input::{CardId, Reader};
use crate::value::Type;

/// A longer string is spread over several DCs, so that few cards need continuing.
const STRING_BYTES_A_CARD: usize = 48;
/// How much room a DC has for operands, and a little less.
const OPERANDS_A_CARD: usize = 54;

/// Which segment shows which source card.
///
/// Every card that gave code or cells stands before them. A card that gave neither goes with the next that did.
#[derive(Debug, Default)]
pub struct SourceLines {
    /// For each card so far, the first of the cards that go with it.
    firsts: Vec<CardId>,
    /// The segment that showed the latest card.
    latest_segment: u32,
}

impl SourceLines {
    /// Notes that a segment takes something from `card`. True if it does not show that card yet.
    pub fn claim(&mut self, card: CardId, segment: u32) -> bool {
        let first = CardId(self.firsts.len());
        let is_new = card >= first;
        if is_new {
            self.firsts.resize(card.0 + 1, first);
        }
        std::mem::replace(&mut self.latest_segment, segment) != segment || is_new
    }
}

/// The text of all the assemblies.
pub struct Output {
    pub source_lines: SourceLines,
    writer: Writer,
    /// The card that the current assembly showed last.
    shown: Option<CardId>,
}

impl Output {
    pub fn new() -> Self {
        Output { source_lines: SourceLines::default(), writer: Writer::new(Target::S370), shown: None }
    }

    pub fn finish(self) -> String {
        self.writer.finish()
    }

    /// Writes a program segment, whose END names it as the place to start if it `is_main`.
    pub fn program(&mut self, segment: &ProgramSegment, is_main: bool, reader: &Reader<'_>) {
        let name = &segment.section.name;
        let mut notation = Notation::new(&segment.dictionary);
        name_places(segment, &mut notation);
        self.open(&segment.section, "program", &segment.dictionary, reader);
        self.writer.statement("", "USING", &format!("{name},{}", notation.general(segment.base)));
        segment.variables.iter().for_each(|declaration| self.writer.declare(declaration));
        let mut declarations = segment.declarations.iter().peekable();
        for (index, (here, item)) in segment.items.iter().enumerate() {
            while let Some((_, declaration)) = declarations.next_if(|(offset, _)| offset <= here) {
                self.writer.declare(declaration);
            }
            if index == segment.code_items {
                self.writer.declare(Declaration::End);
            }
            if index == segment.code_items && !matches!(segment.items[index..], [(_, Item::Padding(_))]) {
                self.writer.comment("Literal pool");
            }
            let label = notation.places.get(here).filter(|label| ***label != **name).cloned().unwrap_or_default();
            match item {
                Item::Source(card) => self.show(*card, reader),
                Item::Instruction(instruction) => {
                    let (operation, operands) = notation.instruction(instruction, *here, segment);
                    self.writer.statement(&label, operation, &operands);
                }
                Item::Offset(target) => {
                    let operand = format!("Y({}-{name})", notation.place(segment.offset_of(*target)));
                    self.writer.statement(&label, "DC", &operand);
                }
                Item::Constant(constant) => {
                    self.constants(&label, &[Run { count: 1, constant: constant.clone() }], *here, &notation);
                }
                Item::Padding(length) => self.writer.statement(&label, "DC", &format!("XL{length}'0'")),
            }
        }
        self.equates(&notation);
        self.writer.state(segment.facts.iter().cloned());
        self.close(&segment.dictionary, &notation, if is_main { name } else { "" });
    }

    pub fn data(&mut self, segment: &DataSegment, reader: &Reader<'_>) {
        let mut notation = Notation::new(&segment.dictionary);
        notation.places.insert(0, segment.section.name.to_string());
        let mut label_of = |field: &Field| {
            let label = notation.labels.unique(field.name.as_ref()?);
            notation.places.insert(field.offset, label.clone());
            Some(label)
        };
        let labels: Vec<String> = segment.fields.iter().map(|field| label_of(field).unwrap_or_default()).collect();
        self.open(&segment.section, "data", &segment.dictionary, reader);
        let mut end = 0;
        for (field, label) in segment.fields.iter().zip(&labels) {
            self.show(field.card, reader);
            if field.offset > end && !field.initial.is_empty() {
                self.writer.statement("", "DS", &format!("0{}", storage_letter(field.kind)));
            }
            self.field(field, label, &notation);
            end = field.offset + field.length;
        }
        self.writer.statement("", "DS", "0D");
        self.writer.state(segment.facts.iter().cloned().map(|fact| match fact.claim {
            Claim::Common(_) => Fact { claim: Claim::Common(segment.length()), ..fact },
            _ => fact,
        }));
        self.close(&segment.dictionary, &notation, "");
    }

    fn open(&mut self, section: &Section, purpose: &str, dictionary: &Dictionary, reader: &Reader<'_>) {
        let deck_name = format!("{}N", reader.settings.prefix.as_deref().unwrap_or("SEG"));
        let title = format!("PL360 {purpose} segment {:03} {}", section.number, section.name);
        self.shown = None;
        self.writer.comment("");
        self.writer.declare(Declaration::Language(Language::Pl360));
        self.writer.statement(&deck_name, "TITLE", &bal::quoted(title.trim_end()));
        self.writer.statement(&section.name, if section.kind == SectionKind::Common { "COM" } else { "CSECT" }, "");
        for (name, linkage) in dictionary {
            match linkage {
                Linkage::Entry(_) => self.writer.statement("", "ENTRY", name),
                Linkage::External => self.writer.statement("", "EXTRN", name),
                Linkage::Weak => self.writer.statement("", "WXTRN", name),
                Linkage::Section | Linkage::Common => {}
            }
        }
    }

    /// Declares the common areas that were referred to. Their own assemblies give their lengths.
    fn close(&mut self, dictionary: &Dictionary, notation: &Notation<'_>, entry: &str) {
        for (name, _) in dictionary.iter().skip(1).filter(|(_, linkage)| **linkage == Linkage::Common) {
            self.writer.statement(name, "COM", "");
            self.writer.statement(if name.is_empty() { &notation.blank_common } else { "" }, "DS", "0D");
        }
        self.writer.end(entry);
    }

    fn equates(&mut self, notation: &Notation<'_>) {
        if !notation.displacements.is_empty() {
            self.writer.comment("Displacements in other segments");
        }
        for ((_, displacement), label) in &notation.displacements {
            self.writer.statement(label, "EQU", &displacement.to_string());
        }
        self.writer.comment("Registers");
        for ((_, number), label) in &notation.registers {
            self.writer.statement(label, "EQU", &number.to_string());
        }
    }

    fn show(&mut self, card: CardId, reader: &Reader<'_>) {
        let first = self.source_lines.firsts.get(card.0).copied().unwrap_or(card);
        let first = self.shown.map_or(first.0, |shown| first.0.max(shown.0 + 1));
        for (file, line, text) in (first..=card.0).filter_map(|index| reader.source_line(CardId(index))) {
            if !text.trim().is_empty() {
                self.writer.source_line(file, line, &text);
            }
        }
        self.shown = Some(card);
    }

    fn field(&mut self, field: &Field, label: &str, notation: &Notation<'_>) {
        if field.initial.is_empty() {
            let count = field.length / field.kind.length();
            let factor = if count == 1 { String::new() } else { count.to_string() };
            return self.writer.statement(label, "DS", &format!("{factor}{}", storage_letter(field.kind)));
        }
        self.constants(label, &field.initial, field.offset, notation);
        let rest = u64::from(field.length) - field.initial.iter().map(Run::length).sum::<u64>();
        if rest > 0 {
            self.writer.statement("", "DS", &format!("{rest}X"));
        }
    }

    /// As many DCs as the runs need, the first with the label.
    fn constants(&mut self, mut label: &str, runs: &[Run], mut here: u32, notation: &Notation<'_>) {
        let mut card = String::new();
        for run in runs.iter().flat_map(split_long_string) {
            let operand = notation.constant(&run.constant, run.count, here);
            here += run.length() as u32;
            if !card.is_empty() && card.len() + operand.len() >= OPERANDS_A_CARD {
                self.writer.statement(std::mem::take(&mut label), "DC", &std::mem::take(&mut card));
            }
            card.extend([if card.is_empty() { "" } else { "," }, &operand]);
        }
        self.writer.statement(label, "DC", &card);
    }
}

/// Gives one name to each offset that has labels.
fn name_places(segment: &ProgramSegment, notation: &mut Notation<'_>) {
    let mut captions = BTreeMap::new();
    for (offset, caption) in segment.captions() {
        let best = captions.entry(offset).or_insert(caption);
        *best = caption.min(best);
    }
    notation.places.insert(0, segment.section.name.to_string());
    for (name, linkage) in &segment.dictionary {
        if let Linkage::Entry(offset) = linkage {
            notation.places.insert(*offset, name.to_string());
        }
    }
    for (offset, caption) in captions {
        notation.places.entry(offset).or_insert_with(|| match caption {
            Caption::Named(name) => notation.labels.unique(name),
            Caption::Numbered(stem) => notation.labels.numbered(stem),
        });
    }
}

fn split_long_string(run: &Run) -> Vec<Run> {
    match &run.constant {
        Constant::String(codes) if run.count == 1 => {
            let piece = |codes: &[u8]| Run { count: 1, constant: Constant::String(codes.into()) };
            codes.chunks(STRING_BYTES_A_CARD).map(piece).collect()
        }
        _ => vec![run.clone()],
    }
}

fn storage_letter(kind: Type) -> char {
    match kind {
        Type::Byte => 'X',
        Type::Short => 'H',
        Type::Integer => 'F',
        Type::Real => 'E',
        Type::Long => 'D',
    }
}

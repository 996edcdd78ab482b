//! A linked program: what load modules and core images have in common.

use crate::container::{FormatError, Reader, Tag, Writer};
use crate::debug::record::Record;
use crate::machine::{Address, Machine};

const HEAD: Tag = *b"HEAD";
const TEXT: Tag = *b"TEXT";
const SECTIONS: Tag = *b"sect";
const KINDS: Tag = *b"kind";
const SYMBOLS: Tag = *b"syms";
const DEBUG: Tag = *b"dbug";
pub(crate) const LINK: Tag = *b"LINK";
/// How many overlays a program may have.
pub const MAX_LINKS: usize = 255;
/// What a program calls its blank common.
pub const BLANK_COMMON: &str = "$BLANKCOM";
/// As many links as fill a Honeywell each. A few bytes of a file could otherwise ask for gigabytes.
const MAX_LINKED_UNITS: usize = MAX_LINKS << 18;
/// A file leaves out each block of this many units that holds only zeros.
const BLOCK_UNITS: usize = 256;

/// Every place in it is an offset from the program's first unit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    pub machine: Machine,
    /// The whole program, as [`Machine::unit_bytes`] lays it out; zero where no deck gave text.
    pub text: Vec<u8>,
    pub entry: Address,
    /// Control sections and common areas, in ascending order.
    pub sections: Vec<Section>,
    /// Entry points, in ascending order.
    pub symbols: Vec<Label>,
    /// Their anchors count from the first unit of the whole program, in an overlay too.
    pub debug: Vec<Record<i32>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Section {
    pub name: String,
    pub offset: Address,
    pub length: u32,
    pub kind: SectionKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SectionKind {
    Control,
    Common,
    /// A control section of the run-time library.
    Library,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub name: String,
    pub offset: Address,
}

/// An overlay: a module or image of its own, which the running program has loaded over part of itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link<T> {
    pub name: String,
    pub offset: Address,
    /// Places count from the link's start, but addresses in its text are right for the whole program's origin.
    pub contents: T,
}

impl<T> Link<T> {
    pub(crate) fn write(&self, writer: &mut Writer, file: fn(&T) -> Vec<u8>) {
        writer.chunk(LINK, |chunk| {
            chunk.text(&self.name);
            chunk.number(self.offset.0);
            chunk.bytes(&file(&self.contents));
        });
    }

    /// Adds the link in `chunk`, if there is room for it. `read` gives the contents and their length.
    pub(crate) fn read(
        links: &mut Vec<Self>,
        room: u32,
        mut chunk: Reader<'_>,
        read: impl FnOnce(&[u8]) -> Result<(u32, T), FormatError>,
    ) -> Result<(), FormatError> {
        let (name, offset) = (chunk.text()?.to_owned(), Address(chunk.number()?));
        chunk.require(room > 0 && links.len() < MAX_LINKS, "there are too many links, or one within another")?;
        chunk.require(links.len() * room as usize <= MAX_LINKED_UNITS, "the links are too large")?;
        let (length, contents) = read(chunk.bytes()?)?;
        chunk.require(offset.0.saturating_add(length) <= room, "a link lies outside the program")?;
        links.push(Link { name, offset, contents });
        Ok(())
    }
}

impl Program {
    /// In units.
    pub fn length(&self) -> u32 {
        (self.text.len() / self.machine.unit_bytes()) as u32
    }

    /// The section that holds a place.
    pub fn section_at(&self, offset: Address) -> Option<&Section> {
        let before = &self.sections[..self.sections.partition_point(|section| section.offset <= offset)];
        before.last().filter(|section| offset.0.wrapping_sub(section.offset.0) < section.length)
    }

    /// The nearest entry point at or before a place, within the same section.
    pub fn label_before(&self, offset: Address) -> Option<&Label> {
        let section = self.section_at(offset)?;
        let before = &self.symbols[..self.symbols.partition_point(|label| label.offset <= offset)];
        before.last().filter(|label| (section.offset..=offset).contains(&label.offset))
    }

    pub(crate) fn write(&self, writer: &mut Writer) {
        writer.chunk(HEAD, |chunk| {
            chunk.number(self.length());
            chunk.number(self.entry.0);
        });
        writer.chunk(TEXT, |chunk| {
            let blocks = (0..).step_by(BLOCK_UNITS).zip(self.text.chunks(BLOCK_UNITS * self.machine.unit_bytes()));
            for (offset, block) in blocks.filter(|(_, block)| block.iter().any(|&byte| byte != 0)) {
                chunk.number(offset);
                chunk.bytes(block);
            }
        });
        writer.chunk(SECTIONS, |chunk| {
            for section in &self.sections {
                chunk.text(&section.name);
                chunk.number(section.offset.0);
                chunk.number(section.length);
            }
        });
        writer.chunk(KINDS, |chunk| self.sections.iter().for_each(|section| chunk.byte(section.kind as u8)));
        writer.chunk(SYMBOLS, |chunk| {
            for label in &self.symbols {
                chunk.text(&label.name);
                chunk.number(label.offset.0);
            }
        });
        if !self.debug.is_empty() {
            writer.chunk(DEBUG, |chunk| self.debug.iter().for_each(|record| chunk.bytes(&record.write())));
        }
    }

    /// Reads the head of a program, which [`Program::read_chunk`] then fills.
    pub(crate) fn read_head(reader: &mut Reader<'_>, machine: Machine) -> Result<Self, FormatError> {
        let mut head = reader.required_chunk(HEAD)?;
        let (length, entry) = (head.number()?, head.number()?);
        head.require(u64::from(length) <= machine.address_space(), "the program is larger than storage")?;
        head.require(entry < length, "the entry point lies outside the program")?;
        let text = vec![0; length as usize * machine.unit_bytes()];
        Ok(Program {
            machine,
            text,
            entry: Address(entry),
            sections: Vec::new(),
            symbols: Vec::new(),
            debug: Vec::new(),
        })
    }

    pub(crate) fn read_chunk(&mut self, tag: Tag, mut chunk: Reader<'_>) -> Result<(), FormatError> {
        while !chunk.is_empty() {
            match tag {
                TEXT => {
                    let (start, block) = (chunk.number()? as usize * self.machine.unit_bytes(), chunk.bytes()?);
                    let place = self.text.get_mut(start..start + block.len());
                    place.ok_or_else(|| chunk.fault("text lies outside the program"))?.copy_from_slice(block);
                }
                SECTIONS => {
                    let (name, offset, length) = (chunk.text()?.to_owned(), Address(chunk.number()?), chunk.number()?);
                    self.sections.push(Section { name, offset, length, kind: SectionKind::Control });
                }
                KINDS => {
                    let kinds = [SectionKind::Control, SectionKind::Common, SectionKind::Library];
                    for (section, &kind) in self.sections.iter_mut().zip(chunk.rest()) {
                        section.kind = kinds.get(usize::from(kind)).copied().unwrap_or(SectionKind::Control);
                    }
                    break;
                }
                DEBUG => self.debug.extend(Record::read(chunk.bytes()?)),
                SYMBOLS => {
                    self.symbols.push(Label { name: chunk.text()?.to_owned(), offset: Address(chunk.number()?) })
                }
                _ => return chunk.skip(tag),
            }
        }
        Ok(())
    }
}

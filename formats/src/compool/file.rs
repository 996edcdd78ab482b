//! The COMPOOL file. A changed bit would move data without any other sign, so the dictionary has a checksum.

use std::rc::Rc;

use super::{
    Anchor, Area, Beads, Compool, Definition, Description, Entry, File, FileCode, ItemKind, MEMORY_WORDS, Name,
    Packing, Parameter, Shape, Signature, Statuses, Table, TableItem,
};
use crate::container::{FormatError, Reader, Tag, Writer};
use crate::h6000::Word;
use crate::machine::H6000;

pub const MAGIC: &[u8] = b"\x89FeCmp\r\n";
const VERSION: u32 = 1;
const DICTIONARY: Tag = *b"POOL";
const CHECKSUM: Tag = *b"SUM ";

type Read<T> = Result<T, FormatError>;

impl Compool {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut dictionary = Writer::default();
        dictionary.text(&self.name);
        write_list(&mut dictionary, &self.areas, write_area);
        write_list(&mut dictionary, &self.entries, write_entry);
        let mut file = Writer::new(MAGIC, VERSION, &H6000);
        file.chunk(CHECKSUM, |chunk| chunk.number(checksum(dictionary.written())));
        file.chunk(DICTIONARY, |chunk| chunk.append(&dictionary));
        file.finish()
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Compool, FormatError> {
        let (mut file, _) = Reader::open(bytes, MAGIC, VERSION, &[H6000])?;
        let sum = file.required_chunk(CHECKSUM)?.number()?;
        let mut dictionary = file.required_chunk(DICTIONARY)?;
        dictionary.require(checksum(dictionary.rest()) == sum, "the dictionary does not match its checksum")?;
        let name = dictionary.text()?.into();
        let areas = read_list(&mut dictionary, read_area)?;
        let entries = read_list(&mut dictionary, |reader| read_entry(reader, &areas))?;
        while let Some((tag, chunk)) = file.chunk()? {
            chunk.skip(tag)?;
        }
        Ok(Compool::new(name, areas, entries))
    }
}

/// FNV-1a.
fn checksum(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0x811C_9DC5, |sum, &byte| (sum ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

fn write_list<T>(out: &mut Writer, items: &[T], mut write: impl FnMut(&mut Writer, &T)) {
    out.number(items.len() as u32);
    items.iter().for_each(|item| write(out, item));
}

/// Every item takes at least a byte, so a false count ends with the file.
fn read_list<T>(reader: &mut Reader, mut read: impl FnMut(&mut Reader) -> Read<T>) -> Read<Vec<T>> {
    (0..reader.number()?).map(|_| read(reader)).collect()
}

fn write_option<T>(out: &mut Writer, item: &Option<T>, write: impl FnOnce(&mut Writer, &T)) {
    out.byte(item.is_some().into());
    item.iter().zip([write]).for_each(|(item, write)| write(out, item));
}

fn read_option<T>(reader: &mut Reader, read: impl FnOnce(&mut Reader) -> Read<T>) -> Read<Option<T>> {
    read_flag(reader)?.then(|| read(reader)).transpose()
}

fn read_flag(reader: &mut Reader) -> Read<bool> {
    read_choice(reader, &[false, true])
}

fn read_choice<T: Copy>(reader: &mut Reader, choices: &[T]) -> Read<T> {
    choices.get(usize::from(reader.byte()?)).copied().ok_or_else(|| unknown(reader))
}

fn unknown(reader: &Reader) -> FormatError {
    reader.fault("a field has an unknown value")
}

fn read_name(reader: &mut Reader) -> Read<Name> {
    let name = reader.text()?;
    reader.require(!name.is_empty() && name.bytes().all(|byte| byte.is_ascii_graphic()), "a name is malformed")?;
    Ok(name.into())
}

fn write_area(out: &mut Writer, area: &Area) {
    match &area.anchor {
        Anchor::Private => out.byte(0),
        Anchor::Region(name) => {
            out.byte(1);
            out.text(name);
        }
        Anchor::Absolute(address) => {
            out.byte(2);
            out.number(*address);
        }
    }
    out.number(area.size);
    out.byte(area.is_even.into());
    write_list(out, &area.presets, |out, &(offset, word)| {
        [offset, word.upper(), word.lower()].into_iter().for_each(|number| out.number(number));
    });
}

fn read_area(reader: &mut Reader) -> Read<Area> {
    let anchor = match reader.byte()? {
        0 => Anchor::Private,
        1 => Anchor::Region(read_name(reader)?),
        2 => Anchor::Absolute(reader.number()? & Word::HALF_MASK),
        _ => return Err(unknown(reader)),
    };
    let (size, is_even) = (reader.number()?, read_flag(reader)?);
    let presets =
        read_list(reader, |reader| Ok((reader.number()?, Word::from_halves(reader.number()?, reader.number()?))))?;
    let is_sound = size <= MEMORY_WORDS && presets.iter().all(|&(offset, _)| offset < size);
    reader.require(is_sound, "an area has an impossible size")?;
    Ok(Area { anchor, size, is_even, presets })
}

fn write_entry(out: &mut Writer, entry: &Entry) {
    out.text(&entry.name);
    match &entry.definition {
        Definition::Data { shape, area, offset } => {
            out.byte(0);
            write_shape(out, shape);
            out.number(*area as u32);
            out.number(*offset);
        }
        Definition::File(File { statuses, code: FileCode::Number(number) }) => {
            out.byte(1);
            write_statuses(out, statuses);
            out.number(*number);
        }
        Definition::File(File { statuses, code: FileCode::Item(name) }) => {
            out.byte(2);
            write_statuses(out, statuses);
            out.text(name);
        }
        Definition::Program => out.byte(3),
        Definition::Procedure(signature) => {
            out.byte(4);
            write_signature(out, signature);
        }
    }
}

fn read_entry(reader: &mut Reader, areas: &[Area]) -> Read<Entry> {
    let name = read_name(reader)?;
    let definition = match reader.byte()? {
        0 => {
            let (shape, area, offset) = (read_shape(reader)?, reader.number()? as usize, reader.number()?);
            let fits = areas.get(area).is_some_and(|area| offset.saturating_add(shape.size()) <= area.size);
            reader.require(fits, "data lies outside its area")?;
            Definition::Data { shape, area, offset }
        }
        1 => Definition::File(File { statuses: read_statuses(reader)?, code: FileCode::Number(reader.number()?) }),
        2 => Definition::File(File { statuses: read_statuses(reader)?, code: FileCode::Item(read_name(reader)?) }),
        3 => Definition::Program,
        4 => Definition::Procedure(Rc::new(read_signature(reader)?)),
        _ => return Err(unknown(reader)),
    };
    Ok(Entry { name, definition })
}

fn write_signature(out: &mut Writer, signature: &Signature) {
    write_list(out, &signature.parameters, |out, (name, parameter)| {
        out.text(name);
        match parameter {
            Parameter::Data(shape) => {
                out.byte(0);
                write_shape(out, shape);
            }
            Parameter::File => out.byte(1),
            Parameter::Code => out.byte(2),
        }
    });
    out.number(signature.inputs as u32);
    write_option(out, &signature.result, write_description);
}

fn read_signature(reader: &mut Reader) -> Read<Signature> {
    let parameters = read_list(reader, |reader| match (read_name(reader)?, reader.byte()?) {
        (name, 0) => Ok((name, Parameter::Data(read_shape(reader)?))),
        (name, 1) => Ok((name, Parameter::File)),
        (name, 2) => Ok((name, Parameter::Code)),
        _ => Err(unknown(reader)),
    })?;
    let (inputs, result) = (reader.number()? as usize, read_option(reader, read_description)?);
    let is_sound = inputs <= parameters.len() && result.as_ref().is_none_or(|it| it.is_valid() && it.words() <= 2);
    reader.require(is_sound, "a procedure's description is impossible")?;
    Ok(Signature { parameters, inputs, result })
}

fn write_shape(out: &mut Writer, shape: &Shape) {
    match shape {
        Shape::Item(description) => {
            out.byte(0);
            write_description(out, description);
        }
        Shape::Array(description, dimensions) => {
            out.byte(1);
            write_description(out, description);
            write_list(out, dimensions, |out, &dimension| out.number(dimension));
        }
        Shape::Table(table) => {
            out.byte(2);
            write_table(out, table);
        }
    }
}

fn read_shape(reader: &mut Reader) -> Read<Rc<Shape>> {
    let shape = match reader.byte()? {
        0 => Shape::Item(read_description(reader)?),
        1 => Shape::Array(read_description(reader)?, read_list(reader, |reader| reader.number())?),
        2 => Shape::Table(read_table(reader)?),
        _ => return Err(unknown(reader)),
    };
    reader.require(shape.is_valid(), "a description is impossible")?;
    Ok(Rc::new(shape))
}

fn write_table(out: &mut Writer, table: &Table) {
    out.byte(table.is_rigid.into());
    out.number(table.entries);
    out.byte(table.is_serial.into());
    out.byte(table.packing as u8);
    out.number(table.entry_words);
    write_list(out, &table.items, |out, item| {
        out.text(&item.name);
        write_description(out, &item.description);
        out.number(item.word);
        out.number(item.bit);
        write_option(out, &item.beads, |out, beads| {
            out.number(beads.interval);
            out.number(beads.per_word);
        });
    });
    write_list(out, &table.overlays, |out, lists| {
        write_list(out, lists, |out, list| write_list(out, list, |out, &item| out.number(item as u32)));
    });
}

fn read_table(reader: &mut Reader) -> Read<Table> {
    let read_beads = |reader: &mut Reader| Ok(Beads { interval: reader.number()?, per_word: reader.number()? });
    let read_positions = |reader: &mut Reader| read_list(reader, |reader| Ok(reader.number()? as usize));
    Ok(Table {
        is_rigid: read_flag(reader)?,
        entries: reader.number()?,
        is_serial: read_flag(reader)?,
        packing: read_choice(reader, &[Packing::Unpacked, Packing::Dense, Packing::Specified])?,
        entry_words: reader.number()?,
        items: read_list(reader, |reader| {
            Ok(TableItem {
                name: read_name(reader)?,
                description: read_description(reader)?,
                word: reader.number()?,
                bit: reader.number()?,
                beads: read_option(reader, read_beads)?,
            })
        })?,
        overlays: read_list(reader, |reader| read_list(reader, read_positions))?,
    })
}

fn write_description(out: &mut Writer, description: &Description) {
    out.byte(description.kind as u8);
    out.number(description.bits);
    out.byte(description.is_signed.into());
    out.byte(description.fraction as u8);
    out.byte(description.is_rounded.into());
    write_option(out, &description.statuses, write_statuses);
}

fn read_description(reader: &mut Reader) -> Read<Description> {
    Ok(Description {
        kind: read_choice(reader, &ItemKind::ALL)?,
        bits: reader.number()?,
        is_signed: read_flag(reader)?,
        fraction: (reader.byte()? as i8).into(),
        is_rounded: read_flag(reader)?,
        statuses: read_option(reader, read_statuses)?,
    })
}

fn write_statuses(out: &mut Writer, statuses: &Statuses) {
    out.number(statuses.len() as u32);
    statuses.iter().for_each(|name| out.text(name));
}

fn read_statuses(reader: &mut Reader) -> Read<Statuses> {
    Ok(Rc::new(read_list(reader, read_name)?.into_iter().collect()))
}

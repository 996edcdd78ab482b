//! An open file as the System/370 sees it: EBCDIC records, over lines of text or raw bytes.

use std::ops::Range;
use std::rc::Rc;

use ferrite_formats::ebcdic;
use ferrite_s370::Storage;

use super::main_storage::MainStorage;
use crate::abends::s370 as abends;
use crate::files::{FileError, Files, Reading, Writing};
use crate::printer::{self, Advance};
use crate::run::Halt;

pub const MAX_RECORD_LENGTH: u32 = 32767;
/// A variable-length record begins with its length, these four bytes included, and two zeros.
pub const DESCRIPTOR_LENGTH: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
    Append,
}

/// How one record lies in guest storage.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub format: RecordFormat,
    /// The greatest length, if records differ.
    pub length: u32,
    pub has_carriage_control: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecordFormat {
    Fixed,
    Variable,
    /// Of any length, which is passed beside the record.
    Undefined,
}

impl Shape {
    pub const fn fixed(length: u32) -> Self {
        Shape { format: RecordFormat::Fixed, length, has_carriage_control: false }
    }

    pub const fn printed(length: u32) -> Self {
        Shape { has_carriage_control: true, ..Shape::fixed(length) }
    }
}

pub struct DataSet {
    pub name: String,
    stream: Stream,
    is_binary: bool,
    /// Whether it is standard output, which is for reading by people.
    is_listing: bool,
    /// Whether the columns beyond a record's length are dropped without a word.
    pub cuts_quietly: bool,
    /// Guest storage for locate mode.
    buffer: Option<Range<u32>>,
    /// The record that the program is building in the buffer.
    pub held: Option<Shape>,
}

enum Stream {
    Input(Reading),
    Output(Writing),
}

impl DataSet {
    pub fn open(files: &mut Files, name: &str, direction: Direction) -> Result<Self, FileError> {
        let stream = match direction {
            Direction::Input => Stream::Input(files.open_input(name)?),
            _ => Stream::Output(files.open_output(name, direction == Direction::Append)?),
        };
        let is_binary = files.is_binary(name);
        let is_listing = matches!(&stream, Stream::Output(output) if Rc::ptr_eq(output, files.standard_output()));
        if is_binary && is_listing {
            return Err(FileError::Unwritable {
                name: name.into(),
                reason: "a binary file must be bound to a path".into(),
            });
        }
        Ok(DataSet {
            name: name.to_owned(),
            stream,
            is_binary,
            is_listing,
            cuts_quietly: true,
            buffer: None,
            held: None,
        })
    }

    pub fn is_input(&self) -> bool {
        matches!(self.stream, Stream::Input(_))
    }

    /// The next record as it is to lie in storage, or `None` at the end of the file.
    pub fn read(&mut self, files: &Files, shape: Shape) -> Result<Option<Vec<u8>>, Halt> {
        let Stream::Input(input) = &self.stream else {
            return Err(Halt::because(format!("{} is open for output, and cannot be read", self.name)));
        };
        let room =
            shape.length.saturating_sub(if shape.format == RecordFormat::Variable { DESCRIPTOR_LENGTH } else { 0 });
        let record = if self.is_binary {
            read_binary(input, shape.format, room)?
        } else {
            files.read_line(input)?.map(|line| line.into_iter().map(ebcdic::from_latin1).collect())
        };
        let Some(mut record) = record else { return Ok(None) };
        if !self.cuts_quietly && record.iter().skip(room as usize).any(|&code| code != ebcdic::BLANK) {
            files.warn(&format!(
                "{} is cut to the {room} columns of a record of {}",
                input.borrow().place(),
                self.name
            ))?;
            self.cuts_quietly = true;
        }
        record.truncate(room as usize);
        match shape.format {
            RecordFormat::Fixed => record.resize(room as usize, ebcdic::BLANK),
            RecordFormat::Variable => drop(record.splice(..0, descriptor(&record))),
            RecordFormat::Undefined if record.is_empty() => record.push(ebcdic::BLANK),
            RecordFormat::Undefined => {}
        }
        Ok(Some(record))
    }

    pub fn write(&mut self, storage: &Storage, address: u32, shape: Shape) -> Result<(), Halt> {
        self.write_held(storage)?;
        let output = self.output()?;
        let record = match shape.format {
            RecordFormat::Variable => self.variable_record(storage, address, shape.length)?,
            _ => storage.read(address, shape.length)?,
        };
        let mut printer = output.borrow_mut();
        if self.is_binary {
            if shape.format != RecordFormat::Fixed {
                printer.bytes(&descriptor(record))?;
            }
            return Ok(printer.bytes(record)?);
        }
        if shape.has_carriage_control {
            return Ok(printer.print(&columns_of(record), printer::asa)?);
        }
        // Data such as packed numbers would not come back from a text file. Zeros, as `DS` leaves them, pass as blanks.
        let is_lost = |&&code: &&u8| code != 0 && !printer::is_graphic(ebcdic::to_latin1(code));
        match record.iter().find(is_lost).filter(|_| !self.is_listing) {
            Some(code) => {
                Err(Halt::because(format!("a text file cannot hold X'{code:02X}'; run with --binary {}", self.name)))
            }
            None => Ok(printer.line(Advance::Lines(1), &columns_of(record))?),
        }
    }

    /// Gives the program a blank buffer to build a record in, which is written at the next chance.
    pub fn hold(&mut self, storage: &mut Storage, main_storage: &mut MainStorage, shape: Shape) -> Result<u32, Halt> {
        self.write_held(storage)?;
        self.output()?;
        let buffer = self.buffer(main_storage)?;
        storage.write(buffer, &vec![ebcdic::BLANK; shape.length as usize])?;
        self.held = Some(shape);
        Ok(buffer)
    }

    pub fn write_held(&mut self, storage: &Storage) -> Result<(), Halt> {
        match self.held.take().zip(self.buffer.clone()) {
            Some((shape, buffer)) => self.write(storage, buffer.start, shape),
            None => Ok(()),
        }
    }

    /// The address of a buffer that any record fits.
    pub fn buffer(&mut self, main_storage: &mut MainStorage) -> Result<u32, Halt> {
        const LENGTH: u32 = MAX_RECORD_LENGTH + 1;
        let start =
            self.buffer.as_ref().map(|buffer| buffer.start).or_else(|| main_storage.take_for_supervisor(LENGTH));
        let start = start
            .ok_or_else(|| Halt::abend(&abends::S80A, format!("no storage is left for a buffer of {}", self.name)))?;
        self.buffer = Some(start..start + LENGTH);
        Ok(start)
    }

    pub fn close(mut self, storage: &Storage, main_storage: &mut MainStorage) -> Result<(), Halt> {
        let written = self.write_held(storage);
        if let Stream::Output(output) = &self.stream {
            output.borrow_mut().settle()?;
        }
        if let Some(buffer) = self.buffer {
            main_storage.give_back(buffer);
        }
        written
    }

    fn output(&self) -> Result<&Writing, Halt> {
        match &self.stream {
            Stream::Output(output) => Ok(output),
            Stream::Input(_) => Err(Halt::because(format!("{} is open for input, and cannot be written", self.name))),
        }
    }

    fn variable_record<'a>(&self, storage: &'a Storage, address: u32, greatest: u32) -> Result<&'a [u8], Halt> {
        let length = u32::from(storage.halfword(address)?);
        if !(DESCRIPTOR_LENGTH..=greatest).contains(&length) {
            return Err(Halt::abend(
                &abends::S002,
                format!("a record of {} gives its length as {length}, not 4 to {greatest}", self.name),
            ));
        }
        Ok(storage.read(address + DESCRIPTOR_LENGTH, length - DESCRIPTOR_LENGTH)?)
    }
}

/// In a binary file, every record but a fixed one has a descriptor.
fn read_binary(input: &Reading, format: RecordFormat, room: u32) -> Result<Option<Vec<u8>>, FileError> {
    let mut input = input.borrow_mut();
    if format == RecordFormat::Fixed {
        return input.bytes(room as usize);
    }
    let Some(descriptor) = input.bytes(DESCRIPTOR_LENGTH as usize)? else { return Ok(None) };
    let length = u32::from(u16::from_be_bytes([descriptor[0], descriptor[1]]));
    match length.checked_sub(DESCRIPTOR_LENGTH).filter(|&length| length <= room) {
        Some(length) => {
            input.bytes(length as usize)?.map(Some).ok_or_else(|| input.unreadable("its last record is cut off"))
        }
        None => {
            Err(input
                .unreadable(format!("a record gives its length as {length}, not 4 to {}", room + DESCRIPTOR_LENGTH)))
        }
    }
}

fn descriptor(record: &[u8]) -> [u8; 4] {
    ((record.len() as u32 + DESCRIPTOR_LENGTH) << 16).to_be_bytes()
}

pub fn columns_of(codes: &[u8]) -> Vec<u8> {
    codes.iter().map(|&code| ebcdic::to_latin1(code)).collect()
}

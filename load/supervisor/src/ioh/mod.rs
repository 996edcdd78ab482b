//! IOH, the format interpreter of MTS, for GOM and MAD/I.
//!
//! A [`Transfer`] does no input or output. It collects the records that it has made, and stops to ask for each that
//! it needs, so its driver may get them from anywhere, even from the running program. Records are Latin-1 columns.

mod fields;
mod format;
mod item;
mod numbers;

use std::fmt;

use ferrite_s370::{Exception, Storage};
pub use format::Format;
pub use item::{Item, Mode};
pub use numbers::{Value, general, parse_hexadecimal, parse_number};

use self::fields::Shape;
use self::format::{Count, Term};
use crate::run::Halt;

pub const LONGEST_RECORD: usize = 32767;
/// Nested repeats could otherwise keep one item waiting for ever.
const MOST_STEPS: u32 = 1 << 18;
const MOST_HELD_COLUMNS: usize = 1 << 24;

#[derive(Debug, PartialEq, Eq)]
pub enum Fault {
    Format(String),
    Data(String),
    Storage(Exception),
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Fault::Format(reason) | Fault::Data(reason) => out.write_str(reason),
            Fault::Storage(exception) => write!(out, "{exception} exception"),
        }
    }
}

impl From<Exception> for Fault {
    fn from(exception: Exception) -> Self {
        Fault::Storage(exception)
    }
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Self {
        if let Fault::Storage(exception) = fault { exception.into() } else { Halt::because(fault.to_string()) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// With the bytes by which to move on in a block.
    Done(u32),
    /// [`Transfer::supply`] one, and repeat the call.
    NeedsRecord,
}

/// Why the walk through a format has stopped.
enum Stop {
    Field(Shape),
    NewRecord,
    End,
}

/// One statement's way through its format.
pub struct Transfer {
    format: Format,
    position: usize,
    /// For each open group, where it starts and how often it is still to run.
    groups: Vec<(usize, usize)>,
    /// Terms since the last item.
    steps: u32,
    /// No item has been taken since the format last began.
    is_fruitless: bool,
    record: Vec<u8>,
    column: usize,
    has_record: bool,
    finished: Vec<Vec<u8>>,
    held_columns: usize,
}

impl Transfer {
    pub fn new(format: Format) -> Self {
        let (groups, record, finished) = Default::default();
        Transfer {
            format,
            position: 0,
            groups,
            steps: 0,
            is_fruitless: true,
            record,
            column: 0,
            has_record: false,
            finished,
            held_columns: 0,
        }
    }

    /// Writes an item, and gives the bytes by which to move on in a block.
    pub fn put(&mut self, item: Item, storage: &Storage) -> Result<u32, Fault> {
        loop {
            match self.walk(storage, true)? {
                Stop::Field(shape) => {
                    self.place(&shape.show(item, storage)?)?;
                    return Ok(self.pass(shape, item));
                }
                Stop::NewRecord => self.end_record()?,
                Stop::End => self.restart().and_then(|()| self.end_record())?,
            }
        }
    }

    /// Goes on to the next data term or the end, and ends the record.
    pub fn finish_output(&mut self, storage: &Storage) -> Result<(), Fault> {
        while let Stop::NewRecord = self.walk(storage, true)? {
            self.end_record()?;
        }
        self.end_record()
    }

    /// The records that have been ended since the last call.
    pub fn take_records(&mut self) -> Vec<Vec<u8>> {
        self.held_columns = 0;
        std::mem::take(&mut self.finished)
    }

    pub fn get(&mut self, item: Item, storage: &mut Storage) -> Result<Progress, Fault> {
        if self.has_record {
            match self.walk(storage, false)? {
                Stop::Field(shape) => {
                    let shape = shape.for_input(item);
                    if let Some(field) = self.take_field(shape.width) {
                        shape.store(&field, item, storage)?;
                        return Ok(Progress::Done(self.pass(shape, item)));
                    }
                }
                Stop::NewRecord => {}
                Stop::End => self.restart()?,
            }
        }
        self.has_record = false;
        Ok(Progress::NeedsRecord)
    }

    /// Passes over the records that the format names before its next data term.
    pub fn finish_input(&mut self, storage: &Storage) -> Result<Progress, Fault> {
        self.has_record = self.has_record && !matches!(self.walk(storage, false)?, Stop::NewRecord);
        Ok(if self.has_record { Progress::Done(0) } else { Progress::NeedsRecord })
    }

    pub fn supply(&mut self, record: Vec<u8>) {
        (self.record, self.column, self.has_record) = (record, 0, true);
    }

    /// The record that is being read or made.
    pub fn record(&self) -> &[u8] {
        &self.record
    }

    /// Carries out terms. It stays on a data term, and passes a `/`.
    fn walk(&mut self, storage: &Storage, is_output: bool) -> Result<Stop, Fault> {
        let number = |count| number_in(count, storage);
        while let Some(term) = self.format.terms.get(self.position) {
            match *term {
                Term::Field(field) => {
                    let (first, second) = (field.first.map(number).transpose()?, field.second.map(number).transpose()?);
                    return Ok(Stop::Field(Shape::new(field, first, second)));
                }
                Term::NewRecord => return self.step().map(|()| Stop::NewRecord),
                Term::Text(ref text) if is_output => self.place(&text.clone())?,
                Term::Text(ref text) => self.column += text.len(),
                Term::Skip(count) => self.column += number(count)?,
                Term::Tab(count) => self.column = number(count)?.saturating_sub(1),
                Term::Open(count, end) => match number(count)? {
                    0 => self.position = end,
                    count => self.groups.push((self.position, count - 1)),
                },
                Term::Close => {
                    if let Some((start, left @ 1..)) = self.groups.pop() {
                        self.groups.push((start, left - 1));
                        self.position = start;
                    }
                }
            }
            self.step()?;
        }
        Ok(Stop::End)
    }

    fn step(&mut self) -> Result<(), Fault> {
        self.position += 1;
        self.steps += 1;
        if self.steps > MOST_STEPS {
            Err(Fault::Format("the format repeats without reaching a data term".into()))
        } else {
            Ok(())
        }
    }

    fn pass(&mut self, shape: Shape, item: Item) -> u32 {
        (self.position, self.steps, self.is_fruitless) = (self.position + 1, 0, false);
        shape.span(item)
    }

    /// A whole pass without an item would be followed by another such.
    fn restart(&mut self) -> Result<(), Fault> {
        if std::mem::replace(&mut self.is_fruitless, true) {
            return Err(Fault::Format("the list has an item, but the format has no data term for it".into()));
        }
        self.position = 0;
        Ok(())
    }

    fn place(&mut self, text: &[u8]) -> Result<(), Fault> {
        let end = self.column + text.len();
        if end > LONGEST_RECORD {
            return Err(Fault::Format(format!("the format makes a record of more than {LONGEST_RECORD} columns")));
        }
        self.record.resize(self.record.len().max(end), b' ');
        self.record[std::mem::replace(&mut self.column, end)..end].copy_from_slice(text);
        Ok(())
    }

    fn end_record(&mut self) -> Result<(), Fault> {
        self.held_columns += self.record.len();
        self.finished.push(std::mem::take(&mut self.record));
        self.column = 0;
        if self.held_columns > MOST_HELD_COLUMNS {
            Err(Fault::Format("the format makes too much text for one item".into()))
        } else {
            Ok(())
        }
    }

    /// A field of a width, padded with blanks; or else the next word, if the record has one.
    fn take_field(&mut self, width: Option<usize>) -> Option<Vec<u8>> {
        let rest = self.record.get(self.column..).unwrap_or_default();
        let is_gap = |column: &u8| matches!(column, b' ' | b'\t' | b',');
        let start = if width.is_some() { 0 } else { rest.iter().position(|column| !is_gap(column))? };
        let width = width.unwrap_or_else(|| rest[start..].iter().take_while(|column| !is_gap(column)).count());
        self.column += start + width;
        Some(rest[start..].iter().copied().chain(std::iter::repeat(b' ')).take(width).collect())
    }
}

fn number_in(count: Count, storage: &Storage) -> Result<usize, Fault> {
    let number = match count {
        Count::Fixed(number) => Some(number.into()),
        Count::Variable(item) => item.value(storage)?.integer(),
    };
    let number = number.and_then(|number| usize::try_from(number).ok()).filter(|&number| number <= LONGEST_RECORD);
    number.ok_or_else(|| Fault::Format(format!("a format variable is not from 0 to {LONGEST_RECORD}")))
}

//! The four kinds of transmission (section 6.2): between items and records, wherever those come from or go.

use ferrite_formats::ebcdic;
use ferrite_formats::madi::ModeCode;
use ferrite_s370::Storage;

use super::constants::{Token, assign, show, take_token};
use super::walk::Leaf;
use crate::ioh::{Fault, Progress, Transfer};

/// Where free-form output goes on to a new record, if nothing sets a maximum length.
const USUAL_WIDTH: usize = 132;
const LONGEST_UNCONVERTED: usize = 1 << 24;
pub const DONE: Result<Progress, Fault> = Ok(Progress::Done(0));

/// Like [`Transfer`], it asks for the records that it needs and collects those that it makes.
pub trait Conversion {
    fn item(&mut self, leaf: Leaf, storage: &mut Storage) -> Result<Progress, Fault>;

    fn finish(&mut self, storage: &mut Storage) -> Result<Progress, Fault>;

    fn supply(&mut self, _record: Vec<u8>) {}

    fn take_records(&mut self) -> Vec<Vec<u8>> {
        Vec::new()
    }

    /// The designator of the items that follow.
    fn name(&mut self, _designator: String) {}

    /// The run-time symbol table.
    fn know(&mut self, _table: u32) {}
}

pub struct FormatInput(pub Transfer);

impl Conversion for FormatInput {
    fn item(&mut self, leaf: Leaf, storage: &mut Storage) -> Result<Progress, Fault> {
        self.0.get(leaf.item()?, storage)
    }

    fn finish(&mut self, storage: &mut Storage) -> Result<Progress, Fault> {
        self.0.finish_input(storage)
    }

    fn supply(&mut self, record: Vec<u8>) {
        self.0.supply(record);
    }
}

pub struct FormatOutput(pub Transfer);

impl Conversion for FormatOutput {
    fn item(&mut self, leaf: Leaf, storage: &mut Storage) -> Result<Progress, Fault> {
        self.0.put(leaf.item()?, storage).map(Progress::Done)
    }

    fn finish(&mut self, storage: &mut Storage) -> Result<Progress, Fault> {
        self.0.finish_output(storage).and(DONE)
    }

    fn take_records(&mut self) -> Vec<Vec<u8>> {
        self.0.take_records()
    }
}

/// List-directed or unconverted.
#[derive(Default)]
pub struct PlainInput {
    is_unconverted: bool,
    record: Option<Vec<u8>>,
    column: usize,
}

impl PlainInput {
    pub fn new(is_unconverted: bool) -> Self {
        PlainInput { is_unconverted, ..Self::default() }
    }
}

impl Conversion for PlainInput {
    fn item(&mut self, leaf: Leaf, storage: &mut Storage) -> Result<Progress, Fault> {
        let Some(record) = &self.record else { return Ok(Progress::NeedsRecord) };
        let mut rest = &record[self.column..];
        if self.is_unconverted {
            self.column += take_unconverted(leaf, rest, storage)?;
            return DONE;
        }
        while let Some(token) = take_token(&mut rest, b",")? {
            if token != Token::Mark(b',') {
                self.column = record.len() - rest.len();
                return assign(leaf, &token, storage).and(DONE);
            }
        }
        Ok(Progress::NeedsRecord)
    }

    fn finish(&mut self, _: &mut Storage) -> Result<Progress, Fault> {
        if self.record.is_some() { DONE } else { Ok(Progress::NeedsRecord) }
    }

    fn supply(&mut self, record: Vec<u8>) {
        (self.record, self.column) = (Some(record), 0);
    }
}

/// Gives the columns taken. A string may find too few, since a file of text is saved without trailing blanks.
fn take_unconverted(leaf: Leaf, rest: &[u8], storage: &mut Storage) -> Result<usize, Fault> {
    let (start, length) = match (leaf.code, rest) {
        (ModeCode::Varying, &[high, low, ..]) => (2, u16::from_be_bytes([high, low].map(ebcdic::from_latin1)).into()),
        _ => (0, leaf.item()?.mode.size() as usize),
    };
    let columns = &rest[start..rest.len().min(start + length)];
    if columns.len() < length && leaf.code != ModeCode::Character {
        return Err(Fault::Data("the record is shorter than the data list".into()));
    }
    leaf.set_text(storage, columns.to_vec()).map(|()| start + columns.len())
}

pub struct UnconvertedOutput {
    longest: usize,
    record: Vec<u8>,
    finished: Vec<Vec<u8>>,
}

impl UnconvertedOutput {
    pub fn new(longest: Option<usize>) -> Self {
        UnconvertedOutput { longest: longest.unwrap_or(LONGEST_UNCONVERTED), record: Vec::new(), finished: Vec::new() }
    }
}

impl Conversion for UnconvertedOutput {
    fn item(&mut self, leaf: Leaf, storage: &mut Storage) -> Result<Progress, Fault> {
        let columns = leaf.item()?.text(storage, None)?;
        if leaf.code == ModeCode::Varying {
            self.record.extend((columns.len() as u16).to_be_bytes().map(ebcdic::to_latin1));
        }
        self.record.extend(columns);
        if self.record.len() > self.longest {
            return Err(Fault::Data(format!("the data list is longer than a record of {} bytes", self.longest)));
        }
        DONE
    }

    fn finish(&mut self, _: &mut Storage) -> Result<Progress, Fault> {
        self.finished.push(std::mem::take(&mut self.record));
        DONE
    }

    fn take_records(&mut self) -> Vec<Vec<u8>> {
        std::mem::take(&mut self.finished)
    }
}

/// List-directed or data-directed.
#[derive(Default)]
pub struct FreeOutput {
    is_data_directed: bool,
    longest: Option<usize>,
    designator: Option<String>,
    /// The last item, which waits to learn its punctuation.
    held: Option<Vec<u8>>,
    record: Option<Vec<u8>>,
    finished: Vec<Vec<u8>>,
}

impl FreeOutput {
    pub fn new(is_data_directed: bool, longest: Option<usize>) -> Self {
        FreeOutput { is_data_directed, longest, ..Self::default() }
    }

    fn place(&mut self, mut text: Vec<u8>, punctuation: u8) {
        text.extend(self.is_data_directed.then_some(punctuation));
        match &mut self.record {
            Some(record) if record.len() + 1 + text.len() <= self.longest.unwrap_or(USUAL_WIDTH) => {
                record.push(b' ');
                record.extend(text);
            }
            _ => {
                self.finished.extend(self.record.take());
                self.finished.extend(text.chunks(self.longest.unwrap_or(usize::MAX).max(1)).map(<[u8]>::to_vec));
                self.record = if text.is_empty() { Some(text) } else { self.finished.pop() };
            }
        }
    }
}

impl Conversion for FreeOutput {
    fn item(&mut self, leaf: Leaf, storage: &mut Storage) -> Result<Progress, Fault> {
        let mut text = self.designator.take().map(|name| (name + " = ").into_bytes()).unwrap_or_default();
        text.extend(show(leaf, self.is_data_directed, storage)?);
        self.held.replace(text).into_iter().for_each(|earlier| self.place(earlier, b','));
        DONE
    }

    fn finish(&mut self, _: &mut Storage) -> Result<Progress, Fault> {
        let last = self.held.take().unwrap_or_default();
        self.place(last, b';');
        self.finished.extend(self.record.take());
        DONE
    }

    fn take_records(&mut self) -> Vec<Vec<u8>> {
        std::mem::take(&mut self.finished)
    }

    fn name(&mut self, designator: String) {
        self.designator = Some(designator);
    }
}

//! Files of records that can be read, written, rewound and stepped back over.
//!
//! The records are held in memory. A host file is read only as far as the program reads, and is written when the
//! program closes it or ends. A file of text is saved as lines; any other starts with [`MAGIC`], and each record
//! then follows a byte for its form and four for its length.

use crate::files::{FileError, Files, Reading};
use crate::printer::{self, Advance};
use crate::quota::{CAPACITY, Share};

const MAGIC: &[u8] = b"\x89FeRec1\n";
/// As a line of its own, the file separator is a file mark.
const FILE_SEPARATOR: u8 = 0x1C;
/// The form and the length before a record that is no line.
const HEADER_LENGTH: usize = 5;
/// How much of an input stream is kept for going back.
const STREAM_MEMORY: usize = 16 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Text,
    Binary,
    Mark,
}

/// A record, which starts where the one before it ends.
#[derive(Clone, Copy)]
struct Entry {
    end: u32,
    form: Form,
}

#[derive(Default)]
enum Source {
    #[default]
    Drained,
    Unopened,
    Lines(Reading),
    Records(Reading),
}

#[derive(Default)]
pub struct RecordFile {
    /// What [`Files`] knows it by. A scratch file has no name.
    name: Option<String>,
    source: Source,
    bytes: Vec<u8>,
    entries: Vec<Entry>,
    share: Share,
    position: usize,
    /// A stream may be endless, so it forgets its oldest records.
    is_stream: bool,
    forgotten: usize,
    /// The end of a file counts as a mark, over which a read steps.
    is_past_end: bool,
    is_changed: bool,
    /// The length of each record of a file that is saved as bare data.
    pub bare_length: Option<usize>,
    /// If set, text is saved with its carriage control obeyed.
    pub controls: Option<printer::Controls>,
}

impl RecordFile {
    pub fn named(name: &str) -> Self {
        RecordFile { name: Some(name.to_owned()), source: Source::Unopened, ..Self::default() }
    }

    pub fn stream(name: &str) -> Self {
        RecordFile { is_stream: true, ..Self::named(name) }
    }

    pub fn of_lines(input: Reading) -> Self {
        RecordFile { source: Source::Lines(input), ..Self::default() }
    }

    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The number of the record that was read or written last, from 1.
    pub fn record_number(&self) -> usize {
        self.forgotten + self.position
    }

    /// Whether the next read has to ask the host.
    pub fn is_at_frontier(&self) -> bool {
        self.position == self.entries.len()
    }

    /// The next record. The end of the file reads as a mark.
    pub fn read(&mut self, files: &mut Files) -> Result<(Form, &[u8]), FileError> {
        if self.is_at_frontier() && !self.fetch(files)? {
            self.is_past_end = self.entries.last().is_none_or(|last| last.form != Form::Mark);
            return Ok((Form::Mark, &[]));
        }
        self.position += 1;
        Ok((self.entries[self.position - 1].form, &self.bytes[self.span(self.position - 1)]))
    }

    /// Makes this the last record of the file.
    pub fn write(&mut self, files: &Files, form: Form, record: &[u8]) -> Result<(), FileError> {
        self.count_as_output(files, form, record, 1)?;
        self.entries.truncate(self.position);
        self.bytes.truncate(self.entries.last().map_or(0, |last| last.end as usize));
        (self.source, self.is_past_end, self.is_changed) = (Source::Drained, false, true);
        self.push(files, form, record)?;
        self.position += 1;
        Ok(())
    }

    /// Whether the start could still be reached.
    pub fn rewind(&mut self) -> bool {
        if self.forgotten == 0 {
            (self.position, self.is_past_end) = (0, false);
        }
        self.forgotten == 0
    }

    /// Goes to just after this many records, if the file has them.
    pub fn seek(&mut self, files: &mut Files, position: usize) -> Result<bool, FileError> {
        while self.entries.len() < position && self.fetch(files)? {}
        (self.position, self.is_past_end) = (position.min(self.entries.len()), false);
        Ok(self.position == position)
    }

    /// Steps back over a record or a mark, and gives its form. `None` at the start.
    pub fn backspace(&mut self) -> Option<Form> {
        if std::mem::take(&mut self.is_past_end) {
            return Some(Form::Mark);
        }
        self.position = self.position.checked_sub(1)?;
        Some(self.entries[self.position].form)
    }

    /// Reads the whole of the host's file, if there is one, as [`record`](Self::record) and `replace` need.
    pub fn load(&mut self, files: &mut Files) -> Result<(), FileError> {
        loop {
            match self.fetch(files) {
                Ok(true) => {}
                Ok(false) | Err(FileError::Missing { .. }) => break,
                Err(error) => return Err(error),
            }
        }
        self.source = Source::Drained;
        Ok(())
    }

    pub fn record(&self, index: usize) -> Option<(Form, &[u8])> {
        Some((self.entries.get(index)?.form, &self.bytes[self.span(index)]))
    }

    /// Replaces a record with one of the same length. Records that are lacking before it become zeros.
    pub fn replace(&mut self, files: &Files, index: usize, record: &[u8]) -> Result<(), FileError> {
        if index.saturating_mul(record.len() + size_of::<Entry>()) > CAPACITY {
            return Err(FileError::Full);
        }
        self.count_as_output(files, Form::Binary, record, index.saturating_sub(self.entries.len()) + 1)?;
        if self.entries.len() <= index {
            let zeros = vec![0; record.len()];
            (self.entries.len()..=index).try_for_each(|_| self.push(files, Form::Binary, &zeros))?;
        }
        let span = self.span(index);
        if span.len() != record.len() {
            return Err(FileError::Full);
        }
        self.bytes[span].copy_from_slice(record);
        self.is_changed = true;
        Ok(())
    }

    /// Puts a record of any length before that at `index`, or in its place. The file must be [loaded](Self::load).
    pub fn splice(
        &mut self,
        files: &Files,
        index: usize,
        replaces: bool,
        form: Form,
        record: &[u8],
    ) -> Result<(), FileError> {
        self.count_as_output(files, form, record, 1)?;
        self.make_room(files, record)?;
        let start = index.checked_sub(1).map_or(0, |before| self.entries[before].end as usize);
        let old = if replaces { self.span(index) } else { start..start };
        let growth = (record.len() as u32).wrapping_sub(old.len() as u32);
        self.bytes.splice(old, record.iter().copied());
        self.entries.splice(index..index + usize::from(replaces), [Entry { end: (start + record.len()) as u32, form }]);
        if growth != 0 {
            self.entries[index + 1..].iter_mut().for_each(|entry| entry.end = entry.end.wrapping_add(growth));
        }
        self.is_changed = true;
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Writes the host's file, if the program has changed it.
    pub fn save(&mut self, files: &mut Files) -> Result<(), FileError> {
        let Some(name) = self.name.as_ref().filter(|_| self.is_changed) else { return Ok(()) };
        self.is_changed = false;
        let output = files.open_replacement(name)?;
        let mut output = output.borrow_mut();
        let is_text = self.entries.iter().all(|entry| entry.form != Form::Binary);
        if !is_text && self.bare_length.is_none() {
            output.bytes(MAGIC)?;
        }
        let count = self.entries.len() - usize::from(self.entries.last().is_some_and(|last| last.form == Form::Mark));
        for (form, record) in (0..count).filter_map(|index| self.record(index)) {
            match (form, self.controls) {
                _ if self.bare_length.is_some() => output.bytes(record)?,
                _ if !is_text => {
                    output.bytes(&[form as u8])?;
                    output.bytes(&(record.len() as u32).to_be_bytes())?;
                    output.bytes(record)?;
                }
                (Form::Mark, _) => {
                    output.line(Advance::Lines(1), b"").and_then(|()| output.bytes(&[FILE_SEPARATOR]))?
                }
                (_, Some(controls)) => output.print(record, controls)?,
                (_, None) => output.line(Advance::Lines(1), record)?,
            }
        }
        output.settle()
    }

    fn span(&self, index: usize) -> std::ops::Range<usize> {
        index.checked_sub(1).map_or(0, |before| self.entries[before].end as usize)..self.entries[index].end as usize
    }

    /// A runaway must be stopped while it writes, since it would never come to saving the file.
    fn count_as_output(&self, files: &Files, form: Form, record: &[u8], copies: usize) -> Result<(), FileError> {
        let length = match form {
            _ if self.name.is_none() => return Ok(()),
            Form::Binary => record.len() + self.bare_length.map_or(HEADER_LENGTH, |_| 0),
            Form::Text | Form::Mark => record.trim_ascii_end().len() + 1,
        };
        files.allowance.spend(length * copies)
    }

    fn make_room(&mut self, files: &Files, record: &[u8]) -> Result<(), FileError> {
        self.share.grow_to(self.bytes.len() + record.len() + self.entries.len() * size_of::<Entry>(), &files.memory)
    }

    fn push(&mut self, files: &Files, form: Form, record: &[u8]) -> Result<(), FileError> {
        self.make_room(files, record)?;
        self.bytes.extend_from_slice(record);
        self.entries.push(Entry { end: self.bytes.len() as u32, form });
        Ok(())
    }

    /// Adds the host's next record, if there is one.
    fn fetch(&mut self, files: &mut Files) -> Result<bool, FileError> {
        if let (Source::Unopened, Some(name)) = (&self.source, &self.name) {
            let input = files.open_input(name)?;
            let is_binary = self.bare_length.is_some() || !self.is_stream && input.borrow_mut().skip_prefix(MAGIC)?;
            self.source = if is_binary { Source::Records(input) } else { Source::Lines(input) };
        }
        let (input, next) = match &self.source {
            Source::Drained | Source::Unopened => return Ok(false),
            Source::Records(input) => (input.clone(), self.next_binary(input)?),
            Source::Lines(input) => {
                let form = |line: &[u8]| if line == [FILE_SEPARATOR] { Form::Mark } else { Form::Text };
                (input.clone(), files.read_line(input)?.map(|line| (form(&line), line)))
            }
        };
        let Some((form, record)) = next else { return Ok(false) };
        if self.is_stream && self.bytes.len() + self.entries.len() * size_of::<Entry>() > STREAM_MEMORY {
            self.forgotten += std::mem::take(&mut self.position);
            self.entries.clear();
            self.bytes.clear();
        }
        self.push(files, form, &record).map_err(|full| input.borrow().unreadable(full))?;
        Ok(true)
    }

    fn next_binary(&self, input: &Reading) -> Result<Option<(Form, Vec<u8>)>, FileError> {
        let mut input = input.borrow_mut();
        if let Some(length) = self.bare_length {
            return Ok(input.bytes(length)?.map(|record| (Form::Binary, record)));
        }
        let Some(&[form, a, b, c, d]) = input.bytes(HEADER_LENGTH)?.as_deref() else { return Ok(None) };
        let length = u32::from_be_bytes([a, b, c, d]) as usize;
        let form = [Form::Text, Form::Binary, Form::Mark].get(usize::from(form)).filter(|_| length <= CAPACITY);
        let &form = form.ok_or_else(|| input.unreadable("a record's header is damaged"))?;
        let record = input.bytes(length)?.ok_or_else(|| input.unreadable("its last record is missing"))?;
        Ok(Some((form, record)))
    }
}

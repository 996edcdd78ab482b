//! The IO, IN and OUT statements (JOVIAL manual, section IX), on the same file codes as FORTRAN's.

use std::collections::BTreeMap;

use ferrite_formats::h6000::{Word, bcd};
use ferrite_formats::source::text_of;

use crate::files::{FileError, Files};
use crate::fortran::{Device, Library, Machine, Unit};
use crate::printer::Advance;
use crate::records::Form;
use crate::run::Halt;

const LAST_CODE: i64 = 77;
const WORD_BYTES: usize = 5;
/// A record of one character, which no record of words can be.
const SEGMENT_MARK: &[u8] = &[0];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Status {
    #[default]
    Normal = 0,
    SegmentMark = 2,
    EndOfFile = 3,
    BufferLength = 4,
}

/// What the last operation on each file code came to.
#[derive(Default)]
pub struct Statuses(BTreeMap<i64, Status>);

/// One file, during one statement.
struct Open<'a> {
    code: i64,
    unit: &'a mut Unit,
    files: &'a mut Files,
    machine: &'a mut dyn Machine,
}

#[derive(Clone, Copy)]
struct Area {
    address: u32,
    words: usize,
}

enum Record {
    /// Words of text are followed by blanks.
    Words {
        words: Vec<Word>,
        is_text: bool,
    },
    Mark(Status),
}

impl Statuses {
    pub fn of(&self, code: i64) -> Status {
        self.0.get(&code).copied().unwrap_or_default()
    }

    /// The parameters are addresses; `data` has those of the data and of its number of words.
    pub fn transmit(
        &mut self,
        library: &mut Library,
        action: u32,
        code: u32,
        data: Option<(u32, u32)>,
    ) -> Result<(), Halt> {
        let action = library.machine.integer(action)?;
        let words = data.map(|(_, words)| library.machine.integer(words)).transpose()?;
        let area = data
            .zip(words)
            .filter(|&(_, words)| words > 0)
            .map(|((address, _), words)| Area { address, words: words as usize });
        let mut file = Open::new(library, code)?;
        let status = match (action, area) {
            (0, Some(area)) => file.read(area)?,
            (1, Some(area)) => file.read_segment(area)?,
            (3 | 6, Some(area)) => file.write(Form::Text, bcd::decode(&file.words(area)?).trim_end().as_bytes())?,
            (4 | 5, Some(area)) => file.write_words(area)?,
            (0 | 1 | 3..=6, None) => Status::BufferLength,
            (7, _) => file.write(Form::Binary, SEGMENT_MARK)?,
            (8..=11 | 13, _) => file.position(action)?,
            (2 | 12, _) => Status::Normal,
            _ => return Err(file.refusal(&format!("IO has no action {action}"))),
        };
        self.0.insert(file.code, status);
        Ok(())
    }

    /// A file opens itself when it is used, and stays where it is unless the action rewinds it.
    pub fn open_or_close(
        &mut self,
        library: &mut Library,
        is_output: bool,
        action: u32,
        code: u32,
    ) -> Result<(), Halt> {
        let action = library.machine.integer(action)?;
        let file = Open::new(library, code)?;
        let (rewinds, status) = match (is_output, action) {
            (false, 1..=3 | 6) | (true, 1 | 4) => (false, Status::Normal),
            (false, 4 | 5) => (true, Status::Normal),
            (true, 2 | 3) => (action == 3, Status::EndOfFile),
            _ => return Err(file.refusal(&format!("{} has no action {action}", if is_output { "OUT" } else { "IN" }))),
        };
        if rewinds && file.unit.device == Device::Disc {
            file.unit.file.rewind();
        }
        if status == Status::EndOfFile {
            file.unit.file.save(file.files)?;
        }
        self.0.insert(file.code, status);
        Ok(())
    }
}

impl<'a> Open<'a> {
    fn new(library: &'a mut Library, code: u32) -> Result<Self, Halt> {
        let code = library.machine.integer(code)?;
        let unit = library.state.units.get_up_to(LAST_CODE, code, library.files)?;
        let unit = unit.ok_or_else(|| Halt::because(format!("{code} is no file code from 01 to 77")))?;
        Ok(Open { code, unit, files: library.files, machine: library.machine })
    }

    fn refusal(&self, reason: &str) -> Halt {
        Halt::because(format!("file {:02}: {reason}", self.code))
    }

    fn read(&mut self, area: Area) -> Result<Status, Halt> {
        match self.next_record()? {
            Record::Words { words, is_text } => self.deliver(area, words, is_text),
            Record::Mark(status) => Ok(status),
        }
    }

    /// The records up to the next mark, end to end.
    fn read_segment(&mut self, area: Area) -> Result<Status, Halt> {
        let mut segment: Option<(Vec<Word>, bool)> = None;
        loop {
            match (self.next_record()?, &mut segment) {
                (Record::Words { words, is_text }, None) => segment = Some((words, is_text)),
                (Record::Words { words, .. }, Some((all, _))) if all.len() <= area.words => all.extend(words),
                (Record::Words { .. }, _) => {}
                (Record::Mark(status), _) => {
                    return segment.map_or(Ok(status), |(all, is_text)| self.deliver(area, all, is_text));
                }
            }
        }
    }

    fn deliver(&mut self, area: Area, words: Vec<Word>, is_text: bool) -> Result<Status, Halt> {
        let status = if words.len() > area.words { Status::BufferLength } else { Status::Normal };
        let blanks = std::iter::repeat(bcd::name("")).map_while(|blanks| blanks.filter(|_| is_text));
        let mut filled = (area.address..).zip(words.into_iter().chain(blanks).take(area.words));
        filled.try_for_each(|(address, word)| self.machine.set_word(address, word.bits())).and(Ok(status))
    }

    fn next_record(&mut self) -> Result<Record, Halt> {
        if self.unit.device == Device::Printer {
            return Err(self.refusal("the printer cannot be read"));
        }
        self.unit.was_written_last = false;
        let record = match self.unit.file.read(self.files)? {
            (Form::Mark, _) => Record::Mark(Status::EndOfFile),
            (Form::Binary, SEGMENT_MARK) => Record::Mark(Status::SegmentMark),
            (Form::Binary, bytes) => {
                let word = |bytes: &[u8]| Word::new(bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)));
                Record::Words { words: bytes.chunks(WORD_BYTES).map(word).collect(), is_text: false }
            }
            (Form::Text, line) => {
                let words = bcd::encode(text_of(line).trim_end());
                let place = format!("record {} of file {:02}", self.unit.file.record_number(), self.code);
                Record::Words {
                    words: words.map_err(|character| FileError::Foreign { place, character })?,
                    is_text: true,
                }
            }
        };
        // The last end of file is never passed.
        if matches!(record, Record::Mark(Status::EndOfFile)) && self.unit.file.is_at_frontier() {
            self.unit.file.backspace();
        }
        Ok(record)
    }

    fn words(&self, area: Area) -> Result<Vec<Word>, Halt> {
        (area.address..).take(area.words).map(|address| self.machine.word(address).map(Word::new)).collect()
    }

    /// A stream takes the words as characters.
    fn write_words(&mut self, area: Area) -> Result<Status, Halt> {
        let words = self.words(area)?;
        if self.unit.printer.is_some() {
            return self.write(Form::Text, bcd::decode(&words).as_bytes());
        }
        let bytes = words.iter().flat_map(|word| word.bits().to_be_bytes().into_iter().skip(8 - WORD_BYTES));
        self.write(Form::Binary, &bytes.collect::<Vec<_>>())
    }

    fn write(&mut self, form: Form, record: &[u8]) -> Result<Status, Halt> {
        match &self.unit.printer {
            Some(printer) if form == Form::Text => printer.borrow_mut().line(Advance::Lines(1), record)?,
            Some(_) => return Err(self.refusal("a mark cannot be printed")),
            None if self.unit.device == Device::Reader || self.unit.is_read_only => {
                return Err(self.refusal("it is for input only"));
            }
            None => match self.unit.file.write(self.files, form, record) {
                Err(FileError::Full) => return Err(self.refusal("FILE SPACE EXHAUSTED")),
                written => written?,
            },
        }
        self.unit.was_written_last = true;
        Ok(Status::Normal)
    }

    fn position(&mut self, action: i64) -> Result<Status, Halt> {
        match action {
            8 => return Ok(if let Record::Mark(status) = self.next_record()? { status } else { Status::Normal }),
            9 => loop {
                if let Record::Mark(status) = self.next_record()? {
                    return Ok(if status == Status::SegmentMark { Status::Normal } else { status });
                }
            },
            _ if self.unit.device != Device::Disc => return Err(self.refusal("a standard stream cannot be moved back")),
            10 => _ = self.unit.file.backspace(),
            11 => {
                let file = &mut self.unit.file;
                while file.backspace().is_some()
                    && file.record(file.record_number()) != Some((Form::Binary, SEGMENT_MARK))
                {}
            }
            _ => _ = self.unit.file.rewind(),
        }
        Ok(Status::Normal)
    }
}

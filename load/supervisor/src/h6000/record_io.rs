//! MME .RECIO: lines of text by file code.
//!
//! Three words follow the MME: `ZERO function,character set`, the file code in BCD, and `ZERO area,characters`.

use ferrite_formats::h6000::{ascii, bcd};
use ferrite_formats::source::text_of;
use ferrite_h6000::Indicator;

use super::{Resume, Supervisor};
use crate::files::{FileError, Reading, Writing};
use crate::printer::{self, Advance};
use crate::record_function::{CLOSE, OPEN_INPUT, OPEN_OUTPUT, PRINT, READ, WRITE};
use crate::run::Halt;

pub enum OpenFile {
    Input(Reading),
    Output(Writing),
}

#[derive(Clone, Copy)]
struct Record {
    area: u32,
    characters: usize,
    is_ascii: bool,
}

impl Supervisor<'_> {
    pub(super) fn record_io(&mut self) -> Result<Resume, Halt> {
        let (request, place) = (self.parameter(1)?, self.parameter(3)?);
        let name = bcd::decode(&[self.parameter(2)?]).trim().to_owned();
        if name.is_empty() || request.lower() > 1 {
            return Err(Halt::because("MME .RECIO needs a file code, and 0 for BCD or 1 for ASCII"));
        }
        let record = Record { area: place.upper(), characters: place.lower() as usize, is_ascii: request.lower() == 1 };
        let mut is_at_end = false;
        match request.upper() {
            OPEN_INPUT => self.close(&name).and_then(|()| self.input(&name).map(drop))?,
            OPEN_OUTPUT => self.close(&name).and_then(|()| self.output(&name).map(drop))?,
            READ => is_at_end = !self.read(&name, record)?,
            WRITE => self.output(&name)?.borrow_mut().line(Advance::Lines(1), &self.columns(record)?)?,
            PRINT => self.output(&name)?.borrow_mut().print(&self.columns(record)?, printer::asa)?,
            CLOSE => self.close(&name)?,
            other => return Err(Halt::because(format!("MME .RECIO has no function {other}"))),
        }
        self.set_indicator(Indicator::Zero, is_at_end);
        Ok(Resume::Skipping(3))
    }

    /// Whether there was a record.
    fn read(&mut self, name: &str, record: Record) -> Result<bool, Halt> {
        let input = self.input(name)?;
        let Some(mut line) = self.files.read_line(&input)? else { return Ok(false) };
        line.resize(record.characters, b' ');
        let text = text_of(&line);
        let words = if record.is_ascii { ascii::encode(&text) } else { bcd::encode(&text) };
        self.store(
            record.area,
            &words.map_err(|character| FileError::Foreign { place: input.borrow().place(), character })?,
        )?;
        Ok(true)
    }

    fn columns(&self, Record { area, characters, is_ascii }: Record) -> Result<Vec<u8>, Halt> {
        let words =
            self.words(area, characters.div_ceil(if is_ascii { ascii::PER_WORD } else { bcd::PER_WORD }) as u32)?;
        let mut columns = if is_ascii { ascii::decode(&words) } else { bcd::decode(&words) }.into_bytes();
        columns.truncate(characters);
        Ok(columns)
    }

    fn input(&mut self, name: &str) -> Result<Reading, Halt> {
        let input = match self.open_files.get(name) {
            Some(OpenFile::Input(input)) => return Ok(input.clone()),
            Some(OpenFile::Output(_)) => {
                return Err(Halt::because(format!("file {name} is read while it is open for output")));
            }
            None => self.files.open_input(name)?,
        };
        self.open_files.insert(name.to_owned(), OpenFile::Input(input.clone()));
        Ok(input)
    }

    fn output(&mut self, name: &str) -> Result<Writing, Halt> {
        let output = match self.open_files.get(name) {
            Some(OpenFile::Output(output)) => return Ok(output.clone()),
            Some(OpenFile::Input(_)) => {
                return Err(Halt::because(format!("file {name} is written while it is open for input")));
            }
            None => self.files.open_output(name, false)?,
        };
        self.open_files.insert(name.to_owned(), OpenFile::Output(output.clone()));
        Ok(output)
    }

    fn close(&mut self, name: &str) -> Result<(), Halt> {
        if let Some(OpenFile::Output(output)) = self.open_files.remove(name) {
            output.borrow_mut().settle()?;
        }
        Ok(())
    }
}

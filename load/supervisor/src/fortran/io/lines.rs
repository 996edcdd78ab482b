//! Moves the record in hand to and from its file or its storage.

use super::units::{Access, Device, Unit, code, controls};
use super::{Direction, Medium};
use crate::files::{FileError, Files};
use crate::fortran::monitor::Report;
use crate::fortran::{Escape, Library, Outcome, messages};
use crate::printer::Advance;
use crate::records::Form;

/// The columns that a record on a file may have.
const LONGEST_RECORD: usize = 1 << 20;

impl Library<'_> {
    pub(super) fn unit(&mut self, file: i64) -> Outcome<&mut Unit> {
        if !(1..=code::LAST).contains(&file) {
            return Err(self.fail(messages::NO_SUCH_FILE));
        }
        self.state.units.get(file, self.files)?.ok_or(Escape::Abandon)
    }

    /// Starts the first record, or the next.
    pub(super) fn begin_line(&mut self) -> Outcome {
        let transfer = &mut self.state.transfer;
        transfer.record.clear();
        transfer.position = 0;
        match (&mut transfer.medium, transfer.direction) {
            (&mut Medium::File(file), Direction::Read) => self.read_record(file, Form::Text),
            (Medium::File(_), Direction::Write) => Ok(()),
            (Medium::Storage { index, .. }, _) => {
                *index += 1;
                let Some((address, length)) = self.storage_record() else { return Ok(()) };
                let transfer = &mut self.state.transfer;
                Ok(self.machine.read_text(address, transfer.options.code, length, &mut transfer.record)?)
            }
        }
    }

    pub(super) fn write_line(&mut self) -> Outcome {
        if let Medium::File(file) = self.state.transfer.medium {
            return self.write_record(file, Form::Text);
        }
        let Some((address, length)) = self.storage_record() else { return Ok(()) };
        let transfer = &self.state.transfer;
        Ok(self.machine.set_text(address, transfer.options.code, length, &transfer.record)?)
    }

    pub(super) fn next_line(&mut self) -> Outcome {
        if self.state.transfer.direction == Direction::Write {
            self.write_line()?;
        }
        self.begin_line()
    }

    /// The address and length of the record in hand, unless it lies beyond the buffer.
    fn storage_record(&self) -> Option<(u32, usize)> {
        let Medium::Storage { address, length, count, index } = self.state.transfer.medium else { return None };
        let words = length.div_ceil(self.state.transfer.options.code.per_word());
        (count == 0 || index <= count).then(|| (self.machine.after(address, words.saturating_mul(index - 1)), length))
    }

    /// Fails if DECODE has run out of records.
    pub(super) fn require_record(&mut self) -> Outcome {
        match self.state.transfer.medium {
            Medium::Storage { .. } if self.storage_record().is_none() => Err(self.fail(messages::LINE_TOO_LONG)),
            _ => Ok(()),
        }
    }

    /// Puts the field in hand into the record, as far as that has room.
    pub(super) fn put_field(&mut self) -> Outcome {
        let limit = match self.state.transfer.medium {
            Medium::File(_) => LONGEST_RECORD,
            Medium::Storage { .. } => self.state.transfer.record.len(),
        };
        let super::Transfer { record, position, field, .. } = &mut self.state.transfer;
        let (start, wanted) = ((*position).min(limit), *position + field.len());
        *position = wanted.min(limit);
        if record.len() < *position {
            record.resize(*position, b' ');
        }
        record[start..*position].copy_from_slice(&field[..*position - start]);
        if wanted > limit {
            self.write_line()?;
            return Err(self.fail(messages::LINE_TOO_LONG));
        }
        Ok(())
    }

    pub(super) fn read_record(&mut self, file: i64, form: Form) -> Outcome {
        match self.unit(file)? {
            Unit { device: Device::Printer, .. } => return Err(self.fail(messages::READ_ON_OUTPUT)),
            Unit { device: Device::Disc, was_written_last: true, .. } => {
                return Err(self.fail(messages::READ_AFTER_WRITE));
            }
            _ => {}
        }
        let mut record = std::mem::take(&mut self.state.transfer.record);
        let found = self.fetch(file, &mut record, None);
        self.state.transfer.record = record;
        match found {
            Ok(found) if found == form => Ok(()),
            Ok(Form::Mark) => Err(self.end_of_file(file, messages::END_OF_FILE)),
            Ok(_) => Err(self.fail(messages::WRONG_FORM)),
            Err(error) => Err(self.file_error(file, error)),
        }
    }

    /// Reads a record, and prompts for it at a terminal.
    pub(in crate::fortran) fn fetch(
        &mut self,
        file: i64,
        record: &mut Vec<u8>,
        prompt: Option<&[u8]>,
    ) -> Result<Form, FileError> {
        let is_time_sharing = self.mode().is_time_sharing;
        let Some(unit) = self.state.units.get(file, self.files)? else { return Ok(Form::Mark) };
        if is_time_sharing && unit.device != Device::Disc && unit.file.is_at_frontier() {
            self.files.prompt(prompt.or(self.state.supplied.prompt.as_deref()).unwrap_or(b"="))?;
        }
        if unit.access == Access::Unknown {
            unit.access = Access::Sequential;
        }
        let (form, bytes) = unit.file.read(self.files)?;
        record.extend_from_slice(bytes);
        Ok(form)
    }

    pub(super) fn write_record(&mut self, file: i64, form: Form) -> Outcome {
        match self.unit(file)? {
            Unit { device: Device::Reader, .. } => return Err(self.fail(messages::WRITE_ON_INPUT)),
            Unit { printer: Some(_), .. } if form == Form::Binary => return Err(self.fail(messages::BINARY_TO_PRINTER)),
            Unit { is_read_only: true, .. } => return Err(self.control_error(file, "IMPERMISSIBLE PERM-WRITE".into())),
            _ => {}
        }
        let Some(unit) = self.state.units.get(file, self.files)? else { return Ok(()) };
        unit.write(self.files, form, &self.state.transfer.record).map_err(|error| self.write_error(error))
    }

    pub(super) fn write_error(&mut self, error: FileError) -> Escape {
        if error == FileError::Full { self.fail(messages::FILE_FULL) } else { error.into() }
    }

    /// Prints a line of the library's own on file 06.
    pub(in crate::fortran) fn print(&mut self, line: &str) -> Outcome {
        self.print_on(code::PRINTER, line)
    }

    pub(in crate::fortran) fn print_on(&mut self, file: i64, line: &str) -> Outcome {
        let columns: Vec<_> = line.chars().map(|character| u8::try_from(character).unwrap_or(b'?')).collect();
        match self.state.units.get(file, self.files)? {
            Some(Unit { printer: Some(printer), .. }) => printer.borrow_mut().line(Advance::Lines(1), &columns)?,
            Some(unit @ Unit { device: Device::Disc, is_read_only: false, .. }) => {
                unit.write(self.files, Form::Text, &columns)?;
            }
            _ => self.files.standard_output().borrow_mut().line(Advance::Lines(1), &columns)?,
        }
        Ok(())
    }

    /// A failure of the host's file goes to ERR= or to what FLGFRC was given, and otherwise ends the run.
    pub(super) fn file_error(&mut self, file: i64, error: FileError) -> Escape {
        let has_recovery =
            self.state.units.existing(file).is_some_and(|unit| unit.recovery.is_some() || unit.error_flag.is_some());
        match error {
            FileError::OutputLimit | FileError::ReaderGone => error.into(),
            _ if has_recovery || self.state.transfer.options.has_error => self.control_error(file, error.to_string()),
            _ => self.misuse(&format!("{error}: file code {file:02}")),
        }
    }

    fn control_error(&mut self, file: i64, detail: String) -> Escape {
        let escape = self.fail_with(messages::FILE_CONTROL, Report { detail, ..Report::default() });
        match (&escape, self.state.units.existing(file).and_then(|unit| unit.recovery)) {
            (Escape::Abandon, Some(recovery)) => {
                let arguments = vec![file, messages::FILE_CONTROL.number().into()];
                self.state.monitor.divert(recovery, arguments).err().unwrap_or(escape)
            }
            _ => escape,
        }
    }
}

impl Unit {
    fn write(&mut self, files: &Files, form: Form, record: &[u8]) -> Result<(), FileError> {
        if self.access == Access::Unknown {
            self.access = Access::Sequential;
        }
        self.was_written_last = true;
        match &self.printer {
            None => self.file.write(files, form, record),
            Some(printer) if self.slews => printer.borrow_mut().print(record, controls),
            Some(printer) => printer.borrow_mut().line(Advance::Lines(1), record),
        }
    }
}

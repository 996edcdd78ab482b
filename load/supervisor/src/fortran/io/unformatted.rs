//! Records of words, on sequential and random files.

use super::units::{Access, Device};
use super::{Direction, Medium, Style};
use crate::fortran::data::Datum;
use crate::fortran::{Library, Outcome, messages};
use crate::records::Form;

/// In bytes. It is four times the larger machine's storage.
const LONGEST_RECORD: usize = 64 << 20;

impl Library<'_> {
    pub(in crate::fortran) fn open_unformatted(&mut self, direction: Direction) -> Outcome {
        let file = self.integer(0)?;
        self.open(direction, Medium::File(file), 1)?;
        if direction == Direction::Read {
            self.read_record(file, Form::Binary)?;
        }
        self.state.transfer.style = Style::Unformatted;
        Ok(())
    }

    pub(in crate::fortran) fn open_random(&mut self, direction: Direction) -> Outcome {
        let (file, number, word_bytes) = (self.integer(0)?, self.integer(1)?, self.machine.layout().bytes());
        self.open(direction, Medium::File(file), 2)?;
        let unit = self.unit(file)?;
        let (words, size) = match unit.settings.record_words {
            _ if unit.device != Device::Disc || unit.access == Access::Sequential => Err(messages::NOT_RANDOM),
            None => Err(messages::NO_RECORD_SIZE),
            Some(_) if number <= 0 => Err(messages::BAD_RECORD_NUMBER),
            Some(words) => Ok((words, unit.size)),
        }
        .map_err(|code| self.fail(code))?;
        let (index, length) = (number as usize - 1, words * word_bytes);
        self.state.transfer.slot = Some((index, length));

        let Some(unit) = self.state.units.get(file, self.files)? else { return Ok(()) };
        (unit.access, unit.file.bare_length) = (Access::Random, unit.settings.is_pure.then_some(length));
        if let Err(error) = unit.file.load(self.files) {
            return Err(self.file_error(file, error));
        }
        let record = &mut self.state.transfer.record;
        match (unit.file.record(index), direction) {
            (Some((Form::Binary, found)), Direction::Read) => record.extend_from_slice(found),
            (Some((form, found)), _) if form != Form::Binary || found.len() != length => {
                return Err(self.fail(messages::NOT_STANDARD_FORMAT));
            }
            (None, Direction::Read) if index < size / words => record.resize(length, 0),
            (None, Direction::Read) => return Err(self.end_of_file(file, messages::RECORD_OUT_OF_BOUNDS)),
            _ => {}
        }
        self.state.transfer.style = Style::Unformatted;
        Ok(())
    }

    pub(super) fn unformatted_item(&mut self, datum: Datum) -> Outcome {
        let addresses =
            (0..datum.words()).map(|index| datum.address.saturating_add(index as u32 * self.machine.layout().stride()));
        let (layout, transfer) = (self.machine.layout(), &mut self.state.transfer);
        if transfer.direction == Direction::Write {
            for address in addresses {
                transfer.record.extend_from_slice(&self.machine.word(address)?.to_be_bytes()[8 - layout.bytes()..]);
            }
            return match transfer.slot {
                Some((_, length)) if transfer.record.len() > length => Err(self.fail(messages::LONG_RANDOM_RECORD)),
                None if transfer.record.len() > LONGEST_RECORD => Err(self.fail(messages::FILE_FULL)),
                _ => Ok(()),
            };
        }
        let was_within = transfer.position <= transfer.record.len();
        for index in 0..datum.words() {
            let bytes = transfer.record.get(transfer.position..transfer.position + layout.bytes()).unwrap_or_default();
            let word = bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
            self.machine.set_word(self.machine.after(datum.address, index), word & layout.mask())?;
            transfer.position += layout.bytes();
        }
        if was_within && transfer.position > transfer.record.len() {
            let code = if transfer.slot.is_some() { messages::SHORT_RANDOM_RECORD } else { messages::SHORT_RECORD };
            self.complain(code, Default::default())?;
        }
        Ok(())
    }

    pub(super) fn write_unformatted(&mut self) -> Outcome {
        let Medium::File(file) = self.state.transfer.medium else { return Ok(()) };
        let is_read_only = self.unit(file)?.is_read_only;
        let Some((index, length)) = self.state.transfer.slot.filter(|_| !is_read_only) else {
            return self.write_record(file, Form::Binary);
        };
        self.state.transfer.record.resize(length, 0);
        let Some(unit) = self.state.units.get(file, self.files)? else { return Ok(()) };
        unit.file.replace(self.files, index, &self.state.transfer.record).map_err(|error| self.write_error(error))
    }
}

//! SVC 240: record I/O by file name, for the members of the run-time library.

use super::data_set::{DataSet, Direction, MAX_RECORD_LENGTH, Shape};
use super::{ADDRESS_MASK, Supervisor};
use crate::abends::s370 as abends;
use crate::record_function::{CLOSE, OPEN_INPUT, OPEN_OUTPUT, PRINT, READ, WRITE};
use crate::run::Halt;

/// Offsets in a request, which begins with its function.
const NAME: u32 = 4;
const AREA: u32 = 12;
const LENGTH: u32 = 16;

const CANCEL: u32 = 7;
const LOCATE_READ: u32 = 8;
const LOCATE_WRITE: u32 = 9;

const END_OF_FILE: u8 = 2;

impl Supervisor<'_> {
    pub(super) fn record_io(&mut self) -> Result<(), Halt> {
        let request = self.address_in(1);
        let function = self.word(request)?;
        self.set_condition_code(0);
        match function {
            OPEN_INPUT | OPEN_OUTPUT => {
                let name = self.name(request + NAME)?;
                self.close_named(&name)?;
                self.open_named(&name, if function == OPEN_INPUT { Direction::Input } else { Direction::Output })
            }
            CLOSE => self.close_named(&self.name(request + NAME)?),
            CANCEL => Err(Halt::abend(&abends::S222, "the program cancelled the job")),
            READ | WRITE | PRINT | LOCATE_READ | LOCATE_WRITE => self.transfer(function, request),
            _ => Err(Halt::because(format!("SVC 240 has no function {function}"))),
        }
    }

    fn transfer(&mut self, function: u32, request: u32) -> Result<(), Halt> {
        let (name, area, length) =
            (self.name(request + NAME)?, self.word(request + AREA)? & ADDRESS_MASK, self.word(request + LENGTH)?);
        match function {
            WRITE => self.write_named(&name, area, Shape::fixed(length)),
            PRINT => self.write_named(&name, area, Shape::printed(length)),
            LOCATE_WRITE => {
                let buffer = self.with_named(&name, Direction::Output, length, |this, file| {
                    file.hold(this.processor.storage_mut(), &mut this.main_storage, Shape::fixed(length))
                })?;
                self.set_register(1, buffer);
                Ok(())
            }
            _ => {
                let mut area = area;
                if function == LOCATE_READ {
                    area = self.with_named(&name, Direction::Input, length, |this, file| {
                        file.buffer(&mut this.main_storage)
                    })?;
                    self.set_register(1, area);
                }
                if !self.read_named(&name, area, length)? {
                    self.set_condition_code(END_OF_FILE);
                }
                Ok(())
            }
        }
    }

    /// Whether there was a record.
    pub(super) fn read_named(&mut self, name: &str, area: u32, length: u32) -> Result<bool, Halt> {
        let record =
            self.with_named(name, Direction::Input, length, |this, file| file.read(&this.files, Shape::fixed(length)))?;
        Ok(record.map(|record| self.store(area, &record)).transpose()?.is_some())
    }

    pub(super) fn write_named(&mut self, name: &str, area: u32, shape: Shape) -> Result<(), Halt> {
        self.with_named(name, Direction::Output, shape.length, |this, file| {
            file.write(this.processor.storage(), area, shape)
        })
    }

    /// Lends out a file, which is opened if need be, for a transfer of `length` bytes.
    fn with_named<T>(
        &mut self,
        name: &str,
        direction: Direction,
        length: u32,
        transfer: impl FnOnce(&mut Self, &mut DataSet) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        if length > MAX_RECORD_LENGTH {
            return Err(Halt::abend(
                &abends::S002,
                format!("a record of {name} has length {length}, above {MAX_RECORD_LENGTH}"),
            ));
        }
        let (name, mut file) = match self.named_files.remove_entry(name) {
            Some(open) => open,
            None => (name.to_owned(), DataSet::open(&mut self.files, name, direction)?),
        };
        let result = transfer(self, &mut file);
        self.named_files.insert(name, file);
        result
    }

    fn open_named(&mut self, name: &str, direction: Direction) -> Result<(), Halt> {
        self.with_named(name, direction, 0, |_, _| Ok(()))
    }

    fn close_named(&mut self, name: &str) -> Result<(), Halt> {
        self.named_files
            .remove(name)
            .map_or(Ok(()), |file| file.close(self.processor.storage(), &mut self.main_storage))
    }
}

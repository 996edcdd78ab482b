//! SVC 243: the subroutines of MTS, and the input and output statements of GOM.

mod formatted;
mod madi;
mod read_data;
mod results;
mod space;
mod variables;

use ferrite_formats::ebcdic;
use ferrite_formats::mts::{Routine, option};

use super::{ADDRESS_MASK, Supervisor};
use crate::fortran::Frame;
use crate::ioh::{Fault, Item, LONGEST_RECORD, Mode};
use crate::mts::{self, LINE_STEP, UnitId, Units};
use crate::run::Halt;

const END_OF_FILE: u32 = 4;
const NOT_DONE: u32 = 4;
const LONGEST_FILE_NAME: u32 = 255;
const MOST_SHOWN_COLUMNS: usize = 160;

#[derive(Default)]
pub struct State {
    pub units: Units,
    space: space::Space,
    madi: madi::State,
    /// A function in a list may begin a statement of its own.
    statements: Vec<formatted::Statement>,
}

/// What a routine leaves in register 15.
type Code = Result<u32, Halt>;

impl Supervisor<'_> {
    /// The routine's number is the halfword after the SVC.
    pub(super) fn mts_call(&mut self) -> Result<(), Halt> {
        let number = self.halfword(self.processor.psw().address)?;
        let routine = Routine::numbered(number.into());
        let routine = routine.ok_or_else(|| Halt::because(format!("SVC 243 has no routine {number}")))?;
        let code = self.mts_routine(routine).map_err(|halt| self.with_source_line(halt))?;
        self.set_register(15, code);
        self.branch(self.register(14));
        Ok(())
    }

    fn mts_routine(&mut self, routine: Routine) -> Code {
        match routine {
            Routine::Scards | Routine::Guser | Routine::Sprint | Routine::Spunch | Routine::Sercom => {
                let unit = self.mts.units.named(&self.files, routine.name())?;
                if matches!(routine, Routine::Scards | Routine::Guser) {
                    self.read_raw(unit)
                } else {
                    self.write_raw(unit)
                }
            }
            Routine::Read => self.unit_argument(4).and_then(|unit| self.read_raw(unit)),
            Routine::Write => self.unit_argument(4).and_then(|unit| self.write_raw(unit)),
            Routine::Rewind => {
                self.unit_argument(0).map(|unit| if self.mts.units.seek(unit, 0) { 0 } else { NOT_DONE })
            }
            Routine::GetFd => self.get_fdub(),
            Routine::FreeFd => {
                let fdub = self.register(0);
                let unit = self.mts.units.designated(&self.files, fdub)?;
                self.mts.units.close(&mut self.files, unit).map(|()| 0)
            }
            Routine::GdInfo => Ok(NOT_DONE),
            Routine::GetSpace => self.get_space(),
            Routine::FreeSpace => Ok(self.free_space()),
            Routine::GetPsect => self.get_psect(),
            Routine::System => Err(Halt::Exit(0)),
            Routine::Error => Err(Halt::because("the program called ERROR")),
            Routine::BeginInput | Routine::BeginOutput => self.begin_statement(routine == Routine::BeginInput),
            Routine::Items => self.transfer_items(),
            Routine::Block => self.transfer_block(),
            Routine::End => self.end_statement(),
            Routine::ReadData => self.read_data(),
            Routine::NoLabel => Err(Halt::because("GO TO has a subscript that labels no statement")),
            Routine::Comment => self.print_comment(),
            Routine::Results => self.print_results(),
        }
    }

    fn read_raw(&mut self, unit: UnitId) -> Code {
        let (buffer, length, line) = (self.argument(0)?, self.argument(1)?, self.argument(3).ok());
        let Some(record) = self.mts.units.read(&mut self.files, unit)? else { return Ok(END_OF_FILE) };
        if record.len() > LONGEST_RECORD {
            return Err(self.in_record(Fault::Data(format!("a line is longer than {LONGEST_RECORD}")), unit, &record));
        }
        Item { address: buffer, mode: Mode::Character }.set_text(self.processor.storage_mut(), &record)?;
        self.store(length, &(record.len() as u16).to_be_bytes())?;
        if let Some(line) = line.filter(|&address| address != 0) {
            self.store(line, &(self.mts.units.record_number(unit) as u32).wrapping_mul(LINE_STEP).to_be_bytes())?;
        }
        Ok(0)
    }

    fn write_raw(&mut self, unit: UnitId) -> Code {
        let length = self.halfword(self.argument(1)?)?.cast_signed();
        let length = u32::try_from(length).map_err(|_| Halt::because(format!("a record has length {length}")))?;
        let record =
            Item { address: self.argument(0)?, mode: Mode::Text(length) }.text(self.processor.storage(), None)?;
        self.write_record(unit, &record).map(|()| 0)
    }

    fn get_fdub(&mut self) -> Code {
        let codes = (0..LONGEST_FILE_NAME).map_while(|offset| self.byte(self.address_in(1) + offset).ok());
        let name = ebcdic::decode(&codes.take_while(|&code| code > ebcdic::BLANK).collect::<Vec<_>>());
        let fdub = if name.is_empty() { 0 } else { self.mts.units.data_set(&self.files, &name)?.fdub() };
        self.set_register(0, fdub);
        Ok(if fdub == 0 { NOT_DONE } else { 0 })
    }

    fn write_record(&mut self, unit: UnitId, record: &[u8]) -> Result<(), Halt> {
        self.mts.units.write(&mut self.files, unit, record, mts::controls)
    }

    /// A word of the parameter list, without its top byte.
    fn argument(&self, position: u32) -> Result<u32, Halt> {
        let list = self.address_in(1);
        let is_last = |earlier: u32| self.word(list + 4 * earlier).is_ok_and(|word| word & super::LAST_IN_LIST != 0);
        if list == 0 || (0..position).any(is_last) {
            return Err(Halt::because(format!("the call lacks argument {}", position + 1)));
        }
        Ok(self.word(list + 4 * position)? & ADDRESS_MASK)
    }

    fn arguments(&self) -> Result<Vec<u32>, Halt> {
        let mut addresses = Vec::new();
        super::fortran::arguments_at(&self.processor, self.address_in(1), &mut addresses)?;
        Ok(addresses)
    }

    /// The argument is a word with a number or a FDUB, or else the 8 characters of a logical unit's name.
    fn unit_argument(&mut self, position: u32) -> Result<UnitId, Halt> {
        let address = self.argument(position)?;
        let (word, first) = (self.word(address)?, ebcdic::to_latin1(self.byte(address)?));
        if first.is_ascii_alphanumeric() {
            let name = self.name(address)?;
            return self.mts.units.named(&self.files, &name);
        }
        self.mts.units.designated(&self.files, word)
    }

    fn in_record(&self, fault: Fault, unit: UnitId, record: &[u8]) -> Halt {
        let (units, text) = (&self.mts.units, mts::shown(&record[..record.len().min(MOST_SHOWN_COLUMNS)]));
        let place = format!("record {} of unit {}", units.record_number(unit), units.name(unit));
        Halt::because(format!("{fault}\n  in {place}: {}", text.trim_end()))
    }

    fn with_source_line(&self, halt: Halt) -> Halt {
        match (halt, super::fortran::frame(&self.processor, self.image, self.address_in(14), 0)) {
            (Halt::Abend { code, reason, about }, Some(Frame { caller, line: line @ 1.., .. })) => {
                Halt::Abend { code, reason: format!("{reason}\n  at source line {line}, in {caller}"), about }
            }
            (halt, _) => halt,
        }
    }
}

/// What the end of the file means to a statement with these options.
fn end_of_file(options: u32) -> Code {
    if options & option::RETURNS_CODE == 0 { Err(Halt::Exit(0)) } else { Ok(END_OF_FILE) }
}

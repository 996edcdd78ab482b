//! OPEN, CLOSE, GET and PUT on data control blocks laid out as OS/360 and MVS lay them out.

use super::data_set::{DESCRIPTOR_LENGTH, DataSet, Direction, MAX_RECORD_LENGTH, RecordFormat, Shape};
use super::{ADDRESS_MASK, LAST_IN_LIST, Supervisor, control};
use crate::abends::s370 as abends;
use crate::files::FileError;
use crate::run::Halt;

/// Offsets in a DCB.
const DSORG: u32 = 26;
const EODAD: u32 = 32;
const RECFM: u32 = 36;
const EXLST: u32 = 36;
const DDNAME: u32 = 40;
/// While the DCB is open, the three bytes after these flags address the access routine.
const OFLGS: u32 = 48;
const MACRF: u32 = 50;
const BLKSIZE: u32 = 62;
const LRECL: u32 = 82;

const SEQUENTIAL: u8 = 0x40;
const UNMOVABLE: u8 = 0x01;
const IS_OPEN: u32 = 0x1000_0000;

const FIXED: u8 = 0x80;
const VARIABLE: u8 = 0x40;
const ASA_CONTROL: u8 = 0x04;
const MACHINE_CONTROL: u8 = 0x02;

/// In each byte of MACRF: EXCP, READ or WRITE, substitute mode and data mode.
const OTHER_ACCESS: u8 = 0xA5;
const MOVE_MODE: u8 = 0x10;
const LOCATE_MODE: u8 = 0x08;

const CARD_LENGTH: u16 = 80;
const PRINT_LINE_LENGTH: u16 = 133;
const LONGEST_VARIABLE_RECORD: u16 = 32756;
const OPEN_FAILED: u32 = 8;

pub struct OpenDcb {
    pub data_set: DataSet,
    shape: Shape,
    locates: bool,
    /// What CLOSE puts back at `OFLGS`.
    closed_word: u32,
}

impl Supervisor<'_> {
    pub(super) fn open(&mut self) -> Result<(), Halt> {
        self.set_register(15, 0);
        self.for_each_dcb(Self::open_dcb)
    }

    pub(super) fn close(&mut self) -> Result<(), Halt> {
        self.set_register(15, 0);
        self.for_each_dcb(|this, dcb, _| this.close_dcb(dcb))
    }

    /// R1 addresses the DCB, and R0 the record in move mode.
    pub(super) fn get_or_put(&mut self) -> Result<(), Halt> {
        let (dcb, area) = (self.address_in(1), self.address_in(0));
        let length_now = u32::from(self.halfword(dcb + LRECL)?).min(MAX_RECORD_LENGTH);
        let Some(open) = self.open_dcbs.get_mut(&dcb) else {
            return Err(Halt::because(format!("GET or PUT names {dcb:06X}, which is no open DCB")));
        };
        if !open.data_set.is_input() {
            open.take_length(length_now);
            if open.locates {
                let buffer = open.data_set.hold(self.processor.storage_mut(), &mut self.main_storage, open.shape)?;
                self.set_register(1, buffer);
                return Ok(());
            }
            let length = if open.shape.format == RecordFormat::Undefined { length_now } else { open.shape.length };
            return open.data_set.write(self.processor.storage(), area, Shape { length, ..open.shape });
        }
        let Some(record) = open.data_set.read(&self.files, open.shape)? else {
            let name = open.data_set.name.clone();
            return self.end_of_data(dcb, &name);
        };
        let area = if open.locates { open.data_set.buffer(&mut self.main_storage)? } else { area };
        if open.shape.format != RecordFormat::Fixed {
            self.store(dcb + LRECL, &(record.len() as u16).to_be_bytes())?;
        }
        self.set_register(1, area);
        Ok(self.store(area, &record)?)
    }

    /// Why a program is at an address below 64 KiB, if it called the access routine of a DCB that has none.
    pub(super) fn unopened_dcb(&self) -> Option<String> {
        let dcb = self.address_in(1);
        let word = self.word(dcb + OFLGS).ok().filter(|word| word & IS_OPEN == 0)?;
        let was_called = word & ADDRESS_MASK == self.current && self.address_in(15) == self.current;
        let name = self
            .name(dcb + DDNAME)
            .ok()
            .filter(|_| was_called && self.image.place(self.current_address()).is_none())?;
        Some(format!("GET or PUT was issued for {name}, whose DCB is not open"))
    }

    fn end_of_data(&mut self, dcb: u32, name: &str) -> Result<(), Halt> {
        // The DCB macro leaves 1 where there is no routine.
        match self.word(dcb + EODAD)? & ADDRESS_MASK {
            0 | 1 => {
                return Err(Halt::abend(
                    &abends::S337,
                    format!("GET reached the end of {name}, and the DCB has no EODAD"),
                ));
            }
            routine => self.branch(routine),
        }
        Ok(())
    }

    /// R1 addresses words of an option byte and a DCB's address.
    fn for_each_dcb(&mut self, action: fn(&mut Self, u32, u8) -> Result<(), Halt>) -> Result<(), Halt> {
        for entry in (self.address_in(1)..=ADDRESS_MASK).step_by(4) {
            let word = self.word(entry)?;
            if word & ADDRESS_MASK != 0 {
                action(self, word & ADDRESS_MASK, (word >> 24) as u8)?;
            }
            if word & LAST_IN_LIST != 0 {
                break;
            }
        }
        Ok(())
    }

    fn open_dcb(&mut self, dcb: u32, option: u8) -> Result<(), Halt> {
        let closed_word = self.word(dcb + OFLGS)?;
        if closed_word & IS_OPEN != 0 {
            return Ok(());
        }
        // A DCB that was overwritten while open still has its file.
        if let Some(stale) = self.open_dcbs.remove(&dcb) {
            stale.data_set.close(self.processor.storage(), &mut self.main_storage)?;
        }
        let name = self.name(dcb + DDNAME)?;
        let direction = self
            .direction(dcb, option)
            .map_err(|what| Halt::abend(&abends::S013, format!("{name}: {what} is not supported")))?;
        let mut data_set = match DataSet::open(&mut self.files, &name, direction) {
            Ok(data_set) => data_set,
            // As for a missing DD statement, the program goes on, and can test the DCB.
            Err(missing @ FileError::Missing { .. }) => {
                self.files.warn(&format!("{name} was not opened: {missing}"))?;
                self.set_register(15, OPEN_FAILED);
                return Ok(());
            }
            Err(error) => return Err(Halt::abend(&abends::S013, error.to_string())),
        };
        if self.word(dcb + EXLST)? & ADDRESS_MASK != 0 {
            self.files.warn(&format!("the exits in the EXLST of {name} are not taken"))?;
        }
        data_set.cuts_quietly = false;
        let shape = self.complete_shape(dcb, &name)?;
        let locates = self.byte(dcb + MACRF + u32::from(direction != Direction::Input))? & (MOVE_MODE | LOCATE_MODE)
            == LOCATE_MODE;
        self.store(
            dcb + OFLGS,
            &(closed_word & !ADDRESS_MASK | IS_OPEN | (self.control + control::ACCESS_ROUTINE)).to_be_bytes(),
        )?;
        self.open_dcbs.insert(dcb, OpenDcb { data_set, shape, locates, closed_word });
        Ok(())
    }

    /// The error names what is asked for and cannot be done.
    fn direction(&self, dcb: u32, option: u8) -> Result<Direction, &'static str> {
        let any_set = |offset, bits: u8| self.byte(dcb + offset).is_ok_and(|byte| byte & bits != 0);
        match option & 0x0F {
            _ if any_set(DSORG, !(SEQUENTIAL | UNMOVABLE)) => Err("a DSORG other than PS"),
            _ if any_set(MACRF, OTHER_ACCESS) || any_set(MACRF + 1, OTHER_ACCESS) => {
                Err("a MACRF other than GM, GL, PM and PL")
            }
            _ if any_set(RECFM, MACHINE_CONTROL) => Err("machine carriage control"),
            0x0 => Ok(Direction::Input),
            0xE => Ok(Direction::Append),
            0xF => Ok(Direction::Output),
            _ => Err("an OPEN option other than INPUT, OUTPUT and EXTEND"),
        }
    }

    /// Fills in what a DD statement or a label would have given.
    fn complete_shape(&mut self, dcb: u32, name: &str) -> Result<Shape, Halt> {
        let (recfm, lrecl, blksize) =
            (self.byte(dcb + RECFM)?, self.halfword(dcb + LRECL)?, self.halfword(dcb + BLKSIZE)?);
        let has_carriage_control = recfm & ASA_CONTROL != 0;
        let usual = if has_carriage_control { PRINT_LINE_LENGTH } else { CARD_LENGTH };
        let (format, lengths) = match (recfm & FIXED != 0, recfm & VARIABLE != 0) {
            (_, false) => (RecordFormat::Fixed, [lrecl, blksize, usual]),
            (false, true) => (RecordFormat::Variable, [lrecl, blksize.saturating_sub(4), LONGEST_VARIABLE_RECORD]),
            (true, true) => (RecordFormat::Undefined, [blksize, lrecl, usual]),
        };
        let length = lengths.into_iter().find(|&length| length != 0).unwrap_or(usual);
        let least = if format == RecordFormat::Variable { DESCRIPTOR_LENGTH + 1 } else { 1 };
        if !(least..=MAX_RECORD_LENGTH).contains(&length.into()) {
            return Err(Halt::abend(
                &abends::S013,
                format!("{name}: the record length is {length}, not {least} to {MAX_RECORD_LENGTH}"),
            ));
        }
        self.store(dcb + RECFM, &[if format == RecordFormat::Fixed { recfm | FIXED } else { recfm }])?;
        self.store(dcb + LRECL, &length.to_be_bytes())?;
        if blksize == 0 {
            self.store(dcb + BLKSIZE, &(length + if format == RecordFormat::Variable { 4 } else { 0 }).to_be_bytes())?;
        }
        Ok(Shape { format, length: length.into(), has_carriage_control })
    }

    fn close_dcb(&mut self, dcb: u32) -> Result<(), Halt> {
        let length_now = u32::from(self.halfword(dcb + LRECL)?).min(MAX_RECORD_LENGTH);
        let Some(mut open) = self.open_dcbs.remove(&dcb) else { return Ok(()) };
        open.take_length(length_now);
        open.data_set.close(self.processor.storage(), &mut self.main_storage)?;
        // GET has put each record's own length there.
        self.store(dcb + LRECL, &(open.shape.length as u16).to_be_bytes())?;
        Ok(self.store(dcb + OFLGS, &open.closed_word.to_be_bytes())?)
    }
}

impl OpenDcb {
    /// A record of undefined format that is built in the buffer has the length that LRECL holds afterwards.
    fn take_length(&mut self, length: u32) {
        if let Some(held @ Shape { format: RecordFormat::Undefined, .. }) = &mut self.data_set.held {
            held.length = length;
        }
    }
}

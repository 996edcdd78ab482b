//! Input and output (section V).
//!
//! A statement is an opening call, calls for its list, and a closing call. [`Transfer`] is what lasts between them.

mod editing;
mod fields;
mod file_routines;
mod format;
mod formatted;
mod lines;
mod list_directed;
mod namelist;
mod unformatted;
mod units;

pub use self::editing::{Editor, Real};
pub use self::fields::read_number;
pub use self::units::{Device, Unit, Units, code};
use super::data::{Datum, Type};
use super::messages::{self, ErrorCode};
use super::monitor::Report;
use super::{Escape, Library, Outcome};
use crate::words::Code;

const END_RETURN: u32 = 1;
const ERROR_RETURN: u32 = 2;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Direction {
    #[default]
    Read,
    Write,
}

#[derive(Clone, Copy, Default)]
struct Options {
    code: Code,
    is_ascii: bool,
    has_end: bool,
    has_error: bool,
    has_fixed_format: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Style {
    /// Between statements.
    #[default]
    Closed,
    /// The rest of the statement does nothing.
    Failed,
    Formatted,
    ListDirected,
    Unformatted,
    Namelist,
}

#[derive(Clone, Copy)]
enum Medium {
    File(i64),
    /// The records of ENCODE and DECODE. `index` counts those that were begun.
    Storage {
        address: u32,
        length: usize,
        count: usize,
        index: usize,
    },
}

impl Default for Medium {
    fn default() -> Self {
        Medium::File(0)
    }
}

#[derive(Default)]
pub struct Transfer {
    style: Style,
    direction: Direction,
    options: Options,
    medium: Medium,
    /// Latin-1 columns, or the bytes of words.
    record: Vec<u8>,
    position: usize,
    /// Of a random transfer: the record's index and its length in bytes.
    slot: Option<(usize, usize)>,
    control: formatted::Control,
    /// In list-directed input, whether the end of the record would be a null field.
    owes_field: bool,
    /// The text of the field in hand.
    field: Vec<u8>,
    pub editor: Editor,
    /// What FPARAM has set.
    pub line_length: Option<usize>,
}

impl Transfer {
    pub fn is_open(&self) -> bool {
        self.style != Style::Closed
    }

    pub fn forget(&mut self) {
        self.style = Style::Closed;
    }

    /// Formats are kept by address, which an overlay may reuse.
    pub fn forget_formats(&mut self) {
        self.control.forget_formats();
    }
}

impl Library<'_> {
    /// Starts a transfer, whose options are the argument at a position.
    fn open(&mut self, direction: Direction, medium: Medium, options: usize) -> Outcome {
        let bits = self.integer(options)?;
        if self.state.transfer.is_open() {
            self.error(messages::RECURSIVE_TRANSFER)?;
        }
        let (is_ascii, transfer) = (bits & 1 != 0, &mut self.state.transfer);
        let code = self.machine.layout().code(is_ascii);
        transfer.options = Options {
            code,
            is_ascii,
            has_end: bits & 2 != 0,
            has_error: bits & 4 != 0,
            has_fixed_format: bits & 8 != 0,
        };
        (transfer.style, transfer.direction, transfer.medium) = (Style::Failed, direction, medium);
        (transfer.position, transfer.slot) = (0, None);
        transfer.record.clear();
        Ok(())
    }

    pub(super) fn items(&mut self) -> Outcome {
        for index in 0..self.state.arguments.len() / 2 {
            self.item(self.datum(2 * index)?)?;
        }
        Ok(())
    }

    pub(super) fn array(&mut self) -> Outcome {
        let first = self.datum(0)?;
        (0..self.integer(2)?.max(0) as usize).try_for_each(|index| self.item(first.element(index, self.machine)))
    }

    // In line, since a datum that is copied through memory just after it is made stalls the host.
    #[inline(always)]
    fn item(&mut self, datum: Datum) -> Outcome {
        match self.state.transfer.style {
            Style::Formatted if datum.of != Type::Complex => self.formatted_item(datum),
            Style::Formatted => datum.parts(self.machine).try_for_each(|part| self.formatted_item(part)),
            Style::ListDirected => self.list_directed_item(datum),
            Style::Unformatted => self.unformatted_item(datum),
            Style::Closed | Style::Failed | Style::Namelist => Err(Escape::Abandon),
        }
    }

    pub(super) fn close_transfer(&mut self) -> Outcome {
        let outcome = match (self.state.transfer.style, self.state.transfer.direction) {
            (Style::Formatted, _) => self.close_formatted(),
            (Style::ListDirected, Direction::Write) => self.write_line(),
            (Style::Unformatted, Direction::Write) => self.write_unformatted(),
            _ => Ok(()),
        };
        self.state.transfer.forget();
        outcome
    }

    /// An error after which the transfer goes on, if the program does.
    fn complain(&mut self, code: ErrorCode, mut report: Report) -> Outcome {
        if self.state.transfer.options.has_error {
            self.state.transfer.forget();
            return Err(Escape::Alternate(ERROR_RETURN));
        }
        match self.state.transfer.medium {
            Medium::File(file) => {
                if let Some(flag) = self.state.units.existing(file).and_then(|unit| unit.error_flag) {
                    return Ok(self.machine.set_integer(flag, code.number().into())?);
                }
                let random = self.state.transfer.slot.map(|(index, _)| index + 1);
                (report.file, report.place) = (file, self.state.units.place(file, random));
            }
            Medium::Storage { index, .. } => report.place = Some(format!("RECORD {index} IN STORAGE")),
        }
        self.report(code, &report)
    }

    /// An error in the record in hand, at a position.
    fn bad_data(&mut self, code: ErrorCode, position: usize) -> Outcome {
        let evidence = Some((self.state.transfer.record.clone(), position));
        self.complain(code, Report { evidence, ..Report::default() })
    }

    /// An error that ends the transfer.
    fn fail(&mut self, code: ErrorCode) -> Escape {
        self.fail_with(code, Report::default())
    }

    fn fail_with(&mut self, code: ErrorCode, report: Report) -> Escape {
        if self.state.transfer.is_open() {
            self.state.transfer.style = Style::Failed;
        }
        self.complain(code, report).err().unwrap_or(Escape::Abandon)
    }

    /// `otherwise` is the error, if the program has not asked to be told.
    fn end_of_file(&mut self, file: i64, otherwise: ErrorCode) -> Escape {
        if self.state.transfer.options.has_end {
            self.state.transfer.forget();
            return Escape::Alternate(END_RETURN);
        }
        let Some(flag) = self.state.units.existing(file).and_then(|unit| unit.end_flag) else {
            return self.fail(otherwise);
        };
        self.state.transfer.style = Style::Failed;
        self.machine.set_integer(flag, 1).map_or_else(Escape::Halt, |()| Escape::Abandon)
    }
}

//! Transfers under the control of a format.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::editing::Real;
use super::fields::{IN_DATA, Scaling};
use super::format::{Conversion, Field, Format, Step};
use super::{Direction, Medium, Style};
use crate::fortran::data::{Datum, Type};
use crate::fortran::messages::{self, ErrorCode};
use crate::fortran::monitor::Report;
use crate::fortran::{Escape, Library, Outcome};
use crate::words::Layout;

/// Prints as blanks on the Honeywell.
const NOISE_WORD: u64 = 0o377_777_777_777;
/// How many steps may pass between two data, which bounds nested repeats of nothing.
const MOST_IDLE_STEPS: usize = 10_000_000;

#[derive(Default)]
pub struct Control {
    format: Rc<Format>,
    address: u32,
    step: usize,
    /// How often the field at `step` has been used.
    uses: usize,
    /// The passes that remain for each group in hand.
    passes: Vec<usize>,
    scale: i32,
    /// Whether a datum has come since the format last started again.
    has_progressed: bool,
    has_complained: bool,
    known_formats: FxHashMap<u32, Rc<Format>>,
}

impl Control {
    pub fn forget_formats(&mut self) {
        self.known_formats.clear();
    }
}

impl Library<'_> {
    pub(in crate::fortran) fn open_formatted(&mut self, direction: Direction) -> Outcome {
        self.open(direction, Medium::File(self.integer(0)?), 2)?;
        self.start_format()
    }

    pub(in crate::fortran) fn open_internal(&mut self, direction: Direction) -> Outcome {
        let [length, count] = [self.integer(3)?, self.integer(4)?].map(|number| number.max(0) as usize);
        self.open(direction, Medium::Storage { address: self.argument(0)?, length, count, index: 0 }, 2)?;
        self.start_format()
    }

    fn start_format(&mut self) -> Outcome {
        let format = self.optional(1).map(|address| (address, self.format_at(address)));
        self.begin_line()?;
        let Some((address, format)) = format.filter(|(_, format)| !format.is_list_directed) else {
            self.start_list_directed();
            return Ok(());
        };
        let control = &mut self.state.transfer.control;
        (control.format, control.address, control.step, control.uses, control.scale) = (format, address, 0, 0, 0);
        (control.has_progressed, control.has_complained) = (false, false);
        control.passes.clear();
        self.state.transfer.style = Style::Formatted;
        Ok(())
    }

    fn format_at(&mut self, address: u32) -> Rc<Format> {
        let (options, machine) = (self.state.transfer.options, &*self.machine);
        let parse = || {
            let characters = (0..).map_while(|index| machine.character(address, options.code, index).ok());
            Rc::new(Format::parse(characters.map(|character| options.code.column(character))))
        };
        if options.has_fixed_format {
            self.state.transfer.control.known_formats.entry(address).or_insert_with(parse).clone()
        } else {
            parse()
        }
    }

    pub(super) fn formatted_item(&mut self, datum: Datum) -> Outcome {
        while !self.reach_field()? {
            self.revert()?;
        }
        let control = &mut self.state.transfer.control;
        let Step::Field { mut field, .. } = control.format.steps[control.step] else { return Ok(()) };
        (control.uses, control.has_progressed) = (control.uses + 1, true);
        let scale = control.scale;
        match (field.conversion, datum.of) {
            (Conversion::Real(Real::General), Type::Integer) => field.conversion = Conversion::Integer,
            (Conversion::Real(Real::General), Type::Logical) => field.conversion = Conversion::Logical,
            _ if field.width == 0 => field.width = datum.length,
            _ => {}
        }
        if self.state.transfer.direction == Direction::Write {
            self.edit(datum, field, scale)?;
            return self.put_field();
        }
        let scaling = Scaling { decimals: field.decimals, scale };
        if self.store_plain_number(datum, field.conversion, field.width, scaling)? {
            return Ok(());
        }
        let start = self.take_field(field.width, !matches!(field.conversion, Conversion::Left | Conversion::Right))?;
        self.store_field(datum, field.conversion, scaling, start, IN_DATA)
    }

    pub(super) fn close_formatted(&mut self) -> Outcome {
        let is_at_end = !self.reach_field()?;
        if self.state.transfer.direction == Direction::Read { Ok(()) } else { self.write_last_line(is_at_end) }
    }

    /// On the printer, n slashes at the end of a format leave n-1 blank lines.
    fn write_last_line(&mut self, is_at_end: bool) -> Outcome {
        let ends_in_slash = matches!(self.state.transfer.control.format.steps[..], [.., Step::Slash, Step::End]);
        let medium = self.state.transfer.medium;
        match medium {
            Medium::File(file) if is_at_end && ends_in_slash && self.unit(file)?.slews => Ok(()),
            _ => self.write_line(),
        }
    }

    fn revert(&mut self) -> Outcome {
        if self.state.transfer.direction == Direction::Write {
            self.write_last_line(true)?;
        }
        let control = &mut self.state.transfer.control;
        if !std::mem::take(&mut control.has_progressed) {
            let end = control.format.text.len().saturating_sub(1);
            self.bad_format(messages::ILLEGAL_FORMAT, end)?;
            self.state.transfer.style = Style::Failed;
            return Err(Escape::Abandon);
        }
        control.step = control.format.reversion;
        control.passes.clear();
        self.begin_line()
    }

    /// Carries out the steps up to the next field, and tells whether there is one before the end of the format.
    #[inline(always)]
    fn reach_field(&mut self) -> Outcome<bool> {
        for _ in 0..MOST_IDLE_STEPS {
            let transfer = &mut self.state.transfer;
            let control = &mut transfer.control;
            let step = control.format.steps[control.step];
            match step {
                Step::Field { count, .. } if control.uses < count => return Ok(true),
                Step::End => return Ok(false),
                Step::Illegal(code, position) => return self.bad_format(code, position).map(|()| false),
                _ => (control.step, control.uses) = (control.step + 1, 0),
            }
            match step {
                Step::Scale(scale) => control.scale = scale,
                Step::Tab(position) => transfer.position = position,
                Step::Open { count } => control.passes.push(count),
                Step::Close { body } => {
                    if let Some(passes @ 2..) = control.passes.pop() {
                        control.passes.push(passes - 1);
                        control.step = body;
                    }
                }
                Step::Slash => self.next_line()?,
                Step::Skip(columns) if transfer.direction == Direction::Read => transfer.position += columns,
                Step::Text { start, length } if transfer.direction == Direction::Read => {
                    self.read_into_format(start, length)?
                }
                Step::Skip(columns) => {
                    transfer.field.clear();
                    transfer.field.resize(columns, b' ');
                    self.put_field()?;
                }
                Step::Text { start, length } => {
                    transfer.field.clear();
                    transfer.field.extend_from_slice(&control.format.text[start..start + length]);
                    self.put_field()?;
                }
                Step::Field { .. } | Step::End | Step::Illegal(..) => {}
            }
        }
        Err(self.misuse("a format repeats over ten million steps without a datum"))
    }

    /// Input replaces the characters of an H field.
    fn read_into_format(&mut self, start: usize, length: usize) -> Outcome {
        self.take_field(length, false)?;
        let transfer = &mut self.state.transfer;
        let (address, code) = (transfer.control.address, transfer.options.code);
        let quote = transfer.control.format.text.get(start + length).copied().filter(|end| b"'\"".contains(end));
        transfer.control.known_formats.remove(&address);
        for (index, &column) in (start..).zip(&transfer.field) {
            let column = if Some(column) == quote { b' ' } else { column };
            self.machine.set_character(address, code, index, code.encode(column).unwrap_or(0))?;
        }
        Ok(())
    }

    fn bad_format(&mut self, code: ErrorCode, position: usize) -> Outcome {
        let control = &mut self.state.transfer.control;
        if std::mem::replace(&mut control.has_complained, true) {
            return Ok(());
        }
        let (address, text) = (control.address, control.format.text.clone());
        let first_word = text.iter().take(self.state.transfer.options.code.per_word());
        let detail = first_word.copied().map(char::from).collect();
        self.complain(code, Report { address, detail, evidence: Some((text, position)), ..Report::default() })
    }

    /// Makes the next columns the field in hand, and gives their position. A short record goes on in blanks.
    fn take_field(&mut self, width: usize, ends_at_comma: bool) -> Outcome<usize> {
        self.require_record()?;
        let super::Transfer { record, position, field, .. } = &mut self.state.transfer;
        let (start, rest) = (*position, record.get(*position..).unwrap_or_default());
        let columns = &rest[..width.min(rest.len())];
        let comma = if ends_at_comma { columns.iter().position(|&column| column == b',') } else { None };
        field.clear();
        field.extend_from_slice(columns);
        field.resize(comma.unwrap_or(width), b' ');
        *position += comma.map_or(width, |comma| comma + 1);
        Ok(start)
    }

    /// Makes a datum's text the field in hand.
    pub(super) fn edit(&mut self, datum: Datum, Field { conversion, width, decimals }: Field, scale: i32) -> Outcome {
        let (layout, word) = (self.machine.layout(), self.machine.word(datum.address)?);
        let super::Transfer { editor, field, .. } = &mut self.state.transfer;
        field.clear();
        match conversion {
            Conversion::Integer | Conversion::Real(_)
                if layout == Layout::Honeywell && word == NOISE_WORD && datum.of != Type::Double => {}
            Conversion::Integer => editor.integer(layout.signed(word), width, field),
            Conversion::Octal => editor.octal(word, layout.bits(), width, field),
            Conversion::Real(form) => {
                editor.real(
                    self.machine.number(datum.address, datum.precision())?,
                    form,
                    (width, decimals),
                    scale,
                    field,
                );
            }
            Conversion::Logical => {
                field.resize(width - 1, b' ');
                field.push(if word == 0 { b'F' } else { b'T' });
            }
            Conversion::Left => self.machine.read_text(datum.address, datum.code, datum.length.min(width), field)?,
            Conversion::Right => {
                field.resize(width.saturating_sub(datum.length), b' ');
                self.machine.read_text(datum.address, datum.code, datum.length, field)?;
                field.drain(..field.len() - width);
            }
        }
        field.resize(width, b' ');
        Ok(())
    }
}

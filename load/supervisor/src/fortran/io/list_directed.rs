//! Transfers whose list decides the conversions (tables 5-1 and 5-2).

use super::editing::Real;
use super::fields::{IN_DATA, Scaling};
use super::format::{Conversion, Field};
use super::{Direction, Medium, Style, Transfer};
use crate::fortran::data::{Datum, Type};
use crate::fortran::{Library, Outcome};

const BCD_LINE: usize = 132;
const ASCII_LINE: usize = 72;

/// The field for a datum, or for each half of a complex one.
pub fn implied_field(datum: Datum) -> Field {
    let (conversion, width, decimals) = match datum.of {
        Type::Integer => (Conversion::Integer, 16, 0),
        Type::Real | Type::Complex => (Conversion::Real(Real::Exponent), 16, 8),
        Type::Double => (Conversion::Real(Real::DoubleExponent), 26, 18),
        Type::Logical => (Conversion::Logical, 2, 0),
        Type::Character => (Conversion::Left, datum.length, 0),
    };
    Field { conversion, width, decimals }
}

impl Transfer {
    /// The next column that is not blank.
    pub(super) fn peek(&mut self) -> Option<u8> {
        while self.record.get(self.position) == Some(&b' ') {
            self.position += 1;
        }
        self.record.get(self.position).copied()
    }

    pub(super) fn accept(&mut self, wanted: u8) -> bool {
        let is_there = self.peek() == Some(wanted);
        self.position += usize::from(is_there);
        is_there
    }

    /// Takes text in quotes as the field in hand, and says whether it was closed.
    pub(super) fn take_quoted(&mut self, quote: u8) -> bool {
        self.position += 1;
        while let Some(&column) = self.record.get(self.position) {
            self.position += 1;
            if column == quote {
                if self.record.get(self.position) != Some(&quote) {
                    return true;
                }
                self.position += 1;
            }
            self.field.push(column);
        }
        false
    }

    /// Takes the field up to a blank or one of `ends`. In a number, blanks may follow the letter of an exponent.
    pub(super) fn take_word(&mut self, ends: &[u8], is_number: bool) {
        while let Some(&column) = self.record.get(self.position).filter(|column| !ends.contains(column)) {
            if column == b' ' {
                if !is_number
                    || !matches!(self.field[..], [.., b'0'..=b'9' | b'.', b'E' | b'D' | b'G' | b'e' | b'd' | b'g'])
                {
                    break;
                }
            } else {
                self.field.push(column);
            }
            self.position += 1;
        }
    }
}

impl Library<'_> {
    pub(super) fn start_list_directed(&mut self) {
        let transfer = &mut self.state.transfer;
        (transfer.style, transfer.owes_field) = (Style::ListDirected, true);
        self.leave_control_column();
    }

    pub(super) fn leave_control_column(&mut self) {
        let transfer = &mut self.state.transfer;
        if let (Medium::File(_), Direction::Write) = (transfer.medium, transfer.direction) {
            transfer.record.push(b' ');
            transfer.position = 1;
        }
    }

    pub(super) fn list_directed_item(&mut self, datum: Datum) -> Outcome {
        let field = implied_field(datum);
        if self.state.transfer.direction == Direction::Write {
            self.make_room(field.width * datum.parts(self.machine).count())?;
            return datum
                .parts(self.machine)
                .try_for_each(|part| self.edit(part, field, 0).and_then(|()| self.put_field()));
        }
        datum.parts(self.machine).try_for_each(|part| {
            let start = self.take_free_field(datum.of)?;
            let text = &mut self.state.transfer.field;
            match datum.of {
                Type::Character => text.truncate(datum.length),
                Type::Complex => text.retain(|column| !b"()".contains(column)),
                _ => {}
            }
            self.store_field(part, field.conversion, Scaling::default(), start, IN_DATA)
        })
    }

    /// Starts a new line unless so many more columns fit on this one.
    pub(super) fn make_room(&mut self, width: usize) -> Outcome {
        let transfer = &self.state.transfer;
        let standard = if transfer.options.is_ascii { ASCII_LINE } else { BCD_LINE };
        let (used, length) = match transfer.medium {
            Medium::File(_) => (transfer.position - 1, transfer.line_length.unwrap_or(standard)),
            Medium::Storage { length, .. } => (transfer.position, length),
        };
        if used > 0 && used + width > length {
            self.next_line()?;
            self.leave_control_column();
        }
        Ok(())
    }

    /// Gives the position of the next field, which is empty if it is null.
    fn take_free_field(&mut self, of: Type) -> Outcome<usize> {
        self.state.transfer.field.clear();
        while self.state.transfer.peek().is_none() && !self.state.transfer.owes_field {
            self.begin_line()?;
            self.require_record()?;
            self.state.transfer.owes_field = true;
        }
        let transfer = &mut self.state.transfer;
        let (first, start) = (transfer.peek(), transfer.position);
        if let Some(quote @ (b'\'' | b'"')) = first {
            transfer.take_quoted(quote);
            transfer.owes_field = false;
        } else {
            transfer.take_word(b",", of != Type::Character);
            transfer.owes_field = transfer.accept(b',');
        }
        Ok(start)
    }
}

//! The one printer model, which writes every text file of every language.
//!
//! A printer moves the paper before it prints, so a line's end is held back until the next line
//! shows whether it overprints. The result is what POSIX `asa` gives: CR to overprint, FF for a page.

use std::io::{BufWriter, Write};

use crate::Carriage;
use crate::files::FileError;
use crate::quota::Allowance;

/// How the paper moves before a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Advance {
    /// The text follows that of the line before.
    Continue,
    Overprint,
    /// 1 is single spacing.
    Lines(u8),
    Page,
}

/// A language's carriage-control characters.
pub type Controls = fn(u8) -> Option<Advance>;

/// The five ASA characters.
pub fn asa(character: u8) -> Option<Advance> {
    match character {
        b'+' => Some(Advance::Overprint),
        b' ' => Some(Advance::Lines(1)),
        b'0' => Some(Advance::Lines(2)),
        b'-' => Some(Advance::Lines(3)),
        b'1' => Some(Advance::Page),
        _ => None,
    }
}

pub struct Printer {
    name: String,
    sink: BufWriter<Box<dyn Write>>,
    carriage: Carriage,
    allowance: Allowance,
    has_printed: bool,
    owes_line_end: bool,
}

impl Printer {
    pub fn new(name: String, sink: Box<dyn Write>, carriage: Carriage, allowance: Allowance) -> Self {
        Printer { name, sink: BufWriter::new(sink), carriage, allowance, has_printed: false, owes_line_end: false }
    }

    /// Prints a record of Latin-1 columns whose first may be carriage control.
    pub fn print(&mut self, record: &[u8], controls: Controls) -> Result<(), FileError> {
        let obeyed = record.split_first().filter(|_| self.carriage == Carriage::Interpret);
        let obeyed = obeyed.and_then(|(&control, text)| Some((controls(graphic(control))?, text)));
        let (advance, text) = obeyed.unwrap_or((Advance::Lines(1), record));
        self.line(advance, text)
    }

    /// Prints a line, without its trailing blanks.
    pub fn line(&mut self, advance: Advance, text: &[u8]) -> Result<(), FileError> {
        let mut line = String::with_capacity(text.len() + 4);
        if self.owes_line_end && advance != Advance::Continue {
            line.push(if advance == Advance::Overprint { '\r' } else { '\n' });
        }
        match advance {
            Advance::Lines(count) => line.extend((1..count).map(|_| '\n')),
            Advance::Page if self.has_printed => line.push('\x0C'),
            Advance::Page | Advance::Overprint | Advance::Continue => {}
        }
        match std::str::from_utf8(text) {
            Ok(plain) if text.iter().all(|column| (b' '..=b'~').contains(column)) => line.push_str(plain),
            _ => line.extend(text.iter().map(|&column| char::from(graphic(column)))),
        }
        let line = line.trim_end_matches(' ').as_bytes();
        // A line pays for its own end, which is held back.
        self.allowance.spend(line.len() + usize::from(!self.owes_line_end))?;
        self.sink.write_all(line).map_err(|error| FileError::of_writing(&self.name, &error))?;
        (self.has_printed, self.owes_line_end) = (true, true);
        Ok(())
    }

    /// Writes to a binary file.
    pub fn bytes(&mut self, bytes: &[u8]) -> Result<(), FileError> {
        self.allowance.spend(bytes.len())?;
        self.sink.write_all(bytes).map_err(|error| FileError::of_writing(&self.name, &error))
    }

    /// Ends the last line and hands everything to the host.
    pub fn settle(&mut self) -> Result<(), FileError> {
        let line_end: &[u8] = if std::mem::take(&mut self.owes_line_end) { b"\n" } else { b"" };
        self.sink
            .write_all(line_end)
            .and_then(|()| self.sink.flush())
            .map_err(|error| FileError::of_writing(&self.name, &error))
    }
}

/// Whether a column can stand in a line of text.
pub fn is_graphic(column: u8) -> bool {
    column == b'\t' || !char::from(column).is_control()
}

/// A printer leaves a blank for a code that is not on its chain.
fn graphic(column: u8) -> u8 {
    if is_graphic(column) { column } else { b' ' }
}

//! Turns the text of a format into a list of steps.

use super::editing::Real;
use crate::fortran::messages::{self, ErrorCode};

/// The largest width, count or position.
const LARGEST_NUMBER: usize = 32767;
const LARGEST_SCALE: usize = 8;
const LONGEST_TEXT: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conversion {
    Integer,
    Octal,
    Logical,
    /// A, whose characters stand at the left of a datum.
    Left,
    /// R.
    Right,
    Real(Real),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub conversion: Conversion,
    /// 0 for an A or R that takes its datum's length.
    pub width: usize,
    pub decimals: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Field {
        field: Field,
        count: usize,
    },
    /// Characters of the format's own text.
    Text {
        start: usize,
        length: usize,
    },
    Skip(usize),
    Tab(usize),
    Scale(i32),
    Slash,
    Open {
        count: usize,
    },
    /// `body` is the first step of its group.
    Close {
        body: usize,
    },
    End,
    /// An error at a position of the text, which is reported when it is reached.
    Illegal(ErrorCode, usize),
}

#[derive(Debug, Default)]
pub struct Format {
    /// As far as it was read.
    pub text: Vec<u8>,
    /// The last is `End` or `Illegal`.
    pub steps: Vec<Step>,
    /// Where it starts again if the list is longer.
    pub reversion: usize,
    pub is_list_directed: bool,
}

impl Format {
    /// Takes no more columns than the format has.
    pub fn parse(columns: impl Iterator<Item = u8>) -> Self {
        let mut parser =
            Parser { columns: columns.take(LONGEST_TEXT), format: Format::default(), position: 0, groups: Vec::new() };
        let last = match parser.specification() {
            Ok(()) => Step::End,
            Err(code) => Step::Illegal(code, parser.position.saturating_sub(1)),
        };
        let mut format = parser.format;
        // A format of n slashes alone stands for n records ("Multiple Record Formats").
        if last == Step::End && format.steps.iter().all(|&step| step == Step::Slash) {
            format.is_list_directed |= format.steps.pop().is_none();
            format.steps.push(Step::Skip(0));
        }
        format.steps.push(last);
        format
    }
}

struct Parser<I> {
    columns: I,
    format: Format,
    position: usize,
    /// The `Open` steps of the groups in hand.
    groups: Vec<usize>,
}

type Parsed<T = ()> = Result<T, ErrorCode>;

impl<I: Iterator<Item = u8>> Parser<I> {
    fn specification(&mut self) -> Parsed {
        if !self.accept(b'(') {
            self.position += 1;
            return Err(messages::NO_PARENTHESIS);
        }
        if self.accept(b'V') {
            return if self.accept(b')') { Ok(()) } else { Err(messages::ILLEGAL_CONVERSION) };
        }
        loop {
            if !self.accept(b')') {
                self.descriptor()?;
                continue;
            }
            let Some(open) = self.groups.pop() else { return Ok(()) };
            self.format.steps.push(Step::Close { body: open + 1 });
            if self.groups.is_empty() {
                self.format.reversion = open;
            }
        }
    }

    fn descriptor(&mut self) -> Parsed {
        let is_negative = self.accept(b'-');
        let is_signed = is_negative || self.accept(b'+');
        let number = self.number()?;
        let count = number.unwrap_or(1);
        let step = match (self.letter()?, number) {
            (b'P', Some(scale @ ..=LARGEST_SCALE)) => {
                Step::Scale(if is_negative { -(scale as i32) } else { scale as i32 })
            }
            _ if is_signed => return Err(messages::ILLEGAL_FORMAT),
            (b'X', _) => Step::Skip(count.max(1)),
            (_, Some(0)) => return Err(messages::ILLEGAL_FORMAT),
            (b',', None) => return Ok(()),
            (b'/', None) => Step::Slash,
            (b'T', None) => Step::Tab(self.positive()? - 1),
            (b'H', Some(length)) => {
                let start = self.position;
                (0..length).try_for_each(|_| self.column().map(drop))?;
                Step::Text { start, length }
            }
            (quote @ (b'\'' | b'"'), None) => return self.quoted(quote),
            (b'(', _) => {
                self.groups.push(self.format.steps.len());
                Step::Open { count }
            }
            (b'V', _) => return Err(messages::ILLEGAL_CONVERSION),
            (letter, _) => Step::Field { field: self.field(letter)?, count },
        };
        self.format.steps.push(step);
        Ok(())
    }

    fn field(&mut self, letter: u8) -> Parsed<Field> {
        let conversion = match letter {
            b'I' => Conversion::Integer,
            b'O' => Conversion::Octal,
            b'L' => Conversion::Logical,
            b'A' => Conversion::Left,
            b'R' => Conversion::Right,
            b'F' => Conversion::Real(Real::Fixed),
            b'E' => Conversion::Real(Real::Exponent),
            b'D' => Conversion::Real(Real::DoubleExponent),
            b'G' => Conversion::Real(Real::General),
            _ => return Err(messages::ILLEGAL_FORMAT),
        };
        let width = match conversion {
            Conversion::Left | Conversion::Right => self.number()?.unwrap_or(0),
            _ => self.positive()?,
        };
        let has_point = matches!(conversion, Conversion::Real(_)) && self.accept(b'.');
        Ok(Field { conversion, width, decimals: if has_point { self.number()?.unwrap_or(0) } else { 0 } })
    }

    /// A doubled quote ends one piece of text and begins the next.
    fn quoted(&mut self, quote: u8) -> Parsed {
        let mut start = self.position;
        loop {
            while self.column()? != quote {}
            self.format.steps.push(Step::Text { start, length: self.position - 1 - start });
            if self.peek() != Some(quote) {
                return Ok(());
            }
            start = self.position;
            self.position += 1;
        }
    }

    fn positive(&mut self) -> Parsed<usize> {
        self.number()?.filter(|&number| number > 0).ok_or(messages::ILLEGAL_FORMAT)
    }

    fn number(&mut self) -> Parsed<Option<usize>> {
        let mut number = None;
        while let Some(digit @ b'0'..=b'9') = self.peek_past_blanks() {
            self.position += 1;
            let value = number.unwrap_or(0) * 10 + usize::from(digit - b'0');
            number = Some(Some(value).filter(|&value| value <= LARGEST_NUMBER).ok_or(messages::ILLEGAL_FORMAT)?);
        }
        Ok(number)
    }

    fn accept(&mut self, wanted: u8) -> bool {
        let is_there = self.peek_past_blanks() == Some(wanted);
        self.position += usize::from(is_there);
        is_there
    }

    fn letter(&mut self) -> Parsed<u8> {
        self.peek_past_blanks();
        Ok(self.column()?.to_ascii_uppercase())
    }

    fn peek_past_blanks(&mut self) -> Option<u8> {
        while matches!(self.peek(), Some(b' ' | b'\t')) {
            self.position += 1;
        }
        self.peek().map(|column| column.to_ascii_uppercase())
    }

    fn column(&mut self) -> Parsed<u8> {
        let column = self.peek().ok_or(messages::ILLEGAL_FORMAT)?;
        self.position += 1;
        Ok(column)
    }

    fn peek(&mut self) -> Option<u8> {
        if self.position == self.format.text.len() {
            self.format.text.extend(self.columns.next());
        }
        self.format.text.get(self.position).copied()
    }
}

//! NAMELIST input.

use super::{DATA_COLUMNS, Group};
use crate::fortran::data::{Datum, Type, Variable};
use crate::fortran::io::Transfer;
use crate::fortran::io::fields::{Complaints, Scaling, read_number};
use crate::fortran::io::format::Conversion;
use crate::fortran::io::list_directed::implied_field;
use crate::fortran::io::units::Device;
use crate::fortran::messages::{self, ErrorCode};
use crate::fortran::{Library, Outcome};

const IN_NAMELIST: Complaints = [messages::NAMELIST_CHARACTER, messages::NAMELIST_LOGICAL];
const CARD_COLUMNS: usize = 80;

/// What stands before an equals sign.
struct Designator {
    counter: Option<String>,
    name: String,
    subscripts: Vec<Option<i64>>,
}

/// Where constants go.
struct Target<'g> {
    variable: &'g Variable,
    next: usize,
    counter: Option<u32>,
    stored: i64,
}

/// The text of a constant's parts, each with its position.
enum Constant {
    Empty,
    Text(Vec<u8>),
    Words(Vec<(Vec<u8>, usize)>),
}

impl Transfer {
    fn name(&mut self) -> Option<String> {
        self.peek().filter(u8::is_ascii_alphabetic)?;
        let name = self.record[self.position..].iter().take_while(|column| column.is_ascii_alphanumeric());
        let name: String = name.map(|&column| char::from(column.to_ascii_uppercase())).collect();
        self.position += name.len();
        Some(name)
    }

    fn word(&mut self, ends: &[u8], is_number: bool) -> (Vec<u8>, usize) {
        self.field.clear();
        self.peek();
        let start = self.position;
        self.take_word(ends, is_number);
        (self.field.clone(), start)
    }

    /// Leaves the position as it is if `read` finds nothing.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start = self.position;
        let found = read(self);
        if found.is_none() {
            self.position = start;
        }
        found
    }

    /// `[counter /] name [(subscripts)] =`
    fn designator(&mut self) -> Option<Designator> {
        let first = self.name()?;
        let (counter, name) = if self.accept(b'/') { (Some(first), self.name()?) } else { (None, first) };
        let mut subscripts = Vec::new();
        if self.accept(b'(') {
            while subscripts.is_empty() || self.accept(b',') {
                subscripts.push(String::from_utf8_lossy(&self.word(b",)=", false).0).parse().ok());
            }
            self.accept(b')').then_some(())?;
        }
        self.accept(b'=').then_some(Designator { counter, name, subscripts })
    }

    /// An unsigned integer directly before a mark, such as `5*` or `3H`.
    fn count_before(&mut self, mark: u8) -> Option<usize> {
        self.attempt(|transfer| {
            transfer.peek()?;
            let rest = &transfer.record[transfer.position..];
            let length = rest.iter().take_while(|column| column.is_ascii_digit()).count();
            rest.get(length).filter(|column| column.eq_ignore_ascii_case(&mark))?;
            transfer.position += length + 1;
            String::from_utf8_lossy(&rest[..length]).parse().ok()
        })
    }

    fn constant(&mut self, is_text: bool) -> Result<Constant, ErrorCode> {
        self.field.clear();
        if let Some(length) = self.count_before(b'H') {
            let text = self.record[self.position..].iter().copied().take(length).collect::<Vec<_>>();
            self.position += text.len();
            return match length {
                0 => Err(messages::EMPTY_HOLLERITH),
                _ if self.position - text.len() + length.min(CARD_COLUMNS) > CARD_COLUMNS.max(self.record.len()) => {
                    Err(messages::NAMELIST_HOLLERITH)
                }
                _ => Ok(Constant::Text(text)),
            };
        }
        match self.peek() {
            None | Some(b',' | b'$') => Ok(Constant::Empty),
            Some(quote @ (b'\'' | b'"')) => match self.take_quoted(quote) {
                false => Err(messages::NAMELIST_HOLLERITH),
                true if self.field.is_empty() => Err(messages::EMPTY_HOLLERITH),
                true => Ok(Constant::Text(self.field.clone())),
            },
            _ if is_text => Ok(Constant::Text(self.word(b",$", false).0)),
            Some(b'(') => {
                self.position += 1;
                let real = self.word(b",)$", true);
                let imaginary = self.accept(b',').then(|| self.word(b",)$", true));
                let imaginary = imaginary.filter(|_| self.accept(b')')).ok_or(messages::NAMELIST_CHARACTER)?;
                Ok(Constant::Words(vec![real, imaginary]))
            }
            _ => Ok(Constant::Words(vec![self.word(b",$", true)])),
        }
    }
}

impl Library<'_> {
    fn next_card(&mut self, file: i64) -> Outcome {
        self.begin_line()?;
        let is_card = self.unit(file)?.device == Device::Reader && !self.mode().is_time_sharing;
        if is_card && self.state.transfer.record.len() == CARD_COLUMNS {
            self.state.transfer.record.truncate(DATA_COLUMNS);
        }
        Ok(())
    }

    fn find_heading(&mut self, file: i64, group: &Group) -> Outcome {
        loop {
            self.next_card(file)?;
            let transfer = &mut self.state.transfer;
            while let Some(offset) = transfer.record[transfer.position..].iter().position(|&column| column == b'$') {
                transfer.position += offset + 1;
                if transfer.name().as_ref() != Some(&group.name) {
                    continue;
                }
                if matches!(transfer.record.get(transfer.position), None | Some(b' ' | b',' | b'$')) {
                    transfer.accept(b',');
                    return Ok(());
                }
                let position = transfer.position;
                self.bad_data(messages::NAMELIST_HEADING, position)?;
                return Err(crate::fortran::Escape::Abandon);
            }
        }
    }

    pub(super) fn read_group(&mut self, file: i64, group: &Group) -> Outcome {
        self.find_heading(file, group)?;
        // After an error there is no target, and constants are passed over up to the next name.
        let (mut target, mut is_skipping, mut is_separated) = (None, false, true);
        loop {
            let transfer = &mut self.state.transfer;
            let (column, start) = (transfer.peek(), transfer.position);
            if column.is_none() {
                self.next_card(file)?;
            } else if column == Some(b'$') {
                return Ok(());
            } else if !is_separated && transfer.accept(b',') {
                is_separated = true;
            } else if let Some(designator) = transfer.attempt(Transfer::designator) {
                target = self.or_complain(Target::new(group, &designator), start)?;
                (is_skipping, is_separated) = (target.is_none(), true);
            } else {
                let stored = match &mut target {
                    Some(target) => self.read_constant(target)?,
                    None => {
                        transfer.count_before(b'*');
                        transfer.constant(false).ok();
                        if is_skipping { Ok(()) } else { Err(messages::NAMELIST_NAME) }
                    }
                };
                if self.or_complain(stored, start)?.is_none() {
                    (target, is_skipping) = (None, true);
                }
                is_separated = false;
            }
        }
    }

    fn or_complain<T>(&mut self, result: Result<T, ErrorCode>, position: usize) -> Outcome<Option<T>> {
        result.map(Some).or_else(|code| self.bad_data(code, position).map(|()| None))
    }

    /// `[count *] constant`
    fn read_constant(&mut self, target: &mut Target<'_>) -> Outcome<Result<(), ErrorCode>> {
        let (transfer, first) = (&mut self.state.transfer, target.variable.first);
        let repeats = transfer.count_before(b'*').unwrap_or(1);
        let constant = match transfer.constant(first.of == Type::Character) {
            Ok(constant) => constant,
            Err(code) => return Ok(Err(code)),
        };
        let end = transfer.position;
        if transfer.record[..end].ends_with(b")")
            && !matches!(transfer.record.get(end), None | Some(b' ' | b',' | b'$'))
        {
            self.bad_data(messages::NAMELIST_COMMA, end)?;
        }
        // Text runs on through the elements of an array of another type.
        let elements = match &constant {
            Constant::Text(text) if first.of != Type::Character => text.len().div_ceil(first.length).max(1),
            _ => 1,
        };
        for _ in 0..repeats {
            if Some(target.next + elements) > target.variable.count() {
                return Ok(Err(messages::NAMELIST_SUBSCRIPT));
            }
            let datum = first.element(target.next, self.machine);
            self.store_constant(Datum { length: datum.length * elements, ..datum }, &constant)?;
            (target.next, target.stored) = (target.next + elements, target.stored + 1);
            target.counter.map(|counter| self.machine.set_integer(counter, target.stored)).transpose()?;
        }
        Ok(Ok(()))
    }

    fn store_constant(&mut self, datum: Datum, constant: &Constant) -> Outcome {
        let words = match constant {
            Constant::Empty => {
                return Ok(self.machine.set_integer(datum.address, self.machine.layout().largest_integer())?);
            }
            Constant::Text(text) => return Ok(self.machine.set_text(datum.address, datum.code, datum.length, text)?),
            Constant::Words(words) => words,
        };
        if words.len() > datum.parts(self.machine).count() {
            self.bad_data(messages::NAMELIST_CHARACTER, words[0].1 - 1)?;
        }
        let (conversion, absent) = (implied_field(datum).conversion, (Vec::new(), 0));
        for (part, (text, start)) in datum.parts(self.machine).zip(words.iter().chain([&absent])) {
            let whole =
                read_number(text).filter(|_| conversion == Conversion::Integer).and_then(|number| number.to_integer());
            self.state.transfer.field = whole.map_or_else(|| text.clone(), |whole| whole.to_string().into_bytes());
            self.store_field(part, conversion, Scaling::default(), *start, IN_NAMELIST)?;
        }
        Ok(())
    }
}

impl<'g> Target<'g> {
    fn new(group: &'g Group, designator: &Designator) -> Result<Self, ErrorCode> {
        let find = |name: &String| {
            group.variables.iter().find(|variable| variable.name == *name).ok_or(messages::NAMELIST_NAME)
        };
        let (variable, counter) = (find(&designator.name)?, designator.counter.as_ref().map(find).transpose()?);
        let subscripts: Option<Vec<_>> = designator.subscripts.iter().copied().collect();
        let subscripts = subscripts.filter(|list| list.len() <= 1 || list.len() == variable.dimensions.len());
        let next = subscripts.and_then(|list| variable.index(&list)).ok_or(messages::NAMELIST_SUBSCRIPT)?;
        Ok(Target { variable, next, counter: counter.map(|counter| counter.first.address), stored: 0 })
    }
}

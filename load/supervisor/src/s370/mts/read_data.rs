//! READ DATA: values that name their variables (GOM manual, section 2.9).

use super::variables::Variable;
use super::{Code, Supervisor, end_of_file};
use crate::ioh::{Fault, Item, LONGEST_RECORD, Mode, Value, parse_hexadecimal, parse_number};
use crate::run::Halt;

/// Words of a dimension vector.
const DIMENSIONS: u32 = 1;
const BASE: u32 = 3;
const SPANS: u32 = 4;

/// Where the next value goes.
struct Cursor {
    name: String,
    variable: Variable,
    element: i64,
}

#[derive(Default)]
struct Scan {
    table: u32,
    cursor: Option<Cursor>,
    /// The text since the last separator, without blanks and in capitals.
    field: String,
    depth: u32,
    /// The delimiter and the text of a string that is not yet closed.
    string: Option<(u8, Vec<u8>)>,
}

impl Supervisor<'_> {
    pub(super) fn read_data(&mut self) -> Code {
        let (unit, options) = (self.unit_argument(0)?, self.argument(3)?);
        let echo = if self.argument(1)? == 0 { None } else { Some(self.unit_argument(1)?) };
        let mut scan = Scan { table: self.argument(2)?, ..Scan::default() };
        while let Some(record) = self.mts.units.read(&mut self.files, unit)? {
            echo.map_or(Ok(()), |echo| self.write_record(echo, &[b" ", &record[..]].concat()))?;
            if self.scan_record(&mut scan, &record).map_err(|fault| self.in_record(fault, unit, &record))? {
                return Ok(0);
            }
        }
        if scan.string.is_some() {
            return Err(Halt::because(format!("unit {} ends inside a string", self.mts.units.name(unit))));
        }
        end_of_file(options)
    }

    /// Whether the record holds the closing `*`.
    fn scan_record(&mut self, scan: &mut Scan, record: &[u8]) -> Result<bool, Fault> {
        let mut columns = record.iter().copied().peekable();
        while let Some(column) = columns.next() {
            match (&mut scan.string, column) {
                (Some((_, text)), _) if text.len() == LONGEST_RECORD => return bad("a string is not closed"),
                (Some((quote, text)), _) if column != *quote || columns.next_if_eq(quote).is_some() => {
                    text.push(column)
                }
                (Some(_), _) => self.store_string(scan)?,
                (None, b' ') => {}
                (None, b'"' | b'$') if scan.field.is_empty() => scan.string = Some((column, Vec::new())),
                (None, b'=') => scan.cursor = Some(self.cursor_for(&std::mem::take(&mut scan.field), scan.table)?),
                (None, b'*') => return self.store_constant(scan).map(|()| true),
                (None, b',') if scan.depth == 0 => self.store_constant(scan)?,
                (None, _) => {
                    scan.depth = (scan.depth + u32::from(column == b'(')).saturating_sub((column == b')').into());
                    scan.field.push(column.to_ascii_uppercase().into());
                }
            }
        }
        self.store_constant(scan).map(|()| false)
    }

    fn cursor_for(&self, text: &str, table: u32) -> Result<Cursor, Fault> {
        let (name, list) = text.split_once('(').unwrap_or((text, "0)"));
        let Some(variable) = self.variable_in(table, name) else {
            return bad(&format!("the program has no variable `{name}`"));
        };
        let subscripts: Option<Vec<i32>> =
            list.strip_suffix(')').and_then(|list| list.split(',').map(|it| it.parse().ok()).collect());
        let element = match subscripts.as_deref() {
            None => return bad(&format!("the subscripts of `{text}` are not integers")),
            Some(&[linear]) => linear,
            Some(subscripts) => self.linear_subscript(name, variable.dimension_vector, subscripts)?,
        };
        Ok(Cursor { name: name.to_owned(), variable, element: element.into() })
    }

    fn linear_subscript(&self, name: &str, vector: u32, subscripts: &[i32]) -> Result<i32, Fault> {
        let word = |index: u32| self.word(vector + 4 * index).map(u32::cast_signed);
        if vector == 0 || word(DIMENSIONS)? as u16 as usize != subscripts.len() {
            return bad(&format!("{name} does not have {} dimensions", subscripts.len()));
        }
        if word(0)? != 0 {
            return bad(&format!("{name} has a dimension function, and so takes only a linear subscript"));
        }
        let mut linear = subscripts[0].saturating_sub(1);
        for (index, subscript) in (SPANS..).zip(&subscripts[1..]) {
            linear = linear.saturating_mul(word(index)?).saturating_add(subscript.saturating_sub(1));
        }
        Ok(linear.saturating_add(word(BASE)?))
    }

    /// A string fills successive elements, and pads only the last one that it reaches.
    fn store_string(&mut self, scan: &mut Scan) -> Result<(), Fault> {
        let mut text = scan.string.take().map(|(_, text)| text).unwrap_or_default();
        let size = match scan.cursor.as_ref().map(|cursor| cursor.variable.mode.mode()) {
            Some(Mode::Varying(_)) => return scan.take(1)?.set_text(self.processor.storage_mut(), &text),
            mode => mode.map_or(1, Mode::size) as usize,
        };
        text.resize(text.len().next_multiple_of(size), b' ');
        scan.take(text.len() / size)?.set_text(self.processor.storage_mut(), &text)
    }

    fn store_constant(&mut self, scan: &mut Scan) -> Result<(), Fault> {
        let text = std::mem::take(&mut scan.field);
        if text.is_empty() {
            return Ok(());
        }
        let (item, storage) = (scan.take(1)?, self.processor.storage_mut());
        let is_boolean = scan.cursor.as_ref().is_some_and(|cursor| cursor.variable.mode.is_boolean());
        let unfit = || Fault::Data(format!("`{text}` is no value of its variable's mode"));
        if let Some(digits) = text.strip_suffix("@X") {
            return item.set_bytes(storage, &parse_hexadecimal(digits, item.mode.size() as usize).ok_or_else(unfit)?);
        }
        let value = match text.as_str() {
            "0B" | "1B" if is_boolean => Some(Value::Integer((text == "1B").into())),
            _ => parse_number(&text, 0).filter(|_| !is_boolean && item.mode != Mode::Character),
        };
        item.set_value(storage, value.ok_or_else(unfit)?)
    }
}

impl Scan {
    /// The first of the next `count` elements.
    fn take(&mut self, count: usize) -> Result<Item, Fault> {
        let Some(Cursor { name, variable, element }) = &mut self.cursor else {
            return bad("a value comes before any name");
        };
        let (start, first) = (std::mem::replace(element, *element + count as i64), variable.first());
        if start < 0 || *element > variable.elements.into() {
            return bad(&format!("{name} has no element {}", if start < 0 { start } else { *element - 1 }));
        }
        Ok(Item { address: first.address.wrapping_add((start as u32).wrapping_mul(first.mode.size())), ..first })
    }
}

fn bad<T>(reason: &str) -> Result<T, Fault> {
    Err(Fault::Data(reason.to_owned()))
}

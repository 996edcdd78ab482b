//! The conversion of one item to or from its field.

use ferrite_formats::number::hexadecimal;
use ferrite_formats::source::text_of;
use ferrite_s370::Storage;

use super::format::{Conversion, Field};
use super::numbers::{fixed, parse_hexadecimal, parse_number, scientific};
use super::{Fault, Item, Mode};

/// The least widths of bare I, F and E, and the decimals of the last two.
const FREE_INTEGER: usize = 6;
const FREE_FIXED: (usize, usize) = (10, 4);
const FREE_SCIENTIFIC: (usize, usize) = (14, 6);
const EXPONENT_WIDTH: usize = 4;

/// A data term whose format variables have been read.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    conversion: Conversion,
    is_right: bool,
    /// None for free form.
    pub width: Option<usize>,
    /// Decimals, or bytes.
    detail: Option<usize>,
}

impl Shape {
    pub fn new(field: Field, first: Option<usize>, second: Option<usize>) -> Shape {
        let after = match field.conversion {
            Conversion::Fixed if !field.has_whole_width => 1 + second.unwrap_or(0),
            Conversion::Scientific if !field.has_whole_width => 1 + second.unwrap_or(0) + EXPONENT_WIDTH,
            _ => 0,
        };
        let width = first.map(|first| first + after);
        Shape { conversion: field.conversion, is_right: field.is_right, width, detail: second }
    }

    /// Bare C reads as many columns as its item has.
    pub fn for_input(self, item: Item) -> Shape {
        let own = if let Mode::Varying(most) = item.mode { most } else { item.mode.size() } as usize;
        let is_text = self.conversion == Conversion::Characters;
        Shape { width: self.width.or(is_text.then(|| self.detail.unwrap_or(own))), ..self }
    }

    /// How far the term moves through a block: by whole elements, and at least by one.
    pub fn span(self, item: Item) -> u32 {
        let element = if let Mode::Text(_) = item.mode { 1 } else { item.mode.size() };
        let is_raw = matches!(self.conversion, Conversion::Characters | Conversion::Hexadecimal);
        match self.byte_count() {
            _ if matches!(item.mode, Mode::Varying(_)) || !is_raw => element,
            Some(count) => count.max(1).next_multiple_of(element),
            None => item.mode.size().max(1),
        }
    }

    fn byte_count(self) -> Option<u32> {
        self.detail.or(self.width.filter(|_| self.conversion == Conversion::Characters)).map(|count| count as u32)
    }

    fn decimals(self, in_free_form: usize) -> usize {
        self.detail.unwrap_or(if self.width.is_some() { 0 } else { in_free_form })
    }

    pub fn show(self, item: Item, storage: &Storage) -> Result<Vec<u8>, Fault> {
        let (mut text, least) = match self.conversion {
            Conversion::Characters => return Ok(self.justified(item.text(storage, self.byte_count())?)),
            Conversion::Hexadecimal => {
                let digits = hexadecimal(item.bytes(storage, self.byte_count())?);
                let spare = digits.len().saturating_sub(self.width.unwrap_or(usize::MAX));
                (digits[digits.bytes().take(spare).take_while(|&digit| digit == b'0').count()..].to_owned(), 0)
            }
            Conversion::Integer => {
                let value = item.value(storage)?;
                (value.integer().map_or_else(|| fixed(value.real(), 0), |integer| integer.to_string()), FREE_INTEGER)
            }
            Conversion::Fixed => (fixed(item.value(storage)?.real(), self.decimals(FREE_FIXED.1)), FREE_FIXED.0),
            Conversion::Scientific => {
                (scientific(item.value(storage)?.real(), self.decimals(FREE_SCIENTIFIC.1)), FREE_SCIENTIFIC.0)
            }
        };
        let width = self.width.unwrap_or(least.max(text.len() + 1));
        if text.len() > width && self.conversion == Conversion::Scientific {
            text = text.replacen("0.", ".", 1);
        }
        Ok(if text.len() > width { vec![b'*'; width] } else { [" ".repeat(width - text.len()), text].concat().into() })
    }

    fn justified(self, mut text: Vec<u8>) -> Vec<u8> {
        let (length, width) = (text.len(), self.width.unwrap_or(text.len()));
        text.resize(width, b' ');
        if self.is_right {
            text.rotate_right(width.saturating_sub(length));
        }
        text
    }

    pub fn store(self, field: &[u8], item: Item, storage: &mut Storage) -> Result<(), Fault> {
        if self.conversion == Conversion::Characters {
            let count = self.byte_count().map_or(field.len(), |count| count as usize);
            let mut text = field[if self.is_right { field.len().saturating_sub(count) } else { 0 }..].to_vec();
            text.resize(count, b' ');
            return item.set_text(storage, &text);
        }
        let text = text_of(field).replace([' ', '\t'], "");
        let digits = if text.is_empty() { "0" } else { &text };
        let illegal = |what: &str| Fault::Data(format!("`{text}` is not {what}"));
        match self.conversion {
            Conversion::Hexadecimal => {
                let size = self.byte_count().unwrap_or(item.mode.size());
                let bytes = parse_hexadecimal(digits, size as usize);
                item.set_bytes(storage, &bytes.ok_or_else(|| illegal(&format!("{size} bytes in hexadecimal")))?)
            }
            Conversion::Integer => {
                item.set_value(storage, super::Value::Integer(digits.parse().map_err(|_| illegal("an integer"))?))
            }
            _ => {
                let implied = self.width.and(self.detail).unwrap_or(0) as u32;
                item.set_value(storage, parse_number(digits, implied).ok_or_else(|| illegal("a number"))?)
            }
        }
    }
}

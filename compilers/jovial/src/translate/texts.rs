//! Literals and entries: strings of bits that are cut and padded on the left (section IV).

use std::rc::Rc;

use ferrite_formats::compool::{BYTE_BITS, Description, ItemKind};
use ferrite_formats::h6000::Word;
use ferrite_ir::{Binary, Content, Extent, Place, Relation, Type, Value};

use super::Translator;
use super::fields::Field;

const WORD: u32 = Word::BITS;
/// Times a code, it gives a word full of that code.
const EACH_BYTE: u64 = 0o010101010101;

#[derive(Clone)]
pub struct Text {
    pub bits: Bits,
    /// The kind of literal. An entry or a number has none, and is padded with zeros.
    pub kind: Option<ItemKind>,
}

#[derive(Clone)]
pub enum Bits {
    Codes(Rc<[u8]>),
    /// So many bits, with zeros before them: an integer for up to 36, or else a long.
    Value(Value, u32),
    Stored(Field),
}

impl Text {
    /// A bound on its width.
    pub fn most(&self) -> u32 {
        match &self.bits {
            Bits::Codes(codes) => codes.len() as u32 * BYTE_BITS,
            Bits::Value(_, width) => *width,
            Bits::Stored(field) => field.most,
        }
    }

    /// The word with which it is padded to meet a literal of that kind.
    pub fn pad_for(&self, kind: Option<ItemKind>) -> u64 {
        blanks(self.kind.and(kind))
    }
}

pub fn blanks(kind: Option<ItemKind>) -> u64 {
    kind.and_then(ItemKind::blank).map_or(0, |blank| u64::from(blank) * EACH_BYTE)
}

/// The last `count` bytes, which are as many as `codes` and `pad` before it give.
fn padded(codes: &[u8], count: u32, pad: u64) -> Vec<u8> {
    let mut bytes: Vec<_> =
        codes.iter().rev().copied().chain(std::iter::repeat(pad as u8 & 0o77)).take(count as usize).collect();
    bytes.reverse();
    bytes
}

fn packed(codes: &[u8], words: u32, pad: u64) -> Vec<u64> {
    let bytes = padded(codes, words * WORD / BYTE_BITS, pad);
    bytes
        .chunks((WORD / BYTE_BITS) as usize)
        .map(|word| word.iter().fold(0, |sum, &code| sum << BYTE_BITS | u64::from(code)))
        .collect()
}

/// The last 12 codes at most, as a number.
pub fn number_of(codes: &[u8]) -> i128 {
    codes.iter().fold(0, |sum, &code| (sum << BYTE_BITS | i128::from(code)) & ((1 << (2 * WORD)) - 1))
}

impl Translator<'_> {
    /// The words of a literal item that holds a constant.
    pub(super) fn constant_words(&self, text: &Text, description: &Description) -> Option<Vec<u64>> {
        let codes = match text.bits {
            Bits::Codes(ref codes) => codes.to_vec(),
            Bits::Value(value, width) => {
                let number = self.ir.as_integer(value)?;
                (0..width / BYTE_BITS).rev().map(|byte| (number >> (byte * BYTE_BITS)) as u8 & 0o77).collect()
            }
            Bits::Stored(_) => return None,
        };
        let item = padded(&codes, description.bits / BYTE_BITS, text.pad_for(Some(description.kind)));
        Some(packed(&item, description.words(), blanks(Some(description.kind))))
    }

    /// No more than the last `width` bits.
    pub(super) fn cut(&mut self, text: Text, width: u32) -> Text {
        let bits = match text.bits {
            _ if text.most() <= width => return text,
            Bits::Codes(codes) => Bits::Codes(codes[codes.len() - (width / BYTE_BITS) as usize..].into()),
            Bits::Value(value, _) => {
                let value = if width <= WORD { self.ir.convert(Type::Integer, value) } else { value };
                Bits::Value(self.ir.with_constant(Binary::And, value, (1i128 << width) - 1), width)
            }
            Bits::Stored(field) => {
                let kept = self.ir.with_constant(Binary::Minimum, field.width, width);
                let dropped = self.ir.binary(Binary::Subtract, field.width, kept);
                let start = self.ir.binary(Binary::Add, field.start, dropped);
                Bits::Stored(Field { start, width: kept, most: width, ..field })
            }
        };
        Text { bits, ..text }
    }

    /// Exactly `width` bits, up to 72, in the form of [`Bits::Value`].
    pub(super) fn text_value(&mut self, text: Text, width: u32, pad: u64) -> Value {
        let of = if width > WORD { Type::Long } else { Type::Integer };
        let text = self.cut(text, width);
        let (value, present) = match text.bits {
            Bits::Codes(ref codes) => (self.ir.constant(of, number_of(codes)), text.most()),
            Bits::Value(value, present) => (value, present),
            Bits::Stored(field) if pad == 0 || self.has_constant_width(&field) => {
                (self.read_field(field, false), field.most)
            }
            Bits::Stored(field) => {
                let buffer = self.ir.temporary(of);
                self.fetch_field(field, buffer.into(), width.div_ceil(WORD), pad);
                let words = self.ir.load(of, buffer);
                (self.ir.with_constant(Binary::And, words, (1i128 << width) - 1), width)
            }
        };
        let zero = self.ir.integer(0);
        let value = if self.ir.type_of(value) == of { value } else { self.ir.binary(Binary::Join, zero, value) };
        let pads = i128::from(pad) << WORD | i128::from(pad);
        self.ir.with_constant(Binary::Or, value, pads & ((1 << width) - (1 << present)))
    }

    /// Words in a row that hold the text at their right end: its own, if they will do.
    pub(super) fn text_words(&mut self, text: Text, words: u32, pad: u64) -> Place {
        match self.cut(text.clone(), words * WORD).bits {
            Bits::Codes(codes) => self.ir.module.constant([Content::Units(packed(&codes, words, pad))]).into(),
            Bits::Stored(field)
                if let Some(place) = self.whole_words(&field).filter(|_| field.most == words * WORD) =>
            {
                place
            }
            _ => self.copy_of(text, words, pad),
        }
    }

    pub(super) fn copy_of(&mut self, text: Text, words: u32, pad: u64) -> Place {
        let buffer = self.buffer(words);
        self.copy_text(buffer, words, text, pad);
        buffer
    }

    /// A text that stays what it is now.
    pub(super) fn keep_text(&mut self, text: Text) -> Text {
        let bits = match text.bits {
            Bits::Codes(_) => return text,
            Bits::Stored(field) if field.most > 2 * WORD || !self.has_constant_width(&field) => {
                let words = field.most.div_ceil(WORD);
                let (buffer, all) = (self.copy_of(text.clone(), words, 0), self.ir.integer(words * WORD));
                let (width, copy) = (self.ir.keep(field.width), self.field_at(buffer, 1, 0, words * WORD));
                Bits::Stored(Field {
                    start: self.ir.binary(Binary::Subtract, all, width),
                    width,
                    most: field.most,
                    ..copy
                })
            }
            _ => {
                let value = self.text_value(text.clone(), text.most(), 0);
                Bits::Value(self.ir.keep(value), text.most())
            }
        };
        Text { bits, ..text }
    }

    pub(super) fn write_text(&mut self, field: Field, text: Text, pad: u64) {
        let words = field.most.div_ceil(WORD);
        if words <= 2 {
            let value = self.text_value(text, field.most, pad);
            return self.write_field(field, value);
        }
        let field = if matches!(text.bits, Bits::Codes(_)) && self.whole_words(&field).is_none() {
            field
        } else {
            self.keep_field(field)
        };
        let Some(place) = self.whole_words(&field) else {
            let buffer = self.copy_of_unless_constant(text, words, pad);
            return self.deposit_field(field, buffer, words);
        };
        // A copy from left to right would overwrite what it has yet to read.
        let is_overtaken = matches!(text.bits, Bits::Stored(from) if from.place.base == place.base || from.place.fixed().is_none() && self.whole_words(&from).is_none());
        let text = if is_overtaken { self.keep_text(text) } else { text };
        self.copy_text(place, words, text, pad);
    }

    /// Compares without sign, the shorter padded.
    pub(super) fn compare_texts(&mut self, relation: Relation, left: Text, right: Text) -> Value {
        let width = left.most().max(right.most());
        let pads = [left.pad_for(right.kind), right.pad_for(left.kind)];
        if width <= 2 * WORD {
            let (left, right) = (self.text_value(left, width, pads[0]), self.text_value(right, width, pads[1]));
            return self.ir.compare(relation.unsigned(), left, right);
        }
        let words = width.div_ceil(WORD);
        let length = self.ir.integer(words);
        let [left, right] = [(left, pads[0]), (right, pads[1])]
            .map(|(text, pad)| Extent { place: self.text_words(text, words, pad), length });
        let order = self.ir.compare_storage(left, right, 0);
        self.ir.compare_with(relation, order, 0)
    }

    pub(super) fn fill(&mut self, place: Place, words: u32, pad: u64) {
        let (length, none) = (self.ir.integer(words), self.ir.integer(0));
        self.ir.move_storage(Extent { place, length }, Extent { place, length: none }, pad);
    }

    fn copy_of_unless_constant(&mut self, text: Text, words: u32, pad: u64) -> Place {
        if matches!(text.bits, Bits::Codes(_)) {
            self.text_words(text, words, pad)
        } else {
            self.copy_of(text, words, pad)
        }
    }

    /// Fills words in a row that the text does not share.
    fn copy_text(&mut self, to: Place, words: u32, text: Text, pad: u64) {
        let text = self.cut(text, words * WORD);
        let needed = text.most().div_ceil(WORD);
        let right = to.plus((words - needed) as i32);
        match text.bits {
            Bits::Stored(field) if needed > 2 && self.whole_words(&field).is_none() => {
                return self.fetch_field(field, to, words, pad);
            }
            _ if needed > 2 => {
                let (from, length) = (self.text_words(text, needed, pad), self.ir.integer(needed));
                self.ir.move_storage(Extent { place: right, length }, Extent { place: from, length }, 0);
            }
            _ => {
                let (value, field) =
                    (self.text_value(text, needed * WORD, pad), self.field_at(right, 1, 0, needed * WORD));
                self.write_field(field, value);
            }
        }
        self.fill(to, words - needed, pad);
    }
}

//! Character data.
//!
//! The Honeywell moves and compares whole words. A datum's last word may hold anything after its last
//! character, since ENCODE does not fill it, so those positions are made blank on the way.

use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::machine::Target;
use ferrite_formats::source::{FOREIGN, Span};
use ferrite_ir::{Binary, Extent, Place, Relation, Type, Value};

use super::Translator;
use super::operands::{Mode, Text};
use crate::codes;

impl Translator<'_> {
    pub(super) fn check_characters(&self, text: &[u8], span: Span) -> Outcome {
        let Some(&missing) = text.iter().find(|&&character| self.characters.code(character).is_none()) else {
            return Ok(());
        };
        let shown = if missing == FOREIGN {
            "a character of this text".to_owned()
        } else {
            format!("{:?}", char::from(missing))
        };
        fail(&codes::NOT_IN_CODE, span, format!("{} has no code for {shown}", self.characters.name()))
    }

    pub(super) fn length_of(&mut self, text: &Text) -> Value {
        match text {
            Text::Constant(text) => self.ir.integer(text.len() as u32),
            Text::Stored { length, .. } => *length,
        }
    }

    /// Where the text is. A constant is filled with blanks to at least `shortest` characters.
    pub(super) fn place_of(&mut self, text: &Text, shortest: usize) -> Place {
        let text = match text {
            Text::Constant(text) => text,
            Text::Stored { place, .. } => return *place,
        };
        let words = self.characters.words_for(text.len().max(shortest));
        let data = self.ir.module.constant([self.characters.content(text, words)]);
        // A callee may take it for double precision.
        let alignment = &mut self.ir.module.data[data].alignment;
        *alignment = (*alignment).max(if shortest > 0 { 2 * self.word } else { self.word });
        data.into()
    }

    pub(super) fn first_word_of_text(&mut self, text: &Text) -> Value {
        match *text {
            Text::Constant(ref text) => self.ir.integer(self.characters.word(text)),
            Text::Stored { place, length } => {
                let word = self.ir.load(Type::Integer, place);
                let kept = self.ir.with_constant(Binary::Minimum, length, self.characters.per_word());
                self.blanked_after(word, kept)
            }
        }
    }

    /// The word with its first `kept` characters, and blanks after them.
    fn blanked_after(&mut self, word: Value, kept: Value) -> Value {
        let [per_word, zero, ones, blanks] =
            [self.characters.per_word().into(), 0, -1, i128::from(self.characters.word(&[]))]
                .map(|number| self.ir.integer(number));
        let spare = self.ir.binary(Binary::Subtract, per_word, kept);
        let spare_bits = self.ir.with_constant(Binary::Multiply, spare, self.characters.bits());
        let (mask, fill) =
            (self.ir.binary(Binary::ShiftLeft, ones, spare_bits), self.ir.extract(blanks, zero, spare_bits, false));
        let masked = self.ir.binary(Binary::And, word, mask);
        self.ir.binary(Binary::Or, masked, fill)
    }

    /// Whether the text is known to end at the end of a word, or with blanks up to there.
    fn fills_its_words(&self, text: &Text) -> bool {
        match *text {
            Text::Constant(_) => true,
            Text::Stored { length, .. } => {
                self.ir.as_integer(length).is_some_and(|length| length % i128::from(self.characters.per_word()) == 0)
            }
        }
    }

    fn fits_one_word(&self, length: Value) -> bool {
        self.ir.as_integer(length).is_some_and(|length| length <= self.characters.per_word().into())
    }

    /// The text's own bytes on System/370, and all its words on the Honeywell.
    fn extent_of(&mut self, text: &Text) -> Extent {
        let (place, length) = (self.place_of(text, 0), self.length_of(text));
        Extent {
            place,
            length: if self.context.target == Target::S370 { length } else { self.words_of(Mode::Character(length)) },
        }
    }

    /// Cuts the text to `length`, or fills it with blanks.
    pub(super) fn assign_text(&mut self, place: Place, length: Value, text: &Text) {
        let text = match (text, self.ir.as_integer(length)) {
            (Text::Constant(text), Some(length)) => Text::Constant(text[..text.len().min(length as usize)].into()),
            _ => {
                let (place, own_length) = (self.place_of(text, 0), self.length_of(text));
                Text::Stored { place, length: self.ir.binary(Binary::Minimum, own_length, length) }
            }
        };
        if self.fits_one_word(length) {
            let word = self.first_word_of_text(&text);
            return self.ir.store(Type::Integer, place, word);
        }
        let (to, from) = (Extent { place, length: self.size_of(Mode::Character(length)) }, self.extent_of(&text));
        self.ir.move_storage(to, from, self.characters.blank_unit());
        if self.context.target == Target::H6000 && !self.fills_its_words(&text) {
            let (whole_words, copied) =
                (self.ir.with_constant(Binary::Subtract, from.length, 1), self.length_of(&text));
            let last = self.ir.indexed(place, whole_words, 1);
            let before = self.ir.with_constant(Binary::Multiply, whole_words, self.characters.per_word());
            let (word, kept) = (self.ir.load(Type::Integer, last), self.ir.binary(Binary::Subtract, copied, before));
            let word = self.blanked_after(word, kept);
            self.ir.store(Type::Integer, last, word);
        }
    }

    /// Compares the codes without sign, the shorter text filled with blanks.
    pub(super) fn text_relation(&mut self, relation: Relation, left: &Text, right: &Text) -> Value {
        if let (Text::Constant(left), Text::Constant(right)) = (left, right) {
            let [first, second] =
                [left, right].map(|text| self.characters.codes(text).take(left.len().max(right.len())));
            return self.ir.integer(relation.holds(first.cmp(second)));
        }
        let lengths = [left, right].map(|text| self.length_of(text));
        if lengths.iter().all(|&length| self.fits_one_word(length)) {
            let [first, second] = [left, right].map(|text| self.first_word_of_text(text));
            return self.ir.compare(relation.unsigned(), first, second);
        }
        let [first, second] = [left, right].map(|text| self.comparable(text));
        let order = self.ir.compare_storage(first, second, self.characters.blank_unit());
        self.ir.compare_with(relation, order, 0)
    }

    fn comparable(&mut self, text: &Text) -> Extent {
        let extent = self.extent_of(text);
        if self.context.target == Target::S370 || self.fills_its_words(text) {
            return extent;
        }
        let length = self.length_of(text);
        let copy = self.temporary(Mode::Character(length)).place;
        self.assign_text(copy, length, text);
        Extent { place: copy, ..extent }
    }
}

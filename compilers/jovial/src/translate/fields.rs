//! Runs of bits in storage, which may cross from word to word.

use ferrite_formats::h6000::Word;
use ferrite_ir::{Argument, Binary, Node, Place, Type, Unary, Value};

use super::Translator;

const WORD: u32 = Word::BITS;

#[derive(Clone, Copy)]
pub struct Field {
    pub place: Place,
    /// From one of its words to the next, which is far in a parallel table.
    pub stride: i32,
    /// In bits from the left of the word at `place`.
    pub start: Value,
    pub width: Value,
    /// The width if that is constant, or else a bound on it.
    pub most: u32,
    pub reach: Reach,
    /// `place` is an even address.
    pub is_even: bool,
}

/// What is known of a field whose start is not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    FirstWord,
    OneWord,
    Anywhere,
}

impl Translator<'_> {
    pub(super) fn field_at(&mut self, place: Place, stride: u32, start: u32, width: u32) -> Field {
        let reach = if start + width <= WORD { Reach::FirstWord } else { Reach::Anywhere };
        let (start, most, width) = (self.ir.integer(start), width, self.ir.integer(width));
        Field { place, stride: stride as i32, start, width, most, reach, is_even: false }
    }

    /// The `width` bits that begin `skip` bits into a field.
    pub(super) fn subfield(&mut self, field: Field, skip: u32, width: u32) -> Field {
        let start = self.ir.with_constant(Binary::Add, field.start, skip);
        Field { start, width: self.ir.integer(width), most: width, ..field }
    }

    pub(super) fn has_constant_width(&self, field: &Field) -> bool {
        self.ir.as_integer(field.width).is_some()
    }

    /// The place of a field that is whole words in a row.
    pub(super) fn whole_words(&self, field: &Field) -> Option<Place> {
        let start = self.ir.as_integer(field.start)? as i32;
        let is_whole = start % WORD as i32 == 0 && field.most.is_multiple_of(WORD) && self.has_constant_width(field);
        (is_whole && (field.stride == 1 || field.most == WORD))
            .then(|| field.place.plus(start / WORD as i32 * field.stride))
    }

    /// A field that stays where it is now.
    pub(super) fn keep_field(&mut self, field: Field) -> Field {
        let place = if field.place.index.is_some() { self.ir.keep_place(field.place) } else { field.place };
        Field { place, start: self.ir.keep(field.start), width: self.ir.keep(field.width), ..field }
    }

    /// The low 72 bits: an integer if they fit a word, or else a long. Only a constant width may have a sign.
    pub(super) fn read_field(&mut self, field: Field, is_signed: bool) -> Value {
        if !self.has_constant_width(&field) && field.reach != Reach::FirstWord {
            let of = if field.most > WORD { Type::Long } else { Type::Integer };
            let buffer = self.ir.temporary(of);
            self.fetch_field(field, buffer.into(), field.most.div_ceil(WORD).min(2), 0);
            return self.ir.load(of, buffer);
        }
        if let Some(pair) = self.pair(&field) {
            return self.ir.load(Type::Long, pair);
        }
        if field.most > WORD && self.has_constant_width(&field) {
            let [high, low] = self.halves(field);
            let (high, low) = (self.read_field(high, is_signed), self.read_field(low, false));
            return self.ir.binary(Binary::Join, high, low);
        }
        let (_, contents, shift) = self.window(field);
        let value = self.ir.extract(contents, shift, field.width, is_signed);
        self.ir.convert(Type::Integer, value)
    }

    /// Stores the low bits of an integer, or of a long if the field may be wider than a word.
    pub(super) fn write_field(&mut self, field: Field, value: Value) {
        if !self.has_constant_width(&field) && field.reach != Reach::FirstWord || field.most > 2 * WORD {
            let of = self.ir.type_of(value);
            let (words, zero) = (field.most.div_ceil(WORD).max(2), self.ir.integer(0));
            let buffer = self.buffer(words);
            self.fill(buffer, words - 2, 0);
            let high = if of == Type::Long { self.ir.unary(Unary::HighWord, value) } else { zero };
            let low = self.ir.convert(Type::Integer, value);
            self.ir.store(Type::Integer, buffer.plus(words as i32 - 2), high);
            self.ir.store(Type::Integer, buffer.plus(words as i32 - 1), low);
            return self.deposit_field(field, buffer, words);
        }
        if let Some(pair) = self.pair(&field) {
            return self.ir.store(Type::Long, pair, value);
        }
        if field.most > WORD && self.has_constant_width(&field) {
            let (field, value) = (self.keep_field(field), self.ir.keep(value));
            let words = [self.ir.unary(Unary::HighWord, value), self.ir.convert(Type::Integer, value)];
            return self.halves(field).into_iter().zip(words).for_each(|(half, word)| self.write_field(half, word));
        }
        let value = self.ir.convert(Type::Integer, value);
        if let Some(place) = self.whole_words(&field) {
            return self.ir.store(Type::Integer, place, value);
        }
        let (place, contents, shift) = self.window(field);
        if self.ir.type_of(contents) == Type::Integer {
            let word = self.ir.insert(contents, shift, field.width, value);
            return self.ir.store(Type::Integer, place, word);
        }
        let zero = self.ir.integer(0);
        let value = self.ir.binary(Binary::Join, zero, value);
        let both = self.ir.insert(contents, shift, field.width, value);
        let (both, place) = (self.ir.keep(both), self.ir.keep_place(place));
        let (high, low) = (self.ir.unary(Unary::HighWord, both), self.ir.convert(Type::Integer, both));
        self.ir.store(Type::Integer, place, high);
        self.ir.store(Type::Integer, place.plus(field.stride), low);
    }

    /// Has the library copy a field to the right end of a buffer, with bits of `pad` before it.
    pub(super) fn fetch_field(&mut self, field: Field, buffer: Place, words: u32, pad: u64) {
        let (mut arguments, pad) = (self.field_arguments(field, buffer, words), self.ir.integer(pad));
        arguments.push(self.ir.argument(pad));
        self.call_library(".JGET", arguments);
    }

    /// Has the library copy the right end of a buffer to a field.
    pub(super) fn deposit_field(&mut self, field: Field, buffer: Place, words: u32) {
        let arguments = self.field_arguments(field, buffer, words);
        self.call_library(".JPUT", arguments);
    }

    pub(super) fn buffer(&mut self, words: u32) -> Place {
        let storage = ferrite_ir::Storage::Frame(self.ir.function());
        self.ir.module.add_variable("", storage, Type::Integer, words).into()
    }

    fn field_arguments(&mut self, field: Field, buffer: Place, words: u32) -> Vec<Argument> {
        let numbers = [self.ir.integer(field.stride), field.start, field.width, self.ir.integer(words)];
        let [stride, start, width, words] = numbers.map(|number| self.ir.argument(number));
        vec![Argument::Place(field.place), stride, start, width, Argument::Place(buffer), words]
    }

    fn pair(&self, field: &Field) -> Option<Place> {
        self.whole_words(field).filter(|&place| field.most == 2 * WORD && field.is_even && place == field.place)
    }

    /// The last 36 bits, and up to 36 before them.
    fn halves(&mut self, field: Field) -> [Field; 2] {
        let high = (field.most - WORD).min(WORD);
        [self.subfield(field, field.most - WORD - high, high), self.subfield(field, field.most - WORD, WORD)]
    }

    /// The word or two words that hold a field of up to 36 bits: their place, their contents, and how many of their
    /// bits follow the field.
    fn window(&mut self, field: Field) -> (Place, Value, Value) {
        let (place, start) = if field.reach == Reach::FirstWord {
            (field.place, field.start)
        } else {
            let word = self.ir.with_constant(Binary::Divide, field.start, WORD);
            (
                self.ir.indexed(field.place, word, field.stride),
                self.ir.with_constant(Binary::Remainder, field.start, WORD),
            )
        };
        let may_cross = match self.ir[start] {
            Node::Constant(_, start) => start + i128::from(field.most) > WORD.into(),
            _ => true,
        };
        let (mut contents, mut bits) = (self.ir.load(Type::Integer, place), WORD);
        if may_cross && field.reach == Reach::Anywhere {
            let next = self.ir.load(Type::Integer, place.plus(field.stride));
            (contents, bits) = (self.ir.binary(Binary::Join, contents, next), 2 * WORD);
        }
        let bits = self.ir.integer(bits);
        let rest = self.ir.binary(Binary::Subtract, bits, field.width);
        (place, contents, self.ir.binary(Binary::Subtract, rest, start))
    }
}

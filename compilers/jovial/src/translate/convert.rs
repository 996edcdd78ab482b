//! Loading, converting and storing: the rules of the assignment statement (section IV).

use ferrite_formats::compool::{BYTE_BITS, Description, ItemKind, Name, Statuses};
use ferrite_formats::h6000::Word;
use ferrite_formats::source::Span;
use ferrite_ir::{Binary, Relation, Type, Unary, Value};

use super::Translator;
use super::fields::Field;
use super::numbers::{Number, Range};
use super::texts::{Bits, Text, blanks, number_of};
use super::variables::Variable;
use crate::codes::{ILLEGAL_CONVERSION, ILLEGAL_STATUS_ASSIGNMENT, PRECLUDED};
use crate::report::{Outcome, fail};

const WORD: u32 = Word::BITS;

/// The value of a formula.
#[derive(Clone)]
pub enum Operand {
    Number(Number),
    Floating(Value),
    Text(Text),
    /// The integer 0 or 1.
    Truth(Value),
    Status(Number, Statuses),
    /// A status constant, which has a value only beside an item.
    StatusName(Name),
    /// A constant that is a number or a literal, as its context needs; with the count of its digits.
    Octal(i128, u32),
}

/// What an item is to hold.
pub enum Converted {
    /// An integer, long or float, as the item's description has it.
    Value(Value),
    Text(Text),
}

impl Operand {
    pub fn describe(&self) -> &'static str {
        match self {
            Operand::Number(number) if number.is_fixed => "a fixed number",
            Operand::Number(_) | Operand::Octal(..) => "an integer",
            Operand::Floating(_) => "a floating number",
            Operand::Text(Text { kind: None, .. }) => "an entry",
            Operand::Text(_) => "a literal",
            Operand::Truth(_) => "a Boolean value",
            Operand::Status(..) | Operand::StatusName(_) => "a status",
        }
    }

    pub fn has_fraction(&self) -> bool {
        matches!(self, Operand::Floating(_) | Operand::Number(Number { fraction: 1.., .. }))
    }
}

impl Translator<'_> {
    pub(super) fn load(&mut self, variable: &Variable) -> Operand {
        let Some(description) = variable.description.as_ref().filter(|it| !it.kind.is_literal()) else {
            let kind = variable.description.as_ref().map(|description| description.kind);
            return Operand::Text(Text { bits: Bits::Stored(variable.field), kind });
        };
        let field = self.own_words(variable);
        let mut value = self.read_field(field, description.is_signed && !variable.is_unpacked);
        if description.is_double() && self.ir.type_of(value) == Type::Integer {
            value = self.without_sign(value);
        }
        if description.kind == ItemKind::Boolean && !variable.is_unpacked {
            return Operand::Truth(value);
        }
        let description = Description { bits: description.bits.min(2 * WORD), ..description.clone() };
        let mut operand = self.described(value, &description);
        if let (Operand::Number(number), Some(_)) = (&mut operand, &variable.whole) {
            number.is_double = description.bits > WORD;
        }
        operand
    }

    /// What the word or words of such an item mean.
    pub(super) fn described(&mut self, value: Value, description: &Description) -> Operand {
        match (description.kind, &description.statuses) {
            (ItemKind::Floating, _) if self.ir.type_of(value) == Type::Float => Operand::Floating(value),
            (ItemKind::Floating, _) => Operand::Floating(self.ir.unary(Unary::Reinterpret, value)),
            (ItemKind::Boolean, _) => Operand::Truth(self.ir.compare_with(Relation::NotEqual, value, 0)),
            (kind, _) if kind.is_literal() => {
                let text = Text { bits: Bits::Value(value, description.words() * WORD), kind: Some(kind) };
                Operand::Text(self.cut(text, description.bits))
            }
            (_, Some(statuses)) => Operand::Status(Number::described(value, description), statuses.clone()),
            _ => Operand::Number(Number::described(value, description)),
        }
    }

    pub(super) fn assign(&mut self, variable: &Variable, operand: Operand, span: Span) -> Outcome {
        let converted = match &variable.description {
            Some(description) => self.convert(operand, description, span)?,
            None => Converted::Text(self.text(operand, None, span)?),
        };
        // The sign of an unpacked item fills its words, and a part may have changed it.
        let is_signed = |whole: &Variable| {
            whole.is_unpacked && whole.description.as_ref().is_some_and(|it| it.is_signed && it.bits % WORD != 0)
        };
        let whole = variable.whole.as_deref().filter(|whole| is_signed(whole)).map(|it| self.keep_variable(it.clone()));
        self.store(variable, converted);
        if let Some(whole) = whole {
            let (value, field) = (self.read_field(whole.field, true), self.own_words(&whole));
            self.write_field(field, value);
        }
        Ok(())
    }

    fn store(&mut self, variable: &Variable, converted: Converted) {
        let field = self.own_words(variable);
        match converted {
            Converted::Value(value) if self.ir.type_of(value) != Type::Float => self.write_field(field, value),
            Converted::Value(value) if let Some(place) = self.whole_words(&field) => {
                self.ir.store(Type::Float, place, value)
            }
            Converted::Value(value) => {
                let bits = self.ir.unary(Unary::Reinterpret, value);
                self.write_field(field, bits);
            }
            Converted::Text(text) => {
                let (kind, bits) = (variable.description.as_ref().map(|it| it.kind), variable.field.most);
                let (pad, mut text) = (text.pad_for(kind), self.cut(text, bits));
                if pad != blanks(kind) && bits > 2 * WORD {
                    return self.write_text(variable.field, text, pad);
                }
                if pad != blanks(kind) {
                    text.bits = Bits::Value(self.text_value(text.clone(), bits, pad), bits);
                }
                self.write_text(field, text, blanks(kind));
            }
        }
    }

    /// The field, with the rest of the words if they are the item's own.
    pub(super) fn own_words(&mut self, variable: &Variable) -> Field {
        let Some(description) = variable.description.as_ref().filter(|_| variable.is_unpacked) else {
            return variable.field;
        };
        let Field { place, stride, is_even, .. } = variable.field;
        Field { is_even, ..self.field_at(place, stride as u32, 0, description.words() * WORD) }
    }

    pub(super) fn convert(&mut self, operand: Operand, to: &Description, span: Span) -> Outcome<Converted> {
        let is_numeric = matches!(to.kind, ItemKind::Integer | ItemKind::Fixed | ItemKind::Floating);
        let has_fraction = to.kind == ItemKind::Floating || to.fraction > 0;
        let is_illegal = match operand {
            Operand::Text(Text { kind: None, .. }) => !to.kind.is_literal() && to.kind != ItemKind::Integer,
            Operand::Text(_) => has_fraction,
            ref other => other.has_fraction() && !is_numeric,
        };
        if is_illegal {
            return fail(&ILLEGAL_CONVERSION, span, format!("{} cannot become {to}", operand.describe()));
        }
        let number = match (operand, to.kind) {
            (Operand::StatusName(name), _) => match to.statuses.as_ref().and_then(|names| names.get_index_of(&name)) {
                Some(value) => Number::constant(value as i128),
                None => return fail(&ILLEGAL_STATUS_ASSIGNMENT, span, format!("V({name}) is no value of {to}")),
            },
            (operand, kind) if kind.is_literal() => return self.text(operand, Some(kind), span).map(Converted::Text),
            (operand, ItemKind::Floating) => return self.float(operand, span).map(Converted::Value),
            (operand, ItemKind::Boolean) => return self.truth(operand, span).map(Converted::Value),
            (Operand::Floating(value), _) => self.floor(value, to.fraction + i32::from(to.is_rounded)),
            (operand, _) => self.number(operand, span)?,
        };
        let number = if to.is_rounded { number.rounded(to.fraction) } else { number.aligned(to.fraction) };
        Ok(Converted::Value(if to.is_double() { self.long(&number) } else { self.word(&number) }))
    }

    /// Anything but a floating number, as an integer or fixed one.
    pub(super) fn number(&mut self, operand: Operand, span: Span) -> Outcome<Number> {
        Ok(match operand {
            Operand::Number(number) | Operand::Status(number, _) => number,
            Operand::Floating(value) => self.floor(value, 0),
            Operand::Octal(value, _) => Number::constant(value),
            Operand::Truth(value) => {
                self.ir.as_integer(value).map_or(Number::within(value, Range::unsigned(1)), Number::constant)
            }
            Operand::Text(Text { bits: Bits::Codes(codes), .. }) => Number::constant(number_of(&codes)),
            Operand::Text(text) => {
                let width = text.most().min(2 * WORD);
                let value = self.text_value(text, width, 0);
                Number::within(if width == WORD { self.without_sign(value) } else { value }, Range::unsigned(width))
            }
            Operand::StatusName(name) => {
                return fail(&PRECLUDED, span, format!("V({name}) has a value only beside its item"));
            }
        })
    }

    pub(super) fn float(&mut self, operand: Operand, span: Span) -> Outcome<Value> {
        match operand {
            Operand::Floating(value) => Ok(value),
            Operand::Text(_) => {
                fail(&ILLEGAL_CONVERSION, span, format!("{} cannot become floating", operand.describe()))
            }
            other => self.number(other, span).map(|number| self.floating(&number)),
        }
    }

    /// 0 or 1.
    pub(super) fn truth(&mut self, operand: Operand, span: Span) -> Outcome<Value> {
        match operand {
            Operand::Truth(value) => Ok(value),
            other if other.has_fraction() => {
                fail(&PRECLUDED, span, format!("{} is neither true nor false", other.describe()))
            }
            other => self
                .number(other, span)
                .map(|number| self.compare_numbers(Relation::NotEqual, number, Number::constant(0))),
        }
    }

    /// As the bits for a literal of that kind, or for an entry.
    pub(super) fn text(&mut self, operand: Operand, kind: Option<ItemKind>, span: Span) -> Outcome<Text> {
        match operand {
            Operand::Text(text) => Ok(text),
            Operand::Octal(value, digits) => {
                let codes = (0..digits.div_ceil(2)).rev().map(|byte| (value >> (byte * BYTE_BITS)) as u8 & 0o77);
                Ok(Text { bits: Bits::Codes(codes.collect()), kind })
            }
            other if other.has_fraction() => {
                fail(&ILLEGAL_CONVERSION, span, format!("{} is no string of bits", other.describe()))
            }
            other => {
                let number = self.number(other, span)?.aligned(0);
                let value = self.exact(&number);
                Ok(Text { bits: Bits::Value(value, if number.fits_word() { WORD } else { 2 * WORD }), kind: None })
            }
        }
    }

    /// An operand that stays what it is now.
    pub(super) fn keep_operand(&mut self, operand: Operand) -> Operand {
        match operand {
            Operand::Number(number) => Operand::Number(self.keep_number(number)),
            Operand::Status(number, statuses) => Operand::Status(self.keep_number(number), statuses),
            Operand::Floating(value) => Operand::Floating(self.ir.keep(value)),
            Operand::Truth(value) => Operand::Truth(self.ir.keep(value)),
            Operand::Text(text) => Operand::Text(self.keep_text(text)),
            Operand::StatusName(_) | Operand::Octal(..) => operand,
        }
    }

    fn without_sign(&mut self, word: Value) -> Value {
        let zero = self.ir.integer(0);
        self.ir.binary(Binary::Join, zero, word)
    }
}

//! The types of the language, values of those types, and variables that hold them.

use std::rc::Rc;

use ferrite_formats::facts::Class;
use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::source::Span;
use ferrite_ir::{Binary, Node, Place, Storage, Type, Value};

use super::Translator;
use crate::codes;

/// The manual's word for a type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Integer,
    Real,
    Double,
    Complex,
    Logical,
    /// With its length in characters.
    Character(Value),
}

/// The numeric types, in order of dominance.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Integer,
    Real,
    Double,
    Complex,
}

#[derive(Clone)]
pub enum Operand {
    Number(Number),
    Typeless(Value),
    /// Anything but 0 is true.
    Logical(Value),
    Text(Text),
}

#[derive(Clone, Copy)]
pub enum Number {
    /// Integer, real or double precision, as the value's own type says.
    Simple(Value),
    Complex(Value, Value),
}

#[derive(Clone)]
pub enum Text {
    Constant(Rc<[u8]>),
    /// What follows the last character in its word may be anything.
    Stored {
        place: Place,
        length: Value,
    },
}

/// A scalar or an array element.
#[derive(Clone, Copy)]
pub struct Variable {
    pub mode: Mode,
    pub place: Place,
}

impl Mode {
    pub fn name(self) -> &'static str {
        match self {
            Mode::Integer => "integer",
            Mode::Real => "real",
            Mode::Double => "double precision",
            Mode::Complex => "complex",
            Mode::Logical => "logical",
            Mode::Character(_) => "character",
        }
    }

    pub fn rank(self) -> Option<Rank> {
        [Rank::Integer, Rank::Real, Rank::Double, Rank::Complex].into_iter().find(|rank| rank.mode() == self)
    }

    /// The type of a datum or, if it is complex or text, of each of its words.
    pub fn cell(self) -> Type {
        self.rank().map_or(Type::Integer, Rank::cell)
    }

    pub fn class(self) -> Class {
        match self {
            Mode::Integer => Class::Integer,
            Mode::Real | Mode::Double | Mode::Complex => Class::Floating,
            Mode::Logical | Mode::Character(_) => Class::Any,
        }
    }

    pub fn is_word_pair(self) -> bool {
        matches!(self, Mode::Double | Mode::Complex)
    }
}

impl Rank {
    pub fn mode(self) -> Mode {
        match self {
            Rank::Integer => Mode::Integer,
            Rank::Real => Mode::Real,
            Rank::Double => Mode::Double,
            Rank::Complex => Mode::Complex,
        }
    }

    pub fn cell(self) -> Type {
        match self {
            Rank::Integer => Type::Integer,
            Rank::Real | Rank::Complex => Type::Float,
            Rank::Double => Type::Double,
        }
    }
}

impl Number {
    pub fn real_part(self) -> Value {
        let (Number::Simple(value) | Number::Complex(value, _)) = self;
        value
    }

    pub fn parts(self) -> Vec<Value> {
        match self {
            Number::Simple(value) => vec![value],
            Number::Complex(real, imaginary) => vec![real, imaginary],
        }
    }
}

impl From<Value> for Operand {
    fn from(value: Value) -> Operand {
        Operand::Number(Number::Simple(value))
    }
}

impl Translator<'_> {
    pub(super) fn rank_of(&self, number: Number) -> Rank {
        match (number, self.ir.type_of(number.real_part())) {
            (Number::Complex(..), _) => Rank::Complex,
            (_, Type::Float) => Rank::Real,
            (_, Type::Double) => Rank::Double,
            _ => Rank::Integer,
        }
    }

    /// A typeless value counts as an integer.
    pub(super) fn mode_of(&mut self, operand: &Operand) -> Mode {
        match operand {
            Operand::Number(number) => self.rank_of(*number).mode(),
            Operand::Typeless(_) => Mode::Integer,
            Operand::Logical(_) => Mode::Logical,
            Operand::Text(text) => Mode::Character(self.length_of(text)),
        }
    }

    pub(super) fn type_name(&mut self, operand: &Operand) -> &'static str {
        if matches!(operand, Operand::Typeless(_)) { "typeless" } else { self.mode_of(operand).name() }
    }

    pub(super) fn as_number(&mut self, operand: &Operand, span: Span) -> Outcome<Number> {
        match *operand {
            Operand::Number(number) => Ok(number),
            Operand::Typeless(word) => Ok(Number::Simple(word)),
            _ => fail(
                &codes::OPERAND_TYPE,
                span,
                format!("this is {}, where a number is needed", self.type_name(operand)),
            ),
        }
    }

    /// Toward integer it truncates, and from complex it keeps the real part.
    pub(super) fn converted(&mut self, number: Number, rank: Rank) -> Number {
        let real = self.ir.convert(rank.cell(), number.real_part());
        match (rank, number) {
            (Rank::Complex, Number::Complex(..)) => number,
            (Rank::Complex, _) => Number::Complex(real, self.ir.zero(Type::Float)),
            _ => Number::Simple(real),
        }
    }

    pub(super) fn complex_parts(&mut self, number: Number) -> (Value, Value) {
        let real = self.ir.convert(Type::Float, number.real_part());
        (real, if let Number::Complex(_, imaginary) = number { imaginary } else { self.ir.zero(Type::Float) })
    }

    /// A value that is cheap to use several times, as long as no variable changes in between.
    pub(super) fn shared(&mut self, value: Value) -> Value {
        if self.ir.size(value) <= 2 && matches!(self.ir[value], Node::Load(..)) { value } else { self.ir.keep(value) }
    }

    pub(super) fn load(&mut self, Variable { mode, place }: Variable) -> Operand {
        if let Mode::Character(length) = mode {
            return Operand::Text(Text::Stored { place, length });
        }
        let (value, second) = (self.ir.load(mode.cell(), place), self.second_word(place));
        match mode {
            Mode::Logical => Operand::Logical(value),
            Mode::Complex => Operand::Number(Number::Complex(value, self.ir.load(Type::Float, second))),
            _ => value.into(),
        }
    }

    pub(super) fn second_word(&self, place: Place) -> Place {
        place.plus(self.word as i32)
    }

    /// How many words a datum takes.
    pub(super) fn words_of(&mut self, mode: Mode) -> Value {
        let Mode::Character(length) = mode else { return self.ir.integer(if mode.is_word_pair() { 2 } else { 1 }) };
        let rounded_up = self.ir.with_constant(Binary::Add, length, self.characters.per_word() - 1);
        self.ir.with_constant(Binary::Divide, rounded_up, self.characters.per_word())
    }

    /// How many address units a datum takes.
    pub(super) fn size_of(&mut self, mode: Mode) -> Value {
        let words = self.words_of(mode);
        self.ir.with_constant(Binary::Multiply, words, self.word)
    }

    /// The words that are enough for any datum of the mode.
    pub(super) fn most_words_of(&mut self, mode: Mode) -> u32 {
        let words = self.words_of(mode);
        self.ir
            .as_integer(words)
            .map_or(self.characters.words_for(self.characters.longest() as usize), |words| words as u32)
    }

    pub(super) fn temporary(&mut self, mode: Mode) -> Variable {
        let (words, storage) = (self.most_words_of(mode), Storage::Frame(self.ir.function()));
        Variable { mode, place: self.allocate(String::new(), storage, mode, words).into() }
    }
}

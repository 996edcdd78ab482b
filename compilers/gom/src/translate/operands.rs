//! What an expression stands for, and the conversions between modes (sections 1.9 and 2.1).

use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::source::Span;
use ferrite_ir::{Argument, Binary, Content, Extent, Place, Reach, Type, Unary, Value};

use super::Translator;
use super::symbols::units;
use crate::codes;
use crate::mode::{LENGTH_FIELD, Mode};
use crate::syntax::{Constant, Effects, Expr, Form, Mention, Name};

#[derive(Clone, Copy)]
pub struct Operand {
    pub mode: Mode,
    pub at: At,
    pub span: Span,
    pub is_variable: bool,
    /// The variable whose first element this is, for its dimensions.
    pub array: Option<Name>,
    /// How many elements are known to lie here: for a varying string, its capacity.
    pub elements: Option<u32>,
}

#[derive(Clone, Copy)]
pub enum At {
    Value(Value),
    /// One element, or the length of a varying string.
    Place(Place),
    /// A substring, or a whole character constant.
    Text(Extent),
}

impl Operand {
    pub fn new(mode: Mode, at: At, span: Span) -> Self {
        Operand { mode, at, span, is_variable: false, array: None, elements: None }
    }

    pub fn of(mode: Mode, value: Value, span: Span) -> Self {
        Operand::new(mode, At::Value(value), span)
    }

    pub fn place(self) -> Option<Place> {
        match self.at {
            At::Value(_) => None,
            At::Place(place) | At::Text(Extent { place, .. }) => Some(place),
        }
    }

    /// Whether it is a string rather than one character.
    pub fn is_string(self) -> bool {
        self.mode == Mode::Varying || matches!(self.at, At::Text(_))
    }
}

impl Translator<'_> {
    pub(super) fn operand(&mut self, expression: &Expr) -> Outcome<Operand> {
        let span = expression.span;
        match &expression.form {
            Form::Constant(constant) => Ok(self.constant(constant, span)),
            Form::Name(name) => self.named(*name),
            Form::Parenthesised(inner) => {
                let inner = self.operand(inner)?;
                Ok(if inner.is_string() {
                    Operand { is_variable: false, ..inner }
                } else {
                    Operand::of(inner.mode, self.value(inner), span)
                })
            }
            Form::Prefix(prefix, operand) => self.prefixed(*prefix, operand, span),
            Form::Chain(first, links) => self.chain(first, links),
            Form::Subscript(array, subscripts) => self.subscripted(array, subscripts, span).map(|(element, _)| element),
            Form::Field(pointer, field) => {
                let pointer = self.value_as(pointer, Mode::Pointer)?;
                self.field(pointer, *field)
            }
            Form::Indirect(pointer, mode) => {
                let place = Place::at(self.value_as(pointer, Mode::Pointer)?, Reach::Anything);
                Ok(Operand { is_variable: true, ..Operand::new(*mode, At::Place(place), span) })
            }
            Form::As(inner, mode) => {
                let inner = self.operand(inner)?;
                let place = self.stored(inner);
                Ok(Operand { is_variable: inner.is_variable, ..Operand::new(*mode, At::Place(place), span) })
            }
            Form::Call(call) => self.call(call, span, true),
        }
    }

    fn constant(&mut self, constant: &Constant, span: Span) -> Operand {
        let (mode, size) = (constant.mode, constant.bytes.len() as u32);
        if !mode.is_text() || mode == Mode::Character && size == 1 {
            return Operand::of(mode, self.code.constant(mode.value_type(), constant.number()), span);
        }
        // An empty string still needs an address.
        let place = self
            .code
            .module
            .constant([units(if size == 0 { &[ferrite_formats::ebcdic::BLANK] } else { &constant.bytes })])
            .into();
        let (at, elements) = match mode {
            Mode::Varying => (At::Place(place), size - LENGTH_FIELD),
            _ => (At::Text(Extent { place, length: self.code.integer(size) }), size),
        };
        Operand { elements: Some(elements), ..Operand::new(mode, at, span) }
    }

    pub(super) fn named(&mut self, mention: Mention) -> Outcome<Operand> {
        let (name, span) = (mention.name, mention.span);
        if let Some(dummy) = self.dummy(name) {
            let place = Place::at(self.code.load(Type::Address, dummy.pointer), Reach::Argument);
            let variable = self.variable(mention, place);
            return Ok(if dummy.is_function || mention.is_function {
                Operand { mode: Mode::Function, ..variable }
            } else {
                variable
            });
        }
        let symbol = &self.symbols[name];
        if mention.is_function && (symbol.entry.is_some() || symbol.mode != Some(Mode::Function)) {
            let code = self.function_code(mention);
            return Ok(Operand::of(Mode::Function, self.code.code(code), span));
        }
        self.check_order(mention)?;
        if let Some(constant) = symbol.constant.clone().filter(|_| symbol.shape.is_none()) {
            return Ok(self.constant(&constant, span));
        }
        if let Some(record) = self.record_of(name) {
            let pointer = self.using(record, span)?;
            let pointer = self.converted(pointer, Mode::Pointer)?;
            return self.field(pointer, mention);
        }
        if self.record_size(name).is_some() && !symbol.is_declared {
            return fail(
                &codes::RECORD,
                span,
                format!("{} is a dynamic record, not a variable", self.spelling(mention)),
            );
        }
        let place = self.place_of(name);
        Ok(Operand { is_variable: !self.is_constant(name), ..self.variable(mention, place) })
    }

    fn variable(&self, Mention { name, span, .. }: Mention, place: Place) -> Operand {
        let (mode, elements) = (self.mode_of(name), Some(self.elements_of(name)));
        Operand { mode, at: At::Place(place), span, is_variable: true, array: Some(name), elements }
    }

    /// The pointer variable that USING POINTER has given a record.
    pub(super) fn using(&mut self, record: Name, span: Span) -> Outcome<Operand> {
        match self.usings.get(&record) {
            Some(&pointer) => self.named(pointer),
            None => {
                fail(&codes::RECORD, span, format!("no USING POINTER is in effect for {}", self.unit.spelling(record)))
            }
        }
    }

    fn field(&mut self, pointer: Value, field: Mention) -> Outcome<Operand> {
        if self.record_of(field.name).is_none() {
            return fail(&codes::RECORD, field.span, format!("{} is in no dynamic record", self.spelling(field)));
        }
        Ok(self.variable(field, Place::at(pointer, Reach::Anything).plus(self.symbols[field.name].offset as i32)))
    }

    pub(super) fn target(&mut self, expression: &Expr) -> Outcome<Operand> {
        let operand = self.operand(expression)?;
        if operand.is_variable {
            Ok(operand)
        } else {
            fail(&codes::NOT_VARIABLE, expression.span, "this is not a variable")
        }
    }

    /// Of a string, its first character.
    pub(super) fn value(&mut self, operand: Operand) -> Value {
        match operand.at {
            At::Value(value) => value,
            At::Place(place) if operand.mode != Mode::Varying => self.code.load(operand.mode.cell(), place),
            _ => {
                let place = self.extent(operand).place;
                self.code.load(operand.mode.cell(), place)
            }
        }
    }

    pub(super) fn value_as(&mut self, expression: &Expr, mode: Mode) -> Outcome<Value> {
        let operand = self.operand(expression)?;
        self.converted(operand, mode)
    }

    /// Only the arithmetic modes convert.
    pub(super) fn converted(&mut self, operand: Operand, mode: Mode) -> Outcome<Value> {
        if operand.mode != mode && !(operand.mode.is_arithmetic() && mode.is_arithmetic()) {
            return fail(&codes::MODE, operand.span, format!("this is {}, where {mode} is needed", operand.mode));
        }
        let value = self.value(operand);
        Ok(match (operand.mode, mode) {
            (Mode::Long, _) if mode.is_floating() => {
                let double = self.long_to_double(value);
                self.code.convert(mode.value_type(), double)
            }
            (from, Mode::Long) if from.is_floating() => self.floating_to_long(value),
            _ => self.code.convert(mode.value_type(), value),
        })
    }

    /// The machine converts only single words, so a long goes in three pieces.
    fn long_to_double(&mut self, long: Value) -> Value {
        let code = &mut self.code;
        let (high, low) = (code.unary(Unary::HighWord, long), code.convert(Type::Integer, long));
        let pieces =
            [code.with_constant(Binary::ShiftRightLogical, low, 16), code.with_constant(Binary::And, low, 0xFFFF)];
        let high = code.convert(Type::Double, high);
        pieces.into_iter().fold(high, |sum, piece| {
            let (sum, piece) = (code.with_constant(Binary::Multiply, sum, 1 << 16), code.convert(Type::Double, piece));
            code.binary(Binary::Add, sum, piece)
        })
    }

    fn floating_to_long(&mut self, number: Value) -> Value {
        let code = &mut self.code;
        let (mut rest, mut sum) = (code.convert(Type::Double, number), code.zero(Type::Long));
        for _ in 0..2 {
            rest = code.with_constant(Binary::Divide, rest, 1 << 16);
        }
        for _ in 0..3 {
            let piece = code.convert(Type::Integer, rest);
            let piece = code.keep(piece);
            let (taken, long) = (code.convert(Type::Double, piece), code.convert(Type::Long, piece));
            let (fraction, shifted) =
                (code.binary(Binary::Subtract, rest, taken), code.with_constant(Binary::ShiftLeft, sum, 16));
            (rest, sum) =
                (code.with_constant(Binary::Multiply, fraction, 1 << 16), code.binary(Binary::Add, shifted, long));
        }
        sum
    }

    pub(super) fn assign(&mut self, target: Operand, source: Operand) -> Outcome {
        let Some(place) = target.place() else {
            return fail(&codes::NOT_VARIABLE, target.span, "this is not a variable");
        };
        if target.mode.is_text() && source.mode.is_text() && (target.is_string() || source.is_string()) {
            self.assign_text(target, source);
            return Ok(());
        }
        let value = self.converted(source, target.mode)?;
        self.code.store(target.mode.cell(), place, value);
        Ok(())
    }

    pub(super) fn assignment(&mut self, target: &Expr, source: &Expr) -> Outcome {
        let target = self.target(target)?;
        let target = self.pinned(target, source.effects);
        let source = self.operand(source)?;
        self.assign(target, source)
    }

    /// Gives a variable an integer or a pointer that a call has left.
    pub(super) fn deliver(&mut self, target: Option<&Expr>, mode: Mode, value: Value) -> Outcome {
        let Some(target) = target else { return Ok(()) };
        let target = self.target(target)?;
        if target.mode.is_floating() {
            return fail(&codes::MODE, target.span, format!("this is {}, where {mode} is needed", target.mode));
        }
        self.assign(target, Operand::of(mode, value, target.span))
    }

    /// The same storage, even after something with these effects has been worked out.
    pub(super) fn pinned(&mut self, operand: Operand, later: Effects) -> Operand {
        let at = match operand.at {
            _ if later < self.disturbing => operand.at,
            At::Value(value) => At::Value(self.code.keep(value)),
            At::Place(place) => At::Place(self.code.keep_place(place)),
            At::Text(Extent { place, length }) => {
                At::Text(Extent { place: self.code.keep_place(place), length: self.code.keep(length) })
            }
        };
        Operand { at, ..operand }
    }

    /// The same value, likewise.
    pub(super) fn held(&mut self, operand: Operand, later: Effects) -> Operand {
        let operand =
            if operand.is_string() { operand } else { Operand::of(operand.mode, self.value(operand), operand.span) };
        self.pinned(operand, later)
    }

    /// Where an operand lies; a mere value is put somewhere first.
    pub(super) fn stored(&mut self, operand: Operand) -> Place {
        let (At::Value(value), cell) = (operand.at, operand.mode.cell()) else {
            return operand.place().expect("only a value has no place");
        };
        if self.code.module.is_linked_constant(value) {
            return self.code.module.constant([Content::Value(cell, value)]).into();
        }
        let temporary = self.code.temporary(cell);
        self.code.store(cell, temporary, value);
        temporary.into()
    }

    /// A number that stands in a parameter list itself.
    pub(super) fn word(&mut self, number: u32) -> Argument {
        Argument::Word(self.code.integer(number))
    }
}

//! VECTOR VALUES and CONSTANT (sections 3.6 and 3.7).

use ferrite_formats::ebcdic;
use ferrite_formats::fault::{Outcome, fail};
use ferrite_ir::{Content, Initial, Value};

use super::Translator;
use super::symbols::{header_of, units};
use crate::codes;
use crate::mode::{LENGTH_FIELD, Mode};
use crate::syntax::{Constant, Expr, Form, Mention, Prefix, Preset};

/// One value of a list.
enum Datum {
    Constant(Constant),
    /// A function or a label.
    Address(Mode, Value),
}

impl Translator<'_> {
    /// A single value is known to the compiler, and may stand wherever a constant can.
    pub(super) fn name_constant(&mut self, preset: &Preset) -> Outcome {
        let (name, is_single) = (preset.first.name, preset.last.is_none() && self.subscript_of(&preset.first)? == 0);
        let value = match &preset.values[..] {
            [value] if is_single => self.constant_in(value)?.or_else(|| self.folded(value)),
            _ => None,
        };
        let value = value.map(|value| fitted(value, self.symbols[name.name].mode));
        let symbol = &mut self.symbols[name.name];
        if symbol.constant_from.is_none() {
            (symbol.constant_from, symbol.constant) = (Some(self.position), value);
        } else if value.is_none() {
            symbol.constant = None;
        } else if symbol.constant.is_some() && symbol.constant != value {
            return fail(&codes::REDECLARED, name.span, format!("{} already has another value", self.spelling(name)));
        }
        Ok(())
    }

    fn folded(&self, expression: &Expr) -> Option<Constant> {
        Constant::of_integer(Mode::Integer, self.integer_constant(expression).ok()?.into())
    }

    /// The value of a constant, or of its name.
    pub(super) fn constant_in(&self, expression: &Expr) -> Outcome<Option<Constant>> {
        Ok(match &expression.form {
            Form::Constant(constant) => Some(constant.clone()),
            Form::Prefix(Prefix::Plus, inner) => self.constant_in(inner)?,
            Form::Prefix(Prefix::Negate, inner) => self.constant_in(inner)?.and_then(Constant::negated),
            Form::Name(name) if !name.is_function => {
                self.check_order(*name)?;
                self.symbols[name.name].constant.clone()
            }
            _ => None,
        })
    }

    pub(super) fn check_order(&self, name: Mention) -> Outcome {
        match self.symbols[name.name].constant_from {
            Some(position) if position > self.position => fail(
                &codes::CONSTANT,
                name.span,
                format!("{} is used before its CONSTANT statement", self.spelling(name)),
            ),
            _ => Ok(()),
        }
    }

    pub(super) fn preset(&mut self, Preset { is_constant, first, last, values }: &Preset) -> Outcome {
        let (name, start) = (first.name, self.subscript_of(first)?);
        if self.symbols[name.name].constant_from.is_some() != *is_constant || !self.symbols[name.name].labels.is_empty()
        {
            return fail(&codes::PRESET, name.span, format!("{} is a constant already", self.spelling(name)));
        }
        let data = values.iter().map(|value| self.datum(value)).collect::<Outcome<Vec<_>>>()?;
        let mode = self.preset_mode(name, &data[0])?;
        let count = match last {
            None => 1,
            Some(last) => match self.subscript_of(last)?.checked_sub(start) {
                Some(more) if last.name.name == name.name && data.len() == 1 => more + 1,
                _ => {
                    return fail(&codes::PRESET, last.name.span, "a range runs upward in one array, and has one value");
                }
            },
        };
        let mut element = u64::from(start);
        for datum in data {
            let content = self.content(datum, mode);
            let size = content.size(self.code.target());
            let end = element + u64::from(size.div_ceil(mode.size())) * u64::from(count);
            self.reserve(name, end, name.span)?;
            let offset = header_of(mode) + std::mem::replace(&mut element, end) as u32 * mode.size();
            self.symbols[name.name].presets.extend((size > 0).then_some(Initial { offset, count, content }));
        }
        if mode == Mode::Varying {
            let content = Content::Value(Mode::Short.cell(), self.code.integer(element));
            self.symbols[name.name].presets.push(Initial { offset: 0, count: 1, content });
        }
        Ok(())
    }

    fn datum(&mut self, value: &Expr) -> Outcome<Datum> {
        if let Some(constant) = self.constant_in(value)?.or_else(|| self.folded(value)) {
            return Ok(Datum::Constant(constant));
        }
        match (value.name(), self.label_in(value)?) {
            (Some(name), _) if name.is_function => {
                let code = self.function_code(name);
                Ok(Datum::Address(Mode::Function, self.code.code(code)))
            }
            (_, Some(label)) => Ok(Datum::Address(Mode::Label, self.label_value(label))),
            _ => fail(&codes::PRESET, value.span, "this is not a constant"),
        }
    }

    /// The first value gives the mode, but a declaration may choose among those of its kind.
    fn preset_mode(&mut self, name: Mention, first: &Datum) -> Outcome<Mode> {
        let symbol = &self.symbols[name.name];
        let mode = match first {
            _ if symbol.is_dimension_vector => Mode::Integer,
            Datum::Constant(constant) if constant.mode.is_text() => {
                symbol.mode.filter(|it| it.is_text()).unwrap_or(constant.mode)
            }
            Datum::Constant(constant) => fitted(constant.clone(), symbol.mode).mode,
            Datum::Address(mode, _) => *mode,
        };
        // A later statement may go on with values of another mode.
        let mode = symbol.mode.filter(|_| !symbol.presets.is_empty()).unwrap_or(mode);
        self.set_mode(name, mode).map(|()| mode)
    }

    /// A value keeps its own mode, and takes a whole number of elements.
    fn content(&mut self, datum: Datum, element: Mode) -> Content {
        let constant = match datum {
            Datum::Address(mode, value) => return Content::Value(mode.cell(), value),
            Datum::Constant(constant) => fitted(constant, Some(element)),
        };
        if !constant.mode.is_text() && constant.mode.size() >= element.size() {
            return Content::Value(
                constant.mode.cell(),
                self.code.constant(constant.mode.value_type(), constant.number()),
            );
        }
        let skipped = if constant.mode == Mode::Varying { LENGTH_FIELD as usize } else { 0 };
        let mut bytes = constant.bytes[skipped..].to_vec();
        bytes.resize(
            bytes.len().next_multiple_of(element.size() as usize),
            if constant.mode.is_text() { ebcdic::BLANK } else { 0 },
        );
        units(&bytes)
    }
}

/// The same number in another mode of its kind, if that can hold it.
fn fitted(constant: Constant, mode: Option<Mode>) -> Constant {
    match (mode, constant.mode) {
        (Some(mode), own) if mode.is_integer() && own.is_integer() => {
            Constant::of_integer(mode, constant.number()).unwrap_or(constant)
        }
        (Some(mode @ Mode::LongFloating), Mode::Floating) => {
            Constant { mode, bytes: [constant.bytes, vec![0; 4]].concat() }
        }
        _ => constant,
    }
}

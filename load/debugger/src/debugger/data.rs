//! Showing and changing values.

use std::collections::BTreeMap;

use ferrite_formats::debug::{Kind, Placement, Register, Scalar, Spot, Type, Variable};
use ferrite_supervisor::Use;

use super::{Debugger, Stage, split_word};
use crate::expression::{Expression, parse, parse_statement};
use crate::value::{Change, Format, Plain, Printer, Value, describe, scalar};
use crate::{Answer, places};

#[derive(Default)]
pub struct Displays {
    by_number: BTreeMap<usize, Display>,
    last_number: usize,
}

struct Display {
    /// As it was typed, with any format.
    text: String,
    /// It is shown only where its names mean these.
    variables: Vec<Variable>,
}

/// What stands after a leading slash, and the rest.
pub fn split_format(text: &str) -> (&str, &str) {
    let Some(rest) = text.strip_prefix('/') else { return ("", text) };
    let (letters, rest) = rest.split_at(rest.find(|it: char| !it.is_ascii_alphanumeric()).unwrap_or(rest.len()));
    (letters, rest.trim_start())
}

fn format_of(letters: &str) -> Answer<Option<Format>> {
    match letters.chars().collect::<Vec<_>>()[..] {
        [] => Ok(None),
        [letter] if let Some(format) = Format::of(letter) => Ok(Some(format)),
        _ => Err(format!("/{letters} is no format for a value; `help print` shows them")),
    }
}

impl Debugger<'_> {
    pub(super) fn print(&mut self, text: &str) -> Answer {
        let (letters, text) = split_format(text);
        let format = format_of(letters)?;
        let value = match parse_statement(if text.is_empty() { "$" } else { text }, &self.info)? {
            (Some(place), value) => self.assign(&place, &value).and_then(|()| self.scope().evaluate(&place))?,
            (None, expression) => self.scope().evaluate(&expression)?,
        };
        let shown = self.remember(value, format);
        self.say(shown);
        Ok(())
    }

    /// Adds a value to the history, and gives `$N = VALUE`. An array stays a place, and is read anew when it is used.
    pub(super) fn remember(&mut self, value: Value, format: Option<Format>) -> String {
        let view = self.scope().view;
        let shown = Printer::new(view, format, self.options.most_elements).show(&value);
        let frozen = match &value {
            Value::Stored { spot, shape: shape @ Type::Scalar(scalar) }
                if let Ok(Ok(bits)) = view.bits(*spot, scalar).map(i64::try_from) =>
            {
                Value::Stored { spot: Spot::Constant(bits), shape: shape.clone() }
            }
            _ => value.load(&view).map_or(value, Value::Plain),
        };
        self.remembered.history.push(frozen);
        format!("${} = {shown}", self.remembered.history.len())
    }

    pub(super) fn set(&mut self, text: &str) -> Answer {
        let assignment = match split_word(text) {
            ("var" | "variable", rest) if !rest.starts_with(['=', ':']) => rest,
            _ if let Some(answer) = self.options.set(text) => return answer,
            _ => text,
        };
        match parse_statement(assignment, &self.info)? {
            (Some(place), value) => self.assign(&place, &value),
            (None, _) => Err("write `set var NAME = VALUE`".into()),
        }
    }

    fn assign(&mut self, place: &Expression, value: &Expression) -> Answer {
        let scope = self.scope();
        let value = scope.plain(value)?;
        if let Expression::Dollar(name) = place
            && name.starts_with(|first: char| first.is_alphabetic())
            && scope.register(name).is_none()
        {
            self.remembered.named.insert(name.clone(), value);
            return Ok(());
        }
        match scope.evaluate(place)? {
            Value::Register { index, bits, .. } => {
                let kind = match self.session.registers()[index].usage {
                    Use::Integer | Use::Counter => Kind::Bits,
                    usage => usage.kind(),
                };
                let field =
                    scalar::encode(&value, &Scalar { kind, bits, placement: Placement::WHOLE }, &self.info.machine)?;
                self.set_register(index, field as u64)?;
            }
            Value::Stored { spot, shape } => {
                let Change { units, register } = Change::of(&scope.view, spot, &shape, &value)?;
                if let Some((register, field, bits)) = register {
                    self.set_holder(register, field, bits)?;
                }
                units.into_iter().for_each(|(address, unit)| self.session.set_unit(address, unit));
            }
            _ => return Err("only a variable, a register or storage can be given a value".into()),
        }
        if self.stage == Stage::Stopped {
            let selected = self.selected;
            self.find_frames();
            self.selected = selected.min(self.frames.len() - 1);
        }
        Ok(())
    }

    /// A short float lies at the left of its register.
    fn set_holder(&mut self, register: Register, field: u128, bits: u32) -> Answer {
        let index = self.session.registers().iter().position(|known| known.in_frames == Some(register));
        let shift = if matches!(register, Register::Floating(_)) { u64::BITS.saturating_sub(bits) } else { 0 };
        self.set_register(index.ok_or_else(|| format!("the machine has no {register}"))?, (field as u64) << shift)
    }

    fn set_register(&mut self, index: usize, field: u64) -> Answer {
        if self.selected > 0 {
            return Err("a register can be changed only in frame 0".into());
        }
        self.session.set_register(index, field);
        Ok(())
    }

    pub(super) fn whatis(&mut self, text: &str) -> Answer {
        let scope = self.scope();
        let name = match self.info.variable_at(self.frame().address, text) {
            Some(variable) => describe(&scope.view, &variable.shape),
            None => match scope.evaluate(&parse(text, &self.info)?)? {
                Value::Stored { shape, .. } => describe(&scope.view, &shape),
                Value::Register { bits, .. } => format!("register of {bits} bits"),
                Value::List(values) => format!("array of {} elements", values.len()),
                Value::Plain(plain) => match plain {
                    Plain::Integer(_) | Plain::Bits { .. } => "integer",
                    Plain::Address(_) => "address",
                    Plain::Real(_) | Plain::Scaled { .. } => "real",
                    Plain::Complex(..) => "complex",
                    Plain::Truth(_) => "logical",
                    Plain::Text(_) => "text",
                    Plain::Status { .. } => "status",
                }
                .to_owned(),
            },
        };
        self.say(format!("type = {name}"));
        Ok(())
    }

    /// Each in the machine's radix, and then as the program most likely means it.
    pub(super) fn show_registers(&mut self, text: &str) -> Answer {
        let all = self.session.registers().iter().map(|register| register.names[0]);
        let names: Vec<_> = if text.is_empty() { all.collect() } else { text.split_whitespace().collect() };
        let scope = self.scope();
        for name in names.into_iter().map(|name| name.trim_start_matches('$')) {
            let mut printer = Printer::new(scope.view, None, 1);
            let shown = match scope
                .register(name)
                .ok_or_else(|| format!("there is no register {name}; `info registers` shows them"))?
            {
                Ok(Value::Register { contents: pattern @ Plain::Bits { .. }, .. }) => printer.plain(&pattern),
                Ok(value @ Value::Register { field, bits, .. }) => {
                    format!("{:20}{}", printer.plain(&Plain::Bits { field: field.into(), bits }), printer.show(&value))
                }
                _ => "<not saved>".to_owned(),
            };
            self.say(format!("{name:8}{shown}"));
        }
        Ok(())
    }

    pub(super) fn show_address(&mut self, name: &str) -> Answer {
        let (scope, expression) = (self.scope(), parse(name, &self.info)?);
        let place = match scope.evaluate(&expression)? {
            Value::Stored { spot, .. } if let Some(register) = scope.view.holder(spot) => format!("in {register}"),
            Value::Stored { spot: Spot::Constant(_), .. } => "a constant".to_owned(),
            Value::Plain(Plain::Address(address)) => format!("at address {}", places::number(&self.info, address)),
            value => format!("at address {}", places::number(&self.info, value.address()?)),
        };
        self.say(format!("Symbol \"{name}\" is {place}."));
        Ok(())
    }

    pub(super) fn show_symbol(&mut self, text: &str) -> Answer {
        let address = self.scope().address(&parse(text, &self.info)?)?;
        self.say(places::relative(&self.info, address).unwrap_or_else(|| format!("No symbol matches {text}.")));
        Ok(())
    }

    pub(super) fn display(&mut self, text: &str) -> Answer {
        if text.is_empty() {
            self.show_each_display();
            return Ok(());
        }
        let (letters, expression) = split_format(text);
        if !letters.ends_with('i') {
            format_of(letters)?;
        }
        let expression = parse(expression, &self.info)?;
        self.scope().check_names(&expression)?;
        let variables = self.variables_in(&expression);
        self.displays.last_number += 1;
        self.displays.by_number.insert(self.displays.last_number, Display { text: text.to_owned(), variables });
        self.show_display(self.displays.last_number);
        Ok(())
    }

    /// Those that an expression names, in the selected frame.
    pub(super) fn variables_in(&self, expression: &Expression) -> Vec<Variable> {
        expression
            .names()
            .into_iter()
            .filter_map(|name| self.info.variable_at(self.frame().address, name))
            .cloned()
            .collect()
    }

    fn sees(&self, variable: &Variable) -> bool {
        self.info.variable_at(self.frame().address, &variable.name).is_some_and(|it| it.location == variable.location)
    }

    pub(super) fn show_each_display(&self) {
        self.displays.by_number.keys().for_each(|&number| self.show_display(number));
    }

    fn show_display(&self, number: usize) {
        let Display { text, variables } = &self.displays.by_number[&number];
        if !variables.iter().all(|variable| self.sees(variable)) {
            return;
        }
        let ((letters, written), scope) = (split_format(text), self.scope());
        let shown = parse(written, &self.info).and_then(|expression| match letters.strip_suffix('i') {
            Some(count) => {
                let lines = self
                    .instruction_lines(scope.address(&expression)?)
                    .take(super::count(count)?.min(self.options.most_elements));
                Ok(format!("x{text}\n{}", lines.map(|(_, line)| line).collect::<Vec<_>>().join("\n")))
            }
            None => {
                let mut printer = Printer::new(scope.view, format_of(letters)?, self.options.most_elements);
                Ok(format!("{text} = {}", printer.show(&scope.evaluate(&expression)?)))
            }
        });
        self.say(format!("{number}: {}", shown.unwrap_or_else(|reason| format!("{text} = <{reason}>"))));
    }

    pub(super) fn undisplay(&mut self, text: &str) -> Answer {
        if text.is_empty() {
            self.displays.by_number.clear();
        }
        for word in text.split_whitespace() {
            let removed = word.parse().ok().and_then(|number| self.displays.by_number.remove(&number));
            removed.ok_or_else(|| format!("there is no display {word}; `info display` shows them"))?;
        }
        Ok(())
    }

    pub(super) fn show_displays(&mut self, _: &str) -> Answer {
        if self.displays.by_number.is_empty() {
            self.say("There are no auto-display expressions now.");
        }
        self.displays.by_number.iter().for_each(|(number, display)| self.say(format!("{number}: {}", display.text)));
        Ok(())
    }
}

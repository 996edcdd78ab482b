//! Labels, vectors of labels, and the transfers to them.

use ferrite_formats::fault::{Outcome, fail};
use ferrite_ir::{BlockId, Code, Terminator, Value};

use super::Translator;
use crate::codes;
use crate::mode::Mode;
use crate::syntax::{Argument, Expr, Form, Label, Mention, Name};

/// A longer vector of labels is reached through its table.
const LONGEST_SWITCH: u32 = 256;

/// The index of a labelled statement, and its block.
type Labelled = (usize, BlockId);

impl Translator<'_> {
    pub(super) fn labelled(&self, label: &Label) -> Outcome<Labelled> {
        let found = self.symbols[label.name.name].labels.get(&self.subscript_of(label)?).copied();
        found.map_or_else(|| self.no_label(label.name), Ok)
    }

    fn no_label<T>(&self, name: Mention) -> Outcome<T> {
        fail(&codes::LABEL, name.span, format!("no executable statement has this label {}", self.spelling(name)))
    }

    /// The name and the subscript, if the expression is an element of a vector of labels.
    fn label_element<'e>(&self, expression: &'e Expr) -> Option<(Mention, Option<&'e Expr>)> {
        let (name, subscript) = match &expression.form {
            Form::Subscript(array, subscripts) => match &subscripts[..] {
                [Argument::Single(subscript)] => (array.name()?, Some(subscript)),
                _ => return None,
            },
            _ => (expression.name()?, None),
        };
        let is_label =
            !name.is_function && !self.symbols[name.name].labels.is_empty() && self.dummy(name.name).is_none();
        is_label.then_some((name, subscript))
    }

    /// The statement that a label constant stands for.
    pub(super) fn label_in(&self, expression: &Expr) -> Outcome<Option<Labelled>> {
        let Some((name, subscript)) = self.label_element(expression) else { return Ok(None) };
        let Ok(subscript) = subscript.map_or(Ok(0), |it| self.integer_constant(it)) else { return Ok(None) };
        let found = self.symbols[name.name].labels.get(&subscript.cast_unsigned());
        found.map_or_else(|| self.no_label(name), |&label| Ok(Some(label)))
    }

    pub(super) fn label_value(&mut self, (position, block): Labelled) -> Value {
        let function = self.functions[self.owners[position]].id;
        self.code.code(Code::Label(function, block))
    }

    pub(super) fn go_to(&mut self, expression: &Expr) -> Outcome {
        let here = self.owners[self.position];
        let terminator = match (self.label_in(expression)?, self.label_element(expression)) {
            (Some((position, block)), _) if self.owners[position] == here => Terminator::Jump(block),
            (Some(label), _) if self.owners[label.0] == 0 => Terminator::JumpTo(self.label_value(label)),
            (Some(_), _) => return fail(&codes::LABEL, expression.span, "this label is within an internal function"),
            (None, Some((vector, Some(subscript)))) if self.is_switch(vector.name) => {
                return self.switch(vector.name, subscript);
            }
            _ => match expression
                .name()
                .filter(|it| self.symbols[it.name].mode.is_none() && self.normal_mode() != Mode::Label)
            {
                Some(name) => return self.no_label(name),
                None => Terminator::JumpTo(self.value_as(expression, Mode::Label)?),
            },
        };
        self.code.end(terminator);
        Ok(())
    }

    fn is_switch(&self, vector: Name) -> bool {
        let (symbol, here) = (&self.symbols[vector], self.owners[self.position]);
        symbol.elements <= LONGEST_SWITCH && symbol.labels.values().all(|&(position, _)| self.owners[position] == here)
    }

    /// A subscript that labels nothing ends the run.
    fn switch(&mut self, vector: Name, subscript: &Expr) -> Outcome {
        let (selector, otherwise) = (self.value_as(subscript, Mode::Integer)?, self.code.block());
        let symbol = &self.symbols[vector];
        let targets =
            (0..symbol.elements).map(|index| symbol.labels.get(&index).map_or(otherwise, |it| it.1)).collect();
        self.code.end(Terminator::Switch { selector, targets, otherwise });
        self.code.start(otherwise);
        let call = self.library_call(ferrite_formats::mts::Routine::NoLabel.name(), Vec::new());
        self.code.call(call);
        self.code.end(Terminator::Unreachable);
        Ok(())
    }
}

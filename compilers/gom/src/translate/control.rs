//! Statements, and the flow of control between them (sections 2.2 to 2.6).
//!
//! Loops and conditionals nest independently, so each kind has its own stack.

use std::rc::Rc;

use ferrite_formats::diagnostic::Diagnostic;
use ferrite_formats::fault::{Outcome, fail};
use ferrite_ir::{BlockId, Code, DataId, Terminator, Type, Value};

use super::declarations::has_place;
use super::description::UsingChange;
use super::operands::Operand;
use super::{Translator, Usings};
use crate::codes;
use crate::mode::Mode;
use crate::syntax::{Action, Argument, Control, Expr, Form, Kind, Label, Mention, Name, Operator};

/// A longer vector of labels is reached through its table.
const LONGEST_SWITCH: u32 = 256;

/// The index of a labelled statement, and its block.
type Labelled = (usize, BlockId);

#[derive(Default)]
pub struct Scopes<'u> {
    conditionals: Vec<Conditional>,
    loops: Vec<Loop<'u>>,
    /// Those of the module's own function, while an internal one is translated.
    outer: Option<Box<Scopes<'u>>>,
}

impl Scopes<'_> {
    pub fn begin_function(&mut self) {
        self.outer = Some(std::mem::take(self).into());
    }

    pub fn end_function(&mut self) {
        *self = *self.outer.take().unwrap_or_default();
    }
}

struct Conditional {
    start: usize,
    /// Where the last test goes if it fails; `None` after ELSE.
    next: Option<BlockId>,
    end: BlockId,
}

pub struct Loop<'u> {
    start: usize,
    /// The statement that ends a THROUGH.
    last: Option<usize>,
    /// `None` if the head was faulty.
    control: Option<&'u Control>,
    /// Those at the head, where the step and the test are written.
    usings: Usings,
    body: BlockId,
    exit: BlockId,
    /// FOR VALUES OF: the number of the value at hand, and the blocks that set the second and later ones.
    turns: Option<(DataId, Vec<BlockId>)>,
}

impl<'u> Translator<'u> {
    pub(super) fn statement(&mut self) -> Outcome {
        let statement = &self.unit.statements[self.position];
        self.code.set_line(statement.lines);
        let before = self.depth();
        self.attempt(Self::leave_alternative);
        let label = statement.label.as_ref().filter(|_| has_place(&statement.kind));
        if let Some((_, block)) = label.and_then(|label| self.labelled(label).ok()).filter(|it| it.0 == self.position) {
            self.code.start(block);
        }
        let outcome = self.dispatch(&statement.kind);
        self.depths.push(before.min(self.depth()));
        while let Some(ended) = self.scopes.loops.pop_if(|it| it.last == Some(self.position)) {
            self.attempt(|this| this.end_loop(ended));
        }
        outcome
    }

    fn depth(&self) -> usize {
        self.scopes.conditionals.len() + self.scopes.loops.len()
    }

    fn dispatch(&mut self, kind: &'u Kind) -> Outcome {
        match kind {
            Kind::Action(action) => self.action(action),
            Kind::If(condition) => {
                let conditional = Conditional { start: self.position, next: None, end: self.code.block() };
                self.scopes.conditionals.push(conditional);
                self.test(condition.as_ref())
            }
            Kind::ElseIf(condition) => self.test(condition.as_ref()),
            Kind::Loop(last, control) => {
                let end = last.as_ref().map(|label| self.attempt(|this| this.end_of_through(label)));
                let (opened, outcome) = self.begin_loop(control.as_deref(), end.flatten());
                self.scopes.loops.extend((end != Some(None)).then_some(opened));
                outcome
            }
            Kind::EndLoop => match self.scopes.loops.pop_if(|it| it.last.is_none()) {
                Some(ended) => self.end_loop(ended),
                None => fail(&codes::STRUCTURE, self.span(), "no LOOP is the innermost iteration here"),
            },
            Kind::Internal(heading, value) if self.begins_function() && self.owners[self.position] != 0 => {
                self.begin_internal();
                self.attempt(|this| this.enter(heading));
                let Some(value) = value else { return Ok(()) };
                let outcome = self.function_return(Some(value), None);
                self.end_function();
                outcome
            }
            Kind::External(heading, _) | Kind::Entry(heading) => self.enter(heading),
            Kind::EndFunction | Kind::EndProgram => {
                self.end_function();
                Ok(())
            }
            Kind::Using { pointer, record, is_stop } => self.set_using(*pointer, *record, *is_stop),
            Kind::Else | Kind::EndIf | Kind::Declaration(_) | Kind::Internal(..) => Ok(()),
        }
    }

    fn action(&mut self, action: &'u Action) -> Outcome {
        match action {
            Action::Continue => Ok(()),
            Action::Assign(target, source) => self.assignment(target, source),
            Action::SetBit { word, bit, is_on } => self.set_bit(word, bit, *is_on),
            Action::GoTo(label) => self.go_to(label),
            Action::Call(Expr { form: Form::Call(call), span, .. }) => self.call(call, *span, false).map(drop),
            Action::Call(other) => self.operand(other).map(drop),
            Action::SupervisorCall(number, arguments, code) => self.supervisor_call(number, arguments, code.as_ref()),
            Action::Return { value, code } => self.function_return(value.as_ref(), code.as_ref()),
            Action::When(condition, action) => {
                let (then, end) = (self.code.block(), self.code.block());
                self.attempt(|this| this.condition(condition, then, end));
                self.code.start(then);
                self.action(action).map(|()| self.code.start(end))
            }
            Action::Iterated(control, actions) => {
                self.iterate(control, |this| actions.iter().try_for_each(|it| this.action(it)))
            }
            Action::Allocate { size, pointer, code } => self.allocate_space(size, pointer.as_ref(), code.as_ref()),
            Action::Release(pointer) => self.release_space(pointer),
            Action::Formatted { direction, unit, format, code, list } => {
                self.formatted(*direction, unit, format, code.as_ref(), list)
            }
            Action::ReadData { unit, echo, code } => self.read_data(unit, echo.as_ref(), code.as_ref()),
            Action::Comment(unit, text) => self.print_comment(unit, text),
            Action::Results(unit, style, list) => self.print_results(unit, *style, list),
        }
    }

    fn set_using(&mut self, pointer: Mention, record: Mention, is_stop: bool) -> Outcome {
        if self.record_size(record.name).is_none() {
            return fail(&codes::RECORD, record.span, format!("{} is no dynamic record", self.spelling(record)));
        }
        if self.mode_of(pointer.name) != Mode::Pointer || self.record_of(pointer.name).is_some() || pointer.is_function
        {
            return fail(
                &codes::RECORD,
                pointer.span,
                format!("{} is no pointer variable outside records", self.spelling(pointer)),
            );
        }
        self.using_changes.push(UsingChange {
            position: self.position,
            record: record.name,
            pointer: (!is_stop).then_some(pointer.name),
        });
        let usings = Rc::make_mut(&mut self.usings);
        _ = if is_stop { usings.remove(&record.name) } else { usings.insert(record.name, pointer) };
        Ok(())
    }

    /// What ELSE IF, ELSE and END IF do before their label's place.
    fn leave_alternative(&mut self) -> Outcome {
        let (kind, span) = (self.kind(), self.span());
        match (kind, self.scopes.conditionals.last_mut()) {
            (Kind::ElseIf(_) | Kind::Else | Kind::EndIf, None) => {
                return fail(&codes::STRUCTURE, span, "no IF is open here");
            }
            (Kind::ElseIf(_) | Kind::Else, Some(Conditional { next, end, .. })) => {
                let Some(next) = next.take() else {
                    return fail(&codes::STRUCTURE, span, "this follows the ELSE of its IF");
                };
                if self.code.is_open() {
                    self.code.jump(*end);
                }
                self.code.start(next);
            }
            (Kind::EndIf, Some(&mut Conditional { next, end, .. })) => {
                next.into_iter().chain([end]).for_each(|block| self.code.start(block));
                self.scopes.conditionals.pop();
            }
            _ => {}
        }
        Ok(())
    }

    fn test(&mut self, condition: Option<&Expr>) -> Outcome {
        let (then, next) = (self.code.block(), self.code.block());
        self.scopes.conditionals.last_mut().into_iter().for_each(|conditional| conditional.next = Some(next));
        condition.map_or(Ok(()), |condition| self.condition(condition, then, next)).map(|()| self.code.start(then))
    }

    pub(super) fn report_open_scopes(&mut self) {
        let conditionals = self.scopes.conditionals.drain(..).map(|it| (it.start, "this conditional has no END IF"));
        let loops =
            self.scopes.loops.drain(..).map(|it| (it.start, "this iteration does not end within what holds it"));
        let fault = |(start, message): (usize, &str)| {
            Diagnostic::error(&codes::STRUCTURE, message).at(self.unit.statements[start].span)
        };
        self.messages.extend(conditionals.chain(loops).map(fault));
    }

    fn end_of_through(&mut self, label: &Label) -> Outcome<usize> {
        match self.labelled(label)? {
            (position, _) if position > self.position => Ok(position),
            _ => fail(&codes::LABEL, label.name.span, "the scope of THROUGH ends at a later statement"),
        }
    }

    pub(super) fn iterate(&mut self, control: &'u Control, body: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let (opened, outcome) = self.begin_loop(Some(control), None);
        outcome.and_then(|()| body(self)).and_then(|()| self.end_loop(opened))
    }

    /// The test is made here and again at the end, so that a pass takes one branch.
    fn begin_loop(&mut self, control: Option<&'u Control>, last: Option<usize>) -> (Loop<'u>, Outcome) {
        let (body, exit) = (self.code.block(), self.code.block());
        let mut opened =
            Loop { start: self.position, last, control, usings: self.usings.clone(), body, exit, turns: None };
        let outcome = match control {
            Some(Control::For { variable, first, .. }) => {
                self.assignment(variable, first).and_then(|()| self.repeat(&opened))
            }
            Some(Control::Values(variable, values)) => {
                self.values(variable, values, body).map(|it| opened.turns = Some(it))
            }
            _ => self.repeat(&opened),
        };
        self.code.start(body);
        (Loop { control: control.filter(|_| outcome.is_ok()), ..opened }, outcome)
    }

    fn values(&mut self, variable: &Expr, values: &[Expr], body: BlockId) -> Outcome<(DataId, Vec<BlockId>)> {
        let (turn, mut blocks) = (self.code.temporary(Type::Integer), Vec::new());
        for (index, value) in values.iter().enumerate() {
            if index > 0 {
                self.code.jump(body);
                blocks.push(self.code.block());
                self.code.start(blocks[index - 1]);
            }
            self.assignment(variable, value)?;
            let number = self.code.integer(index as u32);
            self.code.store(Type::Integer, turn, number);
        }
        Ok((turn, blocks))
    }

    /// Goes to the body or the exit.
    fn repeat(&mut self, scope: &Loop<'u>) -> Outcome {
        match (scope.control, &scope.turns) {
            (Some(Control::For { stop, .. } | Control::Until(stop)), _) => self.condition(stop, scope.exit, scope.body),
            (Some(Control::While(condition)), _) => self.condition(condition, scope.body, scope.exit),
            (_, Some((turn, targets))) if !targets.is_empty() => {
                let selector = self.code.load(Type::Integer, *turn);
                self.code.end(Terminator::Switch { selector, targets: targets.clone(), otherwise: scope.exit });
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn end_loop(&mut self, scope: Loop<'u>) -> Outcome {
        let usings = std::mem::replace(&mut self.usings, scope.usings.clone());
        let outcome = match scope.control {
            Some(Control::For { variable, step, .. }) => self.step(variable, step),
            _ => Ok(()),
        };
        let outcome = outcome.and_then(|()| self.repeat(&scope));
        self.code.start(scope.exit);
        self.usings = usings;
        outcome
    }

    fn step(&mut self, variable: &Expr, step: &Expr) -> Outcome {
        let target = self.target(variable)?;
        let target = self.pinned(target, step.effects);
        let (old, step) = (self.held(target, step.effects), self.operand(step)?);
        match self.binary(Operator::Add, old, step)? {
            Some((mode, sum)) => self.assign(target, Operand::of(mode, sum, step.span)),
            None => fail(&codes::MODE, step.span, format!("{} cannot be added to {}", step.mode, old.mode)),
        }
    }

    fn labelled(&self, label: &Label) -> Outcome<Labelled> {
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

    fn go_to(&mut self, expression: &Expr) -> Outcome {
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

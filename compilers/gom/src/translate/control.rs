//! Statements, and the flow of control between them (sections 2.2 to 2.6).
//!
//! Loops and conditionals nest independently, so each kind has its own stack.

use std::rc::Rc;

use ferrite_formats::diagnostic::Diagnostic;
use ferrite_formats::fault::{Outcome, fail};
use ferrite_ir::BlockId;

use super::Translator;
use super::declarations::has_place;
use super::description::UsingChange;
use super::loops::Loop;
use crate::codes;
use crate::mode::Mode;
use crate::syntax::{Action, Expr, Form, Kind, Mention};

const DEEPEST_LOOP: usize = 1000;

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
                if self.scopes.loops.len() == DEEPEST_LOOP + 1 {
                    return fail(&codes::STRUCTURE, self.span(), format!("loops nest more than {DEEPEST_LOOP} deep"));
                }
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
}

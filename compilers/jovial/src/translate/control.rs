//! Statements (sections IV and V).

use ferrite_formats::source::Span;
use ferrite_ir::{BlockId, Code, FunctionId, Terminator, Type, Value};

use super::Translator;
use super::formulas::Goal;
use super::loops::Index;
use crate::codes::{CONFLICTING_USE, INACCESSIBLE, NO_PROCEDURE, NOT_TABLE_ITEM, PRECLUDED, UNDEFINED};
use crate::deck::UnitKind;
use crate::report::{Outcome, fail};
use crate::symbols::{Meaning, Space, SymbolId, Use};
use crate::syntax::{Declaration, Formula, Guarded, Identifier, Reference, Statement, StatementKind};

impl<'a> Translator<'a> {
    pub(super) fn statement(&mut self, statement: &'a Statement) {
        self.begin(statement);
        let is_reached = self.ir.is_open() || self.declared.exported.is_some() && self.ir.function() == self.main;
        if !is_reached
            && !matches!(statement.kind, StatementKind::Compound(_) | StatementKind::Direct(_))
            && statement.is_executable()
        {
            self.warn(&INACCESSIBLE, statement.at.span, "nothing leads here");
            let block = self.ir.block();
            self.ir.start(block);
        }
        match &statement.kind {
            StatementKind::Compound(statements) => self.statements(statements),
            StatementKind::If(guarded) => self.conditional(guarded, None),
            StatementKind::Alternatives(alternatives) => self.alternatives(alternatives),
            StatementKind::For(repeated) => self.repeat(repeated),
            StatementKind::Direct(statements) => self.direct_code(statements),
            StatementKind::Declaration(declaration) => match &**declaration {
                Declaration::Procedure(procedure) => self.procedure(procedure),
                Declaration::Close(name, body) => self.close(name, body),
                Declaration::Switch(switch) => self.reach_switch(switch),
                _ => {}
            },
            simple => _ = self.attempt(|this| this.simple_statement(simple)),
        }
    }

    /// Starts the blocks of a statement's names.
    pub(super) fn begin(&mut self, statement: &Statement) {
        self.locate(statement.at);
        for label in &statement.labels {
            if let Some(&Meaning::Label(_, block)) = self.declared_here(label, Space::Code) {
                self.ir.start(block);
            }
        }
    }

    /// The meaning that this very declaration gave its name, unless that was refused.
    pub(super) fn declared_here(&self, name: &Identifier, space: Space) -> Option<&Meaning> {
        let symbol = &self.symbols[self.symbols.find_in(self.context.scope, space, &name.name)?];
        (symbol.span == name.span && symbol.statement == self.at.number).then_some(&symbol.meaning)
    }

    fn simple_statement(&mut self, kind: &StatementKind) -> Outcome {
        match kind {
            StatementKind::Assign(sides) => self.assignment(&sides[0], &sides[1]),
            StatementKind::Exchange(sides) => self.exchange(sides),
            StatementKind::Call(call) => self.call_statement(call),
            StatementKind::Goto(destination) => {
                self.trace_transfer(&destination.name.name);
                self.go_to(destination)
            }
            StatementKind::Stop => {
                self.trace("STOP", &[]);
                self.stop();
                Ok(())
            }
            StatementKind::Return => self.leave(),
            StatementKind::Test(letter) => self.test(*letter),
            StatementKind::While(condition) => {
                let Some(&Index { done, .. }) = self.context.indexes.last() else { return Ok(()) };
                let next = self.ir.block();
                self.traced_branch(condition, next, done).map(|()| self.ir.start(next))
            }
            StatementKind::Transfer(verb, parameters) => self.transfer(*verb, parameters),
            _ => Ok(()),
        }
    }

    fn assignment(&mut self, left: &Formula, right: &Formula) -> Outcome {
        let variable = self.variable(left, Use::Set)?;
        let variable = if right.has_call { self.keep_variable(variable) } else { variable };
        let operand = self.operand(right, Goal::of(variable.description.as_ref()))?;
        self.assign(&variable, operand, right.span)?;
        self.trace_variable("", &variable);
        Ok(())
    }

    fn exchange(&mut self, [left, right]: &[Formula; 2]) -> Outcome {
        let first = self.variable(left, Use::Set).map(|variable| self.keep_variable(variable))?;
        let second = self.variable(right, Use::Set).map(|variable| self.keep_variable(variable))?;
        let (kept, other) = (self.load(&first), self.load(&second));
        let kept = self.keep_operand(kept);
        self.assign(&first, other, right.span)?;
        self.assign(&second, kept, left.span)?;
        [first, second].iter().for_each(|variable| self.trace_variable("", variable));
        Ok(())
    }

    /// `end` is where to go after the body, if not on.
    fn conditional(&mut self, Guarded { condition, body }: &'a Guarded, end: Option<BlockId>) {
        let (then, otherwise) = (self.ir.block(), self.ir.block());
        self.attempt(|this| this.traced_branch(condition, then, otherwise));
        self.ir.start(then);
        self.statement(body);
        end.filter(|_| self.ir.is_open()).into_iter().for_each(|end| self.ir.jump(end));
        self.ir.start(otherwise);
    }

    fn alternatives(&mut self, alternatives: &'a [Statement]) {
        let end = self.ir.block();
        for alternative in alternatives {
            self.begin(alternative);
            if let StatementKind::If(guarded) = &alternative.kind {
                self.conditional(guarded, Some(end));
            }
        }
        self.ir.start(end);
    }

    fn leave(&mut self) -> Outcome {
        let exit = match self.context.exit {
            None if self.setting.card.kind == UnitKind::Procedure && self.declared.exported.is_none() => {
                self.made.finish
            }
            exit => exit,
        };
        let Some(exit) = exit else {
            return fail(&NO_PROCEDURE, self.at.span, "this is outside all procedures and closes");
        };
        if self.context.is_function {
            self.warn(
                &PRECLUDED,
                self.at.span,
                "the manual forbids RETURN in a function; it returns the present value",
            );
        }
        self.ir.jump(exit);
        Ok(())
    }

    /// A program returns to its caller, and an external procedure ends the run.
    fn stop(&mut self) {
        match self.made.finish.filter(|_| self.setting.card.kind == UnitKind::Program) {
            Some(finish) => self.jump_to(self.main, finish),
            None => {
                self.call_library("JEXIT", Vec::new());
                self.ir.end(Terminator::Unreachable);
            }
        }
    }

    pub(super) fn jump_to(&mut self, function: FunctionId, block: BlockId) {
        if function == self.ir.function() {
            return self.ir.jump(block);
        }
        let label = self.ir.code(Code::Label(function, block));
        self.ir.end(Terminator::JumpTo(label));
    }

    pub(super) fn go_to(&mut self, destination: &Reference) -> Outcome {
        let id = self.resolve_code(&destination.name)?;
        if let Some((first, last)) = self.symbols[id].within
            && !(first..=last).contains(&self.at.number)
        {
            let detail = format!("{} is within a FOR, and this is outside it", destination.name.name);
            return fail(&CONFLICTING_USE, destination.name.span, detail);
        }
        self.go_to_symbol(id, destination)
    }

    /// A statement name that is a parameter is called like a close, and never returns.
    pub(super) fn go_to_symbol(&mut self, id: SymbolId, Reference { name, subscripts }: &Reference) -> Outcome {
        match self.symbols[id].meaning {
            Meaning::Switch(switch) => return self.use_switch(switch, name.span, subscripts),
            _ if !subscripts.is_empty() => {
                return fail(&NOT_TABLE_ITEM, name.span, format!("{} is no switch", name.name));
            }
            Meaning::Label(function, _) if function != self.main && self.ir.function() == self.main => {
                return fail(&CONFLICTING_USE, name.span, format!("{} is within a close", name.name));
            }
            Meaning::Label(function, block) => self.jump_to(function, block),
            Meaning::Close(entry) => {
                let call = self.internal_call(entry, Vec::new());
                self.ir.call(call);
            }
            Meaning::CodeParameter(variable) => {
                let callee = ferrite_ir::Callee::Indirect(self.ir.load(Type::Address, variable));
                self.ir.call(ferrite_ir::Call {
                    line_number: self.at.span.line,
                    ..ferrite_ir::Call::new(callee, Vec::new())
                });
            }
            _ => {
                let call = self.named_call(name, Vec::new());
                self.ir.call(call);
            }
        }
        Ok(())
    }

    pub(super) fn resolve_code(&mut self, name: &Identifier) -> Outcome<SymbolId> {
        match self.lookup(&name.name, Space::Code) {
            Some(id) => Ok(id).inspect(|&id| self.note_use(id, Use::Read)),
            None if let Some(id) = self.lookup(&name.name, Space::Data) => self.misused(name, id, "a place to go to"),
            None => undefined(name.span, &name.name),
        }
    }

    /// Whether an argument is a close, statement, program or procedure rather than a value.
    pub(super) fn names_code(&mut self, formula: &Formula) -> bool {
        let Some(name) = formula.bare_name() else { return matches!(formula.form, crate::syntax::Form::Code(_)) };
        match self.lookup(&name.name, Space::Data).map(|id| &self.symbols[id].meaning) {
            Some(Meaning::Procedure(signature, _)) => signature.result.is_none() || !signature.parameters.is_empty(),
            Some(meaning) => matches!(meaning, Meaning::External),
            None => self.lookup(&name.name, Space::Code).is_some(),
        }
    }

    pub(super) fn code_address(&mut self, name: &Identifier) -> Outcome<Value> {
        let found = self.lookup(&name.name, Space::Code).or_else(|| self.lookup(&name.name, Space::Data));
        let Some(id) = found else { return undefined(name.span, &name.name) };
        self.note_use(id, Use::Read);
        let code = match self.symbols[id].meaning {
            Meaning::CodeParameter(variable) => return Ok(self.ir.load(Type::Address, variable)),
            Meaning::Label(function, block) => Code::Label(function, block),
            Meaning::Close(entry) | Meaning::Procedure(_, Some(entry)) => Code::Entry(entry),
            Meaning::Procedure(..) | Meaning::External | Meaning::Program => self.named_external(name),
            _ => return self.misused(name, id, "a close or statement name"),
        };
        Ok(self.ir.code(code))
    }
}

fn undefined<T>(span: Span, name: &str) -> Outcome<T> {
    fail(&UNDEFINED, span, format!("nothing is named {name}"))
}

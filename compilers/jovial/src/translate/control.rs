//! Statements (sections IV and V).

use ferrite_formats::source::Span;
use ferrite_ir::{Binary, BlockId, Code, DataId, FunctionId, Relation, SourceLine, Storage, Terminator, Type, Value};

use super::Translator;
use super::convert::Operand;
use super::formulas::Goal;
use super::numbers::Number;
use crate::codes::{
    CONFLICTING_USE, INACCESSIBLE, INDEX_IN_USE, INDEX_UNDEFINED, LOOP_CONTROL, NO_PROCEDURE, NOT_TABLE_ITEM,
    PRECLUDED, UNDEFINED,
};
use crate::deck::UnitKind;
use crate::report::{Fault, Outcome, fail};
use crate::symbols::{Meaning, Space, SymbolId, Use};
use crate::syntax::{Declaration, ForClause, Formula, Guarded, Identifier, Loop, Reference, Statement, StatementKind};

/// The variable of an open FOR.
#[derive(Clone, Copy)]
pub struct Index {
    pub letter: char,
    pub variable: DataId,
    pub function: FunctionId,
    /// Where it is stepped, if it is.
    step: Option<BlockId>,
    /// What follows the loop.
    done: BlockId,
}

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

    /// The test is at the bottom. Indexes are stepped from the last to the first, so that `TEST x` passes over those
    /// after x.
    fn repeat(&mut self, Loop { clauses, body, .. }: &'a Loop) {
        let (outer, top, done) = (self.context.indexes.len(), self.ir.block(), self.ir.block());
        let opened: Vec<_> =
            clauses.iter().filter_map(|clause| Some((clause, self.open_index(clause, done)?))).collect();
        self.ir.start(top);
        for (clause, _) in &opened {
            self.locate(clause.at);
            self.trace_index(clause.letter);
        }
        self.statement(body);
        for &(ForClause { at, .. }, index) in &opened {
            self.describe_index(index, SourceLine { last: self.at.last_line.max(body.at.last_line), ..at.span.into() });
        }
        let controlling = opened.iter().position(|(clause, _)| clause.step.is_some());
        for (position, &(clause, index)) in opened.iter().enumerate().rev() {
            let (Some(block), Some(step)) = (index.step, &clause.step) else { continue };
            self.locate(clause.at);
            self.ir.start(block);
            let limit = clause.limit.as_ref().filter(|_| Some(position) == controlling);
            if clause.limit.is_some() && limit.is_none() {
                self.warn(
                    &LOOP_CONTROL,
                    clause.at.span,
                    "an earlier FOR controls the loop, so this limit is not tested",
                );
            }
            self.attempt(|this| this.step(index, step, limit, top));
            if Some(position) == controlling && limit.is_none() {
                self.ir.jump(top);
            }
        }
        self.context.indexes.truncate(outer);
        self.ir.start(done);
    }

    fn open_index(&mut self, clause: &ForClause, done: BlockId) -> Option<Index> {
        self.locate(clause.at);
        let letter = clause.letter;
        if self.context.indexes.iter().any(|index| index.letter == letter) {
            self.report.error(
                clause.at.number,
                Fault::new(&INDEX_IN_USE, clause.at.span, format!("an open FOR has {letter}")),
            );
            return None;
        }
        let variable = self.ir.module.add_variable(letter, Storage::Static, Type::Integer, 1);
        if let Some(first) = self.attempt(|this| this.integer(&clause.first)) {
            self.ir.store(Type::Integer, variable, first);
        }
        let index = Index {
            letter,
            variable,
            function: self.ir.function(),
            step: clause.step.as_ref().map(|_| self.ir.block()),
            done,
        };
        self.context.indexes.push(index);
        Some(index)
    }

    /// Goes to `top` while the index is within the limit; the sign of the step gives the direction.
    fn step(&mut self, index: Index, step: &Formula, limit: Option<&Formula>, top: BlockId) -> Outcome {
        let step = self.integer(step)?;
        let (step, present) = (self.ir.keep(step), self.ir.load(Type::Integer, index.variable));
        let next = self.ir.binary(Binary::Add, present, step);
        self.ir.store(Type::Integer, index.variable, next);
        let Some(formula) = limit else { return Ok(()) };
        let mut limit = self.operand(formula, Goal::NONE)?;
        // An index has 18 bits, so an integer limit needs no more than a word.
        if let Operand::Number(number @ Number { fraction: 0, is_double: false, .. }) = &limit {
            limit = Operand::Number(Number::word(self.word(number)));
        }
        let is_down = self.ir.compare_with(Relation::Less, step, 0);
        let is_within = |this: &mut Self, relation| {
            this.compare(relation, Operand::Number(Number::word(present)), limit.clone(), formula.span)
        };
        let goes_on = match self.ir.as_integer(is_down) {
            Some(0) => is_within(self, Relation::LessOrEqual)?,
            Some(_) => is_within(self, Relation::GreaterOrEqual)?,
            None => {
                let down = self.ir.block();
                self.ir.branch_if(is_down, down);
                let goes_up = is_within(self, Relation::LessOrEqual)?;
                self.ir.branch(goes_up, top, index.done);
                self.ir.start(down);
                is_within(self, Relation::GreaterOrEqual)?
            }
        };
        self.ir.branch(goes_on, top, index.done);
        Ok(())
    }

    fn test(&mut self, letter: Option<char>) -> Outcome {
        let is_meant = |index: &&Index| letter.map_or(index.step.is_some(), |letter| index.letter == letter);
        match (self.context.indexes.iter().rfind(is_meant), letter) {
            (Some(&Index { function, step: Some(block), .. }), _) => {
                self.trace("TEST", &[]);
                self.jump_to(function, block);
                Ok(())
            }
            (None, Some(letter)) => fail(&INDEX_UNDEFINED, self.at.span, format!("no open FOR has {letter}")),
            _ => fail(&PRECLUDED, self.at.span, "TEST needs a FOR of two or three factors"),
        }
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

    fn jump_to(&mut self, function: FunctionId, block: BlockId) {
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

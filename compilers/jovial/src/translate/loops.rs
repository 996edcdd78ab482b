//! FOR loops and TEST.

use ferrite_ir::{Binary, BlockId, DataId, FunctionId, Relation, SourceLine, Storage, Type};

use super::Translator;
use super::convert::Operand;
use super::formulas::Goal;
use super::numbers::Number;
use crate::codes::{INDEX_IN_USE, INDEX_UNDEFINED, LOOP_CONTROL, PRECLUDED};
use crate::report::{Fault, Outcome, fail};
use crate::syntax::{ForClause, Formula, Loop};

/// The variable of an open FOR.
#[derive(Clone, Copy)]
pub struct Index {
    pub letter: char,
    pub variable: DataId,
    pub function: FunctionId,
    /// Where it is stepped, if it is.
    step: Option<BlockId>,
    /// What follows the loop.
    pub done: BlockId,
}

impl<'a> Translator<'a> {
    /// The test is at the bottom. Indexes are stepped from the last to the first, so that `TEST x` passes over those
    /// after x.
    pub(super) fn repeat(&mut self, Loop { clauses, body, .. }: &'a Loop) {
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

    pub(super) fn test(&mut self, letter: Option<char>) -> Outcome {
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
}

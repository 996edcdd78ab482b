//! THROUGH, LOOP and the iterations within a statement.

use ferrite_formats::fault::{Outcome, fail};
use ferrite_ir::{BlockId, DataId, Terminator, Type};

use super::operands::Operand;
use super::{Translator, Usings};
use crate::codes;
use crate::syntax::{Control, Expr, Label, Operator};

pub struct Loop<'u> {
    pub start: usize,
    /// The statement that ends a THROUGH.
    pub last: Option<usize>,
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
    pub(super) fn end_of_through(&mut self, label: &Label) -> Outcome<usize> {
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
    pub(super) fn begin_loop(&mut self, control: Option<&'u Control>, last: Option<usize>) -> (Loop<'u>, Outcome) {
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

    pub(super) fn end_loop(&mut self, scope: Loop<'u>) -> Outcome {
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
}

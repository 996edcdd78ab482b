//! Statements in sequence, conditions and loops (sections 5.0 to 5.6).

use ferrite_formats::fault::Outcome;
use ferrite_ir::{Binary, BlockId, Terminator, Type};

use super::Translator;
use super::operand::Operand;
use crate::codes;
use crate::syntax::{Branch, Expression, Form, Statement};

impl Translator<'_> {
    pub(super) fn statements(&mut self, statements: &[Statement]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    pub(super) fn statement(&mut self, statement: &Statement) {
        let mark = self.scratch.mark();
        self.place_labels(statement);
        self.attempt(|it| it.form(&statement.form));
        self.scratch.release(mark);
    }

    pub(super) fn place_labels(&mut self, statement: &Statement) {
        for &label in &statement.labels {
            self.homes[self.scopes.index_of(label)]
                .block
                .filter(|_| !self.diagnostics.has_errors())
                .into_iter()
                .for_each(|block| self.ir.start(block));
        }
        self.span = statement.span;
        self.ir.set_line(statement.lines);
    }

    fn form(&mut self, form: &Form) -> Outcome {
        match form {
            Form::Empty => {}
            Form::Expression(expression) => self.for_effect(expression)?,
            Form::Sequence(statements) => self.statements(statements),
            Form::GoTo(target, arguments) => self.go_to(target, arguments.as_deref())?,
            Form::If(branches) => self.if_statement(branches),
            Form::For(prefix, scope) => self.for_statement(prefix, scope),
            Form::ForValues(designator, values, scope) => self.for_values(designator, values, scope),
            Form::Value(result, scope) => _ = self.value_statement(result, scope)?,
            Form::Procedure(block, body) => self.procedure_definition(*block, body),
            Form::Return(parts) => self.return_statement(parts[0].as_ref(), parts[1].as_ref())?,
            Form::ReturnTo(target) => self.return_to(target)?,
            Form::Preset(assignments) => {
                assignments.iter().for_each(|(variable, values)| _ = self.attempt(|it| it.preset(variable, values)))
            }
            Form::Allocate(variable, size) => self.allocate(*variable, size.as_deref())?,
            Form::Deallocate(variable) => self.deallocate(*variable)?,
            Form::Redimension(phrases) => {
                phrases.iter().try_for_each(|(array, bounds)| self.redimension(array, bounds))?
            }
            Form::InputOutput(statement) => self.input_output(statement)?,
            Form::Close(file) => self.close(file)?,
            Form::List(elements) => self.list_statement(elements)?,
            Form::Assembler(code) => self.assembler(code),
        }
        Ok(())
    }

    fn for_effect(&mut self, expression: &Expression) -> Outcome {
        if let (crate::syntax::Primary::Embedded(statement), []) = (&expression.first, &expression.links[..]) {
            self.statement(statement);
            return Ok(());
        }
        self.partial(expression, &expression.links, false)?;
        if !expression.has_effects {
            self.span = expression.span;
            self.warn(&codes::NO_EFFECT, "the statement has no effect".to_owned());
        }
        Ok(())
    }

    fn if_statement(&mut self, branches: &[Branch]) {
        let done = self.ir.block();
        for (condition, scope) in branches {
            let (then, otherwise) = (self.ir.block(), self.ir.block());
            if let Some(condition) = condition {
                self.ir.set_line(condition.span);
                self.attempt(|it| it.branch_on(condition, then, otherwise));
            }
            self.ir.start(then);
            self.statements(scope);
            if self.ir.is_open() {
                self.ir.jump(done);
            }
            self.ir.start(otherwise);
        }
        self.ir.start(done);
    }

    /// The designator is worked out anew at each use, as section 5.4 has it, unless that would repeat its effects.
    fn loop_variable(&mut self, designator: &Expression, fixed: &mut Option<Operand>) -> Outcome<Operand> {
        if let Some(variable) = fixed {
            return Ok(variable.clone());
        }
        let variable = self.expression(designator)?;
        self.designator(&variable, "a loop")?;
        Ok(if designator.has_effects { fixed.insert(self.steadied(variable)).clone() } else { variable })
    }

    /// A test without effects stands at both ends of the loop, which saves a jump on each pass.
    fn for_statement(&mut self, [designator, first, increment, test]: &[Expression; 4], scope: &[Statement]) {
        let (line, mut fixed) = (self.span, None);
        let [head, body, done]: [BlockId; 3] = std::array::from_fn(|_| self.ir.block());
        let began = self.attempt(|it| {
            let (variable, first) = (it.loop_variable(designator, &mut fixed)?, it.expression(first)?);
            it.assign(&variable, &first)
        });
        self.ir.start(head);
        let tested = self.attempt(|it| it.branch_on(test, done, body));
        self.ir.start(body);
        self.statements(scope);
        self.ir.set_line(line);
        if began.and(tested).is_some() {
            self.attempt(|it| {
                let (step, variable) = (it.expression(increment)?, it.loop_variable(designator, &mut fixed)?);
                let sum = it.arithmetic(Binary::Add, &variable, &step);
                let message = || format!("'FOR' cannot add {} to {}", step.mode, variable.mode);
                it.assign(&variable, &sum.ok_or_else(|| it.fault(&codes::MODE_CONTEXT, message()))?)?;
                if !test.has_effects {
                    return it.branch_on(test, done, body);
                }
                it.ir.jump(head);
                Ok(())
            });
        }
        self.ir.start(done);
    }

    fn for_values(&mut self, designator: &Expression, values: &[Expression], scope: &[Statement]) {
        let (line, turn, body, done) = (self.span, self.ir.temporary(Type::Integer), self.ir.block(), self.ir.block());
        let variable = self.attempt(|it| it.loop_variable(designator, &mut None));
        let variable = variable.map(|it| if designator.identifier().is_some() { it } else { self.steadied(it) });
        let targets: Vec<_> = values.iter().map(|_| self.ir.block()).collect();
        for (next, (&block, value)) in (1u32..).zip(targets.iter().zip(values)) {
            self.ir.start(block);
            self.attempt(|it| {
                it.expression(value)
                    .and_then(|value| variable.as_ref().map_or(Ok(()), |variable| it.assign(variable, &value)))
            });
            let next = self.number(next);
            self.ir.store(Type::Integer, turn, next);
            self.ir.jump(body);
        }
        self.ir.start(body);
        self.statements(scope);
        self.ir.set_line(line);
        let selector = self.ir.load(Type::Integer, turn);
        self.ir.end(Terminator::Switch { selector, targets, otherwise: done });
        self.ir.start(done);
    }

    /// Gives the designator.
    pub(super) fn value_statement(&mut self, result: &Expression, scope: &[Statement]) -> Outcome<Operand> {
        let variable = self.expression(result).and_then(|variable| {
            self.designator(&variable, "'VALUE'")?;
            Ok(if result.identifier().is_some() { variable } else { self.steadied(variable) })
        });
        self.statements(scope);
        self.ir.set_line(result.span);
        variable
    }
}

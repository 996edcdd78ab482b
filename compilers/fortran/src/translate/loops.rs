//! DO loops (section III). A loop tests at its end, so it always runs once.

use ferrite_formats::fault::{Outcome, fail, fault};
use ferrite_formats::source::Span;
use ferrite_ir::{Binary, BlockId, Place, Relation, Type, Value};

use super::Translator;
use super::operands::Mode;
use crate::codes;
use crate::syntax::{Executable, Expr, Label, LoopControl, Mention, Name, StatementKind};

const DEEPEST_NEST: usize = 250;

#[derive(Default)]
pub struct Loops {
    ranges: Vec<Range>,
    /// For each statement, the innermost range that holds it.
    innermost: Vec<Option<usize>>,
    /// The loops around the statement at hand. An implied one has no range, and a faulty one no counter.
    open: Vec<(Option<usize>, Option<Counter>)>,
    /// Transfers from outside a range into it.
    entries: Vec<(usize, Span)>,
}

/// The statements after the DO at `start`, up to and with that at `end`.
struct Range {
    start: usize,
    end: usize,
    outer: Option<usize>,
    /// Where the loop is stepped, if control goes there directly.
    step: Option<BlockId>,
    /// Whether control can leave it, as it must before it may come back from an extended range.
    has_exit: bool,
}

struct Counter {
    name: Name,
    place: Place,
    last: Value,
    step: Value,
    body: BlockId,
}

impl Range {
    fn holds(&self, position: usize) -> bool {
        self.start < position && position <= self.end
    }
}

impl<'u> Translator<'u> {
    pub(super) fn find_loops(&mut self) {
        let mut open: Vec<usize> = Vec::new();
        for (position, statement) in self.unit.statements.iter().enumerate() {
            self.position = position;
            while open.pop_if(|&mut range| self.loops.ranges[range].end < position).is_some() {}
            let outer = open.last().copied();
            self.loops.innermost.push(outer);
            match &statement.kind {
                StatementKind::Executable(Executable::Do(label, _)) => {
                    if let Some(end) = self.attempt(|this| this.end_of_range(*label, outer, open.len())) {
                        open.push(self.loops.ranges.len());
                        self.loops.ranges.push(Range { start: position, end, outer, step: None, has_exit: false });
                    }
                }
                StatementKind::Entry(_) if outer.is_some() => {
                    self.messages.push(*fault(
                        &codes::DO_LOOP,
                        statement.span,
                        "an ENTRY cannot stand in the range of a DO",
                    ));
                }
                _ => {}
            }
        }
    }

    fn end_of_range(&self, label: Label, outer: Option<usize>, depth: usize) -> Outcome<usize> {
        let end = self.definition(label)?.position;
        let terminal = &self.unit.statements[end];
        let refused = match &terminal.kind {
            _ if end <= self.position => {
                return fail(
                    &codes::DO_LOOP,
                    label.span,
                    format!("statement {} does not follow this DO", label.number),
                );
            }
            _ if outer.is_some_and(|outer| self.loops.ranges[outer].end < end) => {
                return fail(&codes::DO_LOOP, label.span, "this loop ends after the one around it");
            }
            _ if depth == DEEPEST_NEST => {
                return fail(&codes::TOO_COMPLEX, label.span, format!("loops nest more than {DEEPEST_NEST} deep"));
            }
            StatementKind::Executable(
                Executable::GoTo(_) | Executable::AssignedGoTo(..) | Executable::ComputedGoTo(..),
            ) => "a GO TO",
            StatementKind::Executable(Executable::Return(_) | Executable::Stop(_) | Executable::Do(..)) => {
                "a RETURN, STOP or DO"
            }
            StatementKind::Executable(Executable::ArithmeticIf(_, [Some(_), Some(_), Some(_)])) => {
                "an arithmetic IF without a null label"
            }
            StatementKind::Executable(_) | StatementKind::Faulty => return Ok(end),
            _ => "a statement that is not executable",
        };
        let fault = fault(&codes::DO_LOOP, terminal.span, format!("a loop cannot end on {refused}"));
        Err(Box::new(fault.note("the loop begins here", label.span)))
    }

    pub(super) fn do_statement(&mut self, control: &'u LoopControl) -> Outcome {
        let next = self.loops.innermost.get(self.position + 1).copied().flatten();
        let range = next.filter(|&range| self.loops.ranges[range].start == self.position);
        let (counter, outcome) = match self.counter(control) {
            Ok(counter) => (Some(counter), Ok(())),
            Err(fault) => (None, Err(fault)),
        };
        self.loops.open.extend(range.is_some().then_some((range, counter)));
        outcome
    }

    /// Runs `body` under the control of an implied DO.
    pub(super) fn implied_loop(
        &mut self,
        control: &'u LoopControl,
        body: impl FnOnce(&mut Self) -> Outcome,
    ) -> Outcome {
        let counter = self.counter(control)?;
        self.loops.open.push((None, Some(counter)));
        let outcome = body(self);
        self.end_loop();
        outcome
    }

    /// The first value, the last and the step.
    pub(super) fn loop_parameters(&mut self, control: &'u LoopControl) -> Outcome<[Value; 3]> {
        let Mention { name, span } = control.variable;
        self.claim_variable(control.variable)?;
        if self.symbols[name].mode != Mode::Integer || self.symbols[name].is_array() {
            return fail(
                &codes::DO_LOOP,
                span,
                format!("{} must be an integer scalar to count a loop", self.spelling(name)),
            );
        }
        let first = self.loop_parameter(&control.first, 1, "the first value of a loop cannot be a constant below 1")?;
        let last = self.loop_parameter(&control.last, 0, "the last value of a loop cannot be negative")?;
        let step = match &control.step {
            Some(step) => self.loop_parameter(step, 1, "the step of a loop is at least 1")?,
            None => self.ir.integer(1),
        };
        Ok([first, last, step])
    }

    fn loop_parameter(&mut self, expr: &'u Expr, least: i128, rule: &str) -> Outcome<Value> {
        let value = self.truncated(expr)?;
        let is_too_low = self.ir.as_integer(value).is_some_and(|number| number < least);
        if is_too_low && !self.context.options.library { fail(&codes::DO_LOOP, expr.span, rule) } else { Ok(value) }
    }

    fn counter(&mut self, control: &'u LoopControl) -> Outcome<Counter> {
        let [first, last, step] = self.loop_parameters(control)?;
        let (place, last, step) =
            (self.defined_variable(control.variable)?.place, self.ir.keep(last), self.ir.keep(step));
        self.ir.store(Type::Integer, place, first);
        let body = self.ir.block();
        self.ir.start(body);
        Ok(Counter { name: control.variable.name, place, last, step, body })
    }

    /// Ends the loops whose terminal statement has just been translated.
    pub(super) fn close_loops(&mut self) {
        while let Some(&(Some(range), _)) = self.loops.open.last()
            && self.loops.ranges[range].end == self.position
        {
            if let Some(step) = self.loops.ranges[range].step {
                self.ir.start(step);
            }
            self.end_loop();
        }
    }

    fn end_loop(&mut self) {
        let Some((_, Some(Counter { place, last, step, body, .. }))) = self.loops.open.pop() else { return };
        let count = self.ir.load(Type::Integer, place);
        let (next, goes_on) =
            (self.ir.binary(Binary::Add, count, step), self.ir.compare(Relation::LessOrEqual, count, last));
        self.ir.store(Type::Integer, place, next);
        self.ir.branch_if(goes_on, body);
        // The counter is undefined now. The manual's symbolic dump (figure F-6) shows the last value that it had.
        if self.context.options.debugging_system {
            let previous = self.ir.binary(Binary::Subtract, count, step);
            self.ir.store(Type::Integer, place, previous);
        }
    }

    pub(super) fn check_not_counting(&self, Mention { name, span }: Mention) -> Outcome {
        if self.loops.open.iter().any(|(_, counter)| counter.as_ref().is_some_and(|counter| counter.name == name)) {
            return fail(
                &codes::DO_LOOP,
                span,
                format!("{} counts a loop around this place, and cannot be changed in it", self.spelling(name)),
            );
        }
        Ok(())
    }

    /// Notes a transfer from the statement at hand to that at `target`.
    ///
    /// Nested loops may end on one CONTINUE. From an outer one, going there means going on with
    /// that loop, and the block for that is returned.
    pub(super) fn cross_loops(&mut self, label: Label, target: usize) -> Option<BlockId> {
        self.note_exits(target);
        let entered = self.loops.innermost[target].filter(|&range| !self.loops.ranges[range].holds(self.position))?;
        let is_continue = matches!(self.unit.statements[target].kind, StatementKind::Executable(Executable::Continue));
        let mut around =
            std::iter::successors(self.loops.innermost[self.position], |&range| self.loops.ranges[range].outer);
        match around.find(|&range| self.loops.ranges[range].end == target) {
            Some(own) if is_continue => Some(*self.loops.ranges[own].step.get_or_insert_with(|| self.ir.block())),
            _ => {
                self.loops.entries.push((entered, label.span));
                None
            }
        }
    }

    pub(super) fn note_exits(&mut self, target: usize) {
        let mut range = self.loops.innermost[self.position];
        while let Some(left) = range.map(|range| &mut self.loops.ranges[range]).filter(|range| !range.holds(target)) {
            (left.has_exit, range) = (true, left.outer);
        }
    }

    pub(super) fn check_entries_into_loops(&mut self) {
        for &(range, span) in self.loops.entries.iter().filter(|&&(range, _)| !self.loops.ranges[range].has_exit) {
            let fault =
                fault(&codes::DO_LOOP, span, "this leads into a loop that control never leaves for an extended range");
            self.messages
                .push(fault.note("the loop begins here", self.unit.statements[self.loops.ranges[range].start].span));
        }
    }
}

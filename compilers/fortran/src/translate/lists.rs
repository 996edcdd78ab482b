//! The lists of input and output (section V). Items go to the library in as few calls as their order allows.

use ferrite_formats::fault::{Outcome, fail};
use ferrite_ir::{Argument, Binary, BlockId, Type, Value};

use super::Translator;
use super::expressions::Term;
use super::operands::{Mode, Variable};
use crate::codes;
use crate::syntax::{Expr, ExprKind, Item, LoopControl, Mention};

const MOST_ITEMS_IN_A_CALL: usize = 16;

struct List<'l> {
    is_input: bool,
    exits: &'l [BlockId],
    /// Items that wait for a call, each with its kind.
    pending: Vec<Argument>,
}

impl<'u> Translator<'u> {
    pub(super) fn transfer_list(&mut self, items: &'u [Item], is_input: bool, exits: &[BlockId]) -> Outcome {
        let mut list = List { is_input, exits, pending: Vec::new() };
        for item in items {
            match item {
                Item::Single(expr) => self.single_item(expr, &mut list)?,
                Item::Loop(items, control) => {
                    self.flush(&mut list);
                    match self.row_of_elements(items, control, &list) {
                        Some((array, subscripts)) => self.transfer_row(array, subscripts, control, &list)?,
                        None => self.implied_loop(control, |this| this.transfer_list(items, is_input, exits))?,
                    }
                }
            }
        }
        self.flush(&mut list);
        Ok(())
    }

    fn single_item(&mut self, expr: &'u Expr, list: &mut List<'_>) -> Outcome {
        // A subscript may depend on an item just read, and a function may change an item not yet written.
        let depends_on_order = |kind: &ExprKind| match kind {
            ExprKind::Apply(name, subscripts) => {
                !self.symbols[*name].is_array() || list.is_input && !subscripts.iter().all(|it| self.is_constant(it))
            }
            _ => false,
        };
        if expr.find(&depends_on_order).is_some() || list.pending.len() == 2 * MOST_ITEMS_IN_A_CALL {
            self.flush(list);
        }
        let (argument, mode) = match self.term(expr)? {
            Term::Name(mention) if self.symbols[mention.name].is_array() => {
                self.flush(list);
                let (first, count) = (self.variable(mention)?, self.element_count(mention.name));
                self.transfer_array(first, count, list);
                return Ok(());
            }
            Term::Name(mention) => {
                let variable = if list.is_input { self.defined_variable(mention)? } else { self.variable(mention)? };
                (Argument::Place(variable.place), variable.mode)
            }
            Term::Element(variable) => (Argument::Place(variable.place), variable.mode),
            Term::Value(_) if list.is_input => {
                return fail(&codes::LIST, expr.span, "only variables, arrays and array elements can be read");
            }
            Term::Value(operand) => (self.passed(&operand), self.mode_of(&operand)),
        };
        list.pending.extend([argument, self.kind_argument(mode)]);
        Ok(())
    }

    fn flush(&mut self, list: &mut List<'_>) {
        if !list.pending.is_empty() {
            self.transfer_call(".FLIST", std::mem::take(&mut list.pending), list.exits);
        }
    }

    fn transfer_array(&mut self, first: Variable, count: Value, list: &List<'_>) {
        let arguments = vec![Argument::Place(first.place), self.kind_argument(first.mode), self.ir.argument(count)];
        self.transfer_call(".FARRY", arguments, list.exits);
    }

    /// Recognises `(A(I,J), I=M,N)`. With END= or ERR=, the program may want to know how far I got.
    fn row_of_elements(
        &self,
        items: &'u [Item],
        control: &LoopControl,
        list: &List<'_>,
    ) -> Option<(Mention, &'u [Expr])> {
        let [Item::Single(Expr { kind: ExprKind::Apply(name, subscripts), span })] = items else { return None };
        let ((first, others), counter) = (subscripts.split_first()?, control.variable.name);
        let varies = |kind: &ExprKind| {
            matches!(*kind, ExprKind::Apply(..)) || matches!(*kind, ExprKind::Name(name) if name == counter)
        };
        let is_row = first.as_name() == Some(counter) && others.iter().all(|other| other.find(&varies).is_none());
        let is_plain = self.symbols[*name].is_array() && control.step.is_none() && list.exits.is_empty();
        (is_row && is_plain).then_some((Mention { name: *name, span: *span }, subscripts))
    }

    fn transfer_row(
        &mut self,
        array: Mention,
        subscripts: &'u [Expr],
        control: &'u LoopControl,
        list: &List<'_>,
    ) -> Outcome {
        let [first, last, _] = self.loop_parameters(control)?;
        let (first, counter) = (self.shared(first), self.defined_variable(control.variable)?.place);
        let distance = self.ir.binary(Binary::Subtract, last, first);
        let distance = self.ir.with_constant(Binary::Maximum, distance, 0);
        let count = self.ir.with_constant(Binary::Add, distance, 1);
        let count = self.ir.keep(count);
        self.ir.store(Type::Integer, counter, first);
        let element = self.element(array, subscripts)?;
        self.transfer_array(element, count, list);
        let start = self.ir.load(Type::Integer, counter);
        let end = self.ir.binary(Binary::Add, start, count);
        self.ir.store(Type::Integer, counter, end);
        Ok(())
    }

    /// How the library is told a datum's type and length.
    pub(super) fn kind_of(&mut self, mode: Mode) -> Value {
        let (code, length) = match mode {
            Mode::Integer => (1, None),
            Mode::Real => (2, None),
            Mode::Double => (3, None),
            Mode::Complex => (4, None),
            Mode::Logical => (5, None),
            Mode::Character(length) => (6, Some(length)),
        };
        let length = length.unwrap_or_else(|| self.ir.integer(0));
        let shifted = self.ir.with_constant(Binary::Multiply, length, 16);
        self.ir.with_constant(Binary::Add, shifted, code + 8 * u8::from(self.context.options.ascii))
    }

    pub(super) fn kind_argument(&mut self, mode: Mode) -> Argument {
        let kind = self.kind_of(mode);
        self.ir.argument(kind)
    }
}

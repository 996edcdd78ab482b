//! The executable statements, and those of control in particular (section III).

use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::source::Span;
use ferrite_ir::{Argument, Binary, BlockId, Node, Relation, Terminator, Type, Value};

use super::Translator;
use super::operands::{Mode, Number};
use super::summary::Destination;
use crate::codes;
use crate::syntax::{Executable, Expr, Target};

impl<'u> Translator<'u> {
    pub(super) fn executable(&mut self, executable: &'u Executable, span: Span) -> Outcome {
        match executable {
            Executable::Assignment(left, right) => self.assignment(left, right),
            Executable::Assign(label, switch) => self.assign_label(*label, *switch),
            Executable::GoTo(label) => self.transfer_to(Target::Label(*label)).map(|block| self.ir.jump(block)),
            Executable::AssignedGoTo(switch, list) => {
                self.through_switch(*switch, list.as_deref()).map(|block| self.ir.jump(block))
            }
            Executable::ComputedGoTo(targets, index) => self.computed_go_to(targets, index),
            Executable::ArithmeticIf(value, targets) => self.arithmetic_if(value, targets),
            Executable::LogicalIf(condition, clause) => self.logical_if(condition, clause, span),
            Executable::Do(_, control) => self.do_statement(control),
            Executable::Continue => Ok(()),
            Executable::Call(name, arguments) => self.call_statement(*name, arguments),
            Executable::Return(number) => self.return_statement(number.as_ref()),
            Executable::Stop(display) => self.display(display.as_ref()).map(|arguments| self.stop(arguments)),
            Executable::Pause(display) => {
                self.display(display.as_ref()).map(|arguments| self.call_library(".FPAU.", arguments))
            }
            Executable::Transfer(transfer) => self.transfer(transfer, span),
            Executable::Position(positioning, file) => self.position_file(*positioning, file),
        }
    }

    fn computed_go_to(&mut self, targets: &[Target], index: &'u Expr) -> Outcome {
        let targets = targets.iter().map(|&target| self.transfer_to(target)).collect::<Outcome<_>>()?;
        let (index, otherwise) = (self.truncated(index)?, self.ir.block());
        let selector = self.ir.with_constant(Binary::Subtract, index, 1);
        self.ir.end(Terminator::Switch { selector, targets, otherwise });
        self.ir.start(otherwise);
        self.call_library(".FCGER", Vec::new());
        Ok(())
    }

    fn arithmetic_if(&mut self, expr: &'u Expr, targets: &[Option<Target>; 3]) -> Outcome {
        let Number::Simple(value) = self.number(expr)? else {
            return fail(&codes::OPERAND_TYPE, expr.span, "a complex number has no sign for an arithmetic IF to test");
        };
        let (next, of) = (self.ir.block(), self.ir.type_of(value));
        let [negative, zero, positive] =
            targets.map(|target| target.map_or(Ok(next), |target| self.transfer_to(target)));
        // The sign of a difference of integers is the order of the two.
        let operands = match self.ir[value] {
            Node::Binary(Binary::Subtract | Binary::SubtractChecked, left, right) if of == Type::Integer => {
                (left, right)
            }
            _ => (value, self.ir.zero(of)),
        };
        self.three_way_branch(operands, [negative?, zero?, positive?]);
        if targets.iter().any(Option::is_none) {
            self.ir.start(next);
        }
        Ok(())
    }

    fn three_way_branch(&mut self, (mut left, mut right): (Value, Value), [less, equal, greater]: [BlockId; 3]) {
        let (relation, then, otherwise) = match () {
            () if less == equal => (Relation::Greater, greater, less),
            () if equal == greater => (Relation::Less, less, greater),
            () if less == greater => (Relation::Equal, equal, less),
            () => {
                (left, right) = (self.shared(left), self.shared(right));
                let is_less = self.ir.compare(Relation::Less, left, right);
                self.ir.branch_if(is_less, less);
                (Relation::Equal, equal, greater)
            }
        };
        let condition = self.ir.compare(relation, left, right);
        self.ir.branch(condition, then, otherwise);
    }

    fn logical_if(&mut self, condition: &'u Expr, clause: &'u Executable, span: Span) -> Outcome {
        let next = self.ir.block();
        if let &Executable::GoTo(label) = clause {
            let target = self.transfer_to(Target::Label(label))?;
            self.branch_on(condition, target, next)?;
        } else {
            let then = self.ir.block();
            self.branch_on(condition, then, next)?;
            self.ir.start(then);
            self.executable(clause, span)?;
        }
        self.ir.start(next);
        Ok(())
    }

    /// What STOP or PAUSE is to show, and its kind.
    fn display(&mut self, display: Option<&'u Expr>) -> Outcome<Vec<Argument>> {
        let Some(display) = display else { return Ok(Vec::new()) };
        let operand = self.value(display)?;
        match self.mode_of(&operand) {
            mode @ (Mode::Integer | Mode::Character(_)) => Ok(vec![self.passed(&operand), self.kind_argument(mode)]),
            mode => fail(
                &codes::OPERAND_TYPE,
                display.span,
                format!("STOP and PAUSE show an integer or characters, and this is {}", mode.name()),
            ),
        }
    }

    pub(super) fn stop(&mut self, display: Vec<Argument>) {
        self.note_transfer(Destination::Exit);
        self.call_library(if display.is_empty() { ".FEXIT" } else { ".FCXT." }, display);
        self.ir.end(Terminator::Unreachable);
    }
}

//! Logical expressions, which stop as soon as their value is known (section II, "Logical").

use ferrite_formats::fault::{Outcome, fail};
use ferrite_ir::{Binary, BlockId, Relation, Type, Value};

use super::Translator;
use super::operands::Operand;
use crate::codes;
use crate::syntax::{Expr, ExprKind, Junction};

impl<'u> Translator<'u> {
    /// Ends the block with a choice of two others.
    pub(super) fn branch_on(&mut self, expr: &'u Expr, then: BlockId, otherwise: BlockId) -> Outcome {
        self.deeper(expr.span, |this| match &expr.kind {
            ExprKind::Parenthesised(inner) => this.branch_on(inner, then, otherwise),
            ExprKind::Not(operand) => this.branch_on(operand, otherwise, then),
            ExprKind::Junction(junction, operands) => this.branch_on_each(*junction, operands, then, otherwise),
            _ => this.truth(expr).map(|truth| this.ir.branch(truth, then, otherwise)),
        })
    }

    /// Plain variables are tested first, as the manual says: with L true, `F(X) .OR. L` does not call F.
    fn branch_on_each(
        &mut self,
        junction: Junction,
        operands: &'u [Expr],
        then: BlockId,
        otherwise: BlockId,
    ) -> Outcome {
        let plain = operands.iter().filter(|operand| is_plain(operand));
        let mut operands = plain.chain(operands.iter().filter(|operand| !is_plain(operand))).peekable();
        while let Some(operand) = operands.next() {
            if operands.peek().is_none() {
                return self.branch_on(operand, then, otherwise);
            }
            let next = self.ir.block();
            match junction {
                Junction::And => self.branch_on(operand, next, otherwise)?,
                Junction::Or => self.branch_on(operand, then, next)?,
            }
            self.ir.start(next);
        }
        Ok(())
    }

    /// The value of `.NOT.`, `.AND.` or `.OR.`: 1 or 0.
    pub(super) fn logical_value(&mut self, expr: &'u Expr) -> Outcome<Value> {
        match &expr.kind {
            ExprKind::Not(operand) => self.truth(operand).map(|truth| self.ir.compare_with(Relation::Equal, truth, 0)),
            ExprKind::Junction(junction, operands) if self.evaluation.must_fold => {
                let operator = if *junction == Junction::And { Binary::And } else { Binary::Or };
                let start = self.ir.integer(*junction == Junction::And);
                operands.iter().try_fold(start, |result, operand| {
                    self.truth(operand).map(|truth| self.ir.binary(operator, result, truth))
                })
            }
            _ => {
                let (result, holds, done) = (self.ir.temporary(Type::Integer), self.ir.block(), self.ir.block());
                let (zero, one) = (self.ir.integer(0), self.ir.integer(1));
                self.ir.store(Type::Integer, result, zero);
                self.branch_on(expr, holds, done)?;
                self.ir.start(holds);
                self.ir.store(Type::Integer, result, one);
                self.ir.start(done);
                Ok(self.ir.load(Type::Integer, result))
            }
        }
    }

    fn truth(&mut self, expr: &'u Expr) -> Outcome<Value> {
        match self.value(expr)? {
            Operand::Logical(truth) => Ok(truth),
            other => fail(
                &codes::OPERAND_TYPE,
                expr.span,
                format!("this is {}, where a logical value is needed", self.type_name(&other)),
            ),
        }
    }
}

fn is_plain(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Not(inner) | ExprKind::Parenthesised(inner) => is_plain(inner),
        kind => matches!(kind, ExprKind::Name(_) | ExprKind::Logical(_)),
    }
}

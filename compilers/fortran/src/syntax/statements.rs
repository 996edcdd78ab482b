//! Tells the kinds of statement apart, and parses those of control (section III).

use ferrite_formats::fault::{Outcome, fail};

use super::parser::{Parser, after_parentheses, outermost};
use super::tree::{Executable, LoopControl, Positioning, StatementKind};
use crate::codes;

/// The statements of I-D-S/II's data manipulation language that every program with it has.
const DATA_BASE_STATEMENTS: [&str; 3] = ["INVOKE", "READY(", "FINISH"];

impl Parser<'_> {
    pub fn whole_statement(&mut self, has_label: bool) -> Outcome<StatementKind> {
        let kind = self.statement(has_label)?;
        if self.at_end() { Ok(kind) } else { self.expected("the end of the statement") }
    }

    fn statement(&mut self, has_label: bool) -> Outcome<StatementKind> {
        if self.at_end() {
            return self.expected("a statement after the label");
        }
        if !self.is_assignment() {
            self.refuse_later_statement()?;
            if self.rest() == b"END" && self.take("END") {
                return Ok(StatementKind::End);
            } else if self.at("FORMAT(") {
                return self.format(has_label).map(StatementKind::Format);
            } else if let Some(kind) = self.specification()? {
                return Ok(kind);
            }
        }
        self.executable().map(StatementKind::Executable)
    }

    /// `name [(...)] = ...`, with no comma outside parentheses, as `DO 10 I=1,5` has.
    fn is_assignment(&self) -> bool {
        let rest = &self.rest()[self.word().len()..];
        let rest = if rest.starts_with(b"(") { after_parentheses(rest).unwrap_or_default() } else { rest };
        let is_loop = || self.at("DO") && outermost(rest).any(|(_, byte)| byte == b',');
        self.at_name() && rest.starts_with(b"=") && !self.at("PARAMETER") && !is_loop()
    }

    fn executable(&mut self) -> Outcome<Executable> {
        if self.is_assignment() {
            let variable = self.primary()?;
            self.expect("=")?;
            return Ok(Executable::Assignment(variable, self.expression()?));
        }
        self.refuse_later_statement()?;
        Ok(match () {
            () if self.take("IF(") => self.condition()?,
            () if self.take("GOTO") => self.go_to()?,
            () if self.take("CONTINUE") => Executable::Continue,
            () if self.take("CALL") => {
                Executable::Call(self.name()?, if self.at("(") { self.arguments()? } else { Vec::new() })
            }
            () if self.take("RETURN") => Executable::Return(self.optional_expression()?),
            () if self.take("STOP") => Executable::Stop(self.optional_expression()?),
            () if self.take("PAUSE") => Executable::Pause(self.optional_expression()?),
            () if self.take("ASSIGN") => {
                let label = self.label(true)?;
                self.expect("TO")?;
                Executable::Assign(label, self.name()?)
            }
            () if self.take("REWIND") => self.positioning(Positioning::Rewind)?,
            () if self.take("BACKSPACE") => self.positioning(Positioning::Backspace)?,
            () if self.take("ENDFILE") => self.positioning(Positioning::EndFile)?,
            () if self.at("DO")
                && (self.rest() == b"DO" || self.rest().contains(&b'=') || self.rest()[2].is_ascii_digit()) =>
            {
                self.do_loop()?
            }
            () => match self.transfer()? {
                Some(transfer) => Executable::Transfer(Box::new(transfer)),
                None => return self.unknown_statement(),
            },
        })
    }

    fn unknown_statement<T>(&self) -> Outcome<T> {
        if DATA_BASE_STATEMENTS.iter().any(|keyword| self.at(keyword)) {
            return fail(&codes::NOT_SUPPORTED, self.rest_span(), "the DML statements of I-D-S/II are not supported");
        }
        self.refuse_later_symbol()?;
        let count = |parenthesis: u8| self.rest().iter().filter(|&&byte| byte == parenthesis).count();
        let message = if count(b'(') == count(b')') {
            "this is no statement that may stand here"
        } else {
            "the parentheses do not balance"
        };
        fail(&codes::SYNTAX, self.rest_span(), message)
    }

    fn optional_expression(&mut self) -> Outcome<Option<super::Expr>> {
        (!self.at_end()).then(|| self.expression()).transpose()
    }

    /// `IF (expression) [target], [target], [target]` or `IF (expression) statement`
    fn condition(&mut self) -> Outcome<Executable> {
        let value = self.expression()?;
        self.expect(")")?;
        if self.rest() == b"THEN" {
            return self.block_if();
        }
        if self.is_at_three_targets() {
            let mut targets = [None; 3];
            for (index, target) in targets.iter_mut().enumerate() {
                if index > 0 {
                    self.expect(",")?;
                }
                *target = (!self.at(",") && !self.at_end()).then(|| self.target()).transpose()?;
            }
            return Ok(Executable::ArithmeticIf(value, targets));
        }
        let span = self.rest_span();
        match self.nested(Self::executable)? {
            Executable::Do(..) | Executable::LogicalIf(..) => {
                fail(&codes::MISPLACED, span, "a logical IF cannot hold a DO or another logical IF")
            }
            clause => Ok(Executable::LogicalIf(value, Box::new(clause))),
        }
    }

    /// `PRINT 10,I,J` has the same shape as three switches, and is taken for a statement.
    fn is_at_three_targets(&self) -> bool {
        let is_plain = self.rest().iter().all(|&byte| byte == b',' || byte.is_ascii_alphanumeric());
        let is_transfer = ["PRINT", "PUNCH", "READ"].iter().any(|keyword| self.at(keyword));
        self.at_digit() || is_plain && !is_transfer && self.rest().contains(&b',')
    }

    /// `GO TO label`, `GO TO switch [, (labels)]` or `GO TO (targets), expression`
    fn go_to(&mut self) -> Outcome<Executable> {
        if self.at("(") {
            let targets = self.parenthesised_list(Self::target)?;
            self.take(",");
            return Ok(Executable::ComputedGoTo(targets, self.expression()?));
        }
        if !self.at_name() {
            return self.label(true).map(Executable::GoTo);
        }
        let switch = self.name()?;
        let has_list = self.take(",") || self.at("(");
        let labels = has_list.then(|| self.parenthesised_list(|parser| parser.label(true))).transpose()?;
        Ok(Executable::AssignedGoTo(switch, labels))
    }

    /// `DO label control`
    fn do_loop(&mut self) -> Outcome<Executable> {
        self.expect("DO")?;
        if !self.at_digit() {
            return self.loop_without_label();
        }
        let label = self.label(false)?;
        self.take(",");
        if self.at("WHILE(") {
            return self.do_while();
        }
        Ok(Executable::Do(label, self.loop_control()?))
    }

    /// `variable = first, last [, step]`
    pub fn loop_control(&mut self) -> Outcome<Box<LoopControl>> {
        let variable = self.name()?;
        self.expect("=")?;
        let first = self.expression()?;
        self.expect(",")?;
        let last = self.expression()?;
        let step = self.take(",").then(|| self.expression()).transpose()?;
        Ok(Box::new(LoopControl { variable, first, last, step }))
    }
}

//! IF, WHILE, REPEAT, FOR and CASE, with the code that appendix D.5 gives for them.

use ferrite_formats::s370::instructions::Operation;

use super::blocks::Statement;
use super::conditions::Condition;
use super::terms::{Term, TermKind};
use super::{Parsed, Translator};
use crate::codes;
use crate::input::{Keyword, Mark};
use crate::object::{Address, Caption, Constant, Instruction, Label, Mask};
use crate::value::{Gpr, Number, Register, Type};

impl Translator<'_> {
    /// `IF condition THEN statement [ELSE statement]`, after IF. A chain of ELSE IF takes no stack.
    pub(super) fn if_statement(&mut self) -> Parsed {
        let mut ends = Vec::new();
        while self.if_branch(&mut ends)? {
            if !self.accept(Keyword::If) {
                self.statement()?;
                break;
            }
        }
        self.place_all(ends);
        Ok(())
    }

    /// Up to the statement after ELSE; false if there is none. Adds the branches to the IF's end to `ends`.
    fn if_branch(&mut self, ends: &mut Vec<Label>) -> Parsed<bool> {
        let condition = self.condition_before(Keyword::Then)?;
        // The branch belongs to the card of its THEN, so it comes before a look at the next token.
        let start = self.code.length();
        let test = condition.last;
        let last_failure = self.branch_ahead(test.inverse(), "$NOT");
        let Condition { holds, mut fails, .. } = condition;
        if self.at(Keyword::Goto) {
            self.code.retract(start);
            let target = self.goto()?;
            self.branch_if(test, target);
            self.redirect_all(holds, target);
            self.place_all(fails);
            return Ok(self.accept(Keyword::Else));
        }
        fails.push(last_failure);
        self.place_all(holds);
        let statement = self.statement()?;
        if !self.accept(Keyword::Else) {
            ends.extend(fails);
            return Ok(false);
        }
        if statement == Statement::Structured {
            let message = "between THEN and ELSE, an IF, WHILE, REPEAT or FOR needs BEGIN and END around it";
            self.error(&codes::SYNTAX, self.last.span, message);
        }
        if self.at(Keyword::Goto) {
            let target = self.goto()?;
            self.redirect_all(fails, target);
            return Ok(false);
        }
        let end = self.new_label("$FI");
        self.branch(Mask::ALWAYS, end);
        ends.push(end);
        self.place_all(fails);
        Ok(true)
    }

    /// `WHILE condition DO statement`, after WHILE.
    pub(super) fn while_statement(&mut self) -> Parsed {
        let top = self.label_here(Caption::Numbered("$LOOP"));
        let condition = self.condition_before(Keyword::Do)?;
        let exits = self.branch_unless(condition, "$DONE");
        self.statement()?;
        self.branch(Mask::ALWAYS, top);
        self.place_all(exits);
        Ok(())
    }

    /// `REPEAT (label ":" | statement ";")* UNTIL condition`, after REPEAT. Its labels belong to the block.
    pub(super) fn repeat_statement(&mut self) -> Parsed {
        let top = self.label_here(Caption::Numbered("$LOOP"));
        while self.at_listed_statement() && !self.at(Keyword::Until) {
            self.listed_statement();
        }
        self.expect(Keyword::Until)?;
        let condition = self.condition()?;
        let repeats = self.branch_unless(condition, "$LOOP");
        self.redirect_all(repeats, top);
        Ok(())
    }

    /// `FOR assignment STEP value UNTIL term DO statement`, after FOR.
    pub(super) fn for_statement(&mut self) -> Parsed {
        let control = self.term()?;
        let TermKind::Register(register @ Register { kind: Type::Integer, .. }) = control.kind else {
            return self.fail(&codes::FOR_PARAMETER, control.span, format!("{control} cannot control a FOR"));
        };
        self.register_assignment(register)?;
        self.expect(Keyword::Step)?;
        let step = self.term()?;
        let TermKind::Number(Number::Fixed(_, step)) = step.kind else {
            return self.fail(&codes::FOR_PARAMETER, step.span, format!("{step} cannot be the step"));
        };
        self.expect(Keyword::Until)?;
        let limit = self.limit()?;
        self.expect(Keyword::Do)?;
        // The original's listings show this branch only from the body's first card on.
        self.peek();
        let test = self.new_label("$TEST");
        self.branch(Mask::ALWAYS, test);
        let top = self.label_here(Caption::Numbered("$LOOP"));
        self.statement()?;
        let increment = self.literal(Constant::Fixed { length: 4, value: step });
        self.emit(Instruction::rx(Operation::A, register.number, Gpr::NONE, increment));
        self.code.place(test);
        self.compare_signed(register, &limit, &codes::FOR_PARAMETER)?;
        self.branch(if step < 0 { Mask::NOT_LOW } else { Mask::NOT_HIGH }, top);
        Ok(())
    }

    /// A short constant counts as a fullword here (6.6).
    fn limit(&mut self) -> Parsed<Term> {
        let limit = self.term()?;
        match limit.kind {
            TermKind::Number(Number::Fixed(_, value)) => {
                Ok(Term { kind: TermKind::Number(Number::integer(value)), ..limit })
            }
            TermKind::String(_) => self.fail(&codes::FOR_PARAMETER, limit.span, "a string cannot be the limit"),
            _ => Ok(limit),
        }
    }

    /// `CASE register OF BEGIN (declaration ";")* (label ":" | statement ";")+ END`
    pub(super) fn case_statement(&mut self) -> Parsed {
        self.expect(Keyword::Case)?;
        let selector = self.nonzero_register("the selector of a CASE")?;
        self.expect(Keyword::Of)?;
        self.in_block(|this| this.cases(selector))
    }

    /// The table follows the cases. Selector 0 picks the halfword before it: the displacement of the
    /// last branch to the end, which therefore has the program base in its index field.
    fn cases(&mut self, selector: Gpr) {
        let base = self.code.base;
        let (table, end) = (self.new_label("$TABLE"), self.new_label("$ESAC"));
        self.emit(Instruction::rr(Operation::AR, selector.0, selector.0));
        self.emit(Instruction::rx(Operation::LH, selector.0, selector, Address::HalfwordBefore(table)));
        self.emit(Instruction::rx(Operation::BC, Mask::ALWAYS.0, selector, Address::based(base, 0)));
        let mut cases = Vec::new();
        while self.at_listed_statement() {
            cases.push(self.label_here(Caption::Numbered("$CASE")));
            self.listed_statement();
            self.emit(Instruction::rx(Operation::BC, Mask::ALWAYS.0, base, Address::Offset(end)));
        }
        if cases.is_empty() {
            let span = self.next_span();
            self.error(&codes::NULL_CASE, span, "this CASE has no statement");
        }
        let table_offset = self.code.length();
        cases.into_iter().for_each(|case| self.code.emit_offset(case));
        if self.last.token == Mark::Colon.into() {
            // A label just before END must not lead into the table.
            self.code.pull_labels(table_offset);
        }
        self.code.place_at(table, table_offset);
        self.code.place(end);
    }
}

//! Conditions (6.2), which have no precedence: each AND or OR applies to all that stands before it.
//!
//! Whether a test branches when it holds or when it fails depends on what follows it, so the last
//! test of a condition is handed on with its branch not yet emitted.

use ferrite_formats::s370::instructions::Operation;

use super::terms::{Term, TermKind};
use super::{Failed, Parsed, Translator};
use crate::codes;
use crate::input::{Keyword, Mark, Token};
use crate::object::{Address, Instruction, Label, Mask};
use crate::symbols::{Cell, Monadic, Symbol};
use crate::value::{Gpr, Number, Register};

/// What a branch decides by.
#[derive(Clone, Copy)]
pub(super) enum Test {
    Code(Mask),
    /// Counts the register down, and holds if it is (not) zero then.
    Count {
        register: Gpr,
        to_zero: bool,
    },
    /// Adds the step to the register, and holds if it is (not) above the limit then.
    Index {
        register: Gpr,
        step: Gpr,
        high: bool,
    },
}

impl Test {
    pub(super) fn inverse(self) -> Test {
        match self {
            Test::Code(mask) => Test::Code(mask.inverse()),
            Test::Count { register, to_zero } => Test::Count { register, to_zero: !to_zero },
            Test::Index { register, step, high } => Test::Index { register, step, high: !high },
        }
    }
}

pub(super) struct Condition {
    pub last: Test,
    /// The targets of the earlier branches, which have already decided the whole.
    pub holds: Vec<Label>,
    pub fails: Vec<Label>,
}

impl From<Test> for Condition {
    fn from(last: Test) -> Self {
        Condition { last, holds: Vec::new(), fails: Vec::new() }
    }
}

impl Translator<'_> {
    /// `condition ::= part ((AND | OR) part)*`
    pub(super) fn condition(&mut self) -> Parsed<Condition> {
        let mut whole = self.part()?;
        loop {
            if self.accept(Keyword::And) {
                whole.fails.push(self.branch_ahead(whole.last.inverse(), "$NOT"));
                self.place_all(std::mem::take(&mut whole.holds));
            } else if self.accept(Keyword::Or) {
                whole.holds.push(self.branch_ahead(whole.last, "$YES"));
                self.place_all(std::mem::take(&mut whole.fails));
            } else {
                return Ok(whole);
            }
            let Condition { last, holds, fails } = self.part()?;
            whole.last = last;
            whole.holds.extend(holds);
            whole.fails.extend(fails);
        }
    }

    /// A condition and the THEN or DO after it. Its own semicolons must not be taken for the statement's end.
    pub(super) fn condition_before(&mut self, closing: Keyword) -> Parsed<Condition> {
        let outcome = self.condition().and_then(|condition| self.expect(closing).map(|()| condition));
        outcome.or_else(|Failed| {
            while !self.accept(closing) {
                let is_lost = [Keyword::Begin, Keyword::End, Keyword::If, Keyword::While, Keyword::Then, Keyword::Do]
                    .into_iter()
                    .any(|keyword| self.at(keyword));
                if is_lost || self.at_end_of_program() {
                    return Err(Failed);
                }
                self.advance();
            }
            Ok(Test::Code(Mask::ALWAYS).into())
        })
    }

    /// Falls through if the condition holds, and gives the labels to place where it fails.
    pub(super) fn branch_unless(&mut self, condition: Condition, stem: &'static str) -> Vec<Label> {
        let Condition { last, holds, mut fails } = condition;
        fails.push(self.branch_ahead(last.inverse(), stem));
        self.place_all(holds);
        fails
    }

    pub(super) fn branch_if(&mut self, test: Test, target: Label) {
        match test {
            Test::Code(mask) => self.branch(mask, target),
            Test::Count { register, to_zero: false } => {
                self.emit(Instruction::to_label(Operation::BCT, register.0, target))
            }
            Test::Count { .. } => {
                // No instruction branches on a count of zero.
                let past = self.branch_ahead(test.inverse(), "$MORE");
                self.branch(Mask::ALWAYS, target);
                self.code.place(past);
            }
            Test::Index { register, step, high } => {
                let operation = if high { Operation::BXH } else { Operation::BXLE };
                self.emit(Instruction::rx(operation, register.0, step, Address::Label(target)));
            }
        }
    }

    pub(super) fn branch_ahead(&mut self, test: Test, stem: &'static str) -> Label {
        let label = self.new_label(stem);
        self.branch_if(test, label);
        label
    }

    pub(super) fn place_all(&mut self, labels: Vec<Label>) {
        labels.into_iter().for_each(|label| self.code.place(label));
    }

    pub(super) fn redirect_all(&mut self, labels: Vec<Label>, target: Label) {
        labels.into_iter().for_each(|label| self.code.redirect(label, target));
    }

    /// `part ::= (statement ";")* ("(" condition ")" | test)`
    fn part(&mut self) -> Parsed<Condition> {
        loop {
            if self.accept(Mark::Open) {
                let inner = self.nested(Self::condition)?;
                return self.expect(Mark::Close).map(|()| inner);
            }
            if let Some(test) = self.test_or_statement()? {
                return Ok(test.into());
            }
            if !self.accept(Mark::Semicolon) {
                return self.expected("a relation, or `;` and a condition");
            }
        }
    }

    /// A register or a cell starts either; the token after it tells which. None for a statement.
    fn test_or_statement(&mut self) -> Parsed<Option<Test>> {
        if let Some(mask) = self.accept_as(relation) {
            return Ok(Some(Test::Code(mask)));
        }
        let is_negated = self.accept(Mark::Not);
        let is_statement = matches!(self.peek(), Token::Keyword(_))
            || matches!(self.peek_symbol(), Some(Symbol::Procedure(_) | Symbol::Function(_)));
        if matches!(self.peek(), Token::Keyword(Keyword::Then | Keyword::Do) | Token::Mark(Mark::Semicolon)) {
            return self.expected("a condition");
        } else if is_statement && !is_negated {
            return self.statement().map(|_| None);
        } else if let Some(Symbol::Monadic(Monadic::Dec)) = self.peek_symbol() {
            self.advance();
            return Ok(Some(Test::Count { register: self.general_register()?, to_zero: is_negated }));
        }
        let left = self.term()?;
        match &left.kind {
            TermKind::Number(_) => self.mask_test(&left, is_negated).map(Some),
            TermKind::Cell(cell, length) if is_negated || !self.at(Mark::Assign) => {
                self.cell_test(cell, *length, &left, is_negated).map(Some)
            }
            TermKind::Register(register) if !is_negated => match self.register_test(*register, &left)? {
                None => self.assignment(left).map(|()| None),
                test => Ok(test),
            },
            TermKind::Cell(..) => self.assignment(left).map(|()| None),
            _ => self.fail(&codes::SYNTAX, left.span, format!("{left} makes no condition here")),
        }
    }

    /// TRUE, with all its bits set, selects every condition code.
    fn mask_test(&mut self, mask: &Term, is_negated: bool) -> Parsed<Test> {
        let test = match mask.kind {
            TermKind::Number(Number::Fixed(_, -1)) => Test::Code(Mask::ALWAYS),
            _ => Test::Code(Mask(self.word_in(mask, 0..=15, "a condition mask")? as u8)),
        };
        Ok(if is_negated { test.inverse() } else { test })
    }

    /// `relation term | (GT | LE) register`, if that follows the register.
    fn register_test(&mut self, register: Register, left: &Term) -> Parsed<Option<Test>> {
        if let Some(mask) = self.accept_as(relation) {
            let right = self.term()?;
            return self.compare_register(register, &right).map(|()| Some(Test::Code(mask)));
        }
        let high = match self.peek_symbol() {
            Some(Symbol::IndexHigh) => true,
            Some(Symbol::IndexLowOrEqual) => false,
            _ => return Ok(None),
        };
        self.advance();
        Ok(Some(Test::Index { register: self.general(left)?, step: self.general_register()?, high }))
    }

    /// `cell relation term | ["~"] cell`, after the cell. A flag is short for a comparison with TRUE.
    fn cell_test(&mut self, cell: &Cell, length: Option<i64>, left: &Term, is_negated: bool) -> Parsed<Test> {
        let target = self.target(cell, length, left.span)?;
        let (mask, right) = match if is_negated { None } else { self.accept_as(relation) } {
            Some(mask) => (mask, self.term()?),
            None if target.length() == 1 => {
                let all_ones = Term { kind: TermKind::Number(Number::integer(0xFF)), span: left.span };
                (if is_negated { Mask::NOT_EQUAL } else { Mask::EQUAL }, all_ones)
            }
            None => return self.fail(&codes::COMPARE_TYPES, left.span, format!("{left} is no flag")),
        };
        self.compare_cell(&target, &right).map(|()| Test::Code(mask))
    }
}

fn relation(token: &Token) -> Option<Mask> {
    match token {
        Token::Mark(Mark::Equal) => Some(Mask::EQUAL),
        Token::Mark(Mark::NotEqual) => Some(Mask::NOT_EQUAL),
        Token::Mark(Mark::Less) => Some(Mask::LOW),
        Token::Mark(Mark::Greater) => Some(Mask::HIGH),
        Token::Mark(Mark::NotGreater) => Some(Mask::NOT_HIGH),
        Token::Mark(Mark::NotLess) => Some(Mask::NOT_LOW),
        _ => None,
    }
}

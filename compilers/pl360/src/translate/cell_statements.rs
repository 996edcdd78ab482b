//! Cell assignments (5.2) and the comparisons of cells, which follow the same rules.

use ferrite_formats::diagnostic::Code;
use ferrite_formats::s370::instructions::Operation::{self, *};
use ferrite_formats::source::Span;

use super::terms::{Term, TermKind};
use super::{Parsed, Translator};
use crate::codes;
use crate::input::{Keyword, Mark, Token};
use crate::object::{Constant, Instruction};
use crate::symbols::Cell;
use crate::value::{Number, Type};

const LONGEST_OPERAND: i64 = 256;

/// An operation on storage: with one byte in the instruction, and with a second operand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Forms(Operation, Operation);

const MOVE: Forms = Forms(MVI, MVC);
const COMPARE: Forms = Forms(CLI, CLC);

/// The cell on the left, with the length that its subscript states.
pub(super) struct Target<'c> {
    cell: &'c Cell,
    stated_length: Option<u32>,
    span: Span,
}

impl Target<'_> {
    pub(super) fn length(&self) -> u32 {
        self.stated_length.unwrap_or(self.cell.kind.length())
    }
}

impl Translator<'_> {
    /// `cell ":=" term ((AND | OR | XOR) term)*`, after the cell.
    pub(super) fn cell_assignment(&mut self, cell: &Cell, length: Option<i64>, span: Span) -> Parsed {
        let target = self.target(cell, length, span)?;
        self.expect(Mark::Assign)?;
        let first = self.term()?;
        match first.kind {
            TermKind::Register(register) => self.store(register, cell, span, &codes::VAR_MIX_TYPES)?,
            _ => self.on_storage(MOVE, &target, &first, &codes::VAR_MIX_TYPES)?,
        }
        while let Some(forms) = self.accept_as(logical_forms) {
            let term = self.term()?;
            self.on_storage(forms, &target, &term, &codes::VAR_MIX_TYPES)?;
        }
        if self.operator().is_some() {
            return self.fail(
                &codes::SYNTAX,
                self.last.span,
                "a cell takes only AND, OR and XOR; compute in a register",
            );
        }
        Ok(())
    }

    pub(super) fn target<'c>(&mut self, cell: &'c Cell, length: Option<i64>, span: Span) -> Parsed<Target<'c>> {
        match length {
            None | Some(1..=LONGEST_OPERAND) => {
                Ok(Target { cell, stated_length: length.map(|length| length as u32), span })
            }
            Some(length) => {
                self.fail(&codes::NUMBER, span, format!("a length runs from 1 to 256, but this is {length}"))
            }
        }
    }

    pub(super) fn compare_cell(&mut self, target: &Target<'_>, term: &Term) -> Parsed {
        self.on_storage(COMPARE, target, term, &codes::COMPARE_TYPES)
    }

    fn on_storage(&mut self, forms: Forms, target: &Target<'_>, term: &Term, mismatch: &'static Code) -> Parsed {
        let first = self.unindexed_address(target.cell, target.span)?;
        let length = target.length();
        let constant = match &term.kind {
            TermKind::String(codes) => Constant::String(
                codes.iter().copied().take(target.stated_length.unwrap_or(u32::MAX) as usize).collect(),
            ),
            TermKind::Number(number) if fills(number, target) => self.narrowed(number, length, term.span)?,
            TermKind::Cell(cell, stated) if target.stated_length.is_some() || cell.kind.length() == length => {
                if stated.is_some_and(|stated| stated != length.into()) {
                    return self.fail(mismatch, term.span, "the length belongs on the cell to the left");
                }
                let second = self.unindexed_address(cell, term.span)?;
                let is_same = cell.has_registers_of(target.cell) && cell.displacement == target.cell.displacement;
                if !(forms == MOVE && is_same) {
                    self.emit(Instruction::with_byte(forms.1, (length - 1) as u8, vec![first, second]));
                }
                return Ok(());
            }
            _ => {
                let left = target.stated_length.map_or(format!("type {}", target.cell.kind), |n| format!("length {n}"));
                return self.fail(mismatch, term.span, format!("{term} does not go with a cell of {left}"));
            }
        };
        let instruction = match constant.bytes()[..] {
            [byte] => Instruction {
                holds_character: matches!(constant, Constant::String(_)),
                ..Instruction::with_byte(forms.0, byte, vec![first])
            },
            ref bytes => Instruction::with_byte(forms.1, (bytes.len() - 1) as u8, vec![first, self.literal(constant)]),
        };
        self.emit(instruction);
        Ok(())
    }

    /// A number in `length` bytes. What an integer loses must be all zeros or all ones.
    fn narrowed(&mut self, number: &Number, length: u32, span: Span) -> Parsed<Constant> {
        match *number {
            Number::Fixed(_, value) if !matches!(value.unbounded_shr(8 * length), 0 | -1) => {
                self.fail(&codes::NUMBER, span, format!("{value} does not fit {} bits", 8 * length))
            }
            _ => Ok(Constant::of(number, length)),
        }
    }
}

/// A value must be at least as long as the cell. Only a stated length may cut a real short.
fn fills(number: &Number, target: &Target<'_>) -> bool {
    match (number.kind(), target.stated_length) {
        (kind @ (Type::Real | Type::Long), None) => kind.length() == target.length(),
        (kind, _) => kind.length() >= target.length(),
    }
}

fn logical_forms(token: &Token) -> Option<Forms> {
    match token {
        Token::Keyword(Keyword::And) => Some(Forms(NI, NC)),
        Token::Keyword(Keyword::Or) => Some(Forms(OI, OC)),
        Token::Keyword(Keyword::Xor) => Some(Forms(XI, XC)),
        _ => None,
    }
}

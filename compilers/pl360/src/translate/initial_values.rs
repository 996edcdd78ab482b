//! Initial values (4.3.2, 8.6).

use ferrite_formats::source::Span;

use super::cells::LARGEST_SEGMENT;
use super::terms::{Term, TermKind};
use super::{Parsed, Translator};
use crate::codes;
use crate::input::{Mark, Token};
use crate::object::{AddressConstant, Constant, Run};
use crate::symbols::{Cell, Symbol};
use crate::value::{Gpr, Type};

/// How many runs of equal constants a data segment may have.
const MOST_RUNS: usize = 100_000;

impl Translator<'_> {
    pub(super) fn initial_values(&mut self, kind: Type) -> Parsed<Vec<Run>> {
        let mut runs = Vec::new();
        self.fill(kind, &mut runs)?;
        Ok(runs)
    }

    /// `fill ::= value | string | ("@" | "@@") (cell | procedure) | [value] "(" fill ("," fill)* ")"`
    fn fill(&mut self, kind: Type, runs: &mut Vec<Run>) -> Parsed {
        let constant = match self.peek() {
            Token::Mark(Mark::Open) => return self.fill_list(kind, runs),
            Token::Mark(Mark::At) => self.fields_constant(kind)?,
            Token::Mark(Mark::AtAt) => self.address_constant(kind)?,
            _ => {
                let term = self.term()?;
                match &term.kind {
                    TermKind::Number(_) if self.at(Mark::Open) => return self.repeated_fill(&term, kind, runs),
                    TermKind::Number(number) => Constant::of(number, kind.length()),
                    TermKind::String(codes) => Constant::String(codes.clone()),
                    _ => return self.fail(&codes::SYNTAX, term.span, format!("{term} is no initial value")),
                }
            }
        };
        self.check_room(runs.len() + 1, self.last.span)?;
        runs.push(Run { count: 1, constant });
        Ok(())
    }

    fn fill_list(&mut self, kind: Type, runs: &mut Vec<Run>) -> Parsed {
        self.nested(|this| {
            this.expect(Mark::Open)?;
            this.fill(kind, runs)?;
            while this.accept(Mark::Comma) {
                this.fill(kind, runs)?;
            }
            this.expect(Mark::Close)
        })
    }

    fn repeated_fill(&mut self, factor: &Term, kind: Type, runs: &mut Vec<Run>) -> Parsed {
        let count = self.word_in(factor, 1..=i32::MAX, "a replication factor")? as u32;
        let start = runs.len();
        self.fill_list(kind, runs)?;
        let list = &mut runs[start..];
        if count > 1 && list.iter().any(|run| matches!(run.constant, Constant::Address(_))) {
            self.error(&codes::ILLEGAL_INIT, factor.span, "an absolute address cannot be replicated");
            return Ok(());
        }
        if list.iter().map(Run::length).sum::<u64>().saturating_mul(count.into()) > LARGEST_SEGMENT {
            return self.fail(&codes::EXC_INI_VALUE, factor.span, "no segment has room for so many values");
        }
        if let [only] = list {
            only.count *= count;
            return Ok(());
        }
        let length = list.len();
        self.check_room(start + length * count as usize, factor.span)?;
        (1..count).for_each(|_| runs.extend_from_within(start..start + length));
        Ok(())
    }

    fn check_room(&mut self, runs: usize, span: Span) -> Parsed {
        if self.current_data().runs + runs > MOST_RUNS {
            return self.fail(
                &codes::INITIAL_OFLOW,
                span,
                format!("a segment holds at most {MOST_RUNS} separate values"),
            );
        }
        Ok(())
    }

    /// `"@" (cell | procedure)`
    fn fields_constant(&mut self, kind: Type) -> Parsed<Constant> {
        self.advance();
        if !matches!(kind, Type::Short | Type::Integer) {
            self.error(&codes::ILLEGAL_INIT, self.last.span, format!("`@` cannot initialize a {kind} cell"));
        }
        let fields = if let Some(Symbol::Procedure(procedure)) = self.peek_symbol() {
            let fields = procedure.fields();
            self.advance();
            fields
        } else {
            let term = self.term()?;
            let cell = self.plain_cell(&term)?;
            if kind == Type::Short { self.unindexed_address(cell, term.span) } else { self.address(cell, term.span) }?;
            cell.fields()
        };
        Ok(Constant::Fields { length: kind.length(), fields })
    }

    /// `"@@" (cell | procedure)`
    fn address_constant(&mut self, kind: Type) -> Parsed<Constant> {
        self.advance();
        if kind != Type::Integer {
            self.error(&codes::ILLEGAL_INIT, self.last.span, format!("`@@` cannot initialize a {kind} cell"));
        }
        self.absolute_address().map(Constant::Address)
    }

    /// A procedure, or a cell whose subscript may end in `/flags`.
    pub(super) fn absolute_address(&mut self) -> Parsed<AddressConstant> {
        if let Some(Symbol::Procedure(procedure)) = self.peek_symbol() {
            let address = AddressConstant::new(&procedure.section, procedure.offset() as i32);
            self.advance();
            return Ok(address);
        }
        let term = self.term()?;
        let TermKind::Cell(cell, flags) = &term.kind else {
            return self.fail(&codes::SYNTAX, term.span, format!("{term} has no address"));
        };
        let Cell { home: Some(section), index: Gpr::NONE, .. } = cell else {
            let code = if cell.home.is_some() { &codes::NOT_INDEXABLE } else { &codes::ILLEGAL_INIT };
            return self.fail(code, term.span, "the address of this cell depends on a register");
        };
        if cell.displacement.unsigned_abs() >= LARGEST_SEGMENT / 2 {
            return self.fail(
                &codes::ADDRESS_OFLOW,
                term.span,
                "this displacement is too large for an address constant",
            );
        }
        let Ok(flags) = u8::try_from(flags.unwrap_or(0)) else {
            return self.fail(&codes::NUMBER, term.span, "the flags must fit one byte");
        };
        Ok(AddressConstant { flags, ..AddressConstant::new(section, cell.displacement as i32) })
    }
}

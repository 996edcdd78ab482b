//! The head of a block, and the declarations that only give names: synonyms and equates (4.5 to 4.7, 8.5).

use super::terms::{Operator, Term, TermKind};
use super::{Failed, Parsed, Translator};
use crate::codes;
use crate::input::{Keyword, Mark, Token};
use crate::object::Label;
use crate::symbols::{Cell, Monadic, Symbol};
use crate::value::{Number, Type};

impl Translator<'_> {
    pub(super) fn at_declaration(&mut self) -> bool {
        use Keyword::*;
        matches!(
            self.peek(),
            Token::Keyword(
                Array
                    | Byte
                    | Character
                    | Short
                    | Integer
                    | Logical
                    | Real
                    | Long
                    | Equate
                    | Function
                    | Procedure
                    | Segment
                    | Global
                    | External
                    | Common
                    | Dummy
                    | Close
            )
        )
    }

    /// `(declaration ";")*`
    pub(super) fn declarations(&mut self) {
        let mut bypass = None;
        while self.at_declaration() {
            let outcome = self.declaration(&mut bypass);
            self.terminate(outcome);
        }
        self.end_bypass(&mut bypass);
    }

    fn declaration(&mut self, bypass: &mut Option<Label>) -> Parsed {
        use Keyword::*;
        if self.at(Short) && self.second_is(Equate) {
            self.advance();
            self.advance();
            return self.synonyms(Self::short_equate);
        }
        let &Token::Keyword(
            first @ (Equate | Function | Procedure | Segment | Global | External | Common | Dummy | Close),
        ) = self.peek()
        else {
            return self.typed_declaration();
        };
        self.advance();
        match first {
            Equate => self.synonyms(|this| Ok(Symbol::Value(Number::integer(this.equate()?)))),
            Function => self.function_declarations(),
            Close => self.close_base(),
            Procedure if self.second_is(Syn) => self.synonyms(Self::procedure_synonym),
            Procedure => self.local_procedure(false, bypass),
            Common if self.accept(Procedure) => self.local_procedure(true, bypass),
            Segment | Global | External if self.accept(Procedure) => self.segment_procedure(first),
            class => self.data_segment(class, bypass),
        }
    }

    /// `name SYN meaning ("," name SYN meaning)*`
    pub(super) fn synonyms(&mut self, meaning: impl Fn(&mut Self) -> Parsed<Symbol>) -> Parsed {
        self.definitions(|this| this.expect(Keyword::Syn).and_then(|()| meaning(this)))
    }

    /// `name meaning ("," name meaning)*`
    pub(super) fn definitions(&mut self, meaning: impl Fn(&mut Self) -> Parsed<Symbol>) -> Parsed {
        self.list(|this| {
            let (name, span) = this.identifier()?;
            let symbol = meaning(this);
            this.declare(&name, span, symbol.as_ref().map_or(Symbol::Faulty, Symbol::clone));
            symbol.map(drop)
        })
    }

    /// `item ("," item)*`. The names after a faulty item are still declared, if it ends at its comma.
    pub(super) fn list(&mut self, item: impl Fn(&mut Self) -> Parsed) -> Parsed {
        loop {
            let outcome = item(self);
            let goes_on =
                outcome.is_ok() || self.at(Mark::Comma) && matches!(self.look_ahead(1).token, Token::Identifier(_));
            if !(goes_on && self.accept(Mark::Comma)) {
                return outcome;
            }
        }
    }

    fn procedure_synonym(&mut self) -> Parsed<Symbol> {
        match self.symbol()? {
            (_, procedure @ Symbol::Procedure(_)) => Ok(procedure),
            (name, _) => self.fail(&codes::SYN_MIX, self.last.span, format!("{name} is no procedure")),
        }
    }

    pub(super) fn register_synonym(&mut self, kind: Type) -> Parsed<Symbol> {
        let term = self.term()?;
        match term.kind {
            TermKind::Register(register) if register.kind == kind => Ok(Symbol::Register(register)),
            TermKind::Register(_) => {
                self.fail(&codes::REG_TYPE_OR_NUMBER, term.span, format!("the synonym is {kind}, but this is {term}"))
            }
            _ => self.fail(&codes::SYN_MIX, term.span, format!("a register synonym cannot name {term}")),
        }
    }

    fn short_equate(&mut self) -> Parsed<Symbol> {
        let start = self.next_span();
        let value = self.equate()?;
        if !(i16::MIN.into()..=u16::MAX.into()).contains(&value) {
            return self.fail(
                &codes::NUMBER_OFLOW,
                start.to(self.last.span),
                format!("{value} does not fit a halfword"),
            );
        }
        Ok(Symbol::Value(Number::Fixed(Type::Short, (value as i16).into())))
    }

    /// `start (operator value)*`, from left to right and wrapping around like a register.
    fn equate(&mut self) -> Parsed<i32> {
        let mut value = self.equate_start()?;
        while let Some(operator) = self.operator() {
            let term = self.term()?;
            let operand = self.word_of(&term)?;
            let count = operand as u32;
            value = match operator {
                Operator::Add | Operator::AddLogical => value.wrapping_add(operand),
                Operator::Subtract | Operator::SubtractLogical => value.wrapping_sub(operand),
                Operator::Multiply => value.wrapping_mul(operand),
                Operator::Divide if operand == 0 => {
                    return self.fail(&codes::NUMBER, term.span, "this divides by zero");
                }
                Operator::Divide => value.wrapping_div(operand),
                Operator::And => value & operand,
                Operator::Or => value | operand,
                Operator::Xor => value ^ operand,
                Operator::LeftLogical | Operator::LeftArithmetic => value.unbounded_shl(count),
                Operator::RightLogical | Operator::RightArithmetic => (value as u32).unbounded_shr(count) as i32,
                Operator::Store => return self.fail(&codes::SYNTAX, term.span, "an EQUATE cannot store with `=:`"),
            };
        }
        Ok(value)
    }

    /// `monadic* value | string | register | cell "-" cell`
    fn equate_start(&mut self) -> Parsed<i32> {
        let monadics = self.monadics();
        let term = self.term()?;
        let value = match &term.kind {
            TermKind::Register(register) => register.number.into(),
            TermKind::Cell(..) => self.cell_difference(&term)?,
            _ => self.word_of(&term)?,
        };
        monadics.into_iter().try_fold(value, |value, monadic| match monadic {
            Monadic::Abs => Ok(value.wrapping_abs()),
            Monadic::Neg => Ok(value.wrapping_neg()),
            Monadic::NegAbs => Ok(value.wrapping_abs().wrapping_neg()),
            Monadic::Dec => Ok(value.wrapping_sub(1)),
            Monadic::Half => self.fail(&codes::NUMBER, term.span, "HALF applies to floating-point registers only"),
        })
    }

    fn cell_difference(&mut self, first: &Term) -> Parsed<i32> {
        let minuend: &Cell = self.plain_cell(first)?;
        if !self.accept(Mark::Minus) {
            return self.fail(&codes::SYN_MIX, first.span, "a cell has a value only as the difference of two cells");
        }
        let second = self.term()?;
        let subtrahend = self.plain_cell(&second)?;
        if !minuend.has_registers_of(subtrahend) {
            self.error(&codes::SYN_MIX, first.span.to(second.span), "these cells differ in base or index register");
            return Err(Failed);
        }
        Ok(minuend.displacement.wrapping_sub(subtrahend.displacement) as i32)
    }
}

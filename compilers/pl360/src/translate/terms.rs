//! The operands of statements and declarations: registers, values, strings and cell references (4.4).

use std::fmt;
use std::ops::RangeInclusive;
use std::rc::Rc;

use ferrite_formats::source::Span;

use super::{Failed, Parsed, Translator};
use crate::codes;
use crate::input::{Keyword, Mark, Token};
use crate::object::{Address, Anchor, REACH};
use crate::symbols::{Cell, Monadic, Symbol};
use crate::value::{Gpr, Name, Number, Register, Type};

pub(super) struct Term {
    pub kind: TermKind,
    pub span: Span,
}

pub(super) enum TermKind {
    Register(Register),
    Number(Number),
    String(Rc<[u8]>),
    /// With whatever follows `/` in its subscript: a length, or the flags of `@@`.
    Cell(Cell, Option<i64>),
}

impl fmt::Display for Term {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kind, noun) = match &self.kind {
            TermKind::Register(register) => (register.kind, "register"),
            TermKind::Number(number) => (number.kind(), "value"),
            TermKind::Cell(cell, _) => (cell.kind, "cell"),
            TermKind::String(_) => return formatter.write_str("a string"),
        };
        write!(formatter, "{} {kind} {noun}", if kind == Type::Integer { "an" } else { "a" })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    AddLogical,
    SubtractLogical,
    And,
    Or,
    Xor,
    LeftLogical,
    LeftArithmetic,
    RightLogical,
    RightArithmetic,
    Store,
}

impl Translator<'_> {
    pub(super) fn operator(&mut self) -> Option<Operator> {
        self.accept_as(|token| {
            Some(match token {
                Token::Mark(Mark::Plus) => Operator::Add,
                Token::Mark(Mark::Minus) => Operator::Subtract,
                Token::Mark(Mark::Star) => Operator::Multiply,
                Token::Mark(Mark::Slash) => Operator::Divide,
                Token::Mark(Mark::PlusPlus) => Operator::AddLogical,
                Token::Mark(Mark::MinusMinus) => Operator::SubtractLogical,
                Token::Mark(Mark::Store) => Operator::Store,
                Token::Keyword(Keyword::And) => Operator::And,
                Token::Keyword(Keyword::Or) => Operator::Or,
                Token::Keyword(Keyword::Xor) => Operator::Xor,
                Token::Keyword(Keyword::Shll) => Operator::LeftLogical,
                Token::Keyword(Keyword::Shla) => Operator::LeftArithmetic,
                Token::Keyword(Keyword::Shrl) => Operator::RightLogical,
                Token::Keyword(Keyword::Shra) => Operator::RightArithmetic,
                _ => return None,
            })
        })
    }

    /// `monadic*`, in the order in which they apply.
    pub(super) fn monadics(&mut self) -> Vec<Monadic> {
        let mut monadics = Vec::new();
        while let Some(&Symbol::Monadic(monadic)) = self.peek_symbol() {
            self.advance();
            let follows_neg = monadic == Monadic::Abs && monadics.pop_if(|last| *last == Monadic::Neg).is_some();
            monadics.push(if follows_neg { Monadic::NegAbs } else { monadic });
        }
        monadics.reverse();
        monadics
    }

    pub(super) fn symbol(&mut self) -> Parsed<(Name, Symbol)> {
        let (name, span) = self.identifier()?;
        match self.scopes.find(&name) {
            None => self.fail(&codes::UNDEFINED_ID, span, format!("{name} is not declared")),
            Some(Symbol::Faulty) => Err(Failed),
            Some(symbol) => Ok((name, symbol.clone())),
        }
    }

    /// `term ::= register | ["_"] value | string | cell ["(" subscript ")"]`
    pub(super) fn term(&mut self) -> Parsed<Term> {
        let start = self.next_span();
        let mut kind = self.bare_term()?;
        if let TermKind::Cell(cell, after_slash) = &mut kind
            && self.accept(Mark::Open)
        {
            *after_slash = self.subscript(cell)?;
        }
        Ok(Term { kind, span: start.to(self.last.span) })
    }

    fn bare_term(&mut self) -> Parsed<TermKind> {
        let is_negative = self.accept(Mark::Underscore);
        let kind = match self.peek().clone() {
            Token::Identifier(_) => self.named_term()?,
            Token::Number(number) => {
                self.advance();
                TermKind::Number(number)
            }
            Token::String(codes) => {
                self.advance();
                TermKind::String(codes)
            }
            _ => return self.expected("a register, cell, value or string"),
        };
        match kind {
            TermKind::Number(number) if is_negative => Ok(TermKind::Number(number.negated())),
            _ if is_negative => self.fail(&codes::SYNTAX, self.last.span, "only a value can follow `_`; use NEG"),
            kind => Ok(kind),
        }
    }

    fn named_term(&mut self) -> Parsed<TermKind> {
        let (name, symbol) = self.symbol()?;
        Ok(match symbol {
            Symbol::Register(register) => TermKind::Register(register),
            Symbol::Value(number) => TermKind::Number(number),
            Symbol::StringLength => TermKind::Number(Number::integer(self.string_length)),
            Symbol::Cell(cell) => TermKind::Cell(cell, None),
            Symbol::DataCounter => TermKind::Cell(self.data_counter(), None),
            Symbol::ProgramCounter => {
                let here = Cell::at(Type::Integer, self.code.base, self.code.length().into());
                let section = Rc::clone(&self.code.section);
                TermKind::Cell(Cell { anchor: Anchor::Code(section.number), home: Some(section), ..here }, None)
            }
            _ => return self.fail(&codes::SYNTAX, self.last.span, format!("{name} is no register, cell or value")),
        })
    }

    /// `sum ["/" sum] ")"`: changes the cell, and gives the second sum.
    fn subscript(&mut self, cell: &mut Cell) -> Parsed<Option<i64>> {
        let offset = self.sum(Some(cell))?;
        cell.displacement = cell.displacement.saturating_add(offset);
        let after_slash = if self.accept(Mark::Slash) { Some(self.sum(None)?) } else { None };
        self.expect(Mark::Close).map(|()| after_slash)
    }

    /// Adds up the values of a subscript from left to right. Added registers go to `cell`.
    fn sum(&mut self, mut cell: Option<&mut Cell>) -> Parsed<i64> {
        let (mut total, mut operator, mut has_value) = (0_i64, Operator::Add, false);
        loop {
            let start = self.next_span();
            let term = Term { kind: self.bare_term()?, span: start.to(self.last.span) };
            match (&term.kind, &mut cell, operator) {
                (TermKind::Register(_), Some(cell), Operator::Add) => self.add_register(cell, &term)?,
                (TermKind::Register(_), ..) => {
                    return self.fail(&codes::SYNTAX, term.span, "a register can only be added, and before any `/`");
                }
                (.., Operator::Multiply) if !has_value => {
                    return self.fail(&codes::SYNTAX, term.span, "a subscript cannot multiply a register");
                }
                (.., Operator::Multiply) => total = total.saturating_mul(self.word_of(&term)?.into()),
                (.., Operator::Subtract) => total = total.saturating_sub(self.word_of(&term)?.into()),
                _ => total = total.saturating_add(self.word_of(&term)?.into()),
            }
            has_value = !matches!(term.kind, TermKind::Register(_));
            operator = match self.peek() {
                Token::Mark(Mark::Plus | Mark::PlusPlus) => Operator::Add,
                Token::Mark(Mark::Minus | Mark::MinusMinus) => Operator::Subtract,
                Token::Mark(Mark::Star) => Operator::Multiply,
                _ => return Ok(total),
            };
            self.advance();
        }
    }

    /// A register becomes the base if the cell has none, and otherwise the index.
    fn add_register(&mut self, cell: &mut Cell, term: &Term) -> Parsed {
        let register = self.nonzero(term, "a base or index")?;
        if cell.base == Gpr::NONE {
            (cell.base, cell.home) = (register, None);
        } else if cell.index == Gpr::NONE {
            cell.index = register;
        } else {
            return self.fail(&codes::NOT_INDEXABLE, term.span, "this cell has a base and an index already");
        }
        Ok(())
    }

    pub(super) fn general_register(&mut self) -> Parsed<Gpr> {
        self.term().and_then(|term| self.general(&term))
    }

    pub(super) fn nonzero_register(&mut self, role: &str) -> Parsed<Gpr> {
        self.term().and_then(|term| self.nonzero(&term, role))
    }

    pub(super) fn general(&mut self, term: &Term) -> Parsed<Gpr> {
        match term.kind {
            TermKind::Register(Register { kind: Type::Integer, number }) => Ok(Gpr(number)),
            _ => self.fail(&codes::REG_TYPE_OR_NUMBER, term.span, format!("an INTEGER register is needed, not {term}")),
        }
    }

    pub(super) fn nonzero(&mut self, term: &Term, role: &str) -> Parsed<Gpr> {
        match self.general(term)? {
            Gpr::NONE => self.fail(&codes::REG_TYPE_OR_NUMBER, term.span, format!("R0 cannot serve as {role}")),
            register => Ok(register),
        }
    }

    pub(super) fn integer(&mut self) -> Parsed<i32> {
        self.term().and_then(|term| self.word_of(&term))
    }

    /// An integer value, or a string of up to four characters, right-justified.
    pub(super) fn word_of(&mut self, term: &Term) -> Parsed<i32> {
        match &term.kind {
            &TermKind::Number(Number::Fixed(_, value)) => Ok(value),
            TermKind::String(codes) if codes.len() <= 4 => {
                Ok(codes.iter().fold(0, |word, &code| word << 8 | i32::from(code)))
            }
            TermKind::String(codes) => {
                self.fail(&codes::STRING_LENGTH, term.span, format!("{} characters do not fit a word", codes.len()))
            }
            _ => self.fail(&codes::NUMBER, term.span, format!("an integer value is needed, not {term}")),
        }
    }

    pub(super) fn word_in(&mut self, term: &Term, range: RangeInclusive<i32>, role: &str) -> Parsed<i32> {
        let value = self.word_of(term)?;
        if !range.contains(&value) {
            let message = format!("{role} runs from {} to {}, but this is {value}", range.start(), range.end());
            return self.fail(&codes::NUMBER, term.span, message);
        }
        Ok(value)
    }

    /// A cell reference that states no length.
    pub(super) fn plain_cell<'t>(&mut self, term: &'t Term) -> Parsed<&'t Cell> {
        match &term.kind {
            TermKind::Cell(cell, None) => Ok(cell),
            TermKind::Cell(..) => {
                self.fail(&codes::NUMBER, term.span, "a length has no meaning here; `/` does not divide")
            }
            _ => self.fail(&codes::SYN_MIX, term.span, format!("a cell is needed, not {term}")),
        }
    }

    pub(super) fn displacement(&mut self, cell: &Cell, span: Span) -> Parsed<u32> {
        match u32::try_from(cell.displacement) {
            Ok(displacement @ ..REACH) => Ok(displacement),
            _ => self.fail(&codes::ADDRESS_OFLOW, span, format!("the displacement comes to {}", cell.displacement)),
        }
    }

    /// The base and displacement of a cell; its index is for the caller to place.
    pub(super) fn address(&mut self, cell: &Cell, span: Span) -> Parsed<Address> {
        Ok(Address::Known {
            base: cell.base,
            displacement: self.displacement(cell, span)?,
            anchor: cell.anchor.clone(),
        })
    }

    pub(super) fn unindexed_address(&mut self, cell: &Cell, span: Span) -> Parsed<Address> {
        if cell.index != Gpr::NONE {
            let message = format!("this cell is indexed by {}, and there is no field for an index here", cell.index);
            return self.fail(&codes::NOT_INDEXABLE, span, message);
        }
        self.address(cell, span)
    }
}

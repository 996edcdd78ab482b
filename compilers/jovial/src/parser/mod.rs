//! Recursive descent from tokens to the tree. After a fault it goes on with the next statement.

mod declarations;
mod descriptions;
mod formulas;
mod statements;
mod tables;

use ferrite_formats::diagnostic::{Code, MAX_ERRORS};
use ferrite_formats::source::Span;

use crate::codes::{JUNK_PROGRAM, MISSING_DOLLAR, MISSING_START, MISSING_TERM, SUPERFLUOUS_END, SYNTAX, TOO_DEEP};
use crate::lexer::{Keyword, Sign, Symbol, Token};
use crate::report::{Fault, Outcome, Report, fail};
use crate::syntax::{Constant, Identifier, Position, Statement, Unit};

/// Brackets and statements nest no deeper, which bounds the recursion of every pass.
const DEEPEST: u32 = 150;

pub struct Parsed {
    /// None if the parser gave up.
    pub unit: Option<Unit>,
    /// The line on which each statement begins, by its number.
    pub statement_lines: Vec<u32>,
}

pub fn parse(tokens: &[Token], report: &mut Report) -> Parsed {
    let statement_lines = vec![tokens[0].span.line];
    let mut parser =
        Parser { tokens, next: 0, depth: 0, statement_lines, is_in_procedure: false, has_given_up: false, report };
    let unit = parser.unit();
    Parsed { unit: Some(unit).filter(|_| !parser.has_given_up), statement_lines: parser.statement_lines }
}

struct Parser<'a> {
    tokens: &'a [Token],
    next: usize,
    depth: u32,
    statement_lines: Vec<u32>,
    is_in_procedure: bool,
    has_given_up: bool,
    report: &'a mut Report,
}

impl<'a> Parser<'a> {
    /// unit = START statement... TERM [name] `$`
    fn unit(&mut self) -> Unit {
        if !self.accept(Keyword::Start) {
            self.warn(&MISSING_START, self.span(), "START is assumed");
        } else if self.is_at(Sign::Dollar) {
            self.warn(&SYNTAX, self.span(), "START takes no `$`");
            self.advance();
        }
        let mut statements: Vec<Statement> = self.statements(false);
        while self.is_at(Keyword::End) {
            self.error(Fault::new(&SUPERFLUOUS_END, self.span(), "no BEGIN is open"));
            self.advance();
            statements.append(&mut self.statements(false));
        }
        let term = self.begin_statement();
        let start = self.term().unwrap_or_else(|fault| {
            self.error(fault);
            None
        });
        Unit { statements, start, term }
    }

    fn term(&mut self) -> Outcome<Option<Identifier>> {
        if !self.accept(Keyword::Term) {
            return fail(&MISSING_TERM, self.span(), "the source ends first");
        }
        let start = self.optional_name();
        self.end_statement()?;
        if *self.symbol() != Symbol::EndOfDeck {
            return fail(&SYNTAX, self.span(), "text follows TERM; each unit needs a file of its own");
        }
        Ok(start)
    }

    fn ahead(&self, count: usize) -> &'a Symbol {
        &self.tokens[(self.next + count).min(self.tokens.len() - 1)].symbol
    }

    fn symbol(&self) -> &'a Symbol {
        &self.tokens[self.next].symbol
    }

    fn span(&self) -> Span {
        self.tokens[self.next].span
    }

    fn previous_span(&self) -> Span {
        self.tokens[self.next.saturating_sub(1)].span
    }

    fn advance(&mut self) {
        self.next = (self.next + 1).min(self.tokens.len() - 1);
    }

    fn is_at(&self, symbol: impl Into<Symbol>) -> bool {
        *self.symbol() == symbol.into()
    }

    fn accept(&mut self, symbol: impl Into<Symbol>) -> bool {
        let is_there = self.is_at(symbol);
        if is_there {
            self.advance();
        }
        is_there
    }

    /// One of these descriptors, if it comes next.
    fn letter(&mut self, letters: &str) -> Option<char> {
        let letter = letters.chars().find(|&letter| self.is_at(Symbol::Letter(letter)))?;
        self.advance();
        Some(letter)
    }

    fn expect(&mut self, sign: Sign) -> Outcome {
        if self.accept(sign) { Ok(()) } else { self.expected(&format!("`{}`", sign.spelling())) }
    }

    fn expected<T>(&self, what: &str) -> Outcome<T> {
        match self.symbol() {
            Symbol::Faulty(fault) => Err(Fault::clone(fault)),
            found => fail(&SYNTAX, self.span(), format!("expected {what}, but found {}", found.describe())),
        }
    }

    fn optional_name(&mut self) -> Option<Identifier> {
        let Symbol::Name(name) = self.symbol() else { return None };
        self.advance();
        Some(Identifier { name: name.clone(), span: self.previous_span() })
    }

    fn name(&mut self) -> Outcome<Identifier> {
        self.optional_name().map_or_else(|| self.expected("a name"), Ok)
    }

    /// An integer without a sign, if one comes next. It saturates.
    fn optional_count(&mut self) -> Option<u32> {
        let Symbol::Constant(constant) = self.symbol() else { return None };
        let (Constant::Integer(value) | Constant::Octal { value, .. }) = **constant else { return None };
        self.advance();
        Some(value.try_into().unwrap_or(u32::MAX))
    }

    fn count(&mut self, what: &str) -> Outcome<u32> {
        self.optional_count().map_or_else(|| self.expected(what), Ok)
    }

    /// One or more things with commas between them.
    fn list<T>(&mut self, mut one: impl FnMut(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        let mut list = vec![one(self)?];
        while self.accept(Sign::Comma) {
            list.push(one(self)?);
        }
        Ok(list)
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.depth == DEEPEST {
            let fault = Fault::new(&TOO_DEEP, self.span(), format!("things are nested more than {DEEPEST} deep"));
            self.give_up(fault.clone());
            return Err(fault);
        }
        self.depth += 1;
        let outcome = parse(self);
        self.depth -= 1;
        outcome
    }

    fn number(&self) -> u32 {
        self.statement_lines.len() as u32 - 1
    }

    /// The position of what comes next, if it has no number of its own.
    fn position(&self) -> Position {
        Position { span: self.span(), last_line: self.span().line, number: self.number() }
    }

    fn begin_statement(&mut self) -> Position {
        self.statement_lines.push(self.span().line);
        self.position()
    }

    /// `at`, reaching to the last token that was read.
    fn ended(&self, at: Position) -> Position {
        Position { last_line: self.previous_span().line.max(at.last_line), ..at }
    }

    /// A `$` is assumed before what can only be the next statement.
    fn end_statement(&mut self) -> Outcome {
        if self.accept(Sign::Dollar) {
            return Ok(());
        }
        let is_new_statement = match self.symbol() {
            Symbol::Name(_) => {
                self.span().line > self.previous_span().line
                    || matches!(self.ahead(1), Symbol::Sign(Sign::Equals | Sign::Exchange | Sign::Period))
            }
            Symbol::Keyword(keyword) => statements::opens_statement(*keyword),
            other => matches!(other, Symbol::Definition | Symbol::EndOfDeck),
        };
        if !is_new_statement {
            return self.expected("`$`");
        }
        self.warn(&MISSING_DOLLAR, self.previous_span(), "a `$` is assumed after this");
        Ok(())
    }

    /// Reports a fault, and passes over the rest of its statement.
    fn recover(&mut self, fault: Fault) {
        self.error(fault);
        let is_boundary = |symbol: &Symbol| {
            matches!(symbol, Symbol::Keyword(Keyword::Begin | Keyword::End | Keyword::Term) | Symbol::EndOfDeck)
        };
        while !is_boundary(self.symbol()) && !self.accept(Sign::Dollar) {
            self.advance();
        }
    }

    /// Parses the part of a statement up to its `$`; after a fault there is none.
    fn recovering<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Option<T> {
        parse(self).and_then(|part| self.end_statement().and(Ok(part))).map_err(|fault| self.recover(fault)).ok()
    }

    fn error(&mut self, fault: Fault) {
        if self.report.errors >= MAX_ERRORS {
            self.give_up(Fault::new(&JUNK_PROGRAM, fault.span, format!("there are more than {MAX_ERRORS} errors")));
        } else if !self.has_given_up {
            self.report.error(self.number(), fault);
        }
    }

    fn give_up(&mut self, fault: Fault) {
        if !std::mem::replace(&mut self.has_given_up, true) {
            self.report.error(self.number(), fault);
        }
        self.next = self.tokens.len() - 1;
    }

    fn warn(&mut self, code: &'static Code, span: Span, detail: &str) {
        if !self.has_given_up {
            self.report.warn(self.number(), Fault::new(code, span, detail));
        }
    }
}

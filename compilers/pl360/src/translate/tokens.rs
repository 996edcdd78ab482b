//! Looking at tokens, taking them, and finding one's feet after a fault.

use ferrite_formats::source::Span;

use super::{Failed, Parsed, Translator};
use crate::codes;
use crate::input::{Keyword, Lexeme, Mark, Token};
use crate::listing::Counter;
use crate::symbols::Symbol;
use crate::value::Name;

impl Translator<'_> {
    pub(super) fn look_ahead(&mut self, distance: usize) -> &Lexeme {
        while self.ahead.len() <= distance {
            let lexeme = self.read();
            self.ahead.push_back(lexeme);
        }
        &self.ahead[distance]
    }

    fn read(&mut self) -> Lexeme {
        if self.halted {
            return Lexeme { token: Token::EndOfFile, ..self.last };
        }
        let data = self.data.last().map(|open| &open.segment);
        self.lexer.reader.listing.counters = [
            Counter { segment: self.code.section.number, offset: self.code.length() },
            data.map_or(Counter::default(), |data| Counter { segment: data.section.number, offset: data.length() }),
        ];
        self.lexer.next()
    }

    pub(super) fn peek(&mut self) -> &Token {
        &self.look_ahead(0).token
    }

    pub(super) fn next_span(&mut self) -> Span {
        self.look_ahead(0).span
    }

    /// What the next token stands for, if it is a declared identifier.
    pub(super) fn peek_symbol(&mut self) -> Option<&Symbol> {
        self.look_ahead(0);
        match &self.ahead[0].token {
            Token::Identifier(name) => self.scopes.find(name),
            _ => None,
        }
    }

    pub(super) fn advance(&mut self) {
        self.last = self.ahead.pop_front().unwrap_or_else(|| self.read());
        if let Token::String(codes) = &self.last.token {
            self.string_length = codes.len() as i32;
        }
    }

    pub(super) fn at(&mut self, token: impl Into<Token>) -> bool {
        *self.peek() == token.into()
    }

    pub(super) fn second_is(&mut self, token: impl Into<Token>) -> bool {
        self.look_ahead(1).token == token.into()
    }

    pub(super) fn accept(&mut self, token: impl Into<Token>) -> bool {
        let found = self.at(token);
        if found {
            self.advance();
        }
        found
    }

    /// Takes the next token if `classify` makes something of it.
    pub(super) fn accept_as<T>(&mut self, classify: impl FnOnce(&Token) -> Option<T>) -> Option<T> {
        classify(self.peek()).inspect(|_| self.advance())
    }

    pub(super) fn expect(&mut self, token: impl Into<Token>) -> Parsed {
        let token = token.into();
        if self.accept(token.clone()) { Ok(()) } else { self.expected(&token.to_string()) }
    }

    /// Reports that the next token is not what the grammar needs.
    pub(super) fn expected<T>(&mut self, wanted: &str) -> Parsed<T> {
        let Lexeme { token, span, .. } = self.look_ahead(0).clone();
        if self.last_syntax_error.replace(span) == Some(span) {
            return Err(Failed);
        }
        if token != Token::EndOfFile {
            self.error(&codes::SYNTAX, span, format!("expected {wanted}, but found {token}"));
        } else if !self.lexer.ran_out {
            let place = if self.last.token == Token::EndOfFile { span } else { self.last.span };
            self.error(&codes::MISSING_PERIOD, place, format!("the source ends where {wanted} should follow"));
        }
        Err(Failed)
    }

    pub(super) fn accept_identifier(&mut self) -> Option<(Name, Span)> {
        let name =
            self.accept_as(|token| if let Token::Identifier(name) = token { Some(name.clone()) } else { None })?;
        Some((name, self.last.span))
    }

    pub(super) fn identifier(&mut self) -> Parsed<(Name, Span)> {
        self.accept_identifier().map_or_else(|| self.expected("a name"), Ok)
    }

    /// Whether no more statements can follow in this program. A period elsewhere is taken for a slip.
    pub(super) fn at_end_of_program(&mut self) -> bool {
        let follows_end = self.last.token == Keyword::End.into();
        self.at(Token::EndOfFile) || self.at(Mark::Period) && (follows_end || self.second_is(Token::EndOfFile))
    }

    /// Takes the `;` after a declaration or statement, or skips to where the next one can start.
    pub(super) fn terminate<T>(&mut self, outcome: Parsed<T>) {
        if outcome.is_ok() {
            let line = self.last.span.line;
            // A `;` that is missing at the end of a line spoils nothing on the next.
            if self.expect(Mark::Semicolon).is_ok() || self.next_span().line != line {
                return;
            }
        }
        while !(self.accept(Mark::Semicolon) || self.at(Keyword::End) || self.at_end_of_program()) {
            let starts_statement = self.at(Keyword::Begin)
                || [Keyword::Then, Keyword::Else, Keyword::Do].into_iter().any(|keyword| self.accept(keyword));
            if starts_statement {
                // Only to find the faults inside it.
                let _ = self.statement();
            } else {
                self.advance();
            }
        }
    }
}

//! From symbols to a tree. After a fault it goes on at the next statement.

mod assembler;
mod declarations;
mod expressions;
mod forms;
mod input_output;
mod statements;

use ferrite_formats::diagnostic::{Diagnostic, Diagnostics};
use ferrite_formats::fault::{Fault, Outcome, fault};

use crate::codes;
use crate::operators::{Class, Infix};
use crate::syntax::{BlockIndex, Identifier, Mention, Program, Role};
use crate::vocabulary::{Keyword, Literal, Mark, Names, Token, Usage};

/// Of statements, expressions and declarations together. It bounds the recursion of every later pass too.
const DEEPEST: usize = 250;

struct Parser<'a> {
    /// The last is the end of the text, which is never passed.
    tokens: &'a [Token],
    position: usize,
    names: &'a Names,
    diagnostics: &'a mut Diagnostics,
    program: Program,
    block: BlockIndex,
    depth: usize,
    /// The calls, assignments and embedded statements so far.
    effects: usize,
    /// Where the last fault was reported, so that each gets one message.
    last_fault: Option<usize>,
    /// A declaration was lost, so that the modes of names would mislead.
    is_incomplete: bool,
}

/// The programs that are whole enough to be checked further.
pub fn parse(tokens: &[Token], names: &Names, diagnostics: &mut Diagnostics) -> Vec<Program> {
    let (position, program, block, depth, effects, last_fault, is_incomplete) = Default::default();
    let mut parser =
        Parser { tokens, position, names, diagnostics, program, block, depth, effects, last_fault, is_incomplete };
    let mut programs = Vec::new();
    loop {
        while parser.accept(Mark::Semicolon) {}
        if parser.peek() == Usage::EndOfText && !programs.is_empty() {
            return programs;
        }
        if !parser.is_at(Keyword::Procedure) && !parser.is_at(Keyword::Block) {
            parser.report(*parser.missing("a program, which begins with 'PROCEDURE' or 'BLOCK',"));
            return programs;
        }
        let body = vec![parser.statement()];
        if parser.is_incomplete {
            return programs;
        }
        programs.push(Program { body, ..std::mem::take(&mut parser.program) });
    }
}

impl From<Mark> for Usage {
    fn from(mark: Mark) -> Usage {
        Usage::Mark(mark)
    }
}

impl From<Keyword> for Usage {
    fn from(keyword: Keyword) -> Usage {
        Usage::Keyword(keyword)
    }
}

impl Parser<'_> {
    fn token(&self) -> Token {
        self.tokens[self.position]
    }

    fn peek(&self) -> Usage {
        self.token().usage
    }

    fn peek_second(&self) -> Usage {
        self.tokens.get(self.position + 1).map_or(Usage::EndOfText, |token| token.usage)
    }

    fn take(&mut self) -> Token {
        let token = self.token();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        token
    }

    fn is_at(&self, usage: impl Into<Usage>) -> bool {
        self.peek() == usage.into()
    }

    fn accept(&mut self, usage: impl Into<Usage>) -> bool {
        self.is_at(usage).then(|| self.take()).is_some()
    }

    fn expect(&mut self, usage: impl Into<Usage> + std::fmt::Display + Copy) -> Outcome {
        if self.accept(usage) { Ok(()) } else { Err(self.missing(&usage.to_string())) }
    }

    fn accept_operator(&mut self, class: Class) -> bool {
        matches!(self.peek(), Usage::Operator(row) if row.class == class).then(|| self.take()).is_some()
    }

    fn expect_assignment(&mut self) -> Outcome {
        if self.accept_operator(Class::InfixRight(Infix::Assign)) { Ok(()) } else { Err(self.missing("`:=`")) }
    }

    fn expect_token(&mut self, usage: Usage, wanted: &str) -> Outcome<Token> {
        if self.is_at(usage) { Ok(self.take()) } else { Err(self.missing(wanted)) }
    }

    fn unsigned(&mut self) -> Outcome<u32> {
        let Token { name, span, .. } = self.expect_token(Usage::Constant(Literal::Integer), "an unsigned integer")?;
        let number = self.names.text(name).parse::<u32>().ok().filter(|&number| i32::try_from(number).is_ok());
        number.ok_or_else(|| fault(&codes::CONSTANT, span, "the integer is larger than 2147483647"))
    }

    fn identifier(&mut self, role: Role) -> Outcome<Identifier> {
        self.expect_token(Usage::Identifier, "an identifier").map(|token| self.mention(token, role))
    }

    fn mention(&mut self, Token { name, span, .. }: Token, role: Role) -> Identifier {
        self.program.mentions.push(Mention { name, span, block: self.block, role });
        Identifier(self.program.mentions.len() - 1)
    }

    /// `list , item`
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(Mark::Comma) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn enclosed<T>(&mut self, inside: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.expect(Mark::Open)?;
        let result = inside(self)?;
        self.expect(Mark::Close).map(|()| result)
    }

    /// Goes a level deeper.
    fn nested<T>(&mut self, inside: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.depth >= DEEPEST {
            return Err(self.give_up(fault(
                &codes::LIMIT,
                self.token().span,
                format!("the program nests over {DEEPEST} deep"),
            )));
        }
        self.depth += 1;
        let result = inside(self);
        self.depth -= 1;
        result
    }

    /// Passes over the rest of the text.
    fn give_up(&mut self, fault: Fault) -> Fault {
        (self.position, self.is_incomplete) = (self.tokens.len() - 1, true);
        fault
    }

    fn missing(&self, wanted: &str) -> Fault {
        let Token { name, usage, span } = self.token();
        let found: String = self.names.text(name).chars().take(40).collect();
        match usage {
            Usage::EndOfText => fault(&codes::SYNTAX, span, format!("the text ends where {wanted} belongs")),
            Usage::Undefined => fault(&codes::SYMBOL, span, format!("{found} is no keyword or operator of MAD/I")),
            _ => fault(&codes::SYNTAX, span, format!("`{found}` stands where {wanted} belongs")),
        }
    }

    fn report(&mut self, fault: Diagnostic) {
        if self.last_fault.replace(self.position) != Some(self.position) && !self.is_at(Usage::Faulty) {
            self.diagnostics.push(fault);
        }
    }
}

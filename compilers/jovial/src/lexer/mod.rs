//! From cards to tokens. DEFINE is obeyed here, and direct code becomes a token a card.
//!
//! A DEFINE's text is kept as tokens, whose names are looked up at each use. The expansion ends because a name that
//! is being expanded may not be met again, and because all expansions together have a budget.

mod cards;
mod constants;
mod cursor;
mod token;

use std::rc::Rc;

use ferrite_formats::compool::Name;
use ferrite_formats::source::{Span, text_of};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::codes::{
    CIRCULAR_DEF, DOLLAR_IN_COMMENT, ILLEGAL_CHARACTER, ILLEGAL_PRIMITIVE, SYMBOL_TOO_LONG, SYNTAX, TOO_MUCH_TEXT,
};
use crate::deck::Deck;
use crate::report::{Fault, Outcome, fail};
use cards::Split;
use cursor::Cursor;
pub use token::{Keyword, Sign, Symbol, Token};

const LONGEST_SYMBOL: usize = 143;
const QUOTES: &[u8] = b"''";
/// How many symbols DEFINEs may stand for: so many at the start, and so many more for each use.
const FIRST_BUDGET: usize = 500_000;
const BUDGET_PER_USE: usize = 100;

/// The tokens, of which the last is the end of the deck, and all the names among them.
pub fn tokenize(deck: &Deck) -> (Vec<Token>, FxHashSet<Name>) {
    let mut lexer = Lexer {
        cursor: Cursor::new(deck),
        tokens: Vec::new(),
        names: FxHashSet::default(),
        definitions: FxHashMap::default(),
        budget: FIRST_BUDGET,
        word: Vec::new(),
    };
    while lexer.step() {}
    lexer.push(Symbol::EndOfDeck, lexer.cursor.span());
    (lexer.tokens, lexer.names)
}

struct Lexer<'a> {
    cursor: Cursor<'a>,
    tokens: Vec<Token>,
    names: FxHashSet<Name>,
    definitions: FxHashMap<Name, Rc<[Symbol]>>,
    budget: usize,
    word: Vec<u8>,
}

impl Lexer<'_> {
    /// Whether there was anything left to read.
    fn step(&mut self) -> bool {
        match self.next() {
            Token { symbol: Symbol::EndOfDeck, .. } => return false,
            Token { symbol: Symbol::Keyword(Keyword::Define), span } => {
                let symbol = self.definition().unwrap_or_else(faulty);
                self.push(symbol, span);
            }
            Token { symbol: symbol @ Symbol::Keyword(Keyword::Direct), span } => {
                self.push(symbol, span);
                self.direct_code(span);
            }
            token => self.emit(token),
        }
        true
    }

    fn push(&mut self, symbol: Symbol, span: Span) {
        self.tokens.push(Token { symbol, span });
    }

    fn emit(&mut self, Token { symbol, span }: Token) {
        let length = self.tokens.len();
        match symbol {
            Symbol::Name(name) if self.definitions.contains_key(&name) => {
                if let Err(fault) = self.expand(name, span) {
                    self.tokens.truncate(length);
                    self.push(faulty(fault), span);
                }
            }
            other => self.push(other, span),
        }
    }

    fn expand(&mut self, name: Name, span: Span) -> Outcome {
        self.budget += BUDGET_PER_USE;
        let mut open = vec![(self.definitions[&name].clone(), 0, name.clone())];
        let mut active = FxHashSet::from_iter([name]);
        while let Some((text, position, name)) = open.last_mut() {
            let Some(symbol) = text.get(*position).cloned() else {
                active.remove(name);
                open.pop();
                continue;
            };
            *position += 1;
            let spent = || Fault::new(&TOO_MUCH_TEXT, span, "the DEFINEs stand for too much text");
            self.budget = self.budget.checked_sub(1).ok_or_else(spent)?;
            match symbol {
                Symbol::Name(name) if let Some(text) = self.definitions.get(&name) => {
                    if !active.insert(name.clone()) {
                        return fail(&CIRCULAR_DEF, span, format!("{name} is defined by itself"));
                    }
                    open.push((text.clone(), 0, name));
                }
                other => self.push(other, span),
            }
        }
        Ok(())
    }

    /// definition = DEFINE name `''` symbols `''`
    fn definition(&mut self) -> Outcome<Symbol> {
        let Token { symbol, span } = self.next();
        self.cursor.skip_blanks();
        let is_quoted = self.cursor.accept(QUOTES);
        let mut text = Vec::new();
        loop {
            self.cursor.skip_blanks();
            if !is_quoted || self.cursor.line().is_none() {
                return fail(&SYNTAX, span, "a DEFINE's text stands between `''` and `''`");
            }
            if self.cursor.accept(QUOTES) {
                break;
            }
            text.push(self.symbol().unwrap_or_else(faulty));
        }
        let Symbol::Name(name) = symbol else {
            return fail(&SYNTAX, span, format!("{} cannot be defined", symbol.describe()));
        };
        self.definitions.insert(name, text.into());
        Ok(Symbol::Definition)
    }

    /// Reads cards up to the word JOVIAL.
    fn direct_code(&mut self, direct: Span) {
        let is_on = |cursor: &Cursor, span: Span| cursor.line().is_some() && cursor.span().line == span.line;
        if is_on(&self.cursor, direct) {
            self.cursor.next_card();
        }
        while let Some(line) = self.cursor.line() {
            let span = line.span(0, line.text.trim_ascii_end().len());
            match cards::split(line) {
                Split::Comment => {}
                Split::Card(card) => self.push(Symbol::Card(Rc::new(card)), span),
                Split::Statement { label, column } => {
                    label.into_iter().for_each(|card| self.push(Symbol::Card(Rc::new(card)), span));
                    (0..column).for_each(|_| _ = self.cursor.take());
                    if self.statement_in_direct_code() == Keyword::Jovial.into() {
                        return;
                    }
                    if self.cursor.column() == 0 {
                        continue;
                    }
                }
            }
            self.cursor.next_card();
        }
    }

    /// Reads JOVIAL, or an ASSIGN statement. Returns the last symbol.
    fn statement_in_direct_code(&mut self) -> Symbol {
        loop {
            let token = self.next();
            let symbol = token.symbol.clone();
            if symbol != Symbol::EndOfDeck {
                self.emit(token);
            }
            if matches!(symbol, Symbol::Keyword(Keyword::Jovial) | Symbol::Sign(Sign::Dollar) | Symbol::EndOfDeck) {
                return symbol;
            }
        }
    }

    fn next(&mut self) -> Token {
        loop {
            self.cursor.skip_blanks();
            let start = self.cursor;
            let symbol = if self.cursor.accept(QUOTES) {
                let Err(fault) = self.comment(start.span()) else { continue };
                Err(fault)
            } else {
                self.symbol()
            };
            return Token { symbol: symbol.unwrap_or_else(faulty), span: self.cursor.span_from(&start) };
        }
    }

    fn comment(&mut self, start: Span) -> Outcome {
        loop {
            self.cursor.skip_blanks();
            match self.cursor.peek() {
                _ if self.cursor.accept(QUOTES) => return Ok(()),
                b'$' => return Err(self.dollar_in_comment(start)),
                b' ' => return fail(&SYNTAX, start, "the comment is never closed"),
                _ => self.cursor.take(),
            };
        }
    }

    /// The comment is taken to end at the `$`, unless it is closed later on that card.
    fn dollar_in_comment(&mut self, start: Span) -> Fault {
        let span = self.cursor.span();
        let rest = self.cursor.line().map_or(&[][..], |line| &line.text[self.cursor.column()..]);
        if text_of(rest).matches("''").count() % 2 == 1 {
            while self.cursor.line().is_some() && !self.cursor.accept(QUOTES) {
                self.cursor.take();
            }
        }
        Fault::new(&DOLLAR_IN_COMMENT, span, format!("the comment began on line {}", start.line))
    }

    fn symbol(&mut self) -> Outcome<Symbol> {
        let Some(line) = self.cursor.line() else { return Ok(Symbol::EndOfDeck) };
        let (first, second) = (self.cursor.peek(), self.cursor.second());
        if line.is_control_card && self.cursor.column() == 0 {
            self.cursor.next_card();
            return fail(&SYNTAX, line.span(0, 1), "a `$` in column 1 makes a control card");
        }
        let constant = match first {
            b'0'..=b'9' => constants::number(&mut self.cursor),
            b'.' if second.is_ascii_digit() => constants::number(&mut self.cursor),
            b'V' | b'O' if let Some(constant) = constants::lettered(&mut self.cursor) => constant,
            b'A'..=b'Z' | b'\'' => return self.word(),
            _ => return self.sign([first, second]),
        };
        Ok(Symbol::Constant(Rc::new(constant?)))
    }

    fn sign(&mut self, next: [u8; 2]) -> Outcome<Symbol> {
        let start = self.cursor;
        self.cursor.take();
        match Sign::find(&next).inspect(|_| _ = self.cursor.take()).or_else(|| Sign::find(&next[..1])) {
            Some(sign) => Ok(sign.into()),
            None => fail(&ILLEGAL_CHARACTER, start.span(), format!("`{}`", start.character().escape_debug())),
        }
    }

    /// A name may have single primes within it.
    fn word(&mut self) -> Outcome<Symbol> {
        let start = self.cursor;
        self.word.clear();
        self.word.push(self.cursor.take());
        while self.cursor.peek().is_ascii_alphanumeric()
            || self.cursor.peek() == b'\'' && self.cursor.second().is_ascii_alphanumeric()
        {
            self.word.push(self.cursor.take());
        }
        match &self.word[..] {
            word if let Some(keyword) = Keyword::find(word) => Ok(keyword.into()),
            word @ [b'\'', ..] => fail(&ILLEGAL_PRIMITIVE, self.cursor.span_from(&start), text_of(word)),
            [letter] => Ok(Symbol::Letter((*letter).into())),
            [b'I', b'O', digits @ ..] if digits.len() <= 4 && digits.iter().all(u8::is_ascii_digit) => {
                Ok(Keyword::Io.into())
            }
            word if word.len() > LONGEST_SYMBOL => {
                fail(&SYMBOL_TOO_LONG, start.span(), format!("this one has {} characters", word.len()))
            }
            word => {
                let word = str::from_utf8(word).unwrap_or_default();
                let name = self.names.get(word).cloned().unwrap_or_else(|| word.into());
                self.names.insert(name.clone());
                Ok(Symbol::Name(name))
            }
        }
    }
}

fn faulty(fault: Fault) -> Symbol {
    Symbol::Faulty(Rc::new(fault))
}

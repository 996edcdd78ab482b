//! 'SUBSTITUTE' and 'INCLUDE' (section 8).
//!
//! A body is expanded when it is defined and never again, and a text may not include itself, so expansion ends. It can
//! still double at each step, which a budget stops.

use std::rc::Rc;

use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::fault::{Outcome, fault};
use ferrite_formats::source::{SourceFile, Sources, Span, text_of};
use rustc_hash::FxHashMap;

use crate::Options;
use crate::codes;
use crate::lexer::Lexer;
use crate::vocabulary::{Keyword, Literal, Name, Names, Token, Usage};

/// The symbols and characters that may be added, beside a multiple of each file's own size.
const FIRST_BUDGET: usize = 1 << 20;
const GROWTH: usize = 8;
/// What opening a text counts as, however short it is.
const INCLUSION_COST: usize = 32;

struct Expander<'a> {
    sources: &'a mut Sources,
    options: &'a Options,
    names: &'a mut Names,
    diagnostics: &'a mut Diagnostics,
    /// The open texts, each with the rest of a body that is being given out, backwards.
    texts: Vec<(Lexer, Vec<Token>)>,
    members: FxHashMap<Name, Rc<SourceFile>>,
    definitions: FxHashMap<Name, Vec<Vec<Token>>>,
    budget: usize,
}

/// The last is of [`Usage::EndOfText`]. None after a fault that leaves the rest without meaning.
pub fn symbols_of(
    sources: &mut Sources,
    main: &SourceFile,
    options: &Options,
    names: &mut Names,
    diagnostics: &mut Diagnostics,
) -> Option<Vec<Token>> {
    let lexer = Lexer::new(main, options);
    let (budget, texts) = (FIRST_BUDGET + GROWTH * lexer.size(), vec![(lexer, Vec::new())]);
    let (members, definitions) = Default::default();
    let mut expander = Expander { sources, options, names, diagnostics, texts, members, definitions, budget };
    expander.all().map_err(|fault| expander.diagnostics.push(*fault)).ok()
}

impl Expander<'_> {
    fn all(&mut self) -> Outcome<Vec<Token>> {
        let mut tokens = Vec::new();
        loop {
            let token = self.included()?;
            match token.usage {
                Usage::Keyword(Keyword::Substitute) => self.define(token.span)?,
                Usage::Keyword(Keyword::PopSubstitute) => self.restore(),
                _ => tokens.push(token),
            }
            if token.usage == Usage::EndOfText {
                return Ok(tokens);
            }
        }
    }

    /// `'SUBSTITUTE' symbol symbols 'END SUBSTITUTE'`
    fn define(&mut self, span: Span) -> Outcome {
        let ((defined, _), mut body) = (self.written(), Vec::<Token>::new());
        loop {
            let token = self.included()?;
            let is_nested = body.last().is_some_and(|last| last.usage == Usage::Keyword(Keyword::Substitute));
            match token.usage {
                Usage::Keyword(Keyword::EndSubstitute) => break,
                usage if usage == Usage::EndOfText || is_nested => {
                    return Err(fault(&codes::EXPANSION, span, "the 'SUBSTITUTE' has no 'END SUBSTITUTE'"));
                }
                _ => body.push(token),
            }
        }
        if matches!(defined.usage, Usage::Constant(_) | Usage::PointerTo(_) | Usage::EntryOf(_)) {
            self.diagnostics.push(*fault(&codes::EXPANSION, defined.span, "a constant cannot be given a substitute"));
        } else if defined.usage != Usage::Faulty {
            self.definitions.entry(defined.name).or_default().push(body);
        }
        Ok(())
    }

    fn restore(&mut self) {
        let (symbol, _) = self.written();
        if self.definitions.get_mut(&symbol.name).and_then(Vec::pop).is_none() {
            let message = format!("`{}` has no substitute to pop", self.names.text(symbol.name));
            self.diagnostics.push(*fault(&codes::EXPANSION, symbol.span, message));
        }
    }

    /// The next symbol, with each 'INCLUDE' form carried out.
    fn included(&mut self) -> Outcome<Token> {
        loop {
            let token = self.substituted()?;
            if token.usage != Usage::Keyword(Keyword::Include) {
                return Ok(token);
            }
            let name = self.substituted()?;
            if name.usage != Usage::Constant(Literal::Character) {
                return Err(fault(&codes::EXPANSION, token.span, "'INCLUDE' needs the name of a data set in quotes"));
            }
            self.include(name)?;
        }
    }

    fn include(&mut self, Token { name, span, .. }: Token) -> Outcome {
        let file = match self.members.get(&name) {
            Some(file) => Rc::clone(file),
            None => {
                let found = self.sources.member(text_of(self.names.quoted(name)).trim_end(), &["madi"]);
                let help = "name the file's folder with -I";
                let file = found.map_err(|error| fault(&codes::EXPANSION, span, error.to_string()).help(help))?;
                self.budget += GROWTH * file.cards().map(|card| card.text.len() + 1).sum::<usize>();
                Rc::clone(self.members.entry(name).or_insert(file))
            }
        };
        if self.texts.iter().any(|(lexer, _)| lexer.file == file.id()) {
            return Err(fault(&codes::EXPANSION, span, format!("{} includes itself", file.name())));
        }
        let lexer = Lexer::new(&file, self.options);
        self.spend(lexer.size() + INCLUSION_COST, span)?;
        self.texts.push((lexer, Vec::new()));
        Ok(())
    }

    fn substituted(&mut self) -> Outcome<Token> {
        loop {
            let (token, is_final) = self.written();
            let body = self.definitions.get(&token.name).and_then(|bodies| bodies.last()).filter(|_| !is_final);
            let (Some(body), Some((_, pending))) = (body, self.texts.last_mut()) else { return Ok(token) };
            pending.extend(body.iter().rev().map(|symbol| Token { span: token.span, ..*symbol }));
            self.spend(body.len(), token.span)?;
        }
    }

    /// The next symbol as it stands, and whether it comes from a body.
    fn written(&mut self) -> (Token, bool) {
        loop {
            let depth = self.texts.len();
            let (lexer, pending) = &mut self.texts[depth - 1];
            if let Some(token) = pending.pop() {
                return (token, true);
            }
            let token = lexer.next(self.names, self.diagnostics);
            if token.usage != Usage::EndOfText || depth == 1 {
                return (token, false);
            }
            self.texts.pop();
        }
    }

    fn spend(&mut self, amount: usize, span: Span) -> Outcome {
        let left = self.budget.checked_sub(amount);
        self.budget =
            left.ok_or_else(|| fault(&codes::LIMIT, span, "'SUBSTITUTE' and 'INCLUDE' make too much text"))?;
        Ok(())
    }
}

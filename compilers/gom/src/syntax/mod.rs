//! The parser. Blanks are gone, so it reads characters, and what a period means depends on where it stands.

mod constants;
mod declarations;
mod expressions;
mod input_output;
mod statements;
mod tree;

use ferrite_formats::diagnostic::MAX_ERRORS;
use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::source::{Span, text_of};
pub use tree::*;

use crate::codes;
use crate::mode::{MODES, Mode};
use crate::source::{RawStatement, Source, Text};

const LONGEST_NAME: usize = 24;
const DEEPEST_NEST: usize = 100;

/// Divides the statements into modules.
pub fn units(source: &Source) -> Vec<Unit> {
    let (mut units, mut unit, mut open_functions) = (Vec::<Unit>::new(), Unit::default(), 0usize);
    for raw in &source.statements {
        // END OF PROGRAM is optional after an external function.
        let may_end =
            open_functions == 0 && unit.statements.first().is_some_and(|it| matches!(it.kind, Kind::External(..)));
        if may_end && !matches!(&raw.body.bytes[..], b"ENDOFPROGRAM" | b"E'M") {
            units.push(std::mem::take(&mut unit));
        }
        let statement = statement(raw, &mut unit);
        match statement.kind {
            Kind::External(..) | Kind::Internal(_, None) => open_functions += 1,
            Kind::EndFunction => open_functions = open_functions.saturating_sub(1),
            _ => {}
        }
        let is_end = matches!(statement.kind, Kind::EndProgram);
        unit.statements.push(statement);
        if unit.faults.len() >= MAX_ERRORS {
            break;
        }
        if is_end {
            units.push(std::mem::take(&mut unit));
            open_functions = 0;
        }
    }
    units.extend(Some(unit).filter(|unit| !unit.statements.is_empty()));
    let (mut start, count) = (0, units.len());
    for (index, unit) in units.iter_mut().enumerate() {
        let after = |last: &Statement| last.listed_at + 1 + (last.lines.last - last.lines.first) as usize;
        let end = unit.statements.last().filter(|_| index + 1 < count).map_or(source.lines.len(), after);
        unit.lines = std::mem::replace(&mut start, end)..end;
    }
    units
}

fn statement(raw: &RawStatement, unit: &mut Unit) -> Statement {
    let mut label = None;
    if !raw.label.bytes.is_empty() {
        let mut parser = Parser::new(&raw.label, unit);
        label = parser.whole(Parser::label).map_err(|fault| unit.faults.push(*fault)).ok();
    }
    let mut parser = Parser::new(&raw.body, unit);
    let (outcome, abbreviations) = (parser.statement(), std::mem::take(&mut parser.abbreviations));
    let kind = outcome.unwrap_or_else(|fault| {
        parser.unit.faults.push(*fault);
        parser.stand_in()
    });
    let spans = if raw.body.spans.is_empty() { &raw.label.spans } else { &raw.body.spans };
    let span = spans[0].to(spans[spans.len() - 1]);
    Statement { label, kind, span, lines: raw.lines, listed_at: raw.listed_at, abbreviations }
}

struct Parser<'p> {
    text: &'p Text,
    position: usize,
    depth: usize,
    /// How many simple conditionals govern the statement at hand.
    governed: usize,
    unit: &'p mut Unit,
    abbreviations: Vec<(Span, &'static str)>,
}

fn is_name_character(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}

impl<'p> Parser<'p> {
    fn new(text: &'p Text, unit: &'p mut Unit) -> Self {
        Parser { text, position: 0, depth: 0, governed: 0, unit, abbreviations: Vec::new() }
    }

    fn rest(&self) -> &'p [u8] {
        &self.text.bytes[self.position..]
    }

    fn is_at_end(&self) -> bool {
        self.rest().is_empty()
    }

    /// The length that a phrase has here, without its blanks, if it comes next.
    fn length_of(&self, phrase: &str) -> Option<usize> {
        let mut letters = phrase.bytes().filter(|&byte| byte != b' ');
        letters.try_fold(0, |length, letter| (self.rest().get(length) == Some(&letter)).then_some(length + 1))
    }

    fn sees(&self, phrase: &str) -> bool {
        self.length_of(phrase).is_some()
    }

    fn takes(&mut self, phrase: &str) -> bool {
        self.length_of(phrase).inspect(|length| self.position += length).is_some()
    }

    fn expect(&mut self, phrase: &str) -> Outcome {
        if self.takes(phrase) { Ok(()) } else { self.expected(&format!("`{phrase}`")) }
    }

    fn take_while(&mut self, test: impl Fn(&u8) -> bool) -> &'p [u8] {
        let run = &self.rest()[..self.rest().iter().take_while(|byte| test(byte)).count()];
        self.position += run.len();
        run
    }

    fn here(&self) -> Span {
        self.text.spans.get(self.position).or(self.text.spans.last()).copied().unwrap_or_default()
    }

    fn since(&self, start: Span) -> Span {
        start.to(self.text.spans.get(self.position.wrapping_sub(1)).copied().unwrap_or(start))
    }

    /// Whether the source has a blank or a line's end just before the position.
    fn is_after_blank(&self) -> bool {
        let (before, here) = (self.text.spans[self.position - 1], self.here());
        (before.line, before.column.saturating_add(1)) != (here.line, here.column)
    }

    fn expected<T>(&self, what: &str) -> Outcome<T> {
        let found = match self.rest() {
            [] => "the statement ends".to_owned(),
            rest => format!("found `{}`", text_of(&rest[..rest.len().min(12)])),
        };
        fail(&codes::SYNTAX, self.here(), format!("expected {what}, but {found}"))
    }

    /// Something that must reach to the end of the text.
    fn whole<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let parsed = parse(self)?;
        if self.is_at_end() { Ok(parsed) } else { self.expected("the end of the statement") }
    }

    /// After a failure, the parser is as it was.
    fn attempt<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let (position, depth, mentions) = (self.position, self.depth, self.unit.mentions.len());
        parse(self).inspect_err(|_| {
            (self.position, self.depth) = (position, depth);
            self.unit.mentions.truncate(mentions);
        })
    }

    fn deepen(&mut self) -> Outcome {
        self.depth += 1;
        if self.depth > DEEPEST_NEST {
            return fail(
                &codes::TOO_COMPLEX,
                self.here(),
                format!("the statement nests more than {DEEPEST_NEST} deep"),
            );
        }
        Ok(())
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let depth = self.depth;
        let parsed = self.deepen().and_then(|()| parse(self));
        self.depth = depth;
        parsed
    }

    fn list<T>(&mut self, mut parse: impl FnMut(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        let mut items = vec![parse(self)?];
        while self.takes(",") {
            items.push(parse(self)?);
        }
        Ok(items)
    }

    /// Something and its closing parenthesis.
    fn closed<T>(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let parsed = self.nested(parse)?;
        self.expect(")").map(|()| parsed)
    }

    /// What follows `introduction`, if that comes next.
    fn after<T>(&mut self, introduction: &str, parse: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<Option<T>> {
        self.takes(introduction).then(|| parse(self)).transpose()
    }

    /// A name, with its period if it is a function's (sections 1.2 and 4).
    fn name(&mut self) -> Outcome<Mention> {
        if !self.rest().first().is_some_and(u8::is_ascii_alphabetic) && !self.sees("_CLSTV_") && !self.sees("_SSDPTR_")
        {
            return self.expected("a name");
        }
        let start = self.here();
        let spelling = std::str::from_utf8(self.take_while(is_name_character)).unwrap_or_default();
        if spelling.len() > LONGEST_NAME {
            return fail(&codes::SYNTAX, self.since(start), format!("a name has more than {LONGEST_NAME} characters"));
        }
        let names = &mut self.unit.names;
        let name = Name(names.get_index_of(spelling).unwrap_or_else(|| names.insert_full(spelling.to_owned()).0));
        let mention = Mention { name, is_function: self.takes_lone_period(), span: self.since(start) };
        self.unit.mentions.push((mention, self.unit.statements.len()));
        Ok(mention)
    }

    /// `name` or `name(subscript)`
    fn label(&mut self) -> Outcome<Label> {
        Ok(Label { name: self.name()?, subscript: self.after("(", |parser| parser.closed(Self::expression))? })
    }

    fn mode(&mut self) -> Outcome<Mode> {
        let found = MODES.iter().find(|(_, phrase)| self.takes(phrase) || self.takes_abbreviation(phrase));
        found.map_or_else(|| self.expected("the name of a mode"), |&(mode, _)| Ok(mode))
    }

    /// The first and last letters of a phrase, with a prime between (appendix A).
    fn takes_abbreviation(&mut self, phrase: &'static str) -> bool {
        let letters = phrase.as_bytes();
        let is_there = self.rest().starts_with(&[letters[0], b'\'', letters[letters.len() - 1]]);
        if !is_there || !statements::ABBREVIATED.contains(&phrase) {
            return false;
        }
        let start = self.here();
        self.position += 3;
        self.abbreviations.push((self.since(start), phrase));
        true
    }
}

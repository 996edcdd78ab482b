//! Item descriptions and presets (section VI).

use std::rc::Rc;

use ferrite_formats::compool::{BYTE_BITS, Description, ItemKind, Statuses};
use ferrite_formats::h6000::Word;
use indexmap::IndexSet;

use super::{DEEPEST, Parser};
use crate::codes::{BAD_PRESET, FIELD_TOO_BIG, MULTIPLE_DEFINITION, SYNTAX};
use crate::lexer::{Keyword, Sign, Symbol};
use crate::report::{Fault, Outcome, fail};
use crate::syntax::{Constant, Form, Formula, Preset};

impl Parser<'_> {
    /// simple description = description [`P` constant] [presets] | constant
    pub(super) fn simple_description(&mut self) -> Outcome<(Description, Vec<Preset>)> {
        let single = |value| vec![Preset { path: vec![0], value }];
        if opens_constant(self.symbol()) {
            let value = self.signed(Self::constant)?;
            return Ok((description_of(&value)?, single(value)));
        }
        let description = self.description(0)?;
        // One sample of the manual has a number after R, and gives it no meaning.
        if description.is_rounded {
            self.optional_count();
        }
        let value = self.letter("P").map(|_| self.signed(Self::constant)).transpose()?;
        Ok((description, value.map(single).unwrap_or_default()))
    }

    /// description = (`I` | `A`) [size] [`S` | `U`] [fraction bits] [`R`] | `F` [`R`] | (`H` | `T`) bytes | `B`
    ///             | `S` [size] status...
    ///
    /// `following` numbers come after it, so only a further one is the count of fraction bits.
    pub(super) fn description(&mut self, following: usize) -> Outcome<Description> {
        let span = self.span();
        let Some(kind) = ItemKind::ALL.into_iter().find(|kind| self.accept(Symbol::Letter(kind.letter()))) else {
            return self.expected("one of I, A, F, H, T, B and S");
        };
        let mut description = match kind {
            ItemKind::Integer | ItemKind::Fixed => self.number_description(kind, following)?,
            ItemKind::Floating => Description::FLOATING,
            ItemKind::Boolean => Description::BOOLEAN,
            ItemKind::Status => self.status_description()?,
            _ => Description::unsigned(kind, self.count("the number of characters")?.saturating_mul(BYTE_BITS)),
        };
        description.is_rounded = self.letter("R").is_some();
        if !description.is_valid() {
            return fail(&FIELD_TOO_BIG, span.to(self.previous_span()), format!("no item can be {description}"));
        }
        Ok(description)
    }

    fn number_description(&mut self, kind: ItemKind, following: usize) -> Outcome<Description> {
        let has_size =
            self.counts_ahead(following) > following || matches!(self.ahead(1), Symbol::Letter('S' | 'U' | 'R'));
        let bits = has_size.then(|| self.optional_count()).flatten().unwrap_or(Word::BITS);
        let is_signed = self.letter("SU") != Some('U');
        let sign = [(Sign::Minus, -1), (Sign::Plus, 1)].into_iter().find(|&(sign, _)| self.accept(sign));
        if kind == ItemKind::Integer || sign.is_none() && self.counts_ahead(following) <= following {
            return Ok(Description { is_signed, ..Description::signed(bits) });
        }
        let fraction = i32::try_from(self.count("the number of fraction bits")?).unwrap_or(i32::MAX);
        Ok(Description { is_signed, ..Description::fixed(bits, fraction * sign.map_or(1, |(_, factor)| factor)) })
    }

    /// How many numbers come before the statement's end, as far as it matters.
    fn counts_ahead(&self, following: usize) -> usize {
        let symbols = (0..following + 4).map(|at| self.ahead(at));
        let rest =
            symbols.take_while(|symbol| matches!(symbol, Symbol::Constant(_) | Symbol::Letter('R' | 'D' | 'M' | 'N')));
        let rest = rest.take_while(|symbol| following > 0 || matches!(symbol, Symbol::Constant(_)));
        rest.filter(|symbol| matches!(symbol, Symbol::Constant(_))).count()
    }

    fn status_description(&mut self) -> Outcome<Description> {
        let (span, size) = (self.span(), self.optional_count());
        let statuses = self.statuses()?;
        let Some(largest) = statuses.len().checked_sub(1) else { return self.expected("a status constant") };
        let needed = (usize::BITS - largest.leading_zeros()).max(1);
        if size.is_some_and(|size| size < needed) {
            return fail(&FIELD_TOO_BIG, span, format!("{} status constants need {needed} bits", statuses.len()));
        }
        Ok(Description { statuses: Some(statuses), ..Description::unsigned(ItemKind::Status, size.unwrap_or(needed)) })
    }

    pub(super) fn statuses(&mut self) -> Outcome<Statuses> {
        let mut names = IndexSet::new();
        while let Symbol::Constant(constant) = self.symbol()
            && let Constant::Status(name) = &**constant
        {
            if !names.insert(name.clone()) {
                return fail(&MULTIPLE_DEFINITION, self.span(), format!("V({name}) is in the list twice"));
            }
            self.advance();
        }
        Ok(Rc::new(names))
    }

    /// BEGIN opens a list of presets if a constant follows the BEGINs.
    pub(super) fn is_at_presets(&self) -> bool {
        let first_other = (0..DEEPEST as usize).find(|&at| *self.ahead(at) != Keyword::Begin.into());
        first_other.is_some_and(|at| at > 0 && opens_constant(self.ahead(at)))
    }

    /// presets = [BEGIN {constant | presets} END]
    pub(super) fn presets(&mut self) -> Vec<Preset> {
        let mut presets = Vec::new();
        if !self.is_at_presets() {
            return presets;
        }
        self.advance();
        let mut path = vec![0];
        while let Some(position) = path.last().copied() {
            if path.len() < DEEPEST as usize && self.accept(Keyword::Begin) {
                path.push(0);
                continue;
            }
            if self.accept(Keyword::End) {
                path.pop();
                path.last_mut().into_iter().for_each(|outer| *outer += 1);
                continue;
            }
            match self.signed(Self::constant) {
                Ok(value) => presets.push(Preset { path: path.clone(), value }),
                Err(fault) if !self.skip_bad_preset(fault.clone()) => break,
                Err(_) => {}
            }
            path.last_mut().into_iter().for_each(|last| *last = position + 1);
            self.accept(Sign::Comma);
        }
        presets
    }

    /// Whether the list seems to go on.
    fn skip_bad_preset(&mut self, fault: Fault) -> bool {
        self.error(if fault.code.id == SYNTAX.id { Fault { code: &BAD_PRESET, ..fault } } else { fault });
        let is_listed = |symbol: &Symbol| opens_constant(symbol) || *symbol == Keyword::End.into();
        let goes_on = !matches!(self.symbol(), Symbol::Keyword(_) | Symbol::EndOfDeck) && is_listed(self.ahead(1));
        if goes_on {
            self.advance();
        }
        goes_on
    }
}

fn opens_constant(symbol: &Symbol) -> bool {
    matches!(
        symbol,
        Symbol::Constant(_) | Symbol::Sign(Sign::Plus | Sign::Minus) | Symbol::Keyword(Keyword::True | Keyword::False)
    )
}

/// The description of an item that is declared by its constant.
fn description_of(value: &Formula) -> Outcome<Description> {
    let bits = |magnitude: i128| if magnitude > Word::MAX_INTEGER.into() { 2 * Word::BITS } else { Word::BITS };
    match &value.form {
        Form::Modified(_, magnitude) => description_of(magnitude),
        Form::Constant(constant) => match &**constant {
            Constant::Integer(value) => Ok(Description::signed(bits(*value))),
            Constant::Octal { value, .. } => Ok(Description::signed(bits(value / 2))),
            Constant::Fixed { scaled, fraction } => Ok(Description::fixed(bits(*scaled), *fraction)),
            Constant::Floating(_) => Ok(Description::FLOATING),
            Constant::Literal(kind, codes) => Ok(Description::unsigned(*kind, codes.len() as u32 * BYTE_BITS)),
            Constant::Boolean(_) => Ok(Description::BOOLEAN),
            Constant::Status(_) => fail(&SYNTAX, value.span, "a status item needs the descriptor S"),
        },
        _ => fail(&SYNTAX, value.span, "expected a constant"),
    }
}

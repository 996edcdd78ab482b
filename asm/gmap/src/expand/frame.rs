//! A place in the source or in one call of a macro, with the loops that are under way there.

use std::rc::Rc;

use ferrite_asm_core::report::CallId;
use ferrite_asm_core::{Fault, Outcome, codes};
use ferrite_formats::source::{MAX_GAP, SourceFile, Span};

use crate::card::{self, Fields};

/// Bounds what an argument that doubles at each call can grow to.
const MAX_FIELD_LENGTH: usize = 1 << 14;

/// A card of a macro, or what a call makes of it.
#[derive(Clone, Default)]
pub struct Line {
    label: Vec<u8>,
    marker: u8,
    operation: Vec<u8>,
    rest: Vec<u8>,
    operation_span: Span,
    rest_column: u16,
}

impl Line {
    pub fn fields(&self) -> Fields<'_> {
        let Line { ref label, marker, ref operation, ref rest, operation_span, rest_column } = *self;
        Fields { label, marker, operation, rest, operation_span, rest_column }
    }

    /// Becomes `fields`, with `#k` replaced by `arguments[k - 1]`. Without arguments it is left as it is.
    pub fn fill(&mut self, fields: Fields<'_>, arguments: Option<&[Vec<u8>]>) -> Outcome<()> {
        (self.marker, self.operation_span, self.rest_column) =
            (fields.marker, fields.operation_span, fields.rest_column);
        substitute(fields.label, arguments, &mut self.label)?;
        substitute(fields.operation, arguments, &mut self.operation)?;
        substitute(fields.rest, arguments, &mut self.rest)
    }

    /// The highest `#k` outside the comment.
    pub fn last_parameter(&self) -> usize {
        let mut field = Vec::new();
        card::append_variable_field(&self.rest, true, &mut field);
        let texts = [&self.label, &self.operation, &field];
        let numbers = texts.into_iter().flat_map(|text| (0..text.len()).filter_map(|at| parameter(&text[at..])));
        numbers.map(|(number, _)| number).max().unwrap_or(0)
    }
}

/// The number in the `#1` to `#99` that `text` begins with, and what follows it.
pub fn parameter(text: &[u8]) -> Option<(usize, &[u8])> {
    match *text {
        [b'#', tens @ b'1'..=b'9', units @ b'0'..=b'9', ref rest @ ..] => {
            Some((usize::from((tens - b'0') * 10 + (units - b'0')), rest))
        }
        [b'#', units @ b'1'..=b'9', ref rest @ ..] => Some((usize::from(units - b'0'), rest)),
        _ => None,
    }
}

fn substitute(mut text: &[u8], arguments: Option<&[Vec<u8>]>, result: &mut Vec<u8>) -> Outcome<()> {
    result.clear();
    while let [first, rest @ ..] = text {
        if let Some(((number, rest), arguments)) = parameter(text).zip(arguments) {
            result.extend(arguments.get(number - 1).into_iter().flatten());
            text = rest;
        } else {
            result.push(*first);
            text = rest;
        }
        if result.len() > MAX_FIELD_LENGTH {
            return Err(Fault::error(&codes::LIMIT, format!("a field grows beyond {MAX_FIELD_LENGTH} characters")));
        }
    }
    Ok(())
}

pub enum Cards<'a> {
    Source(&'a SourceFile),
    Macro(Rc<[Line]>),
}

impl Cards<'_> {
    /// The ETC card at `index`, or after the blank lines there.
    #[inline]
    pub fn continuation(&self, mut index: u32) -> Option<(u32, Fields<'_>)> {
        if let Cards::Source(file) = self {
            let mut cards = (index..).map_while(|line| file.card(line)).take(MAX_GAP);
            let card = cards.find(|card| !card.text.trim_ascii_end().is_empty())?;
            // This spares most cards from being cut into fields twice.
            index = (matches!(card.column(8), b'E' | b'e' | b' ') || card.column(1) == b'\t').then_some(card.line)?;
        }
        self.get(index)?.filter(|fields| fields.is("ETC")).map(|fields| (index, fields))
    }

    /// The card as it was written: `Some(None)` for a comment, and `None` past the last.
    #[inline]
    pub fn get(&self, index: u32) -> Option<Option<Fields<'_>>> {
        match self {
            Cards::Source(file) => {
                file.card(index).map(|card| (!card::is_comment(card.text)).then(|| Fields::of(card)))
            }
            Cards::Macro(lines) => lines.get(index as usize).map(|line| Some(line.fields())),
        }
    }
}

/// The cards from `start` to before `end`, which are read several times.
pub struct Loop {
    pub start: u32,
    pub end: u32,
    pub turns: Turns,
}

pub enum Turns {
    /// DUP, with the number of turns after this one.
    Count(i64),
    /// IDRP. The argument's further values are taken from the end, and the last is its own again.
    Items { argument: usize, values: Vec<Vec<u8>> },
}

pub struct Frame<'a> {
    pub cards: Cards<'a>,
    pub next: u32,
    pub call: Option<CallId>,
    pub arguments: Vec<Vec<u8>>,
    /// The innermost is last.
    pub loops: Vec<Loop>,
}

impl<'a> Frame<'a> {
    pub fn new(cards: Cards<'a>, next: u32, call: Option<CallId>, arguments: Vec<Vec<u8>>) -> Self {
        Frame { cards, next, call, arguments, loops: Vec::new() }
    }

    pub fn arguments(&self) -> Option<&[Vec<u8>]> {
        self.call.map(|_| &self.arguments[..])
    }

    /// The statements from here on, each with its index.
    pub fn ahead(&self) -> impl Iterator<Item = (u32, Fields<'_>)> {
        (self.next..)
            .map_while(|index| Some((index, self.cards.get(index)?)))
            .filter_map(|(index, it)| Some((index, it?)))
    }

    /// The index after `count` more cards and the ETC cards of the last. It stops short at END.
    pub fn after(&self, count: usize) -> u32 {
        let mut end = self.next;
        for (taken, (index, fields)) in self.ahead().enumerate() {
            if fields.is("END") || (taken >= count && !fields.is("ETC")) {
                break;
            }
            end = index + 1;
        }
        end
    }

    /// Begins the next turn of a loop whose end is reached, or leaves it. A loop that was jumped out of ends.
    #[inline]
    pub fn turn(&mut self) {
        while let Some(Loop { start, end, turns }) = self.loops.last_mut().filter(|it| self.next >= it.end) {
            let is_left = self.next > *end;
            let goes_on = match turns {
                Turns::Count(left) => {
                    *left -= 1;
                    *left >= 0
                }
                Turns::Items { argument, values } => {
                    values.truncate(if is_left { 1 } else { values.len() });
                    self.arguments[*argument] = values.pop().unwrap_or_default();
                    !values.is_empty()
                }
            };
            if goes_on && !is_left {
                self.next = *start;
                return;
            }
            self.loops.pop();
        }
    }
}

//! What stands to the right of a card's text: a sequence field, or the end of a line that is too long.

use super::{Card, SourceFile, Span, text_of};
use crate::codes;
use crate::diagnostic::Diagnostic;

/// The last column before the sequence field.
pub const LAST_TEXT_COLUMN: usize = 72;
const FIELD_WIDTH: usize = 8;
const CARD_WIDTH: usize = LAST_TEXT_COLUMN + FIELD_WIDTH;
const TAB_STOP: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Margin {
    Empty,
    /// A sequence number, or a deck's name that other cards have too.
    Numbered,
    /// A word that stands apart from the text, and could be either.
    Doubtful,
    Text,
}

impl SourceFile {
    /// What a card has after the column `last`.
    pub fn margin(&self, card: Card<'_>, last: usize) -> Margin {
        let field = card.text.get(last..).unwrap_or_default().trim_ascii_end();
        let is_like =
            |line: u32| self.card(line).is_some_and(|other| other.text.trim_ascii_end().len() == last + field.len());
        match field {
            [] => Margin::Empty,
            _ if !is_label(field) => Margin::Text,
            _ if is_number(field) || is_like(card.line.wrapping_sub(1)) || is_like(card.line + 1) => Margin::Numbered,
            _ if card.columns(last - 1, last) == b"  " => Margin::Doubtful,
            _ => Margin::Text,
        }
    }

    /// The warning for a card whose text goes on after the column `last`.
    #[inline]
    pub fn cut_off(&self, card: Card<'_>, last: usize) -> Option<Diagnostic> {
        (card.text.len() > last && self.margin(card, last) == Margin::Text).then(|| {
            let (span, lost) = card.beyond(last);
            let message = format!("the line is cut off at column {last}, so `{lost}` is ignored");
            Diagnostic::warning(&codes::CUT_OFF, message).at(span)
        })
    }
}

impl Card<'_> {
    /// Where the text after the column `last` is, and how it begins.
    pub fn beyond(&self, last: usize) -> (Span, String) {
        let rest = self.text.get(last..).unwrap_or_default().trim_ascii_end();
        let shown = text_of(rest[..rest.len().min(2 * FIELD_WIDTH)].trim_ascii());
        (self.span(last + 1, rest.len()), if rest.len() > 2 * FIELD_WIDTH { shown + "..." } else { shown })
    }
}

fn is_label(field: &[u8]) -> bool {
    field.len() <= FIELD_WIDTH && field.iter().all(|byte| byte.is_ascii_alphanumeric() || b" .$#@-/_".contains(byte))
}

fn is_number(field: &[u8]) -> bool {
    field.len() == FIELD_WIDTH && field.last().is_some_and(u8::is_ascii_digit)
}

/// A line as a terminal shows it, with a tab stop after every 8 columns.
pub fn expand_tabs(line: &[u8]) -> Vec<u8> {
    let mut columns = Vec::with_capacity(line.len() + TAB_STOP);
    for &byte in line {
        match byte {
            b'\t' => columns.resize((columns.len() + 1).next_multiple_of(TAB_STOP), b' '),
            _ => columns.push(byte),
        }
    }
    columns
}

/// In a source a tab only divides fields, unless the tab stops bring a sequence number to columns 73 to 80, or a
/// continuation mark to column 72. Such a line was a card before its blanks became tabs, and this is that card.
pub(super) fn card_behind_tabs(line: &[u8]) -> Option<Vec<u8>> {
    if line.len() > CARD_WIDTH || !line.contains(&b'\t') {
        return None;
    }
    let card = expand_tabs(line);
    let (text, field) = card.trim_ascii_end().split_at_checked(LAST_TEXT_COLUMN)?;
    let is_marked = field.is_empty() && (text[LAST_TEXT_COLUMN - 2] == b' ' || line.ends_with(b"X"));
    (is_marked || is_label(field) && is_number(field)).then_some(card)
}

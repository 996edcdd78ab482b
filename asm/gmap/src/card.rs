//! The fields of a card, and where a variable field and its subfields end.

use ferrite_asm_core::{Fault, Outcome};
use ferrite_formats::source::{Card, Span};

use crate::codes;

const LABEL_COLUMNS: usize = 6;
const OPERATION_COLUMN: usize = 8;
const VARIABLE_COLUMN: usize = 16;
pub const LAST_COLUMN: usize = 72;

#[derive(Clone, Copy, Default)]
pub struct Fields<'a> {
    pub label: &'a [u8],
    /// Column 7, which may ask for alignment.
    pub marker: u8,
    pub operation: &'a [u8],
    /// The variable field and the comment after it. Only the operation can tell them apart.
    pub rest: &'a [u8],
    pub operation_span: Span,
    pub rest_column: u16,
}

#[inline]
pub fn is_comment(text: &[u8]) -> bool {
    text.first() == Some(&b'*') || text.iter().take(LAST_COLUMN).all(|&byte| is_blank(byte))
}

/// Whether a card is for the loader.
#[inline]
pub fn is_control(text: &[u8]) -> bool {
    text.first() == Some(&b'$')
}

/// Such a card as it goes into a deck.
pub fn punched(text: &[u8]) -> Vec<u8> {
    text[..text.len().min(LAST_COLUMN)].trim_ascii_end().to_ascii_uppercase()
}

#[inline]
fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

impl<'a> Fields<'a> {
    /// A tab leads to the next field.
    #[inline]
    pub fn of(card: Card<'a>) -> Self {
        let text = card.columns(1, LAST_COLUMN);
        let find = |from: usize, blank: bool| {
            text[from..].iter().position(|&byte| is_blank(byte) == blank).map_or(text.len(), |count| from + count)
        };
        let head = &text[..text.len().min(OPERATION_COLUMN - 1)];
        let (label, marker, after) = match head.iter().position(|&byte| byte == b'\t') {
            Some(tab) => (&head[..tab], b' ', tab),
            None => (&head[..head.len().min(LABEL_COLUMNS)], card.column(LABEL_COLUMNS + 1), head.len()),
        };
        let start = find(after, false);
        let end = find(start, true);
        let rest = find(end, false);
        let has_field = rest < VARIABLE_COLUMN || text.get(end..rest) == Some(b"\t");
        Fields {
            label: label.trim_ascii(),
            marker,
            operation: &text[start..end],
            rest: if has_field { &text[rest..] } else { &[] },
            operation_span: card.span(start + 1, end - start),
            rest_column: rest as u16 + 1,
        }
    }

    pub fn is(&self, operation: &str) -> bool {
        self.operation.eq_ignore_ascii_case(operation.as_bytes())
    }

    /// Whether the variable field, and not only a comment, goes on after the last column.
    pub fn is_cut(card: Card<'a>) -> bool {
        let fields = Fields::of(card);
        let mut field = Vec::new();
        append_variable_field(fields.rest, false, &mut field);
        let per_word = if fields.is("BCI") { 6 } else { 4 * usize::from(fields.is("ASCII") || fields.is("UASCI")) };
        let count = fields.rest.split(|&byte| byte == b',').next().and_then(|count| str::from_utf8(count).ok());
        let text = count.and_then(|count| Some(count.len() + 1 + per_word * usize::from(count.parse::<u8>().ok()?)));
        let goes_on = !field.is_empty() && field.len() >= fields.rest.len() && !is_blank(card.column(LAST_COLUMN + 1));
        !is_comment(card.text) && (goes_on || per_word > 0 && text > Some(fields.rest.len()))
    }

    #[inline]
    pub fn check_columns(&self) -> Outcome<()> {
        if self.operation.is_empty() {
            return Err(Fault::error(&codes::COLUMNS, "the card has no operation in column 8"));
        }
        if !matches!(self.marker.to_ascii_uppercase(), b' ' | b'E' | b'O' | b'8') {
            return Err(Fault::error(&codes::COLUMNS, "column 7 must be blank, or hold E, O or 8"));
        }
        Ok(())
    }
}

/// Appends the variable field that `rest` begins with. It ends at a blank outside counted text and apostrophes.
#[inline]
pub fn append_variable_field(rest: &[u8], has_quotes: bool, field: &mut Vec<u8>) {
    let (mut end, mut is_quoted) = (0, false);
    while let Some(&byte) = rest.get(end) {
        match byte {
            b'\'' if has_quotes => is_quoted = !is_quoted,
            _ if is_quoted => {}
            b' ' | b'\t' => break,
            b'=' => end += protected_length(&rest[end + 1..]),
            _ => {}
        }
        end += 1;
    }
    let length = field.len() + end;
    field.extend_from_slice(&rest[..end.min(rest.len())]);
    field.resize(length, b' ');
}

/// How much of a literal, after its `=`, may hold blanks and commas.
fn protected_length(literal: &[u8]) -> usize {
    if let [b'M' | b'm', ..] = literal {
        let name = literal.iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
        return name + usize::from(literal.get(name) == Some(&b' '));
    }
    counted_text(literal).map_or(0, |(head, count)| head + count)
}

/// For `12H` or `3A`: the length of that head, and the number of characters that follow it.
pub fn counted_text(literal: &[u8]) -> Option<(usize, usize)> {
    let digits = literal.iter().take(3).take_while(|byte| byte.is_ascii_digit()).count();
    let count = literal[..digits].iter().fold(0, |count, digit| count * 10 + usize::from(digit - b'0'));
    (digits > 0 && matches!(literal.get(digits), Some(b'H' | b'h' | b'A' | b'a'))).then_some((digits + 1, count))
}

/// The length of the first subfield: up to a comma or closing parenthesis outside parentheses and counted text.
pub fn subfield_length(text: &[u8]) -> usize {
    let (mut end, mut depth) = (0, 0_usize);
    while let Some(&byte) = text.get(end) {
        match byte {
            b',' | b')' if depth == 0 => break,
            b'(' => depth += 1,
            b')' => depth -= 1,
            b'=' => end += protected_length(&text[end + 1..]),
            _ => {}
        }
        end += 1;
    }
    end.min(text.len())
}

/// The items of a list, each without its outer parentheses, and what follows the list.
pub fn split_list(mut text: &[u8]) -> (Vec<&[u8]>, &[u8]) {
    let mut items = Vec::new();
    if matches!(text, [] | [b')', ..]) {
        return (items, text);
    }
    loop {
        let (item, rest) = text.split_at(subfield_length(text));
        items.push(match item {
            [b'(', inner @ .., b')'] if is_one_list(inner) => inner,
            _ => item,
        });
        match rest {
            [b',', more @ ..] => text = more,
            _ => return (items, rest),
        }
    }
}

/// Whether no parenthesis closes that was not opened, as one would inside `(A)+(B)`.
fn is_one_list(mut text: &[u8]) -> bool {
    loop {
        match &text[subfield_length(text)..] {
            [b',', more @ ..] => text = more,
            rest => return rest.is_empty(),
        }
    }
}

//! The fields of a statement, which may run over several cards.

use std::borrow::Cow;
use std::ops::Range;

use ferrite_asm_core::Fault;
use ferrite_formats::source::{Card, SourceFile, Span, expand_tabs};

use super::Entry;
use crate::codes;
use crate::lexical::{self, ALL_ATTRIBUTES, ORDINARY_ATTRIBUTES, is_blank};

/// Where statements stand on their cards; ICTL changes it.
#[derive(Clone, Copy, Debug)]
pub struct Columns {
    pub begin: usize,
    pub end: usize,
    /// None if statements cannot be continued.
    pub continuation: Option<usize>,
}

impl Default for Columns {
    fn default() -> Self {
        Columns { begin: 1, end: 71, continuation: Some(16) }
    }
}

impl Columns {
    /// What a card adds to the statement before it, if it can be a continuation. Tabs lead to the first column of that.
    pub(super) fn continued_text<'a>(&self, card: Card<'a>) -> Option<&'a [u8]> {
        let first = self.continuation?;
        let indent = card.text.iter().take_while(|&&byte| is_blank(byte)).count();
        if card.columns(self.begin, first - 1).iter().all(|&byte| byte == b' ') {
            Some(card.columns(first, self.end))
        } else {
            (expand_tabs(&card.text[..indent]).len() >= first - 1)
                .then(|| card.columns(indent + 1, indent + 1 + self.end - first))
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OperandStyle {
    Ordinary,
    /// Blanks may stand within parentheses, and every attribute may be used.
    Conditional,
}

/// Where a statement's fields begin and end in its joined text. Found once, when it is read.
#[derive(Clone, Copy, Default)]
pub struct Bounds {
    label_end: u8,
    operation_start: u8,
    operation_end: u8,
    operands_start: u8,
}

pub struct Fields<'a> {
    /// The statement columns of all cards, joined.
    text: Cow<'a, [u8]>,
    first_card: Card<'a>,
    columns: Columns,
    pub(super) bounds: Bounds,
    overruns: bool,
}

/// The operand field, and what follows it.
pub struct Operands<'a> {
    pub text: Cow<'a, [u8]>,
    /// The part that stands on the first card.
    pub span: Span,
    /// False only if the text has no ampersand, and no equals sign outside strings.
    pub is_marked: bool,
    /// Where the remarks begin in the joined text.
    end: usize,
}

impl<'a> Fields<'a> {
    /// With the bounds that the entry has, which the reader finds with [`Fields::find_bounds`].
    #[inline(always)]
    pub(super) fn of(file: &'a SourceFile, entry: &Entry, columns: Columns) -> Self {
        let first_card = file.card(entry.line).unwrap_or(Card { file: file.id(), line: entry.line, text: &[] });
        let text = match entry.cards {
            1 => Cow::Borrowed(first_card.columns(columns.begin, columns.end)),
            cards => Cow::Owned(join(file, entry.line, cards, columns)),
        };
        Fields { text, first_card, columns, bounds: entry.bounds, overruns: entry.overruns }
    }

    /// The operands begin within the first 255 columns, or else are empty.
    #[inline]
    pub(super) fn find_bounds(&mut self) {
        let text = &self.text[..self.text.len().min(u8::MAX.into())];
        let label_end = end_of_word(text, 0);
        let operation_start = end_of_blanks(text, label_end);
        let operation_end = end_of_word(text, operation_start);
        let [label_end, operation_start, operation_end, operands_start] =
            [label_end, operation_start, operation_end, end_of_blanks(text, operation_end)].map(|at| at as u8);
        self.bounds = Bounds { label_end, operation_start, operation_end, operands_start };
    }

    #[inline]
    pub fn label(&self) -> &[u8] {
        &self.text[..self.bounds.label_end.into()]
    }

    #[inline]
    pub fn operation(&self) -> &[u8] {
        &self.text[self.operation_range()]
    }

    #[inline]
    pub fn label_span(&self) -> Span {
        self.span(0..self.bounds.label_end.into())
    }

    #[inline]
    pub fn operation_span(&self) -> Span {
        if self.operation_range().is_empty() { self.label_span() } else { self.span(self.operation_range()) }
    }

    /// A comma and a blank end one card's operands; they go on in the next card, if there is one.
    #[inline(always)]
    pub fn operands(&self, style: OperandStyle) -> Operands<'_> {
        // A lone comma only separates the remarks from an operation without operands.
        self.operands_from(style, 2)
    }

    /// As [`Fields::operands`], but a lone comma may also stand for an omitted first operand.
    pub fn macro_operands(&self) -> Operands<'_> {
        self.operands_from(OperandStyle::Ordinary, 1)
    }

    /// Operands shorter than `shortest_continued` end on their card.
    #[inline(always)]
    fn operands_from(&self, style: OperandStyle, shortest_continued: usize) -> Operands<'_> {
        let (mut field, start) = (OperandField::new(style), usize::from(self.bounds.operands_start));
        let end = start + field.scan(&self.text[start..]);
        let operands = Operands {
            text: Cow::Borrowed(&self.text[start..end]),
            span: self.span(start..end),
            is_marked: field.is_marked,
            end,
        };
        if operands.text.ends_with(b",") && operands.text.len() >= shortest_continued {
            return self.continued(operands, field);
        }
        operands
    }

    #[cold]
    fn continued<'s>(&self, mut operands: Operands<'s>, mut field: OperandField) -> Operands<'s> {
        operands.is_marked = true;
        while let Some(start) = self.next_card(operands.end) {
            operands.end = start + field.scan(&self.text[start..]);
            let part = &self.text[start..operands.end];
            operands.text.to_mut().extend_from_slice(part);
            if !part.ends_with(b",") {
                break;
            }
        }
        operands
    }

    /// The remarks on the first card, and their column.
    pub fn remarks(&self, operands: &Operands<'_>) -> (usize, &[u8]) {
        let rest = self.text.get(operands.end..self.first_width().min(self.text.len())).unwrap_or_default();
        let blanks = rest.len() - rest.trim_ascii_start().len();
        (self.columns.begin + operands.end + blanks, rest.trim_ascii())
    }

    /// Columns 73 to 80 of the first card.
    pub fn identification(&self) -> &[u8] {
        self.first_card.columns(self.columns.end + 2, 80)
    }

    /// What to say of text that runs into the continuation column by mistake.
    #[inline]
    pub fn overrun(&self, operands: &Operands<'_>) -> Option<Fault> {
        self.overruns.then(|| {
            let column = self.columns.end + 1;
            if operands.end == self.text.len() || operands.text.len() > 1 && operands.text.ends_with(b",") {
                let message = format!("the statement is cut off at column {column}: the next line is no continuation");
                return Fault::error(&codes::CONTINUATION, message);
            }
            Fault::warning(
                &codes::CONTINUATION,
                format!("the remark runs into column {column}; the next line is read as a statement"),
            )
        })
    }

    #[inline]
    fn operation_range(&self) -> Range<usize> {
        self.bounds.operation_start.into()..self.bounds.operation_end.into()
    }

    #[inline]
    fn first_width(&self) -> usize {
        self.columns.end - self.columns.begin + 1
    }

    /// Where, in the joined text, the card after the one that holds `position` begins.
    fn next_card(&self, position: usize) -> Option<usize> {
        let width = self.columns.end - self.columns.continuation? + 1;
        let cards = position.checked_sub(self.first_width()).map_or(0, |beyond| beyond / width + 1);
        Some(self.first_width() + cards * width).filter(|&start| start < self.text.len())
    }

    #[inline]
    fn span(&self, range: Range<usize>) -> Span {
        let (start, end) = (range.start.min(self.first_width()), range.end.min(self.first_width()));
        self.first_card.span(self.columns.begin + start, end - start)
    }
}

#[inline]
fn end_of_word(text: &[u8], start: usize) -> usize {
    text[start..].iter().position(|&byte| is_blank(byte)).map_or(text.len(), |length| start + length)
}

#[inline]
fn end_of_blanks(text: &[u8], mut start: usize) -> usize {
    // Fields stand in fixed columns, so runs of blanks are long enough to be counted a word at a time.
    if let Some(&word) = text[start..].first_chunk() {
        start += (u64::from_le_bytes(word) ^ u64::from_le_bytes([b' '; 8])).trailing_zeros() as usize / 8;
    }
    text[start..].iter().position(|&byte| !is_blank(byte)).map_or(text.len(), |length| start + length)
}

fn join(file: &SourceFile, line: u32, cards: u16, columns: Columns) -> Vec<u8> {
    let mut text = Vec::new();
    for (index, card) in (line..).take(cards.into()).filter_map(|line| file.card(line)).enumerate() {
        let (first, part) = match columns.continuation.zip(columns.continued_text(card)).filter(|_| index > 0) {
            _ if card.text.trim_ascii().is_empty() && index + 1 < cards.into() => continue,
            Some(continued) => continued,
            None => (columns.begin, card.columns(columns.begin, columns.end)),
        };
        text.extend_from_slice(part);
        text.resize(text.len() + columns.end + 1 - first - part.len(), b' ');
    }
    text
}

/// How much of substituted text is operands: a blank outside a string makes the rest a remark.
pub fn operand_length(text: &[u8]) -> usize {
    OperandField::new(OperandStyle::Ordinary).scan(text)
}

/// The characters that mean nothing to the search for the end of ordinary operands.
const IS_PLAIN: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = b'(';
    while byte <= b'~' {
        table[byte as usize] = byte != b'=';
        byte += 1;
    }
    table
};

/// Finds the blank that ends an operand field.
struct OperandField {
    style: OperandStyle,
    depth: u32,
    is_marked: bool,
}

impl OperandField {
    #[inline]
    fn new(style: OperandStyle) -> Self {
        OperandField { style, depth: 0, is_marked: false }
    }

    /// The length of the part that `text` begins with.
    #[inline(always)]
    fn scan(&mut self, text: &[u8]) -> usize {
        let is_conditional = self.style == OperandStyle::Conditional;
        let attributes = if is_conditional { ALL_ATTRIBUTES } else { ORDINARY_ATTRIBUTES };
        let mut at = 0;
        while let Some(&byte) = text.get(at) {
            match byte {
                _ if !is_conditional && IS_PLAIN[usize::from(byte)] => {}
                b'&' | b'=' => self.is_marked = true,
                b'\'' if !lexical::is_attribute_quote(text, at, attributes) => {
                    let start = at;
                    at = end_of_string(text, start + 1, is_conditional);
                    self.is_marked |= text[start..at].contains(&b'&');
                }
                b'(' if is_conditional => self.depth += 1,
                b')' if is_conditional => self.depth = self.depth.saturating_sub(1),
                _ if is_blank(byte) && self.depth == 0 => return at,
                _ => {}
            }
            at += 1;
        }
        text.len()
    }
}

/// The position of the quote that closes a string. A subscript within it may hold an attribute: `'&LIST(N'&LIST)'`.
#[inline]
fn end_of_string(text: &[u8], start: usize, is_conditional: bool) -> usize {
    let attributes = if is_conditional { ALL_ATTRIBUTES } else { &ALL_ATTRIBUTES[..4] };
    let mut at = start;
    while let Some(distance) = text[at..].iter().position(|&byte| byte == b'\'') {
        at += distance;
        if text.get(at + 1) != Some(&b'&')
            || !lexical::is_attribute_quote(text, at, attributes)
            || !ends_in_subscript(&text[start..at])
        {
            return at;
        }
        at += 1;
    }
    text.len()
}

/// Whether the last unclosed parenthesis follows a variable symbol.
fn ends_in_subscript(text: &[u8]) -> bool {
    let mut depth = 0;
    let open = text.iter().rposition(|&byte| {
        depth += i32::from(byte == b')') - i32::from(byte == b'(');
        depth < 0
    });
    open.is_some_and(|open| text[..open].iter().rfind(|&&byte| !lexical::continues_name(byte)) == Some(&b'&'))
}

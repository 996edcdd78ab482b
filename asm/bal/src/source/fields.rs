//! The fields of a statement, which may run over several cards.

use std::borrow::Cow;
use std::ops::Range;

use ferrite_asm_core::Fault;
use ferrite_formats::source::{Card, SourceFile, Span};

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

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OperandStyle {
    Ordinary,
    /// Blanks may stand within parentheses, and every attribute may be used.
    Conditional,
}

pub struct Fields<'a> {
    /// The statement columns of all cards, joined.
    text: Cow<'a, [u8]>,
    first_card: Card<'a>,
    columns: Columns,
    label_end: usize,
    operation: Range<usize>,
    operands_start: usize,
    overruns: bool,
}

/// The operand field, and what follows it.
pub struct Operands<'a> {
    pub text: Cow<'a, [u8]>,
    /// The part that stands on the first card.
    pub span: Span,
    /// Where the remarks begin in the joined text.
    end: usize,
}

impl<'a> Fields<'a> {
    #[inline]
    pub(super) fn split(file: &'a SourceFile, line: u32, cards: u16, overruns: bool, columns: Columns) -> Self {
        let first_card = file.card(line).unwrap_or(Card { file: file.id(), line, text: &[] });
        let text = if cards > 1 {
            Cow::Owned(join(file, line, cards, columns))
        } else {
            Cow::Borrowed(first_card.columns(columns.begin, columns.end))
        };
        let skip = |from: usize, blanks: bool| {
            from + text[from..].iter().take_while(|&&byte| is_blank(byte) == blanks).count()
        };
        let label_end = skip(0, false);
        let operation_start = skip(label_end, true);
        let operation = operation_start..skip(operation_start, false);
        let operands_start = skip(operation.end, true);
        Fields { text, first_card, columns, label_end, operation, operands_start, overruns }
    }

    #[inline]
    pub fn label(&self) -> &[u8] {
        &self.text[..self.label_end]
    }

    #[inline]
    pub fn operation(&self) -> &[u8] {
        &self.text[self.operation.clone()]
    }

    #[inline]
    pub fn label_span(&self) -> Span {
        self.span(0..self.label_end)
    }

    #[inline]
    pub fn operation_span(&self) -> Span {
        if self.operation.is_empty() { self.label_span() } else { self.span(self.operation.clone()) }
    }

    /// A comma and a blank end one card's operands; they go on in the next card, if there is one.
    #[inline]
    pub fn operands(&self, style: OperandStyle) -> Operands<'_> {
        let mut field = OperandField::new(style);
        let mut end = field.scan(&self.text, self.operands_start);
        let first_part = self.operands_start..end;
        let mut text = Cow::Borrowed(&self.text[first_part.clone()]);
        // A lone comma only separates the remarks from an operation without operands.
        while text.len() > 1
            && text.ends_with(b",")
            && let Some(start) = self.next_card(end)
        {
            end = field.scan(&self.text, start);
            text.to_mut().extend_from_slice(&self.text[start..end]);
            if start == end {
                break;
            }
        }
        Operands { text, span: self.span(first_part), end }
    }

    /// As [`Fields::operands`], but a lone comma may also stand for an omitted first operand.
    pub fn macro_operands(&self) -> Operands<'_> {
        let operands = self.operands(OperandStyle::Ordinary);
        let Some(start) =
            self.next_card(operands.end).filter(|&start| *operands.text == *b"," && !is_blank(self.text[start]))
        else {
            return operands;
        };
        let rest = Fields { text: Cow::Borrowed(&self.text), operands_start: start, operation: 0..0, ..*self };
        let rest = rest.operands(OperandStyle::Ordinary);
        Operands { text: Cow::Owned([b",", &*rest.text].concat()), end: rest.end, ..operands }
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

fn join(file: &SourceFile, line: u32, cards: u16, columns: Columns) -> Vec<u8> {
    let mut text = Vec::new();
    for (index, card) in (line..).take(cards.into()).filter_map(|line| file.card(line)).enumerate() {
        let first = if index == 0 { columns.begin } else { columns.continuation.unwrap_or(columns.begin) };
        text.extend((first..=columns.end).map(|column| card.column(column)));
    }
    text
}

/// How much of substituted text is operands: a blank outside a string makes the rest a remark.
pub fn operand_length(text: &[u8]) -> usize {
    OperandField::new(OperandStyle::Ordinary).scan(text, 0)
}

/// Finds the blank that ends an operand field.
struct OperandField {
    style: OperandStyle,
    depth: u32,
}

impl OperandField {
    #[inline]
    fn new(style: OperandStyle) -> Self {
        OperandField { style, depth: 0 }
    }

    #[inline]
    fn scan(&mut self, text: &[u8], start: usize) -> usize {
        let is_conditional = self.style == OperandStyle::Conditional;
        let attributes = if is_conditional { ALL_ATTRIBUTES } else { ORDINARY_ATTRIBUTES };
        let mut at = start;
        while let Some(&byte) = text.get(at) {
            match byte {
                b'\'' if !lexical::is_attribute_quote(text, at, attributes) => {
                    at = end_of_string(text, at + 1, is_conditional)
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

//! The three forms of source line (section II, "Format Rules for Lines").

use ferrite_formats::diagnostic::{Diagnostic, MAX_ERRORS};
use ferrite_formats::fault::fault;
use ferrite_formats::source::{Card, FOREIGN, SourceFile};

use super::scanner::{Scanner, Squeezed};
use crate::codes;
use crate::options::Form;

const MOST_CONTINUATIONS: usize = 19;
pub const LAST_COLUMN: usize = 72;
const CARD_COLUMNS: usize = 80;
const LABEL_COLUMNS: usize = 5;
const NUMBER_COLUMNS: usize = 8;
const NUMBER_MODULUS: u32 = 1 << 18;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Comment,
    Initial,
    Continuation,
    /// Fixed form, with something other than a label in the label field.
    Malformed,
}

/// A card, with its fields found. They are given as offsets into its text.
#[derive(Clone, Copy)]
pub struct Line<'f> {
    pub card: Card<'f>,
    /// The line number of time sharing.
    pub number: Option<u32>,
    /// Where the line begins, after any such number.
    pub start: usize,
    /// Where the sequence field begins, which may be beyond the end of the card.
    pub end: usize,
    role: Role,
    label_end: usize,
    text_start: usize,
    /// A constant that runs on takes the blanks up to `end`.
    is_padded: bool,
}

impl<'f> Line<'f> {
    pub fn read(card: Card<'f>, form: Form) -> Self {
        match form {
            Form::Fixed => Line::fixed(card),
            // A line that is longer than a card has no sequence field.
            Form::Free if card.text.trim_ascii_end().len() <= CARD_COLUMNS => Line::free(card, 0, LAST_COLUMN),
            Form::Free => Line::free(card, 0, card.text.len()),
            Form::Numbered => Line::numbered(card),
        }
    }

    /// A card after `$ ALTER`, which never has a line number.
    pub fn read_correction(card: Card<'f>, form: Form) -> Self {
        Line::read(card, if form == Form::Fixed { Form::Fixed } else { Form::Free })
    }

    pub fn is_comment(&self) -> bool {
        self.role == Role::Comment
    }

    fn fixed(card: Card<'f>) -> Self {
        let mut line = Line { is_padded: true, ..Line::free(card, 0, LAST_COLUMN) };
        if line.role != Role::Initial {
            return line;
        }
        let tab = card.columns(1, LABEL_COLUMNS + 1).iter().position(|&byte| byte == b'\t');
        let mark = match tab {
            Some(tab) => {
                let mark = Some(card.column(tab + 2)).filter(|mark| (b'1'..=b'9').contains(mark));
                (line.label_end, line.text_start) = (tab, tab + 1 + usize::from(mark.is_some()));
                line.end = line.text_start + LAST_COLUMN - LABEL_COLUMNS - 1;
                mark
            }
            None => {
                (line.label_end, line.text_start) = (LABEL_COLUMNS, LABEL_COLUMNS + 1);
                Some(card.column(LABEL_COLUMNS + 1)).filter(|mark| !b" 0".contains(mark))
            }
        };
        line.role = match (card.columns(1, line.label_end).trim_ascii(), mark) {
            ([], Some(_)) => Role::Continuation,
            (label, _) if !label.iter().all(|&byte| byte == b' ' || byte.is_ascii_digit()) => Role::Malformed,
            (_, Some(_)) => Role::Continuation,
            (_, None) => Role::Initial,
        };
        line
    }

    fn free(card: Card<'f>, start: usize, end: usize) -> Self {
        let text = card.columns(start + 1, end);
        let indent = text.len() - text.trim_ascii_start().len();
        let (role, text_start) = match (text.first(), text.get(indent)) {
            (Some(b'C' | b'c' | b'*'), _) | (_, None) => (Role::Comment, start),
            (_, Some(b'&')) => (Role::Continuation, start + indent + 1),
            _ => (Role::Initial, start),
        };
        Line { card, number: None, start, end, role, label_end: 0, text_start, is_padded: false }
    }

    fn numbered(card: Card<'f>) -> Self {
        let field = card.columns(1, NUMBER_COLUMNS);
        let indent = field.len() - field.trim_ascii_start().len();
        let digits = field[indent..].iter().take_while(|byte| byte.is_ascii_digit());
        let (count, number) =
            digits.fold((0, 0), |(count, number), digit| (count + 1, number * 10 + u32::from(digit - b'0')));
        if count == 0 {
            return Line::free(card, 0, card.text.len());
        }
        let start = indent + count + usize::from(card.column(indent + count + 1) == b'#');
        Line { number: Some(number % NUMBER_MODULUS), ..Line::free(card, start, card.text.len()) }
    }

    fn feed(&self, file: &SourceFile, scanner: &mut Scanner) {
        let label = if self.role == Role::Initial { 0..self.label_end } else { 0..0 };
        let length = self.card.text.len();
        for offset in label.chain(self.text_start..self.end).take_while(|&offset| offset < length) {
            let byte = match self.card.text[offset] {
                FOREIGN if file.character_at(self.card.line, offset + 1) == Some('↑') => b'^',
                FOREIGN if file.character_at(self.card.line, offset + 1) == Some('←') => b'_',
                byte => byte,
            };
            scanner.feed(byte, self.card.span(offset + 1, 1));
        }
        for offset in length.max(self.text_start)..self.end {
            if !self.is_padded || !scanner.is_in_constant() {
                break;
            }
            scanner.feed(b' ', self.card.span(offset + 1, 1));
        }
    }

    fn malformed(&self) -> Diagnostic {
        let span = self.card.span(1, LABEL_COLUMNS);
        if self.card.text.trim_ascii_start().starts_with(b"!") {
            return fault(&codes::LATER_FORTRAN, span, "a comment with `!` is Fortran 90")
                .help("put C or * in column 1");
        }
        *fault(&codes::LINE_FORM, span, "the label field holds something other than a label")
    }
}

/// The statements on the lines. One that is faulty carries its fault.
pub fn statements(file: &SourceFile, lines: &[Line<'_>], mut warn: impl FnMut(Diagnostic)) -> Vec<Squeezed> {
    let mut scanner = Scanner::default();
    let (mut continuations, mut malformed) = (None, 0);
    for (index, line) in lines.iter().enumerate().filter(|(_, line)| !line.is_comment()) {
        let whole = line.card.span(line.text_start.max(1), 1);
        if line.role != Role::Continuation {
            scanner.end_statement();
        }
        scanner.begin_line(index);
        file.cut_off(line.card, line.end).into_iter().for_each(&mut warn);
        match (line.role, &mut continuations) {
            (Role::Continuation, None) => {
                scanner.refuse(*fault(&codes::LINE_FORM, whole, "this line continues no statement"))
            }
            (Role::Continuation, Some(count)) => {
                *count += 1;
                if *count == MOST_CONTINUATIONS + 1 {
                    let warning =
                        Diagnostic::warning(&codes::TOO_COMPLEX, "the manual allows only 19 continuation lines");
                    warn(warning.at(whole));
                }
            }
            _ => continuations = Some(0),
        }
        if line.role == Role::Malformed {
            scanner.refuse(line.malformed());
            malformed += 1;
            if malformed > MAX_ERRORS {
                break;
            }
        } else {
            line.feed(file, &mut scanner);
        }
    }
    scanner.finish()
}

//! The cards around a unit: control cards, line numbers and the identification card (sections I and XI).

use ferrite_formats::compool::Name;
use ferrite_formats::diagnostic::Diagnostic;
use ferrite_formats::source::{SourceFile, Span, text_of};

use crate::Options;
use crate::codes::{MISSING_START, OPTION, OTHER_LANGUAGE, SYNTAX};
use crate::report::{Fault, Outcome, Report, fail};

pub const COLUMNS: usize = 72;
/// The loader knows no more of a name.
const EXTERNAL_LENGTH: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnitKind {
    Program,
    Procedure,
    Compool,
}

/// The lines of one unit.
#[derive(Clone, Copy)]
pub struct Deck<'a> {
    pub file: &'a SourceFile,
    pub first: u32,
    pub last: u32,
    is_numbered: bool,
}

/// The columns of a card that count.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub text: &'a [u8],
    /// Where they begin.
    start: Span,
    pub is_control_card: bool,
}

pub struct Identification {
    pub kind: UnitKind,
    pub name: Option<Name>,
    pub span: Span,
}

pub fn external_name(name: &str) -> String {
    name.chars().filter(char::is_ascii_alphanumeric).take(EXTERNAL_LENGTH).collect()
}

impl<'a> Line<'a> {
    /// `column` counts from 0.
    pub fn span(&self, column: usize, width: usize) -> Span {
        Span { column: self.start.column.saturating_add(column as u16), width: width as u16, ..self.start }
    }

    /// The runs of characters between blanks, in capitals, each with its column from 0.
    pub fn words(&self) -> impl Iterator<Item = (usize, String)> + use<'a> {
        let mut column = 0;
        self.text.split(u8::is_ascii_whitespace).filter_map(move |word| {
            let start = column;
            column += word.len() + 1;
            (!word.is_empty()).then(|| (start, text_of(word).to_ascii_uppercase()))
        })
    }

    fn is_blank(&self) -> bool {
        self.text.trim_ascii().is_empty()
    }
}

impl<'a> Deck<'a> {
    /// Sets the control cards at both ends aside, and obeys `$ JOVIAL`.
    pub fn open(file: &'a SourceFile, options: &mut Options, report: &mut Report) -> Self {
        let (first, last) = (file.first_line(), file.line_count());
        let mut deck = Deck { file, first, last, is_numbered: false };
        let is_outside = |line: &Line| line.is_control_card || line.is_blank() || line.text.starts_with(b"***EOF");
        while let Some(line) = deck.line(deck.first).filter(is_outside) {
            if let [_, (_, verb), (column, list), ..] = &line.words().take(3).collect::<Vec<_>>()[..]
                && verb == "JOVIAL"
                && let Err(word) = options.set(list)
            {
                report.error(0, Fault::new(&OPTION, line.span(*column, list.len()), word));
            }
            deck.first += 1;
        }
        while deck.line(deck.last).is_some_and(|line| is_outside(&line)) {
            deck.last -= 1;
        }
        let begins_with_digit = deck.line(deck.first).is_some_and(|line| line.text[0].is_ascii_digit());
        Deck { is_numbered: options.is_numbered.unwrap_or(begins_with_digit), ..deck }
    }

    pub fn line(&self, number: u32) -> Option<Line<'a>> {
        let card = self.file.card(number).filter(|_| (self.first..=self.last).contains(&number))?;
        let margin = if self.is_numbered { card.text.iter().take_while(|it| it.is_ascii_digit()).count() } else { 0 };
        let text = card.columns(margin + 1, margin + COLUMNS);
        Some(Line { text, start: card.span(margin + 1, 1), is_control_card: card.column(1) == b'$' })
    }

    /// A warning for each line whose text goes on in the sequence field.
    pub fn cut_lines(&self) -> impl Iterator<Item = Diagnostic> {
        (self.first..=self.last).filter_map(|number| {
            let margin = usize::from(self.line(number)?.start.column) - 1;
            self.file.cut_off(self.file.card(number)?, margin + COLUMNS)
        })
    }

    /// How much of a line comes before its sequence field.
    pub fn shown_columns(&self) -> usize {
        self.line(self.first).map_or(0, |line| usize::from(line.start.column) - 1) + COLUMNS
    }

    /// Takes the identification card off the deck.
    pub fn identify(&mut self, report: &mut Report) -> Outcome<Identification> {
        let span = Span { file: self.file.id(), line: self.first.min(self.file.line_count()), column: 1, width: 1 };
        if self.is_j73() {
            return fail(&OTHER_LANGUAGE, span, "this is JOVIAL J73, which is another language");
        }
        let line = self.line(self.first);
        let mut words = line.iter().flat_map(Line::words);
        let kind = match words.next().unwrap_or_default().1.as_str() {
            "PROGRM" | "PROGRAM" => UnitKind::Program,
            "PROCED" => UnitKind::Procedure,
            "GENCOM" => UnitKind::Compool,
            _ => {
                report.warn(0, Fault::new(&MISSING_START, span, "there is no identification card; PROGRM is assumed"));
                return Ok(Identification { kind: UnitKind::Program, name: None, span });
            }
        };
        self.first += 1;
        let mut words = words.take_while(|(_, word)| !word.starts_with("''")).map(|(_, word)| word);
        let name = words.next();
        let is_name = |name: &str| {
            name.starts_with(|first: char| first.is_ascii_alphabetic())
                && name.chars().all(|sign| sign.is_ascii_alphanumeric() || sign == '\'')
        };
        if name.as_deref().is_some_and(|name| !is_name(name)) {
            report.error(0, Fault::new(&SYNTAX, span, "a unit's name is a letter, and then letters and digits"));
        }
        Ok(Identification { kind, name: name.map(|name| external_name(&name).into()), span })
    }

    /// J73 ends its statements with semicolons, and may have `$` only within names.
    fn is_j73(&self) -> bool {
        let lines = || (self.first..=self.last).filter_map(|number| self.line(number));
        let ends_statement = |line: Line| line.text.trim_ascii_end().ends_with(b"$");
        !lines().any(ends_statement) && lines().any(|line| line.text.trim_ascii_end().ends_with(b";"))
    }
}

impl Identification {
    /// The unit's SYMDEF.
    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or("NONAME")
    }
}

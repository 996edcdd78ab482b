//! The stream of characters in columns 1 to 72 of the program's cards (chapter 2).

use std::rc::Rc;

use ferrite_formats::diagnostic::{Code, Diagnostic, Diagnostics, Severity};
use ferrite_formats::source::{Card, SourceFile, Sources, Span, text_of};

use super::directives::Settings;
use crate::listing::Listing;
use crate::{Options, codes};

const STREAM_WIDTH: usize = 72;
const CARD_WIDTH: usize = 80;
/// Further errors are only counted (appendix H).
const MOST_ERRORS_SHOWN: usize = 50;

/// A card of the program, counted from 0 through all its files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct CardId(pub usize);

/// Reads cards and obeys the directives among them. Messages pass through it, to be listed too.
pub struct Reader<'a> {
    pub listing: Listing,
    pub settings: Settings,
    pub(super) sources: &'a mut Sources,
    /// The member that is being copied, and its last line read.
    pub(super) member: Option<(Rc<SourceFile>, u32)>,
    main: &'a SourceFile,
    main_line: u32,
    options: &'a Options,
    diagnostics: &'a mut Diagnostics,
    errors: usize,
    /// The first column of each card of the program so far.
    cards: Vec<Span>,
    columns: [u8; STREAM_WIDTH],
    /// How many of `columns` have been passed.
    passed: usize,
}

impl<'a> Reader<'a> {
    pub fn new(
        sources: &'a mut Sources,
        main: &'a SourceFile,
        options: &'a Options,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        let mut reader = Reader {
            listing: Listing::new(options.listing),
            settings: Settings::default(),
            sources,
            member: None,
            main,
            main_line: 0,
            options,
            diagnostics,
            errors: 0,
            cards: Vec::new(),
            columns: [b' '; STREAM_WIDTH],
            passed: STREAM_WIDTH,
        };
        for directive in &options.directives {
            reader.obey(Card { file: main.id(), line: 1, text: directive.as_bytes() });
        }
        reader.settings.keep_flags();
        reader
    }

    pub(super) fn peek(&mut self) -> Option<u8> {
        (self.passed < STREAM_WIDTH || self.load_card()).then(|| self.columns[self.passed])
    }

    pub(super) fn next_if(&mut self, wanted: impl FnOnce(u8) -> bool) -> Option<u8> {
        let character = self.peek().filter(|&character| wanted(character))?;
        self.passed += 1;
        Some(character)
    }

    pub(super) fn next(&mut self) -> Option<u8> {
        self.next_if(|_| true)
    }

    pub(super) fn skip_rest_of_card(&mut self) {
        self.passed = STREAM_WIDTH;
    }

    pub(super) fn card(&self) -> CardId {
        CardId(self.cards.len().saturating_sub(1))
    }

    /// The column of the character that was passed last.
    pub(super) fn last_column(&self) -> Span {
        let start = self.cards.last().copied().unwrap_or(Span { file: self.main.id(), line: 1, ..Span::default() });
        Span { column: self.passed as u16, width: 1, ..start }
    }

    /// The character that the file has at a place, even if it is beyond Latin-1.
    pub(super) fn character_at(&self, span: Span) -> char {
        self.file_of(span).character_at(span.line, span.column.into()).unwrap_or(' ')
    }

    /// The file name, line number and text of a card.
    pub fn source_line(&self, CardId(index): CardId) -> Option<(&str, u32, String)> {
        let span = *self.cards.get(index)?;
        let file = self.file_of(span);
        Some((file.name(), span.line, text_of(file.card(span.line)?.columns(1, STREAM_WIDTH))))
    }

    pub fn error(&mut self, code: &'static Code, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(code, message).at(span));
    }

    pub fn report(&mut self, mut diagnostic: Diagnostic) {
        self.errors += usize::from(diagnostic.severity == Severity::Error);
        if self.errors <= MOST_ERRORS_SHOWN {
            diagnostic.message = codes::titled(diagnostic.code, &diagnostic.message);
            self.listing.message(&diagnostic);
            self.diagnostics.push(diagnostic);
        }
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Owns up to the errors that were not shown, and gives the listing.
    pub fn finish(self) -> Option<String> {
        if self.errors > MOST_ERRORS_SHOWN {
            let message = format!("{} more errors are not shown", self.errors - MOST_ERRORS_SHOWN);
            self.diagnostics.push(Diagnostic::error(&codes::TOO_MANY_ERRORS, message));
        }
        self.listing.finish(self.errors, self.options.date.as_deref())
    }

    pub fn file_of(&self, span: Span) -> &SourceFile {
        self.sources.file(span.file).filter(|_| span.file != self.main.id()).map_or(self.main, Rc::as_ref)
    }

    /// Moves on to the next card of the program. False at the end of the source.
    fn load_card(&mut self) -> bool {
        loop {
            let member = self.member.take().filter(|(file, line)| *line < file.line_count());
            self.member = member.as_ref().map(|(file, line)| (Rc::clone(file), line + 1));
            let card = match &member {
                Some((file, line)) => file.card(line + 1),
                None => {
                    self.main_line = self.main_line.saturating_add(1);
                    self.main.card(self.main_line)
                }
            };
            let Some(card) = card else {
                self.check_skip_ended();
                return false;
            };
            if card.column(1) == b'$' {
                self.obey(card);
            } else if !self.settings.is_skipping() {
                self.start_card(card);
                return true;
            }
        }
    }

    fn start_card(&mut self, card: Card<'_>) {
        const NO_BREAK_SPACE: u8 = 0xA0;
        self.columns = std::array::from_fn(|index| match card.column(index + 1) {
            b'\t' | NO_BREAK_SPACE => b' ',
            character => character,
        });
        self.passed = 0;
        self.cards.push(card.span(1, 1));
        self.listing.card(card.span(1, 1), card.columns(1, CARD_WIDTH));
        // After `$` the rest of a card is a comment.
        let cut = self.file_of(card.span(1, 1)).cut_off(card, STREAM_WIDTH).filter(|_| !self.columns.contains(&b'$'));
        cut.into_iter().for_each(|warning| self.report(warning));
    }
}

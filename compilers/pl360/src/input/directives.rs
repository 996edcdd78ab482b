//! The control cards of appendix E. Three letters identify one, and its operands have fixed columns.

use ferrite_formats::diagnostic::Diagnostic;
use ferrite_formats::source::{Card, Span, expand_tabs, text_of};

use super::Reader;
use crate::codes;
use crate::value::Gpr;

/// What the directives have said, apart from the look of the listing.
#[derive(Debug)]
pub struct Settings {
    pub program_base: Gpr,
    /// The first three characters of generated segment names.
    pub prefix: Option<String>,
    pub keep_despite_errors: bool,
    pub suppress_run: bool,
    /// It is too late for `$BASE` and `$XYY#`.
    pub program_has_begun: bool,
    flags: [bool; 256],
    /// The flags with which each program starts.
    initial_flags: [bool; 256],
    /// The tag of the `$END` that ends a skip, and the directive that began it.
    skip: Option<(u8, Span)>,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            program_base: Gpr::ENTRY,
            prefix: None,
            keep_despite_errors: false,
            suppress_run: false,
            program_has_begun: false,
            flags: [false; 256],
            initial_flags: [false; 256],
            skip: None,
        }
    }
}

impl Settings {
    pub(super) fn keep_flags(&mut self) {
        self.initial_flags = self.flags;
    }

    pub fn end_program(&mut self) {
        self.flags = self.initial_flags;
        self.program_has_begun = false;
    }

    pub(super) fn is_skipping(&self) -> bool {
        self.skip.is_some()
    }
}

impl Reader<'_> {
    pub(super) fn obey(&mut self, card: Card<'_>) {
        // Its operands have fixed columns.
        let card = Card { text: &expand_tabs(card.text), ..card };
        let word = word_of(card);
        let letter = |column| card.column(column).to_ascii_uppercase();
        if let Some((tag, _)) = self.settings.skip {
            if &word != b"END" || letter(6) != tag {
                return;
            }
            self.settings.skip = None;
        }
        if card.column(5) == b'#' && word[0].is_ascii_uppercase() && word.iter().all(u8::is_ascii_alphanumeric) {
            self.listing.control_card(card.text);
            return self.set_prefix(card);
        }
        if self.lay_out_listing(&word, card) {
            return;
        }
        self.listing.control_card(card.text);
        let settings = &mut self.settings;
        match &word {
            b"SET" => settings.flags[usize::from(letter(6))] = true,
            b"RES" => settings.flags[usize::from(letter(8))] = false,
            b"IFT" | b"IFF" if settings.flags[usize::from(letter(6))] != (&word == b"IFT") => {
                settings.skip = Some((letter(8), card.span(1, 8)));
            }
            b"IFJ" => settings.skip = Some((letter(6), card.span(1, 6))),
            b"GEN" => self.settings.keep_despite_errors |= !self.has_errors(),
            b"NOG" => settings.suppress_run = true,
            b"BAS" => self.set_base(card),
            b"COP" if self.member.is_none() => self.copy(card),
            _ => self.set_listing_option(&word, card),
        }
    }

    /// A skip that swallows the rest of the source is hardly meant.
    pub(super) fn check_skip_ended(&mut self) {
        if let Some((_, span)) = self.settings.skip.take() {
            let warning = Diagnostic::warning(&codes::DIRECTIVE, "this directive skips the rest of the source");
            self.report(warning.at(span).help("add an $END with the same tag in column 6"));
        }
    }

    /// Obeys the directives that are never listed themselves. False for any other.
    fn lay_out_listing(&mut self, word: &[u8; 3], card: Card<'_>) -> bool {
        let title = || text_of(card.columns(10, 62).trim_ascii_end());
        match word {
            b"PAG" | b"EJE" => self.listing.eject(),
            b"TIT" => self.listing.title(title()),
            b"STI" => self.listing.subtitle(title()),
            b"SPA" => self.listing.space(number_on(card).unwrap_or(1)),
            _ => return false,
        }
        true
    }

    /// `$OS` and `$DOS` give the same code, so they pass here like any unknown card.
    fn set_listing_option(&mut self, word: &[u8; 3], card: Card<'_>) {
        let style = &mut self.listing.style;
        match word {
            b"LIS" => style.list_count += 1,
            b"NOL" => style.list_count -= 1,
            b"ON " | b"OFF" => style.control_cards = word == b"ON ",
            b"BOL" | b"NOB" => style.emphasis.bold = word == b"BOL",
            b"UND" | b"NOU" => style.emphasis.underline = word == b"UND",
            b"XRE" => (style.cross_reference, style.double_spaced) = (true, number_on(card) == Some(2)),
            b"NOX" => style.cross_reference = false,
            &[option @ b'0'..=b'7', b' ', b' '] => {
                style.dictionary = b"1235".contains(&option);
                style.declared_values = b"2367".contains(&option);
                style.object_text = b"3456".contains(&option);
            }
            _ => {}
        }
    }

    fn set_base(&mut self, card: Card<'_>) {
        match number_on(card) {
            _ if self.comes_too_late(card) => {}
            Some(number @ 1..=15) => self.settings.program_base = Gpr(number),
            _ => self.error(&codes::DIRECTIVE, card.span(1, 8), "$BASE needs a register number from 01 to 15"),
        }
    }

    fn set_prefix(&mut self, card: Card<'_>) {
        if !self.comes_too_late(card) {
            self.settings.prefix = Some(text_of(card.columns(2, 4)).to_ascii_uppercase());
        }
    }

    fn comes_too_late(&mut self, card: Card<'_>) -> bool {
        if self.settings.program_has_begun {
            let message = "this directive has no effect inside a program";
            self.report(Diagnostic::warning(&codes::DIRECTIVE, message).at(card.span(1, 5)));
        }
        self.settings.program_has_begun
    }

    fn copy(&mut self, card: Card<'_>) {
        let text = text_of(card.columns(1, 72));
        let span = card.span(1, text.trim_end().chars().count());
        let Some(operand) = text.split_whitespace().nth(1) else {
            return self.error(&codes::COPY_FAILED, span, "$COPY names nothing to copy");
        };
        let path = operand.strip_suffix(')').map_or(operand.to_owned(), |member| member.replacen('(', "/", 1));
        match self.sources.member(&path, &["cpy"]) {
            Ok(file) => self.member = Some((file, 0)),
            Err(error) => self.error(&codes::COPY_FAILED, span, error.to_string()),
        }
    }
}

/// The three columns that tell a directive. Any other `$` card is a comment, so small letters count only in a whole name.
fn word_of(card: Card<'_>) -> [u8; 3] {
    const NAMES: &str = "SET RESET IFT IFF IFJ END GEN NOGO BASE COPY PAGE EJECT TITLE STITLE SPACE LIST NOLIST ON OFF \
        BOLD NOBOLD UNDERLINE NOUNDERLINE XREF NOXREF";
    let (word, text) = ([2, 3, 4].map(|column| card.column(column)), card.columns(2, 72));
    let name = text.split(|byte| !byte.is_ascii_alphabetic()).next().unwrap_or_default();
    let is_name = card.column(5) == b'#' || NAMES.split(' ').any(|known| known.as_bytes().eq_ignore_ascii_case(name));
    if is_name { word.map(|letter| letter.to_ascii_uppercase()) } else { word }
}

/// The number after a directive's word, as in `$SPACE 3` and `$BASE=12`.
fn number_on(card: Card<'_>) -> Option<u8> {
    let text = text_of(card.columns(2, 72));
    let operand = text.trim_start_matches(char::is_alphabetic).trim_start_matches([' ', '=']);
    operand.split(' ').next()?.parse().ok()
}

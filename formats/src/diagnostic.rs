//! Messages as data, rendered in one place for every tool.

use std::fmt::Write;

use crate::source::{Sources, Span};

/// A run keeps this many errors, and as many warnings; the rest are only counted.
pub const MAX_KEPT: usize = 100;
/// After this many errors a translator gives up, since the file can hardly be in its language.
pub const MAX_ERRORS: usize = 1000;
/// How much of a very long source line is shown.
const MAX_SHOWN_COLUMNS: usize = 160;

/// One kind of message. Each crate lists its own with [`diagnostic_codes!`](crate::diagnostic_codes).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Code {
    /// A letter or two for the tool, and a number.
    pub id: &'static str,
    /// What the message means in general.
    pub meaning: &'static str,
    /// What to do about it.
    pub advice: &'static str,
}

/// Declares a [`Code`] constant for each `NAME = "id", "meaning", "advice";` and `ALL`, which lists them.
///
/// `ferrite explain` shows every table that `src/commands/explain/topics.rs` names.
#[macro_export]
macro_rules! diagnostic_codes {
    ($($name:ident = $id:literal, $meaning:literal, $advice:literal;)*) => {
        $(
            #[doc = $meaning]
            pub const $name: $crate::diagnostic::Code =
                $crate::diagnostic::Code { id: $id, meaning: $meaning, advice: $advice };
        )*
        /// Every code of this table.
        pub const ALL: &[$crate::diagnostic::Code] = &[$($name),*];
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Note,
    Warning,
    Error,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Note => "note",
            Severity::Warning => "warning",
            Severity::Error => "error",
        }
    }
}

/// A further fact about a diagnostic, such as an earlier definition or the macro call that led here.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub message: String,
    pub span: Option<Span>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: &'static Code,
    pub message: String,
    pub span: Option<Span>,
    pub notes: Vec<Note>,
    /// What to do in this very case; without it, the code's advice is shown.
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn new(severity: Severity, code: &'static Code, message: impl Into<String>) -> Self {
        Diagnostic { severity, code, message: message.into(), span: None, notes: Vec::new(), help: None }
    }

    pub fn error(code: &'static Code, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, message)
    }

    pub fn warning(code: &'static Code, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, message)
    }

    pub fn at(self, span: Span) -> Self {
        Diagnostic { span: Some(span), ..self }
    }

    pub fn note(mut self, message: impl Into<String>, span: impl Into<Option<Span>>) -> Self {
        self.notes.push(Note { message: message.into(), span: span.into() });
        self
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Diagnostic { help: Some(help.into()), ..self }
    }

    /// What to do, unless the message is only a note.
    pub fn advice(&self) -> Option<&str> {
        (self.severity != Severity::Note).then(|| self.help.as_deref().unwrap_or(self.code.advice))
    }

    /// The whole message, each line ended.
    pub fn render(&self, sources: &Sources) -> String {
        let mut text = String::new();
        let headline = format!("{}[{}]: {}", self.severity.name(), self.code.id, self.message);
        render_part(&mut text, sources, self.span, &headline);
        for note in &self.notes {
            let indent = if note.span.is_some() { "" } else { "  " };
            render_part(&mut text, sources, note.span, &format!("{indent}note: {}", note.message));
        }
        if let Some(advice) = self.advice() {
            let _ = writeln!(text, "  help: {advice}");
        }
        text
    }
}

fn render_part(text: &mut String, sources: &Sources, span: Option<Span>, headline: &str) {
    let headline = printable(headline.chars());
    let Some((span, file)) = span.and_then(|span| Some((span, sources.file(span.file)?))) else {
        let _ = writeln!(text, "{headline}");
        return;
    };
    let _ = writeln!(text, "{}:{}:{}: {headline}", file.name(), span.line, span.column.max(1));
    let line = printable((1..=MAX_SHOWN_COLUMNS).map_while(|column| file.character_at(span.line, column)));
    let indent = usize::from(span.column.saturating_sub(1));
    if !line.trim().is_empty() && indent < MAX_SHOWN_COLUMNS {
        let marks = "^".repeat(usize::from(span.width).clamp(1, MAX_SHOWN_COLUMNS - indent));
        let _ = writeln!(text, "{:>6} | {}\n{:>6} | {:indent$}{marks}", span.line, line.trim_end(), "", "");
    }
}

/// Control codes from the user's text must not reach the terminal, and a tab must stay one column.
pub fn printable(characters: impl Iterator<Item = char>) -> String {
    characters.map(|character| if character.is_control() { ' ' } else { character }).collect()
}

/// The messages of one run.
#[derive(Debug, Default)]
pub struct Diagnostics {
    kept: Vec<Diagnostic>,
    errors: usize,
    others: usize,
}

impl Diagnostics {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        let count = if diagnostic.severity == Severity::Error { &mut self.errors } else { &mut self.others };
        *count += 1;
        if *count <= MAX_KEPT {
            self.kept.push(diagnostic);
        }
    }

    /// Turns the warnings so far into errors.
    pub fn make_warnings_fatal(&mut self) {
        for warning in self.kept.iter_mut().filter(|it| it.severity == Severity::Warning) {
            warning.severity = Severity::Error;
            (self.errors, self.others) = (self.errors + 1, self.others - 1);
        }
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    pub fn error_count(&self) -> usize {
        self.errors
    }

    pub fn is_empty(&self) -> bool {
        self.kept.is_empty()
    }

    pub fn iter(&self) -> std::slice::Iter<'_, Diagnostic> {
        self.kept.iter()
    }

    pub fn iter_mut(&mut self) -> std::slice::IterMut<'_, Diagnostic> {
        self.kept.iter_mut()
    }

    /// Puts the messages of a translator with several passes in the order of the source.
    pub fn sort(&mut self) {
        self.kept.sort_by_key(|diagnostic| (diagnostic.span.is_none(), diagnostic.span));
    }

    /// Tells how many messages were only counted, if any were.
    pub fn remark_on_dropped(&self) -> Option<String> {
        let dropped = self.errors + self.others - self.kept.len();
        (dropped > 0).then(|| format!("{dropped} more messages are not shown"))
    }

    pub fn render(&self, sources: &Sources) -> String {
        let kept = self.kept.iter().map(|diagnostic| diagnostic.render(sources));
        kept.chain(self.remark_on_dropped().map(|remark| remark + "\n")).collect()
    }
}

impl Extend<Diagnostic> for Diagnostics {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, diagnostics: I) {
        diagnostics.into_iter().for_each(|diagnostic| self.push(diagnostic));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const UNKNOWN: Code = Code { id: "T1", meaning: "a name is unknown", advice: "define it" };

    #[test]
    fn a_message_shows_place_line_and_help() {
        let mut sources = Sources::default();
        let file = sources.add("a.bal", "*\n\tL 1,COUNT\n").unwrap();
        let message = Diagnostic::error(&UNKNOWN, "COUNT is undefined").at(file.card(2).unwrap().span(6, 5));
        let expected =
            "a.bal:2:6: error[T1]: COUNT is undefined\n     2 |  L 1,COUNT\n       |      ^^^^^\n  help: define it\n";
        assert_eq!(message.render(&sources), expected);
    }

    #[test]
    fn a_flood_of_warnings_hides_no_error() {
        let mut diagnostics = Diagnostics::default();
        diagnostics.extend((0..MAX_KEPT + 7).map(|_| Diagnostic::warning(&UNKNOWN, "odd")));
        diagnostics.push(Diagnostic::error(&UNKNOWN, "wrong"));
        let text = diagnostics.render(&Sources::default());
        assert!(text.contains("error[T1]: wrong") && text.ends_with("7 more messages are not shown\n"));
    }
}

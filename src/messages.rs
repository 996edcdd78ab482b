//! Messages on standard error, in the form that `--error-format` chose.

use std::sync::OnceLock;

use clap::ValueEnum;
use ferrite_formats::diagnostic::{Diagnostic, Diagnostics, Severity, printable};
use ferrite_formats::source::{Sources, Span};
use ferrite_supervisor::{Abend, Caller};
use serde_json::{Value, json};

use crate::exit::say;

/// Standard error belongs to the whole process, and so does its form.
static FORMAT: OnceLock<ErrorFormat> = OnceLock::new();

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum ErrorFormat {
    /// With the source line, notes and what to do
    #[default]
    Human,
    /// One line each: FILE:LINE:COLUMN: error[CODE]: text
    Short,
    /// One JSON object on a line for each
    Json,
}

impl ErrorFormat {
    pub fn choose(self) {
        FORMAT.get_or_init(|| self);
    }
}

/// What an editor is told, whichever stage it comes from.
struct Message<'a> {
    severity: Severity,
    code: Option<&'a str>,
    text: &'a str,
    place: Option<Place<'a>>,
    notes: Vec<(&'a str, Option<Place<'a>>)>,
    help: Option<&'a str>,
}

#[derive(Clone, Copy)]
struct Place<'a> {
    file: &'a str,
    line: u32,
    column: u16,
    width: u16,
}

pub fn show(diagnostic: &Diagnostic, sources: &Sources) {
    let place = |span: Option<Span>| {
        let Span { file, line, column, width } = span?;
        Some(Place { file: sources.file(file)?.name(), line, column: column.max(1), width: width.max(1) })
    };
    let message = Message {
        severity: diagnostic.severity,
        code: Some(diagnostic.code.id),
        text: &diagnostic.message,
        place: place(diagnostic.span),
        notes: diagnostic.notes.iter().map(|note| (note.message.as_str(), place(note.span))).collect(),
        help: diagnostic.advice(),
    };
    message.show(&diagnostic.render(sources));
}

pub fn show_all(diagnostics: &Diagnostics, sources: &Sources) {
    diagnostics.iter().for_each(|diagnostic| show(diagnostic, sources));
    if let Some(remark) = diagnostics.remark_on_dropped() {
        Message::plain(Severity::Note, &remark).show(&format!("{remark}\n"));
    }
}

pub fn show_usage(problem: &str) {
    Message::plain(Severity::Error, problem)
        .show(&format!("error: {problem}\n\nFor more information, try '--help'.\n"));
}

/// An error that has no code and no place.
pub fn show_refusal(reason: &str) {
    Message::plain(Severity::Error, reason).show(&format!("error: {}\n", printable(reason.chars())));
}

/// Its place is the innermost source line, and its notes are the calls in progress.
pub fn show_abend(abend: &Abend) {
    let notes: Vec<_> = abend
        .callers
        .iter()
        .map(|Caller { description, source }| {
            (description.as_str(), source.as_ref().map(|(file, line)| Place { file, line: *line, column: 1, width: 1 }))
        })
        .collect();
    let (place, text) = (notes.iter().find_map(|&(_, place)| place), &format!("abnormal end: {}", abend.reason));
    Message { severity: Severity::Error, code: abend.code.as_deref(), text, place, notes, help: abend.advice }
        .show(&abend.report);
}

/// A warning about a running program.
pub fn show_warning(text: &str) {
    Message::plain(Severity::Warning, text).show(&format!("warning: {text}\n"));
}

impl<'a> Message<'a> {
    fn plain(severity: Severity, text: &'a str) -> Self {
        Message { severity, code: None, text, place: None, notes: Vec::new(), help: None }
    }

    fn show(&self, for_people: &str) {
        match FORMAT.get().copied().unwrap_or_default() {
            ErrorFormat::Human => say(for_people),
            ErrorFormat::Short => say(&format!("{}\n", self.line())),
            ErrorFormat::Json => say(&format!("{}\n", self.object(for_people))),
        }
    }

    fn line(&self) -> String {
        let place = self.place.map(|Place { file, line, column, .. }| format!("{file}:{line}:{column}: "));
        let code = self.code.map(|code| format!("[{code}]")).unwrap_or_default();
        printable(format!("{}{}{code}: {}", place.unwrap_or_default(), self.severity.name(), self.text).chars())
    }

    fn object(&self, for_people: &str) -> Value {
        let located = |text: &str, place: Option<Place<'_>>| {
            json!({
                "message": text,
                "file": place.map(|place| place.file),
                "line": place.map(|place| place.line),
                "column": place.map(|place| place.column),
                "end_column": place.map(|place| u32::from(place.column) + u32::from(place.width)),
            })
        };
        let mut object = located(self.text, self.place);
        object["severity"] = self.severity.name().into();
        object["code"] = self.code.into();
        object["notes"] = self.notes.iter().map(|&(text, place)| located(text, place)).collect();
        object["help"] = self.help.into();
        object["rendered"] = for_people.into();
        object
    }
}

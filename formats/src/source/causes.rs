//! The causes of errors that lie in how a file was typed or saved, which no language's own message can see.

use super::margin::{LAST_TEXT_COLUMN, Margin};
use super::{Card, SourceFile, Sources, Span};
use crate::codes;
use crate::diagnostic::{Diagnostic, Diagnostics, Severity};

/// What word processors and web pages put in the place of a typed character.
const LOOKALIKES: [(&str, &str, &str); 5] = [
    ("‘’‚‛′´", "a curly quote", "'"),
    ("“”„‟″", "a curly quote", "\""),
    ("‐‑‒–—―−", "a dash", "-"),
    ("\u{A0}\u{2002}\u{2003}\u{2007}\u{2009}\u{202F}\u{3000}", "a no-break or typeset space", "a blank"),
    ("…", "an ellipsis", "..."),
];

/// Gives each error a note on what is odd about its line. `has_sequence_field` says if the language stops at column 72.
pub fn name_causes(diagnostics: &mut Diagnostics, sources: &Sources, has_sequence_field: bool) {
    let is_cut = |diagnostic: &&Diagnostic| *diagnostic.code == codes::CUT_OFF;
    let warned: Vec<_> = diagnostics.iter().filter(is_cut).filter_map(|warning| warning.span).collect();
    for error in diagnostics.iter_mut().filter(|diagnostic| diagnostic.severity == Severity::Error) {
        let Some((span, file)) = error.span.and_then(|span| Some((span, sources.file(span.file)?))) else { continue };
        let Some(card) = file.card(span.line) else { continue };
        let is_explained =
            error.message.contains("column 72") || warned.iter().any(|it| (it.file, it.line) == (span.file, span.line));
        let margin = if has_sequence_field { ignored_text(file, card) } else { unwanted_number(file, card) };
        for cause in odd_character(file, card, span, &error.message).into_iter().chain(margin.filter(|_| !is_explained))
        {
            *error = error.clone().note(cause, None);
        }
    }
}

/// The first at the fault, or else a lookalike anywhere on the line, since a false quote makes its trouble elsewhere.
fn odd_character(file: &SourceFile, card: Card<'_>, span: Span, message: &str) -> Option<String> {
    let is_odd = |&(_, character): &(usize, char)| !matches!(character, ' '..='~' | '\t' | '¬');
    let odd_from =
        |first| (first..).map_while(|column| Some((column, file.character_at(card.line, column)?))).filter(is_odd);
    let lookalike = |character| LOOKALIKES.iter().find(|(characters, ..)| characters.contains(character));
    let (first, end) = (usize::from(span.column.max(1)), usize::from(span.column) + usize::from(span.width.max(1)));
    let quoted = |character| message.contains(character);
    let at_fault = odd_from(first).next().filter(|&(column, _)| column < end);
    let (column, character) = at_fault.or_else(|| {
        odd_from(1).find(|&(_, it)| it > 'ÿ' || it.is_control() || lookalike(it).is_some() || quoted(it))
    })?;
    let number = format!("U+{:04X}", u32::from(character));
    Some(match lookalike(character) {
        Some((_, name, typed)) => {
            format!("column {column} holds `{character}` ({number}), {name}; type {typed} in its place")
        }
        None if character.is_control() => format!("column {column} holds the control character {number}"),
        None if character > 'ÿ' => {
            format!("column {column} holds `{character}` ({number}), which the machine's code lacks")
        }
        None => {
            format!("column {column} holds `{character}` ({number}); if that was not typed, name the file's --encoding")
        }
    })
}

/// A statement that has lost its end may be found faulty only on the next line.
fn ignored_text(file: &SourceFile, card: Card<'_>) -> Option<String> {
    let margin = |card: &Card<'_>| file.margin(*card, LAST_TEXT_COLUMN);
    let own = Some(card).filter(|card| matches!(margin(card), Margin::Text | Margin::Doubtful));
    let card =
        own.or_else(|| file.card(card.line.wrapping_sub(1)).filter(|before| margin(before) == Margin::Doubtful))?;
    let (_, lost) = card.beyond(LAST_TEXT_COLUMN);
    Some(format!("line {} is cut off at column {LAST_TEXT_COLUMN}, so `{lost}` is ignored", card.line))
}

fn unwanted_number(file: &SourceFile, card: Card<'_>) -> Option<String> {
    let (_, number) = card.beyond(LAST_TEXT_COLUMN);
    (file.margin(card, LAST_TEXT_COLUMN) == Margin::Numbered && card.column(LAST_TEXT_COLUMN) == b' ')
        .then(|| format!("`{number}` in columns 73 to 80 is read as text: this language has no sequence numbers"))
}

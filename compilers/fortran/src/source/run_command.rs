//! The RUN command in the first lines of a time-sharing file (appendix B):
//!
//! ```text
//! 010*#RUN [-nnn] [sources] [= [save files] [(options)] [libraries]] [#files]
//! ```

use std::ops::RangeInclusive;

use ferrite_formats::diagnostic::{Diagnostic, Diagnostics};
use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::source::{Card, Span, text_of};

use super::activities::option_fault;
use crate::codes;
use crate::options::{Form, Options};

const EVERY_LINE: RangeInclusive<u32> = 0..=u32::MAX;

/// The cards of the command, if there is one, and the rest.
pub fn split<'c, 'f>(cards: &'c [Card<'f>]) -> (&'c [Card<'f>], &'c [Card<'f>]) {
    let is_verb = |text: &[u8]| [b"RUN", b"FRN"].iter().any(|verb| text.to_ascii_uppercase().starts_with(*verb));
    let has_command = cards.first().and_then(command_text).is_some_and(|text| is_verb(text.trim_ascii_start()));
    cards.split_at(cards.iter().take_while(|card| has_command && command_text(card).is_some()).count())
}

/// Sets the options of time sharing and of the command. Returns the line numbers that it selects.
pub fn obey(cards: &[Card<'_>], options: &mut Options, diagnostics: &mut Diagnostics) -> RangeInclusive<u32> {
    let Some(first) = cards.first() else { return EVERY_LINE };
    *options = Options { form: Form::Numbered, ascii: true, time_sharing: true, ..*options };
    let mut text: String = cards.iter().filter_map(command_text).map(text_of).collect();
    text.retain(|character| !character.is_whitespace());
    interpret(&text.to_ascii_uppercase(), first.span(1, first.text.len()), options, diagnostics).unwrap_or_else(
        |fault| {
            diagnostics.push(*fault);
            EVERY_LINE
        },
    )
}

fn command_text<'f>(card: &Card<'f>) -> Option<&'f [u8]> {
    let text = card.text.trim_ascii_start();
    text[text.iter().take_while(|byte| byte.is_ascii_digit()).count()..].strip_prefix(b"*#")
}

fn interpret(
    text: &str,
    span: Span,
    options: &mut Options,
    diagnostics: &mut Diagnostics,
) -> Outcome<RangeInclusive<u32>> {
    let operands = &text["RUN".len()..];
    if operands.starts_with('L') && operands.contains("LINK(") {
        return fail(&codes::NOT_SUPPORTED, span, "RUNL is not supported; describe the overlays with $ LINK cards");
    }
    let mut operands = operands.strip_prefix('H').unwrap_or(operands);
    if let Some(limit) = operands.strip_prefix('-') {
        operands = limit.trim_start_matches(|character: char| character.is_ascii_digit());
    }
    let (operands, files) = operands.split_once('#').unwrap_or((operands, ""));
    let (sources, settings) = operands.split_once('=').unwrap_or((operands, ""));
    if let Some((_, list)) = settings.split_once('(') {
        let Some((list, _)) = list.split_once(')') else {
            return fail(&codes::OPTION, span, "the options of the RUN command lack their `)`");
        };
        *options = options.with(list).map_err(|error| option_fault(&error, span))?;
    }
    let mut warn = |message: String, help: &str| {
        diagnostics
            .extend((!options.no_warnings).then(|| Diagnostic::warning(&codes::OPTION, message).at(span).help(help)));
    };
    if !files.is_empty() {
        warn(format!("the RUN command does not attach {files}"), "bind each file code with --file CODE=PATH");
    }
    let mut selected = EVERY_LINE;
    for source in sources.split(';').filter(|source| !matches!(*source, "" | "*")) {
        match source.strip_prefix('*') {
            Some(range) => match line_range(range) {
                Some(range) => selected = range,
                None => {
                    return fail(&codes::OPTION, span, format!("`{range}` is not a range of lines such as (10,190)"));
                }
            },
            None => warn(format!("the RUN command does not fetch {source}"), "name the file on the command line"),
        }
    }
    Ok(selected)
}

/// `(10,190)`, where either number may be missing.
fn line_range(text: &str) -> Option<RangeInclusive<u32>> {
    let (first, last) = text.strip_prefix('(')?.strip_suffix(')')?.split_once(',')?;
    let number = |digits: &str, default: u32| if digits.is_empty() { Some(default) } else { digits.parse().ok() };
    Some(number(first, 0)?..=number(last, u32::MAX)?)
}

//! From statements to the trees of program units.

mod declarations;
mod expressions;
mod format;
mod input_output;
mod later;
mod names;
mod parser;
mod statements;
mod tree;

use ferrite_formats::diagnostic::{Diagnostic, MAX_ERRORS, Severity};
use ferrite_formats::fault::fault;
use ferrite_formats::source::SourceFile;
use ferrite_ir::SourceLine;
pub use names::{Name, Spelling};
pub use tree::*;

use self::parser::Parser;
use crate::codes;
use crate::source::{self, Activity, Squeezed};

/// The program units of an activity, each with its messages.
pub fn units(file: &SourceFile, activity: &Activity<'_>) -> Vec<(Unit, Vec<Diagnostic>)> {
    let mut warnings = Vec::new();
    let statements = source::statements(file, &activity.lines, |warning| warnings.push(warning));
    let mut units = Vec::new();
    let (mut unit, mut messages) = (Unit::default(), warnings);
    for squeezed in statements {
        if messages.len() >= MAX_ERRORS && messages.last().is_some_and(|it| it.severity == Severity::Error) {
            break;
        }
        let last_line = squeezed.last_line;
        if squeezed.first_line < unit.lines.start {
            let span = activity.lines[squeezed.first_line].card.span(1, 1);
            let message = "nothing may follow END on its line";
            messages.push(*fault(&codes::MISSING_END, squeezed.spans.first().copied().unwrap_or(span), message));
            continue;
        }
        let statement = statement(squeezed, activity, &mut unit, &mut messages);
        let is_end = matches!(statement.kind, StatementKind::End);
        unit.statements.push(statement);
        unit.lines.end = last_line + 1;
        if is_end {
            let next = Unit { lines: unit.lines.end..unit.lines.end, ..Unit::default() };
            units.push((std::mem::replace(&mut unit, next), std::mem::take(&mut messages)));
        }
    }
    if let Some(last) = unit.statements.last() {
        messages.push(*fault(&codes::MISSING_END, last.span, "the source ends without an END statement"));
        units.push((unit, messages));
    } else if let Some((_, earlier)) = units.last_mut() {
        earlier.append(&mut messages);
    }
    units
}

fn statement(
    mut squeezed: Squeezed,
    activity: &Activity<'_>,
    unit: &mut Unit,
    messages: &mut Vec<Diagnostic>,
) -> Statement {
    let (first, last) = (&activity.lines[squeezed.first_line], &activity.lines[squeezed.last_line]);
    let number = first.number.unwrap_or((squeezed.first_line - unit.lines.start + 1) as u32);
    let scanning_fault = squeezed.fault.take();
    let mut parser = Parser::new(&squeezed, first.card.span(1, 1), unit, activity.options.library, messages);
    let label = parser.own_label();
    let span = parser.rest_span();
    let kind = scanning_fault.map_or_else(|| parser.whole_statement(label.is_some()), Err).unwrap_or_else(|fault| {
        messages.push(*fault);
        StatementKind::Faulty
    });
    let lines = SourceLine { file: first.card.file, first: first.card.line, last: last.card.line.max(first.card.line) };
    Statement { label, kind, span, lines, number }
}

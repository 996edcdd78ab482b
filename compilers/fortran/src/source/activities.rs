//! Divides a file at its `$ FORTY` cards, and applies `$ ALTER` cards (sections II and IV).

use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::fault::{Fault, Outcome, fail, fault};
use ferrite_formats::source::{Card, Span, text_of};

use super::lines::Line;
use super::run_command;
use crate::codes;
use crate::options::{OptionError, Options};

/// Cards that ask for nothing but to compile, load and run.
const WITHOUT_EFFECT: &[&str] = &["SNUMB", "IDENT", "USERID", "COMMENT", "LIMITS", "OPTION", "EXECUTE", "ENDJOB"];

/// Source lines that are compiled with one set of options.
pub struct Activity<'f> {
    pub options: Options,
    pub lines: Vec<Line<'f>>,
}

/// `$ ALTER`, with the cards that take the place of the lines at `replaced`.
struct Alter<'f> {
    span: Span,
    replaced: std::ops::Range<usize>,
    cards: Vec<Card<'f>>,
}

pub fn activities<'f>(cards: &[Card<'f>], mut defaults: Options, diagnostics: &mut Diagnostics) -> Vec<Activity<'f>> {
    let (command, cards) = run_command::split(cards);
    let selected = run_command::obey(command, &mut defaults, diagnostics);
    let mut activities = Vec::new();
    let (mut current, mut alters) = (Activity { options: defaults, lines: Vec::new() }, Vec::<Alter<'f>>::new());
    let mut is_skipping = false;
    for &card in cards {
        if card.column(1) != b'$' {
            match alters.last_mut() {
                _ if is_skipping => {}
                Some(alter) => alter.cards.push(card),
                None => current.lines.push(Line::read(card, current.options.form)),
            }
            continue;
        }
        let (name, operands) = fields(card);
        let span = card.span(1, card.text.len().min(72));
        is_skipping = false;
        let outcome = match name.as_str() {
            "FORTY" | "FORTRAN" => {
                let options = defaults.with(&operands).map_err(|error| option_fault(&error, span));
                let next = Activity { options: *options.as_ref().unwrap_or(&defaults), lines: Vec::new() };
                activities
                    .push(std::mem::replace(&mut current, next).altered(std::mem::take(&mut alters), diagnostics));
                is_skipping = options.is_err();
                options.map(drop)
            }
            "UPDATE" => Ok(()),
            "ALTER" => alter(&operands, span).map(|alter| alters.push(alter)),
            name if WITHOUT_EFFECT.contains(&name) => Ok(()),
            _ => {
                is_skipping = true;
                fail(&codes::CONTROL_CARD, span, format!("the compiler does not obey the control card $ {name}"))
            }
        };
        diagnostics.extend(outcome.err().map(|fault| *fault));
    }
    activities.push(current.altered(alters, diagnostics));
    for activity in &mut activities {
        activity.lines.retain(|line| line.number.is_none_or(|number| selected.contains(&number)));
    }
    activities
}

pub(super) fn option_fault(error: &OptionError, span: Span) -> Fault {
    let code = if matches!(error, OptionError::Unsupported(..)) { &codes::NOT_SUPPORTED } else { &codes::OPTION };
    fault(code, span, error.to_string())
}

/// The name and the operands of a control card, whose fields blanks or colons divide.
fn fields(card: Card<'_>) -> (String, String) {
    let text = text_of(card.columns(2, 72)).to_ascii_uppercase();
    let mut fields = text.split([' ', '\t', ':']).filter(|field| !field.is_empty()).map(str::to_owned);
    (fields.next().unwrap_or_default(), fields.next().unwrap_or_default())
}

/// `$ ALTER m` inserts before line m, and `$ ALTER m,n` replaces lines m to n.
fn alter<'f>(operands: &str, span: Span) -> Outcome<Alter<'f>> {
    let numbers: Result<Vec<usize>, _> = operands.split(',').map(str::parse).collect();
    let replaced = match numbers.as_deref() {
        Ok(&[first]) if first > 0 => first - 1..first - 1,
        Ok(&[first, last]) if first > 0 && last >= first => first - 1..last,
        _ => {
            return fail(
                &codes::CONTROL_CARD,
                span,
                "$ ALTER takes a line's position, or the first and last of several",
            );
        }
    };
    Ok(Alter { span, replaced, cards: Vec::new() })
}

impl<'f> Activity<'f> {
    fn altered(self, alters: Vec<Alter<'f>>, diagnostics: &mut Diagnostics) -> Self {
        let (mut lines, mut copied) = (Vec::new(), 0);
        for Alter { span, replaced, cards } in alters {
            if replaced.start < copied || replaced.end > self.lines.len() {
                let message = format!("alters must ascend, and stay within the source's {} lines", self.lines.len());
                diagnostics.push(*fault(&codes::CONTROL_CARD, span, message));
                continue;
            }
            lines.extend_from_slice(&self.lines[copied..replaced.start]);
            lines.extend(cards.into_iter().map(|card| Line::read_correction(card, self.options.form)));
            copied = replaced.end;
        }
        lines.extend_from_slice(&self.lines[copied..]);
        Activity { lines, ..self }
    }
}

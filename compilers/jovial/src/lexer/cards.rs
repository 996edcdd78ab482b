//! The fields of a card of direct code (section VII).

use ferrite_formats::h6000::instructions::Mnemonic;
use ferrite_formats::h6000::repeat::REPEAT_FORMS;
use ferrite_formats::source::text_of;

use crate::deck::Line;
use crate::syntax::DirectCard;

/// Columns, from 0.
const ALIGNMENT_COLUMN: usize = 6;
const OPERATION_COLUMN: usize = 7;
const VARIABLE_COLUMN: usize = 15;

pub enum Split {
    Comment,
    Card(DirectCard),
    /// JOVIAL or ASSIGN in this column, after a label or none.
    Statement {
        label: Option<DirectCard>,
        column: usize,
    },
}

/// The fields may stand off their columns, as long as it is clear which is which.
pub fn split(line: Line) -> Split {
    let mut words = line.words().peekable();
    let Some(mut first) = words.next().filter(|(_, word)| !word.starts_with('*') && !word.starts_with("''")) else {
        return Split::Comment;
    };
    let mut card = DirectCard::default();
    let is_before_operation = words.peek().is_some_and(|(at, word)| *at == OPERATION_COLUMN && is_operation(word));
    if first.0 < ALIGNMENT_COLUMN && (is_before_operation || !is_operation(&first.1)) {
        card.label = Some(first.1.into());
        first = words.next().unwrap_or_default();
    }
    let (mut column, mut operation) = first;
    if column == ALIGNMENT_COLUMN && operation.starts_with(['E', 'O', '8']) && !is_operation(&operation) {
        card.alignment = Some(operation.remove(0));
        column += 1;
    }
    if is_statement(&operation) {
        return Split::Statement { label: card.label.is_some().then_some(card), column };
    }
    let last_start = VARIABLE_COLUMN.max(column + VARIABLE_COLUMN - OPERATION_COLUMN);
    let operand = words.next().filter(|&(start, _)| start <= last_start || operation_needs_operand(&operation));
    card.operand = operand.map(|(start, word)| whole_operand(&line.text[start..], word)).unwrap_or_default();
    Split::Card(DirectCard { operation, ..card })
}

fn is_statement(word: &str) -> bool {
    matches!(word.split("''").next(), Some("JOVIAL" | "ASSIGN"))
}

fn is_operation(word: &str) -> bool {
    is_statement(word)
        || operation_needs_operand(word)
        || word == "ZERO"
        || Mnemonic::find(word).is_some()
        || REPEAT_FORMS.iter().any(|form| form.name == word)
}

fn operation_needs_operand(word: &str) -> bool {
    matches!(word, "SYMREF" | "BSS" | "OCT")
}

/// A literal such as `=3HA B` may hold blanks.
fn whole_operand(rest: &[u8], word: String) -> String {
    let counted = word.strip_prefix('=').and_then(|literal| literal.split_once('H'));
    let Some(end) = counted.and_then(|(count, _)| Some(count.len() + 2 + usize::from(count.parse::<u8>().ok()?)))
    else {
        return word;
    };
    let tag = rest.iter().skip(end).take_while(|byte| !byte.is_ascii_whitespace()).count();
    format!("{:end$}", text_of(&rest[..rest.len().min(end + tag)]).to_ascii_uppercase())
}

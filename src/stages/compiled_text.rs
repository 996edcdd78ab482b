//! Faults that the assembler finds in a compiler's text, such as a program too long for the machine.

use ferrite_formats::diagnostic::{Diagnostics, Severity};
use ferrite_formats::marks::Mark;
use ferrite_formats::source::{SourceFile, Sources, Span};

/// Moves each error to the source line that its statement was compiled from. The user has not seen the assembly text.
pub fn blame_source(diagnostics: &mut Diagnostics, sources: &mut Sources, assembly: &SourceFile) {
    for error in diagnostics.iter_mut().filter(|diagnostic| diagnostic.severity == Severity::Error) {
        let place = error.span.filter(|span| span.file == assembly.id());
        if let Some(source) = place.and_then(|span| source_of(assembly, span.line, sources)) {
            *error = error
                .clone()
                .at(source)
                .note("the assembler found this in the compiled text, which --save-temps keeps", None);
        }
    }
}

fn source_of(assembly: &SourceFile, line: u32, sources: &mut Sources) -> Option<Span> {
    let mut marks = (1..line).rev().filter_map(|line| Mark::parse(assembly.card(line)?.text));
    let (number, text) =
        marks.find_map(|mark| if let Mark::Line { number, text } = mark { Some((number, text)) } else { None })?;
    let name = marks.find_map(|mark| if let Mark::File(name) = mark { Some(name) } else { None })?;
    let file = sources.add_excerpt(&name, text + "\n", number).ok()?;
    let card = file.card(number)?;
    let indent = card.text.len() - card.text.trim_ascii_start().len();
    Some(card.span(indent + 1, card.text.len() - indent))
}

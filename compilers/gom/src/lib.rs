//! GOM ("Good Old MAD"), the MAD of the Michigan Terminal System, for System/370.
//!
//! `source` turns lines into statements without blanks, `syntax` those into a tree for each module, and `translate`
//! that into the shared IR. Sections that comments name are those of chapter II of the GOM manual.

pub mod codes;
mod listing;
mod mode;
mod options;
mod source;
mod syntax;
mod translate;

use ferrite_backend::Generated;
use ferrite_formats::diagnostic::{Diagnostic, Diagnostics, Severity};
use ferrite_formats::listing::{Inspect, Pages};
use ferrite_formats::source::{SourceFile, Sources};
pub use options::{CrossReference, Options};

use crate::syntax::Unit;
use crate::translate::Summary;

#[derive(Default)]
pub struct Request<'r> {
    pub options: Options,
    pub backend: ferrite_backend::Options,
    /// Asks for a listing. The reports that show addresses get them from this assembler.
    pub listing: Option<Inspect<'r>>,
}

pub struct Compiled {
    /// An assembly, or the IR, for each module. It is of use only if no error was reported.
    pub text: String,
    pub listing: Option<String>,
}

/// A module on its way through the compiler.
struct Translation {
    unit: Unit,
    summary: Summary,
    messages: Vec<Diagnostic>,
    /// None after errors.
    generated: Option<Generated>,
}

impl Translation {
    fn is_sound(&self) -> bool {
        self.messages.iter().all(|message| message.severity != Severity::Error)
    }
}

pub fn compile(
    sources: &mut Sources,
    file: &SourceFile,
    request: &Request<'_>,
    diagnostics: &mut Diagnostics,
) -> Compiled {
    let mut source = source::read(sources, file);
    let units = syntax::units(&source);
    let mut faults = std::mem::take(&mut source.faults).into_iter().peekable();
    if units.is_empty() {
        diagnostics.extend(faults.by_ref().map(|(_, fault)| fault));
        diagnostics.push(Diagnostic::error(&codes::STRUCTURE, format!("{} holds no GOM statement", file.name())));
    }
    let (mut translations, mut work) = (Vec::new(), Vec::new());
    for mut unit in units {
        let mut messages = std::mem::take(&mut unit.faults);
        messages.extend(std::iter::from_fn(|| faults.next_if(|&(line, _)| line < unit.lines.end)).map(|it| it.1));
        let (module, summary) = translate::translate(&unit, &request.options, &mut messages);
        let translation = Translation { unit, summary, messages, generated: None };
        work.extend(translation.is_sound().then_some((module, request.backend)));
        translations.push(translation);
    }
    let sound = translations.iter_mut().filter(|translation| translation.is_sound());
    for (translation, outcome) in sound.zip(ferrite_backend::generate_each(work, sources)) {
        match outcome {
            Ok(generated) => translation.generated = Some(generated),
            Err(fault) => {
                let span = fault.span.unwrap_or(translation.unit.statements[0].span);
                translation.messages.push(fault.at(span));
            }
        }
    }
    let (mut text, mut pages) = (String::new(), Pages::default());
    for mut translation in translations {
        translation.messages.sort_by_key(|message| message.span);
        translation.messages.dedup();
        if request.listing.is_some() {
            listing::write(&translation, &source.lines, sources, request, &mut pages);
        }
        diagnostics.extend(translation.messages);
        text.extend(translation.generated.filter(|_| request.options.deck).map(|generated| generated.text));
    }
    Compiled { text, listing: request.listing.map(|_| pages.finish()) }
}

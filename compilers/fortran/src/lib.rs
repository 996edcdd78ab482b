//! Honeywell Series 60 (Level 66)/6000 FORTRAN, for the Honeywell and for System/370.
//!
//! `source` turns cards into statements without blanks, `syntax` those into a tree for each program
//! unit, and `translate` that into a module of the shared IR. Sections that comments name are those of
//! the FORTRAN Reference Manual, DG75 with Addendum A.

mod characters;
pub mod codes;
mod listing;
mod options;
mod source;
mod syntax;
mod translate;

use ferrite_backend::{Emit, Generated};
use ferrite_formats::diagnostic::{Diagnostic, Diagnostics, Severity};
use ferrite_formats::listing::{Inspect, Pages};
use ferrite_formats::machine::Target;
use ferrite_formats::source::{SourceFile, Sources};
use ferrite_formats::time::Timestamp;
pub use options::{Form, OptionError, Options};

use crate::source::Activity;
use crate::syntax::Unit;
use crate::translate::{Context, Summary};

pub struct Request<'r> {
    pub target: Target,
    /// What a `$ FORTY` card or a RUN command in the source starts from.
    pub options: Options,
    pub emit: Emit,
    /// Asks for a listing. The reports that show addresses get them from this assembler.
    pub listing: Option<Inspect<'r>>,
    pub timestamp: Option<Timestamp>,
}

pub struct Compiled {
    /// An assembly, or the IR, for each program unit. They are of use only if no error was reported.
    pub units: Vec<CompiledUnit>,
    pub listing: Option<String>,
    /// The source has the option NOGO.
    pub suppress_run: bool,
}

pub struct CompiledUnit {
    pub name: String,
    pub text: String,
}

impl Request<'_> {
    /// For all of a file, to assembly text, without a listing.
    pub fn new(target: Target, options: Options) -> Self {
        Request { target, options, emit: Emit::Assembly, listing: None, timestamp: None }
    }
}

/// A program unit on its way through the compiler.
struct Translation<'a> {
    activity: &'a Activity<'a>,
    unit: Unit,
    name: String,
    summary: Summary,
    messages: Vec<Diagnostic>,
    /// None after errors.
    generated: Option<Generated>,
}

pub fn compile(sources: &Sources, file: &SourceFile, request: &Request<'_>, diagnostics: &mut Diagnostics) -> Compiled {
    let cards: Vec<_> = file.cards().collect();
    let activities = source::activities(&cards, request.options, diagnostics);
    let translations = translate_all(sources, file, &activities, request);
    if translations.is_empty() && !diagnostics.has_errors() {
        diagnostics.push(Diagnostic::error(&codes::MISSING_END, format!("{} holds no FORTRAN statement", file.name())));
    }
    let (mut units, mut pages) = (Vec::new(), Pages::default());
    for mut translation in translations {
        let shows_warnings = !translation.activity.options.no_warnings;
        translation.messages.retain(|message| message.severity == Severity::Error || shows_warnings);
        translation.messages.sort_by_key(|message| message.span);
        if let Some(inspect) = request.listing {
            listing::write(&translation, file, request, inspect, &mut pages);
        }
        diagnostics.extend(translation.messages);
        units.extend(
            translation.generated.map(|generated| CompiledUnit { name: translation.name, text: generated.text }),
        );
    }
    let suppress_run = activities.iter().any(|activity| activity.options.no_run);
    Compiled { units, listing: request.listing.map(|_| pages.finish()), suppress_run }
}

fn translate_all<'a>(
    sources: &Sources,
    file: &SourceFile,
    activities: &'a [Activity<'a>],
    request: &Request<'_>,
) -> Vec<Translation<'a>> {
    let parse = |activity| syntax::units(file, activity).into_iter().map(move |unit| (activity, unit));
    let units: Vec<_> = activities.iter().flat_map(parse).collect();
    let defined =
        units.iter().flat_map(|(_, (unit, _))| unit.signatures().map(|it| unit.spelling(it.name.name))).collect();
    let (mut translations, mut work) = (Vec::new(), Vec::new());
    for (activity, (unit, mut messages)) in units {
        let context = Context { target: request.target, options: activity.options, defined: &defined };
        let (module, summary) = translate::translate(&unit, context, &mut messages);
        let translation = Translation { activity, unit, name: module.name.clone(), summary, messages, generated: None };
        if translation.is_sound() {
            work.push((module, ferrite_backend::Options { optimize: activity.options.optimise, emit: request.emit }));
        }
        translations.push(translation);
    }
    let sound = translations.iter_mut().filter(|translation| translation.is_sound());
    for (translation, outcome) in sound.zip(ferrite_backend::generate_each(work, sources)) {
        translation.generated =
            outcome.map_err(|fault| translation.messages.push(placed(fault, &translation.unit))).ok();
    }
    translations
}

impl Translation<'_> {
    fn is_sound(&self) -> bool {
        self.messages.iter().all(|message| message.severity != Severity::Error)
    }
}

/// A fault that the back end finds in a whole unit is shown at its first statement.
fn placed(fault: Diagnostic, unit: &Unit) -> Diagnostic {
    Diagnostic { span: fault.span.or(unit.statements.first().map(|statement| statement.span)), ..fault }
}

//! Honeywell Series 60 (Level 66)/6000 FORTRAN, for the Honeywell and for System/370.
//!
//! `source` turns cards into statements without blanks, `syntax` those into a tree for each program
//! unit, and `translate` that into a module of the shared IR. Sections that comments name are those of
//! the FORTRAN Reference Manual, DG75 with Addendum A.

mod characters;
pub mod codes;
mod fault;
mod listing;
mod options;
mod source;
mod syntax;
mod translate;

use std::ops::RangeInclusive;

use ferrite_backend::Emit;
use ferrite_formats::diagnostic::{Diagnostic, Diagnostics, Severity};
use ferrite_formats::listing::{Inspect, Pages};
use ferrite_formats::machine::Target;
use ferrite_formats::source::{SourceFile, Sources};
use ferrite_formats::time::Timestamp;
pub use options::{Form, OptionError, Options};

use crate::listing::Report;
use crate::syntax::Unit;
use crate::translate::Context;

pub struct Request<'r> {
    pub target: Target,
    /// What a `$ FORTY` card or a RUN command in the source starts from.
    pub options: Options,
    /// The lines of the file to compile, counted from 1.
    pub lines: RangeInclusive<u32>,
    pub emit: Emit,
    /// Asks for a listing. The reports that show addresses get them from this assembler.
    pub listing: Option<Inspect<'r>>,
    pub timestamp: Option<Timestamp>,
}

#[derive(Default)]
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
        Request { target, options, lines: 1..=u32::MAX, emit: Emit::Assembly, listing: None, timestamp: None }
    }
}

pub fn compile(sources: &Sources, file: &SourceFile, request: &Request<'_>, diagnostics: &mut Diagnostics) -> Compiled {
    let cards: Vec<_> = request.lines.clone().map_while(|line| file.card(line)).collect();
    let activities = source::activities(&cards, request.options, diagnostics);
    let units: Vec<_> = activities
        .iter()
        .flat_map(|activity| syntax::units(file, activity).into_iter().map(move |unit| (activity, unit)))
        .collect();
    let defined =
        units.iter().flat_map(|(_, (unit, _))| unit.signatures().map(|it| unit.spelling(it.name.name))).collect();
    if units.is_empty() && !diagnostics.has_errors() {
        diagnostics.push(Diagnostic::error(&codes::MISSING_END, format!("{} holds no FORTRAN statement", file.name())));
    }
    let mut compiled = Compiled { suppress_run: activities.iter().any(|it| it.options.no_run), ..Compiled::default() };
    let mut pages = Pages::default();
    for (activity, (unit, mut messages)) in units {
        let options = activity.options;
        let (module, summary) =
            translate::translate(&unit, Context { target: request.target, options, defined: &defined }, &mut messages);
        let name = module.name.clone();
        let is_sound = !messages.iter().any(|message| message.severity == Severity::Error);
        let backend = ferrite_backend::Options { optimize: options.optimise, emit: request.emit };
        let generated = is_sound.then(|| ferrite_backend::generate_module(module, sources, &backend));
        let generated = generated.and_then(|outcome| outcome.map_err(|fault| messages.push(placed(fault, &unit))).ok());
        messages.retain(|message| message.severity == Severity::Error || !options.no_warnings);
        messages.sort_by_key(|message| message.span);
        if let Some(inspect) = request.listing {
            let generated = generated.as_ref().filter(|_| request.emit == Emit::Assembly);
            Report {
                name: &name,
                file,
                activity,
                unit: &unit,
                summary: &summary,
                messages: &messages,
                generated,
                request,
            }
            .write(inspect, &mut pages);
        }
        diagnostics.extend(messages);
        compiled.units.extend(generated.map(|generated| CompiledUnit { name, text: generated.text }));
    }
    Compiled { listing: request.listing.map(|_| pages.finish()), ..compiled }
}

/// A fault that the back end finds in a whole unit is shown at its first statement.
fn placed(fault: Diagnostic, unit: &Unit) -> Diagnostic {
    Diagnostic { span: fault.span.or(unit.statements.first().map(|statement| statement.span)), ..fault }
}

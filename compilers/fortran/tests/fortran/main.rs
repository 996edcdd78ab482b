//! Tests of the compiler alone. Programs that run are under `tests/programs/fortran` in the workspace.

mod extremes;
mod faults;
mod forms;

use ferrite_backend::Emit;
use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::machine::Target;
use ferrite_formats::source::Sources;
use ferrite_fortran::{Options, Request};

struct Outcome {
    text: String,
    diagnostics: Diagnostics,
    messages: String,
}

fn compile(source: &str, target: Target, options: &str, emit: Emit) -> Outcome {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add_text("t.f", source).unwrap();
    let request = Request { emit, ..Request::new(target, Options::default().with(options).unwrap()) };
    let text = ferrite_fortran::compile(&sources, &file, &request, &mut diagnostics)
        .units
        .into_iter()
        .map(|unit| unit.text)
        .collect();
    Outcome { text, messages: diagnostics.render(&sources), diagnostics }
}

/// The IR of a source that must draw no message.
fn ir(source: &str, options: &str) -> String {
    let outcome = compile(source, Target::H6000, options, Emit::Ir);
    assert_eq!(outcome.messages, "");
    outcome.text
}

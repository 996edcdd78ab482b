//! Tests of the compiler alone. Programs that run are under `tests/programs/gom` in the workspace.

mod extremes;
mod faults;
mod listing;

use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::listing::Inspection;
use ferrite_formats::source::{Encoding, MemoryLibrary, Sources};
use ferrite_gom::{Compiled, Request};

const MEMBERS: [(&str, &str); 3] =
    [("DEFS", " CONSTANT HIDDEN = 1\n"), ("OPEN", " CONSTANT SHOWN = 2\n"), ("SELF", " INCLUDE SELF\n INCLUDE SELF\n")];

fn compile(source: &str, options: &str) -> (Compiled, Diagnostics) {
    let (mut sources, mut diagnostics) =
        (Sources::new(MemoryLibrary::new(MEMBERS), Encoding::Utf8), Diagnostics::default());
    let file = sources.add_text("t.gom", source).unwrap();
    let backend = ferrite_backend::Options { optimize: true, ..Default::default() };
    let request = Request { options: options.parse().unwrap(), backend, listing: Some(&|_, _| Inspection::default()) };
    (ferrite_gom::compile(&mut sources, &file, &request, &mut diagnostics), diagnostics)
}

/// The line and the code of each message.
fn messages(source: &str, options: &str) -> Vec<(u32, &'static str)> {
    compile(source, options)
        .1
        .iter()
        .map(|message| (message.span.map_or(0, |span| span.line), message.code.id))
        .collect()
}

//! Tests of the GMAP dialect through its public interface.

mod encodings;
mod limits;
mod objects;
mod sources;

use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::machine::H6000;
use ferrite_formats::object::{Object, SymbolId};
use ferrite_formats::source::Sources;
use ferrite_gmap::{Assembled, Options};

struct Run {
    assembled: Assembled,
    diagnostics: Diagnostics,
    messages: String,
}

fn run_with(source: &str, options: Options) -> Run {
    let mut sources = Sources::default();
    let main = sources.add_text("test.gmap", source).unwrap();
    let mut diagnostics = Diagnostics::default();
    let assembled = ferrite_gmap::assemble(&main, &options, &mut diagnostics);
    Run { assembled, messages: diagnostics.render(&sources), diagnostics }
}

fn run(source: &str) -> Run {
    run_with(source, Options::default())
}

fn object(source: &str) -> Object {
    let mut run = run(source);
    assert_eq!(run.messages, "");
    run.assembled.modules.remove(0).object
}

/// The program's words in octal by address, with `-` for one that has no text.
fn image(object: &Object) -> Vec<String> {
    let mut words = Vec::new();
    for text in object.text.iter().filter(|text| text.section == SymbolId(0)) {
        for (address, word) in (text.address.0 as usize..).zip(H6000.units(&text.bytes)) {
            words.resize(words.len().max(address + 1), "-".to_owned());
            words[address] = format!("{word:012o}");
        }
    }
    words
}

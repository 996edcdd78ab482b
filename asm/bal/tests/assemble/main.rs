//! Tests of the BAL dialect through its public interface.

mod encodings;
mod limits;
mod listing;
mod objects;
mod sources;

use ferrite_bal::{Assembled, Options};
use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::object::Object;
use ferrite_formats::source::{Encoding, MemoryLibrary, Sources};

const MEMBERS: [(&str, &str); 5] = [
    ("fields.cpy", ".INSIDE  DC    AL1(WIDTH)\nWIDTH    EQU   12\n"),
    (
        "twice.mac",
        "* A comment\n         MACRO\n         TWICE &X\n         DC    2AL1(&X)\n         MEND\nTRAILING JUNK\n",
    ),
    ("PLAIN", "         MACRO\n         PLAIN\n         COPY  FIELDS\n         MEND\n"),
    ("self.cpy", "         COPY  SELF\n         COPY  SELF\n"),
    ("xdeco.mac", "         MACRO\n         XDECO\n         DC    X'EE'\n         MEND\n"),
];

struct Run {
    assembled: Assembled,
    diagnostics: Diagnostics,
    messages: String,
}

fn run_with(source: &str, options: &Options) -> Run {
    let mut sources = Sources::new(MemoryLibrary::new(MEMBERS), Encoding::Detect);
    let main = sources.add_text("test.bal", source).unwrap();
    let mut diagnostics = Diagnostics::default();
    let assembled = ferrite_bal::assemble(&mut sources, &main, options, &mut diagnostics);
    Run { assembled, messages: diagnostics.render(&sources), diagnostics }
}

fn run(source: &str) -> Run {
    run_with(source, &Options { sysparm: "DEBUG".to_owned(), ..Options::default() })
}

fn object(source: &str) -> Object {
    let mut run = run(source);
    assert_eq!(run.messages, "");
    run.assembled.modules.remove(0).object
}

/// All text by assembled address, in hexadecimal, with `..` for a byte that has none.
fn image(object: &Object) -> String {
    let mut bytes = Vec::new();
    for text in &object.text {
        let start = text.address.0 as usize;
        bytes.resize(bytes.len().max(start + text.bytes.len()), None);
        bytes[start..].iter_mut().zip(&text.bytes).for_each(|(place, &byte)| *place = Some(byte));
    }
    bytes.iter().map(|byte| byte.map_or("..".to_owned(), |byte| format!("{byte:02X}"))).collect()
}

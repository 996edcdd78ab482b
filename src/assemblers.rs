//! Each machine's way from assembly text to decks. The build script uses this file too.

use std::rc::Rc;

use ferrite_formats::deck::{OS_DECK, Punch};
use ferrite_formats::diagnostic::{Code, Diagnostic, Diagnostics};
use ferrite_formats::machine::Target;
use ferrite_formats::source::{SourceFile, Sources};
use ferrite_formats::time::Timestamp;

const UNPUNCHABLE: Code = Code { id: "D10", explanation: "split the module, or shorten the name or constant" };

pub type Assembler = fn(&mut Sources, &Rc<SourceFile>, &Request<'_>, &mut Diagnostics) -> Assembly;

#[derive(Default)]
pub struct Request<'a> {
    pub sysparm: &'a str,
    pub listing: bool,
    pub timestamp: Option<Timestamp>,
}

pub struct Assembly {
    pub decks: Vec<u8>,
    pub listing: Option<String>,
}

pub fn of(target: Target) -> Option<Assembler> {
    match target {
        Target::S370 => Some(bal),
        Target::H6000 => None,
    }
}

/// The endings of a machine's assembly files. The first is the one that the suite writes.
pub fn endings(target: Target) -> &'static [&'static str] {
    match target {
        Target::S370 => &["bal", "asm", "mlc"],
        Target::H6000 => &["gmap"],
    }
}

fn bal(sources: &mut Sources, main: &Rc<SourceFile>, request: &Request<'_>, diagnostics: &mut Diagnostics) -> Assembly {
    let &Request { sysparm, listing, timestamp } = request;
    let options = ferrite_bal::Options { sysparm: sysparm.to_owned(), listing, timestamp };
    let assembled = ferrite_bal::assemble(sources, main, &options, diagnostics);
    let mut decks = Vec::new();
    for module in &assembled.modules {
        let punch = Punch { before: &module.punched_before, before_end: &module.punched_after, timestamp };
        if !diagnostics.has_errors()
            && let Err(error) = (OS_DECK.write)(&module.object, &punch, &mut decks)
        {
            diagnostics.push(Diagnostic::error(&UNPUNCHABLE, format!("{}: {error}", main.name())));
        }
    }
    Assembly { decks, listing: assembled.listing }
}

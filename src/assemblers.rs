//! Each machine's way from assembly text to decks. The build script uses this file too.

use std::rc::Rc;

use ferrite_bal::Detail;
use ferrite_formats::deck::{DeckFormat, GCOS_DECK, OS_DECK, Punch};
use ferrite_formats::diagnostic::{Code, Diagnostic, Diagnostics};
use ferrite_formats::h6000;
use ferrite_formats::machine::{Address, Target};
use ferrite_formats::object::Object;
use ferrite_formats::source::{SourceFile, Sources};
use ferrite_formats::time::Timestamp;

pub const UNPUNCHABLE: Code = Code {
    id: "D10",
    meaning: "an assembly holds something that its object deck cannot",
    advice: "split the module, or shorten the name or constant",
};

pub type Assembler = fn(&mut Sources, &Rc<SourceFile>, &Request<'_>, &mut Diagnostics) -> Assembly;

#[derive(Default)]
pub struct Request<'a> {
    pub sysparm: &'a str,
    pub listing: bool,
    pub timestamp: Option<Timestamp>,
    /// With any, decks that have no facts of their own also tell the lines of their external names.
    pub debug: Detail,
}

pub struct Assembly {
    pub decks: Vec<u8>,
    pub listing: Option<String>,
    /// The first module and its symbols, if a listing was asked for.
    pub first: Option<(Object, Vec<(String, Address)>)>,
}

pub fn of(target: Target) -> Assembler {
    match target {
        Target::S370 => bal,
        Target::H6000 => gmap,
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
    let &Request { sysparm, listing, timestamp, debug } = request;
    let options = ferrite_bal::Options { sysparm: sysparm.to_owned(), listing, debug, timestamp };
    let mut assembled = ferrite_bal::assemble(sources, main, &options, diagnostics);
    for module in assembled.modules.iter_mut().filter(|it| debug != Detail::Nothing && it.object.facts.is_empty()) {
        module.object.facts = std::mem::take(&mut module.lines).into_facts(sources);
    }
    let modules = assembled
        .modules
        .iter()
        .map(|it| (&it.object, Punch { before: &it.punched_before, before_end: &it.punched_after, timestamp }));
    let decks = punch(&OS_DECK, modules, main, diagnostics);
    let first = assembled.modules.into_iter().find(|_| listing).map(|it| (it.object, it.symbols));
    Assembly { decks, listing: assembled.listing, first }
}

fn gmap(
    sources: &mut Sources,
    main: &Rc<SourceFile>,
    request: &Request<'_>,
    diagnostics: &mut Diagnostics,
) -> Assembly {
    let &Request { listing, timestamp, debug, .. } = request;
    let mut assembled = ferrite_gmap::assemble(main, &ferrite_gmap::Options { listing, debug, timestamp }, diagnostics);
    for module in assembled.modules.iter_mut().filter(|it| debug != Detail::Nothing && it.object.facts.is_empty()) {
        module.object.facts = std::mem::take(&mut module.lines).into_facts(sources);
    }
    let modules = assembled
        .modules
        .iter()
        .map(|it| (&it.object, Punch { before: &it.control_cards, before_end: &[], timestamp }));
    let mut decks = punch(&GCOS_DECK, modules, main, diagnostics);
    h6000::deck::write_control_cards(&assembled.closing_cards, &mut decks);
    let first = assembled.modules.into_iter().find(|_| listing).map(|it| (it.object, it.symbols));
    Assembly { decks, listing: assembled.listing, first }
}

fn punch<'a>(
    format: &DeckFormat,
    modules: impl Iterator<Item = (&'a Object, Punch<'a>)>,
    main: &SourceFile,
    diagnostics: &mut Diagnostics,
) -> Vec<u8> {
    let mut decks = Vec::new();
    for (object, punch) in modules {
        if !diagnostics.has_errors()
            && let Err(error) = (format.write)(object, &punch, &mut decks)
        {
            diagnostics.push(Diagnostic::error(&UNPUNCHABLE, format!("{}: {error}", main.name())));
        }
    }
    decks
}

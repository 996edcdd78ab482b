//! Each machine's way from assembly text to decks. The build script uses this file too.

use std::rc::Rc;

use ferrite_asm_core::Module;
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
    let ferrite_bal::Assembled { mut modules, listing } = ferrite_bal::assemble(sources, main, &options, diagnostics);
    add_lines(&mut modules, request, sources);
    let punched = modules
        .iter()
        .map(|it| (&it.object, Punch { before: &it.cards.before, before_end: &it.cards.after, timestamp }));
    Assembly::new(punch(&OS_DECK, punched, main, diagnostics), listing, modules)
}

fn gmap(
    sources: &mut Sources,
    main: &Rc<SourceFile>,
    request: &Request<'_>,
    diagnostics: &mut Diagnostics,
) -> Assembly {
    let &Request { listing, timestamp, debug, .. } = request;
    let ferrite_gmap::Assembled { mut modules, closing_cards, listing } =
        ferrite_gmap::assemble(main, &ferrite_gmap::Options { listing, debug, timestamp }, diagnostics);
    add_lines(&mut modules, request, sources);
    let punched = modules.iter().map(|it| (&it.object, Punch { before: &it.cards, before_end: &[], timestamp }));
    let mut decks = punch(&GCOS_DECK, punched, main, diagnostics);
    h6000::deck::write_control_cards(&closing_cards, &mut decks);
    Assembly::new(decks, listing, modules)
}

impl Assembly {
    fn new<C>(decks: Vec<u8>, listing: Option<String>, modules: Vec<Module<C>>) -> Self {
        let first = modules.into_iter().next().filter(|_| listing.is_some()).map(|it| (it.object, it.symbols));
        Assembly { decks, listing, first }
    }
}

fn add_lines<C>(modules: &mut [Module<C>], request: &Request<'_>, sources: &Sources) {
    for module in modules.iter_mut().filter(|it| request.debug != Detail::Nothing && it.object.facts.is_empty()) {
        module.object.facts = std::mem::take(&mut module.lines).into_facts(sources);
    }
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

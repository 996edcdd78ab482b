//! The compiler for Honeywell's JOVIAL, a dialect of J3. `docs/jovial.md` describes the language as it is taken here.
//!
//! A unit goes from cards to tokens (`lexer`), to a tree (`parser`), and to the shared IR (`translate`), from which
//! the back end writes GMAP. Section numbers in comments are those of the manual, BS06 revision 1.

pub mod codes;
mod deck;
mod layout;
mod lexer;
mod listing;
mod options;
mod parser;
mod report;
mod storage;
mod symbols;
mod syntax;
mod translate;

use ferrite_formats::compool::Compool;
use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::listing::Inspect;
use ferrite_formats::source::{SourceFile, Sources};

use deck::Deck;
pub use deck::UnitKind;
use listing::Listing;
pub use options::Options;
use report::Report;

#[derive(Default)]
pub struct Request<'a> {
    /// A `$ JOVIAL` card before the unit adds to them.
    pub options: Options,
    pub backend: ferrite_backend::Options,
    /// Searched in order.
    pub compools: &'a [Compool],
    /// If a listing is wanted: the assembler that tells it addresses and object code.
    pub listing: Option<Inspect<'a>>,
}

#[derive(Default)]
pub struct Compiled {
    /// For a GENCOM unit, a BLOCK DATA module for each region. Empty after an error.
    pub assembly: String,
    /// What a GENCOM unit without errors describes.
    pub compool: Option<Compool>,
    pub listing: Option<String>,
    /// Those of the request and the card together.
    pub options: Options,
}

/// What a source's identification card says, so that a GENCOM unit can be compiled before those that need it.
pub fn unit_kind(file: &SourceFile) -> Option<UnitKind> {
    let report = &mut Report::default();
    Deck::open(file, &mut Options::default(), report).identify(report).ok().map(|card| card.kind)
}

pub fn compile(sources: &Sources, file: &SourceFile, request: &Request, diagnostics: &mut Diagnostics) -> Compiled {
    let (mut compiled, mut report) = (Compiled { options: request.options, ..Compiled::default() }, Report::default());
    let whole = Deck::open(file, &mut compiled.options, &mut report);
    diagnostics.extend(whole.cut_lines());
    let (mut deck, mut listing) = (whole, Listing::default());
    match deck.identify(&mut report) {
        Ok(card) => {
            let (tokens, names) = lexer::tokenize(&deck);
            let parsed = parser::parse(&tokens, &mut report);
            drop(tokens);
            (listing.statement_lines, listing.syntax_messages) = (parsed.statement_lines, report.messages.len());
            listing.name = card.name().to_owned();
            if let Some(unit) = &parsed.unit {
                let setting = translate::Setting {
                    card,
                    columns: deck.shown_columns(),
                    options: compiled.options,
                    compools: request.compools,
                    names,
                };
                let translation = translate::translate(unit, &setting, &mut report);
                listing.references = translation.references;
                if report.errors == 0 {
                    compiled.compool = translation.compool;
                    listing.modules = generate(translation.modules, sources, request, diagnostics);
                }
            }
        }
        Err(fault) => report.error(0, fault),
    }
    compiled.listing = request.listing.map(|inspect| listing.write(&whole, &report, compiled.options, inspect));
    compiled.assembly = listing.modules.into_iter().map(|module| module.text).collect();
    report.messages.sort_by_key(|message| message.fault.span);
    diagnostics.extend(report.messages.iter().map(report::Message::diagnostic));
    compiled
}

fn generate(
    modules: Vec<ferrite_ir::Module>,
    sources: &Sources,
    request: &Request,
    diagnostics: &mut Diagnostics,
) -> Vec<ferrite_backend::Generated> {
    let generated = modules.into_iter().map(|it| ferrite_backend::generate_module(it, sources, &request.backend));
    generated.collect::<Result<_, _>>().map_err(|failure| diagnostics.push(failure)).unwrap_or_default()
}

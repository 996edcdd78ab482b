//! The compiler for MAD/I. `docs/madi.md` describes the language as it is taken here.
//!
//! Text goes to symbols (`lexer`), through 'SUBSTITUTE' and 'INCLUDE' (`expansion`), and to a tree (`parser`).
//! Declarations may follow their uses, so only then do names get their attributes (`scopes`), and the tree becomes the
//! shared IR (`translate`). Section numbers in comments are those of The MAD/I Manual, 1970.

pub mod codes;
mod expansion;
mod lexer;
mod listing;
mod modes;
mod operators;
mod options;
mod parser;
mod scopes;
mod syntax;
mod translate;
mod vocabulary;

use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::listing::Inspect;
use ferrite_formats::source::{SourceFile, Sources};

use listing::Listing;
pub use options::Options;
use vocabulary::Names;

#[derive(Default)]
pub struct Request<'a> {
    pub options: Options,
    pub backend: ferrite_backend::Options,
    /// If a listing is wanted: the assembler that tells it addresses and object code.
    pub listing: Option<Inspect<'a>>,
}

#[derive(Default)]
pub struct Compiled {
    /// An assembly for each program of the source. Empty after an error, or with NODECK.
    pub assembly: String,
    pub listing: Option<String>,
}

pub fn compile(sources: &mut Sources, main: &SourceFile, request: &Request, diagnostics: &mut Diagnostics) -> Compiled {
    let (mut names, mut assembly) = (Names::default(), String::new());
    let mut listing = request.listing.map(|inspect| Listing::new(request.options, inspect));
    let programs = expansion::symbols_of(sources, main, &request.options, &mut names, diagnostics)
        .map(|tokens| parser::parse(&tokens, &names, diagnostics));
    for program in programs.unwrap_or_default() {
        let scopes = scopes::resolve(&program, &names, diagnostics);
        let translation = translate::translate(&program, &scopes, &names, diagnostics);
        let generated = (!diagnostics.has_errors())
            .then(|| ferrite_backend::generate_module(translation.module, sources, &request.backend))
            .and_then(|generated| generated.map_err(|failure| diagnostics.push(failure)).ok());
        if let Some(listing) = &mut listing {
            listing.add(&program, &scopes, &names, generated.as_ref().map(|it| (it, &translation.data[..])));
        }
        assembly.extend(generated.map(|generated| generated.text));
    }
    diagnostics.sort();
    if diagnostics.has_errors() || !request.options.deck {
        assembly.clear();
    }
    Compiled { assembly, listing: listing.map(|listing| listing.finish(sources, main, diagnostics)) }
}

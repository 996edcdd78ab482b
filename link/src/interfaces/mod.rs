//! Compares what the compilers have recorded of each name: what one deck defines with what another assumes.
//!
//! A deck without facts takes no part, so it links as it would anywhere.

mod calls;
mod commons;

use ferrite_formats::diagnostic::{Diagnostic, Diagnostics};
use ferrite_formats::facts::{CharacterCode, Claim, Fact};
use ferrite_formats::object::SymbolKind;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::resolve::{Resolution, Site};
use crate::{Rules, codes};

/// A fact, and the deck that has it.
#[derive(Clone, Copy)]
pub struct Stated<'a> {
    pub deck: usize,
    pub fact: &'a Fact,
}

/// The facts of a whole program.
pub struct Interfaces<'a> {
    pub resolution: &'a Resolution,
    /// Each list is in the order of the decks.
    by_name: IndexMap<&'a str, Vec<Stated<'a>>, FxBuildHasher>,
}

impl<'a> Interfaces<'a> {
    pub fn of(resolution: &'a Resolution) -> Self {
        let mut by_name = IndexMap::<_, Vec<_>, _>::default();
        for (deck, found) in resolution.decks.iter().enumerate() {
            for fact in &found.object.facts {
                by_name.entry(fact.name.as_str()).or_default().push(Stated { deck, fact });
            }
        }
        Interfaces { resolution, by_name }
    }

    pub fn check(&self, rules: &Rules, diagnostics: &mut Diagnostics) {
        for (name, stated) in self.by_name.iter().filter(|(_, stated)| stated.len() > 1) {
            diagnostics.extend(cut_names(name, stated));
            calls::check(self, name, stated, diagnostics);
            commons::check(self, name, stated, rules, diagnostics);
        }
        diagnostics.extend(commons::colliding_presets(self));
        diagnostics.extend(self.mixed_characters());
        diagnostics.extend(self.start_in_data());
    }

    /// What one deck says of a name.
    pub fn said(&self, deck: usize, name: &str) -> impl Iterator<Item = &'a Fact> {
        let stated = self.by_name.get(name).map_or(&[][..], Vec::as_slice);
        let rest = &stated[stated.partition_point(|it| it.deck < deck)..];
        rest.iter().take_while(move |it| it.deck == deck).map(|it| it.fact)
    }

    /// The fact that tells where a section, entry point or common area comes from.
    pub fn origin(&self, site: Site) -> Option<&'a Fact> {
        let mut facts = self.said(site.deck, &self.resolution.symbol(site).name);
        facts.find(|fact| matches!(fact.claim, Claim::Defines(_) | Claim::Holds | Claim::Labels | Claim::Common(_)))
    }

    /// Such as `section SORT of sort.obj (sort.f:12)`, with the whole name if that was cut.
    pub fn describe(&self, site: Site) -> String {
        let described = self.resolution.describe(site);
        let Some(Fact { name, source, .. }) = self.origin(site) else { return described };
        match self.said(site.deck, name).find_map(spelling) {
            Some(spelling) => format!("{described} ({spelling} at {source})"),
            None => format!("{described} ({source})"),
        }
    }

    /// Such as ` at main.f:3, main.f:9`, or nothing if the deck does not tell where it refers to a name.
    pub fn uses(&self, deck: usize, name: &str) -> String {
        let uses = self.said(deck, name).filter(|fact| matches!(fact.claim, Claim::Calls(_) | Claim::Needs));
        let mut lines: Vec<_> = uses.map(|fact| fact.source.to_string()).collect();
        lines.dedup();
        if lines.is_empty() { String::new() } else { format!(" at {}", lines.join(", ")) }
    }

    fn mixed_characters(&self) -> Option<Diagnostic> {
        let facts = || self.resolution.decks.iter().flat_map(|deck| &deck.object.facts);
        let first = |code| facts().find(|fact| fact.claim == Claim::Characters(code));
        let (ascii, bcd) = (first(CharacterCode::Ascii)?, first(CharacterCode::Bcd)?);
        let warning = Diagnostic::warning(&codes::MIXED_CHARACTERS, "the program mixes BCD and ASCII FORTRAN");
        Some(noted(noted(warning, bcd, "this unit is compiled for BCD"), ascii, "this unit is compiled for ASCII"))
    }

    /// Where nothing names a start, execution begins at the first section, whatever that holds (PL360 textbook, G.4).
    fn start_in_data(&self) -> Option<Diagnostic> {
        let Resolution { entries, decks, .. } = self.resolution;
        if entries.iter().any(Option::is_some) || decks.iter().any(|deck| deck.object.start.is_some()) {
            return None;
        }
        let (site, _) = self.resolution.sites().find(|(_, it)| matches!(it.kind, SymbolKind::Section { .. }))?;
        let data = self.origin(site).filter(|fact| fact.claim == Claim::Holds)?;
        let warning = Diagnostic::warning(&codes::DATA_AS_CODE, format!("execution would begin in {}", data.name));
        Some(noted(warning, data, "it is data").help("add a main program, or name a procedure with --entry"))
    }
}

/// Adds a note about the source line of a fact.
fn noted(diagnostic: Diagnostic, fact: &Fact, note: impl std::fmt::Display) -> Diagnostic {
    diagnostic.note(format!("{}: {note}", fact.source), None)
}

fn spelling(fact: &Fact) -> Option<&str> {
    if let Claim::Shortens(spelling) = &fact.claim { Some(spelling) } else { None }
}

/// A name that is written short may mean a long one: that is how a language with short names reaches it.
fn cut_names(name: &str, stated: &[Stated<'_>]) -> Option<Diagnostic> {
    let mut spellings = stated.iter().filter_map(|it| Some((it.fact, spelling(it.fact)?)));
    let first = spellings.next()?;
    let other = spellings.find(|other| other.1 != first.1)?;
    let warning = Diagnostic::warning(&codes::CUT_NAMES, format!("{} and {} are both cut to {name}", first.1, other.1));
    Some(
        [first, other]
            .into_iter()
            .fold(warning, |warning, (fact, whole)| noted(warning, fact, format!("this has {whole}"))),
    )
}

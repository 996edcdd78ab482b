//! The second phase: binds every name, and draws members from the libraries until none helps.
//!
//! The user's libraries are exhausted before each member is taken from the run-time library,
//! so a user's definition wins even over a name that such a member defines in passing.

use std::collections::VecDeque;

use ferrite_formats::diagnostic::{Diagnostic, Diagnostics};
use ferrite_formats::machine::Machine;
use ferrite_formats::object::{Symbol, SymbolId, SymbolKind};
use ferrite_formats::program::BLANK_COMMON;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::overlay::{Link, LinkId, Tree};
use crate::read::{Deck, Inputs, Library};
use crate::{CommonSize, Options, Rules, codes};

const RUNTIME_NAME: &str = "runtime";

/// One symbol of one deck.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site {
    pub deck: usize,
    pub symbol: SymbolId,
}

/// An index into [`Resolution::names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NameId(pub usize);

/// What the whole program knows by one name.
#[derive(Debug, Default)]
pub struct Name {
    /// The first section or entry point so called.
    pub definition: Option<Site>,
    /// Further ones, in links that are never in memory with an earlier one.
    pub rivals: Vec<Site>,
    pub common: Option<Common>,
    is_sought: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Common {
    pub length: u32,
    /// The declaration that gave the length.
    pub site: Site,
    /// The last link that is in memory with every deck that declares it.
    pub link: LinkId,
}

#[derive(Clone, Copy, Debug)]
pub struct PseudoRegister {
    pub length: u32,
    pub alignment: u32,
}

/// What a deck's symbol stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    /// A section that is loaded, or an entry point.
    Own,
    /// An external name or a common area.
    Name(NameId),
    /// A section that is left out, because its name was taken. References to it go to the winner.
    Replaced(NameId),
    /// An index into [`Resolution::pseudo_registers`].
    PseudoRegister(usize),
}

pub struct Resolution {
    pub machine: Machine,
    /// The user's decks, then those drawn from libraries.
    pub decks: Vec<Deck>,
    pub user_decks: usize,
    /// By deck, then by symbol.
    bindings: Vec<Vec<Binding>>,
    /// In order of first appearance. Blank common has the empty name.
    pub names: IndexMap<String, Name, FxBuildHasher>,
    pub pseudo_registers: IndexMap<String, PseudoRegister, FxBuildHasher>,
    /// Each definition that lost, with the one that won.
    pub duplicates: Vec<(Site, Site)>,
    pub links: Tree,
    /// By link, the entry point that an option or a statement asks for.
    pub entries: Vec<Option<NameId>>,
    /// What is left of the libraries that were searched.
    pub libraries: Vec<Library>,
    rules: Rules,
}

impl Name {
    pub fn definitions(&self) -> impl Iterator<Item = Site> {
        self.definition.into_iter().chain(self.rivals.iter().copied())
    }

    pub fn is_defined(&self) -> bool {
        self.definition.is_some() || self.common.is_some()
    }
}

impl Resolution {
    pub fn symbol(&self, site: Site) -> &Symbol {
        &self.decks[site.deck].object.symbols[site.symbol.index()]
    }

    pub fn binding(&self, site: Site) -> Binding {
        self.bindings[site.deck][site.symbol.index()]
    }

    pub fn file(&self, site: Site) -> &str {
        &self.decks[site.deck].file
    }

    pub fn is_from_runtime(&self, site: Site) -> bool {
        site.deck >= self.user_decks
            && self.file(site).strip_prefix(RUNTIME_NAME).is_some_and(|rest| rest.starts_with('('))
    }

    pub fn name(&self, NameId(index): NameId) -> &Name {
        &self.names[index]
    }

    /// Every symbol of every deck, in order.
    pub fn sites(&self) -> impl Iterator<Item = (Site, &Symbol)> {
        let decks = self.decks.iter().enumerate();
        decks
            .flat_map(|(deck, found)| found.object.symbols().map(move |(symbol, about)| (Site { deck, symbol }, about)))
    }

    /// Whether the text of a section or common area goes into the program.
    pub fn is_loaded(&self, section: Site) -> bool {
        !matches!(self.binding(section), Binding::Replaced(_))
    }

    /// The link that holds a section, entry point or common area.
    pub fn link_of(&self, site: Site) -> LinkId {
        match self.binding(site) {
            Binding::Name(id) if self.name(id).definition.is_none() => self.name(id).common.map(|common| common.link),
            _ => None,
        }
        .unwrap_or(self.decks[site.deck].link)
    }

    /// What a name means in a link: the first definition that can be in memory with it.
    pub fn definition_in(&self, link: LinkId, id: NameId) -> Option<Site> {
        self.name(id).definitions().find(|site| self.links.coexist(link, self.decks[site.deck].link))
    }

    /// The section or common area of the program that a symbol stands for or lies in.
    pub fn area_of(&self, site: Site) -> Option<Site> {
        match (self.binding(site), self.symbol(site).kind) {
            (Binding::Own, SymbolKind::Entry { section, .. }) => self.area_of(Site { symbol: section, ..site }),
            (Binding::Own, _) => Some(site),
            (Binding::Name(id) | Binding::Replaced(id), _) => {
                match self.definition_in(self.decks[site.deck].link, id) {
                    Some(definition) => self.area_of(definition),
                    None => self.name(id).common.map(|common| common.site),
                }
            }
            (Binding::PseudoRegister(_), _) => None,
        }
    }

    /// An area without a name of its own or its deck's is called what the OS linkage editor calls it.
    pub fn area_name(&self, site: Site) -> &str {
        let symbol = self.symbol(site);
        match symbol.kind {
            _ if !symbol.name.is_empty() => &symbol.name,
            SymbolKind::Common { .. } => BLANK_COMMON,
            _ => self.borrowed_name(site).unwrap_or("$PRIVATE"),
        }
    }

    /// Such as `section MAIN of main.obj`.
    pub fn describe(&self, site: Site) -> String {
        let what =
            self.borrowed_name(site).map_or_else(|| self.symbol(site).description(), |name| format!("program {name}"));
        format!("{what} of {}", self.file(site))
    }

    fn borrowed_name(&self, site: Site) -> Option<&str> {
        let (symbol, name) = (self.symbol(site), &self.decks[site.deck].object.name);
        let is_unnamed = symbol.name.is_empty() && matches!(symbol.kind, SymbolKind::Section { .. });
        (is_unnamed && self.rules.decks_name_sections && !name.is_empty()).then_some(name)
    }
}

pub fn resolve(
    inputs: Inputs,
    rules: &Rules,
    options: &Options<'_>,
    diagnostics: &mut Diagnostics,
) -> Option<Resolution> {
    if diagnostics.has_errors() {
        return None;
    }
    let Some(machine) = inputs.machine() else {
        diagnostics.push(Diagnostic::error(&codes::NO_INPUT, "there is nothing to link"));
        return None;
    };
    let Inputs { decks, mut libraries, links, .. } = inputs;
    let asked = |(id, link): (LinkId, &Link)| {
        options.entry.filter(|_| id == LinkId::MAIN).map(str::to_owned).or(link.entry.clone())
    };
    let entries: Vec<_> = links.iter().map(asked).collect();
    let mut resolver = Resolver::new(machine, decks.len(), links, *rules);
    resolver.add_decks(decks);
    resolver.resolution.entries = entries.iter().map(|name| name.as_ref().map(|name| resolver.seek(name))).collect();

    let mut runtime = None;
    let mut left_to_runtime = VecDeque::new();
    loop {
        let member = if let Some(id) = resolver.sought.pop_front() {
            left_to_runtime.push_back(id);
            resolver.undefined(id).and_then(|name| libraries.iter_mut().find_map(|library| library.draw(name)))
        } else if let Some(id) = left_to_runtime.pop_front() {
            resolver.undefined(id).zip(options.runtime).and_then(|(name, bytes)| {
                runtime.get_or_insert_with(|| Library::read(RUNTIME_NAME, bytes, diagnostics)).draw(name)
            })
        } else {
            libraries.extend(runtime);
            return Some(Resolution { libraries, ..resolver.resolution });
        };
        resolver.add_decks(member.unwrap_or_default());
    }
}

struct Resolver {
    resolution: Resolution,
    /// Names with a strong reference, which no library has been asked for.
    sought: VecDeque<NameId>,
}

impl Resolver {
    fn new(machine: Machine, user_decks: usize, links: Tree, rules: Rules) -> Self {
        let resolution = Resolution {
            machine,
            decks: Vec::new(),
            user_decks,
            bindings: Vec::new(),
            names: IndexMap::default(),
            pseudo_registers: IndexMap::default(),
            duplicates: Vec::new(),
            links,
            entries: Vec::new(),
            libraries: Vec::new(),
            rules,
        };
        Resolver { resolution, sought: VecDeque::new() }
    }

    fn undefined(&self, NameId(index): NameId) -> Option<&str> {
        self.resolution.names.get_index(index).filter(|(_, name)| !name.is_defined()).map(|(text, _)| text.as_str())
    }

    fn add_decks(&mut self, decks: Vec<Deck>) {
        for mut deck in decks {
            // The deck is listed at once, so that its link is known while its symbols are bound.
            let (index, own_symbols) = (self.resolution.decks.len(), std::mem::take(&mut deck.object.symbols));
            self.resolution.decks.push(deck);
            let symbols: Vec<_> =
                (0..).map(|id| Site { deck: index, symbol: SymbolId(id) }).zip(&own_symbols).collect();
            let bindings: Vec<_> = symbols.iter().map(|&(site, symbol)| self.bind(site, symbol)).collect();
            // Entry points come last, since those of a section that is left out go with it.
            for (site, symbol) in symbols {
                if let SymbolKind::Entry { section, .. } = symbol.kind
                    && !matches!(bindings[section.index()], Binding::Replaced(_))
                {
                    self.define(&symbol.name, site);
                }
            }
            self.resolution.bindings.push(bindings);
            self.resolution.decks[index].object.symbols = own_symbols;
        }
    }

    fn bind(&mut self, site: Site, Symbol { name, kind }: &Symbol) -> Binding {
        match *kind {
            SymbolKind::Section { .. } => self.define(name, site),
            SymbolKind::Entry { .. } => Binding::Own,
            SymbolKind::External { weak: true } => Binding::Name(self.intern(name)),
            SymbolKind::External { weak: false } => Binding::Name(self.seek(name)),
            SymbolKind::Common { length } => {
                let is_private = self.resolution.rules.private_commons.contains(&name.as_str());
                let id = if is_private { self.intern(&format!("{name} {}", site.deck)) } else { self.intern(name) };
                let Resolution { names, links, decks, rules, .. } = &mut self.resolution;
                let link = if name.is_empty() { LinkId::MAIN } else { decks[site.deck].link };
                let common = names[id.0].common.get_or_insert(Common { length, site, link });
                common.link = links.meeting(common.link, link);
                if rules.common_size == CommonSize::Greatest && length > common.length {
                    (common.length, common.site) = (length, site);
                }
                Binding::Name(id)
            }
            SymbolKind::PseudoRegister { length, alignment } => {
                let entry = self.resolution.pseudo_registers.entry(name.clone());
                let index = entry.index();
                let merged = entry.or_insert(PseudoRegister { length, alignment });
                *merged =
                    PseudoRegister { length: merged.length.max(length), alignment: merged.alignment.max(alignment) };
                Binding::PseudoRegister(index)
            }
        }
    }

    fn define(&mut self, name: &str, site: Site) -> Binding {
        if name.is_empty() {
            return Binding::Own;
        }
        let id = self.intern(name);
        let Some(winner) = self.resolution.definition_in(self.resolution.decks[site.deck].link, id) else {
            let name = &mut self.resolution.names[id.0];
            match name.definition {
                None => name.definition = Some(site),
                Some(_) => name.rivals.push(site),
            }
            return Binding::Own;
        };
        self.resolution.duplicates.push((site, winner));
        Binding::Replaced(id)
    }

    fn seek(&mut self, name: &str) -> NameId {
        let id = self.intern(name);
        if !std::mem::replace(&mut self.resolution.names[id.0].is_sought, true) {
            self.sought.push_back(id);
        }
        id
    }

    fn intern(&mut self, name: &str) -> NameId {
        let names = &mut self.resolution.names;
        NameId(names.get_index_of(name).unwrap_or_else(|| names.insert_full(name.to_owned(), Name::default()).0))
    }
}

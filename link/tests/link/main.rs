//! Links small objects, built by hand, through the public interface.

mod faults;
mod libraries;
mod placing;

use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::machine::{Address, H6000, Machine, S370};
use ferrite_formats::object::{Field, Object, Relocated, Relocation, Start, SymbolId, SymbolKind, Text};
use ferrite_formats::source::Sources;
use ferrite_link::{Inputs, Linked, Options, Rules, link};

/// Builds an object. Text and constants go to the section or common area that was declared last.
struct Deck(Object, SymbolId);

fn deck() -> Deck {
    deck_for(S370)
}

fn deck_for(machine: Machine) -> Deck {
    Deck(Object::new(machine), SymbolId(0))
}

impl Deck {
    fn section(mut self, name: &str, origin: u32, length: u32) -> Self {
        self.1 = self.0.add_symbol(name, SymbolKind::Section { origin: Address(origin), length, alignment: 1 });
        self
    }

    fn common(mut self, name: &str, length: u32) -> Self {
        self.1 = self.0.add_symbol(name, SymbolKind::Common { length });
        self
    }

    fn declare(mut self, name: &str, kind: SymbolKind) -> Self {
        self.0.add_symbol(name, kind);
        self
    }

    fn entry(self, name: &str, address: u32) -> Self {
        let section = self.1;
        self.declare(name, SymbolKind::Entry { section, address: Address(address), secondary: false })
    }

    fn external(self, name: &str) -> Self {
        self.declare(name, SymbolKind::External { weak: false })
    }

    fn id(&self, name: &str) -> SymbolId {
        self.0.symbols().find(|(_, symbol)| symbol.name == name).unwrap().0
    }

    fn text(mut self, address: u32, bytes: &[u8]) -> Self {
        self.0.text.push(Text { section: self.1, address: Address(address), bytes: bytes.into() });
        self
    }

    fn field(mut self, address: u32, field: Field, value: Relocated, subtract: bool) -> Self {
        self.0.relocations.push(Relocation { section: self.1, address: Address(address), field, value, subtract });
        self
    }

    /// A fullword that holds `assembled`, relative to `name`.
    fn constant(self, address: u32, name: &str, assembled: u32) -> Self {
        let value = Relocated::Address(self.id(name));
        self.text(address, &assembled.to_be_bytes()).field(address, Field::bytes(4), value, false)
    }

    fn calls(self, address: u32, name: &str) -> Self {
        self.external(name).constant(address, name, 0)
    }

    fn start(mut self, name: &str, address: u32) -> Self {
        self.0.start = Some(Start { symbol: self.id(name), address: Address(address) });
        self
    }
}

/// The decks are called `1.obj`, `2.obj` and so on.
fn attempt(decks: Vec<Deck>, library: Vec<Deck>, options: Options<'_>) -> (Option<Linked>, String) {
    let (mut inputs, mut diagnostics) = (Inputs::default(), Diagnostics::default());
    for (number, deck) in (1..).zip(decks) {
        inputs.add_object(&format!("{number}.obj"), deck.0, &mut diagnostics);
    }
    inputs.add_library(library.into_iter().map(|deck| ("member".into(), deck.0)).collect(), &mut diagnostics);
    let rules = if inputs.machine() == Some(H6000) { Rules::GENERAL_LOADER } else { Rules::LINKAGE_EDITOR };
    let linked = link(inputs, &rules, &Options { map: true, ..options }, &mut diagnostics);
    (linked, diagnostics.render(&Sources::default()))
}

fn linked(decks: Vec<Deck>) -> Linked {
    let (linked, messages) = attempt(decks, Vec::new(), Options::default());
    assert_eq!(messages, "");
    linked.unwrap()
}

fn words(linked: &Linked) -> Vec<u32> {
    linked.module.program.text.as_chunks().0.iter().map(|&word| u32::from_be_bytes(word)).collect()
}

fn sections(linked: &Linked) -> Vec<(&str, u32, u32)> {
    linked.module.program.sections.iter().map(|it| (it.name.as_str(), it.offset.0, it.length)).collect()
}

//! The state of one assembly, which a dialect drives through its two passes.

use ferrite_formats::machine::{Address, Machine};
use ferrite_formats::object::Object;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::areas::{AreaId, Areas};
use crate::debug::Notes;
use crate::lines::Lines;
use crate::report::{Report, Site};
use crate::symbols::{Symbol, Symbols};
use crate::{Fault, Name, Names, Outcome, Output, Value};

/// `A` is what the dialect knows of a symbol besides its value.
pub struct Assembly<A> {
    pub names: Names,
    pub symbols: Symbols<A>,
    pub areas: Areas,
    pub output: Output,
    pub report: Report,
    /// Present if debug information is wanted.
    pub notes: Option<Notes>,
    /// Of the external names.
    pub(crate) first_uses: IndexMap<AreaId, Site, FxBuildHasher>,
}

/// The result of one assembly. `C` holds the cards that a dialect punches along with the deck.
#[derive(Clone, Debug)]
pub struct Module<C> {
    pub object: Object,
    pub lines: Lines,
    /// The values of the symbols, if a listing was asked for.
    pub symbols: Vec<(String, Address)>,
    pub cards: C,
}

impl<A> Assembly<A> {
    /// Uses of symbols are recorded only `for_listing`.
    pub fn new(machine: Machine, for_listing: bool) -> Self {
        Assembly {
            names: Names::default(),
            symbols: Symbols::new(for_listing),
            areas: Areas::new(machine),
            output: Output::new(machine),
            report: Report::default(),
            notes: None,
            first_uses: IndexMap::default(),
        }
    }

    #[inline]
    pub fn define(&mut self, name: Name, value: Value, attributes: A, site: Site) -> Outcome<()> {
        self.symbols.define(&self.names, Symbol { name, value, attributes, site })
    }

    /// The symbol of this spelling, recording the use at `site`.
    #[inline]
    pub fn look_up(&mut self, spelling: &[u8], site: Site) -> Option<&Symbol<A>> {
        let name = self.names.find(spelling)?;
        self.symbols.refer(name, site.number);
        self.symbols.get(name)
    }

    pub fn report(&mut self, site: Site, fault: Fault) {
        self.report.add(&self.names, site, fault);
    }

    /// Ends the first pass: from here on, symbols hold assembled addresses.
    pub fn lay_out(&mut self) -> Outcome<()> {
        let outcome = self.areas.lay_out();
        self.symbols.settle(&self.areas);
        outcome
    }

    /// Every symbol with its value, for the listing of a compiler.
    pub fn addresses(&self) -> Vec<(String, Address)> {
        let symbols = self.symbols.cross_reference().into_iter();
        symbols.map(|(symbol, _)| (self.names.text(symbol.name), Address(symbol.value.offset as u32))).collect()
    }

    /// Ends the second pass. `name` identifies the deck.
    pub fn finish(&mut self, name: String) -> Object {
        self.output.finish(&self.areas, name)
    }
}

//! The symbol table. `A` is what a dialect knows of a symbol besides its value.

use crate::areas::Areas;
use crate::report::{Site, StatementNumber};
use crate::{Fault, Name, NameMap, Names, Outcome, Value, codes};

#[derive(Clone, Debug)]
pub struct Symbol<A> {
    pub name: Name,
    pub value: Value,
    pub attributes: A,
    pub site: Site,
}

pub struct Symbols<A> {
    symbols: Vec<Symbol<A>>,
    by_name: NameMap<u32>,
    /// Kept only for a listing.
    references: Option<Vec<(Name, StatementNumber)>>,
}

impl<A> Symbols<A> {
    pub(crate) fn new(keeps_references: bool) -> Self {
        Symbols { symbols: Vec::new(), by_name: NameMap::default(), references: keeps_references.then(Vec::new) }
    }

    #[inline]
    pub fn get(&self, name: Name) -> Option<&Symbol<A>> {
        self.by_name.get(name).map(|&index| &self.symbols[index as usize])
    }

    /// In order of definition.
    pub fn iter(&self) -> impl Iterator<Item = &Symbol<A>> {
        self.symbols.iter()
    }

    /// For symbols that the dialect lets change.
    pub fn get_mut(&mut self, name: Name) -> Option<&mut Symbol<A>> {
        self.by_name.get(name).map(|&index| &mut self.symbols[index as usize])
    }

    #[inline]
    pub fn define(&mut self, names: &Names, symbol: Symbol<A>) -> Outcome<()> {
        match self.by_name.slot(symbol.name) {
            Some(index) => {
                let fault = Fault::error(&codes::DUPLICATE, format!("{} is already defined", names.text(symbol.name)));
                Err(fault.note("the first definition", self.symbols[*index as usize].site.span))
            }
            slot => {
                *slot = Some(self.symbols.len() as u32);
                self.symbols.push(symbol);
                Ok(())
            }
        }
    }

    /// Records a use for the cross-reference.
    #[inline]
    pub fn refer(&mut self, name: Name, statement: StatementNumber) {
        if let Some(references) = &mut self.references {
            references.push((name, statement));
        }
    }

    /// Every symbol in order of definition, with the statements that use it.
    pub fn cross_reference(&self) -> Vec<(&Symbol<A>, Vec<StatementNumber>)> {
        let mut rows: Vec<_> = self.symbols.iter().map(|symbol| (symbol, Vec::new())).collect();
        for &(name, statement) in self.references.iter().flatten() {
            if let Some(&index) = self.by_name.get(name) {
                rows[index as usize].1.push(statement);
            }
        }
        for (_, statements) in &mut rows {
            statements.sort_unstable();
            statements.dedup();
        }
        rows
    }

    pub(crate) fn settle(&mut self, areas: &Areas) {
        for symbol in &mut self.symbols {
            symbol.value = areas.settle(&symbol.value);
        }
    }
}

/// The fault of using a symbol that nothing defines.
#[cold]
pub fn undefined(name: &[u8]) -> Fault {
    Fault::error(&codes::UNDEFINED, format!("{} is undefined", ferrite_formats::source::text_of(name)))
}

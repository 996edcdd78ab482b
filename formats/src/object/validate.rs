//! The rules that an object must keep before its ids and addresses are trusted.

use super::{Object, Relocated, Relocation, Symbol, SymbolId, SymbolKind, Text};
use crate::machine::Address;

/// Something in an object that cannot be so.
#[derive(Debug, PartialEq, Eq)]
pub struct Flaw {
    pub part: Part,
    pub problem: String,
}

/// An index into one of an object's lists, or its start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Symbol(usize),
    Text(usize),
    Relocation(usize),
    Start,
}

impl Object {
    /// Checks that every id names a symbol of the right kind, and that text and fields lie within their sections.
    pub fn validate(&self) -> Result<(), Flaw> {
        let at = |part| move |problem| Flaw { part, problem };
        for (index, symbol) in self.symbols.iter().enumerate() {
            self.validate_symbol(symbol).map_err(at(Part::Symbol(index)))?;
        }
        for (index, text) in self.text.iter().enumerate() {
            self.validate_text(text).map_err(at(Part::Text(index)))?;
        }
        for (index, relocation) in self.relocations.iter().enumerate() {
            self.validate_relocation(relocation).map_err(at(Part::Relocation(index)))?;
        }
        self.start.map_or(Ok(()), |start| self.validate_target(start.symbol, false)).map_err(at(Part::Start))
    }

    fn validate_symbol(&self, symbol: &Symbol) -> Result<(), String> {
        match symbol.kind {
            // An entry point may be equated to a place outside its section.
            SymbolKind::Entry { section, .. } => self.area(section).map(drop),
            SymbolKind::Section { alignment, .. } | SymbolKind::PseudoRegister { alignment, .. }
                if !alignment.is_power_of_two() =>
            {
                Err(format!("{} asks for alignment to {alignment}, which is no power of two", symbol.description()))
            }
            _ => Ok(()),
        }
    }

    fn validate_text(&self, text: &Text) -> Result<(), String> {
        if !text.bytes.len().is_multiple_of(self.machine.unit_bytes()) {
            return Err("text ends in the middle of a word".to_owned());
        }
        self.validate_extent("text", text.section, text.address, text.bytes.len() / self.machine.unit_bytes())
    }

    fn validate_relocation(&self, relocation: &Relocation) -> Result<(), String> {
        if !relocation.field.suits(&self.machine) {
            return Err("a relocated field does not fit its units".to_owned());
        }
        if let Some(target) = relocation.value.symbol() {
            self.validate_target(target, matches!(relocation.value, Relocated::PseudoRegisterOffset(_)))?;
        }
        self.validate_extent("a relocated field", relocation.section, relocation.address, relocation.field.units.into())
    }

    fn validate_target(&self, target: SymbolId, wants_pseudo_register: bool) -> Result<(), String> {
        let symbol = self.known(target)?;
        match (matches!(symbol.kind, SymbolKind::PseudoRegister { .. }), wants_pseudo_register) {
            (true, false) => Err(format!("{} is used as an address", symbol.description())),
            (false, true) => Err(format!("{} is used as a pseudo-register", symbol.description())),
            _ => Ok(()),
        }
    }

    fn validate_extent(&self, what: &str, section: SymbolId, address: Address, units: usize) -> Result<(), String> {
        let (origin, length) = self.area(section)?;
        if address >= origin && u64::from(address.0 - origin.0) + units as u64 <= length.into() {
            return Ok(());
        }
        let (place, section) = (self.machine.show_address(address), self.known(section)?.description());
        Err(format!("{what} at {place} does not lie within {section}"))
    }

    fn area(&self, id: SymbolId) -> Result<(Address, u32), String> {
        let symbol = self.known(id)?;
        symbol.kind.extent().ok_or_else(|| format!("{} is used as a section", symbol.description()))
    }

    fn known(&self, id: SymbolId) -> Result<&Symbol, String> {
        self.symbol(id).ok_or_else(|| format!("there is no symbol {}", id.0))
    }
}

//! The object model: what one assembly hands to the linker, for any machine.
//!
//! Every address here is an *assembled* address. A section has an assembled origin, which need not
//! be 0, and a field that refers to a section already holds an assembled address. Relocation
//! therefore adds `load address - origin` for a section, and the whole address for anything else.

mod runs;
mod validate;

pub use runs::Runs;
pub use validate::{Flaw, Part};

use crate::debug::record::{Anchor, Record};
use crate::facts::Fact;
use crate::machine::{Address, Machine};

/// An index into [`Object::symbols`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SymbolId(pub u32);

impl SymbolId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Object {
    pub machine: Machine,
    /// The deck's identification; may be empty.
    pub name: String,
    /// In the order in which the deck lists them.
    pub symbols: Vec<Symbol>,
    /// Pieces may overlap; the later one wins.
    pub text: Vec<Text>,
    pub relocations: Vec<Relocation>,
    pub start: Option<Start>,
    /// For the sections that state them, in the order of `symbols`.
    pub modes: Vec<(SymbolId, Modes)>,
    /// What its compiler has recorded of the external names.
    pub facts: Vec<Fact>,
    /// One for each assembly in it that has debug information.
    pub debug: Vec<Record<Anchor>>,
}

/// What AMODE and RMODE say of a section. Only the linkers of later machines act on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Modes {
    pub addressing: AddressingMode,
    pub resides_anywhere: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum AddressingMode {
    #[default]
    Bits24,
    Bits31,
    Any,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    /// Empty for private code and for blank common.
    pub name: String,
    pub kind: SymbolKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    /// A control section or, without a name, private code such as a GMAP program.
    Section { origin: Address, length: u32, alignment: u32 },
    /// An area shared with every other of the same name. Text may preset it; its origin is 0.
    Common { length: u32 },
    /// A name for a place in a section or common area. A secondary one draws no member from a library.
    Entry { section: SymbolId, address: Address, secondary: bool },
    /// A name defined elsewhere. A weak one draws no member, and stays 0 if nothing defines it.
    External { weak: bool },
    /// A slot in the pseudo-register vector, which the program itself allocates.
    PseudoRegister { length: u32, alignment: u32 },
}

impl Symbol {
    /// Its kind and name, for a message.
    pub fn description(&self) -> String {
        let kind = match self.kind {
            SymbolKind::Section { .. } if self.name.is_empty() => return "private code".to_owned(),
            SymbolKind::Common { .. } if self.name.is_empty() => return "blank common".to_owned(),
            SymbolKind::Section { .. } => "section",
            SymbolKind::Common { .. } => "common",
            SymbolKind::Entry { .. } => "entry point",
            SymbolKind::External { .. } => "external name",
            SymbolKind::PseudoRegister { .. } => "pseudo-register",
        };
        format!("{kind} {}", self.name)
    }
}

impl SymbolKind {
    /// The assembled origin and the length of a section or common area.
    pub fn extent(self) -> Option<(Address, u32)> {
        match self {
            SymbolKind::Section { origin, length, .. } => Some((origin, length)),
            SymbolKind::Common { length } => Some((Address(0), length)),
            _ => None,
        }
    }
}

/// Consecutive units of a section or common area, as [`Machine::unit_bytes`] lays them out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Text {
    pub section: SymbolId,
    pub address: Address,
    pub bytes: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Relocation {
    /// The section or common area that holds the field.
    pub section: SymbolId,
    /// The field's first unit.
    pub address: Address,
    pub field: Field,
    pub value: Relocated,
    pub subtract: bool,
}

/// What the linker adds to a field, or subtracts from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relocated {
    Address(SymbolId),
    /// An address that is only branched to: a V-type constant.
    Call(SymbolId),
    PseudoRegisterOffset(SymbolId),
    PseudoRegisterTotal,
}

impl Relocated {
    pub fn symbol(self) -> Option<SymbolId> {
        match self {
            Relocated::Address(id) | Relocated::Call(id) | Relocated::PseudoRegisterOffset(id) => Some(id),
            Relocated::PseudoRegisterTotal => None,
        }
    }
}

/// Where execution begins: at a section's assembled address, or that far past an external name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Start {
    pub symbol: SymbolId,
    pub address: Address,
}

/// A run of bits within consecutive units, which together hold at most 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Field {
    pub units: u8,
    /// How many bits lie to the right of the field.
    pub shift: u8,
    pub bits: u8,
}

impl Field {
    pub const UPPER_HALF: Field = Field { units: 1, shift: 18, bits: 18 };
    pub const LOWER_HALF: Field = Field { units: 1, shift: 0, bits: 18 };

    /// An address constant of 1 to 8 whole bytes.
    pub const fn bytes(length: u8) -> Field {
        Field { units: length, shift: 0, bits: length * 8 }
    }

    /// The field's value, if it lies within `text`, which begins at its first unit.
    pub fn read(self, machine: &Machine, text: &[u8]) -> Option<u64> {
        Some(self.container(machine, text)? >> self.shift & self.mask())
    }

    /// Adds to the field, modulo its width, and returns its new value. `text` is as for [`Field::read`].
    pub fn add(self, machine: &Machine, text: &mut [u8], amount: i64) -> Option<u64> {
        let container = self.container(machine, text)?;
        let sum = (container >> self.shift).wrapping_add_signed(amount) & self.mask();
        let mut container = u128::from(container & !(self.mask() << self.shift) | sum << self.shift);
        let size = machine.unit_bytes();
        for unit in text[..usize::from(self.units) * size].rchunks_exact_mut(size) {
            unit.copy_from_slice(&(container & ((1 << machine.unit_bits) - 1)).to_be_bytes()[16 - size..]);
            container >>= machine.unit_bits;
        }
        Some(sum)
    }

    /// Whether the bits lie within the units, and those within 64 bits.
    pub fn suits(self, machine: &Machine) -> bool {
        let width = u32::from(self.units) * u32::from(machine.unit_bits);
        width <= 64 && self.bits > 0 && u32::from(self.shift) + u32::from(self.bits) <= width
    }

    /// As [`Field::add`], but tells whether the sum is whole. A field as wide as an address may wrap, as
    /// addresses do; a narrower one must hold the sum as a signed or an unsigned number.
    pub fn relocate(self, machine: &Machine, text: &mut [u8], amount: i64) -> bool {
        let (Some(before), Some(_)) = (self.read(machine, text), self.add(machine, text, amount)) else { return false };
        let (before, range) = (i128::from(before), 1_i128 << self.bits);
        let fits = |before: i128| (-range / 2..range).contains(&(before + i128::from(amount)));
        self.bits >= machine.address_bits || fits(before) || (before >= range / 2 && fits(before - range))
    }

    fn mask(self) -> u64 {
        u64::MAX >> (64 - self.bits)
    }

    fn container(self, machine: &Machine, text: &[u8]) -> Option<u64> {
        if !self.suits(machine) {
            return None;
        }
        let units = machine.units(text.get(..usize::from(self.units) * machine.unit_bytes())?);
        Some(units.fold(0, |value: u64, unit| value.unbounded_shl(machine.unit_bits.into()) | unit))
    }
}

impl Object {
    pub fn new(machine: Machine) -> Self {
        Object {
            machine,
            name: String::new(),
            symbols: Vec::new(),
            text: Vec::new(),
            relocations: Vec::new(),
            start: None,
            modes: Vec::new(),
            facts: Vec::new(),
            debug: Vec::new(),
        }
    }

    pub fn add_symbol(&mut self, name: impl Into<String>, kind: SymbolKind) -> SymbolId {
        self.symbols.push(Symbol { name: name.into(), kind });
        SymbolId(self.symbols.len() as u32 - 1)
    }

    pub fn symbol(&self, SymbolId(index): SymbolId) -> Option<&Symbol> {
        self.symbols.get(index as usize)
    }

    pub fn symbols(&self) -> impl Iterator<Item = (SymbolId, &Symbol)> {
        (0..).map(SymbolId).zip(&self.symbols)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::{H6000, S370};

    #[test]
    fn a_three_byte_field_wraps_without_touching_its_neighbours() {
        let mut text = [0x80, 0xFF, 0xFF, 0xFE, 0x55];
        assert_eq!(Field::bytes(3).add(&S370, &mut text[1..], 3), Some(1));
        assert_eq!(text, [0x80, 0, 0, 1, 0x55]);
        assert_eq!(Field::bytes(4).add(&S370, &mut text[2..], 1), None);
    }

    #[test]
    fn half_words_are_relocated_apart() {
        let mut text = Vec::new();
        H6000.push_unit(&mut text, 0o000010_777777);
        Field::LOWER_HALF.add(&H6000, &mut text, 2);
        Field::UPPER_HALF.add(&H6000, &mut text, -0o11);
        assert_eq!(H6000.units(&text).collect::<Vec<_>>(), [0o777777_000001]);
    }
}

//! How a half word says what the loader must add to it.

use std::collections::HashMap;

use crate::h6000::Word;
use crate::object::{Object, Symbol, SymbolId, SymbolKind};

const LEAST_WIDTH: u32 = 5;
const SIGN: u32 = 0o400_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    Absolute,
    Program,
    BlankCommon,
    /// The SYMREF or labelled common of this number.
    Special(u32),
}

impl Base {
    /// Its relocation digit.
    pub fn code(self) -> u8 {
        match self {
            Base::Absolute => 0,
            Base::Program => 1,
            Base::BlankCommon => 2,
            Base::Special(_) => 3,
        }
    }
}

/// The numbers of an object's labelled commons and SYMREFs. Commons with text come first, since a text card has
/// room only for a small number.
pub struct Numbering<'a> {
    pub(super) symbols: Vec<&'a Symbol>,
    numbers: HashMap<(&'a str, bool), u32>,
}

impl<'a> Numbering<'a> {
    pub fn of(object: &'a Object) -> Self {
        let mut has_text = vec![false; object.symbols.len()];
        object
            .text
            .iter()
            .filter_map(|text| object.symbol(text.section).map(|_| text.section))
            .for_each(|id| has_text[id.index()] = true);
        let is_numbered = |(_, symbol): &(SymbolId, &Symbol)| match symbol.kind {
            SymbolKind::Common { .. } => !symbol.name.is_empty(),
            kind => matches!(kind, SymbolKind::External { .. }),
        };
        let mut numbered: Vec<_> = object.symbols().filter(is_numbered).collect();
        numbered.sort_by_key(|(id, symbol)| (!has_text[id.index()], !is_common(symbol)));
        let symbols: Vec<_> = numbered.into_iter().map(|(_, symbol)| symbol).collect();
        let numbers = symbols.iter().map(|symbol| (symbol.name.as_str(), is_common(symbol))).zip(1..).collect();
        Numbering { symbols, numbers }
    }

    /// V: the bits of a symbol's number in a special half word.
    pub fn width(&self) -> u32 {
        (usize::BITS - self.symbols.len().leading_zeros()).clamp(LEAST_WIDTH, 16)
    }

    /// For a common area or a SYMREF.
    pub fn base_named(&self, name: &str, is_common: bool) -> Base {
        self.numbers.get(&(name, is_common)).map_or(Base::BlankCommon, |&number| Base::Special(number))
    }

    pub(super) fn base_of(&self, symbol: &Symbol) -> Base {
        match symbol.kind {
            SymbolKind::Section { .. } => Base::Program,
            _ => self.base_named(&symbol.name, is_common(symbol)),
        }
    }

    /// The half word as a card holds it, and whether the addend is left to the next data word.
    pub fn encode(&self, base: Base, addend: u32) -> (u32, bool) {
        let Base::Special(number) = base else { return (addend, false) };
        let (shift, all_ones) = addend_field(self.width());
        let magnitude = if addend & SIGN == 0 { addend } else { addend.wrapping_neg() & Word::HALF_MASK };
        if magnitude < all_ones {
            (addend & SIGN | number << shift | magnitude, false)
        } else {
            (number << shift | all_ones, true)
        }
    }
}

/// The number in a special half word, and its addend unless the next data word holds that.
pub fn decode(half: u32, width: u32) -> (u32, Option<u32>) {
    let (shift, all_ones) = addend_field(width);
    let magnitude = half & all_ones;
    let addend = if half & SIGN == 0 { magnitude } else { magnitude.wrapping_neg() };
    ((half & !SIGN) >> shift, (magnitude != all_ones).then_some(addend))
}

fn addend_field(width: u32) -> (u32, u32) {
    let bits = 17_u32.saturating_sub(width);
    (bits, (1 << bits) - 1)
}

fn is_common(symbol: &Symbol) -> bool {
    matches!(symbol.kind, SymbolKind::Common { .. })
}

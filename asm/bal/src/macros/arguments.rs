//! The operands of one macro call, and their sublists.

use std::ops::Range;

use crate::lexical;

#[derive(Default)]
pub struct Arguments {
    /// All operands, one after another.
    pub text: Vec<u8>,
    /// The name field comes first.
    pub positional: Vec<Range<usize>>,
    /// By the keyword's place in the prototype; None where the default holds.
    pub keywords: Vec<Option<Range<usize>>>,
}

impl Arguments {
    #[inline]
    pub fn positional(&self, position: usize) -> &[u8] {
        self.positional.get(position).map_or(&[], |range| &self.text[range.clone()])
    }

    #[inline]
    pub fn keyword(&self, index: usize) -> Option<&[u8]> {
        self.keywords[index].clone().map(|range| &self.text[range])
    }

    /// Makes capitals of the letters outside strings.
    pub fn fold(&mut self) {
        for range in self.positional.iter().chain(self.keywords.iter().flatten()) {
            let operand = &mut self.text[range.clone()];
            let outside: Vec<_> = lexical::outside_strings(operand).collect();
            outside.into_iter().for_each(|(at, byte)| operand[at] = byte.to_ascii_uppercase());
        }
    }
}

/// What lies within the parentheses, if the whole operand is a sublist.
fn sublist(operand: &[u8]) -> Option<&[u8]> {
    lexical::is_parenthesised(operand).then(|| &operand[1..operand.len() - 1])
}

/// An element of a sublist, counted from 0. Any other operand is its own first element.
pub fn element(operand: &[u8], index: usize) -> &[u8] {
    match sublist(operand) {
        Some(list) => lexical::items(list).nth(index).map_or(&[], |range| &list[range]),
        None if index == 0 => operand,
        None => &[],
    }
}

/// The N' attribute.
pub fn element_count(operand: &[u8]) -> usize {
    sublist(operand).map_or(usize::from(!operand.is_empty()), |list| lexical::items(list).count())
}

//! The literal pool: what it shares, and in which order it follows the code.

use indexmap::IndexMap;

use super::{AddressConstant, Constant, Instruction, Label};
use crate::value::Name;

#[derive(Clone, Debug)]
pub enum Literal {
    Constant(Constant),
    /// The target of an EX.
    Instruction(Instruction),
}

/// The parts of a pool in their order. Each holds its literals in order of first use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Group {
    Strings,
    Halfwords,
    Fullwords,
    OwnAddress,
    OtherAddresses,
    Doublewords,
}

impl Group {
    pub fn alignment(self) -> u32 {
        match self {
            Group::Strings => 1,
            Group::Halfwords => 2,
            Group::Fullwords | Group::OwnAddress | Group::OtherAddresses => 4,
            Group::Doublewords => 8,
        }
    }
}

/// Literals of one group share a place if they agree in this.
#[derive(Debug, PartialEq, Eq, Hash)]
enum Contents {
    Bytes(Vec<u8>),
    Address(Name, i32, u8),
    Instruction(Instruction),
}

#[derive(Debug, Default)]
pub struct Pool(IndexMap<(Group, Contents), (Label, Literal)>);

impl Pool {
    /// The label of a literal in the segment called `owner`; `new_label` is asked on its first use.
    pub fn label(&mut self, literal: Literal, owner: &Name, new_label: impl FnOnce(&Literal) -> Label) -> Label {
        let key = match &literal {
            Literal::Instruction(instruction) => (Group::Halfwords, Contents::Instruction(instruction.clone())),
            Literal::Constant(Constant::Address(AddressConstant { section, offset, flags })) => {
                let is_own = section.name == *owner && (*offset, *flags) == (0, 0);
                let group = if is_own { Group::OwnAddress } else { Group::OtherAddresses };
                (group, Contents::Address(section.name.clone(), *offset, *flags))
            }
            Literal::Constant(constant) => (group_of(constant), Contents::Bytes(constant.bytes())),
        };
        self.0.entry(key).or_insert_with(|| (new_label(&literal), literal)).0
    }

    pub fn into_sorted(mut self) -> impl Iterator<Item = (Group, Label, Literal)> {
        self.0.sort_by_key(|(group, _), _| *group);
        self.0.into_iter().map(|((group, _), (label, literal))| (group, label, literal))
    }
}

fn group_of(constant: &Constant) -> Group {
    match (constant, constant.length()) {
        (Constant::String(_), _) => Group::Strings,
        (_, 2) => Group::Halfwords,
        (_, 4) => Group::Fullwords,
        (_, 8) => Group::Doublewords,
        _ => Group::Strings,
    }
}

//! The constants of literal pools and data segments.

use std::rc::Rc;

use super::{Dictionary, Linkage, Section, SectionKind};
use crate::value::Number;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// The low `length` bytes of a value.
    Fixed {
        length: u32,
        value: i32,
    },
    /// Its bytes, and how to write it in decimal.
    Floating(Vec<u8>, Option<Rc<str>>),
    /// The low `length` bytes of the fields of an address: `@CELL`.
    Fields {
        length: u32,
        fields: i32,
    },
    String(Rc<[u8]>),
    Address(AddressConstant),
}

/// A word that the loader fills in.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AddressConstant {
    pub section: Rc<Section>,
    pub offset: i32,
    /// The top byte.
    pub flags: u8,
}

impl Constant {
    /// A number in `length` bytes: the low end of an integer, the high end of a real.
    pub fn of(number: &Number, length: u32) -> Self {
        match number {
            &Number::Fixed(_, value) => Constant::Fixed { length, value },
            Number::Floating(_, value) => match length {
                4 => Constant::Floating(value.short.to_be_bytes().into(), value.decimal.clone()),
                8 => Constant::Floating(value.long.to_be_bytes().into(), value.decimal.clone()),
                _ => Constant::Floating(value.long.to_be_bytes()[..length as usize].into(), None),
            },
        }
    }

    pub fn length(&self) -> u32 {
        match self {
            Constant::Fixed { length, .. } | Constant::Fields { length, .. } => *length,
            Constant::Floating(bytes, _) => bytes.len() as u32,
            Constant::String(codes) => codes.len() as u32,
            Constant::Address(_) => 4,
        }
    }

    /// The bytes as they are before loading.
    pub fn bytes(&self) -> Vec<u8> {
        match self {
            Constant::Fixed { length, value } | Constant::Fields { length, fields: value } => {
                i64::from(*value).to_be_bytes()[8 - *length as usize..].into()
            }
            Constant::Floating(bytes, _) => bytes.clone(),
            Constant::String(codes) => codes.to_vec(),
            Constant::Address(AddressConstant { offset, flags: 0, .. }) => offset.to_be_bytes().into(),
            Constant::Address(address) => [&[address.flags], &address.offset.to_be_bytes()[1..]].concat(),
        }
    }
}

impl AddressConstant {
    pub fn new(section: &Rc<Section>, offset: i32) -> Self {
        AddressConstant { section: Rc::clone(section), offset, flags: 0 }
    }

    /// Enters the section that this refers to. Its first use decides whether it is weak (8.6).
    pub fn enter_in(&self, dictionary: &mut Dictionary, weak: bool) {
        let linkage = match self.section.kind {
            SectionKind::Common => Linkage::Common,
            _ if weak => Linkage::Weak,
            _ => Linkage::External,
        };
        let known = dictionary.entry(self.section.name.clone()).or_insert(linkage);
        if linkage == Linkage::Common && matches!(known, Linkage::External | Linkage::Weak) {
            *known = linkage;
        }
    }
}

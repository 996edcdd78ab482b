//! A data segment: its cells and their initial values.

use std::rc::Rc;

use ferrite_formats::facts::Fact;

use super::{Constant, Dictionary, Linkage, Section, SectionKind, Summary};
use crate::input::CardId;
use crate::value::{Gpr, Name, Type};

/// Copies of one constant.
#[derive(Clone, Debug)]
pub struct Run {
    pub count: u32,
    pub constant: Constant,
}

impl Run {
    pub fn length(&self) -> u64 {
        u64::from(self.count) * u64::from(self.constant.length())
    }
}

/// The storage of one declared cell or array.
#[derive(Debug)]
pub(super) struct Field {
    pub card: CardId,
    pub name: Option<Name>,
    pub kind: Type,
    pub offset: u32,
    pub length: u32,
    /// No longer than the field.
    pub initial: Vec<Run>,
}

#[derive(Debug)]
pub struct DataSegment {
    pub section: Rc<Section>,
    pub base: Gpr,
    pub facts: Vec<Fact>,
    /// How many runs its initial values have.
    pub runs: usize,
    pub(super) fields: Vec<Field>,
    pub(super) dictionary: Dictionary,
    length: u32,
}

impl DataSegment {
    pub fn new(section: Rc<Section>, base: Gpr) -> Self {
        let linkage = if section.kind == SectionKind::Common { Linkage::Common } else { Linkage::Section };
        let dictionary = Dictionary::from([(section.name.clone(), linkage)]);
        DataSegment { section, base, facts: Vec::new(), runs: 0, fields: Vec::new(), dictionary, length: 0 }
    }

    pub fn length(&self) -> u32 {
        self.length
    }

    /// Moves on to where a cell of this type may start, and tells the offset.
    pub fn align(&mut self, kind: Type) -> u32 {
        self.length = self.length.next_multiple_of(kind.length());
        self.length
    }

    pub fn add(&mut self, card: CardId, name: Option<Name>, kind: Type, length: u32, initial: Vec<Run>) {
        for run in &initial {
            if let Constant::Address(address) = &run.constant {
                address.enter_in(&mut self.dictionary, false);
            }
        }
        self.runs += initial.len();
        self.fields.push(Field { card, name, kind, offset: self.length, length, initial });
        self.length += length;
    }

    pub fn summary(&self) -> Summary {
        let mut text: Vec<(u32, Vec<u8>)> = Vec::new();
        for field in self.fields.iter().filter(|field| !field.initial.is_empty()) {
            let bytes = field.initial.iter().flat_map(|run| run.constant.bytes().repeat(run.count as usize));
            match text.last_mut() {
                Some((start, stretch)) if *start + stretch.len() as u32 == field.offset => stretch.extend(bytes),
                _ => text.push((field.offset, bytes.collect())),
            }
        }
        Summary {
            number: self.section.number,
            name: self.section.name.clone(),
            length: self.length.next_multiple_of(8),
            base: self.base,
            text,
            dictionary: self.dictionary.clone(),
        }
    }
}

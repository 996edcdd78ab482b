//! A program segment: instructions, labels and a literal pool.

use std::rc::Rc;

use ferrite_formats::debug::spell::Declaration;
use ferrite_formats::facts::Fact;
use ferrite_formats::s370::instructions::Operation;

use super::pool::Pool;
use super::{
    AddressConstant, Constant, Dictionary, Instruction, Label, Linkage, Literal, REACH, Section, Summary, external_name,
};
use crate::input::CardId;
use crate::value::{Gpr, Name};

/// A procedure that sets its own base does so within this many instructions, after saving registers.
const PROLOGUE: usize = 4;

/// What the assembly should call a label. Of several at one place, the least gives the name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Caption {
    Named(Name),
    /// A stem, to which a number is added.
    Numbered(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Place {
    Unknown,
    At(u32),
    /// Wherever that label is.
    With(Label),
}

#[derive(Debug)]
pub(super) enum Item {
    /// The source cards up to this one.
    Source(CardId),
    Instruction(Instruction),
    /// A halfword of a CASE table.
    Offset(Label),
    Constant(Constant),
    /// That many zero bytes.
    Padding(u32),
}

impl Item {
    fn length(&self) -> u32 {
        match self {
            Item::Source(_) => 0,
            Item::Instruction(instruction) => instruction.length(),
            Item::Offset(_) => 2,
            Item::Constant(constant) => constant.length(),
            Item::Padding(length) => *length,
        }
    }
}

#[derive(Debug)]
pub struct ProgramSegment {
    pub section: Rc<Section>,
    pub base: Gpr,
    pub facts: Vec<Fact>,
    /// The declarations of debug information that stand before the code.
    pub variables: Vec<String>,
    /// Those that stand within it, each with its offset.
    pub(super) declarations: Vec<(u32, String)>,
    /// The procedures whose code is not finished, each with its number, and how many there have been.
    routines: (Vec<(u32, Name)>, u32),
    /// Each with its offset.
    pub(super) items: Vec<(u32, Item)>,
    pub(super) dictionary: Dictionary,
    /// How many items come before the literal pool.
    pub(super) code_items: usize,
    labels: Vec<(Caption, Place)>,
    pool: Pool,
    length: u32,
}

impl ProgramSegment {
    pub fn new(section: Rc<Section>, base: Gpr) -> Self {
        let dictionary = Dictionary::from([(section.name.clone(), Linkage::Section)]);
        let (variables, declarations, routines, items, labels, pool) = Default::default();
        ProgramSegment {
            section,
            base,
            facts: Vec::new(),
            variables,
            declarations,
            routines,
            items,
            dictionary,
            code_items: 0,
            labels,
            pool,
            length: 0,
        }
    }

    pub fn length(&self) -> u32 {
        self.length
    }

    /// Where a caller must put the segment's address: in the base, unless the code begins by copying it there.
    pub fn entry_register(&self) -> Gpr {
        let instructions =
            self.items.iter().filter_map(|(_, it)| if let Item::Instruction(it) = it { Some(it) } else { None });
        let copy = Instruction::rr(Operation::LR, self.base.0, Gpr::ENTRY.0);
        if instructions.take(PROLOGUE).any(|it| *it == copy) { Gpr::ENTRY } else { self.base }
    }

    pub fn declare(&mut self, declaration: Declaration<'_>) {
        self.declarations.push((self.length, declaration.to_string()));
    }

    /// Says that a procedure, or the main block, begins here.
    pub fn begin_routine(&mut self, name: Name) {
        self.routines.1 += 1;
        self.declare(Declaration::Routine { number: self.routines.1, name: &name, parent: None });
        self.declare(Declaration::Entry(&name));
        self.routines.0.push((self.routines.1, name));
    }

    /// Goes back to the procedure around a local one.
    pub fn end_routine(&mut self) {
        self.routines.0.pop();
        if let Some((number, name)) = self.routines.0.last().cloned() {
            self.declare(Declaration::Routine { number, name: &name, parent: None });
        }
    }

    /// Says which card the following instructions come from.
    pub fn show(&mut self, card: CardId) {
        self.push(Item::Source(card));
    }

    pub fn emit(&mut self, instruction: Instruction) {
        self.push(Item::Instruction(instruction));
    }

    pub fn emit_offset(&mut self, label: Label) {
        self.push(Item::Offset(label));
    }

    /// Takes back the instructions from `offset` on.
    pub fn retract(&mut self, offset: u32) {
        while self.items.pop_if(|(at, item)| *at >= offset && matches!(item, Item::Instruction(_))).is_some() {}
        self.length = offset;
    }

    pub fn new_label(&mut self, caption: Caption) -> Label {
        self.labels.push((caption, Place::Unknown));
        Label(self.labels.len() - 1)
    }

    pub fn place(&mut self, label: Label) {
        self.place_at(label, self.length);
    }

    pub fn place_at(&mut self, label: Label, offset: u32) {
        self.labels[label.0].1 = Place::At(offset);
    }

    /// Moves the labels at `offset` up to here.
    pub fn pull_labels(&mut self, offset: u32) {
        let left_behind = self.labels.iter_mut().filter(|(_, place)| *place == Place::At(offset));
        left_behind.for_each(|(_, place)| *place = Place::At(self.length));
    }

    /// Sends the branches to `label` on to `target`, which must not lead back.
    pub fn redirect(&mut self, label: Label, target: Label) {
        self.labels[label.0].1 = Place::With(target);
    }

    /// Makes the next instruction an entry point. As for the loader, the first of one name counts.
    pub fn add_entry(&mut self, name: &str) {
        let linkage = self.dictionary.entry(external_name(name)).or_insert(Linkage::External);
        if matches!(linkage, Linkage::External | Linkage::Weak) {
            *linkage = Linkage::Entry(self.length);
        }
    }

    pub fn literal(&mut self, literal: Literal) -> Label {
        self.pool.label(literal, &self.section.name, |literal| {
            self.labels.push((caption_of(literal), Place::Unknown));
            Label(self.labels.len() - 1)
        })
    }

    pub fn address_literal(&mut self, address: AddressConstant, weak: bool) -> Label {
        address.enter_in(&mut self.dictionary, weak);
        self.literal(Literal::Constant(Constant::Address(address)))
    }

    /// Puts the pool behind the code. False if the base register does not reach all of that.
    pub fn close(&mut self) -> bool {
        self.code_items = self.items.len();
        let mut fits = self.length <= REACH;
        for (group, label, literal) in std::mem::take(&mut self.pool).into_sorted() {
            self.align(group.alignment());
            fits &= self.length < REACH;
            self.place(label);
            self.push(match literal {
                Literal::Constant(constant) => Item::Constant(constant),
                Literal::Instruction(instruction) => Item::Instruction(instruction),
            });
        }
        self.align(8);
        fits
    }

    /// The offset of a label. One that an error has left undefined counts as 0.
    pub(super) fn offset_of(&self, mut label: Label) -> u32 {
        loop {
            match self.labels[label.0].1 {
                Place::Unknown => return 0,
                Place::At(offset) => return offset,
                Place::With(target) => label = target,
            }
        }
    }

    /// Every label that was placed, with its offset.
    pub(super) fn captions(&self) -> impl Iterator<Item = (u32, &Caption)> {
        self.labels.iter().filter_map(|(caption, place)| match place {
            Place::At(offset) => Some((*offset, caption)),
            _ => None,
        })
    }

    pub fn summary(&self) -> Summary {
        let mut bytes = Vec::new();
        for (here, item) in &self.items {
            match item {
                Item::Source(_) => {}
                Item::Instruction(instruction) => {
                    let encoding = instruction.encode(*here, self.base, |label| self.offset_of(label));
                    bytes.extend(&encoding.bytes()[..encoding.length()]);
                }
                Item::Offset(label) => bytes.extend((self.offset_of(*label) as u16).to_be_bytes()),
                Item::Constant(Constant::Address(address))
                    if let Some(&Linkage::Entry(entry)) = self.dictionary.get(&address.section.name) =>
                {
                    let offset = address.offset.wrapping_add_unsigned(entry);
                    bytes.extend(Constant::Address(AddressConstant { offset, ..address.clone() }).bytes());
                }
                Item::Constant(constant) => bytes.extend(constant.bytes()),
                Item::Padding(length) => bytes.extend(std::iter::repeat_n(0, *length as usize)),
            }
        }
        Summary {
            number: self.section.number,
            name: self.section.name.clone(),
            length: self.length,
            base: self.base,
            text: vec![(0, bytes)],
            dictionary: self.dictionary.clone(),
        }
    }

    fn align(&mut self, boundary: u32) {
        let gap = self.length.wrapping_neg() % boundary;
        if gap > 0 {
            self.push(Item::Padding(gap));
        }
    }

    fn push(&mut self, item: Item) {
        let here = self.length;
        self.length = here.saturating_add(item.length());
        self.items.push((here, item));
    }
}

/// `@WRITE` for an address, `#F12` for the fullword 12, `#HM1` for the halfword -1; the rest are numbered.
fn caption_of(literal: &Literal) -> Caption {
    match literal {
        Literal::Instruction(_) => Caption::Numbered("#EX"),
        Literal::Constant(Constant::Address(address)) => Caption::Named(format!("@{}", address.section.name).into()),
        Literal::Constant(Constant::Fixed { length: length @ (2 | 4), value: value @ -99_999..=999_999 }) => {
            let kind = if *length == 2 { 'H' } else { 'F' };
            Caption::Named(format!("#{kind}{value}").replace('-', "M").into())
        }
        Literal::Constant(Constant::String(_)) => Caption::Numbered("#TEXT"),
        Literal::Constant(Constant::Floating(..)) => Caption::Numbered("#REAL"),
        Literal::Constant(_) => Caption::Numbered("#INT"),
    }
}

//! From arrays and structures to the primitive items in them, by the descriptors that the compiler wrote.

use ferrite_formats::madi::{ModeCode, dope_size};
use ferrite_formats::source::text_of;
use ferrite_s370::Storage;

use crate::ioh::{Fault, Item, LONGEST_RECORD, Mode};

/// Deeper than any mode, so only damaged descriptors get there.
const DEEPEST: usize = 256;
const MOST_DIMENSIONS: u32 = 255;
/// Offsets in the descriptor of an array or a structure.
const SHAPES_SIZE: u32 = 4;
const ELEMENT: u32 = 8;
const COUNT: u32 = 8;
const DETAILS: u32 = 12;
const COMPONENT_SIZE: u32 = 16;

/// A value of any mode.
#[derive(Clone, Copy)]
pub struct Node {
    pub descriptor: u32,
    pub address: u32,
    /// The dope vectors of the arrays in it whose bounds vary.
    pub shapes: u32,
}

/// A value of a primitive mode.
#[derive(Clone, Copy)]
pub struct Leaf {
    pub code: ModeCode,
    pub address: u32,
    pub length: u32,
}

impl Leaf {
    pub fn new(descriptor_word: u32, address: u32) -> Leaf {
        let (code, length) = ModeCode::of_descriptor(descriptor_word);
        Leaf { code, address, length }
    }

    pub fn is_string(self) -> bool {
        matches!(self.code, ModeCode::Character | ModeCode::Varying)
    }

    pub fn item(self) -> Result<Item, Fault> {
        let mode = match (self.code, self.length) {
            (ModeCode::Integer, size @ (2 | 4)) => Mode::Integer(size as u8),
            (ModeCode::Floating, size @ (4 | 8)) => Mode::Float(size as u8),
            (ModeCode::Packed, size @ 1..=16) => Mode::Packed(size as u8),
            (ModeCode::Boolean, _) => Mode::Integer(1),
            (ModeCode::Pointer, _) => Mode::Integer(4),
            (ModeCode::EntryName, _) => Mode::Integer(8),
            (ModeCode::Character, length) => Mode::Text(length),
            (ModeCode::Varying, length @ 2..) => Mode::Varying(length - 2),
            _ => return Err(Fault::Data("an item has a mode that is not transmitted".into())),
        };
        Ok(Item { address: self.address, mode })
    }

    /// Pads or cuts as an assignment does.
    pub fn set_text(self, storage: &mut Storage, mut text: Vec<u8>) -> Result<(), Fault> {
        if self.code == ModeCode::Character {
            text.resize(self.length as usize, b' ');
        }
        self.item()?.set_text(storage, &text)
    }
}

/// A halfword length and text.
pub fn name_at(address: u32, storage: &Storage) -> Result<String, Fault> {
    Ok(text_of(&Item { address, mode: Mode::Varying(LONGEST_RECORD as u32) }.text(storage, None)?))
}

enum Level {
    /// The elements from `next` up to `end`, of which number 0 is `first`.
    Elements {
        first: Node,
        spacing: u32,
        shapes_step: u32,
        next: u32,
        end: u32,
    },
    Components {
        whole: Node,
        next: u32,
        end: u32,
    },
    Leaf(Leaf),
}

/// What is left of a value, the innermost level last.
#[derive(Default)]
pub struct Walk(Vec<Level>);

/// An array's first element, its spacing, and the lower and upper bound of each subscript.
type Layout = (Node, u32, Vec<(i64, i64)>);

impl Node {
    pub fn leaf(self, storage: &Storage) -> Result<Leaf, Fault> {
        Ok(Leaf::new(storage.word(self.descriptor)?, self.address))
    }

    fn field(self, offset: u32, storage: &Storage) -> Result<u32, Fault> {
        Ok(storage.word(self.descriptor.wrapping_add(offset))?)
    }

    fn shapes_size(self, storage: &Storage) -> Result<u32, Fault> {
        let is_whole = matches!(self.leaf(storage)?.code, ModeCode::Array | ModeCode::Structure | ModeCode::Alternate);
        if is_whole { self.field(SHAPES_SIZE, storage) } else { Ok(0) }
    }

    fn moved(self, bytes: u32, shapes: u32) -> Node {
        Node { address: self.address.wrapping_add(bytes), shapes: self.shapes.wrapping_add(shapes), ..self }
    }

    fn layout(self, storage: &Storage) -> Result<Layout, Fault> {
        let dope = if self.shapes_size(storage)? > 0 { self.shapes } else { self.descriptor.wrapping_add(DETAILS) };
        let word = |index: u32| storage.word(dope.wrapping_add(4 * index));
        let dimensions = self.field(DETAILS, storage)?.min(MOST_DIMENSIONS);
        let bounds = |at: u32| Ok((word(3 * at + 1)?.cast_signed().into(), word(3 * at + 2)?.cast_signed().into()));
        let bounds = (0..dimensions).map(bounds).collect::<Result<_, Fault>>()?;
        let first = Node { descriptor: self.field(ELEMENT, storage)?, ..self.moved(0, dope_size(dimensions)) };
        Ok((first, word(3 * dimensions)?, bounds))
    }

    /// Its offset, the offset of its dope vectors, its descriptor and its name.
    fn component_word(self, index: u32, word: u32, storage: &Storage) -> Result<u32, Fault> {
        self.field(index.wrapping_mul(COMPONENT_SIZE).wrapping_add(DETAILS + 4 * word), storage)
    }

    fn component(self, index: u32, storage: &Storage) -> Result<Node, Fault> {
        let word = |word| self.component_word(index, word, storage);
        Ok(Node { descriptor: word(2)?, ..self.moved(word(0)?, word(1)?) })
    }

    /// The subscript of the component that has this name.
    pub fn ordinal_of(self, name: &str, storage: &Storage) -> Result<i64, Fault> {
        let has_components = matches!(self.leaf(storage)?.code, ModeCode::Structure | ModeCode::Alternate);
        for index in 0..if has_components { self.field(COUNT, storage)?.min(1 << 20) } else { 0 } {
            let address = self.component_word(index, 3, storage)?;
            if address != 0 && name_at(address, storage)? == name {
                return Ok(i64::from(index) + 1);
            }
        }
        Err(Fault::Data(format!("there is no component {name}")))
    }
}

impl Walk {
    pub fn of(node: Node) -> Walk {
        Walk::default().starting_at(node)
    }

    pub fn list(leaves: Vec<Leaf>) -> Walk {
        Walk(leaves.into_iter().rev().map(Level::Leaf).collect())
    }

    /// The elements of an array up to that at the address `last`.
    pub fn block(first: Node, last: u32, spacing: u32, storage: &Storage) -> Result<Walk, Fault> {
        let end = last.checked_sub(first.address).map_or(0, |distance| distance / spacing.max(1) + 1);
        Ok(Walk(vec![Level::Elements { first, spacing, shapes_step: first.shapes_size(storage)?, next: 0, end }]))
    }

    /// All of `node` comes before what the walk had left.
    pub fn starting_at(mut self, node: Node) -> Walk {
        self.0.push(Level::Elements { first: node, spacing: 0, shapes_step: 0, next: 0, end: 1 });
        self
    }

    /// Gives a component of `whole`, and leaves those after it for the walk.
    pub fn select(&mut self, whole: Node, subscripts: &[i64], storage: &Storage) -> Result<Node, Fault> {
        let code = whole.leaf(storage)?.code;
        let bounds = match code {
            ModeCode::Array => whole.layout(storage)?.2,
            ModeCode::Structure | ModeCode::Alternate => vec![(1, whole.field(COUNT, storage)?.into())],
            _ => Vec::new(),
        };
        if bounds.len() != subscripts.len() {
            return Err(Fault::Data(format!("{} subscripts stand where {} belong", subscripts.len(), bounds.len())));
        }
        let mut index = 0i64;
        for (&subscript, (lower, upper)) in subscripts.iter().zip(bounds) {
            if !(lower..=upper).contains(&subscript) {
                return Err(Fault::Data(format!("the subscript {subscript} is not from {lower} to {upper}")));
            }
            index = index.wrapping_mul(upper - lower + 1).wrapping_add(subscript - lower);
        }
        if code == ModeCode::Alternate {
            return whole.component(index as u32, storage);
        }
        self.enter(whole, index as u32, storage)?;
        self.step(storage)?.ok_or_else(|| Fault::Data("a subscript is out of range".into()))
    }

    pub fn next(&mut self, storage: &Storage) -> Result<Option<Leaf>, Fault> {
        while let Some(level) = self.0.last() {
            if let Level::Leaf(leaf) = *level {
                self.0.pop();
                return Ok(Some(leaf));
            }
            match self.step(storage)? {
                Some(node) => self.enter(node, 0, storage)?,
                None => _ = self.0.pop(),
            }
        }
        Ok(None)
    }

    /// The next node of the innermost level.
    fn step(&mut self, storage: &Storage) -> Result<Option<Node>, Fault> {
        let take = |next: &mut u32| std::mem::replace(next, *next + 1);
        match self.0.last_mut() {
            Some(Level::Elements { first, spacing, shapes_step, next, end }) if *next < *end => {
                let index = take(next);
                Ok(Some(first.moved(index.wrapping_mul(*spacing), index.wrapping_mul(*shapes_step))))
            }
            Some(Level::Components { whole, next, end }) if *next < *end => {
                whole.component(take(next), storage).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn enter(&mut self, node: Node, next: u32, storage: &Storage) -> Result<(), Fault> {
        if self.0.len() > DEEPEST {
            return Err(Fault::Data("a descriptor is damaged".into()));
        }
        let leaf = node.leaf(storage)?;
        self.0.push(match leaf.code {
            ModeCode::Array => {
                let (first, spacing, bounds) = node.layout(storage)?;
                let extents = bounds.into_iter().map(|(lower, upper)| (upper - lower + 1).max(0));
                let end = extents.fold(1, i64::saturating_mul).min(Storage::MAX_SIZE.into()) as u32;
                Level::Elements { first, spacing, shapes_step: first.shapes_size(storage)?, next, end }
            }
            ModeCode::Structure => Level::Components { whole: node, next, end: node.field(COUNT, storage)? },
            ModeCode::Alternate => Level::Components { whole: node, next, end: 1 },
            _ => Level::Leaf(leaf),
        });
        Ok(())
    }
}

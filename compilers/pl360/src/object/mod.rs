//! Segments under construction. Each can give its BAL text and, for the listing, its bytes.

mod assembly;
mod constant;
mod data;
mod instruction;
mod notation;
mod pool;
mod program;

use std::rc::Rc;

pub use assembly::Output;
pub use constant::{AddressConstant, Constant};
pub use data::{DataSegment, Run};
pub use instruction::{Address, Anchor, Instruction, Label, Mask};
pub use pool::Literal;
pub use program::{Caption, ProgramSegment};

use crate::value::{Gpr, Name};

/// A base register reaches this many bytes.
pub const REACH: u32 = 4096;
const EXTERNAL_NAME_LENGTH: usize = 8;

/// A segment as other segments know it.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Section {
    pub number: u32,
    /// Empty for blank common.
    pub name: Name,
    pub kind: SectionKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SectionKind {
    /// SEGMENT or GLOBAL: this program gives its contents.
    Control,
    Common,
    External,
    Dummy,
}

impl Section {
    pub fn new(number: u32, name: &str, kind: SectionKind) -> Rc<Self> {
        Rc::new(Section { number, name: external_name(name), kind })
    }
}

/// The part of a name that the linker sees.
pub fn external_name(name: &str) -> Name {
    name[..name.len().min(EXTERNAL_NAME_LENGTH)].into()
}

/// What an external name is to a segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linkage {
    Section,
    Entry(u32),
    Common,
    External,
    Weak,
}

/// The external names of a segment, its own first.
pub type Dictionary = indexmap::IndexMap<Name, Linkage>;

/// What the listing shows of a closed segment.
pub struct Summary {
    pub number: u32,
    pub name: Name,
    pub length: u32,
    pub base: Gpr,
    /// The initialized stretches, each with its offset.
    pub text: Vec<(u32, Vec<u8>)>,
    pub dictionary: Dictionary,
}

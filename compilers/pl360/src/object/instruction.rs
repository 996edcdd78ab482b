//! The one form of an instruction, from which both its bytes and its text are made.

use ferrite_formats::s370::instructions::{Encoding, Operation};
use ferrite_formats::s370::operands::{FIRST_ADDRESS, SECOND_ADDRESS, instruction_length};

use crate::value::{Gpr, Name};

/// A place in a program segment, which may not be known yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(pub(super) usize);

/// The condition codes on which a branch is taken: 8 for code 0, down to 1 for code 3.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mask(pub u8);

impl Mask {
    pub const ALWAYS: Mask = Mask(15);
    pub const EQUAL: Mask = Mask(8);
    /// Without code 3, as in the code that the textbook prints.
    pub const NOT_EQUAL: Mask = Mask(6);
    pub const LOW: Mask = Mask(4);
    pub const HIGH: Mask = Mask(2);
    pub const NOT_HIGH: Mask = Mask(12);
    pub const NOT_LOW: Mask = Mask(10);

    #[must_use]
    pub fn inverse(self) -> Mask {
        Mask(self.0 ^ Mask::ALWAYS.0)
    }
}

/// What a known displacement is best written relative to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Anchor {
    None,
    /// A cell or procedure, with its own displacement.
    Named(Name, u32),
    /// The instruction that has it, in the segment with this number: PSTAR.
    Code(u32),
}

/// The base and displacement of an operand.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Address {
    Known {
        base: Gpr,
        displacement: u32,
        anchor: Anchor,
    },
    /// Reached through the program base register.
    Label(Label),
    /// The same, less two: where a table would have its element 0.
    HalfwordBefore(Label),
    /// A label's distance from the start of the segment, with no base.
    Offset(Label),
    /// Reached through a register that points at this very instruction.
    FromHere(Label, Gpr),
}

impl Address {
    pub fn based(base: Gpr, displacement: u32) -> Self {
        Address::Known { base, displacement, anchor: Anchor::None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Instruction {
    /// The operation code and the byte after it.
    pub head: u16,
    /// As many as the operation code calls for.
    pub addresses: Vec<Address>,
    /// The second byte was written as a string.
    pub holds_character: bool,
}

impl Instruction {
    /// An instruction whose second byte is one field.
    pub fn with_byte(operation: Operation, byte: u8, addresses: Vec<Address>) -> Self {
        Instruction { head: operation.instruction().opcode << 8 | u16::from(byte), addresses, holds_character: false }
    }

    pub fn rr(operation: Operation, first: u8, second: u8) -> Self {
        Self::with_byte(operation, first << 4 | second, Vec::new())
    }

    /// An RX instruction, or an RS one with its second register for `index`.
    pub fn rx(operation: Operation, first: u8, index: Gpr, address: Address) -> Self {
        Self::with_byte(operation, first << 4 | index.0, vec![address])
    }

    pub fn to_label(operation: Operation, first: u8, label: Label) -> Self {
        Self::rx(operation, first, Gpr::NONE, Address::Label(label))
    }

    pub fn length(&self) -> u32 {
        instruction_length(self.head.to_be_bytes()[0]) as u32
    }

    /// The bits of this instruction at offset `here`, given the program base and the offsets of labels.
    pub fn encode(&self, here: u32, program_base: Gpr, offset_of: impl Fn(Label) -> u32) -> Encoding {
        let mut encoding = Encoding::from_bytes(&self.head.to_be_bytes());
        for (address, fields) in self.addresses.iter().zip([FIRST_ADDRESS, SECOND_ADDRESS]) {
            let (base, displacement) = match *address {
                Address::Known { base, displacement, .. } => (base, displacement),
                Address::Label(label) => (program_base, offset_of(label)),
                Address::HalfwordBefore(label) => (program_base, offset_of(label).wrapping_sub(2)),
                Address::Offset(label) => (Gpr::NONE, offset_of(label)),
                Address::FromHere(label, base) => (base, offset_of(label).wrapping_sub(here)),
            };
            encoding.set(fields.base, base.0.into());
            encoding.set(fields.displacement, displacement);
        }
        encoding
    }
}

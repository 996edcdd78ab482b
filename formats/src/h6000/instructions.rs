//! Looking Honeywell 6000 instructions up, by name or by their bits.
//!
//! An instruction word holds an address (bits 0-17), an opcode (18-26) with its extension (27),
//! the interrupt inhibit (28), a zero and a tag (30-35).

use std::collections::HashMap;
use std::fmt;
use std::sync::LazyLock;

use super::Word;
use super::tag::Tag;

/// Bit 28, which holds off interrupts.
pub const INHIBIT: u64 = 0o200;
/// Bit 29, which selects an address register on a processor with EIS.
pub const ADDRESS_REGISTER: u64 = 0o100;

/// Who may carry an instruction out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Class {
    /// Any program.
    Slave,
    /// Only the operating system.
    Master,
    /// Only a processor with the extended instruction set, which Ferrite knows by name alone.
    Eis,
}

/// What an instruction does with its address, which decides the tags that it may have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    /// Reads a word, which DU or DL may supply.
    Read,
    /// The same, or a character.
    ReadCharacter,
    /// Changes a word.
    Write,
    /// Changes a word or a character.
    WriteCharacter,
    /// Reads or changes an even word and the next.
    Pair,
    /// Reads or changes eight words.
    Block,
    /// Uses the effective address as a number.
    Address,
    /// Takes its next instruction from elsewhere.
    Transfer,
    /// Calls the operating system.
    Service,
    /// Modifies the address, and then ignores it.
    Unused,
    /// Changes the parts of a word that its tag selects.
    Mask,
    /// Has no address; see [`repeat`](super::repeat).
    Repeat,
    /// Is followed by words that describe its operands.
    Descriptors,
}

impl Usage {
    /// Whether DU and DL are legal.
    #[inline]
    pub const fn allows_direct(self) -> bool {
        matches!(self, Self::Read | Self::ReadCharacter | Self::Unused)
    }

    /// Whether CI, SC and SCR are legal.
    #[inline]
    pub const fn allows_character(self) -> bool {
        matches!(self, Self::ReadCharacter | Self::WriteCharacter | Self::Unused)
    }

    /// Whether the last six bits are a [`Tag`].
    #[inline]
    pub const fn is_modified(self) -> bool {
        !matches!(self, Self::Mask | Self::Repeat | Self::Descriptors)
    }

    #[inline]
    pub const fn is_repeatable(self) -> bool {
        self.is_modified() && !matches!(self, Self::Block | Self::Transfer | Self::Service)
    }

    /// Whether the instruction word itself may have this tag.
    pub const fn allows(self, tag: Tag) -> bool {
        match tag {
            Tag::RegisterIndirect(designator) => !designator.is_direct(),
            Tag::Register(designator) | Tag::IndirectRegister(designator) => {
                !designator.is_direct() || self.allows_direct()
            }
            Tag::IndirectTally(tally) => !tally.names_character() || self.allows_character(),
        }
    }
}

/// One row of the table.
#[derive(Debug, PartialEq, Eq)]
pub struct Instruction {
    pub operation: Operation,
    /// The mnemonic, less the number of an index register.
    pub stem: &'static str,
    /// Nine bits, plus 1000 for the extension bit.
    pub opcode: u16,
    /// 8 for a family with a code for each index register, else 1.
    pub codes: u8,
    pub usage: Usage,
    pub class: Class,
    pub meaning: &'static str,
}

macro_rules! define_table {
    ($($name:ident $opcode:literal $codes:literal $usage:ident $class:ident $meaning:literal;)*) => {
        /// An instruction, or a family of eight.
        #[allow(clippy::upper_case_acronyms)]
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Operation {
            $(#[doc = $meaning] $name,)*
        }

        /// Every instruction, in order of opcode.
        pub const INSTRUCTIONS: &[Instruction] = &[$(Instruction {
            operation: Operation::$name,
            stem: stringify!($name),
            opcode: $opcode,
            codes: $codes,
            usage: Usage::$usage,
            class: Class::$class,
            meaning: $meaning,
        },)*];
    };
}
crate::h6000_instructions!(define_table);

static BY_OPCODE: [Option<Operation>; 0o2000] = {
    let mut operations = [None; 0o2000];
    let mut row = 0;
    while row < INSTRUCTIONS.len() {
        let Instruction { operation, opcode, mut codes, .. } = INSTRUCTIONS[row];
        while codes > 0 {
            codes -= 1;
            operations[opcode as usize + codes as usize] = Some(operation);
        }
        row += 1;
    }
    operations
};

impl Operation {
    /// The operation whose opcode an instruction word holds.
    #[inline]
    pub fn decode(word: Word) -> Option<Self> {
        BY_OPCODE[(word.field(27, 1) << 9 | word.field(18, 9)) as usize]
    }

    #[inline]
    pub const fn instruction(self) -> &'static Instruction {
        &INSTRUCTIONS[self as usize]
    }

    /// The member of a family for an index register; any other operation ignores `register`.
    pub const fn mnemonic(self, register: u8) -> Mnemonic {
        Mnemonic { instruction: self.instruction(), register: register % self.instruction().codes }
    }
}

/// One opcode. It is shown as its name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Mnemonic {
    pub instruction: &'static Instruction,
    /// Which member of a family; otherwise 0.
    pub register: u8,
}

impl Mnemonic {
    pub fn all() -> impl Iterator<Item = Self> {
        INSTRUCTIONS.iter().flat_map(|row| (0..row.codes).map(|register| row.operation.mnemonic(register)))
    }

    /// Looks up a name in capitals.
    pub fn find(name: &str) -> Option<Self> {
        static BY_NAME: LazyLock<HashMap<String, Mnemonic>> =
            LazyLock::new(|| Mnemonic::all().map(|mnemonic| (mnemonic.to_string(), mnemonic)).collect());
        BY_NAME.get(name).copied()
    }

    pub fn decode(word: Word) -> Option<Self> {
        Some(Operation::decode(word)?.mnemonic(word.field(18, 9) as u8))
    }

    /// The instruction word with the low 18 bits of `address` and the low 6 of `tag`.
    pub fn word(self, address: u32, tag: u8) -> Word {
        let opcode = u32::from(self.instruction.opcode) + u32::from(self.register);
        Word::from_halves(address, (opcode & 0o777) << 9 | (opcode >> 9) << 8 | u32::from(tag & 0o77))
    }
}

impl fmt::Display for Mnemonic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.instruction {
            Instruction { stem, codes: 1, .. } => formatter.pad(stem),
            Instruction { stem, .. } => formatter.pad(&format!("{stem}{}", self.register)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_code_is_found_by_name_and_by_its_word() {
        for mnemonic in Mnemonic::all() {
            assert_eq!(Mnemonic::find(&mnemonic.to_string()), Some(mnemonic));
            assert_eq!(Mnemonic::decode(mnemonic.word(0o777_777, 0o77)), Some(mnemonic));
        }
    }

    #[test]
    fn the_register_and_the_extension_bit_go_into_the_opcode() {
        assert_eq!(Mnemonic::find("TSX1").unwrap().word(0o1234, 0o10), Word::new(0o001_234_701_010));
        assert_eq!(Mnemonic::find("TPNZ").unwrap().word(0, 0), Word::new(0o605_400));
        assert_eq!(Mnemonic::find("LDX8"), None);
    }
}

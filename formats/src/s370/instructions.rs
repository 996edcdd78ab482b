//! Looking System/370 instructions up, by name or by their bits.
//!
//! To assemble one: find its [`Mnemonic`], start from [`Mnemonic::encoding`], and set the fields
//! of each of [`Mnemonic::operands`].

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::operands::FIRST_NIBBLE;
pub use super::operands::{AddressFields, Encoding, Field, Format, Operand, Register};

/// Who may carry an instruction out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Class {
    /// Any program.
    Problem,
    /// Only a supervisor.
    Privileged,
    /// No machine: it asks the ASSIST teaching system for a service.
    Assist,
}

/// One row of the table.
#[derive(Debug, PartialEq, Eq)]
pub struct Instruction {
    pub operation: Operation,
    pub mnemonic: &'static str,
    /// Two, three or four hexadecimal digits.
    pub opcode: u16,
    pub format: Format,
    pub class: Class,
    pub meaning: &'static str,
}

macro_rules! define_table {
    ($($name:ident $opcode:literal $format:ident $(($($rule:ident),*))? $class:ident $meaning:literal;)*) => {
        /// An instruction, named by its mnemonic.
        #[allow(clippy::upper_case_acronyms)]
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Operation {
            $(#[doc = $meaning] $name,)*
        }

        /// Every instruction, in order of opcode.
        pub const INSTRUCTIONS: &[Instruction] = &[$(Instruction {
            operation: Operation::$name,
            mnemonic: stringify!($name),
            opcode: $opcode,
            format: Format::$format $(($(Register::$rule),*))?,
            class: Class::$class,
            meaning: $meaning,
        },)*];
    };
}
crate::s370_instructions!(define_table);

/// For each first byte of an opcode, the first row that has it.
const FIRST_ROWS: [u8; 256] = {
    let mut rows = [0; 256];
    let mut row = INSTRUCTIONS.len();
    while row > 0 {
        row -= 1;
        rows[INSTRUCTIONS[row].first_byte() as usize] = row as u8;
    }
    rows
};

impl Operation {
    pub const fn instruction(self) -> &'static Instruction {
        &INSTRUCTIONS[self as usize]
    }
}

impl Instruction {
    /// The instruction whose opcode `encoding` holds.
    #[inline]
    pub fn decode(encoding: Encoding) -> Option<&'static Self> {
        let first_byte = encoding.bytes()[0];
        let start = usize::from(FIRST_ROWS[usize::from(first_byte)]);
        if INSTRUCTIONS[start].opcode == first_byte.into() {
            return Some(&INSTRUCTIONS[start]);
        }
        let mut candidates = INSTRUCTIONS[start..].iter().take_while(|row| row.first_byte() == first_byte);
        candidates.find(|row| encoding.get(row.opcode_field()) == u32::from(row.opcode))
    }

    /// The opcode, with every operand field zero.
    pub fn encoding(&self) -> Encoding {
        let mut encoding = Encoding::default();
        encoding.set(self.opcode_field(), self.opcode.into());
        encoding
    }

    /// The length in bytes.
    pub const fn length(&self) -> usize {
        super::operands::instruction_length(self.first_byte())
    }

    pub const fn opcode_field(&self) -> Field {
        match self.opcode {
            ..0x100 => Field::new(0, 8),
            0x100..0x1000 => Field::new(0, 12),
            _ => Field::new(0, 16),
        }
    }

    const fn first_byte(&self) -> u8 {
        (self.opcode >> (self.opcode_field().width - 8)) as u8
    }
}

/// A name for BC and BCR with one mask.
#[derive(Debug, PartialEq, Eq)]
pub struct ExtendedBranch {
    pub rx_name: &'static str,
    pub rr_name: &'static str,
    pub mask: u8,
    pub meaning: &'static str,
}

const fn branch(rx_name: &'static str, rr_name: &'static str, mask: u8, meaning: &'static str) -> ExtendedBranch {
    ExtendedBranch { rx_name, rr_name, mask, meaning }
}

/// The extended branch mnemonics. Of two with one mask, a disassembly uses the first.
pub const EXTENDED_BRANCHES: &[ExtendedBranch] = &[
    branch("B", "BR", 15, "branch"),
    branch("NOP", "NOPR", 0, "no operation"),
    branch("BH", "BHR", 2, "branch on high"),
    branch("BL", "BLR", 4, "branch on low"),
    branch("BE", "BER", 8, "branch on equal"),
    branch("BNH", "BNHR", 13, "branch on not high"),
    branch("BNL", "BNLR", 11, "branch on not low"),
    branch("BNE", "BNER", 7, "branch on not equal"),
    branch("BO", "BOR", 1, "branch on overflow, or if ones"),
    branch("BNO", "BNOR", 14, "branch on no overflow, or if not ones"),
    branch("BP", "BPR", 2, "branch on plus"),
    branch("BM", "BMR", 4, "branch on minus, or if mixed"),
    branch("BZ", "BZR", 8, "branch on zero"),
    branch("BNP", "BNPR", 13, "branch on not plus"),
    branch("BNM", "BNMR", 11, "branch on not minus, or if not mixed"),
    branch("BNZ", "BNZR", 7, "branch on not zero"),
];

/// A name for the operation field: an instruction's own, or an extended branch.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Mnemonic {
    pub name: &'static str,
    pub instruction: &'static Instruction,
    /// The first operand, where the name implies it.
    pub mask: Option<u8>,
    pub meaning: &'static str,
}

impl Mnemonic {
    /// Every name, the instructions' own first.
    pub fn all() -> impl Iterator<Item = Self> {
        let own = INSTRUCTIONS.iter().map(Self::from);
        let extended = EXTENDED_BRANCHES.iter().flat_map(|branch| {
            [(branch.rx_name, Operation::BC), (branch.rr_name, Operation::BCR)].map(|(name, operation)| Self {
                name,
                instruction: operation.instruction(),
                mask: Some(branch.mask),
                meaning: branch.meaning,
            })
        });
        own.chain(extended)
    }

    /// Looks up a name in capitals.
    pub fn find(name: &str) -> Option<Self> {
        static BY_NAME: LazyLock<FxHashMap<&str, Mnemonic>> =
            LazyLock::new(|| Mnemonic::all().map(|mnemonic| (mnemonic.name, mnemonic)).collect());
        BY_NAME.get(name).copied()
    }

    /// The bits that the name alone fixes.
    pub fn encoding(&self) -> Encoding {
        let mut encoding = self.instruction.encoding();
        if let Some(mask) = self.mask {
            encoding.set(FIRST_NIBBLE, mask.into());
        }
        encoding
    }

    /// The operands that are written after this name.
    pub fn operands(&self) -> impl Iterator<Item = Operand> + Clone + use<> {
        self.instruction.format.operands().skip(usize::from(self.mask.is_some()))
    }
}

impl From<&'static Instruction> for Mnemonic {
    fn from(instruction: &'static Instruction) -> Self {
        Self { name: instruction.mnemonic, instruction, mask: None, meaning: instruction.meaning }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_is_found_by_name_and_by_opcode() {
        for row in INSTRUCTIONS {
            assert_eq!(Mnemonic::find(row.mnemonic).unwrap().instruction, row);
            assert_eq!(Instruction::decode(row.encoding()), Some(row));
        }
    }

    #[test]
    fn an_extended_branch_supplies_its_mask() {
        let mnemonic = Mnemonic::find("BNHR").unwrap();
        assert_eq!(mnemonic.encoding().bytes()[..2], [0x07, 0xD0]);
        assert_eq!(mnemonic.operands().count(), 1);
    }

    #[test]
    fn unassigned_opcodes_decode_to_nothing() {
        for bytes in [[0x00, 0x00], [0xB2, 0xFF], [0xE0, 0x10], [0xFF, 0xFF]] {
            assert_eq!(Instruction::decode(Encoding::from_bytes(&bytes)), None);
        }
    }
}

//! Instruction formats: which operands an instruction is written with, and which bits each fills.

/// What a four-bit register field may name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Register {
    /// Any general (or control) register.
    General,
    /// The even register of an even-odd pair.
    Pair,
    /// Floating-point register 0, 2, 4 or 6.
    Float,
    /// Floating-point register 0 or 4, holding an extended number with the next.
    FloatPair,
    /// No register: a four-bit mask.
    Mask,
}

impl Register {
    /// Whether the field may hold `number`. Any other is a specification exception.
    pub const fn allows(self, number: u32) -> bool {
        let free_bits = match self {
            Self::General | Self::Mask => 0b1111,
            Self::Pair => 0b1110,
            Self::Float => 0b0110,
            Self::FloatPair => 0b0100,
        };
        number & !free_bits == 0
    }

    /// The rule in words, to follow "must be".
    pub const fn requirement(self) -> &'static str {
        match self {
            Self::General => "a register from 0 to 15",
            Self::Pair => "an even register from 0 to 14",
            Self::Float => "floating-point register 0, 2, 4 or 6",
            Self::FloatPair => "floating-point register 0 or 4",
            Self::Mask => "a mask from 0 to 15",
        }
    }
}

/// A run of bits in an instruction; bit 0 is the leftmost.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Field {
    pub start: u8,
    pub width: u8,
}

impl Field {
    pub const fn new(start: u8, width: u8) -> Self {
        Self { start, width }
    }

    /// The largest value that fits.
    pub const fn max(self) -> u32 {
        (1 << self.width) - 1
    }

    const fn shift(self) -> u8 {
        48 - self.start - self.width
    }
}

/// The bits of one instruction, padded on the right to the longest, six bytes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Encoding(u64);

impl Encoding {
    /// Takes up to six bytes.
    #[inline]
    pub fn from_bytes(bytes: &[u8]) -> Self {
        Self((0..6).fold(0, |bits, at| bits << 8 | u64::from(bytes.get(at).copied().unwrap_or(0))))
    }

    pub const fn get(self, field: Field) -> u32 {
        (self.0 >> field.shift()) as u32 & field.max()
    }

    /// Replaces a field with the low bits of `value`.
    pub const fn set(&mut self, field: Field, value: u32) {
        self.0 &= !((field.max() as u64) << field.shift());
        self.0 |= ((value & field.max()) as u64) << field.shift();
    }

    /// The instruction's length in bytes, which its first two bits give.
    pub const fn length(self) -> usize {
        instruction_length((self.0 >> 40) as u8)
    }

    /// All six bytes, of which the first [`length`](Self::length) count.
    pub const fn bytes(self) -> [u8; 6] {
        let [_, _, bytes @ ..] = self.0.to_be_bytes();
        bytes
    }
}

/// The length in bytes of the instruction that begins with `first_byte`.
pub const fn instruction_length(first_byte: u8) -> usize {
    match first_byte >> 6 {
        0 => 2,
        3 => 6,
        _ => 4,
    }
}

/// The two fields of a storage address.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct AddressFields {
    pub base: Field,
    pub displacement: Field,
}

/// One operand as it is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operand {
    Register(Register, Field),
    /// An unsigned number.
    Immediate(Field),
    /// `D(B)`
    Address(AddressFields),
    /// `D(X,B)`, with the index field.
    Indexed(AddressFields, Field),
    /// `D(L,B)`, with the field that holds the length less one.
    Sized(AddressFields, Field),
}

/// The layout of an instruction, with the rules for its register fields.
#[allow(clippy::upper_case_acronyms)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// No operand.
    Bare,
    /// `I`
    I,
    /// `R1`
    R,
    /// `R1,R2`
    RR(Register, Register),
    /// `R1,R2` in the fourth byte.
    RRE,
    /// `R1,D2(X2,B2)`
    RX(Register),
    /// `R1,R3,D2(B2)`
    RS(Register, Register),
    /// `R1,D2(B2)`
    Shift(Register),
    /// `D1(B1),I2`
    SI,
    /// `D2(B2)`
    S,
    /// `D1(L,B1),D2(B2)`
    SS,
    /// `D1(B1),D2(B2)`
    SSE,
    /// `D1(L1,B1),D2(L2,B2)`
    Decimal,
    /// `D1(L1,B1),D2(B2),I3`
    Round,
    /// `D1(X1,B1),D2(B2)`: an ASSIST record and its length.
    Record,
}

/// The left half of the second byte: R1, M1 or L1.
pub const FIRST_NIBBLE: Field = Field::new(8, 4);
/// The right half of the second byte: R2, X2, R3, M3, L2 or I3.
pub const SECOND_NIBBLE: Field = Field::new(12, 4);
/// The second byte: I or L.
pub const SECOND_BYTE: Field = Field::new(8, 8);
/// The address in the third and fourth bytes.
pub const FIRST_ADDRESS: AddressFields = AddressFields { base: Field::new(16, 4), displacement: Field::new(20, 12) };
/// The address in the fifth and sixth bytes.
pub const SECOND_ADDRESS: AddressFields = AddressFields { base: Field::new(32, 4), displacement: Field::new(36, 12) };

impl Format {
    /// The operands in the order in which they are written.
    pub fn operands(self) -> impl Iterator<Item = Operand> + Clone {
        use Operand::{Address, Immediate, Indexed, Sized};
        let first = |rule| Operand::Register(rule, FIRST_NIBBLE);
        let second = |rule| Operand::Register(rule, SECOND_NIBBLE);
        let general = |start| Operand::Register(Register::General, Field::new(start, 4));
        let one = |a| [Some(a), None, None];
        let two = |a, b| [Some(a), Some(b), None];
        let three = |a, b, c| [Some(a), Some(b), Some(c)];
        let operands = match self {
            Self::Bare => [None; 3],
            Self::I => one(Immediate(SECOND_BYTE)),
            Self::R => one(first(Register::General)),
            Self::RR(r1, r2) => two(first(r1), second(r2)),
            Self::RRE => two(general(24), general(28)),
            Self::RX(r1) => two(first(r1), Indexed(FIRST_ADDRESS, SECOND_NIBBLE)),
            Self::RS(r1, r3) => three(first(r1), second(r3), Address(FIRST_ADDRESS)),
            Self::Shift(r1) => two(first(r1), Address(FIRST_ADDRESS)),
            Self::SI => two(Address(FIRST_ADDRESS), Immediate(SECOND_BYTE)),
            Self::S => one(Address(FIRST_ADDRESS)),
            Self::SS => two(Sized(FIRST_ADDRESS, SECOND_BYTE), Address(SECOND_ADDRESS)),
            Self::SSE => two(Address(FIRST_ADDRESS), Address(SECOND_ADDRESS)),
            Self::Decimal => two(Sized(FIRST_ADDRESS, FIRST_NIBBLE), Sized(SECOND_ADDRESS, SECOND_NIBBLE)),
            Self::Round => three(Sized(FIRST_ADDRESS, FIRST_NIBBLE), Address(SECOND_ADDRESS), Immediate(SECOND_NIBBLE)),
            Self::Record => two(Indexed(FIRST_ADDRESS, SECOND_NIBBLE), Address(SECOND_ADDRESS)),
        };
        operands.into_iter().flatten()
    }
}

//! Instructions in the form in which they are carried out: fields apart, register rules checked.

use ferrite_formats::s370::instructions::{Encoding, Format, INSTRUCTIONS, Instruction, Operation, Register};
use ferrite_formats::s370::operands::instruction_length;

use crate::stop::Exception;
use crate::storage::Storage;

/// A register that always holds 0. It replaces register 0 as base or index.
pub const ZERO_REGISTER: u8 = 16;

/// By [`Decoded::kind`].
static LENGTHS: [u8; 256] = {
    let mut lengths = [0; 256];
    let mut row = 0;
    while row < INSTRUCTIONS.len() {
        lengths[row + 1] = INSTRUCTIONS[row].length() as u8;
        row += 1;
    }
    lengths
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(C, align(8))]
pub struct Decoded {
    /// One more than the row in the instruction table, so that fresh storage holds no instruction.
    pub kind: u8,
    /// R1, M1 or L1; or the whole second byte where that is I or L. Floating-point registers are 0 to 3.
    pub r1: u8,
    /// R2, X2, R3, M3, L2 or I3.
    pub r2: u8,
    pub base: u8,
    pub displacement: u16,
    /// The fifth and sixth bytes.
    second_address: u16,
}

impl Decoded {
    pub const NONE: Self = Self { kind: 0, r1: 0, r2: 0, base: 0, displacement: 0, second_address: 0 };
    /// No instruction either, and translated code relies on there being none.
    pub const PLAIN: Self = Self { r1: 1, ..Self::NONE };

    #[inline]
    pub fn new(bytes: [u8; 6]) -> Result<Self, Exception> {
        let instruction = Instruction::decode(Encoding::from_bytes(&bytes)).ok_or(Exception::Operation)?;
        let (left, right) = (bytes[1] >> 4, bytes[1] & 0xF);
        let (r1, r2) = match instruction.format {
            Format::RR(first, second) | Format::RS(first, second) => (register(first, left)?, register(second, right)?),
            Format::RX(first) | Format::Shift(first) => (register(first, left)?, address_register(right)),
            Format::Record => (left, address_register(right)),
            Format::I | Format::SI | Format::SS => (bytes[1], 0),
            _ => (left, right),
        };
        let (base, displacement) = split_address(u16::from_be_bytes([bytes[2], bytes[3]]));
        let second_address = u16::from_be_bytes([bytes[4], bytes[5]]);
        Ok(Self { kind: instruction.operation as u8 + 1, r1, r2, base, displacement, second_address })
    }

    /// A copy made field by field, so that the host loads each and need not shift them apart.
    #[inline(always)]
    pub fn known_to_be(&self, operation: Operation) -> Self {
        Self { kind: operation as u8 + 1, ..*self }
    }

    #[inline]
    pub fn operation(self) -> Option<Operation> {
        Some(INSTRUCTIONS.get(usize::from(self.kind).checked_sub(1)?)?.operation)
    }

    /// The length in bytes; 0 for no instruction.
    #[inline]
    pub fn length(self) -> usize {
        LENGTHS[usize::from(self.kind)].into()
    }

    /// The base and displacement of an SS instruction's second operand.
    #[inline(always)]
    pub fn second_address(self) -> (u8, u16) {
        split_address(self.second_address)
    }
}

/// The instruction at `address`. The bytes that follow its end mean nothing.
#[inline]
pub(crate) fn fetch_instruction(storage: &Storage, address: u32) -> Result<[u8; 6], Exception> {
    if address % 2 == 1 {
        return Err(Exception::Specification);
    }
    if let Some(bytes) = storage.quick_fetch(address) {
        return Ok(bytes);
    }
    storage.check_fetch(address, instruction_length(storage.byte(address)) as u32)?;
    Ok(std::array::from_fn(|offset| storage.byte(address + offset as u32)))
}

/// Floating-point registers are renumbered from 0 to 3.
#[inline(always)]
fn register(rule: Register, number: u8) -> Result<u8, Exception> {
    match rule {
        _ if !rule.allows(number.into()) => Err(Exception::Specification),
        Register::Float | Register::FloatPair => Ok(number / 2),
        _ => Ok(number),
    }
}

#[inline(always)]
fn split_address(field: u16) -> (u8, u16) {
    (address_register((field >> 12) as u8), field & 0xFFF)
}

#[inline(always)]
fn address_register(number: u8) -> u8 {
    if number == 0 { ZERO_REGISTER } else { number }
}

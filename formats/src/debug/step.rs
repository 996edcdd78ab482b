//! As much of an instruction as it takes to follow calls and returns, in the same terms for both machines.

use super::Storage;
use crate::h6000::{self, Word};
use crate::machine::{Address, H6000, Machine, S370};
use crate::s370::instructions::{Encoding, Instruction, Operation};

/// Where a save area has the address of the caller's.
pub const BACK_CHAIN: u32 = 4;

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub address: Address,
    pub length: u32,
    pub action: Action,
    pub operand: Operand,
    /// Bit n is set if it may change general or index register n.
    pub changes: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Call {
        link: u8,
    },
    Jump {
        is_certain: bool,
    },
    /// Stores so many registers in a row, going round from 15 to 0.
    Store {
        first: u8,
        count: u8,
    },
    Load {
        register: u8,
    },
    LoadAddress {
        register: u8,
    },
    /// Adds what is likely to be a constant to the register that it changes.
    Add(i32),
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Known(Address),
    Based { base: u8, displacement: u32 },
    Unknown,
}

/// How a machine's routines are called, unless a call shows otherwise.
#[derive(Clone, Copy)]
pub struct Convention {
    pub link: u8,
    /// The register that addresses a save area, whose second word addresses the caller's.
    pub save_area: Option<u8>,
    /// The units that a stored register takes.
    pub word: u32,
    pub call_lengths: &'static [u32],
}

impl Convention {
    pub fn of(machine: Machine) -> Convention {
        match machine {
            H6000 => Convention { link: 1, save_area: None, word: 1, call_lengths: &[1] },
            _ => Convention { link: 14, save_area: Some(13), word: 4, call_lengths: &[2, 4] },
        }
    }
}

/// What a register held that was stored at an address.
pub fn stored_register(machine: Machine, storage: &dyn Storage, address: Address) -> Option<u64> {
    match machine {
        H6000 => Some(Word::new(storage.unit(address)?).upper().into()),
        _ => (0..4).try_fold(0, |word, byte| Some(word << 8 | storage.unit(Address(address.0.checked_add(byte)?))?)),
    }
}

impl Step {
    /// `named` is the storage that the assembler says it names.
    pub fn at(machine: Machine, storage: &dyn Storage, address: Address, named: Option<Address>) -> Option<Step> {
        match machine {
            H6000 => honeywell(Word::new(storage.unit(address)?), address),
            _ => system_370(storage, address, named),
        }
    }

    pub fn end(&self) -> Address {
        Address(self.address.0.saturating_add(self.length))
    }

    pub fn may_change(&self, register: u8) -> bool {
        self.changes >> register & 1 == 1
    }

    /// None if it may change the register in another way.
    pub fn added_to(&self, register: u8) -> Option<i32> {
        match (self.action, self.operand) {
            _ if !self.may_change(register) => Some(0),
            (Action::Add(amount), _) => Some(amount),
            (Action::LoadAddress { .. }, Operand::Based { base, displacement }) if base == register => {
                Some(displacement.cast_signed())
            }
            _ => None,
        }
    }

    /// How many registers precede this one among those that it stores.
    pub fn slot_of(&self, register: u8) -> Option<u32> {
        let Action::Store { first, count } = self.action else { return None };
        Some(register.wrapping_sub(first) % 16).filter(|&slot| slot < count).map(u32::from)
    }
}

fn system_370(storage: &dyn Storage, address: Address, named: Option<Address>) -> Option<Step> {
    use Operation::*;
    let bytes = [0, 1, 2, 3].map(|at| storage.unit(Address(address.0.saturating_add(at))).unwrap_or(0) as u8);
    let instruction = Instruction::decode(Encoding::from_bytes(&bytes))?;
    let (first, second, length) = (bytes[1] >> 4, bytes[1] & 15, instruction.length() as u32);
    let count = second.wrapping_sub(first) % 16 + 1;
    let word =
        named.filter(|_| second == 0).and_then(|named| stored_register(S370, storage, named)).map(|word| word as i32);
    let action = match instruction.operation {
        A | AL if let Some(word) = word => Action::Add(word),
        S | SL if let Some(word) = word => Action::Add(word.wrapping_neg()),
        AH if let Some(word) = word => Action::Add(word >> 16),
        SH if let Some(word) = word => Action::Add(-(word >> 16)),
        BALR | BASR | BCR | BCTR if second == 0 => Action::Other,
        BAL | BAS | BALR | BASR => Action::Call { link: first },
        BC | BCR if first != 0 => Action::Jump { is_certain: first == 15 },
        BCT | BCTR | BXH | BXLE => Action::Jump { is_certain: false },
        ST => Action::Store { first, count: 1 },
        STM => Action::Store { first, count },
        L => Action::Load { register: first },
        LA | LR => Action::LoadAddress { register: first },
        _ => Action::Other,
    };
    let changes = match instruction.operation {
        LM => (((1_u32 << count) - 1) as u16).rotate_left(first.into()),
        M | MR | D | DR | SLDL | SLDA | SRDL | SRDA => 3_u16.rotate_left(first.into()),
        MVCL | CLCL => 3_u16.rotate_left(first.into()) | 3_u16.rotate_left(second.into()),
        TRT | EDMK => 0b110,
        BALR | BASR | BAL | BAS | BCT | BCTR | BXH | BXLE | L | LA | LR | LH | LTR | LCR | LPR | LNR | IC | ICM
        | CVB => 1 << first,
        A | AR | AH | AL | ALR | S | SR | SH | SL | SLR | MH | N | NR | O | OR | X | XR | SLL | SLA | SRL | SRA => {
            1 << first
        }
        _ => 0,
    };
    let is_indexed = second != 0 && !matches!(instruction.operation, STM | BXH | BXLE);
    let (base, displacement) = (bytes[2] >> 4, u32::from(bytes[2] & 15) << 8 | u32::from(bytes[3]));
    let operand = match named {
        _ if length == 2 => Operand::Based { base: second, displacement: 0 },
        // A base register is often written where the index belongs.
        _ if is_indexed && base == 0 => Operand::Based { base: second, displacement },
        _ if is_indexed || base == 0 => Operand::Unknown,
        Some(named) => Operand::Known(named),
        None => Operand::Based { base, displacement },
    };
    Some(Step { address, length, action, operand, changes })
}

fn honeywell(word: Word, address: Address) -> Option<Step> {
    use h6000::instructions::Operation::*;
    use h6000::instructions::{Mnemonic, Usage};
    const BY_INSTRUCTION_COUNTER: u64 = 0o04;
    const DIRECT_UPPER: u64 = 0o03;
    const BY_X0: u64 = 0o10;
    let Mnemonic { instruction, register } = Mnemonic::decode(word)?;
    let action = match instruction.operation {
        ADX | ADLX if word.field(30, 6) == DIRECT_UPPER => Action::Add(word.upper().cast_signed()),
        SBX | SBLX if word.field(30, 6) == DIRECT_UPPER => Action::Add(-word.upper().cast_signed()),
        TSX => Action::Call { link: register },
        TRA | RET => Action::Jump { is_certain: true },
        XEC | XED => Action::Other,
        STX => Action::Store { first: register, count: 1 },
        EAX => Action::LoadAddress { register },
        _ if instruction.usage == Usage::Transfer => Action::Jump { is_certain: false },
        _ => Action::Other,
    };
    let operand = match word.field(30, 6) {
        _ if instruction.operation == RET => Operand::Unknown,
        0 => Operand::Known(Address(word.upper())),
        BY_INSTRUCTION_COUNTER => Operand::Known(Address(address.0.wrapping_add(word.upper()) & Word::HALF_MASK)),
        tag @ BY_X0..0o20 => Operand::Based { base: (tag - BY_X0) as u8, displacement: word.upper() },
        _ => Operand::Unknown,
    };
    let may_change = instruction.codes > 1 && !matches!(instruction.operation, STX | SXL | CMPX);
    Some(Step { address, length: 1, action, operand, changes: u16::from(may_change) << register })
}

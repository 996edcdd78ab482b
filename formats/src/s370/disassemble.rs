//! System/370 machine code as BAL text that assembles to the same bits.

use std::fmt;

use super::instructions::{AddressFields, Encoding, Field, Format, Instruction, Mnemonic, Operand, Operation};
use super::operands::FIRST_NIBBLE;
use crate::number::hexadecimal;

/// One statement, without a label.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Disassembly {
    /// How many bytes it stands for.
    pub length: usize,
    pub operation: &'static str,
    pub operands: String,
}

impl fmt::Display for Disassembly {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(format!("{:<5} {}", self.operation, self.operands).trim_end())
    }
}

/// The instruction that `bytes` begins with. What no assembler would write as an instruction (an
/// unknown opcode, a wrong register, bits in an unused field) becomes a constant of two bytes.
pub fn disassemble(bytes: &[u8]) -> Disassembly {
    let encoding = Encoding::from_bytes(&bytes[..Encoding::from_bytes(bytes).length().min(bytes.len())]);
    let whole = Instruction::decode(encoding).filter(|instruction| instruction.length() <= bytes.len());
    whole.and_then(|instruction| statement(instruction, encoding)).unwrap_or_else(|| {
        let bytes = &bytes[..bytes.len().min(2)];
        let digits = hexadecimal(bytes);
        Disassembly { length: bytes.len(), operation: "DC", operands: format!("X'{digits}'") }
    })
}

fn statement(instruction: &'static Instruction, encoding: Encoding) -> Option<Disassembly> {
    let mnemonic = best_name(instruction, encoding);
    let mut reader = Reader { encoding, explained: mnemonic.encoding(), format: instruction.format };
    let operands: Vec<String> = mnemonic.operands().map(|operand| reader.operand(operand)).collect::<Option<_>>()?;
    let disassembly =
        Disassembly { length: instruction.length(), operation: mnemonic.name, operands: operands.join(",") };
    (reader.explained == encoding).then_some(disassembly)
}

fn best_name(instruction: &'static Instruction, encoding: Encoding) -> Mnemonic {
    let mask = Some(encoding.get(FIRST_NIBBLE) as u8);
    let is_branch = matches!(instruction.operation, Operation::BC | Operation::BCR);
    let extended = is_branch.then(|| Mnemonic::all().find(|name| name.mask == mask && name.instruction == instruction));
    extended.flatten().unwrap_or(instruction.into())
}

/// Reads fields, and notes which bits the text accounts for.
struct Reader {
    encoding: Encoding,
    explained: Encoding,
    format: Format,
}

impl Reader {
    fn operand(&mut self, operand: Operand) -> Option<String> {
        Some(match operand {
            Operand::Register(rule, field) => {
                Some(self.field(field)).filter(|&number| rule.allows(number))?.to_string()
            }
            Operand::Immediate(field) => match (self.format, self.field(field)) {
                (Format::SI, byte) => format!("X'{byte:02X}'"),
                (Format::Round, 10..) => return None,
                (_, number) => number.to_string(),
            },
            Operand::Address(address) => match self.address(address) {
                (displacement, 0) => displacement.to_string(),
                (displacement, base) => format!("{displacement}({base})"),
            },
            Operand::Indexed(address, index) => match (self.address(address), self.field(index)) {
                ((displacement, 0), 0) => displacement.to_string(),
                ((displacement, base), 0) => format!("{displacement}(,{base})"),
                ((displacement, base), index) => format!("{displacement}({index},{base})"),
            },
            Operand::Sized(address, length) => {
                let (displacement, base) = self.address(address);
                format!("{displacement}({},{base})", self.field(length) + 1)
            }
        })
    }

    fn address(&mut self, address: AddressFields) -> (u32, u32) {
        (self.field(address.displacement), self.field(address.base))
    }

    fn field(&mut self, field: Field) -> u32 {
        let value = self.encoding.get(field);
        self.explained.set(field, value);
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_format_is_written_as_in_bal() {
        let cases: [(&[u8], &str); 9] = [
            (&[0x1A, 0x12, 0xFF], "AR    1,2"),
            (&[0x07, 0xFE], "BR    14"),
            (&[0x47, 0x30, 0xC0, 0x10], "BC    3,16(,12)"),
            (&[0x58, 0x34, 0x00, 0x08], "L     3,8(4,0)"),
            (&[0x90, 0xEC, 0xD0, 0x0C], "STM   14,12,12(13)"),
            (&[0x92, 0x40, 0x10, 0x00], "MVI   0(1),X'40'"),
            (&[0xB2, 0x0D, 0x00, 0x00], "PTLB"),
            (&[0xF0, 0x75, 0x10, 0x00, 0x00, 0x3E], "SRP   0(8,1),62,5"),
            (&[0xE0, 0x20, 0xC0, 0x20, 0x00, 0x85], "XPRNT 32(,12),133"),
        ];
        for (bytes, text) in cases {
            assert_eq!(disassemble(bytes).to_string(), text);
        }
    }

    #[test]
    fn what_would_not_reassemble_is_a_constant() {
        assert_eq!(disassemble(&[0x1C, 0x12]).to_string(), "DC    X'1C12'");
        assert_eq!(disassemble(&[0x89, 0x11, 0x00, 0x01]).to_string(), "DC    X'8911'");
        assert_eq!(disassemble(&[0x58, 0x10, 0x00]).to_string(), "DC    X'5810'");
        assert_eq!(disassemble(&[0x07]).length, 1);
    }
}

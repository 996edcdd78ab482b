//! Honeywell 6000 words as GMAP text that assembles to the same bits.

use std::fmt;

use super::Word;
use super::instructions::{Class, Mnemonic, Usage};
use super::repeat::{CONDITIONS, COUNT_SHIFT, LOAD_X0, REPEAT_FORMS, RepeatForm};
use super::tag::Tag;

/// One statement, without a label. Numbers are decimal, as GMAP reads them.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Disassembly {
    pub operation: String,
    pub operands: String,
}

/// The width of the operation suits a card on which it starts in column 8.
impl fmt::Display for Disassembly {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(format!("{:<7} {}", self.operation, self.operands).trim_end())
    }
}

/// What no assembler would write as one plain instruction (an unknown or EIS opcode, an illegal
/// tag, bit 28 or 29) becomes an octal constant. An RPD reassembles only at an odd address.
pub fn disassemble(word: Word) -> Disassembly {
    statement(word).unwrap_or_else(|| Disassembly { operation: "OCT".into(), operands: word.to_string() })
}

fn statement(word: Word) -> Option<Disassembly> {
    let mnemonic = Mnemonic::decode(word).filter(|mnemonic| mnemonic.instruction.class != Class::Eis)?;
    let (address, tag) = (word.upper(), word.field(30, 6) as u8);
    let operands = match mnemonic.instruction.usage {
        Usage::Repeat => return REPEAT_FORMS.iter().find_map(|form| repeat(form, word)),
        Usage::Mask => format!("{address},{tag:02o}"),
        usage => match Tag::from_bits(tag).filter(|&tag| usage.allows(tag))? {
            Tag::NONE => address.to_string(),
            tag => format!("{address},{tag}"),
        },
    };
    (mnemonic.word(address, tag) == word).then(|| Disassembly { operation: mnemonic.to_string(), operands })
}

fn repeat(form: &RepeatForm, word: Word) -> Option<Disassembly> {
    let loads = form.flags & LOAD_X0 != 0;
    let control = if loads { word.upper() } else { 0 };
    let (count, step) = (control >> COUNT_SHIFT, if form.has_step() { word.field(30, 6) as u8 } else { 0 });
    let mut operands = vec![if loads { count.to_string() } else { String::new() }];
    operands.extend(form.has_step().then(|| step.to_string()));
    operands.extend(CONDITIONS.iter().filter(|(_, bit)| control & bit != 0).map(|(name, _)| name.to_string()));
    (form.word(count, step, control) == word)
        .then(|| Disassembly { operation: form.name.into(), operands: operands.join(",") })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_is_written_as_in_gmap() {
        let cases = [
            (0o000_002_236_031, "LDQ     2,1*"),
            (0o000_012_223_003, "LDX3    10,DU"),
            (0o000_100_710_000, "TRA     64"),
            (0o000_100_751_007, "STCA    64,07"),
            (0o024_240_520_201, "RPT     10,1,TNZ"),
            (0o011_200_560_202, "RPDA    4,2"),
            (0o000_000_520_203, "RPTX    ,3"),
            (0o004_320_500_200, "RPL     2,TZE,TMI"),
            (0o000_000_500_200, "RPLX"),
        ];
        for (bits, text) in cases {
            assert_eq!(disassemble(Word::new(bits)).to_string(), text);
        }
    }

    #[test]
    fn what_would_not_reassemble_is_a_constant() {
        for bits in [0, 0o755_003, 0o235_041, 0o235_200, 0o235_100, 0o100_400, 0o024_240_520_001] {
            assert_eq!(disassemble(Word::new(bits)).to_string(), format!("OCT     {bits:012o}"));
        }
    }
}

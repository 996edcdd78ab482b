//! How one assembly names things, and how it spells instructions and constants with those names.
//!
//! Segments are assembled apart, so a cell is written as an equated displacement with its base
//! register: `TOTAL+4(R2,R13)`. Places in the segment itself are labels under a USING.

use std::collections::BTreeMap;

use ferrite_assembly_text::{Labels, bal};
use ferrite_formats::machine::Target;
use ferrite_formats::s370::instructions::{self as table, EXTENDED_BRANCHES, Encoding, Mnemonic, Operand, Operation};
use ferrite_formats::s370::operands::{FIRST_ADDRESS, FIRST_NIBBLE};
use indexmap::IndexMap;

use super::{Address, AddressConstant, Anchor, Constant, Dictionary, Instruction, Linkage, ProgramSegment};
use crate::value::{Gpr, Name};

pub struct Notation<'a> {
    pub labels: Labels,
    /// The labels within the segment, by offset.
    pub places: BTreeMap<u32, String>,
    /// The symbols that the statements so far need defined: registers, and displacements elsewhere.
    pub registers: BTreeMap<(char, u8), String>,
    pub displacements: IndexMap<(Name, u32), String>,
    /// A label for the start of blank common, which has no name of its own.
    pub blank_common: String,
    dictionary: &'a Dictionary,
}

impl<'a> Notation<'a> {
    pub fn new(dictionary: &'a Dictionary) -> Self {
        let mut labels = Labels::new(Target::S370);
        for name in dictionary.keys() {
            labels.reserve(name);
        }
        for number in 0..16 {
            labels.reserve(&format!("R{number}"));
        }
        for name in ["F0", "F2", "F4", "F6"] {
            labels.reserve(name);
        }
        let blank_common = labels.unique("$COMMON");
        let (places, registers, displacements) = Default::default();
        Notation { labels, places, registers, displacements, blank_common, dictionary }
    }

    pub fn general(&mut self, register: Gpr) -> String {
        self.register('R', register.0)
    }

    /// The operation and operands of an instruction at offset `here`.
    pub fn instruction(
        &mut self,
        instruction: &Instruction,
        here: u32,
        code: &ProgramSegment,
    ) -> (&'static str, String) {
        let encoding = instruction.encode(here, code.base, |label| code.offset_of(label));
        let mut addresses = instruction.addresses.iter();
        let mut next_address = |notation: &mut Self, inner: Option<String>| {
            addresses.next().map_or(String::new(), |address| notation.address(address, inner, here, code))
        };
        let Some(mnemonic) = mnemonic_for(encoding) else {
            let head = bal::hexadecimal(&instruction.head.to_be_bytes());
            let fields = instruction.addresses.iter().map(|_| format!(",S({})", next_address(self, None)));
            return ("DC", std::iter::once(head).chain(fields).collect());
        };
        let operands = mnemonic.operands().map(|operand| match operand {
            Operand::Register(table::Register::Mask, field) => encoding.get(field).to_string(),
            Operand::Register(table::Register::Float | table::Register::FloatPair, field) => {
                self.register('F', encoding.get(field) as u8)
            }
            Operand::Register(_, field) => self.register('R', encoding.get(field) as u8),
            Operand::Immediate(field) => immediate(encoding.get(field) as u8, instruction, mnemonic),
            Operand::Address(_) => next_address(self, None),
            Operand::Sized(_, field) => next_address(self, Some((encoding.get(field) + 1).to_string())),
            Operand::Indexed(_, field) => {
                let index = Gpr(encoding.get(field) as u8);
                let index = if index == Gpr::NONE { String::new() } else { self.general(index) };
                next_address(self, Some(index))
            }
        });
        (mnemonic.name, operands.collect::<Vec<_>>().join(","))
    }

    /// The operand of a DC for `count` copies of a constant at offset `here`, which aligns nothing.
    pub fn constant(&self, constant: &Constant, count: u32, here: u32) -> String {
        let length = constant.length();
        let typed = |letter: char, natural: u32, value: &str| {
            let implied = length == natural && here.is_multiple_of(natural);
            if implied { format!("{letter}{value}") } else { format!("{letter}L{length}{value}") }
        };
        let fits = |value: i32| length >= 4 || value << (32 - 8 * length) >> (32 - 8 * length) == value;
        let operand = match constant {
            Constant::Fixed { length: 1, value: value @ 0..=255 } => format!("AL1({value})"),
            Constant::Fixed { length: 2, value } if fits(*value) => typed('H', 2, &format!("'{value}'")),
            Constant::Fixed { value, .. } if fits(*value) => typed('F', 4, &format!("'{value}'")),
            Constant::Floating(_, Some(decimal)) if length == 4 => typed('E', 4, &format!("'{decimal}'")),
            Constant::Floating(_, Some(decimal)) => typed('D', 8, &format!("'{decimal}'")),
            Constant::String(codes) => bal::characters(codes),
            Constant::Address(address @ AddressConstant { flags: 0, .. }) => {
                typed('A', 4, &format!("({})", self.target(address)))
            }
            Constant::Address(address) => {
                format!("{},AL3({})", bal::hexadecimal(&[address.flags]), self.target(address))
            }
            _ => bal::hexadecimal(&constant.bytes()),
        };
        if count == 1 { operand } else { format!("{count}{operand}") }
    }

    /// A place in this segment, by the nearest label before it.
    pub fn place(&self, offset: u32) -> String {
        let nearest = self.places.range(..=offset).next_back();
        nearest.map_or(offset.to_string(), |(start, label)| bal::offset_from(label, (offset - start).into()))
    }

    fn target(&self, AddressConstant { section, offset, .. }: &AddressConstant) -> String {
        let is_own = self.dictionary.get(&section.name) == Some(&Linkage::Section);
        match u32::try_from(*offset) {
            Ok(offset) if is_own => self.place(offset),
            _ if section.name.is_empty() => bal::offset_from(&self.blank_common, (*offset).into()),
            _ => bal::offset_from(&section.name, (*offset).into()),
        }
    }

    /// `inner` is the length, or the index (empty for none), of an operand that has such a field.
    fn address(&mut self, address: &Address, inner: Option<String>, here: u32, code: &ProgramSegment) -> String {
        let (displacement, base) = match address {
            Address::Label(label) => (self.place(code.offset_of(*label)), Gpr::NONE),
            Address::HalfwordBefore(label) => (format!("{}-2", self.place(code.offset_of(*label))), Gpr::NONE),
            Address::Offset(label) => {
                (format!("{}-{}", self.place(code.offset_of(*label)), code.section.name), Gpr::NONE)
            }
            Address::FromHere(label, base) => (format!("{}-*", self.place(code.offset_of(*label))), *base),
            Address::Known { base, displacement, anchor } => match anchor {
                Anchor::Named(name, start) => {
                    let label = self.displacements.entry((name.clone(), *start));
                    let label = label.or_insert_with(|| self.labels.unique(name));
                    (bal::offset_from(label, i64::from(*displacement) - i64::from(*start)), *base)
                }
                Anchor::Code(segment) if *segment == code.section.number => {
                    (bal::offset_from("*", i64::from(*displacement) - i64::from(here)), Gpr::NONE)
                }
                _ => (displacement.to_string(), *base),
            },
        };
        let base = (base != Gpr::NONE).then(|| self.general(base));
        match (inner, base) {
            (Some(inner), Some(base)) => format!("{displacement}({inner},{base})"),
            (Some(only), None) | (None, Some(only)) if !only.is_empty() => format!("{displacement}({only})"),
            _ => displacement,
        }
    }

    /// A register has its usual name, unless that is an external name too.
    fn register(&mut self, letter: char, number: u8) -> String {
        let name = self.registers.entry((letter, number)).or_insert_with(|| {
            let usual = format!("{letter}{number}");
            if self.dictionary.contains_key(usual.as_str()) { self.labels.unique(&usual) } else { usual }
        });
        name.clone()
    }
}

/// The mnemonic that assembles to exactly these bits. A FUNCTION can make bits that have none.
fn mnemonic_for(encoding: Encoding) -> Option<Mnemonic> {
    let row = table::Instruction::decode(encoding)?;
    let mut rebuilt = row.encoding();
    let mut copy = |field| rebuilt.set(field, encoding.get(field));
    for operand in row.format.operands() {
        let address = match operand {
            Operand::Register(rule, field) if !rule.allows(encoding.get(field)) => return None,
            // Such a register shares its bytes with what a FUNCTION holds as an address.
            Operand::Register(_, field) if field.start >= FIRST_ADDRESS.base.start => return None,
            Operand::Register(_, field) | Operand::Immediate(field) => {
                copy(field);
                continue;
            }
            Operand::Address(address) => address,
            Operand::Indexed(address, field) | Operand::Sized(address, field) => {
                copy(field);
                address
            }
        };
        copy(address.base);
        copy(address.displacement);
    }
    if rebuilt != encoding {
        return None;
    }
    let extended = EXTENDED_BRANCHES.iter().find(|branch| u32::from(branch.mask) == encoding.get(FIRST_NIBBLE));
    match (row.operation, extended) {
        (Operation::BC, Some(branch)) => Mnemonic::find(branch.rx_name),
        (Operation::BCR, Some(branch)) => Mnemonic::find(branch.rr_name),
        _ => Some(row.into()),
    }
}

fn immediate(byte: u8, instruction: &Instruction, mnemonic: Mnemonic) -> String {
    match mnemonic.instruction.operation {
        _ if instruction.holds_character => bal::characters(&[byte]),
        Operation::TM | Operation::NI | Operation::OI | Operation::XI => bal::hexadecimal(&[byte]),
        _ => byte.to_string(),
    }
}

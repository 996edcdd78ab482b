//! What the assembler core, the linker and the loader need to know of a machine.
//!
//! They take a [`Machine`] and never ask which one it is. Only the edges of the suite, which choose
//! a dialect, a deck format and a processor, look at a [`Target`].

use std::fmt;

/// A place in guest storage, counted in the machine's address units: bytes or words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address(pub u32);

/// How a machine's people write numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Radix {
    Octal,
    Hexadecimal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Machine {
    pub name: &'static str,
    /// The width of what one address names, at most 64.
    pub unit_bits: u8,
    pub address_bits: u8,
    pub radix: Radix,
    /// Sections and common areas start at a multiple of this many units.
    pub section_alignment: u32,
}

pub const S370: Machine =
    Machine { name: "s370", unit_bits: 8, address_bits: 24, radix: Radix::Hexadecimal, section_alignment: 8 };

pub const H6000: Machine =
    Machine { name: "h6000", unit_bits: 36, address_bits: 18, radix: Radix::Octal, section_alignment: 2 };

impl Machine {
    /// Text is kept as host bytes: this many for each unit, big-endian and right-justified.
    #[inline]
    pub const fn unit_bytes(&self) -> usize {
        (self.unit_bits as usize).div_ceil(8)
    }

    /// How many units can be addressed.
    pub const fn address_space(&self) -> u64 {
        1 << self.address_bits
    }

    /// The units in a piece of text.
    pub fn units<'a>(&self, text: &'a [u8]) -> impl Iterator<Item = u64> + use<'a> {
        text.chunks_exact(self.unit_bytes())
            .map(|unit| unit.iter().fold(0, |value, &byte| value << 8 | u64::from(byte)))
    }

    /// Appends one unit to a piece of text.
    pub fn push_unit(&self, text: &mut Vec<u8>, unit: u64) {
        let unit = unit & u64::MAX >> (64 - self.unit_bits);
        text.extend_from_slice(&unit.to_be_bytes()[8 - self.unit_bytes()..]);
    }

    /// An address or a length as this machine's listings show it.
    pub fn show_address(&self, Address(address): Address) -> String {
        self.show(address.into(), self.address_bits)
    }

    /// A value with all the digits that `bits` bits can need.
    pub fn show(&self, value: u64, bits: u8) -> String {
        match self.radix {
            Radix::Octal => format!("{value:0width$o}", width = usize::from(bits.div_ceil(3))),
            Radix::Hexadecimal => format!("{value:0width$X}", width = usize::from(bits.div_ceil(4))),
        }
    }
}

/// The machines that the suite's commands know.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    S370,
    H6000,
}

impl Target {
    pub const ALL: [Target; 2] = [Target::S370, Target::H6000];

    pub const fn machine(self) -> Machine {
        match self {
            Target::S370 => S370,
            Target::H6000 => H6000,
        }
    }

    pub fn named(name: &str) -> Option<Target> {
        Target::ALL.into_iter().find(|target| target.machine().name.eq_ignore_ascii_case(name))
    }
}

impl fmt::Display for Target {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.machine().name)
    }
}

//! Tags: the six bits that say how an address is modified.

use std::fmt;

/// What is added to an address, or how the address itself serves as the operand.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Designator {
    None,
    AUpper,
    QUpper,
    /// The operand is the address in the upper half, and zero in the lower.
    DirectUpper,
    InstructionCounter,
    ALower,
    QLower,
    DirectLower,
    /// X0 to X7.
    Index(u8),
}

const DESIGNATORS: [(Designator, &str); 8] = [
    (Designator::None, "N"),
    (Designator::AUpper, "AU"),
    (Designator::QUpper, "QU"),
    (Designator::DirectUpper, "DU"),
    (Designator::InstructionCounter, "IC"),
    (Designator::ALower, "AL"),
    (Designator::QLower, "QL"),
    (Designator::DirectLower, "DL"),
];

impl Designator {
    /// Takes the low four bits.
    #[inline]
    pub const fn from_bits(bits: u8) -> Self {
        if bits & 8 == 0 { DESIGNATORS[bits as usize & 7].0 } else { Self::Index(bits & 7) }
    }

    pub fn bits(self) -> u8 {
        match self {
            Self::Index(register) => 8 | register & 7,
            _ => DESIGNATORS.iter().take_while(|(designator, _)| *designator != self).count() as u8,
        }
    }

    /// Looks up a name in capitals. An index register has none: it is written as a number.
    pub fn named(name: &str) -> Option<Self> {
        DESIGNATORS.iter().find(|(_, known)| *known == name).map(|(designator, _)| *designator)
    }

    #[inline]
    pub const fn is_direct(self) -> bool {
        matches!(self, Self::DirectUpper | Self::DirectLower)
    }
}

impl fmt::Display for Designator {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Index(register) => register.fmt(formatter),
            _ => formatter.write_str(DESIGNATORS[usize::from(self.bits())].1),
        }
    }
}

macro_rules! tallies {
    ($($name:ident $bits:literal $meaning:literal;)*) => {
        /// A use of the tally word that an address names.
        #[allow(clippy::upper_case_acronyms)]
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Tally {
            $(#[doc = $meaning] $name = $bits,)*
        }

        impl Tally {
            /// Looks up a name in capitals.
            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $(stringify!($name) => Some(Self::$name),)*
                    _ => None,
                }
            }

            #[inline]
            const fn from_bits(bits: u8) -> Option<Self> {
                match bits {
                    $($bits => Some(Self::$name),)*
                    _ => None,
                }
            }
        }
    };
}

tallies! {
    F   0o40 "Fault.";
    SD  0o44 "Subtract the step from the address, then use it.";
    SCR 0o45 "Go to the previous character, then use it.";
    CI  0o50 "Use the character.";
    I   0o51 "Use the address.";
    SC  0o52 "Use the character, then go to the next.";
    AD  0o53 "Use the address, then add the step.";
    DI  0o54 "Decrement the address, then use it.";
    DIC 0o55 "As DI, and go on with the word's own tag.";
    ID  0o56 "Use the address, then increment it.";
    IDC 0o57 "As ID, and go on with the word's own tag.";
}

impl Tally {
    #[inline]
    pub const fn names_character(self) -> bool {
        matches!(self, Self::CI | Self::SC | Self::SCR)
    }
}

/// The meaning of a tag. It is shown as GMAP writes it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tag {
    /// R: `y,d`
    Register(Designator),
    /// RI: `y,d*`
    RegisterIndirect(Designator),
    /// IT: `y,ID` and the like.
    IndirectTally(Tally),
    /// IR: `y,*d`
    IndirectRegister(Designator),
}

impl Tag {
    pub const NONE: Self = Self::Register(Designator::None);

    /// The meaning of the low six bits, unless they are illegal.
    #[inline]
    pub fn from_bits(bits: u8) -> Option<Self> {
        let designator = Designator::from_bits(bits);
        match bits & 0o60 {
            0o00 => Some(Self::Register(designator)),
            0o20 => (!designator.is_direct()).then_some(Self::RegisterIndirect(designator)),
            0o40 => Tally::from_bits(bits & 0o77).map(Self::IndirectTally),
            _ => Some(Self::IndirectRegister(designator)),
        }
    }

    pub fn bits(self) -> u8 {
        match self {
            Self::Register(designator) => designator.bits(),
            Self::RegisterIndirect(designator) => 0o20 | designator.bits(),
            Self::IndirectTally(tally) => tally as u8,
            Self::IndirectRegister(designator) => 0o60 | designator.bits(),
        }
    }
}

impl fmt::Display for Tag {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Register(designator) => write!(formatter, "{designator}"),
            Self::RegisterIndirect(Designator::None) => formatter.write_str("*"),
            Self::RegisterIndirect(designator) => write!(formatter, "{designator}*"),
            Self::IndirectTally(tally) => write!(formatter, "{tally:?}"),
            Self::IndirectRegister(designator) => write!(formatter, "*{designator}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn legal_tags_keep_their_bits() {
        let illegal: Vec<u8> = (0..64).filter(|&bits| Tag::from_bits(bits).map(Tag::bits) != Some(bits)).collect();
        assert_eq!(illegal, [0o23, 0o27, 0o41, 0o42, 0o43, 0o46, 0o47]);
    }

    #[test]
    fn names_are_those_of_gmap() {
        assert_eq!(Designator::named("QL").map(Designator::bits), Some(6));
        assert_eq!(Tally::named("IDC").map(|tally| tally as u8), Some(0o57));
        assert_eq!(
            [0o20, 0o31, 0o60, 0o52].map(|bits| Tag::from_bits(bits).unwrap().to_string()),
            ["*", "1*", "*N", "SC"]
        );
    }
}

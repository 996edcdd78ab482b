//! The types of the language, and its numbers and registers.

use std::fmt;
use std::rc::Rc;

/// An identifier: in capitals, and cut to the ten characters that count.
pub type Name = Rc<str>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Byte,
    Short,
    Integer,
    Real,
    Long,
}

impl Type {
    /// The length in bytes, which is the alignment too.
    pub fn length(self) -> u32 {
        match self {
            Type::Byte => 1,
            Type::Short => 2,
            Type::Integer | Type::Real => 4,
            Type::Long => 8,
        }
    }

    pub fn is_floating(self) -> bool {
        matches!(self, Type::Real | Type::Long)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Type::Byte => "BYTE",
            Type::Short => "SHORT INTEGER",
            Type::Integer => "INTEGER",
            Type::Real => "REAL",
            Type::Long => "LONG REAL",
        })
    }
}

/// The number in a register field. As a base or an index, register 0 stands for none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Gpr(pub u8);

impl Gpr {
    pub const NONE: Gpr = Gpr(0);
    pub const SAVE_AREA: Gpr = Gpr(13);
    pub const RETURN: Gpr = Gpr(14);
    pub const ENTRY: Gpr = Gpr(15);
}

impl fmt::Display for Gpr {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "R{}", self.0)
    }
}

/// A general or floating-point register, with the type that its name gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register {
    pub kind: Type,
    pub number: u8,
}

/// A fixed-length value (2.5.3).
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Number {
    Fixed(Type, i32),
    Floating(Type, Floating),
}

/// A floating-point value in both lengths, since a cell of either may be initialized with it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Floating {
    pub short: u32,
    pub long: u64,
    /// How BAL writes it, if it was written in decimal.
    pub decimal: Option<Rc<str>>,
}

impl Number {
    pub fn integer(value: i32) -> Self {
        Number::Fixed(Type::Integer, value)
    }

    pub fn kind(&self) -> Type {
        let (Number::Fixed(kind, _) | Number::Floating(kind, _)) = self;
        *kind
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Number::Fixed(_, 0) | Number::Floating(_, Floating { long: 0, .. }))
    }

    #[must_use]
    pub fn negated(self) -> Self {
        match self {
            Number::Floating(_, Floating { long: 0, .. }) => self,
            Number::Fixed(kind, value) => Number::Fixed(kind, value.wrapping_neg()),
            Number::Floating(kind, Floating { short, long, decimal }) => {
                let decimal = decimal.map(|text| format!("-{text}").into());
                Number::Floating(kind, Floating { short: short ^ 1 << 31, long: long ^ 1 << 63, decimal })
            }
        }
    }
}

//! The modes (section 1, appendix E).

use std::fmt;

use ferrite_formats::facts::Class;
use ferrite_formats::machine::Target;
use ferrite_ir::{Cell, Type};

/// With the manual's numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Floating = 0,
    Integer = 1,
    Boolean = 2,
    Function = 3,
    Label = 4,
    Character = 5,
    Short = 6,
    Byte = 7,
    Long = 8,
    Varying = 9,
    LongFloating = 10,
    Pointer = 11,
}

/// By number.
pub const MODES: [(Mode, &str); 12] = [
    (Mode::Floating, "FLOATING POINT"),
    (Mode::Integer, "INTEGER"),
    (Mode::Boolean, "BOOLEAN"),
    (Mode::Function, "FUNCTION NAME"),
    (Mode::Label, "STATEMENT LABEL"),
    (Mode::Character, "CHARACTER"),
    (Mode::Short, "SHORT INTEGER"),
    (Mode::Byte, "BYTE INTEGER"),
    (Mode::Long, "LONG INTEGER"),
    (Mode::Varying, "VARYING CHARACTER"),
    (Mode::LongFloating, "LONG FLOATING POINT"),
    (Mode::Pointer, "POINTER"),
];

/// The bytes of a varying string's length, which comes before its characters.
pub const LENGTH_FIELD: u32 = 2;

impl Mode {
    pub fn cell(self) -> Cell {
        match self {
            Mode::Floating => Type::Float.into(),
            Mode::LongFloating => Type::Double.into(),
            Mode::Integer | Mode::Boolean => Type::Integer.into(),
            Mode::Function | Mode::Label | Mode::Pointer => Type::Address.into(),
            Mode::Long => Type::Long.into(),
            Mode::Short => Cell::Halfword,
            Mode::Character | Mode::Byte | Mode::Varying => Cell::Byte,
        }
    }

    pub fn value_type(self) -> Type {
        self.cell().value_type()
    }

    /// Of one element, in bytes.
    pub fn size(self) -> u32 {
        self.cell().size(Target::S370)
    }

    pub fn is_floating(self) -> bool {
        matches!(self, Mode::Floating | Mode::LongFloating)
    }

    /// An integer mode whose values fit a register.
    pub fn is_word(self) -> bool {
        matches!(self, Mode::Integer | Mode::Short | Mode::Byte)
    }

    pub fn is_integer(self) -> bool {
        self.is_word() || self == Mode::Long
    }

    pub fn is_arithmetic(self) -> bool {
        self.is_integer() || self.is_floating()
    }

    pub fn class(self) -> Class {
        match self {
            _ if self.is_floating() => Class::Floating,
            _ if self.is_integer() => Class::Integer,
            _ => Class::Any,
        }
    }

    pub fn is_text(self) -> bool {
        matches!(self, Mode::Character | Mode::Varying)
    }

    /// The mode in which two arithmetic operands meet.
    pub fn joined(self, other: Mode) -> Mode {
        let strongest_first = [Mode::LongFloating, Mode::Floating, Mode::Long];
        strongest_first.into_iter().find(|mode| [self, other].contains(mode)).unwrap_or(Mode::Integer)
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(MODES[*self as usize].1)
    }
}

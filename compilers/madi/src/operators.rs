//! The operators (section 4.3), and the mode contexts of arithmetic (section 4.2.1).

use ferrite_ir::{Binary, Relation};

#[derive(Debug, PartialEq)]
pub struct Row {
    pub spellings: &'static [&'static str],
    /// A higher level binds more tightly.
    pub level: u8,
    pub class: Class,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Class {
    Prefix(Prefix),
    InfixLeft(Infix),
    InfixRight(Infix),
    /// Infix-left, with a right operand of a form of its own.
    Suffix(Suffix),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Prefix {
    Absolute,
    Length,
    Pointer,
    Indirect,
    PointerConstant,
    EntryConstant,
    Complement,
    Negate,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Infix {
    Arithmetic(Binary),
    Power,
    Relation(Relation),
    Logic(Logic),
    Bitwise(Binary),
    Shift { is_left: bool, is_arithmetic: bool },
    Concatenate,
    Assign,
    Associate,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Logic {
    And,
    Or,
    Then,
    Exor,
    Eqv,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Suffix {
    Tag,
    Call,
    Select,
    Declare,
    Convert,
    AsType,
    AsTypeOf,
}

pub const HIGHEST_LEVEL: u8 = 18;
pub const ASSIGNMENT_LEVEL: u8 = 1;

const fn row(spellings: &'static [&'static str], level: u8, class: Class) -> Row {
    Row { spellings, level, class }
}

const fn shift(is_left: bool, is_arithmetic: bool) -> Class {
    Class::InfixLeft(Infix::Shift { is_left, is_arithmetic })
}

/// A `-` in front of an operand stands for it.
pub const NEGATION: Row = row(&[".NEG."], 11, Class::Prefix(Prefix::Negate));

pub const OPERATORS: &[Row] = {
    use Class::{InfixLeft as Left, InfixRight as Right};
    &[
        row(&[".TAG."], HIGHEST_LEVEL, Class::Suffix(Suffix::Tag)),
        row(&["."], HIGHEST_LEVEL, Class::Suffix(Suffix::Call)),
        row(&["$"], HIGHEST_LEVEL, Class::Suffix(Suffix::Select)),
        row(&["@"], HIGHEST_LEVEL, Class::Suffix(Suffix::Declare)),
        row(&[".CONV."], HIGHEST_LEVEL, Class::Suffix(Suffix::Convert)),
        row(&[".ASTYPE.", ".AS."], HIGHEST_LEVEL, Class::Suffix(Suffix::AsType)),
        row(&[".ASTYPEOF."], HIGHEST_LEVEL, Class::Suffix(Suffix::AsTypeOf)),
        row(&[".ABS."], 17, Class::Prefix(Prefix::Absolute)),
        row(&[".LN."], 17, Class::Prefix(Prefix::Length)),
        row(&[".PT."], 17, Class::Prefix(Prefix::Pointer)),
        row(&[".IND."], 17, Class::Prefix(Prefix::Indirect)),
        row(&[".PTCON."], 17, Class::Prefix(Prefix::PointerConstant)),
        row(&[".ENCON."], 17, Class::Prefix(Prefix::EntryConstant)),
        row(&[".LS."], 16, shift(true, false)),
        row(&[".RS."], 16, shift(false, false)),
        row(&[".LSA."], 16, shift(true, true)),
        row(&[".RSA."], 16, shift(false, true)),
        row(&[".N."], 15, Class::Prefix(Prefix::Complement)),
        row(&[".A."], 14, Left(Infix::Bitwise(Binary::And))),
        row(&[".V."], 13, Left(Infix::Bitwise(Binary::Or))),
        row(&[".EV."], 13, Left(Infix::Bitwise(Binary::Xor))),
        row(&["**"], 12, Right(Infix::Power)),
        NEGATION,
        row(&["*"], 10, Left(Infix::Arithmetic(Binary::Multiply))),
        row(&["/"], 10, Left(Infix::Arithmetic(Binary::Divide))),
        row(&[".REM."], 10, Left(Infix::Arithmetic(Binary::Remainder))),
        row(&["+"], 9, Left(Infix::Arithmetic(Binary::Add))),
        row(&["-"], 9, Left(Infix::Arithmetic(Binary::Subtract))),
        row(&["||", ".CONCAT."], 8, Left(Infix::Concatenate)),
        row(&["="], 7, Left(Infix::Relation(Relation::Equal))),
        row(&["¬=", ".NE.", "~=", "^="], 7, Left(Infix::Relation(Relation::NotEqual))),
        row(&[">"], 7, Left(Infix::Relation(Relation::Greater))),
        row(&[">="], 7, Left(Infix::Relation(Relation::GreaterOrEqual))),
        row(&["<"], 7, Left(Infix::Relation(Relation::Less))),
        row(&["<="], 7, Left(Infix::Relation(Relation::LessOrEqual))),
        row(&["¬", ".NOT.", "~", "^"], 6, Class::Prefix(Prefix::Not)),
        row(&["&", ".AND."], 5, Left(Infix::Logic(Logic::And))),
        row(&["|", ".OR."], 4, Left(Infix::Logic(Logic::Or))),
        row(&[".EXOR."], 4, Left(Infix::Logic(Logic::Exor))),
        row(&[".THEN."], 3, Left(Infix::Logic(Logic::Then))),
        row(&[".EQV."], 2, Left(Infix::Logic(Logic::Eqv))),
        row(&[":="], ASSIGNMENT_LEVEL, Right(Infix::Assign)),
        row(&[".ALLOC."], ASSIGNMENT_LEVEL, Right(Infix::Associate)),
    ]
};

/// The modes that head the rows and columns of a context table, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    FloatingLong,
    FloatingShort,
    IntegerLong,
    IntegerShort,
    Packed,
    Bit,
}

/// The mode in which an operation is done, by those of its first and second operands.
pub struct Contexts([[Option<Number>; 6]; 6]);

impl Contexts {
    pub fn of(&self, first: Number, second: Number) -> Option<Number> {
        self.0[first as usize][second as usize]
    }
}

const FL: Option<Number> = Some(Number::FloatingLong);
const FS: Option<Number> = Some(Number::FloatingShort);
const IL: Option<Number> = Some(Number::IntegerLong);
const IS: Option<Number> = Some(Number::IntegerShort);
const PK: Option<Number> = Some(Number::Packed);
const BT: Option<Number> = Some(Number::Bit);
const NO: Option<Number> = None;

/// For `+ - * /` and the relations. Assignment and `.CONV.` are defined for the same pairs.
pub const ARITHMETIC: Contexts = Contexts([
    [FL, FL, FL, FL, FL, NO],
    [FL, FS, FS, FS, FS, NO],
    [FL, FS, IL, IL, IL, IL],
    [FL, FS, IL, IS, IS, IS],
    [FL, FS, IL, IS, PK, NO],
    [NO, NO, IL, IS, NO, BT],
]);

pub const REMAINDER: Contexts = Contexts([
    [NO, NO, NO, NO, NO, NO],
    [NO, NO, NO, NO, NO, NO],
    [NO, NO, IL, IL, IL, IL],
    [NO, NO, IL, IS, IS, IS],
    [NO, NO, IL, IS, PK, NO],
    [NO, NO, IL, IS, NO, BT],
]);

pub const POWER: Contexts = Contexts([
    [FL, FL, FL, FL, FL, FL],
    [FL, FS, FS, FS, FS, FS],
    [FL, FS, IL, IL, IL, IL],
    [FL, FS, IL, IL, IL, IL],
    [FL, FS, IL, IL, IL, NO],
    [NO, NO, IL, IL, NO, BT],
]);

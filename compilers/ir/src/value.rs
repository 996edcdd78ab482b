//! Types, places in storage, and the nodes of expression trees.

use ferrite_formats::machine::Target;

use crate::ids::{BlockId, DataId, EntryId, ExternalId, FunctionId, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Type {
    /// One word, two's complement: 32 or 36 bits. Truth values are the integers 0 and 1.
    Integer,
    /// Two words: 64 or 72 bits.
    Long,
    Float,
    Double,
    /// A place in storage or in the code. The Honeywell keeps it in the upper half of a word.
    Address,
}

impl Type {
    /// In address units. It is also the alignment that the Honeywell demands.
    pub fn size(self, target: Target) -> u32 {
        let words = if matches!(self, Type::Long | Type::Double) { 2 } else { 1 };
        if target == Target::S370 { words * 4 } else { words }
    }

    pub fn bits(self, target: Target) -> u32 {
        match (self, target) {
            (Type::Address, Target::H6000) => 18,
            _ => self.size(target) * u32::from(target.machine().unit_bits),
        }
    }

    pub fn is_floating(self) -> bool {
        matches!(self, Type::Float | Type::Double)
    }
}

/// How a value lies in storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Cell {
    Whole(Type),
    /// A signed integer of 16 bits; System/370 only.
    Halfword,
    /// An unsigned integer of 8 bits; System/370 only.
    Byte,
}

impl Cell {
    pub fn value_type(self) -> Type {
        if let Cell::Whole(whole) = self { whole } else { Type::Integer }
    }

    pub fn size(self, target: Target) -> u32 {
        match self {
            Cell::Whole(whole) => whole.size(target),
            Cell::Halfword => 2,
            Cell::Byte => 1,
        }
    }
}

impl From<Type> for Cell {
    fn from(whole: Type) -> Cell {
        Cell::Whole(whole)
    }
}

/// `base + offset + index`, in address units. Build one with [`Values::indexed`](crate::Values::indexed).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub base: Base,
    pub offset: i32,
    /// An integer.
    pub index: Option<Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    /// A place must stay within its data: the optimiser takes different data never to overlap.
    Data(DataId),
    Pointer(Value, Reach),
    /// Made only by the optimiser: a register that for now stands for this data at the place's offset.
    Register(Register, DataId),
}

/// What a pointer may point into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reach {
    /// Anything whose address is ever taken or passed.
    Anything,
    /// What a caller passed, and so none of the data that only this function knows.
    Argument,
    Data(DataId),
}

/// A register, in the back end's own numbering.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Register(pub u8);

impl Place {
    /// Where an address points.
    pub fn at(address: Value, reach: Reach) -> Place {
        Place { base: Base::Pointer(address, reach), offset: 0, index: None }
    }

    pub fn plus(self, offset: i32) -> Place {
        Place { offset: self.offset.wrapping_add(offset), ..self }
    }

    /// The data and offset, if they are all there is to the place.
    pub fn fixed(self) -> Option<(DataId, i32)> {
        match self {
            Place { base: Base::Data(data), offset, index: None } => Some((data, offset)),
            _ => None,
        }
    }

    pub fn register(self) -> Option<Register> {
        if let Base::Register(register, _) = self.base { Some(register) } else { None }
    }

    /// The values that are needed to find the place.
    #[inline]
    pub fn operands(self) -> impl Iterator<Item = Value> {
        let pointer = if let Base::Pointer(address, _) = self.base { Some(address) } else { None };
        pointer.into_iter().chain(self.index)
    }

    pub fn map(self, mut change: impl FnMut(Value) -> Value) -> Place {
        let base = if let Base::Pointer(address, reach) = self.base {
            Base::Pointer(change(address), reach)
        } else {
            self.base
        };
        Place { base, index: self.index.map(change), ..self }
    }
}

impl From<DataId> for Place {
    fn from(data: DataId) -> Place {
        Place { base: Base::Data(data), offset: 0, index: None }
    }
}

/// An address that the linker works out, other than that of data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Code {
    Entry(EntryId),
    External(ExternalId),
    /// A label value. A jump to it, from any function, resumes the latest activation of its own.
    Label(FunctionId, BlockId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// An integer's signed value, or the bits of a floating number as it is stored.
    Constant(Type, i128),
    Load(Cell, Place),
    AddressOf(Place),
    Code(Code),
    Unary(Unary, Value),
    Binary(Binary, Value, Value),
    /// 1 if the relation holds between two values of one type, else 0. Addresses compare unsigned.
    Compare(Relation, Value, Value),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Negate,
    Absolute,
    /// To the nearest value toward zero, or by keeping the low bits. System/370 cannot convert between
    /// long and floating numbers. An address converts to and from an integer only.
    Convert(Type),
    /// A floating number to the integer or long at or below it; Honeywell only.
    Floor(Type),
    /// The same bits as the other type of the same size: integer and float, or long and double.
    Reinterpret,
    /// The left word of a long. The right one is its conversion to an integer.
    HighWord,
}

/// Unless a variant says otherwise, operands and result have one type.
///
/// Integer results wrap. A floating result is what the machine would store: truncated on System/370,
/// rounded on the Honeywell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    /// An integer may also be added to an address, or subtracted from one.
    Add,
    Subtract,
    /// For integers and longs: overflow is a fault, where the machine's state makes it one.
    AddChecked,
    SubtractChecked,
    /// Not for longs, nor are the next four.
    Multiply,
    /// Truncates toward zero.
    Divide,
    /// Has the dividend's sign.
    Remainder,
    Minimum,
    Maximum,
    And,
    Or,
    Xor,
    /// The count is an integer from 0 to 63, or on the Honeywell to 127.
    ShiftLeft,
    ShiftRight,
    ShiftRightLogical,
    /// Two integers give their long product.
    MultiplyWide,
    /// A long by an integer gives an integer; a quotient that does not fit is a fault.
    DivideWide,
    RemainderWide,
    /// Two integers become the left and right words of a long.
    Join,
}

impl Binary {
    pub fn is_commutative(self) -> bool {
        use Binary::*;
        matches!(self, Add | AddChecked | Multiply | Minimum | Maximum | And | Or | Xor | MultiplyWide)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// This and the next three compare integers and longs without sign.
    Below,
    BelowOrEqual,
    Above,
    AboveOrEqual,
}

impl Relation {
    /// The relation that holds when this one does not.
    pub fn negated(self) -> Relation {
        use Relation::*;
        match self {
            Equal => NotEqual,
            NotEqual => Equal,
            Less => GreaterOrEqual,
            LessOrEqual => Greater,
            Greater => LessOrEqual,
            GreaterOrEqual => Less,
            Below => AboveOrEqual,
            BelowOrEqual => Above,
            Above => BelowOrEqual,
            AboveOrEqual => Below,
        }
    }

    /// The same relation, with the operands exchanged.
    pub fn swapped(self) -> Relation {
        use Relation::*;
        match self {
            Equal | NotEqual => self,
            Less => Greater,
            LessOrEqual => GreaterOrEqual,
            Greater => Less,
            GreaterOrEqual => LessOrEqual,
            Below => Above,
            BelowOrEqual => AboveOrEqual,
            Above => Below,
            AboveOrEqual => BelowOrEqual,
        }
    }

    /// The same relation, between operands that have no sign.
    pub fn unsigned(self) -> Relation {
        use Relation::*;
        match self {
            Less => Below,
            LessOrEqual => BelowOrEqual,
            Greater => Above,
            GreaterOrEqual => AboveOrEqual,
            other => other,
        }
    }

    pub fn is_unsigned(self) -> bool {
        matches!(self, Relation::Below | Relation::BelowOrEqual | Relation::Above | Relation::AboveOrEqual)
    }

    pub fn holds(self, order: std::cmp::Ordering) -> bool {
        use Relation::*;
        match self {
            Equal => order.is_eq(),
            NotEqual => order.is_ne(),
            Less | Below => order.is_lt(),
            LessOrEqual | BelowOrEqual => order.is_le(),
            Greater | Above => order.is_gt(),
            GreaterOrEqual | AboveOrEqual => order.is_ge(),
        }
    }
}

impl Node {
    #[inline]
    pub fn operands(self) -> impl Iterator<Item = Value> {
        let (first, second) = match self {
            Node::Constant(..) | Node::Code(_) => (None, None),
            Node::Load(_, place) | Node::AddressOf(place) => {
                let mut operands = place.operands();
                (operands.next(), operands.next())
            }
            Node::Unary(_, operand) => (Some(operand), None),
            Node::Binary(_, left, right) | Node::Compare(_, left, right) => (Some(left), Some(right)),
        };
        first.into_iter().chain(second)
    }

    pub fn map(self, mut change: impl FnMut(Value) -> Value) -> Node {
        match self {
            Node::Constant(..) | Node::Code(_) => self,
            Node::Load(cell, place) => Node::Load(cell, place.map(change)),
            Node::AddressOf(place) => Node::AddressOf(place.map(change)),
            Node::Unary(operator, operand) => Node::Unary(operator, change(operand)),
            Node::Binary(operator, left, right) => Node::Binary(operator, change(left), change(right)),
            Node::Compare(relation, left, right) => Node::Compare(relation, change(left), change(right)),
        }
    }
}

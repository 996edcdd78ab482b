//! What a block does, and how it ends.

use ferrite_formats::facts::Class;

use crate::ids::{BlockId, Value};
use crate::value::{Cell, Code, Place, Type};

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Store {
        cell: Cell,
        place: Place,
        value: Value,
    },
    Call(Box<Call>),
    /// Copies bytes from left to right, cutting or padding on the right. If the two overlap, `to` must
    /// not begin later. System/370 only; [`Builder::move_storage`](crate::Builder::move_storage) serves both machines.
    Move {
        to: Extent,
        from: Extent,
        pad: u8,
    },
    /// Compares bytes without sign, the shorter padded, and stores the integer -1, 0 or 1. System/370 only.
    CompareStorage {
        result: Place,
        left: Extent,
        right: Extent,
        pad: u8,
    },
    /// The decimal instruction of that name; System/370 only, like the next three.
    Decimal {
        operation: DecimalOperation,
        first: Packed,
        second: Packed,
    },
    /// Stores the integer -1, 0 or 1.
    CompareDecimal {
        result: Place,
        left: Packed,
        right: Packed,
    },
    /// Stores an integer as a packed number of 8 bytes.
    ToDecimal {
        to: Place,
        value: Value,
    },
    /// Stores a packed number of 8 bytes as an integer.
    FromDecimal {
        result: Place,
        from: Place,
    },
    Assembler(Box<Assembler>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extent {
    pub place: Place,
    /// An integer, in address units, that is not negative.
    pub length: Value,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Packed {
    pub place: Place,
    /// From 1 to 16 bytes.
    pub length: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalOperation {
    ZeroAndAdd,
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// A call by the machine's standard linkage.
#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub callee: Callee,
    pub arguments: Vec<Argument>,
    /// What the first arguments point to, for the linker to check.
    pub classes: Vec<Class>,
    pub list_form: ListForm,
    /// Where the function's value goes: one value, or the two floats of a complex one. Each is a fixed place.
    pub results: Vec<(Type, Place)>,
    /// A fixed place for the integer left in register 15; System/370 only.
    pub return_code: Option<Place>,
    /// The line number that the calling sequence carries for run-time messages; 0 for none.
    pub line_number: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Callee {
    Direct(Code),
    Indirect(Value),
}

/// One word of a parameter list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Argument {
    /// The address of storage that the callee may read or change, now or in a later call.
    Place(Place),
    /// An address or an integer as it is: a function, a null argument, a descriptor.
    Word(Value),
}

/// How a System/370 parameter list tells its length. Register 1 is 0 if it has no words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ListForm {
    /// The last word has its top bit set.
    #[default]
    Marked,
    /// This number stands in the word before the list.
    Counted(u32),
}

impl Call {
    pub fn new(callee: Callee, arguments: Vec<Argument>) -> Call {
        Call {
            callee,
            arguments,
            classes: Vec::new(),
            list_form: ListForm::Marked,
            results: Vec::new(),
            return_code: None,
            line_number: 0,
        }
    }
}

/// Inline assembler, which the optimiser treats as a call that may also change any register.
///
/// Nothing is kept in a register across it. System/370 code must leave registers 12 and 13 as they were.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Assembler {
    pub lines: Vec<AssemblerLine>,
    /// System/370: bit n is set if the code uses general register n, so that no operand's base is loaded there.
    pub reserved: u16,
    /// System/370: addresses that get a base register of their own for all the lines.
    pub covered: Vec<Value>,
    /// Honeywell: a long or double that is in AQ or EAQ when the lines begin.
    pub input: Option<Value>,
    /// Honeywell: a fixed place for the long or double that they leave there.
    pub output: Option<(Type, Place)>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct AssemblerLine {
    /// A number that [`Piece::Local`] refers to, unique within the module.
    pub label: Option<u32>,
    pub operation: String,
    pub operands: Vec<Piece>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    Text(String),
    /// Becomes a relocatable term for this address. On the Honeywell it must be one that the linker
    /// knows. On System/370 it may be any load or address, and a base register is loaded if need be.
    Address(Value),
    Local(u32),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Terminator {
    Jump(BlockId),
    /// Goes to `then` if the integer is not 0.
    Branch {
        condition: Value,
        then: BlockId,
        otherwise: BlockId,
    },
    /// Goes to `targets[selector]`, counting from 0, or to `otherwise` if there is none.
    Switch {
        selector: Value,
        targets: Vec<BlockId>,
        otherwise: BlockId,
    },
    /// Goes to a [label value](Code::Label), of this function or of one that has called it.
    JumpTo(Value),
    /// A call whose callee may take [alternate return](Return::alternate) k, which leads to `alternates[k - 1]`.
    Call {
        call: Box<Call>,
        normal: BlockId,
        alternates: Vec<BlockId>,
    },
    Return(Return),
    /// Control never gets here, as after a call that ends the run.
    Unreachable,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Return {
    /// One value, or the two floats of a complex one.
    pub values: Vec<Value>,
    /// The number of an alternate return, from 1; 0 is the normal one.
    pub alternate: Option<Value>,
    /// The integer for register 15, which is otherwise 0; System/370 only.
    pub code: Option<Value>,
}

/// A piece of a statement, for passes that treat all statements alike.
pub enum Part<'a> {
    Value(&'a mut Value),
    Place(&'a mut Place, Access),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// One cell is stored, after all else that the statement does.
    Store(Cell),
    /// Some storage from the place on is read.
    Read,
    /// Some storage from the place on may be read and changed.
    Change,
    /// The place's address is passed to a callee.
    Lend,
}

impl Action {
    /// Visits every value and place.
    pub fn parts(&mut self, visit: &mut impl FnMut(Part<'_>)) {
        let mut extent = |Extent { place, length }: &mut Extent, access: Access| {
            visit(Part::Value(length));
            visit(Part::Place(place, access));
        };
        match self {
            Action::Store { cell, place, value } => {
                visit(Part::Value(value));
                visit(Part::Place(place, Access::Store(*cell)));
            }
            Action::Call(call) => call.parts(visit),
            Action::Move { to, from, .. } => {
                extent(from, Access::Read);
                extent(to, Access::Change);
            }
            Action::CompareStorage { result, left, right, .. } => {
                extent(left, Access::Read);
                extent(right, Access::Read);
                visit(Part::Place(result, Access::Change));
            }
            Action::Decimal { first: Packed { place: result, .. }, second: Packed { place: from, .. }, .. }
            | Action::FromDecimal { result, from } => {
                visit(Part::Place(from, Access::Read));
                visit(Part::Place(result, Access::Change));
            }
            Action::CompareDecimal { result, left, right } => {
                visit(Part::Place(&mut left.place, Access::Read));
                visit(Part::Place(&mut right.place, Access::Read));
                visit(Part::Place(result, Access::Change));
            }
            Action::ToDecimal { to, value } => {
                visit(Part::Value(value));
                visit(Part::Place(to, Access::Change));
            }
            Action::Assembler(assembler) => assembler.parts(visit),
        }
    }
}

impl Call {
    fn parts(&mut self, visit: &mut impl FnMut(Part<'_>)) {
        if let Callee::Indirect(address) = &mut self.callee {
            visit(Part::Value(address));
        }
        for argument in &mut self.arguments {
            visit(match argument {
                Argument::Place(place) => Part::Place(place, Access::Lend),
                Argument::Word(word) => Part::Value(word),
            });
        }
        let code = self.return_code.as_mut().map(|place| (Type::Integer, place));
        let results = self.results.iter_mut().map(|(of, place)| (*of, place)).chain(code);
        results.for_each(|(of, place)| visit(Part::Place(place, Access::Store(of.into()))));
    }
}

impl Assembler {
    fn parts(&mut self, visit: &mut impl FnMut(Part<'_>)) {
        let pieces = self.lines.iter_mut().flat_map(|line| &mut line.operands);
        let addresses =
            pieces.filter_map(|piece| if let Piece::Address(address) = piece { Some(address) } else { None });
        addresses.chain(&mut self.covered).chain(&mut self.input).for_each(|value| visit(Part::Value(value)));
        self.output.iter_mut().for_each(|(_, place)| visit(Part::Place(place, Access::Change)));
    }
}

impl Terminator {
    /// Visits every value and place.
    pub fn parts(&mut self, visit: &mut impl FnMut(Part<'_>)) {
        match self {
            Terminator::Branch { condition: value, .. }
            | Terminator::Switch { selector: value, .. }
            | Terminator::JumpTo(value) => visit(Part::Value(value)),
            Terminator::Call { call, .. } => call.parts(visit),
            Terminator::Return(Return { values, alternate, code }) => {
                values.iter_mut().chain(alternate).chain(code).for_each(|value| visit(Part::Value(value)))
            }
            Terminator::Jump(_) | Terminator::Unreachable => {}
        }
    }

    #[inline]
    pub fn successors(&self) -> impl DoubleEndedIterator<Item = BlockId> + '_ {
        let (first, rest) = match self {
            Terminator::Jump(target) => (Some(target), &[][..]),
            Terminator::Branch { then, otherwise, .. } => (Some(then), std::slice::from_ref(otherwise)),
            Terminator::Switch { otherwise: first, targets: rest, .. }
            | Terminator::Call { normal: first, alternates: rest, .. } => (Some(first), &rest[..]),
            Terminator::JumpTo(_) | Terminator::Return(_) | Terminator::Unreachable => (None, &[][..]),
        };
        first.into_iter().chain(rest).copied()
    }

    pub fn redirect(&mut self, mut change: impl FnMut(BlockId) -> BlockId) {
        let (first, rest) = match self {
            Terminator::Jump(target) => (target, &mut [][..]),
            Terminator::Branch { then, otherwise, .. } => (then, std::slice::from_mut(otherwise)),
            Terminator::Switch { otherwise: first, targets: rest, .. }
            | Terminator::Call { normal: first, alternates: rest, .. } => (first, &mut rest[..]),
            Terminator::JumpTo(_) | Terminator::Return(_) | Terminator::Unreachable => return,
        };
        std::iter::once(first).chain(rest).for_each(|target| *target = change(*target));
    }
}

impl Part<'_> {
    /// Replaces the part's value, or those that its place needs.
    pub fn map(self, mut change: impl FnMut(Value) -> Value) {
        match self {
            Part::Value(value) => *value = change(*value),
            Part::Place(place, _) => *place = place.map(change),
        }
    }
}

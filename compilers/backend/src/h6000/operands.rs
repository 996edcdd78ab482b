//! Operands: the address and tag that reach a value or a place, and addresses in index registers.

use ferrite_assembly_text::bal::offset_from;
use ferrite_formats::machine::Target;
use ferrite_ir::{Base, Binary, Cell, Code, Content, Module, Node, Place, Register, Type, Value, decimal_spelling};

use super::{A, Coder};
use crate::naming::Naming;

/// One more than the largest address, or the largest operand of DL.
pub const HALF_WORD: i128 = 1 << 18;

/// An operand that is ready, except for what leaves the accumulator alone.
pub enum Operand {
    Ready(String),
    /// X0 is still to be loaded.
    Indexed(Place),
    /// It uses X1, which is free again after that.
    Held(String),
}

impl Coder<'_> {
    /// Does all work on a value that needs the accumulator, so that it can be an instruction's operand.
    pub(super) fn prepare(&mut self, value: Value) -> Operand {
        if let Some(text) = self.immediate(value) {
            return Operand::Ready(text);
        }
        match self.node(value) {
            Node::Load(_, place)
                if place.register().is_none() && (!self.needs_accumulator(place) || !self.scratch.is_x1_held) =>
            {
                self.prepare_place(place)
            }
            _ => Operand::Ready(self.spill(value)),
        }
    }

    /// X1 must be free if the place needs the accumulator.
    pub(super) fn prepare_place(&mut self, place: Place) -> Operand {
        if self.needs_accumulator(place) { self.hold_place(place) } else { Operand::Indexed(place) }
    }

    pub(super) fn hold_place(&mut self, place: Place) -> Operand {
        let text = self.reach(place, 1);
        self.scratch.is_x1_held = true;
        Operand::Held(text)
    }

    pub(super) fn finish(&mut self, operand: Operand) -> String {
        match operand {
            Operand::Ready(text) => text,
            Operand::Indexed(place) => self.reach(place, 0),
            Operand::Held(text) => {
                self.scratch.is_x1_held = false;
                text
            }
        }
    }

    pub(super) fn apply(&mut self, operation: &str, operand: Operand) {
        let text = self.finish(operand);
        self.emit(operation, text);
    }

    /// Whether a value can be an operand with the accumulator untouched.
    pub(super) fn is_simple(&self, value: Value) -> bool {
        match self.node(value) {
            Node::Load(_, place) => place.register().is_none() && !self.needs_accumulator(place),
            Node::Constant(..) => true,
            _ => false,
        }
    }

    /// The operand for a place that is loaded at once, so that Q itself can be its index.
    pub(super) fn reach_now(&mut self, place: Place) -> String {
        let Some(index) = place.index.filter(|&index| self.index_needs_accumulator(index)) else {
            return self.reach(place, 0);
        };
        let Some(start) = self.indexable(place) else { return self.reach(place, 0) };
        self.integer(index);
        format!("{start}QL")
    }

    /// The operand for a place, with register `x` loaded if one is needed.
    pub(super) fn reach(&mut self, place: Place, x: u8) -> String {
        match (place.base, place.index) {
            (Base::Data(data) | Base::Register(_, data), None) => self.naming.term(data, place),
            (Base::Pointer(pointer, _), None) => match (self.register(pointer), self.indirect_word(pointer)) {
                (Some(Register(number)), _) => format!("{},{number}", place.offset),
                (None, Some(word)) if place.offset == 0 => format!("{word},*"),
                _ => {
                    self.address(pointer, x);
                    format!("{},{x}", place.offset)
                }
            },
            (_, Some(index)) if let Some(start) = self.indexable(place) => {
                if self.register(index) == Some(A) {
                    return format!("{start}AL");
                }
                self.index(index, x);
                format!("{start}{x}")
            }
            (base, Some(index)) => {
                let pointer =
                    if let Base::Pointer(pointer, _) = base { self.address_operand(pointer) } else { String::new() };
                self.index(index, x);
                self.emit(&format!("ADLX{x}"), pointer);
                format!("{},{x}", place.offset)
            }
        }
    }

    /// Loads an address into index register `x`.
    pub(super) fn address(&mut self, value: Value, x: u8) {
        let operand = match self.node(value) {
            _ if let Some(Register(number)) = self.register(value) => format!("0,{number}"),
            Node::Load(_, place) => {
                let operand = self.reach_now(place);
                return self.emit(&format!("LDX{x}"), operand);
            }
            Node::AddressOf(place) => self.reach_now(place),
            Node::Code(code) => self.code(code),
            Node::Constant(_, number) => number.to_string(),
            Node::Unary(_, integer) => return self.index(integer, x),
            Node::Binary(operator, left, right) => {
                let right = self.module.values.convert(Type::Address, right);
                let operand = self.address_operand(right);
                self.address(left, x);
                return self.emit(&format!("{}LX{x}", if operator == Binary::Add { "AD" } else { "SB" }), operand);
            }
            Node::Compare(..) => return self.index(value, x),
        };
        if operand != format!("0,{x}") {
            self.emit(&format!("EAX{x}"), operand);
        }
    }

    /// An operand that needs no register, and has the address in its upper half.
    pub(super) fn address_operand(&mut self, value: Value) -> String {
        match self.node(value) {
            Node::Load(_, place) if let Some((data, _)) = place.fixed() => self.naming.term(data, place),
            _ => self.immediate(value).unwrap_or_else(|| self.spill(value)),
        }
    }

    /// Puts a value into working storage.
    pub(super) fn spill(&mut self, value: Value) -> String {
        let of = self.type_of(value);
        let (used, (label, size), words) = match of {
            Type::Address => (&mut self.scratch.addresses, &mut self.frame.addresses, 1),
            _ => (&mut self.scratch.pairs, &mut self.frame.pairs, 2),
        };
        let cell = offset_from(label, i64::from(*used) * words);
        *used += 1;
        *size = (*size).max(*used);
        let store = self.evaluate(value);
        self.emit(&store, &cell);
        cell
    }

    /// Gets a value into a register, and returns the instruction that stores it.
    pub(super) fn evaluate(&mut self, value: Value) -> String {
        match (self.register(value), self.type_of(value)) {
            (Some(A), _) => "STA".to_owned(),
            (Some(Register(number)), _) => format!("STX{number}"),
            (_, Type::Address) => {
                self.address(value, 0);
                "STX0".to_owned()
            }
            (_, Type::Integer) => {
                self.integer(value);
                "STQ".to_owned()
            }
            (_, Type::Long) => {
                self.long(value);
                "STAQ".to_owned()
            }
            (_, floating) => {
                let rounding = if self.unrounded(value) { "R" } else { "" };
                format!("{}ST{rounding}", super::floats::prefix(floating))
            }
        }
    }

    pub(super) fn register(&self, value: Value) -> Option<Register> {
        self.module.values.register(value)
    }

    pub(super) fn code(&self, code: Code) -> String {
        code_label(self.module, self.naming, code)
    }

    /// The address variable that a pointer is, whose lower half is zero and so an indirect word's.
    pub(super) fn indirect_word(&self, pointer: Value) -> Option<&str> {
        let Node::Load(cell, place) = self.node(pointer) else { return None };
        let (data, _) =
            place.fixed().filter(|&(data, offset)| offset == 0 && self.module.data[data].element == Some(cell))?;
        Some(&self.naming.data[data])
    }

    /// The operand up to its register, if the tag alone can add an index to the place.
    fn indexable(&self, place: Place) -> Option<String> {
        match place.base {
            Base::Data(data) | Base::Register(_, data) => Some(format!("{},", self.naming.term(data, place))),
            Base::Pointer(pointer, _) => {
                self.indirect_word(pointer).filter(|_| place.offset == 0).map(|word| format!("{word},*"))
            }
        }
    }

    /// Loads the low half of an integer into index register `x`.
    fn index(&mut self, value: Value, x: u8) {
        match self.node(value) {
            _ if x == 0 && self.scratch.index_in_x0 == Some(value) => return,
            _ if self.register(value) == Some(A) => self.emit(&format!("EAX{x}"), "0,AL"),
            Node::Load(_, place) => {
                let operand = self.reach_now(place);
                self.emit(&format!("LXL{x}"), operand);
            }
            _ => {
                self.integer(value);
                self.emit(&format!("EAX{x}"), "0,QL");
            }
        }
        if x == 0 && self.is_optimized {
            self.scratch.index_in_x0 = Some(value);
        }
    }

    fn needs_accumulator(&self, place: Place) -> bool {
        let pointer_needs_it = |pointer: Value| match self.node(pointer) {
            Node::Load(_, place) | Node::AddressOf(place) => self.needs_accumulator(place),
            Node::Code(_) | Node::Constant(..) => false,
            _ => true,
        };
        place.index.is_some_and(|index| self.index_needs_accumulator(index))
            || matches!(place.base, Base::Pointer(pointer, _) if pointer_needs_it(pointer))
    }

    fn index_needs_accumulator(&self, index: Value) -> bool {
        !matches!(self.node(index), Node::Load(Cell::Whole(_), place) if !self.needs_accumulator(place))
    }

    /// A constant as an operand: within the instruction, a literal, or else constant data.
    fn immediate(&mut self, value: Value) -> Option<String> {
        Some(match self.node(value) {
            Node::Constant(Type::Integer, number @ 0..HALF_WORD) => format!("{number},DL"),
            Node::Constant(Type::Integer, number @ -999_999_999..=999_999_999) => format!("={number}"),
            Node::Constant(Type::Integer, number) => format!("=O{}", octal(number)),
            Node::Constant(Type::Address, number) => format!("{number},DU"),
            Node::Constant(Type::Float, bits) => match decimal(Type::Float, bits) {
                Some(number) => format!("={number}{}", if bits % HALF_WORD == 0 { ",DU" } else { "" }),
                None => format!("=O{}", octal(bits)),
            },
            Node::Constant(Type::Double, bits) if let Some(number) = decimal(Type::Double, bits) => {
                format!("={number}")
            }
            Node::Constant(of, _) => self.constant_pair(of, value),
            Node::Code(code) => format!("{},DU", self.code(code)),
            Node::AddressOf(place) => format!("{},DU", self.naming.term(place.fixed()?.0, place)),
            _ => return None,
        })
    }

    /// No literal has two words of any bits.
    fn constant_pair(&mut self, of: Type, value: Value) -> String {
        let data = self.module.constant([Content::Value(of.into(), value)]);
        self.naming.late_constant(data)
    }
}

pub fn code_label(module: &Module, naming: &Naming, code: Code) -> String {
    match code {
        Code::Entry(entry) => naming.entries[entry].clone(),
        Code::External(external) => module.externals[external].name.clone(),
        Code::Label(function, block) => naming.block(function, block).to_owned(),
    }
}

/// The low 36 bits.
pub fn octal(bits: i128) -> String {
    format!("{:012o}", bits & ((1 << 36) - 1))
}

/// A floating constant as DEC and literals spell it, if some decimal number gives just these bits.
pub fn decimal(of: Type, bits: i128) -> Option<String> {
    Some(match (decimal_spelling(of, bits, Target::H6000)?, of) {
        ((digits, 0), Type::Float) => digits,
        ((digits, exponent), Type::Float) => format!("{digits}E{exponent}"),
        ((digits, exponent), _) => format!("{digits}D{exponent}"),
    })
}

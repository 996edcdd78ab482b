//! The expression trees of a module. Each distinct tree is kept once, and constants fold as it is built.

use std::ops::Index;

use ferrite_formats::machine::Target;
use ferrite_formats::number::{DecimalLiteral, LiteralError};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::ids::{Id, Value};
use crate::value::{Base, Binary, Cell, Code, Node, Place, Register, Relation, Type, Unary};
use crate::{Linear, arithmetic, floats};

#[derive(Clone, Debug)]
pub struct Values {
    target: Target,
    nodes: IndexMap<Node, Facts, FxBuildHasher>,
}

#[derive(Clone, Copy, Debug)]
struct Facts {
    value_type: Type,
    size: u16,
}

impl Values {
    pub fn new(target: Target) -> Self {
        Values { target, nodes: IndexMap::default() }
    }

    #[inline]
    pub fn target(&self) -> Target {
        self.target
    }

    #[inline]
    pub fn type_of(&self, value: Value) -> Type {
        self.nodes[value.index()].value_type
    }

    /// How many nodes the tree has, counting a shared one each time; it saturates.
    #[inline]
    pub fn size(&self, value: Value) -> u16 {
        self.nodes[value.index()].size
    }

    /// The number that a constant integer, long or address is.
    #[inline]
    pub fn as_integer(&self, value: Value) -> Option<i128> {
        match self[value] {
            Node::Constant(of, number) if !of.is_floating() => Some(number),
            _ => None,
        }
    }

    /// The exponent, if the value is a constant power of two.
    pub fn power_of_two(&self, value: Value) -> Option<u32> {
        self.as_integer(value).filter(|&number| number > 0 && number.count_ones() == 1).map(i128::trailing_zeros)
    }

    /// The register that the optimiser has put a variable in.
    pub fn register(&self, value: Value) -> Option<Register> {
        if let Node::Load(_, place) = self[value] { place.register() } else { None }
    }

    /// A condition as a comparison: any other integer is compared with zero.
    pub fn as_comparison(&mut self, condition: Value) -> (Relation, Value, Value) {
        match self[condition] {
            Node::Compare(relation, left, right) => (relation, left, right),
            _ => (Relation::NotEqual, condition, self.integer(0)),
        }
    }

    /// Whether any node of the tree passes the test.
    pub fn any(&self, value: Value, test: &mut impl FnMut(Node) -> bool) -> bool {
        test(self[value]) || self[value].operands().any(|operand| self.any(operand, test))
    }

    /// The tree for a node, in its simplest form.
    pub fn add(&mut self, node: Node) -> Value {
        match arithmetic::simplified(self, node) {
            Ok(simpler) => simpler,
            Err(node) => self.intern(node),
        }
    }

    pub fn integer(&mut self, number: impl Into<i128>) -> Value {
        self.constant(Type::Integer, number.into())
    }

    /// An integer type's number, which wraps, or a floating type's stored bits.
    pub fn constant(&mut self, of: Type, number: i128) -> Value {
        self.intern(Node::Constant(of, arithmetic::wrap(number, of, self.target)))
    }

    /// Zero of any type.
    pub fn zero(&mut self, of: Type) -> Value {
        self.constant(of, if of.is_floating() { floats::zero(of, self.target) } else { 0 })
    }

    /// A float or double, correctly rounded.
    pub fn floating(&mut self, of: Type, literal: &DecimalLiteral) -> Result<Value, LiteralError> {
        Ok(self.constant(of, floats::from_literal(literal, of, self.target)?))
    }

    pub fn load(&mut self, cell: impl Into<Cell>, place: impl Into<Place>) -> Value {
        self.add(Node::Load(cell.into(), place.into()))
    }

    /// Taking data's address tells the optimiser that any pointer or call may reach it.
    pub fn address_of(&mut self, place: impl Into<Place>) -> Value {
        self.add(Node::AddressOf(place.into()))
    }

    pub fn code(&mut self, code: Code) -> Value {
        self.intern(Node::Code(code))
    }

    pub fn unary(&mut self, operator: Unary, operand: Value) -> Value {
        self.add(Node::Unary(operator, operand))
    }

    pub fn convert(&mut self, to: Type, operand: Value) -> Value {
        self.unary(Unary::Convert(to), operand)
    }

    pub fn binary(&mut self, operator: Binary, left: Value, right: Value) -> Value {
        self.add(Node::Binary(operator, left, right))
    }

    /// An operation with a constant on its right: a shift count, an address's offset, or else a number of `left`'s type.
    pub fn with_constant(&mut self, operator: Binary, left: Value, number: impl Into<i128>) -> Value {
        let takes_integer = matches!(
            operator,
            Binary::ShiftLeft
                | Binary::ShiftRight
                | Binary::ShiftRightLogical
                | Binary::DivideWide
                | Binary::RemainderWide
        );
        let right = self.number_like(left, number.into(), takes_integer || self.type_of(left) == Type::Address);
        self.binary(operator, left, right)
    }

    pub fn compare(&mut self, relation: Relation, left: Value, right: Value) -> Value {
        self.add(Node::Compare(relation, left, right))
    }

    pub fn compare_with(&mut self, relation: Relation, left: Value, number: impl Into<i128>) -> Value {
        let right = self.number_like(left, number.into(), false);
        self.compare(relation, left, right)
    }

    /// `place + subscript * stride`. What is constant in the product goes into the place's offset.
    pub fn indexed(&mut self, place: impl Into<Place>, subscript: Value, stride: i32) -> Place {
        let place = place.into();
        let mut sum = Linear::default();
        place.index.into_iter().for_each(|index| sum.add(self, index, 1));
        sum.add(self, subscript, stride);
        Place { index: sum.variable_part(self), ..place.plus(sum.constant) }
    }

    /// The `width` bits of an integer or long that have `shift` bits on their right.
    pub fn extract(&mut self, word: Value, shift: Value, width: Value, is_signed: bool) -> Value {
        let bits = self.integer(self.type_of(word).bits(self.target));
        let spare = self.binary(Binary::Subtract, bits, width);
        if !is_signed && self.as_integer(width).is_some() {
            let (shifted, mask) = (self.binary(Binary::ShiftRightLogical, word, shift), self.low_bits(word, width));
            return self.binary(Binary::And, shifted, mask);
        }
        let to_left = self.binary(Binary::Subtract, spare, shift);
        let at_left = self.binary(Binary::ShiftLeft, word, to_left);
        self.binary(if is_signed { Binary::ShiftRight } else { Binary::ShiftRightLogical }, at_left, spare)
    }

    /// `word`, with the low `width` bits of `field` in place of those that [`Values::extract`] would take.
    pub fn insert(&mut self, word: Value, shift: Value, width: Value, field: Value) -> Value {
        let mask = self.low_bits(word, width);
        let mask = self.binary(Binary::ShiftLeft, mask, shift);
        let placed = self.binary(Binary::ShiftLeft, field, shift);
        let differences = self.binary(Binary::Xor, placed, word);
        let differences = self.binary(Binary::And, differences, mask);
        self.binary(Binary::Xor, differences, word)
    }

    /// Ones in the low `width` bits of a value of `like`'s type.
    fn low_bits(&mut self, like: Value, width: Value) -> Value {
        let ones = self.constant(self.type_of(like), -1);
        let high = self.binary(Binary::ShiftLeft, ones, width);
        self.binary(Binary::Xor, high, ones)
    }

    fn number_like(&mut self, like: Value, number: i128, is_integer: bool) -> Value {
        match self.type_of(like) {
            _ if is_integer => self.integer(number),
            floating @ (Type::Float | Type::Double) => {
                let integer = self.integer(number);
                self.convert(floating, integer)
            }
            other => self.constant(other, number),
        }
    }

    /// Moves a constant index, or the constant part of a pointer, into the offset.
    pub fn tidy(&self, mut place: Place) -> Place {
        if let Some(number) = place.index.and_then(|index| self.as_integer(index)) {
            place = Place { index: None, ..place.plus(number as i32) };
        }
        let Base::Pointer(address, _) = place.base else { return place };
        match self[address] {
            Node::AddressOf(inner) if inner.index.is_none() || place.index.is_none() => {
                Place { index: inner.index.or(place.index), ..inner.plus(place.offset) }
            }
            _ => place,
        }
    }

    fn intern(&mut self, node: Node) -> Value {
        if let Some(index) = self.nodes.get_index_of(&node) {
            return Value::from_index(index);
        }
        let size = node.operands().fold(1, |size: u16, operand| size.saturating_add(self.size(operand)));
        Value::from_index(self.nodes.insert_full(node, Facts { value_type: self.result_type(node), size }).0)
    }

    pub fn result_type(&self, node: Node) -> Type {
        match node {
            Node::Constant(of, _) | Node::Unary(Unary::Convert(of) | Unary::Floor(of), _) => of,
            Node::Load(cell, _) => cell.value_type(),
            Node::AddressOf(_) | Node::Code(_) => Type::Address,
            Node::Unary(Unary::Reinterpret, operand) => match self.type_of(operand) {
                Type::Integer => Type::Float,
                Type::Float | Type::Address => Type::Integer,
                Type::Long => Type::Double,
                Type::Double => Type::Long,
            },
            Node::Unary(Unary::HighWord, _)
            | Node::Binary(Binary::DivideWide | Binary::RemainderWide, ..)
            | Node::Compare(..) => Type::Integer,
            Node::Binary(Binary::MultiplyWide | Binary::Join, ..) => Type::Long,
            Node::Unary(_, operand) | Node::Binary(_, operand, _) => self.type_of(operand),
        }
    }
}

impl Index<Value> for Values {
    type Output = Node;

    #[inline]
    fn index(&self, value: Value) -> &Node {
        self.nodes.get_index(value.index()).map(|(node, _)| node).expect("a value belongs to the module that made it")
    }
}

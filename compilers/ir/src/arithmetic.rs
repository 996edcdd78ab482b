//! Constant folding and algebraic identities. What would be a fault at run time is left to be one.

use ferrite_formats::machine::Target;

use crate::ids::Value;
use crate::value::{Base, Binary, Node, Place, Reach, Relation, Type, Unary};
use crate::{Values, floats};

/// A number as a type holds it: integers signed, addresses and floating bits unsigned.
pub fn wrap(number: i128, of: Type, target: Target) -> i128 {
    let spare = 128 - of.bits(target);
    if matches!(of, Type::Integer | Type::Long) { number << spare >> spare } else { unsigned(number, of, target) }
}

fn unsigned(number: i128, of: Type, target: Target) -> i128 {
    number & ((1 << of.bits(target)) - 1)
}

/// A simpler tree, or else the node to keep.
pub fn simplified(values: &mut Values, node: Node) -> Result<Value, Node> {
    if let Some(number) = folded(values, node) {
        return Ok(values.constant(values.result_type(node), number));
    }
    match node {
        Node::Load(cell, place) => Err(Node::Load(cell, values.tidy(place))),
        Node::AddressOf(place) => match values.tidy(place) {
            Place { base: Base::Pointer(address, _), offset: 0, index: None } => Ok(address),
            place => Err(Node::AddressOf(place)),
        },
        Node::Unary(operator, operand) => simpler_unary(values, operator, operand).ok_or(node),
        Node::Binary(operator, left, right) => simpler_binary(values, operator, left, right).ok_or(node),
        Node::Compare(relation, left, right) => simpler_comparison(values, relation, left, right).ok_or(node),
        Node::Constant(..) | Node::Code(_) => Err(node),
    }
}

fn folded(values: &Values, node: Node) -> Option<i128> {
    let constant =
        |value: Value| if let Node::Constant(of, number) = values[value] { Some((of, number)) } else { None };
    let target = values.target();
    match node {
        Node::Constant(_, number) => Some(number),
        Node::Unary(operator, operand) => {
            constant(operand).and_then(|(of, number)| fold_unary(operator, of, number, target))
        }
        Node::Binary(operator, left, right) => match (constant(left)?, constant(right)?) {
            ((of, left), (_, right)) if of.is_floating() => floats::binary(operator, of, left, right, target),
            ((of, left), (_, right)) => fold_binary(operator, of, left, right, target),
        },
        Node::Compare(relation, left, right) => {
            let ((of, left), (_, right)) = (constant(left)?, constant(right)?);
            let order = match of {
                _ if of.is_floating() => floats::compare(of, left, right, target),
                _ if relation.is_unsigned() => unsigned(left, of, target).cmp(&unsigned(right, of, target)),
                _ => left.cmp(&right),
            };
            Some(relation.holds(order).into())
        }
        Node::Load(..) | Node::AddressOf(_) | Node::Code(_) => None,
    }
}

fn fold_unary(operator: Unary, of: Type, number: i128, target: Target) -> Option<i128> {
    match operator {
        Unary::Reinterpret => Some(number),
        Unary::Convert(to) if to == of => Some(number),
        _ if of.is_floating() => floats::unary(operator, of, number, target),
        Unary::Convert(to) if to.is_floating() => floats::from_integer(number, to, target),
        Unary::Convert(_) => Some(number),
        Unary::Negate => exact(-number, of, target),
        Unary::Absolute => exact(number.abs(), of, target),
        Unary::HighWord => Some(number >> Type::Integer.bits(target)),
        Unary::Floor(_) => None,
    }
}

fn fold_binary(operator: Binary, of: Type, left: i128, right: i128, target: Target) -> Option<i128> {
    let count = || u32::try_from(right).ok().filter(|&count| count < if target == Target::S370 { 64 } else { 128 });
    // The Honeywell's divide check includes the most negative number, whatever its sign becomes.
    let quotient = || left.checked_div(right).filter(|quotient| exact(quotient.abs(), Type::Integer, target).is_some());
    match operator {
        Binary::Add => Some(left + right),
        Binary::Subtract => Some(left - right),
        Binary::AddChecked => exact(left + right, of, target),
        Binary::SubtractChecked => exact(left - right, of, target),
        Binary::Multiply | Binary::MultiplyWide => Some(left.wrapping_mul(right)),
        Binary::Divide | Binary::DivideWide => quotient(),
        Binary::Remainder | Binary::RemainderWide => quotient().map(|_| left % right),
        Binary::Minimum => Some(left.min(right)),
        Binary::Maximum => Some(left.max(right)),
        Binary::And => Some(left & right),
        Binary::Or => Some(left | right),
        Binary::Xor => Some(left ^ right),
        Binary::ShiftLeft => Some(left << count()?),
        Binary::ShiftRight => Some(left >> count()?),
        Binary::ShiftRightLogical => Some(unsigned(left, of, target) >> count()?),
        Binary::Join => Some(left << of.bits(target) | unsigned(right, of, target)),
    }
}

fn exact(number: i128, of: Type, target: Target) -> Option<i128> {
    (wrap(number, of, target) == number).then_some(number)
}

fn simpler_unary(values: &mut Values, operator: Unary, operand: Value) -> Option<Value> {
    match (operator, values[operand]) {
        (Unary::Convert(to), _) if to == values.type_of(operand) => Some(operand),
        (Unary::Negate, Node::Unary(Unary::Negate, inner))
        | (Unary::Reinterpret, Node::Unary(Unary::Reinterpret, inner)) => Some(inner),
        (Unary::Convert(Type::Integer), Node::Unary(Unary::Convert(Type::Long), inner))
            if values.type_of(inner) == Type::Integer =>
        {
            Some(inner)
        }
        (Unary::Convert(Type::Integer), Node::Binary(Binary::Join, _, word))
        | (Unary::HighWord, Node::Binary(Binary::Join, word, _)) => Some(word),
        (Unary::Convert(Type::Integer), Node::Binary(Binary::MultiplyWide, left, right)) => {
            Some(values.binary(Binary::Multiply, left, right))
        }
        (Unary::Reinterpret, Node::Load(crate::Cell::Whole(_), place)) if !matches!(place.base, Base::Register(..)) => {
            Some(values.load(values.result_type(Node::Unary(operator, operand)), place))
        }
        _ => None,
    }
}

/// Floating operations are left alone, since even adding zero can change a number's form.
fn simpler_binary(values: &mut Values, operator: Binary, left: Value, right: Value) -> Option<Value> {
    use Binary::*;
    let of = values.type_of(left);
    if of.is_floating() {
        return None;
    }
    let Some(number) = values.as_integer(right) else {
        let can_swap = operator.is_commutative() && values.as_integer(left).is_some() && of == values.type_of(right);
        return can_swap.then(|| values.binary(operator, right, left));
    };
    match (operator, number, values[left]) {
        (
            Add | Subtract | AddChecked | SubtractChecked | Or | Xor | ShiftLeft | ShiftRight | ShiftRightLogical,
            0,
            _,
        )
        | (Multiply | Divide, 1, _)
        | (And, -1, _) => Some(left),
        (Multiply | And, 0, _) => Some(right),
        (Subtract, ..) => Some(values.with_constant(Add, left, -number)),
        (Add, _, Node::AddressOf(place)) => Some(values.address_of(place.plus(number as i32))),
        (Add, ..) if of == Type::Address => {
            Some(values.address_of(Place::at(left, Reach::Anything).plus(number as i32)))
        }
        (Add, _, Node::Binary(Add, inner, addend)) => {
            values.as_integer(addend).map(|addend| values.with_constant(Add, inner, addend + number))
        }
        (Xor, 1, Node::Compare(relation, first, second)) => Some(values.compare(relation.negated(), first, second)),
        _ => None,
    }
}

fn simpler_comparison(values: &mut Values, relation: Relation, left: Value, right: Value) -> Option<Value> {
    match (relation, values[left], values.as_integer(right)) {
        (_, Node::Constant(..), _) => Some(values.compare(relation.swapped(), right, left)),
        (Relation::NotEqual, Node::Compare(..), Some(0)) => Some(left),
        (Relation::Equal, Node::Compare(inner, first, second), Some(0)) => {
            Some(values.compare(inner.negated(), first, second))
        }
        _ => None,
    }
}

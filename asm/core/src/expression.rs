//! Expressions, evaluated as they are read. A dialect supplies the terms.

use std::ops::RangeInclusive;

use crate::{Fault, Outcome, Scanner, Value, codes};

/// How deeply parentheses and signs may nest.
pub const MAX_DEPTH: u32 = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

pub trait Syntax {
    /// Results must fit a two's-complement number of this width.
    const BITS: u32;

    /// Reads a symbol, a number or another term at the cursor.
    fn term(&mut self, scanner: &mut Scanner<'_>) -> Outcome<Value>;

    /// What an operator does. A leading sign is the operator with 0 on its left.
    #[inline]
    fn apply(&mut self, operator: Operator, left: Value, right: Value) -> Outcome<Value> {
        arithmetic(operator, left, right, Self::BITS)
    }
}

/// expression = product { ("+" | "-") product }
#[inline]
pub fn evaluate(syntax: &mut impl Syntax, scanner: &mut Scanner<'_>) -> Outcome<Value> {
    sum(syntax, scanner, 0)
}

/// An expression that must be a number within `allowed`. `what` names it in a message.
#[inline]
pub fn evaluate_within(
    syntax: &mut impl Syntax,
    scanner: &mut Scanner<'_>,
    what: &str,
    allowed: RangeInclusive<i64>,
) -> Outcome<i64> {
    let start = scanner.position();
    let value = evaluate(syntax, scanner)?;
    number_within(&value, what, allowed).map_err(|fault| fault.within(scanner.range_from(start)))
}

#[inline]
pub fn number_within(value: &Value, what: &str, allowed: RangeInclusive<i64>) -> Outcome<i64> {
    if value.is_absolute() && allowed.contains(&value.offset) {
        Ok(value.offset)
    } else {
        Err(misfit(value, what, allowed))
    }
}

#[cold]
fn misfit(value: &Value, what: &str, allowed: RangeInclusive<i64>) -> Fault {
    if !value.is_absolute() {
        return Fault::error(&codes::RELOCATABILITY, format!("{what} must be a number, but this is an address"));
    }
    let (least, most) = allowed.into_inner();
    Fault::error(&codes::RANGE, format!("{what} must be from {least} to {most}, but this is {}", value.offset))
}

/// Integer arithmetic: division truncates, and gives 0 for a divisor of 0.
#[inline]
pub fn arithmetic(operator: Operator, left: Value, right: Value, bits: u32) -> Outcome<Value> {
    let result = match operator {
        Operator::Add => left.plus(&right, 1)?,
        Operator::Subtract => left.plus(&right, -1)?,
        _ if !left.is_absolute() || !right.is_absolute() => {
            return Err(Fault::error(&codes::RELOCATABILITY, "an address cannot be multiplied or divided"));
        }
        Operator::Multiply => Value::absolute(left.offset.saturating_mul(right.offset)),
        Operator::Divide => Value::absolute(left.offset.checked_div(right.offset).unwrap_or(0)),
    };
    if !matches!(result.offset >> (bits - 1), 0 | -1) {
        return Err(Fault::error(&codes::RANGE, format!("the result does not fit {bits} bits")));
    }
    Ok(result)
}

#[inline]
fn sum(syntax: &mut impl Syntax, scanner: &mut Scanner<'_>, depth: u32) -> Outcome<Value> {
    let start = scanner.position();
    let first = factor(syntax, scanner, depth)?;
    // Most operands are a single term.
    if !matches!(scanner.peek(), Some(b'+' | b'-' | b'*' | b'/')) {
        return Ok(first);
    }
    rest_of_sum(syntax, scanner, first, depth).map_err(|fault| fault.within(scanner.range_from(start)))
}

#[inline(never)]
fn rest_of_sum(syntax: &mut impl Syntax, scanner: &mut Scanner<'_>, first: Value, depth: u32) -> Outcome<Value> {
    let mut total = rest_of_product(syntax, scanner, first, depth)?;
    while let Some(operator) = sign(scanner) {
        let next = factor(syntax, scanner, depth)?;
        let next = rest_of_product(syntax, scanner, next, depth)?;
        total = syntax.apply(operator, total, next)?;
    }
    Ok(total)
}

/// product = factor { ("*" | "/") factor }
fn rest_of_product(syntax: &mut impl Syntax, scanner: &mut Scanner<'_>, first: Value, depth: u32) -> Outcome<Value> {
    let mut product = first;
    loop {
        let operator = match scanner.peek() {
            Some(b'*') => Operator::Multiply,
            Some(b'/') => Operator::Divide,
            _ => return Ok(product),
        };
        scanner.skip(1);
        let next = factor(syntax, scanner, depth)?;
        product = syntax.apply(operator, product, next)?;
    }
}

/// factor = term | ("+" | "-") factor | "(" expression ")"
#[inline]
fn factor(syntax: &mut impl Syntax, scanner: &mut Scanner<'_>, depth: u32) -> Outcome<Value> {
    if matches!(scanner.peek(), Some(b'(' | b'+' | b'-')) {
        nested(syntax, scanner, depth + 1)
    } else {
        syntax.term(scanner)
    }
}

#[inline(never)]
fn nested(syntax: &mut impl Syntax, scanner: &mut Scanner<'_>, depth: u32) -> Outcome<Value> {
    if depth > MAX_DEPTH {
        return Err(too_deep());
    }
    if let Some(operator) = sign(scanner) {
        let value = factor(syntax, scanner, depth)?;
        return syntax.apply(operator, Value::absolute(0), value);
    }
    scanner.expect(b'(')?;
    let value = sum(syntax, scanner, depth)?;
    scanner.expect(b')')?;
    Ok(value)
}

/// The fault of nesting beyond [`MAX_DEPTH`].
pub fn too_deep() -> Fault {
    Fault::error(&codes::LIMIT, format!("an expression nests more than {MAX_DEPTH} deep"))
}

fn sign(scanner: &mut Scanner<'_>) -> Option<Operator> {
    if scanner.eat(b'+') { Some(Operator::Add) } else { scanner.eat(b'-').then_some(Operator::Subtract) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::areas::AreaId;

    /// Numbers, and `@n` for offset n in one area.
    struct Plain;

    impl Syntax for Plain {
        const BITS: u32 = 32;

        fn term(&mut self, scanner: &mut Scanner<'_>) -> Outcome<Value> {
            let is_address = scanner.eat(b'@');
            let number = scanner.number(10, i32::MAX.into())?;
            Ok(if is_address { Value::relative(AreaId::default(), number) } else { Value::absolute(number) })
        }
    }

    fn value(text: &str) -> Outcome<Value> {
        evaluate(&mut Plain, &mut Scanner::new(text.as_bytes()))
    }

    #[test]
    fn products_bind_first_and_division_truncates() {
        for (text, expected) in [("2+3*4", 14), ("(2+3)*4", 20), ("-7/2", -3), ("9/0", 0), ("8-3-2", 3), ("2*-3", -6)] {
            assert_eq!(value(text).unwrap(), Value::absolute(expected), "{text}");
        }
    }

    #[test]
    fn paired_addresses_cancel() {
        assert_eq!(value("(@24-@8)/4").unwrap(), Value::absolute(4));
        assert_eq!(value("@24-@8+@1").unwrap(), Value::relative(AreaId::default(), 17));
        assert!(value("@24/4").unwrap_err().is(&codes::RELOCATABILITY));
    }

    #[test]
    fn overflow_and_deep_nesting_are_refused() {
        assert!(value("65536*32768").unwrap_err().is(&codes::RANGE));
        assert!(value(&"(".repeat(100_000)).unwrap_err().is(&codes::LIMIT));
    }
}

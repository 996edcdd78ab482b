//! The operands of a machine instruction, read by the formats of the instruction table.

use std::ops::Range;

use ferrite_asm_core::areas::AreaId;
use ferrite_asm_core::expression::number_within;
use ferrite_asm_core::{Fault, Outcome, Scanner, Value, codes as core_codes};
use ferrite_formats::s370::instructions::{AddressFields, Encoding, Field, Operand, Operation, Register};

use super::terms::Terms;
use super::using::Based;
use crate::lexical::is_parenthesised;
use crate::operation::Instruction;

/// An instruction's bits, and the addresses that a listing shows beside them.
pub struct Encoded {
    pub encoding: Encoding,
    pub addresses: [Option<u32>; 2],
    /// What the first of them lies in.
    pub first_area: Option<AreaId>,
}

/// A storage operand as written: `address`, `address(first)`, `address(first,base)` or `address(,base)`.
struct Storage {
    address: Value,
    length_attribute: u32,
    first: Option<Value>,
    base: Option<Value>,
    range: Range<usize>,
}

#[inline]
pub fn encode(terms: &mut Terms<'_>, instruction: &Instruction, scanner: &mut Scanner<'_>) -> Outcome<Encoded> {
    let mut encoded = Encoded { encoding: instruction.encoding, addresses: [None; 2], first_area: None };
    for (position, &operand) in instruction.operands.iter().enumerate() {
        if position > 0 && !scanner.eat(b',') {
            return supply_record_length(encoded, instruction, operand, scanner);
        }
        match operand {
            Operand::Register(rule, field) => encoded.encoding.set(field, register(terms, scanner, rule)?),
            Operand::Immediate(field) => {
                encoded
                    .encoding
                    .set(field, terms.number(scanner, "the immediate operand", 0..=field.max().into())? as u32);
            }
            Operand::Address(fields) if instruction.is_record() && is_parenthesised(scanner.rest()) => {
                // ASSIST takes `(r)` for a length in a register.
                encoded.encoding.set(fields.base, register(terms, scanner, Register::General)?);
            }
            Operand::Address(fields) | Operand::Indexed(fields, _) | Operand::Sized(fields, _) => {
                let storage = Storage::parse(terms, scanner)?;
                encoded.add_storage(terms, &storage, operand, fields).map_err(|fault| fault.within(storage.range))?;
            }
        }
    }
    scanner.expect_end().map(|()| encoded)
}

/// An address that is written `D(B)` or left to USING, as in an S-type constant.
pub fn based_address(terms: &mut Terms<'_>, scanner: &mut Scanner<'_>) -> Outcome<Based> {
    let storage = Storage::parse(terms, scanner)?;
    storage.without_index(terms).map_err(|fault| fault.within(storage.range))
}

/// Only the length of an ASSIST record may be left out.
#[cold]
fn supply_record_length(
    mut encoded: Encoded,
    instruction: &Instruction,
    operand: Operand,
    scanner: &Scanner<'_>,
) -> Outcome<Encoded> {
    let (Operand::Address(fields), true) = (operand, instruction.is_record() && scanner.is_done()) else {
        return Err(scanner.expected("`,` and a further operand"));
    };
    let length = match instruction.mnemonic.instruction.operation {
        Operation::XPRNT => 133,
        Operation::XDUMP => 4,
        _ => 80,
    };
    encoded.encoding.set(fields.displacement, length);
    Ok(encoded)
}

#[inline(always)]
fn register(terms: &mut Terms<'_>, scanner: &mut Scanner<'_>, rule: Register) -> Outcome<u32> {
    let start = scanner.position();
    let number = terms.number(scanner, if rule == Register::Mask { "a mask" } else { "a register" }, 0..=15)? as u32;
    if !rule.allows(number) {
        let message = format!("this must be {}, not {number}", rule.requirement());
        return Err(Fault::error(&core_codes::RANGE, message).within(scanner.range_from(start)));
    }
    Ok(number)
}

impl Encoded {
    #[inline]
    fn add_storage(
        &mut self,
        terms: &Terms<'_>,
        storage: &Storage,
        operand: Operand,
        fields: AddressFields,
    ) -> Outcome<()> {
        let based = match operand {
            Operand::Indexed(_, index) => {
                if let Some(register) = &storage.first {
                    self.encoding.set(index, number_within(register, "an index register", 0..=15)? as u32);
                }
                storage.resolve(terms, storage.base.as_ref())?
            }
            Operand::Sized(_, length) => {
                self.encoding.set(length, storage.length(length)?.saturating_sub(1));
                storage.resolve(terms, storage.base.as_ref())?
            }
            _ => storage.without_index(terms)?,
        };
        self.encoding.set(fields.base, based.base);
        self.encoding.set(fields.displacement, based.displacement);
        if self.addresses[0].is_none() {
            self.first_area = storage.address.area();
        }
        self.addresses[usize::from(self.addresses[0].is_some())] = Some(storage.address.offset as u32);
        Ok(())
    }
}

impl Storage {
    #[inline(always)]
    fn parse(terms: &mut Terms<'_>, scanner: &mut Scanner<'_>) -> Outcome<Storage> {
        let start = scanner.position();
        let address = terms.value(scanner)?;
        let mut storage =
            Storage { address, length_attribute: terms.length_attribute(), first: None, base: None, range: 0..0 };
        if scanner.eat(b'(') {
            if scanner.peek() != Some(b',') {
                storage.first = Some(terms.value(scanner)?);
            }
            if scanner.eat(b',') {
                storage.base = Some(terms.value(scanner)?);
            }
            scanner.expect(b')')?;
        }
        storage.range = scanner.range_from(start);
        Ok(storage)
    }

    #[inline]
    fn without_index(&self, terms: &Terms<'_>) -> Outcome<Based> {
        if self.base.is_some() {
            return Err(Fault::error(&core_codes::SYNTAX, "this operand has no index or length")
                .help("write displacement(base)"));
        }
        self.resolve(terms, self.first.as_ref())
    }

    #[inline(always)]
    fn resolve(&self, terms: &Terms<'_>, base: Option<&Value>) -> Outcome<Based> {
        let Some(base) = base else { return terms.assembler.usings.resolve(&self.address) };
        Ok(Based {
            base: number_within(base, "a base register", 0..=15)? as u32,
            displacement: number_within(&self.address, "a displacement with an explicit base", 0..=4095)? as u32,
        })
    }

    #[inline]
    fn length(&self, field: Field) -> Outcome<u32> {
        let allowed = 0..=i64::from(field.max()) + 1;
        match &self.first {
            Some(length) => number_within(length, "the length", allowed),
            None => number_within(&Value::absolute(self.length_attribute.into()), "the implied length", allowed),
        }
        .map(|length| length as u32)
    }
}

//! USING and DROP: which base register reaches which addresses.

use ferrite_asm_core::areas::AreaId;
use ferrite_asm_core::{Fault, Outcome, Scanner, Value, codes as core_codes};

use super::terms::Terms;
use crate::codes;

/// What one base register covers.
const REACH: i64 = 4096;

/// What a register is promised to hold.
#[derive(Clone, Copy)]
struct Base {
    register: u32,
    /// None for an absolute address.
    area: Option<AreaId>,
    address: i64,
}

#[derive(Default)]
pub struct Usings {
    active: Vec<Base>,
    pushed: Vec<Vec<Base>>,
}

/// An address as an instruction holds it.
#[derive(Clone, Copy)]
pub struct Based {
    pub base: u32,
    pub displacement: u32,
}

impl Usings {
    /// The smallest displacement wins, and then the highest register.
    #[inline]
    pub fn resolve(&self, address: &Value) -> Outcome<Based> {
        let area = area_of(address)?;
        let without_base = Base { register: 0, area: None, address: 0 };
        let bases = self.active.iter().chain([&without_base]).filter(|base| base.area == area);
        let nearest =
            bases.filter(|base| base.address <= address.offset).max_by_key(|base| (base.address, base.register));
        match nearest {
            Some(base) if address.offset - base.address < REACH => {
                Ok(Based { base: base.register, displacement: (address.offset - base.address) as u32 })
            }
            _ => Err(unreachable(address, nearest)),
        }
    }

    /// Each register that addresses an area, with what it holds.
    pub(super) fn bases(&self) -> impl Iterator<Item = (u8, Value)> {
        self.active.iter().filter_map(|base| Some((base.register as u8, Value::relative(base.area?, base.address))))
    }

    pub(super) fn push(&mut self) {
        self.pushed.push(self.active.clone());
    }

    pub(super) fn pop(&mut self) -> Outcome<()> {
        self.active = self
            .pushed
            .pop()
            .ok_or_else(|| Fault::error(&codes::MISPLACED, "POP USING has no PUSH USING before it"))?;
        Ok(())
    }

    fn release(&mut self, register: u32) {
        self.active.retain(|base| base.register != register);
    }
}

/// USING address "," register {"," register}. Returns the address.
pub fn declare(terms: &mut Terms<'_>, scanner: &mut Scanner<'_>) -> Outcome<Value> {
    let value = terms.value(scanner)?;
    let area = area_of(&value).map_err(|fault| fault.within(scanner.range_from(0)))?;
    scanner.expect(b',')?;
    for mut address in (value.offset..).step_by(REACH as usize) {
        let register = terms.number(scanner, "a base register", 0..=15)? as u32;
        if register == 0 && address != 0 {
            terms.assembler.warn(Fault::warning(
                &codes::ADDRESSABILITY,
                "as a base, register 0 stands for address 0, whatever USING says",
            ));
            address = 0;
        }
        let usings = &mut terms.assembler.usings;
        usings.release(register);
        usings.active.push(Base { register, area, address });
        if !scanner.eat(b',') {
            break;
        }
    }
    scanner.expect_end().map(|()| value)
}

/// DROP [register {"," register}]: without any, all of them.
pub fn drop(terms: &mut Terms<'_>, scanner: &mut Scanner<'_>) -> Outcome<()> {
    if matches!(scanner.rest(), b"" | b",") {
        terms.assembler.usings.active.clear();
        return Ok(());
    }
    loop {
        let register = terms.number(scanner, "a base register", 0..=15)?;
        terms.assembler.usings.release(register as u32);
        if !scanner.eat(b',') {
            return scanner.expect_end();
        }
    }
}

#[inline]
fn area_of(address: &Value) -> Outcome<Option<AreaId>> {
    match address.area() {
        None if !address.is_absolute() => {
            Err(Fault::error(&core_codes::RELOCATABILITY, "this is neither a number nor an address in one section"))
        }
        area => Ok(area),
    }
}

#[cold]
fn unreachable(address: &Value, nearest: Option<&Base>) -> Fault {
    if address.is_absolute() {
        return Fault::error(
            &core_codes::RANGE,
            format!("a displacement must be from 0 to 4095, but this is {}", address.offset),
        );
    }
    let fault = Fault::error(&codes::ADDRESSABILITY, "no base register reaches this address");
    match nearest {
        Some(base) => {
            fault.note(format!("it lies {} bytes past register {}", address.offset - base.address, base.register), None)
        }
        None => fault,
    }
}

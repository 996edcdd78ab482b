//! System/370 as a guest: its registers, operands and condition code.

mod branch;
mod characters;
mod decimal;
mod fixed;
mod float;
mod storage;
mod sweep;

use std::ops::RangeInclusive;

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32};
use ferrite_s370::internals::{self, Decoded, ZERO_REGISTER};
use ferrite_s370::{Processor, Stop, Storage};

use crate::code::{Code, Comparison};
use crate::guest::{Flow, Guest, Slot, Ways};
use crate::operations::Operand;

const ADDRESS_MASK: u32 = Storage::MAX_SIZE - 1;
/// By convention these address a routine's code and its own data.
const STEADY_BASES: RangeInclusive<u8> = 11..=13;
const CONDITION_CODE: Slot = Slot { number: 24, offset: internals::CONDITION_CODE, kind: I8 };

impl Guest for Processor {
    type Stop = Stop;
    const BUDGET_SPENT: Stop = Stop::BudgetSpent;
    const ADDRESSES: usize = Storage::MAX_SIZE as usize;
    const COUNTER_OFFSET: usize = internals::ADDRESS;

    fn interpret(&mut self, budget: u64) -> Stop {
        self.run(budget)
    }

    #[inline]
    fn counter(&self) -> u32 {
        self.psw().address
    }

    #[inline]
    fn count(&self) -> u64 {
        self.instruction_count()
    }

    #[inline]
    fn set_count(&mut self, count: u64) {
        self.set_instruction_count(count);
    }

    #[inline]
    fn state(&mut self) -> *mut u8 {
        Processor::state(self)
    }

    #[inline]
    fn mode(&self) -> u32 {
        u32::from(self.psw().program_mask) << 1 | u32::from(self.storage().is_seamless())
    }

    fn watch(&mut self, address: u32) -> u32 {
        let length = self.storage().instruction(address).map_or(0, |fields| fields.length() as u32);
        self.storage_mut().watch(address, length);
        length
    }

    fn is_watched(&self, address: u32, length: u32) -> bool {
        self.storage().is_watched(address, length)
    }

    #[inline(always)]
    fn is_plain(&self, address: u32, length: u32) -> bool {
        self.storage().is_plain(address, length)
    }

    fn keep_plain(&mut self, address: u32, length: u32) {
        self.storage_mut().keep_plain(address, length);
    }

    #[inline]
    fn is_altered(&self) -> bool {
        self.storage().is_altered()
    }

    fn acknowledge_alteration(&mut self) {
        self.storage_mut().acknowledge_alteration();
    }

    fn ways(&self, address: u32) -> Ways {
        let Some(fields) = self.storage().instruction(address) else { return Ways::default() };
        let is_steady = fields.length() > 2 && STEADY_BASES.contains(&fields.base);
        let base = is_steady.then(|| self.gpr()[usize::from(fields.base)] & ADDRESS_MASK);
        Ways { base, case: float::case_of_sum(self, fields), ..branch::ways(fields, address, self.gpr()) }
    }

    fn translate(&self, code: &mut Code<'_>, address: u32, is_volatile: bool) -> Flow {
        let fields = self.storage().instruction(address).filter(|_| !is_volatile);
        let Some((fields, operation)) = fields.zip(fields.and_then(Decoded::operation)) else { return Flow::Interpret };
        let next = (address + fields.length() as u32) & ADDRESS_MASK;
        let mut writer = Writer { code, fields, next, storage: self.storage(), program_mask: self.psw().program_mask };
        if let Some(flow) = writer.branch(operation) {
            return flow;
        }
        let families = [Writer::fixed, Writer::in_storage, Writer::float, Writer::characters, Writer::decimal];
        let written = families.into_iter().find_map(|family| family(&mut writer, operation));
        written.map_or(Flow::Interpret, |()| Flow::To(next))
    }
}

/// Writes one instruction. Each family of instructions gives `None` for what it does not translate.
struct Writer<'a, 'b> {
    code: &'a mut Code<'b>,
    fields: Decoded,
    next: u32,
    storage: &'a Storage,
    program_mask: u8,
}

/// The parts of an address, which stay apart so that operands with one base share its host address.
#[derive(Clone, Copy)]
struct Address {
    registers: Value,
    displacement: u32,
}

fn present_address(general: &[u32; 16], (registers, displacement): ([u8; 2], u16)) -> u32 {
    let values = registers.into_iter().filter_map(|register| general.get(usize::from(register)));
    values.fold(u32::from(displacement), |sum, &value| sum.wrapping_add(value)) & ADDRESS_MASK
}

fn general(register: u8) -> Slot {
    Slot { number: register.into(), offset: internals::GENERAL + 4 * usize::from(register), kind: I32 }
}

impl Writer<'_, '_> {
    fn get(&mut self, register: u8) -> Value {
        self.code.get(general(register))
    }

    fn set(&mut self, register: u8, value: impl Operand) {
        self.code.set(general(register), value);
    }

    fn address(&mut self, registers: &[u8], displacement: u16) -> Address {
        let mut sum = None;
        for &register in registers.iter().filter(|&&register| register != ZERO_REGISTER) {
            let value = self.address_in(register);
            sum = Some(sum.map_or(value, |sum| self.code.add(value, sum)));
        }
        Address { registers: sum.unwrap_or_else(|| self.code.constant(I32, 0)), displacement: displacement.into() }
    }

    /// A constant where the path knows the register, or where it can make sure that a base is as it has always been.
    fn address_in(&mut self, register: u8) -> Value {
        let value = self.get(register);
        let address = self.code.masked(value, ADDRESS_MASK.into());
        match self.code.usual_base.filter(|_| register == self.fields.base) {
            _ if self.code.as_constant(address).is_some() => address,
            Some(usual) => {
                let has_changed = self.code.compare(IntCC::NotEqual, address, usual);
                self.code.decline_if(has_changed);
                self.code.learn(address, usual);
                self.code.constant(I32, usual)
            }
            None => value,
        }
    }

    /// `D(B)`
    fn based(&mut self) -> Address {
        self.address(&[self.fields.base], self.fields.displacement)
    }

    /// `D(X,B)`
    fn indexed(&mut self) -> Address {
        self.address(&[self.fields.base, self.fields.r2], self.fields.displacement)
    }

    /// The two addresses of an SS instruction.
    fn both_addresses(&mut self) -> [Address; 2] {
        let (base, displacement) = self.fields.second_address();
        [self.based(), self.address(&[base], displacement)]
    }

    /// The 24 bits of an address.
    fn exact(&mut self, Address { registers, displacement }: Address) -> Value {
        let sum = self.code.add(registers, displacement);
        self.code.masked(sum, ADDRESS_MASK.into())
    }

    fn set_condition(&mut self, condition_code: Value) {
        self.code.set(CONDITION_CODE, condition_code);
        self.code.set_comparison(None);
    }

    /// 0 for equal, 1 for low, 2 for high.
    fn order(&mut self, comparison: Comparison) -> Value {
        let differs = self.code.holds(comparison, IntCC::NotEqual);
        let is_high = self.code.holds(comparison, IntCC::SignedGreaterThan);
        self.code.add(differs, is_high)
    }

    fn set_order(&mut self, left: Value, right: impl Operand, is_signed: bool) {
        let kind = self.code.kind(left);
        let comparison = Comparison { left, right: right.value(self.code, kind), is_signed };
        let order = self.order(comparison);
        self.set_condition(order);
        self.code.set_comparison(Some(comparison));
    }

    /// 0 for zero, otherwise 1.
    fn set_whether_nonzero(&mut self, value: Value) {
        let (zero, is_nonzero) = (self.code.constant(self.code.kind(value), 0), self.code.is_nonzero(value));
        self.set_condition(is_nonzero);
        self.code.set_comparison(Some(Comparison { left: zero, right: value, is_signed: false }));
    }
}

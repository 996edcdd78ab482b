//! Instructions that carry out others: XEC, XED and the repeats. Each counts as one instruction.

use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::instructions::{Instruction, Operation, Usage};
use ferrite_formats::h6000::repeat::{COUNT_SHIFT, LOAD_X0, ON_OVERFLOW, STEP_FIRST, STEP_SECOND};
use ferrite_formats::h6000::tag::{Designator, Tag};

use crate::dispatch::{carry_out, decode, resolve_and_carry_out};
use crate::indicators::Indicator;
use crate::machine::{Current, Diversion, Machine, Outcome};
use crate::memory::{ADDRESS_MASK, left};
use crate::operand::Operand;
use crate::stop::Fault;

/// One XEC or XED may lead to this many more before a lockup fault.
const MOST_EXECUTES: u32 = 256;

/// XEC or XED. The instruction counter stays at it, and a transfer drops whatever is left to do.
#[inline(never)]
pub(crate) fn execute(machine: &mut Machine, operation: Operation, counter: u32, address: u32) -> Outcome {
    execute_within(machine, operation, counter, address, &mut { MOST_EXECUTES })
}

fn execute_within(
    machine: &mut Machine,
    operation: Operation,
    counter: u32,
    address: u32,
    allowed: &mut u32,
) -> Outcome {
    let (cells, count) = match operation {
        Operation::XED => (Operand::Word(address).pair(machine)?, 2),
        _ => ([machine.memory.fetch(address)?, 0], 1),
    };
    for current in cells.into_iter().take(count).map(|cell| Current { cell, counter }) {
        let instruction = decode(current.word())?;
        match instruction.operation {
            Operation::XEC | Operation::XED => {
                *allowed = allowed.checked_sub(1).ok_or(Fault::Lockup)?;
                let address = machine.resolve(current, instruction.usage)?.address();
                execute_within(machine, instruction.operation, counter, address, allowed)?;
            }
            _ if instruction.usage == Usage::Repeat => return Err(Fault::IllegalRepeat.into()),
            _ => resolve_and_carry_out(machine, instruction, current)?,
        }
    }
    Ok(())
}

/// An instruction under a repeat.
struct Repeated {
    instruction: &'static Instruction,
    current: Current,
    register: u8,
    is_indirect: bool,
    /// What is added to the register: the instruction's address on the first pass, and then 0.
    offset: u32,
}

impl Repeated {
    fn fetch(machine: &Machine, counter: u32) -> Result<Self, Fault> {
        let word = machine.memory.read(counter)?;
        let (instruction, current) = (decode(word)?, Current { cell: left(word), counter: counter & ADDRESS_MASK });
        let (register, is_indirect) = match Tag::from_bits(current.tag()) {
            _ if !instruction.usage.is_repeatable() => return Err(Fault::IllegalRepeat),
            Some(Tag::Register(Designator::Index(register @ 1..))) => (register, false),
            Some(Tag::RegisterIndirect(Designator::Index(register @ 1..))) => (register, true),
            _ => return Err(Fault::IllegalRepeat),
        };
        Ok(Self { instruction, current, register, is_indirect, offset: current.address() })
    }

    /// The address for this pass, which is also left in the register.
    fn address(&mut self, machine: &mut Machine) -> u32 {
        machine.set_index(self.register, machine.index(self.register) + std::mem::take(&mut self.offset));
        machine.index(self.register)
    }

    fn run_and_step(&mut self, machine: &mut Machine, step: u32) -> Outcome {
        let address = self.address(machine);
        let effective = if self.is_indirect { machine.memory.read(address)?.upper() } else { address };
        self.run(machine, Operand::Word(effective))?;
        machine.set_index(self.register, address + step);
        Ok(())
    }

    /// Without the condition TOV, fixed-point overflow leaves no trace.
    fn run(&self, machine: &mut Machine, operand: Operand) -> Outcome {
        let (heeded, was_on) = (machine.index(0) & ON_OVERFLOW != 0, machine.indicators.is_on(Indicator::Overflow));
        let outcome = carry_out(machine, self.instruction, self.current, operand);
        if heeded {
            return outcome;
        }
        machine.indicators.set(Indicator::Overflow, was_on);
        if let Err(Diversion::Fault(Fault::Overflow)) = outcome { Ok(()) } else { outcome }
    }
}

/// RPT
#[inline(never)]
pub(crate) fn repeat(machine: &mut Machine, current: Current) -> Outcome {
    let mut repeated = Repeated::fetch(machine, current.counter + 1)?;
    passes(machine, current, 1, |machine| repeated.run_and_step(machine, current.tag().into()).map(|()| true))
}

/// RPD
#[inline(never)]
pub(crate) fn repeat_double(machine: &mut Machine, current: Current) -> Outcome {
    if current.counter.is_multiple_of(2) {
        return Err(Fault::IllegalRepeat.into());
    }
    let mut pair = [Repeated::fetch(machine, current.counter + 1)?, Repeated::fetch(machine, current.counter + 2)?];
    passes(machine, current, 2, |machine| {
        for (repeated, flag) in pair.iter_mut().zip([STEP_FIRST, STEP_SECOND]) {
            let step = if machine.index(0) & flag == 0 { 0 } else { current.tag().into() };
            repeated.run_and_step(machine, step)?;
        }
        Ok(true)
    })
}

/// RPL. The operand is the lower half of each entry, and the upper half is the link to the next.
#[inline(never)]
pub(crate) fn repeat_linked(machine: &mut Machine, current: Current) -> Outcome {
    let mut repeated = Repeated::fetch(machine, current.counter + 1)?;
    if repeated.is_indirect {
        return Err(Fault::IllegalRepeat.into());
    }
    let mut link = None;
    passes(machine, current, 1, |machine| {
        let address = link.unwrap_or_else(|| repeated.address(machine));
        machine.set_index(repeated.register, address);
        link = Some(machine.memory.read(address).map(Word::upper)?);
        repeated.run(machine, Operand::Part { address, start: 18, width: 18 })?;
        Ok(link != Some(0))
    })
}

/// Makes passes over `length` instructions, as X0 directs, while each says that there is more to do.
fn passes(
    machine: &mut Machine,
    current: Current,
    length: u32,
    mut pass: impl FnMut(&mut Machine) -> Result<bool, Diversion>,
) -> Outcome {
    if current.address() & LOAD_X0 != 0 {
        machine.set_index(0, current.address());
    }
    // Only a repeated instruction that changes X0 could keep the count from reaching zero.
    for _ in 0..256 {
        let has_more = pass(machine)?;
        machine.set_index(0, machine.index(0).wrapping_sub(1 << COUNT_SHIFT));
        let control = machine.index(0);
        let is_met = control & conditions_that_hold(machine) != 0;
        if is_met || !has_more || control >> COUNT_SHIFT == 0 {
            machine.indicators.set(Indicator::TallyRunout, !is_met);
            return Err(Diversion::Transfer(current.counter + 1 + length));
        }
    }
    Err(Fault::Lockup.into())
}

/// In the order of a repeat word: on and off for Zero, Negative and Carry, then Overflow on.
fn conditions_that_hold(machine: &Machine) -> u32 {
    let is_on = |indicator| u32::from(machine.indicators.is_on(indicator));
    let on_or_off = |indicator| 1 + is_on(indicator);
    on_or_off(Indicator::Zero) << 5
        | on_or_off(Indicator::Negative) << 3
        | on_or_off(Indicator::Carry) << 1
        | is_on(Indicator::Overflow)
}

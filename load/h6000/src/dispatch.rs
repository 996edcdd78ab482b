//! Threaded dispatch: each instruction's handler ends by calling the next one's.
//!
//! Decoding picks a handler by opcode and tag. An operation has one for an address that is plain or
//! indexed, and one for DU and DL. Any other tag goes to a handler that finds the operand first.
//! A run is cut into slices, which bounds the stack where the compiler leaves the calls as calls.

use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::instructions::{ADDRESS_REGISTER, Class, INSTRUCTIONS, Instruction, Operation, Usage};
use ferrite_formats::h6000::tag::{Designator, Tag};

use crate::behaviour;
use crate::machine::{Current, Diversion, Machine, Outcome, lower, upper};
use crate::memory::{ADDRESS_MASK, LOWER, UPPER, left};
use crate::operand::Operand;
use crate::stop::{Fault, Stop};

/// The most instructions in one call of [`run_slice`].
pub(crate) const SLICE: u32 = if cfg!(debug_assertions) { 128 } else { 1024 };

/// Carries out the instruction in `cell` and those after it, until `fuel` of them have run.
type Handler = fn(machine: &mut Machine, counter: u32, fuel: u32, cell: u64);
type Behaviour = fn(&mut Machine, Current, Operand) -> Outcome;

// A cell's decoding is the number of its handler, and above that its row in the instruction table.
// Handler 0 decodes. Those from INDEXED and DIRECT on are in the order of the table.
const REGISTER_MODIFIED: usize = 1;
const INDIRECT: usize = 2;
const GENERAL: usize = 3;
const INDEXED: usize = 4;
const DIRECT: usize = INDEXED + INSTRUCTIONS.len();
const HANDLER_COUNT: usize = 512;
const ROW_SHIFT: u32 = 16;

macro_rules! behaviour_of {
    (Slave $name:ident) => {
        behaviour::$name
    };
    ($class:ident $name:ident) => {
        behaviour::refused
    };
}

macro_rules! define_handlers {
    ($($name:ident $opcode:literal $codes:literal $usage:ident $class:ident $meaning:literal;)*) => {
        $(#[allow(non_snake_case)]
        fn $name<const IS_DIRECT: bool>(machine: &mut Machine, counter: u32, fuel: u32, cell: u64) {
            let current = Current { cell, counter };
            let operand = if IS_DIRECT { direct(current) } else { indexed(machine, current, Usage::$usage) };
            let outcome = behaviour_of!($class $name)(machine, current, operand);
            proceed(machine, counter, fuel, outcome)
        })*

        static HANDLERS: [Handler; HANDLER_COUNT] = {
            let mut handlers: [Handler; HANDLER_COUNT] = [decode_and_run; HANDLER_COUNT];
            handlers[REGISTER_MODIFIED] = run_register_modified;
            handlers[INDIRECT] = run_indirect;
            handlers[GENERAL] = run_generally;
            $(
                handlers[INDEXED + Operation::$name as usize] = $name::<false>;
                if Usage::$usage.allows_direct() {
                    handlers[DIRECT + Operation::$name as usize] = $name::<true>;
                }
            )*
            handlers
        };

        /// By [`Operation`].
        static BEHAVIOURS: &[Behaviour] = &[$(behaviour_of!($class $name),)*];
    };
}
ferrite_formats::h6000_instructions!(define_handlers);

/// Runs at least one instruction, and at most `fuel`, which is no more than [`SLICE`].
pub(crate) fn run_slice(machine: &mut Machine, fuel: u32) {
    enter(machine, machine.counter, fuel)
}

/// The row of an instruction that a slave program may use.
#[inline]
pub(crate) fn decode(word: Word) -> Result<&'static Instruction, Fault> {
    let operation = Operation::decode(word).ok_or(Fault::IllegalOpcode)?;
    match operation.instruction().class {
        Class::Master => Err(Fault::MasterMode(operation)),
        Class::Eis => Err(Fault::ExtendedInstruction(operation)),
        Class::Slave if word.bits() & ADDRESS_REGISTER != 0 => Err(Fault::IllegalModifier),
        Class::Slave => Ok(operation.instruction()),
    }
}

/// Carries out one instruction, on an operand of any kind.
#[inline]
pub(crate) fn carry_out(
    machine: &mut Machine,
    instruction: &Instruction,
    current: Current,
    operand: Operand,
) -> Outcome {
    BEHAVIOURS[instruction.operation as usize](machine, current, operand)
}

#[inline(always)]
fn enter(machine: &mut Machine, counter: u32, fuel: u32) {
    let cell = machine.memory.cell(counter);
    HANDLERS[cell as usize % HANDLER_COUNT](machine, counter & ADDRESS_MASK, fuel, cell)
}

#[inline(always)]
fn indexed(machine: &Machine, current: Current, usage: Usage) -> Operand {
    let modifier = if usage.is_modified() { machine.modifiers[usize::from(current.tag() % 16)] } else { 0 };
    Operand::Word(current.address().wrapping_add(modifier) & ADDRESS_MASK)
}

#[inline(always)]
fn direct(current: Current) -> Operand {
    let is_lower = current.tag() & 4 != 0;
    Operand::Direct(if is_lower { lower(current.address()) } else { upper(current.address()) })
}

/// Goes on to whatever follows from an instruction's outcome.
#[inline(always)]
fn proceed(machine: &mut Machine, counter: u32, fuel: u32, outcome: Outcome) {
    let left = fuel.wrapping_sub(1);
    match outcome {
        Ok(()) if left == 0 => pause(machine, counter.wrapping_add(1), 0, Stop::BudgetSpent),
        Ok(()) => enter(machine, counter.wrapping_add(1), left),
        Err(Diversion::Transfer(target)) if left == 0 => pause(machine, target, 0, Stop::BudgetSpent),
        Err(Diversion::Transfer(target)) => enter(machine, target, left),
        Err(Diversion::Fault(fault)) => pause(machine, counter, left, Stop::Fault { fault, address: counter }),
        Err(Diversion::Service(service)) => {
            pause(machine, counter, left, Stop::MasterModeEntry { service, address: counter })
        }
    }
}

/// The reason is left in the machine: a handler that returned it could not end in a jump.
#[inline(always)]
fn pause(machine: &mut Machine, counter: u32, unspent: u32, stop: Stop) {
    std::hint::cold_path();
    (machine.counter, machine.unspent, machine.stop) = (counter & ADDRESS_MASK, unspent, stop);
}

/// For a tag that names A, Q or the instruction counter.
fn run_register_modified(machine: &mut Machine, counter: u32, fuel: u32, cell: u64) {
    let current = Current { cell, counter };
    let modifier = machine.modifier(Designator::from_bits(current.tag() % 8), current);
    run_at(machine, current, fuel, current.address() + modifier)
}

/// Most indirect words, such as those of an argument list, hold a plain or indexed address.
fn run_indirect(machine: &mut Machine, counter: u32, fuel: u32, cell: u64) {
    let current = Current { cell, counter };
    if current.tag() & 0o60 == 0o20
        && is_indexed(current.tag() - 0o20)
        && let Ok(bits) = indexed(machine, current, Usage::Read).bits(machine)
        && let indirect = (Current { cell: bits, counter })
        && is_indexed(indirect.tag())
    {
        return run_at(machine, current, fuel, indexed(machine, indirect, Usage::Read).address());
    }
    run_generally(machine, counter, fuel, cell)
}

/// Ends the slice: its call to the next handler could not be a jump.
#[inline(never)]
fn run_generally(machine: &mut Machine, counter: u32, fuel: u32, cell: u64) {
    let outcome = resolve_and_carry_out(machine, &INSTRUCTIONS[row(cell)], Current { cell, counter });
    proceed(machine, counter, 1, outcome);
    machine.unspent = fuel - 1;
}

#[inline(never)]
pub(crate) fn resolve_and_carry_out(machine: &mut Machine, instruction: &Instruction, current: Current) -> Outcome {
    let operand = machine.resolve(current, instruction.usage)?;
    carry_out(machine, instruction, current, operand)
}

/// Hands the instruction to its indexed handler, as if it had been written with `address` and no tag.
#[inline(always)]
fn run_at(machine: &mut Machine, current: Current, fuel: u32, address: u32) {
    const OPCODE: u64 = LOWER & !left(Word::new(0o77));
    let cell = upper(address) & UPPER | current.cell & OPCODE;
    HANDLERS[INDEXED + row(current.cell)](machine, current.counter, fuel, cell)
}

#[inline(always)]
fn row(cell: u64) -> usize {
    usize::from((cell >> ROW_SHIFT) as u8)
}

#[inline(always)]
fn is_indexed(tag: u8) -> bool {
    matches!(tag, 0 | 0o10..=0o17)
}

fn decode_and_run(machine: &mut Machine, counter: u32, fuel: u32, _: u64) {
    match keep_decoding(machine, counter) {
        Ok(()) => enter(machine, counter, fuel),
        Err(fault) => proceed(machine, counter, fuel, Err(fault.into())),
    }
}

#[inline(never)]
fn keep_decoding(machine: &mut Machine, counter: u32) -> Result<(), Fault> {
    if machine.traps[(counter & ADDRESS_MASK) as usize] != 0 {
        return Err(Fault::IllegalOpcode);
    }
    let word = machine.memory.read(counter)?;
    let (Instruction { operation, usage, .. }, tag) = (decode(word)?, word.field(30, 6) as u8);
    let row = *operation as usize;
    let handler = match Tag::from_bits(tag) {
        _ if *usage == Usage::Repeat || matches!(operation, Operation::XEC | Operation::XED) => GENERAL,
        _ if !usage.is_modified() || is_indexed(tag) => INDEXED + row,
        Some(Tag::Register(designator)) if !designator.is_direct() => REGISTER_MODIFIED,
        Some(Tag::Register(_)) if usage.allows_direct() => DIRECT + row,
        _ => INDIRECT,
    };
    machine.memory.keep_decoding(counter, (row << ROW_SHIFT | handler) as u32)
}

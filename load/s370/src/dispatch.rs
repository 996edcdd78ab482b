//! Threaded dispatch: each instruction's handler ends by calling the next one's.
//!
//! An optimising compiler turns those calls into jumps, and the host then predicts each handler's
//! successor separately. Nothing depends on that: a run is cut into slices short enough for the
//! stack to hold them as real calls.

use ferrite_formats::s370::instructions::Operation;
use ferrite_formats::s370::operands::instruction_length;

use crate::behaviour;
use crate::decode::{Decoded, fetch_instruction};
use crate::machine::{Current, Diversion, Event, Machine, Outcome};
use crate::stop::Exception;
use crate::storage::{ADDRESS_MASK, HALFWORDS};

/// The most instructions in one call of [`run_slice`].
pub(crate) const SLICE: u32 = if cfg!(debug_assertions) { 128 } else { 1024 };

/// The length reported for an instruction that cannot be fetched. Models differ; this is Hercules' choice.
const UNFETCHED_LENGTH: u8 = 4;

/// Carries out the instruction at a halfword and those after it, until `fuel` of them have run.
type Handler = fn(machine: &mut Machine, halfword: usize, fuel: u32) -> Option<Event>;
type CarefulBehaviour = fn(&mut Machine, Current<false>) -> Outcome;

macro_rules! behaviour_of {
    (Privileged RDD) => {
        behaviour::not_installed
    };
    (Privileged WRD) => {
        behaviour::not_installed
    };
    (Problem $name:ident) => {
        behaviour::$name
    };
    (Privileged $name:ident) => {
        behaviour::privileged
    };
    (Assist $name:ident) => {
        behaviour::service
    };
}

macro_rules! define_handlers {
    ($($name:ident $opcode:literal $format:ident $(($($rule:ident),*))? $class:ident $meaning:literal;)*) => {
        $(#[allow(non_snake_case)]
        fn $name(machine: &mut Machine, halfword: usize, fuel: u32) -> Option<Event> {
            run_quickly(machine, halfword, fuel, Operation::$name, behaviour_of!($class $name))
        })*

        /// By [`Decoded::kind`].
        static HANDLERS: [Handler; 256] = {
            let mut handlers: [Handler; 256] = [decode_and_run; 256];
            $(handlers[Operation::$name as usize + 1] = $name;)*
            handlers
        };

        /// By [`Operation`].
        static CAREFUL_BEHAVIOURS: &[CarefulBehaviour] = &[$(behaviour_of!($class $name),)*];
    };
}
ferrite_formats::s370_instructions!(define_handlers);

/// Runs at least one instruction, and at most `fuel`, which is no more than [`SLICE`].
pub(crate) fn run_slice(machine: &mut Machine, fuel: u32) -> Option<Event> {
    if machine.address % 2 == 1 {
        return stop(
            machine,
            machine.address,
            UNFETCHED_LENGTH.into(),
            fuel,
            Event::Exception(Exception::Specification),
        );
    }
    enter(machine, machine.address as usize / 2, fuel)
}

/// Carries out one instruction, whatever its operands are like.
pub(crate) fn carry_out(machine: &mut Machine, current: Current<false>) -> Outcome {
    let operation = current.fields.operation().ok_or(Exception::Operation)?;
    CAREFUL_BEHAVIOURS[operation as usize](machine, current)
}

#[inline(always)]
fn enter(machine: &mut Machine, halfword: usize, fuel: u32) -> Option<Event> {
    HANDLERS[usize::from(machine.storage.decoded(halfword).kind)](machine, halfword, fuel)
}

#[allow(unsafe_code)]
#[inline(always)]
fn run_quickly(
    machine: &mut Machine,
    halfword: usize,
    fuel: u32,
    operation: Operation,
    behaviour: impl Fn(&mut Machine, Current<true>) -> Outcome,
) -> Option<Event> {
    // SAFETY: only `enter` calls a handler, after finding a decoded instruction at `halfword`, and
    // `Storage::keep_decoded` puts none at or beyond HALFWORDS.
    unsafe { std::hint::assert_unchecked(halfword < HALFWORDS) };
    let (fields, length) = (machine.storage.decoded(halfword).known_to_be(operation), operation.instruction().length());
    let outcome = behaviour(machine, current(fields, halfword, length));
    proceed(machine, halfword, fuel, length, outcome)
}

/// Ends the slice: its call to the next handler could not be a jump.
#[inline(never)]
fn run_carefully(machine: &mut Machine, halfword: usize, fuel: u32) -> Option<Event> {
    let fields = *machine.storage.decoded(halfword);
    let outcome = carry_out(machine, current(fields, halfword, fields.length()));
    let event = match outcome {
        Err(Diversion::Branch(target)) => pause(machine, target, 0),
        Err(Diversion::Event(event)) => stop(machine, 2 * halfword as u32, fields.length(), 1, event),
        Ok(()) | Err(Diversion::Retry) => pause(machine, (2 * halfword + fields.length()) as u32, 0),
    };
    machine.unspent = fuel - 1;
    event
}

#[inline(always)]
fn current<const QUICK: bool>(fields: Decoded, halfword: usize, length: usize) -> Current<QUICK> {
    Current { fields, next: (2 * halfword + length) as u32, length: length as u8 }
}

/// Goes on to whatever follows from an instruction's outcome.
#[inline(always)]
fn proceed(machine: &mut Machine, halfword: usize, fuel: u32, length: usize, outcome: Outcome) -> Option<Event> {
    let left = fuel.wrapping_sub(1);
    match outcome {
        Ok(()) if left == 0 => pause_after(machine, halfword, length),
        Ok(()) => enter(machine, halfword + length / 2, left),
        Err(Diversion::Branch(target)) if target % 2 == 1 => pause(machine, target, left),
        Err(Diversion::Branch(target)) if left == 0 => pause(machine, target, 0),
        Err(Diversion::Branch(target)) => enter(machine, (target & ADDRESS_MASK) as usize / 2, left),
        Err(Diversion::Retry) => {
            std::hint::cold_path();
            run_carefully(machine, halfword, fuel)
        }
        Err(Diversion::Event(event)) => stop(machine, 2 * halfword as u32, length, fuel, event),
    }
}

fn decode_and_run(machine: &mut Machine, halfword: usize, fuel: u32) -> Option<Event> {
    let halfword = halfword % HALFWORDS;
    let address = 2 * halfword as u32;
    match decode(machine, address) {
        Ok(()) => enter(machine, halfword, fuel),
        Err((exception, length)) => stop(machine, address, length.into(), fuel, Event::Exception(exception)),
    }
}

/// A failure comes with the length by which the PSW moves on.
#[inline(never)]
fn decode(machine: &mut Machine, address: u32) -> Result<(), (Exception, u8)> {
    if machine.traps[address as usize / 2] != 0 {
        return Err((Exception::Operation, UNFETCHED_LENGTH));
    }
    let bytes = fetch_instruction(&machine.storage, address).map_err(|exception| (exception, UNFETCHED_LENGTH))?;
    let length = instruction_length(bytes[0]) as u8;
    let decoded = Decoded::new(bytes).map_err(|exception| (exception, length))?;
    machine.storage.keep_decoded(address, length.into(), decoded);
    Ok(())
}

/// Out of line, so that a handler need not work out the next address on its usual path. The result is
/// hidden from the compiler, which would otherwise call this and return the constant itself.
#[cold]
#[inline(never)]
fn pause_after(machine: &mut Machine, halfword: usize, length: usize) -> Option<Event> {
    std::hint::black_box(pause(machine, (2 * halfword + length) as u32, 0))
}

#[inline(always)]
fn pause(machine: &mut Machine, next: u32, unspent: u32) -> Option<Event> {
    std::hint::cold_path();
    machine.address = next & ADDRESS_MASK;
    machine.unspent = unspent;
    None
}

#[inline(always)]
fn stop(machine: &mut Machine, address: u32, length: usize, fuel: u32, event: Event) -> Option<Event> {
    pause(machine, address + length as u32, fuel.wrapping_sub(1));
    machine.stopped_at = address;
    Some(event)
}

//! The conventions of translated code, and calling it.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Function, InstBuilder, Signature, UserFuncName};
use cranelift_codegen::isa::CallConv;

use crate::code::append_block;
use crate::guest::Guest;
use crate::links::Link;
use crate::sweep::Sweep;

/// What [`step`] returns in place of an address when translated code must not go on.
pub(crate) const LEAVE: u32 = u32::MAX;

/// How many of the low bits of a routine's result count instructions that need the interpreter.
pub(crate) const REPLAY_BITS: u32 = 8;

/// Calls a routine, which comes last, with the other arguments.
type Gate = unsafe extern "C" fn(*mut u8, *mut u8, u64, u64, u64) -> u64;

/// A routine takes the guest's state, a [`Caller`], a budget and an entry's number. It gives what is left of the budget above
/// [`REPLAY_BITS`]. Its convention lets it jump to the next routine.
pub(crate) fn routine_signature() -> Signature {
    Signature { params: vec![AbiParam::new(I64); 4], returns: vec![AbiParam::new(I64)], call_conv: CallConv::Tail }
}

pub(crate) fn c_convention() -> CallConv {
    if cfg!(all(windows, target_arch = "x86_64")) {
        CallConv::WindowsFastcall
    } else if cfg!(all(target_vendor = "apple", target_arch = "aarch64")) {
        CallConv::AppleAarch64
    } else {
        CallConv::SystemV
    }
}

/// What translated code hands back to [`step`].
#[repr(C)]
pub(crate) struct Caller<G: Guest> {
    guest: *mut G,
    stop: G::Stop,
    swept: u64,
}

/// Interprets one instruction for translated code, and gives the address of the next.
#[allow(unsafe_code)]
pub(crate) extern "C" fn step<G: Guest>(caller: &mut Caller<G>) -> u32 {
    // SAFETY: `run` made the pointer from a reference that it leaves alone until the routine returns.
    let guest = unsafe { &mut *caller.guest };
    let mode = guest.mode();
    let stop = guest.interpret(1);
    if stop != G::BUDGET_SPENT {
        caller.stop = stop;
        return LEAVE;
    }
    if guest.is_altered() || guest.mode() != mode { LEAVE } else { guest.counter() }
}

/// Runs a sweep for translated code, and tells how many instructions that stood for.
#[allow(unsafe_code)]
pub(crate) extern "C" fn sweep<G: Guest>(caller: &mut Caller<G>, sweep: &Sweep<G>, fuel: i64) -> u64 {
    // SAFETY: as in `step`.
    let swept = sweep.run(unsafe { &mut *caller.guest }, fuel);
    caller.swept += swept;
    swept
}

pub(crate) struct Exit<Stop> {
    /// How many instructions the interpreter must now carry out.
    pub declined: Result<u64, Stop>,
    pub swept: u64,
}

/// Runs until control leaves translated code or the budget runs low.
/// `gate` and `link` must be of a generator that still exists.
#[allow(unsafe_code)]
#[inline]
pub(crate) fn run<G: Guest>(gate: usize, link: Link, guest: &mut G, budget: u64) -> Exit<G::Stop> {
    // SAFETY: the gate was built with this signature, in the host's C convention.
    let gate = unsafe { std::mem::transmute::<*const u8, Gate>(std::ptr::with_exposed_provenance(gate)) };
    let (before, budget, state) = (guest.count(), budget.min(u64::MAX >> (REPLAY_BITS + 1)), guest.state());
    let mut caller = Caller { guest: &raw mut *guest, stop: G::BUDGET_SPENT, swept: 0 };
    // SAFETY: the code was made for this type of guest. It touches only the guest's state, at the
    // offsets of its slots and at addresses that it has cut to the width of the guest's storage.
    let result = unsafe { gate(state, (&raw mut caller).cast(), budget, link.entry.into(), link.routine) };
    guest.set_count(before + (budget - (result >> REPLAY_BITS)));
    let declined = if caller.stop == G::BUDGET_SPENT { Ok(result % (1 << REPLAY_BITS)) } else { Err(caller.stop) };
    Exit { declined, swept: caller.swept }
}

/// The code of a [`Gate`].
pub(crate) fn gate() -> Function {
    let word = AbiParam::new(I64);
    let signature = Signature { params: vec![word; 5], returns: vec![word], call_conv: c_convention() };
    let mut function = Function::with_name_signature(UserFuncName::default(), signature);
    let (entry, callee) = (append_block(&mut function, &[I64; 5]), function.import_signature(routine_signature()));
    let arguments = function.dfg.block_params(entry).to_vec();
    let mut cursor = FuncCursor::new(&mut function).at_bottom(entry);
    let call = cursor.ins().call_indirect(callee, arguments[4], &arguments[..4]);
    let result = cursor.func.dfg.first_result(call);
    cursor.ins().return_(&[result]);
    function
}

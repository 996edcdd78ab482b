//! Turning a region into host code, and calling that code.

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AbiParam, Signature};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use crate::guest::Guest;
use crate::region::Region;

/// Bytes of host code, beyond which all translations are discarded.
const CACHE_SIZE: usize = 32 << 20;
const PAGE_SIZE: usize = 4096;

/// What [`step`] returns in place of an address when translated code must not go on.
pub(crate) const LEAVE: u32 = u32::MAX;

/// Takes the guest's state, a [`Caller`] and the fuel. Returns twice the fuel that is left, which may
/// be negative, plus one if the next instruction needs the interpreter.
type Entry<G> = unsafe extern "C" fn(*mut u8, *mut Caller<G>, i64) -> i64;

/// The signature of an [`Entry`].
pub(crate) fn entry_signature(convention: CallConv) -> Signature {
    Signature { params: vec![AbiParam::new(I64); 3], returns: vec![AbiParam::new(I64)], call_conv: convention }
}

/// The signature of [`step`].
pub(crate) fn step_signature(convention: CallConv) -> Signature {
    Signature { params: vec![AbiParam::new(I64)], returns: vec![AbiParam::new(I32)], call_conv: convention }
}

/// What translated code hands back to [`step`].
#[repr(C)]
pub(crate) struct Caller<G: Guest> {
    guest: *mut G,
    stop: G::Stop,
}

/// Interprets one instruction for translated code, and gives the address of the next.
#[allow(unsafe_code)]
pub(crate) extern "C" fn step<G: Guest>(caller: &mut Caller<G>) -> u32 {
    // SAFETY: `Routine::run` made the pointer from a reference that it leaves alone until the routine returns.
    let guest = unsafe { &mut *caller.guest };
    let mode = guest.mode();
    caller.stop = guest.interpret(1);
    if caller.stop != G::BUDGET_SPENT || guest.is_altered() || guest.mode() != mode { LEAVE } else { guest.counter() }
}

/// A region's host code. It must be dropped no later than its [`Host`].
pub(crate) struct Routine<G: Guest>(Entry<G>);

pub(crate) struct Exit {
    pub needs_interpreter: bool,
}

impl<G: Guest> Routine<G> {
    /// Runs until control leaves the region, or a loop finds that more than `spare` instructions have run.
    #[allow(unsafe_code)]
    #[inline]
    pub fn run(&self, guest: &mut G, spare: u64) -> Result<Exit, G::Stop> {
        let (before, fuel, state) = (guest.count(), spare.min(1 << 60) as i64, guest.state());
        let mut caller = Caller { guest: &raw mut *guest, stop: G::BUDGET_SPENT };
        // SAFETY: the code was made for this type of guest. It touches only the guest's state, at the
        // offsets of its slots and at addresses that it has cut to the width of the guest's storage.
        let result = unsafe { self.0(state, &raw mut caller, fuel) };
        guest.set_count(before + (fuel - (result >> 1)) as u64);
        if caller.stop == G::BUDGET_SPENT { Ok(Exit { needs_interpreter: result & 1 != 0 }) } else { Err(caller.stop) }
    }
}

/// The code generator and the memory that holds its code. It is set up when first used.
#[derive(Default)]
pub(crate) struct Host {
    module: Option<JITModule>,
    size: usize,
}

impl Host {
    pub fn is_full(&self) -> bool {
        self.size > CACHE_SIZE
    }

    /// Fails on a host that cannot run generated code.
    #[allow(unsafe_code)]
    pub fn compile<G: Guest>(&mut self, guest: &G, region: &Region) -> Option<Routine<G>> {
        let module = match &mut self.module {
            Some(module) => module,
            absent => absent.insert(new_module()?),
        };
        let mut context = module.make_context();
        context.func = region.function(guest, module.isa().default_call_conv());
        let id = module.declare_anonymous_function(&context.func.signature).ok()?;
        let defined = module.define_function(id, &mut context);
        debug_assert!(defined.is_ok(), "{defined:?}");
        defined.ok()?;
        module.finalize_definitions().ok()?;
        self.size += context.compiled_code()?.code_buffer().len().next_multiple_of(PAGE_SIZE);
        // SAFETY: the function was built with `entry_signature`, in the host's C convention.
        Some(Routine(unsafe { std::mem::transmute::<*const u8, Entry<G>>(module.get_finalized_function(id)) }))
    }
}

impl Drop for Host {
    #[allow(unsafe_code)]
    fn drop(&mut self) {
        if let Some(module) = self.module.take() {
            // SAFETY: the translator calls no routine after dropping the host that made it.
            unsafe { module.free_memory() };
        }
    }
}

fn new_module() -> Option<JITModule> {
    if !cfg!(all(target_pointer_width = "64", target_endian = "little")) {
        return None;
    }
    let mut flags = settings::builder();
    flags.set("opt_level", "speed").ok()?;
    flags.set("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }).ok()?;
    flags.set("unwind_info", "false").ok()?;
    let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
    Some(JITModule::new(JITBuilder::with_isa(isa, default_libcall_names())))
}

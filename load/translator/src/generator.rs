//! Cranelift, on a thread of its own, so that the program runs on while a region is compiled.

use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};

use cranelift_codegen::Context;
use cranelift_codegen::ir::Function;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use crate::host;

/// Bytes of host code, beyond which all translations are discarded.
const CACHE_SIZE: usize = 32 << 20;
const PAGE_SIZE: usize = 4096;

/// This host has no code generator, or forbids threads or new code.
pub(crate) struct Unavailable;

/// The host addresses of a region's code and of the gate to call it by.
pub(crate) struct Routine {
    pub code: usize,
    pub gate: usize,
}

/// A function's host code, and the bytes that it takes.
type Product = (Routine, usize);

/// Owns the memory of all that it has compiled. It is set up when first used.
#[derive(Default)]
pub(crate) struct Generator {
    channels: Option<(Sender<Function>, Receiver<Option<Product>>)>,
    size: usize,
}

impl Generator {
    pub fn is_full(&self) -> bool {
        self.size > CACHE_SIZE
    }

    /// A failure shows when the routine is collected.
    pub fn submit(&mut self, function: Function) {
        let (orders, _) = self.channels.get_or_insert_with(|| {
            let ((orders, inbox), (outbox, products)) = (channel(), channel());
            _ = std::thread::Builder::new().spawn(move || serve(&inbox, &outbox));
            (orders, products)
        });
        _ = orders.send(function);
    }

    /// The routine of the function that was submitted, if it is ready.
    pub fn collect(&mut self, waits: bool) -> Result<Option<Routine>, Unavailable> {
        let (_, products) = self.channels.as_ref().ok_or(Unavailable)?;
        let product = match if waits { products.recv().map_err(TryRecvError::from) } else { products.try_recv() } {
            Err(TryRecvError::Empty) => return Ok(None),
            product => product.ok().flatten(),
        };
        let (routine, size) = product.ok_or(Unavailable)?;
        self.size += size;
        Ok(Some(routine))
    }
}

/// Goes on, even after a failure, until the generator is dropped.
#[allow(unsafe_code)]
fn serve(orders: &Receiver<Function>, products: &Sender<Option<Product>>) {
    let Some(mut module) = new_module() else { return };
    let mut context = module.make_context();
    let gate = compile(&mut module, &mut context, host::gate());
    for function in orders {
        let compiled = gate.zip(compile(&mut module, &mut context, function));
        _ = products.send(compiled.map(|((gate, _), (code, size))| (Routine { code, gate }, size)));
    }
    // SAFETY: the translator calls no routine after dropping the generator that made it.
    unsafe { module.free_memory() };
}

/// The address and size of the code.
fn compile(module: &mut JITModule, context: &mut Context, function: Function) -> Option<(usize, usize)> {
    context.clear();
    context.func = function;
    let id = module.declare_anonymous_function(&context.func.signature).ok()?;
    let defined = module.define_function(id, context);
    debug_assert!(defined.is_ok(), "{defined:?}");
    defined.ok()?;
    module.finalize_definitions().ok()?;
    let size = context.compiled_code()?.code_buffer().len().next_multiple_of(PAGE_SIZE);
    Some((module.get_finalized_function(id).expose_provenance(), size))
}

fn new_module() -> Option<JITModule> {
    if !cfg!(all(target_pointer_width = "64", target_endian = "little")) {
        return None;
    }
    let mut flags = settings::builder();
    flags.set("opt_level", "speed").ok()?;
    flags.set("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }).ok()?;
    flags.set("unwind_info", "false").ok()?;
    // A jump from one routine to the next needs them.
    flags.set("preserve_frame_pointers", "true").ok()?;
    let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
    Some(JITModule::new(JITBuilder::with_isa(isa, default_libcall_names())))
}

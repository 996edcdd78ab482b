//! Translates the hot parts of a running program to host code.
//!
//! A [`Translator`] runs a processor as the processor's own `run` would: with the same results, the
//! same stops and the same count of instructions. Translated code does only what is usual. At a
//! fault, a store into code or an odd operand it leaves *before* the instruction, and the
//! interpreter carries that one out.
//!
//! ```
//! use ferrite_s370::{Processor, Stop, Storage};
//! use ferrite_translator::{Policy, Translator};
//!
//! let mut processor = Processor::new(Storage::MAX_SIZE);
//! processor.storage_mut().write(0, &[0x1A, 0x21, 0x46, 0x10, 0, 0, 0x0A, 0x03])?; // AR 2,1; BCT 1,0; SVC 3
//! processor.gpr_mut()[1] = 10_000;
//! let stop = Translator::new(Policy::AtOnce).run(&mut processor, u64::MAX);
//! assert_eq!(stop, Stop::SupervisorCall { number: 3, address: 6 });
//! assert_eq!(processor.gpr()[2], 50_005_000);
//! # Ok::<(), ferrite_s370::Exception>(())
//! ```

mod cache;
mod code;
mod engine;
mod exits;
mod generator;
mod guest;
mod h6000;
mod host;
mod links;
mod operations;
mod paths;
mod profile;
mod region;
mod s370;
mod sweep;

pub use engine::{Counts, Policy, Translator};
pub use guest::Guest;

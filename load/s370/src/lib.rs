//! A System/370 processor in the problem state, with 24-bit addresses.
//!
//! It knows no supervisor. [`Processor::run`] returns at whatever would need one, with the PSW
//! past the instruction, so that calling it again resumes the program.
//!
//! ```
//! use ferrite_s370::{Processor, Psw, Stop, Storage};
//!
//! let mut processor = Processor::new(Storage::MAX_SIZE);
//! processor.storage_mut().write(0x1000, &[0x1A, 0x11, 0x0A, 0x03])?; // AR 1,1 and SVC 3
//! processor.gpr_mut()[1] = 21;
//! processor.set_psw(Psw { address: 0x1000, ..Psw::default() });
//! assert_eq!(processor.run(u64::MAX), Stop::SupervisorCall { number: 3, address: 0x1002 });
//! assert_eq!(processor.gpr()[1], 42);
//! # Ok::<(), ferrite_s370::Exception>(())
//! ```

mod behaviour;
mod characters;
mod decimal;
mod decode;
mod dispatch;
mod fixed;
mod float;
pub mod internals;
mod machine;
mod processor;
mod stop;
mod storage;

pub use processor::{Processor, Psw};
pub use stop::{Assist, Exception, Interruption, Stop};
pub use storage::Storage;

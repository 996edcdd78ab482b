//! A Honeywell 6000 processor in slave mode, without the extended instruction set.
//!
//! It knows no supervisor. [`Processor::run`] returns at an MME or a fault with the instruction
//! counter still at that instruction: only the supervisor knows how many parameter words follow.
//!
//! ```
//! use ferrite_formats::h6000::Word;
//! use ferrite_formats::h6000::instructions::Operation;
//! use ferrite_h6000::{Processor, Stop};
//!
//! let mut processor = Processor::new(1024);
//! processor.memory_mut().write(0, Operation::LDQ.mnemonic(0).word(42, 0o07))?; // LDQ 42,DL
//! processor.memory_mut().write(1, Operation::MME.mnemonic(0).word(7, 0))?;
//! assert_eq!(processor.run(u64::MAX), Stop::MasterModeEntry { service: 7, address: 1 });
//! assert_eq!(processor.registers().q, Word::new(42));
//! # Ok::<(), ferrite_h6000::Fault>(())
//! ```

mod behaviour;
mod dispatch;
mod fixed;
mod float;
mod indicators;
pub mod internals;
mod machine;
mod memory;
mod modify;
mod operand;
mod processor;
mod sequence;
mod stop;

pub use indicators::Indicator;
pub use memory::Memory;
pub use processor::{Processor, Registers};
pub use stop::{Fault, Stop};

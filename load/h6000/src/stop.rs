//! Why the processor hands control back.

use ferrite_formats::h6000::instructions::Operation;
use thiserror::Error;

/// The end of a call to [`run`](crate::Processor::run).
///
/// An `address` is that of the instruction, or of the XEC, XED or repeat that was carrying it out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Stop {
    /// As many instructions have run as were allowed.
    BudgetSpent,
    /// An MME, whose effective address names the service.
    MasterModeEntry {
        service: u32,
        address: u32,
    },
    Fault {
        fault: Fault,
        address: u32,
    },
}

/// The three overflows come after the result is delivered. A divide check changes no register.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Error)]
pub enum Fault {
    #[error("illegal operation code")]
    IllegalOpcode,
    #[error("illegal address modification")]
    IllegalModifier,
    #[error("illegal repeat")]
    IllegalRepeat,
    #[error("master-mode instruction {}", .0.instruction().stem)]
    MasterMode(Operation),
    #[error("EIS instruction {}, which is not supported", .0.instruction().stem)]
    ExtendedInstruction(Operation),
    #[error("address beyond the program's memory")]
    Memory,
    #[error("fault tag")]
    Tag,
    #[error("divide check")]
    DivideCheck,
    #[error("fixed-point overflow")]
    Overflow,
    #[error("exponent overflow")]
    ExponentOverflow,
    #[error("exponent underflow")]
    ExponentUnderflow,
    #[error("derail")]
    Derail,
    #[error("endless chain of indirect words or executed instructions")]
    Lockup,
}

impl Fault {
    /// The address of the pair in the slave prefix through which a program may catch the fault.
    pub const fn prefix_pair(self) -> Option<u32> {
        match self {
            Self::IllegalOpcode | Self::IllegalModifier | Self::IllegalRepeat => Some(0),
            Self::MasterMode(_) | Self::ExtendedInstruction(_) => Some(0),
            Self::Memory => Some(2),
            Self::Tag => Some(4),
            Self::DivideCheck => Some(6),
            Self::Overflow | Self::ExponentOverflow | Self::ExponentUnderflow => Some(8),
            Self::Derail => Some(12),
            Self::Lockup => None,
        }
    }
}

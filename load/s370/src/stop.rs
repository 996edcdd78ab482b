//! Why the processor hands control back.

use thiserror::Error;

/// The end of a call to [`run`](crate::Processor::run).
///
/// An `address` is that of the instruction, or of the EX that executed it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    /// As many instructions have run as were allowed.
    BudgetSpent,
    SupervisorCall {
        number: u8,
        address: u32,
    },
    Assist {
        request: Assist,
        address: u32,
    },
    Interruption(Interruption),
}

/// An ASSIST pseudo-instruction with its operands worked out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Assist {
    /// XREAD
    Read { area: u32, length: u32 },
    /// XPRNT
    Print { area: u32, length: u32 },
    /// XPNCH
    Punch { area: u32, length: u32 },
    /// XDUMP
    Dump { area: u32, length: u32 },
    /// XDECI
    DecimalIn { register: usize, area: u32 },
    /// XDECO
    DecimalOut { register: usize, area: u32 },
    /// XHEXI
    HexIn { register: usize, area: u32 },
    /// XHEXO
    HexOut { register: usize, area: u32 },
}

/// A program interruption.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Interruption {
    pub exception: Exception,
    /// The instruction-length code, in bytes: how far the PSW has moved on from `address`.
    pub length: u8,
    pub address: u32,
}

/// The cause of a program interruption.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Error)]
pub enum Exception {
    #[error("operation")]
    Operation = 1,
    #[error("privileged operation")]
    PrivilegedOperation,
    #[error("execute")]
    Execute,
    #[error("protection")]
    Protection,
    #[error("addressing")]
    Addressing,
    #[error("specification")]
    Specification,
    #[error("data")]
    Data,
    #[error("fixed-point overflow")]
    FixedPointOverflow,
    #[error("fixed-point divide")]
    FixedPointDivide,
    #[error("decimal overflow")]
    DecimalOverflow,
    #[error("decimal divide")]
    DecimalDivide,
    #[error("exponent overflow")]
    ExponentOverflow,
    #[error("exponent underflow")]
    ExponentUnderflow,
    #[error("significance")]
    Significance,
    #[error("floating-point divide")]
    FloatingPointDivide,
}

impl Exception {
    /// The interruption code: the last digit of abend S0Cx.
    pub const fn code(self) -> u8 {
        self as u8
    }
}

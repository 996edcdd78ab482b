//! The words of RPT, RPD and RPL.
//!
//! The upper half holds a count, three flags and the conditions that end the repeat; the tag holds
//! the step.

use super::Word;
use super::instructions::{INHIBIT, Operation};

/// The count is the upper half shifted right by this much; 0 means 256.
pub const COUNT_SHIFT: u32 = 10;
/// A: RPD steps its first instruction's register.
pub const STEP_FIRST: u32 = 0o1000;
/// B: RPD steps its second instruction's register.
pub const STEP_SECOND: u32 = 0o400;
/// C: the upper half is loaded into X0, from which a repeat is always controlled.
pub const LOAD_X0: u32 = 0o200;
/// The bit of the condition TOV, without which a repeat ignores overflow.
pub const ON_OVERFLOW: u32 = 1;

/// The conditions that end a repeat, each named for the transfer that tests it.
pub const CONDITIONS: [(&str, u32); 7] =
    [("TZE", 0o100), ("TNZ", 0o40), ("TMI", 0o20), ("TPL", 0o10), ("TRC", 4), ("TNC", 2), ("TOV", ON_OVERFLOW)];

/// One of GMAP's names for a repeat. It is written `count,step,conditions`, or for RPL
/// `count,conditions`; a form without [`LOAD_X0`] leaves the count empty and has no conditions.
#[derive(Debug, PartialEq, Eq)]
pub struct RepeatForm {
    pub name: &'static str,
    pub operation: Operation,
    pub flags: u32,
}

const fn form(name: &'static str, operation: Operation, flags: u32) -> RepeatForm {
    RepeatForm { name, operation, flags }
}

pub const REPEAT_FORMS: &[RepeatForm] = &[
    form("RPT", Operation::RPT, LOAD_X0),
    form("RPTX", Operation::RPT, 0),
    form("RPD", Operation::RPD, LOAD_X0 | STEP_FIRST | STEP_SECOND),
    form("RPDA", Operation::RPD, LOAD_X0 | STEP_FIRST),
    form("RPDB", Operation::RPD, LOAD_X0 | STEP_SECOND),
    form("RPDX", Operation::RPD, 0),
    form("RPL", Operation::RPL, LOAD_X0),
    form("RPLX", Operation::RPL, 0),
];

impl RepeatForm {
    pub fn has_step(&self) -> bool {
        self.operation != Operation::RPL
    }

    /// The count is taken modulo 256, and the step modulo 64.
    pub fn word(&self, count: u32, step: u8, conditions: u32) -> Word {
        let upper = (count & 0xFF) << COUNT_SHIFT | self.flags | conditions & (LOAD_X0 - 1);
        Word::new(self.operation.mnemonic(0).word(upper, step).bits() | INHIBIT)
    }
}

//! The functions that the record I/O calls of all machines have.

pub const OPEN_INPUT: u32 = 1;
pub const OPEN_OUTPUT: u32 = 2;
pub const READ: u32 = 3;
pub const WRITE: u32 = 4;
/// As `WRITE`, with carriage control in the first column.
pub const PRINT: u32 = 5;
pub const CLOSE: u32 = 6;

//! What a translator needs, whose code works on the processor's state in place.

use std::mem::offset_of;

pub use crate::decode::{Decoded, ZERO_REGISTER};

use crate::decode::fetch_instruction;
use crate::machine::Machine;
use crate::{Processor, Storage};

// Offsets within `Processor::state`.
pub const GENERAL: usize = offset_of!(Machine, general);
pub const FLOATING: usize = offset_of!(Machine, floating);
pub const CONDITION_CODE: usize = offset_of!(Machine, condition_code);
pub const ADDRESS: usize = offset_of!(Machine, address);
/// The bytes of storage. Beyond 16 MiB, a displacement and 256 more can be read.
pub const BYTES: usize = offset_of!(Machine, storage.bytes);
/// A flag for each byte. A store is plain if all its flags are zero, and none beyond 16 MiB is.
pub const WATCHED: usize = offset_of!(Machine, storage.watched);

impl Processor {
    #[inline]
    pub fn state(&mut self) -> *mut u8 {
        (&raw mut *self.machine).cast()
    }

    #[inline]
    pub fn set_instruction_count(&mut self, count: u64) {
        self.instruction_count = count;
    }
}

impl Storage {
    /// The instruction at `address`, unless fetching it is an exception.
    pub fn instruction(&self, address: u32) -> Option<Decoded> {
        fetch_instruction(self, address).and_then(Decoded::new).ok()
    }
}

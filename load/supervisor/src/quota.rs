//! What a run may still write, and what its files may hold in memory.

use std::cell::Cell;
use std::rc::Rc;

use crate::files::FileError;

/// The bytes that all files of records may hold together.
pub const CAPACITY: usize = 384 << 20;

/// How many more bytes a run may write, to all its files and the console together.
#[derive(Clone)]
pub struct Allowance(Rc<Cell<u64>>);

impl Allowance {
    pub fn of(limit: Option<u64>) -> Self {
        Allowance(Rc::new(Cell::new(limit.unwrap_or(u64::MAX))))
    }

    #[inline]
    pub fn spend(&self, bytes: usize) -> Result<(), FileError> {
        self.0.set(self.0.get().checked_sub(bytes as u64).ok_or(FileError::OutputLimit)?);
        Ok(())
    }
}

/// The part of [`CAPACITY`] that is taken.
pub type Memory = Rc<Cell<usize>>;

/// One file's share of the memory, which goes back when the file is dropped.
#[derive(Default)]
pub struct Share {
    memory: Option<Memory>,
    bytes: usize,
}

impl Share {
    /// A share never shrinks, as the file's vectors do not.
    #[inline]
    pub fn grow_to(&mut self, bytes: usize, memory: &Memory) -> Result<(), FileError> {
        let Some(more) = bytes.checked_sub(self.bytes) else { return Ok(()) };
        let memory = self.memory.get_or_insert_with(|| Rc::clone(memory));
        memory.set(memory.get().checked_add(more).filter(|&taken| taken <= CAPACITY).ok_or(FileError::Full)?);
        self.bytes = bytes;
        Ok(())
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        self.memory.iter().for_each(|memory| memory.set(memory.get() - self.bytes));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_share_one_capacity_and_give_their_part_back() {
        let (memory, mut first, mut second) = (Memory::default(), Share::default(), Share::default());
        assert_eq!(first.grow_to(CAPACITY - 10, &memory), Ok(()));
        assert_eq!([10, 11].map(|bytes| second.grow_to(bytes, &memory)), [Ok(()), Err(FileError::Full)]);
        drop(first);
        assert_eq!(second.grow_to(CAPACITY, &memory), Ok(()));
    }
}

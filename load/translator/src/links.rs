//! The table by which one region finds the next without returning to the translator.

use std::mem::offset_of;

/// A way into a translation.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Link {
    /// The host address of its code.
    pub routine: u64,
    /// The guest's mode that it was made for.
    pub mode: u32,
    /// Which of its entries this is.
    pub entry: u16,
    /// It runs no more instructions than this without looking at its budget.
    pub longest_run: u16,
}

impl Link {
    pub const ROUTINE: usize = offset_of!(Link, routine);
    pub const MODE: usize = offset_of!(Link, mode);
    pub const ENTRY: usize = offset_of!(Link, entry);
    pub const LONGEST_RUN: usize = offset_of!(Link, longest_run);
    /// No guest is ever in this mode.
    const NONE: Self = Self { routine: 0, mode: u32::MAX, entry: 0, longest_run: 0 };
}

const CAPACITY: usize = 1 << u16::BITS;

/// Translated code holds the addresses of both tables, so neither may ever move.
pub(crate) struct Links {
    /// By guest address: the number of its link, or 0.
    entries: Box<[u16]>,
    /// By number.
    table: Vec<Link>,
}

impl Links {
    pub fn new(addresses: usize) -> Self {
        let mut table = Vec::with_capacity(CAPACITY);
        table.push(Link::NONE);
        Self { entries: vec![0; addresses].into(), table }
    }

    pub fn has_room_for(&self, links: usize) -> bool {
        self.table.len() + links <= CAPACITY
    }

    #[inline]
    pub fn find(&self, address: u32, mode: u32) -> Option<Link> {
        Some(self.table[usize::from(self.entries[address as usize])]).filter(|link| link.mode == mode)
    }

    pub fn add(&mut self, address: u32, link: Link) {
        assert!(self.has_room_for(1), "the translator empties a full table first");
        self.entries[address as usize] = self.table.len() as u16;
        self.table.push(link);
    }

    pub fn remove(&mut self, address: u32) {
        self.entries[address as usize] = 0;
    }

    /// `heads` are all the addresses that have been added.
    pub fn clear(&mut self, heads: impl Iterator<Item = u32>) {
        heads.for_each(|head| self.remove(head));
        self.table.truncate(1);
    }

    pub fn entries_address(&self) -> usize {
        self.entries.as_ptr().expose_provenance()
    }

    pub fn table_address(&self) -> usize {
        self.table.as_ptr().expose_provenance()
    }
}

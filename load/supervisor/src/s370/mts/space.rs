//! GETSPACE, FREESPAC and GPSECT.

use std::collections::BTreeMap;

use super::{Code, NOT_DONE, Supervisor};
use crate::run::Halt;

const DOUBLEWORD: u32 = 8;
/// The bit of R0 that makes a failure end the run.
pub const UNCONDITIONAL: u32 = 1;

#[derive(Default)]
pub struct Space {
    /// The end of each region, by its start.
    regions: BTreeMap<u32, u32>,
    /// By the word that identifies it.
    psects: BTreeMap<u32, u32>,
}

impl Supervisor<'_> {
    pub(super) fn get_space(&mut self) -> Code {
        match self.take_region() {
            Err(_) if self.register(0) & UNCONDITIONAL == 0 => Ok(NOT_DONE),
            outcome => outcome.map(|()| 0),
        }
    }

    /// Code 0 if the word in R0 already has its region, and 4 if this call made it.
    pub(super) fn get_psect(&mut self) -> Code {
        if let Some(&start) = self.mts.space.psects.get(&self.register(0)) {
            self.set_register(1, start);
            return Ok(0);
        }
        self.take_region()?;
        self.mts.space.psects.insert(self.register(0), self.register(1));
        Ok(4)
    }

    /// Releases all or a part of one region.
    pub(super) fn free_space(&mut self) -> u32 {
        let (start, length) = (self.address_in(1), self.address_in(0));
        let regions = &mut self.mts.space.regions;
        let Some((&first, &last)) = regions.range(..=start).next_back() else { return NOT_DONE };
        let end = if length == 0 { last } else { start + length.next_multiple_of(DOUBLEWORD) };
        if end > last || !start.is_multiple_of(DOUBLEWORD) || length == 0 && start != first {
            return NOT_DONE;
        }
        regions.remove(&first);
        regions.extend([(first, start), (end, last)].into_iter().filter(|(from, to)| from < to));
        self.main_storage.give_back(start..end);
        0
    }

    /// R1 comes with a length, and leaves with an address.
    fn take_region(&mut self) -> Result<(), Halt> {
        let length = self.register(1).max(1);
        let start = self.main_storage.take_for_supervisor(length);
        let start = start.ok_or_else(|| Halt::because(format!("storage has no room for {} bytes", length as i32)))?;
        self.mts.space.regions.insert(start, start + length.next_multiple_of(DOUBLEWORD));
        self.set_register(1, start);
        Ok(())
    }
}

//! The paths that the program has been seen to take.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::guest::Guest;

/// An indirect branch is compared with this many targets before it leaves its region.
const MOST_SUCCESSORS: usize = 6;

/// An instruction that has run.
#[derive(Clone)]
pub(crate) struct Seen {
    pub address: u32,
    pub successors: Vec<u32>,
    pub runs: u32,
    /// The program stores into it.
    pub is_volatile: bool,
    length: u32,
}

#[derive(Default)]
pub(crate) struct Profile {
    instructions: FxHashMap<u32, Seen>,
}

impl Profile {
    pub fn size(&self) -> usize {
        self.instructions.len()
    }

    /// Notes the instruction that is about to run.
    pub fn visit(&mut self, guest: &mut impl Guest) {
        let address = guest.counter();
        let seen = self.instructions.entry(address).or_insert_with(|| {
            let length = guest.watch(address);
            Seen { address, successors: Vec::new(), runs: 0, is_volatile: length == 0, length }
        });
        seen.runs = seen.runs.saturating_add(1);
    }

    pub fn link(&mut self, from: u32, to: u32) {
        if let Some(Seen { successors, .. }) = self.instructions.get_mut(&from)
            && successors.len() < MOST_SUCCESSORS
            && !successors.contains(&to)
        {
            successors.push(to);
        }
    }

    /// Marks the instructions that have been stored into, and gives their addresses.
    pub fn mark_volatile(&mut self, guest: &impl Guest) -> Vec<u32> {
        let mut altered = Vec::new();
        for seen in self.instructions.values_mut() {
            if !seen.is_volatile && !guest.is_watched(seen.address, seen.length) {
                seen.is_volatile = true;
                altered.push(seen.address);
            }
        }
        altered
    }

    /// The nearest `limit` instructions that follow from `head`, in order of address.
    pub fn reachable(&self, head: u32, limit: usize) -> Vec<Seen> {
        let mut found: Vec<Seen> = self.instructions.get(&head).cloned().into_iter().collect();
        let mut known = FxHashSet::from_iter([head]);
        let mut next = 0;
        while next < found.len() && found.len() < limit {
            let fresh = found[next].successors.iter().filter(|&&address| known.insert(address));
            let fresh: Vec<Seen> = fresh.filter_map(|address| self.instructions.get(address).cloned()).collect();
            found.extend(fresh);
            next += 1;
        }
        found.sort_unstable_by_key(|seen| seen.address);
        found
    }
}

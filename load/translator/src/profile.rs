//! The paths that the program has been seen to take.

use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::guest::{Guest, Ways};

/// An indirect branch is compared with this many targets before it leaves its region.
const MOST_SUCCESSORS: usize = 6;
/// The share of its runs in which the branch at the end of a long loop is taken.
const LONG_LOOP_CHANCE: f32 = 0.8;
const AGING: u32 = 4;

/// An instruction that has run, or is about to.
#[derive(Clone)]
pub(crate) struct Seen {
    pub address: u32,
    /// What has followed it, and how often.
    pub successors: Vec<(u32, u32)>,
    /// Where it branches to, whether or not it has yet done so.
    pub target: Option<u32>,
    /// What its base register has held every time.
    pub base: Option<u32>,
    /// The case that its operands have always been.
    pub case: Option<u8>,
    pub runs: u32,
    /// It has at some time branched many times running.
    pub closes_long_loop: bool,
    /// The program stores into it.
    pub is_volatile: bool,
    length: u32,
}

impl Seen {
    /// The share of its runs that `address` followed.
    pub fn chance_of(&self, address: u32) -> f32 {
        let times = self.successors.iter().find(|(successor, _)| *successor == address).map_or(0, |&(_, times)| times);
        times as f32 / self.successors.iter().map(|&(_, times)| times as f32).sum::<f32>().max(1.0)
    }
}

#[derive(Default)]
pub(crate) struct Profile {
    instructions: FxHashMap<u32, Seen>,
    /// The addresses and lengths of what translated code stores into without a check.
    plain: FxHashSet<(u32, u32)>,
    /// Those that have turned out to hold instructions.
    pub not_plain: FxHashSet<(u32, u32)>,
}

impl Profile {
    pub fn size(&self) -> usize {
        self.instructions.len() + self.plain.len()
    }

    /// Notes the instruction that is about to run, and tells whether its base has changed for the first time.
    pub fn visit(&mut self, guest: &mut impl Guest) -> bool {
        let address = guest.counter();
        let seen = self.note(guest, address);
        seen.runs = seen.runs.saturating_add(1);
        if seen.base.is_none() && seen.case.is_none() {
            return false;
        }
        let ways = guest.ways(address);
        seen.case.take_if(|case| Some(*case) != ways.case);
        seen.base.take_if(|base| Some(*base) != ways.base).is_some()
    }

    /// Makes what has been seen count for less than what will be.
    pub fn age(&mut self) {
        for Seen { runs, successors, .. } in self.instructions.values_mut() {
            *runs = runs.div_ceil(AGING);
            successors.iter_mut().for_each(|(_, times)| *times = times.div_ceil(AGING));
        }
    }

    pub fn link(&mut self, from: u32, to: u32) {
        let Some(seen) = self.instructions.get_mut(&from) else { return };
        let successors = &mut seen.successors;
        match successors.iter().position(|&(successor, _)| successor == to) {
            Some(index) => successors[index].1 = successors[index].1.saturating_add(1),
            None if successors.len() < MOST_SUCCESSORS => successors.push((to, 1)),
            None => {}
        }
        seen.closes_long_loop |= seen.target == Some(to) && seen.runs > 4 && seen.chance_of(to) >= LONG_LOOP_CHANCE;
    }

    /// Notes up to `limit` instructions that could follow from the next one, without running any.
    pub fn foresee(&mut self, guest: &mut impl Guest, limit: usize) {
        let mut waiting = vec![guest.counter()];
        for _ in 0..limit {
            let Some(address) = waiting.pop() else { return };
            let seen = self.note(guest, address);
            (seen.runs, seen.base, seen.case) = (1, None, None);
            let ways = guest.ways(address);
            for successor in ways.target.into_iter().chain(ways.next) {
                self.link(address, successor);
                if !self.instructions.contains_key(&successor) && !waiting.contains(&successor) {
                    waiting.push(successor);
                }
            }
        }
    }

    pub fn rely_on_plain(&mut self, guest: &mut impl Guest, (address, length): (u32, u32)) {
        guest.keep_plain(address, length);
        self.plain.insert((address, length));
    }

    /// Marks the instructions that have been stored into and the storage that is no longer plain, and gives their addresses.
    pub fn mark_altered(&mut self, guest: &mut impl Guest) -> Vec<u32> {
        let mut altered = Vec::new();
        for (address, length) in self.plain.extract_if(|&(address, length)| !guest.is_plain(address, length)) {
            self.not_plain.insert((address, length));
            altered.push(address);
        }
        self.plain.iter().for_each(|&(address, length)| guest.keep_plain(address, length));
        for seen in self.instructions.values_mut() {
            if !seen.is_volatile && !guest.is_watched(seen.address, seen.length) {
                seen.is_volatile = true;
                altered.push(seen.address);
            }
        }
        altered
    }

    /// The `limit` instructions that most often follow from `head`, in order of address. A path ends before a
    /// boundary.
    pub fn reachable(&self, head: u32, limit: usize, is_boundary: impl Fn(&Seen) -> bool) -> Vec<Seen> {
        let (mut found, mut known) = (Vec::new(), FxHashSet::default());
        let mut waiting = BinaryHeap::from([(0, head)]);
        while let Some((_, address)) = waiting.pop().filter(|_| found.len() < limit) {
            let seen = self.instructions.get(&address).filter(|seen| address == head || !is_boundary(seen));
            if let Some(seen) = seen.filter(|_| known.insert(address)) {
                waiting.extend(seen.successors.iter().map(|&(successor, times)| (times, successor)));
                found.push(seen.clone());
            }
        }
        found.sort_unstable_by_key(|seen| seen.address);
        found
    }

    pub fn runs(&self, address: u32) -> u32 {
        self.instructions.get(&address).map_or(0, |seen| seen.runs)
    }

    fn note(&mut self, guest: &mut impl Guest, address: u32) -> &mut Seen {
        self.instructions.entry(address).or_insert_with(|| {
            let (length, Ways { target, base, case, .. }) = (guest.watch(address), guest.ways(address));
            Seen {
                address,
                successors: Vec::new(),
                target,
                base,
                case,
                runs: 0,
                closes_long_loop: false,
                is_volatile: length == 0,
                length,
            }
        })
    }
}

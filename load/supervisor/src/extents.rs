//! Sets of addresses, from which storage is handed out and to which it is given back.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// Disjoint ranges, of which no two touch. Every operation takes logarithmic time.
#[derive(Debug, Default)]
pub struct Extents {
    ends_by_start: BTreeMap<u32, u32>,
    /// Length and start.
    by_length: BTreeSet<(u32, u32)>,
}

impl Extents {
    /// Adds a range that shares no address with the set.
    pub fn insert(&mut self, mut range: Range<u32>) {
        if let Some(before) = self.starting_at_or_before(range.start).filter(|before| before.end == range.start) {
            range.start = before.start;
            self.forget(before);
        }
        if let Some(&end) = self.ends_by_start.get(&range.end) {
            self.forget(range.end..end);
            range.end = end;
        }
        self.remember(range);
    }

    /// Takes a range out, if all of it is in the set.
    pub fn remove(&mut self, range: Range<u32>) -> bool {
        let Some(whole) = self.starting_at_or_before(range.start).filter(|whole| range.end <= whole.end) else {
            return false;
        };
        self.forget(whole.clone());
        self.remember(whole.start..range.start);
        self.remember(range.end..whole.end);
        true
    }

    /// Takes `length` addresses, starting at a multiple of `alignment`, from the top of the tightest range.
    pub fn take(&mut self, length: u32, alignment: u32) -> Option<u32> {
        let start = self.by_length.range((length, 0)..).find_map(|&(available, lowest)| {
            Some((lowest + available - length) / alignment * alignment).filter(|&start| start >= lowest)
        })?;
        self.remove(start..start + length).then_some(start)
    }

    pub fn longest(&self) -> u32 {
        self.by_length.last().map_or(0, |&(length, _)| length)
    }

    pub fn into_ranges(self) -> impl Iterator<Item = Range<u32>> {
        self.ends_by_start.into_iter().map(|(start, end)| start..end)
    }

    fn starting_at_or_before(&self, address: u32) -> Option<Range<u32>> {
        self.ends_by_start.range(..=address).next_back().map(|(&start, &end)| start..end)
    }

    fn remember(&mut self, range: Range<u32>) {
        if !range.is_empty() {
            self.ends_by_start.insert(range.start, range.end);
            self.by_length.insert((range.end - range.start, range.start));
        }
    }

    fn forget(&mut self, range: Range<u32>) {
        self.ends_by_start.remove(&range.start);
        self.by_length.remove(&(range.end - range.start, range.start));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_come_from_the_tightest_range_and_merge_again() {
        let mut free = Extents::default();
        free.insert(8..24);
        free.insert(100..1000);
        assert_eq!([free.take(16, 8), free.take(16, 256), free.take(700, 8)], [Some(8), Some(768), None]);
        assert!(!free.remove(760..770));
        free.insert(768..784);
        assert_eq!(free.longest(), 900);
    }
}

//! How often each instruction was executed. Every one is counted, so the figures are exact and repeatable.

use std::collections::BTreeMap;
use std::fmt::Write;

use ferrite_formats::debug::{DebugInfo, Position, RoutineId, Site};

use crate::places;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Profile {
    /// Of each instruction that ran at all.
    pub counts: BTreeMap<Site, u64>,
}

/// Keeps the counts in plain arrays while the program runs.
pub struct Counter {
    /// By address: the main program's, and then each overlay's. The host gives only the pages that are touched.
    tables: Vec<Vec<u64>>,
    reached: Vec<Site>,
}

impl Counter {
    pub fn new(info: &DebugInfo) -> Self {
        let sizes = [info.machine.address_space() as usize]
            .into_iter()
            .chain(info.overlays.iter().map(|it| it.extent.end.0 as usize));
        Counter { tables: sizes.map(|size| vec![0; size]).collect(), reached: Vec::new() }
    }

    #[inline]
    pub fn count(&mut self, site: Site) {
        if *self.cell(site) == 0 {
            self.reached.push(site);
        }
        *self.cell(site) += 1;
    }

    #[inline]
    fn cell(&mut self, Site { overlay, address }: Site) -> &mut u64 {
        &mut self.tables[overlay.map_or(0, |overlay| overlay.0 as usize + 1)][address.0 as usize]
    }

    pub fn finish(mut self) -> Profile {
        Profile { counts: std::mem::take(&mut self.reached).into_iter().map(|site| (site, *self.cell(site))).collect() }
    }
}

impl Profile {
    pub fn total(&self) -> u64 {
        self.counts.values().sum()
    }

    /// A routine's own instructions, without those of its callees. `None` has what ran outside the program.
    pub fn by_routine(&self, info: &DebugInfo) -> BTreeMap<Option<RoutineId>, u64> {
        self.sums(|site| Some(info.routine_of(site)))
    }

    /// Code without a source line, such as the library's, is left out.
    pub fn by_line(&self, info: &DebugInfo) -> BTreeMap<Position, u64> {
        self.sums(|site| places::position_of(info, site))
    }

    fn sums<K: Ord>(&self, key: impl Fn(Site) -> Option<K>) -> BTreeMap<K, u64> {
        let mut sums = BTreeMap::new();
        for (key, count) in self.counts.iter().filter_map(|(&site, count)| Some((key(site)?, count))) {
            *sums.entry(key).or_default() += count;
        }
        sums
    }

    /// Two tables, each with the greatest count first.
    pub fn report(&self, info: &DebugInfo) -> String {
        let routines = self.by_routine(info).into_iter().map(|(routine, count)| {
            let Some(routine) = routine.map(|id| &info[id]) else {
                return (count, "(the supervisor's code)".to_owned());
            };
            let position = places::position_of(info, routine.site(routine.entries[0].body));
            let origin =
                position.map(|it| info[it.source].name.as_str()).or(routine.is_library.then_some("run-time library"));
            (count, routine.name.clone() + &origin.map(|origin| format!(" ({origin})")).unwrap_or_default())
        });
        let lines = self.by_line(info).into_iter().map(|(position, count)| {
            (count, format!("{}: {}", info.show(position), places::text(info, position).trim_start()))
        });
        let tables = [self.table("routine", routines.collect()), self.table("line", lines.collect())];
        format!("profile of {} instructions\n{}", self.total(), tables.concat())
    }

    fn table(&self, heading: &str, mut rows: Vec<(u64, String)>) -> String {
        rows.sort_by_key(|&(count, _)| std::cmp::Reverse(count));
        let mut table = if rows.is_empty() { String::new() } else { format!("\ninstructions   share  {heading}\n") };
        let total = self.total() as f64;
        for (count, name) in rows {
            let _ = writeln!(table, "{count:12}  {:5.1}%  {}", 100.0 * count as f64 / total, name.trim_end());
        }
        table
    }
}

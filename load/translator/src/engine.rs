//! Choosing, moment by moment, between interpreting, translating and running translated code.

use std::marker::PhantomData;

use crate::cache::Cache;
use crate::guest::Guest;
use crate::host::Exit;
use crate::profile::{Profile, Seen};
use crate::region::Region;

/// Instructions interpreted between looks at where the program is.
const SLICE: u64 = 8192;
/// Single steps taken in the hope of meeting translated code, after leaving some and after a slice.
const SEARCH: u64 = 48;
/// Single steps that are recorded before a translation.
const RECORDING: u64 = 3000;
/// A program that calls its supervisor within so many instructions gains nothing by translation.
const BRIEF_RUN: u64 = 48;
const REGION_SIZE: usize = 320;
/// Of a region that is translated before it has run.
const FORESEEN_SIZE: usize = 64;
/// A translation that starts at an instruction so many times as hot as a new head is a loop within the new region.
const INNER_LOOP_RATIO: u32 = 6;
/// What runs so many times less often than a head is left for a region of its own, so that the hot part is ready soon.
const COLD_RATIO: u32 = 10;
const PROFILE_SIZE: usize = 100_000;

/// An address is hot at this heat. It gains 1 when control arrives there, and more when a slice ends there.
const HOT: u8 = 48;
const SLICE_HEAT: u8 = 24;

// Translation is paid for with time spent outside translated code, counted in interpreted instructions.
// That keeps a short program from paying at all, and a program without hot spots from paying much.
const FIRST_COST: i64 = 300_000;
/// No more is saved up, and this much is lost on a region that is not worth translating.
const MOST_CREDIT: i64 = 1_000_000;
const REGION_COST: i64 = 50_000;
const INSTRUCTION_COST: i64 = 2000;
const STEP_COST: i64 = 12;
/// After so long the program waits for its translation, since the two may be sharing one core.
const PATIENCE: i64 = 10_000_000;

/// When code is translated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Policy {
    WhenHot,
    /// Before it first runs, by a guess at where its branches go.
    AtOnce,
    /// After it has run a few times. This is for testing what `WhenHot` makes, on short runs.
    Soon,
}

/// Of the instructions so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    /// Those that ran within translated code.
    pub translated: u64,
    /// Those of them that ran many at a time.
    pub swept: u64,
}

/// Runs one processor, and keeps the translations of its code.
pub struct Translator<G: Guest> {
    policy: Policy,
    cache: Cache,
    profile: Profile,
    heat: Vec<u8>,
    credit: i64,
    /// The instruction count at which the present run ends.
    limit: u64,
    was_brief: bool,
    counts: Counts,
    guest: PhantomData<G>,
}

impl<G: Guest> Translator<G> {
    pub fn new(policy: Policy) -> Self {
        Self {
            policy,
            cache: Cache::new(G::ADDRESSES),
            profile: Profile::default(),
            heat: vec![0; G::ADDRESSES],
            credit: -FIRST_COST,
            limit: 0,
            was_brief: false,
            counts: Counts::default(),
            guest: PhantomData,
        }
    }

    pub fn counts(&self) -> Counts {
        self.counts
    }

    /// Runs at most `budget` instructions.
    pub fn run(&mut self, guest: &mut G, budget: u64) -> G::Stop {
        let before = guest.count();
        self.limit = before.saturating_add(budget);
        if self.was_brief {
            let stop = guest.interpret(budget.min(BRIEF_RUN));
            if stop != G::BUDGET_SPENT {
                return stop;
            }
        }
        self.notice_alteration(guest);
        let stop = loop {
            if let Err(stop) = self.advance(guest) {
                break stop;
            }
        };
        self.was_brief = self.policy == Policy::WhenHot && guest.count() - before < BRIEF_RUN;
        stop
    }

    /// Translates the next instruction alone, before it has run, and forgets all else. This is for testing.
    pub fn translate_next(&mut self, guest: &mut G) {
        self.was_brief = false;
        self.forget_translations();
        guest.acknowledge_alteration();
        self.profile.visit(guest);
        self.submit(guest, guest.counter(), 1);
        self.collect(true);
    }

    fn advance(&mut self, guest: &mut G) -> Result<(), G::Stop> {
        let budget = self.limit - guest.count();
        if let Some(link) = self.cache.link(guest) {
            if budget < link.longest_run.into() {
                return self.interpret(guest, budget).and(Err(G::BUDGET_SPENT));
            }
            let before = guest.count();
            let Exit { declined, swept } = self.cache.run(link, guest, budget);
            self.counts.translated += guest.count() - before;
            self.counts.swept += swept;
            self.notice_alteration(guest);
            return match declined? {
                0 => Ok(()),
                count => self.interpret(guest, count),
            };
        }
        if budget == 0 {
            return Err(G::BUDGET_SPENT);
        }
        if self.collect(self.credit > PATIENCE) {
            return Ok(());
        }
        if self.policy != Policy::WhenHot || self.warm(guest, 1) {
            return self.translate(guest);
        }
        if !self.search(guest, SEARCH)? {
            self.interpret(guest, SLICE)?;
            if self.warm(guest, SLICE_HEAT) && !self.search(guest, REGION_SIZE as u64)? {
                self.translate(guest)?;
            }
        }
        Ok(())
    }

    /// Adds to the heat of the next instruction, and tells whether to translate from there.
    fn warm(&mut self, guest: &G, amount: u8) -> bool {
        let heat = &mut self.heat[guest.counter() as usize];
        *heat = heat.saturating_add(amount);
        *heat >= HOT && self.credit > 0 && !self.cache.is_busy()
    }

    fn interpret(&mut self, guest: &mut G, most: u64) -> Result<(), G::Stop> {
        let before = guest.count();
        let stop = guest.interpret(most.min(self.limit - before));
        self.credit = self.credit.saturating_add((guest.count() - before) as i64 + STEP_COST);
        self.notice_alteration(guest);
        if stop == G::BUDGET_SPENT && guest.count() < self.limit { Ok(()) } else { Err(stop) }
    }

    /// Steps to the start of a translation, if one comes soon.
    fn search(&mut self, guest: &mut G, steps: u64) -> Result<bool, G::Stop> {
        for _ in 0..if self.cache.is_empty() { 0 } else { steps } {
            self.interpret(guest, 1)?;
            if self.cache.link(guest).is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Watches where the program goes from here, and translates that.
    fn translate(&mut self, guest: &mut G) -> Result<(), G::Stop> {
        if self.cache.is_full() || self.profile.size() > PROFILE_SIZE {
            self.forget_translations();
        }
        let head = guest.counter();
        self.heat[head as usize] = 0;
        let (outcome, size) = if self.policy == Policy::AtOnce {
            self.profile.foresee(guest, FORESEEN_SIZE);
            (Ok(()), FORESEEN_SIZE)
        } else {
            (self.record(guest, head), REGION_SIZE)
        };
        // What has now been watched may have been taken for plain storage.
        self.drop_altered(guest);
        self.submit(guest, head, size);
        self.collect(self.policy != Policy::WhenHot);
        outcome
    }

    /// Has up to `size` instructions from `head` on compiled, if that is worth it.
    fn submit(&mut self, guest: &mut G, head: u32, size: usize) {
        let runs = self.profile.runs(head);
        let is_boundary = |seen: &Seen| {
            let could_be_linked = self.policy == Policy::AtOnce || seen.runs / INNER_LOOP_RATIO >= runs;
            seen.runs < runs / COLD_RATIO
                || could_be_linked && self.cache.links.find(seen.address, guest.mode()).is_some()
        };
        let region = Region::new(guest, &self.profile, head, self.profile.reachable(head, size, is_boundary));
        self.credit = self.credit.min(MOST_CREDIT) - REGION_COST;
        let is_worth_it =
            |region: &Region| self.policy != Policy::WhenHot || size == 1 || !region.is_mostly_interpreted();
        let Some(region) = region.filter(is_worth_it) else { return self.credit -= MOST_CREDIT };
        let (function, outline) = region.function(guest, &self.cache.links);
        outline.plain.iter().for_each(|&range| self.profile.rely_on_plain(guest, range));
        self.credit -= INSTRUCTION_COST * i64::from(outline.longest_run);
        self.cache.submit(function, outline, guest.mode());
    }

    fn collect(&mut self, waits: bool) -> bool {
        self.cache.collect(waits).unwrap_or_else(|_| {
            // This host cannot run generated code, so no more is asked for.
            (self.policy, self.credit) = (Policy::WhenHot, i64::MIN / 2);
            false
        })
    }

    /// Ends at `head` if it can, so that the translation is used straight away.
    fn record(&mut self, guest: &mut G, head: u32) -> Result<(), G::Stop> {
        self.profile.age();
        let most = if self.policy == Policy::Soon { RECORDING / 50 } else { RECORDING };
        for steps in 1..=most {
            let from = guest.counter();
            if self.profile.visit(guest) {
                self.cache.drop_reliant(&[from]);
            }
            self.interpret(guest, 1)?;
            self.profile.link(from, guest.counter());
            if steps >= most / 2 && (guest.counter() == head || self.cache.link(guest).is_some()) {
                break;
            }
        }
        Ok(())
    }

    #[inline]
    fn notice_alteration(&mut self, guest: &mut G) {
        if guest.is_altered() {
            self.drop_altered(guest);
        }
    }

    #[cold]
    fn drop_altered(&mut self, guest: &mut G) {
        guest.acknowledge_alteration();
        self.cache.drop_reliant(&self.profile.mark_altered(guest));
    }

    fn forget_translations(&mut self) {
        self.cache.clear();
        self.profile = Profile::default();
    }
}

//! Choosing, moment by moment, between interpreting, translating and running translated code.

use crate::guest::Guest;
use crate::host::{Host, Routine};
use crate::profile::Profile;
use crate::region::Region;

/// Instructions interpreted between looks at where the program is.
const SLICE: u64 = 8192;
/// Single steps taken in the hope of meeting translated code, after leaving some and after a slice.
const SEARCH: u64 = 48;
/// Single steps that are recorded before a translation.
const RECORDING: u64 = 3000;
const REGION_SIZE: usize = 320;
const PROFILE_SIZE: usize = 100_000;

/// An address is hot at this heat. It gains 1 when control arrives there, and more when a slice ends there.
const HOT: u8 = 48;
const SLICE_HEAT: u8 = 24;

// Translation is paid for with time spent outside translated code, counted in interpreted instructions.
// That keeps a short program from paying at all, and a program without hot spots from paying much.
const FIRST_COST: i64 = 1_000_000;
const REGION_COST: i64 = 100_000;
const INSTRUCTION_COST: i64 = 6000;
const STEP_COST: i64 = 12;

/// When code is translated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Policy {
    WhenHot,
    /// After it has run once. This is for testing the translator.
    AtOnce,
}

struct Translation<G: Guest> {
    routine: Routine<G>,
    mode: u32,
    head: u32,
    /// Of its instructions, in order. It runs no more than that many without looking at its budget.
    addresses: Vec<u32>,
}

/// Runs one processor, and keeps the translations of its code.
pub struct Translator<G: Guest> {
    policy: Policy,
    host: Host,
    profile: Profile,
    translations: Vec<Translation<G>>,
    /// By address: one more than the index of the translation that starts there, or 0.
    entries: Vec<u16>,
    heat: Vec<u8>,
    credit: i64,
    /// The instruction count at which the present run ends.
    limit: u64,
    translated_count: u64,
}

impl<G: Guest> Translator<G> {
    pub fn new(policy: Policy) -> Self {
        Self {
            policy,
            host: Host::default(),
            profile: Profile::default(),
            translations: Vec::new(),
            entries: vec![0; G::ADDRESSES],
            heat: vec![0; G::ADDRESSES],
            credit: -FIRST_COST,
            limit: 0,
            translated_count: 0,
        }
    }

    /// How many of the instructions so far ran within translated code.
    pub fn translated_count(&self) -> u64 {
        self.translated_count
    }

    /// Runs at most `budget` instructions.
    pub fn run(&mut self, guest: &mut G, budget: u64) -> G::Stop {
        self.limit = guest.count().saturating_add(budget);
        self.notice_alteration(guest);
        loop {
            if let Err(stop) = self.advance(guest) {
                return stop;
            }
        }
    }

    /// Translates the next instruction alone, before it has run, and forgets all else. This is for testing.
    pub fn translate_next(&mut self, guest: &mut G) {
        self.forget_translations();
        self.notice_alteration(guest);
        self.profile.visit(guest);
        let head = guest.counter();
        self.install(guest, head, &Region::new(guest, head, self.profile.reachable(head, 1)));
    }

    fn advance(&mut self, guest: &mut G) -> Result<(), G::Stop> {
        let budget = self.limit - guest.count();
        if let Some(translation) = self.translation_here(guest) {
            let Some(spare) = budget.checked_sub(translation.addresses.len() as u64) else {
                return self.interpret(guest, budget).and(Err(G::BUDGET_SPENT));
            };
            let before = guest.count();
            let outcome = translation.routine.run(guest, spare);
            self.translated_count += guest.count() - before;
            self.notice_alteration(guest);
            return if outcome?.needs_interpreter { self.interpret(guest, 1) } else { Ok(()) };
        }
        if self.policy == Policy::AtOnce || self.warm(guest, 1) {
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

    fn translation_here(&self, guest: &G) -> Option<&Translation<G>> {
        let index = self.entries[guest.counter() as usize].checked_sub(1)?;
        self.translations.get(usize::from(index)).filter(|translation| translation.mode == guest.mode())
    }

    /// Adds to the heat of the next instruction, and tells whether to translate from there.
    fn warm(&mut self, guest: &G, amount: u8) -> bool {
        let heat = &mut self.heat[guest.counter() as usize];
        *heat = heat.saturating_add(amount);
        *heat >= HOT && self.credit > 0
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
        for _ in 0..if self.translations.is_empty() { 0 } else { steps } {
            self.interpret(guest, 1)?;
            if self.translation_here(guest).is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Watches where the program goes from here, and translates that.
    fn translate(&mut self, guest: &mut G) -> Result<(), G::Stop> {
        if self.host.is_full() || self.profile.size() > PROFILE_SIZE || self.translations.len() >= u16::MAX.into() {
            self.forget_translations();
            self.host = Host::default();
        }
        let head = guest.counter();
        self.heat[head as usize] = 0;
        let outcome = self.record(guest, head);
        let region = Region::new(guest, head, self.profile.reachable(head, REGION_SIZE));
        self.credit = self.credit.min(FIRST_COST) - REGION_COST;
        if self.policy == Policy::WhenHot && region.is_mostly_interpreted() {
            self.credit -= FIRST_COST;
        } else {
            self.install(guest, head, &region);
        }
        outcome
    }

    fn install(&mut self, guest: &G, head: u32, region: &Region) {
        let Some(routine) = self.host.compile(guest, region) else {
            // This host has no code generator, or forbids new code.
            (self.policy, self.credit) = (Policy::WhenHot, i64::MIN / 2);
            return;
        };
        let addresses = region.addresses();
        self.credit -= INSTRUCTION_COST * addresses.len() as i64;
        self.translations.push(Translation { routine, mode: guest.mode(), head, addresses });
        self.entries[head as usize] = self.translations.len() as u16;
    }

    /// Ends at `head` if it can, so that the translation is used straight away.
    fn record(&mut self, guest: &mut G, head: u32) -> Result<(), G::Stop> {
        let least = if self.policy == Policy::AtOnce { 1 } else { RECORDING / 2 };
        let most = if self.policy == Policy::AtOnce { REGION_SIZE as u64 } else { RECORDING };
        for steps in 1..=most {
            let from = guest.counter();
            self.profile.visit(guest);
            self.interpret(guest, 1)?;
            self.profile.link(from, guest.counter());
            if steps >= least && (guest.counter() == head || self.translation_here(guest).is_some()) {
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
        let altered = self.profile.mark_volatile(guest);
        for Translation { head, addresses, .. } in &mut self.translations {
            if altered.iter().any(|address| addresses.binary_search(address).is_ok()) {
                self.entries[*head as usize] = 0;
                addresses.clear();
            }
        }
    }

    fn forget_translations(&mut self) {
        for translation in self.translations.drain(..) {
            self.entries[translation.head as usize] = 0;
        }
        self.profile = Profile::default();
    }
}

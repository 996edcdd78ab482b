//! The translations that exist, and the one that is being made.

use cranelift_codegen::ir::Function;

use crate::generator::{Generator, Unavailable};
use crate::guest::Guest;
use crate::host::{self, Exit};
use crate::links::{Link, Links};
use crate::region::Outline;

/// More than any region has.
const MOST_ENTRIES: usize = 1024;

pub(crate) struct Cache {
    pub links: Links,
    generator: Generator,
    gate: usize,
    translations: Vec<Outline>,
    /// What the generator is working on, and the guest's mode. It has no entries if it is already out of date.
    pending: Option<(Outline, u32)>,
}

impl Cache {
    pub fn new(addresses: usize) -> Self {
        Self {
            links: Links::new(addresses),
            generator: Generator::default(),
            gate: 0,
            translations: Vec::new(),
            pending: None,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.translations.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.generator.is_full() || !self.links.has_room_for(MOST_ENTRIES)
    }

    pub fn is_busy(&self) -> bool {
        self.pending.is_some()
    }

    /// The way into translated code at the next instruction.
    #[inline]
    pub fn link(&self, guest: &impl Guest) -> Option<Link> {
        self.links.find(guest.counter(), guest.mode())
    }

    /// As [`host::run`], with a link of this cache.
    #[inline]
    pub fn run<G: Guest>(&self, link: Link, guest: &mut G, budget: u64) -> Exit<G::Stop> {
        host::run(self.gate, link, guest, budget)
    }

    /// The cache must not be busy.
    pub fn submit(&mut self, function: Function, outline: Outline, mode: u32) {
        self.generator.submit(function);
        self.pending = Some((outline, mode));
    }

    /// Takes up the pending translation if it is ready, and tells whether it was.
    #[inline]
    pub fn collect(&mut self, waits: bool) -> Result<bool, Unavailable> {
        if !self.is_busy() {
            return Ok(false);
        }
        let ready = self.generator.collect(waits).inspect_err(|_| self.pending = None)?;
        let Some(routine) = ready else { return Ok(false) };
        let Some((outline, mode)) = self.pending.take() else { return Ok(false) };
        self.gate = routine.gate;
        for (entry, &address) in (0..).zip(&outline.entries) {
            self.links
                .add(address, Link { routine: routine.code as u64, mode, entry, longest_run: outline.longest_run });
        }
        self.translations.push(outline);
        Ok(true)
    }

    /// Drops the translations that rely on any of these addresses.
    pub fn drop_reliant(&mut self, addresses: &[u32]) {
        for outline in self.translations.iter_mut().chain(self.pending.as_mut().map(|(outline, _)| outline)) {
            if addresses.iter().any(|address| outline.relied_on.binary_search(address).is_ok()) {
                outline.entries.drain(..).for_each(|address| self.links.remove(address));
                outline.relied_on.clear();
            }
        }
    }

    /// Drops every translation. Their memory is freed only if the cache is full.
    pub fn clear(&mut self) {
        _ = self.collect(true);
        self.links.clear(self.translations.drain(..).flat_map(|outline| outline.entries));
        if self.generator.is_full() {
            self.generator = Generator::default();
        }
    }
}

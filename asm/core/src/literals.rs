//! Literal pools. `L` is what a dialect needs to generate a literal later.

use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::areas::Location;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LiteralId(u32);

pub struct Literal<L> {
    pub details: L,
    /// Known once the pool is placed.
    pub location: Option<Location>,
}

pub struct Literals<L> {
    literals: Vec<Literal<L>>,
    /// The literals of the open pool that equal ones may share.
    shared: IndexMap<Box<[u8]>, LiteralId, FxBuildHasher>,
    open_pool: Range<u32>,
}

impl<L> Default for Literals<L> {
    fn default() -> Self {
        Literals { literals: Vec::new(), shared: IndexMap::default(), open_pool: 0..0 }
    }
}

impl<L> Literals<L> {
    /// Adds a literal to the open pool, unless one with the same key is there. Without a key it is never shared.
    pub fn add(&mut self, key: Option<&[u8]>, details: L) -> LiteralId {
        let id = LiteralId(self.open_pool.end);
        if let Some(key) = key {
            if let Some(&known) = self.shared.get(key) {
                return known;
            }
            self.shared.insert(key.into(), id);
        }
        self.literals.push(Literal { details, location: None });
        self.open_pool.end += 1;
        id
    }

    pub fn has_pending(&self) -> bool {
        !self.open_pool.is_empty()
    }

    /// Closes the open pool and returns its literals: by `group`, and within a group in order of first use.
    pub fn close_pool<G: Ord>(&mut self, group: impl Fn(&L) -> G) -> Vec<LiteralId> {
        let mut pool: Vec<_> = self.open_pool.by_ref().map(LiteralId).collect();
        self.shared.clear();
        pool.sort_by_key(|&id| group(&self.get(id).details));
        pool
    }

    pub fn get(&self, LiteralId(index): LiteralId) -> &Literal<L> {
        &self.literals[index as usize]
    }

    pub fn get_mut(&mut self, LiteralId(index): LiteralId) -> &mut Literal<L> {
        &mut self.literals[index as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = (LiteralId, &Literal<L>)> {
        (0..).map(LiteralId).zip(&self.literals)
    }
}

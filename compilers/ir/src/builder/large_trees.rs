//! Cuts large trees into small ones, so that every later pass may recurse over a tree.
//!
//! A tree has no side effects, so working out its parts just before its statement changes nothing.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Builder;
use crate::ids::Value;
use crate::statement::Part;

/// No operand of a statement's tree has more nodes than this.
const LARGEST_TREE: u16 = 30;

impl Builder<'_> {
    pub(super) fn prepare(&mut self, mut part: Part<'_>) {
        if let Part::Place(place, _) = &mut part {
            **place = self.tidy(**place);
        }
        part.map(|value| if self.is_large(value) { self.cut(value) } else { value });
    }

    fn is_large(&self, value: Value) -> bool {
        self[value].operands().any(|operand| self.size(operand) > LARGEST_TREE)
    }

    fn cut(&mut self, root: Value) -> Value {
        let (mut large, mut pending) = (FxHashSet::default(), vec![root]);
        while let Some(value) = pending.pop() {
            if self.size(value) > LARGEST_TREE && large.insert(value) {
                pending.extend(self[value].operands());
            }
        }
        let mut large: Vec<_> = large.into_iter().collect();
        large.sort_unstable();
        let mut smaller = FxHashMap::default();
        for value in large {
            let node = self[value].map(|operand| smaller.get(&operand).copied().unwrap_or(operand));
            let rebuilt = self.add(node);
            smaller.insert(
                value,
                if value != root && self.size(rebuilt) > LARGEST_TREE { self.keep(rebuilt) } else { rebuilt },
            );
        }
        smaller[&root]
    }
}

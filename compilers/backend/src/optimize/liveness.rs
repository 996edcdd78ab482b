//! Which variables may still be read, and the removal of stores that never are.

use ferrite_ir::{Access, Action, Block, BlockId, DataId, Node, Part, Storage, Table, Terminator, Values};
use rustc_hash::{FxHashMap, FxHashSet};

use super::effects::{Exposure, Exposures, may_signal};
use super::{Unit, graph};

/// Beyond this many bits in all, further variables simply count as live everywhere.
const MOST_BITS: usize = 1 << 25;

pub struct Liveness<'a> {
    exposures: &'a Exposures,
    /// A number for each variable that some block reads before it stores it.
    bits: FxHashMap<DataId, usize>,
    words: usize,
    at_start: Table<BlockId, Vec<u64>>,
    /// Static variables keep their values for the next call.
    after_return: Vec<u64>,
}

/// A read or a store of a variable.
#[derive(Clone, Copy)]
enum Event {
    Read(DataId),
    Store(DataId),
}

fn for_each_event(part: Part<'_>, values: &Values, exposures: &Exposures, visit: &mut impl FnMut(Event)) {
    let variable = |place: ferrite_ir::Place| {
        place.fixed().map(|(data, _)| data).filter(|&data| exposures.of(data) == Exposure::Variable)
    };
    let stored = if let Part::Place(place, Access::Store(_)) = &part { variable(**place) } else { None };
    part.map(|value| {
        values.any(value, &mut |node| {
            if let Node::Load(_, place) = node
                && let Some(data) = variable(place)
            {
                visit(Event::Read(data));
            }
            false
        });
        value
    });
    stored.into_iter().for_each(|data| visit(Event::Store(data)));
}

impl<'a> Liveness<'a> {
    pub(super) fn new(unit: &mut Unit<'a>) -> Self {
        let mut order = graph::reverse_postorder(&unit.function, &unit.roots);
        order.reverse();
        let mut liveness = Liveness {
            exposures: unit.exposures,
            bits: FxHashMap::default(),
            words: 0,
            at_start: Table::default(),
            after_return: Vec::new(),
        };
        let summaries: Vec<_> = order
            .iter()
            .map(|&block| liveness.summarize(&mut unit.function.blocks[block], &unit.module.values))
            .collect();
        liveness.words = liveness.bits.len().min(MOST_BITS / order.len().max(1)).div_ceil(64);
        liveness.at_start = unit.function.blocks.filled(vec![0; liveness.words]);
        liveness.after_return = vec![0; liveness.words];
        let mut statics = liveness.after_return.clone();
        let is_static = |data: &&DataId| unit.module.data[**data].storage == Storage::Static;
        liveness.bits.keys().filter(is_static).for_each(|&data| liveness.set(&mut statics, data, true));
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (&block, (reads, stores)) in order.iter().zip(&summaries) {
                let mut live = liveness.at_end(&unit.function.blocks[block].terminator);
                stores.iter().for_each(|&data| liveness.set(&mut live, data, false));
                reads.iter().for_each(|&data| liveness.set(&mut live, data, true));
                has_changed |= live != liveness.at_start[block];
                liveness.at_start[block] = live;
            }
            for &root in &unit.roots {
                for ((after, at_start), statics) in
                    liveness.after_return.iter_mut().zip(&liveness.at_start[root]).zip(&statics)
                {
                    *after |= at_start & statics;
                }
            }
        }
        liveness
    }

    pub fn is_live_at(&self, block: BlockId, data: DataId) -> bool {
        self.is_in(&self.at_start[block], data)
    }

    /// The variables that a block reads before storing them, and those that it stores.
    fn summarize(&mut self, block: &mut Block, values: &Values) -> (Vec<DataId>, FxHashSet<DataId>) {
        let (mut reads, mut stores) = (Vec::new(), FxHashSet::default());
        block.parts(&mut |part| {
            for_each_event(part, values, self.exposures, &mut |event| match event {
                Event::Read(data) if !stores.contains(&data) => reads.push(data),
                Event::Read(_) => {}
                Event::Store(data) => _ = stores.insert(data),
            });
        });
        for &data in &reads {
            let next = self.bits.len();
            self.bits.entry(data).or_insert(next);
        }
        (reads, stores)
    }

    fn at_end(&self, terminator: &Terminator) -> Vec<u64> {
        let leaves = matches!(terminator, Terminator::Return(_) | Terminator::JumpTo(_) | Terminator::Unreachable);
        let mut live = if leaves { self.after_return.clone() } else { vec![0; self.words] };
        for successor in terminator.successors() {
            live.iter_mut().zip(&self.at_start[successor]).for_each(|(word, more)| *word |= more);
        }
        live
    }

    fn set(&self, live: &mut [u64], data: DataId, is_live: bool) {
        if let Some(&bit) = self.bits.get(&data)
            && let Some(word) = live.get_mut(bit / 64)
        {
            *word = *word & !(1 << (bit % 64)) | u64::from(is_live) << (bit % 64);
        }
    }

    fn is_in(&self, live: &[u64], data: DataId) -> bool {
        self.exposures.of(data) != Exposure::Variable
            || self
                .bits
                .get(&data)
                .is_some_and(|&bit| live.get(bit / 64).is_none_or(|word| word >> (bit % 64) & 1 == 1))
    }
}

pub(super) fn remove_dead_stores(unit: &mut Unit<'_>) {
    let liveness = Liveness::new(unit);
    let (values, exposures) = (&unit.module.values, unit.exposures);
    for &id in &unit.function.order {
        let block = &mut unit.function.blocks[id];
        let at_end = liveness.at_end(&block.terminator);
        // What the rest of the block does first with each variable.
        let mut is_read = FxHashMap::default();
        let mut events = Vec::new();
        block.terminator.parts(&mut |part| for_each_event(part, values, exposures, &mut |event| events.push(event)));
        block.statements.reverse();
        block.statements.retain_mut(|statement| {
            is_read.extend(events.drain(..).rev().map(|event| match event {
                Event::Read(data) => (data, true),
                Event::Store(data) => (data, false),
            }));
            if let Action::Store { place, value, .. } = statement.action
                && let Some((data, _)) = place.fixed()
            {
                let is_live = is_read.get(&data).copied().unwrap_or_else(|| liveness.is_in(&at_end, data));
                if !is_live && !may_signal(values, value) {
                    return false;
                }
            }
            statement
                .action
                .parts(&mut |part| for_each_event(part, values, exposures, &mut |event| events.push(event)));
            true
        });
        block.statements.reverse();
    }
}

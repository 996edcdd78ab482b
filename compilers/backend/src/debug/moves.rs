//! Where optimised code leaves a variable's storage out of date, and which register has the value then.
//!
//! This knows none of the optimiser's passes. It compares the stores before and after them: from a store that has
//! vanished, or that the source never had, storage is wrong until the next true store. A register is trusted only
//! while the code will still read it, since otherwise the back end is free to use it.

use std::collections::{BTreeSet, VecDeque};

use ferrite_formats::debug::spell::Whereabouts;
use ferrite_formats::debug::{self, Number};
use ferrite_formats::machine::Target;
use ferrite_ir::{
    Base, BlockId, DataId, Function, FunctionId, Home, Id, Module, Node, Place, Register, Shape, Table, Terminator,
    Values, Variable,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Cell, Outline, Store, ahead_of_turn, bit, outline};
use super::{Point, Step};

/// Beyond so many cells times blocks, the cells count as gone throughout their function.
const MOST_STATES: usize = 1 << 22;

/// The stores of a module that has not been optimised yet.
pub struct Stores {
    /// The data that some variable lies in, or is found through.
    is_described: Table<DataId, bool>,
    functions: Vec<Table<BlockId, Outline>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct State {
    is_in_storage: bool,
    register: Option<Register>,
}

const GONE: State = State { is_in_storage: false, register: None };
const STORED: State = State { is_in_storage: true, register: None };

#[derive(Default)]
pub struct Moves {
    changes: FxHashMap<FunctionId, Vec<(Point, Cell, Whereabouts)>>,
    ahead: FxHashMap<FunctionId, Vec<(Point, bool)>>,
    /// Data that a function other than the first may leave out of date when it returns.
    spoilt: FxHashMap<DataId, FunctionId>,
}

impl Stores {
    pub fn of(module: &mut Module) -> Stores {
        let mut is_described = module.data.filled(false);
        for variable in module.description.iter().flat_map(|description| &description.variables) {
            let mut mark =
                |place| root_of(&module.values, place).into_iter().for_each(|data| is_described[data] = true);
            sizes_of(&variable.shape, &mut mark);
            if let Home::Place(place) = variable.home {
                mark(place);
            }
        }
        let functions = module.functions.items_mut().iter_mut().map(|it| outline(it, &module.values)).collect();
        Stores { is_described, functions }
    }

    /// `module` is the same one, optimised.
    pub fn compare(self, module: &mut Module) -> Moves {
        let mut moves = Moves::default();
        for (id, before) in module.functions.ids().zip(&self.functions) {
            let after = outline(&mut module.functions[id], &module.values);
            moves.ahead.insert(id, ahead_of_turn(&module.functions[id].order, before, &after));
            let is_described =
                |cell: &Cell| cell.data.index() < self.is_described.len() && self.is_described[cell.data];
            let analysis = Analysis::new(&module.functions[id], before, &after, is_described);
            if !analysis.cells.is_empty() {
                let entries: Vec<_> = module.entries_of(id).map(|(_, entry)| entry.block).collect();
                let (changes, spoilt) = analysis.run(&entries, module.target());
                moves.changes.insert(id, changes);
                moves.spoilt.extend(
                    spoilt.into_iter().filter(|_| Some(id) != module.functions.ids().next()).map(|data| (data, id)),
                );
            }
        }
        moves
    }
}

impl Moves {
    pub fn of(&self, function: FunctionId) -> impl Iterator<Item = &(Point, Cell, Whereabouts)> {
        self.changes.get(&function).into_iter().flatten()
    }

    /// Where code that runs ahead of its line begins and ends.
    pub fn ahead(&self, function: FunctionId) -> impl Iterator<Item = (Point, bool)> {
        self.ahead.get(&function).into_iter().flatten().copied()
    }

    /// A variable that one function leaves out of date can be seen only from that one.
    pub fn limit(&self, variable: &Variable) -> impl Iterator<Item = Variable> + use<> {
        let data = if let Home::Place(place) = variable.home { place.fixed() } else { None };
        let user =
            data.and_then(|(data, _)| self.spoilt.get(&data).copied()).filter(|&user| Some(user) != variable.function);
        let within = user.map(|user| Variable { function: Some(user), ..variable.clone() });
        let home = if user.is_some() { Home::Nowhere } else { variable.home.clone() };
        within.into_iter().chain([Variable { home, ..variable.clone() }])
    }
}

/// The data that holds a place, or the pointer that leads to it.
fn root_of(values: &Values, place: Place) -> Option<DataId> {
    match place.base {
        Base::Data(data) | Base::Register(_, data) => Some(data),
        Base::Pointer(address, _) if let Node::Load(_, pointer) = values[address] => root_of(values, pointer),
        Base::Pointer(..) => None,
    }
}

/// Visits the places in which a type's sizes are stored.
fn sizes_of(shape: &Shape, visit: &mut dyn FnMut(Place)) {
    let mut number = |number: &Number<Place>| {
        if let Number::Stored(place) = *number {
            visit(place);
        }
    };
    match shape {
        Shape::Scalar(_) => {}
        Shape::Text(text) => number(&text.length),
        Shape::Array(array) => {
            array.dimensions.iter().flat_map(|it| [&it.lower, &it.upper, &it.stride]).for_each(number);
            sizes_of(&array.element, visit);
        }
        Shape::Record(components) => components.iter().for_each(|component| sizes_of(&component.shape, visit)),
        Shape::Pointer(target) => sizes_of(target, visit),
    }
}

struct Analysis<'a> {
    function: &'a Function,
    blocks: &'a Table<BlockId, Outline>,
    /// Those whose storage is not always right, ascending.
    cells: Vec<Cell>,
    /// The cells and lines whose stores are not all as the source had them.
    doubtful: FxHashSet<(Cell, u32)>,
    /// By block and step, the cells that a vanished store should have set just before.
    losses: FxHashMap<(BlockId, usize), Vec<Cell>>,
}

impl<'a> Analysis<'a> {
    fn new(
        function: &'a Function,
        before: &Table<BlockId, Outline>,
        blocks: &'a Table<BlockId, Outline>,
        is_described: impl Fn(&Cell) -> bool,
    ) -> Self {
        let (mut surplus, mut cells) = (FxHashMap::<_, i32>::default(), BTreeSet::new());
        for (outlines, change) in [(before, -1), (blocks, 1)] {
            for (block, effect) in
                outlines.iter().flat_map(|(block, it)| it.steps.iter().map(move |effect| (block, effect)))
            {
                for store in effect.stores.iter().filter(|store| is_described(&store.cell)) {
                    cells.extend(store.register.map(|_| store.cell));
                    *surplus.entry((block, store.cell, effect.line)).or_default() +=
                        if store.is_transfer { 0 } else { change };
                }
            }
        }
        let doubtful: FxHashSet<_> =
            surplus.into_iter().filter(|&(_, count)| count != 0).map(|((_, cell, line), _)| (cell, line)).collect();
        cells.extend(doubtful.iter().map(|&(cell, _)| cell));
        let mut analysis =
            Analysis { function, blocks, cells: cells.into_iter().collect(), doubtful, losses: FxHashMap::default() };
        before.ids().for_each(|block| analysis.place_losses(before, block));
        analysis
    }

    /// Each goes before the first step that may have come after it, or to the blocks that followed a block that is gone.
    fn place_losses(&mut self, before: &Table<BlockId, Outline>, block: BlockId) {
        let old = before[block].steps.iter().enumerate();
        let stores = old
            .clone()
            .flat_map(|(index, effect)| effect.stores.iter().map(move |store| (index, store.cell, effect.line)));
        let lost: Vec<_> = stores.filter(|&(_, cell, line)| self.doubtful.contains(&(cell, line))).collect();
        if lost.is_empty() {
            return;
        }
        let steps = &self.blocks[block].steps;
        if steps.is_empty() {
            let (mut pending, mut seen) = (vec![block], FxHashSet::from_iter([block]));
            while let Some(next) = pending.pop() {
                if self.blocks[next].steps.is_empty() {
                    pending.extend(before[next].successors.iter().filter(|&&it| seen.insert(it)));
                } else {
                    self.losses.entry((next, 0)).or_default().extend(lost.iter().map(|&(_, cell, _)| cell));
                }
            }
            return;
        }
        let last_of: FxHashMap<_, _> = old.map(|(index, effect)| (effect.line, index)).collect();
        let mut step = 0;
        for (index, cell, _) in lost {
            while step + 1 < steps.len() && last_of.get(&steps[step].line).is_none_or(|&last| last < index) {
                step += 1;
            }
            self.losses.entry((block, step)).or_default().push(cell);
        }
    }

    /// The changes in the order of the code, and the data that may be out of date when the function returns.
    fn run(&self, entries: &[BlockId], target: Target) -> (Vec<(Point, Cell, Whereabouts)>, Vec<DataId>) {
        let order = &self.function.order;
        if self.cells.len() * order.len() > MOST_STATES {
            let changes = self.cells.iter().map(|&cell| (Point(0, Step::Prologue), cell, Whereabouts::Gone));
            return (changes.collect(), self.cells.iter().map(|cell| cell.data).collect());
        }
        let (at_start, on_return) = self.states(entries);
        let (live_after, mut shown, mut changes) =
            (self.live_registers(), vec![Whereabouts::Storage; self.cells.len()], Vec::new());
        for (position, &block) in order.iter().enumerate() {
            let steps = &self.blocks[block].steps;
            let mut live = vec![live_after[block]];
            steps.iter().rev().for_each(|effect| live.push(effect.live_before(live[live.len() - 1])));
            let mut states = at_start[block].clone().unwrap_or_else(|| vec![GONE; self.cells.len()]);
            self.follow(block, &mut states, |index, states| {
                let point = self.blocks[block].point(position, index);
                let live = live.pop().unwrap_or(0);
                for ((state, shown), &cell) in states.iter().zip(&mut shown).zip(&self.cells) {
                    let now = match state.register {
                        _ if state.is_in_storage => Whereabouts::Storage,
                        Some(register) if live & bit(state.register) != 0 => {
                            Whereabouts::Register(named(register, target))
                        }
                        _ => Whereabouts::Gone,
                    };
                    changes.extend((std::mem::replace(shown, now) != now).then_some((point, cell, now)));
                }
            });
        }
        let spoilt = self.cells.iter().zip(on_return).filter(|(_, state)| !state.is_in_storage);
        (changes, spoilt.map(|(cell, _)| cell.data).collect())
    }

    /// At the start of each block that control can reach, and on leaving. A call begins as the last one has ended.
    fn states(&self, entries: &[BlockId]) -> (Table<BlockId, Option<Vec<State>>>, Vec<State>) {
        let (mut at_start, mut on_return) = (self.function.blocks.filled(None), vec![STORED; self.cells.len()]);
        let mut has_predecessor = self.function.blocks.filled(false);
        self.blocks.iter().flat_map(|(_, it)| &it.successors).for_each(|&block| has_predecessor[block] = true);
        let ways_in: Vec<_> =
            self.function.order.iter().copied().filter(|it| entries.contains(it) || !has_predecessor[*it]).collect();
        let (mut pending, mut is_pending) =
            (VecDeque::from_iter(ways_in.iter().copied()), self.function.blocks.filled(false));
        ways_in.iter().for_each(|&block| at_start[block] = Some(on_return.clone()));
        while let Some(block) = pending.pop_front() {
            is_pending[block] = false;
            let mut states = at_start[block].clone().unwrap_or_default();
            self.follow(block, &mut states, |_, _| {});
            let leaves =
                matches!(self.function.blocks[block].terminator, Terminator::Return(_) | Terminator::JumpTo(_));
            if leaves {
                meet(&mut on_return, &states);
                states.clone_from(&on_return);
            }
            for &next in if leaves { &ways_in } else { &self.blocks[block].successors } {
                let is_new = at_start[next].is_none();
                let has_changed = meet(at_start[next].get_or_insert_with(|| states.clone()), &states);
                if (is_new || has_changed) && !std::mem::replace(&mut is_pending[next], true) {
                    pending.push_back(next);
                }
            }
        }
        (at_start, on_return)
    }

    /// Goes through a block, and shows `visit` the states before each step.
    fn follow(&self, block: BlockId, states: &mut [State], mut visit: impl FnMut(usize, &[State])) {
        let index_of = |cell: &Cell| self.cells.binary_search(cell).ok();
        for (index, effect) in self.blocks[block].steps.iter().enumerate() {
            self.losses
                .get(&(block, index))
                .into_iter()
                .flatten()
                .filter_map(index_of)
                .for_each(|lost| states[lost] = GONE);
            visit(index, states);
            for &Store { cell, register, is_transfer } in &effect.stores {
                let own = index_of(&cell).map(|index| (index, states[index]));
                if register.is_some() {
                    states.iter_mut().for_each(|state| _ = state.register.take_if(|held| Some(*held) == register));
                }
                let Some((index, old)) = own else { continue };
                states[index] = match register {
                    Some(_) if is_transfer => State { register: register.filter(|_| old.is_in_storage), ..old },
                    None if is_transfer => State { is_in_storage: old.register.is_some(), ..old },
                    _ if self.doubtful.contains(&(cell, effect.line)) => GONE,
                    _ => State { is_in_storage: register.is_none(), register },
                };
            }
        }
    }

    /// By block, those that may be read after its end.
    fn live_registers(&self) -> Table<BlockId, u32> {
        let (mut at_start, mut at_end) = (self.function.blocks.filled(0), self.function.blocks.filled(0));
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &block in self.function.order.iter().rev() {
                let Outline { steps, successors } = &self.blocks[block];
                at_end[block] = successors.iter().fold(0, |live, &next| live | at_start[next]);
                let live = steps.iter().rev().fold(at_end[block], |live, effect| effect.live_before(live));
                has_changed |= std::mem::replace(&mut at_start[block], live) != live;
            }
        }
        at_end
    }
}

/// Keeps what holds on both ways, and tells whether that is less.
fn meet(states: &mut [State], others: &[State]) -> bool {
    states.iter_mut().zip(others).fold(false, |has_changed, (state, other)| {
        let register = state.register.filter(|_| state.register == other.register);
        let both = State { is_in_storage: state.is_in_storage && other.is_in_storage, register };
        std::mem::replace(state, both) != both || has_changed
    })
}

fn named(register: Register, target: Target) -> debug::Register {
    match target {
        Target::S370 => crate::s370::named(register),
        Target::H6000 => crate::h6000::named(register),
    }
}

//! As much of a function as it takes to see what the optimiser has done to it.

use ferrite_ir::{
    Access, Action, Base, Block, BlockId, DataId, Function, Node, Part, Place, Register, SourceLine, Table, Values,
};
use rustc_hash::FxHashSet;

use super::{Point, Step};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell {
    pub data: DataId,
    pub offset: i32,
    pub length: u32,
}

/// What matters of a block: its statements and then its terminator.
#[derive(Default)]
pub struct Outline {
    pub steps: Vec<Effect>,
    pub successors: Vec<BlockId>,
}

#[derive(Default)]
pub struct Effect {
    pub line: u32,
    pub stores: Vec<Store>,
    /// Bit n is set if it reads register n.
    pub reads: u32,
}

#[derive(Clone, Copy)]
pub struct Store {
    pub cell: Cell,
    pub register: Option<Register>,
    /// It only copies the cell between its storage and a register.
    pub is_transfer: bool,
}

/// A block that is not laid out has no steps.
pub fn outline(function: &mut Function, values: &Values) -> Table<BlockId, Outline> {
    let mut outlines = Table::default();
    function.blocks.ids().for_each(|_| _ = outlines.push(Outline::default()));
    for &id in &function.order {
        let Block { statements, terminator, terminator_line, .. } = &mut function.blocks[id];
        let mut steps = Vec::with_capacity(statements.len() + 1);
        for statement in statements {
            let mut effect = Effect::on(statement.line);
            statement.action.parts(&mut |part| effect.add(part, values));
            if let (Action::Store { place, value, .. }, [store]) = (&statement.action, &mut effect.stores[..])
                && let Node::Load(_, source) = values[*value]
            {
                store.is_transfer = cell_at(source) == cell_at(*place) && source.register() != place.register();
            }
            steps.push(effect);
        }
        let mut effect = Effect::on(*terminator_line);
        terminator.parts(&mut |part| effect.add(part, values));
        steps.push(effect);
        outlines[id] = Outline { steps, successors: terminator.successors().collect() };
    }
    outlines
}

fn cell_at(place: Place) -> Option<(DataId, i32)> {
    if let Base::Register(_, data) = place.base { Some((data, place.offset)) } else { place.fixed() }
}

pub fn bit(register: Option<Register>) -> u32 {
    register.map_or(0, |Register(number)| 1_u32.unbounded_shl(number.into()))
}

impl Effect {
    fn on(line: SourceLine) -> Effect {
        Effect { line: line.first, ..Effect::default() }
    }

    fn add(&mut self, part: Part<'_>, values: &Values) {
        if let Part::Place(&mut place, Access::Store(cell)) = part
            && let Some((data, offset)) = cell_at(place)
        {
            let cell = Cell { data, offset, length: cell.size(values.target()) };
            self.stores.push(Store { cell, register: place.register(), is_transfer: false });
        }
        part.map(|value| {
            values.any(value, &mut |node| {
                self.reads |= if let Node::Load(_, place) = node { bit(place.register()) } else { 0 };
                false
            });
            value
        });
    }

    /// The registers that will be read from before it on, given those from after it on.
    pub fn live_before(&self, after: u32) -> u32 {
        self.stores.iter().fold(after, |live, store| live & !bit(store.register)) | self.reads
    }
}

impl Outline {
    /// The first point at which what holds for a step can be declared.
    pub fn point(&self, position: usize, index: usize) -> Point {
        match index {
            0 => Point(position, Step::Prologue),
            _ if index + 1 == self.steps.len() => Point(position, Step::Terminator),
            _ => Point(position, Step::Statement(index)),
        }
    }
}

/// Where code begins and ends that has left its line's other code behind, and gone to another block.
pub fn ahead_of_turn(
    order: &[BlockId],
    before: &Table<BlockId, Outline>,
    after: &Table<BlockId, Outline>,
) -> Vec<(Point, bool)> {
    let lines = |outlines: &Table<BlockId, Outline>| -> FxHashSet<_> {
        outlines.iter().flat_map(|(block, it)| it.steps.iter().map(move |step| (block, step.line))).collect()
    };
    let (old, mut was_ahead, mut changes) = (lines(before), false, Vec::new());
    let in_place: FxHashSet<_> = lines(after).intersection(&old).map(|&(_, line)| line).collect();
    for (position, &block) in order.iter().enumerate() {
        let steps = &after[block].steps;
        for (index, &Effect { line, .. }) in steps.iter().enumerate() {
            let is_own = old.contains(&(block, line)) || steps.last().is_some_and(|last| last.line == line);
            let is_ahead = !is_own && in_place.contains(&line);
            changes.extend(
                (std::mem::replace(&mut was_ahead, is_ahead) != is_ahead)
                    .then(|| (after[block].point(position, index), is_ahead)),
            );
        }
    }
    changes
}

//! Finds natural loops, and runs the passes that work on one loop at a time.

use ferrite_ir::{BlockId, Function, Statement, Table, Terminator};

use super::effects::Effects;
use super::graph::{self, Graph};
use super::{Unit, addresses, counters, invariants};

/// Loops around a deeper nest than this are left alone, so that no block is visited more often.
const TALLEST_NEST: u32 = 12;

pub struct Loop {
    pub header: BlockId,
    /// The one block outside the loop that leads to its header.
    pub preheader: BlockId,
    /// Those of inner loops included; dominators come first.
    pub blocks: Vec<BlockId>,
    pub parent: Option<usize>,
    height: u32,
}

pub struct Loops {
    /// Inner loops come before those around them.
    pub loops: Vec<Loop>,
    pub innermost: Table<BlockId, Option<usize>>,
}

fn latches<'g>(graph: &'g Graph, header: BlockId) -> impl Iterator<Item = BlockId> + 'g {
    graph.predecessors[header].iter().copied().filter(move |&from| graph.dominates(header, from))
}

fn headers<'g>(graph: &'g Graph, roots: &'g [BlockId]) -> impl DoubleEndedIterator<Item = BlockId> + 'g {
    graph.order.iter().copied().filter(|&block| latches(graph, block).next().is_some() && !roots.contains(&block))
}

pub(super) fn add_preheaders(unit: &mut Unit<'_>) {
    let graph = Graph::new(&unit.function, &unit.roots);
    let function = &mut unit.function;
    let mut added = Vec::new();
    for header in headers(&graph, &unit.roots) {
        let preheader = function.add_block(None);
        function.blocks[preheader].terminator = Terminator::Jump(header);
        for &from in graph.predecessors[header].iter().filter(|&&from| !graph.dominates(header, from)) {
            function.blocks[from].terminator.redirect(|target| if target == header { preheader } else { target });
            function.blocks[preheader].terminator_line = function.blocks[from].terminator_line;
        }
        added.push((preheader, header));
    }
    graph::lay_out_before(function, added);
}

impl Loops {
    /// Every loop has its preheader by now.
    pub fn find(function: &Function, graph: &Graph, roots: &[BlockId]) -> Loops {
        let mut found = Loops { loops: Vec::new(), innermost: function.blocks.filled(None) };
        let mut visitor = function.blocks.filled(None);
        let mut is_in_tallest = function.blocks.filled(false);
        for header in headers(graph, roots).rev() {
            let Some(&preheader) = graph.predecessors[header].iter().find(|&&from| !graph.dominates(header, from))
            else {
                continue;
            };
            let Some(mut blocks) = body(graph, header, &mut visitor, &is_in_tallest) else {
                latches(graph, header).chain([header]).for_each(|block| is_in_tallest[block] = true);
                continue;
            };
            blocks.sort_unstable_by_key(|&block| graph.rank(block));
            let height = found.adopt(&blocks);
            blocks.iter().for_each(|&block| is_in_tallest[block] |= height == TALLEST_NEST);
            found.loops.push(Loop { header, preheader, blocks, parent: None, height });
        }
        found
    }

    /// Makes the loop about to be added the parent of the outermost loops among its blocks, and returns its height.
    fn adopt(&mut self, blocks: &[BlockId]) -> u32 {
        let (index, mut height) = (self.loops.len(), 1);
        for &block in blocks {
            let inner = *self.innermost[block].get_or_insert(index);
            if let Some(inner) = self.loops.get_mut(inner).filter(|inner| inner.parent.is_none()) {
                inner.parent = Some(index);
                height = height.max(inner.height + 1);
            }
        }
        height
    }

    /// The loops around a block, from the innermost outward.
    pub fn around(&self, block: BlockId) -> impl Iterator<Item = usize> {
        std::iter::successors(self.innermost[block], |&inner| self.loops[inner].parent)
    }
}

/// The blocks from which a latch can be reached without the header, unless one of them is barred.
fn body(
    graph: &Graph,
    header: BlockId,
    visitor: &mut Table<BlockId, Option<BlockId>>,
    is_barred: &Table<BlockId, bool>,
) -> Option<Vec<BlockId>> {
    visitor[header] = Some(header);
    let (mut blocks, mut pending): (_, Vec<_>) = (vec![header], latches(graph, header).collect());
    while let Some(block) = pending.pop() {
        if is_barred[block] {
            return None;
        }
        if visitor[block].replace(header) != Some(header) {
            blocks.push(block);
            pending.extend(&graph.predecessors[block]);
        }
    }
    Some(blocks)
}

impl Loop {
    pub(super) fn effects(&self, unit: &mut Unit<'_>) -> Effects {
        let mut effects = Effects::default();
        self.blocks.iter().for_each(|&block| {
            effects.add_block(&mut unit.function.blocks[block], &unit.module.values, unit.exposures)
        });
        effects
    }

    /// Has statements run once before the loop. They count as part of the statement that begins it.
    pub fn prepend(&self, function: &mut Function, statements: Vec<Statement>) {
        let preheader = &mut function.blocks[self.preheader];
        let line = preheader.terminator_line;
        let placed =
            |statement: Statement| if statement.line.first == 0 { Statement { line, ..statement } } else { statement };
        preheader.statements.extend(statements.into_iter().map(placed));
    }
}

pub(super) fn optimize(unit: &mut Unit<'_>) {
    let graph = Graph::new(&unit.function, &unit.roots);
    let found = Loops::find(&unit.function, &graph, &unit.roots);
    let mut hoisted = Default::default();
    for (index, each) in found.loops.iter().enumerate() {
        let effects = each.effects(unit);
        if !effects.has_assembler {
            let own: Vec<_> =
                each.blocks.iter().copied().filter(|&block| found.innermost[block] == Some(index)).collect();
            let followers = addresses::run(unit, &graph, each, &own, &effects.writes);
            let effects = each.effects(unit);
            // A pointer of an outer loop may only start an inner one's, and never be used itself.
            let lost_counter =
                each.height == 1 && !followers.is_empty() && counters::run(unit, each, &effects, &followers);
            let effects = if lost_counter { each.effects(unit) } else { effects };
            invariants::run(unit, each, &own, effects, &mut hoisted);
        }
    }
}

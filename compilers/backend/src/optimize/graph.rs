//! The flow graph of a function: predecessors, reverse postorder and dominators.

use ferrite_ir::{BlockId, Function, Table};

/// A position in reverse postorder. 0 is an imagined block that leads to all roots.
type Rank = usize;

pub struct Graph {
    /// The reachable blocks, each before those that it dominates.
    pub order: Vec<BlockId>,
    /// Reachable ones only, once for each edge.
    pub predecessors: Table<BlockId, Vec<BlockId>>,
    ranks: Table<BlockId, Rank>,
    /// By rank: the block's place in a preorder walk of the dominator tree, and how many it dominates.
    subtrees: Vec<(usize, usize)>,
}

impl Graph {
    pub fn new(function: &Function, roots: &[BlockId]) -> Graph {
        let order = reverse_postorder(function, roots);
        let mut graph = Graph {
            predecessors: function.blocks.filled(Vec::new()),
            ranks: function.blocks.filled(0),
            subtrees: Vec::new(),
            order,
        };
        for (position, &block) in graph.order.iter().enumerate() {
            graph.ranks[block] = position + 1;
            function.blocks[block]
                .terminator
                .successors()
                .for_each(|successor| graph.predecessors[successor].push(block));
        }
        graph.subtrees = subtrees(&graph.immediate_dominators(roots));
        graph
    }

    pub fn rank(&self, block: BlockId) -> Rank {
        self.ranks[block]
    }

    /// Whether every way to `block` leads through `dominator`. Both are reachable.
    pub fn dominates(&self, dominator: BlockId, block: BlockId) -> bool {
        let ((first, size), (position, _)) = (self.subtrees[self.ranks[dominator]], self.subtrees[self.ranks[block]]);
        (first..first + size).contains(&position)
    }

    /// The iterative method of Cooper, Harvey and Kennedy.
    fn immediate_dominators(&self, roots: &[BlockId]) -> Vec<Rank> {
        let mut parents: Vec<Option<Rank>> = vec![None; self.order.len() + 1];
        roots.iter().map(|&root| self.ranks[root]).chain([0]).for_each(|rank| parents[rank] = Some(0));
        let meet = |parents: &[Option<Rank>], mut first: Rank, mut second: Rank| {
            while first != second {
                let later = if first > second { &mut first } else { &mut second };
                *later = parents[*later].unwrap_or(0);
            }
            first
        };
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (rank, &block) in (1..).zip(&self.order) {
                // The latest first, so that the walks up the tree do not overlap.
                let known = self.predecessors[block]
                    .iter()
                    .rev()
                    .map(|&from| self.ranks[from])
                    .filter(|&from| parents[from].is_some());
                let parent = known.chain(parents[rank]).reduce(|first, second| meet(&parents, first, second));
                has_changed |= std::mem::replace(&mut parents[rank], parent) != parent;
            }
        }
        parents.into_iter().map(Option::unwrap_or_default).collect()
    }
}

/// A parent's rank is below its children's, so two sweeps do what a recursive walk would.
fn subtrees(parents: &[Rank]) -> Vec<(usize, usize)> {
    let mut sizes = vec![1; parents.len()];
    (1..parents.len()).rev().for_each(|rank| sizes[parents[rank]] += sizes[rank]);
    let (mut firsts, mut next_free) = (vec![0; parents.len()], vec![1; parents.len()]);
    for rank in 1..parents.len() {
        firsts[rank] = next_free[parents[rank]];
        next_free[parents[rank]] += sizes[rank];
        next_free[rank] = firsts[rank] + 1;
    }
    firsts.into_iter().zip(sizes).collect()
}

pub fn reverse_postorder(function: &Function, roots: &[BlockId]) -> Vec<BlockId> {
    let (mut order, mut is_seen) = (Vec::new(), function.blocks.filled(false));
    let mut pending: Vec<_> = roots.iter().map(|&root| (root, false)).collect();
    while let Some((block, is_finished)) = pending.pop() {
        if is_finished {
            order.push(block);
        } else if !std::mem::replace(&mut is_seen[block], true) {
            pending.push((block, true));
            pending.extend(function.blocks[block].terminator.successors().map(|successor| (successor, false)));
        }
    }
    order.reverse();
    order
}

/// Lays each new block out directly before another, given as `(new, other)`.
pub fn lay_out_before(function: &mut Function, pairs: impl IntoIterator<Item = (BlockId, BlockId)>) {
    let mut before = function.blocks.filled(Vec::new());
    pairs.into_iter().for_each(|(new, other)| before[other].push(new));
    function.order = function
        .order
        .iter()
        .flat_map(|&block| std::mem::take(&mut before[block]).into_iter().chain([block]))
        .collect();
}

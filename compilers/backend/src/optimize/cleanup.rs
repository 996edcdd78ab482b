//! Tidies the flow of control: no jumps to jumps, and no blocks that nothing reaches.

use ferrite_ir::{Action, BlockId, Function, FunctionId, Module, Table, Terminator};

use super::{Unit, graph};
use crate::usage::Usage;

/// A longer chain of jumps is most likely an endless loop.
const LONGEST_CHAIN: usize = 16;

/// Each function's blocks where control arrives from outside. An entry gets a block that nothing else leads to,
/// since its prologue stands there.
pub fn find_roots(module: &mut Module, usage: &Usage) -> Table<FunctionId, Vec<BlockId>> {
    let mut roots = module.functions.filled(Vec::new());
    let mut prologues = module.functions.filled(Vec::new());
    for entry in module.entries.items_mut() {
        let function = &mut module.functions[entry.function];
        let body = std::mem::replace(&mut entry.block, function.add_block(None));
        let line =
            function.blocks[body].statements.first().map_or(function.blocks[body].terminator_line, |first| first.line);
        let prologue = &mut function.blocks[entry.block];
        (prologue.terminator, prologue.terminator_line) = (Terminator::Jump(body), entry.line.unwrap_or(line));
        prologues[entry.function].push((entry.block, body));
        roots[entry.function].push(entry.block);
    }
    for id in module.functions.ids() {
        let function = &mut module.functions[id];
        graph::lay_out_before(function, prologues[id].drain(..));
        // Inline code may hold data, or labels that other inline code branches to.
        let has_assembler = |block: BlockId| {
            function.blocks[block].statements.iter().any(|statement| matches!(statement.action, Action::Assembler(_)))
        };
        roots[id].extend(
            function.order.iter().filter(|&&block| usage.labels.contains(&(id, block)) || has_assembler(block)),
        );
    }
    roots
}

pub(super) fn run(unit: &mut Unit<'_>) {
    tidy(&mut unit.function, &unit.roots, true);
}

/// Unless `is_thorough`, every source statement keeps its code.
pub fn tidy(function: &mut Function, roots: &[BlockId], is_thorough: bool) {
    for position in 0..function.order.len() {
        let id = function.order[position];
        let mut terminator = std::mem::replace(&mut function.blocks[id].terminator, Terminator::Unreachable);
        let line = function.blocks[id].terminator_line;
        let skip = |&target: &BlockId| match &function.blocks[target] {
            block if !block.statements.is_empty() => None,
            block if !is_thorough && (block.name.is_some() || block.terminator_line != line) => None,
            block => {
                if let Terminator::Jump(next) = block.terminator {
                    Some(next)
                } else {
                    None
                }
            }
        };
        terminator
            .redirect(|target| std::iter::successors(Some(target), skip).take(LONGEST_CHAIN).last().unwrap_or(target));
        function.blocks[id].terminator = terminator;
    }
    let has_code =
        |block: &&BlockId| function.blocks[**block].name.is_some() || !function.blocks[**block].statements.is_empty();
    let kept: Vec<_> =
        roots.iter().chain(function.order.iter().filter(has_code).filter(|_| !is_thorough)).copied().collect();
    let mut is_reached = function.blocks.filled(false);
    graph::reverse_postorder(function, &kept).into_iter().for_each(|block| is_reached[block] = true);
    function.order.retain(|&block| is_reached[block]);
}

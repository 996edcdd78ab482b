//! The ways out of a region: to the next region, or back to the translator.
//!
//! Within a region the fuel is the budget less the longest run between two checks, so a loop need only see
//! that it is not negative.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I16, I32, I64};
use cranelift_codegen::ir::{Block, BlockCall, Function, InstBuilder, JumpTableData, Value};

use crate::code::{Code, Slots, append_block};
use crate::guest::Guest;
use crate::host::REPLAY_BITS;
use crate::links::{Link, Links};
use crate::operations::Operand;

/// The most instructions that share a checkpoint.
const LONGEST_REPLAY: u32 = 24;

/// The blocks that all of a region's paths begin and end in.
#[derive(Clone, Copy)]
pub(crate) struct Exits {
    start: Block,
    /// Takes the next address and the fuel.
    onward: Block,
    /// Takes the next address, the fuel, and how many instructions the interpreter must then run.
    back: Block,
}

impl Exits {
    pub fn new(function: &mut Function, start: Block) -> Self {
        let (onward, back) = (append_block(function, &[I32, I64]), append_block(function, &[I32, I64, I64]));
        [onward, back].into_iter().for_each(|block| function.layout.set_cold(block));
        Self { start, onward, back }
    }
}

/// A way out before some instruction. Until storage changes, those after it use the same one, and the
/// interpreter goes over them again. Their results then need not be kept for an exit's sake.
#[derive(Clone, Copy)]
pub(crate) struct Checkpoint {
    block: Block,
    uncounted: u32,
    /// The constant that tells the interpreter how far to go.
    replay: Value,
}

impl Code<'_> {
    /// Leaves this instruction to the interpreter if `condition` holds. It must have changed nothing yet.
    pub fn decline_if(&mut self, condition: Value) {
        debug_assert_eq!(self.effects.written, 0);
        self.effects.may_decline = true;
        if self.as_constant(condition) == Some(0) {
            return;
        }
        let uncounted = self.path.uncounted;
        let checkpoint = self.path.checkpoint.filter(|checkpoint| uncounted - checkpoint.uncounted < LONGEST_REPLAY);
        let checkpoint = checkpoint.unwrap_or_else(|| self.new_checkpoint());
        let distance = i64::from(uncounted - checkpoint.uncounted + 1);
        self.replace_constant(checkpoint.replay, distance.max(self.as_constant(checkpoint.replay).unwrap_or(0)));
        self.path.checkpoint = Some(checkpoint);
        self.branch_to(condition, checkpoint.block);
    }

    /// Goes to the region that starts at `counter`, or if there is none, to the translator.
    pub(crate) fn leave(&mut self, counter: impl Operand) {
        self.mark_cold();
        self.store_slots(Slots::MAX);
        let arguments = [counter.value(self, I32), self.fuel_left()];
        self.jump(self.exits.onward, &arguments);
    }

    /// Returns to the translator, and gives the constant that says how many instructions to interpret.
    pub(crate) fn give_back(&mut self, counter: impl Operand) -> Value {
        self.mark_cold();
        self.store_slots(Slots::MAX);
        let arguments = [counter.value(self, I32), self.fuel_left(), self.constant(I64, 0)];
        self.jump(self.exits.back, &arguments);
        arguments[2]
    }

    pub(crate) fn fuel_left(&mut self) -> Value {
        self.sub(self.path.fuel, self.path.uncounted)
    }

    /// Stops before `next` unless `fuel` is enough for the longest run.
    pub(crate) fn require_fuel(&mut self, fuel: Value, next: u32) {
        let is_spent = self.is_negative(fuel);
        let (spent, rest) = (self.branch_off(is_spent), self.block());
        self.cursor.goto_bottom(spent);
        self.give_back(next);
        self.cursor.goto_bottom(rest);
    }

    /// Writes the entry block, which goes to the one of `entries` that it is asked for, and the blocks that the exits
    /// share. An entry is a guest address and a block that takes the fuel.
    pub(crate) fn finish<G: Guest>(&mut self, guest: &G, links: &Links, entries: &[(u32, Block)], longest_run: u32) {
        let Exits { start, onward, back } = self.exits;
        let [_, _, budget, entry] = self.enter(start);
        let (fuel, entry) = (self.sub(budget, longest_run), self.resize(I32, entry));
        let pool = &mut self.cursor.func.dfg.value_lists;
        let calls: Vec<_> = entries.iter().map(|&(_, block)| BlockCall::new(block, [fuel.into()], pool)).collect();
        let first = BlockCall::new(entries[0].1, [fuel.into()], pool);
        let table = self.cursor.func.create_jump_table(JumpTableData::new(first, &calls));
        self.cursor.ins().br_table(entry, table);

        let [counter, fuel] = self.enter(onward);
        let counter = self.and(counter, G::ADDRESSES as u32 - 1);
        let entry = self.element(links.entries_address(), counter, size_of::<u16>());
        let number = self.load(I16, entry, 0);
        let link = self.element(links.table_address(), number, size_of::<Link>());
        let mode = self.load(I32, link, Link::MODE);
        let is_missing = self.compare(IntCC::NotEqual, mode, guest.mode());
        let missing = self.branch_off(is_missing);
        let (needed, budget) = (self.load(I16, link, Link::LONGEST_RUN), self.add(fuel, longest_run));
        let needed = self.resize(I64, needed);
        let is_too_little = self.is_below(budget, needed);
        self.branch_to(is_too_little, missing);
        let routine = self.load(I64, link, Link::ROUTINE);
        let entry = self.load(I16, link, Link::ENTRY);
        let entry = self.resize(I64, entry);
        let signature = self.cursor.func.signature.clone();
        let signature = self.cursor.func.import_signature(signature);
        self.cursor.ins().return_call_indirect(signature, routine, &[self.state, self.caller, budget, entry]);
        self.cursor.goto_bottom(missing);
        self.mark_cold();
        let none = self.constant(I64, 0);
        self.jump(back, &[counter, fuel, none]);

        let [counter, fuel, replay] = self.enter(back);
        self.store(self.state, G::COUNTER_OFFSET, counter);
        let budget = self.add(fuel, longest_run);
        let budget = self.shift_left(budget, REPLAY_BITS);
        let result = self.or(budget, replay);
        self.cursor.ins().return_(&[result]);
    }

    fn new_checkpoint(&mut self) -> Checkpoint {
        let (here, block) = (self.block(), append_block(self.cursor.func, &[]));
        self.cursor.goto_bottom(block);
        let replay = self.give_back(self.address);
        self.cursor.goto_bottom(here);
        Checkpoint { block, uncounted: self.path.uncounted, replay }
    }

    fn mark_cold(&mut self) {
        // The block that is being written may hold the hot code before the exit.
        if self.cursor.func.layout.first_inst(self.block()).is_none() {
            let block = self.block();
            self.cursor.func.layout.set_cold(block);
        }
    }

    fn enter<const N: usize>(&mut self, block: Block) -> [Value; N] {
        self.cursor.goto_bottom(block);
        std::array::from_fn(|index| self.cursor.func.dfg.block_params(block)[index])
    }

    fn element(&mut self, table: usize, index: Value, size: usize) -> Value {
        let index = self.resize(I64, index);
        let offset = self.multiply(index, size as u64);
        self.add(offset, table as u64)
    }

    fn replace_constant(&mut self, constant: Value, number: i64) {
        let instruction = self.cursor.func.dfg.value_def(constant).unwrap_inst();
        self.cursor.func.replace(instruction).iconst(I64, number);
    }
}

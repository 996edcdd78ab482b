//! Writing the code of one path through a region: the guest's registers, and the ways out.
//!
//! A register that an instruction sets is only a value here. It is stored where paths meet, if an
//! exit could then see it, and in the cold code of each exit. So a condition code that nothing reads
//! is never computed.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::{FunctionBuilder, Variable};

use crate::guest::Slot;
use crate::operations::Operand;

/// A set of slots, by their numbers.
pub(crate) type Slots = u32;
pub(crate) type SlotTable = [Option<Slot>; Slot::LIMIT];

/// Two values whose order the condition code or the indicators show. A branch can compare them itself.
#[derive(Clone, Copy)]
pub struct Comparison {
    pub left: Value,
    pub right: Value,
    pub is_signed: bool,
}

/// A floating-point number in the form that arithmetic uses.
#[derive(Clone, Copy)]
pub struct Unpacked {
    pub exponent: Value,
    /// The fraction, at the left of 128 bits.
    pub high: Value,
    pub low: Value,
    /// The fraction has only zeros beyond this many bits.
    pub width: u32,
}

/// What is known at a point that only one path reaches.
#[derive(Clone, Default)]
pub(crate) struct Path {
    values: [Option<Value>; Slot::LIMIT],
    /// Set, but not yet stored.
    dirty: Slots,
    /// Instructions run, but not yet taken from the fuel.
    pub uncounted: i64,
    comparison: Option<Comparison>,
    /// The values of the slots that hold the last floating-point result, and that result.
    pub unpacked: Option<([Value; 3], Unpacked)>,
}

/// What the instruction in hand has done.
#[derive(Default)]
pub(crate) struct Effects {
    pub written: Slots,
    /// It may leave before it has any effect.
    pub may_decline: bool,
    decline_block: Option<Block>,
}

pub struct Code<'a> {
    pub(crate) builder: FunctionBuilder<'a>,
    pub(crate) path: Path,
    pub(crate) effects: Effects,
    /// The slots that any instruction so far has read.
    pub(crate) read: SlotTable,
    pub(crate) state: Value,
    /// Of the instruction in hand.
    pub(crate) address: u32,
    written: SlotTable,
    variables: [Option<Variable>; Slot::LIMIT],
    fuel: Variable,
    counter_offset: usize,
}

impl<'a> Code<'a> {
    pub(crate) fn new(
        mut builder: FunctionBuilder<'a>,
        state: Value,
        first_fuel: Value,
        counter_offset: usize,
    ) -> Self {
        let fuel = builder.declare_var(I64);
        builder.def_var(fuel, first_fuel);
        let (path, effects, read, written, variables) = Default::default();
        Self { builder, path, effects, read, state, address: 0, written, variables, fuel, counter_offset }
    }

    pub fn get(&mut self, slot: Slot) -> Value {
        self.read[slot.number] = Some(slot);
        let variable = self.variable(slot);
        *self.path.values[slot.number].get_or_insert_with(|| self.builder.use_var(variable))
    }

    pub fn set(&mut self, slot: Slot, value: impl Operand) {
        let value = value.value(self, slot.kind);
        self.define(slot, value);
        self.written[slot.number] = Some(slot);
        self.path.dirty |= 1 << slot.number;
        self.effects.written |= 1 << slot.number;
    }

    pub fn comparison(&self) -> Option<Comparison> {
        self.path.comparison
    }

    /// Goes with every change of the condition code, or of the indicators that show order.
    pub fn set_comparison(&mut self, comparison: Option<Comparison>) {
        self.path.comparison = comparison;
    }

    /// Leaves this instruction to the interpreter if `condition` holds. It must have changed nothing yet.
    pub fn decline_if(&mut self, condition: Value) {
        debug_assert_eq!(self.effects.written, 0);
        self.effects.may_decline = true;
        let (known, rest) = (self.effects.decline_block, self.builder.create_block());
        let declined = known.unwrap_or_else(|| self.builder.create_block());
        // Read now, since more branches to the block may follow.
        let fuel = self.builder.use_var(self.fuel);
        self.builder.ins().brif(condition, declined, &[], rest, &[]);
        if known.is_none() {
            self.effects.decline_block = Some(declined);
            self.builder.switch_to_block(declined);
            self.leave_with(fuel, Some(self.address), true);
        }
        self.enter(rest);
    }

    /// Replaces `first` by what `step` makes of it while that asks for more, and declines after `most` times.
    pub fn repeat(&mut self, first: Value, most: u32, step: impl FnOnce(&mut Self, Value) -> (Value, Value)) -> Value {
        let (head, rounds) = (self.builder.create_block(), self.constant(I32, most));
        let [value, left] = [self.kind(first), I32].map(|kind| self.builder.append_block_param(head, kind));
        self.builder.ins().jump(head, &[first.into(), rounds.into()]);
        self.builder.switch_to_block(head);
        let (next, wants_more) = step(self, value);
        let done = self.fork(wants_more);
        let (is_last, left) = (self.is_zero(left), self.sub(left, 1));
        self.decline_if(is_last);
        self.builder.ins().jump(head, &[next.into(), left.into()]);
        self.builder.seal_block(head);
        self.enter(done);
        next
    }

    /// Starts a block that only the branch just written leads to.
    pub(crate) fn enter(&mut self, block: Block) {
        self.builder.seal_block(block);
        self.builder.switch_to_block(block);
    }

    /// Branches, and goes on where `condition` holds. The other block is left to be entered.
    pub(crate) fn fork(&mut self, condition: Value) -> Block {
        let (then, otherwise) = (self.builder.create_block(), self.builder.create_block());
        self.builder.ins().brif(condition, then, &[], otherwise, &[]);
        self.enter(then);
        otherwise
    }

    /// Returns to the translator, with the next instruction at `counter`.
    pub(crate) fn leave(&mut self, counter: impl Operand) {
        let fuel = self.builder.use_var(self.fuel);
        self.leave_with(fuel, Some(counter), false);
    }

    /// Returns after the interpreter has run, and has left the counter where it should be.
    pub(crate) fn leave_as_is(&mut self) {
        let fuel = self.builder.use_var(self.fuel);
        self.leave_with(fuel, None::<Value>, false);
    }

    /// Takes the instructions run from the fuel. Before a loop goes round again, `head` is where to stop without any.
    pub(crate) fn burn_fuel(&mut self, head: Option<u32>) {
        let fuel = self.builder.use_var(self.fuel);
        let burnt = std::mem::take(&mut self.path.uncounted);
        let fuel = self.sub(fuel, burnt);
        self.builder.def_var(self.fuel, fuel);
        if let Some(head) = head {
            let is_spent = self.compare(IntCC::SignedLessThan, fuel, 0);
            let rest = self.fork(is_spent);
            self.leave(head);
            self.enter(rest);
        }
    }

    /// Stores those of the `wanted` slots that have changed.
    pub(crate) fn store_slots(&mut self, wanted: Slots) {
        for slot in self.written.into_iter().flatten() {
            if let Some(value) =
                self.path.values[slot.number].filter(|_| self.path.dirty & wanted & 1 << slot.number != 0)
            {
                self.store(self.state, slot.offset, value);
            }
        }
    }

    pub(crate) fn store_counter(&mut self, counter: impl Operand) {
        let counter = counter.value(self, I32);
        self.store(self.state, self.counter_offset, counter);
    }

    /// Forgets all that is known of the guest's state, none of which is waiting to be stored.
    pub(crate) fn forget_slots(&mut self) {
        self.path = Path { uncounted: self.path.uncounted, ..Path::default() };
    }

    pub(crate) fn load_slots(&mut self, slots: &SlotTable) {
        for &slot in slots.iter().flatten() {
            let value = self.load(slot.kind, self.state, slot.offset);
            self.define(slot, value);
        }
    }

    fn leave_with(&mut self, fuel: Value, counter: Option<impl Operand>, needs_interpreter: bool) {
        if let Some(block) = self.builder.current_block() {
            self.builder.set_cold_block(block);
        }
        self.store_slots(Slots::MAX);
        if let Some(counter) = counter {
            self.store_counter(counter);
        }
        let doubled = self.shift_left(fuel, 1);
        let result = self.add(doubled, i64::from(needs_interpreter) - 2 * self.path.uncounted);
        self.builder.ins().return_(&[result]);
    }

    fn define(&mut self, slot: Slot, value: Value) {
        let variable = self.variable(slot);
        self.builder.def_var(variable, value);
        self.path.values[slot.number] = Some(value);
    }

    fn variable(&mut self, slot: Slot) -> Variable {
        *self.variables[slot.number].get_or_insert_with(|| self.builder.declare_var(slot.kind))
    }
}

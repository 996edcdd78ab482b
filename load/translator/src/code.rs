//! Writing the code of one path through a region.
//!
//! A guest register is loaded when the path first reads it, and one that an instruction sets is only a
//! value here. It is stored where paths meet, if anything could then see it, and in the cold code of each
//! exit. So a condition code that nothing reads is never computed.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{Block, BlockArg, Function, InstBuilder, Type, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::exits::{Checkpoint, Exits};
use crate::guest::Slot;
use crate::operations::Operand;

/// A set of slots, by their numbers.
pub(crate) type Slots = u32;

/// How many of a path's latest loads and stores a load may take its value from.
const REMEMBERED_ACCESSES: usize = 16;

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
    pub is_normalized: bool,
}

/// A place in the guest's storage, as a host address and a distance from it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Spot {
    pub base: Value,
    pub offset: usize,
}

impl Spot {
    pub fn plus(self, bytes: usize) -> Self {
        Self { offset: self.offset + bytes, ..self }
    }
}

/// What is known at a point that only one path reaches.
#[derive(Clone)]
pub(crate) struct Path {
    values: [Option<Value>; Slot::LIMIT],
    /// What the guest's state holds, where the path has looked.
    loaded: [Option<Value>; Slot::LIMIT],
    pub fuel: Value,
    /// Instructions run, but not yet taken from the fuel.
    pub uncounted: u32,
    comparison: Option<Comparison>,
    /// The values of the slots that hold the last floating-point result, and that result.
    pub unpacked: Option<([Value; 3], Unpacked)>,
    pub checkpoint: Option<Checkpoint>,
    /// A value, a mask, and what the one gives under the other.
    pub masked: Vec<(Value, u64, Value)>,
    /// Offsets into the guest's state, and their host addresses.
    pub addresses: Vec<(Value, Value)>,
    /// What storage is known to hold, latest first.
    stored: Vec<(Spot, Value)>,
    /// Where the calls that the path has made are expected to return.
    pub returns: Vec<u32>,
}

impl Path {
    pub fn new(fuel: Value) -> Self {
        Self {
            values: [None; Slot::LIMIT],
            loaded: [None; Slot::LIMIT],
            fuel,
            uncounted: 0,
            comparison: None,
            unpacked: None,
            checkpoint: None,
            masked: Vec::new(),
            addresses: Vec::new(),
            stored: Vec::new(),
            returns: Vec::new(),
        }
    }
}

/// What the instruction in hand has done.
#[derive(Clone, Copy, Default)]
pub(crate) struct Effects {
    pub read: Slots,
    pub written: Slots,
    /// It may leave before it has any effect.
    pub may_decline: bool,
}

pub struct Code<'a> {
    pub(crate) cursor: FuncCursor<'a>,
    pub(crate) path: Path,
    pub(crate) effects: Effects,
    pub(crate) exits: Exits,
    pub(crate) state: Value,
    pub(crate) caller: Value,
    /// Of the instruction in hand.
    pub(crate) address: u32,
    /// What its base register has always held.
    pub(crate) usual_base: Option<u32>,
    pub(crate) usual_case: Option<u8>,
    /// The addresses and lengths that are stored into without a check.
    pub(crate) plain: Vec<(u32, u32)>,
    not_plain: &'a FxHashSet<(u32, u32)>,
    /// The values that have been split, by their halves.
    pub(crate) wholes: FxHashMap<[Value; 2], Value>,
    /// The floating-point results that are either normalized or a true zero.
    pub(crate) normalized: FxHashSet<Value>,
    slots: [Option<Slot>; Slot::LIMIT],
}

impl<'a> Code<'a> {
    /// `function` is empty, and has the signature of a routine.
    pub(crate) fn new(function: &'a mut Function, not_plain: &'a FxHashSet<(u32, u32)>) -> Self {
        let kinds: Vec<Type> = function.signature.params.iter().map(|parameter| parameter.value_type).collect();
        let entry = append_block(function, &kinds);
        let [state, caller, fuel] = std::array::from_fn(|index| function.dfg.block_params(entry)[index]);
        Self {
            exits: Exits::new(function, entry),
            cursor: FuncCursor::new(function).at_bottom(entry),
            path: Path::new(fuel),
            effects: Effects::default(),
            state,
            caller,
            address: 0,
            usual_base: None,
            usual_case: None,
            plain: Vec::new(),
            not_plain,
            wholes: FxHashMap::default(),
            normalized: FxHashSet::default(),
            slots: [None; Slot::LIMIT],
        }
    }

    pub fn get(&mut self, slot: Slot) -> Value {
        self.effects.read |= 1 << slot.number & !self.effects.written;
        self.path.values[slot.number].unwrap_or_else(|| {
            let value = self.load(slot.kind, self.state, slot.offset);
            (self.path.values[slot.number], self.path.loaded[slot.number]) = (Some(value), Some(value));
            value
        })
    }

    pub fn set(&mut self, slot: Slot, value: impl Operand) {
        self.path.values[slot.number] = Some(value.value(self, slot.kind));
        self.slots[slot.number] = Some(slot);
        self.effects.written |= 1 << slot.number;
    }

    pub fn comparison(&self) -> Option<Comparison> {
        self.path.comparison
    }

    /// Goes with every change of the condition code, or of the indicators that show order.
    pub fn set_comparison(&mut self, comparison: Option<Comparison>) {
        self.path.comparison = comparison;
    }

    /// Notes a call, so that its return can be foreseen.
    pub fn expect_return(&mut self, address: u32) {
        self.path.returns.push(address);
    }

    /// Whether the code may rely on storage that is plain to stay so. It is discarded if that does not.
    pub fn relies_on_plain(&mut self, address: u32, length: u32) -> bool {
        let may = !self.not_plain.contains(&(address, length));
        self.plain.extend(may.then_some((address, length)));
        may
    }

    pub fn read_storage(&mut self, kind: Type, spot: Spot) -> Value {
        let known = self.path.stored.iter().find(|&&(at, value)| at == spot && self.kind(value) == kind);
        known.map(|&(_, value)| value).unwrap_or_else(|| {
            let value = self.load(kind, spot.base, spot.offset);
            self.remember(spot, value);
            value
        })
    }

    pub fn write_storage(&mut self, spot: Spot, value: Value) {
        let mut stored = std::mem::take(&mut self.path.stored);
        let end = |at: Spot, value: Value| at.offset + self.kind(value).bytes() as usize;
        stored.retain(|&(at, old)| {
            at.base == spot.base && (end(at, old) <= spot.offset || end(spot, value) <= at.offset)
        });
        (self.path.stored, self.path.checkpoint) = (stored, None);
        self.remember(spot, value);
        self.store(spot.base, spot.offset, value);
    }

    /// The values that one of two pieces of code gives. Neither may change the guest's state.
    ///
    /// Cranelift computes a value where it is first used, and again if that was within one side. So whatever
    /// a side and the code after it both need should be among these values.
    pub fn choose<const N: usize>(
        &mut self,
        is_rare: Value,
        rare: impl FnOnce(&mut Self) -> [Value; N],
        usual: impl FnOnce(&mut Self) -> [Value; N],
    ) -> [Value; N] {
        if let Some(is_rare) = self.as_constant(is_rare) {
            return if is_rare == 0 { usual(self) } else { rare(self) };
        }
        let (rare_block, before) = (self.branch_off(is_rare), self.path.clone());
        self.cursor.func.layout.set_cold(rare_block);
        let values = usual(self);
        let after = append_block(self.cursor.func, &values.map(|value| self.cursor.func.dfg.value_type(value)));
        self.inherit_coldness(after);
        self.end_side(after, &values, before.clone());
        self.cursor.goto_bottom(rare_block);
        let values = rare(self);
        self.end_side(after, &values, before);
        self.cursor.goto_bottom(after);
        std::array::from_fn(|index| self.cursor.func.dfg.block_params(after)[index])
    }

    /// Replaces `first` by what `step` makes of it while that asks for more, and declines after `most` times.
    pub fn repeat(&mut self, first: Value, most: u32, step: impl FnOnce(&mut Self, Value) -> (Value, Value)) -> Value {
        let (kind, rounds) = (self.kind(first), self.constant(I32, most));
        let head = append_block(self.cursor.func, &[kind, I32]);
        let [value, left] = std::array::from_fn(|index| self.cursor.func.dfg.block_params(head)[index]);
        self.inherit_coldness(head);
        self.jump(head, &[first, rounds]);
        self.cursor.goto_bottom(head);
        let (next, wants_more) = step(self, value);
        let is_done = self.is_zero(wants_more);
        let done = self.branch_off(is_done);
        let (is_last, left) = (self.is_zero(left), self.sub(left, 1));
        self.decline_if(is_last);
        self.jump(head, &[next, left]);
        self.cursor.goto_bottom(done);
        next
    }

    /// Gives the block that is reached if `condition` holds, and goes on where it does not, which the host runs
    /// straight into.
    pub(crate) fn branch_off(&mut self, condition: Value) -> Block {
        let aside = append_block(self.cursor.func, &[]);
        self.inherit_coldness(aside);
        self.branch_to(condition, aside);
        aside
    }

    pub(crate) fn branch_to(&mut self, condition: Value, target: Block) {
        let rest = append_block(self.cursor.func, &[]);
        self.inherit_coldness(rest);
        self.cursor.ins().brif(condition, target, &[], rest, &[]);
        self.cursor.goto_bottom(rest);
    }

    pub(crate) fn jump(&mut self, target: Block, values: &[Value]) {
        self.cursor.ins().jump(target, &values.iter().copied().map(BlockArg::from).collect::<Vec<_>>());
    }

    /// The block that is being written.
    pub(crate) fn block(&self) -> Block {
        self.cursor.current_block().expect("the cursor starts in the entry block, and moves only to others")
    }

    /// Stores those of the `wanted` slots that have changed.
    pub(crate) fn store_slots(&mut self, wanted: Slots) {
        for slot in self.slots.into_iter().flatten().filter(|slot| wanted & 1 << slot.number != 0) {
            let changed = self.path.values[slot.number].filter(|&value| self.path.loaded[slot.number] != Some(value));
            changed.into_iter().for_each(|value| self.store(self.state, slot.offset, value));
        }
    }

    /// Forgets all that is known of the guest's state, none of which is waiting to be stored.
    pub(crate) fn forget_state(&mut self) {
        let returns = std::mem::take(&mut self.path.returns);
        self.path = Path { uncounted: self.path.uncounted, returns, ..Path::new(self.path.fuel) };
    }

    fn remember(&mut self, spot: Spot, value: Value) {
        self.path.stored.truncate(REMEMBERED_ACCESSES - 1);
        self.path.stored.insert(0, (spot, value));
    }

    fn inherit_coldness(&mut self, block: Block) {
        if self.cursor.func.layout.is_cold(self.block()) {
            self.cursor.func.layout.set_cold(block);
        }
    }

    /// What one side of a choice has loaded is not there on the other. Its way out serves both.
    fn end_side(&mut self, after: Block, values: &[Value], before: Path) {
        self.jump(after, values);
        self.path = Path { checkpoint: self.path.checkpoint, ..before };
    }
}

pub(crate) fn append_block(function: &mut Function, parameters: &[Type]) -> Block {
    let block = function.dfg.make_block();
    function.layout.append_block(block);
    parameters.iter().for_each(|&kind| _ = function.dfg.append_block_param(block, kind));
    block
}

//! A region: instructions that follow from one head, joined into one host function.
//!
//! It is written twice. The first time only shows how the instructions lead to each other and which
//! registers they use, and the second time builds on that.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Function, InstBuilder, UserFuncName, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

use crate::code::{Code, Effects, Path, SlotTable, Slots};
use crate::guest::{Flow, Guest};
use crate::host::{self, LEAVE};
use crate::profile::Seen;

/// What writing an instruction has shown about it.
#[derive(Clone, Default)]
struct Shape {
    /// The indexes of the instructions that it leads to, once for each way.
    edges: Vec<usize>,
    written: Slots,
    leaves_before: bool,
    leaves_after: bool,
    is_interpreted: bool,
}

pub(crate) struct Region {
    instructions: Vec<Seen>,
    head: u32,
    shapes: Vec<Shape>,
    read: SlotTable,
}

impl Region {
    /// `instructions` are in order of address, and include `head`.
    pub fn new<G: Guest>(guest: &G, head: u32, instructions: Vec<Seen>) -> Self {
        let mut region = Self { instructions, head, shapes: Vec::new(), read: SlotTable::default() };
        let everywhere = vec![Some(Slots::MAX); region.instructions.len()];
        (_, region.shapes, region.read) = region.write(guest, CallConv::SystemV, &everywhere);
        region
    }

    pub fn addresses(&self) -> Vec<u32> {
        self.instructions.iter().map(|seen| seen.address).collect()
    }

    /// Whether calls of the interpreter would cost more than translation saves.
    pub fn is_mostly_interpreted(&self) -> bool {
        let weighed = self.instructions.iter().zip(&self.shapes);
        weighed.map(|(seen, shape)| i64::from(seen.runs) * if shape.is_interpreted { 5 } else { -1 }).sum::<i64>() > 0
    }

    pub fn function<G: Guest>(&self, guest: &G, convention: CallConv) -> Function {
        let mut arrivals = vec![0; self.instructions.len()];
        for &target in self.shapes.iter().flat_map(|shape| &shape.edges) {
            arrivals[target] += 1;
        }
        let is_meeting = |index: usize| arrivals[index] > 1 || self.instructions[index].address == self.head;
        let meetings =
            self.visible_slots().into_iter().enumerate().map(|(index, slots)| is_meeting(index).then_some(slots));
        self.write(guest, convention, &meetings.collect::<Vec<_>>()).0
    }

    /// For each instruction, the slots whose values before it an exit may see.
    fn visible_slots(&self) -> Vec<Slots> {
        let mut visible = vec![0; self.shapes.len()];
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (index, shape) in self.shapes.iter().enumerate().rev() {
                let after = shape.edges.iter().fold(0, |slots, &next| slots | visible[next]);
                let after = if shape.leaves_after { Slots::MAX } else { after };
                let before = if shape.leaves_before { Slots::MAX } else { after & !shape.written };
                has_changed |= std::mem::replace(&mut visible[index], before) != before;
            }
        }
        visible
    }

    /// `meetings` holds, for each instruction where paths meet, the slots that must be stored by then.
    fn write<G: Guest>(
        &self,
        guest: &G,
        convention: CallConv,
        meetings: &[Option<Slots>],
    ) -> (Function, Vec<Shape>, SlotTable) {
        let mut function = Function::with_name_signature(UserFuncName::default(), host::entry_signature(convention));
        let mut context = FunctionBuilderContext::new();
        let mut builder = FunctionBuilder::new(&mut function, &mut context);
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        builder.seal_block(entry);
        let [state, caller, fuel] = std::array::from_fn(|index| builder.block_params(entry)[index]);
        let mut writer = Writer {
            region: self,
            code: Code::new(builder, state, fuel, G::COUNTER_OFFSET),
            caller,
            meetings,
            blocks: vec![None; meetings.len()],
            shapes: vec![Shape::default(); meetings.len()],
            waiting: Vec::new(),
        };
        writer.code.load_slots(&self.read);
        match self.index_of(self.head) {
            Some(head) => writer.jump_to(head),
            None => writer.code.leave(self.head),
        }
        while let Some((index, block, path)) = writer.waiting.pop() {
            if meetings[index].is_none() {
                writer.code.builder.seal_block(block);
            }
            writer.code.builder.switch_to_block(block);
            writer.code.path = path;
            writer.instruction(guest, index);
        }
        let Writer { code: Code { mut builder, read, .. }, shapes, .. } = writer;
        builder.seal_all_blocks();
        (function, shapes, read)
    }

    fn index_of(&self, address: u32) -> Option<usize> {
        self.instructions.binary_search_by_key(&address, |seen| seen.address).ok()
    }
}

struct Writer<'a> {
    region: &'a Region,
    code: Code<'a>,
    caller: Value,
    meetings: &'a [Option<Slots>],
    blocks: Vec<Option<Block>>,
    shapes: Vec<Shape>,
    /// Instructions that have been jumped to but not written.
    waiting: Vec<(usize, Block, Path)>,
}

impl Writer<'_> {
    fn instruction<G: Guest>(&mut self, guest: &G, index: usize) {
        let Seen { address, is_volatile, .. } = self.region.instructions[index];
        (self.code.address, self.code.effects) = (address, Effects::default());
        let flow = guest.translate(&mut self.code, address, is_volatile);
        let shape = &mut self.shapes[index];
        (shape.written, shape.leaves_before) = (self.code.effects.written, self.code.effects.may_decline);
        self.code.path.uncounted += 1;
        match flow {
            Flow::To(next) => self.go_to(index, next),
            Flow::Jump(target) => self.go_to_computed(index, target),
            Flow::Branch { taken, target, otherwise } => {
                let (not_taken, path) = (self.code.fork(taken), self.code.path.clone());
                self.go_to_computed(index, target);
                self.code.enter(not_taken);
                self.code.path = path;
                self.go_to(index, otherwise);
            }
            Flow::Interpret => self.interpret::<G>(index),
        }
    }

    fn interpret<G: Guest>(&mut self, index: usize) {
        (self.shapes[index].leaves_before, self.shapes[index].is_interpreted) = (true, true);
        let code = &mut self.code;
        code.store_slots(Slots::MAX);
        code.store_counter(code.address);
        code.forget_slots();
        let signature = host::step_signature(code.builder.func.signature.call_conv);
        let next = code.call_address(host::step::<G> as *const () as usize, signature, &[self.caller]);
        let must_leave = code.compare(IntCC::Equal, next, LEAVE);
        let rest = code.fork(must_leave);
        code.leave_as_is();
        code.enter(rest);
        code.load_slots(&self.region.read);
        self.go_to_computed(index, next);
    }

    /// Tries the targets that have been seen, which makes a return or an indirect branch a direct one.
    fn go_to_computed(&mut self, from: usize, target: Value) {
        if let Some(address) = self.code.as_constant(target) {
            return self.go_to(from, address as u32);
        }
        for &address in &self.region.instructions[from].successors {
            let is_there = self.code.compare(IntCC::Equal, target, address);
            let (elsewhere, path) = (self.code.fork(is_there), self.code.path.clone());
            self.go_to(from, address);
            self.code.enter(elsewhere);
            self.code.path = path;
        }
        self.shapes[from].leaves_after = true;
        self.code.leave(target);
    }

    fn go_to(&mut self, from: usize, address: u32) {
        let Some(index) = self.region.index_of(address) else {
            self.shapes[from].leaves_after = true;
            return self.code.leave(address);
        };
        self.shapes[from].edges.push(index);
        // Every loop has a step backward, so that is where the fuel is checked.
        let is_backward = index <= from;
        self.shapes[from].leaves_after |= is_backward;
        if is_backward || self.meetings[index].is_some() {
            self.code.burn_fuel(is_backward.then_some(address));
        }
        self.jump_to(index);
    }

    fn jump_to(&mut self, index: usize) {
        if let Some(visible) = self.meetings[index] {
            self.code.store_slots(visible);
            self.code.forget_slots();
        }
        let block = *self.blocks[index].get_or_insert_with(|| {
            let block = self.code.builder.create_block();
            self.waiting.push((index, block, self.code.path.clone()));
            block
        });
        self.code.builder.ins().jump(block, &[]);
    }
}

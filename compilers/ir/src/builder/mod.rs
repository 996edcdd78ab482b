//! Appends statements to a function.

mod large_trees;
mod storage;

use std::ops::{Deref, DerefMut};

use crate::Values;
use crate::function::{Block, SourceLine, Statement};
use crate::ids::{BlockId, DataId, FunctionId, Value};
use crate::module::{Content, Module, Storage};
use crate::statement::{Action, Argument, Call, Callee, Return, Terminator};
use crate::value::{Cell, Node, Place, Type};

/// It dereferences to the module's [`Values`], so it builds expressions too.
///
/// A value is worked out anew by each statement that uses it. To keep what it is *now*, across a
/// store or a call, use [`Builder::keep`].
pub struct Builder<'m> {
    pub module: &'m mut Module,
    function: FunctionId,
    /// None after a terminator, until the next block starts.
    current: Option<BlockId>,
    line: SourceLine,
}

impl<'m> Builder<'m> {
    pub fn new(module: &'m mut Module, function: FunctionId) -> Self {
        Builder { module, function, current: None, line: SourceLine::default() }
    }

    pub fn function(&self) -> FunctionId {
        self.function
    }

    /// Goes on in another function, as for one that is nested in the source. Returns where to come back to.
    pub fn switch_to(&mut self, (function, block): (FunctionId, Option<BlockId>)) -> (FunctionId, Option<BlockId>) {
        (std::mem::replace(&mut self.function, function), std::mem::replace(&mut self.current, block))
    }

    /// Says where the following statements come from.
    pub fn set_line(&mut self, line: impl Into<SourceLine>) {
        self.line = line.into();
    }

    pub fn block(&mut self) -> BlockId {
        self.module.functions[self.function].add_block(None)
    }

    /// A block for a label of the program.
    pub fn named_block(&mut self, name: impl Into<String>) -> BlockId {
        self.module.functions[self.function].add_block(Some(name.into()))
    }

    /// Lays a block out next, and appends to it from now on. An open block runs on into it.
    pub fn start(&mut self, block: BlockId) {
        if self.current.is_some() {
            self.jump(block);
        }
        self.module.functions[self.function].order.push(block);
        self.current = Some(block);
    }

    /// Whether control can run on from what was appended last.
    pub fn is_open(&self) -> bool {
        self.current.is_some()
    }

    /// A nameless variable of this function.
    pub fn temporary(&mut self, cell: impl Into<Cell>) -> DataId {
        self.module.add_variable("", Storage::Frame(self.function), cell, 1)
    }

    /// A value that stays what `value` is at this point.
    pub fn keep(&mut self, value: Value) -> Value {
        if matches!(self[value], Node::Constant(..) | Node::Code(_)) {
            return value;
        }
        let of = self.type_of(value);
        let temporary = self.temporary(of);
        self.store(of, temporary, value);
        self.load(of, temporary)
    }

    /// A place that stays where `place` is at this point.
    pub fn keep_place(&mut self, place: Place) -> Place {
        place.map(|value| self.keep(value))
    }

    /// An argument for a value that has no place of its own. A constant is passed in constant data.
    pub fn argument(&mut self, value: Value) -> Argument {
        let of = self.type_of(value);
        if let Node::Constant(..) = self[value] {
            return Argument::Place(self.module.constant([Content::Value(of.into(), value)]).into());
        }
        let temporary = self.temporary(of);
        self.store(of, temporary, value);
        Argument::Place(temporary.into())
    }

    pub fn append(&mut self, mut action: Action) {
        action.parts(&mut |part| self.prepare(part));
        let line = self.line;
        self.open_block().statements.push(Statement { action, line });
    }

    pub fn store(&mut self, cell: impl Into<Cell>, place: impl Into<Place>, value: Value) {
        self.append(Action::Store { cell: cell.into(), place: place.into(), value });
    }

    pub fn call(&mut self, call: Call) {
        self.append(Action::Call(Box::new(call)));
    }

    /// Makes a call, and returns the value of the given type that it gives.
    pub fn call_for(&mut self, of: Type, mut call: Call) -> Value {
        let result = self.temporary(of);
        call.results.push((of, result.into()));
        self.call(call);
        self.load(of, result)
    }

    /// A call of the routine that another module defines under `name`.
    pub fn external_call(&mut self, name: &str, arguments: Vec<Argument>) -> Call {
        Call::new(Callee::Direct(self.module.external(name)), arguments)
    }

    /// Ends the block.
    pub fn end(&mut self, mut terminator: Terminator) {
        terminator.parts(&mut |part| self.prepare(part));
        let line = self.line;
        let block = self.open_block();
        (block.terminator, block.terminator_line) = (terminator, line);
        self.current = None;
    }

    pub fn jump(&mut self, target: BlockId) {
        self.end(Terminator::Jump(target));
    }

    pub fn branch(&mut self, condition: Value, then: BlockId, otherwise: BlockId) {
        self.end(Terminator::Branch { condition, then, otherwise });
    }

    /// Goes to `target` if the condition holds, and otherwise on in a new block.
    pub fn branch_if(&mut self, condition: Value, target: BlockId) {
        let next = self.block();
        self.branch(condition, target, next);
        self.start(next);
    }

    pub fn return_values(&mut self, values: Vec<Value>) {
        self.end(Terminator::Return(Return { values, ..Return::default() }));
    }

    /// Code after a terminator gets a block that nothing leads to.
    fn open_block(&mut self) -> &mut Block {
        let block = self.current.unwrap_or_else(|| {
            let block = self.block();
            self.start(block);
            block
        });
        &mut self.module.functions[self.function].blocks[block]
    }
}

impl Deref for Builder<'_> {
    type Target = Values;

    fn deref(&self) -> &Values {
        &self.module.values
    }
}

impl DerefMut for Builder<'_> {
    fn deref_mut(&mut self) -> &mut Values {
        &mut self.module.values
    }
}

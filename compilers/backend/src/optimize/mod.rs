//! The optimiser: a row of passes over one function at a time.

mod addresses;
mod cleanup;
mod common;
mod counters;
mod effects;
mod graph;
mod invariants;
mod liveness;
mod loops;
mod propagate;
mod registers;
mod tally;

use ferrite_formats::diagnostic::Diagnostic;
use ferrite_ir::{
    Action, BlockId, Cell, DataId, Function, FunctionId, Module, Node, Register, SourceLine, Statement, Storage, Type,
    Value, Values,
};

use crate::usage::Usage;
use effects::Exposures;

/// What the optimiser must know of a machine.
pub trait Machine {
    /// Whether reaching this data takes an instruction more than the access itself.
    fn is_far(&self, module: &Module, data: DataId) -> bool;

    /// The instructions that it takes to index by a variable as it is, without a factor.
    fn plain_index_cost(&self) -> u32;

    /// Whether the node needs registers that the simplest code leaves alone.
    fn is_demanding(&self, values: &Values, node: Node) -> bool;

    /// The registers that may hold values of a type in a loop, best first.
    fn registers(&self, of: Type) -> &'static [Register];

    /// Whether a block with calls, or with demanding nodes, takes those registers for itself.
    fn takes_registers(&self, of: Type, has_calls: bool, is_demanding: bool) -> bool;

    /// The instructions saved, or if negative added, by one such use of a value that is in a register.
    fn saving(&self, of: Type, role: Role) -> i32;
}

/// How a variable is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// As a place's pointer, with or without an index.
    Base {
        is_indexed: bool,
    },
    Index,
    /// Something is added to it, or subtracted.
    Incremented,
    Assigned,
    /// As it is, on the left of a branch's comparison.
    Compared,
    /// As it is, into another place.
    Stored,
    Operand,
}

/// The function that a pass works on. It is out of its module meanwhile, so that both can change.
struct Unit<'a> {
    module: &'a mut Module,
    id: FunctionId,
    function: Function,
    /// The blocks where control arrives from outside: entries, label values and inline assembler.
    roots: Vec<BlockId>,
    exposures: &'a Exposures,
    machine: &'a dyn Machine,
}

type Pass = (&'static str, fn(&mut Unit<'_>));

const PASSES: [Pass; 8] = [
    ("propagation", propagate::run),
    ("cleaning up", cleanup::run),
    ("adding preheaders", loops::add_preheaders),
    ("optimising loops", loops::optimize),
    ("common subexpressions", common::run),
    ("dead stores", liveness::remove_dead_stores),
    ("assigning registers", registers::run),
    ("cleaning up", cleanup::run),
];

/// Without a machine, only tidies the flow of control for a back end.
pub fn run(module: &mut Module, machine: Option<&dyn Machine>) -> Result<(), Diagnostic> {
    let usage = Usage::of(module);
    let roots = cleanup::find_roots(module, &usage);
    let Some(machine) = machine else {
        module.functions.ids().for_each(|id| cleanup::tidy(&mut module.functions[id], &roots[id], false));
        return Ok(());
    };
    let exposures = Exposures::new(module, &usage);
    for (name, pass) in PASSES {
        for id in module.functions.ids() {
            let function = std::mem::take(&mut module.functions[id]);
            let mut unit = Unit { module, id, function, roots: roots[id].clone(), exposures: &exposures, machine };
            pass(&mut unit);
            module.functions[id] = unit.function;
        }
        if cfg!(debug_assertions) {
            crate::check(module, name)?;
        }
    }
    Ok(())
}

impl Unit<'_> {
    /// A statement that stores a value in a new temporary, and the temporary.
    fn temporary_for(&mut self, value: Value, line: SourceLine) -> (Statement, DataId) {
        temporary_for(self.module, self.id, value, line)
    }
}

fn temporary_for(module: &mut Module, function: FunctionId, value: Value, line: SourceLine) -> (Statement, DataId) {
    let cell = Cell::Whole(module.values.type_of(value));
    let temporary = module.add_variable("", Storage::Frame(function), cell, 1);
    (Statement { action: Action::Store { cell, place: temporary.into(), value }, line }, temporary)
}

/// Rebuilds a tree from its leaves up, passing each node through `change`.
fn rewrite(values: &mut Values, value: Value, change: &mut impl FnMut(&mut Values, Node) -> Node) -> Value {
    let original = values[value];
    let node = original.map(|operand| rewrite(values, operand, change));
    match change(values, node) {
        unchanged if unchanged == original => value,
        changed => values.add(changed),
    }
}

//! The back end for the Honeywell 6000.
//!
//! The machine has one accumulator: Q for integers, AQ for longs, EAQ for floating numbers. So the
//! right operand of an operation is [prepared](operands) first, and the left one is loaded last.
//! X0 forms an address just before it is used; X1 holds one while other work goes on; X2 to X7 and A
//! belong to the optimiser.

mod calls;
mod data;
mod floats;
mod integers;
mod operands;
mod statements;

use ferrite_formats::debug;
use ferrite_formats::diagnostic::Diagnostic;
use ferrite_ir::{Binary, DataId, FunctionId, Module, Node, Register, Type, Values};

use crate::naming::Naming;
use crate::optimize::{Machine, Role};
use crate::printer::{Origin, Printer};
use crate::usage::Usage;

/// The error linkage of a module's first function.
const LINKAGE: &str = ".E.L..";
/// How far back the search for what Q holds goes.
const MOST_TESTS: usize = 12;
const A: Register = Register(8);
const INDEX_REGISTERS: [Register; 6] = [Register(2), Register(3), Register(4), Register(5), Register(6), Register(7)];

pub struct Costs;

impl Machine for Costs {
    fn is_far(&self, _: &Module, _: DataId) -> bool {
        false
    }

    fn plain_index_cost(&self) -> u32 {
        1
    }

    /// Whether it changes A.
    fn is_demanding(&self, values: &Values, node: Node) -> bool {
        match node {
            Node::Binary(Binary::Multiply, _, factor) if integers::shift_for(values, factor).is_some() => false,
            Node::Binary(Binary::Multiply | Binary::Divide | Binary::Remainder, ..) => true,
            _ => !matches!(values.result_type(node), Type::Integer | Type::Address),
        }
    }

    fn registers(&self, of: Type) -> &'static [Register] {
        match of {
            Type::Address => &INDEX_REGISTERS,
            Type::Integer => &[A],
            _ => &[],
        }
    }

    fn takes_registers(&self, of: Type, has_calls: bool, is_demanding: bool) -> bool {
        of == Type::Integer && (has_calls || is_demanding)
    }

    /// No instruction takes one register as the operand of another, so such a use goes through storage.
    fn saving(&self, of: Type, role: Role) -> i32 {
        match role {
            Role::Incremented => 2,
            Role::Base { is_indexed: false } | Role::Index | Role::Compared | Role::Stored => 1,
            Role::Assigned if of == Type::Address => 0,
            Role::Base { is_indexed: true } | Role::Assigned | Role::Operand => -1,
        }
    }
}

/// One of the optimiser's registers, as a debugger knows it.
pub fn named(register: Register) -> debug::Register {
    if register == A { debug::Register::Accumulator } else { debug::Register::General(register.0) }
}

pub fn write(module: &mut Module, mut printer: Printer<'_>, is_optimized: bool) -> Result<Naming, Diagnostic> {
    let usage = Usage::of(module);
    let mut naming = Naming::new(module, &usage, &[LINKAGE])?;
    printer.heading(module, &naming);
    data::declare(&mut printer, module, &usage);
    let mut entries = module.functions.filled(Vec::new());
    module.entries.iter().for_each(|(id, entry)| entries[entry.function].push(id));
    for (position, id) in module.functions.ids().enumerate() {
        let function = std::mem::take(&mut module.functions[id]);
        let linkage = if position == 0 { LINKAGE.to_owned() } else { naming.labels.numbered(".E.") };
        let frame = Frame::new(&mut naming, linkage, calls::registers_to_save(&function, id, &usage));
        let mut coder = Coder {
            module,
            naming: &mut naming,
            function: id,
            frame,
            items: Vec::new(),
            scratch: Scratch::default(),
            is_optimized,
        };
        coder.function(&function, &entries[id]);
        let Coder { frame, items, .. } = coder;
        printer.begin_routine(id);
        print(&mut printer, items);
        printer.end_routine();
        data::frame(&mut printer, &frame, &function.name);
        module.functions[id] = function;
    }
    data::define(&mut printer, module, &naming);
    printer.writer.end("");
    Ok(naming)
}

enum Item {
    Label(String),
    Source(Origin),
    Instruction(String, String),
}

fn print(printer: &mut Printer<'_>, items: Vec<Item>) {
    for item in items {
        match item {
            Item::Label(label) => printer.label(&label),
            Item::Source(origin) => printer.source(origin),
            Item::Instruction(operation, operands) => printer.statement(&operation, &operands),
        }
    }
}

/// A function's own working storage.
struct Frame {
    linkage: String,
    /// Each index register that the function must give back, and where it is kept.
    saved: Vec<(u8, String)>,
    /// Pairs of words for values, and how many there are.
    pairs: (String, u32),
    /// Words for addresses, whose lower halves stay zero so that they serve as indirect words.
    addresses: (String, u32),
}

impl Frame {
    fn new(naming: &mut Naming, linkage: String, saved: Vec<u8>) -> Frame {
        let saved =
            saved.into_iter().map(|register| (register, naming.labels.unique(&format!(".X{register}")))).collect();
        Frame {
            linkage,
            saved,
            pairs: (naming.labels.unique(".WORK"), 0),
            addresses: (naming.labels.unique(".ADDR"), 0),
        }
    }
}

/// What the statement at hand has taken.
#[derive(Default)]
struct Scratch {
    pairs: u32,
    addresses: u32,
    is_x1_held: bool,
    /// The variable whose value X0 has.
    index_in_x0: Option<ferrite_ir::Value>,
}

/// Makes the code of one function.
struct Coder<'a> {
    module: &'a mut Module,
    naming: &'a mut Naming,
    function: FunctionId,
    frame: Frame,
    items: Vec<Item>,
    scratch: Scratch,
    is_optimized: bool,
}

impl Coder<'_> {
    fn emit(&mut self, operation: &str, operands: impl Into<String>) {
        let operands = operands.into();
        if self.is_optimized && operation == "LDQ" && self.is_in_q(&operands) {
            return;
        }
        if operation.ends_with('0') {
            self.scratch.index_in_x0 = None;
        }
        self.items.push(Item::Instruction(operation.to_owned(), operands));
    }

    /// Whether Q was stored there, and only tests have run since.
    fn is_in_q(&self, cell: &str) -> bool {
        let is_test = |item: &&Item| match item {
            Item::Instruction(operation, target) => {
                operation == "CMPQ" || integers::is_conditional(operation) && !target.starts_with('*')
            }
            other => matches!(other, Item::Source(_)),
        };
        matches!(self.items.iter().rev().take(MOST_TESTS).find(|item| !is_test(item)), Some(Item::Instruction(operation, place)) if operation == "STQ" && place == cell)
    }

    /// The instruction that always runs just before the next.
    fn last_instruction(&self) -> Option<(&str, &str)> {
        match self.items.iter().rfind(|item| !matches!(item, Item::Source(_)))? {
            Item::Instruction(operation, operands) => Some((operation, operands)),
            _ => None,
        }
    }

    fn node(&self, value: ferrite_ir::Value) -> Node {
        self.module.values[value]
    }

    fn type_of(&self, value: ferrite_ir::Value) -> Type {
        self.module.values.type_of(value)
    }
}

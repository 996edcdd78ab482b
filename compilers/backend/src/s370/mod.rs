//! The back end for System/370.
//!
//! | Registers | Use |
//! |---|---|
//! | 0, 1 | products, quotients and longs; nothing is left there while an operand is worked out |
//! | 2, 3, 14, 15; F0, F2 | expressions, taken in turn |
//! | 4 to 10; F4, F6 | the optimiser's |
//! | 11 | the data that several functions share |
//! | 12 | the present [page](pages) of code and literals |
//! | 13 | the function's save area, and the data beside it |

mod assembler;
mod calls;
mod data;
mod floats;
mod homes;
mod integers;
mod longs;
mod operands;
mod pages;
mod statements;
mod storage;

use std::fmt::{self, Write};

use ferrite_formats::debug;
use ferrite_formats::diagnostic::Diagnostic;
use ferrite_ir::{DataId, FunctionId, Module, Node, Register, Type, Value, Values};

use crate::naming::Naming;
use crate::optimize::{Machine, Role};
use crate::printer::Printer;
use crate::usage::Usage;
use calls::Saved;
use homes::Homes;
use pages::{Instruction, Item};

/// The optimiser numbers the floating-point registers from here.
const FIRST_FLOATING: u8 = 16;
/// Room for nearly all operand fields, so that they need not grow.
const OPERANDS_LENGTH: usize = 24;

pub struct Costs;

impl Machine for Costs {
    fn is_far(&self, module: &Module, data: DataId) -> bool {
        !homes::can_be_near(&module.data[data])
    }

    fn plain_index_cost(&self) -> u32 {
        1
    }

    fn is_demanding(&self, _: &Values, _: Node) -> bool {
        false
    }

    fn registers(&self, of: Type) -> &'static [Register] {
        match of {
            Type::Integer | Type::Address => {
                &[Register(4), Register(5), Register(6), Register(7), Register(8), Register(9), Register(10)]
            }
            Type::Float | Type::Double => &[Register(FIRST_FLOATING + 4), Register(FIRST_FLOATING + 6)],
            _ => &[],
        }
    }

    fn takes_registers(&self, of: Type, has_calls: bool, _: bool) -> bool {
        of.is_floating() && has_calls
    }

    fn saving(&self, _: Type, role: Role) -> i32 {
        if role == Role::Incremented { 2 } else { 1 }
    }
}

/// One of the optimiser's registers, as a debugger knows it.
pub fn named(Register(number): Register) -> debug::Register {
    number.checked_sub(FIRST_FLOATING).map_or(debug::Register::General(number), debug::Register::Floating)
}

/// A general register.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Gpr(u8);

/// A floating-point register.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Fpr(u8);

impl fmt::Display for Gpr {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl fmt::Display for Fpr {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

/// What the functions of a module have in common.
struct Unit<'a> {
    module: &'a mut Module,
    naming: Naming,
    homes: Homes,
    /// Where a jump to each label value arrives.
    landings: rustc_hash::FxHashMap<(FunctionId, ferrite_ir::BlockId), String>,
    /// Dummy sections that stand for the operands of inline assembler.
    stand_ins: Vec<String>,
    is_optimized: bool,
}

pub fn write(module: &mut Module, mut printer: Printer<'_>, is_optimized: bool) -> Result<Naming, Diagnostic> {
    let usage = Usage::of(module);
    let mut naming = Naming::new(module, &usage, &[])?;
    let sections = data::Sections::new(module, &mut naming)?;
    let homes = Homes::new(module, &usage, &mut naming);
    let mut labels: Vec<_> = usage.labels.iter().copied().collect();
    labels.sort_unstable();
    let landings = labels.into_iter().map(|label| (label, naming.labels.numbered("GOTO"))).collect();
    let mut unit = Unit { module, naming, homes, landings, stand_ins: Vec::new(), is_optimized };
    printer.heading(unit.module, &unit.naming);
    sections.begin(&mut printer, &unit);
    for id in unit.module.functions.ids() {
        let saved = Saved::by(&unit, id, &usage);
        let blocks = std::mem::take(&mut unit.module.functions[id].blocks);
        let order = unit.module.functions[id].order.clone();
        let mut coder = Coder {
            unit: &mut unit,
            function: id,
            items: Vec::new(),
            tables: Vec::new(),
            depths: Depths::default(),
            has_shared_base: true,
            saved,
        };
        coder.function(&blocks, &order)?;
        let Coder { items, tables, .. } = coder;
        unit.module.functions[id].blocks = blocks;
        pages::print(&mut printer, &mut unit, id, items, tables, sections.code_name());
    }
    sections.finish(&mut printer, &unit);
    let start = unit.module.start.map(|entry| unit.naming.entries[entry].as_str());
    printer.writer.end(start.unwrap_or_default());
    Ok(unit.naming)
}

/// How many of each thing the expression at hand has taken.
#[derive(Default)]
struct Depths {
    general: usize,
    floating: usize,
    work: u32,
}

/// Makes the code of one function.
struct Coder<'a, 'm> {
    unit: &'a mut Unit<'m>,
    function: FunctionId,
    items: Vec<Item>,
    /// Parameter lists and branch tables, which need no base register.
    tables: Vec<pages::Table>,
    depths: Depths,
    /// False while inline assembler has register 11.
    has_shared_base: bool,
    saved: Saved,
}

impl Coder<'_, '_> {
    fn emit(&mut self, operation: &str, operands: String) {
        let last = self.items.iter().rfind(|item| !matches!(item, Item::Source(_)));
        let was_stored = |store: &str| matches!(last, Some(Item::Instruction(last)) if last.operation == store && last.operands == operands);
        let is_reload = [("L", "ST"), ("LE", "STE"), ("LD", "STD")]
            .iter()
            .any(|&(load, store)| operation == load && was_stored(store));
        if !(is_reload && self.unit.is_optimized) {
            self.items.push(Item::Instruction(Instruction::new(operation, operands)));
        }
    }

    /// An instruction with two operands.
    fn put(&mut self, operation: &str, first: impl fmt::Display, second: impl fmt::Display) {
        let mut operands = String::with_capacity(OPERANDS_LENGTH);
        let _ = write!(operands, "{first},{second}");
        self.emit(operation, operands);
    }

    /// Code that the branch `skip` passes over.
    fn unless(&mut self, skip: &str, code: impl FnOnce(&mut Self)) {
        self.emit(skip, String::new());
        let start = self.items.len();
        code(self);
        let length: u32 = self.items[start..].iter_mut().map(Item::tie).sum();
        if let Item::Instruction(branch) = &mut self.items[start - 1] {
            branch.operands = format!("*+{}", length + 4);
        }
    }

    fn values(&mut self) -> &mut Values {
        &mut self.unit.module.values
    }

    fn node(&self, value: Value) -> Node {
        self.unit.module.values[value]
    }

    fn type_of(&self, value: Value) -> Type {
        self.unit.module.values.type_of(value)
    }

    fn constant(&self, value: Value) -> Option<i128> {
        self.unit.module.values.as_integer(value)
    }

    /// The number of the register that a variable is in, among its own kind.
    fn register(&self, value: Value) -> Option<u8> {
        self.unit.module.values.register(value).map(|Register(number)| number % FIRST_FLOATING)
    }
}

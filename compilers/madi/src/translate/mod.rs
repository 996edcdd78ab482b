//! From the tree of a program to a module of the shared IR.
//!
//! A fault ends the statement that has it, and the next is still checked. The module then counts for nothing.

mod arithmetic;
mod assembler;
mod bits;
mod calls;
mod constants;
mod conversion;
mod description;
mod descriptors;
mod expressions;
mod input_output;
mod operand;
mod packed;
mod presets;
mod procedures;
mod selection;
mod statements;
mod storage;
mod strings;

use ferrite_formats::diagnostic::{Code, Diagnostic, Diagnostics};
use ferrite_formats::fault::{Fault, Outcome, fault};
use ferrite_formats::machine::Target;
use ferrite_formats::madi::{Failure, Routine};
use ferrite_formats::source::Span;
use ferrite_ir::{Argument, BlockId, Builder, Call, DataId, EntryId, Module, Terminator, Value};
use rustc_hash::FxHashMap;

use crate::modes::{Kind, Mode};
use crate::scopes::{Scopes, Symbol, SymbolIndex};
use crate::syntax::{BlockIndex, Identifier, Program};
use crate::vocabulary::Names;

pub struct Translation {
    pub module: Module,
    /// For each symbol, the data that holds it or its address.
    pub data: Vec<Option<DataId>>,
}

/// What the module has for a symbol.
#[derive(Clone, Copy, Default)]
struct Home {
    /// A variable, or the pointer to a based one or a parameter.
    data: Option<DataId>,
    /// Its dope vectors, or for a parameter the pointer to them.
    shapes: Option<DataId>,
    block: Option<BlockId>,
    entry: Option<EntryId>,
}

struct Translator<'a> {
    ir: Builder<'a>,
    program: &'a Program,
    scopes: &'a Scopes,
    names: &'a Names,
    diagnostics: &'a mut Diagnostics,
    /// Where a fault would be reported.
    span: Span,
    /// The innermost procedure, or the outermost block.
    procedure: BlockIndex,
    homes: Vec<Home>,
    procedures: FxHashMap<BlockIndex, procedures::Procedure>,
    parameters: FxHashMap<SymbolIndex, &'a [Identifier]>,
    /// Each caller, and the procedure that it calls.
    calls: Vec<(BlockIndex, BlockIndex)>,
    /// %RTNCODE, if the program names it.
    return_code: Option<DataId>,
    scratch: operand::Scratch,
    tables: descriptors::Tables,
    presets: presets::Presets,
    /// The statement whose data list is being translated.
    transfer: Option<input_output::Transfer>,
    assembler_labels: u32,
    integer: Mode,
    boolean: Mode,
}

pub fn translate(program: &Program, scopes: &Scopes, names: &Names, diagnostics: &mut Diagnostics) -> Translation {
    let mut module = Module::new(Target::S370, "");
    module.facts = Some(Vec::new());
    let outermost = module.add_function("");
    let (procedures, parameters, calls, scratch, tables, presets) = Default::default();
    let mut translator = Translator {
        ir: Builder::new(&mut module, outermost),
        program,
        scopes,
        names,
        diagnostics,
        span: Span::default(),
        procedure: 0,
        homes: vec![Home::default(); scopes.symbols.len()],
        procedures,
        parameters,
        calls,
        return_code: None,
        scratch,
        tables,
        presets,
        transfer: None,
        assembler_labels: 0,
        integer: Kind::IntegerLong.into(),
        boolean: Kind::Boolean.into(),
    };
    translator.declare_procedures();
    translator.declare_symbols();
    translator.statements(&program.body);
    translator.finish_presets();
    translator.mark_recursion();
    translator.describe();
    let data = translator.homes.iter().map(|home| home.data).collect();
    Translation { module, data }
}

impl<'a> Translator<'a> {
    fn symbol(&self, identifier: Identifier) -> (SymbolIndex, &'a Symbol) {
        let index = self.scopes.index_of(identifier);
        (index, &self.scopes.symbols[index])
    }

    fn name_of(&self, symbol: SymbolIndex) -> String {
        self.names.text(self.scopes.symbols[symbol].name)
    }

    fn fault(&self, code: &'static Code, message: impl Into<String>) -> Fault {
        fault(code, self.span, message)
    }

    fn warn(&mut self, code: &'static Code, message: String) {
        self.diagnostics.push(Diagnostic::warning(code, message).at(self.span));
    }

    /// Reports the fault of one part of a statement, so that the others are still checked.
    fn attempt<T>(&mut self, part: impl FnOnce(&mut Self) -> Outcome<T>) -> Option<T> {
        part(self).map_err(|fault| self.diagnostics.push(*fault)).ok()
    }

    fn number(&mut self, number: impl Into<i128>) -> Value {
        self.ir.integer(number)
    }

    fn word(&mut self, number: u32) -> Argument {
        Argument::Word(self.ir.integer(number))
    }

    fn library(&mut self, name: &str, arguments: Vec<Argument>) -> Call {
        Call { line_number: self.span.line, ..self.ir.external_call(name, arguments) }
    }

    fn support(&mut self, routine: Routine, arguments: Vec<Argument>) {
        let call = self.library(routine.name(), arguments);
        self.ir.call(call);
    }

    /// Ends the run unless the condition holds.
    fn require(&mut self, condition: Value, failure: Failure) {
        if self.ir.as_integer(condition).is_some_and(|holds| holds != 0) {
            return;
        }
        let (passed, number) = (self.ir.block(), self.word(failure as u32));
        self.ir.branch_if(condition, passed);
        self.support(Routine::Fail, vec![number]);
        self.ir.end(Terminator::Unreachable);
        self.ir.start(passed);
    }
}

//! From the tree to the IR, in two walks. The first declares every name and settles where data lies, so that the
//! second can meet a procedure, close or label before its declaration.

mod calls;
mod control;
mod convert;
mod declare;
mod description;
mod direct;
mod fields;
mod files;
mod formulas;
mod gencom;
mod loops;
mod names;
mod numbers;
mod presets;
mod procedures;
mod switches;
mod tables;
mod texts;
mod trace;
mod variables;

use ferrite_formats::compool::{Anchor, Compool, Description, Name};
use ferrite_formats::diagnostic::Code;
use ferrite_formats::h6000::Word;
use ferrite_formats::machine::Target;
use ferrite_formats::source::Span;
use ferrite_ir::{Argument, BlockId, Builder, Call, DataId, FunctionId, Module, Place, SourceLine, Terminator, Type};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Options;
use crate::codes::{PRECLUDED, TOO_LARGE};
use crate::deck::{Identification, UnitKind};
use crate::listing::References;
use crate::report::{Fault, Outcome, Report};
use crate::storage::{AreaId, ExtentId, Storage};
use crate::symbols::{Scope, SymbolId, Symbols};
use crate::syntax::{Overlay, Position, Preset, Reference, Statement, Unit};

/// What a unit is compiled with.
pub struct Setting<'a> {
    pub card: Identification,
    pub options: Options,
    /// How much of a line the assembly shows.
    pub columns: usize,
    pub compools: &'a [Compool],
    /// Every name that the unit has outside direct code.
    pub names: FxHashSet<Name>,
}

pub struct Translation {
    pub modules: Vec<Module>,
    pub compool: Option<Compool>,
    pub references: Vec<References>,
}

pub fn translate(unit: &Unit, setting: &Setting, report: &mut Report) -> Translation {
    let mut module = Module::new(Target::H6000, setting.card.name());
    module.source_columns = Some(setting.columns);
    let main = module.add_function(setting.card.name());
    let mut translator = Translator {
        ir: Builder::new(&mut module, main),
        setting,
        report,
        at: Position { span: setting.card.span, last_line: setting.card.span.line, number: 0 },
        context: Context::default(),
        symbols: Symbols::default(),
        storage: Storage::default(),
        declared: Declared::default(),
        made: Made::default(),
        main,
    };
    translator.choose_exported(unit);
    unit.statements.iter().for_each(|statement| translator.declare(statement));
    translator.overlay_all();
    if setting.card.kind == UnitKind::Compool {
        return translator.generate_compool(unit);
    }
    translator.unit(unit);
    let references = translator.references();
    Translation { modules: vec![module], compool: None, references }
}

struct Translator<'a> {
    ir: Builder<'a>,
    setting: &'a Setting<'a>,
    report: &'a mut Report,
    /// The statement at hand.
    at: Position,
    context: Context,
    symbols: Symbols,
    storage: Storage,
    declared: Declared<'a>,
    made: Made,
    /// Holds the statements outside procedures and closes.
    main: FunctionId,
}

/// What surrounds the statement at hand.
#[derive(Clone, Default)]
struct Context {
    scope: Scope,
    /// The procedure's name, for the trace.
    procedure: Option<Name>,
    /// The innermost is last.
    indexes: Vec<loops::Index>,
    /// Where RETURN goes.
    exit: Option<BlockId>,
    is_function: bool,
    /// First walk: the statements of the innermost loop.
    within: Option<(u32, u32)>,
    /// First walk: the procedure's parameters, each with whether it is an input.
    formals: FxHashMap<Name, bool>,
}

/// What the first walk finds, besides symbols and storage.
#[derive(Default)]
struct Declared<'a> {
    /// By ascending statement number.
    modes: Vec<(u32, Description, &'a [Preset])>,
    overlays: Vec<(Scope, &'a Overlay)>,
    switches: Vec<switches::Declared<'a>>,
    /// The procedure that is a PROCED unit's way in.
    exported: Option<Scope>,
    symrefs: FxHashSet<Name>,
    entries: FxHashMap<Scope, ferrite_ir::EntryId>,
    /// Each entry of a COMPOOL that is in use, with its table's items.
    imports: FxHashMap<(usize, usize), Vec<SymbolId>>,
    imported_areas: FxHashMap<(usize, usize), ExtentId>,
    regions: gencom::Regions,
}

/// What the second walk has made so far.
#[derive(Default)]
struct Made {
    areas: FxHashMap<AreaId, Place>,
    members: FxHashSet<(DataId, SymbolId)>,
    /// The presets of data at absolute addresses, if there is such data.
    absolute_presets: Option<Vec<(u32, Word)>>,
    /// The block of the unit's entry that is to set that data up, and where it goes on.
    preparation: Option<(FunctionId, BlockId, BlockId)>,
    dispatchers: IndexMap<(usize, FunctionId), switches::Dispatcher>,
    /// Caller, callee and the statement of the call.
    calls: Vec<(FunctionId, FunctionId, Position)>,
    /// The end of a program, where STOP goes.
    finish: Option<BlockId>,
    /// The size and the declaration of the largest datum.
    largest: Option<(u32, Span)>,
}

impl<'a> Translator<'a> {
    fn unit(&mut self, unit: &'a Unit) {
        self.allocate_declared();
        let finish = self.ir.block();
        self.made.finish = Some(finish);
        if self.declared.exported.is_none() {
            let entry = self.ir.module.add_entry(self.main, self.setting.card.name(), true);
            self.locate(self.at);
            self.ir.module.entries[entry].line = Some(self.setting.card.span.into());
            self.ir.start(self.ir.module.entries[entry].block);
            self.await_preparation();
        } else if let Some(stray) = unit.statements.iter().find(|statement| statement.is_executable()) {
            let fault = Fault::new(&PRECLUDED, stray.at.span, "this statement is outside the unit's procedure");
            self.report.error(stray.at.number, fault);
        }
        if let Some(name) = &unit.start {
            self.locate(unit.term);
            self.attempt(|this| this.go_to(&Reference { name: name.clone(), subscripts: Vec::new() }));
        }
        self.statements(&unit.statements);
        self.locate(unit.term);
        self.ir.start(finish);
        self.ir.return_values(Vec::new());
        self.dispatch_switches();
        self.prepare_absolute_data();
        self.refuse_recursion();
        self.finish_data(unit);
        self.describe_data();
    }

    fn statements(&mut self, statements: &'a [Statement]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    /// Leaves a gap for code that is known only at the end.
    fn await_preparation(&mut self) {
        let (gap, next) = (self.ir.block(), self.ir.block());
        self.made.preparation = Some((self.ir.function(), gap, next));
        self.ir.start(gap);
        self.ir.jump(next);
        self.ir.start(next);
    }

    /// No deck can hold data at an absolute address, so the unit's first call stores its presets.
    fn prepare_absolute_data(&mut self) {
        let (Some(presets), Some((function, gap, next))) = (self.made.absolute_presets.take(), self.made.preparation)
        else {
            return;
        };
        self.ir.switch_to((function, Some(gap)));
        let flag = self.ir.module.add_variable(".READY", ferrite_ir::Storage::Static, Type::Integer, 1);
        let (is_ready, one) = (self.ir.load(Type::Integer, flag), self.ir.integer(1));
        self.ir.branch_if(is_ready, next);
        self.ir.store(Type::Integer, flag, one);
        self.call_library(".JCORE", Vec::new());
        for (address, word) in presets {
            let (place, value) = (self.absolute_place(address), self.ir.integer(word.signed()));
            self.ir.store(Type::Integer, place, value);
        }
        self.ir.end(Terminator::Jump(next));
    }

    fn finish_data(&mut self, unit: &Unit) {
        let data = self.ir.module.data.items_mut();
        data.iter_mut().for_each(|data| data.members.sort_by_key(|&(_, offset)| offset));
        let words: u64 = data.iter().map(|data| u64::from(data.size)).sum();
        if words > ferrite_backend::room_for_data(Target::H6000) {
            let span = self.made.largest.map_or(unit.term.span, |(_, span)| span);
            let fault = Fault::new(&TOO_LARGE, span, format!("the unit's data takes {words} words"));
            self.report.error(unit.term.number, fault);
        }
    }

    fn locate(&mut self, at: Position) {
        self.at = at;
        self.ir.set_line(SourceLine { file: at.span.file, first: at.span.line, last: at.last_line });
    }

    /// A fault ends the work, and is reported for the statement at hand.
    fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Option<T> {
        work(self).map_err(|fault| self.report.error(self.at.number, fault)).ok()
    }

    fn warn(&mut self, code: &'static Code, span: Span, detail: impl Into<Box<str>>) {
        self.report.warn(self.at.number, Fault::new(code, span, detail));
    }

    fn external_call(&mut self, name: &str, arguments: Vec<Argument>) -> Call {
        Call { line_number: self.at.span.line, ..self.ir.external_call(name, arguments) }
    }

    fn call_library(&mut self, name: &str, arguments: Vec<Argument>) {
        let call = self.external_call(name, arguments);
        self.ir.call(call);
    }

    fn library_function(&mut self, name: &str, of: Type, operands: &[ferrite_ir::Value]) -> ferrite_ir::Value {
        let arguments = operands.iter().map(|&operand| self.ir.argument(operand)).collect();
        let call = self.external_call(name, arguments);
        self.ir.call_for(of, call)
    }

    fn new_extent(&mut self, size: u32, is_even: bool) -> ExtentId {
        let extent = self.storage.add(size, is_even, Anchor::Private);
        if self.context.scope == Scope::UNIT {
            self.declared.regions.admit(extent);
        }
        extent
    }
}

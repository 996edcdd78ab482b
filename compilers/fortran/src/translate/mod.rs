//! From the tree of a program unit to a module of the shared IR.
//!
//! Declarations may stand anywhere, so all of them are read first, and storage is laid out. Then the
//! executable statements are checked and translated in one pass.

mod assignments;
mod calls;
mod conditions;
mod control;
mod data;
mod declarations;
mod description;
mod entries;
mod equivalence;
mod expressions;
mod input_output;
mod intrinsics;
mod labels;
mod lists;
mod loops;
mod operands;
mod operators;
mod powers;
mod storage;
mod summary;
mod supplied;
mod symbols;
mod tables;
mod text;

use ferrite_formats::diagnostic::{Code, Diagnostic};
use ferrite_formats::facts::{CharacterCode, Claim};
use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::machine::Target;
use ferrite_formats::source::Span;
use ferrite_ir::{Builder, Module, Table};
use rustc_hash::FxHashSet;
pub use summary::{Destination, Home, Listed, Summary};

use self::declarations::Declared;
use self::entries::Linkage;
use self::expressions::Evaluation;
use self::labels::Labels;
use self::loops::Loops;
use self::symbols::Symbol;
use crate::characters::CharacterSet;
use crate::codes;
use crate::options::{Form, Options};
use crate::source::LAST_COLUMN;
use crate::syntax::{Header, Name, Spelling, Statement, StatementKind, Unit};

/// The Honeywell's name for a main program.
const MAIN_PROGRAM: &str = "......";

/// What is the same for all units of an activity.
#[derive(Clone, Copy)]
pub struct Context<'c> {
    pub target: Target,
    pub options: Options,
    /// The subprograms of the same file, which take the place of supplied ones.
    pub defined: &'c FxHashSet<Spelling>,
}

struct Translator<'u> {
    ir: Builder<'u>,
    unit: &'u Unit,
    context: Context<'u>,
    characters: CharacterSet,
    /// The address units in a word.
    word: u32,
    messages: &'u mut Vec<Diagnostic>,
    /// That of the statement at hand.
    position: usize,
    symbols: Table<Name, Symbol<'u>>,
    declared: Declared<'u>,
    labels: Labels,
    loops: Loops,
    linkage: Linkage<'u>,
    evaluation: Evaluation,
    summary: Summary,
}

/// The module is of no use if there are errors among the messages.
pub fn translate(unit: &Unit, context: Context<'_>, messages: &mut Vec<Diagnostic>) -> (Module, Summary) {
    let name = match unit.header() {
        Some(Header::Subroutine(signature) | Header::Function(signature, _)) => {
            unit.spelling(signature.name.name).to_string()
        }
        Some(Header::BlockData) => ".BLKD.".to_owned(),
        _ if context.target == Target::S370 => ".MAIN.".to_owned(),
        _ => MAIN_PROGRAM.to_owned(),
    };
    let mut module = Module::new(context.target, external_name(&name, context.target));
    module.source_columns = (context.options.form == Form::Fixed).then_some(LAST_COLUMN);
    module.facts.take_if(|_| context.options.library);
    let function = module.add_function(module.name.clone());
    let mut translator = Translator {
        ir: Builder::new(&mut module, function),
        unit,
        context,
        characters: CharacterSet::new(context.target, context.options.ascii),
        word: ferrite_ir::Type::Integer.size(context.target),
        messages,
        position: 0,
        symbols: Table::default(),
        declared: Declared::default(),
        labels: Labels::default(),
        loops: Loops::default(),
        linkage: Linkage::default(),
        evaluation: Evaluation::default(),
        summary: Summary::default(),
    };
    translator.run();
    let summary = translator.summary;
    if matches!(unit.header(), Some(Header::BlockData)) {
        module.functions = Table::default();
    }
    (module, summary)
}

/// A name as the linker is to see it. The library's names have periods, which BAL does not allow.
fn external_name(name: &str, target: Target) -> String {
    let (length, period) = if target == Target::H6000 { (6, '.') } else { (8, '#') };
    name.chars().take(length).map(|character| if matches!(character, '.' | '_') { period } else { character }).collect()
}

impl<'u> Translator<'u> {
    fn run(&mut self) {
        self.declare_all();
        self.lay_out();
        self.find_labels();
        self.find_loops();
        self.preset_all();
        if !self.is_block_data() {
            self.begin_unit();
            self.for_each_statement(Self::statement);
            self.finish_switches();
            self.check_entries_into_loops();
            self.classify_dummies();
            self.finish_symbol_table();
        }
        self.state_characters();
        self.summarise();
        if !self.context.options.library {
            self.describe();
        }
    }

    /// Only the Honeywell has two character sets.
    fn state_characters(&mut self) {
        if let (Target::H6000, Some(first)) = (self.context.target, self.unit.statements.first()) {
            let code = if self.context.options.ascii { CharacterCode::Ascii } else { CharacterCode::Bcd };
            let name = self.ir.module.name.clone();
            self.ir.module.state(first.lines, &name, Claim::Characters(code));
        }
    }

    fn for_each_statement(&mut self, step: fn(&mut Self, &'u Statement) -> Outcome) {
        for (position, statement) in self.unit.statements.iter().enumerate() {
            self.position = position;
            self.attempt(|this| step(this, statement));
        }
    }

    /// Runs a step, and reports its fault if it has one.
    fn attempt<T>(&mut self, step: impl FnOnce(&mut Self) -> Outcome<T>) -> Option<T> {
        self.evaluation.reset();
        step(self).map_err(|fault| self.messages.push(*fault)).ok()
    }

    fn statement(&mut self, statement: &'u Statement) -> Outcome {
        self.ir.set_line(statement.lines);
        let outcome = match &statement.kind {
            StatementKind::Entry(signature) => self.further_entry(signature),
            _ if !self.is_executable(self.position) => Ok(()),
            kind => {
                self.place_label(statement);
                match kind {
                    StatementKind::Executable(executable) => self.executable(executable, statement.span),
                    StatementKind::End if self.ir.is_open() => self.return_statement(None),
                    _ => Ok(()),
                }
            }
        };
        self.close_loops();
        outcome
    }

    fn is_executable(&self, position: usize) -> bool {
        match self.unit.statements[position].kind {
            StatementKind::Executable(_) => position >= self.declared.first_executable,
            StatementKind::End | StatementKind::Faulty => true,
            _ => false,
        }
    }

    fn is_block_data(&self) -> bool {
        matches!(self.unit.header(), Some(Header::BlockData))
    }

    fn is_main_program(&self) -> bool {
        matches!(self.unit.header(), None | Some(Header::Program))
    }

    fn current(&self) -> &'u Statement {
        &self.unit.statements[self.position]
    }

    fn spelling(&self, name: Name) -> Spelling {
        self.unit.spelling(name)
    }

    fn warn(&mut self, code: &'static Code, span: Span, message: impl Into<String>) {
        self.messages.push(Diagnostic::warning(code, message).at(span));
    }

    /// Refuses on System/370 what only makes sense in 36 bits. The library's members know their machine.
    fn require_36_bits(&self, span: Span, reason: &str) -> Outcome {
        if self.context.target == Target::S370 && !self.context.options.library {
            return fail(&codes::WORD_SIZE, span, format!("{reason}, and a word of System/370 has 32"));
        }
        Ok(())
    }
}

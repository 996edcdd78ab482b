//! The ways into a program unit, and the way out (section VI).

use ferrite_formats::facts::Class;
use ferrite_formats::fault::{Outcome, fail, fault};
use ferrite_formats::spelling::counted;
use ferrite_ir::{Binary, BlockId, DataId, EntryId, Extent, Place, Reach, Relation, Return, Terminator, Type, Value};
use rustc_hash::FxHashSet;

use super::operands::{Mode, Operand};
use super::summary::Destination;
use super::symbols::{Adjustment, Role};
use super::{Translator, external_name};
use crate::codes;
use crate::syntax::{Expr, ExprKind, Mention, Name, Signature};

#[derive(Default)]
pub struct Linkage<'u> {
    /// The main program's has no signature.
    pub entries: Vec<(EntryId, Option<&'u Signature>)>,
    pub further_entries: FxHashSet<Name>,
    pub external_names: FxHashSet<String>,
    alternate_returns: usize,
    /// The two further arguments of a character function: where its value goes, and the words there.
    text_result: Option<[DataId; 2]>,
    pub symbol_table: Option<DataId>,
    /// For each entry, code that must wait for the layout of the symbol table.
    pub detours: Vec<Detour<'u>>,
    /// Under FDS: the variable for a GOTO request, and the block that obeys it.
    pub request: Option<(DataId, BlockId)>,
}

pub struct Detour<'u> {
    pub block: BlockId,
    pub back: BlockId,
    pub position: usize,
    pub dummies: &'u [Mention],
}

impl<'u> Translator<'u> {
    pub(super) fn begin_unit(&mut self) {
        self.position = 0;
        self.ir.set_line(self.current().lines);
        for Signature { name, alternate_returns, .. } in self.unit.signatures() {
            let external = external_name(self.spelling(name.name).as_str(), self.context.target);
            if !self.linkage.external_names.insert(external.clone()) {
                self.messages.push(*fault(
                    &codes::NAME_CONFLICT,
                    name.span,
                    format!("two entries have the external name {external}"),
                ));
            }
            self.linkage.alternate_returns = self.linkage.alternate_returns.max(*alternate_returns);
        }
        self.linkage.further_entries = self.unit.signatures().skip(1).map(|signature| signature.name.name).collect();
        if self.function_name().is_some_and(|function| matches!(self.symbols[function.name].mode, Mode::Character(_))) {
            self.linkage.text_result = Some([(); 2].map(|()| self.ir.temporary(Type::Address)));
        }
        self.begin_symbol_table();
        match self.unit.signatures().next().filter(|_| !self.is_main_program()) {
            Some(signature) => _ = self.attempt(|this| this.enter(signature)),
            None => self.begin_main_program(),
        }
    }

    fn begin_main_program(&mut self) {
        let entry = self.start_entry(self.ir.module.name.clone(), None);
        self.ir.module.start = Some(entry);
        let options = self.context.options;
        let mode =
            u8::from(options.ascii) + 2 * u8::from(options.time_sharing) + 4 * u8::from(options.debugging_system);
        let mode = self.integer_argument(mode);
        self.call_library(".FSET.", vec![mode]);
        self.announce_entry(&[]);
    }

    fn start_entry(&mut self, name: String, signature: Option<&'u Signature>) -> EntryId {
        let function = self.ir.function();
        let entry = self.ir.module.add_entry(function, name, true);
        self.ir.module.entries[entry].line = Some(self.current().lines);
        self.linkage.entries.push((entry, signature));
        self.ir.start(self.ir.module.entries[entry].block);
        entry
    }

    /// Control that runs into an ENTRY statement passes over it.
    pub(super) fn further_entry(&mut self, signature: &'u Signature) -> Outcome {
        let body = self.ir.block();
        if self.ir.is_open() {
            self.ir.jump(body);
        }
        let outcome = self.enter(signature);
        self.ir.start(body);
        outcome
    }

    fn enter(&mut self, signature: &'u Signature) -> Outcome {
        let name = external_name(self.spelling(signature.name.name).as_str(), self.context.target);
        self.ir.module.state_spelling(signature.name.span, &name, self.unit.spelling(signature.name.name).as_str());
        let entry = self.start_entry(name, Some(signature));
        let pointers = signature.dummies.iter().filter_map(|dummy| self.symbols[dummy.name].pointer);
        self.ir.module.entries[entry].parameters =
            pointers.chain(self.linkage.text_result.into_iter().flatten()).collect();
        let bound: FxHashSet<_> = signature.dummies.iter().map(|dummy| dummy.name).collect();
        for dummy in &signature.dummies {
            for (copy, adjustment) in self.symbols[dummy.name].adjustments.clone() {
                let value = match adjustment {
                    Adjustment::Size(size) => self.adjustable_size(size, &bound)?,
                    Adjustment::Derived(value) => value,
                };
                let of = self.ir.type_of(value);
                self.ir.store(of, copy, value);
            }
        }
        self.announce_entry(&signature.dummies);
        Ok(())
    }

    /// Only the whole unit shows which dummies are subprograms, and which are never used.
    pub(super) fn classify_dummies(&mut self) {
        for &(entry, signature) in &self.linkage.entries {
            let dummies = signature.iter().flat_map(|it| &it.dummies).map(|dummy| &self.symbols[dummy.name]);
            let classes = dummies.map(|it| match it.role {
                Role::Variable if it.is_referenced => it.mode.class(),
                _ => Class::Any,
            });
            self.ir.module.entries[entry].classes = classes.collect();
        }
    }

    fn adjustable_size(&mut self, size: &'u Expr, bound: &FxHashSet<Name>) -> Outcome<Value> {
        let is_unknown = |kind: &ExprKind| match *kind {
            ExprKind::Name(name) => !bound.contains(&name) && !matches!(self.symbols[name].role, Role::Parameter(_)),
            _ => matches!(kind, ExprKind::Apply(..)),
        };
        if let Some(part) = size.find(&is_unknown) {
            return fail(
                &codes::DIMENSION,
                part.span,
                "an adjustable size must be a dummy argument of each entry that has the array or text",
            );
        }
        let operand = self.value(size)?;
        match self.mode_of(&operand) {
            Mode::Integer => Ok(self.first_word(&operand)),
            mode => fail(
                &codes::DIMENSION,
                size.span,
                format!("an adjustable size is an integer, and this is {}", mode.name()),
            ),
        }
    }

    /// END does what RETURN does, and in a main program both stop.
    pub(super) fn return_statement(&mut self, number: Option<&'u Expr>) -> Outcome {
        if let Some(number) = number.filter(|_| self.is_main_program() || self.function_name().is_some()) {
            return fail(&codes::MISPLACED, number.span, "only a subroutine has alternate returns");
        }
        if self.is_main_program() {
            self.stop(Vec::new());
            return Ok(());
        }
        self.note_transfer(Destination::Return);
        let alternate = number.map(|number| self.alternate_return(number)).transpose()?;
        self.announce_return();
        let values = self.function_name().map(|function| self.result(function)).transpose()?.unwrap_or_default();
        if let Some(alternate) = alternate.filter(|&alternate| self.ir.as_integer(alternate).is_none()) {
            // A number that the caller has no label for would return into its arguments.
            let is_known =
                self.ir.compare_with(Relation::BelowOrEqual, alternate, self.linkage.alternate_returns as u32);
            let (known, normal) = (self.ir.block(), self.ir.block());
            self.ir.branch(is_known, known, normal);
            self.ir.start(normal);
            self.ir.return_values(Vec::new());
            self.ir.start(known);
        }
        self.ir.end(Terminator::Return(Return { values, alternate, code: None }));
        Ok(())
    }

    fn alternate_return(&mut self, number: &'u Expr) -> Outcome<Value> {
        let (value, count) = (self.truncated(number)?, self.linkage.alternate_returns);
        if self.ir.as_integer(value).is_some_and(|number| !(0..=count as i128).contains(&number)) {
            return fail(
                &codes::ARGUMENTS,
                number.span,
                format!("this subroutine has {}", counted(count, "alternate return")),
            );
        }
        Ok(self.shared(value))
    }

    fn result(&mut self, function: Mention) -> Outcome<Vec<Value>> {
        let variable = self.variable(function)?;
        if let Some(pointers) = self.linkage.text_result {
            let [place, words] =
                pointers.map(|pointer| Place::at(self.ir.load(Type::Address, pointer), Reach::Argument));
            let words = self.ir.load(Type::Integer, words);
            let to = Extent { place, length: self.ir.with_constant(Binary::Multiply, words, self.word) };
            let from = Extent { place: variable.place, length: self.size_of(variable.mode) };
            self.ir.move_storage(to, from, self.characters.blank_unit());
        }
        Ok(match self.load(variable) {
            Operand::Number(number) => number.parts(),
            Operand::Logical(value) | Operand::Typeless(value) => vec![value],
            Operand::Text(_) => Vec::new(),
        })
    }
}

//! The first pass: what the specification statements say of each name (section III).

use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::source::Span;
use ferrite_ir::{Storage, Type};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::Translator;
use super::operands::Mode;
use super::symbols::{Adjustment, Role, Symbol};
use crate::codes;
use crate::syntax::{
    Declaration, Declarator, Executable, Expr, ExprKind, Header, Mention, Name, Signature, Spelling, Statement,
    StatementKind, TypeKeyword,
};

const MOST_DIMENSIONS: usize = 7;
/// REAL with at least this size is double precision.
const DOUBLE_SIZE: i128 = 8;
const INTEGER_INITIALS: std::ops::RangeInclusive<usize> = 8..=13;

#[derive(Default)]
pub struct Declared<'u> {
    /// What each first letter implies, where an IMPLICIT statement has said so.
    implied: [Option<Mode>; 26],
    /// The members of each common block. Blank common has no name.
    pub commons: IndexMap<Option<Spelling>, Vec<Mention>>,
    pub equivalences: Vec<&'u [Expr]>,
    /// Assignments before this position define statement functions.
    pub first_executable: usize,
}

impl<'u> Translator<'u> {
    pub(super) fn declare_all(&mut self) {
        for _ in self.unit.names.facts.ids() {
            self.symbols.push(Symbol::new(Mode::Real));
        }
        self.declare_word_size();
        // An argument stays bound for a later call of another entry.
        let storage =
            if self.unit.signatures().nth(1).is_none() { Storage::Frame(self.ir.function()) } else { Storage::Static };
        for dummy in self.unit.signatures().flat_map(|signature| &signature.dummies) {
            let name = self.spelling(dummy.name).to_string();
            self.symbols[dummy.name]
                .pointer
                .get_or_insert_with(|| self.ir.module.add_variable(name, storage, Type::Address, 1));
        }
        // A name takes its implied type where it first appears. Those of the heading wait for IMPLICIT statements just after it.
        let mut unseen = self.unit.names.facts.iter().peekable();
        for (position, statement) in self.unit.statements.iter().enumerate() {
            self.position = position;
            if !matches!(
                statement.kind,
                StatementKind::Header(_) | StatementKind::Declaration(Declaration::Implicit(_))
            ) {
                while let Some((name, _)) = unseen.next_if(|(_, facts)| facts.statements[0] <= position) {
                    self.imply_mode(name);
                }
            }
            self.attempt(|this| this.declare(statement));
        }
        self.define_statement_functions();
    }

    /// The library's members get the parameter `_WORD`.
    fn declare_word_size(&mut self) {
        if let Some(name) = Spelling::new(b"_WORD").and_then(|spelling| self.unit.names.find(spelling)) {
            self.symbols[name].role = Role::Parameter(self.ir.integer(Type::Integer.bits(self.context.target)).into());
        }
    }

    fn imply_mode(&mut self, name: Name) {
        if let Some(initial) = self.spelling(name).initial().filter(|_| !self.symbols[name].is_typed) {
            let by_default = if INTEGER_INITIALS.contains(&initial) { Mode::Integer } else { Mode::Real };
            self.symbols[name].mode = self.declared.implied[initial].unwrap_or(by_default);
        }
    }

    fn declare(&mut self, statement: &'u Statement) -> Outcome {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Header(_) if self.position > 0 => {
                fail(&codes::MISSING_END, span, "this statement begins a unit, but the one before it has not ended")
            }
            StatementKind::Entry(_)
            | StatementKind::Format(_)
            | StatementKind::Executable(_)
            | StatementKind::Declaration(
                Declaration::External(_) | Declaration::Abnormal(_) | Declaration::Namelist(_),
            ) if self.is_block_data() => {
                fail(&codes::MISPLACED, span, "BLOCK DATA holds only statements that declare and preset data")
            }
            StatementKind::Header(Header::Function(signature, Some(type_spec))) => {
                let mode = self.mode_named(type_spec.keyword, type_spec.size.as_ref(), None)?;
                self.give_mode(signature.name, mode)?;
                self.declare_entry(signature, span)
            }
            StatementKind::Entry(_) if self.is_main_program() => {
                fail(&codes::MISPLACED, span, "a main program cannot have an ENTRY")
            }
            StatementKind::Header(Header::Subroutine(signature) | Header::Function(signature, None))
            | StatementKind::Entry(signature) => self.declare_entry(signature, span),
            StatementKind::Declaration(declaration) => {
                self.declaration(declaration);
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn declare_entry(&mut self, signature: &Signature, span: Span) -> Outcome {
        self.check_distinct(&signature.dummies)?;
        if self.function_name().is_none() {
            return self.claim(signature.name, Role::OwnEntry);
        }
        if signature.alternate_returns > 0 {
            return fail(&codes::MISPLACED, span, "a function cannot have alternate returns");
        }
        self.claim_stored(signature.name, "FUNCTION or ENTRY as its name")
    }

    fn check_distinct(&self, dummies: &[Mention]) -> Outcome {
        let mut seen = FxHashSet::default();
        match dummies.iter().find(|dummy| !seen.insert(dummy.name)) {
            Some(second) => fail(
                &codes::REDECLARED,
                second.span,
                format!("{} is a dummy argument twice", self.spelling(second.name)),
            ),
            None => Ok(()),
        }
    }

    pub(super) fn function_name(&self) -> Option<Mention> {
        if let Some(Header::Function(signature, _)) = self.unit.header() { Some(signature.name) } else { None }
    }

    fn declaration(&mut self, declaration: &'u Declaration) {
        match declaration {
            Declaration::Variables(type_spec, declarators) => self.each(declarators, |this, declarator| {
                if let Some(type_spec) = type_spec {
                    let size = declarator.size.as_ref().or(type_spec.size.as_ref());
                    let mode = this.mode_named(type_spec.keyword, size, Some(declarator.name.name))?;
                    this.give_mode(declarator.name, mode)?;
                }
                this.declarator(declarator, type_spec.is_some())
            }),
            Declaration::Common(blocks) => {
                for (block, members) in blocks {
                    self.each(members, |this, member| this.common_member(*block, member));
                }
            }
            Declaration::Equivalence(groups) => self.declared.equivalences.extend(groups.iter().map(Vec::as_slice)),
            Declaration::External(names) => self.each(names, |this, &mention| {
                this.check_subprogram(mention)
                    .map(|()| this.symbols[mention.name].role = Role::Procedure { is_declared: true })
            }),
            // The optimiser takes every function to have side effects, which is always safe.
            Declaration::Abnormal(names) => self.each(names, |this, &mention| this.check_subprogram(mention)),
            Declaration::Implicit(rules) => self.each(rules, |this, (type_spec, letters)| {
                let mode = this.mode_named(type_spec.keyword, type_spec.size.as_ref(), None)?;
                (0..26)
                    .filter(|letter| letters >> letter & 1 == 1)
                    .for_each(|letter| this.declared.implied[letter] = Some(mode));
                Ok(())
            }),
            Declaration::Parameter(definitions) => self.each(definitions, |this, (mention, value)| {
                let value = this.constant(value)?;
                this.claim(*mention, Role::Parameter(value))
            }),
            Declaration::Namelist(groups) => self.each(groups, |this, (group, members)| {
                members.iter().try_for_each(|&member| this.claim_stored(member, "NAMELIST"))?;
                match &mut this.symbols[group.name].role {
                    Role::Group(earlier, _) => earlier.extend(members),
                    _ => this.claim(*group, Role::Group(members.clone(), None))?,
                }
                Ok(())
            }),
            Declaration::Data(_) => {}
        }
    }

    /// A fault in one part of a declaration leaves the others in force.
    pub(super) fn each<T>(&mut self, parts: &'u [T], mut step: impl FnMut(&mut Self, &'u T) -> Outcome) {
        for part in parts {
            self.attempt(|this| step(this, part));
        }
    }

    fn check_subprogram(&self, Mention { name, span }: Mention) -> Outcome {
        if matches!(self.symbols[name].role, Role::Undecided | Role::Procedure { .. }) {
            Ok(())
        } else {
            self.conflict(name, span, "a subprogram")
        }
    }

    /// `owner` is the variable that is being declared, whose length may be adjustable.
    fn mode_named(&mut self, keyword: TypeKeyword, size: Option<&'u Expr>, owner: Option<Name>) -> Outcome<Mode> {
        if let (TypeKeyword::Character, Some(size), Some(owner)) = (keyword, size, owner)
            && self.symbols[owner].is_dummy()
            && !self.is_constant(size)
        {
            return Ok(Mode::Character(self.adjustable(owner, Adjustment::Size(size))));
        }
        let number = size.map(|size| self.integer_constant(size)).transpose()?;
        let beyond = |limit: i128| size.filter(|_| number.is_some_and(|number| number < 1 || number > limit));
        Ok(match keyword {
            TypeKeyword::Integer => Mode::Integer,
            TypeKeyword::Real if number < Some(DOUBLE_SIZE) => Mode::Real,
            TypeKeyword::Real | TypeKeyword::DoublePrecision => Mode::Double,
            TypeKeyword::Logical => Mode::Logical,
            TypeKeyword::Complex => {
                if let Some(size) = beyond(DOUBLE_SIZE) {
                    self.warn(&codes::RANGE, size.span, "the size is ignored: complex data is always single precision");
                }
                Mode::Complex
            }
            TypeKeyword::Character => match beyond(self.characters.longest().into()) {
                Some(size) => {
                    return fail(
                        &codes::LENGTH,
                        size.span,
                        format!("a length lies between 1 and {}", self.characters.longest()),
                    );
                }
                None => Mode::Character(self.ir.integer(number.unwrap_or(1))),
            },
        })
    }

    fn give_mode(&mut self, Mention { name, span }: Mention, mode: Mode) -> Outcome {
        if self.symbols[name].is_typed {
            return fail(&codes::REDECLARED, span, format!("{} has a type already", self.spelling(name)));
        }
        if matches!(self.symbols[name].role, Role::Parameter(_) | Role::Group(..) | Role::OwnEntry) {
            return self.conflict(name, span, "a variable or function");
        }
        (self.symbols[name].mode, self.symbols[name].is_typed) = (mode, true);
        Ok(())
    }

    fn declarator(&mut self, declarator: &'u Declarator, has_type: bool) -> Outcome {
        let Mention { name, span } = declarator.name;
        let keyword = match self.symbols[name].mode {
            Mode::Character(_) => Some(TypeKeyword::Character),
            mode => (mode == Mode::Real).then_some(TypeKeyword::Real),
        };
        if let Some((keyword, size)) = keyword.zip(declarator.size.as_ref()).filter(|_| !has_type) {
            self.symbols[name].mode = self.mode_named(keyword, Some(size), Some(name))?;
        }
        if declarator.dimensions.is_empty() {
            return Ok(());
        }
        if self.symbols[name].is_array() {
            return fail(&codes::REDECLARED, span, format!("{} has dimensions already", self.spelling(name)));
        }
        if self.function_name().is_some_and(|function| function.name == name) {
            return fail(&codes::DIMENSION, span, "the value of a function cannot be an array");
        }
        self.claim_variable(declarator.name)?;
        self.symbols[name].dimensions = Some((&declarator.dimensions, self.position));
        match declarator.dimensions.get(MOST_DIMENSIONS) {
            Some(excess) => fail(&codes::DIMENSION, excess.span, "an array has at most seven dimensions"),
            None => Ok(()),
        }
    }

    fn common_member(&mut self, block: Option<Spelling>, member: &'u Declarator) -> Outcome {
        let Mention { name, span } = member.name;
        self.claim_stored(member.name, "COMMON")?;
        if std::mem::replace(&mut self.symbols[name].is_in_common, true) {
            return fail(&codes::REDECLARED, span, format!("{} is in COMMON already", self.spelling(name)));
        }
        self.declared.commons.entry(block).or_default().push(member.name);
        self.declarator(member, false)
    }

    /// Takes `name(names) = ...` for a definition until the first statement that cannot be one.
    fn define_statement_functions(&mut self) {
        for (position, statement) in self.unit.statements.iter().enumerate() {
            self.declared.first_executable = position;
            let StatementKind::Executable(executable) = &statement.kind else { continue };
            let Executable::Assignment(Expr { kind: ExprKind::Apply(name, dummies), span }, body) = executable else {
                return;
            };
            let mentions = dummies.iter().map(|dummy| Some(Mention { name: dummy.as_name()?, span: dummy.span }));
            let is_new =
                !self.symbols[*name].is_array() && !matches!(self.symbols[*name].role, Role::StatementFunction(..));
            let Some(mentions) = mentions.collect::<Option<Vec<_>>>().filter(|_| is_new) else { return };
            self.attempt(|this| {
                this.claim(Mention { name: *name, span: *span }, Role::StatementFunction(dummies, body))?;
                match mentions
                    .iter()
                    .find(|dummy| !matches!(this.symbols[dummy.name].role, Role::Undecided | Role::Variable))
                {
                    Some(taken) => this.conflict(taken.name, taken.span, "a possible dummy argument"),
                    None => this.check_distinct(&mentions),
                }
            });
        }
        self.declared.first_executable = self.unit.statements.len();
    }
}

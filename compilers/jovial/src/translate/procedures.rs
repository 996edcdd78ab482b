//! Procedures, functions and closes, from the inside (section VII). Each is a function of the IR.

use std::rc::Rc;

use ferrite_formats::compool::{Parameter, Signature};
use ferrite_formats::h6000::Word;
use ferrite_ir::{DataId, EntryId, Id, Place, Reach, Storage, Type};

use super::calls::class_of;
use super::convert::{Converted, Operand};
use super::texts::blanks;
use super::{Context, Translator};
use crate::codes::{CONFLICTING_USE, FIELD_TOO_BIG, MULTIPLE_DEFINITION};
use crate::deck::{UnitKind, external_name};
use crate::report::{Fault, Outcome, fail};
use crate::symbols::{Home, Meaning, Origin, Scope, Space, Use};
use crate::syntax::{Declaration, Identifier, Procedure, Statement, StatementKind, Unit};

impl<'a> Translator<'a> {
    /// A PROCED unit is entered at the procedure of its name. If there is none, it is entered at its statements,
    /// or else at its first procedure.
    pub(super) fn choose_exported(&mut self, unit: &Unit) {
        let procedures = unit.statements.iter().filter_map(|statement| match &statement.kind {
            StatementKind::Declaration(it) if let Declaration::Procedure(procedure) = &**it => {
                Some((statement.at.number, &procedure.name.name))
            }
            _ => None,
        });
        let named = procedures.clone().find(|(_, name)| external_name(name) == self.setting.card.name());
        let first = procedures.clone().next().filter(|_| !unit.statements.iter().any(Statement::is_executable));
        let chosen = named.or(first).filter(|_| self.setting.card.kind == UnitKind::Procedure);
        self.declared.exported = chosen.map(|(statement, _)| Scope(statement));
    }

    pub(super) fn declare_close(&mut self, name: &Identifier, body: &'a Statement) {
        let function = self.ir.module.add_function(&*name.name);
        let entry = self.ir.module.add_entry(function, &*name.name, false);
        self.attempt(|this| this.define(name, Meaning::Close(entry)));
        let outer = self.ir.switch_to((function, None));
        self.description().parents.insert(function, outer.0);
        self.declare(body);
        self.ir.switch_to(outer);
    }

    pub(super) fn declare_procedure(&mut self, procedure: &'a Procedure) {
        let (at, scope) = (self.at, Scope(self.at.number));
        let is_exported = self.declared.exported == Some(scope);
        let name = if is_exported { self.setting.card.name() } else { &procedure.name.name };
        let function = self.ir.module.add_function(name);
        let entry = self.ir.module.add_entry(function, name, is_exported);
        self.description().spellings.insert(entry, procedure.name.name.to_string());
        let outer = (
            self.ir.switch_to((function, None)),
            std::mem::replace(&mut self.context, Context { scope, ..Context::default() }),
        );
        for (position, (formal, is_code)) in procedure.formals.iter().enumerate() {
            if self.context.formals.insert(formal.name.clone(), position < procedure.inputs).is_some() {
                let detail = format!("{} is in the list twice", formal.name);
                self.report.error(at.number, Fault::new(&MULTIPLE_DEFINITION, formal.span, detail));
            } else if *is_code {
                let meaning = Meaning::CodeParameter(self.address_variable(formal));
                self.attempt(|this| this.define(formal, meaning));
            }
        }
        procedure.statements.iter().for_each(|statement| self.declare(statement));
        self.at = at;
        let signature = self.attempt(|this| this.signature(procedure));
        if is_exported {
            self.describe_entry(entry, &procedure.name, signature.as_ref());
        }
        self.ir.switch_to(outer.0);
        self.context = outer.1;
        let meaning = signature.map_or(Meaning::External, |it| Meaning::Procedure(Rc::new(it), Some(entry)));
        self.attempt(|this| this.define(&procedure.name, meaning));
        self.declared.entries.insert(scope, entry);
    }

    /// Tells the linker what the declarations say of the unit's way in.
    fn describe_entry(&mut self, entry: EntryId, name: &Identifier, signature: Option<&Signature>) {
        let parameters = signature.iter().flat_map(|signature| &signature.parameters);
        let classes =
            parameters.map(|(_, it)| class_of(if let Parameter::Data(it) = it { it.description() } else { None }));
        self.ir.module.entries[entry].classes = classes.collect();
        let external = external_name(&name.name);
        if external == self.setting.card.name() {
            self.ir.module.state_spelling(name.span, &external, &name.name.replace('\'', ""));
        }
    }

    /// A parameter without a declaration has the MODE.
    fn signature(&mut self, procedure: &Procedure) -> Outcome<Signature> {
        let mut signature = Signature { inputs: procedure.inputs, ..Signature::default() };
        for (formal, is_code) in &procedure.formals {
            let space = if *is_code { Space::Code } else { Space::Data };
            let known = self.symbols.find_in(self.context.scope, space, &formal.name);
            let id = known.map_or_else(|| self.define_by_mode(formal), Ok)?;
            self.symbols[id].origin = Origin::Parameter;
            let parameter = match &self.symbols[id].meaning {
                Meaning::Data(shape, _) => Parameter::Data(shape.clone()),
                Meaning::FileParameter(..) => Parameter::File,
                Meaning::CodeParameter(_) => Parameter::Code,
                _ => return self.misused(formal, id, "a possible parameter"),
            };
            signature.parameters.push((formal.name.clone(), parameter));
        }
        let name = &procedure.name;
        let Some(id) = self.symbols.find_in(self.context.scope, Space::Data, &name.name) else { return Ok(signature) };
        signature.result = match &self.symbols[id].meaning {
            _ if procedure.inputs < procedure.formals.len() => {
                return fail(&CONFLICTING_USE, name.span, "a procedure with outputs may have no item of its own name");
            }
            Meaning::Data(shape, _) if let ferrite_formats::compool::Shape::Item(item) = &**shape => Some(item.clone()),
            _ => return self.misused(name, id, "a simple item"),
        };
        if signature.result.as_ref().is_some_and(|result| result.words() > 2) {
            return fail(&FIELD_TOO_BIG, self.symbols[id].span, "a function's value has at most 12 bytes");
        }
        Ok(signature)
    }

    pub(super) fn close(&mut self, name: &Identifier, body: &'a Statement) {
        let Some(&Meaning::Close(entry)) = self.declared_here(name, Space::Code) else { return };
        let (at, context) = (self.at, Context { is_function: false, ..self.context.clone() });
        self.within(entry, context, |this| {
            this.trace(&format!("ENTER {}", name.name), &[]);
            this.statement(body);
            this.arrive_at_exit(at, &name.name);
            this.ir.return_values(Vec::new());
        });
    }

    pub(super) fn procedure(&mut self, procedure: &'a Procedure) {
        let (scope, name) = (Scope(self.at.number), &procedure.name);
        let Some(&entry) = self.declared.entries.get(&scope) else { return };
        let is_function = self.symbols.find_in(scope, Space::Data, &name.name).is_some();
        let context = Context { scope, procedure: Some(name.name.clone()), is_function, ..Context::default() };
        self.within(entry, context, |this| {
            if this.declared.exported == Some(scope) {
                this.await_preparation();
            }
            let parameters =
                procedure.formals.iter().filter_map(|formal| this.attempt(|this| this.receive(formal))).collect();
            this.ir.module.entries[entry].parameters = parameters;
            this.trace(&format!("ENTER {}", name.name), &[]);
            this.statements(&procedure.statements);
            this.arrive_at_exit(procedure.end, &name.name);
            let result = is_function.then(|| this.attempt(|this| this.result(name))).flatten();
            this.ir.return_values(result.flatten().into_iter().collect());
        });
    }

    fn within(&mut self, entry: EntryId, context: Context, translate: impl FnOnce(&mut Self)) {
        let entry = &mut self.ir.module.entries[entry];
        entry.line = Some(self.at.span.into());
        let (function, block) = (entry.function, entry.block);
        let outer = self.ir.switch_to((function, None));
        let outer_context = std::mem::replace(&mut self.context, Context { exit: Some(self.ir.block()), ..context });
        self.ir.start(block);
        translate(self);
        self.ir.switch_to(outer);
        self.context = outer_context;
    }

    fn arrive_at_exit(&mut self, at: crate::syntax::Position, name: &str) {
        self.context.exit.into_iter().for_each(|exit| self.ir.start(exit));
        self.locate(at);
        self.trace(&format!("EXIT {name}"), &[]);
    }

    /// The variable for a parameter's address. A simple input item is copied from there.
    fn receive(&mut self, (formal, is_code): &(Identifier, bool)) -> Outcome<DataId> {
        let id =
            self.symbols.find_in(self.context.scope, if *is_code { Space::Code } else { Space::Data }, &formal.name);
        if let Some(Meaning::Data(_, Home::Pointer(it)) | Meaning::FileParameter(_, it) | Meaning::CodeParameter(it)) =
            id.map(|id| &self.symbols[id].meaning)
        {
            return Ok(*it);
        }
        let address = self.ir.module.add_variable("", Storage::Frame(self.ir.function()), Type::Address, 1);
        if let Some(id) = id.filter(|&id| matches!(self.symbols[id].meaning, Meaning::Data(..))) {
            let own = self.element(id, formal, Vec::new())?;
            let place = Place::at(self.ir.load(Type::Address, address), Reach::Argument);
            let actual =
                own.description.as_ref().map(|description| self.unpacked(formal.name.clone(), place, description));
            let operand = self.load(actual.as_ref().unwrap_or(&own));
            self.assign(&own, operand, formal.span)?;
        }
        Ok(address)
    }

    fn result(&mut self, name: &Identifier) -> Outcome<Option<ferrite_ir::Value>> {
        let variable = self.named_variable(name, &[], Use::Read)?;
        let (operand, Some(description)): (Operand, _) = (self.load(&variable), &variable.description) else {
            return Ok(None);
        };
        Ok(Some(match self.convert(operand, description, name.span)? {
            Converted::Value(value) => value,
            Converted::Text(text) => {
                self.text_value(text, description.words().min(2) * Word::BITS, blanks(Some(description.kind)))
            }
        }))
    }

    /// Storage is static, so nothing may be entered again before it has returned.
    pub(super) fn refuse_recursion(&mut self) {
        #[derive(Clone, Copy, PartialEq)]
        enum Visit {
            New,
            Open,
            Done,
        }
        let mut callees = self.ir.module.functions.filled(Vec::new());
        self.made.calls.iter().for_each(|&(caller, callee, at)| callees[caller].push((callee, at)));
        let mut visits = vec![Visit::New; callees.len()];
        let mut path: Vec<_> = callees.ids().rev().collect();
        while let Some(&function) = path.last() {
            visits[function.index()] = Visit::Open;
            match callees[function].pop() {
                Some((callee, _)) if visits[callee.index()] == Visit::New => path.push(callee),
                Some((callee, at)) if visits[callee.index()] == Visit::Open => {
                    let detail =
                        format!("{} would be entered from within itself", self.ir.module.functions[callee].name);
                    self.report.error(at.number, Fault::new(&CONFLICTING_USE, at.span, detail));
                }
                Some(_) => {}
                None => visits[path.pop().unwrap_or(function).index()] = Visit::Done,
            }
        }
    }
}

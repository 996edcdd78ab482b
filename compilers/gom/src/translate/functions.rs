//! The definitions of functions, their entries and their returns (section 4.3).

use ferrite_formats::diagnostic::Diagnostic;
use ferrite_formats::facts::Class;
use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::source::Span;
use ferrite_ir::{
    Binary, BlockId, DataId, EntryId, FunctionId, Place, Reach, Relation, Return, Storage, Terminator, Type,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Translator, external_form};
use crate::codes;
use crate::mode::Mode;
use crate::syntax::{Expr, Heading, Kind, Mention, Name, Parameters};

#[derive(Clone, Copy)]
pub struct Dummy {
    /// Holds the argument's address.
    pub pointer: DataId,
    pub is_function: bool,
    position: usize,
}

pub struct Function {
    pub id: FunctionId,
    pub dummies: FxHashMap<Name, Dummy>,
    /// The statement of its heading.
    start: usize,
    entries: Vec<Name>,
    /// For `.ARG.` and `.NBRARG.`: the variables for the latest parameter list and its length.
    pub list: Option<(DataId, DataId)>,
    /// The functions of the module that it calls, and where.
    pub calls: Vec<(usize, Span)>,
    /// Where registers lie on their way into and out of an R-type call.
    pub registers: Option<DataId>,
    /// The mode of each value that it returns.
    pub returned: Vec<Mode>,
    /// The block of the module's own function that an internal one interrupts.
    interrupted: Option<BlockId>,
}

impl<'u> Translator<'u> {
    /// Gives every statement its function, and every heading its entry.
    pub(super) fn find_functions(&mut self) {
        self.add_function(self.code.function());
        let is_external = matches!(self.unit.statements[0].kind, Kind::External(..));
        let (mut current, mut is_open) = (0, is_external);
        self.each_statement(|this| {
            let (kind, span, was_internal) = (this.kind(), this.span(), current != 0);
            if let (Kind::Internal(heading, _), false) = (kind, was_internal) {
                let id = this.code.module.add_function(this.spelling(heading.name));
                current = this.add_function(id);
            }
            this.owners.push(current);
            let misplaced = |message| fail(&codes::STRUCTURE, span, message);
            match kind {
                Kind::External(heading, _) if this.position == 0 => this.define_entry(heading),
                Kind::External(..) => misplaced("an external function cannot stand within another module"),
                Kind::Internal(..) if was_internal => misplaced("an internal function cannot stand within another"),
                Kind::Internal(heading, value) => {
                    current = if value.is_some() { 0 } else { current };
                    this.define_entry(heading)
                }
                Kind::Entry(heading) if was_internal || is_open => this.define_entry(heading),
                Kind::EndFunction if was_internal || is_open => {
                    (current, is_open) = (0, is_open && was_internal);
                    Ok(())
                }
                Kind::Entry(_) | Kind::EndFunction => misplaced("this statement stands outside any function"),
                _ => Ok(()),
            }
        });
        let missing = match self.kind() {
            _ if current != 0 || is_open => {
                Some((self.functions[current].start, "this function has no END OF FUNCTION"))
            }
            Kind::EndProgram => None,
            _ => (!is_external).then_some((self.position, "END OF PROGRAM is missing")),
        };
        self.messages.extend(
            missing
                .map(|(at, message)| Diagnostic::error(&codes::STRUCTURE, message).at(self.unit.statements[at].span)),
        );
        self.keep_lists();
        if !is_external {
            let entry = self.code.module.add_entry(self.functions[0].id, "MAIN", true);
            self.code.module.start = Some(entry);
            self.code.start(self.code.module.entries[entry].block);
        }
    }

    fn add_function(&mut self, id: FunctionId) -> usize {
        self.code.module.functions[id].is_recursive = self.attributes.is_recursive;
        let (dummies, entries, calls) = Default::default();
        let start = self.position;
        self.functions.push(Function {
            id,
            dummies,
            start,
            entries,
            list: None,
            calls,
            registers: None,
            returned: Vec::new(),
            interrupted: None,
        });
        self.functions.len() - 1
    }

    fn keep_lists(&mut self) {
        let inspected: FxHashSet<_> =
            self.unit.inspected.iter().filter_map(|&name| self.symbols[name].entry).map(|it| it.1).collect();
        for index in (0..self.functions.len()).filter(|index| inspected.contains(index)) {
            let list = (self.local(index, "LIST", Type::Address), self.local(index, "NBRARG", Type::Integer));
            self.functions[index].list = Some(list);
        }
    }

    /// A variable of one function, which keeps its value between calls unless the module is recursive.
    fn local(&mut self, function: usize, name: &str, of: Type) -> DataId {
        let storage =
            if self.attributes.is_recursive { Storage::Frame(self.functions[function].id) } else { Storage::Static };
        self.code.module.add_variable(name, storage, of, 1)
    }

    /// An entry without a list has that of its function's heading.
    fn parameters_of(&self, heading: &'u Heading) -> Option<&'u Parameters> {
        match &self.unit.statements[self.function().start].kind {
            Kind::External(first, _) | Kind::Internal(first, _) => {
                heading.parameters.as_ref().or(first.parameters.as_ref())
            }
            _ => None,
        }
    }

    fn define_entry(&mut self, heading: &'u Heading) -> Outcome {
        let (name, index) = (heading.name, self.owners[self.position]);
        let spelling = if index == 0 { external_form(self.spelling(name)) } else { self.spelling(name) };
        if self.symbols[name.name].entry.is_some() {
            return fail(&codes::REDECLARED, name.span, format!("{spelling}. is defined twice"));
        }
        let entry = self.code.module.add_entry(self.functions[index].id, spelling, index == 0);
        self.code.module.entries[entry].line = Some(self.unit.statements[self.position].lines);
        self.symbols[name.name].entry = Some((entry, index));
        self.functions[index].entries.push(name.name);
        for (position, &dummy) in self.parameters_of(heading).iter().flat_map(|it| &it.dummies).enumerate() {
            let known = self.functions[index].dummies.get(&dummy.name).copied();
            if known.is_some_and(|known| known.position != position) {
                return fail(
                    &codes::FUNCTION,
                    dummy.span,
                    format!("{} has another position in a list", self.spelling(dummy)),
                );
            }
            let pointer = known.map_or_else(|| self.local(index, self.spelling(dummy), Type::Address), |it| it.pointer);
            self.functions[index]
                .dummies
                .insert(dummy.name, Dummy { pointer, is_function: dummy.is_function, position });
            self.code.module.entries[entry].parameters.push(pointer);
        }
        Ok(())
    }

    pub(super) fn function(&self) -> &Function {
        &self.functions[self.owners[self.position]]
    }

    /// The dummies of an internal function hide those of the external one.
    pub(super) fn dummy(&self, name: Name) -> Option<Dummy> {
        self.function().dummies.get(&name).or(self.functions[0].dummies.get(&name)).copied()
    }

    /// Whether the statement at hand is the heading that begins its function.
    pub(super) fn begins_function(&self) -> bool {
        self.function().start == self.position
    }

    pub(super) fn begin_internal(&mut self) {
        let function = self.function().id;
        self.functions[0].interrupted = self.code.switch_to((function, None)).1;
        self.scopes.begin_function();
    }

    pub(super) fn end_function(&mut self) {
        if self.code.is_open() {
            self.code.return_values(Vec::new());
        }
        self.report_open_scopes();
        if self.owners[self.position] != 0 {
            self.code.switch_to((self.functions[0].id, self.functions[0].interrupted));
            self.scopes.end_function();
        }
    }

    /// Control that runs into an entry passes over its prologue.
    pub(super) fn enter(&mut self, heading: &'u Heading) -> Outcome {
        let own = self.symbols[heading.name.name].entry.filter(|&(_, index)| index == self.owners[self.position]);
        let Some((entry, index)) = own else { return Ok(()) };
        let body = self.code.block();
        if self.code.is_open() {
            self.code.jump(body);
        }
        self.code.start(self.code.module.entries[entry].block);
        if index == 0 {
            self.describe_entry(entry, heading);
            self.copy_images();
        }
        let outcome = match self.parameters_of(heading).filter(|parameters| !parameters.registers.is_empty()) {
            Some(parameters) => self.receive_registers(entry, &parameters.registers),
            None => {
                self.count_arguments(entry);
                Ok(())
            }
        };
        self.code.start(body);
        outcome
    }

    /// Tells the linker what the declarations say of an exported entry.
    fn describe_entry(&mut self, entry: EntryId, heading: &'u Heading) {
        let dummies = self.parameters_of(heading).into_iter().flat_map(|it| &it.dummies);
        let classes = dummies.map(|it| if it.is_function { Class::Any } else { self.mode_of(it.name).class() });
        self.code.module.entries[entry].classes = classes.collect();
        let spelling = self.spelling(heading.name);
        self.code.module.state_spelling(heading.name.span, external_form(spelling), spelling);
    }

    /// Looks for the word with its top bit set.
    fn count_arguments(&mut self, entry: EntryId) {
        let Some((list, count)) = self.function().list else { return };
        let code = &mut self.code;
        code.module.entries[entry].list = Some(list);
        let (again, done, zero) = (code.block(), code.block(), code.integer(0));
        let (start, counted) = (code.load(Type::Address, list), code.load(Type::Integer, count));
        code.store(Type::Integer, count, zero);
        let is_empty = code.compare_with(Relation::Equal, start, 0);
        code.branch(is_empty, done, again);
        code.start(again);
        let more = code.with_constant(Binary::Add, counted, 1);
        code.store(Type::Integer, count, more);
        let last = code.indexed(Place::at(start, Reach::Anything).plus(-4), counted, 4);
        let last = code.load(Type::Integer, last);
        let is_marked = code.compare(Relation::Less, last, zero);
        code.branch(is_marked, done, again);
        code.start(done);
    }

    pub(super) fn function_return(&mut self, value: Option<&Expr>, code: Option<&Expr>) -> Outcome {
        if self.function().entries.is_empty() && self.owners[self.position] == 0 {
            return fail(&codes::STRUCTURE, self.span(), "FUNCTION RETURN stands outside any function");
        }
        let mut values = Vec::new();
        if let Some(expression) = value {
            let operand = self.operand(expression)?;
            let mode = self.promised_mode().filter(|mode| mode.is_arithmetic() && operand.mode.is_arithmetic());
            let mode = mode.unwrap_or(operand.mode);
            let value = self.converted(operand, mode)?;
            self.functions[self.owners[self.position]].returned.push(mode);
            values.push(if code.is_some() { self.code.keep(value) } else { value });
        }
        let code = code.map(|code| self.value_as(code, Mode::Integer)).transpose()?;
        self.code.end(Terminator::Return(Return { values, alternate: None, code }));
        Ok(())
    }

    /// The mode that callers expect of the function's value, where the module shows it.
    fn promised_mode(&self) -> Option<Mode> {
        let default = (self.owners[self.position] != 0).then_some(self.normal_mode());
        let mut modes = self.function().entries.iter().map(|&name| self.result_of(name).or(default));
        modes.next().filter(|&first| modes.all(|mode| mode == first)).flatten()
    }

    pub(super) fn function_named(&self, name: Option<Mention>, span: Span) -> Outcome<(DataId, DataId)> {
        let list = name.and_then(|name| self.functions[self.symbols[name.name].entry?.1].list);
        list.map_or_else(
            || fail(&codes::FUNCTION, span, "this is not the name of a function that the module defines"),
            Ok,
        )
    }

    pub(super) fn finish_functions(&mut self) {
        self.fill_tables();
        if !self.attributes.is_recursive {
            self.warn_of_recursion();
        }
    }

    /// A search in depth, which finds each call that closes a circle.
    fn warn_of_recursion(&mut self) {
        let (mut is_seen, mut is_active) = (vec![false; self.functions.len()], vec![false; self.functions.len()]);
        for root in 0..self.functions.len() {
            let mut path = if is_seen[root] { Vec::new() } else { vec![(root, 0)] };
            while let Some((caller, done)) = path.pop() {
                let call = self.functions[caller].calls.get(done);
                (is_seen[caller], is_active[caller]) = (true, call.is_some());
                let Some(&(callee, span)) = call else { continue };
                path.push((caller, done + 1));
                if is_active[callee] {
                    let message =
                        "this call may enter a function that is still active, and the module is not RECURSIVE";
                    self.messages.push(Diagnostic::warning(&codes::RECURSION, message).at(span));
                } else if !is_seen[callee] {
                    path.push((callee, 0));
                }
            }
        }
    }
}

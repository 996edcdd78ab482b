//! Procedures from the inside: entries, parameters and returns (section 5.7).

use std::rc::Rc;

use ferrite_formats::fault::Outcome;
use ferrite_ir::{Code, Data, DataId, FunctionId, Id, Place, Reach, Return, Storage, Terminator, Type, Value};

use super::conversion::is_assignable;
use super::operand::Operand;
use super::storage::linked;
use super::{Home, Translator};
use crate::codes;
use crate::modes::{Kind, Layout, Mode};
use crate::scopes::{Class, Symbol, SymbolIndex};
use crate::syntax::{BlockIndex, Expression, Statement};

/// The name of a program that is a 'BLOCK'.
const BLOCK_PROGRAM: &str = "MAIN";

pub struct Procedure {
    pub function: FunctionId,
    /// Its entries differ in their parameters, so what one has bound must last.
    pub keeps_parameters: bool,
    /// Those of the prefix first, in their order.
    entries: Vec<SymbolIndex>,
    /// The different modes that they return.
    results: Vec<Mode>,
    /// The mode of each value that a statement of it returns, which may be none of those.
    pub returned: Vec<Mode>,
    /// If there are several results: the index of that of the entry that was called.
    choice: Option<DataId>,
    /// Its callers may know a result mode that it does not declare.
    is_lenient: bool,
    /// Where a result that no register holds waits for the caller.
    areas: Vec<DataId>,
}

pub fn result_of(entry: &Layout) -> Option<&Mode> {
    if let Kind::EntryPoint(result) | Kind::EntryName(result) = &entry.kind { Some(result) } else { None }
}

impl Translator<'_> {
    pub(super) fn declare_procedures(&mut self) {
        let program = self.program;
        for (index, block) in program.blocks.iter().enumerate().filter(|(index, block)| block.procedure == *index) {
            let entries: Vec<_> = block.entries.iter().map(|entry| self.scopes.index_of(entry.name)).collect();
            self.parameters
                .extend(entries.iter().copied().zip(block.entries.iter().map(|entry| &entry.parameters[..])));
            let function = if index == 0 { self.ir.function() } else { self.ir.module.add_function("") };
            let name = entries.first().map_or(BLOCK_PROGRAM.to_owned(), |&first| self.name_of(first));
            let made = &mut self.ir.module.functions[function];
            (made.name, made.may_be_abandoned) =
                (name, index > 0 || block.entries.iter().any(|it| !it.parameters.is_empty()));
            let keeps_parameters =
                block.entries.iter().any(|it| !Rc::ptr_eq(&it.parameters, &block.entries[0].parameters));
            let (results, returned, choice, areas) = Default::default();
            self.procedures.insert(
                index,
                Procedure { function, keeps_parameters, entries, results, returned, choice, is_lenient: true, areas },
            );
        }
        let name = self.ir.module.functions[self.ir.function()].name.clone();
        let [code, data] = [(program.code_section, '@'), (program.data_section, '#')].map(|(given, mark)| {
            given.map_or_else(|| linked(&format!("{mark}{name}")), |token| linked(&self.names.text(token.name)))
        });
        let is_taken = |name: &str| {
            (0..self.scopes.symbols.len())
                .any(|it| self.scopes.symbols[it].is_accessible && linked(&self.name_of(it)) == name)
        };
        if let Some(token) = program.data_section.filter(|_| code == data || is_taken(&data)) {
            self.span = token.span;
            self.diagnostics
                .push(*self.fault(&codes::EXTERNAL_NAME, format!("{data} already names something in the deck")));
        }
        (self.ir.module.name, self.ir.module.data_section) = (code, Some(data));
    }

    pub(super) fn declare_label(&mut self, index: SymbolIndex, symbol: &Symbol, name: &str) -> Home {
        let Class::Label { procedure: owner, is_in_prefix, .. } = symbol.class else { return Home::default() };
        let Some(procedure) = self.procedures.get_mut(&owner) else { return Home::default() };
        let (module, result) = (&mut *self.ir.module, result_of(&symbol.mode));
        let block = Some(module.functions[procedure.function].add_block(result.is_none().then(|| name.to_owned())));
        let Some(result) = result else { return Home { block, ..Home::default() } };
        procedure.entries.extend((!is_in_prefix).then_some(index));
        procedure.is_lenient &= symbol.is_defaulted && symbol.is_accessible || !is_in_prefix;
        if procedure.results.iter().all(|known| known.descriptor() != result.descriptor()) {
            procedure.results.push(Rc::clone(result));
        }
        // Another program may enter here while the procedure is active.
        module.functions[procedure.function].is_recursive |= symbol.is_accessible && !is_in_prefix;
        let name = if symbol.is_accessible { linked(name) } else { name.to_owned() };
        Home { block, entry: Some(module.add_entry(procedure.function, name, symbol.is_accessible)), ..Home::default() }
    }

    pub(super) fn procedure_definition(&mut self, block: BlockIndex, body: &[Statement]) {
        let Procedure { function, ref entries, ref results, .. } = self.procedures[&block];
        // A name that two procedures claim has been given to the first.
        let is_own = |&it: &SymbolIndex| matches!(self.scopes.symbols[it].class, Class::Label { procedure, .. } if procedure == block);
        let (entries, has_choice): (Vec<_>, _) = (entries.iter().copied().filter(is_own).collect(), results.len() > 1);
        let outer =
            (self.ir.switch_to((function, None)), std::mem::replace(&mut self.procedure, block), self.transfer.take());
        let line = self.program.blocks[block].span.into();
        let choice = has_choice.then(|| self.ir.temporary(Type::Integer));
        self.procedures.entry(block).and_modify(|procedure| procedure.choice = choice);
        let top = self.ir.block();
        if entries.is_empty() || block == 0 && self.program.blocks[0].entries.is_empty() {
            let entry = self.ir.module.add_entry(function, BLOCK_PROGRAM, false);
            self.ir.module.start = Some(entry);
            self.ir.start(self.ir.module.entries[entry].block);
            self.ir.jump(top);
        } else if block == 0 && self.program.blocks[0].entries[0].parameters.is_empty() {
            self.ir.module.start = self.homes[entries[0]].entry;
        }
        for &symbol in &entries {
            self.homes[symbol].entry.into_iter().for_each(|entry| self.ir.module.entries[entry].line = Some(line));
            self.preamble(symbol, choice);
        }
        let is_unwritten = |&&symbol: &&SymbolIndex| {
            matches!(self.scopes.symbols[symbol].class, Class::Label { is_written: false, .. })
        };
        let unwritten: Vec<_> =
            entries.iter().filter(is_unwritten).filter_map(|&symbol| self.homes[symbol].block).collect();
        unwritten.into_iter().chain([top]).for_each(|block| self.ir.start(block));
        self.statements(body);
        if self.ir.is_open() {
            self.ir.return_values(Vec::new());
        }
        self.ir.switch_to(outer.0);
        (self.procedure, self.transfer) = (outer.1, outer.2);
    }

    /// What a call does before it comes to the entry's label, and a 'GO TO' does not.
    fn preamble(&mut self, symbol: SymbolIndex, choice: Option<DataId>) {
        let Home { entry: Some(entry), block: Some(label), .. } = self.homes[symbol] else { return };
        self.ir.start(self.ir.module.entries[entry].block);
        let formals =
            self.parameters.get(&symbol).copied().unwrap_or_default().iter().map(|&formal| self.symbol(formal));
        let classes = formals.clone().map(|(_, formal)| formal.mode.class()).collect();
        let homes: Vec<_> =
            formals.filter(|(_, it)| it.class == Class::Parameter).map(|(index, _)| self.homes[index]).collect();
        self.ir.module.entries[entry].classes = classes;
        self.ir.module.entries[entry].parameters = homes.iter().filter_map(|home| home.data).collect();
        if homes.iter().any(|home| home.shapes.is_some()) {
            let list = self.ir.temporary(Type::Address);
            self.ir.module.entries[entry].list = Some(list);
            let list = Place::at(self.ir.load(Type::Address, list), Reach::Argument);
            let count = self.ir.load(Type::Integer, list.plus(-4));
            let extension = self.ir.indexed(list, count, 8);
            for (offset, shapes) in
                (0..).step_by(4).zip(&homes).filter_map(|(offset, home)| Some((offset, home.shapes?)))
            {
                let address = self.ir.load(Type::Address, extension.plus(offset));
                self.ir.store(Type::Address, shapes, address);
            }
        }
        let own = result_of(&self.scopes.symbols[symbol].mode).map(|result| result.descriptor());
        let position =
            self.procedures[&self.procedure].results.iter().position(|known| Some(known.descriptor()) == own);
        if let Some((choice, position)) = choice.zip(position) {
            let position = self.number(position as u64);
            self.ir.store(Type::Integer, choice, position);
        }
        self.ir.jump(label);
    }

    /// The value gets the result mode of the entry that was called.
    pub(super) fn return_statement(&mut self, value: Option<&Expression>, code: Option<&Expression>) -> Outcome {
        let value = value.map(|value| self.expression(value).and_then(|it| self.entry_name(it))).transpose()?;
        let value =
            value.map(|value| if code.is_some_and(|code| code.has_effects) { self.copied(value) } else { value });
        let code = code.map(|code| self.integer_of(code, "a return code")).transpose()?;
        let Some(value) = value else {
            self.ir.end(Terminator::Return(Return { code, ..Return::default() }));
            return Ok(());
        };
        let Procedure { ref results, choice, is_lenient, .. } = self.procedures[&self.procedure];
        let fits = |result: &Mode| {
            is_assignable(result, &value.mode) || result.is_whole() && result.descriptor() == value.mode.descriptor()
        };
        let is_misfit = !results.iter().any(fits) && !is_lenient
            || value.mode.size() == 0 && !value.mode.is_string()
            || value.mode.is_open();
        if is_misfit {
            let wanted = results.first().map_or(String::new(), |result| format!(" from a procedure of {result}"));
            return Err(self.fault(&codes::MODE_CONTEXT, format!("{} cannot be returned{wanted}", value.mode)));
        }
        let mut modes: Vec<_> =
            results.iter().map(|result| Rc::clone(if fits(result) { result } else { &value.mode })).collect();
        modes.extend(modes.is_empty().then(|| Rc::clone(&value.mode)));
        self.procedures.entry(self.procedure).and_modify(|procedure| procedure.returned.extend(modes.iter().cloned()));
        let targets: Vec<_> = modes.iter().map(|_| self.ir.block()).collect();
        if let Some(choice) = choice {
            let selector = self.ir.load(Type::Integer, choice);
            self.ir.end(Terminator::Switch { selector, targets: targets.clone(), otherwise: targets[0] });
        }
        for (block, mode) in targets.into_iter().zip(modes) {
            self.ir.start(block);
            let values = vec![self.result_value(&value, mode)?];
            self.ir.end(Terminator::Return(Return { values, code, alternate: None }));
        }
        Ok(())
    }

    fn result_value(&mut self, value: &Operand, mode: Mode) -> Outcome<Value> {
        if mode.value_type().is_some() {
            return Ok(self.converted(value, &mode));
        }
        let (data, size) = (&mut self.ir.module.data, mode.size());
        let areas = self.procedures.get_mut(&self.procedure).map(|procedure| &mut procedure.areas);
        let known = areas.as_ref().and_then(|areas| areas.iter().copied().find(|&area| data[area].size >= size));
        let area = known.unwrap_or_else(|| data.push(Data::new("RESULT", Storage::Static, size.max(1), 8)));
        areas.filter(|_| known.is_none()).into_iter().for_each(|areas| areas.push(area));
        if mode.is_whole() {
            let from = self.location(value).place;
            self.copy_bytes(area.into(), from, size);
        } else {
            self.assign(&Operand::stored(mode, Place::from(area)), value)?;
        }
        Ok(self.ir.address_of(area))
    }

    /// Whether the present procedure is this one, or lies within it.
    pub(super) fn is_within(&self, procedure: BlockIndex) -> bool {
        std::iter::successors(Some(self.procedure), |&block| self.program.blocks[block].parent)
            .any(|it| it == procedure)
    }

    /// The label value of a label whose procedure must be active.
    pub(super) fn environment(&mut self, label: SymbolIndex) -> Option<Value> {
        let Class::Label { procedure, .. } = self.scopes.symbols[label].class else { return None };
        let block = self.homes[label].block.filter(|_| self.is_within(procedure))?;
        Some(self.ir.code(Code::Label(self.procedures[&procedure].function, block)))
    }

    /// The address that a call goes to, and the environment or 0.
    pub(super) fn entry_words(&mut self, label: SymbolIndex) -> Outcome<[Value; 2]> {
        let (symbol, environment) = (&self.scopes.symbols[label], self.environment(label));
        let address = match (self.homes[label].entry, environment) {
            (Some(entry), _) => self.ir.code(Code::Entry(entry)),
            (None, Some(environment)) => environment,
            _ if symbol.class == Class::External => {
                let code = self.external(label);
                self.ir.code(code)
            }
            _ => {
                return Err(self.fault(
                    &codes::TRANSFER,
                    format!("{} lies in a procedure that is not active here", self.name_of(label)),
                ));
            }
        };
        // The outermost procedure is never abandoned, so frames of its own cost nothing, and let it be called again.
        if self.homes[label].entry.is_some() && matches!(symbol.class, Class::Label { procedure: 0, .. }) {
            self.calls.push((0, 0));
        }
        Ok([address, environment.unwrap_or_else(|| self.ir.zero(Type::Address))])
    }

    /// The language has no recursion, but a procedure may call another of its own entries. Each that may be on a
    /// cycle of calls gets frames: those are left when the ones that nothing calls, or that call nothing, are taken away.
    pub(super) fn mark_recursion(&mut self) {
        let count = self.ir.module.functions.len();
        let function = |block: &BlockIndex| self.procedures[block].function.index();
        let edges: Vec<_> = self.calls.iter().map(|(caller, callee)| (function(caller), function(callee))).collect();
        let mut is_left = vec![true; count];
        for is_backwards in [false, true] {
            let (mut onward, mut arriving) = (vec![Vec::new(); count], vec![0; count]);
            for (from, to) in edges.iter().map(|&(from, to)| if is_backwards { (to, from) } else { (from, to) }) {
                onward[from].push(to);
                arriving[to] += 1;
            }
            let mut free: Vec<_> = (0..count).filter(|&it| arriving[it] == 0).collect();
            while let Some(next) = free.pop() {
                is_left[next] = false;
                for &to in &onward[next] {
                    arriving[to] -= 1;
                    free.extend((arriving[to] == 0).then_some(to));
                }
            }
        }
        self.ir
            .module
            .functions
            .items_mut()
            .iter_mut()
            .zip(is_left)
            .for_each(|(it, is_left)| it.is_recursive |= is_left);
    }
}

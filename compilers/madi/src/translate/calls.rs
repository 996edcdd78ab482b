//! Calls and transfers of control (sections 4.2.7, 5.2 and 5.7.3).

use std::rc::Rc;

use ferrite_formats::fault::Outcome;
use ferrite_formats::madi::Failure;
use ferrite_ir::{
    Argument, Binary, Call, Callee, Code, ListForm, Place, Reach, Relation, Return, Terminator, Type, Value,
};

use super::Translator;
use super::conversion::is_assignable;
use super::operand::{Held, Location, Operand};
use super::procedures::result_of;
use crate::codes;
use crate::modes::{Kind, Layout, Mode};
use crate::scopes::{Class, SymbolIndex};
use crate::syntax::{self, Expression, Identifier};

/// With its descriptor and dope vector, each takes up to three words of the 256 that a list may have.
const MOST_PARAMETERS: usize = 85;

type Actual = (Mode, Location);

/// Whether an actual parameter can stand for the formal one (section 5.7.2).
fn agrees(actual: &Layout, formal: &Layout) -> bool {
    match (&actual.kind, &formal.kind) {
        (Kind::Character(given), Kind::Character(wanted)) => given >= wanted,
        (Kind::Packed(given), Kind::Packed(wanted)) | (Kind::Bit(given), Kind::Bit(wanted)) => given == wanted,
        (Kind::Array(given), Kind::Array(wanted)) => {
            (formal.shapes == 0 || given.dimensions.len() == wanted.dimensions.len())
                && agrees(&given.element, &wanted.element)
        }
        (Kind::Undeclared, _) => true,
        _ => actual.is_like(formal),
    }
}

impl<'a> Translator<'a> {
    pub(super) fn call(&mut self, callee: Operand, written: &syntax::Call, is_used: bool) -> Outcome<Operand> {
        let result = result_of(&callee.mode).map(Rc::clone);
        let result = result.ok_or_else(|| {
            self.fault(&codes::CALL, format!("{} cannot be called", callee.mode))
                .help("a procedure is an 'ENTRY POINT' or 'ENTRY NAME', followed by the mode of its result")
        })?;
        let wants_code = self.return_code.is_some() || written.save_code.is_some() || !written.error_exits.is_empty();
        let (value, code) = self.make_call(callee, &written.arguments, is_used.then_some(&result), wants_code)?;
        let result = match result.kind {
            _ if !is_used => self.whole(value),
            Kind::Boolean => {
                let truth = self.ir.compare_with(Relation::NotEqual, value, 0);
                self.truth(truth)
            }
            _ if result.value_type().is_some() => Operand::value(result, value),
            _ => self.copied(Operand::stored(result, Place::at(value, Reach::Anything))),
        };
        code.map_or(Ok(()), |code| self.examine_code(code, written)).map(|()| result)
    }

    /// Gives what the callee leaves in register 0, or floating-point register 0, and its return code.
    fn make_call(
        &mut self,
        callee: Operand,
        arguments: &[Expression],
        result: Option<&Mode>,
        wants_code: bool,
    ) -> Outcome<(Value, Option<Value>)> {
        let known = if let Held::Label(label) = callee.held { Some(label) } else { None };
        let target = match known.map(|label| (label, self.homes[label].entry, self.scopes.symbols[label].class)) {
            Some((_, Some(entry), Class::Label { procedure, .. })) => {
                self.calls.push((self.procedure, procedure));
                Callee::Direct(Code::Entry(entry))
            }
            Some((label, ..)) => Callee::Direct(self.external(label)),
            None => {
                let address = self.entry_address(&callee)?;
                Callee::Indirect(self.ir.keep(address))
            }
        };
        let actuals = self.actuals(known, arguments, false)?;
        let mut words: Vec<_> = actuals.iter().map(|(_, location)| Argument::Place(location.place)).collect();
        words.extend(actuals.iter().map(|(mode, _)| self.word(mode.descriptor())));
        let formals = known.and_then(|label| self.formals(label));
        let needs_shapes = formals.is_none_or(|formals| formals.iter().any(|&it| self.symbol(it).1.mode.shapes > 0));
        let has_shapes = |mode: &Mode| needs_shapes && (mode.shapes > 0 || matches!(mode.kind, Kind::Array(_)));
        for (mode, location) in
            &actuals[..actuals.iter().rposition(|(mode, _)| has_shapes(mode)).map_or(0, |last| last + 1)]
        {
            words.push(if has_shapes(mode) { Argument::Place(self.shapes(mode, *location)) } else { self.word(0) });
        }
        let code = wants_code.then(|| self.ir.temporary(Type::Integer));
        let call = Call {
            classes: actuals.iter().map(|(mode, _)| mode.class()).collect(),
            list_form: ListForm::Counted(actuals.len() as u32),
            return_code: code.map(Place::from),
            line_number: self.span.line,
            ..Call::new(target, words)
        };
        let value = match result {
            Some(result) => self.ir.call_for(result.value_type().unwrap_or(Type::Address), call),
            None => {
                self.ir.call(call);
                self.number(0)
            }
        };
        Ok((value, code.map(|code| self.ir.load(Type::Integer, code))))
    }

    /// Those of an entry of this program.
    fn formals(&self, entry: SymbolIndex) -> Option<&'a [Identifier]> {
        self.homes[entry].entry.map(|_| self.parameters.get(&entry).copied().unwrap_or_default())
    }

    /// When they `rebind` the formal parameters that they may use, all are worked out before any is stored.
    fn actuals(
        &mut self,
        callee: Option<SymbolIndex>,
        arguments: &[Expression],
        rebinds: bool,
    ) -> Outcome<Vec<Actual>> {
        let (span, formals) = (self.span, callee.and_then(|callee| self.formals(callee)).unwrap_or_default());
        if arguments.len() > MOST_PARAMETERS {
            return Err(self.fault(&codes::LIMIT, format!("a call has more than {MOST_PARAMETERS} parameters")));
        } else if arguments.len() < formals.len() {
            return Err(self.fault(
                &codes::CALL,
                format!("the procedure takes {} parameters, and is given {}", formals.len(), arguments.len()),
            ));
        }
        let (last_effect, mut operands) = (arguments.iter().rposition(|argument| argument.has_effects), Vec::new());
        for (position, argument) in arguments.iter().enumerate() {
            let operand = self.expression(argument)?;
            let operand = self.actual(operand, formals.get(position).copied())?;
            operands.push(if rebinds || last_effect > Some(position) { self.steadied(operand) } else { operand });
        }
        self.span = span;
        Ok(operands.into_iter().map(|operand| (Rc::clone(&operand.mode), self.location(&operand))).collect())
    }

    /// A designator as it is, and anything else in storage that the callee is free to change.
    fn actual(&mut self, operand: Operand, formal: Option<Identifier>) -> Outcome<Operand> {
        if let Kind::TransferPoint = operand.mode.kind {
            return Err(self
                .fault(&codes::CALL, "a transfer point cannot be passed")
                .help("declare the label 'ENTRY POINT'")
                .into());
        }
        let operand = self.entry_name(operand)?;
        let is_whole_reference = operand.designator().is_some_and(|it| it.length.is_none() && it.bit == 0);
        if let Some((index, formal)) =
            formal.map(|it| self.symbol(it)).filter(|(_, it)| !agrees(&operand.mode, &it.mode))
        {
            let converts = !is_whole_reference && is_assignable(&formal.mode, &operand.mode);
            if !converts || !operand.mode.is_like(&formal.mode) {
                let outcome = if converts { "; the value is converted" } else { "" };
                self.warn(
                    &codes::CALL,
                    format!(
                        "{} is passed for {}, which is {}{outcome}",
                        operand.mode,
                        self.name_of(index),
                        formal.mode
                    ),
                );
            }
            if converts {
                return self.as_mode(&operand, &formal.mode);
            }
        }
        Ok(if is_whole_reference { operand } else { self.copied(operand) })
    }

    fn examine_code(&mut self, code: Value, written: &syntax::Call) -> Outcome {
        self.return_code.into_iter().for_each(|variable| self.ir.store(Type::Integer, variable, code));
        if let Some(variable) = &written.save_code {
            let target = self.expression(variable)?;
            self.designator(&target, "'SAVE CODE'")?;
            if !matches!(target.mode.kind, Kind::IntegerLong) {
                return Err(self.fault(
                    &codes::CALL,
                    format!("'SAVE CODE' needs an 'INTEGER LONG' variable, not {}", target.mode),
                ));
            }
            self.assign(&target, &self.whole(code))?;
        }
        if written.error_exits.is_empty() {
            return Ok(());
        }
        let (targets, otherwise): (Vec<_>, _) =
            (written.error_exits.iter().map(|_| self.ir.block()).collect(), self.ir.block());
        let selector = self.ir.with_constant(Binary::Subtract, code, 1);
        self.ir.end(Terminator::Switch { selector, targets: targets.clone(), otherwise });
        for (block, exit) in targets.into_iter().zip(&written.error_exits) {
            self.ir.start(block);
            self.go_to(exit, None)?;
        }
        self.ir.start(otherwise);
        Ok(())
    }

    /// The first word of an entry name, or what would be that of a label.
    pub(super) fn entry_address(&mut self, operand: &Operand) -> Outcome<Value> {
        let name = self.entry_name(operand.clone())?;
        let place = self.location(&name).place;
        Ok(self.ir.load(Type::Address, place))
    }

    fn destination(&mut self, target: &Expression) -> Outcome<Operand> {
        let operand = self.expression(target)?;
        match (&operand.mode.kind, target.identifier().map(|it| self.symbol(it))) {
            (Kind::TransferPoint | Kind::EntryPoint(_) | Kind::EntryName(_), _) => Ok(self.steadied(operand)),
            (_, Some((index, symbol))) if symbol.is_defaulted => {
                Err(self.fault(&codes::TRANSFER, format!("{} is no label that is known here", self.name_of(index))))
            }
            _ => Err(self.fault(&codes::TRANSFER, format!("control cannot go to {}", operand.mode))),
        }
    }

    /// To an entry of a procedure that is not active, it is a call whose return leaves the present procedure too.
    pub(super) fn go_to(&mut self, target: &Expression, arguments: Option<&[Expression]>) -> Outcome {
        let operand = self.destination(target)?;
        match (operand.held, arguments) {
            (Held::Label(_), Some(_)) if matches!(operand.mode.kind, Kind::TransferPoint) => {
                return Err(self
                    .fault(&codes::TRANSFER, "'WITH' needs an entry point, since a transfer point has no parameters"));
            }
            (Held::Label(label), _)
                if let Class::Label { procedure, .. } = self.scopes.symbols[label].class
                    && self.is_within(procedure) =>
            {
                arguments.map_or(Ok(()), |arguments| self.bind(label, arguments))?;
                let here = self.homes[label].block.filter(|_| procedure == self.procedure).map(Terminator::Jump);
                let jump = here.or_else(|| self.environment(label).map(Terminator::JumpTo));
                self.ir.end(jump.unwrap_or(Terminator::Unreachable));
                return Ok(());
            }
            (Held::Stored(name), None) => {
                let (environment, elsewhere) = (self.ir.load(Type::Address, name.place.plus(4)), self.ir.block());
                let has_none = self.ir.compare_with(Relation::Equal, environment, 0);
                self.ir.branch_if(has_none, elsewhere);
                self.ir.end(Terminator::JumpTo(environment));
                self.ir.start(elsewhere);
            }
            _ => {}
        }
        let result = result_of(&operand.mode).map(Rc::clone);
        let result = result
            .ok_or_else(|| self.fault(&codes::TRANSFER, "the label lies in a procedure that is not active here"))?;
        let (value, code) = self.make_call(operand, arguments.unwrap_or_default(), Some(&result), true)?;
        self.ir.end(Terminator::Return(Return { values: vec![value], code, alternate: None }));
        Ok(())
    }

    fn bind(&mut self, entry: SymbolIndex, arguments: &[Expression]) -> Outcome {
        let mark = self.scratch.mark();
        let actuals = self.actuals(Some(entry), arguments, true)?;
        self.scratch.retain(mark);
        for (&formal, (mode, location)) in self.formals(entry).unwrap_or_default().iter().zip(actuals) {
            let home = self.homes[self.scopes.index_of(formal)];
            let shapes = home.shapes.map(|pointer| (pointer, self.shapes(&mode, location)));
            for (pointer, place) in home.data.map(|pointer| (pointer, location.place)).into_iter().chain(shapes) {
                let address = self.ir.address_of(place);
                self.ir.store(Type::Address, pointer, address);
            }
        }
        Ok(())
    }

    pub(super) fn return_to(&mut self, target: &Expression) -> Outcome {
        let operand = self.destination(target)?;
        let name = self.entry_name(operand)?;
        let place = self.location(&name).place;
        let environment = self.ir.load(Type::Address, place.plus(4));
        let has_one = self.ir.compare_with(Relation::NotEqual, environment, 0);
        self.require(has_one, Failure::NoEnvironment);
        self.ir.end(Terminator::JumpTo(environment));
        Ok(())
    }
}

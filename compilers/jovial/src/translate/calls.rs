//! Calling procedures and functions, with the checks and conversions of section VII.
//!
//! Every argument is an address. A value without words of its own goes through a temporary, which is copied back if
//! it is an output.

use std::rc::Rc;

use ferrite_formats::compool::{Description, ItemKind, Parameter, Shape, Signature};
use ferrite_formats::facts::Class;
use ferrite_formats::h6000::Word;
use ferrite_formats::source::Span;
use ferrite_ir::{Argument, Callee, Code, EntryId, Type};

use super::Translator;
use super::convert::{Converted, Operand};
use super::formulas::Goal;
use super::texts::{Bits, blanks};
use super::variables::{Variable, cell_of};
use crate::codes::{ARGUMENT_COUNT, FIELD_TOO_BIG, ILLEGAL_CONVERSION, NUMERIC_REQUIRED, PRECLUDED};
use crate::deck::external_name;
use crate::report::{Outcome, fail};
use crate::symbols::{Meaning, Origin, Scope, Space, SymbolId, Use};
use crate::syntax::{Call, Form, Formula, Identifier};

/// The functions of the library, and how many floating arguments each has.
const LIBRARY: [(&str, usize); 9] = [
    ("EXP", 1),
    ("ALOG", 1),
    ("ALOG10", 1),
    ("SIN", 1),
    ("COS", 1),
    ("TANH", 1),
    ("SQRT", 1),
    ("ATAN", 1),
    ("ATAN2", 2),
];

impl Translator<'_> {
    pub(super) fn call_statement(&mut self, call: &Call) -> Outcome {
        if &*call.name.name == "REMQUO" && self.declared_routine(&call.name).is_none() {
            return self.remainder_and_quotient(call);
        }
        let (id, signature) = self.routine(&call.name)?;
        if signature.as_ref().is_some_and(|signature| signature.result.is_some()) {
            return self.misused(&call.name, id, "a procedure");
        }
        let (made, copies) = self.prepare_call(id, call, signature.as_deref())?;
        self.ir.call(made);
        copies.into_iter().try_for_each(|(variable, temporary, span)| {
            let operand = self.load(&temporary);
            self.assign(&variable, operand, span)
        })
    }

    pub(super) fn function_value(&mut self, call: &Call) -> Outcome<Operand> {
        if &*call.name.name == "REM" && self.declared_routine(&call.name).is_none() {
            require_counts(call, 2, 0)?;
            let [dividend, divisor] = self.integer_pair(call)?;
            return Ok(Operand::Number(self.remainder(dividend, divisor)));
        }
        let (id, signature) = self.routine(&call.name)?;
        let signature = signature.or_else(|| library_signature(&call.name.name));
        let result = match &signature {
            Some(signature) => {
                signature.result.clone().map_or_else(|| self.misused(&call.name, id, "a function"), Ok)?
            }
            None => require_counts(call, call.inputs, 0).map(|()| self.mode().0)?,
        };
        if result.words() > 2 {
            return fail(&FIELD_TOO_BIG, call.name.span, "the MODE has more than the 12 bytes of a function's value");
        }
        let (made, _) = self.prepare_call(id, call, signature.as_deref())?;
        let value = self.ir.call_for(if result.words() > 1 { Type::Long } else { cell_of(&result) }, made);
        Ok(self.described(value, &result))
    }

    pub(super) fn internal_call(&mut self, entry: EntryId, arguments: Vec<Argument>) -> ferrite_ir::Call {
        self.made.calls.push((self.ir.function(), self.ir.module.entries[entry].function, self.at));
        let call = ferrite_ir::Call::new(Callee::Direct(Code::Entry(entry)), arguments);
        ferrite_ir::Call { line_number: self.at.span.line, ..call }
    }

    /// Within a function, its name is also that of an item.
    fn declared_routine(&mut self, name: &Identifier) -> Option<SymbolId> {
        let candidates =
            [self.lookup(&name.name, Space::Data), self.symbols.find_in(Scope::UNIT, Space::Data, &name.name)];
        candidates
            .into_iter()
            .flatten()
            .find(|&id| matches!(self.symbols[id].meaning, Meaning::Procedure(..) | Meaning::External))
    }

    /// A name that is declared nowhere is that of an external routine.
    fn routine(&mut self, name: &Identifier) -> Outcome<(SymbolId, Option<Rc<Signature>>)> {
        let id = match self.declared_routine(name) {
            Some(id) => id,
            None if let Some(id) = self.lookup(&name.name, Space::Data) => {
                return self.misused(name, id, "a procedure or function");
            }
            None if let Some(id) = self.lookup(&name.name, Space::Code) => {
                return self.misused(name, id, "a procedure or function");
            }
            None => {
                let id = self.new_symbol(name, Meaning::External, Origin::Implicit);
                self.symbols.enter(Scope::UNIT, id);
                id
            }
        };
        self.note_use(id, Use::Read);
        Ok((
            id,
            if let Meaning::Procedure(signature, _) = &self.symbols[id].meaning {
                Some(signature.clone())
            } else {
                None
            },
        ))
    }

    fn prepare_call(
        &mut self,
        id: SymbolId,
        call: &Call,
        signature: Option<&Signature>,
    ) -> Outcome<(ferrite_ir::Call, Copies)> {
        if let Some(Signature { parameters, inputs, .. }) = signature {
            require_counts(call, *inputs, parameters.len() - inputs)?;
        }
        let last_call = call.arguments.iter().rposition(|actual| actual.has_call).unwrap_or(0);
        let (mut arguments, mut classes, mut copies) = (Vec::new(), Vec::new(), Vec::new());
        for (position, actual) in call.arguments.iter().enumerate() {
            let passing = Passing { is_output: position >= call.inputs, is_before_call: position < last_call };
            let (argument, class) = match signature.map(|signature| &signature.parameters[position].1) {
                Some(Parameter::Data(shape)) if let Shape::Item(formal) = &**shape => {
                    self.simple_argument(actual, Some(formal), passing, &mut copies)?
                }
                Some(Parameter::Data(shape)) => self.aggregate_argument(actual, Some(shape), passing)?,
                Some(Parameter::File) => (self.file(actual)?.0, Class::Any),
                Some(Parameter::Code) => (self.code_argument(actual)?, Class::Any),
                None => self.unchecked_argument(actual, passing, &mut copies)?,
            };
            arguments.push(argument);
            classes.push(class);
        }
        let made = match self.symbols[id].meaning {
            Meaning::Procedure(_, Some(entry)) => self.internal_call(entry, arguments),
            _ => ferrite_ir::Call { classes, ..self.named_call(&call.name, arguments) },
        };
        Ok((made, copies))
    }

    /// A call of a routine or program that another unit defines.
    pub(super) fn named_call(&mut self, name: &Identifier, arguments: Vec<Argument>) -> ferrite_ir::Call {
        let call = ferrite_ir::Call::new(Callee::Direct(self.named_external(name)), arguments);
        ferrite_ir::Call { line_number: self.at.span.line, ..call }
    }

    pub(super) fn named_external(&mut self, Identifier { name, span }: &Identifier) -> Code {
        self.ir.module.named_external(*span, &external_name(name), &name.replace('\'', ""))
    }

    fn unchecked_argument(&mut self, actual: &Formula, passing: Passing, copies: &mut Copies) -> Outcome<Passed> {
        if self.names_code(actual) {
            return Ok((self.code_argument(actual)?, Class::Any));
        }
        let id = actual.bare_name().and_then(|name| self.lookup(&name.name, Space::Data));
        match id.map(|id| &self.symbols[id].meaning) {
            Some(Meaning::File(_) | Meaning::FileParameter(..)) => Ok((self.file(actual)?.0, Class::Any)),
            Some(Meaning::Data(shape, _)) if !matches!(**shape, Shape::Item(_)) => {
                self.aggregate_argument(actual, None, passing)
            }
            _ => self.simple_argument(actual, None, passing, copies),
        }
    }

    fn code_argument(&mut self, actual: &Formula) -> Outcome<Argument> {
        match if let Form::Code(name) = &actual.form { Some(name) } else { actual.bare_name() } {
            Some(name) => self.code_address(name).map(Argument::Word),
            None => fail(&PRECLUDED, actual.span, "the parameter is a close or statement name"),
        }
    }

    /// An array or table goes as it is.
    fn aggregate_argument(&mut self, actual: &Formula, formal: Option<&Shape>, passing: Passing) -> Outcome<Passed> {
        let wanted = if formal.and_then(Shape::table).is_some() { "a table" } else { "an array" };
        let Some(name) = actual.bare_name() else {
            return fail(&PRECLUDED, actual.span, format!("the parameter is {wanted}"));
        };
        let id = self.resolve_data(name, passing.usage())?;
        let Meaning::Data(shape, home) = self.symbols[id].meaning.clone() else {
            return self.misused(name, id, wanted);
        };
        match (&*shape, formal) {
            (Shape::Array(given, _), Some(Shape::Array(formal, _))) if !is_alike(given, formal) => {
                fail(&ILLEGAL_CONVERSION, name.span, format!("an array of {given} cannot stand for one of {formal}"))
            }
            (Shape::Array(..), Some(Shape::Array(..))) | (Shape::Table(_), Some(Shape::Table(_))) | (_, None) => {
                Ok((Argument::Place(self.place_of(id, &shape, home)), class_of(shape.description())))
            }
            _ => self.misused(name, id, wanted),
        }
    }

    fn simple_argument(
        &mut self,
        actual: &Formula,
        formal: Option<&Description>,
        passing: Passing,
        copies: &mut Copies,
    ) -> Outcome<Passed> {
        if !passing.is_output && !self.is_basic_variable(actual) {
            let operand = self.operand(actual, Goal::of(formal))?;
            let description = formal.cloned().unwrap_or_else(|| natural_description(&operand));
            let is_typeless = formal.is_none() && matches!(operand, Operand::Octal(..));
            let class = class_of(Some(&description).filter(|_| !is_typeless));
            return Ok((self.value_argument(operand, &description, actual.span)?, class));
        }
        let variable = self.variable(actual, passing.usage())?;
        let operand = self.load(&variable);
        let description =
            formal.or(variable.description.as_ref()).cloned().unwrap_or_else(|| natural_description(&operand));
        let (field, class) = (self.own_words(&variable), class_of(Some(&description)));
        let has_own_words = field.most == description.words() * Word::BITS
            && variable.description.as_ref().is_some_and(|own| is_alike(own, &description));
        // A later function must not change an input that is passed by value.
        let is_by_value = passing.is_before_call && !passing.is_output && formal.is_some();
        if let Some(place) = self.whole_words(&field).filter(|_| has_own_words && !is_by_value) {
            return Ok((
                Argument::Place(if passing.is_before_call { self.ir.keep_place(place) } else { place }),
                class,
            ));
        }
        let temporary = self.temporary(&description);
        self.assign(&temporary, operand, actual.span)?;
        let place = temporary.field.place;
        if passing.is_output {
            copies.push((self.keep_variable(variable), temporary, actual.span));
        }
        Ok((Argument::Place(place), class))
    }

    fn value_argument(&mut self, operand: Operand, description: &Description, span: Span) -> Outcome<Argument> {
        match self.convert(operand, description, span)? {
            Converted::Value(value) => Ok(self.ir.argument(value)),
            Converted::Text(text) if matches!(text.bits, Bits::Codes(_)) && text.kind.is_some() => {
                let text = self.cut(text, description.bits);
                Ok(Argument::Place(self.text_words(text, description.words(), blanks(Some(description.kind)))))
            }
            Converted::Text(text) => {
                let temporary = self.temporary(description);
                self.assign(&temporary, Operand::Text(text), span).and(Ok(Argument::Place(temporary.field.place)))
            }
        }
    }

    fn is_basic_variable(&mut self, formula: &Formula) -> bool {
        match &formula.form {
            Form::Named(reference) => self
                .lookup(&reference.name.name, Space::Data)
                .is_none_or(|id| matches!(self.symbols[id].meaning, Meaning::Data(..) | Meaning::TableItem(..))),
            _ => false,
        }
    }

    fn remainder_and_quotient(&mut self, call: &Call) -> Outcome {
        require_counts(call, 2, 2)?;
        let [dividend, divisor] = self.integer_pair(call)?.map(|number| self.keep_number(number));
        let results = [self.quotient(dividend.clone(), divisor.clone(), 0), self.remainder(dividend, divisor)];
        let outputs = call.arguments[2..].iter().map(|it| self.variable(it, Use::Set).map(|it| self.keep_variable(it)));
        for (variable, result) in outputs.collect::<Outcome<Vec<_>>>()?.iter().zip(results) {
            self.assign(variable, Operand::Number(result), call.name.span)?;
            self.trace_variable("", variable);
        }
        Ok(())
    }

    fn integer_pair(&mut self, call: &Call) -> Outcome<[super::numbers::Number; 2]> {
        let (left, right) = self.pair_of(&call.arguments[0], &call.arguments[1])?;
        if left.has_fraction() || right.has_fraction() {
            return fail(&NUMERIC_REQUIRED, call.name.span, format!("{} takes integers", call.name.name));
        }
        let mut integer = |operand| {
            let mut number = self.number(operand, call.name.span)?.aligned(0);
            number.is_fixed = false;
            Ok(number)
        };
        Ok([integer(left)?, integer(right)?])
    }
}

/// An argument, and what it points to.
type Passed = (Argument, Class);

pub(super) fn class_of(description: Option<&Description>) -> Class {
    match description.map(|description| description.kind) {
        Some(ItemKind::Integer | ItemKind::Fixed) => Class::Integer,
        Some(ItemKind::Floating) => Class::Floating,
        _ => Class::Any,
    }
}

/// Each output that goes through a temporary, with that temporary.
type Copies = Vec<(Variable, Variable, Span)>;

#[derive(Clone, Copy)]
struct Passing {
    is_output: bool,
    /// A later argument calls a function.
    is_before_call: bool,
}

impl Passing {
    fn usage(self) -> Use {
        if self.is_output { Use::Set } else { Use::Read }
    }
}

fn require_counts(call: &Call, inputs: usize, outputs: usize) -> Outcome {
    let given = (call.inputs, call.arguments.len() - call.inputs);
    if given == (inputs, outputs) {
        return Ok(());
    }
    let detail = format!("{} takes {inputs} in and {outputs} out, not {} and {}", call.name.name, given.0, given.1);
    fail(&ARGUMENT_COUNT, call.name.span, detail)
}

fn library_signature(name: &str) -> Option<Rc<Signature>> {
    let &(_, inputs) = LIBRARY.iter().find(|(known, _)| *known == name)?;
    let parameter = ("".into(), Parameter::Data(Rc::new(Shape::Item(Description::FLOATING))));
    Some(Rc::new(Signature { parameters: vec![parameter; inputs], inputs, result: Some(Description::FLOATING) }))
}

/// Whether unpacked items of the two descriptions hold the same value in the same way.
fn is_alike(one: &Description, other: &Description) -> bool {
    if one.kind.is_literal() || other.kind.is_literal() {
        return one.kind.is_literal() == other.kind.is_literal() && one.bits == other.bits;
    }
    cell_of(one) == cell_of(other) && one.fraction == other.fraction
}

/// How a value goes to a routine of which nothing is known.
fn natural_description(operand: &Operand) -> Description {
    match operand {
        Operand::Floating(_) => Description::FLOATING,
        Operand::Text(text) => Description::unsigned(text.kind.unwrap_or(ItemKind::Hollerith), text.most().max(1)),
        Operand::Number(number) => {
            Description::fixed(Word::BITS * (1 + u32::from(number.is_double && !number.fits_word())), number.fraction)
        }
        Operand::Octal(_, 13..) => Description::signed(2 * Word::BITS),
        _ => Description::WORD,
    }
}

//! Input and output (section IX). The supervisor does the work, and knows a file by its code alone.

use std::ops::RangeInclusive;

use ferrite_formats::compool::{FileCode, Shape, Statuses};
use ferrite_formats::h6000::Word;
use ferrite_ir::{Argument, Binary, Place, Reach, Type, Value};

use super::Translator;
use super::convert::Operand;
use super::formulas::Goal;
use super::numbers::{Number, Range};
use super::texts::blanks;
use super::variables::{Located, Variable};
use crate::codes::{BAD_XEC_NAME, FILE_NAME_REQUIRED, ILLEGAL_LENGTH, PRECLUDED, SYNTAX};
use crate::report::{Outcome, fail};
use crate::symbols::{Meaning, Space, Use};
use crate::syntax::{Constant, Form, Formula, Identifier, Modifier, Verb};

const READING: [i128; 2] = [0, 1];
const WRITING: RangeInclusive<i128> = 3..=6;
const STATUS_BITS: u32 = 3;

/// What an IO statement transmits.
struct Data {
    place: Place,
    words: Value,
    /// For the trace.
    variable: Option<Variable>,
}

impl Translator<'_> {
    /// The word that holds a file's code, and the names of its statuses.
    pub(super) fn file(&mut self, formula: &Formula) -> Outcome<(Argument, Statuses)> {
        let id = formula.bare_name().and_then(|name| self.lookup(&name.name, Space::Data));
        id.into_iter().for_each(|id| self.note_use(id, Use::Read));
        let file = match id.map(|id| self.symbols[id].meaning.clone()) {
            Some(Meaning::File(file)) => file,
            Some(Meaning::FileParameter(statuses, address)) => {
                return Ok((
                    Argument::Place(Place::at(self.ir.load(Type::Address, address), Reach::Argument)),
                    statuses,
                ));
            }
            _ => return fail(&FILE_NAME_REQUIRED, formula.span, "this is no file"),
        };
        let code = match &file.code {
            FileCode::Number(number) => self.ir.integer(*number),
            FileCode::Item(name) => {
                // `R CODE`, `RCODE` and an item named RCODE cannot be told apart by their spelling.
                let mut names = [name.clone(), format!("R{name}").into()].into_iter();
                let name = names.find(|name| self.lookup(name, Space::Data).is_some()).unwrap_or(name.clone());
                let item = self.named_variable(&Identifier { name, span: formula.span }, &[], Use::Read)?;
                let operand = self.load(&item);
                self.number(operand, formula.span).map(|number| self.word(&number.aligned(0)))?
            }
        };
        Ok((self.ir.argument(code), file.statuses))
    }

    pub(super) fn file_status(&mut self, formula: &Formula) -> Outcome<Operand> {
        let (code, statuses) = self.file(formula)?;
        let call = self.external_call(".JSTAT", vec![code]);
        Ok(Operand::Status(
            Number::within(self.ir.call_for(Type::Integer, call), Range::unsigned(STATUS_BITS)),
            statuses,
        ))
    }

    pub(super) fn transfer(&mut self, verb: Verb, parameters: &[Formula]) -> Outcome {
        let (routine, counts, actions) = match verb {
            Verb::Io => (".JIO", 3..=5, 0..=13),
            Verb::In => (".JIN", 2..=2, 1..=6),
            Verb::Out => (".JOUT", 2..=2, 1..=4),
        };
        let Some(file) = parameters.get(1) else {
            return fail(&FILE_NAME_REQUIRED, self.at.span, "the second parameter is missing");
        };
        let action = self.integer(&parameters[0])?;
        let known = self.ir.as_integer(action);
        let mut arguments = vec![self.ir.argument(action), self.file(file)?.0];
        if !counts.contains(&parameters.len()) {
            return fail(&SYNTAX, self.at.span, format!("the statement cannot have {} parameters", parameters.len()));
        }
        if known.is_some_and(|action| !actions.contains(&action)) {
            return fail(
                &PRECLUDED,
                parameters[0].span,
                format!("the action codes run from {} to {}", actions.start(), actions.end()),
            );
        }
        let is_read = known.is_none_or(|action| READING.contains(&action));
        let data = if verb == Verb::Io { self.io_data(&parameters[2..], known, is_read)? } else { None };
        arguments.extend(data.iter().flat_map(|data| [Argument::Place(data.place), self.ir.argument(data.words)]));
        self.call_library(routine, arguments);
        if self.setting.options.debug {
            let status = self.file_status(file)?;
            self.trace(&format!("{} = #", file.bare_name().map_or("", |name| &name.name)), &[status]);
            data.and_then(|data| data.variable).iter().for_each(|variable| self.trace_variable("", variable));
        }
        Ok(())
    }

    /// From the terminal action, the data name and the number.
    fn io_data(&mut self, parameters: &[Formula], action: Option<i128>, is_read: bool) -> Outcome<Option<Data>> {
        if !matches!(&parameters[0].form, Form::Constant(constant) if **constant == Constant::Integer(0)) {
            return fail(&BAD_XEC_NAME, parameters[0].span, "the terminal action is not 0");
        }
        let transmits = is_read || action.is_some_and(|action| WRITING.contains(&action));
        let Some(name) = parameters.get(1) else {
            let is_needed = transmits && action.is_some();
            return if is_needed { fail(&ILLEGAL_LENGTH, self.at.span, "the action needs data") } else { Ok(None) };
        };
        let count = parameters.get(2).map(|count| self.io_count(count)).transpose()?;
        let count = if transmits { count } else { count.or(Some(self.ir.integer(0))) };
        self.transmitted(name, count, if is_read { Use::Set } else { Use::Read }).map(Some)
    }

    fn io_count(&mut self, formula: &Formula) -> Outcome<Value> {
        let operand = self.operand(formula, Goal::NONE)?;
        if operand.has_fraction() || !matches!(operand, Operand::Number(_) | Operand::Octal(..)) {
            return fail(&ILLEGAL_LENGTH, formula.span, format!("this is {}", operand.describe()));
        }
        match self.number(operand, formula.span)?.aligned(0) {
            number if number.as_constant().is_some_and(|count| count < 0) => {
                fail(&ILLEGAL_LENGTH, formula.span, "it is negative")
            }
            number => Ok(self.word(&number)).map(|count| self.ir.keep(count)),
        }
    }

    fn transmitted(&mut self, name: &Formula, count: Option<Value>, usage: Use) -> Outcome<Data> {
        let needed =
            || count.map_or_else(|| fail(&ILLEGAL_LENGTH, name.span, "a number must follow this data name"), Ok);
        let data = |place, words| Ok(Data { place, words, variable: None });
        match &name.form {
            Form::Modified(Modifier::Nent, table) => {
                let (located, none) = (self.named_table(table, usage)?, self.ir.integer(0));
                let words = self.entry_words(&located, count.unwrap_or(none), name)?;
                return data(located.place, self.ir.with_constant(Binary::Add, words, 1));
            }
            Form::Constant(constant) if usage == Use::Read && matches!(**constant, Constant::Literal(..)) => {
                let text = self.operand(name, Goal::NONE).and_then(|operand| self.text(operand, None, name.span))?;
                let (words, pad) = (text.most().div_ceil(Word::BITS), blanks(text.kind));
                return data(self.text_words(text, words, pad), count.unwrap_or(self.ir.integer(words)));
            }
            Form::Named(reference) => {
                let id = self.resolve_data(&reference.name, usage)?;
                match (self.symbols[id].meaning.clone(), &reference.subscripts[..]) {
                    (Meaning::Data(shape, home), []) if let Shape::Array(..) = *shape => {
                        return data(self.place_of(id, &shape, home), needed()?);
                    }
                    (Meaning::Data(shape, home), []) if shape.table().is_some() && count.is_none() => {
                        return data(self.place_of(id, &shape, home).plus(1), self.ir.integer(shape.size() - 1));
                    }
                    (Meaning::Data(shape, _), subscripts @ ([] | [_])) if shape.table().is_some() => {
                        let located = self.table(id, &reference.name)?;
                        let first = self.subscripts(subscripts)?.pop().unwrap_or(self.ir.integer(0));
                        return data(self.entry_place(&located, first), self.entry_words(&located, needed()?, name)?);
                    }
                    _ => {}
                }
            }
            _ => return fail(&PRECLUDED, name.span, "expected an item, array, table or NENT"),
        }
        let variable = self.variable(name, usage)?;
        Ok(Data { place: variable.field.place, words: needed()?, variable: Some(variable) })
    }

    fn entry_words(&mut self, located: &Located, entries: Value, name: &Formula) -> Outcome<Value> {
        let table = located.table();
        if !table.is_serial && table.entry_words > 1 && self.ir.as_integer(entries) != Some(0) {
            return fail(&ILLEGAL_LENGTH, name.span, "the entries of a parallel table do not lie in a row");
        }
        Ok(self.ir.with_constant(Binary::Multiply, entries, table.entry_words))
    }
}

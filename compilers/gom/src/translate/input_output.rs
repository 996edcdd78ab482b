//! Input and output (sections 2.8 and 2.9), as the calls that `docs/mts.md` describes.

use ferrite_formats::ebcdic;
use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::mts::{Routine, Style, option};
use ferrite_ir::{Argument, Base, Binary, BlockId, DataId, Place, Type, Value};

use super::Translator;
use super::operands::{At, Operand};
use super::symbols::units;
use super::tables::{Purpose, mode_word};
use crate::codes;
use crate::mode::Mode;
use crate::syntax::{Direction, Effects, Element, Expr, Form, IoUnit};

/// In one call.
const MOST_ITEMS: usize = 16;
const UNLABELLED: &str = "...";

/// A formatted statement that is being translated.
struct Transfer {
    is_input: bool,
    /// With `RC->`: the variable for the code, and where a code other than 0 leads.
    escape: Option<(DataId, BlockId)>,
    /// Single items that wait for a call.
    pending: Vec<Argument>,
}

/// Elements in a row.
struct Run {
    mode: u32,
    first: Place,
    last: Place,
}

/// What PRINT RESULTS calls an element.
struct Caption {
    pattern: String,
    subscripts: Vec<Value>,
}

/// `.AS.` has no effect in a list (section 1.9).
fn without_override(expression: &Expr) -> &Expr {
    if let Form::As(inner, _) = &expression.form { without_override(inner) } else { expression }
}

impl<'u> Translator<'u> {
    pub(super) fn formatted(
        &mut self,
        direction: Direction,
        unit: &IoUnit,
        format: &Expr,
        code: Option<&Expr>,
        list: &'u [Element],
    ) -> Outcome {
        let (unit, format) = (self.io_unit(unit)?, self.text_operand(format)?);
        let format = Argument::Place(self.extent(format).place);
        let options =
            code.map_or(0, |_| option::RETURNS_CODE) + if direction == Direction::Look { option::LOOKS } else { 0 };
        let (is_input, arguments) =
            (direction != Direction::Write, vec![unit, format, self.table(Purpose::Formats), self.word(options)]);
        self.library(if is_input { Routine::BeginInput } else { Routine::BeginOutput }, arguments, None);
        let escape = code.map(|_| (self.code.temporary(Type::Integer), self.code.block()));
        let mut transfer = Transfer { is_input, escape, pending: Vec::new() };
        self.transfer_list(&mut transfer, list)?;
        self.library(Routine::End, Vec::new(), escape.map(|(variable, _)| variable));
        let Some((variable, end)) = escape else { return Ok(()) };
        self.code.start(end);
        let value = self.code.load(Type::Integer, variable);
        self.deliver(code, Mode::Integer, value)
    }

    fn transfer_list(&mut self, transfer: &mut Transfer, list: &'u [Element]) -> Outcome {
        for element in list {
            // An earlier item may change a subscript, and a call an earlier item.
            let can_wait = matches!(element, Element::Single(item) if item.effects < self.disturbing
                && (!transfer.is_input || item.name().is_some_and(|it| self.record_of(it.name).is_none())));
            if !can_wait || transfer.pending.len() == 2 * MOST_ITEMS {
                self.flush(transfer);
            }
            if let Element::Iteration(control, list) = element {
                self.iterate(control, |this| this.transfer_list(transfer, list))?;
                continue;
            }
            let (run, is_single, _) = self.run_of(element, transfer.is_input)?;
            let (first, mode) = (Argument::Place(run.first), self.word(run.mode));
            if is_single {
                transfer.pending.extend([first, mode]);
            } else {
                self.flush(transfer);
                self.transfer_call(transfer, Routine::Block, vec![first, Argument::Place(run.last), mode]);
            }
        }
        self.flush(transfer);
        Ok(())
    }

    fn flush(&mut self, transfer: &mut Transfer) {
        let items = std::mem::take(&mut transfer.pending);
        if !items.is_empty() {
            self.transfer_call(transfer, Routine::Items, items);
        }
    }

    fn transfer_call(&mut self, transfer: &Transfer, routine: Routine, arguments: Vec<Argument>) {
        let escape = transfer.escape.filter(|_| transfer.is_input);
        self.library(routine, arguments, escape.map(|(variable, _)| variable));
        if let Some((variable, end)) = escape {
            let code = self.code.load(Type::Integer, variable);
            self.code.branch_if(code, end);
        }
    }

    /// The storage of an element of a list, whether it is one item, and its caption.
    fn run_of(&mut self, element: &Element, is_input: bool) -> Outcome<(Run, bool, Caption)> {
        let (first, last) = match element {
            Element::Single(item) => (item, None),
            Element::Block(first, last) => (first, Some(last)),
            Element::Iteration(..) => {
                return fail(&codes::SYNTAX, self.span(), "PRINT RESULTS takes no iteration element");
            }
        };
        let (item, mut caption) =
            self.captioned(without_override(first), last.map_or(Effects::None, |last| last.effects))?;
        if is_input && !item.is_variable || last.is_some() && item.place().is_none() {
            return fail(&codes::NOT_VARIABLE, first.span, "this is not a variable");
        }
        let place = self.stored(item);
        let length = match (item.mode, item.at) {
            (Mode::Varying, _) => item.elements.unwrap_or(i16::MAX as u32),
            (Mode::Character, At::Value(_)) => 1,
            _ => 0,
        };
        let mut run = Run { mode: mode_word(item.mode, length), first: place, last: place };
        if let Some(last) = last {
            let (end, more) = self.captioned(without_override(last), Effects::None)?;
            let (Some(place), true) = (end.place(), end.mode == item.mode) else {
                return fail(&codes::MODE, last.span, "a block runs between two variables of one mode");
            };
            if matches!((run.first.base, place.base), (Base::Data(first), Base::Data(last)) if first != last) {
                return fail(&codes::STORAGE, last.span, "a block lies within one array, area or EQUIVALENCE group");
            }
            if caption.pattern != UNLABELLED && more.pattern != UNLABELLED {
                caption = Caption {
                    pattern: format!("{}...{}", caption.pattern, more.pattern),
                    subscripts: [caption.subscripts, more.subscripts].concat(),
                };
            }
            return Ok((Run { last: place, ..run }, false, caption));
        }
        let At::Text(extent) = item.at else { return Ok((run, true, caption)) };
        run.last = self.code.indexed(place.plus(-1), extent.length, 1);
        // A constant is one item; a substring is a block of characters.
        let whole = item.elements.filter(|&length| length > 0);
        Ok((Run { mode: mode_word(Mode::Character, whole.unwrap_or(0)), ..run }, whole.is_some(), caption))
    }

    /// An array of three or more dimensions is labelled by its linear subscript.
    fn captioned(&mut self, expression: &Expr, later: Effects) -> Outcome<(Operand, Caption)> {
        let (name, operand, mut subscripts) = match &expression.form {
            Form::Subscript(array, subscripts) => {
                let (operand, values) = self.subscripted(array, subscripts, expression.span)?;
                (array.name(), operand, values)
            }
            _ => (expression.name(), self.operand(expression)?, Vec::new()),
        };
        let operand = self.pinned(operand, later);
        let name = name.filter(|it| self.dummy(it.name).is_none() && self.record_of(it.name).is_none());
        let Some(name) = name else {
            return Ok((operand, Caption { pattern: UNLABELLED.into(), subscripts: Vec::new() }));
        };
        if let (3.., Some(place), Some(start)) = (subscripts.len(), operand.place(), self.symbols[name.name].place) {
            let offset = self.code.integer(place.offset.wrapping_sub(start.offset));
            let bytes = place.index.map_or(offset, |index| self.code.binary(Binary::Add, index, offset));
            subscripts = vec![self.code.with_constant(Binary::Divide, bytes, operand.mode.size())];
        }
        if later >= self.disturbing {
            subscripts.iter_mut().for_each(|subscript| *subscript = self.code.keep(*subscript));
        }
        let list = ["", "(%)", "(%,%)"][subscripts.len().min(2)];
        Ok((operand, Caption { pattern: format!("{}{list}", self.spelling(name)), subscripts }))
    }

    pub(super) fn print_results(&mut self, unit: &IoUnit, style: Style, list: &[Element]) -> Outcome {
        let unit = self.io_unit(unit)?;
        for element in list {
            let (run, _, Caption { pattern, subscripts }) = self.run_of(element, false)?;
            let label: Vec<_> =
                [0, pattern.len() as u8].into_iter().chain(pattern.bytes().map(ebcdic::from_latin1)).collect();
            let places = [self.code.module.constant([units(&label)]).into(), run.first, run.last].map(Argument::Place);
            let mut arguments = [&[unit][..], &places, &[self.word(run.mode), self.word(style as u32)]].concat();
            arguments.extend(subscripts.into_iter().map(|subscript| self.code.argument(subscript)));
            self.library(Routine::Results, arguments, None);
        }
        Ok(())
    }

    /// Here alone, the bare name of an array means all of it.
    pub(super) fn print_comment(&mut self, unit: &IoUnit, text: &Expr) -> Outcome {
        let (unit, text) = (self.io_unit(unit)?, self.text_operand(text)?);
        let extent = self.extent(text);
        let length =
            text.elements.filter(|_| !text.is_string()).map_or(extent.length, |elements| self.code.integer(elements));
        self.library(Routine::Comment, vec![unit, Argument::Place(extent.place), Argument::Word(length)], None);
        Ok(())
    }

    pub(super) fn read_data(&mut self, unit: &IoUnit, echo: Option<&IoUnit>, code: Option<&Expr>) -> Outcome {
        let (unit, echo) = (self.io_unit(unit)?, echo.map(|echo| self.io_unit(echo)).transpose()?);
        let (echo, options) = (echo.unwrap_or(self.word(0)), self.word(code.map_or(0, |_| option::RETURNS_CODE)));
        let (table, variable) = (self.table(Purpose::ReadData), self.code.temporary(Type::Integer));
        self.library(Routine::ReadData, vec![unit, echo, table, options], code.map(|_| variable));
        let value = self.code.load(Type::Integer, variable);
        self.deliver(code, Mode::Integer, value)
    }

    fn text_operand(&mut self, expression: &Expr) -> Outcome<Operand> {
        let text = self.operand(expression)?;
        if text.mode.is_text() {
            Ok(text)
        } else {
            fail(&codes::MODE, text.span, format!("this is {}, where CHARACTER is needed", text.mode))
        }
    }

    fn io_unit(&mut self, unit: &IoUnit) -> Outcome<Argument> {
        match unit {
            IoUnit::Named(name) => {
                let name: Vec<_> = format!("{name:8}").bytes().map(ebcdic::from_latin1).collect();
                Ok(Argument::Place(self.code.module.constant([units(&name)]).into()))
            }
            IoUnit::Computed(expression) => {
                let unit = self.operand(expression)?;
                let value =
                    self.converted(unit, if unit.mode == Mode::Pointer { Mode::Pointer } else { Mode::Integer })?;
                Ok(self.code.argument(value))
            }
        }
    }

    fn library(&mut self, routine: Routine, arguments: Vec<Argument>, code: Option<DataId>) {
        let call = self.library_call(routine.name(), arguments);
        self.code.call(ferrite_ir::Call { return_code: code.map(Place::from), ..call });
    }
}

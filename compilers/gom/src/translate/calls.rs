//! Calls with a parameter list (section 4.2).

use ferrite_formats::facts::Class;
use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::mts;
use ferrite_formats::source::Span;
use ferrite_ir::{Call, Callee, Code, Node, Type};

use super::operands::{At, Operand};
use super::registers::Destination;
use super::{Translator, external_form};
use crate::codes;
use crate::mode::Mode;
use crate::syntax::{self, Argument, Effects, Mention};

/// These store a line number in an argument that is often written as a constant.
const READERS: [&str; 3] = ["SCARDS", "GUSER", "READ"];

impl Translator<'_> {
    /// A function of the module hides an external one.
    pub(super) fn function_code(&mut self, name: Mention) -> Code {
        match self.symbols[name.name].entry {
            Some((entry, _)) => Code::Entry(entry),
            None => {
                let spelling = self.spelling(name);
                self.code.module.named_external(name.span, mts::external_name(external_form(spelling)), spelling)
            }
        }
    }

    pub(super) fn callee(&mut self, function: Operand, name: Option<Mention>) -> Outcome<Callee> {
        let address = self.converted(function, Mode::Function)?;
        let Node::Code(code) = self.code[address] else { return Ok(Callee::Indirect(address)) };
        if let Some((_, callee)) = name.and_then(|name| self.symbols[name.name].entry) {
            self.functions[self.owners[self.position]].calls.push((callee, function.span));
        }
        Ok(Callee::Direct(code))
    }

    pub(super) fn call(&mut self, call: &syntax::Call, span: Span, wants_value: bool) -> Outcome<Operand> {
        let (name, zero) = (call.callee.name(), self.code.integer(0));
        let nothing = Operand::of(Mode::Integer, zero, span);
        let outside = name.filter(|it| self.symbols[it.name].entry.is_none() && self.dummy(it.name).is_none());
        let outside = outside.map_or("", |name| self.spelling(name));
        if outside == "SETDIM" && !wants_value {
            self.set_dimensions(&call.arguments, span)?;
            return self.deliver(call.code.as_ref(), Mode::Integer, zero).map(|()| nothing);
        }
        let mode = name.and_then(|name| self.result_of(name.name)).unwrap_or(self.normal_mode());
        if mode == Mode::Varying && wants_value {
            return fail(&codes::MODE, span, "a function's value comes in a register, and cannot be VARYING CHARACTER");
        }
        let effects =
            call.arguments.iter().map(Argument::effects).chain(call.registers.iter().map(|it| it.operand.effects));
        let later = effects.max().unwrap_or(Effects::None);
        let function = self.operand(&call.callee)?;
        let function = self.held(function, later);
        let callee = self.callee(function, name)?;
        let result = wants_value.then_some(mode.value_type());
        let (value, code) = if call.registers.is_empty() {
            let (arguments, classes) = self.arguments(&call.arguments, READERS.contains(&outside), span)?;
            let mut made = Call { line_number: span.line, classes, ..Call::new(callee, arguments) };
            let code = call.code.as_ref().map(|_| self.code.temporary(Type::Integer));
            let value = result.map(|of| (of, self.code.temporary(of)));
            (made.return_code, made.results) =
                (code.map(Into::into), value.iter().map(|&(of, it)| (of, it.into())).collect());
            self.code.call(made);
            (value.map(|(of, data)| self.code.load(of, data)), code.map(|data| self.code.load(Type::Integer, data)))
        } else {
            let left = self.register_call(Destination::Function(callee), &call.registers)?;
            (
                result.map(|of| self.left_in(left, 0, of)),
                call.code.as_ref().map(|_| self.left_in(left, 15, Type::Integer)),
            )
        };
        code.map_or(Ok(()), |code| self.deliver(call.code.as_ref(), Mode::Integer, code))?;
        Ok(value.map_or(nothing, |value| Operand::of(mode, value, span)))
    }

    /// Each is an address: a function or a label is passed in a word of its own.
    fn arguments(
        &mut self,
        arguments: &[Argument],
        copies_constants: bool,
        span: Span,
    ) -> Outcome<(Vec<ferrite_ir::Argument>, Vec<Class>)> {
        let last_disturbing = arguments.iter().rposition(|argument| argument.effects() >= self.disturbing);
        let (mut words, mut classes) = (Vec::new(), Vec::new());
        for (index, argument) in arguments.iter().enumerate() {
            let Argument::Single(expression) = argument else {
                return fail(&codes::FUNCTION, span, "a range cannot be an argument");
            };
            let operand = self.operand(expression)?;
            classes.push(operand.mode.class());
            let place = match operand.at {
                At::Value(value) if copies_constants => {
                    let copy = self.code.temporary(operand.mode.cell());
                    self.code.store(operand.mode.cell(), copy, value);
                    copy.into()
                }
                _ => self.stored(operand),
            };
            words.push(ferrite_ir::Argument::Place(if Some(index) < last_disturbing {
                self.code.keep_place(place)
            } else {
                place
            }));
        }
        Ok((words, classes))
    }

    pub(super) fn library_call(&mut self, routine: &str, arguments: Vec<ferrite_ir::Argument>) -> Call {
        Call { line_number: self.span().line, ..self.code.external_call(routine, arguments) }
    }
}

//! Calls of subroutines, functions and the library (section VI).

use ferrite_formats::facts::Class;
use ferrite_formats::fault::{Outcome, fail};
use ferrite_ir::{Argument, BlockId, Call, Callee, Code, Content, Node, Place, Terminator, Type, Value};

use super::expressions::Term;
use super::operands::{Mode, Number, Operand, Rank};
use super::symbols::Role;
use super::{Translator, external_name, supplied};
use crate::codes;
use crate::syntax::{Expr, ExprKind, Mention, Target};

/// A character constant that is passed is filled to this length, for callees that take it for two words.
const SHORTEST_TEXT_ARGUMENT: usize = 8;

impl<'u> Translator<'u> {
    pub(super) fn call_statement(&mut self, mention: Mention, arguments: &'u [Expr]) -> Outcome {
        let (mut passed, mut targets) = (Vec::new(), Vec::new());
        for argument in arguments {
            match argument.kind {
                ExprKind::AlternateReturn(target) => targets.push(target),
                _ => passed.push(self.actual_argument(argument)?),
            }
        }
        let (passed, classes) = passed.into_iter().unzip();
        if self.means_supplied_routine(mention) {
            let refusal =
                |what: &str| fail(&codes::NOT_SUPPORTED, mention.span, format!("{what}, and is not supported"));
            match (self.spelling(mention.name).as_str(), &targets[..]) {
                ("CALLSS", _) => return refusal("CALLSS runs a subsystem of GCOS time sharing"),
                ("TRACE", _) if arguments.is_empty() => {
                    return refusal("TRACE enters the trace package of GCOS time sharing");
                }
                ("FXALT", &[target]) => return self.pass_label(".FXALL", passed, target),
                ("FLGFRC", &[target]) => return self.pass_label(".FLGFL", passed, target),
                _ => {}
            }
        }
        let alternates = targets.into_iter().map(|target| self.transfer_to(target)).collect::<Outcome<Vec<_>>>()?;
        let callee = self.callee(mention)?;
        self.call_with_alternates(Call { classes, ..self.numbered_call(callee, passed) }, &alternates);
        Ok(())
    }

    fn means_supplied_routine(&self, Mention { name, .. }: Mention) -> bool {
        let symbol = &self.symbols[name];
        !symbol.is_dummy()
            && !matches!(symbol.role, Role::Procedure { is_declared: true })
            && !self.is_defined_here(name)
    }

    /// The library goes to this label long after the call has returned, so it is no alternate return.
    fn pass_label(&mut self, routine: &str, mut arguments: Vec<Argument>, target: Target) -> Outcome {
        let label = Code::Label(self.ir.function(), self.transfer_to(target)?);
        arguments.push(Argument::Word(self.ir.code(label)));
        self.call_library(routine, arguments);
        Ok(())
    }

    pub(super) fn function_reference(&mut self, mention: Mention, arguments: &'u [Expr]) -> Outcome<Operand> {
        if let Some(supplied) = self.supplied(mention.name) {
            return self.supplied_function(mention, supplied, arguments);
        }
        let spelling = self.spelling(mention.name);
        if spelling.as_str() == "ILR" && self.means_supplied_routine(mention) {
            self.require_36_bits(mention.span, "ILR rotates a word of 36 bits")?;
        }
        let callee = self.callee(mention)?;
        let (mut passed, classes): (Vec<_>, Vec<_>) =
            arguments.iter().map(|argument| self.actual_argument(argument)).collect::<Outcome<_>>()?;
        let symbol = &self.symbols[mention.name];
        let library_type = supplied::library_type(spelling.as_str()).filter(|_| !symbol.is_typed && !symbol.is_dummy());
        let mode = library_type
            .filter(|&rank| rank > Rank::Real || !self.is_defined_here(mention.name))
            .map_or(symbol.mode, Rank::mode);
        if let Mode::Character(_) = mode {
            let (result, words) = (self.temporary(mode), self.words_of(mode));
            passed.extend([Argument::Place(result.place), self.ir.argument(words)]);
            self.ir.call(Call { classes, ..self.numbered_call(callee, passed) });
            return Ok(self.load(result));
        }
        let call = Call { classes, ..self.numbered_call(callee, passed) };
        let result = self.call_for_number(call, mode.rank().unwrap_or(Rank::Integer));
        Ok(if mode == Mode::Logical { Operand::Logical(result.real_part()) } else { Operand::Number(result) })
    }

    fn callee(&mut self, mention: Mention) -> Outcome<Callee> {
        let address = self.procedure_address(mention)?;
        Ok(if let Node::Code(code) = self.ir[address] { Callee::Direct(code) } else { Callee::Indirect(address) })
    }

    fn procedure_address(&mut self, Mention { name, span }: Mention) -> Outcome<Value> {
        let external = external_name(self.spelling(name).as_str(), self.context.target);
        match self.symbols[name].role {
            _ if !self.symbols[name].is_dummy() && self.linkage.external_names.contains(&external) => {
                return fail(
                    &codes::NAME_CONFLICT,
                    span,
                    format!("{external} is this subprogram, which cannot call itself"),
                );
            }
            Role::Undecided => self.symbols[name].role = Role::Procedure { is_declared: false },
            Role::Procedure { .. } => {}
            _ => return self.conflict(name, span, "an array or a subprogram"),
        }
        self.symbols[name].is_referenced = true;
        Ok(match self.symbols[name].pointer {
            Some(pointer) => self.ir.load(Type::Address, pointer),
            None => {
                let code = self.ir.module.named_external(span, &external, self.unit.spelling(name).as_str());
                self.ir.code(code)
            }
        })
    }

    fn actual_argument(&mut self, argument: &'u Expr) -> Outcome<(Argument, Class)> {
        if matches!(argument.kind, ExprKind::Null) {
            return Ok((self.null_argument(), Class::Any));
        }
        match self.term(argument)? {
            Term::Name(mention) if matches!(self.symbols[mention.name].role, Role::Procedure { .. }) => {
                Ok((Argument::Word(self.procedure_address(mention)?), Class::Any))
            }
            Term::Name(mention) => self.variable(mention).map(|it| (Argument::Place(it.place), it.mode.class())),
            Term::Element(variable) => Ok((Argument::Place(variable.place), variable.mode.class())),
            Term::Value(operand @ Operand::Number(_)) => Ok((self.passed(&operand), self.mode_of(&operand).class())),
            Term::Value(operand) => Ok((self.passed(&operand), Class::Any)),
        }
    }

    pub(super) fn null_argument(&mut self) -> Argument {
        Argument::Word(self.ir.zero(Type::Address))
    }

    /// A value, in storage that belongs to no variable unless it is text.
    pub(super) fn passed(&mut self, operand: &Operand) -> Argument {
        match *operand {
            Operand::Number(Number::Simple(value)) | Operand::Typeless(value) | Operand::Logical(value) => {
                self.ir.argument(value)
            }
            Operand::Text(ref text) => Argument::Place(self.place_of(text, SHORTEST_TEXT_ARGUMENT)),
            Operand::Number(Number::Complex(real, imaginary)) => Argument::Place(self.stored_pair(real, imaginary)),
        }
    }

    fn stored_pair(&mut self, real: Value, imaginary: Value) -> Place {
        if [real, imaginary].iter().all(|&part| self.ir.module.is_linked_constant(part)) {
            let data = self.ir.module.constant([real, imaginary].map(|part| Content::Value(Type::Float.into(), part)));
            self.ir.module.data[data].alignment = 2 * self.word;
            return data.into();
        }
        let place = self.temporary(Mode::Complex).place;
        self.ir.store(Type::Float, place, real);
        self.ir.store(Type::Float, self.second_word(place), imaginary);
        place
    }

    pub(super) fn integer_argument(&mut self, number: impl Into<i128>) -> Argument {
        let value = self.ir.integer(number);
        self.ir.argument(value)
    }

    fn numbered_call(&self, callee: Callee, arguments: Vec<Argument>) -> Call {
        Call {
            line_number: if self.context.options.library { 0 } else { self.current().number },
            ..Call::new(callee, arguments)
        }
    }

    pub(super) fn library_call(&mut self, name: &str, arguments: Vec<Argument>) -> Call {
        let name = external_name(name, self.context.target);
        let code = self.ir.module.external(&name);
        self.note_library_call(name);
        self.numbered_call(Callee::Direct(code), arguments)
    }

    pub(super) fn call_library(&mut self, name: &str, arguments: Vec<Argument>) {
        let call = self.library_call(name, arguments);
        self.ir.call(call);
    }

    pub(super) fn call_with_alternates(&mut self, call: Call, alternates: &[BlockId]) {
        if alternates.is_empty() {
            return self.ir.call(call);
        }
        let normal = self.ir.block();
        self.ir.end(Terminator::Call { call: Box::new(call), normal, alternates: alternates.to_vec() });
        self.ir.start(normal);
    }

    pub(super) fn library_function(&mut self, name: &str, operands: &[Number], result: Rank) -> Number {
        let arguments = operands.iter().map(|&operand| self.passed(&Operand::Number(operand))).collect();
        let call = self.library_call(name, arguments);
        self.call_for_number(call, result)
    }

    fn call_for_number(&mut self, mut call: Call, rank: Rank) -> Number {
        if rank != Rank::Complex {
            return Number::Simple(self.ir.call_for(rank.cell(), call));
        }
        let first = self.temporary(Mode::Complex).place;
        let places = [first, self.second_word(first)];
        call.results.extend(places.map(|place| (Type::Float, place)));
        self.ir.call(call);
        Number::Complex(self.ir.load(Type::Float, places[0]), self.ir.load(Type::Float, places[1]))
    }
}

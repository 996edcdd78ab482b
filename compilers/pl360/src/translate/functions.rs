//! Function declarations and statements (7.1, 7.2).

use std::ops::RangeInclusive;

use ferrite_formats::s370::instructions::Operation;
use ferrite_formats::s370::operands::instruction_length;
use ferrite_formats::source::Span;

use self::Field::*;
use super::terms::{Term, TermKind};
use super::{Parsed, Translator};
use crate::codes;
use crate::input::Mark;
use crate::object::{Address, Constant, Instruction, Literal};
use crate::symbols::{Cell, Function, Symbol};
use crate::value::{Gpr, Number};

/// What a parameter may be, by the field codes of 7.1.
#[derive(Clone, Copy, PartialEq, Eq)]
#[allow(clippy::upper_case_acronyms)]
enum Field {
    /// A register.
    R,
    /// A value from 0 to 15.
    N,
    /// A byte: a value, one character, or a cell's displacement.
    S,
    /// A cell without index.
    C,
    /// The same, or a literal.
    CL,
    /// The same, or a value that is the address field itself.
    CI,
    /// A cell that may have an index.
    X,
    XL,
    XD,
    /// A register in the left half of the fourth byte.
    LateR,
}

#[rustfmt::skip]
const FORMATS: [&[Field]; 20] = [
    &[], &[R, R], &[R, XL], &[R, R, C], &[S, C], &[S, C, CL], &[R], &[S], &[C], &[R, CI],
    &[N, N, C, CL], &[R, XD], &[R, X], &[S, CL, CL], &[C, CL], &[XL], &[R, N, CL], &[R, N, C], &[LateR], &[CI],
];

impl Field {
    fn is_address(self) -> bool {
        !matches!(self, R | N | S)
    }

    fn takes_literal(self) -> bool {
        matches!(self, CL | XL)
    }

    fn takes_index(self) -> bool {
        matches!(self, X | XL | XD)
    }

    fn description(self) -> &'static str {
        match self {
            R | LateR => "a register",
            N => "a value from 0 to 15",
            S => "a value that fits a byte",
            C | X => "a cell",
            CL | XL => "a cell, a value or a string",
            CI | XD => "a cell or a value that fits the address field",
        }
    }
}

impl Translator<'_> {
    /// `name "(" format "," code ")" ("," ...)*`, after FUNCTION.
    pub(super) fn function_declarations(&mut self) -> Parsed {
        self.definitions(|this| {
            this.expect(Mark::Open)?;
            let format = this.integer()?;
            let span = this.last.span;
            this.expect(Mark::Comma)?;
            let code = this.integer()? as u16;
            this.expect(Mark::Close)?;
            let Some(fields) = usize::try_from(format).ok().and_then(|row| FORMATS.get(row)) else {
                return this.fail(&codes::FUNC_DEF_NUMBER, span, format!("there is no format {format}"));
            };
            let length = 2 + 2 * fields.iter().filter(|field| field.is_address()).count();
            let needed = instruction_length(code.to_be_bytes()[0]);
            if length != needed {
                let message =
                    format!("format {format} has {length} bytes, but #{code:04X} starts an instruction of {needed}");
                return this.fail(&codes::FUNC_DEF_NUMBER, span, message);
            }
            Ok(Symbol::Function(Function { format: format as u8, code }))
        })
    }

    /// `function ["(" parameter ("," parameter)* ")"]`
    pub(super) fn function(&mut self, function: Function) -> Parsed<Instruction> {
        let (name, span) = self.identifier()?;
        let fields = FORMATS[usize::from(function.format)];
        let mut instruction = Instruction { head: function.code, addresses: Vec::new(), holds_character: false };
        let mut given = 0;
        while given < fields.len() && self.accept(if given == 0 { Mark::Open } else { Mark::Comma }) {
            self.parameter(fields[given], given == 0, &mut instruction)?;
            given += 1;
        }
        let has_more = self.at(if given == 0 { Mark::Open } else { Mark::Comma });
        if given > 0 && !has_more {
            self.expect(Mark::Close)?;
        }
        if has_more || given < fields.len() {
            return self.fail(
                &codes::NO_OF_ARGS,
                span,
                format!("the number of parameters of {name} is {}", fields.len()),
            );
        }
        Ok(instruction)
    }

    /// Adds a parameter. Those of the second byte are XORed into it, the first of them on the left.
    fn parameter(&mut self, field: Field, is_first: bool, instruction: &mut Instruction) -> Parsed {
        if let Some(&Symbol::Function(inner)) = self.peek_symbol() {
            let span = self.next_span();
            return self.executed_function(inner, field, span, instruction);
        }
        let term = self.term()?;
        let nibble_shift = if is_first { 4 } else { 0 };
        match (field, &term.kind) {
            (R, TermKind::Register(register)) => instruction.head ^= u16::from(register.number) << nibble_shift,
            (LateR, TermKind::Register(register)) => {
                instruction.addresses.push(Address::based(Gpr::NONE, u32::from(register.number) << 4));
            }
            (N, _) => instruction.head ^= (self.immediate(field, &term, 0..=15)? as u16) << nibble_shift,
            (S, _) => {
                instruction.head ^= u16::from(self.immediate(field, &term, -128..=255)? as u8);
                instruction.holds_character = matches!(term.kind, TermKind::String(_));
            }
            (R | LateR, _) => return self.illegal_parameter(field, &term),
            _ => {
                let (index, address) = self.address_parameter(field, &term)?;
                instruction.head ^= u16::from(index.0);
                instruction.addresses.push(address);
            }
        }
        Ok(())
    }

    /// A function as the literal of an EX.
    fn executed_function(&mut self, inner: Function, field: Field, span: Span, outer: &mut Instruction) -> Parsed {
        if !field.takes_literal() || outer.head >> 8 != Operation::EX.instruction().opcode {
            return self.fail(&codes::ILLEGAL_PARAM, span, "a function can be a parameter only as the target of EX");
        }
        let target = self.nested(|this| this.function(inner))?;
        outer.addresses.push(Address::Label(self.code.literal(Literal::Instruction(target))));
        Ok(())
    }

    fn address_parameter(&mut self, field: Field, term: &Term) -> Parsed<(Gpr, Address)> {
        let cell = match &term.kind {
            TermKind::Cell(..) => self.plain_cell(term)?.clone(),
            TermKind::Number(number) if field.takes_literal() => {
                return Ok((Gpr::NONE, self.literal(Constant::of(number, number.kind().length()))));
            }
            TermKind::String(codes) if field.takes_literal() => {
                return Ok((Gpr::NONE, self.literal(Constant::String(codes.clone()))));
            }
            _ if field == CI => Cell::with_fields(self.immediate(field, term, 0..=0xFFFF)?),
            _ if field == XD => Cell::with_fields(self.immediate(field, term, 0..=0xF_FFFF)?),
            _ => return self.illegal_parameter(field, term),
        };
        let address =
            if field.takes_index() { self.address(&cell, term.span) } else { self.unindexed_address(&cell, term.span) };
        Ok((cell.index, address?))
    }

    /// A parameter that goes into the instruction itself.
    fn immediate(&mut self, field: Field, term: &Term, range: RangeInclusive<i32>) -> Parsed<i32> {
        let value = match &term.kind {
            TermKind::Cell(cell, None) if cell.index == Gpr::NONE => {
                u16::try_from(cell.displacement).ok().map(i32::from)
            }
            TermKind::String(codes) if codes.len() > if field.is_address() { 3 } else { 1 } => None,
            TermKind::Number(Number::Fixed(..)) | TermKind::String(_) => Some(self.word_of(term)?),
            _ => None,
        };
        value.filter(|value| range.contains(value)).map_or_else(|| self.illegal_parameter(field, term), Ok)
    }

    fn illegal_parameter<T>(&mut self, field: Field, term: &Term) -> Parsed<T> {
        self.fail(&codes::ILLEGAL_PARAM, term.span, format!("this parameter must be {}", field.description()))
    }
}

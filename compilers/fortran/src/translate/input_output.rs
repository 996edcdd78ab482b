//! Input and output, as calls of the library (section V; `docs/fortran-runtime.md`).

use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::source::Span;
use ferrite_ir::{Argument, Binary, BlockId, Data, Initial, Storage, Value};

use super::Translator;
use super::expressions::Term;
use super::operands::{Mode, Operand, Variable};
use super::symbols::Role;
use crate::codes;
use crate::syntax::{Expr, ExprKind, FormatReference, Label, Medium, Mention, Positioning, StatementKind, Transfer};

const FILE_CODES: std::ops::RangeInclusive<i128> = 1..=63;

/// The bits of the library's argument `options`.
const ASCII: u8 = 1;
const HAS_END: u8 = 2;
const HAS_ERROR: u8 = 4;
const CONSTANT_FORMAT: u8 = 8;

impl<'u> Translator<'u> {
    pub(super) fn position_file(&mut self, positioning: Positioning, file: &'u Expr) -> Outcome {
        let routine = match positioning {
            Positioning::Rewind => ".FREW.",
            Positioning::Backspace => ".FBSP.",
            Positioning::EndFile => ".FEOF.",
        };
        let file = self.file_code(file)?;
        self.call_library(routine, vec![file]);
        Ok(())
    }

    pub(super) fn transfer(&mut self, transfer: &'u Transfer, span: Span) -> Outcome {
        let exits = self.exits(transfer)?;
        let by_direction = |input: &'static str, output: &'static str| if transfer.is_input { input } else { output };
        let flags = [
            (self.context.options.ascii, ASCII),
            (transfer.end.is_some(), HAS_END),
            (transfer.error.is_some(), HAS_ERROR),
            (matches!(transfer.format, FormatReference::Statement(_)), CONSTANT_FORMAT),
        ];
        let options = self.integer_argument(flags.iter().map(|&(is_set, bit)| u8::from(is_set) * bit).sum::<u8>());
        let group = self.namelist_reference(&transfer.format);
        let (routine, arguments) = match (&transfer.medium, group, &transfer.format) {
            (Medium::File(file), Some(group), _) if transfer.items.is_empty() => (
                by_direction(".FRDN.", ".FWRN."),
                vec![self.file_code(file)?, Argument::Place(self.namelist_table(group)?.into()), options],
            ),
            (_, Some(_), _) => {
                return fail(&codes::LIST, span, "a NAMELIST group goes to or from a file, and takes no list");
            }
            (Medium::File(file), _, FormatReference::Unformatted) => {
                (by_direction(".FRDB.", ".FWRB."), vec![self.file_code(file)?, options])
            }
            (Medium::File(file), _, format) => {
                (by_direction(".FRDD.", ".FWRD."), vec![self.file_code(file)?, self.format(format)?, options])
            }
            (Medium::Random(file, record), ..) => {
                let (file, record) = (self.file_code(file)?, self.integer_value(record, "a record number")?);
                (by_direction(".FRDR.", ".FWRR."), vec![file, self.ir.argument(record), options])
            }
            (Medium::Buffer(buffer), _, format) => {
                let (place, length, count) = self.buffer(buffer)?;
                (
                    by_direction(".FDEC.", ".FENC."),
                    vec![place, self.format(format)?, options, self.ir.argument(length), self.ir.argument(count)],
                )
            }
        };
        self.transfer_call(routine, arguments, &exits);
        if group.is_none() {
            self.transfer_list(&transfer.items, transfer.is_input, &exits)?;
            self.transfer_call(by_direction(".FRTN.", ".FFIL."), Vec::new(), &exits);
        }
        Ok(())
    }

    pub(super) fn transfer_call(&mut self, routine: &str, arguments: Vec<Argument>, exits: &[BlockId]) {
        let call = self.library_call(routine, arguments);
        self.call_with_alternates(call, exits);
    }

    /// The alternate returns for END= and ERR=: both or none. The library takes only one that was asked for.
    fn exits(&mut self, transfer: &Transfer) -> Outcome<Vec<BlockId>> {
        let [end, error] =
            [transfer.end, transfer.error].map(|target| target.map(|target| self.transfer_to(target)).transpose());
        let (end, error) = (end?, error?);
        Ok(end.or(error).into_iter().chain(error.or(end)).collect())
    }

    fn file_code(&mut self, file: &'u Expr) -> Outcome<Argument> {
        let code = self.integer_value(file, "a file code")?;
        if self.ir.as_integer(code).is_some_and(|code| !FILE_CODES.contains(&code)) {
            return fail(&codes::RANGE, file.span, "a file code lies between 1 and 63");
        }
        Ok(self.ir.argument(code))
    }

    fn integer_value(&mut self, expr: &'u Expr, what: &str) -> Outcome<Value> {
        let operand = self.value(expr)?;
        match self.mode_of(&operand) {
            Mode::Integer => Ok(self.first_word(&operand)),
            Mode::Character(_) => {
                fail(&codes::LATER_FORTRAN, expr.span, "an internal file is FORTRAN 77; use ENCODE or DECODE")
            }
            mode => fail(&codes::OPERAND_TYPE, expr.span, format!("{what} is an integer, and this is {}", mode.name())),
        }
    }

    fn namelist_reference(&self, format: &FormatReference) -> Option<Mention> {
        let &FormatReference::Other(Expr { kind: ExprKind::Name(name), span }) = format else { return None };
        matches!(self.symbols[name].role, Role::Group(..)).then_some(Mention { name, span })
    }

    fn format(&mut self, format: &'u FormatReference) -> Outcome<Argument> {
        let expr = match format {
            FormatReference::Unformatted | FormatReference::ListDirected => return Ok(self.null_argument()),
            FormatReference::Statement(label) => return self.format_statement(*label),
            FormatReference::Other(expr) => expr,
        };
        match self.term(expr)? {
            Term::Name(mention) if self.symbols[mention.name].is_array() => {
                Ok(Argument::Place(self.variable(mention)?.place))
            }
            Term::Element(variable) => Ok(Argument::Place(variable.place)),
            term => match self.value_of(term)? {
                text @ Operand::Text(_) => Ok(self.passed(&text)),
                _ => fail(&codes::FORMAT, expr.span, "a format is a label, characters, an array or a NAMELIST group"),
            },
        }
    }

    fn format_statement(&mut self, label: Label) -> Outcome<Argument> {
        let defined = self.definition(label)?;
        let (statement, known) = (&self.unit.statements[defined.position], defined.text);
        let text = match &statement.kind {
            StatementKind::Format(text) => text.as_slice(),
            StatementKind::Faulty => b"()",
            _ => return fail(&codes::LABEL, label.span, format!("statement {} is not a FORMAT", label.number)),
        };
        let data = known.unwrap_or_else(|| {
            let words = self.characters.words_for(text.len());
            let initial = vec![Initial { offset: 0, count: 1, content: self.characters.content(text, words) }];
            let data = Data {
                initial,
                ..Data::new(self.label_name(label.number), Storage::Static, words * self.word, self.word)
            };
            *self.labels.defined[&label.number].text.insert(self.ir.module.data.push(data))
        });
        if known.is_none() {
            self.check_characters(text, statement.span)?;
        }
        Ok(Argument::Place(data.into()))
    }

    /// The storage of ENCODE or DECODE, the characters in each of its records, and their number or 0.
    ///
    /// The elements of a character array are its records. Those of any other array are its columns.
    fn buffer(&mut self, buffer: &'u Expr) -> Outcome<(Argument, Value, Value)> {
        let (Variable { mode, place }, name) = match (self.term(buffer)?, &buffer.kind) {
            (Term::Name(mention), _) => (self.variable(mention)?, mention.name),
            (Term::Element(variable), ExprKind::Apply(name, _)) => (variable, *name),
            _ => {
                return fail(
                    &codes::LIST,
                    buffer.span,
                    "ENCODE and DECODE work on a variable, an array or an array element",
                );
            }
        };
        let (bounds, one) = (self.symbols[name].shape.bounds.clone(), self.ir.integer(1));
        // A dummy array is often declared with a last dimension of 1, whatever its true one.
        let is_open = self.symbols[name].is_dummy() && bounds.last() == Some(&one);
        let (length, counted) = match mode {
            Mode::Character(length) => (length, &bounds[..]),
            _ => {
                self.warn(
                    &codes::OPERAND_TYPE,
                    buffer.span,
                    "the storage of ENCODE or DECODE should be of type character",
                );
                let (words, longest) =
                    (self.words_of(mode), self.characters.words_for(self.characters.longest() as usize));
                let column = if is_open && bounds.len() == 1 {
                    self.ir.integer(longest)
                } else {
                    bounds.first().copied().unwrap_or(one)
                };
                let words = self.ir.binary(Binary::Multiply, words, column);
                (
                    self.ir.with_constant(Binary::Multiply, words, self.characters.per_word()),
                    bounds.get(1..).unwrap_or_default(),
                )
            }
        };
        let count = counted.iter().fold(one, |count, &bound| self.ir.binary(Binary::Multiply, count, bound));
        Ok((
            Argument::Place(place),
            length,
            if buffer.as_name().is_some() && !is_open { count } else { self.ir.integer(0) },
        ))
    }
}

//! 'ENTER ASSEMBLER CODE' (section 15.1).

use ferrite_formats::fault::Outcome;
use ferrite_formats::source::text_of;
use ferrite_ir::Relation;
use rustc_hash::FxHashSet;

use super::Parser;
use super::expressions::PLUS;
use crate::operators::{Class, Infix, Prefix};
use crate::syntax::{Assembler, Expression, Form, Instruction, MachineOperand, Term};
use crate::vocabulary::{Keyword, Literal, Mark, Name, Token, Usage};

const EQUALS: Class = Class::InfixLeft(Infix::Relation(Relation::Equal));

/// The registers and labels of the statement's own.
type Locals = FxHashSet<Name>;

impl Parser<'_> {
    /// `; list ; {declaration | instruction} 'END'`
    pub(super) fn assembler(&mut self) -> Outcome<Form> {
        let (mut code, mut locals) = (Assembler::default(), Locals::default());
        while !self.is_at_end_of_sequence() {
            if let Err(fault) = self.assembler_line(&mut code, &mut locals) {
                self.report(*fault);
                while !self.is_at(Mark::Semicolon) && !self.is_at_end_of_sequence() {
                    self.take();
                }
            }
        }
        self.expect(Keyword::End).map(|()| Form::Assembler(Box::new(code)))
    }

    fn assembler_line(&mut self, code: &mut Assembler, locals: &mut Locals) -> Outcome {
        let mut local = |parser: &mut Self, allows_number: bool| -> Outcome<Token> {
            if allows_number && parser.is_at(Usage::Constant(Literal::Integer)) {
                return Ok(parser.take());
            }
            parser.expect_token(Usage::Identifier, "an identifier").inspect(|token| _ = locals.insert(token.name))
        };
        if self.accept(Keyword::Reserve) {
            code.reserved.extend(self.list(|parser| local(parser, true))?);
        } else if self.accept(Keyword::Label) {
            code.labels.extend(self.list(|parser| local(parser, false))?);
        } else if self.accept(Keyword::Cover) {
            let covered = self.list(|parser| {
                parser.accept_operator(EQUALS);
                // The statement's own labels are always within reach.
                if locals.contains(&parser.token().name) && parser.accept(Usage::Identifier) {
                    Ok(None)
                } else {
                    parser.stored().map(Some)
                }
            });
            code.covered.extend(covered?.into_iter().flatten());
        } else if !self.is_at(Mark::Semicolon) {
            code.instructions.push(self.instruction(locals)?);
        }
        if self.is_at_end_of_sequence() { Ok(()) } else { self.expect(Mark::Semicolon) }
    }

    /// `[list {: label}] [mnemonic [list , operand]]`
    fn instruction(&mut self, locals: &Locals) -> Outcome<Instruction> {
        let mut instruction = Instruction { labels: Vec::new(), mnemonic: None, operands: Vec::new() };
        while self.accept(Mark::Colon) {
            instruction.labels.push(self.expect_token(Usage::Identifier, "a label")?);
        }
        if !self.is_at_end_of_statement() {
            instruction.mnemonic = Some(self.expect_token(Usage::Identifier, "an operation code")?);
        }
        if !self.is_at_end_of_statement() {
            instruction.operands = self.list(|parser| parser.machine_operand(locals))?;
        }
        Ok(instruction)
    }

    fn machine_operand(&mut self, locals: &Locals) -> Outcome<MachineOperand> {
        let (span, value, mut within) = (self.token().span, self.sum(locals)?, Vec::new());
        if self.is_at(Mark::Open) {
            let field = |parser: &mut Self| if parser.is_at(Mark::Comma) { Ok(Vec::new()) } else { parser.sum(locals) };
            within = self.enclosed(|parser| parser.list(field))?;
        }
        Ok(MachineOperand { span, value, within })
    }

    fn sum(&mut self, locals: &Locals) -> Outcome<Vec<Term>> {
        let mut terms = Vec::new();
        while terms.is_empty() || self.accept_operator(PLUS) {
            terms.push(self.term(locals)?);
        }
        Ok(terms)
    }

    /// `unsigned-integer | identifier | = constant | .LN. {identifier | = constant}`
    fn term(&mut self, locals: &Locals) -> Outcome<Term> {
        let is_length = self.accept_operator(Class::Prefix(Prefix::Length));
        let is_enclosed = is_length && self.accept(Mark::Open);
        let Token { name, usage, .. } = self.token();
        let hexadecimal = u32::from_str_radix(&text_of(self.names.quoted(name)), 16).ok().filter(|_| !is_length);
        let stored = match usage {
            Usage::Constant(Literal::Integer) if !is_length => return self.unsigned().map(Term::Number),
            Usage::Constant(Literal::Hexadecimal) if let Some(number) = hexadecimal => {
                self.take();
                return Ok(Term::Number(number));
            }
            Usage::Identifier if !is_length && locals.contains(&name) => return Ok(Term::Local(self.take().name)),
            _ if usage == Usage::Identifier || self.accept_operator(EQUALS) => self.stored()?,
            _ => return Err(self.missing("an integer, an identifier or `=constant`")),
        };
        if is_enclosed {
            self.expect(Mark::Close)?;
        }
        Ok(if is_length { Term::Length(stored) } else { Term::Storage(stored) })
    }

    fn stored(&mut self) -> Outcome<Expression> {
        match self.peek() {
            Usage::Identifier | Usage::Constant(_) | Usage::PointerTo(_) | Usage::EntryOf(_) => self.primary(),
            _ => Err(self.missing("an identifier or a constant")),
        }
    }
}

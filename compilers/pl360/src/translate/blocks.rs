//! Programs, blocks and the choice among statements (chapter 3).

use ferrite_formats::debug::spell::Declaration;
use ferrite_formats::facts::{Claim, Signature};
use ferrite_formats::s370::instructions::Operation;

use super::segments::between_programs;
use super::{Parsed, Translator};
use crate::codes;
use crate::input::{Keyword, Mark, Token};
use crate::object::{Address, AddressConstant, DataSegment, Instruction, Mask, ProgramSegment, Section, SectionKind};
use crate::symbols::{FIRST_FREE_SEGMENT, Symbol};
use crate::value::{Gpr, Type};

const SAVE_AREA_LENGTH: u32 = 72;

/// Only a simple statement may stand between THEN and ELSE.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Statement {
    Simple,
    Structured,
}

impl Translator<'_> {
    /// `source ::= (program ".")+`
    pub(super) fn programs(&mut self) {
        loop {
            self.program();
            self.code = between_programs();
            self.lexer.reader.listing.end_program();
            self.lexer.reader.settings.end_program();
            if self.at(Token::EndOfFile) {
                return;
            }
        }
    }

    /// `program ::= statement | GLOBAL PROCEDURE heading ";" statement`
    fn program(&mut self) {
        if self.at(Token::EndOfFile) {
            let _ = self.expected::<()>("a program");
            return;
        }
        let settings = &mut self.lexer.reader.settings;
        settings.program_has_begun = true;
        self.name_prefix = settings.prefix.clone().unwrap_or_default();
        (self.next_segment, self.string_length) = (FIRST_FREE_SEGMENT, 0);
        self.scopes.open();
        let outcome = if self.accept(Keyword::Global) { self.global_program() } else { self.main_program() };
        self.scopes.close();
        if outcome.and_then(|()| self.expect(Mark::Period)).is_err() {
            while !self.at_end_of_program() {
                self.advance();
            }
            self.accept(Mark::Period);
        }
    }

    fn global_program(&mut self) -> Parsed {
        self.expect(Keyword::Procedure)?;
        if self.name_prefix.is_empty() {
            self.name_prefix = format!("{:N<3.3}", self.peek().to_string());
        }
        self.segment_procedure(Keyword::Global)
    }

    /// A statement between the entry and exit code of 8.2, with a data segment that starts with a save area.
    fn main_program(&mut self) -> Parsed {
        if self.name_prefix.is_empty() {
            self.name_prefix = "SEG".to_owned();
        }
        let [data, program] =
            [0, 1].map(|number| Section::new(number, &self.generated_name(number), SectionKind::Control));
        let base = self.lexer.reader.settings.program_base;
        if matches!(base, Gpr::SAVE_AREA | Gpr::RETURN) {
            let span = self.next_span();
            self.error(
                &codes::REG_TYPE_OR_NUMBER,
                span,
                format!("$BASE names {base}, which a main block's linkage needs"),
            );
        }
        self.code = ProgramSegment::new(program, base);
        let (name, span) = (self.generated_name(1), self.next_span());
        self.state(&name, span, Some(Claim::Defines(Signature::default())));
        self.last.card = self.look_ahead(0).card;
        let mut data = DataSegment::new(data, Gpr::SAVE_AREA);
        data.facts = self.facts(&data.section.name, span, Some(Claim::Holds));
        data.add(self.last.card, Some("SAVEAREA".into()), Type::Integer, SAVE_AREA_LENGTH, Vec::new());
        self.code.begin_routine("MAIN".into());
        self.enter_main(data);
        self.code.declare(Declaration::Body);
        let outcome = self.segment_body();
        self.emit(Instruction::rx(Operation::L, Gpr::SAVE_AREA.0, Gpr::NONE, Address::based(Gpr::SAVE_AREA, 4)));
        self.emit(saved_registers(Operation::LM));
        self.emit(Instruction::rr(Operation::BCR, Mask::ALWAYS.0, Gpr::RETURN.0));
        self.close_data_of_block();
        let segment = std::mem::replace(&mut self.code, between_programs());
        self.close_program(segment, true);
        outcome
    }

    /// Saves the caller's registers, chains the save areas, and zeroes the return code.
    fn enter_main(&mut self, data: DataSegment) {
        let (ours, callers) = (Gpr::SAVE_AREA, Gpr::RETURN);
        self.emit(saved_registers(Operation::STM));
        if self.code.base != Gpr::ENTRY {
            self.emit(Instruction::rr(Operation::LR, self.code.base.0, Gpr::ENTRY.0));
        }
        self.emit(Instruction::rr(Operation::LR, callers.0, ours.0));
        self.load_address(ours, AddressConstant::new(&data.section, 0), false);
        self.open_data(data);
        self.emit(Instruction::rx(Operation::ST, callers.0, Gpr::NONE, Address::based(ours, 4)));
        self.emit(Instruction::rx(Operation::ST, ours.0, Gpr::NONE, Address::based(callers, 8)));
        self.emit(Instruction::with_byte(Operation::XC, 3, vec![Address::based(callers, 16); 2]));
    }

    /// `block ::= BEGIN (declaration ";")* (label ":" | statement ";")* END`
    fn block(&mut self) -> Parsed {
        self.in_block(|this| {
            while this.at_listed_statement() {
                this.listed_statement();
            }
        })
    }

    /// From BEGIN to END: the declarations, and then whatever `statements` reads.
    pub(super) fn in_block(&mut self, statements: impl FnOnce(&mut Self)) -> Parsed {
        self.expect(Keyword::Begin)?;
        self.scopes.open();
        self.jumps.open_block();
        self.declarations();
        statements(self);
        let ended = self.expect(Keyword::End);
        self.close_data_of_block();
        self.jumps.close_block(&mut self.code);
        self.describe_block();
        self.scopes.close();
        ended
    }

    /// Takes any labels. True if a statement follows, rather than the end of the block.
    pub(super) fn at_listed_statement(&mut self) -> bool {
        while matches!(self.peek(), Token::Identifier(_))
            && self.second_is(Mark::Colon)
            && let Some((name, span)) = self.accept_identifier()
        {
            self.advance();
            self.define_label(name, span);
        }
        !(self.at(Keyword::End) || self.at_end_of_program())
    }

    /// `statement ";"`
    pub(super) fn listed_statement(&mut self) {
        if self.at_declaration() {
            let span = self.next_span();
            self.error(&codes::SYNTAX, span, "a declaration cannot follow a statement or label of its block");
            return self.declarations();
        }
        let outcome = self.statement();
        self.terminate(outcome);
    }

    pub(super) fn statement(&mut self) -> Parsed<Statement> {
        self.nested(|this| {
            let structured = match this.peek() {
                Token::Keyword(Keyword::If) => Self::if_statement,
                Token::Keyword(Keyword::While) => Self::while_statement,
                Token::Keyword(Keyword::Repeat) => Self::repeat_statement,
                Token::Keyword(Keyword::For) => Self::for_statement,
                _ => return this.simple_statement().map(|()| Statement::Simple),
            };
            this.advance();
            structured(this).map(|()| Statement::Structured)
        })
    }

    fn simple_statement(&mut self) -> Parsed {
        match self.peek() {
            Token::Keyword(Keyword::Begin) => self.block(),
            Token::Keyword(Keyword::Case) => self.case_statement(),
            Token::Keyword(Keyword::Null) => self.expect(Keyword::Null),
            Token::Keyword(Keyword::Goto) => self.goto().map(|target| self.branch(Mask::ALWAYS, target)),
            Token::Identifier(_) => self.named_statement(),
            _ => self.expected("a statement"),
        }
    }

    fn named_statement(&mut self) -> Parsed {
        match self.peek_symbol().cloned() {
            Some(Symbol::Procedure(procedure)) => self.call(&procedure),
            Some(Symbol::Function(function)) => self.function(function).map(|instruction| self.emit(instruction)),
            _ => self.term().and_then(|target| self.assignment(target)),
        }
    }
}

/// `STM` or `LM 14,12,12(13)`
fn saved_registers(operation: Operation) -> Instruction {
    Instruction::rx(operation, Gpr::RETURN.0, Gpr(12), Address::based(Gpr::SAVE_AREA, 12))
}

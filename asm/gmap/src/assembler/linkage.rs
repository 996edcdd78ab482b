//! CALL, SAVE and RETURN, and the error linkage pair that they keep the return address in.

use ferrite_asm_core::report::{Origin, Site};
use ferrite_asm_core::{Fault, Outcome, Scanner, codes};
use ferrite_formats::source::text_of;

use super::counters::Boundary;
use super::terms::is_symbol_character;
use super::{Action, Assembler, Written};
use crate::card;
use crate::operation::{ARG, Form};
use ferrite_formats::h6000::instructions::Operation::{self, LDX, RET, SBLX, STI, STX, TRA, TSX};

const ERROR_LINKAGE: &str = ".E.L..";

impl Assembler {
    /// CALL routine(arguments)error returns'identifier'
    pub(super) fn call(&mut self, written: &Written<'_>, scanner: &mut Scanner<'_>) -> Outcome<()> {
        let routine = scanner.take_while(|byte| !b"('".contains(&byte));
        if routine.is_empty() {
            return Err(scanner.expected("the routine's name"));
        }
        let mut arguments = Vec::new();
        if scanner.eat(b'(') {
            let (list, rest) = card::split_list(scanner.rest());
            arguments = list;
            scanner.seek(written.field.len() - rest.len());
            scanner.expect(b')')?;
        }
        let (returns, stray) = card::split_list(scanner.take_while(|byte| byte != b'\''));
        if !stray.is_empty() {
            return Err(
                Fault::error(&codes::SYNTAX, "a parenthesis closes that was not opened").within(scanner.range_from(0))
            );
        }
        let mut identifier = written.origin.site.span.line.to_string();
        if scanner.eat(b'\'') {
            identifier = text_of(scanner.take_while(|byte| byte != b'\''));
            scanner.expect(b'\'')?;
        }
        scanner.expect_end()?;
        if let Ok(name) = self.symbol_name(Scanner::new(routine).take_while(is_symbol_character)) {
            self.pending.called.push((name, written.origin.site));
        }
        self.instruction(written, TSX, 1, &text_of(routine))?;
        self.instruction(written, TRA, 0, &format!("*+{}", 2 + arguments.len() + returns.len()))?;
        self.generate(written, "ZERO", Form::Zero, format!("{ERROR_LINKAGE},{identifier}").as_bytes())?;
        arguments.into_iter().try_for_each(|argument| self.generate(written, "ARG", ARG, argument))?;
        returns.into_iter().rev().try_for_each(|target| self.instruction(written, TRA, 0, &text_of(target)))
    }

    /// SAVE registers
    pub(super) fn save(&mut self, written: &Written<'_>, scanner: &mut Scanner<'_>) -> Outcome<()> {
        let mut registers = Vec::new();
        while !scanner.is_done() {
            registers.push(self.terms(written).subfield(scanner, "an index register", 0..=7)? as u8);
        }
        let count = registers.len();
        self.instruction(written, TRA, 0, &format!("*+{}", 2 + count))?;
        registers.iter().try_for_each(|&register| self.instruction(written, LDX, register, "**,DU"))?;
        self.instruction(written, RET, 0, ERROR_LINKAGE)?;
        self.instruction(written, STI, 0, ERROR_LINKAGE)?;
        self.instruction(written, STX, 1, ERROR_LINKAGE)?;
        let own_load = format!("*-{}", 3 + count);
        registers.iter().try_for_each(|&register| self.instruction(written, STX, register, &own_load))
    }

    /// RETURN name,error return
    pub(super) fn return_from(&mut self, written: &Written<'_>, scanner: &mut Scanner<'_>) -> Outcome<()> {
        let name = text_of(scanner.take_while(|byte| byte != b','));
        if name.is_empty() {
            return Err(scanner.expected("the label of a SAVE"));
        }
        if scanner.eat(b',') {
            self.instruction(written, LDX, 1, &format!("{ERROR_LINKAGE},*"))?;
            self.instruction(written, SBLX, 1, &format!("{},DU", text_of(scanner.rest())))?;
            self.instruction(written, STX, 1, ERROR_LINKAGE)?;
        }
        self.instruction(written, TRA, 0, &format!("{name}+1"))
    }

    /// ERLK
    pub(super) fn place_error_linkage(&mut self, written: &Written<'_>) -> Outcome<()> {
        self.align(Boundary::EVEN)?;
        self.define_label(written);
        self.list_generated(ERROR_LINKAGE.as_bytes(), b"", b"");
        let origin = self.generated_origin(written);
        self.define_label(&Written { label: ERROR_LINKAGE.as_bytes(), field: b"", origin });
        let location = self.reserve_text(2)?;
        self.keep(Action::ErrorLinkage, location, b"", origin);
        Ok(())
    }

    /// Places the pair at END, unless ERLK or a label has defined its name.
    pub(super) fn supply_error_linkage(&mut self, end: &Written<'_>) -> Outcome<()> {
        let name = self.core.names.intern(ERROR_LINKAGE.as_bytes());
        if self.core.symbols.get(name).is_some() { Ok(()) } else { self.place_error_linkage(end) }
    }

    fn instruction(&mut self, written: &Written<'_>, operation: Operation, register: u8, field: &str) -> Outcome<()> {
        let mnemonic = operation.mnemonic(register);
        self.generate(written, &mnemonic.to_string(), Form::of(mnemonic), field.as_bytes())
    }

    fn generate(&mut self, written: &Written<'_>, name: &str, form: Form, field: &[u8]) -> Outcome<()> {
        self.list_generated(b"", name.as_bytes(), field);
        self.word(form, &Written::unlabelled(field, self.generated_origin(written))).map_err(Fault::without_range)
    }

    fn generated_origin(&self, written: &Written<'_>) -> Origin {
        Origin {
            site: Site { number: self.listing.number(), ..written.origin.site },
            is_exact: false,
            ..written.origin
        }
    }
}

//! Procedure statements (D.5), and the address constants that lead from one segment to another.

use ferrite_formats::facts::Claim;
use ferrite_formats::s370::instructions::Operation;

use super::facts::signature;
use super::{Parsed, Translator};
use crate::codes;
use crate::input::Mark;
use crate::object::{Address, AddressConstant, Anchor, Instruction};
use crate::symbols::Procedure;
use crate::value::Gpr;

impl Translator<'_> {
    /// `procedure ["(" register ")"]`
    pub(super) fn call(&mut self, procedure: &Procedure) -> Parsed {
        self.advance();
        let span = self.last.span;
        let answer = if self.accept(Mark::Open) { Some(self.answer_register()?) } else { None };
        let Procedure { section, base, link, local } = procedure;
        let is_near = *section == self.code.section;
        if !is_near {
            if local.is_none() && !self.generated_names.contains(&*section.name) {
                self.state(&section.name, span, Some(Claim::Calls(signature(*base, *link))));
            }
            self.load_address(*base, AddressConstant::new(section, 0), false);
        }
        self.emit(match local {
            None => Instruction::rr(Operation::BALR, link.0, base.0),
            Some(entry) if is_near => Instruction::to_label(Operation::BAL, link.0, entry.label),
            Some(entry) => {
                let anchor = Anchor::Named(entry.name.clone(), entry.offset);
                let start = Address::Known { base: *base, displacement: entry.offset, anchor };
                Instruction::rx(Operation::BAL, link.0, Gpr::NONE, start)
            }
        });
        if let Some(answer) = answer {
            self.emit(Instruction::rr(Operation::LTR, answer.0, base.0));
            self.emit(Instruction::rr(Operation::BALR, self.code.base.0, Gpr::NONE.0));
            self.reload_base(self.code.base);
        } else if !is_near {
            self.reload_base(*link);
        }
        Ok(())
    }

    fn answer_register(&mut self) -> Parsed<Gpr> {
        let answer = self.general_register()?;
        if answer == self.code.base {
            let message = format!("{answer} is the program's base register, which is reloaded after the call");
            self.error(&codes::REG_TYPE_OR_NUMBER, self.last.span, message);
        }
        self.expect(Mark::Close).map(|()| answer)
    }

    /// Loads the program base, through a register that points at the load itself.
    pub(super) fn reload_base(&mut self, here: Gpr) {
        let own = self.code.address_literal(AddressConstant::new(&self.code.section, 0), false);
        self.emit(Instruction::rx(Operation::L, self.code.base.0, Gpr::NONE, Address::FromHere(own, here)));
    }

    pub(super) fn load_address(&mut self, register: Gpr, address: AddressConstant, weak: bool) {
        let constant = self.code.address_literal(address, weak);
        self.emit(Instruction::to_label(Operation::L, register.0, constant));
    }
}

//! Inline assembler. An operand that no base register reaches gets one, declared by USING, so that its
//! text can be anything that the assembler takes.

use ferrite_formats::diagnostic::Diagnostic;
use ferrite_ir::{Assembler, AssemblerLine, Node, Piece, Value};

use super::pages::Item;
use super::{Coder, Gpr};
use crate::codes;

/// In the order in which they are taken for bases. Register 11 comes last, since it must be loaded again.
const SPARE: [u8; 13] = [10, 9, 8, 7, 6, 5, 4, 3, 2, 15, 14, 1, 11];
const SHARED_BASE: u8 = 11;

/// An address that a register holds, and the term that USING ties to it.
struct Cover {
    address: Value,
    register: Gpr,
    term: String,
}

impl Coder<'_, '_> {
    pub(super) fn assembler(&mut self, assembler: &Assembler) -> Result<(), Diagnostic> {
        let spare: Vec<_> = SPARE.into_iter().filter(|number| assembler.reserved >> number & 1 == 0).map(Gpr).collect();
        let shared = self.unit.homes.shared_label().map(str::to_owned);
        // Two operands of a line may need bases beside those that are covered.
        let loses_shared = shared.is_some()
            && (assembler.reserved >> SHARED_BASE & 1 == 1 || assembler.covered.len() + 2 >= spare.len());
        if loses_shared {
            self.emit("DROP", SHARED_BASE.to_string());
        }
        self.has_shared_base = !loses_shared;
        let start = self.items.len();
        let mut covers = Vec::new();
        assembler.covered.iter().try_for_each(|&address| self.term_for(address, &mut covers, &spare).map(drop))?;
        assembler.lines.iter().try_for_each(|line| self.line(line, &mut covers, &spare))?;
        self.uncover(&mut covers, 0);
        self.items.iter_mut().skip(start + 1).for_each(|item| _ = item.tie());
        // What the lines leave in a register is nothing that the next statement may count on.
        self.items.push(Item::Local(String::new()));
        if let Some(shared) = shared.filter(|_| loses_shared) {
            self.put("L", SHARED_BASE, format_args!("=A({shared})"));
            self.put("USING", shared, SHARED_BASE);
        }
        self.has_shared_base = true;
        Ok(())
    }

    fn line(&mut self, line: &AssemblerLine, covers: &mut Vec<Cover>, spare: &[Gpr]) -> Result<(), Diagnostic> {
        let label = line.label.map(|number| self.unit.naming.local(number));
        self.items.push(Item::Local(label.unwrap_or_default()));
        let (kept, mut operands) = (covers.len(), String::new());
        for piece in &line.operands {
            operands += &match *piece {
                Piece::Text(ref text) => text.clone(),
                Piece::Local(number) => self.unit.naming.local(number),
                Piece::Address(address) => self.term_for(address, covers, spare)?,
            };
        }
        self.emit(&line.operation, operands);
        self.uncover(covers, kept);
        Ok(())
    }

    fn term_for(&mut self, address: Value, covers: &mut Vec<Cover>, spare: &[Gpr]) -> Result<String, Diagnostic> {
        let place = if let Node::AddressOf(place) = self.node(address) { place.fixed().and(Some(place)) } else { None };
        if let Some(near) = place.and_then(|place| self.direct(place)) {
            return Ok(near.to_string());
        }
        if let Some(cover) = covers.iter().find(|cover| cover.address == address) {
            return Ok(cover.term.clone());
        }
        let Some(&register) = spare.get(covers.len()) else {
            return Err(Diagnostic::error(
                &codes::MACHINE_LIMIT,
                "inline assembler leaves no register free to address one of its operands",
            ));
        };
        self.without_scratch(register, |coder| coder.integer(address, register));
        let term = match place {
            Some(_) if self.unit.module.is_linked_constant(address) => self.unit.address_constant(address).1,
            _ => self.stand_in(covers.len()),
        };
        self.put("USING", &term, register);
        covers.push(Cover { address, register, term: term.clone() });
        Ok(term)
    }

    fn stand_in(&mut self, index: usize) -> String {
        while self.unit.stand_ins.len() <= index {
            self.unit.stand_ins.push(self.unit.naming.labels.numbered("OPERAND"));
        }
        self.unit.stand_ins[index].clone()
    }

    fn uncover(&mut self, covers: &mut Vec<Cover>, kept: usize) {
        covers.drain(kept..).for_each(|cover| self.emit("DROP", cover.register.to_string()));
    }
}

//! Defining and calling macros, and IDRP.

use std::rc::Rc;

use ferrite_asm_core::budget::{self, BYTES_PER_COST};
use ferrite_asm_core::{Fault, Name, Outcome, codes as core_codes};
use ferrite_formats::source::text_of;

use super::Expander;
use super::frame::{self, Cards, Frame, Line, Loop, Turns};
use crate::assembler::Written;
use crate::operation::Operation;
use crate::switches::Switch;
use crate::{card, codes};

/// `.9999.` is the last that has six characters.
const MAX_CREATED_SYMBOLS: i64 = 9999;

pub struct Definition {
    name: Name,
    lines: Rc<[Line]>,
    parameters: usize,
    /// What the name meant before, and means again after DELM.
    hidden: Option<Operation>,
}

impl Expander<'_> {
    /// name MACRO
    pub(super) fn define(&mut self, written: &Written<'_>) -> Outcome<()> {
        let end = self.closing_card("ENDM", |fields| fields.is("MACRO"));
        let mut lines = Vec::new();
        for (_, fields) in self.frame.ahead().take_while(|&(index, _)| Some(index) < end) {
            let mut line = Line::default();
            line.fill(fields, self.frame.arguments())?;
            self.budget.spend(10 + (line.fields().rest.len() / BYTES_PER_COST) as i64)?;
            lines.push(line);
        }
        self.jump(end.map_or_else(|| self.frame.after(usize::MAX), |end| end + 1))?;
        end.ok_or_else(|| Fault::error(&codes::MACRO, format!("the macro {} has no ENDM", text_of(written.label))))?;
        let name = self.assembler.operation_name(written)?;
        let hidden = self.assembler.operations.slot(name).replace(Operation::Macro(self.definitions.len()));
        let parameters = lines.iter().map(Line::last_parameter).max().unwrap_or(0);
        self.definitions.push(Definition { name, lines: lines.into(), parameters, hidden });
        Ok(())
    }

    /// DELM, with the name as its label or in its variable field.
    pub(super) fn delete(&mut self, written: &Written<'_>) -> Outcome<()> {
        let spelling = if written.label.is_empty() { written.field } else { written.label };
        let Ok(Operation::Macro(index)) = self.assembler.operation(spelling) else {
            return Err(Fault::error(&codes::MACRO, format!("there is no macro `{}`", text_of(spelling))));
        };
        let name = self.assembler.core.names.intern(spelling);
        *self.assembler.operations.slot(name) = self.definitions[index].hidden;
        Ok(())
    }

    pub(super) fn call(&mut self, index: usize, written: &Written<'_>) -> Outcome<()> {
        self.assembler.define_label(written);
        budget::allow_call(self.callers.len())?;
        let mut arguments = list(written.field)?;
        let Definition { name, ref lines, parameters, .. } = self.definitions[index];
        self.budget.spend((arguments.len() + parameters) as i64)?;
        while arguments.len() < parameters && self.assembler.switches.is_on(Switch::CRSM) {
            self.created_symbols += 1;
            if self.created_symbols > MAX_CREATED_SYMBOLS {
                let fault =
                    Fault::error(&core_codes::LIMIT, format!("more than {MAX_CREATED_SYMBOLS} symbols are created"));
                return Err(fault.help("use CRSM OFF where omitted arguments are meant to be empty"));
            }
            arguments.push(format!(".{:03}.", self.created_symbols).into_bytes());
        }
        let call = self.assembler.core.report.call(name, written.origin.site);
        let frame = Frame::new(Cards::Macro(Rc::clone(lines)), 0, Some(call), arguments);
        self.callers.push(std::mem::replace(&mut self.frame, frame));
        Ok(())
    }

    /// IDRP #k begins a loop. A bare IDRP does nothing: the loop knows where it ends.
    pub(super) fn repeat_for_items(&mut self) -> Outcome<()> {
        let fault = |message| Fault::error(&codes::MACRO, message);
        self.frame.call.ok_or_else(|| fault("IDRP stands outside any macro"))?;
        let written = self.frame.cards.get(self.frame.next - 1).flatten().unwrap_or_default();
        if written.rest.is_empty() {
            return Ok(());
        }
        let (number, _) =
            frame::parameter(written.rest).ok_or_else(|| fault("IDRP must name an argument, as #1 does"))?;
        let closing = self.closing_card("IDRP", |fields| fields.is("IDRP") && !fields.rest.is_empty());
        let end = closing.ok_or_else(|| fault("no bare IDRP closes this one"))? + 1;
        let argument = number - 1;
        let mut values = list(self.frame.arguments.get(argument).map_or(&[], |text| text))?;
        self.budget.spend(values.len() as i64 + i64::from(end - self.frame.next))?;
        if values.is_empty() {
            return self.jump(end);
        }
        let first = values.remove(0);
        values.push(std::mem::replace(&mut self.frame.arguments[argument], first));
        values.reverse();
        self.frame.loops.push(Loop { start: self.frame.next, end, turns: Turns::Items { argument, values } });
        Ok(())
    }

    /// The next card with the operation `closer` that no inner opening card pairs with.
    fn closing_card(&self, closer: &str, opens: impl Fn(&card::Fields<'_>) -> bool) -> Option<u32> {
        let mut depth = 1;
        let closing = self.frame.ahead().find(|(_, fields)| {
            depth += if opens(fields) { 1 } else { -i32::from(fields.is(closer)) };
            depth == 0
        });
        closing.map(|(index, _)| index)
    }
}

fn list(text: &[u8]) -> Outcome<Vec<Vec<u8>>> {
    match card::split_list(text) {
        (items, []) => Ok(items.into_iter().map(<[u8]>::to_vec).collect()),
        _ => Err(Fault::error(&core_codes::SYNTAX, "a parenthesis closes that was not opened").within(0..text.len())),
    }
}

//! OS linkage, from both sides.

use ferrite_formats::diagnostic::Diagnostic;
use ferrite_ir::{Argument, BlockId, Call, Callee, EntryId, FunctionId, ListForm, Return, Type, Value};

use super::homes::{MOST_COMPUTED_ARGUMENTS, Recursion, has_constant_list};
use super::operands::Address;
use super::pages::{Item, Table};
use super::{Coder, Fpr, Gpr, Unit};
use crate::codes;
use crate::usage::Usage;

/// The registers that a function saves and restores.
#[derive(Clone, Copy)]
pub enum Saved {
    All,
    /// 14 to `last`, and `first_base` to 12.
    Only {
        last: u8,
        first_base: u8,
    },
}

impl Saved {
    pub fn by(unit: &Unit<'_>, id: FunctionId, usage: &Usage) -> Saved {
        let function = &unit.module.functions[id];
        let changed = usage.changed_registers(function, id);
        // Expressions use up to register 3, and taking a frame register 4.
        let least = if function.is_recursive { 4 } else { 3 };
        let last = (least..=10).rfind(|number| changed >> number & 1 == 1).unwrap_or(least);
        let first_base = if unit.homes.shared_label().is_some() { 11 } else { 12 };
        let is_read = unit.module.entries_of(id).any(|(_, entry)| entry.save_area.is_some());
        if unit.is_optimized && !is_read && last + 2 < first_base {
            Saved::Only { last, first_base }
        } else {
            Saved::All
        }
    }

    /// The instructions that store them.
    pub fn stores(self) -> Vec<(&'static str, String)> {
        let ranges = match self {
            Saved::All => vec![(14, 12)],
            Saved::Only { last, first_base } => vec![(14, last), (first_base, 12)],
        };
        ranges.into_iter().map(|(first, last)| save_area_transfer(["ST", "STM"], first, last)).collect()
    }
}

fn save_area_transfer([single, multiple]: [&'static str; 2], first: u8, last: u8) -> (&'static str, String) {
    let offset = 12 + 4 * ((first + 2) % 16);
    if first == last {
        (single, format!("{first},{offset}(,13)"))
    } else {
        (multiple, format!("{first},{last},{offset}(13)"))
    }
}

impl Coder<'_, '_> {
    /// The header leaves the caller's save area in register 2.
    pub(super) fn prologue(&mut self, id: EntryId) {
        self.items.push(Item::Header(id, self.saved));
        if let Some(recursion) = self.unit.homes.frames[self.function].recursion.clone() {
            self.take_frame(&recursion);
        }
        self.put("ST", 2, "4(,13)");
        self.put("ST", 13, "8(,2)");
        let entry = self.unit.module.entries[id].clone();
        self.with_register(|coder, _| {
            let address = Type::Address.into();
            entry.save_area.into_iter().for_each(|data| coder.store_register(address, data.into(), 2));
            entry.list.into_iter().for_each(|data| coder.store_register(address, data.into(), 1));
            for (position, &parameter) in entry.parameters.iter().enumerate() {
                if position > 0 && position % 1024 == 0 {
                    coder.put("A", 1, "=F'4096'");
                }
                coder.put("L", 2, Address::based(Gpr(1), position as i32 % 1024 * 4));
                coder.put("LA", 2, "0(,2)");
                coder.store_register(address, parameter.into(), 2);
            }
        });
    }

    /// Register 13 comes with the address of the chains, and leaves with a frame: a free one, or a new one.
    fn take_frame(&mut self, recursion: &Recursion) {
        self.put("LR", 3, 13);
        self.put("L", 13, "4(,3)");
        self.put("LTR", 13, 13);
        self.unless("BNZ", |coder| {
            coder.put("LR", 4, 1);
            coder.put("L", 0, format_args!("=A({})", recursion.size));
            // A negative register 1 makes this GETMAIN.
            coder.put("BAL", 1, "*+4");
            coder.emit("SVC", "10".to_owned());
            coder.put("LR", 13, 1);
            coder.put("LR", 1, 4);
            coder.put("XC", "0(4,13)", "0(13)");
        });
        self.put("MVC", "4(4,3)", "0(13)");
        self.put("MVC", "0(4,13)", "0(3)");
        self.put("ST", 13, "0(,3)");
    }

    pub(super) fn epilogue(&mut self, leaving: &Return) {
        let code = leaving
            .code
            .or(leaving.alternate.map(|number| self.values().with_constant(ferrite_ir::Binary::Multiply, number, 4)));
        match code {
            Some(code) => self.with_integer(code, |coder, register| {
                coder.results(&leaving.values);
                coder.put("LR", 15, register);
            }),
            None => {
                self.results(&leaving.values);
                self.put("SR", 15, 15);
            }
        }
        if let Some(recursion) = self.unit.homes.frames[self.function].recursion.clone() {
            self.put("L", 3, format_args!("=A({})", recursion.chains));
            self.put("MVC", "0(4,3)", "0(13)");
            self.put("MVC", "0(4,13)", "4(3)");
            self.put("ST", 13, "4(,3)");
        }
        let first_restored = match leaving.values.first().map(|&value| self.type_of(value)) {
            Some(Type::Long) => 2,
            Some(Type::Integer | Type::Address) => 1,
            _ => 0,
        };
        self.put("L", 13, "4(,13)");
        self.put("L", 14, "12(,13)");
        match self.saved {
            Saved::All => self.restore(first_restored, 12),
            Saved::Only { last, first_base } => {
                self.restore(first_restored, last);
                self.restore(first_base, 12);
            }
        }
        self.emit("BR", "14".to_owned());
        // Register 12 is the caller's again, so no page can be turned here.
        self.items.last_mut().map(Item::tie);
    }

    fn restore(&mut self, first: u8, last: u8) {
        let (operation, operands) = save_area_transfer(["L", "LM"], first, last);
        self.emit(operation, operands);
    }

    /// Floating values land in successive scratch registers, which are F0 and F2.
    fn results(&mut self, values: &[Value]) {
        let Some((&first, rest)) = values.split_first() else { return };
        match self.type_of(first) {
            Type::Float | Type::Double => self.with_floating_register(|coder, register: Fpr| {
                coder.floating(first, register);
                coder.results(rest);
            }),
            Type::Long => self.long(first),
            _ => self.with_integer(first, |coder, register| coder.put("LR", 0, register)),
        }
    }

    pub(super) fn call(&mut self, call: &Call, alternates: &[BlockId]) -> Result<(), Diagnostic> {
        let word = |argument: &Argument| match *argument {
            Argument::Place(place) => self.unit.module.values.address_of(place),
            Argument::Word(word) => word,
        };
        let words: Vec<_> = call.arguments.iter().map(word).collect();
        let (operation, list) = match words[..] {
            [] => ("SR", "1".to_owned()),
            _ if has_constant_list(self.unit.module, call) => ("L", self.constant_list(&words, call.list_form)),
            _ => ("LA", self.computed_list(&words, call.list_form)?),
        };
        match call.callee {
            Callee::Direct(code) => {
                let address = self.values().code(code);
                self.integer(address, Gpr(15));
            }
            Callee::Indirect(address) => self.with_integer(address, |coder, register| coder.put("LR", 15, register)),
        }
        self.put(operation, 1, list);
        self.put("BALR", 14, 15);
        if call.line_number != 0 {
            // The halfword after the operation code, as IBM's compilers have it.
            let number = call.line_number % 0x10000;
            self.emit(
                "NOP",
                if number < 0x1000 { number.to_string() } else { format!("{}(,{})", number % 0x1000, number / 0x1000) },
            );
            self.items.last_mut().map(Item::tie);
        }
        self.receive(call);
        if !alternates.is_empty() {
            // A far branch needs register 15.
            self.put("LR", 1, 15);
        }
        for (code, &alternate) in (4..).step_by(4).zip(alternates) {
            self.put("C", 1, format_args!("=F'{code}'"));
            self.items.push(Item::Branch("BE", alternate));
        }
        Ok(())
    }

    fn receive(&mut self, call: &Call) {
        call.return_code.into_iter().for_each(|place| self.store_register(Type::Integer.into(), place, 15));
        for (register, &(of, place)) in [0, 2].into_iter().zip(&call.results) {
            match of {
                Type::Long => self.with_address(place, |coder, address| coder.store_long(&address)),
                _ => self.store_register(of.into(), place, register),
            }
        }
    }

    /// Returns the operand that loads the list's address.
    fn constant_list(&mut self, words: &[Value], form: ListForm) -> String {
        let label = self.unit.naming.labels.numbered("LIST");
        let constant =
            |(position, &word): (usize, &Value)| match (self.unit.address_constant(word), self.constant(word)) {
                ((kind, operand), _) if form != ListForm::Marked || position + 1 < words.len() => {
                    format!("{kind}({operand})")
                }
                (_, Some(number)) => format!("X'{:08X}'", number as u32 | 1 << 31),
                ((kind, operand), None) => format!("X'80',{kind}L3({operand})"),
            };
        let count = if let ListForm::Counted(count) = form { Some(count) } else { None };
        self.tables.push(Table::Parameters(label.clone(), count, words.iter().enumerate().map(constant).collect()));
        format!("=A({label})")
    }

    /// Fills the frame's list, whose first word is for the count, and returns the operand for its address.
    fn computed_list(&mut self, words: &[Value], form: ListForm) -> Result<String, Diagnostic> {
        if words.len() > MOST_COMPUTED_ARGUMENTS {
            return Err(Diagnostic::error(
                &codes::MACHINE_LIMIT,
                format!("a call has more than {MOST_COMPUTED_ARGUMENTS} arguments"),
            ));
        }
        let list = Address::named(self.unit.homes.frames[self.function].arguments.0.clone());
        let count = if let ListForm::Counted(count) = form { Some((0, self.values().integer(count))) } else { None };
        for (position, word) in count.into_iter().chain((1..).zip(words.iter().copied())) {
            if form == ListForm::Marked && position == words.len() as i32 {
                // Marked before it is stored: a host stalls on fetching a word that was stored in two parts.
                self.with_register(|coder, register| {
                    coder.integer(word, register);
                    coder.put("O", register, "=X'80000000'");
                    coder.put("ST", register, list.plus(position * 4));
                });
            } else {
                self.with_integer(word, |coder, register| coder.put("ST", register, list.plus(position * 4)));
            }
        }
        Ok(list.plus(4).to_string())
    }
}

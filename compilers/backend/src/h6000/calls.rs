//! The standard calling sequence, from both sides.

use ferrite_ir::{
    Argument, Binary, BlockId, Call, Callee, EntryId, Function, FunctionId, Node, Place, Register, Return, Type, Unary,
    Value,
};

use super::operands::HALF_WORD;
use super::{A, Coder, INDEX_REGISTERS, Item};
use crate::usage::Usage;

pub fn registers_to_save(function: &Function, id: FunctionId, usage: &Usage) -> Vec<u8> {
    let changed = usage.changed_registers(function, id);
    INDEX_REGISTERS.into_iter().map(|Register(number)| number).filter(|number| changed >> number & 1 == 1).collect()
}

impl Coder<'_> {
    pub(super) fn prologue(&mut self, id: EntryId) {
        let entry = self.module.entries[id].clone();
        self.items.push(Item::Label(self.naming.entries[id].clone()));
        self.emit("STX1", self.frame.linkage.clone());
        for (number, cell) in self.frame.saved.clone() {
            self.emit(&format!("STX{number}"), cell);
        }
        entry.list.into_iter().for_each(|list| self.emit("STX1", self.naming.data[list].clone()));
        for (word, &parameter) in (2..).zip(&entry.parameters) {
            self.emit("EAX0", format!("{word},1*"));
            self.emit("STX0", self.naming.data[parameter].clone());
        }
    }

    pub(super) fn epilogue(&mut self, leaving: &Return) {
        let alternate =
            leaving.alternate.filter(|&number| self.module.values.as_integer(number) != Some(0)).map(|number| {
                let words = self.module.values.convert(Type::Address, number);
                self.address_operand(words)
            });
        let result = match leaving.values[..] {
            [first, second] => {
                let [first, second] = [first, second].map(|part| self.module.values.unary(Unary::Reinterpret, part));
                Some(self.module.values.binary(Binary::Join, first, second))
            }
            [address] if self.type_of(address) == Type::Address => {
                Some(self.module.values.convert(Type::Integer, address))
            }
            ref values => values.first().copied(),
        };
        // A variable is loaded last, so that loading it sets the indicators, which callers may test.
        let is_loaded_last =
            result.is_some_and(|result| matches!(self.node(result), Node::Load(_, place) if place.fixed().is_some()));
        result.into_iter().filter(|_| !is_loaded_last).for_each(|result| self.load_result(result));
        for (number, cell) in self.frame.saved.clone() {
            self.emit(&format!("LDX{number}"), cell);
        }
        if let Some(words) = &alternate {
            // The word after the call holds the address of the normal return, before which the alternates stand.
            self.emit("LDX1", format!("{},*", self.frame.linkage));
            self.emit("SBLX1", words);
        }
        if let Some(result) = result {
            self.items.push(Item::Label(String::new()));
            match self.type_of(result) {
                _ if is_loaded_last => self.load_result(result),
                Type::Integer => self.emit("CMPQ", "0,DL"),
                Type::Long => self.emit("LLR", "0"),
                _ => self.test_sign(),
            }
        }
        self.emit("TRA", if alternate.is_some() { "0,1".to_owned() } else { format!("{},*", self.frame.linkage) });
    }

    pub(super) fn call(&mut self, call: &Call, alternates: &[BlockId]) {
        let arguments: Vec<_> = call.arguments.iter().map(|&argument| self.argument(argument)).collect();
        let callee = match call.callee {
            Callee::Direct(code) => self.code(code),
            Callee::Indirect(address) => self.transfer_operand(address),
        };
        self.emit("TSX1", callee);
        self.emit("TRA", format!("*+{}", 2 + arguments.len() + alternates.len()));
        self.emit("ZERO", format!("{},{}", self.frame.linkage, i128::from(call.line_number) % HALF_WORD));
        arguments.into_iter().for_each(|argument| self.emit("ARG", argument));
        alternates.iter().rev().for_each(|&alternate| self.emit("TRA", self.label(alternate)));
        match call.results[..] {
            [(_, first), (_, second)] => {
                for (operation, place) in [("STA", first), ("STQ", second)] {
                    let operand = self.reach(place, 0);
                    self.emit(operation, operand);
                }
            }
            ref results => results.iter().for_each(|&(of, place)| self.receive(of, place)),
        }
    }

    /// Stores what a callee or inline code left in the accumulator.
    pub(super) fn receive(&mut self, of: Type, place: Place) {
        let operation = match (of, place.register()) {
            (_, Some(A)) => return self.emit("LLS", "36"),
            (_, Some(Register(number))) => return self.emit(&format!("EAX{number}"), "0,QL"),
            (Type::Address, _) => {
                self.emit("EAX0", "0,QL");
                "STX0"
            }
            (Type::Integer, _) => "STQ",
            (Type::Long, _) => "STAQ",
            (Type::Float, _) => "FSTR",
            (Type::Double, _) => "DFSTR",
        };
        let operand = self.reach(place, 0);
        self.emit(operation, operand);
    }

    fn load_result(&mut self, result: Value) {
        match self.type_of(result) {
            Type::Float | Type::Double => self.floating(result),
            Type::Long => self.long(result),
            _ => self.integer(result),
        }
    }

    /// A computed address goes through an indirect word, so that no call changes its own code.
    fn argument(&mut self, argument: Argument) -> String {
        let address = match argument {
            Argument::Place(place) => self.module.values.address_of(place),
            Argument::Word(word) => self.module.values.convert(Type::Address, word),
        };
        if self.module.is_linked_constant(address) {
            return super::data::address_term(self.module, self.naming, address);
        }
        let word = self.indirect_word(address).map(str::to_owned).unwrap_or_else(|| self.spill(address));
        format!("{word},*")
    }
}

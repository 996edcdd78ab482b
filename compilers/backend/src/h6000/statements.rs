//! Statements, and the ends of blocks.

use ferrite_ir::{
    Action, Assembler, Binary, BlockId, EntryId, Function, Node, Piece, Place, Reach, Register, SourceLine, Terminator,
    Type, Value,
};

use super::integers::transfer;
use super::{A, Coder, Item, Scratch};
use crate::debug::{Point, Step};

impl Coder<'_> {
    pub(super) fn function(&mut self, function: &Function, own_entries: &[EntryId]) {
        let mut entries = function.blocks.filled(None);
        own_entries.iter().for_each(|&id| entries[self.module.entries[id].block] = Some(id));
        for (position, &id) in function.order.iter().enumerate() {
            let block = &function.blocks[id];
            self.items.extend(Some(self.label(id)).filter(|label| !label.is_empty()).map(Item::Label));
            if let Some(entry) = entries[id] {
                self.begin(block.terminator_line, Point(position, Step::Prologue));
                self.prologue(entry);
            }
            for (index, statement) in block.statements.iter().enumerate() {
                self.begin(statement.line, Point(position, Step::Statement(index)));
                self.action(&statement.action);
            }
            let next = function.order.get(position + 1).copied();
            if next.is_none_or(|next| block.terminator != Terminator::Jump(next)) {
                self.begin(block.terminator_line, Point(position, Step::Terminator));
                self.terminator(&block.terminator, next);
            }
        }
    }

    pub(super) fn label(&self, block: BlockId) -> String {
        self.naming.block(self.function, block).to_owned()
    }

    fn begin(&mut self, line: SourceLine, point: Point) {
        self.items.push(Item::Source((line, point)));
        self.scratch = Scratch::default();
    }

    fn action(&mut self, action: &Action) {
        match action {
            Action::Store { place, value, .. } => self.store(*place, *value),
            Action::Call(call) => self.call(call, &[]),
            Action::Assembler(assembler) => self.assembler(assembler),
            // The verifier lets no other through for this machine.
            _ => {}
        }
    }

    fn store(&mut self, place: Place, value: Value) {
        let old = self.module.values.load(self.type_of(value), place);
        match (place.register(), self.node(value)) {
            (
                Some(A),
                Node::Binary(
                    operator @ (Binary::Add | Binary::Subtract | Binary::AddChecked | Binary::SubtractChecked),
                    left,
                    right,
                ),
            ) if left == old => {
                let (operation, operand) = self.sum(operator, "A", right);
                self.apply(&operation, operand);
            }
            (Some(A), _) => self.integer_in_a(value),
            (Some(Register(number)), _) => self.address(value, number),
            (None, Node::Constant(Type::Integer | Type::Address, 0)) => {
                let operand = self.reach_now(place);
                self.emit("STZ", operand);
            }
            // AOS can overflow, which only a checked sum may.
            (None, Node::Binary(Binary::AddChecked, left, right))
                if left == old && self.node(right) == Node::Constant(Type::Integer, 1) =>
            {
                let operand = self.reach_now(place);
                self.emit("AOS", operand);
            }
            (None, _) => {
                // An address is stored from X0, which the place must then leave alone.
                let operand = if self.type_of(value) == Type::Address {
                    self.hold_place(place)
                } else {
                    self.prepare_place(place)
                };
                let operation = self.evaluate(value);
                self.apply(&operation, operand);
            }
        }
    }

    fn assembler(&mut self, assembler: &Assembler) {
        if let Some(input) = assembler.input {
            if self.type_of(input) == Type::Long { self.long(input) } else { self.floating(input) }
        }
        for line in &assembler.lines {
            self.items.extend(line.label.map(|number| Item::Label(self.naming.local(number))));
            let operands = line.operands.iter().map(|piece| self.piece(piece)).collect();
            self.items.push(Item::Instruction(line.operation.clone(), operands));
        }
        // What the lines leave in a register is nothing that the next statement may count on.
        self.items.push(Item::Label(String::new()));
        if let Some((of, place)) = assembler.output {
            self.receive(of, place);
        }
    }

    fn piece(&mut self, piece: &Piece) -> String {
        match *piece {
            Piece::Text(ref text) => text.clone(),
            Piece::Local(number) => self.naming.local(number),
            Piece::Address(address) => super::data::address_term(self.module, self.naming, address),
        }
    }

    fn terminator(&mut self, terminator: &Terminator, next: Option<BlockId>) {
        match *terminator {
            Terminator::Jump(target) => self.emit("TRA", self.label(target)),
            Terminator::Branch { condition, then, otherwise } => self.branch(condition, then, otherwise, next),
            Terminator::Switch { selector, ref targets, otherwise } => {
                self.integer(selector);
                self.emit("CMPQ", format!("{},DL", targets.len()));
                self.emit("TRC", self.label(otherwise));
                self.emit("TRA", "*+1,QL");
                targets.iter().for_each(|&target| self.emit("TRA", self.label(target)));
            }
            Terminator::JumpTo(address) => {
                let operand = self.transfer_operand(address);
                self.emit("TRA", operand);
            }
            Terminator::Call { ref call, normal, ref alternates } => {
                self.call(call, alternates);
                if next != Some(normal) {
                    self.emit("TRA", self.label(normal));
                }
            }
            Terminator::Return(ref leaving) => self.epilogue(leaving),
            Terminator::Unreachable => {}
        }
    }

    pub(super) fn transfer_operand(&mut self, address: Value) -> String {
        match self.node(address) {
            Node::Code(code) => self.code(code),
            _ => self.reach(self.module.values.tidy(Place::at(address, Reach::Anything)), 0),
        }
    }

    fn branch(&mut self, condition: Value, then: BlockId, otherwise: BlockId, next: Option<BlockId>) {
        let (relation, left, right) = self.module.values.as_comparison(condition);
        let relation = self.compare(relation, left, right);
        let (relation, taken, other) =
            if Some(then) == next { (relation.negated(), otherwise, then) } else { (relation, then, otherwise) };
        if Some(taken) != next {
            self.emit(transfer(relation), self.label(taken));
        }
        if Some(other) != next {
            self.emit("TRA", self.label(other));
        }
    }
}

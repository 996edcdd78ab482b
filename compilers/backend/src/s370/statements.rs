//! Statements, and the ends of blocks.

use ferrite_formats::diagnostic::Diagnostic;
use ferrite_formats::source::Span;
use ferrite_ir::{
    Action, Base, Block, BlockId, Cell, Node, Place, Register, SourceLine, Table, Terminator, Type, Value,
};

use super::floats::letter;
use super::integers::branch;
use super::pages::{self, Item};
use super::{Coder, FIRST_FLOATING, Fpr, Gpr};
use crate::debug::{Point, Step};

impl Coder<'_, '_> {
    pub(super) fn function(&mut self, blocks: &Table<BlockId, Block>, order: &[BlockId]) -> Result<(), Diagnostic> {
        let mut entries = blocks.filled(None);
        self.unit.module.entries_of(self.function).for_each(|(id, entry)| entries[entry.block] = Some(id));
        for (position, &id) in order.iter().enumerate() {
            let block = &blocks[id];
            if !self.unit.naming.block(self.function, id).is_empty() {
                self.items.push(Item::Block(id));
            }
            if let Some(entry) = entries[id] {
                self.items.push(Item::Source((block.terminator_line, Point(position, Step::Prologue))));
                self.prologue(entry);
            }
            for (index, statement) in block.statements.iter().enumerate() {
                self.items.push(Item::Source((statement.line, Point(position, Step::Statement(index)))));
                let SourceLine { file, first: line, .. } = statement.line;
                self.action(&statement.action).map_err(|fault| fault.at(Span { file, line, column: 1, width: 1 }))?;
            }
            let next = order.get(position + 1).copied();
            if next.is_none_or(|next| block.terminator != Terminator::Jump(next)) {
                self.items.push(Item::Source((block.terminator_line, Point(position, Step::Terminator))));
                self.terminator(&block.terminator, next)?;
            }
        }
        Ok(())
    }

    /// Stores the register `source`, which is of the cell's kind.
    pub(super) fn store_register(&mut self, cell: Cell, place: Place, source: u8) {
        let (store, copy) = match cell {
            Cell::Whole(of @ (Type::Float | Type::Double)) => {
                (format!("ST{}", letter(of)), format!("L{}R", letter(of)))
            }
            Cell::Whole(_) => ("ST".to_owned(), "LR".to_owned()),
            Cell::Halfword => ("STH".to_owned(), String::new()),
            Cell::Byte => ("STC".to_owned(), String::new()),
        };
        match place.register() {
            Some(Register(number)) => self.put(&copy, number % FIRST_FLOATING, source),
            None => self.with_address(place, |coder, address| coder.put(&store, source, address)),
        }
    }

    fn action(&mut self, action: &Action) -> Result<(), Diagnostic> {
        match *action {
            Action::Store { cell, place, value } => self.store(cell, place, value),
            Action::Call(ref call) => self.call(call, &[])?,
            Action::Move { to, from, pad } => self.move_storage(to, from, pad),
            Action::CompareStorage { result, left, right, pad } => self.compare_storage(result, left, right, pad),
            Action::Decimal { operation, first, second } => self.decimal(operation, first, second),
            Action::CompareDecimal { result, left, right } => self.compare_decimal(result, left, right),
            Action::ToDecimal { to, value } => self.with_integer(value, |coder, register| {
                coder.with_address(to, |coder, address| coder.put("CVD", register, address))
            }),
            Action::FromDecimal { result, from } => self.with_register(|coder, scratch| {
                let address = coder.reach(from, scratch);
                coder.put("CVB", scratch, address);
                coder.store_register(Type::Integer.into(), result, scratch.0);
            }),
            Action::Assembler(ref assembler) => self.assembler(assembler)?,
        }
        Ok(())
    }

    fn store(&mut self, cell: Cell, place: Place, value: Value) {
        if place.register().is_some_and(|register| self.assign_in_place(register, value)) {
            return;
        }
        match (cell, self.constant(value)) {
            (Cell::Byte, Some(number)) => {
                self.with_unindexed(place, |coder, address| coder.put("MVI", address.unindexed(None), number as u8))
            }
            (Cell::Whole(Type::Long), _) => self.with_address(place, |coder, address| {
                coder.long(value);
                coder.store_long(&address);
            }),
            (Cell::Whole(Type::Float | Type::Double), _) => {
                self.with_floating(value, |coder, Fpr(source)| coder.store_register(cell, place, source))
            }
            _ => self.with_integer(value, |coder, Gpr(source)| coder.store_register(cell, place, source)),
        }
    }

    /// Works a value out in the register that is to hold it, unless it needs that register's old value too late.
    fn assign_in_place(&mut self, register: Register, value: Value) -> bool {
        let values = &self.unit.module.values;
        let reads_it = |value: Value| {
            values.any(value, &mut |node| matches!(node, Node::Load(_, place) if place.register() == Some(register)))
        };
        let is_it = |value: Value| values.register(value) == Some(register);
        let (number, is_floating) = (register.0 % FIRST_FLOATING, register.0 >= FIRST_FLOATING);
        match self.node(value) {
            Node::Binary(operator, left, right) if is_it(left) && is_floating => {
                self.operate_floating(operator, Fpr(number), right)
            }
            Node::Binary(operator, left, right) if is_it(left) => self.operate(operator, Gpr(number), right),
            Node::AddressOf(Place { base: Base::Pointer(pointer, _), offset: offset @ ..0, index: None })
                if is_it(pointer) =>
            {
                self.put("S", number, format_args!("=F'{}'", offset.wrapping_neg()));
            }
            Node::AddressOf(Place { base: Base::Pointer(pointer, _), index: None, .. }) if is_it(pointer) => {
                self.integer(value, Gpr(number))
            }
            _ if reads_it(value) => return false,
            _ if is_floating => self.floating(value, Fpr(number)),
            _ => self.integer(value, Gpr(number)),
        }
        true
    }

    fn terminator(&mut self, terminator: &Terminator, next: Option<BlockId>) -> Result<(), Diagnostic> {
        match *terminator {
            Terminator::Jump(target) => self.branch_to("B", target, next),
            Terminator::Branch { condition, then, otherwise } => {
                let (relation, left, right) = self.values().as_comparison(condition);
                let relation = self.compare(relation, left, right);
                let (relation, taken, other) = if Some(then) == next {
                    (relation.negated(), otherwise, then)
                } else {
                    (relation, then, otherwise)
                };
                self.branch_to(branch(relation), taken, next);
                self.branch_to("B", other, next);
            }
            Terminator::Switch { selector, ref targets, otherwise } => self.switch(selector, targets, otherwise),
            Terminator::JumpTo(address) => {
                self.with_integer(address, |coder, register| coder.emit("BR", register.to_string()))
            }
            Terminator::Call { ref call, normal, ref alternates } => {
                self.call(call, alternates)?;
                self.branch_to("B", normal, next);
            }
            Terminator::Return(ref leaving) => self.epilogue(leaving),
            Terminator::Unreachable => {}
        }
        Ok(())
    }

    fn branch_to(&mut self, mnemonic: &'static str, target: BlockId, next: Option<BlockId>) {
        if Some(target) != next {
            self.items.push(Item::Branch(mnemonic, target));
        }
    }

    fn switch(&mut self, selector: Value, targets: &[BlockId], otherwise: BlockId) {
        let table = self.unit.naming.labels.numbered("CASES");
        self.with_register(|coder, choice| {
            coder.integer(selector, choice);
            coder.put("CL", choice, format_args!("=F'{}'", targets.len()));
            coder.items.push(Item::Branch("BNL", otherwise));
            coder.put("SLL", choice, 2);
            coder.put("L", 15, format_args!("=A({table})"));
            coder.put("L", 15, format_args!("0({choice},15)"));
            coder.emit("BR", "15".to_owned());
        });
        self.tables.push(pages::Table::Branches(table, targets.to_vec()));
    }
}

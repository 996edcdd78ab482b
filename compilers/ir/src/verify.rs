//! Checks a module, so that a compiler's mistake shows where it was made and never as wrong code.
//!
//! - Every block that is jumped to, entered or made a label value is laid out, once.
//! - Operands have the types that their operators take, and stores those of their cells.
//! - The target machine has every operation that is used.
//! - Initial values are constant and lie within their data.

use std::fmt;

use ferrite_formats::machine::Target;
use rustc_hash::FxHashSet;

use crate::function::{Entry, Function};
use crate::ids::{BlockId, FunctionId, Table, Value};
use crate::module::{Content, Data, Module, Storage};
use crate::statement::{Action, Argument, Assembler, Call, Callee, Extent, Packed, Part, Piece, Return, Terminator};
use crate::value::{Base, Binary, Cell, Code, Node, Place, Type, Unary};

/// What is wrong with a module, and where.
#[derive(Debug)]
pub struct Flaw(String);

impl fmt::Display for Flaw {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for Flaw {}

type Check = Result<(), &'static str>;

fn require(holds: bool, rule: &'static str) -> Check {
    if holds { Ok(()) } else { Err(rule) }
}

pub fn verify(module: &Module) -> Result<(), Flaw> {
    let flaw = |place: String| move |rule| Flaw(format!("{rule}: {place}, in module {}", module.name));
    let mut verifier = Verifier { module, laid_out: Table::default(), sound: FxHashSet::default() };
    for (_, function) in module.functions.iter() {
        let laid_out = laid_out(function).map_err(|rule| flaw(function.name.clone())(rule))?;
        verifier.laid_out.push(laid_out);
    }
    for (_, data) in module.data.iter() {
        verifier.data(data).map_err(|rule| flaw(format!("data {}", data.name))(rule))?;
    }
    for (_, entry) in module.entries.iter() {
        verifier.entry(entry).map_err(|rule| flaw(format!("entry {}", entry.name))(rule))?;
    }
    for (id, function) in module.functions.iter() {
        verifier
            .only_on(Target::S370, function.is_recursive)
            .map_err(|rule| flaw(format!("recursion of {}", function.name))(rule))?;
        for block in function.order.iter().map(|&block| &function.blocks[block]) {
            for action in block.statements.iter().map(|statement| &statement.action) {
                verifier.action(action).map_err(|rule| flaw(module.show_action(action))(rule))?;
            }
            verifier
                .terminator(id, &block.terminator)
                .map_err(|rule| flaw(module.show_terminator(&block.terminator))(rule))?;
        }
    }
    Ok(())
}

fn laid_out(function: &Function) -> Result<Table<BlockId, bool>, &'static str> {
    let mut laid_out = function.blocks.filled(false);
    for &block in &function.order {
        require(!std::mem::replace(&mut laid_out[block], true), "a block is started twice")?;
    }
    Ok(laid_out)
}

struct Verifier<'m> {
    module: &'m Module,
    laid_out: Table<FunctionId, Table<BlockId, bool>>,
    sound: FxHashSet<Value>,
}

impl Verifier<'_> {
    fn only_on(&self, target: Target, is_used: bool) -> Check {
        require(!is_used || self.module.target() == target, "this machine lacks the operation")
    }

    fn type_of(&self, value: Value) -> Type {
        self.module.values.type_of(value)
    }

    fn is(&self, value: Value, allowed: &[Type]) -> Check {
        require(allowed.contains(&self.type_of(value)), "an operand has the wrong type")
    }

    fn block(&self, function: FunctionId, block: BlockId) -> Check {
        let known = &self.laid_out[function];
        require(crate::Id::index(block) < known.len() && known[block], "a block is used but never started")
    }

    fn data(&mut self, data: &Data) -> Check {
        require(data.alignment.is_power_of_two(), "an alignment is no power of two")?;
        require(
            data.initial.is_empty() || !matches!(data.storage, Storage::Frame(_)),
            "frame data has an initial value",
        )?;
        for initial in &data.initial {
            let size = u64::from(initial.content.size(self.module.target())) * u64::from(initial.count);
            require(u64::from(initial.offset) + size <= data.size.into(), "an initial value lies outside its data")?;
            if let Content::Value(cell, value) = initial.content {
                self.value(value)?;
                self.cell(cell)?;
                self.is(value, &[cell.value_type()])?;
                require(self.module.is_linked_constant(value), "an initial value is not constant")?;
            }
        }
        Ok(())
    }

    fn entry(&self, entry: &Entry) -> Check {
        self.block(entry.function, entry.block)?;
        self.only_on(Target::S370, entry.save_area.is_some())?;
        let mut receivers = entry.parameters.iter().chain(&entry.list).chain(&entry.save_area);
        require(
            receivers.all(|&data| self.module.data[data].element == Some(Type::Address.into())),
            "a parameter is no address variable",
        )
    }

    fn action(&mut self, action: &Action) -> Check {
        self.parts(|visit| action.clone().parts(&mut |part| visit(part)))?;
        let extents =
            |extents: [&Extent; 2]| extents.into_iter().try_for_each(|extent| self.is(extent.length, &[Type::Integer]));
        let numbers = |numbers: [&Packed; 2]| {
            require(numbers.iter().all(|number| (1..=16).contains(&number.length)), "a packed length is not 1 to 16")
        };
        self.only_on(Target::S370, !matches!(action, Action::Store { .. } | Action::Call(_) | Action::Assembler(_)))?;
        match action {
            Action::Store { cell, value, .. } => self.cell(*cell).and(self.is(*value, &[cell.value_type()])),
            Action::Call(call) => self.call(call),
            Action::Move { to: left, from: right, .. } | Action::CompareStorage { left, right, .. } => {
                extents([left, right])
            }
            Action::Decimal { first: left, second: right, .. } | Action::CompareDecimal { left, right, .. } => {
                numbers([left, right])
            }
            Action::ToDecimal { value, .. } => self.is(*value, &[Type::Integer]),
            Action::FromDecimal { .. } => Ok(()),
            Action::Assembler(assembler) => self.assembler(assembler),
        }
    }

    fn terminator(&mut self, function: FunctionId, terminator: &Terminator) -> Check {
        self.parts(|visit| terminator.clone().parts(&mut |part| visit(part)))?;
        terminator.successors().try_for_each(|block| self.block(function, block))?;
        match terminator {
            Terminator::Branch { condition: value, .. } | Terminator::Switch { selector: value, .. } => {
                self.is(*value, &[Type::Integer])
            }
            Terminator::JumpTo(address) => self.is(*address, &[Type::Address]),
            Terminator::Call { call, .. } => self.call(call),
            Terminator::Return(Return { values, alternate, code }) => {
                self.only_on(Target::S370, code.is_some())?;
                require(alternate.is_none() || code.is_none(), "a return has both an alternate and a code")?;
                alternate.iter().chain(code).try_for_each(|&number| self.is(number, &[Type::Integer]))?;
                results(values.iter().map(|&value| self.type_of(value)))
            }
            Terminator::Jump(_) | Terminator::Unreachable => Ok(()),
        }
    }

    fn parts(&mut self, walk: impl FnOnce(&mut dyn FnMut(Part<'_>))) -> Check {
        let mut outcome = Ok(());
        walk(&mut |part| {
            outcome = outcome.and(match part {
                Part::Value(value) => self.value(*value),
                Part::Place(place, _) => {
                    place.operands().try_for_each(|operand| self.value(operand)).and(self.place(*place))
                }
            });
        });
        outcome
    }

    fn call(&self, call: &Call) -> Check {
        if let Callee::Indirect(address) = call.callee {
            self.is(address, &[Type::Address])?;
        }
        for argument in &call.arguments {
            if let Argument::Word(word) = *argument {
                self.is(word, &[Type::Address, Type::Integer])?;
            }
        }
        self.only_on(Target::S370, call.return_code.is_some())?;
        let mut places = call.results.iter().map(|&(_, place)| place).chain(call.return_code);
        require(places.all(|place| place.operands().next().is_none()), "a result's place is not fixed")?;
        results(call.results.iter().map(|&(of, _)| of))
    }

    fn assembler(&self, assembler: &Assembler) -> Check {
        self.only_on(Target::H6000, assembler.input.is_some() || assembler.output.is_some())?;
        assembler.input.into_iter().try_for_each(|input| self.is(input, &[Type::Long, Type::Double]))?;
        require(
            assembler
                .output
                .is_none_or(|(of, place)| matches!(of, Type::Long | Type::Double) && place.fixed().is_some()),
            "the output is no fixed long or double",
        )?;
        for piece in assembler.lines.iter().flat_map(|line| &line.operands) {
            if let Piece::Address(address) = *piece {
                self.is(address, &[Type::Address])?;
                self.only_on(Target::S370, !self.module.is_linked_constant(address))?;
            }
        }
        Ok(())
    }

    fn cell(&self, cell: Cell) -> Check {
        self.only_on(Target::S370, !matches!(cell, Cell::Whole(_)))
    }

    fn place(&self, place: Place) -> Check {
        if let Base::Pointer(address, _) = place.base {
            self.is(address, &[Type::Address])?;
        }
        place.index.into_iter().try_for_each(|index| self.is(index, &[Type::Integer]))
    }

    fn value(&mut self, value: Value) -> Check {
        if !self.sound.insert(value) {
            return Ok(());
        }
        let node = self.module.values[value];
        node.operands().try_for_each(|operand| self.value(operand))?;
        match node {
            Node::Load(cell, place) => self.cell(cell).and(self.place(place)),
            Node::AddressOf(place) => self.place(place),
            Node::Code(Code::Label(function, block)) => self.block(function, block),
            Node::Constant(..) | Node::Code(_) => Ok(()),
            Node::Unary(operator, operand) => self.unary(operator, operand),
            Node::Binary(operator, left, right) => self.binary(operator, left, right),
            Node::Compare(relation, left, right) => {
                require(
                    !relation.is_unsigned() || !self.type_of(left).is_floating(),
                    "floating numbers are compared without sign",
                )?;
                self.is(right, &[self.type_of(left)])
            }
        }
    }

    fn unary(&self, operator: Unary, operand: Value) -> Check {
        use Type::{Address, Double, Float, Integer, Long};
        match operator {
            Unary::Negate | Unary::Absolute | Unary::Reinterpret => self.is(operand, &[Integer, Long, Float, Double]),
            Unary::HighWord => self.is(operand, &[Long]),
            Unary::Floor(to) => self
                .only_on(Target::H6000, true)
                .and(require(matches!(to, Integer | Long), "a floor is no integer"))
                .and(self.is(operand, &[Float, Double])),
            Unary::Convert(to) => match (self.type_of(operand), to) {
                (Integer, _) | (_, Integer) | (Float | Double, Float | Double) => Ok(()),
                (Address, _) | (_, Address) => Err("an address converts only to and from an integer"),
                _ => self.only_on(Target::H6000, true),
            },
        }
    }

    fn binary(&self, operator: Binary, left: Value, right: Value) -> Check {
        use {Binary::*, Type::*};
        let same = [self.type_of(left)];
        let (lefts, rights): (&[Type], &[Type]) = match operator {
            Add | Subtract if same == [Address] => (&[Address], &[Address, Integer]),
            Add | Subtract => (&[Integer, Long, Float, Double], &same),
            AddChecked | SubtractChecked | And | Or | Xor => (&[Integer, Long], &same),
            Multiply | Divide | Minimum | Maximum => (&[Integer, Float, Double], &same),
            Remainder | MultiplyWide | Join => (&[Integer], &same),
            ShiftLeft | ShiftRight | ShiftRightLogical => (&[Integer, Long], &[Integer]),
            DivideWide | RemainderWide => (&[Long], &[Integer]),
        };
        self.is(left, lefts).and(self.is(right, rights))
    }
}

fn results(types: impl Iterator<Item = Type>) -> Check {
    require(
        matches!(types.collect::<Vec<_>>()[..], [] | [_] | [Type::Float, Type::Float]),
        "a function gives one value, or two floats",
    )
}

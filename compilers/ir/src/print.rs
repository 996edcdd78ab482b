//! The text form of a module, for `--emit ir`.

use std::fmt::{self, Display, Formatter};

use crate::floats;
use crate::function::Function;
use crate::ids::{BlockId, DataId, FunctionId, Id, Value};
use crate::module::{Content, Data, Module, Storage};
use crate::statement::{
    Action, Argument, Assembler, Call, Callee, Extent, ListForm, Packed, Piece, Return, Terminator,
};
use crate::value::{Base, Cell, Code, Node, Place, Type, Unary};

impl Display for Module {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(out, "module {} for {}", self.name, self.target())?;
        self.data.iter().try_for_each(|(id, data)| self.write_data(out, id, data))?;
        self.functions.iter().try_for_each(|(id, function)| self.write_function(out, id, function))
    }
}

/// `AddChecked` becomes `add_checked`.
fn word(variant: impl fmt::Debug) -> String {
    let separated = |(at, letter): (usize, char)| {
        (at > 0 && letter.is_uppercase()).then_some('_').into_iter().chain(letter.to_lowercase())
    };
    format!("{variant:?}").char_indices().flat_map(separated).collect()
}

fn cell_name(cell: Cell) -> String {
    if let Cell::Whole(whole) = cell { word(whole) } else { word(cell) }
}

fn label(block: BlockId) -> String {
    format!("b{}", block.index())
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

impl Module {
    fn write_data(&self, out: &mut Formatter<'_>, id: DataId, data: &Data) -> fmt::Result {
        let storage = match data.storage {
            Storage::Frame(function) => format!("in {}", self.functions[function].name),
            other => word(other),
        };
        write!(out, "data {} {storage}, size {}", self.data_name(id), data.size)?;
        for initial in &data.initial {
            let content = match &initial.content {
                Content::Value(cell, value) => format!("{} {}", cell_name(*cell), self.show(*value)),
                Content::Units(units) => {
                    let machine = self.target().machine();
                    units.iter().map(|&unit| machine.show(unit, machine.unit_bits)).collect::<Vec<_>>().join(" ")
                }
            };
            write!(out, "\n    at {}: {} of {content}", initial.offset, initial.count)?;
        }
        writeln!(out)
    }

    fn write_function(&self, out: &mut Formatter<'_>, id: FunctionId, function: &Function) -> fmt::Result {
        writeln!(out, "\n{}function {}", if function.is_recursive { "recursive " } else { "" }, function.name)?;
        for (_, entry) in self.entries_of(id) {
            let parameters = list(entry.parameters.iter().map(|&parameter| self.data_name(parameter)));
            writeln!(
                out,
                "  {}entry {}({parameters}) at {}",
                if entry.is_exported { "exported " } else { "" },
                entry.name,
                label(entry.block)
            )?;
        }
        for &id in &function.order {
            let block = &function.blocks[id];
            writeln!(
                out,
                "  {}:{}",
                label(id),
                block.name.as_ref().map(|name| format!("  ; {name}")).unwrap_or_default()
            )?;
            for statement in &block.statements {
                writeln!(out, "    {}  ; line {}", self.show_action(&statement.action), statement.line.first)?;
            }
            writeln!(out, "    {}", self.show_terminator(&block.terminator))?;
        }
        Ok(())
    }

    pub(crate) fn show_action(&self, action: &Action) -> String {
        let extent = |extent: &Extent| format!("{} for {}", self.show_place(extent.place), self.show(extent.length));
        let packed = |packed: &Packed| format!("{} for {}", self.show_place(packed.place), packed.length);
        let integer = |place: &Place| format!("integer{}", self.show_place(*place));
        match action {
            Action::Store { cell, place, value } => {
                format!("{}{} = {}", cell_name(*cell), self.show_place(*place), self.show(*value))
            }
            Action::Call(call) => self.show_call(call),
            Action::Move { to, from, pad } => format!("move to {}, from {}, pad {pad}", extent(to), extent(from)),
            Action::CompareStorage { result, left, right, pad } => {
                format!("{} = compare {}, {}, pad {pad}", integer(result), extent(left), extent(right))
            }
            Action::Decimal { operation, first, second } => {
                format!("decimal {} {}, {}", word(operation), packed(first), packed(second))
            }
            Action::CompareDecimal { result, left, right } => {
                format!("{} = decimal compare {}, {}", integer(result), packed(left), packed(right))
            }
            Action::ToDecimal { to, value } => format!("decimal{} = {}", self.show_place(*to), self.show(*value)),
            Action::FromDecimal { result, from } => format!("{} = decimal{}", integer(result), self.show_place(*from)),
            Action::Assembler(assembler) => self.show_assembler(assembler),
        }
    }

    pub(crate) fn show_terminator(&self, terminator: &Terminator) -> String {
        let labels = |blocks: &[BlockId]| list(blocks.iter().copied().map(label));
        match terminator {
            Terminator::Jump(target) => format!("jump {}", label(*target)),
            Terminator::Branch { condition, then, otherwise } => {
                format!("if {} then {} else {}", self.show(*condition), label(*then), label(*otherwise))
            }
            Terminator::Switch { selector, targets, otherwise } => {
                format!("switch {} to {} else {}", self.show(*selector), labels(targets), label(*otherwise))
            }
            Terminator::JumpTo(address) => format!("jump to {}", self.show(*address)),
            Terminator::Call { call, normal, alternates } => {
                format!("{} then {} or {}", self.show_call(call), label(*normal), labels(alternates))
            }
            Terminator::Return(Return { values, alternate, code }) => {
                let named = [("alternate", alternate), ("code", code)]
                    .into_iter()
                    .filter_map(|(name, value)| Some(format!("{name} {}", self.show((*value)?))));
                format!("return {}", list(values.iter().map(|&value| self.show(value)).chain(named)))
                    .trim_end()
                    .to_owned()
            }
            Terminator::Unreachable => "unreachable".to_owned(),
        }
    }

    fn show_call(&self, call: &Call) -> String {
        let callee = match call.callee {
            Callee::Direct(code) => self.show_code(code),
            Callee::Indirect(address) => self.show(address),
        };
        let argument = |argument: &Argument| match *argument {
            Argument::Place(place) => self.show_place(place),
            Argument::Word(word) => self.show(word),
        };
        let results = call.results.iter().map(|&(of, place)| format!("{}{}", word(of), self.show_place(place)));
        let results = list(results.chain(call.return_code.map(|place| format!("code{}", self.show_place(place)))));
        let count =
            if let ListForm::Counted(count) = call.list_form { format!(" counted {count}") } else { String::new() };
        format!(
            "{results}{}call {callee}({}){count}",
            if results.is_empty() { "" } else { " = " },
            list(call.arguments.iter().map(argument))
        )
    }

    fn show_assembler(&self, assembler: &Assembler) -> String {
        let piece = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Address(address) => format!("{{{}}}", self.show(*address)),
            Piece::Local(number) => format!("%{number}"),
        };
        let lines = assembler.lines.iter().map(|line| {
            let label = line.label.map(|number| format!("%{number}: ")).unwrap_or_default();
            format!("\n      {label}{} {}", line.operation, line.operands.iter().map(piece).collect::<String>())
        });
        let input = assembler.input.map(|value| format!(" given {}", self.show(value))).unwrap_or_default();
        let output = assembler
            .output
            .map(|(of, place)| format!("{}{} = ", word(of), self.show_place(place)))
            .unwrap_or_default();
        format!("{output}assembler{input}{}", lines.collect::<String>())
    }

    fn show(&self, value: Value) -> String {
        let call =
            |name: String| format!("{name}({})", list(self.values[value].operands().map(|operand| self.show(operand))));
        match self.values[value] {
            Node::Constant(Type::Integer, number) => number.to_string(),
            Node::Constant(of, bits) if of.is_floating() => {
                format!("{} {:?}", word(of), floats::float_to_f64(of, bits, self.target()))
            }
            Node::Constant(of, number) => format!("{} {number}", word(of)),
            Node::Load(cell, place) => format!("{}{}", cell_name(cell), self.show_place(place)),
            Node::AddressOf(place) => format!("&{}", self.show_place(place)),
            Node::Code(code) => format!("&{}", self.show_code(code)),
            Node::Unary(Unary::Convert(to), _) => call(format!("to_{}", word(to))),
            Node::Unary(Unary::Floor(to), _) => call(format!("floor_to_{}", word(to))),
            Node::Unary(operator, _) => call(word(operator)),
            Node::Binary(operator, ..) => call(word(operator)),
            Node::Compare(relation, ..) => call(word(relation)),
        }
    }

    fn show_place(&self, Place { base, offset, index }: Place) -> String {
        let base = match base {
            Base::Data(data) => self.data_name(data),
            Base::Pointer(address, _) => self.show(address),
            Base::Register(register, data) => format!("r{} for {}", register.0, self.data_name(data)),
        };
        let offset = if offset == 0 {
            String::new()
        } else {
            format!(" {} {}", if offset < 0 { '-' } else { '+' }, offset.unsigned_abs())
        };
        format!("[{base}{offset}{}]", index.map(|index| format!(" + {}", self.show(index))).unwrap_or_default())
    }

    fn show_code(&self, code: Code) -> String {
        match code {
            Code::Entry(entry) => self.entries[entry].name.clone(),
            Code::External(external) => self.externals[external].name.clone(),
            Code::Label(function, block) => format!("{}:{}", self.functions[function].name, label(block)),
        }
    }

    fn data_name(&self, id: DataId) -> String {
        format!("{}#{}", self.data[id].name, id.index())
    }
}

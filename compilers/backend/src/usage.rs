//! Which data, labels and externals a module really uses, and how.

use ferrite_ir::{
    Access, Base, BlockId, Code, Content, DataId, ExternalId, Function, FunctionId, Module, Node, Part, Place, Reach,
    Register, Table, Value, Values,
};
use ferrite_ir::{Action, Callee, Terminator};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Users {
    #[default]
    None,
    One(FunctionId),
    Several,
}

#[derive(Clone, Copy, Default)]
pub struct DataUse {
    pub users: Users,
    pub count: u32,
    pub is_address_taken: bool,
    /// It is passed to a call.
    pub is_lent: bool,
    /// It is used otherwise than by loading or storing its one cell.
    pub is_used_in_parts: bool,
}

pub struct Usage {
    pub data: Table<DataId, DataUse>,
    pub externals: Table<ExternalId, bool>,
    /// The blocks that are label values.
    pub labels: FxHashSet<(FunctionId, BlockId)>,
    label_owners: FxHashSet<FunctionId>,
    /// For each function, bit n for each register n that the optimiser assigned.
    pub registers: Table<FunctionId, u32>,
}

impl Usage {
    pub fn of(module: &mut Module) -> Usage {
        let usage = Usage {
            data: module.data.filled(DataUse::default()),
            externals: module.externals.filled(false),
            labels: FxHashSet::default(),
            label_owners: FxHashSet::default(),
            registers: module.functions.filled(0),
        };
        let mut survey = Survey { usage, values: &module.values, data: &module.data, function: None };
        for initial in module.data.iter().flat_map(|(_, data)| &data.initial) {
            if let Content::Value(_, value) = initial.content {
                survey.value(value);
            }
        }
        for (_, entry) in module.entries.iter() {
            survey.function = Some(entry.function);
            entry
                .parameters
                .iter()
                .chain(&entry.list)
                .chain(&entry.save_area)
                .for_each(|&data| _ = survey.mention(data));
        }
        for id in module.functions.ids() {
            survey.function = Some(id);
            let function = &mut module.functions[id];
            function.order.iter().for_each(|&block| survey.block(&mut function.blocks[block]));
        }
        survey.usage
    }

    /// A bit for each register. Inline code may change any, and so may the callees that a jump to a label value abandons.
    pub fn changed_registers(&self, function: &Function, id: FunctionId) -> u32 {
        let mut statements = function.order.iter().flat_map(|&block| &function.blocks[block].statements);
        let changes_any =
            self.has_label_values(id) || statements.any(|statement| matches!(statement.action, Action::Assembler(_)));
        if changes_any { u32::MAX } else { self.registers[id] }
    }

    pub fn has_label_values(&self, function: FunctionId) -> bool {
        self.label_owners.contains(&function)
    }
}

struct Survey<'m> {
    usage: Usage,
    values: &'m Values,
    data: &'m Table<DataId, ferrite_ir::Data>,
    /// None while initial values are read.
    function: Option<FunctionId>,
}

impl Survey<'_> {
    fn block(&mut self, block: &mut ferrite_ir::Block) {
        let calls = block
            .statements
            .iter()
            .filter_map(|statement| if let Action::Call(call) = &statement.action { Some(call) } else { None });
        for call in calls.chain(if let Terminator::Call { call, .. } = &block.terminator { Some(call) } else { None }) {
            if let Callee::Direct(code) = call.callee {
                self.code(code);
            }
        }
        block.parts(&mut |part| match part {
            Part::Value(value) => self.value(*value),
            Part::Place(place, access) => {
                place.operands().for_each(|operand| self.value(operand));
                let cell = if let Access::Store(cell) = access { Some(cell) } else { None };
                if let Some(used) = self.place(*place, cell) {
                    used.is_lent |= access == Access::Lend;
                }
            }
        });
    }

    fn value(&mut self, value: Value) {
        let node = self.values[value];
        node.operands().for_each(|operand| self.value(operand));
        match node {
            Node::Load(cell, place) => _ = self.place(place, Some(cell)),
            Node::AddressOf(place) => self.place(place, None).into_iter().for_each(|used| used.is_address_taken = true),
            Node::Code(code) => self.code(code),
            _ => {}
        }
    }

    fn code(&mut self, code: Code) {
        match code {
            Code::External(external) => self.usage.externals[external] = true,
            Code::Label(function, block) => {
                self.usage.labels.insert((function, block));
                self.usage.label_owners.insert(function);
            }
            Code::Entry(_) => {}
        }
    }

    fn place(&mut self, place: Place, cell: Option<ferrite_ir::Cell>) -> Option<&mut DataUse> {
        let data = match place.base {
            Base::Data(data) | Base::Pointer(_, Reach::Data(data)) => data,
            Base::Register(Register(number), _) => {
                self.usage.registers[self.function?] |= 1 << number;
                return None;
            }
            Base::Pointer(..) => return None,
        };
        let whole =
            self.data[data].element.filter(|element| element.size(self.values.target()) == self.data[data].size);
        let used = self.mention(data);
        used.is_used_in_parts |= place != data.into() || cell.is_none() || cell != whole;
        Some(used)
    }

    fn mention(&mut self, data: DataId) -> &mut DataUse {
        let used = &mut self.usage.data[data];
        used.count += 1;
        used.users = match (used.users, self.function) {
            (users, None) => users,
            (Users::None, Some(function)) => Users::One(function),
            (Users::One(first), Some(function)) if first == function => Users::One(first),
            _ => Users::Several,
        };
        used
    }
}

//! The labels of one assembly: the program's own names wherever they are legal and free.

use ferrite_assembly_text::{Labels, bal::offset_from};
use ferrite_formats::diagnostic::Diagnostic;
use ferrite_formats::machine::Target;
use ferrite_ir::{BlockId, DataId, EntryId, FunctionId, Id, Module, Place, Storage, Table, Terminator};
use rustc_hash::FxHashMap;

use crate::codes;
use crate::usage::Usage;

pub struct Naming {
    pub labels: Labels,
    /// Empty for a temporary or constant that is never used.
    pub data: Table<DataId, String>,
    /// The labels of each data's members.
    pub members: Table<DataId, Vec<(String, i32)>>,
    pub entries: Table<EntryId, String>,
    blocks: Table<FunctionId, Table<BlockId, String>>,
    locals: FxHashMap<u32, String>,
}

impl Naming {
    /// `reserved` are labels that the back end spells in a fixed way.
    pub fn new(module: &Module, usage: &Usage, reserved: &[&str]) -> Result<Naming, Diagnostic> {
        let mut labels = Labels::new(module.target());
        reserved.iter().for_each(|label| _ = labels.reserve(label));
        // GMAP keeps the names of common blocks apart from labels, and BAL those in V-type constants.
        let is_exact = |data: &ferrite_ir::Data| {
            data.storage == Storage::Exported
                || data.storage == Storage::Common && module.target() == Target::S370 && !data.name.is_empty()
        };
        let externals = module
            .externals
            .iter()
            .filter(|&(id, _)| usage.externals[id] && module.target() == Target::H6000)
            .map(|(_, external)| &external.name);
        let entries = module.entries.iter().filter(|(_, entry)| entry.is_exported).map(|(_, entry)| &entry.name);
        let data = module.data.iter().filter(|(_, data)| is_exact(data)).map(|(_, data)| &data.name);
        if let Some(name) = entries.chain(data).find(|name| !labels.reserve(name)) {
            return Err(Diagnostic::error(&codes::NAME_CLASH, format!("{name} names two things in {}", module.name)));
        }
        externals.for_each(|name| _ = labels.reserve(name));
        let mut naming = Naming {
            data: module.data.filled(String::new()),
            members: module.data.filled(Vec::new()),
            entries: module.entries.filled(String::new()),
            blocks: module.functions.filled(Table::default()),
            locals: FxHashMap::default(),
            labels,
        };
        for (id, entry) in module.entries.iter() {
            naming.entries[id] = if entry.is_exported { entry.name.clone() } else { naming.labels.unique(&entry.name) };
        }
        for (id, data) in module.data.iter() {
            naming.members[id] =
                data.members.iter().map(|(name, offset)| (naming.labels.unique(name), *offset as i32)).collect();
            if !data.name.is_empty() {
                naming.data[id] = if is_exact(data) { data.name.clone() } else { naming.labels.unique(&data.name) };
            }
        }
        for (id, data) in module.data.iter().filter(|(_, data)| data.name.is_empty()) {
            naming.data[id] = match data.storage {
                Storage::Common => naming.labels.unique("BLANK"),
                _ if usage.data[id].count == 0 => continue,
                Storage::Constant => naming.labels.numbered("K"),
                _ => naming.labels.numbered("T"),
            };
        }
        module.functions.ids().for_each(|function| naming.name_blocks(module, usage, function));
        Ok(naming)
    }

    /// Empty for a block that control only falls into.
    pub fn block(&self, function: FunctionId, block: BlockId) -> &str {
        &self.blocks[function][block]
    }

    /// The label of a constant that a back end asked for after the names were given.
    pub fn late_constant(&mut self, data: DataId) -> String {
        while self.data.len() <= data.index() {
            self.data.push(String::new());
            self.members.push(Vec::new());
        }
        if self.data[data].is_empty() {
            self.data[data] = self.labels.numbered("K");
        }
        self.data[data].clone()
    }

    /// A label of inline assembler.
    pub fn local(&mut self, number: u32) -> String {
        self.locals.entry(number).or_insert_with(|| self.labels.numbered("A")).clone()
    }

    /// `NAME+4` for the fixed part of a place, by the member that it most likely means.
    pub fn term(&self, data: DataId, Place { offset, index, .. }: Place) -> String {
        let members = &self.members[data];
        let following = members.partition_point(|&(_, start)| start < offset);
        // Subscripts count from 1, so an indexed place begins a little before its array.
        let is_following =
            members.get(following).is_some_and(|&(_, start)| start == offset || index.is_some() || following == 0);
        let member = members.get(if is_following { following } else { following.wrapping_sub(1) });
        let (label, start) = member.map_or((&self.data[data], 0), |(label, start)| (label, *start));
        offset_from(label, i64::from(offset) - i64::from(start))
    }

    fn name_blocks(&mut self, module: &Module, usage: &Usage, id: FunctionId) {
        let function = &module.functions[id];
        let mut is_target = function.blocks.filled(false);
        for (position, &block) in function.order.iter().enumerate() {
            let terminator = &function.blocks[block].terminator;
            let next = function
                .order
                .get(position + 1)
                .filter(|_| matches!(terminator, Terminator::Jump(_) | Terminator::Branch { .. }));
            terminator.successors().for_each(|target| is_target[target] |= Some(&target) != next);
        }
        self.blocks[id] = function.blocks.filled(String::new());
        for &block in &function.order {
            self.blocks[id][block] = match &function.blocks[block].name {
                Some(name) => self.labels.unique(name),
                None if is_target[block] || usage.labels.contains(&(id, block)) => self.labels.numbered("L"),
                None => continue,
            };
        }
    }
}

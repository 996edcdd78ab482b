//! Where data lives. The most used small data lies within reach of register 13 or 11; the rest needs an address constant.

use ferrite_ir::{Action, Call, Data, DataId, FunctionId, Module, Storage, Table, Terminator};

use crate::naming::Naming;
use crate::usage::{Usage, Users};

pub const SAVE_AREA: u32 = 72;
const REACH: u32 = 4096;
/// Left free in a frame for working storage, which trees of the builder's size cannot exceed.
const WORK_ROOM: u32 = 1024;
/// An indexed place may begin this far outside its data and still count as near.
pub const MARGIN: i32 = 64;
const MOST_SPARE_ROOM: u32 = 1024;
const LARGEST_NEAR: u32 = 256;
pub const MOST_COMPUTED_ARGUMENTS: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Home {
    /// Beside a function's save area.
    Near(FunctionId),
    Shared,
    /// In a recursive function's frame, but beyond the reach of its base register.
    FarInFrame(FunctionId),
    Far,
}

/// The storage that register 13 addresses in one function.
#[derive(Clone, Default)]
pub struct Frame {
    pub label: String,
    /// A parameter list for calls with computed addresses, and its words.
    pub arguments: (String, u32),
    /// Doublewords of working storage.
    pub work: (String, u32),
    pub spare_room: u32,
    pub recursion: Option<Recursion>,
    pub near: Vec<DataId>,
    pub far: Vec<DataId>,
}

#[derive(Clone)]
pub struct Recursion {
    /// Two words: the frame of the latest activation, and the first free frame. Word 0 of a frame continues each chain.
    pub chains: String,
    pub size: String,
}

pub struct Homes {
    pub of: Table<DataId, Home>,
    pub frames: Table<FunctionId, Frame>,
    /// The label of the shared area, and what it holds.
    pub shared: (String, Vec<DataId>),
}

pub fn can_be_near(data: &Data) -> bool {
    data.size <= LARGEST_NEAR && !matches!(data.storage, Storage::Common | Storage::Constant)
}

impl Homes {
    pub fn new(module: &Module, usage: &Usage, naming: &mut Naming) -> Homes {
        let mut homes = Homes {
            of: module.data.filled(Home::Far),
            frames: Table::default(),
            shared: (naming.labels.unique("SHARED"), Vec::new()),
        };
        module.functions.ids().for_each(|id| _ = homes.frames.push(Frame::new(module, id, naming)));
        let mut room = module.functions.filled(REACH - WORK_ROOM - SAVE_AREA);
        for (id, frame) in homes.frames.iter() {
            room[id] -= frame.spare_room + frame.arguments.1.min(MOST_COMPUTED_ARGUMENTS as u32 + 1) * 4;
        }
        let mut shared_room = REACH - 2 * MARGIN as u32;
        let mut ranking: Vec<_> = module.data.ids().filter(|&id| !naming.data[id].is_empty()).collect();
        ranking.sort_by_key(|&id| {
            std::cmp::Reverse(
                u64::from(usage.data[id].count) * u64::from(LARGEST_NEAR) / u64::from(module.data[id].size.max(4)),
            )
        });
        for id in ranking {
            let data = &module.data[id];
            let (wanted, otherwise) = match (data.storage, usage.data[id].users) {
                (Storage::Frame(owner), _) if module.functions[owner].is_recursive => {
                    (Home::Near(owner), Home::FarInFrame(owner))
                }
                (_, Users::None) => (Home::Far, Home::Far),
                (_, Users::One(user)) if !module.functions[user].is_recursive => (Home::Near(user), Home::Far),
                _ => (Home::Shared, Home::Far),
            };
            let room = if let Home::Near(function) = wanted { &mut room[function] } else { &mut shared_room };
            let left = room
                .checked_sub(data.size.saturating_add(data.alignment - 1))
                .filter(|_| wanted != Home::Far && can_be_near(data));
            homes.of[id] = if left.is_some() { wanted } else { otherwise };
            *room = left.unwrap_or(*room);
        }
        for id in module.data.ids() {
            match homes.of[id] {
                Home::Near(function) => homes.frames[function].near.push(id),
                Home::FarInFrame(function) => homes.frames[function].far.push(id),
                Home::Shared => homes.shared.1.push(id),
                Home::Far => {}
            }
        }
        homes
    }

    pub fn shared_label(&self) -> Option<&str> {
        (!self.shared.1.is_empty()).then_some(&self.shared.0)
    }
}

impl Frame {
    fn new(module: &Module, id: FunctionId, naming: &mut Naming) -> Frame {
        let function = &module.functions[id];
        let calls = function.order.iter().map(|&block| &function.blocks[block]).flat_map(|block| {
            let within = block
                .statements
                .iter()
                .filter_map(|statement| if let Action::Call(call) = &statement.action { Some(call) } else { None });
            within.chain(if let Terminator::Call { call, .. } = &block.terminator { Some(call) } else { None })
        });
        let words = calls
            .filter(|call| !has_constant_list(module, call))
            .map(|call| call.arguments.len() as u32 + 1)
            .max()
            .unwrap_or(0);
        let mut label = |name: &str| naming.labels.unique(name);
        Frame {
            label: label("FRAME"),
            arguments: (label("ARGS"), words),
            work: (label("WORK"), 0),
            spare_room: u32::from(function.spare_room).min(MOST_SPARE_ROOM).next_multiple_of(8),
            recursion: function.is_recursive.then(|| Recursion { chains: label("CHAINS"), size: label("FRAMELEN") }),
            ..Frame::default()
        }
    }
}

/// Whether the linker can fill in the whole parameter list.
pub fn has_constant_list(module: &Module, call: &Call) -> bool {
    call.arguments.iter().all(|argument| match *argument {
        ferrite_ir::Argument::Place(place) => place.fixed().is_some_and(|(data, _)| module.has_fixed_address(data)),
        ferrite_ir::Argument::Word(word) => module.is_linked_constant(word),
    })
}

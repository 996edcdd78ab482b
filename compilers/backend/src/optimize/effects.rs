//! What statements may read and change, and which values may fault.

use std::collections::BTreeMap;

use ferrite_formats::machine::Target;
use ferrite_ir::{
    Access, Action, Base, Binary, Block, Cell, DataId, Function, Id, Module, Node, Part, Place, Reach, Storage, Table,
    Terminator, Type, Unary, Value, Values,
};
use rustc_hash::FxHashSet;

use crate::usage::{Usage, Users};

/// The largest cell, in address units.
const LARGEST_CELL: i32 = 8;

/// A cell at a fixed place: a variable, or a member of a common block or array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot {
    pub data: DataId,
    pub offset: i32,
    pub cell: Cell,
}

impl Slot {
    pub fn at(cell: Cell, place: Place) -> Option<Slot> {
        place.fixed().map(|(data, offset)| Slot { data, offset, cell })
    }

    pub fn loaded_by(node: Node) -> Option<Slot> {
        if let Node::Load(cell, place) = node { Slot::at(cell, place) } else { None }
    }

    pub fn place(self) -> Place {
        Place::from(self.data).plus(self.offset)
    }
}

/// The storage that one access may touch.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Region {
    Slot(Slot),
    Through(Reach),
}

impl Region {
    pub fn of(place: Place, cell: Option<Cell>) -> Region {
        match (cell.and_then(|cell| Slot::at(cell, place)), place.base) {
            (Some(slot), _) => Region::Slot(slot),
            (None, Base::Data(data) | Base::Register(_, data)) => Region::Through(Reach::Data(data)),
            (None, Base::Pointer(_, reach)) => Region::Through(reach),
        }
    }

    fn data(self) -> Option<DataId> {
        match self {
            Region::Slot(Slot { data, .. }) | Region::Through(Reach::Data(data)) => Some(data),
            Region::Through(_) => None,
        }
    }
}

/// The ways in which data can be reached other than by its name, from the fewest to the most.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exposure {
    /// One cell that one function loads and stores, and nothing else knows.
    #[default]
    Variable,
    Private,
    /// Other functions name it.
    ToCalls,
    /// A callee had its address, and may have handed it back.
    ToPointers,
    ToArguments,
}

pub struct Exposures {
    target: Target,
    data: Table<DataId, Exposure>,
}

impl Exposures {
    pub fn new(module: &Module, usage: &Usage) -> Self {
        // Control can come back into such a function without a return, expecting its data in storage.
        let is_reentered = |(id, function): (_, &Function)| function.may_be_abandoned || usage.has_label_values(id);
        let is_reentered: Vec<bool> = module.functions.iter().map(is_reentered).collect();
        let mut exposures = module.data.filled(Exposure::Variable);
        for (id, data) in module.data.iter() {
            let used = usage.data[id];
            let (is_shared, is_recursive) = match used.users {
                Users::One(function) => (is_reentered[function.index()], module.functions[function].is_recursive),
                Users::None => (false, false),
                Users::Several => (true, false),
            };
            let is_foreign = matches!(data.storage, Storage::Frame(owner) if used.users != Users::One(owner));
            let is_shared = is_shared || is_foreign || is_recursive && data.storage == Storage::Static;
            exposures[id] = match data.storage {
                Storage::Constant => Exposure::Private,
                Storage::Common | Storage::Exported => Exposure::ToArguments,
                _ if used.is_address_taken || used.is_lent && is_shared => Exposure::ToArguments,
                _ if used.is_lent => Exposure::ToPointers,
                _ if is_shared => Exposure::ToCalls,
                _ if used.is_used_in_parts => Exposure::Private,
                _ => Exposure::Variable,
            };
        }
        Exposures { target: module.target(), data: exposures }
    }

    /// The optimiser's own temporaries, which came later, are variables.
    pub fn of(&self, data: DataId) -> Exposure {
        if data.index() < self.data.len() { self.data[data] } else { Exposure::Variable }
    }
}

/// A set of regions.
#[derive(Default)]
pub struct Footprint {
    /// How often each is mentioned.
    slots: BTreeMap<(DataId, i32, Cell), u32>,
    whole: FxHashSet<DataId>,
    /// That of the most exposed data that is named.
    named: Exposure,
    /// The least exposed data that pointers or calls may reach.
    unnamed: Option<Exposure>,
}

/// The least exposed data that a pointer may reach.
fn threshold(reach: Reach) -> Exposure {
    if reach == Reach::Argument { Exposure::ToArguments } else { Exposure::ToPointers }
}

impl Footprint {
    pub fn add(&mut self, region: Region, exposures: &Exposures) {
        self.named = self.named.max(region.data().map(|data| exposures.of(data)).unwrap_or_default());
        match region {
            Region::Slot(Slot { data, offset, cell }) => *self.slots.entry((data, offset, cell)).or_default() += 1,
            Region::Through(Reach::Data(data)) => _ = self.whole.insert(data),
            Region::Through(reach) => self.add_unnamed(threshold(reach)),
        }
    }

    pub fn remove(&mut self, Slot { data, offset, cell }: Slot) {
        self.slots.remove(&(data, offset, cell));
    }

    pub fn count(&self, Slot { data, offset, cell }: Slot) -> u32 {
        self.slots.get(&(data, offset, cell)).copied().unwrap_or(0)
    }

    pub fn overlaps(&self, region: Region, exposures: &Exposures) -> bool {
        match region {
            Region::Slot(slot) => self.count(slot) > 0 || self.has_alias(slot, exposures),
            Region::Through(Reach::Data(data)) => {
                self.reaches(data, exposures) || self.slots_near(data, i32::MIN, i32::MAX).next().is_some()
            }
            Region::Through(reach) => self.unnamed.is_some() || self.named >= threshold(reach),
        }
    }

    /// Whether the slot may be touched otherwise than as that very slot.
    pub fn has_alias(&self, slot: Slot, exposures: &Exposures) -> bool {
        let end = |slot: Slot| slot.offset.saturating_add(slot.cell.size(exposures.target) as i32);
        let mut neighbours = self.slots_near(slot.data, slot.offset.saturating_sub(LARGEST_CELL), end(slot));
        self.reaches(slot.data, exposures)
            || neighbours.any(|other| other != slot && other.offset < end(slot) && slot.offset < end(other))
    }

    fn add_unnamed(&mut self, exposure: Exposure) {
        self.unnamed = Some(self.unnamed.map_or(exposure, |known| known.min(exposure)));
    }

    fn reaches(&self, data: DataId, exposures: &Exposures) -> bool {
        self.whole.contains(&data) || self.unnamed.is_some_and(|least| exposures.of(data) >= least)
    }

    fn slots_near(&self, data: DataId, first: i32, last: i32) -> impl Iterator<Item = Slot> {
        let range = (data, first, Cell::Whole(Type::Integer))..=(data, last, Cell::Byte);
        self.slots.range(range).map(|(&(data, offset, cell), _)| Slot { data, offset, cell })
    }
}

/// What some statements do, taken together.
#[derive(Default)]
pub struct Effects {
    pub reads: Footprint,
    pub writes: Footprint,
    pub has_calls: bool,
    pub has_assembler: bool,
}

impl Effects {
    /// What one statement changes; its reads are left out.
    pub fn writes_of(action: &mut Action, exposures: &Exposures) -> Footprint {
        let mut effects = Effects::default();
        effects.note_calls(action);
        action.parts(&mut |part| effects.add_write(&part, exposures));
        effects.writes
    }

    pub fn add_block(&mut self, block: &mut Block, values: &Values, exposures: &Exposures) {
        block.statements.iter().for_each(|statement| self.note_calls(&statement.action));
        if let Terminator::Call { .. } = block.terminator {
            self.add_call();
        }
        block.parts(&mut |part| {
            self.add_write(&part, exposures);
            if let Part::Place(place, Access::Read | Access::Change | Access::Lend) = &part {
                self.reads.add(Region::of(**place, None), exposures);
            }
            part.map(|value| {
                for_each_load(values, value, &mut |region| self.reads.add(region, exposures));
                value
            });
        });
    }

    fn add_write(&mut self, part: &Part<'_>, exposures: &Exposures) {
        match *part {
            Part::Place(ref place, Access::Store(cell)) => self.writes.add(Region::of(**place, Some(cell)), exposures),
            Part::Place(ref place, Access::Change | Access::Lend) => {
                self.writes.add(Region::of(**place, None), exposures)
            }
            Part::Place(_, Access::Read) | Part::Value(_) => {}
        }
    }

    fn note_calls(&mut self, action: &Action) {
        self.has_assembler |= matches!(action, Action::Assembler(_));
        if matches!(action, Action::Call(_) | Action::Assembler(_)) {
            self.add_call();
        }
    }

    fn add_call(&mut self) {
        self.has_calls = true;
        self.reads.add_unnamed(Exposure::ToCalls);
        self.writes.add_unnamed(Exposure::ToCalls);
    }
}

pub fn for_each_load(values: &Values, value: Value, visit: &mut impl FnMut(Region)) {
    values.any(value, &mut |node| {
        if let Node::Load(cell, place) = node {
            visit(Region::of(place, Some(cell)));
        }
        false
    });
}

/// Whether the writes may change the value.
pub fn depends_on(values: &Values, value: Value, writes: &Footprint, exposures: &Exposures) -> bool {
    values.any(value, &mut |node| matches!(node, Node::Load(cell, place) if writes.overlaps(Region::of(place, Some(cell)), exposures)))
}

/// Whether working the value out may cause an arithmetic fault, which a program can observe and survive.
pub fn may_signal(values: &Values, value: Value) -> bool {
    let overflow_faults = values.target() == Target::H6000;
    values.any(value, &mut |node| match node {
        Node::Binary(Binary::Minimum | Binary::Maximum, ..) => false,
        Node::Binary(_, left, _) if values.type_of(left).is_floating() => true,
        Node::Binary(Binary::Divide | Binary::Remainder, _, divisor) => {
            values.as_integer(divisor).is_none_or(|number| number.abs() <= 1)
        }
        Node::Binary(Binary::DivideWide | Binary::RemainderWide, ..) => true,
        Node::Binary(Binary::AddChecked | Binary::SubtractChecked, ..)
        | Node::Unary(Unary::Negate | Unary::Absolute, _) => overflow_faults,
        Node::Unary(Unary::Convert(_), operand) => overflow_faults && values.type_of(operand).is_floating(),
        _ => false,
    })
}

/// Whether it is safe to work the value out where the program would not have.
pub fn is_harmless(values: &Values, value: Value) -> bool {
    let is_wild = |place: Place| {
        place.index.is_some()
            || matches!(place.base, Base::Pointer(_, reach) if reach != Reach::Argument || place.offset != 0)
    };
    !may_signal(values, value) && !values.any(value, &mut |node| matches!(node, Node::Load(_, place) if is_wild(place)))
}

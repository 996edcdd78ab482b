//! The second pass's product: text, relocations and entry points, gathered into an object.

use ferrite_formats::machine::{Address, Machine};
use ferrite_formats::object::{Field, Object, Relocated, Relocation, Start, SymbolId, SymbolKind, Text};

use crate::areas::{AreaId, AreaKind, Areas, Location};
use crate::{Fault, Outcome, Value, codes};

/// ORG lets a source fill the same storage again and again, so the address space bounds nothing.
const MAX_TEXT_BYTES: usize = 64 << 20;

/// Until [`Output::finish`], each `SymbolId` in `object` holds the number of an area.
pub struct Output {
    object: Object,
    text_bytes: usize,
    entries: Vec<Entry>,
}

/// An entry point's place in the object's list of symbols.
#[derive(Clone, Copy, Debug)]
pub struct EntryId(usize);

struct Entry {
    name: String,
    secondary: bool,
    /// How many areas the object lists before it.
    position: usize,
    place: Option<(AreaId, Address)>,
}

fn provisional(AreaId(index): AreaId) -> SymbolId {
    SymbolId(index)
}

impl Output {
    pub(crate) fn new(machine: Machine) -> Self {
        Output { object: Object::new(machine), text_bytes: 0, entries: Vec::new() }
    }

    /// Counts what takes as much time or memory as so many bytes of text.
    #[inline]
    pub fn charge(&mut self, bytes: usize) -> Outcome<()> {
        self.text_bytes += bytes;
        if self.text_bytes > MAX_TEXT_BYTES {
            return Err(Fault::error(
                &codes::LIMIT,
                format!("more than {} MiB of text is generated", MAX_TEXT_BYTES >> 20),
            ));
        }
        Ok(())
    }

    /// What has been counted. The next assembly of the file is charged with it too.
    pub fn charged(&self) -> usize {
        self.text_bytes
    }

    /// Adds text, laid out as [`Machine::unit_bytes`] says.
    #[inline]
    pub fn emit(&mut self, areas: &Areas, at: Location, bytes: &[u8]) -> Outcome<()> {
        let (section, address) = place(areas, at);
        let unit_bytes = self.object.machine.unit_bytes();
        self.charge(bytes.len())?;
        match self.object.text.last_mut() {
            Some(last)
                if last.section == section
                    && address.0.wrapping_sub(last.address.0) as usize * unit_bytes == last.bytes.len() =>
            {
                last.bytes.extend_from_slice(bytes);
            }
            _ if bytes.is_empty() => {}
            _ => self.object.text.push(Text { section, address, bytes: bytes.to_vec() }),
        }
        Ok(())
    }

    /// Has the linker complete a field that holds `value.offset`. A dummy area adds nothing to it.
    pub fn relocate(&mut self, areas: &Areas, at: Location, field: Field, value: &Value) {
        for term in value.terms().filter(|term| areas[term.area].kind != AreaKind::Dummy) {
            for _ in 0..term.count.abs() {
                self.add_relocation(areas, at, field, Relocated::Address(provisional(term.area)), term.count < 0);
            }
        }
    }

    /// Has the linker put an external routine's address into a field.
    pub fn relocate_call(&mut self, areas: &Areas, at: Location, field: Field, routine: AreaId) {
        self.add_relocation(areas, at, field, Relocated::Call(provisional(routine)), false);
    }

    /// Has the linker put a pseudo-register's offset into a field or, for none, the length of them all.
    pub fn relocate_pseudo_register(&mut self, areas: &Areas, at: Location, field: Field, register: Option<AreaId>) {
        let value = register.map(provisional).map_or(Relocated::PseudoRegisterTotal, Relocated::PseudoRegisterOffset);
        self.add_relocation(areas, at, field, value, false);
    }

    /// Lists an entry point after the areas added so far. It is left out unless it gets a value.
    pub fn declare_entry(&mut self, areas: &Areas, name: String, secondary: bool) -> EntryId {
        self.entries.push(Entry { name, secondary, position: areas.iter().len(), place: None });
        EntryId(self.entries.len() - 1)
    }

    pub fn define_entry(&mut self, areas: &Areas, EntryId(index): EntryId, value: &Value) -> Outcome<()> {
        let entry = &mut self.entries[index];
        let place = address_in(areas, value, |kind| matches!(kind, AreaKind::Section | AreaKind::Common));
        entry.place =
            Some(place.ok_or_else(|| Fault::error(&codes::ENTRY, format!("{} cannot be an entry point", entry.name)))?);
        Ok(())
    }

    /// Says where execution begins.
    pub fn start_at(&mut self, areas: &Areas, value: &Value) -> Outcome<()> {
        let place = address_in(areas, value, |kind| matches!(kind, AreaKind::Section | AreaKind::External { .. }));
        let (area, address) =
            place.ok_or_else(|| Fault::error(&codes::ENTRY, "execution cannot begin at this address"))?;
        self.object.start = Some(Start { symbol: provisional(area), address });
        Ok(())
    }

    pub(crate) fn finish(&mut self, areas: &Areas, name: String) -> Object {
        let mut object = Object { name, ..std::mem::replace(&mut self.object, Object::new(areas.machine())) };
        let mut entries = std::mem::take(&mut self.entries).into_iter().peekable();
        let mut ids = Vec::new();
        for position in 0..=areas.iter().len() {
            while let Some(Entry { name, secondary, place, .. }) = entries.next_if(|entry| entry.position == position) {
                if let Some((area, address)) = place {
                    object.add_symbol(name, SymbolKind::Entry { section: provisional(area), address, secondary });
                }
            }
            ids.push(SymbolId(object.symbols.len() as u32));
            let id = AreaId(position as u32);
            if let Some(kind) = (position < areas.iter().len()).then(|| symbol_kind(areas, id)).flatten() {
                object.add_symbol(areas[id].name.clone(), kind);
            }
        }
        renumber(&mut object, &ids);
        object
    }

    fn add_relocation(&mut self, areas: &Areas, at: Location, field: Field, value: Relocated, subtract: bool) {
        let (section, address) = place(areas, at);
        // Counted as text, so that the `emit` of the field itself reports a flood of them.
        self.text_bytes += size_of::<Relocation>();
        self.object.relocations.push(Relocation { section, address, field, value, subtract });
    }
}

#[inline]
fn place(areas: &Areas, at: Location) -> (SymbolId, Address) {
    (provisional(areas.owner(at.area)), Address(areas.origin(at.area).wrapping_add(at.offset)))
}

fn address_in(areas: &Areas, value: &Value, is_allowed: impl Fn(AreaKind) -> bool) -> Option<(AreaId, Address)> {
    let area = value.area().filter(|&area| is_allowed(areas[area].kind))?;
    let address =
        u32::try_from(value.offset).ok().filter(|&address| u64::from(address) < areas.machine().address_space())?;
    Some((area, Address(address)))
}

fn symbol_kind(areas: &Areas, id: AreaId) -> Option<SymbolKind> {
    let (length, alignment) = (areas[id].length, areas[id].alignment);
    Some(match areas[id].kind {
        AreaKind::Section => SymbolKind::Section { origin: Address(areas.origin(id)), length, alignment },
        AreaKind::Common => SymbolKind::Common { length },
        AreaKind::External { weak } => SymbolKind::External { weak },
        AreaKind::PseudoRegister => SymbolKind::PseudoRegister { length, alignment },
        AreaKind::Continuation(_) | AreaKind::Dummy => return None,
    })
}

fn renumber(object: &mut Object, ids: &[SymbolId]) {
    let renumber = |id: &mut SymbolId| *id = ids[id.0 as usize];
    for symbol in &mut object.symbols {
        if let SymbolKind::Entry { section, .. } = &mut symbol.kind {
            renumber(section);
        }
    }
    object.text.iter_mut().for_each(|text| renumber(&mut text.section));
    object.start.iter_mut().for_each(|start| renumber(&mut start.symbol));
    for relocation in &mut object.relocations {
        renumber(&mut relocation.section);
        if let Relocated::Address(id) | Relocated::Call(id) | Relocated::PseudoRegisterOffset(id) =
            &mut relocation.value
        {
            renumber(id);
        }
    }
}

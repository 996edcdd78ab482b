//! Areas: everything that an address can be relative to, each with its location counter.

use std::ops::{Index, IndexMut};

use ferrite_formats::machine::Machine;

use crate::{Fault, Outcome, Term, Value, codes};

/// What a [`Value`] can tell apart.
const MAX_AREAS: usize = 1 << 24;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AreaId(pub(crate) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AreaKind {
    /// A control section. Sections take consecutive assembled addresses.
    Section,
    /// A further location counter of a section, laid out after the section's own.
    Continuation(AreaId),
    Common,
    /// A layout without storage, which the object does not mention.
    Dummy,
    External {
        weak: bool,
    },
    PseudoRegister,
}

#[derive(Clone, Debug)]
pub struct Area {
    /// As the object will spell it.
    pub name: String,
    pub kind: AreaKind,
    /// The offset of the next unit.
    pub counter: u32,
    /// The highest offset reached. Once laid out, a section's includes its continuations.
    pub length: u32,
    pub alignment: u32,
    /// Set by the dialect to place the area itself, and otherwise by the layout.
    pub origin: Option<u32>,
}

/// A place within an area.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Location {
    pub area: AreaId,
    pub offset: u32,
}

impl Location {
    #[inline]
    pub fn plus(self, units: u32) -> Location {
        Location { offset: self.offset + units, ..self }
    }
}

pub struct Areas {
    machine: Machine,
    areas: Vec<Area>,
    is_laid_out: bool,
}

impl Areas {
    pub(crate) fn new(machine: Machine) -> Self {
        Areas { machine, areas: Vec::new(), is_laid_out: false }
    }

    pub fn machine(&self) -> Machine {
        self.machine
    }

    /// The object lists areas in the order in which they are added.
    pub fn add(&mut self, name: impl Into<String>, kind: AreaKind) -> AreaId {
        let alignment = self.machine.section_alignment;
        self.areas.push(Area { name: name.into(), kind, counter: 0, length: 0, alignment, origin: None });
        AreaId(self.areas.len() as u32 - 1)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (AreaId, &Area)> {
        self.areas.iter().enumerate().map(|(index, area)| (AreaId(index as u32), area))
    }

    #[inline]
    pub fn next_location(&self, area: AreaId) -> Location {
        Location { area, offset: self[area].counter }
    }

    /// Sets an area's counter.
    #[inline]
    pub fn move_to(&mut self, area: AreaId, offset: u64) -> Outcome<()> {
        if offset > self.machine.address_space() {
            return Err(self.too_large());
        }
        let area = &mut self[area];
        area.counter = offset as u32;
        area.length = area.length.max(area.counter);
        Ok(())
    }

    /// Takes `units` from an area's counter, at the next multiple of `alignment`, a power of two.
    #[inline]
    pub fn reserve(&mut self, area: AreaId, units: u64, alignment: u32) -> Outcome<Location> {
        let offset = (self[area].counter + alignment - 1) & !(alignment - 1);
        self.move_to(area, u64::from(offset).saturating_add(units))?;
        Ok(Location { area, offset })
    }

    /// A location as a value: relative to its area at first, an assembled address once laid out.
    #[inline]
    pub fn value_of(&self, Location { area, offset }: Location) -> Value {
        if !self.is_laid_out {
            return Value::relative(area, offset.into());
        }
        Value::relative(self.owner(area), i64::from(self.origin(area)) + i64::from(offset))
    }

    /// The area that the object knows in place of this one.
    #[inline]
    pub fn owner(&self, area: AreaId) -> AreaId {
        if let AreaKind::Continuation(section) = self[area].kind { section } else { area }
    }

    #[inline]
    pub fn origin(&self, area: AreaId) -> u32 {
        self[area].origin.unwrap_or(0)
    }

    /// Turns a value of the first pass into assembled addresses.
    pub fn settle(&self, value: &Value) -> Value {
        let mut settled = Value::absolute(value.offset);
        for Term { area, count } in value.terms() {
            settled.offset += i64::from(count) * i64::from(self.origin(area));
            // Terms can only merge here, so they still fit, short of a count that no program has.
            settled.add_term(Term { area: self.owner(area), count }).ok();
        }
        settled
    }

    pub(crate) fn lay_out(&mut self) -> Outcome<()> {
        self.is_laid_out = true;
        if self.areas.len() > MAX_AREAS {
            return Err(Fault::error(
                &codes::LIMIT,
                format!("there are more than {MAX_AREAS} sections and external names"),
            ));
        }
        let mut order: Vec<AreaId> = self.iter().map(|(id, _)| id).collect();
        order.retain(|&id| self[self.owner(id)].kind == AreaKind::Section);
        order.sort_by_key(|&id| self.owner(id));
        let mut highest = 0u32;
        for id in order {
            let owner = self.owner(id);
            let area = &mut self[id];
            let origin = *area.origin.get_or_insert(highest.next_multiple_of(area.alignment));
            let end = u64::from(origin) + u64::from(area.length);
            let alignment = area.alignment;
            if end > self.machine.address_space() {
                return Err(self.too_large());
            }
            highest = highest.max(end as u32);
            let length = (end as u32).saturating_sub(self.origin(owner));
            let section = &mut self[owner];
            section.length = section.length.max(length);
            section.alignment = section.alignment.max(alignment);
        }
        Ok(())
    }

    #[cold]
    fn too_large(&self) -> Fault {
        Fault::error(
            &codes::TOO_LARGE,
            format!("the program needs more than the {} addresses there are", self.machine.address_space()),
        )
    }
}

impl Index<AreaId> for Areas {
    type Output = Area;

    #[inline]
    fn index(&self, AreaId(index): AreaId) -> &Area {
        &self.areas[index as usize]
    }
}

impl IndexMut<AreaId> for Areas {
    #[inline]
    fn index_mut(&mut self, AreaId(index): AreaId) -> &mut Area {
        &mut self.areas[index as usize]
    }
}

#[cfg(test)]
mod tests {
    use ferrite_formats::machine::S370;

    use super::*;

    #[test]
    fn a_continuation_lies_inside_its_section_and_before_the_next() {
        let mut areas = Areas::new(S370);
        let first = areas.add("A", AreaKind::Section);
        let second = areas.add("B", AreaKind::Section);
        let data = areas.add("", AreaKind::Continuation(first));
        areas[data].alignment = 4;
        areas.reserve(first, 10, 1).unwrap();
        let cell = areas.reserve(data, 6, 1).unwrap();
        areas.lay_out().unwrap();
        assert_eq!(areas.value_of(cell), Value::relative(first, 12));
        assert_eq!((areas[first].length, areas.origin(second)), (18, 24));
    }
}

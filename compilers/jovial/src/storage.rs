//! Where data lies. Each declaration gets an extent, and OVERLAY and COMPOOL regions gather extents into areas.

use std::collections::BTreeMap;

use ferrite_formats::compool::{Anchor, Area, MEMORY_WORDS, Name};
use ferrite_formats::h6000::Word;
use ferrite_ir::{Content, Data, Initial, Type, Values};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExtentId(usize);

/// An area is known by one of its extents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AreaId(usize);

#[derive(Default)]
pub struct Storage {
    extents: Vec<Extent>,
}

struct Extent {
    size: u32,
    is_even: bool,
    area: AreaId,
    /// From the start of the extent that the area is known by.
    offset: i64,
    /// For each word, its bits and which of them are given.
    presets: BTreeMap<u32, (Word, Word)>,
    /// Kept by the extent that an area is known by.
    group: Group,
}

#[derive(Default)]
struct Group {
    members: Vec<ExtentId>,
    start: i64,
    end: i64,
    /// The member that has its place already.
    anchor: Option<(ExtentId, Anchor)>,
}

impl Storage {
    pub fn add(&mut self, size: u32, is_even: bool, anchor: Anchor) -> ExtentId {
        let id = ExtentId(self.extents.len());
        let anchor = (anchor != Anchor::Private).then_some((id, anchor));
        let group = Group { members: vec![id], start: 0, end: size.into(), anchor };
        self.extents.push(Extent { size, is_even, area: AreaId(id.0), offset: 0, presets: BTreeMap::new(), group });
        id
    }

    /// An area of a COMPOOL.
    pub fn import(&mut self, area: &Area) -> ExtentId {
        let id = self.add(area.size, area.is_even, area.anchor.clone());
        self.extents[id.0].presets.extend(area.presets.iter().map(|&(at, word)| (at, (word, Word::new(!0)))));
        id
    }

    /// Gives the low `width` bits of `value` to a field within one word.
    pub fn preset(&mut self, extent: ExtentId, word: u32, start: u32, width: u32, value: u64) {
        let (bits, given) = self.extents[extent.0].presets.entry(word).or_default();
        (*bits, *given) = (bits.with_field(start, width, value), given.with_field(start, width, !0));
    }

    /// Makes `later` begin `distance` words after the start of `earlier`, or says why it cannot.
    pub fn tie(&mut self, earlier: ExtentId, distance: i64, later: ExtentId) -> Result<(), &'static str> {
        let (first, second) = (&self.extents[earlier.0], &self.extents[later.0]);
        let (mut kept, mut moved, mut shift) = (first.area, second.area, first.offset + distance - second.offset);
        if kept == moved {
            return if shift == 0 { Ok(()) } else { Err("has another place already") };
        }
        if self.group(kept).members.len() < self.group(moved).members.len() {
            (kept, moved, shift) = (moved, kept, -shift);
        }
        let (host, guest) = (self.group(kept), self.group(moved));
        let (start, end) = (host.start.min(guest.start + shift), host.end.max(guest.end + shift));
        match (&host.anchor, &guest.anchor) {
            (Some(_), Some(_)) => return Err("would tie two regions or addresses together"),
            (Some(anchor), _) => self.check_room(anchor, 0, start, end)?,
            (_, Some(anchor)) => self.check_room(anchor, shift, start, end)?,
            _ if end - start > MEMORY_WORDS.into() => return Err("would not fit in memory"),
            _ => {}
        }
        let guest = std::mem::take(&mut self.extents[moved.0].group);
        for member in &guest.members {
            let extent = &mut self.extents[member.0];
            (extent.area, extent.offset) = (kept, extent.offset + shift);
        }
        let host = &mut self.extents[kept.0].group;
        host.members.extend(guest.members);
        (host.start, host.end, host.anchor) = (start, end, host.anchor.take().or(guest.anchor));
        Ok(())
    }

    /// Lays the areas of these extents end to end as a new region, but for those that have a place already.
    pub fn gather(&mut self, name: Name, extents: &[ExtentId]) -> Result<Option<AreaId>, &'static str> {
        let (region, mut size) = (self.add(0, true, Anchor::Private), 0u32);
        for &extent in extents {
            let (area, offset) = self.locate(extent);
            match self.group(area).anchor {
                Some((_, Anchor::Region(_))) => return Err("an OVERLAY ties it to another region"),
                Some(_) => continue,
                None if area == self.locate(region).0 => continue,
                None => {}
            }
            let whole = self.area(area);
            let start = size.next_multiple_of(1 + u32::from(whole.is_even));
            self.tie(region, (start + offset).into(), extent)?;
            size = start + whole.size;
        }
        self.extents[region.0].size = size;
        let area = self.locate(region).0;
        self.extents[area.0].group.anchor = Some((region, Anchor::Region(name)));
        Ok((size > 0).then_some(area))
    }

    /// An extent's area, and its offset there.
    pub fn locate(&self, extent: ExtentId) -> (AreaId, u32) {
        let Extent { area, offset, .. } = self.extents[extent.0];
        (area, (offset - self.group(area).start) as u32)
    }

    pub fn anchor(&self, area: AreaId) -> Option<&Anchor> {
        self.group(area).anchor.as_ref().map(|(_, anchor)| anchor)
    }

    pub fn is_alone(&self, extent: ExtentId) -> bool {
        self.group(self.locate(extent).0).members.len() == 1
    }

    /// Of two presets of the same bits, that of the later declaration stands.
    pub fn area(&self, id: AreaId) -> Area {
        let group = self.group(id);
        let mut members = group.members.clone();
        members.sort_by_key(|member| member.0);
        let mut presets = BTreeMap::<u32, Word>::new();
        for &member in &members {
            for (offset, (bits, given)) in &self.extents[member.0].presets {
                let word = presets.entry(self.locate(member).1 + offset).or_default();
                *word = Word::new(word.bits() & !given.bits() | bits.bits());
            }
        }
        let anchor = match &group.anchor {
            Some((extent, Anchor::Absolute(address))) => Anchor::Absolute(address - self.locate(*extent).1),
            other => other.as_ref().map_or(Anchor::Private, |(_, anchor)| anchor.clone()),
        };
        let is_even = members.iter().any(|member| self.extents[member.0].is_even);
        Area { anchor, size: (group.end - group.start) as u32, is_even, presets: presets.into_iter().collect() }
    }

    fn group(&self, area: AreaId) -> &Group {
        &self.extents[area.0].group
    }

    fn check_room(&self, anchor: &(ExtentId, Anchor), shift: i64, start: i64, end: i64) -> Result<(), &'static str> {
        let extent = &self.extents[anchor.0.0];
        let (room, fault) = match anchor.1 {
            Anchor::Absolute(address) => {
                (-i64::from(address)..i64::from(MEMORY_WORDS - address), "would lie outside memory")
            }
            _ => (0..extent.size.into(), "would reach beyond its COMPOOL region"),
        };
        let origin = extent.offset + shift;
        if start - origin < room.start || end - origin > room.end { Err(fault) } else { Ok(()) }
    }
}

/// An area as the IR has it. `is_text` has its presets shown as characters.
pub fn area_data(name: &str, area: &Area, is_text: bool, values: &mut Values) -> Data {
    let (name, storage) = match &area.anchor {
        Anchor::Region(region) => (&**region, ferrite_ir::Storage::Common),
        _ => (name, ferrite_ir::Storage::Static),
    };
    let is_run = |one: &(u32, Word), next: &(u32, Word)| one.0 + 1 == next.0 && (is_text || one.1 == next.1);
    let initial = area.presets.chunk_by(is_run).map(|run| {
        let (offset, first) = run[0];
        if is_text {
            return Initial { offset, count: 1, content: Content::Units(run.iter().map(|it| it.1.bits()).collect()) };
        }
        Initial {
            offset,
            count: run.len() as u32,
            content: Content::Value(Type::Integer.into(), values.integer(first.signed())),
        }
    });
    Data { initial: initial.collect(), ..Data::new(name, storage, area.size, 1 + u32::from(area.is_even)) }
}

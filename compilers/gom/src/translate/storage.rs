//! Where variables lie: areas (sections 3.4, 3.5 and 3.9), EQUIVALENCE (appendix E), and the module's own storage.

use std::collections::{BTreeMap, BTreeSet};

use ferrite_formats::diagnostic::Diagnostic;
use ferrite_formats::facts::Claim;
use ferrite_formats::fault::{Outcome, fail};
use ferrite_ir::{Content, Data, DataId, Extent, Initial, Place, Storage};

use super::declarations::MOST_BYTES;
use super::symbols::header_of;
use super::{LONGEST_EXTERNAL_NAME, Translator};
use crate::codes;
use crate::mode::Mode;
use crate::syntax::{AreaKind, Declaration, Kind, Mention, Name};

const LONGEST_AREA_NAME: usize = 4;
const DOUBLEWORD: u32 = 8;

/// Constant data that each entry to a recursive function copies into its frame.
pub struct Image {
    from: DataId,
    to: DataId,
}

/// For each name, others and how many bytes after it they begin.
type Ties = BTreeMap<Name, Vec<(Mention, i64)>>;

impl Translator<'_> {
    pub(super) fn allocate(&mut self) {
        let mut sections = BTreeSet::new();
        (0..self.areas.len()).for_each(|index| _ = self.attempt(|this| this.lay_out_area(index, &mut sections)));
        let mut ties = Ties::new();
        self.each_statement(|this| this.read_equivalence(&mut ties));
        while let Some((_, others)) = ties.first_key_value() {
            let start = others[0].0;
            self.attempt(|this| this.lay_out_group(start, &mut ties));
        }
        self.each_statement(Self::check_preset);
        if self.attributes.is_recursive {
            // The entries must know every image before their code is made.
            let preset: Vec<_> = self.symbols.names().filter(|&name| !self.symbols[name].presets.is_empty()).collect();
            preset.into_iter().for_each(|name| _ = self.place_of(name));
            let variable: Vec<_> = (0..self.shapes.len()).filter(|&shape| self.shapes[shape].is_variable).collect();
            variable.into_iter().for_each(|shape| _ = self.made_vector(shape));
        }
    }

    fn check_preset(&mut self) -> Outcome {
        let Kind::Declaration(Declaration::Preset(preset)) = self.kind() else { return Ok(()) };
        let name = preset.first.name;
        if self.symbols[name.name].area.is_some() || self.functions[0].dummies.contains_key(&name.name) {
            return fail(
                &codes::PRESET,
                name.span,
                format!("{} lies outside the module, and cannot be preset", self.spelling(name)),
            );
        }
        Ok(())
    }

    /// Members are packed. `sections` has the external names of the areas so far.
    fn lay_out_area(&mut self, index: usize, sections: &mut BTreeSet<String>) -> Outcome {
        let Some((&(kind, name), area)) = self.areas.get_index(index) else { return Ok(()) };
        let (members, mut size) = (area.members.clone(), 0);
        for &member in &members {
            if self.functions[0].dummies.contains_key(&member.name) || !self.symbols[member.name].labels.is_empty() {
                return fail(&codes::STORAGE, member.span, format!("{} is a dummy or a label", self.spelling(member)));
            }
            self.symbols[member.name].offset = size;
            size += self.size_of(member.name);
            if size > MOST_BYTES {
                return fail(&codes::STORAGE, member.span, "the area is larger than the machine's storage");
            }
        }
        self.areas[index].size = size;
        if kind != AreaKind::Record && !members.is_empty() {
            let name = self.section_name(kind, name, members[0]);
            if !sections.insert(name.clone()) {
                return fail(&codes::STORAGE, members[0].span, format!("two areas have the external name {name}"));
            }
            self.code.module.state(members[0].span, &name, Claim::Common(size));
            let data = self.code.module.data.push(Data::new(name, Storage::Common, size, DOUBLEWORD));
            self.areas[index].data = Some(data);
            members.iter().for_each(|member| self.settle(member.name, data, self.symbols[member.name].offset));
        }
        Ok(())
    }

    /// A global area is a common section, whose `@` keeps it apart from those of PROGRAM COMMON.
    fn section_name(&mut self, kind: AreaKind, name: Option<Name>, member: Mention) -> String {
        let whole = name.map_or("", |name| self.unit.spelling(name));
        let is_short = kind == AreaKind::Global && !self.attributes.has_cls_linkage;
        let kept = &whole[..whole.len().min(if is_short { LONGEST_AREA_NAME } else { LONGEST_EXTERNAL_NAME })];
        if kept != whole {
            self.messages.push(
                Diagnostic::warning(&codes::NAME_CUT, format!("the area {whole} is known as {kept}")).at(member.span),
            );
        }
        let prefix = if kind == AreaKind::Global && kept.len() < LONGEST_EXTERNAL_NAME { "@" } else { "" };
        let section = format!("{prefix}{kept}");
        self.code.module.state_spelling(member.span, &section, &format!("{prefix}{whole}"));
        section
    }

    fn settle(&mut self, name: Name, data: DataId, offset: u32) {
        (self.symbols[name].place, self.symbols[name].offset) = (Some(Place::from(data).plus(offset as i32)), offset);
        self.code.module.data[data].members.push((self.unit.spelling(name).to_owned(), offset));
    }

    fn read_equivalence(&mut self, ties: &mut Ties) -> Outcome {
        let Kind::Declaration(Declaration::Equivalence(groups)) = self.kind() else { return Ok(()) };
        for group in groups {
            let mut first = None;
            for item in group {
                let (name, symbol) = (item.name, &self.symbols[item.name.name]);
                let is_elsewhere =
                    self.record_of(name.name).is_some() || self.functions[0].dummies.contains_key(&name.name);
                if is_elsewhere || symbol.constant_from.is_some() || !symbol.labels.is_empty() {
                    return fail(
                        &codes::STORAGE,
                        name.span,
                        format!("{} has no storage to share", self.spelling(name)),
                    );
                }
                let mode = self.mode_of(name.name);
                let offset = i64::from(self.subscript_of(item)?) * i64::from(mode.size()) + i64::from(header_of(mode));
                let (other, other_offset): (Mention, i64) = *first.get_or_insert((name, offset));
                ties.entry(other.name).or_default().push((name, other_offset - offset));
                ties.entry(name.name).or_default().push((other, offset - other_offset));
            }
        }
        Ok(())
    }

    /// Takes from `ties` all that share storage with `start`, and places them.
    fn lay_out_group(&mut self, start: Mention, ties: &mut Ties) -> Outcome {
        let (mut offsets, mut pending, mut clash) = (BTreeMap::from([(start.name, 0)]), vec![start.name], None);
        while let Some(name) = pending.pop() {
            for (other, distance) in ties.remove(&name).unwrap_or_default() {
                let offset = offsets[&name] + distance;
                clash = clash.or((*offsets.entry(other.name).or_insert(offset) != offset).then_some(other));
                pending.push(other.name);
            }
        }
        let mut anchors = offsets.iter().filter_map(|(&name, offset)| {
            Some((self.symbols[name].area?, offset - i64::from(self.symbols[name].offset)))
        });
        let anchor = anchors.next();
        let lowest = offsets.values().copied().min().unwrap_or(0);
        let origin = anchor.map_or(lowest, |(_, origin)| origin);
        let size =
            offsets.iter().map(|(&name, offset)| offset - origin + i64::from(self.size_of(name))).max().unwrap_or(0);
        if clash.is_some() || anchors.any(|other| Some(other) != anchor) || lowest < origin || size > MOST_BYTES.into()
        {
            return fail(
                &codes::STORAGE,
                clash.unwrap_or(start).span,
                "no layout of storage satisfies this EQUIVALENCE",
            );
        }
        let shared = anchor.and_then(|(area, _)| self.areas[area].data);
        let data =
            shared.unwrap_or_else(|| self.code.module.data.push(Data::new("SHARE", self.own_storage(), 0, DOUBLEWORD)));
        let mut initial = Vec::new();
        for (name, offset) in offsets.into_iter().map(|(name, offset)| (name, (offset - origin) as u32)) {
            if self.symbols[name].place.is_none() {
                self.settle(name, data, offset);
                self.symbols[name].area = anchor.map(|(area, _)| area);
            }
            initial.extend(
                self.symbols[name].presets.iter().map(|it| Initial { offset: it.offset + offset, ..it.clone() }),
            );
        }
        let whole = &mut self.code.module.data[data];
        whole.size = whole.size.max(size as u32);
        whole.members.sort_by_key(|&(_, offset)| offset);
        self.initialise(data, initial);
        Ok(())
    }

    pub(super) fn own_storage(&self) -> Storage {
        if self.attributes.is_recursive { Storage::Frame(self.functions[0].id) } else { Storage::Static }
    }

    /// Where a variable that is neither a dummy nor in a record lies. It gets storage when it is first needed.
    pub(super) fn place_of(&mut self, name: Name) -> Place {
        if let Some(place) = self.symbols[name].place {
            return place;
        }
        let (mode, mut initial) = (self.mode_of(name), self.symbols[name].presets.clone());
        for (subscript, label) in self.symbols[name].labels.clone() {
            let content = Content::Value(mode.cell(), self.label_value(label));
            initial.push(Initial { offset: subscript * mode.size(), count: 1, content });
        }
        let storage = if self.is_constant(name) { Storage::Constant } else { self.own_storage() };
        let alignment = if mode == Mode::Varying { header_of(mode) } else { mode.size() };
        let data = Data {
            element: Some(mode.cell()),
            declared: self.symbols[name].sized_at,
            ..Data::new(self.unit.spelling(name), storage, self.size_of(name), alignment)
        };
        let data = self.code.module.data.push(data);
        self.initialise(data, initial);
        *self.symbols[name].place.insert(data.into())
    }

    pub(super) fn is_constant(&self, name: Name) -> bool {
        self.symbols[name].constant_from.is_some() || !self.symbols[name].labels.is_empty()
    }

    pub(super) fn initialise(&mut self, to: DataId, initial: Vec<Initial>) {
        let data = &mut self.code.module.data;
        if !matches!(data[to].storage, Storage::Frame(_)) {
            data[to].initial = initial;
        } else if !initial.is_empty() {
            let from =
                data.push(Data { initial, ..Data::new("", Storage::Constant, data[to].size, data[to].alignment) });
            self.images.push(Image { from, to });
        }
    }

    pub(super) fn copy_images(&mut self) {
        for &Image { from, to } in &self.images {
            let size = self.code.module.data[to].size;
            let length = self.code.integer(size);
            self.code.move_storage(Extent { place: to.into(), length }, Extent { place: from.into(), length }, 0);
        }
    }

    /// The dynamic record that has this element.
    pub(super) fn record_of(&self, name: Name) -> Option<Name> {
        let (&(kind, record), _) = self.areas.get_index(self.symbols[name].area?)?;
        record.filter(|_| kind == AreaKind::Record)
    }

    pub(super) fn record_size(&self, record: Name) -> Option<u32> {
        self.areas.get(&(AreaKind::Record, Some(record))).map(|area| area.size)
    }
}

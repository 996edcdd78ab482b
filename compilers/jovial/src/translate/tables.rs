//! Declaring tables (section VI).

use ferrite_formats::compool::{BYTE_BITS, Name, Packing, Shape, Table, TableItem};
use ferrite_formats::h6000::Word;
use rustc_hash::FxHashMap;

use super::Translator;
use crate::codes::{FIELD_TOO_BIG, ILLEGAL_OVERLAY, ILLEGAL_START_BIT, NO_PATTERN_TABLE, PACKING_REQUIRED};
use crate::layout;
use crate::report::{Outcome, fail};
use crate::symbols::{Meaning, Space, SymbolId, Use};
use crate::syntax::{Identifier, ItemDeclaration, Overlay, TableHead};

impl Translator<'_> {
    pub(super) fn declare_table(
        &mut self,
        head: &TableHead,
        items: &[ItemDeclaration],
        overlays: &[Overlay],
    ) -> Outcome {
        let at = self.at;
        let mut table = Table {
            is_rigid: head.is_rigid == Some(true),
            entries: head.entries.unwrap_or(0),
            is_serial: head.is_serial == Some(true),
            packing: head.packing.unwrap_or(Packing::Unpacked),
            entry_words: head.entry_words.unwrap_or(0),
            items: Vec::new(),
            overlays: Vec::new(),
        };
        let mut sound = Vec::new();
        for item in items {
            self.at = item.at;
            if let Some(described) = self.attempt(|_| table_item(&table, item)) {
                table.items.push(described);
                sound.push(item);
            }
        }
        let positions: FxHashMap<_, _> = sound.iter().zip(0..).map(|(item, at)| (item.name.name.clone(), at)).collect();
        for overlay in overlays {
            self.at = overlay.at;
            let lists = self.attempt(|_| subordinate_overlay(&table, overlay, &positions));
            table.overlays.push(lists.unwrap_or_default());
        }
        if table.packing != Packing::Specified
            && let Err(layout::Contradiction { overlay }) = layout::arrange(&mut table)
        {
            self.at = overlays[overlay].at;
            return fail(&ILLEGAL_OVERLAY, self.at.span, "an item has another place already");
        }
        self.at = at;
        let id = self.new_data(&head.name, Shape::Table(table))?;
        self.attempt(|this| this.enter(id));
        for (position, item) in sound.into_iter().enumerate() {
            self.at = item.at;
            self.attempt(|this| this.define(&item.name, Meaning::TableItem(id, position)));
            self.attempt(|this| this.preset_table_item(id, position, &item.presets));
        }
        Ok(())
    }

    pub(super) fn declare_like(&mut self, head: &TableHead) -> Outcome {
        let Identifier { name, span } = &head.name;
        let (stem, letter) = name.split_at(name.len() - 1);
        let pattern = self.lookup(&stem.into(), Space::Data);
        let Some(mut table) = pattern.and_then(|id| self.table_of(id)).cloned() else {
            return fail(&NO_PATTERN_TABLE, *span, format!("no table {stem} is declared before"));
        };
        pattern.into_iter().for_each(|id| self.note_use(id, Use::Read));
        table.is_rigid = head.is_rigid.unwrap_or(table.is_rigid);
        table.entries = head.entries.unwrap_or(table.entries);
        table.is_serial = head.is_serial.unwrap_or(table.is_serial);
        table.items.iter_mut().for_each(|item| item.name = format!("{}{letter}", item.name).into());
        if let Some(packing) = head.packing {
            let has_beads = table.items.iter().any(|item| item.beads.is_some());
            table.packing = packing;
            if packing == Packing::Specified || has_beads || layout::arrange(&mut table).is_err() {
                return fail(&PACKING_REQUIRED, *span, format!("the items of {stem} cannot be packed in that way"));
            }
        }
        let names: Vec<_> =
            table.items.iter().map(|item| Identifier { name: item.name.clone(), span: *span }).collect();
        let id = self.new_data(&head.name, Shape::Table(table))?;
        self.enter(id)?;
        names.iter().zip(0..).try_for_each(|(name, at)| self.define(name, Meaning::TableItem(id, at)).map(drop))
    }

    pub(super) fn table_of(&self, id: SymbolId) -> Option<&Table> {
        if let Meaning::Data(shape, _) = &self.symbols[id].meaning { shape.table() } else { None }
    }
}

fn table_item(table: &Table, declaration: &ItemDeclaration) -> Outcome<TableItem> {
    let &ItemDeclaration { ref name, ref description, word, bit, beads, .. } = declaration;
    let item = TableItem { name: name.name.clone(), description: description.clone(), word, bit, beads };
    if bit >= Word::BITS || description.kind.is_literal() && bit % BYTE_BITS != 0 {
        return fail(&ILLEGAL_START_BIT, name.span, format!("{} cannot start at bit {bit}", name.name));
    }
    if table.packing == Packing::Specified && !table.holds(&item) {
        let room = if beads.is_some() { "its word and entry" } else { "the entry" };
        return fail(&FIELD_TOO_BIG, name.span, format!("{} does not fit in {room}", name.name));
    }
    Ok(item)
}

fn subordinate_overlay(
    table: &Table,
    overlay: &Overlay,
    positions: &FxHashMap<Name, usize>,
) -> Outcome<Vec<Vec<usize>>> {
    if table.packing == Packing::Specified {
        return fail(&ILLEGAL_OVERLAY, overlay.at.span, "the items of a specified table have their places already");
    }
    let position = |name: &Identifier| match positions.get(&name.name) {
        Some(&position) => Ok(position),
        None => fail(&ILLEGAL_OVERLAY, name.span, format!("{} is no item of this table", name.name)),
    };
    overlay.lists.iter().map(|list| list.iter().map(position).collect()).collect()
}

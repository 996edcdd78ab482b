//! A partial link: the decks become one, in which undefined names, common areas and pseudo-registers stay open.
//!
//! Each section's assembled origin is its offset in the layout, so a field is adjusted as in a full link.

use ferrite_formats::debug::record::Anchor;
use ferrite_formats::diagnostic::{Diagnostic, Diagnostics};
use ferrite_formats::machine::Address;
use ferrite_formats::object::{Object, Relocated, Relocation, Runs, Start, SymbolId, SymbolKind, Text};
use rustc_hash::FxHashMap;

use crate::codes;
use crate::layout::Layout;
use crate::overlay::LinkId;
use crate::resolve::{Binding, NameId, Resolution, Site};

pub fn combine(resolution: &Resolution, layout: &Layout, diagnostics: &mut Diagnostics) -> Object {
    let mut whole = Whole {
        resolution,
        layout,
        object: Object::new(resolution.machine),
        areas: FxHashMap::default(),
        externals: FxHashMap::default(),
        pseudo_registers: Vec::new(),
        presets: Vec::new(),
    };
    whole.declare_areas(diagnostics);
    whole.declare_names();
    (0..resolution.decks.len()).for_each(|deck| whole.add_deck(deck, diagnostics));
    whole.object.start = whole.start();
    whole.object.relocations.append(&mut whole.presets);
    whole.object.modes.sort_by_key(|&(section, _)| section);
    whole.object
}

struct Whole<'a> {
    resolution: &'a Resolution,
    layout: &'a Layout,
    object: Object,
    /// Each area's new symbol, and what turns an offset in the layout into an address in it.
    areas: FxHashMap<Site, (SymbolId, i64)>,
    externals: FxHashMap<NameId, SymbolId>,
    pseudo_registers: Vec<SymbolId>,
    /// The relocations in common areas, which a later deck's text may yet cover.
    presets: Vec<Relocation>,
}

impl Whole<'_> {
    fn declare_areas(&mut self, diagnostics: &mut Diagnostics) {
        for area in &self.layout.areas {
            let (symbol, length) = (self.resolution.symbol(area.site), area.length);
            if area.alignment > self.resolution.machine.section_alignment {
                let message = format!("a deck cannot keep the alignment of {}", self.resolution.describe(area.site));
                diagnostics.push(Diagnostic::error(&codes::UNSUPPORTED, message));
            }
            let (kind, bias) = match symbol.kind {
                SymbolKind::Common { .. } => (SymbolKind::Common { length }, -(area.offset as i64)),
                _ => {
                    (SymbolKind::Section { origin: Address(area.offset as u32), length, alignment: area.alignment }, 0)
                }
            };
            self.areas.insert(area.site, (self.object.add_symbol(&symbol.name, kind), bias));
        }
    }

    fn declare_names(&mut self) {
        let resolution = self.resolution;
        for (site, symbol) in resolution.sites() {
            match (symbol.kind, resolution.binding(site)) {
                (SymbolKind::Entry { secondary, .. }, _) => {
                    let has_won = resolution.names.get(&symbol.name).is_some_and(|name| name.definition == Some(site));
                    if let Some((section, shift)) = self.place(site).filter(|_| has_won) {
                        let address = Address(shift as u32);
                        self.object.add_symbol(&symbol.name, SymbolKind::Entry { section, address, secondary });
                    }
                }
                (SymbolKind::External { weak }, Binding::Name(id)) if !resolution.name(id).is_defined() => {
                    let new =
                        *self.externals.entry(id).or_insert_with(|| self.object.add_symbol(&symbol.name, symbol.kind));
                    if !weak {
                        self.object.symbols[new.index()].kind = symbol.kind;
                    }
                }
                _ => {}
            }
        }
        for (name, register) in &resolution.pseudo_registers {
            let kind = SymbolKind::PseudoRegister { length: register.length, alignment: register.alignment };
            self.pseudo_registers.push(self.object.add_symbol(name, kind));
        }
    }

    /// The new symbol for an old one, and what to add to an address that was relative to the old.
    fn place(&self, site: Site) -> Option<(SymbolId, i64)> {
        match self.resolution.binding(site) {
            Binding::PseudoRegister(index) => Some((self.pseudo_registers[index], 0)),
            Binding::Name(id) if !self.resolution.name(id).is_defined() => Some((*self.externals.get(&id)?, 0)),
            _ => {
                let &(area, bias) = self.areas.get(&self.resolution.area_of(site)?)?;
                Some((area, self.layout.shift(self.resolution, site)? + bias))
            }
        }
    }

    fn add_deck(&mut self, deck: usize, diagnostics: &mut Diagnostics) {
        let (resolution, object) = (self.resolution, &self.resolution.decks[deck].object);
        let site = |symbol| Site { deck, symbol };
        let moved = |whole: &Self, section, Address(address)| {
            let (new, shift) = whole.place(site(section)).filter(|_| resolution.is_loaded(site(section)))?;
            Some((new, Address((i64::from(address) + shift) as u32)))
        };
        let (mut runs, mut presets) = (Runs::of(object), Vec::new());
        for old in &object.relocations {
            let Some((section, address)) = moved(self, old.section, old.address) else { continue };
            let (value, shift) = match (old.value, old.value.symbol().and_then(|target| self.place(site(target)))) {
                (Relocated::Address(_), Some((new, shift))) => (Relocated::Address(new), shift),
                (Relocated::Call(_), Some((new, shift))) => (Relocated::Call(new), shift),
                (Relocated::PseudoRegisterOffset(_), Some((new, _))) => (Relocated::PseudoRegisterOffset(new), 0),
                _ => (Relocated::PseudoRegisterTotal, 0),
            };
            if !runs.relocate(old, shift) {
                let message = format!("a constant in {} cannot hold its value", resolution.describe(site(old.section)));
                diagnostics.push(Diagnostic::error(&codes::FIELD_OVERFLOW, message));
            }
            let is_shared =
                resolution.names.get(&object.symbols[old.section.index()].name).is_some_and(|it| it.common.is_some());
            let list = if is_shared { &mut presets } else { &mut self.object.relocations };
            list.push(Relocation { section, address, value, ..*old });
        }
        for piece in runs.into_text() {
            let Some((section, address)) = moved(self, piece.section, piece.address) else { continue };
            let covered = address.0..address.0 + (piece.bytes.len() / resolution.machine.unit_bytes()) as u32;
            self.presets.retain(|earlier| earlier.section != section || !covered.contains(&earlier.address.0));
            self.object.text.push(Text { section, address, ..piece });
        }
        self.presets.append(&mut presets);
        let modes =
            object.modes.iter().filter_map(|&(section, modes)| Some((self.areas.get(&site(section))?.0, modes)));
        self.object.modes.extend(modes);
        let has_lost =
            |name: &str| resolution.names.get(name).and_then(|it| it.definition).is_some_and(|it| it.deck != deck);
        let facts = object.facts.iter().filter(|fact| !(fact.claim.is_of_definition() && has_lost(&fact.name)));
        self.object.facts.extend(facts.cloned());
        for record in &object.debug {
            let record = record.moved(|Anchor { symbol, shift }| {
                let (symbol, Address(shift)) = moved(self, symbol, Address(shift.cast_unsigned()))?;
                Some(Anchor { symbol, shift: shift.cast_signed() })
            });
            self.object.debug.push(record);
        }
    }

    /// Only a start that was asked for is kept, so that the deck can stand after a main program too.
    fn start(&self) -> Option<Start> {
        let asked = self.resolution.entries[LinkId::MAIN.0].and_then(|id| self.resolution.name(id).definition);
        let asked = asked.map(|site| (site, self.resolution.symbol(site).kind.extent().unwrap_or_default().0));
        let mut decks = self.resolution.decks[..self.resolution.user_decks].iter().enumerate();
        let (site, Address(address)) = asked.or_else(|| {
            decks.find_map(|(deck, it)| {
                it.object.start.map(|start| (Site { deck, symbol: start.symbol }, start.address))
            })
        })?;
        let (symbol, shift) = self.place(site)?;
        Some(Start { symbol, address: Address((i64::from(address) + shift) as u32) })
    }
}

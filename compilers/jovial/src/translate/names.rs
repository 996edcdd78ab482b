//! Finding what a name means: in the unit, in a COMPOOL, or by the MODE (sections VI and VIII).

use ferrite_formats::compool::{Anchor, Definition, Description, Entry, ItemKind, Name, Shape};
use ferrite_formats::h6000::Word;
use ferrite_ir::{Base, Place, Reach, Type};

use super::Translator;
use super::gencom::state_region;
use crate::codes::CONFLICTING_USE;
use crate::deck::external_name;
use crate::listing::{Address, References};
use crate::report::{Outcome, fail};
use crate::storage::{AreaId, area_data};
use crate::symbols::{Home, Meaning, Origin, Scope, Space, Symbol, SymbolId, Use};
use crate::syntax::{Identifier, Preset};

impl<'a> Translator<'a> {
    /// Data that is declared further on counts only if no earlier declaration or COMPOOL has the name.
    pub(super) fn lookup(&mut self, name: &Name, space: Space) -> Option<SymbolId> {
        let mut later = None;
        for scope in [self.context.scope, Scope::UNIT] {
            let Some(id) = self.symbols.find_in(scope, space, name) else { continue };
            let Symbol { meaning, statement, origin, .. } = &self.symbols[id];
            let is_data = matches!(meaning, Meaning::Data(..) | Meaning::TableItem(..) | Meaning::File(_));
            if !is_data || *statement <= self.at.number || *origin != Origin::Declared {
                return Some(id);
            }
            later = later.or(Some(id));
        }
        self.import(name, space).or(later)
    }

    /// A name that is declared nowhere becomes a simple item of the whole unit.
    pub(super) fn resolve_data(&mut self, name: &Identifier, usage: Use) -> Outcome<SymbolId> {
        let id = match self.lookup(&name.name, Space::Data) {
            Some(id) => id,
            None if let Some(code) = self.lookup(&name.name, Space::Code) => return self.misused(name, code, "data"),
            None => {
                let inner = std::mem::take(&mut self.context);
                let id = self.define_by_mode(name);
                self.context = inner;
                id?
            }
        };
        self.note_use(id, usage);
        Ok(id)
    }

    pub(super) fn define_by_mode(&mut self, name: &Identifier) -> Outcome<SymbolId> {
        let (description, presets) = self.mode();
        let id = self.new_data(name, Shape::Item(description))?;
        self.symbols[id].origin = Origin::Implicit;
        self.symbols.enter(self.context.scope, id);
        let has_storage = matches!(self.symbols[id].meaning, Meaning::Data(_, Home::Extent(..)));
        self.preset_data(id, if has_storage { presets } else { &[] }).and(Ok(id))
    }

    pub(super) fn mode(&self) -> (Description, &'a [Preset]) {
        let modes = &self.declared.modes;
        let earlier = &modes[..modes.partition_point(|&(statement, ..)| statement <= self.at.number)];
        earlier.last().map_or((Description::WORD, &[]), |(_, description, presets)| (description.clone(), presets))
    }

    pub(super) fn misused<T>(&self, name: &Identifier, id: SymbolId, wanted: &str) -> Outcome<T> {
        let (_, class) = self.symbols[id].meaning.class();
        fail(&CONFLICTING_USE, name.span, format!("{} is {class}, not {wanted}", name.name))
    }

    pub(super) fn note_use(&mut self, id: SymbolId, usage: Use) {
        if self.setting.options.cross_reference {
            self.symbols[id].uses.push((self.at.number, usage));
        }
    }

    pub(super) fn import(&mut self, name: &Name, space: Space) -> Option<SymbolId> {
        let compools = self.setting.compools;
        let (pool, found) = compools.iter().enumerate().find_map(|(at, pool)| Some((at, pool.find(name)?)))?;
        if !self.declared.imports.contains_key(&(pool, found.entry)) {
            let symbols = self.import_entry(pool, &compools[pool].entries()[found.entry]);
            self.declared.imports.insert((pool, found.entry), symbols);
        }
        let id = self.declared.imports[&(pool, found.entry)][found.item.map_or(0, |item| item + 1)];
        Some(id).filter(|&id| self.symbols[id].meaning.space() == space)
    }

    fn import_entry(&mut self, pool: usize, entry: &Entry) -> Vec<SymbolId> {
        let meaning = match &entry.definition {
            Definition::Data { shape, area, offset } => {
                let described = &self.setting.compools[pool].areas()[*area];
                let known = self.declared.imported_areas.entry((pool, *area));
                let extent = *known.or_insert_with(|| {
                    state_region(self.ir.module, self.at.span, &self.setting.compools[pool], *area);
                    self.storage.import(described)
                });
                Meaning::Data(shape.clone(), Home::Extent(extent, *offset))
            }
            Definition::File(file) => Meaning::File(file.clone()),
            Definition::Program => Meaning::Program,
            Definition::Procedure(signature) => Meaning::Procedure(signature.clone(), None),
        };
        let mut add = |name: &Name, meaning| {
            let id = self.new_symbol(&Identifier { name: name.clone(), span: self.at.span }, meaning, Origin::Compool);
            self.symbols[id].within = None;
            id
        };
        let id = add(&entry.name, meaning);
        let items = entry.definition.table().into_iter().flat_map(|table| table.items.iter().enumerate());
        std::iter::once(id).chain(items.map(|(at, item)| add(&item.name, Meaning::TableItem(id, at)))).collect()
    }

    /// Gives declared data its storage in the order of the source, which a DUMP then shows.
    pub(super) fn allocate_declared(&mut self) {
        for id in self.symbols.ids() {
            if let Symbol { meaning: Meaning::Data(shape, home), origin, .. } = &self.symbols[id]
                && *origin != Origin::Compool
            {
                self.place_of(id, &shape.clone(), *home);
            }
        }
    }

    /// The first word of an item, array or table.
    pub(super) fn place_of(&mut self, id: SymbolId, shape: &Shape, home: Home) -> Place {
        let (extent, offset) = match home {
            Home::Pointer(variable) => return Place::at(self.ir.load(Type::Address, variable), Reach::Argument),
            Home::Extent(extent, offset) => (extent, offset),
        };
        let (area, start) = self.storage.locate(extent);
        let origin = match self.made.areas.get(&area) {
            Some(&origin) => origin,
            None => self.allocate(area, id, self.storage.is_alone(extent).then_some(shape)),
        };
        if let Base::Data(data) = origin.base
            && self.ir.module.data[data].name != *self.symbols[id].name
            && self.made.members.insert((data, id))
        {
            self.ir.module.data[data].members.push((self.symbols[id].name.to_string(), start + offset));
        }
        origin.plus((start + offset) as i32)
    }

    fn allocate(&mut self, id: AreaId, first: SymbolId, alone: Option<&Shape>) -> Place {
        let area = self.storage.area(id);
        let place = if let Anchor::Absolute(address) = area.anchor {
            let presets = area.presets.iter().map(|&(offset, word)| (address + offset, word));
            self.made.absolute_presets.get_or_insert_default().extend(presets);
            self.absolute_place(address)
        } else {
            let alone = alone.filter(|shape| shape.size() == area.size && area.anchor == Anchor::Private);
            let description = alone.and_then(Shape::description);
            let is_text = description.is_some_and(|description| description.kind == ItemKind::Hollerith);
            let name = if alone.is_some() { &self.symbols[first].name } else { ".OVLY" };
            let mut data = area_data(name, &area, is_text, &mut self.ir);
            data.element = description.map(|description| super::variables::cell_of(description).into());
            self.ir.module.data.push(data).into()
        };
        self.made.areas.insert(id, place);
        place
    }

    pub(super) fn absolute_place(&mut self, address: u32) -> Place {
        Place::at(self.ir.constant(Type::Address, 0), Reach::Anything).plus((address & Word::HALF_MASK) as i32)
    }

    pub(super) fn references(&self) -> Vec<References> {
        let used = self.symbols.iter().filter(|symbol| !symbol.uses.is_empty());
        let entry = |symbol: &Symbol| {
            let mut uses = symbol.uses.clone();
            uses.sort_unstable();
            uses.dedup();
            References {
                name: symbol.name.clone(),
                class: symbol.meaning.class().0,
                address: self.address(symbol),
                uses,
            }
        };
        used.map(entry).collect()
    }

    fn address(&self, symbol: &Symbol) -> Address {
        match symbol.meaning {
            Meaning::Data(_, Home::Extent(extent, offset)) => {
                let (area, start) = self.storage.locate(extent);
                match (self.storage.anchor(area), self.made.areas.get(&area).map(|place| (place.base, place.offset))) {
                    (Some(Anchor::Region(_)), _) => Address::Compool(Some(start + offset)),
                    _ if symbol.origin == Origin::Compool => Address::Compool(None),
                    (_, Some((Base::Data(data), _))) => Address::Data(data, start + offset),
                    (_, Some((_, address))) => Address::Absolute(address as u32 + start + offset),
                    (_, None) => Address::None,
                }
            }
            _ if symbol.origin == Origin::Compool => Address::Compool(None),
            Meaning::Procedure(_, Some(entry)) | Meaning::Close(entry) => {
                Address::Label(external_name(&self.ir.module.entries[entry].name))
            }
            Meaning::External | Meaning::Program => Address::External,
            _ => Address::None,
        }
    }
}

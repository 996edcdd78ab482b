//! The first walk: names get their meanings, and data its storage (section VI).

use std::rc::Rc;

use ferrite_formats::compool::{Anchor, Description, Shape};
use ferrite_formats::h6000::Word;
use ferrite_ir::{DataId, Storage, Type};

use super::{Translator, switches};
use crate::codes::{BAD_PRESET, ILLEGAL_OVERLAY, MULTIPLE_DEFINITION, NO_COMPOOL, NOT_IN_COMPOOL, TOO_LARGE};
use crate::report::{Outcome, fail};
use crate::storage::ExtentId;
use crate::symbols::{Home, Meaning, Origin, Scope, Space, Symbol, SymbolId, Use};
use crate::syntax::{Declaration, Identifier, Overlay, Preset, Statement, StatementKind};

impl<'a> Translator<'a> {
    pub(super) fn declare(&mut self, statement: &'a Statement) {
        self.at = statement.at;
        for label in &statement.labels {
            let meaning = Meaning::Label(self.ir.function(), self.ir.named_block(&*label.name));
            self.attempt(|this| this.define(label, meaning));
        }
        match &statement.kind {
            StatementKind::Compound(inner) | StatementKind::Alternatives(inner) | StatementKind::Direct(inner) => {
                inner.iter().for_each(|statement| self.declare(statement));
            }
            StatementKind::If(guarded) => self.declare(&guarded.body),
            StatementKind::For(repeated) => {
                let outer = self.context.within.replace((statement.at.number, repeated.last_number));
                self.declare(&repeated.body);
                self.context.within = outer;
            }
            StatementKind::Instruction(card) if card.operation == "SYMREF" => {
                self.attempt(|this| this.declare_symref(card));
            }
            StatementKind::Declaration(declaration) => _ = self.attempt(|this| this.declaration(declaration)),
            _ => {}
        }
    }

    fn declaration(&mut self, declaration: &'a Declaration) -> Outcome {
        match declaration {
            Declaration::Data { name, description, dimensions, presets } => {
                let nameless = Identifier { name: ".LIST".into(), span: self.at.span };
                let shape = match &dimensions[..] {
                    [] => Shape::Item(description.clone()),
                    _ => Shape::Array(description.clone(), dimensions.clone()),
                };
                let id = self.new_data(name.as_ref().unwrap_or(&nameless), shape)?;
                name.iter().try_for_each(|_| self.enter(id))?;
                self.preset_data(id, presets)?;
            }
            Declaration::Table(head, items, overlays) => self.declare_table(head, items, overlays)?,
            Declaration::Like(head) => self.declare_like(head)?,
            Declaration::Overlay(overlay) => self.declared.overlays.push((self.context.scope, overlay)),
            Declaration::Mode(description, presets) => {
                presets.iter().try_for_each(|preset| self.preset_words(&preset.value, description).map(drop))?;
                self.declared.modes.push((self.at.number, description.clone(), presets));
            }
            Declaration::File(name, file) if self.context.formals.contains_key(&name.name) => {
                let meaning = Meaning::FileParameter(file.statuses.clone(), self.address_variable(name));
                self.define(name, meaning)?;
            }
            Declaration::File(name, file) => _ = self.define(name, Meaning::File(file.clone()))?,
            Declaration::Program(name) => _ = self.define(name, Meaning::Program)?,
            Declaration::Switch(switch) => {
                self.define(&switch.name, Meaning::Switch(self.declared.switches.len()))?;
                self.declared.switches.push(switches::Declared::new(switch, self.at, self.context.scope));
            }
            Declaration::Close(name, body) => self.declare_close(name, body),
            Declaration::Procedure(procedure) => self.declare_procedure(procedure),
            Declaration::Compool(_) if self.setting.compools.is_empty() => {
                return fail(&NO_COMPOOL, self.at.span, "there is none to take these names from");
            }
            Declaration::Compool(names) => names.iter().for_each(|name| _ = self.attempt(|this| this.include(name))),
            Declaration::Common(name, statements) => self.declare_region(name, statements),
        }
        Ok(())
    }

    /// A name of a COMPOOL statement. The unit's own declaration wins.
    fn include(&mut self, name: &Identifier) -> Outcome {
        let imported = [Space::Data, Space::Code].into_iter().find_map(|space| self.import(&name.name, space));
        let Some(id) = imported else { return fail(&NOT_IN_COMPOOL, name.span, &*name.name) };
        self.note_use(id, Use::Declared);
        Ok(())
    }

    pub(super) fn new_symbol(&mut self, name: &Identifier, meaning: Meaning, origin: Origin) -> SymbolId {
        let Identifier { name, span } = name.clone();
        let (scope, statement, within) = (self.context.scope, self.at.number, self.context.within);
        self.symbols.add(Symbol { name, meaning, origin, scope, span, statement, within, uses: Vec::new() })
    }

    pub(super) fn define(&mut self, name: &Identifier, meaning: Meaning) -> Outcome<SymbolId> {
        let id = self.new_symbol(name, meaning, Origin::Declared);
        self.enter(id).and(Ok(id))
    }

    /// Makes a declared symbol known in the scope at hand.
    pub(super) fn enter(&mut self, id: SymbolId) -> Outcome {
        if let Some(known) = self.symbols.enter(self.context.scope, id) {
            let (Symbol { name, span, .. }, line) = (&self.symbols[id], self.symbols[known].span.line);
            return fail(&MULTIPLE_DEFINITION, *span, format!("{name} is also defined on line {line}"));
        }
        if self.context.formals.contains_key(&self.symbols[id].name) {
            self.symbols[id].origin = Origin::Parameter;
        }
        self.note_use(id, Use::Declared);
        Ok(())
    }

    /// Of parameters, only a simple input item has storage of its own.
    pub(super) fn new_data(&mut self, name: &Identifier, shape: Shape) -> Outcome<SymbolId> {
        if !shape.is_valid() {
            return fail(&TOO_LARGE, name.span, format!("{} cannot have that size", name.name));
        }
        self.made.largest = self.made.largest.max(Some((shape.size(), name.span)));
        let home = match self.context.formals.get(&name.name) {
            Some(&is_input) if !is_input || !matches!(shape, Shape::Item(_)) => {
                Home::Pointer(self.address_variable(name))
            }
            _ => {
                Home::Extent(self.new_extent(shape.size(), shape.description().is_some_and(Description::is_double)), 0)
            }
        };
        if let (Home::Extent(extent, _), Some(table)) = (home, shape.table().filter(|table| table.is_rigid)) {
            self.storage.preset(extent, 0, 0, Word::BITS, table.entries.into());
        }
        Ok(self.new_symbol(name, Meaning::Data(Rc::new(shape), home), Origin::Declared))
    }

    pub(super) fn address_variable(&mut self, name: &Identifier) -> DataId {
        self.ir.module.add_variable(&*name.name, Storage::Static, Type::Address, 1)
    }

    /// The storage that presets go into, if there are any.
    pub(super) fn extent_for(&self, id: SymbolId, presets: &[Preset]) -> Outcome<Option<(Rc<Shape>, ExtentId)>> {
        match (&self.symbols[id].meaning, presets.first()) {
            (_, None) => Ok(None),
            (Meaning::Data(shape, Home::Extent(extent, _)), _) => Ok(Some((shape.clone(), *extent))),
            (_, Some(first)) => fail(&BAD_PRESET, first.value.span, "the parameter has no storage of its own"),
        }
    }

    /// Comes after all declarations, since an OVERLAY may name data that is declared later.
    pub(super) fn overlay_all(&mut self) {
        for (scope, overlay) in std::mem::take(&mut self.declared.overlays) {
            (self.context.scope, self.at) = (scope, overlay.at);
            self.attempt(|this| this.overlay(overlay));
        }
        self.context.scope = Scope::UNIT;
    }

    fn overlay(&mut self, overlay: &Overlay) -> Outcome {
        if overlay.address > Some(Word::HALF_MASK) {
            return fail(&ILLEGAL_OVERLAY, overlay.at.span, "an address has 18 bits");
        }
        let mut origin = overlay.address.map(|address| (self.storage.add(0, false, Anchor::Absolute(address)), 0));
        for list in &overlay.lists {
            let mut distance = 0;
            for name in list {
                let id = self.resolve_data(name, Use::Read)?;
                let Meaning::Data(shape, Home::Extent(extent, offset)) = self.symbols[id].meaning.clone() else {
                    return fail(&ILLEGAL_OVERLAY, name.span, format!("{} has no storage of its own", name.name));
                };
                let (first, start) = *origin.get_or_insert((extent, i64::from(offset)));
                if let Err(reason) = self.storage.tie(first, start + distance - i64::from(offset), extent) {
                    return fail(&ILLEGAL_OVERLAY, name.span, format!("{} {reason}", name.name));
                }
                distance += i64::from(shape.size());
            }
        }
        Ok(())
    }
}

//! Sections and the external symbol dictionary: START, CSECT, DSECT, COM, DXD, EXTRN, WXTRN, ENTRY, AMODE and RMODE.

use ferrite_asm_core::areas::{AreaId, AreaKind, Location};
use ferrite_asm_core::{Fault, Name, Outcome, Scanner, Value, codes as core_codes, symbols};
use ferrite_formats::object::{AddressingMode, Modes, Object, SymbolKind};
use ferrite_formats::source::text_of;
use rustc_hash::FxHashMap;

use super::terms::{Terms, Time};
use super::{Assembler, Attributes, Origin, Written};
use crate::operation::Directive;
use crate::{codes, constants, lexical};

/// What an object deck keeps of a name.
const EXTERNAL_NAME_LENGTH: usize = 8;

#[derive(Default)]
pub struct Sections {
    current: Option<(AreaId, Option<Name>)>,
    /// The first control section, which takes the last literal pool.
    first: Option<AreaId>,
    named: FxHashMap<Name, AreaId>,
    unnamed: Vec<AreaId>,
    /// From EXTRN, WXTRN and V-type constants.
    externals: FxHashMap<Name, AreaId>,
    pseudo_registers: FxHashMap<Name, AreaId>,
    /// The whole name behind each name in the deck.
    deck_names: FxHashMap<String, Name>,
    modes: FxHashMap<Option<Name>, (Modes, Origin)>,
    /// The same by their names in the deck, once checked.
    deck_modes: FxHashMap<String, Modes>,
}

impl Sections {
    pub(super) fn has_begun(&self) -> bool {
        self.first.is_some()
    }

    pub(super) fn apply_modes(&self, object: &mut Object) {
        let sections = object
            .symbols()
            .filter(|(_, symbol)| matches!(symbol.kind, SymbolKind::Section { .. } | SymbolKind::Common { .. }));
        object.modes = sections.filter_map(|(id, symbol)| Some((id, *self.deck_modes.get(&symbol.name)?))).collect();
    }
}

impl Assembler {
    /// The location counter. Asking for it before any section has begun opens private code.
    #[inline]
    pub(super) fn location(&mut self) -> Location {
        let area = match self.sections.current {
            Some((area, _)) => area,
            None => self.enter_unnamed(AreaKind::Section),
        };
        self.core.areas.next_location(area)
    }

    /// `&SYSECT`
    pub fn section_name(&self) -> &[u8] {
        self.sections.current.and_then(|(_, name)| name).map_or(&[], |name| self.core.names.bytes(name))
    }

    pub(super) fn first_section(&mut self) -> AreaId {
        self.sections.first.unwrap_or_else(|| self.enter_unnamed(AreaKind::Section))
    }

    /// CSECT, DSECT and COM begin a section, or resume it.
    pub(super) fn enter(&mut self, written: &Written<'_>, kind: AreaKind) -> Outcome<()> {
        let area = match self.label(written) {
            None => self.enter_unnamed(kind),
            Some(name) => {
                let known = self.sections.named.get(&name).copied().filter(|&area| self.core.areas[area].kind == kind);
                let area = known.unwrap_or_else(|| self.begin_named(written, name, kind));
                self.sections.current = Some((area, Some(name)));
                area
            }
        };
        self.listing.show_location(written.origin.site.number, self.core.areas.next_location(area));
        Ok(())
    }

    /// START [origin]
    pub(super) fn start(&mut self, written: &Written<'_>) -> Outcome<()> {
        let is_first = self.core.areas.iter().all(|(_, area)| area.kind != AreaKind::Section || area.length == 0);
        self.enter(written, AreaKind::Section)?;
        if !is_first {
            return Err(Fault::error(&codes::MISPLACED, "START must come before anything that takes storage"));
        }
        let location = self.location();
        self.sections.first = Some(location.area);
        if written.has_operands() {
            let mut scanner = Scanner::new(written.operands);
            let origin = Terms::new(self, Time::Layout, written.origin.site, location).number(
                &mut scanner,
                "the origin",
                0..=0xFF_FFF8,
            )?;
            self.core.areas[location.area].origin = Some((origin as u32).next_multiple_of(8));
            scanner.expect_end()?;
        }
        Ok(())
    }

    /// EXTRN and WXTRN name {"," name}
    pub(super) fn declare_externals(&mut self, written: &Written<'_>, weak: bool) -> Outcome<()> {
        self.for_each_name(written, |assembler, name| {
            let area = assembler.external(name)?;
            let value = Value::relative(area, 0);
            if assembler.core.symbols.get(name).is_none_or(|symbol| symbol.value != value) {
                assembler.core.areas[area].kind = AreaKind::External { weak };
                assembler.define(name, value, Attributes::new(if weak { b'$' } else { b'T' }, 1), written.origin.site);
            }
            Ok(())
        })
    }

    /// The external reference of this name, listed now if it is new.
    pub fn external(&mut self, name: Name) -> Outcome<AreaId> {
        if let Some(&area) = self.sections.externals.get(&name) {
            return Ok(area);
        }
        let deck_name = self.deck_name(name)?;
        let area = self.core.areas.add(deck_name, AreaKind::External { weak: false });
        self.sections.externals.insert(name, area);
        Ok(area)
    }

    /// ENTRY name {"," name}
    pub(super) fn declare_entries(&mut self, written: &Written<'_>) -> Outcome<()> {
        self.for_each_name(written, |assembler, name| {
            let deck_name = assembler.deck_name(name)?;
            let entry = assembler.core.output.declare_entry(&assembler.core.areas, deck_name, false);
            assembler.core.symbols.refer(name, written.origin.site.number);
            assembler.entries.push((name, entry, written.origin));
            Ok(())
        })
    }

    /// Gives entry points their addresses. A section's own name, or a name declared twice, adds nothing.
    pub(super) fn define_entries(&mut self) {
        let mut seen = rustc_hash::FxHashSet::default();
        for (name, entry, origin) in std::mem::take(&mut self.entries) {
            let is_section = self.sections.named.get(&name).is_some_and(|&area| self.has_text(area));
            if is_section || !seen.insert(name) {
                continue;
            }
            let outcome = match self.core.symbols.get(name) {
                Some(symbol) => self.core.output.define_entry(&self.core.areas, entry, &symbol.value),
                None => Err(symbols::undefined(self.core.names.bytes(name))),
            };
            self.conclude(&origin, b"", outcome.map_err(|fault| fault.within(0..usize::MAX)));
        }
    }

    /// DXD: an external dummy section, with the size and alignment of the operands.
    pub(super) fn define_pseudo_register(&mut self, written: &Written<'_>) -> Outcome<()> {
        let name = self.label(written).ok_or_else(|| Fault::error(&codes::LABEL, "DXD needs a name"))?;
        let area = self.core.areas.add(cut(self.core.names.bytes(name)), AreaKind::PseudoRegister);
        self.sections.pseudo_registers.insert(name, area);
        let mut terms = Terms::new(self, Time::Layout, written.origin.site, Location { area, offset: 0 });
        let extent = constants::measure(&mut terms, written.operands, constants::Purpose::Storage)?;
        self.define(name, Value::relative(area, 0), extent.attributes, written.label_site());
        self.core.areas[area].alignment = extent.alignment;
        self.core.areas.move_to(area, extent.end)
    }

    /// What a Q-type constant names: a DXD, or a DSECT, which thereby becomes an external one.
    pub fn pseudo_register(&mut self, name: Name) -> Outcome<AreaId> {
        if let Some(&area) = self.sections.pseudo_registers.get(&name) {
            return Ok(area);
        }
        let Some(&dummy) =
            self.sections.named.get(&name).filter(|&&area| self.core.areas[area].kind == AreaKind::Dummy)
        else {
            return Err(Fault::error(&codes::CONSTANT, format!("{} is no DXD or DSECT", self.core.names.text(name))));
        };
        let area = self.core.areas.add(cut(self.core.names.bytes(name)), AreaKind::PseudoRegister);
        self.core.areas[area].length = self.core.areas[dummy].length;
        self.sections.pseudo_registers.insert(name, area);
        Ok(area)
    }

    /// AMODE 24 | 31 | ANY;  RMODE 24 | 31 | ANY
    pub(super) fn set_mode(&mut self, written: &Written<'_>, directive: Directive) -> Outcome<()> {
        let mode = match &*written.operands.to_ascii_uppercase() {
            b"24" => AddressingMode::Bits24,
            b"31" | b"ANY31" => AddressingMode::Bits31,
            b"ANY" => AddressingMode::Any,
            other => {
                return Err(Fault::error(
                    &codes::UNSUPPORTED,
                    format!("the mode `{}` is not 24, 31 or ANY", text_of(other)),
                ));
            }
        };
        let name = self.label(written);
        let (modes, _) = self.sections.modes.entry(name).or_insert((Modes::default(), written.origin));
        if directive == Directive::Amode {
            modes.addressing = mode;
        } else {
            modes.resides_anywhere = mode != AddressingMode::Bits24;
        }
        Ok(())
    }

    pub(super) fn check_modes(&mut self) {
        for (name, (modes, origin)) in std::mem::take(&mut self.sections.modes) {
            if let Some(name) = name.filter(|name| !self.sections.named.contains_key(name)) {
                self.report(
                    &origin,
                    Fault::error(&core_codes::UNDEFINED, format!("{} names no section", self.core.names.text(name))),
                );
            }
            self.sections
                .deck_modes
                .insert(name.map(|name| cut(self.core.names.bytes(name))).unwrap_or_default(), modes);
        }
    }

    fn enter_unnamed(&mut self, kind: AreaKind) -> AreaId {
        let known = self.sections.unnamed.iter().copied().find(|&area| self.core.areas[area].kind == kind);
        let area = known.unwrap_or_else(|| self.add_section(String::new(), kind));
        self.sections.unnamed.extend(known.is_none().then_some(area));
        self.sections.current = Some((area, None));
        area
    }

    fn begin_named(&mut self, written: &Written<'_>, name: Name, kind: AreaKind) -> AreaId {
        if kind != AreaKind::Dummy
            && let Err(fault) = self.deck_name(name)
        {
            self.core.report(written.label_site(), fault);
        }
        let area = self.add_section(cut(self.core.names.bytes(name)), kind);
        self.sections.named.insert(name, area);
        self.define(name, Value::relative(area, 0), Attributes::SECTION, written.label_site());
        area
    }

    fn add_section(&mut self, deck_name: String, kind: AreaKind) -> AreaId {
        let area = self.core.areas.add(deck_name, kind);
        if kind == AreaKind::Section {
            self.sections.first.get_or_insert(area);
        }
        area
    }

    /// A name as the deck has it, which must not be that of another.
    fn deck_name(&mut self, name: Name) -> Outcome<String> {
        let names = &self.core.names;
        let deck_name = cut(names.bytes(name));
        let owner = *self.sections.deck_names.entry(deck_name.clone()).or_insert(name);
        if owner != name {
            let message =
                format!("the external names {} and {} both become {deck_name}", names.text(owner), names.text(name));
            return Err(Fault::error(&core_codes::EXTERNAL_NAME, message));
        }
        Ok(deck_name)
    }

    fn for_each_name(
        &mut self,
        written: &Written<'_>,
        mut act: impl FnMut(&mut Self, Name) -> Outcome<()>,
    ) -> Outcome<()> {
        let mut scanner = Scanner::new(written.operands);
        loop {
            let start = scanner.position();
            let name = self.core.names.intern(lexical::name(&mut scanner)?);
            act(self, name).map_err(|fault| fault.within(scanner.range_from(start)))?;
            if !scanner.eat(b',') {
                return scanner.expect_end();
            }
        }
    }
}

fn cut(name: &[u8]) -> String {
    text_of(&name[..name.len().min(EXTERNAL_NAME_LENGTH)])
}

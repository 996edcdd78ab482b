//! A GENCOM unit: the COMPOOL, and a BLOCK DATA module for each named region (section VIII).

use ferrite_formats::compool::{Anchor, Area, Compool, Definition, Entry, Name};
use ferrite_formats::facts::Claim;
use ferrite_formats::machine::Target;
use ferrite_formats::source::Span;
use ferrite_ir::Module;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{Translation, Translator};
use crate::codes::{MULTIPLE_DEFINITION, PRECLUDED, SYNTAX, TOO_LARGE};
use crate::deck::{UnitKind, external_name};
use crate::report::{Fault, Outcome, fail};
use crate::storage::{AreaId, ExtentId, area_data};
use crate::symbols::{Home, Meaning, Origin, Scope, Symbol};
use crate::syntax::{Declaration, Identifier, Position, Statement, StatementKind, Unit};

/// Names of data that agree in so many characters must differ in length.
const DISTINCT_LENGTH: usize = 11;

#[derive(Default)]
pub struct Regions {
    /// What is declared outside any COMMON statement.
    outer: Vec<ExtentId>,
    named: Vec<(Identifier, Position, Vec<ExtentId>)>,
    is_in_common: bool,
}

impl Regions {
    pub fn admit(&mut self, extent: ExtentId) {
        match self.named.last_mut().filter(|_| self.is_in_common) {
            Some((_, _, extents)) => extents.push(extent),
            None => self.outer.push(extent),
        }
    }
}

impl<'a> Translator<'a> {
    pub(super) fn declare_region(&mut self, name: &Identifier, statements: &'a [Statement]) {
        let is_nested = self.declared.regions.is_in_common || self.context.scope != Scope::UNIT;
        if self.setting.card.kind != UnitKind::Compool || is_nested {
            let detail = "COMMON stands in a GENCOM unit, outside all brackets";
            self.report.error(self.at.number, Fault::new(&PRECLUDED, self.at.span, detail));
        } else if external_name(&name.name) != *name.name {
            self.report
                .error(self.at.number, Fault::new(&SYNTAX, name.span, "a region's name has at most six characters"));
        }
        self.declared.regions.named.push((name.clone(), self.at, Vec::new()));
        self.declared.regions.is_in_common = true;
        statements.iter().for_each(|statement| self.declare(statement));
        self.declared.regions.is_in_common = false;
    }

    pub(super) fn generate_compool(&mut self, unit: &Unit) -> Translation {
        self.refuse_statements(&unit.statements);
        let Regions { outer, mut named, .. } = std::mem::take(&mut self.declared.regions);
        let card = &self.setting.card;
        let at = Position { span: card.span, ..Position::default() };
        named.splice(..0, card.name.clone().map(|name| (Identifier { name, span: card.span }, at, outer)));
        self.require_distinct(&named);
        let (mut areas, mut spans) = (IndexMap::<AreaId, Area>::new(), Vec::new());
        for (name, at, extents) in named {
            self.at = at;
            let region = self.attempt(|this| {
                let too_large = |reason| Fault::new(&TOO_LARGE, name.span, format!("region {}: {reason}", name.name));
                this.storage.gather(name.name.clone(), &extents).map_err(too_large)
            });
            areas.extend(region.flatten().map(|area| (area, self.storage.area(area))));
            spans.resize(areas.len(), name.span);
        }
        let mut modules: Vec<_> = areas.values_mut().map(block_data).collect();
        let mut entries = Vec::new();
        for symbol in self.symbols.iter().filter(|symbol| is_listed(symbol)) {
            let definition = match &symbol.meaning {
                Meaning::Data(shape, Home::Extent(extent, offset)) => {
                    let (id, start) = self.storage.locate(*extent);
                    let (known, offset) = (areas.entry(id), start + offset);
                    let area = known.index();
                    known.or_insert_with(|| self.storage.area(id));
                    let blocks = modules.get_mut(area).into_iter().flat_map(|module| module.data.items_mut());
                    blocks.for_each(|block| block.members.push((symbol.name.to_string(), offset)));
                    Definition::Data { shape: shape.clone(), area, offset }
                }
                Meaning::File(file) => Definition::File(file.clone()),
                Meaning::Program => Definition::Program,
                Meaning::Procedure(signature, _) => Definition::Procedure(signature.clone()),
                _ => continue,
            };
            entries.push(Entry { name: symbol.name.clone(), definition });
        }
        let compool = Compool::new(card.name().into(), areas.into_values().collect(), entries);
        for (area, (module, span)) in modules.iter_mut().zip(spans).enumerate() {
            state_region(module, span, &compool, area);
        }
        Translation { modules, compool: Some(compool), references: self.references() }
    }

    fn refuse_statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            let inner = match &statement.kind {
                StatementKind::Empty if statement.labels.is_empty() => Some(&[][..]),
                StatementKind::Compound(inner) => Some(&inner[..]),
                StatementKind::Declaration(declaration) => match &**declaration {
                    Declaration::Procedure(procedure) => Some(&procedure.statements[..]),
                    Declaration::Common(_, inner) => Some(&inner[..]),
                    Declaration::Close(..) | Declaration::Switch(_) => None,
                    _ => Some(&[][..]),
                },
                _ => None,
            };
            let detail = "a GENCOM unit has only declarations, and its procedures have empty bodies";
            match inner {
                Some(inner) => self.refuse_statements(inner),
                None => self.report.error(statement.at.number, Fault::new(&PRECLUDED, statement.at.span, detail)),
            }
        }
    }

    fn require_distinct(&mut self, regions: &[(Identifier, Position, Vec<ExtentId>)]) {
        let mut seen = FxHashMap::<(String, usize), Name>::default();
        let mut claim = |name: &Name, is_external: bool, span| -> Outcome {
            let key = match external_name(name) {
                external if is_external => (external.clone(), external.len()),
                _ => (name.chars().take(DISTINCT_LENGTH).collect(), name.len()),
            };
            let Some(other) = seen.insert(key, name.clone()) else { return Ok(()) };
            fail(&MULTIPLE_DEFINITION, span, format!("a COMPOOL cannot tell {name} from the earlier {other}"))
        };
        let regions = regions.iter().map(|(name, at, _)| (&name.name, true, name.span, at.number));
        let names = self.symbols.iter().filter(|symbol| is_listed(symbol)).map(|symbol| {
            let is_external = matches!(symbol.meaning, Meaning::Procedure(..) | Meaning::Program);
            (&symbol.name, is_external, symbol.span, symbol.statement)
        });
        let has_errors = self.report.errors > 0;
        for (name, is_external, span, statement) in regions.chain(names).filter(|_| !has_errors) {
            claim(name, is_external, span).unwrap_or_else(|fault| self.report.error(statement, fault));
        }
    }
}

/// Tells the linker which layout of an area a module has seen, if the area is a region.
pub(super) fn state_region(module: &mut Module, span: Span, compool: &Compool, area: usize) {
    if let Area { anchor: Anchor::Region(name), size, .. } = &compool.areas()[area] {
        module.state(span, name, Claim::Common(*size));
        module.state(span, name, Claim::Layout(compool.digest(area)));
    }
}

fn is_listed(symbol: &Symbol) -> bool {
    symbol.scope == Scope::UNIT && symbol.origin != Origin::Compool && !symbol.name.starts_with('.')
}

/// Takes the region's presets, which the COMPOOL file does not keep.
fn block_data(region: &mut Area) -> Module {
    let name = if let Anchor::Region(name) = &region.anchor { &**name } else { "" };
    let mut module = Module::new(Target::H6000, name);
    module.comments.push(format!("BLOCK DATA for the COMPOOL region {name}"));
    let data = area_data(name, region, false, &mut module.values);
    module.data.push(data);
    region.presets.clear();
    module
}

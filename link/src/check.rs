//! The third phase: everything that can be wrong with the names of a program.

use ferrite_formats::diagnostic::{Diagnostic, Diagnostics, MAX_KEPT, Severity};
use ferrite_formats::facts::Claim;
use ferrite_formats::object::{SymbolId, SymbolKind};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::interfaces::Interfaces;
use crate::overlay::LinkId;
use crate::resolve::{Binding, Common, NameId, Resolution, Site};
use crate::{Rules, codes, spelling, why};

const MAX_REFERRERS_SHOWN: usize = 5;

pub fn check(resolution: &Resolution, rules: &Rules, asked: &[String], diagnostics: &mut Diagnostics) {
    if let Some(fault) = mixed_machines(resolution) {
        diagnostics.push(fault);
        return;
    }
    if !rules.allows_overlays && resolution.links.latest() != LinkId::MAIN {
        let message = format!("overlays are not supported on {}", resolution.machine.name);
        diagnostics.push(Diagnostic::error(&codes::STATEMENT, message));
    }
    let interfaces = &Interfaces::of(resolution);
    diagnostics.extend(asked.iter().map(|name| why::explain(interfaces, name)));
    diagnostics.extend(duplicates(interfaces));
    diagnostics.extend(common_clashes(interfaces, rules));
    diagnostics.extend(grown_commons(interfaces));
    diagnostics.extend(bad_presets(resolution, rules));
    diagnostics.extend(undefined_names(interfaces));
    diagnostics.extend(overlaid_names(resolution));
    interfaces.check(rules, diagnostics);
}

fn overlaid_names(resolution: &Resolution) -> impl Iterator<Item = Diagnostic> {
    resolution.sites().filter_map(|(site, symbol)| {
        let (Binding::Name(id), link) = (resolution.binding(site), resolution.decks[site.deck].link) else {
            return None;
        };
        let definition = resolution.name(id).definition.filter(|_| resolution.definition_in(link, id).is_none())?;
        let [here, there] = [link, resolution.link_of(definition)].map(|link| resolution.links.name(link));
        let message =
            format!("link {here} refers to {} in link {there}, but the two are never in memory together", symbol.name);
        Some(
            Diagnostic::error(&codes::OVERLAID, message)
                .note(format!("{} has the reference", resolution.file(site)), None),
        )
    })
}

fn mixed_machines(resolution: &Resolution) -> Option<Diagnostic> {
    let first = resolution.decks.first()?;
    let other = resolution.decks.iter().find(|deck| deck.object.machine != first.object.machine)?;
    let [first, other] = [first, other].map(|deck| format!("{} is for {}", deck.file, deck.object.machine.name));
    Some(Diagnostic::error(&codes::MIXED_MACHINES, format!("{first}, but {other}")))
}

/// A library's definition gives way in silence: that is how a user overrides it.
fn duplicates(interfaces: &Interfaces<'_>) -> impl Iterator<Item = Diagnostic> {
    let resolution = interfaces.resolution;
    let repeats_its_section = |loser: Site, winner: Site| match resolution.symbol(loser).kind {
        SymbolKind::Entry { section, .. } => winner == Site { symbol: section, ..loser },
        _ => false,
    };
    let losers = resolution.duplicates.iter().filter(|(loser, _)| loser.deck < resolution.user_decks);
    losers.filter(move |&&(loser, winner)| !repeats_its_section(loser, winner)).map(|&(loser, winner)| {
        let name = &interfaces.resolution.symbol(loser).name;
        // A section of a common block's name is how System/370 gives the block initial values.
        let warning = if interfaces.origin(loser).is_some_and(|fact| matches!(fact.claim, Claim::Common(_))) {
            Diagnostic::warning(&codes::PRESETS_COLLIDE, format!("common {name} is given initial values twice"))
        } else {
            Diagnostic::warning(&codes::DUPLICATE, format!("{name} is defined twice"))
        };
        warning
            .note(format!("{} is used", interfaces.describe(winner)), None)
            .note(format!("{} is ignored", interfaces.describe(loser)), None)
    })
}

fn common_clashes(interfaces: &Interfaces<'_>, rules: &Rules) -> impl Iterator<Item = Diagnostic> {
    let resolution = interfaces.resolution;
    resolution.names.values().filter_map(|name| {
        let (definition, common) = (name.definition?, name.common?);
        let is_section = matches!(resolution.symbol(definition).kind, SymbolKind::Section { .. });
        (!(is_section && rules.section_presets_common)).then(|| {
            let (definition, common) = (interfaces.describe(definition), interfaces.describe(common.site));
            Diagnostic::error(&codes::COMMON_CLASH, format!("{definition} has the name of {common}"))
        })
    })
}

fn grown_commons(interfaces: &Interfaces<'_>) -> impl Iterator<Item = Diagnostic> {
    let resolution = interfaces.resolution;
    resolution.sites().filter_map(|(site, symbol)| {
        let SymbolKind::Common { length } = symbol.kind else { return None };
        let kept = common_at(resolution, site).filter(|kept| kept.length < length)?;
        let severity = if symbol.name.is_empty() { Severity::Error } else { Severity::Warning };
        let line = interfaces.origin(kept.site).map(|fact| format!(" ({})", fact.source)).unwrap_or_default();
        let (later, first) = (interfaces.describe(site), format!("{}{line}", resolution.file(kept.site)));
        let message = format!("{later} has length {length}, but {first} has fixed it at {}", kept.length);
        Some(Diagnostic::new(severity, &codes::COMMON_GREW, message))
    })
}

/// One fault a deck at most: initial values for blank common, or beyond the length that a common area was given.
fn bad_presets(resolution: &Resolution, rules: &Rules) -> impl Iterator<Item = Diagnostic> {
    resolution.decks.iter().enumerate().filter_map(|(deck, found)| {
        let unit_bytes = resolution.machine.unit_bytes();
        let text = found.object.text.iter().map(|text| (text.section, text.address, text.bytes.len() / unit_bytes));
        let fields = found.object.relocations.iter().map(|it| (it.section, it.address, it.field.units.into()));
        text.chain(fields).find_map(|(symbol, address, units)| {
            let site = Site { deck, symbol };
            let common = common_at(resolution, site)?;
            let (code, fault) = if resolution.symbol(site).name.is_empty() && !rules.blank_common_may_be_preset {
                (&codes::BLANK_COMMON_PRESET, "")
            } else if address.0 as usize + units > common.length as usize {
                (&codes::COMMON_GREW, " beyond the length that it was first given")
            } else {
                return None;
            };
            Some(Diagnostic::error(code, format!("{} has initial values{fault}", resolution.describe(site))))
        })
    })
}

fn common_at(resolution: &Resolution, site: Site) -> Option<Common> {
    match resolution.binding(site) {
        Binding::Name(id) => resolution.name(id).common,
        _ => None,
    }
}

/// Who needs a name that nothing defines.
struct Need {
    first_declaration: Site,
    /// Sections that hold a reference, and the external name itself where a deck starts at it.
    referrers: IndexSet<Site, FxBuildHasher>,
}

fn undefined_names(interfaces: &Interfaces<'_>) -> impl Iterator<Item = Diagnostic> {
    let resolution = interfaces.resolution;
    let undefined = |site: Site| match (resolution.symbol(site).kind, resolution.binding(site)) {
        (SymbolKind::External { weak: false }, Binding::Name(id)) if !resolution.name(id).is_defined() => Some(id),
        _ => None,
    };
    let mut needs: IndexMap<NameId, Need, FxBuildHasher> = IndexMap::default();
    for (site, id) in resolution.sites().filter_map(|(site, _)| Some((site, undefined(site)?))) {
        needs.entry(id).or_insert_with(|| Need { first_declaration: site, referrers: IndexSet::default() });
    }
    for (deck, found) in resolution.decks.iter().enumerate() {
        let site = |symbol: SymbolId| Site { deck, symbol };
        let fields = found.object.relocations.iter().filter_map(|it| Some((it.value.symbol()?, it.section)));
        for (target, referrer) in fields.chain(found.object.start.map(|start| (start.symbol, start.symbol))) {
            if let Some(id) = undefined(site(target)).filter(|_| resolution.is_loaded(site(referrer))) {
                needs[&id].referrers.insert(site(referrer));
            }
        }
    }
    // The search for spellings reads every name, so it is made only for messages that will be shown.
    needs.into_values().enumerate().map(move |(count, need)| {
        let (fault, name) = (report_need(interfaces, &need), &resolution.symbol(need.first_declaration).name);
        match if count < MAX_KEPT { spelling::near(resolution, name) } else { Vec::new() } {
            near if near.is_empty() => fault,
            near => fault.note(format!("did you mean {}?", near.join(" or ")), None),
        }
    })
}

fn report_need(interfaces: &Interfaces<'_>, Need { first_declaration, referrers }: &Need) -> Diagnostic {
    let resolution = interfaces.resolution;
    let name = &resolution.symbol(*first_declaration).name;
    if referrers.is_empty() {
        let message =
            format!("{name} is undefined; {} declares it, but nothing uses it", resolution.file(*first_declaration));
        return Diagnostic::warning(&codes::UNUSED_UNDEFINED, message);
    }
    let mut fault = Diagnostic::error(&codes::UNDEFINED, format!("{name} is undefined"));
    for &referrer in referrers.iter().take(MAX_REFERRERS_SHOWN) {
        let note = match resolution.symbol(referrer).kind {
            SymbolKind::External { .. } => format!("{} names it as the entry point", resolution.file(referrer)),
            _ => format!("{} refers to it{}", resolution.describe(referrer), interfaces.uses(referrer.deck, name)),
        };
        fault = fault.note(note, None);
    }
    match referrers.len().saturating_sub(MAX_REFERRERS_SHOWN) {
        0 => fault,
        more => fault.note(format!("and so do {more} more"), None),
    }
}

//! The declarations of each common block against one another: lengths, COMPOOL layouts and initial values.

use ferrite_formats::diagnostic::{Diagnostic, Diagnostics};
use ferrite_formats::facts::Claim;
use ferrite_formats::object::Text;
use ferrite_formats::spelling::counted;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Interfaces, Stated, noted};
use crate::resolve::{Binding, Site};
use crate::{CommonSize, Rules, codes};

/// Some languages fill a block up to a whole word, of at least this many bits, and some do not.
const WORD_BITS: u32 = 32;

pub fn check(
    interfaces: &Interfaces<'_>,
    name: &str,
    stated: &[Stated<'_>],
    rules: &Rules,
    diagnostics: &mut Diagnostics,
) {
    let stale = stale_layouts(interfaces, name, stated);
    // Blank common may have another length in every unit.
    if stale.is_empty() && !name.is_empty() {
        diagnostics.extend(unequal_lengths(interfaces, name, stated, rules));
    }
    diagnostics.extend(stale);
}

/// Units are held against the region's BLOCK DATA, which has no routine, or else against the first of them.
fn stale_layouts(interfaces: &Interfaces<'_>, name: &str, stated: &[Stated<'_>]) -> Vec<Diagnostic> {
    let decks = &interfaces.resolution.decks;
    let layouts = || stated.iter().filter(|it| matches!(it.fact.claim, Claim::Layout(_)));
    let is_block_data =
        |it: &&Stated<'_>| !decks[it.deck].object.facts.iter().any(|fact| matches!(fact.claim, Claim::Defines(_)));
    let Some(model) = layouts().find(is_block_data).or_else(|| layouts().next()) else { return Vec::new() };
    let report = |unit: &Stated<'_>| {
        let [file, other] = [unit, model].map(|it| &decks[it.deck].file);
        let message = format!("{file} was compiled against another layout of the COMPOOL region {name} than {other}");
        let error = noted(Diagnostic::error(&codes::STALE_COMPOOL, message), unit.fact, "this has one layout");
        noted(error, model.fact, "this has the other")
    };
    layouts().filter(|it| it.fact.claim != model.fact.claim).map(report).collect()
}

fn unequal_lengths(
    interfaces: &Interfaces<'_>,
    name: &str,
    stated: &[Stated<'_>],
    rules: &Rules,
) -> Option<Diagnostic> {
    let resolution = interfaces.resolution;
    let word = WORD_BITS.div_ceil(resolution.machine.unit_bits.into());
    // A block that outgrows its first length has a message of its own.
    let kept = resolution.names.get(name).and_then(|it| it.common).filter(|_| rules.common_size == CommonSize::First);
    let mut lengths = stated.iter().filter_map(|it| match it.fact.claim {
        Claim::Common(length) if kept.is_none_or(|kept| length <= kept.length) => Some((it.fact, length)),
        _ => None,
    });
    let first = lengths.next()?;
    let other = lengths.find(|other| other.1.div_ceil(word) != first.1.div_ceil(word))?;
    let unit = if word == 1 { "word" } else { "byte" };
    let warning = Diagnostic::warning(&codes::COMMON_LENGTH, format!("common {name} is declared with different sizes"));
    Some([first, other].into_iter().fold(warning, |warning, (fact, length)| {
        noted(warning, fact, format!("here it has {}", counted(length, unit)))
    }))
}

/// Two decks of one link that give different values to the same place in a common area.
pub fn colliding_presets(interfaces: &Interfaces<'_>) -> Vec<Diagnostic> {
    let resolution = interfaces.resolution;
    let mut presets = IndexMap::<_, Vec<(Site, &Text)>, FxBuildHasher>::default();
    for (deck, found) in resolution.decks.iter().enumerate() {
        for text in &found.object.text {
            let site = Site { deck, symbol: text.section };
            if let Binding::Name(id) = resolution.binding(site) {
                presets.entry((id, found.link.0)).or_default().push((site, text));
            }
        }
    }
    let report = |pieces: &Vec<(Site, &Text)>| {
        let (earlier, later, offset) = first_collision(interfaces, pieces)?;
        let name = &resolution.symbol(later).name;
        let message = format!("common {name} is given two different initial values at offset {offset}");
        let warning = Diagnostic::warning(&codes::PRESETS_COLLIDE, message);
        let warning = warning.note(format!("the value in {} is used", interfaces.describe(later)), None);
        Some(warning.note(format!("the value in {} is lost", interfaces.describe(earlier)), None))
    };
    presets.values().filter(|pieces| pieces[0].0 != pieces[pieces.len() - 1].0).filter_map(report).collect()
}

fn first_collision(interfaces: &Interfaces<'_>, pieces: &[(Site, &Text)]) -> Option<(Site, Site, u32)> {
    let mut given = FxHashMap::default();
    for deck in pieces.chunk_by(|one, next| one.0 == next.0) {
        let (site, machine) = (deck[0].0, &interfaces.resolution.machine);
        let units = deck.iter().flat_map(|(_, text)| (text.address.0..).zip(machine.units(&text.bytes)));
        for (offset, unit) in units {
            if let Some((earlier, old)) = given.insert(offset, (site, unit))
                && earlier != site
                && old != unit
                && interfaces.origin(earlier).or(interfaces.origin(site)).is_some()
            {
                return Some((earlier, site, offset));
            }
        }
    }
    None
}

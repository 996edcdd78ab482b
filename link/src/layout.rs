//! The fourth phase: gives every area, name and pseudo-register its place, counting from 0.
//!
//! Sections go in the order of their decks, then named common areas, then blank common. Each overlay
//! does the same from the end of its parent. Areas that ORDER statements name come before all others.

use std::cmp::Reverse;
use std::ops::Range;

use ferrite_formats::diagnostic::Diagnostic;
use ferrite_formats::machine::Address;
use ferrite_formats::object::SymbolKind;
use rustc_hash::FxHashMap;

use crate::overlay::LinkId;
use crate::resolve::{Binding, Name, NameId, Resolution, Site};
use crate::statements::Ordered;
use crate::{DefaultEntry, Rules, codes};

const LARGEST_PARTS_SHOWN: usize = 5;
const PAGE: u32 = 4096;

/// A section or common area of the program.
pub struct Area {
    /// The section, or the declaration that gave the common area its length.
    pub site: Site,
    pub offset: u64,
    pub length: u32,
    pub link: LinkId,
    pub alignment: u32,
}

/// Where a link lies, and where it is entered.
pub struct Extent {
    pub start: u32,
    pub end: u32,
    pub entry: Address,
}

pub struct Layout {
    /// By link, and within one in ascending order.
    pub areas: Vec<Area>,
    pub links: Vec<Extent>,
    /// With room for every link.
    pub length: u32,
    pub alignment: u32,
    /// The offset of each of [`Resolution::pseudo_registers`].
    pub pseudo_registers: Vec<u64>,
    pub pseudo_register_total: u64,
    /// By deck, then by symbol; `None` for an undefined name.
    offsets: Vec<Vec<Option<i64>>>,
}

impl Layout {
    /// Where a symbol is in the program.
    pub fn offset(&self, site: Site) -> Option<i64> {
        self.offsets[site.deck][site.symbol.index()]
    }

    /// What turns an assembled address that is relative to a symbol into an offset in the program.
    pub fn shift(&self, resolution: &Resolution, site: Site) -> Option<i64> {
        let origin = resolution.symbol(site).kind.extent().map_or(0, |(origin, _)| origin.0);
        Some(self.offset(site)? - i64::from(origin))
    }

    /// Each entry point that won its name and lies in a link, in ascending order.
    pub fn labels(&self, resolution: &Resolution, link: LinkId) -> Vec<(Address, Site)> {
        let definitions =
            resolution.names.values().flat_map(Name::definitions).filter(|&site| resolution.link_of(site) == link);
        let entries = definitions.filter(|&site| matches!(resolution.symbol(site).kind, SymbolKind::Entry { .. }));
        let mut labels: Vec<_> =
            entries.filter_map(|site| Some((Address(self.offset(site)?.try_into().ok()?), site))).collect();
        labels.sort();
        labels
    }
}

pub fn lay_out(resolution: &Resolution, rules: &Rules, order: &[Ordered]) -> Result<Layout, Diagnostic> {
    let mut areas = areas(resolution);
    put_in_order(resolution, &mut areas, order);
    areas.sort_by_key(|area| area.link);
    let mut ranges: Vec<Range<u64>> = Vec::new();
    for (id, link) in resolution.links.iter() {
        let start = ranges.get(link.parent.0).map_or(0, |parent| parent.end);
        let mut end = start;
        for area in areas.iter_mut().filter(|area| area.link == id) {
            area.offset = end.next_multiple_of(area.alignment.into());
            end = area.offset + u64::from(area.length);
        }
        if end == start && id != LinkId::MAIN {
            return Err(Diagnostic::error(&codes::BAD_LINK, format!("link {} is empty", link.name)));
        }
        ranges.push(start..end);
    }
    let end = ranges.iter().map(|range| range.end).max().unwrap_or(0);
    let length = match u32::try_from(end) {
        Ok(0) => return Err(Diagnostic::error(&codes::NO_INPUT, "the program is empty")),
        Ok(length) if end <= resolution.machine.address_space() => length,
        _ => return Err(too_large(resolution, areas, end)),
    };
    let (pseudo_registers, pseudo_register_total) = place_pseudo_registers(resolution);
    let mut layout = Layout {
        alignment: areas.iter().map(|area| area.alignment).max().unwrap_or(1),
        offsets: place_symbols(resolution, &areas),
        areas,
        length,
        links: Vec::new(),
        pseudo_registers,
        pseudo_register_total,
    };
    for (link, range) in (0..).map(LinkId).zip(ranges) {
        let (start, end) = (range.start as u32, range.end as u32);
        let entry = entry_point(resolution, &layout, rules, link, start..end)?;
        layout.links.push(Extent { start, end, entry });
    }
    Ok(layout)
}

fn areas(resolution: &Resolution) -> Vec<Area> {
    let least_alignment = resolution.machine.section_alignment;
    let sections = resolution.sites().filter(|&(site, _)| resolution.is_loaded(site)).filter_map(|(site, symbol)| {
        let SymbolKind::Section { length, alignment, .. } = symbol.kind else { return None };
        let preset = resolution.names.get(&symbol.name).filter(|name| name.definition == Some(site));
        let common_length = preset.and_then(|name| name.common).map_or(0, |common| common.length);
        Some(Area {
            site,
            offset: 0,
            link: resolution.link_of(site),
            length: length.max(common_length),
            alignment: alignment.max(least_alignment),
        })
    });
    let named = resolution.names.iter().filter(|(text, _)| !text.is_empty()).map(|(_, name)| name);
    let commons = named.chain(resolution.names.get("")).filter(|name| name.definition.is_none()).filter_map(|name| {
        name.common.map(|common| Area {
            site: common.site,
            link: common.link,
            offset: 0,
            length: common.length,
            alignment: least_alignment,
        })
    });
    sections.chain(commons).collect()
}

fn put_in_order(resolution: &Resolution, areas: &mut [Area], order: &[Ordered]) {
    let ranks: FxHashMap<&str, usize> = order.iter().enumerate().rev().map(|(rank, it)| (&*it.name, rank)).collect();
    let rank = |area: &Area| ranks.get(&*resolution.symbol(area.site).name).copied();
    for area in areas.iter_mut().filter(|area| rank(area).is_some_and(|rank| order[rank].begins_page)) {
        area.alignment = area.alignment.max(PAGE);
    }
    areas.sort_by_key(|area| rank(area).unwrap_or(usize::MAX));
}

/// A warning for each name of an ORDER statement that is no area.
pub fn unknown_areas(resolution: &Resolution, order: &[Ordered]) -> impl Iterator<Item = Diagnostic> {
    let is_section = |site| matches!(resolution.symbol(site).kind, SymbolKind::Section { .. });
    let is_area = move |name: &Name| name.common.is_some() || name.definition.is_some_and(is_section);
    order.iter().filter(move |it| !resolution.names.get(&it.name).is_some_and(is_area)).map(
        |Ordered { name, .. }| {
            Diagnostic::warning(
                &codes::IDLE_STATEMENT,
                format!("ORDER names {name}, which is no section or common area"),
            )
        },
    )
}

fn place_symbols(resolution: &Resolution, areas: &[Area]) -> Vec<Vec<Option<i64>>> {
    let placed = Placed { resolution, areas: areas.iter().map(|area| (area.site, area.offset as i64)).collect() };
    let decks = resolution.decks.iter().enumerate();
    decks
        .map(|(deck, found)| found.object.symbols().map(|(symbol, _)| placed.symbol(Site { deck, symbol })).collect())
        .collect()
}

/// Follows a symbol to its area. The chain is short: a name that is defined is never left out,
/// and the checks have refused an entry point with a common area's name.
struct Placed<'a> {
    resolution: &'a Resolution,
    areas: FxHashMap<Site, i64>,
}

impl Placed<'_> {
    fn symbol(&self, site: Site) -> Option<i64> {
        match (self.resolution.binding(site), self.resolution.symbol(site).kind) {
            (Binding::Own, SymbolKind::Entry { section, address, .. }) => {
                let section = Site { symbol: section, ..site };
                let (origin, _) = self.resolution.symbol(section).kind.extent()?;
                Some(self.symbol(section)? + i64::from(address.0) - i64::from(origin.0))
            }
            (Binding::Own, _) => self.areas.get(&site).copied(),
            (Binding::Name(id) | Binding::Replaced(id), _) => {
                match self.resolution.definition_in(self.resolution.decks[site.deck].link, id) {
                    Some(definition) => self.symbol(definition),
                    None => self.areas.get(&self.resolution.name(id).common?.site).copied(),
                }
            }
            (Binding::PseudoRegister(_), _) => None,
        }
    }
}

fn place_pseudo_registers(resolution: &Resolution) -> (Vec<u64>, u64) {
    let mut end = 0_u64;
    let offsets = resolution.pseudo_registers.values().map(|register| {
        let offset = end.next_multiple_of(register.alignment.into());
        end = offset + u64::from(register.length);
        offset
    });
    (offsets.collect(), end)
}

fn entry_point(
    resolution: &Resolution,
    layout: &Layout,
    rules: &Rules,
    link: LinkId,
    extent: Range<u32>,
) -> Result<Address, Diagnostic> {
    let fault = |message: String| Diagnostic::error(&codes::BAD_ENTRY, message);
    let part =
        if link == LinkId::MAIN { "the program".to_owned() } else { format!("link {}", resolution.links.name(link)) };
    let offset = match resolution.entries[link.0]
        .and_then(|id @ NameId(index)| Some((id, resolution.names.get_index(index)?.0)))
    {
        Some((id, text)) => resolution
            .definition_in(link, id)
            .and_then(|site| layout.offset(site))
            .ok_or_else(|| fault(format!("the entry point {text} is undefined")))?,
        // A link of data alone needs no entry point.
        None => implied_entry(resolution, layout, rules, link)
            .or((link != LinkId::MAIN).then_some(extent.start.into()))
            .ok_or_else(|| fault("the program has no entry point".into()))?,
    };
    let inside = u32::try_from(offset).ok().filter(|offset| extent.contains(offset));
    inside.map(Address).ok_or_else(|| fault(format!("the entry point lies outside {part}")))
}

fn implied_entry(resolution: &Resolution, layout: &Layout, rules: &Rules, link: LinkId) -> Option<i64> {
    let is_here = |site: &Site| resolution.decks[site.deck].link == link;
    let mut user_decks =
        resolution.decks[..resolution.user_decks].iter().enumerate().filter(|(_, deck)| deck.link == link);
    if let Some((deck, start)) = user_decks.find_map(|(deck, found)| Some((deck, found.object.start?))) {
        return Some(layout.shift(resolution, Site { deck, symbol: start.symbol })? + i64::from(start.address.0));
    }
    let main_program = rules.main_program.and_then(|name| resolution.names.get(name)?.definitions().find(is_here));
    let is_default = |kind| match rules.default_entry {
        DefaultEntry::FirstSection => matches!(kind, SymbolKind::Section { length: 1.., .. }),
        DefaultEntry::FirstPrimaryEntry => matches!(kind, SymbolKind::Entry { secondary: false, .. }),
    };
    let default =
        || resolution.sites().find(|(site, symbol)| is_here(site) && is_default(symbol.kind)).map(|(site, _)| site);
    layout.offset(main_program.or_else(default)?)
}

fn too_large(resolution: &Resolution, mut areas: Vec<Area>, length: u64) -> Diagnostic {
    let machine = resolution.machine;
    let message = format!("the program needs {length} addresses, and {} has {}", machine.name, machine.address_space());
    areas.sort_by_key(|area| Reverse(area.length));
    areas.iter().take(LARGEST_PARTS_SHOWN).fold(Diagnostic::error(&codes::TOO_LARGE, message), |fault, area| {
        fault.note(format!("{} takes {}", resolution.describe(area.site), area.length), None)
    })
}

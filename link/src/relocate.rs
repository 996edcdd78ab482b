//! The fifth phase: puts the text in place, and then makes its addresses right for origin 0.
//!
//! Several relocations may hit one field, as in `A(X-Y)`. They are summed first, so that only the
//! result has to fit, and the loader sees the field only if it still depends on the origin.

use std::ops::Range;

use ferrite_formats::diagnostic::{Diagnostic, Diagnostics};
use ferrite_formats::machine::Address;
use ferrite_formats::module::OriginRelocation;
use ferrite_formats::object::{Field, Relocated, Relocation};

use crate::codes;
use crate::layout::{Extent, Layout};
use crate::overlay::LinkId;
use crate::resolve::{Binding, Resolution, Site};

pub struct Contents {
    pub text: Vec<u8>,
    pub relocations: Vec<OriginRelocation>,
}

/// One relocation, with its symbols looked up.
struct Fixup {
    offset: Address,
    field: Field,
    amount: i64,
    /// How many times the program's origin belongs in the amount.
    origins: i32,
    section: Site,
}

/// The contents of each link. Those of the main one have room for all the others.
pub fn relocate(resolution: &Resolution, layout: &Layout, diagnostics: &mut Diagnostics) -> Vec<Contents> {
    resolution.links.iter().map(|(link, _)| relocate_link(resolution, layout, link, diagnostics)).collect()
}

fn relocate_link(resolution: &Resolution, layout: &Layout, link: LinkId, diagnostics: &mut Diagnostics) -> Contents {
    let (machine, Extent { start, end, .. }) = (&resolution.machine, &layout.links[link.0]);
    let index = |offset: Address| (offset.0 - start) as usize * machine.unit_bytes();
    let mut text = vec![0; index(Address(if link == LinkId::MAIN { layout.length } else { *end }))];
    let (mut fixups, mut presets) = (Vec::new(), Vec::new());
    for (deck, found) in resolution.decks.iter().enumerate() {
        let is_here = |symbol| resolution.link_of(Site { deck, symbol }) == link;
        for piece in found.object.text.iter().filter(|piece| is_here(piece.section)) {
            if let Some(offset) = place(resolution, layout, Site { deck, symbol: piece.section }, piece.address) {
                text[index(offset)..][..piece.bytes.len()].copy_from_slice(&piece.bytes);
                if resolution.binding(Site { deck, symbol: piece.section }) != Binding::Own {
                    presets.push((deck, offset..Address(offset.0 + (piece.bytes.len() / machine.unit_bytes()) as u32)));
                }
            }
        }
        let relocations = found.object.relocations.iter().filter(|it| is_here(it.section));
        fixups.extend(relocations.filter_map(|it| look_up(resolution, layout, deck, it)));
    }

    fixups.sort_by_key(|fixup| (fixup.offset, fixup.field));
    drop_overwritten(&mut fixups, &presets);
    let mut relocations = Vec::new();
    for hits in fixups.chunk_by(|one, other| (one.offset, one.field) == (other.offset, other.field)) {
        let Fixup { offset, field, section, .. } = hits[hits.len() - 1];
        let hits = hits.iter().filter(|fixup| fixup.section.deck == section.deck);
        let (amount, times) = hits.fold((0, 0), |(amount, times), hit| (amount + hit.amount, times + hit.origins));
        if !field.relocate(machine, &mut text[index(offset)..], amount) {
            diagnostics.push(overflow(resolution, layout, section, offset, field));
        }
        if times != 0 {
            relocations.push(OriginRelocation { offset: Address(offset.0 - start), field, times });
        }
    }
    Contents { text, relocations }
}

/// Of two decks that preset one field of a common area, only the later one's text is there to relocate.
fn drop_overwritten(fixups: &mut Vec<Fixup>, presets: &[(usize, Range<Address>)]) {
    let mut is_kept = vec![true; fixups.len()];
    for (deck, range) in presets {
        let [first, end] = [range.start, range.end].map(|bound| fixups.partition_point(|fixup| fixup.offset < bound));
        (first..end).for_each(|index| is_kept[index] &= fixups[index].section.deck >= *deck);
    }
    let mut is_kept = is_kept.into_iter();
    fixups.retain(|_| is_kept.next() == Some(true));
}

/// Where an assembled address of a section lands, unless the section is left out.
fn place(resolution: &Resolution, layout: &Layout, section: Site, address: Address) -> Option<Address> {
    let shift = layout.shift(resolution, section).filter(|_| resolution.is_loaded(section))?;
    Some(Address((shift + i64::from(address.0)) as u32))
}

/// `None` if there is nothing to do, as for a weak name that stayed undefined.
fn look_up(resolution: &Resolution, layout: &Layout, deck: usize, relocation: &Relocation) -> Option<Fixup> {
    let section = Site { deck, symbol: relocation.section };
    let (amount, origins) = match relocation.value {
        Relocated::Address(symbol) | Relocated::Call(symbol) => (layout.shift(resolution, Site { deck, symbol })?, 1),
        Relocated::PseudoRegisterOffset(symbol) => match resolution.binding(Site { deck, symbol }) {
            Binding::PseudoRegister(index) => (layout.pseudo_registers[index] as i64, 0),
            _ => return None,
        },
        Relocated::PseudoRegisterTotal => (layout.pseudo_register_total as i64, 0),
    };
    let (amount, origins) = if relocation.subtract { (-amount, -origins) } else { (amount, origins) };
    let offset = place(resolution, layout, section, relocation.address)?;
    Some(Fixup { offset, field: relocation.field, amount, origins, section })
}

fn overflow(resolution: &Resolution, layout: &Layout, section: Site, offset: Address, field: Field) -> Diagnostic {
    let within = resolution.machine.show_address(Address(offset.0 - layout.offset(section).unwrap_or(0) as u32));
    let (bits, section) = (field.bits, resolution.describe(section));
    let message = format!("the constant of {bits} bits at offset {within} in {section} cannot hold its value");
    Diagnostic::error(&codes::FIELD_OVERFLOW, message)
}

//! A number that stands for the layout of an area, by which the linker finds a unit that saw another.
//!
//! It covers names, places and descriptions, and not presets. Decks keep it, so it must not depend on the host.

use super::{Area, Definition, Description, Entry, Shape};

/// One for each area.
pub(super) fn digests(areas: &[Area], entries: &[Entry]) -> Vec<u64> {
    let mut digests: Vec<_> = areas.iter().map(|area| Digest::START.numbers([area.size])).collect();
    for Entry { name, definition } in entries {
        if let Definition::Data { shape, area, offset } = definition
            && let Some(digest) = digests.get_mut(*area)
        {
            *digest = digest.name(name).numbers([*offset]).shape(shape);
        }
    }
    digests.into_iter().map(|Digest(value)| value).collect()
}

/// FNV-1a, over whole numbers.
#[derive(Clone, Copy)]
struct Digest(u64);

impl Digest {
    const START: Digest = Digest(0xCBF2_9CE4_8422_2325);
    const PRIME: u64 = 0x100_0000_01B3;

    fn numbers(self, numbers: impl IntoIterator<Item = u32>) -> Self {
        Digest(numbers.into_iter().fold(self.0, |sum, number| (sum ^ u64::from(number)).wrapping_mul(Self::PRIME)))
    }

    fn name(self, name: &str) -> Self {
        self.numbers(name.bytes().map(u32::from).chain([0]))
    }

    fn description(self, it: &Description) -> Self {
        let digest = self.numbers([it.kind.letter().into(), it.bits, it.is_signed.into(), it.fraction as u32]);
        it.statuses.iter().flat_map(|names| names.iter()).fold(digest, |digest, name| digest.name(name))
    }

    fn shape(self, shape: &Shape) -> Self {
        match shape {
            Shape::Item(description) => self.description(description),
            Shape::Array(description, dimensions) => self.description(description).numbers(dimensions.iter().copied()),
            Shape::Table(table) => {
                let head = self.numbers([table.entries, table.entry_words, table.is_serial.into()]);
                table.items.iter().fold(head, |digest, item| {
                    let beads = item.beads.into_iter().flat_map(|beads| [beads.interval, beads.per_word]);
                    digest.name(&item.name).description(&item.description).numbers([item.word, item.bit]).numbers(beads)
                })
            }
        }
    }
}

//! Places the items of an ordinary table within its entry (section VI).

use ferrite_formats::compool::{BYTE_BITS, Description, Packing, Table};
use ferrite_formats::h6000::Word;

const WORD: u64 = Word::BITS as u64;

/// A subordinate overlay ties items together that earlier ones have placed otherwise.
pub struct Contradiction {
    pub overlay: usize,
}

/// Sets each item's word and bit, and the words of an entry.
///
/// Items that overlays tie together form a group, which begins a new word where its first item is declared.
pub fn arrange(table: &mut Table) -> Result<(), Contradiction> {
    let span_of = |item: usize, cursor: u64| span(&table.items[item].description, table.packing, cursor);
    // The group of each overlaid item and its first bit there, and the length of each group.
    let mut grouped: Vec<Option<(usize, u64)>> = vec![None; table.items.len()];
    let mut lengths: Vec<u64> = Vec::new();
    for (overlay, lists) in table.overlays.iter().enumerate() {
        let anchor = lists.iter().find_map(|list| grouped[*list.first()?]);
        let (group, origin) = anchor.unwrap_or((lengths.len(), 0));
        lengths.resize(lengths.len().max(group + 1), 0);
        for list in lists {
            let mut cursor = origin - if table.packing == Packing::Unpacked { origin % WORD } else { 0 };
            for &item in list {
                let (start, end) = span_of(item, cursor);
                if *grouped[item].get_or_insert((group, start)) != (group, start) {
                    return Err(Contradiction { overlay });
                }
                (cursor, lengths[group]) = (end, lengths[group].max(end));
            }
        }
    }
    let (mut cursor, mut origins) = (0u64, vec![None; lengths.len()]);
    let place = |item: usize| match grouped[item] {
        Some((group, start)) => {
            let origin = origins[group].get_or_insert_with(|| {
                let origin = cursor.next_multiple_of(WORD);
                cursor = origin + lengths[group];
                origin
            });
            *origin + start
        }
        None => {
            let start;
            (start, cursor) = span_of(item, cursor);
            start
        }
    };
    let starts: Vec<_> = (0..table.items.len()).map(place).collect();
    for (item, start) in table.items.iter_mut().zip(starts) {
        (item.word, item.bit) = ((start / WORD) as u32, (start % WORD) as u32);
    }
    table.entry_words = cursor.div_ceil(WORD).max(1) as u32;
    Ok(())
}

/// The first bit of an item that comes at or after `cursor`, and the bit after its last.
fn span(description: &Description, packing: Packing, cursor: u64) -> (u64, u64) {
    let bits = u64::from(description.bits);
    if packing == Packing::Unpacked {
        let end = cursor + u64::from(description.words()) * WORD;
        return (end - bits, end);
    }
    let start = if description.kind.is_literal() { cursor.next_multiple_of(BYTE_BITS.into()) } else { cursor };
    let start = if start % WORD + bits > WORD { start.next_multiple_of(WORD) } else { start };
    (start, start + bits)
}

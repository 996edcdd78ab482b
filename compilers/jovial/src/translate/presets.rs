//! Preset data (section VI and use memo 3). A constant is converted as an assignment would convert it.

use ferrite_formats::compool::{Beads, Description, Packing, Shape};
use ferrite_formats::h6000::Word;
use ferrite_ir::Node;

use super::Translator;
use super::convert::Converted;
use super::formulas::Goal;
use crate::codes::BAD_PRESET;
use crate::report::{Outcome, fail};
use crate::storage::ExtentId;
use crate::symbols::SymbolId;
use crate::syntax::{Formula, Preset};

/// Where in an extent a preset goes.
#[derive(Clone, Copy)]
struct Spot {
    extent: ExtentId,
    word: u32,
    stride: u32,
    /// The item's first bit, unless it has its words to itself.
    bit: Option<u32>,
}

impl Translator<'_> {
    /// An item or an array. Brackets hold planes, rows and columns; a list without them is in the order of storage.
    pub(super) fn preset_data(&mut self, id: SymbolId, presets: &[Preset]) -> Outcome {
        let Some((shape, extent)) = self.extent_for(id, presets)? else { return Ok(()) };
        let (description, dimensions) = match &*shape {
            Shape::Array(description, dimensions) => (description, &dimensions[..]),
            Shape::Item(description) => (description, &[][..]),
            Shape::Table(_) => return Ok(()),
        };
        for Preset { path, value } in presets {
            let element = match path[..] {
                [position] => Some(position).filter(|&position| position < shape.size() / description.words()),
                [ref planes @ .., row, column] if path.len() <= dimensions.len() => {
                    let subscripts = [row, column].into_iter().chain(planes.iter().rev().copied());
                    let subscripts: Vec<_> = subscripts.zip(dimensions).collect();
                    subscripts.into_iter().rev().try_fold(0, |sum, (at, &size)| (at < size).then(|| sum * size + at))
                }
                _ => None,
            };
            let Some(element) = element else { return no_room(value) };
            self.preset(
                Spot { extent, word: element * description.words(), stride: 1, bit: None },
                value,
                description,
            )?;
        }
        Ok(())
    }

    /// One constant an entry, or for a STRING one list of beads an entry.
    pub(super) fn preset_table_item(&mut self, table: SymbolId, position: usize, presets: &[Preset]) -> Outcome {
        let Some((shape, extent)) = self.extent_for(table, presets)? else { return Ok(()) };
        let Some(table) = shape.table() else { return Ok(()) };
        let item = &table.items[position];
        for Preset { path, value } in presets {
            let (entry, bead, Beads { interval, per_word }) = match (&path[..], item.beads) {
                (&[entry], None) => (entry, 0, Beads { interval: 0, per_word: 1 }),
                (&[bead], Some(beads)) => (0, bead, beads),
                (&[entry, bead], Some(beads)) => (entry, bead, beads),
                _ => return no_room(value),
            };
            let word = item.word.saturating_add((bead / per_word).saturating_mul(interval));
            let bit = item.bit + bead % per_word * item.description.bits;
            let words = (bit + item.description.bits).div_ceil(Word::BITS);
            if entry >= table.entries || word.saturating_add(words) > table.entry_words {
                return no_room(value);
            }
            let is_unpacked = table.packing == Packing::Unpacked;
            let first = word - if is_unpacked { item.description.words() - words } else { 0 };
            let word = 1 + entry * table.entry_stride() + first * table.word_stride();
            let spot = Spot { extent, word, stride: table.word_stride(), bit: (!is_unpacked).then_some(bit) };
            self.preset(spot, value, &item.description)?;
        }
        Ok(())
    }

    /// The words of an item that has them to itself.
    pub(super) fn preset_words(&mut self, value: &Formula, description: &Description) -> Outcome<Vec<u64>> {
        let operand = self.operand(value, Goal::NONE)?;
        let words = match self.convert(operand, description, value.span)? {
            Converted::Value(value) => {
                let Node::Constant(_, bits) = self.ir[value] else { return self.no_value(description) };
                (0..description.words())
                    .rev()
                    .map(|word| Word::new((bits >> (word * Word::BITS)) as u64).bits())
                    .collect()
            }
            Converted::Text(text) => match self.constant_words(&text, description) {
                Some(words) => words,
                None => return self.no_value(description),
            },
        };
        Ok(words)
    }

    fn no_value<T>(&self, description: &Description) -> Outcome<T> {
        fail(&BAD_PRESET, self.at.span, format!("a constant has no value as {description}"))
    }

    fn preset(&mut self, spot: Spot, value: &Formula, description: &Description) -> Outcome {
        let words = self.preset_words(value, description)?;
        let all = words.len() as u32 * Word::BITS;
        let (mut to, mut from) = spot.bit.map_or((0, 0), |bit| (bit, all - description.bits));
        while from < all {
            let width = Word::BITS - (to % Word::BITS).max(from % Word::BITS);
            let bits = Word::new(words[(from / Word::BITS) as usize]).field(from % Word::BITS, width);
            self.storage.preset(spot.extent, spot.word + to / Word::BITS * spot.stride, to % Word::BITS, width, bits);
            (to, from) = (to + width, from + width);
        }
        Ok(())
    }
}

fn no_room(value: &Formula) -> Outcome {
    fail(&BAD_PRESET, value.span, "there is no element for this constant")
}

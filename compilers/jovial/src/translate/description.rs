//! What a debugger is told of a unit.

use ferrite_formats::compool::{self, BYTE_BITS, Beads, ItemKind, Packing, Table, TableItem};
use ferrite_formats::debug::{self, CharacterCode, Component, Dimension, Kind, Number, Placement, Scalar, Text};
use ferrite_formats::h6000::Word;
use ferrite_ir::{Home, Place, Reach, Shape, SourceLine, Type, Variable};

use super::Translator;
use super::loops::Index;
use crate::symbols::{self, Meaning, Origin, SymbolId};

impl Translator<'_> {
    pub(super) fn describe_data(&mut self) {
        let mut variables = Vec::new();
        for id in self.symbols.ids() {
            let symbol = &self.symbols[id];
            let function =
                self.declared.entries.get(&symbol.scope).map(|&entry| self.ir.module.entries[entry].function);
            let (function, is_argument) =
                (function.filter(|_| symbol.origin != Origin::Compool), symbol.origin == Origin::Parameter);
            let named = self.variables_of(id).unwrap_or_default().into_iter().enumerate();
            variables.extend(named.map(|(index, it)| Variable {
                function,
                is_argument: is_argument && index == 0,
                ..it
            }));
        }
        self.description().variables.append(&mut variables);
    }

    /// `lines` are those of its loop.
    pub(super) fn describe_index(&mut self, index: Index, lines: SourceLine) {
        let variable =
            Variable::new(index.letter, Home::Place(index.variable.into()), unpacked(&compool::Description::WORD, 1));
        self.description().variables.push(Variable { function: Some(index.function), lines: Some(lines), ..variable });
    }

    pub(super) fn description(&mut self) -> &mut ferrite_ir::Description {
        self.ir.module.description.get_or_insert_with(|| ferrite_ir::Description::new(debug::Language::Jovial))
    }

    /// A table also gives its number of entries, and each of its items.
    fn variables_of(&mut self, id: SymbolId) -> Option<Vec<Variable>> {
        let Meaning::Data(shape, home) = self.symbols[id].meaning.clone() else { return None };
        let (name, place) = (self.symbols[id].name.clone(), self.existing_place(home)?);
        let variable =
            |name: &str, offset: u32, shape| Variable::new(name, Home::Place(place.plus(offset as i32)), shape);
        Some(match &*shape {
            compool::Shape::Item(description) => vec![variable(&name, 0, unpacked(description, 1))],
            compool::Shape::Array(description, sizes) => {
                let strides = sizes.iter().scan(description.words(), |stride, size| {
                    Some(std::mem::replace(stride, stride.saturating_mul(*size)))
                });
                let dimensions =
                    sizes.iter().zip(strides).map(|(&size, stride)| Dimension::known(0, i64::from(size) - 1, stride));
                vec![variable(&name, 0, unpacked(description, 1).array(dimensions.collect()))]
            }
            compool::Shape::Table(table) => {
                let entries = || Dimension::known(0, i64::from(table.entries) - 1, table.entry_stride());
                let parts: Vec<_> = table.items.iter().map(|item| (item, table_item(table, item))).collect();
                let components = parts.iter().cloned().map(|(item, (offset, shape, beads))| Component {
                    name: item.name.to_string(),
                    offset,
                    shape: shape.array(beads.into_iter().collect()),
                });
                let whole = variable(&name, 1, Shape::Record(components.collect()).array(vec![entries()]));
                let count = variable(&format!("NENT({name})"), 0, unpacked(&compool::Description::WORD, 1));
                let items = parts.into_iter().map(|(item, (offset, shape, beads))| {
                    variable(&item.name, 1 + offset, shape.array(beads.into_iter().chain([entries()]).collect()))
                });
                [whole, count].into_iter().chain(items).collect()
            }
        })
    }

    /// Unlike `place_of`, it gives no storage to what has none.
    fn existing_place(&mut self, home: symbols::Home) -> Option<Place> {
        match home {
            symbols::Home::Pointer(variable) => Some(Place::at(self.ir.load(Type::Address, variable), Reach::Argument)),
            symbols::Home::Extent(extent, offset) => {
                let (area, start) = self.storage.locate(extent);
                Some(self.made.areas.get(&area)?.plus((start + offset) as i32))
            }
        }
    }
}

/// Its offset in an entry, its type, and the dimension of its beads if it is a string.
fn table_item(table: &Table, item: &TableItem) -> (u32, Shape, Option<Dimension<Place>>) {
    let (description, step) = (&item.description, table.word_stride());
    let beads = item.beads.map(|Beads { interval, per_word }| {
        let count = table.entry_words.saturating_sub(item.word).div_ceil(interval.max(1)).saturating_mul(per_word);
        let packing = Some(debug::Packing { count: per_word, bits: description.bits });
        Dimension { packing, ..Dimension::known(0, i64::from(count) - 1, interval.saturating_mul(step)) }
    });
    if table.packing == Packing::Unpacked && beads.is_none() {
        let before = description.words() - description.bits.div_ceil(Word::BITS);
        return (item.word.saturating_sub(before).saturating_mul(step), unpacked(description, step), None);
    }
    (item.word.saturating_mul(step), field(description, description.bits, Placement { skip: item.bit, step }), beads)
}

/// An item that has its words to itself. A number fills them, as the code that uses it assumes.
fn unpacked(description: &compool::Description, step: u32) -> Shape {
    let whole = description.words() * Word::BITS;
    let bits = if description.kind.is_literal() { description.bits } else { whole };
    field(description, bits, Placement { skip: whole - bits, step })
}

fn field(description: &compool::Description, bits: u32, placement: Placement) -> Shape {
    let is_signed = description.is_signed || bits > description.bits;
    let text = |code| {
        Shape::Text(Text { code, length: Number::Known((bits / BYTE_BITS).into()), is_varying: false, placement })
    };
    let kind = match description.kind {
        ItemKind::Hollerith => return text(CharacterCode::Bcd),
        ItemKind::Transmission => return text(CharacterCode::Transmission),
        ItemKind::Integer if is_signed => Kind::Signed,
        ItemKind::Integer => Kind::Unsigned,
        ItemKind::Fixed => Kind::Fixed { is_signed, fraction: description.fraction },
        ItemKind::Floating => Kind::Float,
        ItemKind::Boolean => Kind::Logical,
        ItemKind::Status => {
            Kind::Status(description.statuses.iter().flat_map(|it| it.iter()).map(|it| it.to_string()).collect())
        }
    };
    Shape::Scalar(Scalar { kind, bits, placement })
}

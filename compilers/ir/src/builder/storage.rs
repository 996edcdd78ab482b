//! Moving and comparing runs of storage. System/370 has instructions for it; the Honeywell gets loops over words.

use ferrite_formats::machine::Target;

use super::Builder;
use crate::ids::{BlockId, Value};
use crate::statement::{Action, Extent};
use crate::value::{Binary, Relation, Type};

/// Up to this many words are handled without a loop.
const LONGEST_UNROLLED: i128 = 4;

impl Builder<'_> {
    /// Copies from left to right, cutting on the right or padding with the unit `pad`.
    /// If the two overlap, `to` must not begin later than `from`.
    pub fn move_storage(&mut self, to: Extent, from: Extent, pad: u64) {
        if self.target() == Target::S370 {
            return self.append(Action::Move { to, from, pad: pad as u8 });
        }
        let (to, from) = (self.keep_extent(to), self.keep_extent(from));
        let (zero, pad) = (self.integer(0), self.integer(pad));
        let copied = self.binary(Binary::Minimum, to.length, from.length);
        self.for_each_word(zero, copied, |builder, position| {
            let (word, place) = (builder.word_of(from, position), builder.indexed(to.place, position, 1));
            builder.store(Type::Integer, place, word);
        });
        self.for_each_word(from.length, to.length, |builder, position| {
            let place = builder.indexed(to.place, position, 1);
            builder.store(Type::Integer, place, pad);
        });
    }

    /// Compares without sign, the shorter padded with the unit `pad`. The result is -1, 0 or 1.
    pub fn compare_storage(&mut self, left: Extent, right: Extent, pad: u64) -> Value {
        let result = self.temporary(Type::Integer);
        if self.target() == Target::S370 {
            self.append(Action::CompareStorage { result: result.into(), left, right, pad: pad as u8 });
            return self.load(Type::Integer, result);
        }
        let (left, right) = (self.keep_extent(left), self.keep_extent(right));
        let (zero, pad) = (self.integer(0), self.integer(pad));
        let outcomes = [self.block(), self.block(), self.block()];
        let common = self.binary(Binary::Minimum, left.length, right.length);
        for (start, end, sides) in [
            (zero, common, [Some(left), Some(right)]),
            (right.length, left.length, [Some(left), None]),
            (left.length, right.length, [None, Some(right)]),
        ] {
            self.for_each_word(start, end, |builder, position| {
                let [first, second] = sides.map(|side| side.map_or(pad, |extent| builder.word_of(extent, position)));
                builder.leave_if_unequal(first, second, outcomes[1], outcomes[2]);
            });
        }
        let done = self.block();
        for (block, order) in outcomes.into_iter().zip([0, -1, 1]) {
            self.start(block);
            let order = self.integer(order);
            self.store(Type::Integer, result, order);
            self.jump(done);
        }
        self.start(done);
        self.load(Type::Integer, result)
    }

    fn leave_if_unequal(&mut self, first: Value, second: Value, below: BlockId, above: BlockId) {
        for (relation, target) in [(Relation::Below, below), (Relation::NotEqual, above)] {
            let condition = self.compare(relation, first, second);
            self.branch_if(condition, target);
        }
    }

    /// The stores that follow might change what the extent's own values load.
    fn keep_extent(&mut self, Extent { place, length }: Extent) -> Extent {
        let place =
            if self.as_integer(length).is_some_and(|words| words <= 1) { place } else { self.keep_place(place) };
        Extent { place, length: self.keep(length) }
    }

    fn word_of(&mut self, extent: Extent, position: Value) -> Value {
        let place = self.indexed(extent.place, position, 1);
        self.load(Type::Integer, place)
    }

    /// Appends `body` for each position from `start` up to, but without, `end`.
    fn for_each_word(&mut self, start: Value, end: Value, mut body: impl FnMut(&mut Self, Value)) {
        if let (Some(start), Some(end)) = (self.as_integer(start), self.as_integer(end))
            && end - start <= LONGEST_UNROLLED
        {
            for position in start..end {
                let position = self.integer(position);
                body(self, position);
            }
            return;
        }
        let (counter, again, done) = (self.temporary(Type::Integer), self.block(), self.block());
        let position = self.load(Type::Integer, counter);
        self.store(Type::Integer, counter, start);
        let has_words = self.compare(Relation::Less, start, end);
        if self.as_integer(has_words).is_none() {
            self.branch(has_words, again, done);
        }
        self.start(again);
        body(self, position);
        let next = self.with_constant(Binary::Add, position, 1);
        self.store(Type::Integer, counter, next);
        let has_more = self.compare(Relation::Less, position, end);
        self.branch(has_more, again, done);
        self.start(done);
    }
}

//! BIT and BYTE across words, against a list of bits.

use proptest::prelude::*;

use super::printed_words;

const WORDS: usize = 5;
const BITS: usize = 36 * WORDS;
const BLANK: [bool; 6] = [false, true, false, false, false, false];
/// The same 30 characters, with their words in a row and far apart.
const ITEMS: [&str; 2] = ["ROW", "FAR($1$)"];

#[derive(Clone, Copy, Debug)]
struct Part {
    item: usize,
    start: usize,
    length: usize,
    /// Whether the start and the length are constants.
    is_constant: [bool; 2],
}

/// An assignment, or an exchange, between two parts of so many bits a unit.
#[derive(Clone, Debug)]
struct Move {
    unit: usize,
    to: Part,
    from: Part,
    is_exchange: bool,
}

fn part(units: usize, longest: usize) -> impl Strategy<Value = Part> {
    (0..2usize, 0..units, prop_oneof![Just(1), 1..=longest], any::<[bool; 2]>()).prop_map(
        move |(item, start, length, is_constant)| Part { item, start, length: length.min(units - start), is_constant },
    )
}

fn moves() -> impl Strategy<Value = Move> {
    prop_oneof![Just((1, 71)), Just((6, 30))].prop_flat_map(|(unit, longest)| {
        (part(BITS / unit, longest), part(BITS / unit, longest), proptest::bool::weighted(0.25))
            .prop_map(move |(to, from, is_exchange)| Move { unit, to, from, is_exchange })
    })
}

impl Move {
    fn source(&self) -> String {
        let spell = |part: Part, names: [&str; 2]| {
            let [start, length] = [0, 1].map(|at| match part.is_constant[at] {
                true => [part.start, part.length][at].to_string(),
                false => names[at].to_owned(),
            });
            let modifier = if self.unit == 1 { "BIT" } else { "BYTE" };
            let settings = format!("{} = {} $ {} = {} $\n", names[0], part.start, names[1], part.length);
            (settings, format!("{modifier}(${start},{length}$)({})", ITEMS[part.item]))
        };
        let ((first, to), (second, from)) = (spell(self.to, ["S1", "L1"]), spell(self.from, ["S2", "L2"]));
        format!("{first}{second}{to} ={} {from} $ LOOK $\n", if self.is_exchange { "=" } else { "" })
    }

    fn apply(&self, items: &mut [Vec<bool>; 2]) {
        let range = |part: Part| part.start * self.unit..(part.start + part.length) * self.unit;
        let [old, new] = [self.to, self.from].map(|part| items[part.item][range(part)].to_vec());
        for (part, value) in [(self.to, new), (self.from, old)].into_iter().take(1 + usize::from(self.is_exchange)) {
            let pad = BLANK.into_iter().rev().cycle().map(|bit| bit && self.unit == 6);
            let bits = value.into_iter().rev().chain(pad);
            items[part.item][range(part)].iter_mut().rev().zip(bits).for_each(|(place, bit)| *place = bit);
        }
    }
}

fn words(bits: &[bool]) -> Vec<u64> {
    bits.chunks(36).map(|word| word.iter().fold(0, |sum, &bit| sum << 1 | u64::from(bit))).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, max_shrink_iters: 0, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn parts_are_cut_and_padded_on_the_left(
        start in proptest::array::uniform2(proptest::collection::vec(any::<bool>(), BITS)),
        moves in proptest::collection::vec(moves(), 60),
    ) {
        let mut statements = "ITEM ROW H 30 $ ITEM COPY H 30 $\nTABLE TAB R 3 P 6 $ BEGIN ITEM FAR H 30 0 18 $ END\n\
            PROC LOOK $ BEGIN IO1(3,PRT,0,ROW,5) $\nCOPY = FAR($1$) $ IO2(3,PRT,0,COPY,5) $ END\n".to_owned();
        for (name, bits) in ITEMS.iter().zip(&start) {
            for (at, word) in words(bits).into_iter().enumerate() {
                statements += &format!("BIT(${},36$)({name}) = O({word:o}) $\n", 36 * at);
            }
        }
        statements.extend(moves.iter().map(Move::source));
        let (lines, mut items) = (printed_words(&statements, WORDS), start);
        prop_assert_eq!(lines.len(), 2 * moves.len());
        for (step, got) in moves.iter().zip(lines.chunks(2)) {
            step.apply(&mut items);
            prop_assert_eq!(got, [words(&items[0]), words(&items[1])], "{}", step.source());
        }
    }
}

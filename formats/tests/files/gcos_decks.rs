use ferrite_formats::deck::{Punch, Statement};
use ferrite_formats::h6000::deck::{read, write};
use ferrite_formats::kind::FileKind;
use ferrite_formats::machine::{Address, H6000, Target};
use ferrite_formats::object::{Field, Object, Relocated, Relocation, SymbolId, SymbolKind, Text};
use proptest::prelude::*;

const PROGRAM: SymbolId = SymbolId(0);
const HEAD: &[u8] = b"$      OBJECT  SUB\n";

fn punched(object: &Object) -> Vec<u8> {
    let mut deck = Vec::new();
    write(object, &Punch::default(), &mut deck).unwrap();
    deck
}

/// The program, a SYMDEF, labelled commons, SYMREFs and blank common, in the order of a preface.
fn declared(commons: usize, externals: usize) -> Object {
    let mut object = Object { name: "SUB".into(), ..Object::new(H6000) };
    object.add_symbol("", SymbolKind::Section { origin: Address(0), length: 100, alignment: 2 });
    object.add_symbol("SUB", SymbolKind::Entry { section: PROGRAM, address: Address(3), secondary: false });
    (0..commons).for_each(|number| _ = object.add_symbol(format!("C{number}"), SymbolKind::Common { length: 100 }));
    (0..externals).for_each(|number| _ = object.add_symbol(format!("X{number}"), SymbolKind::External { weak: false }));
    object.add_symbol("", SymbolKind::Common { length: 7 });
    object
}

fn put(object: &mut Object, section: SymbolId, start: u32, words: &[(u64, [Option<u32>; 2])]) {
    let mut bytes = Vec::new();
    for (address, &(word, targets)) in (start..).map(Address).zip(words) {
        H6000.push_unit(&mut bytes, word);
        for (target, field) in targets.into_iter().zip([Field::UPPER_HALF, Field::LOWER_HALF]) {
            let value = target.map(|id| Relocated::Address(SymbolId(id)));
            object.relocations.extend(value.map(|value| Relocation {
                section,
                address,
                field,
                value,
                subtract: false,
            }));
        }
    }
    object.text.push(Text { section, address: Address(start), bytes });
}

fn sample() -> Object {
    let mut object = declared(1, 0);
    let words =
        [(0o777764_635012, [Some(2), None]), (0o000005_000001, [Some(0), Some(3)]), (0o020000_000000, [Some(2), None])];
    put(&mut object, PROGRAM, 8, &words);
    object
}

/// The words of a binary card, by separate arithmetic.
fn words(card: &[u8]) -> Vec<u64> {
    let bit = |index: usize| u64::from(card[index / 8] >> (7 - index % 8) & 1);
    (0..24).map(|word| (0..36).fold(0, |bits, index| bits << 1 | bit(word * 36 + index))).collect()
}

#[test]
fn each_field_is_in_its_bits() {
    let deck = punched(&sample());
    let cards = deck.strip_prefix(HEAD).unwrap().strip_suffix(b"$      DKEND\n").unwrap();
    let [preface, text] = [&cards[..120], &cards[120..]].map(words);
    assert_eq!(preface[0], 0o405505_000144);
    assert_eq!(preface[2..8], [0o000007_000004, 0o626422_202020, 0o000003_000000, 0o230020_202020, 0o000144_000006, 0]);
    // One carry comes round.
    assert_eq!(preface[1], 0o464325_404217);
    assert_eq!(text[0], 0o200504_000010);
    assert_eq!(text[2], 0b01100_00110_01100 << 21);
    assert_eq!(text[5..10], [0o410014_635012, 0o000005_000001, 0o017777_000000, 0o020000_000000, 0]);
    // S is rows 0 and 2, and the card's number ends in row 2.
    assert_eq!((cards[108], cards[239]), (0b0010_1000, 0x80));
}

#[test]
fn cards_for_the_loader_keep_their_places() {
    let file = [punched(&sample()), b"$      LINK    A\n".to_vec(), punched(&sample())].concat();
    let decks = read(&file).unwrap();
    assert_eq!(decks.objects, [sample(), sample()]);
    assert_eq!(decks.statements, [Statement { record: 5, position: 1, text: "LINK    A".into() }]);
    assert_eq!(FileKind::of(b"$ LINK A\n$ ENTRY B"), Some(FileKind::Deck(Target::H6000)));
    assert_eq!(FileKind::of(b"$      FORTY\n      END\n"), None);
}

#[test]
fn damage_names_its_card() {
    let deck = punched(&sample());
    let mut flipped = deck.clone();
    flipped[HEAD.len() + 150] ^= 1;
    let cases = [
        (&flipped[..], "record 3: the card's checksum"),
        (&deck[..200], "record 3: the card is cut off"),
        (&deck[..HEAD.len() + 120], "before $ DKEND"),
    ];
    for (bytes, message) in cases {
        assert!(read(bytes).unwrap_err().to_string().contains(message), "{message}");
    }
}

#[test]
fn what_a_deck_cannot_say_is_refused() {
    let changes: [fn(&mut Object); 3] = [
        |object| object.symbols[1].name = "TOOLONG".into(),
        |object| object.relocations[0].subtract = true,
        |object| put(object, SymbolId(3), 0, &[(1, [None; 2])]),
    ];
    for change in changes {
        let mut object = sample();
        change(&mut object);
        assert!(write(&object, &Punch::default(), &mut Vec::new()).is_err());
    }
}

proptest! {
    #[test]
    fn a_deck_reads_back_as_written(
        commons in 0..100_usize,
        externals in 0..300_usize,
        words in prop::collection::vec(([prop_oneof![0..9000_u64, 253_000..1_u64 << 18], prop_oneof![0..9_u64, 0..1_u64 << 18]], any::<[Option<u16>; 2]>()), 1..60),
    ) {
        let mut object = declared(commons, externals);
        let count = object.symbols.len() as u32;
        let target = |choice: Option<u16>| choice.map(|choice| u32::from(choice) % count).filter(|&id| id != 1);
        let words: Vec<_> = words.into_iter().map(|([upper, lower], targets)| (upper << 18 | lower, targets.map(target))).collect();
        put(&mut object, PROGRAM, 5, &words);
        (0..commons as u32).for_each(|number| put(&mut object, SymbolId(2 + number), number, &words[..1]));
        prop_assert_eq!(read(&punched(&object)).unwrap().objects, [object]);
    }
}

use ferrite_formats::deck::{Punch, Statement};
use ferrite_formats::ebcdic;
use ferrite_formats::kind::FileKind;
use ferrite_formats::machine::{Address, S370, Target};
use ferrite_formats::object::{Field, Object, Relocated, Relocation, Start, SymbolId, SymbolKind, Text};
use ferrite_formats::s370::deck::{read, write};
use ferrite_formats::time::Timestamp;
use proptest::prelude::*;

fn punched(object: &Object) -> Vec<u8> {
    let mut deck = Vec::new();
    write(object, &Punch::default(), &mut deck).unwrap();
    deck
}

fn word(section: SymbolId, address: u32, value: Relocated) -> Relocation {
    Relocation { section, address: Address(address), field: Field::bytes(4), value, subtract: false }
}

fn sample() -> Object {
    let mut object = Object::new(S370);
    let main = object.add_symbol("MAIN", SymbolKind::Section { origin: Address(8), length: 128, alignment: 8 });
    object.add_symbol("GO", SymbolKind::Entry { section: main, address: Address(10), secondary: false });
    let far = object.add_symbol("FAR", SymbolKind::External { weak: false });
    object.add_symbol("SLOT", SymbolKind::PseudoRegister { length: 6, alignment: 2 });
    object.text.push(Text { section: main, address: Address(8), bytes: vec![0xAB; 58] });
    object.relocations = vec![
        word(main, 12, Relocated::Address(main)),
        word(main, 20, Relocated::Address(main)),
        word(main, 16, Relocated::Call(far)),
    ];
    object.start = Some(Start { symbol: main, address: Address(10) });
    object
}

/// Columns 1 to 72 in hexadecimal, with a dot for each blank and none at the end.
fn shown(record: &[u8]) -> String {
    let text: String =
        record[..72].iter().map(|&code| if code == 0x40 { ".".into() } else { format!("{code:02X}") }).collect();
    text.trim_end_matches('.').to_owned()
}

#[test]
fn each_field_is_in_its_columns() {
    let mut object = sample();
    object.relocations.swap(0, 2);
    object.name = "PAY".into();
    let mut deck = Vec::new();
    write(&object, &Punch { timestamp: Some(Timestamp::from_unix(1_234_567_890)), ..Punch::default() }, &mut deck)
        .unwrap();
    let records: Vec<_> = deck.chunks(80).map(shown).collect();
    assert_eq!(
        records[..5],
        [
            "02C5E2C4......0030..0001D4C1C9D5....00000008.000080C7D6......0100000A.000001C6C1D9.....02000000",
            "02C5E2C4......0010..0003E2D3D6E3....0600000001000006",
            &format!("02E3E7E3.000008..0038..0001{}", "AB".repeat(56)),
            "02E3E7E3.0000...0002..0001ABAB",
            "02D9D3C4......0014....000100010D00000C0C000014000200011C000010",
        ]
    );
    assert!(records[5].starts_with("02C5D5C4.00000A......0001"));
    let end = ebcdic::decode(&deck[5 * 80..][32..]);
    assert_eq!((&end[..11], &end[15..20], &end[40..]), ("1FERRITE   ", "09044", "PAY00006"));
}

#[test]
fn a_full_rld_record_ends_its_chain() {
    let mut object = sample();
    object.relocations = (0..14).map(|n| word(SymbolId(0), 8 + 4 * n, Relocated::Address(SymbolId(0)))).collect();
    let deck = punched(&object);
    let (full, next) = (&deck[4 * 80..], &deck[5 * 80..]);
    assert_eq!((full[11], full[64], full[68]), (56, 0x0D, 0x0C));
    assert_eq!((next[11], &next[16..24]), (8, &[0, 1, 0, 1, 0x0C, 0, 0, 60][..]));
}

#[test]
fn joined_decks_and_their_statements_read_back() {
    let mut second = sample();
    second.name = "TWO".into();
    second.start = Some(Start { symbol: SymbolId(2), address: Address(0) });
    let cards = [ebcdic::encode("* a remark").unwrap(), ebcdic::encode(" ENTRY GO").unwrap()];
    let mut file = Vec::new();
    write(&sample(), &Punch { before: &cards, ..Punch::default() }, &mut file).unwrap();
    write(&second, &Punch::default(), &mut file).unwrap();
    assert_eq!(FileKind::of(&file), Some(FileKind::Deck(Target::S370)));
    let decks = read(&file).unwrap();
    assert_eq!(decks.objects, [sample(), second]);
    assert_eq!(decks.statements, [Statement { record: 2, position: 0, text: "ENTRY GO".into() }]);
}

#[test]
fn the_end_record_may_give_the_length() {
    let mut deck = punched(&sample());
    deck[29..32].fill(0);
    deck[5 * 80 + 28..][..4].copy_from_slice(&128_u32.to_be_bytes());
    assert_eq!(read(&deck).unwrap().objects, [sample()]);
}

#[test]
fn damage_names_its_record() {
    let deck = punched(&sample());
    let changed = |at: usize, byte| {
        let mut deck = deck.clone();
        deck[at] = byte;
        read(&deck).unwrap_err().to_string()
    };
    assert!(read(&deck[..250]).unwrap_err().to_string().starts_with("record 4: the file is cut off after 10 "));
    assert!(read(&deck[..400]).unwrap_err().to_string().starts_with("record 5: the file is cut off after this"));
    assert_eq!(changed(24, 9), "record 1: an ESD item has the unknown type X'09'");
    assert_eq!(changed(160, 3), "record 3: it begins with X'03', where an object record has X'02'");
    assert_eq!(changed(171, 57), "record 3: it counts 57 bytes, and holds at most 56");
    assert_eq!(changed(175, 7), "record 3: it refers to ESDID 7, which no ESD record defines");
    assert_eq!(changed(246, 1), "record 4: text at 000140 does not lie within section MAIN");
    assert_eq!(changed(331, 18), "record 5: its count ends in the middle of an RLD item");
    assert_eq!(changed(339, 2), "record 5: external name FAR is used as a section");
}

#[test]
fn what_a_deck_cannot_say_is_refused() {
    let mut object = sample();
    object.symbols[1].name = "NINELETTE".into();
    assert!(write(&object, &Punch::default(), &mut Vec::new()).unwrap_err().0.contains("NINELETTE"));
}

proptest! {
    #[test]
    fn a_deck_reads_back_as_written(
        bytes in prop::collection::vec(any::<u8>(), 1..128),
        fields in prop::collection::btree_map(8_u32..132, (1_u8..=4, any::<bool>()), 0..60),
    ) {
        let mut object = sample();
        object.text[0].bytes = bytes;
        let plain = word(SymbolId(0), 0, Relocated::Address(SymbolId(2)));
        let relocation = |(at, (length, subtract))| Relocation { address: Address(at), field: Field::bytes(length), subtract, ..plain };
        object.relocations = fields.into_iter().map(relocation).collect();
        prop_assert_eq!(read(&punched(&object)).unwrap().objects, [object]);
    }

    #[test]
    fn a_changed_deck_is_refused_or_valid(changes in prop::collection::vec((0_usize..480, any::<u8>()), 1..6)) {
        let mut deck = punched(&sample());
        changes.into_iter().for_each(|(at, byte)| deck[at] = byte);
        match read(&deck) {
            Ok(decks) => prop_assert!(decks.objects.iter().all(|object| object.validate().is_ok())),
            Err(error) => prop_assert!((1..=6).contains(&error.record)),
        }
    }
}

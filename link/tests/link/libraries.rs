use ferrite_formats::deck::Punch;
use ferrite_formats::library::{self, Member};
use ferrite_formats::s370;

use super::*;

fn archive(decks: Vec<Deck>) -> Vec<u8> {
    let punch = |deck: &Deck| {
        let mut bytes = Vec::new();
        s370::deck::write(&deck.0, &Punch::default(), &mut bytes).unwrap();
        bytes
    };
    let files: Vec<_> = decks.iter().map(punch).collect();
    library::write(&files.iter().map(|bytes| Member { name: "m.obj".into(), bytes }).collect::<Vec<_>>())
}

#[test]
fn the_first_definition_is_drawn_wherever_it_stands() {
    let library = vec![
        deck().section("INNER", 0, 1),
        deck().section("UNUSED", 0, 2),
        deck().section("OUTER", 0, 4).calls(0, "INNER").start("OUTER", 0),
        deck().section("OUTER", 0, 5),
    ];
    let linked = attempt(vec![deck().section("A", 0, 4).calls(0, "OUTER")], library, Options::default()).0.unwrap();
    assert_eq!(sections(&linked), [("A", 0, 4), ("OUTER", 8, 4), ("INNER", 16, 1)]);
    assert_eq!(linked.module.program.entry, Address(0));
}

#[test]
fn a_weak_name_draws_nothing_but_finds_what_is_there() {
    let weak = SymbolKind::External { weak: true };
    let main =
        deck().section("A", 0, 8).declare("NONE", weak).declare("B", weak).constant(0, "NONE", 0).constant(4, "B", 0);
    let library = vec![deck().section("NONE", 0, 4)];
    let linked = attempt(vec![main, deck().section("B", 0, 4)], library, Options::default()).0.unwrap();
    assert_eq!((words(&linked), linked.module.relocations.len()), (vec![0, 8, 0], 1));
}

#[test]
fn a_secondary_name_draws_nothing() {
    let secondary = SymbolKind::Entry { section: SymbolId(0), address: Address(2), secondary: true };
    let library = || vec![deck().section("M", 0, 4).declare("SECOND", secondary)];
    let main = || deck().section("A", 0, 8).calls(0, "SECOND");
    assert!(attempt(vec![main()], library(), Options::default()).1.contains("SECOND is undefined"));
    assert_eq!(words(&attempt(vec![main().calls(4, "M")], library(), Options::default()).0.unwrap()), [10, 8, 0]);
}

#[test]
fn the_users_definitions_win_over_the_run_time_library_in_silence() {
    let runtime = archive(vec![deck().section("OPEN", 0, 8).entry("PUT", 2).entry("GET", 4)]);
    let main = deck().section("A", 0, 16).entry("GET", 12).calls(0, "OPEN").calls(4, "PUT");
    let options = Options { runtime: Some(&runtime), ..Options::default() };
    let (linked, messages) = attempt(vec![main], vec![deck().section("PUT", 0, 4)], options);
    let linked = linked.unwrap();
    assert_eq!((&words(&linked)[..2], messages.as_str()), (&[24, 16][..], ""));
    assert!(linked.map.unwrap().contains("OPEN       runtime(m.obj)"));
}

use super::*;

#[test]
fn addresses_follow_their_sections() {
    let first = deck().section("A", 0, 12).calls(0, "E").external("C").constant(4, "C", 3).constant(8, "A", 8);
    let second = deck().section("B", 0x100, 2).section("C", 0x108, 8).entry("E", 0x10C).constant(0x108, "B", 0x101);
    let linked = linked(vec![first, second.start("C", 0x10A)]);
    assert_eq!(words(&linked), [28, 27, 8, 0, 0, 0, 17, 0]);
    assert_eq!(linked.module.program.entry, Address(26));
    assert_eq!(linked.module.relocations.iter().map(|it| it.offset.0).collect::<Vec<_>>(), [0, 4, 8, 24]);
    assert_eq!(
        linked.map.unwrap(),
        "OFFSET  LENGTH  KIND     NAME       FILE\n\
         000000  00000C  section  A          1.obj\n\
         000010  000002  section  B          2.obj\n\
         000018  000008  section  C          2.obj\n\
         00001C          entry    E\n\n\
         OFFSET  IN         REFERS TO  DEFINED IN\n\
         000000  A          E          C\n\
         000004  A          C          C\n\
         000018  C          B          B\n\n\
         Entry point   00001A\nTotal length  000020\n"
    );
}

#[test]
fn a_difference_does_not_depend_on_the_origin() {
    let first = deck().section("A", 0, 300).section("B", 304, 8).external("X").external("Y");
    let (x, y) = (Relocated::Address(first.id("X")), Relocated::Address(first.id("Y")));
    let first = first.field(304, Field::bytes(1), x, false).field(304, Field::bytes(1), y, true);
    let linked = linked(vec![first, deck().section("Y", 0, 8).entry("X", 6)]);
    assert_eq!((linked.module.program.text[304], linked.module.relocations.len()), (6, 0));
}

#[test]
fn commons_merge_at_their_greatest_and_a_section_presets_one() {
    let first =
        deck().common("", 4).common("C", 4).common("P", 16).section("", 0, 8).constant(0, "C", 1).constant(4, "P", 2);
    let second =
        deck().common("C", 12).text(8, &[0, 0, 0, 9]).common("", 8).section("P", 0, 4).text(3, &[7]).section("", 8, 4);
    let linked = linked(vec![first, second]);
    assert_eq!(
        sections(&linked),
        [("$PRIVATE", 0, 8), ("P", 8, 16), ("$PRIVATE", 24, 4), ("C", 32, 12), ("$BLANKCOM", 48, 8)]
    );
    assert_eq!(words(&linked), [33, 10, 7, 0, 0, 0, 0, 0, 0, 0, 9, 0, 0, 0]);
}

#[test]
fn pseudo_registers_merge_and_are_summed() {
    let slot = |length, alignment| SymbolKind::PseudoRegister { length, alignment };
    let first = deck().section("A", 0, 8).declare("P", slot(1, 1)).declare("Q", slot(2, 2));
    let offset = Relocated::PseudoRegisterOffset(first.id("Q"));
    let first =
        first.field(0, Field::bytes(4), offset, false).field(4, Field::bytes(4), Relocated::PseudoRegisterTotal, false);
    let linked = linked(vec![first, deck().declare("Q", slot(12, 8))]);
    assert_eq!((words(&linked), linked.module.relocations.len()), (vec![8, 20], 0));
}

#[test]
fn a_second_section_of_a_name_is_left_out() {
    let second = deck().section("A", 0, 8).entry("LOST", 0).text(0, &[9]).section("B", 8, 4).constant(8, "A", 4);
    let (linked, messages) =
        attempt(vec![deck().section("Z", 0, 8).section("A", 8, 8), second], vec![], Options::default());
    let linked = linked.unwrap();
    assert_eq!((words(&linked), linked.module.program.symbols.len()), (vec![0, 0, 0, 0, 12], 0));
    assert!(messages.contains("section A of 1.obj is used") && messages.contains("section A of 2.obj is ignored"));
}

#[test]
fn the_first_start_counts_unless_an_entry_is_asked_for() {
    let decks = || {
        vec![
            deck().section("A", 0, 8),
            deck().section("B", 0, 8).start("B", 2),
            deck().section("C", 0, 8).start("C", 0),
        ]
    };
    let entry =
        |entry| attempt(decks(), vec![], Options { entry, ..Options::default() }).0.map(|it| it.module.program.entry.0);
    assert_eq!([entry(None), entry(Some("C")), entry(Some("D"))], [Some(10), Some(16), None]);
}

#[test]
fn words_are_linked_as_bytes_are() {
    let routine = deck_for(H6000).section("", 0, 3).entry("SUB", 1);
    let main = deck_for(H6000).common("", 6).section("MAIN", 0, 1).entry("......", 0).external("SUB");
    let (sub, blank) = (Relocated::Address(main.id("SUB")), Relocated::Address(main.id("")));
    let main = main.field(0, Field::UPPER_HALF, sub, false).field(0, Field::LOWER_HALF, blank, false);
    let program = linked(vec![routine, main]).module.program;
    assert_eq!(
        (H6000.units(&program.text).nth(4), program.entry, program.length()),
        (Some(0o000001_000006), Address(4), 12)
    );
}

use super::*;

fn refusal(decks: Vec<Deck>) -> String {
    let (linked, messages) = attempt(decks, Vec::new(), Options::default());
    assert!(linked.is_none());
    messages.lines().filter(|line| !line.contains("help:")).map(str::trim).collect::<Vec<_>>().join("; ")
}

#[test]
fn an_undefined_name_lists_who_needs_it() {
    let decks =
        vec![deck().section("A", 0, 8).calls(0, "X").constant(4, "X", 0), deck().section("", 0, 4).calls(0, "X")];
    assert_eq!(
        refusal(decks),
        "error[L4]: X is undefined; note: section A of 1.obj refers to it; note: private code of 2.obj refers to it"
    );
}

#[test]
fn an_undefined_name_that_nothing_uses_is_a_warning() {
    let (linked, messages) = attempt(vec![deck().section("A", 0, 8).external("X")], vec![], Options::default());
    assert!(linked.is_some() && messages.starts_with("warning[L14]: X is undefined"));
}

#[test]
fn two_machines_name_both_files() {
    let decks = vec![deck().section("A", 0, 8), deck_for(H6000).section("", 0, 8)];
    assert_eq!(refusal(decks), "error[L3]: 1.obj is for s370, but 2.obj is for h6000");
}

#[test]
fn too_large_a_program_names_its_largest_parts() {
    assert_eq!(
        refusal(vec![deck_for(H6000).section("A", 0, 100_000).common("C", 200_000)]),
        "error[L9]: the program needs 300000 addresses, and h6000 has 262144; \
         note: common C of 1.obj takes 200000; note: section A of 1.obj takes 100000"
    );
}

#[test]
fn a_short_constant_must_hold_its_value() {
    let main = deck().section("A", 0, 256).external("B");
    let value = Relocated::Address(main.id("B"));
    assert_eq!(
        refusal(vec![main.field(3, Field::bytes(1), value, false), deck().section("B", 0, 1)]),
        "error[L11]: the constant of 8 bits at offset 000003 in section A of 1.obj cannot hold its value"
    );
}

#[test]
fn the_general_loader_keeps_the_first_size_of_a_common() {
    let main = || deck_for(H6000).section("", 0, 2).entry("A", 0).common("", 4).common("C", 4);
    let with = |other: Deck| vec![main(), other];
    let (linked, messages) = attempt(with(deck_for(H6000).common("C", 6)), vec![], Options::default());
    assert_eq!(sections(&linked.unwrap())[1], ("C", 2, 4));
    assert!(messages.starts_with("warning[L7]: common C of 2.obj has length 6, but 1.obj has fixed it at 4"));
    assert!(refusal(with(deck_for(H6000).common("", 6))).starts_with("error[L7]: blank common of 2.obj"));
    assert!(refusal(with(deck_for(H6000).common("C", 6).text(5, &[0; 5]))).contains("beyond the length"));
    assert!(refusal(with(deck_for(H6000).common("", 4).text(0, &[0; 5]))).starts_with("error[L8]"));
    assert!(refusal(with(deck_for(H6000).section("", 0, 2).entry("C", 0))).starts_with("error[L6]"));
}

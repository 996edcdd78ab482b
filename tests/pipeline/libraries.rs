//! fe-lib.

use crate::scratch::Scratch;

fn returning(name: &str, code: u8) -> String {
    format!("{name} CSECT\n LA 15,{code}\n BR 14\n END\n")
}

/// With `lib.a`, whose two members both define VALUE, and a program that returns what VALUE does.
fn with_library() -> Scratch {
    let scratch = Scratch::new()
        .with("main.bal", "MAIN CSECT\n USING *,15\n L 15,=V(VALUE)\n BR 15\n END\n")
        .with("one.bal", returning("VALUE", 1))
        .with("a-member-with-a-long-name.bal", returning("VALUE", 2))
        .with("new/one.bal", returning("VALUE", 3));
    for name in ["one", "a-member-with-a-long-name", "new/one"] {
        scratch.output(&format!("fe-asm {name}.bal -o {name}.obj"));
    }
    scratch.output("fe-lib create lib.a one.obj a-member-with-a-long-name.obj");
    scratch
}

#[test]
fn members_are_listed_replaced_in_place_and_deleted() {
    let scratch = with_library();
    let value = || scratch.run("ferrite run main.bal lib.a").status;
    assert_eq!(scratch.output("fe-lib list -s lib.a"), "one.obj\n  VALUE\na-member-with-a-long-name.obj\n  VALUE\n");
    assert_eq!(value(), 1);
    scratch.output("fe-lib replace lib.a new/one.obj");
    assert_eq!(value(), 3);
    scratch.output("fe-lib delete lib.a one.obj");
    assert_eq!(value(), 2);
    scratch.output("fe-lib replace lib.a one.obj");
    assert_eq!(scratch.output("fe-lib list < lib.a"), "a-member-with-a-long-name.obj\none.obj\n");
}

#[test]
fn extracting_gives_the_same_bytes_and_stays_in_the_working_directory() {
    let scratch = with_library();
    let deck = scratch.read("one.obj");
    std::fs::remove_file(scratch.path("one.obj")).unwrap();
    scratch.output("fe-lib extract lib.a");
    scratch.output("fe-lib extract lib.a one.obj -o copy");
    assert!(scratch.read("one.obj") == deck && scratch.read("copy") == deck);
    let outside =
        ferrite_formats::library::write(&[ferrite_formats::library::Member { name: "../up".into(), bytes: &deck }]);
    scratch.with("up.a", outside).fails("fe-lib extract up.a", 1, "`../up` of up.a cannot have a file");
}

#[test]
fn a_failed_update_leaves_the_library_whole() {
    let scratch = with_library();
    let (before, deck) = (scratch.read("lib.a"), scratch.read("one.obj"));
    let scratch = scratch.with("cut.obj", &deck[..100]);
    scratch.fails("fe-lib replace lib.a new/one.obj cut.obj", 1, "this record's 80 bytes (offset 80)");
    scratch.fails("fe-lib create lib.a main.bal", 1, "main.bal is text");
    scratch.fails("fe-lib create lib.a one.obj new/one.obj", 2, "two of the files would be the member one.obj");
    scratch.fails("fe-lib delete lib.a one.obj none.obj", 1, "lib.a has no member none.obj");
    scratch.fails("fe-lib create one.obj new/one.obj", 2, "one.obj exists and is no library");
    assert!(scratch.read("lib.a") == before && scratch.read("one.obj") == deck);
}

#[test]
fn a_damaged_archive_is_reported_with_the_offset() {
    let scratch = with_library();
    scratch.output("fe-lib create lib.a one.obj");
    let whole = scratch.read("lib.a");
    let scratch = scratch.with("tail.a", [&whole[..], b"stray"].concat()).with("cut.a", &whole[..100]);
    scratch.fails("fe-lib list tail.a", 1, &format!("tail.a: the archive is damaged at offset {}", whole.len()));
    scratch.fails("fe-link cut.a", 1, "cut.a: the archive is cut off in member one.obj, which begins at offset 68");
}

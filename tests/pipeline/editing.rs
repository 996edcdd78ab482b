//! The linkage editor's statements, partial links and the map.

use serde_json::{Value, json};

use crate::scratch::Scratch;

/// MAIN returns what VALUE holds. VALUE is its own second section, which holds 1.
fn decks() -> Scratch {
    let main = "MAIN CSECT\n USING *,15\n L 1,=A(CELL)\n L 15,0(,1)\n BR 14\n LTORG\nVALUE CSECT\n DC F'0'\nCELL DC F'1'\n END\n";
    let scratch = Scratch::new()
        .with("main.bal", main)
        .with("value.bal", "VALUE CSECT\n DC F'0,2'\n END\n")
        .with("other.bal", "OTHER CSECT\n ENTRY FOUR\n DC F'0,3'\nFOUR LA 15,4\n BR 14\n END\n");
    for name in ["main", "value", "other"] {
        scratch.output(&format!("fe-asm {name}.bal -o {name}.obj"));
    }
    scratch
}

fn map(scratch: &Scratch, files: &str) -> Value {
    scratch.output(&format!("fe-link {files} --map map.json -o out.mod"));
    serde_json::from_str(&scratch.text("map.json")).unwrap()
}

fn places(rows: &Value) -> Vec<(&str, u64)> {
    rows.as_array()
        .unwrap()
        .iter()
        .map(|row| (row["name"].as_str().unwrap(), row["offset"].as_u64().unwrap()))
        .collect()
}

#[test]
fn statements_choose_what_is_linked() {
    let scratch = decks();
    scratch.output("fe-lib create libparts.a value.obj other.obj");
    let value = scratch.read("value.obj");
    let mut scratch = scratch.with("pds/two.obj", value);
    for (statements, result) in [
        (" INCLUDE MAIN", 1),
        (" REPLACE VALUE\n INCLUDE MAIN,VALUE", 2),
        (" REPLACE VALUE\n INCLUDE MAIN,   a remark\n               PDS(TWO)", 2),
        (" REPLACE VALUE(OTHER)\n INCLUDE MAIN\n INCLUDE PARTS(OTHER)", 3),
        (" REPLACE VALUE\n INCLUDE MAIN\n CHANGE OTHER(VALUE)\n INCLUDE OTHER", 3),
        ("* A remark\n INCLUDE MAIN,PARTS(OTHER)\n ENTRY FOUR", 4),
    ] {
        scratch = scratch.with("control", statements);
        let ran = scratch.run("fe-load control");
        assert_eq!((ran.status, ran.errors.as_str()), (result, ""), "{statements}");
    }
}

#[test]
fn a_module_keeps_its_name_and_is_entered_at_an_alias() {
    let scratch = decks().with("names", " ALIAS FOUR,SAME\n NAME PROG(R)\n");
    let map = map(&scratch, "main.obj other.obj names");
    assert_eq!((&map["name"], places(&map["aliases"])), (&json!("PROG"), vec![("FOUR", 40), ("SAME", 0)]));
    assert_eq!(["FOUR", "SAME"].map(|name| scratch.run(&format!("fe-load out.mod --entry {name}")).status), [4, 1]);
    assert!(scratch.output("fe-dump out.mod").starts_with("out.mod: module PROG\n"));
    scratch.fails("fe-link names main.obj", 1, "main.obj follows NAME PROG");
}

#[test]
fn order_moves_sections_and_aligns_them_to_pages() {
    let scratch = decks().with("order", " ORDER OTHER,VALUE(P)\n");
    let map = map(&scratch, "order main.obj other.obj");
    assert_eq!(places(&map["sections"]), [("OTHER", 0), ("VALUE", 4096), ("MAIN", 4104)]);
    assert_eq!(scratch.run("fe-load out.mod").status, 1);
}

#[test]
fn a_statement_that_cannot_work_is_reported() {
    let mut scratch = decks();
    for (statements, status, message) in [
        (" INCLUDE NOWHERE", 1, "control: record 1: cannot include NOWHERE"),
        (" INCLUDE CONTROL", 1, "too often or too deeply"),
        (" CHANGE MAIN", 1, "cannot obey the statement `CHANGE MAIN`"),
        (" ORDER MAIN(", 1, "cannot obey"),
        (" ORDER NOTHING", 0, "ORDER names NOTHING"),
        (" CHANGE NOTHING(ELSE)", 0, "CHANGE NOTHING has no effect"),
        (" REPLACE VALUE", 1, "VALUE is undefined"),
    ] {
        scratch = scratch.with("control", statements);
        scratch.fails("fe-link control main.obj -o out.mod", status, message);
    }
}

#[test]
fn linking_in_two_steps_gives_the_same_storage_as_in_one() {
    let module = |name: &str, length, others: &str| {
        format!(
            "{name} CSECT\n ENTRY {name}E\n WXTRN ABSENT\n{name}Q DXD {length}H\nBOTH DXD {length}F
 DC V({others}),A(ABSENT,{name}X,CELL,{name}X-{name}),Q({name}Q,BOTH)\n CXD\n{name}E DC AL3({name}E)
{name}2 CSECT\n DS F\n{name}X DC A({name}E)\nAREA COM\n DS {length}F\nCELL DS F\n END {name}X\n"
        )
    };
    let scratch = Scratch::new()
        .with("a.bal", module("A", 1, "BE,C"))
        .with("b.bal", module("B", 5, "A,CE"))
        .with("c.bal", module("C", 3, "AE,B2"));
    for name in ["a", "b", "c"] {
        scratch.output(&format!("fe-asm {name}.bal -o {name}.obj"));
    }
    scratch.output("fe-load a.obj b.obj c.obj --image -o whole.img");
    for (part, files) in [("a.obj b.obj", "part.obj c.obj"), ("b.obj c.obj", "a.obj part.obj")] {
        scratch.output(&format!("fe-link -r {part} -o part.obj"));
        scratch.output(&format!("fe-load {files} --image -o steps.img"));
        assert_eq!(scratch.read("steps.img"), scratch.read("whole.img"), "{part}");
    }
}

#[test]
fn the_map_tells_who_refers_to_what() {
    let scratch = decks();
    assert_eq!(
        map(&scratch, "main.obj")["references"],
        json!([{"offset": 16, "section": "MAIN", "name": "VALUE", "defined_in": "VALUE"}])
    );
    scratch.output("fe-link main.obj --map map -o out.mod");
    assert!(scratch.text("map").contains("REFERS TO  DEFINED IN\n000010  MAIN       VALUE      VALUE\n"));
}

#[test]
fn an_undefined_name_may_be_allowed() {
    let scratch = Scratch::with_program("", " DC V(NOWHERE)");
    scratch.fails("ferrite run main.bal", 1, "error[L4]: NOWHERE is undefined");
    scratch.fails("ferrite run main.bal --allow-undefined --map map", 0, "warning[L4]: NOWHERE is undefined");
    assert!(scratch.text("map").contains("000008  MAIN       NOWHERE    $UNRESOLVED\n"));
}

#[test]
fn interface_facts_outlast_a_partial_link_and_follow_a_change_of_name() {
    let scratch = Scratch::new()
        .with("main.f", "      CALL NEW(1.0)\n      STOP\n      END\n")
        .with("sub.f", "      SUBROUTINE OLD(X,Y)\n      RETURN\n      END\n")
        .with("change", " CHANGE OLD(NEW)\n");
    for name in ["main", "sub"] {
        scratch.output(&format!("fe-fortran --target s370 {name}.f | fe-asm -o {name}.obj"));
    }
    scratch.output("fe-link -r change sub.obj -o part.obj");
    let ran = scratch.fails("fe-link main.obj part.obj --fatal-warnings -o out.mod", 1, "[L30]");
    assert!(ran.errors.contains("main.f:1") && ran.errors.contains("sub.f:1"), "{}", ran.errors);
}

#[test]
fn a_flat_image_is_storage_alone() {
    let scratch = Scratch::new().with("main.bal", "MAIN CSECT\n DC A(*+8),H'1'\n END\n");
    scratch.output("ferrite build main.bal --origin 0x2000 --image --format flat -o flat");
    assert_eq!(scratch.read("flat"), [0, 0, 0x20, 8, 0, 1]);
}

#[test]
fn a_depfile_names_the_members_that_came_from_files() {
    let scratch = Scratch::with_program(" YREGS\n COPY PART", "")
        .with("in$/part.cpy", " COPY DEEP\n")
        .with("deep.cpy", " LR 1,1\n");
    scratch.output("fe-asm main.bal -I in$ -o main.obj --depfile main.d");
    assert_eq!(scratch.text("main.d"), "main.obj: main.bal deep.cpy in$$/part.cpy\ndeep.cpy:\nin$$/part.cpy:\n");
    scratch.fails("fe-asm main.bal --depfile main.d", 2, "--depfile needs -o");
    let scratch = scratch.with("p.pl360", "BEGIN\n$COPY BODY\nEND.\n").with("body.cpy", "R1 := 1;\n");
    scratch.output("fe-pl360 p.pl360 -o p.bal --depfile p.d");
    assert_eq!(scratch.text("p.d"), "p.bal: p.pl360 body.cpy\nbody.cpy:\n");
}

//! What `ferrite inspect` puts into its page. `tests/page` tries the page in a browser.

use serde_json::{Value, json};

use super::faults;
use crate::scratch::Scratch;

fn data(page: &str) -> Value {
    let (_, rest) = page.split_once(r#"type="application/json">"#).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

/// The text, source line and digits of each row.
fn rows(data: &Value) -> Vec<(&str, u64, &str)> {
    let rows = data["rows"].as_array().unwrap().iter();
    rows.map(|row| (row[1].as_str().unwrap_or_default(), row[4].as_u64().unwrap(), row[6].as_str().unwrap_or_default()))
        .collect()
}

#[test]
fn the_page_has_the_compilers_whole_text_and_needs_nothing_else() {
    let scratch = faults();
    for (compiler, file) in [
        ("fortran", "divide.f"),
        ("gom", "divide.gom"),
        ("jovial", "divide.jov"),
        ("madi", "divide.madi"),
        ("pl360", "divide.pl360"),
    ] {
        let page = scratch.output(&format!("ferrite inspect {file}"));
        assert!(!page.contains("://") && !page.contains(" src="));
        let data = data(&page);
        let own = data["rows"].as_array().unwrap().iter().filter(|row| ![0, 2].contains(&row[0].as_u64().unwrap()));
        let assembly = scratch.output(&format!("fe-{compiler} {file}"));
        assert_eq!(own.map(|row| row[1].as_str().unwrap()).collect::<Vec<_>>(), assembly.lines().collect::<Vec<_>>());
        let source = data["sources"].as_array().unwrap().iter().find(|source| source["name"] == file).unwrap();
        assert_eq!(source["lines"], json!(scratch.text(file).lines().collect::<Vec<_>>()));
    }
}

#[test]
fn a_member_and_its_macro_follow_their_copy_statement() {
    let data = data(&faults().output("ferrite inspect divide.bal"));
    let rows = rows(&data);
    let copy = rows.iter().position(|row| row.0.contains("COPY")).unwrap();
    let expected = [
        ("         STM   14,12,12(13)", 2, "90ECD00C"),
        ("         LM    2,3,0(1)", 3, "98231000"),
        ("         L     0,&DIVIDEND", 4, "58002000"),
    ];
    assert_eq!(rows[copy + 1..copy + 4], expected);
}

#[test]
fn a_module_shows_the_lines_that_it_carries() {
    let scratch = faults();
    scratch.output("ferrite build divide.jov -o program");
    let moved = Scratch::new().with("program", scratch.read("program")).with("divide.jov", "SOMETHING ELSE\n");
    let page = moved.output("ferrite inspect program");
    assert!(page.contains("PART = NN / MM $") && !page.contains("SOMETHING ELSE"));
}

#[test]
fn a_run_is_counted_and_keeps_its_status() {
    let scratch = Scratch::with_program(" LA 2,5\nAGAIN BCT 2,AGAIN\n LA 15,3\n BR 11", "");
    assert_eq!(scratch.run("ferrite inspect main.bal --run -o page").status, 3);
    let data = data(&scratch.text("page"));
    let looping = data["rows"].as_array().unwrap().iter().find(|row| row[1] == "AGAIN BCT 2,AGAIN").unwrap();
    assert_eq!((&looping[11], &data["run"]["total"]), (&json!(5), &json!(11)));
}

#[test]
fn a_script_in_the_source_cannot_end_the_data() {
    let page = Scratch::with_program("* </script><!--", "").output("ferrite inspect main.bal");
    assert_eq!(page.matches("</script>").count(), 2);
    assert!(rows(&data(&page)).iter().any(|row| row.0 == "* </script><!--"));
}

#[test]
fn flags_that_cannot_work_are_refused() {
    let scratch = faults();
    scratch.fails("ferrite inspect divide.f --run", 2, "name the page with -o");
    scratch.fails("ferrite inspect divide.f --stdin wild.f", 2, "--stdin has no effect without --run");
    scratch.fails("ferrite inspect divide.f --image", 2, "--image belongs to");
    scratch.fails("ferrite inspect divide.f -o divide.f", 2, "divide.f");
}

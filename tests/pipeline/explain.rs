//! `ferrite explain`, and messages for editors.

use std::fs;
use std::path::Path;

use regex::Regex;
use serde_json::{Value, json};

use crate::scratch::{ROOT, Scratch};

fn rust_sources(folder: &Path, texts: &mut Vec<String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() && !path.ends_with("tests") {
            rust_sources(&path, texts);
        } else if path.extension().is_some_and(|ending| ending == "rs") {
            texts.push(fs::read_to_string(path).unwrap().split("#[cfg(test)]").next().unwrap().to_owned());
        }
    }
}

#[test]
fn every_code_in_the_sources_is_explained() {
    let mut texts = Vec::new();
    for folder in ["src", "formats", "asm", "link", "load", "compilers"] {
        rust_sources(&Path::new(ROOT).join(folder), &mut texts);
    }
    let row = Regex::new(r#"(?m)(?:^ +[A-Z][A-Z0-9_]* =|\bid:) "([\w-]+)",\s"#).unwrap();
    let codes: Vec<_> = texts.iter().flat_map(|text| row.captures_iter(text)).map(|it| it[1].to_owned()).collect();
    assert!(codes.len() > 300, "{}", codes.len());
    let text = format!("\n{}", Scratch::new().output(&format!("ferrite explain {}", codes.join(" "))));
    for code in codes {
        assert!(text.contains(&format!("\n{code} (")), "{code}");
    }
}

#[test]
fn each_kind_of_topic_is_explained() {
    for (asked, parts) in [
        ("B01", &["no base register covers", "help: load a base register"][..]),
        ("a2", &["A02 (", "never defined"]),
        ("error[J33]", &["MUL DEF", "defined twice"]),
        ("S0C7", &["data exception", "packed"]),
        ("0c9", &["S0C9 (", "divided by zero"]),
        ("80A", &["S80A (", "GETMAIN"]),
        ("U0012", &["U0012 (", "user code"]),
        ("SF63", &["SF63 (", "SVC"]),
        ("divide check", &["Honeywell", "divided by zero"]),
        ("Q6", &["FORTRAN"]),
        ("#34", &["END OF FILE READING", "abort code Q6"]),
        ("mvc", &["move characters", "MVC D1(L1,B1),D2(B2)", "X'D2'", "1 to 256 bytes"]),
        ("D", &["D R1,D2(X2,B2)", "even register"]),
        ("ICM", &["ICM R1,M3,D2(B2)"]),
        ("CLI", &["CLI D1(B1),I2"]),
        ("BNHR", &["BNHR R2", "BCR with mask 13"]),
        ("TSX1", &["transfer and set X1", "octal 701"]),
        ("RPDA", &["RPDA count,step,conditions"]),
        ("USING", &["USING address,register"]),
        ("BSS", &["GMAP", "reserves words"]),
        ("WTO", &["WTO 'message'"]),
        ("STE", &["System/370): store, short", "Honeywell 6000): store exponent"]),
        ("END", &["of BAL)", "of GMAP)"]),
    ] {
        let text = Scratch::new().output(&format!("ferrite explain {asked}"));
        assert!(parts.iter().all(|part| text.contains(part)), "{asked}: {text}");
    }
}

#[test]
fn an_unknown_code_gets_a_suggestion() {
    Scratch::new().fails("ferrite explain LTROG", 1, "did you mean LTORG?");
    Scratch::new().fails("ferrite explain é ZZZZZZZZ", 1, "ZZZZZZZZ is no code or mnemonic\n");
}

#[test]
fn messages_come_short_or_as_json() {
    let scratch = Scratch::new().with("a.bal", "A CSECT\n LA 1,COUNT\n END\n");
    for tool in ["fe-asm", "ferrite run"] {
        let short = scratch.fails(&format!("{tool} a.bal --error-format short"), 1, "a.bal:2:7: error[A02]: ").errors;
        assert_eq!(short.lines().count(), 1);
        let errors = scratch.fails(&format!("{tool} a.bal --error-format json"), 1, "").errors;
        let object: Value = serde_json::from_str(&errors).unwrap();
        let fields = ["severity", "code", "file", "line", "column", "end_column"].map(|name| &object[name]);
        assert_eq!(json!(fields), json!(["error", "A02", "a.bal", 2, 7, 12]));
    }
}

#[test]
fn every_tool_takes_the_error_format() {
    for command in ferrite::commands::all() {
        let words = match command.get_name() {
            "ferrite" => "ferrite build".to_owned(),
            "fe-lib" => "fe-lib list".to_owned(),
            name => name.to_owned(),
        };
        let errors = Scratch::new().fails(&format!("{words} missing --error-format=json"), 1, "").errors;
        assert_eq!(serde_json::from_str::<Value>(&errors).unwrap()["code"], "D1", "{words}");
    }
}

#[test]
fn a_wrong_command_line_is_reported_in_the_chosen_form() {
    let short = Scratch::new().fails("fe-asm --bogus --error-format short", 2, "error: unexpected argument").errors;
    assert_eq!(short.lines().count(), 1);
    let errors = Scratch::new().fails("ferrite run --error-format=json", 2, "").errors;
    assert!(serde_json::from_str::<Value>(&errors).unwrap()["message"].as_str().unwrap().ends_with("<FILES>..."));
}

#[test]
fn an_abnormal_end_has_a_place_for_editors() {
    let scratch = Scratch::with_program(" BAL 14,SUB", " ENTRY SUB\nSUB DC H'0'\n")
        .with("a.gmap", "A      DIV     0,DL\n       END     A\n");
    let short = scratch.fails("ferrite run a.gmap --error-format short", 70, "").errors;
    assert_eq!(short, "a.gmap:1:1: error[divide-check]: abnormal end: divide check\n");
    let object: Value =
        serde_json::from_str(&scratch.fails("ferrite run main.bal --error-format json", 70, "").errors).unwrap();
    assert_eq!(json!([object["code"], object["line"], object["notes"][1]["line"]]), json!(["S0C1", 9, 5]));
}

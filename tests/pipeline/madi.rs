//! MAD/I: modes in pairs, messages, limits and listings.

use std::fmt::Write;

use crate::scratch::Scratch;

/// From the strongest to the weakest.
const MODES: [&str; 6] = ["'FL'", "'FS'", "'IL'", "'IS'", "'PACKED'(9)", "'BIT'(12)"];
const BIT: usize = 5;

fn program(statements: &str) -> Scratch {
    Scratch::new().with("p.madi", format!("'PROCEDURE' P.;\n{statements}\n'END'\n"))
}

/// The line and the code of each error.
fn errors(statements: &str) -> Vec<(usize, String)> {
    let ran = program(statements).fails("fe-madi p.madi", 1, "error[");
    let error = |line: &str| {
        let (place, rest) = line.strip_prefix("p.madi:")?.split_once(": error[")?;
        Some((place.split(':').next()?.parse().ok()?, rest.split(']').next()?.to_owned()))
    };
    ran.errors.lines().filter_map(error).collect()
}

/// Each line after the first has one fault, with the code that stands beside it.
fn assert_faults(declarations: &str, lines: &[(&str, &str)]) {
    let text: Vec<_> = [declarations].into_iter().chain(lines.iter().map(|line| line.0)).collect();
    let wanted: Vec<_> = (3..).zip(lines.iter().map(|line| line.1.to_owned())).collect();
    assert_eq!(errors(&text.join(";\n")), wanted);
}

fn variables() -> String {
    let declared = MODES.iter().enumerate().map(|(mode, keyword)| format!("(A{mode}, B{mode}) {keyword}"));
    format!("'DCL' {}", declared.collect::<Vec<_>>().join(", "))
}

/// Section 4.2.1: a bit string goes only with binary integers and its own kind.
fn combines(first: usize, second: usize) -> bool {
    first.max(second) != BIT || matches!(first.min(second), 2 | 3 | BIT)
}

fn pairs() -> impl Iterator<Item = (usize, usize)> {
    (0..MODES.len()).flat_map(|first| (0..MODES.len()).map(move |second| (first, second)))
}

#[test]
fn every_pair_of_modes_is_assigned_and_computed() {
    let (mut text, mut wanted) = (variables(), Vec::new());
    for (first, second) in pairs().filter(|&(first, second)| combines(first, second)) {
        let (a, b, is_floating) = (format!("A{first}"), format!("B{second}"), first.min(second) < 2);
        let quotient = if is_floating { 22.5 } else { 22.0 };
        let mut results = vec![("+", 47.0), ("-", 43.0), ("*", 90.0), ("/", quotient), ("**", 2025.0)];
        results.extend((!is_floating).then_some((".REM.", 1.0)));
        write!(text, ";\n{a} := 45; {b} := 2; 'WRITE', ('VALUE' K@('NEW') := 0, 'IF' {a} > {b}, K := 1)").unwrap();
        wanted.push(1.0);
        for (operator, result) in results.into_iter().chain([(":=", 2.0)]) {
            write!(text, ", ({a} {operator} {b}) + 0").unwrap();
            wanted.push(result);
        }
    }
    for flags in ["", "-O"] {
        let printed = program(&text).output(&format!("ferrite run {flags} p.madi"));
        let got: Vec<f64> = printed.split_whitespace().map(|word| word.parse().unwrap()).collect();
        assert!(got.len() == wanted.len() && got.iter().zip(&wanted).all(|(a, b)| (a - b).abs() < 0.01), "{printed}");
    }
}

#[test]
fn every_other_pair_is_refused() {
    let others = ["'BOOL'", "'C'(2)", "'VC'", "'PT'", "'EN'", "'FILE NAME'", "'FA'(2)", "'CS'('I')"];
    let declared: String = (MODES.len()..).zip(others).map(|(at, mode)| format!(", (A{at}, B{at}) {mode}")).collect();
    let is_assigned = |first: usize, second: usize| match (first.min(second), first.max(second)) {
        (_, ..=BIT) => combines(first, second),
        (BIT, 6) | (7, 8) => true,
        (low, high) => low == high && high < 12,
    };
    for first in 0..MODES.len() + others.len() {
        let refused = (0..MODES.len() + others.len()).filter(|&second| !is_assigned(first, second));
        let lines: Vec<_> =
            refused.flat_map(|second| [":=", "*"].map(|it| format!("A{first} {it} B{second}"))).collect();
        assert_faults(&(variables() + &declared), &lines.iter().map(|line| (line.as_str(), "I8")).collect::<Vec<_>>());
    }
}

#[test]
fn faults_are_reported_together_each_at_its_line() {
    assert_faults(
        "'DCL' A 'FA'(3,3), S 'CS'(@X 'I', @Y 'BIT'), F 'FILE NAME', H 'IS'; 'PROCEDURE' G.(U) := U",
        &[
            ("X := (1 + ", "I3"),
            ("'IF' X +; X := 1; 'ELSE'; X := 2 'END IF'", "I3"),
            ("X := 1 ? 2", "I1"),
            ("'WHILE' X", "I1"),
            ("X := A(1)", "I10"),
            ("X := S$@Z", "I10"),
            ("1 := X", "I9"),
            ("'IF' X, X := 1", "I8"),
            ("H := H .A. 1", "I8"),
            ("H := 40000@('IS')", "I11"),
            ("'PRESET' H := 1", "I12"),
            ("'PRESET' A := 10(1.)", "I12"),
            ("G.", "I13"),
            ("'GO TO' NOWHERE", "I14"),
            ("'ALLOCATE' X", "I15"),
            ("'REDIMENSION' A 'TO' (1, 1)", "I15"),
            ("'WRITE', S", "I16"),
            ("L: 'OPEN' (0, L), F", "I16"),
            ("'READ' ('END OF VOLUME' L), X", "I16"),
            ("'LIST' X", "I16"),
            ("'DCL' D 'I', D 'FL'", "I7"),
            ("'DCL' Q 'STATIC' 'BASED'", "I7"),
            ("'PROCEDURE' G.(U) := U", "I7"),
            ("'ENTASM'; 'RESERVE' R, +; LR R,R 'END'", "I3"),
            ("'EXTERNAL' LONGNAME1, LONGNAME2", "I18"),
        ],
    );
}

#[test]
fn faults_of_assembler_code_point_at_their_lines() {
    let lines = [
        "FROB 1,2",
        "L 16,X",
        "MR 3,4",
        "LE 1,X",
        "L 1",
        "L 1,4096(2)",
        "MVC X(257),X",
        "MVI X,256",
        "L 1,X+X",
        "STM 1,2,X(3)",
        ":L BR 14",
    ];
    let mut lines = lines.map(|line| (line, "I17")).to_vec();
    lines.push(("'RESERVE' 13 'END'", "I17"));
    assert_faults("'ENTER ASSEMBLER CODE'", &lines);
}

#[test]
fn what_would_never_end_gets_one_message() {
    let doubling = "'SUBSTITUTE' X X X 'ENDSUB';".repeat(60);
    let deep =
        ["(", "-", "X:=", "'BEGIN' ", "'IF' X=1, ", "F.(", "('VALUE' X, ", "'IF' +; "].map(|it| it.repeat(50_000));
    for text in ["'SUBSTITUTE' A B", "'INCLUDE' \"p\"", "'ENTER FACILITY'", &doubling]
        .into_iter()
        .chain(deep[..7].iter().map(|it| &**it))
    {
        let ran = program(text).fails("ferrite build p.madi -o p", 1, "p.madi:2");
        assert!(ran.errors.matches("error[").count() == 1 && ran.errors.len() < 1000, "{}", ran.errors);
    }
    program(&deep[7]).fails("fe-madi p.madi", 1, "p.madi:2");
}

#[test]
fn long_chains_and_deep_nests_run() {
    let nest = format!("{}N := N + 1{}", "N := 0 + ('VALUE' N, ".repeat(48), ")".repeat(48));
    let text = format!("'INTEGER' N; N := 1; N := N{}; {nest}; 'WRITE', N", " + N".repeat(4999));
    assert_eq!(program(&text).output("ferrite run p.madi"), "5001\n");
}

#[test]
fn a_fault_at_run_time_names_its_line() {
    program("'VA' A(4); N := 5;\n'REDIMENSION' A 'TO' (N)").fails("ferrite run p.madi", 70, "source line 3");
    program("'READ' ('STRING DATA SET' \"X\"), N").fails("ferrite run p.madi", 70, "`X` is not a number");
}

#[test]
fn the_options_choose_the_listings() {
    let scratch = program("'DCL' TABLE 'FA'(0...3) 'IS';\nAGAIN: TABLE(1) := 2");
    let listing = |options: &str| {
        scratch.output(&format!("fe-madi p.madi -o p.bal --listing p.lst --madi {options}"));
        scratch.text("p.lst")
    };
    let parts = [
        "SORMGIN=(001,256)",
        "0003 AGAIN:",
        "TABLE 'FIXEDARRAY'(0...3) 'INTEGERSHORT'",
        "STORAGE MAP",
        "%BLN0001  00002 00003",
        "STH",
    ];
    let (all, usual) = (listing("L,M,X"), listing("S"));
    assert_eq!(
        (parts.map(|it| all.contains(it)), parts.map(|it| usual.contains(it))),
        ([true; 6], [true, true, true, false, false, false]),
        "{all}"
    );
    assert!(["@P       CSECT", "#P       CSECT"].iter().all(|section| scratch.text("p.bal").contains(section)));
    assert_eq!(listing("S,NS,NA,NOL,ND") + &scratch.text("p.bal"), "");
    scratch.fails("fe-madi p.madi --madi FAST", 2, "`FAST` is no option");
}

#[test]
fn a_data_set_name_with_more_than_a_file_is_refused_unless_it_is_bound() {
    for (name, form) in [("F(1,10)", "a line range"), ("F@UC", "a modifier"), ("A+B", "a concatenation")] {
        let scratch = program(&format!("'WRITE' ('DATA SET' \"{name}\"), 7"));
        scratch.fails("ferrite run p.madi", 70, &format!("`{name}` has {form}"));
        assert!(!scratch.path(name).exists());
        scratch.output(&format!("ferrite run p.madi --file {name}=bound"));
        assert_eq!(scratch.text("bound"), "7\n");
    }
}

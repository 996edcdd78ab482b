//! Programs of several units and languages: that they work, and what the linker says when they cannot.

mod checks;
mod names;
mod pairs;

use crate::scratch::Scratch;

/// Fixed-form FORTRAN, from statements that `;` separates. Each gets a line.
fn fortran(statements: &str) -> String {
    statements.split(';').map(|statement| format!("      {}\n", statement.trim())).collect()
}

/// Builds files, in their order, and gives the status and the messages without their help.
fn build(flags: &str, files: &[(&str, &str)]) -> (i32, Vec<String>) {
    let scratch = files.iter().fold(Scratch::new(), |scratch, &(name, text)| {
        let is_listed = name.ends_with(".f") || name.ends_with(".gom");
        scratch.with(name, if is_listed { fortran(text) } else { text.to_owned() })
    });
    let names: Vec<_> = files.iter().map(|&(name, _)| name).collect();
    let ran = scratch.run(&format!("ferrite build -o out {flags} {}", names.join(" ")));
    assert_eq!(scratch.path("out").exists(), ran.status == 0);
    (ran.status, messages(&ran.errors))
}

fn messages(errors: &str) -> Vec<String> {
    errors.lines().map(str::trim).filter(|line| !line.starts_with("help:")).map(str::to_owned).collect()
}

#[track_caller]
fn assert_warns(flags: &str, files: &[(&str, &str)], expected: &[&str]) {
    let (status, said) = build(flags, files);
    assert_eq!(said, expected);
    assert_eq!(status, 0);
}

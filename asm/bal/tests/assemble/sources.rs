//! Runs each file of `tests/sources`, which states what it expects in comments:
//!
//! - `*= 1A12 ..` the next bytes of text, with `..` for a hole; `'ABC'` stands for EBCDIC characters.
//! - `*! A05` a message with that code about the statement above, in it or in a macro that it calls.

use std::fs;

use ferrite_formats::ebcdic;

use crate::{image, run};

fn expected_text(line: &str) -> String {
    let part = |(index, part): (usize, &str)| match index % 2 {
        0 => part.replace(' ', ""),
        _ => ebcdic::encode(part).unwrap().iter().map(|byte| format!("{byte:02X}")).collect(),
    };
    line.split('\'').enumerate().map(part).collect()
}

fn check(source: &str) -> Result<(), String> {
    let run = run(source);
    let mut text = run.assembled.modules.iter().map(|module| image(&module.object)).collect::<String>();
    let (mut expected_messages, mut statement_line) = (Vec::new(), 0);
    for (number, line) in (1..).zip(source.lines()) {
        if let Some(expected) = line.strip_prefix("*=").map(expected_text) {
            let found: String = text.drain(..expected.len().min(text.len())).collect();
            if found != expected {
                return Err(format!("line {number}: expected {expected}, found {found}\n{}", run.messages));
            }
        } else if let Some(code) = line.strip_prefix("*!") {
            expected_messages.push((statement_line, code.trim()));
        } else {
            statement_line = number;
        }
    }
    let outermost_line = |diagnostic: &ferrite_formats::diagnostic::Diagnostic| {
        let call = diagnostic.notes.iter().rfind(|note| note.message.starts_with("in the macro"));
        call.map_or(diagnostic.span, |call| call.span).unwrap().line
    };
    let messages: Vec<_> =
        run.diagnostics.iter().map(|diagnostic| (outermost_line(diagnostic), diagnostic.code.id)).collect();
    if messages != expected_messages {
        return Err(format!("expected {expected_messages:?}, found {messages:?}\n{}", run.messages));
    }
    if !text.is_empty() && !run.diagnostics.has_errors() {
        return Err(format!("no comment expects the text {text}"));
    }
    Ok(())
}

#[test]
fn every_source_gives_what_its_comments_say() {
    let paths: Vec<_> = fs::read_dir("tests/sources").unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!paths.is_empty());
    let failure = |path: &std::path::PathBuf| {
        check(&fs::read_to_string(path).unwrap()).err().map(|why| format!("{}: {why}", path.display()))
    };
    let failures: Vec<_> = paths.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

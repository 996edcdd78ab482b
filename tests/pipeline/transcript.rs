//! Comparing what a command showed with a transcript of it.

use regex::Regex;

/// The debugger's.
pub const PROMPT: &str = "(ferrite) ";

/// In `expected`, `...` stands for any text within a line, and a line of `...` for any lines.
pub fn fits(expected: &[String], shown: &[String]) -> bool {
    let Some((first, rest)) = expected.split_first() else { return shown.is_empty() };
    if first == "..." {
        return (0..=shown.len()).any(|skipped| fits(rest, &shown[skipped..]));
    }
    let is_like = |line: &String| {
        line == first
            || Regex::new(&format!("^{}$", regex::escape(first).replace(r"\.\.\.", ".*"))).unwrap().is_match(line)
    };
    shown.first().is_some_and(is_like) && fits(rest, &shown[1..])
}

//! Runs the commands of the README and the tutorial, beside a copy of `examples/`.
//!
//! In a `console` block, a line that begins with `$ ` goes to `sh` and must succeed. The lines after it are its standard
//! output and error, where `...` stands for any text, and runs of blanks beside it for any blanks. What follows the
//! debugger's prompt is typed to it. Any other block fails the test, unless it is marked `<!-- not run: REASON -->` and
//! holds only commands of cargo.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, iter};

use regex::Regex;

use super::text;
use crate::scratch::{ROOT, Scratch};
use crate::transcript::{PROMPT, fits};

#[test]
fn the_readme_runs() {
    assert_eq!(follow(&text("README.md")), Ok(()));
}

#[test]
fn the_tutorial_runs() {
    if let Err(fault) = follow(&text("docs/tutorial.md")) {
        panic!("{fault}");
    }
}

#[test]
fn a_page_that_is_wrong_or_cannot_be_checked_fails() {
    for (page, fault) in [
        ("```console\n$ echo one\ntwo\n```", "showed"),
        ("```console\n$ echo one\n```", "showed"),
        ("```console\n$ false\n```", "failed"),
        ("```console\none\n```", "follows no command"),
        ("```sh\nferrite --help\n```", "neither"),
        ("<!-- not run: it is slow -->\n```sh\nferrite --help\n```", "neither"),
        ("Type this:\n\n    ferrite --help", "indented"),
        ("Nothing to type.", "no command"),
    ] {
        assert!(follow(page).is_err_and(|found| found.contains(fault)), "{page}");
    }
}

struct Step<'a> {
    command: &'a str,
    shown: Vec<&'a str>,
}

fn steps(page: &str) -> Result<Vec<Step<'_>>, String> {
    let mut steps: Vec<Step> = Vec::new();
    let (mut lines, mut before) = (page.lines(), "");
    while let Some(line) = lines.next() {
        if line.starts_with("    ") {
            return Err(format!("an indented block is not checked: {line}"));
        }
        if let Some(kind) = line.strip_prefix("```") {
            let block: Vec<_> = lines.by_ref().take_while(|line| *line != "```").collect();
            if kind == "console" {
                for line in block {
                    match line.strip_prefix("$ ") {
                        Some(command) => steps.push(Step { command, shown: Vec::new() }),
                        None => steps.last_mut().ok_or(format!("{line} follows no command"))?.shown.push(line),
                    }
                }
            } else if !before.starts_with("<!-- not run: ") || !block.iter().all(|line| line.starts_with("cargo ")) {
                return Err(format!("neither a console block nor marked commands of cargo: {block:?}"));
            }
        }
        before = line;
    }
    if steps.is_empty() { Err("the page has no command".to_owned()) } else { Ok(steps) }
}

fn follow(page: &str) -> Result<(), String> {
    let scratch = Scratch::new().with_folder("examples", &Path::new(ROOT).join("examples"));
    let mut folder = scratch.path("");
    for step in steps(page)? {
        match step.command.strip_prefix("cd ") {
            Some(name) => folder.push(name),
            None => take(&step, &folder)?,
        }
    }
    Ok(())
}

fn take(Step { command, shown }: &Step, folder: &Path) -> Result<(), String> {
    // The debugger shows no prompt to a file, so it is told to echo what a terminal would show.
    let typed = shown.iter().filter_map(|line| line.strip_prefix(PROMPT));
    let streams =
        Scratch::new().with("keys", typed.map(|line| format!("echo {PROMPT}{line}\\n\n{line}\n")).collect::<String>());
    let screen = File::create(streams.path("screen")).unwrap();
    let tools = PathBuf::from(env!("CARGO_BIN_EXE_ferrite")).with_file_name("");
    let status = Command::new("sh")
        .args(["-c", command])
        .current_dir(folder)
        .env("PATH", env::join_paths(iter::once(tools).chain(env::split_paths(&env::var_os("PATH").unwrap()))).unwrap())
        .stdin(File::open(streams.path("keys")).unwrap())
        .stdout(screen.try_clone().unwrap())
        .stderr(screen)
        .status()
        .unwrap();
    let screen = fs::read_to_string(streams.path("screen")).unwrap();
    let padding = Regex::new(r" *\.\.\. *").unwrap();
    let expected: Vec<_> = shown.iter().map(|line| padding.replace_all(line, "...").into_owned()).collect();
    if !status.success() {
        Err(format!("`{command}` failed with {status}:\n{screen}"))
    } else if !fits(&expected, &screen.lines().map(as_on_a_terminal).collect::<Vec<_>>()) {
        Err(format!("`{command}` showed:\n{screen}"))
    } else {
        Ok(())
    }
}

fn as_on_a_terminal(line: &str) -> String {
    line.split('\t')
        .map(str::to_owned)
        .reduce(|left, right| format!("{left:0$}{right}", left.len() / 8 * 8 + 8))
        .unwrap()
}

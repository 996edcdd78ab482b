//! Runs each folder `tests/programs/LANGUAGE/NAME` through `ferrite run`, under each engine, and again with
//! `-O` if it has a language that is optimised.
//!
//! | File | Meaning |
//! |---|---|
//! | `main.EXT`, other sources | Built together, `main` first. Any other file is data or a member. |
//! | `stdin`, `flags` | Optional input and extra flags. |
//! | `expected.exact` | Standard output, line by line, less trailing blanks. |
//! | `expected` | Standard output, word by word; numbers with a point within 1e-5. |
//! | `expected.error` | `FILE:LINE` that standard error must name. The status is then 1. |
//! | `expected.stderr` | Lines that standard error must contain. Without it or the above, there may be none. |
//! | `portable` | The FORTRAN program gives the same output with `--target s370`. |
//! | `status` | The exit status, if not 0. |

use std::fs;
use std::path::{Path, PathBuf};

use crate::scratch::{ROOT, Ran, Scratch};

const SOURCE_ENDINGS: [&str; 7] = ["bal", "f", "gmap", "gom", "jov", "madi", "pl360"];
const OPTIMISED_ENDINGS: [&str; 4] = [".f", ".gom", ".jov", ".madi"];
const EXPECTATIONS: [&str; 4] = ["expected", "expected.exact", "expected.error", "expected.stderr"];

#[test]
fn every_program_does_what_its_folder_expects() {
    let cases: Vec<_> =
        entries(&Path::new(ROOT).join("tests/programs")).iter().flat_map(|language| entries(language)).collect();
    let failures: Vec<_> =
        cases.iter().filter_map(|case| Some(format!("{}: {}", case.display(), try_case(case).err()?))).collect();
    assert!(!cases.is_empty() && failures.is_empty(), "{}", failures.join("\n"));
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

fn try_case(case: &Path) -> Result<(), String> {
    let mut names: Vec<_> = entries(case).iter().map(|path| path.file_name().unwrap().display().to_string()).collect();
    if let Some(name) = names.iter().find(|name| name.starts_with("expected") && !EXPECTATIONS.contains(&name.as_str()))
    {
        return Err(format!("{name} is no known expectation"));
    }
    names.retain(|name| name.rsplit_once('.').is_some_and(|(_, ending)| SOURCE_ENDINGS.contains(&ending)));
    names.sort_by_key(|name| !name.starts_with("main."));
    let flags = fs::read_to_string(case.join("flags")).unwrap_or_default();
    let input = if case.join("stdin").exists() { " < stdin" } else { "" };
    let is_optimised = names.iter().any(|name| OPTIMISED_ENDINGS.iter().any(|ending| name.ends_with(ending)));
    let variants = ["--engine interpreter", "--engine jit", "-O", "--target s370", "-O --target s370"];
    let count = if case.join("portable").exists() { 5 } else { 2 + usize::from(is_optimised) };
    variants[..count].iter().try_for_each(|variant| {
        let ran = Scratch::copy_of(case).run(&format!("ferrite run {variant} {flags} {}{input}", names.join(" ")));
        judge(case, &ran).map_err(|fault| format!("{fault} [{variant}]\n{}{}", ran.output, ran.errors))
    })
}

fn judge(case: &Path, ran: &Ran) -> Result<(), &'static str> {
    let file = |name| fs::read_to_string(case.join(name)).ok();
    let require = |holds: bool, fault| if holds { Ok(()) } else { Err(fault) };
    let place = file("expected.error");
    let status = file("status").map_or(i32::from(place.is_some()), |status| status.trim().parse().unwrap());
    require(ran.status == status, "the exit status differs")?;
    match file("expected.stderr") {
        Some(lines) => require(lines.lines().all(|line| ran.errors.contains(line)), "a message is missing")?,
        None => require(ran.errors.is_empty() || place.is_some(), "there is a message")?,
    }
    match (place, file("expected.exact"), file("expected")) {
        (Some(place), None, None) => {
            require(ran.errors.contains(&format!("{}:", place.trim())), "no message is at the place")
        }
        (None, Some(exact), None) => require(ran.output.lines().eq(exact.lines().map(str::trim_end)), "a line differs"),
        (None, None, Some(text)) => {
            let (got, wanted): (Vec<_>, Vec<_>) =
                (ran.output.split_whitespace().collect(), text.split_whitespace().collect());
            require(got.len() == wanted.len() && got.into_iter().zip(wanted).all(is_same_word), "a word differs")
        }
        _ => Err("the case needs exactly one of expected, expected.exact and expected.error"),
    }
}

fn is_same_word((got, wanted): (&str, &str)) -> bool {
    let real = |word: &str| word.replace('D', "E").parse::<f64>().ok().filter(|_| word.contains('.'));
    got == wanted
        || real(got).zip(real(wanted)).is_some_and(|(got, wanted)| (got - wanted).abs() <= 1e-5 * wanted.abs())
}

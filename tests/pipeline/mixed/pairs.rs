//! Every language of a machine calls every other, with the units under `tests/pairs`.
//!
//! Each caller puts 100 into the common block TALLY, and has SHOW print `MIX(7, 2.5, X)`, X, `HALF(3.0)` and the block.
//! MIX adds its first argument to the block, stores twice the second in the third, and returns six times the first.

use std::path::Path;

use crate::scratch::{ROOT, Scratch};

const EXPECTED: [&str; 5] = ["42", "5.00", "1.50", "107", "107"];

/// JOVIAL has a file for each unit, and its common block in a COMPOOL.
fn further_units(caller: &str, callee: &str) -> &'static str {
    match (caller, callee) {
        (_, "jov") => "half.jov pool.jov",
        ("jov", _) => "pool.jov",
        _ => "",
    }
}

fn call_each_other(target: &str, endings: &[&str]) {
    let scratch = Scratch::copy_of(&Path::new(ROOT).join("tests/pairs"));
    for caller in endings {
        for callee in endings {
            let further = further_units(caller, callee);
            for flags in ["", "-O"] {
                let line =
                    format!("ferrite run {flags} --target {target} caller.{caller} callee.{callee} {further} show.f");
                assert_eq!(scratch.output(&line).split_whitespace().collect::<Vec<_>>(), EXPECTED, "{line}");
            }
        }
    }
}

#[test]
fn on_system_370() {
    call_each_other("s370", &["bal", "f", "gom", "madi", "pl360"]);
}

#[test]
fn on_the_honeywell() {
    call_each_other("h6000", &["gmap", "f", "jov"]);
}

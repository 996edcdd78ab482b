//! The stored files of `tests/samples`, which every later version must open. `make` there adds new ones.

use std::fs;
use std::path::Path;

use crate::scratch::{ROOT, Scratch};

/// Each prints `SAMPLE`.
const PROGRAMS: &[&str] = &[
    "main.os.obj greet.os.obj",
    "main-g.os.obj s370.a",
    "main.os.obj greet.o",
    "compiled.os.obj",
    "compiled-g.os.obj",
    "main.gcos.obj greet.gcos.obj",
    "main-g.gcos.obj h6000.a",
    "compiled.gcos.obj",
    "compiled-g.gcos.obj",
    "s370.mod",
    "s370-g.mod",
    "h6000.mod",
    "h6000-g.mod",
    "compiled-s370.mod",
    "compiled-h6000.mod",
    "overlaid.mod",
    "s370.img",
    "s370-g.img",
    "h6000.img",
    "h6000-g.img",
    "overlaid.img",
    "sources/user.jov pool.cmp",
];

#[test]
fn every_sample_is_shown_and_runs() {
    let scratch = Scratch::copy_of(&Path::new(ROOT).join("tests/samples"));
    for files in PROGRAMS {
        assert_eq!(scratch.output(&format!("ferrite run {files}")), "SAMPLE\n", "{files}");
    }
    let names = fs::read_dir(scratch.path("")).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    for name in names.filter(|name| name.contains('.')) {
        assert!(PROGRAMS.iter().any(|files| files.split(' ').any(|file| file == name)), "no program uses {name}");
        assert!(
            scratch.output(&format!("fe-dump {name}")).to_uppercase().contains("SHARED")
                || name.starts_with("overlaid")
        );
    }
}

#[test]
fn the_lines_in_a_sample_still_reach_a_traceback() {
    let scratch = Scratch::copy_of(&Path::new(ROOT).join("tests/samples"));
    for (files, source) in [
        ("main-g.os.obj s370.a", "main.bal:"),
        ("s370-g.mod", "main.bal:"),
        ("s370-g.img", "main.bal:"),
        ("main-g.gcos.obj h6000.a", "main.gmap:"),
        ("h6000-g.mod", "main.gmap:"),
        ("h6000-g.img", "main.gmap:"),
        ("compiled-g.os.obj", "compiled.f:"),
        ("compiled-g.gcos.obj", "compiled.f:"),
        ("compiled-s370.mod", "compiled.f:"),
        ("compiled-h6000.mod", "compiled.f:"),
    ] {
        scratch.fails(&format!("ferrite run {files} --max-instructions 1"), 70, source);
    }
}

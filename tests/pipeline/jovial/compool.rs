//! COMPOOL files, with the separate tools (section VIII).

use super::{numbers, printed, with_main};
use crate::scratch::Scratch;

const POOL: &str = "GENCOM
START
ITEM OWN I 36 S P 7 $
FILE LOG V(OK) V(BAD) R06 $
'PROGRAM OTHER $
PROC AREA (WIDTH, DEPTH) $ ITEM AREA F $ ITEM WIDTH F $ BEGIN END
COMMON FIRST $ BEGIN
  ITEM LEVEL I 18 S P 1 $ ITEM WIDE I 72 S $ ARRAY GRID 2 3 B $
  TABLE ROWS R 2 S D $ BEGIN ITEM ZED H 2 $ ITEM KIND S V(P) V(Q) $ END
END
COMMON UNUSED $ BEGIN ARRAY BULK 5000 I 36 S $ END
TERM $
";

fn with_pool(statements: &str) -> Scratch {
    let scratch = with_main(statements).with("pool.jov", POOL);
    scratch.output("fe-jovial pool.jov --compool pool.cmp | fe-asm -o pool.obj");
    scratch
}

#[test]
fn presets_are_exchanged_at_link_time() {
    let scratch =
        with_pool("SHOW(LEVEL) $ SHOW(LOC(WIDE) - LOC(LEVEL)) $").with("other.jov", POOL.replace("P 1", "P 9"));
    scratch.output("fe-jovial other.jov --compool other.cmp | fe-asm -o other.obj");
    scratch.output("fe-jovial main.jov --compool pool.cmp | fe-asm -o main.obj");
    for (presets, level) in [("pool.obj", 1), ("other.obj", 9), ("", 0)] {
        assert_eq!(numbers(&scratch.output(&format!("ferrite run main.obj {presets} show.f"))), [level, 2]);
    }
    let map = scratch.output("ferrite build main.obj show.f -o main.mod --map -");
    assert!(map.contains("FIRST") && !map.contains("UNUSED"), "{map}");
}

#[test]
fn the_unnamed_region_is_private_and_a_declaration_wins() {
    let scratch = with_pool(
        "OWN = OWN + 1 $ PEEK $ SHOW(OWN) $ ITEM LEVEL 5 $ SHOW(LEVEL) $
        TABLE ROWSX V 4 L $ KINDX($3$) = V(Q) $ SHOW(KINDX($3$)) $
        ARRAY RAW 2 I 36 S $ OVERLAY WIDE = RAW $ WIDE = 3 $ SHOW(RAW($1$)) $",
    )
    .with("peek.jov", "PROCED PEEK\nSTART\nPROC PEEK $ BEGIN SHOW(OWN) $ SHOW(LEVEL) $ END\nTERM $\n");
    for pool in ["pool.jov", "pool.cmp pool.obj", "--compool pool.cmp pool.obj"] {
        assert_eq!(numbers(&printed(&scratch, &format!("main.jov peek.jov show.f {pool}"))), [7, 1, 8, 5, 1, 3]);
    }
}

#[test]
fn discom_has_seven_sorted_reports() {
    let text = with_pool("").output("fe-dump pool.cmp");
    let reports: Vec<Vec<_>> = text.split("\n\n").skip(1).map(|report| report.lines().collect()).collect();
    let names = |report: &Vec<&str>| {
        report[2..].iter().filter_map(|row| row.split_whitespace().next()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(
        reports.iter().map(names).collect::<Vec<_>>(),
        [
            "AREA BULK GRID KIND LEVEL LOG OTHER OWN ROWS WIDE ZED",
            "LEVEL OWN WIDE",
            "LOG",
            "BULK GRID",
            "AREA WIDTH DEPTH OTHER",
            "KIND ZED",
            "ROWS ZED KIND"
        ]
    );
    assert!(text.contains("LABELED COMMON FIRST  13 WORDS"), "{text}");
    assert!(text.contains("KIND             TITEM   FIRST  000013 S 1 V(P) V(Q), WORD 0 BIT 12, IN ROWS"), "{text}");
}

#[test]
fn a_damaged_file_is_refused_by_name() {
    let scratch = with_pool("SHOW(LEVEL) $");
    let mut bytes = scratch.read("pool.cmp");
    let scratch = scratch.with("short.cmp", &bytes[..100]);
    bytes[100] ^= 1;
    let scratch = scratch.with("changed.cmp", bytes);
    for name in ["short.cmp", "changed.cmp"] {
        scratch.fails(
            &format!("fe-jovial main.jov --compool {name}"),
            1,
            &format!("COMPOOL FORMAT ERROR: {name} is damaged"),
        );
        scratch.fails(&format!("fe-dump {name}"), 1, name);
    }
    scratch.fails("fe-jovial main.jov --compool pool.obj", 1, "pool.obj is no COMPOOL file");
}

#[test]
fn a_failed_generation_loses_no_file() {
    let scratch = with_pool("").with("bad.jov", POOL.replace("I 72", "I 99"));
    let before = scratch.read("pool.cmp");
    scratch.fails("fe-jovial bad.jov --compool pool.cmp", 1, "bad.jov:8:");
    scratch.fails("fe-jovial pool.jov --compool main.jov", 2, "will not replace");
    assert_eq!(scratch.read("pool.cmp"), before);
}

#[test]
fn a_job_generates_reports_and_reads_a_compool() {
    let user = "PROGRM USER\nSTART\nSHOW(OWN) $\nTERM $\n$      EXECUTE\n";
    let scratch = with_pool("")
        .with(
            "report.job",
            format!("$      JOVIAL\n$      FILE    .L,A1S,20L\n{POOL}$      PROGRAM DISCOM\n$      ENDJOB\n"),
        )
        .with("both.job", format!("$      OPTION  JOVIAL\n$      JOVIAL  DECK\n{POOL}$      JOVIAL\n{user}"))
        .with("write.job", format!("$      JOVIAL\n$      PRMFL   .L,W,,new.cmp\n{POOL}$      ENDJOB\n"))
        .with("kept.job", format!("$      JOVIAL  NLSTIN\n$      PRMFL   .L,R,,pool.cmp\n{user}"));
    assert_eq!(scratch.output("ferrite job report.job"), scratch.output("fe-dump pool.cmp"));
    scratch.output("ferrite job write.job");
    assert_eq!(scratch.output("fe-dump new.cmp"), scratch.output("fe-dump pool.cmp"));
    for name in ["both", "kept"] {
        assert_eq!(numbers(&scratch.output(&format!("ferrite job {name}.job show.f"))), [7]);
    }
}

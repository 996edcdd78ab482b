//! What becomes of debug information in decks, libraries, modules and images.

use std::path::Path;

use ferrite_formats::debug::DebugInfo;

use super::{faults, frames, image};
use crate::scratch::{ROOT, Scratch};

#[test]
fn it_changes_no_object_code() {
    let scratch = Scratch::copy_of(&Path::new(ROOT).join("examples"));
    let compilers = [
        "fe-fortran fortran/words.f",
        "fe-fortran --target s370 fortran/loan.f",
        "fe-gom gom/words.gom",
        "fe-jovial jovial/queens.jov",
        "fe-madi madi/words.madi",
        "fe-pl360 pl360/hanoi.pl360",
    ];
    let assemblies = compilers.iter().flat_map(|line| [scratch.output(line), scratch.output(&format!("{line} -O"))]);
    for assembly in assemblies.chain([format!("* target: h6000\n{}", scratch.text("gmap/overlays.gmap"))]) {
        let unmarked: Vec<_> = assembly.lines().filter(|line| !line.starts_with("* debug: ")).collect();
        let scratch = Scratch::new().with("marked", &assembly).with("unmarked", unmarked.join("\n"));
        scratch.output("fe-asm -g marked | fe-load --image -o with");
        scratch.output("fe-asm unmarked | fe-load --image -o without");
        let mut with = image(&scratch.read("with"));
        assert!(!std::mem::take(&mut with.program.debug).is_empty());
        with.links.iter_mut().for_each(|link| link.contents.program.debug.clear());
        assert_eq!(with, image(&scratch.read("without")));
    }
}

#[test]
fn it_passes_through_libraries_and_partial_links_to_any_origin() {
    let scratch = faults();
    let expected = frames(&scratch, "ferrite run mixed.gom layer1.f layer2.madi layer3.pl360 layer4.bal");
    for line in [
        "fe-gom mixed.gom | fe-asm -g -o main.obj",
        "fe-fortran --target s370 layer1.f | fe-asm -g -o 1.obj",
        "fe-madi layer2.madi | fe-asm -g -o 2.obj",
        "fe-pl360 layer3.pl360 | fe-asm -g -o 3.obj",
        "fe-asm -g layer4.bal -o 4.obj",
        "fe-link -r 2.obj 3.obj -o 32.obj",
        "fe-link -r 4.obj 32.obj -o 432.obj",
        "fe-lib create liblayers.a 432.obj 1.obj",
        "fe-link main.obj -l layers -o program",
    ] {
        scratch.output(line);
    }
    let moved = Scratch::new().with("program", scratch.read("program"));
    assert_eq!(frames(&moved, "fe-load program --origin 0x123450"), expected);
    moved.fails("fe-load program", 70, "at layer1.f:2\n      CALL LAYER2(N)\n");
}

#[test]
fn a_section_that_is_left_out_takes_its_lines_with_it() {
    let scratch = faults().with("edit", " REPLACE LAYER4\n");
    let scratch = scratch.with("other.bal", "*\nLAYER4 CSECT\n DC H'0'\n END\n");
    scratch.output("fe-asm -g layer4.bal -o 4.obj");
    scratch.output("fe-pl360 layer3.pl360 | fe-asm -g -o 3.obj");
    scratch.output("fe-asm -g other.bal -o other.obj");
    for files in ["3.obj other.obj 4.obj", "3.obj edit 4.obj other.obj"] {
        let report = scratch.fails(&format!("fe-load --entry LAYER3 {files}"), 70, "other.bal:3").errors;
        assert!(!report.contains("at layer4.bal"), "{report}");
    }
}

#[test]
fn the_overlay_in_storage_gives_the_line() {
    let link = |name: &str, body: &str| format!("      SUBROUTINE {name}\n{body}\n      END\n");
    let scratch = faults()
        .with(
            "main.f",
            "      CALL LLINK('ONE   ')\n      CALL FIRST\n      CALL LLINK('TWO   ')\n      CALL SECOND\n      END\n",
        )
        .with("one.f", link("FIRST", "      I = 1"))
        .with("two.f", link("SECOND", "      I = 2\n      CALL LAYER2"));
    scratch.output("fe-fortran one.f | fe-asm -g -o one.obj");
    scratch.output("fe-fortran two.f | fe-asm -g -o two.obj");
    let scratch = scratch.with("a", "$      LINK    ONE\n").with("b", "$      LINK    TWO,ONE\n");
    assert_eq!(
        frames(&scratch, "ferrite run main.f layer2.gmap a one.obj b two.obj"),
        ["LAYER2 (GMAP) at layer2.gmap:3", "SECOND (FORTRAN) in link TWO at two.f:3", "MAIN (FORTRAN) at main.f:4"]
    );
}

#[test]
fn a_member_and_a_long_path_keep_their_names() {
    let folder = format!("{}/é“{}", "deep".repeat(12), "er".repeat(30));
    let scratch = Scratch::new()
        .with(&format!("{folder}/main.pl360"), "BEGIN R2 := 0;\n$COPY BODY\nEND.\n")
        .with(&format!("{folder}/body"), "R0 := 0;\nR1 := R1 / R2;\n")
        .with(&format!("{folder}/main.gom"), "      INTEGER I\n      INCLUDE HALVE\n      END OF PROGRAM\n")
        .with(&format!("{folder}/halve"), "      I = 0\n      I = 1 / I\n");
    assert_eq!(
        frames(&scratch, &format!("ferrite run {folder}/main.pl360")),
        [format!("MAIN (PL360) at {folder}/body:2")]
    );
    assert_eq!(
        frames(&scratch, &format!("ferrite run {folder}/main.gom")),
        [format!("MAIN (GOM) at {folder}/halve:2")]
    );
}

#[test]
fn a_comment_that_looks_like_a_mark_is_a_comment() {
    let scratch = Scratch::with_program("* file: other.f\n*   99| NOT A LINE\n* debug: routine x\n ST 1,0", "");
    assert_eq!(frames(&scratch, "ferrite run main.bal"), ["MAIN (BAL) at main.bal:8"]);
}

#[test]
fn fe_dump_shows_lines_and_variables() {
    let scratch = faults();
    for file in ["fe-asm -g", "fe-asm -g | fe-link", "fe-asm -g | fe-load --image"] {
        let dump = scratch.output(&format!("fe-fortran wild.f | {file} | fe-dump -g"));
        for part in ["argument LIST [LIST] (1:4*1)int36", "routine 1 SPOIL", "wild.f:12 ", "LIST(-1000 * I) = I"] {
            assert!(dump.contains(part), "{part}: {dump}");
        }
    }
    let json = scratch.output("fe-asm -g layer4.bal | fe-load --image | fe-dump -g --format json");
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    let line =
        serde_json::json!({"address": 0x1_0008, "file": "layer4.bal", "line": 4, "text": "         ST    1,8(,1)"});
    assert_eq!(json[0]["debug"][0]["lines"][2], line);
}

#[test]
fn a_damaged_record_causes_no_panic() {
    let scratch = faults();
    scratch.output("ferrite build -O divide.gom divide.madi --entry MAIN --image -o image");
    let sound = image(&scratch.read("image"));
    for (index, record) in sound.program.debug.iter().enumerate() {
        for position in 0..record.body.len() {
            let mut damaged = sound.clone();
            damaged.program.debug[index].body[position] ^= [0x80, 0x01, 0x7F, 0x10][position % 4];
            let info = DebugInfo::of(&damaged);
            for statement in info.statements.iter().step_by(16) {
                let frame = ferrite_formats::debug::Frame { address: statement.site.address, ..Default::default() };
                assert!(!ferrite_formats::debug::unwind(&info, &damaged, frame).frames.is_empty());
                info.variables_at(statement.site.address);
            }
        }
    }
}

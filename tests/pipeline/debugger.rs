//! Sessions with the debugger, traces and profiles.
//!
//! A file `tests/debugger/NAME.session` begins with the command lines that it holds for, each after `$ `. Then comes
//! each command after its prompt, and what it shows. There `...` stands for any text within a line, and a line of
//! `...` for any lines. Runs of blanks count as one, and empty lines not at all.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use proptest::prelude::*;

use crate::scratch::{ROOT, Scratch};
use crate::transcript::{PROMPT, fits};

fn folder() -> PathBuf {
    Path::new(ROOT).join("tests/debugger")
}

fn tidy(text: &str) -> Vec<String> {
    let lines = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "));
    lines.filter(|line| !line.is_empty()).collect()
}

fn check_session(name: &str) {
    let text = fs::read_to_string(folder().join(format!("{name}.session"))).unwrap();
    let (heading, dialogue) = text.split_once(PROMPT).unwrap();
    let steps: Vec<_> = dialogue.split(PROMPT).map(|step| step.split_once('\n').unwrap()).collect();
    let script: String =
        steps.iter().map(|(command, _)| format!("{}\necho {PROMPT}\\n\n", command.replace(" ;; ", "\n"))).collect();
    let scratch = Scratch::copy_of(&folder()).with("script", script);
    let mut faults = String::new();
    assert!(!heading.trim().is_empty());
    for line in heading.trim().lines().map(|line| line.strip_prefix("$ ").unwrap()) {
        let log = File::create(scratch.path("log")).unwrap();
        let mut command = scratch.command(&format!("{line} --script script"));
        let status =
            command.stdin(std::process::Stdio::null()).stdout(log.try_clone().unwrap()).stderr(log).status().unwrap();
        let log = scratch.text("log");
        let answers: Vec<_> = log.split(&format!("{PROMPT}\n")).collect();
        assert!(status.success() && answers.len() == steps.len() + 1, "{line}: {status}\n{log}");
        for ((command, expected), shown) in steps.iter().zip(answers) {
            if !fits(&tidy(expected), &tidy(shown)) {
                faults += &format!("{line}: {command}\n--- expected\n{expected}--- shown\n{shown}\n");
            }
        }
    }
    assert!(faults.is_empty(), "\n{faults}");
}

macro_rules! sessions {
    ($($name:ident)*) => {
        $(#[test]
        fn $name() {
            check_session(stringify!($name));
        })*

        #[test]
        fn every_session_is_run() {
            for path in fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().path()) {
                let is_listed = [$(stringify!($name)),*].contains(&path.file_stem().unwrap().to_str().unwrap());
                assert!(is_listed || path.extension().unwrap() != "session", "{path:?}");
            }
        }
    };
}

sessions!(bal gmap pl360 fortran optimised jovial gom madi commands mistakes overlays long records results);

#[test]
fn commands_come_from_a_pipe_and_an_empty_line_repeats() {
    let scratch = Scratch::copy_of(&folder()).with("keys", "start\nnext\n\nprint I\nquit\nprint 7\n");
    let output = scratch.output("ferrite debug mean.f < keys");
    assert!(output.ends_with("\n10\t   10 A(I) = I * 1.5\n$1 = 2\n"), "{output}");
}

#[test]
fn the_last_command_decides_the_exit_status() {
    for (commands, status) in [("start\nprint NOSUCH\n\n# a comment\n", 1), ("print NOSUCH\nstart\n", 0)] {
        let scratch = Scratch::copy_of(&folder()).with("keys", commands);
        scratch.fails("ferrite debug mean.f --script keys", status, "NOSUCH");
        scratch.fails("ferrite debug mean.f < keys", status, "NOSUCH");
    }
}

#[test]
fn the_program_has_its_own_input_and_never_the_commands() {
    let scratch = Scratch::with_program(" XREAD CARD,8\n LR 0,0", "CARD DC CL8'NOTHING'")
        .with("keys", "break 6\nrun\nprint CARD\n")
        .with("data", "FIRST\n")
        .with("again", "break 6\nrun < data\nprint CARD\n");
    for (flags, card) in [
        ("--stdin data < keys", "FIRST   "),
        ("--script keys < data", "FIRST   "),
        ("< again", "FIRST   "),
        ("< keys", "NOTHING "),
    ] {
        assert!(
            scratch.output(&format!("ferrite debug main.bal {flags}")).ends_with(&format!("$1 = '{card}'\n")),
            "{flags}"
        );
    }
}

#[test]
fn a_module_is_debugged_without_its_sources_or_without_lines() {
    let scratch = Scratch::copy_of(&folder())
        .with("keys", "break AVERAGE\nrun\nprint N\n")
        .with("steps", "break 3\nstart\nstep\n");
    scratch.output("fe-fortran mean.f | fe-asm -g | fe-link -o mean.mod");
    scratch.output("fe-fortran mean.f | fe-asm | fe-link -o bare.mod");
    fs::remove_file(scratch.path("mean.f")).unwrap();
    assert!(scratch.output("ferrite debug mean.mod < keys").ends_with("\t      SUM = 0\n$1 = 4\n"));
    let ran = scratch.fails("ferrite debug bare.mod < steps", 0, "fe-asm -g");
    assert_eq!(ran.output.matches("=> ").count(), 2, "{}", ran.output);
}

#[test]
fn flags_that_a_session_would_ignore_are_refused() {
    for flag in ["--trace", "--profile", "--stats", "--image", "--emit asm"] {
        Scratch::copy_of(&folder()).fails(&format!("ferrite debug mean.f {flag}"), 2, flag.split(' ').next().unwrap());
    }
}

#[test]
fn no_command_line_breaks_the_debugger() {
    let command = "p|p/x|p/c|p/s|p/f|p/p|x|x/3g|x/2i|x/s|x/9cb|set var|b|tb|watch|list|disas|info line|info symbol|whatis|display|f|up|bt|d|until|n|s|fin|r|cond 1|ignore 1";
    let part = r"A|I|N|NAME|Z|M|MEAN|AVERAGE|mean\.f|\$pc|\$r1|\$x1|\$f0|\$\$?|0|1|2|-1|0x|0o8|99999999999|1E999|4294967295|170141183460469231731687303715884105727|\.|'|¬|é| if |[-+*/%@&=<>(),:\[\]]|\*\*|<<|::| ";
    let lines =
        prop::collection::vec(prop::string::string_regex(&format!("({command}) ({part}){{0,5}}")).unwrap(), 1500);
    let mut runner = proptest::test_runner::TestRunner::deterministic();
    for flags in ["", "--target s370 -O"] {
        let script = format!(
            "b 21\nr\n{}\necho survived",
            proptest::strategy::ValueTree::current(&lines.new_tree(&mut runner).unwrap()).join("\n")
        );
        let ran = Scratch::copy_of(&folder())
            .with("script", script)
            .run(&format!("ferrite debug mean.f {flags} --script script --max-instructions 100000"));
        assert!(
            ran.status == 0 && ran.output.ends_with("survived"),
            "{:?}",
            ran.errors.lines().rev().take(4).collect::<Vec<_>>()
        );
    }
}

#[test]
fn a_trace_shows_source_lines_and_keeps_to_a_routine() {
    let scratch = Scratch::copy_of(&folder());
    let trace = scratch.run("ferrite run --trace=average mean.f").errors;
    let lines: Vec<_> =
        trace.lines().filter_map(|line| line.strip_prefix("mean.f:")?.split_once(':')).map(|it| it.0).collect();
    assert_eq!(lines.iter().filter(|&&line| line == "20").count(), 4, "{trace}");
    assert!(lines.iter().all(|line| line.parse::<u32>().unwrap() >= 16) && trace.contains("mean.f:18: SUM = 0\n"));
    assert!(scratch.run("ferrite run --trace mean.f").errors.contains("mean.f:9: DO 10 I = 1, 4\n"));
    scratch.fails("ferrite run mean.f --trace=AVERGE", 2, "did you mean AVERAGE?");
    scratch.fails("ferrite run -v mean.f --trace=AVERAGE --profile", 0, "fe-load --trace=AVERAGE --profile\n");
}

#[test]
fn a_profile_is_exact_under_every_engine_and_tool() {
    let scratch = Scratch::with_program(" LA 2,1000\nLOOP BAL 14,SUB\n BCT 2,LOOP", " ENTRY SUB\nSUB AR 3,2\n BR 14");
    // Five instructions around the loop, its LA, four in each round, and the supervisor's SVC.
    let expected = tidy(
        "profile of 4006 instructions\ninstructions share routine\n2005 50.0% MAIN (main.bal)\n2000 49.9% SUB (main.bal)\n\
         1 0.0% (the supervisor's code)\ninstructions share line\n1000 25.0% main.bal:6: LOOP BAL 14,SUB\n\
         1000 25.0% main.bal:7: BCT 2,LOOP\n...\n1 0.0% main.bal:5: LA 2,1000\n...",
    );
    for line in [
        "ferrite run main.bal --profile --engine interpreter",
        "ferrite run --profile main.bal --engine jit",
        "fe-asm -g main.bal | fe-load --profile",
        "fe-asm -g main.bal | fe-load --image | fe-s370 --profile",
    ] {
        let errors = scratch.run(line).errors;
        assert!(fits(&expected, &tidy(&errors)), "{line}: {errors}");
    }
}

#[test]
fn a_profile_counts_what_the_statistics_do_even_at_an_abnormal_end() {
    let scratch = Scratch::copy_of(&folder());
    for line in ["mean.f", "stock.jov", "overlays.gmap", "mean.f --max-instructions 50"] {
        let plain = scratch.run(&format!("ferrite run {line} --stats"));
        let count = plain.errors.lines().last().unwrap().split(' ').next().unwrap();
        let profiled = scratch.fails(
            &format!("ferrite run {line} --profile"),
            plain.status,
            &format!("profile of {count} instructions"),
        );
        assert_eq!(profiled.output, plain.output);
    }
}

#[test]
fn breakpoints_change_neither_the_code_nor_the_count_of_instructions() {
    let scratch = Scratch::copy_of(&folder()).with("keys", "break ADD if I < 0\nrun\ninfo program\n");
    for flags in ["", "--target s370"] {
        let statistics = scratch.run(&format!("ferrite run long.f --stats {flags}")).errors;
        let count = statistics.split(' ').next().unwrap();
        let output = scratch.output(&format!("ferrite debug long.f {flags} < keys"));
        assert!(output.ends_with(&format!("after {count} instructions.\n")), "{count}: {output}");
    }
    let scratch =
        Scratch::with_program(" LH 2,HERE\nHERE LR 3,2\n LR 0,0", "").with("keys", "b 6\nb 7\nr\nc\np/x $r3\n");
    assert!(scratch.output("ferrite debug main.bal < keys").ends_with("$1 = 0x1832\n"));
}

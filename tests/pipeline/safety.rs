//! What a guest may reach, how a runaway ends, and what becomes of output that cannot be written.

use std::fs::{self, File};
use std::path::Path;
use std::process::Stdio;

use crate::scratch::{ROOT, Scratch};

/// Each service that takes a file's name from the guest, with `@` for the name. It reads and prints, or writes.
const SERVICES: [(&str, &str); 13] = [
    (
        "a.bal",
        "A CSECT\n USING A,15\n LA 1,R\n SVC 240\n XPRNT T,7\n SR 15,15\n BR 14\nR DC F'3',CL8'@',A(T+1),F'6'\nT DC CL7' '\n END\n",
    ),
    ("a.bal", "A CSECT\n USING A,15\n LA 1,R\n SVC 240\n SR 15,15\n BR 14\nR DC F'4',CL8'@',A(R),F'0'\n END\n"),
    (
        "a.bal",
        "A CSECT\n LR 12,15\n USING A,12\n OPEN D\n GET D,T+1\n XPRNT T,7\n SR 15,15\n SVC 3\nT DC CL81' '\nD DCB DDNAME=X,MACRF=GM\n ORG D+40\n DC CL8'@'\n END\n",
    ),
    (
        "a.bal",
        "A CSECT\n LR 12,15\n USING A,12\n OPEN (D,EXTEND)\n PUT D,T\n SR 15,15\n SVC 3\nT DC CL80'X'\nD DCB DDNAME=X,MACRF=PM\n ORG D+40\n DC CL8'@'\n END\n",
    ),
    (
        "a.gmap",
        "A      MME     .RECIO\n       ZERO    4,0\n       BCI     1,@\n       ZERO    A,1\n       MME     GEFINI\n       END     A\n",
    ),
    (
        "a.pl360",
        "BEGIN ARRAY 25 INTEGER F; R0 := 0; R1 := #F;\nLA(R2,\"@        \"); OPEN; PUT; R1 := #F; KLOSE; END.\n",
    ),
    ("a.gom", " POINTER F, GETFD.\n F = GETFD.(R1=.LOC.\"@ \")\n PRINT RESULTS ON FDUB F, F\n END OF PROGRAM\n"),
    ("a.madi", "'BLOCK' 'C' T(6); 'READ' (\"C6*\", 'DATA SET' \"@\"), T; 'WRITE', T 'END'\n"),
    ("a.madi", "'BLOCK' 'WRITE' ('DATA SET' \"@\"), 1 'END'\n"),
    (
        "a.f",
        "      CHARACTER T*6\n      CALL ATTACH(7,'@;',3,0,I,)\n      IF (I.NE.0) CALL FXEM(61,'NOT BELOW ',2)\n      WRITE (7,1) I\n    1 FORMAT (I2)\n      END\n",
    ),
    ("a.job", "$      FORTY\n      WRITE (7) 1\n      END\n$      EXECUTE\n$      PRMFL   07,W,S,@\n"),
    ("a.job", "$      FORTY\n      END\n$      EXECUTE\n$      DATA    05\n$      SELECT  @\n"),
    ("a.job", "$      JOVIAL\nGENCOM P\nSTART ITEM AA F $ TERM $\n$      PRMFL   .L,W,,@\n$      OPTION  NOGO\n"),
];

fn with_service((file, source): (&str, &str), name: &str) -> Scratch {
    Scratch::new().with(file, source.replace('@', name).replace("#F", "@F"))
}

/// The working directory lies in a folder of the test's own, with the file `S` and no `N`.
#[cfg(unix)]
#[test]
fn no_service_reaches_beyond_the_working_directory() {
    for service in SERVICES {
        let run = format!("ferrite run {}", service.0);
        let inside = with_service(service, "D/S").with("D/S", if service.1.contains(".L,W") { "" } else { "INSIDE\n" });
        assert_eq!(inside.run(&run).status, 0, "{}", service.1);
        for name in ["../S", "../N", "D/../..", "LINK", "DANGLE", "UP/S", "UP/N", "ABS", "GONE/N", "LOOP"] {
            let name = if service.0 == "a.gmap" { &name[..name.len().min(6)] } else { name };
            let scratch = with_service(service, name).with("../S", "SECRET\n").with("D/S", "");
            let links = [("LINK", "../S"), ("DANGLE", "../N"), ("UP", ".."), ("GONE", "../ABSENT"), ("LOOP", "LOOP")];
            for (link, target) in
                links.map(|(link, target)| (link, target.into())).into_iter().chain([("ABS", scratch.path("../S"))])
            {
                std::os::unix::fs::symlink::<std::path::PathBuf, _>(target, scratch.path(link)).unwrap();
            }
            let ran = scratch.run(&run);
            let said = (ran.output + &ran.errors).to_lowercase();
            assert!(said.contains(" below") && !said.contains("secret"), "{name}\n{}{said}", service.1);
            assert!(
                scratch.text("../S") == "SECRET\n"
                    && !scratch.path("../N").exists()
                    && !scratch.path("../ABSENT").exists()
            );
        }
    }
}

#[test]
fn nor_does_an_absolute_name_unless_the_user_binds_it() {
    let outside = Scratch::new().with("S", "SECRET\n");
    let path = outside.path("S").display().to_string();
    let scratch = with_service(SERVICES[7], &path);
    scratch.fails("ferrite run a.madi", 70, "is not below the working directory");
    let scratch = with_service(SERVICES[7], "S");
    let bound = scratch.command("ferrite run a.madi --file").arg(format!("S={path}")).output().unwrap();
    assert_eq!(bound.stdout, b"SECRET\n");
    with_service(SERVICES[11], "/absent/file").fails("ferrite run a.job", 1, "no file below the working directory");
}

#[test]
fn a_loop_ends_at_its_count_under_every_engine() {
    let loops = [
        ("a.bal", "A CSECT\n BR 15\n END\n"),
        ("a.bal", "A CSECT\n USING A,15\nL LA 2,1(,2)\n ST 2,N\n B L\nN DS F\n END\n"),
        ("a.gmap", "A      TRA     A\n       END     A\n"),
        ("a.gmap", "A      RPT     0,0\n       LDA     0,1\n       TRA     A\n       END     A\n"),
        ("a.f", "    1 REWIND 7\n      GO TO 1\n      END\n"),
    ];
    for (name, source) in loops {
        for engine in ["interpreter", "auto", "jit"] {
            let run = format!("ferrite run {name} --engine {engine} --max-instructions 300000");
            Scratch::new().with(name, source).fails(&run, 70, "has run 300000 instructions");
        }
    }
}

/// Programs that write without end, and what binds their file to `out`.
const WRITERS: [(&str, &str, &str); 9] = [
    ("a.bal", "A CSECT\n USING A,15\nL XPRNT =C' ',1\n B L\n END\n", "SYSPRINT"),
    ("a.pl360", "BEGIN ARRAY 80 BYTE C = 80(\"X\"); L: R0 := @C; PUNCH; GOTO L; END.\n", "SYSPUNCH"),
    ("a.f", "    1 PRINT, 1\n      GO TO 1\n      END\n", "6"),
    ("a.f", "    1 WRITE (7,2)\n    2 FORMAT (1HX)\n      GO TO 1\n      END\n", "7"),
    ("a.f", "    1 WRITE (7,ERR=1) 1\n      GO TO 1\n      END\n", "7"),
    ("a.jov", "PROGRM A\nSTART FILE FF R07 $\nLL. IO1(3,FF,0,6H(SIXSIX),1) $ GOTO LL $\nTERM $\n", "7"),
    ("a.gom", "L WRITE ON UNIT 3, \"I4*\", 1\n GO TO L\n END OF PROGRAM\n", "3"),
    ("a.gom", "L PRINT COMMENT ON SERCOM, \" X\"\n GO TO L\n END OF PROGRAM\n", "SERCOM"),
    ("a.madi", "'BLOCK' L: 'WRITE' ('DATA SET' \"D\"), 1; 'GO TO' L 'END'\n", "D"),
];

#[test]
fn output_to_any_file_ends_at_its_limit_under_every_engine() {
    for (name, source, file) in WRITERS {
        for engine in ["interpreter", "auto", "jit"] {
            let scratch = Scratch::new().with(name, source);
            scratch.fails(
                &format!("ferrite run {name} --engine {engine} --max-output 1000 --file {file}=out"),
                70,
                "--max-output",
            );
            assert!((900..=1010).contains(&scratch.read("out").len()), "{source}");
        }
    }
}

#[test]
fn the_console_and_warnings_count_as_output() {
    let opener = "A CSECT\n LR 12,15\n USING A,12\nL OPEN D\n B L\nD DCB DDNAME=ABSENT,MACRF=GM\n END\n";
    for (name, source) in
        [("a.bal", opener), ("a.gom", WRITERS[7].1), ("a.f", "    1 PAUSE\n      GO TO 1\n      END\n")]
    {
        let ran = Scratch::new().with(name, source).fails(
            &format!("ferrite run {name} --max-output 1000"),
            70,
            "--max-output",
        );
        assert!(ran.errors.find("abnormal end").unwrap() <= 1000);
    }
}

/// Every way of writing to standard output.
const PRODUCERS: &[&str] = &[
    "fe-pl360 a.pl360",
    "fe-fortran sources/compiled.f",
    "fe-jovial sources/user.jov --compool pool.cmp",
    "fe-gom a.gom",
    "fe-madi a.madi",
    "fe-asm sources/main.bal",
    "fe-asm sources/main.bal -o /dev/null --listing -",
    "fe-link main.os.obj s370.a",
    "fe-link main.os.obj s370.a -o /dev/null --map -",
    "fe-load s370.mod",
    "fe-load s370.mod --image",
    "fe-s370 s370.img",
    "ferrite explain --list",
    "fe-h6000 h6000.img",
    "fe-lib list s370.a",
    "fe-lib extract s370.a -o -",
    "fe-dump s370.mod",
    "ferrite run sources/compiled.f",
    "ferrite build sources/compiled.f",
    "ferrite inspect sources/compiled.f",
    "ferrite explain D1",
    "ferrite --help",
    "fe-asm --version",
];

fn with_samples() -> Scratch {
    let scratch = Scratch::copy_of(&Path::new(ROOT).join("tests/samples"));
    [WRITERS[1], WRITERS[6], WRITERS[8]].iter().fold(scratch, |scratch, (name, source, _)| scratch.with(name, source))
}

fn closed_pipe() -> Stdio {
    std::io::pipe().unwrap().1.into()
}

#[test]
fn a_closed_pipe_ends_every_tool_quietly() {
    let scratch = with_samples();
    for line in PRODUCERS {
        let ran = scratch.command(line).stdout(closed_pipe()).output().unwrap();
        assert_eq!((ran.status.code(), String::from_utf8(ran.stderr).unwrap()), (Some(0), String::new()), "{line}");
    }
}

#[test]
fn a_run_ends_when_nothing_reads_its_trace_or_console() {
    let scratch = Scratch::new().with("a.bal", "A CSECT\n BR 15\n END\n").with("a.gom", WRITERS[7].1);
    for line in ["ferrite run a.bal --trace", "ferrite run a.gom"] {
        let mut command = scratch.command(&format!("{line} --max-instructions 100000"));
        assert_eq!(command.stderr(closed_pipe()).status().unwrap().code(), Some(0), "{line}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_for_every_output() {
    let scratch = with_samples();
    for line in PRODUCERS {
        let ran = scratch.command(line).stdout(File::create("/dev/full").unwrap()).output().unwrap();
        let errors = String::from_utf8(ran.stderr).unwrap();
        assert!(matches!(ran.status.code(), Some(1 | 70)) && errors.contains("No space left"), "{line}: {errors}");
    }
    for line in [
        "fe-gom a.gom -o",
        "fe-gom a.gom --listing",
        "fe-jovial sources/pool.jov --compool",
        "fe-asm sources/main.bal -o x --depfile",
        "fe-link main.os.obj s370.a --map",
        "fe-lib create",
        "ferrite run s370.mod -o",
    ] {
        scratch.fails(&format!("{line} /dev/full"), 1, "No space left");
    }
    for (name, source, file) in WRITERS {
        let run = format!("ferrite run {name} --file {file}=/dev/full");
        let ended = source.replace("GO TO 1", "STOP").replace("GO TO L", "SYSTEM.").replace("'GO TO' L", "'RETURN'");
        Scratch::new().with(name, ended.replace("GOTO LL", "STOP")).fails(&run, 70, "No space left");
    }
}

/// The shell's limit on a file's size stands in for a disk that fills up halfway.
#[cfg(unix)]
#[test]
fn a_file_that_cannot_be_finished_leaves_the_old_one_whole() {
    let source = "      DO 1 I = 1,9999\n    1 WRITE (7) I\n      PRINT, SIN(1.)\n      END\n";
    for (words, status) in [("build a.f -o old", 1), ("run a.f --file 7=old", 70)] {
        let scratch = Scratch::new().with("a.f", source).with("old", "OLD");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &format!("trap '' XFSZ; ulimit -f 1; exec \"$0\" {words}"), env!("CARGO_BIN_EXE_ferrite")]);
        let ran = shell.current_dir(scratch.path("")).output().unwrap();
        assert_eq!((ran.status.code(), scratch.text("old")), (Some(status), "OLD".to_owned()), "{ran:?}");
        assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 2);
    }
}

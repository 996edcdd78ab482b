//! GCOS job decks.

use crate::scratch::Scratch;

const MAIN: &str =
    "      READ (5,1) I\n      READ (12,1) J\n    1 FORMAT (I3)\n      CALL TWICE(I)\n      PRINT 1,I+J\n      END\n";
const TWICE: &str =
    "       SYMDEF  TWICE\nTWICE  SAVE\n       LDQ     2,1*\n       ASQ     2,1*\n       RETURN  TWICE\n       END\n";
const RUN: &str = "$      EXECUTE\n$      FILE    10,A1R,5L\n$      DATA    12\n  2\n$      DATA    I*\n 20\n$      ENDJOB\nignored\n";

fn deck(middle: &str) -> String {
    format!("$      SNUMB   1\n$      OPTION  FORTRAN\n$      FORTY\n{MAIN}{middle}{RUN}")
}

#[test]
fn a_deck_compiles_assembles_and_reads_its_own_data() {
    let scratch = Scratch::new().with("work", deck(&format!("$      GMAP\n{TWICE}")));
    assert_eq!(scratch.output("ferrite job work").trim(), "42");
    let source = Scratch::new().with("work.f", deck(&format!("$      GMAP\n{TWICE}")));
    assert_eq!(source.output("ferrite run -O work.f").trim(), "42");
}

#[test]
fn an_object_deck_stands_in_the_job_or_is_selected() {
    let scratch = Scratch::new().with("twice.gmap", TWICE);
    scratch.output("fe-asm twice.gmap -o twice.obj");
    let whole =
        [deck("").split("$      EXECUTE").next().unwrap().as_bytes(), &scratch.read("twice.obj"), RUN.as_bytes()]
            .concat();
    let scratch = scratch
        .with("whole.job", whole)
        .with("object.job", deck("$      SELECT  twice.obj\n"))
        .with("source.job", deck("$      GMAP\n$      SELECT  twice.gmap\n"));
    for name in ["whole", "object", "source"] {
        assert_eq!(scratch.output(&format!("ferrite job {name}.job")).trim(), "42", "{name}");
    }
}

#[test]
fn a_library_is_named_by_its_file_code() {
    let scratch = Scratch::new().with("twice.gmap", TWICE);
    scratch.output("fe-asm twice.gmap -o twice.obj");
    let object = scratch.read("twice.obj");
    let header = format!("!<arch>\n{:16}{:12}{:6}{:6}{:8}{:<10}`\n", "twice.obj/", "0", "0", "0", "644", object.len());
    let library = [header.as_bytes(), &object, &b"\n"[..object.len() % 2]].concat();
    let scratch =
        scratch.with("mine.a", library).with("a.job", deck("$      LIBRARY LB\n$      PRMFL   LB,R,S,mine.a\n"));
    assert_eq!(scratch.output("ferrite job a.job").trim(), "42");
}

#[test]
fn links_overlay_each_other() {
    let part = |link: &str, name: &str| {
        format!("$      LINK    {link}\n$      FORTY\n      SUBROUTINE {name}\n      PRINT,'{name}'\n      END\n")
    };
    let main = "      CALL LLINK('A     ')\n      CALL ONE\n      CALL LLINK('B     ')\n      CALL TWO\n      END\n";
    let scratch = Scratch::new().with("a.f", [main, &part("A", "ONE"), &part("B,A", "TWO")].concat());
    assert_eq!(scratch.output("ferrite run a.f").split_whitespace().collect::<Vec<_>>(), ["ONE", "TWO"]);
}

#[test]
fn without_execute_or_with_nogo_nothing_runs() {
    let source = "$      FORTY\n      PRINT,1\n      END\n";
    let scratch =
        Scratch::new().with("a.job", source).with("b.job", format!("$      OPTION  NOGO\n{source}$      EXECUTE\n"));
    assert_eq!(scratch.output("ferrite job a.job") + &scratch.output("ferrite job b.job"), "");
}

#[test]
fn faults_name_the_line_of_the_deck() {
    let refused =
        |middle: &str, message: &str| Scratch::new().with("a.job", deck(middle)).fails("ferrite job a.job", 1, message);
    refused("$      GMAP\n       LDQ     NONE\n       END\n", "a.job:11:16");
    refused("$      FORTY\n      SUBROUTINE S\n      X = (\n      END\n", "a.job:12:");
    refused("$      COBOL\n", "a.job:10:1: error[D20]: the control card $ COBOL is not supported");
    refused("$      SELECT  ../secret\n", "below the working directory");
    refused("$      SELECT  /etc/passwd\n", "below the working directory");
    refused("$      SELECT  a.job\n", "select itself");
    refused("$      EXECUTE\n", "a job runs one program");
    refused("$      LIBRARY LB\n", "what file LB is");
}

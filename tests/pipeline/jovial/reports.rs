//! The DEBUG trace, listings and control cards (sections I, X and XI, appendix I).

use super::with_main;
use crate::scratch::Scratch;

#[test]
fn the_trace_shows_values_transfers_and_calls() {
    let scratch = with_main(
        "ARRAY AA 3 A 20 S 2 $ ITEM HH H 3 $ SWITCH WAY = (ON) $
        AA($2$) = 1.25A2 $ BYTE($1$)(HH) = 1H(X) $ GOTO WAY($0$) $
        ON. IF AA($2$) GR 1 $ HALVE(3) $
        PROC HALVE (XX) $ ITEM XX F $ BEGIN XX = XX / 2 $ END",
    );
    let ran = scratch.run("ferrite run --jovial DEBUG main.jov");
    let expected = [
        "* 0004/ AA($2$) = 1.25A2",
        "* 0005/ HH = 3H(0X0)",
        "* 0006/ GOTO WAY",
        "* 0006/ SWITCH 0",
        "* 0003/ GOTO ON",
        "* 0007/ IF TRUE",
        "HALVE 0009/ ENTER HALVE",
        "HALVE 0011/ XX = 1.5000000E0",
        "HALVE 0011/ EXIT HALVE",
        "POST-MORTEM",
    ];
    assert_eq!(ran.errors.lines().take(expected.len()).collect::<Vec<_>>(), expected);
    assert_eq!((ran.status, ran.output.as_str()), (0, ""));
}

#[test]
fn the_trace_stops_after_ten_executions_and_resumes() {
    let source = "$      JOVIAL  DEBUG\nPROGRM\nSTART\nFOR I = 1,1,25 $ NN = NN + I $\nNN = 0 $\nTERM $\n";
    let ran = Scratch::new().with("main.jov", source).run("ferrite run -O main.jov");
    let expected = [
        "* 0001/ FOR I = 10",
        "* 0002/ NN = 55",
        "* 0001/ OFF 20 30",
        "* 0003/ NN = 0",
        "POST-MORTEM",
        "* 0001/ 25 23 24 25",
        "* 0002/ 25 276 300 325",
        "* 0003/ 1 0",
    ];
    assert_eq!(ran.errors.lines().skip(18).collect::<Vec<_>>(), expected);
}

fn squeezed(listing: &str) -> Vec<String> {
    listing.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn the_listing_numbers_statements_and_places_both_kinds_of_error() {
    let scratch = with_main("TABLE TAB V 5 $\nBEGIN ITEM AA B $\nBEGIN 1 0 END\nDEFINE XX ''1'' $\nAA = 1 $ BB = 2 $");
    scratch.fails("fe-jovial main.jov --listing main.lst", 1, "main.jov:6:1");
    let expected = [
        "0000 PROGRM MAIN 0001",
        "0000 START 0002",
        "0001 TABLE TAB V 5 $ 0003",
        "0002 BEGIN ITEM AA B $ 0004",
        "0002 BEGIN 1 0 END 0005",
        "0003 DEFINE XX ''1'' $ 0006",
        "^",
        "*****ERROR..STA..0003 MISSING END: what began on line 4 is still open",
        "0005 AA = 1 $ BB = 2 $ 0007",
        "0006 TERM $ 0008",
        "*****ERROR....STA 0004 TOO FEW SUBSCRIPTS: AA has 0, and takes 1",
    ];
    assert_eq!(squeezed(&scratch.text("main.lst"))[4..], expected);
}

#[test]
fn the_cross_reference_marks_declarations_and_settings() {
    let scratch = with_main(
        "ITEM AVERYLONGITEMNAME I 9 S $\nAGAIN. AVERYLONGITEMNAME = SHARED $\nSHOW(AVERYLONGITEMNAME) $ GOTO AGAIN $",
    )
    .with("pool.jov", "GENCOM POOL\nSTART\nARRAY PAD 9 B $ ITEM SHARED B $\nTERM $\n");
    let lines = squeezed(&scratch.output("fe-jovial pool.jov main.jov --jovial SYMTAB,LSTOU -o out --listing -"));
    let has = |line: &str| lines.iter().any(|it| it == line);
    assert!(has("AGAIN *2* 4") && has("SHARED ITEM CP000011 2") && has("SHOW SYMREF 3"), "{lines:#?}");
    let defined = lines.iter().find(|line| line.ends_with("AVERYL BSS 1")).unwrap();
    assert!(has(&format!("AVERYLONGITE ITEM {} *1* -2- 3", &defined[..6])), "{lines:#?}");
}

#[test]
fn options_are_obeyed_or_refused() {
    let scratch = with_main("SHOW(1) $");
    assert_eq!(scratch.output("ferrite run --jovial NOGO main.jov show.f"), "");
    assert!(!scratch.output("fe-jovial main.jov --jovial NLSTIN -o out --listing -").contains("SHOW"));
    scratch.fails("fe-jovial main.jov --jovial FAST", 2, "FAST is no option");
}

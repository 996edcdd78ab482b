//! Each message, from the smallest source that draws it.

use ferrite_formats::diagnostic::{Code, Severity};
use ferrite_jovial::Request;
use ferrite_jovial::codes::*;

use super::{compile, compool, program};

const DECLARATIONS: &str = "ITEM FF F $ ITEM HH H 6 $ ITEM SS S V(ON) $ ARRAY AA 2 2 B $
TABLE TAB R 2 P $ BEGIN ITEM TT B $ ITEM UU B $ END FILE PRT R06 $
PROC ONE (XX) $ BEGIN END";

/// Statements that follow the declarations. The fault is on their last line.
const ERRORS: &[(&Code, &[&str])] = &[
    (&ARGUMENT_COUNT, &["ONE(1,2) $", "ONE(= NN) $", "NN = REM(1) $", "SOLVE(1) $", "FF = SQRT(1,2) $"]),
    (&TOO_LARGE, &["ARRAY BIG 999 999 B $", "ARRAY NONE 0 B $"]),
    (&BAD_STATUS_RELATIONSHIP, &["IF SS EQ V(OFF) $ STOP $", "IF PRT EQ V(EOF) $ STOP $"]),
    (&BAD_XEC_NAME, &["IO1(13,PRT,1) $"]),
    (&CIRCULAR_DEF, &["DEFINE PP ''QQ'' $ DEFINE QQ ''PP + 1'' $\nNN = PP $"]),
    (&CONFLICTING_USE, &["GOTO FF $", "NN = ONE(1) $", "TAB = 1 $", "FF $", "PROC PP $ BEGIN PP $ END"]),
    (&CONFLICTING_USE, &["FOR I = 1,1,2 $ INNER. NN = I $\nGOTO INNER $", "CLOSE CC $ BEGIN GOTO CC $ END"]),
    (&CONSTANT_OVERFLOW, &["FF = 1.E39 $", "NN = 9999999999999999999999 $"]),
    (&FIELD_TOO_BIG, &["ITEM BIG I 73 S $", "ITEM BIG H 121 $", "ITEM BIG S 1 V(A) V(B) V(C) $"]),
    (&FIELD_TOO_BIG, &["TABLE T1 R 1 1 $ BEGIN ITEM T2 I 9 S 0 30 $ END", "PROC PP $ ITEM PP H 13 $ BEGIN END"]),
    (&FILE_NAME_REQUIRED, &["IN(1,FF) $"]),
    (&FLOATING_ITEM_REQUIRED, &["NN = CHAR(HH) $"]),
    (&ILLEGAL_CHARACTER, &["NN = 1 ? $", "HH = 1H({) $"]),
    (
        &ILLEGAL_SEQUENCE,
        &["IF SS $ IF SS $ STOP $", "IF SS $ FOR I = 1 $ STOP $", "FOR I = 1 $ IFEITH SS $ STOP $ END"],
    ),
    (&ILLEGAL_CONVERSION, &["HH = FF $", "FF == HH $", "SS = 1.5A1 $"]),
    (&ILLEGAL_LENGTH, &["IO1(3,PRT,0,HH,1.5) $", "IO1(3,PRT,0,TAB,1) $", "IO1(3,PRT,0,HH) $"]),
    (&ILLEGAL_FOR_COMPOUND, &["BEGIN IF SS $ END"]),
    (&ILLEGAL_PRIMITIVE, &["NN = 'SIZE(FF) $"]),
    (&ILLEGAL_START_BIT, &["TABLE T1 R 1 1 $ BEGIN ITEM T2 H 1 0 3 $ END"]),
    (&ILLEGAL_STATUS_ASSIGNMENT, &["SS = V(OFF) $", "ITEM S2 S V(A) P V(B) $"]),
    (&MISSING_END, &["TABLE T1 R 1 $ BEGIN ITEM T2 B $\nSTOP $", "IFEITH SS $ NN = 1 $\nSTOP $"]),
    (&MULTIPLE_DEFINITION, &["ITEM FF B $", "LL. NN = 1 $\nLL. STOP $", "PROC PP (QQ,QQ) $ BEGIN END"]),
    (&NOT_IN_COMPOOL, &["COMPOOL BEGIN SHARED ABSENT END"]),
    (&NESTED_PROCEDURE, &["PROC PP $ BEGIN\nPROC QQ $ BEGIN END END"]),
    (&NO_PATTERN_TABLE, &["TABLE FFX L $"]),
    (&NO_PROCEDURE, &["RETURN $"]),
    (&NOT_IMPLEMENTED, &["ITEM BIG A 9 S -100 $ FF = BIG * BIG $"]),
    (&NOT_TABLE_ITEM, &["FF($1$) = 0 $"]),
    (&NUMERIC_REQUIRED, &["NN = ABS(HH) $"]),
    (&ILLEGAL_OVERLAY, &["OVERLAY FF = TT $", "OVERLAY FF,HH = HH $", "OVERLAY TAB = SHARED,FF,ROWS $"]),
    (&ILLEGAL_OVERLAY, &["TABLE T1 R 1 $ BEGIN ITEM T2 B $ OVERLAY 5 = T2 $ END"]),
    (&PACKING_REQUIRED, &["TABLE T1 R 1 1 $ BEGIN ITEM T2 B 0 $ END"]),
    (&PRECLUDED, &["IF FF $ STOP $", "TEST $", "NN = BIT($30,7$)(HH) $", "NWDSEN(TAB) = 1 $", "IN(7,PRT) $"]),
    (&BAD_PRESET, &["ARRAY A1 2 B $ BEGIN 1 0 1 END", "ARRAY A1 2 B $ BEGIN 1 FF END"]),
    (&RIGID_NENT, &["NENT(TT) = 1 $"]),
    (&INDEX_IN_USE, &["FOR I = 1 $ BEGIN FOR I = 2 $ STOP $ END"]),
    (&INDEX_UNDEFINED, &["FOR I = 1 $ NN = I $\nTT($I$) = 0 $"]),
    (&SUPERFLUOUS_END, &["END"]),
    (&SYNTAX, &["NN = 1 + $", "ITEM X B $", "ITEM BYTE B $", "HH = 3H(AB) $", "NN = O(8) $"]),
    (&TOO_FEW_ARGUMENTS, &["NN = BIT(HH) $"]),
    (&TOO_FEW_SUBSCRIPTS, &["AA($1$) = 0 $", "NN = BEAD($1$) $"]),
    (&TOO_MANY_ARGUMENTS, &["NN = BYTE($1,2,3$)(HH) $"]),
    (&TOO_MANY_SUBSCRIPTS, &["TT($1,1$) = 0 $"]),
    (&UNDEFINED, &["GOTO NOWHERE $", "SWITCH WAY = (NOWHERE) $"]),
    (&DOLLAR_IN_COMMENT, &["''COSTS 5$ A DAY'' NN = 1 $"]),
];

const WARNINGS: &[(&Code, &[&str])] = &[
    (&LOOP_CONTROL, &["FOR I = 1,1,2 $\nFOR J = 1,1,2 $ NN = J $"]),
    (&MISSING_ASTERISK, &["NN = NN(*2) $"]),
    (&MISSING_BEGIN, &["PROC PP $ NN = 1 $ END"]),
    (&MISSING_DOLLAR, &["NN = 1 NN = 2 $", "NN = TT($1) $", "NN = TT(1$) $", "TT(1) = 0 $"]),
    (&MISSING_SLASH, &["NN = (/NN) $"]),
    (&MULTIPLE_UNARIES, &["NN = - - NN $", "NN = NOT NOT NN $"]),
    (&PRECLUDED, &["PROC PP $ ITEM PP B $ BEGIN RETURN $ END"]),
    (&PRODUCT_OVERFLOW, &["NN = 99999999999 * 99999999999 $"]),
    (&ZERO_SIZE, &["BIT($1,0$)(HH) = 1 $", "BYTE($1,0$)(HH) = BYTE($6,0$)(HH) $ ''TWICE''"]),
    (&INACCESSIBLE, &["STOP $\nNN = 1 $ NN = 2 $"]),
];

/// Whole sources, with the line of the fault.
const UNITS: &[(&Code, u32, &str)] = &[
    (&MISSING_START, 2, "PROGRM\nSTOP $\nTERM $"),
    (&MISSING_TERM, 3, "PROGRM\nSTART\nSTOP $"),
    (&TOO_FEW_ENDS, 4, "PROGRM\nSTART\nBEGIN STOP $\nTERM $"),
    (&NO_COMPOOL, 3, "PROGRM\nSTART\nCOMPOOL BEGIN AA END\nTERM $"),
    (&OPTION, 1, "$      JOVIAL  FAST\nPROGRM\nSTART\nTERM $"),
    (&OTHER_LANGUAGE, 1, "START\nPROGRAM HELLO;\nBEGIN\n ITEM COUNT S 15;\nEND\nTERM"),
    (&SYNTAX, 4, "PROGRM\nSTART\nTERM $\nPROGRM"),
    (&PRECLUDED, 3, "GENCOM\nSTART\nNN = 1 $\nTERM $"),
    (&MULTIPLE_DEFINITION, 4, "GENCOM\nSTART\nITEM VERYLONGNAME1 B $\nITEM VERYLONGNAME2 B $\nTERM $"),
    (&MULTIPLE_DEFINITION, 3, "GENCOM POOL\nSTART\nITEM POOL B $\nTERM $"),
    (&DIRECT_CODE, 4, "PROGRM\nSTART\nDIRECT\n       DIS\nJOVIAL\nTERM $"),
    (&DIRECT_CODE, 4, "PROGRM\nSTART\nDIRECT\n       STA     0,DU\nJOVIAL\nTERM $"),
    (&DIRECT_CODE, 4, "PROGRM\nSTART\nDIRECT\nAA     LDA     AA-AA\nJOVIAL\nTERM $"),
    (&UNDEFINED, 4, "PROGRM\nSTART\nDIRECT\n       LDA     AA\nJOVIAL\nTERM $"),
    (&PARAMETER_IN_DIRECT, 4, "PROGRM\nSTART PROC PP (AA) $ BEGIN\nDIRECT\n       LDA     AA\nJOVIAL END\nTERM $"),
    (
        &TABLE_ITEM_IN_DIRECT,
        4,
        "PROGRM\nSTART TABLE TT R 1 $ BEGIN ITEM AA B $ END\nDIRECT\n       LDA     AA\nJOVIAL\nTERM $",
    ),
];

#[test]
fn each_statement_draws_its_message_and_no_other() {
    let (compools, mut faults) = ([compool()], Vec::new());
    for (table, severity) in [(ERRORS, Severity::Error), (WARNINGS, Severity::Warning)] {
        for (code, statements) in table.iter().flat_map(|(code, all)| all.iter().map(move |it| (code, it))) {
            let source = program(&format!("{DECLARATIONS}\n{statements}"));
            let (compiled, messages) = compile(&source, &Request { compools: &compools, ..Request::default() });
            let mut got: Vec<_> =
                messages.iter().map(|it| (it.code.id, it.severity, it.span.map(|it| it.line))).collect();
            got.dedup();
            let line = source.lines().count() as u32 - 1;
            if got != [(code.id, severity, Some(line))] || compiled.assembly.is_empty() != (severity == Severity::Error)
            {
                faults.push(format!("{statements}: {:?}", messages.iter().map(|it| &it.message).collect::<Vec<_>>()));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn each_unit_draws_its_message_and_no_other() {
    for &(code, line, source) in UNITS {
        let (_, messages) = compile(source, &Request::default());
        let got: Vec<_> = messages.iter().map(|it| (it.code.id, it.span.map(|span| span.line))).collect();
        assert_eq!(got, [(code.id, Some(line))], "{source}");
    }
}

#[test]
fn the_compiler_goes_on_and_names_each_statement() {
    let (_, messages) = compile(&program("NN = ) $ GOTO LL $\nNN($1$) = 1 $"), &Request::default());
    let expected = [
        "SYNTAX: expected a formula, but found `)` (STA 0001)",
        "UNDEF: nothing is named LL (STA 0002)",
        "NOT TABLE ITEM: NN has 1, and takes 0 (STA 0003)",
    ];
    assert_eq!(messages.iter().map(|message| &message.message).collect::<Vec<_>>(), expected);
}

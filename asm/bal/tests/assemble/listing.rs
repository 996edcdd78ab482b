//! The listing's columns are those of Assembler XF.

use ferrite_bal::Options;

use crate::run_with;

const SOURCE: &str = "         TITLE 'SHOWN'
DEMO     CSECT
         USING DEMO,12
         TWICE 7
         DC    X'01'
         MVC   CELL,=F'42'
CELL     DC    A(DEMO)
SIZE     EQU   *-DEMO
         PRINT NOGEN,DATA
         TWICE 8
         DC    C'ABCDEFGHIJ'
         L     1,GONE
         END
";

#[test]
fn each_part_shows_what_was_assembled() {
    let listing = run_with(SOURCE, &Options { listing: true, ..Options::default() }).assembled.listing.unwrap();
    let expected = [
        "DEMO      SD  0001 000000 000024",
        "                            00000     3          USING DEMO,12",
        "000000 0707                           5+         DC    2AL1(7)",
        "000003 00",
        "000004 D203 C00C C020 0000C 00020     7          MVC   CELL,=F'42'",
        "                            00010     9 SIZE     EQU   *-DEMO",
        "000012 C1C2C3C4C5C6C7C8              13          DC    C'ABCDEFGHIJ'",
        "00001A C9D1",
        "         *** ERROR *** A02 GONE is undefined",
        "000020 0000002A                      16                =F'42'",
        " 0001     0001      0C     00000C",
        "CELL     00004 0000000C 00008  00007",
        "=F'42'   00004 00000020 00016  00007",
    ];
    let mut lines = listing.lines();
    for line in expected {
        assert!(lines.any(|found| found == line), "no line {line:?} in its place in\n{listing}");
    }
    assert!(listing.contains("\u{C}         SHOWN") && !listing.contains("2AL1(8)"));
}

//! GOM: its listing's addresses, its size, and its faults at run time.

use crate::scratch::Scratch;

#[test]
fn a_module_has_100_kib_of_code_and_a_megabyte_of_data() {
    let steps: String =
        (0..4000).map(|n| format!(" V({0}) = V({0}) + {n}; IF V({0}) > 9, SUM = SUM + V({0})\n", 65 * n)).collect();
    let scratch = Scratch::new().with("big.gom", format!(" N'R; D'N V(262143)\n{steps} P'T \"I*\", SUM\n E'M\n"));
    assert_eq!(scratch.output("ferrite run big.gom").trim(), (10..4000).sum::<u32>().to_string());
    scratch.output("ferrite build big.gom -o big --map map");
    let map = scratch.text("map");
    let address = |name| {
        map.lines()
            .find(|line| line.split_whitespace().any(|word| word == name))
            .and_then(|line| line.split_whitespace().find_map(|word| u32::from_str_radix(word, 16).ok()))
    };
    assert!(address("#MAIN").unwrap() - address("MAIN").unwrap() > 100 << 10, "{map}");
}

#[test]
fn the_listing_has_a_map_and_the_object_program() {
    let scratch = Scratch::new().with("p.gom", " P'N (C) B, N\n B'R B; I'R N, V(9)\n V(1) = N + B\n E'M\n");
    scratch.output("fe-gom p.gom --gom SML --listing p.lst -o p.bal");
    let listing = scratch.text("p.lst").split_whitespace().collect::<Vec<_>>().join(" ");
    for wanted in ["N INTEGER 000001 4 COMMON C", " 40 ", "OBJECT PROGRAM", "90EC D00C"] {
        assert!(listing.contains(wanted), "{wanted} is not in {listing}");
    }
}

#[test]
fn a_punch_is_a_file_that_assembler_can_write_too() {
    let routine = "CARD     CSECT\n         USING CARD,15\n         LA    1,LIST\n         L     15,=V(SPUNCH)\n         BR    15\n\
                   LIST     DC    A(TEXT,LENGTH,0,0)\nLENGTH   DC    H'3'\nTEXT     DC    C'BAL'\n         END\n";
    let scratch = Scratch::new().with("p.gom", " PUNCH FORMAT \"I2*\", 10\n CARD.\n E'M\n").with("card.bal", routine);
    scratch.output("ferrite run p.gom card.bal --file SPUNCH=deck");
    assert_eq!(scratch.text("deck"), "10\nBAL\n");
}

#[test]
fn faults_at_run_time_name_their_cause_and_line() {
    for (statement, data, message) in [
        ("READ DATA", "Q = 1 *", "no variable `Q`\n  in record 1 of unit SCARDS: Q = 1 *\n  at source line 2"),
        ("READ DATA", "V(1) = 1, 2, 3 *", "V has no element 3"),
        ("READ DATA", "V = 3000000000 *", "out of its variable's range"),
        ("P'T \"I2,Q*\", V", "", "no term begins with Q, at column 4 of the format: I2,Q\n  at source line 2"),
        ("P'T \"S1*\", V", "", "has no data term"),
        ("P'T \"999(999(999(S0)))*\"", "", "repeats without reaching"),
        ("LOOK AT FORMAT \"2I*\", V, V", " ", "finds no further number"),
        ("GO TO L(V+1)", "", "labels no statement"),
        ("ERROR.", "", "called ERROR"),
    ] {
        let scratch = Scratch::new().with("p.gom", format!(" I'R V(2)\n {statement}\nL(2) E'M\n")).with("data", data);
        scratch.fails("ferrite run p.gom < data", 70, message);
    }
}

//! The same instructions and constants with fe-asm and with GNU as.

use std::fmt::Write;

use crate::bench::{Bench, Result, heading, row};

/// A label, an operation, and its operands for each assembler. `@` becomes the number of the routine.
const ROUTINE: [[&str; 4]; 10] = [
    ["R@", "LA", "2,0", "2,0"],
    ["", "L", "3,N@", "3,N@-R@(12)"],
    ["L@", "A", "4,T@(2)", "4,T@-R@(2,12)"],
    ["", "LA", "2,4(,2)", "2,4(2)"],
    ["", "CR", "2,3", "2,3"],
    ["", "BC", "4,L@", "4,L@-R@(12)"],
    ["", "MVC", "N@(4),T@", "N@-R@(4,12),T@-R@(12)"],
    ["", "CLI", "T@,64", "T@-R@(12),64"],
    ["", "LTR", "15,4", "15,4"],
    ["", "BCR", "15,14", "15,14"],
];
const LINES_IN_A_ROUTINE: usize = ROUTINE.len() + 4;

pub fn run(bench: &Bench) -> Result {
    heading(&["Lines", "GNU as", "fe-asm", "Ratio"]);
    let mut routine = [String::from("         USING R@,12\n"), String::from("#\n")];
    for [label, operation, bal, gnu] in ROUTINE {
        writeln!(routine[0], "{label} {operation} {bal}")?;
        writeln!(routine[1], "{label}{} {} {gnu}", if label.is_empty() { "" } else { ":" }, operation.to_lowercase())?;
    }
    routine[0] += "N@ DC F'8'\nT@ DC F'1,2'\n DROP 12\n";
    routine[1] += "N@: .long 8\nT@: .long 1,2\n#\n";
    for lines in [100_000, 1_000_000] {
        let [bal, gnu] = routine.each_ref().map(|routine| {
            (0..lines / LINES_IN_A_ROUTINE).map(|number| routine.replace('@', &number.to_string())).collect::<String>()
        });
        bench.write("big.bal", bal + " END\n")?;
        bench.write("big.s", gnu)?;
        row(
            &lines.to_string(),
            &bench.seconds(["s390x-linux-gnu-as -m31 big.s -o big.o", "fe-asm big.bal -o big.obj"])?,
        );
    }
    Ok(())
}

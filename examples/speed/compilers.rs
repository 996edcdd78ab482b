//! From source to deck with -O: FORTRAN beside gfortran, and the other languages beside FORTRAN.

use crate::bench::{Bench, Result, heading, row};
use crate::sources;

/// The lines of each source, and those of each of its units.
const SHAPES: [(usize, usize); 3] = [(10_000, 100), (20_000, 100), (20_000, 20_000)];
const POOL_NAMES: usize = 10_000;
const SIEVES: [(&str, &str); 3] = [
    ("sieve.f", include_str!("programs/sieve.f")),
    ("sieve.gom", include_str!("programs/sieve.gom")),
    ("sieve.madi", include_str!("programs/sieve.madi")),
];

pub fn fortran(bench: &Bench) -> Result {
    heading(&["Lines, in units of", "`gfortran -O0 -c`", "Honeywell 6000", "Ratio", "System/370", "Ratio"]);
    for (lines, unit_lines) in SHAPES {
        bench.write("big.f", sources::fortran(lines, unit_lines)?)?;
        let ours = ["h6000", "s370"].map(|target| to_deck(&format!("fe-fortran -O --target {target} big.f")));
        let times = bench.seconds(["gfortran -std=legacy -w -O0 -c big.f", &ours[0], &ours[1]])?;
        row(&format!("{lines}, {unit_lines}"), &times);
    }
    Ok(())
}

pub fn languages(bench: &Bench) -> Result {
    heading(&["Lines, in units of", "FORTRAN for System/370", "GOM", "Ratio", "MAD/I", "Ratio"]);
    for (lines, unit_lines) in SHAPES {
        bench.write("big.f", sources::fortran(lines, unit_lines)?)?;
        bench.write("big.gom", sources::gom(lines, unit_lines)?)?;
        bench.write("big.madi", sources::madi(lines, unit_lines)?)?;
        let compilers = ["fe-fortran -O --target s370 big.f", "fe-gom -O --gom NOVWARN big.gom", "fe-madi -O big.madi"];
        compare(bench, (lines, unit_lines), compilers)?;
    }
    println!();
    heading(&["Lines, in units of", "FORTRAN for the Honeywell", "JOVIAL", "Ratio", "With a COMPOOL", "Ratio"]);
    let items: String = (0..POOL_NAMES).map(|number| format!("ITEM N{number} F P {number} $\n")).collect();
    bench.write("pool.jov", format!("GENCOM POOL\nSTART\n{items}TERM $\n"))?;
    bench.output("fe-jovial pool.jov --compool pool.cmp")?;
    for (lines, unit_lines) in SHAPES {
        bench.write("big.f", sources::fortran(lines, unit_lines)?)?;
        bench.write("big.jov", sources::jovial(lines, unit_lines, 40)?)?;
        bench.write("pooled.jov", sources::jovial(lines, unit_lines, POOL_NAMES)?)?;
        let compilers = ["fe-fortran -O big.f", "fe-jovial -O big.jov", "fe-jovial -O --compool pool.cmp pooled.jov"];
        compare(bench, (lines, unit_lines), compilers)?;
    }
    println!();
    heading(&["Instructions of a sieve to 100,000", "Plain", "`-O`"]);
    for (name, text) in SIEVES {
        bench.write(name, text)?;
        let [plain, optimized] = ["", "-O"].map(|flag| instructions(bench, &format!("--target s370 {flag} {name}")));
        println!("| {name} | {} | {} |", plain?, optimized?);
    }
    Ok(())
}

fn compare(bench: &Bench, (lines, unit_lines): (usize, usize), compilers: [&str; 3]) -> Result {
    let commands = compilers.map(to_deck);
    row(&format!("{lines}, {unit_lines}"), &bench.seconds(commands.each_ref().map(String::as_str))?);
    Ok(())
}

fn to_deck(compiler: &str) -> String {
    format!("{compiler} | fe-asm -o big.obj")
}

/// The first number that `--stats` reports.
fn instructions(bench: &Bench, arguments: &str) -> Result<u64> {
    let report = bench.output(&format!("ferrite run --stats {arguments} 2>&1 >/dev/null"))?;
    Ok(report.split_whitespace().find_map(|word| word.replace(',', "").parse().ok()).ok_or(report)?)
}

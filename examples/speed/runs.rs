//! Whole runs, building included: short programs alone, and long ones beside what `gfortran -O2` makes of them.

use std::fs;

use crate::bench::{Bench, Result, heading, row};

const PROGRAMS: [(&str, &str); 4] = [
    ("Quicksort", include_str!("programs/quicksort.f")),
    ("Heat flow, single precision", include_str!("programs/heat.f")),
    ("Orbits, double precision", include_str!("programs/orbits.f")),
    ("Recurrences through calls", include_str!("programs/calls.f")),
];
const COLUMNS: [&str; 5] = ["gfortran", "Honeywell 6000", "Ratio", "System/370", "Ratio"];

pub fn start(bench: &Bench) -> Result {
    heading(&["Source to output", "Time", "Memory"]);
    let pages = [
        ("primes.bal", include_str!("../bal/primes.bal")),
        ("primes.pl360", include_str!("../pl360/primes.pl360")),
        ("primes.gmap", include_str!("../gmap/primes.gmap")),
        ("sieve.f", include_str!("programs/sieve.f")),
        ("sieve.gom", include_str!("programs/sieve.gom")),
        ("sieve.madi", include_str!("programs/sieve.madi")),
        ("queens.jov", include_str!("../jovial/queens.jov")),
    ];
    for (name, text) in pages {
        bench.write(name, text)?;
        let line = format!("ferrite run {name}");
        println!("| {name} | {:.0} ms | {:.0} MB |", 1000.0 * bench.seconds([&line])?[0], bench.megabytes(&line)?);
    }
    Ok(())
}

pub fn programs(bench: &Bench) -> Result {
    heading(&[&["Program"], &COLUMNS[..]].concat());
    let mut programs: Vec<_> = PROGRAMS.iter().map(|&(name, text)| (name.to_owned(), text.to_owned())).collect();
    if !bench.programs.is_empty() {
        let named = bench.programs.iter().map(|path| Ok((path.display().to_string(), fs::read_to_string(path)?)));
        programs = named.collect::<Result<_>>()?;
    }
    let (mut products, mut megabytes) = ([1.0; 3], 0f64);
    for (name, text) in &programs {
        let times = beside_gfortran(bench, text, "")?;
        row(name, &times);
        products = [0, 1, 2].map(|column| products[column] * times[column]);
        megabytes = megabytes.max(bench.megabytes("ferrite run -O --target s370 main.f")?);
    }
    row("Geometric mean", &products.map(|product| product.powf(1.0 / programs.len() as f64)));
    println!("\nThe most memory: {megabytes:.0} MB");
    Ok(())
}

pub fn formatted(bench: &Bench) -> Result {
    heading(&[&["A million lines"], &COLUMNS[..]].concat());
    let written = beside_gfortran(bench, include_str!("programs/write.f"), "> lines")?;
    // Ferrite's printer has dropped the first column, which the format for reading expects.
    bench.output("./peer > lines")?;
    let read = beside_gfortran(bench, include_str!("programs/read.f"), "< lines")?;
    row("Written", &written);
    row("Read", &read);
    row("Both", &[0, 1, 2].map(|column| written[column] + read[column]));
    Ok(())
}

/// Fails unless all three print the same words.
fn beside_gfortran(bench: &Bench, source: &str, redirection: &str) -> Result<[f64; 3]> {
    bench.write("main.f", source)?;
    bench.output("gfortran -std=legacy -w -O2 main.f -o peer")?;
    let lines = ["./peer", "ferrite run -O main.f", "ferrite run -O --target s370 main.f"];
    let lines = lines.map(|line| format!("{line} {redirection}"));
    let wanted = bench.output(&lines[0])?;
    for line in &lines[1..] {
        let found = bench.output(line)?;
        if !found.split_whitespace().eq(wanted.split_whitespace()) {
            return Err(format!("`{line}` printed `{found:.200}`, and gfortran's program `{wanted:.200}`").into());
        }
    }
    bench.seconds(lines.each_ref().map(String::as_str))
}

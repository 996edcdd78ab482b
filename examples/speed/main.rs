//! Ferrite's benchmarks, each beside a peer in one run. They print the tables of docs/performance.md.
//!
//!     cargo build --release && cargo run --release --example speed [NAME...] [PROGRAM.f...]

mod assembler;
mod bench;
mod compilers;
mod dialects;
mod interpreters;
mod linker;
mod loops;
mod runs;
mod sources;

use std::process::ExitCode;

use bench::{Bench, Result};

/// A name, the Debian packages that it needs, and what it does.
type Benchmark = (&'static str, &'static str, fn(&Bench) -> Result);

const BENCHMARKS: [Benchmark; 10] = [
    ("start", "time", runs::start),
    ("assembler", "binutils-s390x-linux-gnu", assembler::run),
    ("dialects", "", dialects::run),
    ("fortran", "gfortran", compilers::fortran),
    ("languages", "", compilers::languages),
    ("linker", "binutils-s390x-linux-gnu time", linker::run),
    ("loops", "hercules qemu-user binutils-s390x-linux-gnu", loops::run),
    ("interpreters", "", interpreters::run),
    ("programs", "gfortran time", runs::programs),
    ("formatted", "gfortran", runs::formatted),
];

fn main() -> ExitCode {
    let (programs, names): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(|word| word.ends_with(".f"));
    if let Some(unknown) = names.iter().find(|&name| BENCHMARKS.iter().all(|(known, ..)| known != name)) {
        eprintln!("no benchmark `{unknown}`; there are: {}", BENCHMARKS.map(|(name, ..)| name).join(", "));
        return ExitCode::from(2);
    }
    let mut status = ExitCode::SUCCESS;
    for (name, packages, run) in BENCHMARKS {
        if names.is_empty() || names.iter().any(|wanted| wanted == name) {
            println!("\n## {name}\n");
            if let Err(error) = Bench::new(&programs).and_then(|bench| run(&bench)) {
                eprintln!("{name}: {error}\n{name} needs a release build, and of Debian's packages: {packages}");
                status = ExitCode::FAILURE;
            }
        }
    }
    status
}

//! Times FORTRAN from source to deck with -O, beside `gfortran -O0 -c` on the same source.
//!
//!     cargo build --release && cargo run --release --example fortran-speed

mod speed;

use std::error::Error;
use std::process::Command;
use std::{env, fs};

use speed::{fortran_source, median_seconds};

/// The lines of each source, and those of each of its subroutines.
const SHAPES: [(usize, usize); 3] = [(10_000, 100), (20_000, 100), (20_000, 20_000)];

fn main() -> Result<(), Box<dyn Error>> {
    let executable = env::current_exe()?;
    let tools = executable.ancestors().nth(2).ok_or("the example lies outside a build folder")?;
    let folder = tools.join("fortran-speed");
    fs::create_dir_all(&folder)?;
    println!("  lines  a unit  gfortran     h6000  ratio      s370  ratio");
    for (lines, unit_lines) in SHAPES {
        fs::write(folder.join("big.f"), fortran_source(lines, unit_lines)?)?;
        let time = |command: &str| {
            median_seconds(Command::new("sh").args(["-c", command]).current_dir(&folder).env("TOOLS", tools))
        };
        let peer = time("gfortran -std=legacy -w -O0 -c big.f")?;
        print!("{lines:7} {unit_lines:7} {peer:7.3} s");
        for target in ["h6000", "s370"] {
            let ours =
                time(&format!(r#""$TOOLS/fe-fortran" -O --target {target} big.f | "$TOOLS/fe-asm" -o big.obj"#))?;
            print!(" {ours:7.3} s {:6.1}", peer / ours);
        }
        println!();
    }
    Ok(())
}

//! A language beside FORTRAN for System/370: the time from source to deck, and the instructions that a sieve runs.

use std::error::Error;
use std::process::Command;
use std::{env, fs};

use crate::speed::{fortran_source, median_seconds};

/// The lines of each source, and those of each of its modules.
const SHAPES: [(usize, usize); 4] = [(10_000, 100), (20_000, 100), (10_000, 10_000), (20_000, 20_000)];

const FORTRAN_SIEVE: &str = "      DIMENSION MARKS(100000)
      KOUNT = 0
      DO 10 I=2,100000
   10 MARKS(I) = 1
      DO 30 I=2,100000
      IF (MARKS(I).EQ.0) GO TO 30
      KOUNT = KOUNT+1
      DO 20 J=I,100000,I
   20 MARKS(J) = 0
   30 CONTINUE
      WRITE (6,40) KOUNT
   40 FORMAT (I6)
      END
";

/// Makes a source of so many lines, in modules of so many.
type Source = fn(usize, usize) -> Result<String, std::fmt::Error>;

/// `ending` is that of the language's sources, and names its compiler.
pub fn compare(ending: &str, flags: &str, source: Source, sieve: &str) -> Result<(), Box<dyn Error>> {
    let executable = env::current_exe()?;
    let tools = executable.ancestors().nth(2).ok_or("the example lies outside a build folder")?;
    let folder = tools.join(format!("{ending}-speed"));
    fs::create_dir_all(&folder)?;
    let shell = |line: String| {
        let mut command = Command::new("sh");
        command.args(["-c", &format!(r#""$TOOLS"/{line}"#)]).current_dir(&folder).env("TOOLS", tools);
        command
    };
    let time = |compiler: &str| median_seconds(&mut shell(format!(r#"{compiler} | "$TOOLS/fe-asm" -o big.obj"#)));
    println!("  lines  a unit   FORTRAN {:>9}  ratio", ending.to_uppercase());
    for (lines, unit_lines) in SHAPES {
        fs::write(folder.join("big.f"), fortran_source(lines, unit_lines)?)?;
        fs::write(folder.join(format!("big.{ending}")), source(lines, unit_lines)?)?;
        let (peer, ours) =
            (time("fe-fortran -O --target s370 big.f")?, time(&format!("fe-{ending} -O {flags} big.{ending}"))?);
        println!("{lines:7} {unit_lines:7} {peer:7.3} s {ours:7.3} s {:6.2}", ours / peer);
    }
    for (name, text) in [("sieve.f", FORTRAN_SIEVE), (&format!("sieve.{ending}"), sieve)] {
        fs::write(folder.join(name), text)?;
        for flag in ["", "-O"] {
            println!("{name} {flag}");
            shell(format!("ferrite run --target s370 --stats {flag} {name}")).status()?;
        }
    }
    Ok(())
}

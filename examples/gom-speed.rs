//! Compares GOM with FORTRAN for System/370: the time from source to deck, and the instructions that a sieve runs.
//!
//!     cargo build --release && cargo run --release --example gom-speed

mod speed;

use std::error::Error;
use std::fmt::Write;
use std::process::Command;
use std::{env, fs};

use speed::{LINES_IN_A_BLOCK, fortran_source, median_seconds};

/// The lines of each source, and those of each of its modules.
const SHAPES: [(usize, usize); 4] = [(10_000, 100), (20_000, 100), (10_000, 10_000), (20_000, 20_000)];

const GOM_SIEVE: &str = "      NORMAL MODE IS INTEGER
      DIMENSION MARKS(100000)
      COUNT = 0
      LOOP FOR I = 2, 1, I > 100000
         MARKS(I) = 1
      END LOOP
      LOOP FOR I = 2, 1, I > 100000
         IF MARKS(I) .NE. 0
            COUNT = COUNT + 1
            LOOP FOR J = I, I, J > 100000
               MARKS(J) = 0
            END LOOP
         END IF
      END LOOP
      PRINT FORMAT \"I6*\", COUNT
      END OF PROGRAM
";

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

fn main() -> Result<(), Box<dyn Error>> {
    let executable = env::current_exe()?;
    let tools = executable.ancestors().nth(2).ok_or("the example lies outside a build folder")?;
    let folder = tools.join("gom-speed");
    fs::create_dir_all(&folder)?;
    let shell = |line: String| {
        let mut command = Command::new("sh");
        command.args(["-c", &format!(r#""$TOOLS"/{line}"#)]).current_dir(&folder).env("TOOLS", tools);
        command
    };
    let time = |compiler: &str| median_seconds(&mut shell(format!(r#"{compiler} | "$TOOLS/fe-asm" -o big.obj"#)));
    println!("  lines  a unit   FORTRAN       GOM  ratio");
    for (lines, unit_lines) in SHAPES {
        fs::write(folder.join("big.f"), fortran_source(lines, unit_lines)?)?;
        fs::write(folder.join("big.gom"), source(lines, unit_lines)?)?;
        let (peer, ours) = (time("fe-fortran -O --target s370 big.f")?, time("fe-gom -O --gom NOVWARN big.gom")?);
        println!("{lines:7} {unit_lines:7} {peer:7.3} s {ours:7.3} s {:6.2}", ours / peer);
    }
    for (name, text) in [("sieve.f", FORTRAN_SIEVE), ("sieve.gom", GOM_SIEVE)] {
        fs::write(folder.join(name), text)?;
        for flag in ["", "-O"] {
            println!("{name} {flag}");
            shell(format!("ferrite run --target s370 --stats {flag} {name}")).status()?;
        }
    }
    Ok(())
}

/// The FORTRAN source's loops, conditions, calls and output.
fn source(lines: usize, unit_lines: usize) -> Result<String, std::fmt::Error> {
    let mut text = String::new();
    for unit in 0..lines / unit_lines {
        writeln!(text, " EXTERNAL FUNCTION S{unit}.(A,B,N)\n DIMENSION A(50,50),B(50); INTEGER I,J,M,N,K(50)")?;
        writeln!(text, " PROGRAM COMMON (C) X,Y,M")?;
        for block in 1..=unit_lines / LINES_IN_A_BLOCK {
            let (number, variable) = ((7 * unit + 13 * block) % 99 + 2, block % 40);
            writeln!(
                text,
                " LOOP FOR I=1,1,I>N
  T{variable} = B(I)*{number}.5+X
  LOOP FOR J=1,1,J>N
   A(I,J) = A(I,J)-T{variable}*B(J)/Y
  END LOOP
  IF T{variable}>Y .AND. M.NE.{block}, GO TO L{block}
  K(I) = (K(I+1)*{number}+M).REM.97
L{block} END LOOP
 P.(X,K(M),M+{block})
 PRINT FORMAT \"S1,WF10.3,I{number}*\", X, M"
            )?;
        }
        writeln!(text, " END OF FUNCTION")?;
    }
    Ok(text)
}

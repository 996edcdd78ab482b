//! Compares GOM with FORTRAN for System/370: the time from source to deck, and the instructions that a sieve runs.
//!
//!     cargo build --release && cargo run --release --example gom-speed

#[path = "speed/beside_fortran.rs"]
mod beside_fortran;
mod speed;

use std::error::Error;
use std::fmt::Write;

use speed::LINES_IN_A_BLOCK;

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

fn main() -> Result<(), Box<dyn Error>> {
    beside_fortran::compare("gom", "--gom NOVWARN", source, GOM_SIEVE)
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

//! Compares MAD/I with FORTRAN for System/370.
//!
//!     cargo build --release && cargo run --release --example madi-speed

#[path = "speed/beside_fortran.rs"]
mod beside_fortran;
mod speed;

use std::error::Error;
use std::fmt::Write;

use speed::LINES_IN_A_BLOCK;

const SIEVE: &str = "'PROCEDURE' SIEVE.;
   'DECLARE DEFAULT' 'INTEGER';
   'FIXED ARRAY' PRIME (100000) 'BOOLEAN';
   'FOR' I := 2, 1, I > 100000, PRIME(I) := 'TRUE';
   'FOR' I := 2, 1, I > 100000, 'IF' PRIME(I);
      COUNT := COUNT + 1;
      'FOR' J := I, I, J > 100000, PRIME(J) := 'FALSE'
   'END IF';
   'WRITE', COUNT
'END'
";

fn main() -> Result<(), Box<dyn Error>> {
    beside_fortran::compare("madi", "", source, SIEVE)
}

/// The FORTRAN source's loops, conditions, calls and output.
fn source(lines: usize, unit_lines: usize) -> Result<String, std::fmt::Error> {
    let mut text = String::new();
    for unit in 0..lines / unit_lines {
        writeln!(text, "'PROCEDURE' S{unit}.(A,B,N);\n'FA' A(#,#), B(#), K(50) 'I'; 'INTEGER' I, J, N;")?;
        writeln!(text, "'EXTERNAL' X, Y, M 'INTEGER';")?;
        for block in 1..=unit_lines / LINES_IN_A_BLOCK {
            let (number, variable) = ((7 * unit + 13 * block) % 99 + 2, block % 40);
            writeln!(
                text,
                "'FOR' I := 1, 1, I > N;
  T{variable} := B(I)*{number}.5+X;
  'FOR' J := 1, 1, J > N,
    A(I,J) := A(I,J)-T{variable}*B(J)/Y;
  'IF' T{variable} > Y & M .NE. {block}, 'GO TO' L{block};
  K(I) := (K(I+1)*{number}+M) .REM. 97;
L{block}: 'END FOR';
P.(X,K(M),M+{block});
'WRITE' (\"S1,WF10.3,I{number}*\"),
  X, M;"
            )?;
        }
        writeln!(text, "'END'")?;
    }
    Ok(text)
}

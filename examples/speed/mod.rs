//! What the compilers' benchmarks share.

use std::error::Error;
use std::fmt::Write;
use std::process::Command;
use std::time::Instant;

const ROUNDS: usize = 5;
pub const LINES_IN_A_BLOCK: usize = 10;

pub fn median_seconds(command: &mut Command) -> Result<f64, Box<dyn Error>> {
    let mut times = Vec::new();
    for _ in 0..ROUNDS {
        let start = Instant::now();
        if !command.status()?.success() {
            return Err(format!("{command:?} failed").into());
        }
        times.push(start.elapsed().as_secs_f64());
    }
    times.sort_by(f64::total_cmp);
    Ok(times[ROUNDS / 2])
}

/// Nested loops over adjustable arrays, with conditions, calls and output. There are no comments.
pub fn fortran_source(lines: usize, unit_lines: usize) -> Result<String, std::fmt::Error> {
    let mut text = String::new();
    for unit in 0..lines / unit_lines {
        writeln!(text, "      SUBROUTINE S{unit}(A,B,N)\n      DIMENSION A(N,N),B(N),K(50)\n      COMMON /C/ X,Y,M")?;
        for block in 1..=unit_lines / LINES_IN_A_BLOCK {
            let (outer, inner, format, variable) = (3 * block, 3 * block + 1, 3 * block + 2, block % 40);
            let number = (7 * unit + 13 * block) % 99 + 2;
            writeln!(
                text,
                "      DO {outer} I=1,N
      T{variable} = B(I)*{number}.5+X
      DO {inner} J=1,N
{inner:5} A(J,I) = A(J,I)-T{variable}*B(J)/Y
      IF (T{variable}.GT.Y.AND.M.NE.{block}) GO TO {outer}
      K(I) = MOD(K(I+1)*{number}+M,97)
{outer:5} CONTINUE
      CALL P(X,K(M),M+{block})
      WRITE (6,{format}) X,M
{format:5} FORMAT (1X,F10.3,I{number})"
            )?;
        }
        writeln!(text, "      END")?;
    }
    Ok(text)
}

//! The same work in four languages, in sources of so many lines and in units of so many: nested loops over
//! adjustable arrays, with conditions, calls and output. There are no comments.

use std::fmt::Write;

const LINES_IN_A_BLOCK: usize = 10;

pub fn fortran(lines: usize, unit_lines: usize) -> Result<String, std::fmt::Error> {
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

pub fn gom(lines: usize, unit_lines: usize) -> Result<String, std::fmt::Error> {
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

pub fn madi(lines: usize, unit_lines: usize) -> Result<String, std::fmt::Error> {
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

/// Each block uses one of so many floating `names`.
pub fn jovial(lines: usize, unit_lines: usize, names: usize) -> Result<String, std::fmt::Error> {
    let mut text = "PROGRM BIG\nSTART\nFILE PRT R06 $ ITEM MM I 36 S $ MODE F $\n".to_owned();
    for unit in 0..lines / unit_lines {
        writeln!(text, "PROC S{unit} (AA,BB,NN) $ ITEM NN I 18 S $\nARRAY AA 50 50 F $ ARRAY BB 50 F $")?;
        writeln!(text, "ARRAY KK 50 I 18 S $ BEGIN")?;
        for block in 1..=unit_lines / LINES_IN_A_BLOCK {
            let (number, name) = ((7 * unit + 13 * block) % 99 + 2, (unit * unit_lines + 7 * block) % names);
            writeln!(
                text,
                "FOR I = 1,1,NN $ BEGIN
  N{name} = BB($I$) * {number}.5 + XX $
  FOR J = 1,1,NN $
    AA($J,I$) = AA($J,I$) - N{name} * BB($J$) / YY $
  IF N{name} GR YY AND MM NQ {block} $ TEST $
  KK($I$) = REM(KK($I+1$) * {number} + MM, 97) $
  END
PP(XX, KK($MM$), MM + {block}) $
IO1(3,PRT,0,XX,1) $
IO2(3,PRT,0,MM,{number}) $"
            )?;
        }
        writeln!(text, "END")?;
    }
    Ok(text + "TERM $\n")
}

//! Times JOVIAL from source to deck with -O, beside FORTRAN on as many lines of the same work.
//!
//!     cargo build --release && cargo run --release --example jovial-speed

mod speed;

use std::error::Error;
use std::fmt::Write;
use std::process::Command;
use std::{env, fs};

use speed::{LINES_IN_A_BLOCK, fortran_source, median_seconds};

const POOL_NAMES: usize = 10_000;
/// The lines of each source, and those of each of its procedures.
const SHAPES: [(usize, usize); 4] = [(2_000, 100), (10_000, 100), (20_000, 100), (20_000, 20_000)];

fn main() -> Result<(), Box<dyn Error>> {
    let executable = env::current_exe()?;
    let tools = executable.ancestors().nth(2).ok_or("the example lies outside a build folder")?;
    let folder = tools.join("jovial-speed");
    fs::create_dir_all(&folder)?;
    let time = |compiler: &str| {
        let command = format!(r#""$TOOLS"/{compiler} | "$TOOLS/fe-asm" -o big.obj"#);
        median_seconds(Command::new("sh").args(["-c", &command]).current_dir(&folder).env("TOOLS", tools))
    };
    let items: String = (0..POOL_NAMES).map(|number| format!("ITEM N{number} F P {number} $\n")).collect();
    fs::write(folder.join("pool.jov"), format!("GENCOM POOL\nSTART\n{items}TERM $\n"))?;
    println!("GENCOM of {POOL_NAMES} names: {:.3} s", time("fe-jovial pool.jov --compool pool.cmp")?);
    println!("  lines  a unit   FORTRAN    JOVIAL  ratio   COMPOOL  ratio");
    for (lines, unit_lines) in SHAPES {
        fs::write(folder.join("big.f"), fortran_source(lines, unit_lines)?)?;
        let peer = time("fe-fortran -O big.f")?;
        print!("{lines:7} {unit_lines:7} {peer:7.3} s");
        for (names, flag) in [(40, ""), (POOL_NAMES, "--compool pool.cmp")] {
            fs::write(folder.join("big.jov"), source(lines, unit_lines, names)?)?;
            let ours = time(&format!("fe-jovial -O {flag} big.jov"))?;
            print!(" {ours:7.3} s {:6.2}", ours / peer);
        }
        println!();
    }
    Ok(())
}

/// The FORTRAN source's loops, conditions, calls and output. Each block uses one of so many floating `names`.
fn source(lines: usize, unit_lines: usize, names: usize) -> Result<String, std::fmt::Error> {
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

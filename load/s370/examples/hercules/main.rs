//! Compares the processor with Hercules on seeded random instructions.
//!
//!     cargo run --release -p ferrite-s370 --example hercules -- ORACLE COUNT [SEED [RECORD]]
//!
//! ORACLE is a command that runs core images on Hercules, as docs/conformance.md describes.
//! RECORD is a file that receives the measured cases, in the form that the tests read.

#[allow(dead_code, reason = "only the tests read cases back")]
#[path = "../../tests/processor/case.rs"]
mod case;
mod generate;
mod operands;
mod oracle;

use std::error::Error;
use std::fmt::Write;
use std::process::ExitCode;

use ferrite_formats::s370::disassemble::disassemble;
use ferrite_s370::{Processor, Storage};

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [oracle, count, rest @ ..] = &arguments[..] else {
        eprintln!("usage: hercules ORACLE COUNT [SEED [RECORD]]");
        return Ok(ExitCode::from(2));
    };
    let count: usize = count.parse()?;
    let mut trials = generate::trials(rest.first().map_or(Ok(370), |seed| seed.parse())?).take(count).peekable();
    let mut processor = Processor::new(Storage::MAX_SIZE);
    let (mut record, mut differences) = (String::new(), 0);
    while trials.peek().is_some() {
        for measured in oracle::measure(oracle, trials.by_ref().take(oracle::MOST_TRIALS).collect())? {
            let ours = measured.run_on(&mut processor);
            if ours != measured {
                println!("{}\n  Hercules {measured}\n  Ferrite  {ours}", disassemble(&measured.instruction));
                differences += 1;
            }
            writeln!(record, "{measured}")?;
        }
    }
    if let Some(path) = rest.get(1) {
        std::fs::write(path, record)?;
    }
    println!("{} agreed, {differences} differed", count - differences);
    Ok(ExitCode::from(u8::from(differences > 0)))
}

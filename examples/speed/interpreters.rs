//! The two interpreters on like loops.

use std::time::Instant;

use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::float::{Float, Precision};
use ferrite_formats::h6000::instructions::Operation::{self, *};
use ferrite_formats::source::{Encoding, MemoryLibrary, Sources};

use crate::bench::{Bench, Result, heading};

const INSTRUCTIONS: u64 = 50_000_000;
const ROUNDS: usize = 5;

/// An endless loop for each machine. The Honeywell's begins at 0, and its data at [`DATA`].
struct Work {
    name: &'static str,
    /// Statements without labels. The loop begins at 0, and `DATA` is 256.
    s370: &'static str,
    /// An operation, its index register, its address and its tag.
    h6000: &'static [(Operation, u8, u32, u8)],
}

const DATA: u32 = 256;
// Tags.
const DU: u8 = 0o03;
const QL: u8 = 0o06;
const DL: u8 = 0o07;
const X2: u8 = 0o12;
const X1_INDIRECT: u8 = 0o31;

#[rustfmt::skip]
const WORKS: [Work; 3] = [
    Work {
        name: "Integer",
        s370: "L 1,288(2); AL 1,256; X 1,264; SLL 1,5; ST 1,288(2); LR 3,2; MH 3,282; A 3,280; SRA 3,2; N 3,284; \
               O 1,288(3); STH 1,352; LA 2,4(2); C 2,284; BNH 0; SR 2,2; B 0",
        h6000: &[
            (LDA, 0, DATA + 8, X2), (ADLA, 0, DATA, 0), (ERA, 0, DATA + 2, 0), (ALS, 0, 5, 0), (STA, 0, DATA + 8, X2),
            (EAQ, 0, 0, X2), (MPY, 0, 11, DL), (ADQ, 0, 11, DL), (QRS, 0, 20, 0), (ANQ, 0, 15, DL),
            (ORA, 0, DATA + 8, QL), (STA, 0, DATA + 24, 0), (ADX, 2, 1, DU), (CMPX, 2, 16, DU), (TMI, 0, 0, 0),
            (EAX, 2, 0, 0), (TRA, 0, 0, 0),
        ],
    },
    Work {
        name: "Floating point",
        s370: "LD 0,256; AD 0,264; MD 0,256; SD 0,264; DD 0,264; STD 0,272; LE 2,264; SE 2,256; ME 2,264; CE 2,256; STE 2,352; B 0",
        h6000: &[
            (DFLD, 0, DATA, 0), (DFAD, 0, DATA + 2, 0), (DFMP, 0, DATA, 0), (DFSB, 0, DATA + 2, 0), (DFDV, 0, DATA + 2, 0),
            (DFST, 0, DATA + 4, 0), (FLD, 0, DATA + 2, 0), (FSB, 0, DATA, 0), (FMP, 0, DATA + 2, 0), (FCMP, 0, DATA, 0),
            (FST, 0, DATA + 24, 0), (TRA, 0, 0, 0),
        ],
    },
    Work {
        name: "Calls of a routine that stores into itself",
        s370: "LA 1,352; BAL 14,12; B 0; STM 14,3,400; L 2,0(1); STC 2,31; L 3,0(2); LA 3,0(3); LM 14,3,400; BR 14",
        h6000: &[
            (TSX, 1, 3, 0), (TRA, 0, 0, 0), (NOP, 0, DATA, 0), (TRA, 0, 6, 0), (LDX, 2, 0, DU), (RET, 0, DATA + 24, 0),
            (STI, 0, DATA + 24, 0), (STX, 1, DATA + 24, 0), (STX, 2, 4, 0), (LDQ, 0, 1, X1_INDIRECT), (TRA, 0, 4, 0),
        ],
    },
];

pub fn run(_: &Bench) -> Result {
    heading(&["Million instructions a second", "System/370", "Honeywell 6000", "Ratio"]);
    for work in WORKS {
        let (mut s370, mut h6000) = (s370(work.s370)?, h6000(work.h6000)?);
        let (mut s370_rate, mut h6000_rate) = (0f64, 0f64);
        for _ in 0..ROUNDS {
            s370_rate = s370_rate.max(rate(|| s370.run(INSTRUCTIONS) == ferrite_s370::Stop::BudgetSpent)?);
            h6000_rate = h6000_rate.max(rate(|| h6000.run(INSTRUCTIONS) == ferrite_h6000::Stop::BudgetSpent)?);
        }
        println!("| {} | {s370_rate:.0} | {h6000_rate:.0} | {:.2} |", work.name, h6000_rate / s370_rate);
    }
    Ok(())
}

fn rate(run: impl FnOnce() -> bool) -> Result<f64> {
    let start = Instant::now();
    run().then(|| INSTRUCTIONS as f64 / start.elapsed().as_secs_f64() / 1e6).ok_or("a loop stopped early".into())
}

fn s370(code: &str) -> Result<ferrite_s370::Processor> {
    let program = format!("CSECT; {code}; ORG ORIGIN+{DATA}; DC D'0.7,12.3,0',F'11,60'; END");
    let cards: String = program.split(';').map(|statement| format!(" {}\n", statement.trim())).collect();
    let mut sources = Sources::new(MemoryLibrary::new([]), Encoding::Detect);
    let source = sources.add_text("loop.bal", format!("ORIGIN{cards}"))?;
    let mut diagnostics = Diagnostics::default();
    let assembled = ferrite_bal::assemble(&mut sources, &source, &ferrite_bal::Options::default(), &mut diagnostics);
    if diagnostics.error_count() > 0 {
        return Err(diagnostics.render(&sources).into());
    }
    let mut processor = ferrite_s370::Processor::new(ferrite_s370::Storage::MAX_SIZE);
    for text in assembled.modules.iter().flat_map(|module| &module.object.text) {
        processor.storage_mut().write(text.address.0, &text.bytes)?;
    }
    Ok(processor)
}

fn h6000(code: &[(Operation, u8, u32, u8)]) -> Result<ferrite_h6000::Processor> {
    let double =
        |text: &str| -> Result<[Word; 2]> { Ok(Float::from_literal(&text.parse()?, Precision::Double)?.to_double()) };
    let code = code.iter().map(|&(operation, register, address, tag)| operation.mnemonic(register).word(address, tag));
    let mut processor = ferrite_h6000::Processor::new(ferrite_h6000::Memory::MAX_SIZE);
    for (address, word) in (0..).zip(code).chain((DATA..).zip([double("0.7")?, double("12.3")?].concat())) {
        processor.memory_mut().write(address, word)?;
    }
    Ok(processor)
}

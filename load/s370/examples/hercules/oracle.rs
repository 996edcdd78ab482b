//! Measures many instructions in one Hercules job, under a small supervisor of their own.
//!
//! Each trial is a record in storage. The supervisor copies it to a work area, starts the
//! instruction there in the problem state, and copies the area back after the interruption.

use std::error::Error;
use std::io::Write;
use std::process::{Command, Stdio};

use crate::case::{Case, INSTRUCTION, State, ending, from_hex, to_hex};
use crate::generate::Trial;

pub const MOST_TRIALS: usize = 20_000;

const RECORDS: usize = 0x1_0000;
// A record, by offset. In the work area it begins at 860.
const CODE: usize = 0x08;
const GPR: usize = 0x10;
const FPR: usize = 0x50;
const SEAM: usize = 0x70;
const OLD_PSWS: usize = 0x90;
const WINDOW: usize = 0xA0;
const RECORD_SIZE: usize = 0x2A0;

/// Where the supervisor keeps the address of the current record, and then that of the end.
const POINTERS: usize = 0x300;
const SUPERVISOR: &[(usize, &str)] = &[
    (0x000, "00000000 00000200"),                    // restart PSW
    (0x060, "00000000 00000280 00000000 00000280"),  // SVC and program new PSWs
    (0x200, "58200300 413002A0 41400860 1853 0E42"), // L, LA, LA, LR, MVCL: fetch the record
    (0x210, "58100308 D21F100008D0 D70F00200020"),   // L, MVC, XC: fill the seam, clear the old PSWs
    (0x220, "680008B0 682008B8 684008C0 686008C8"),  // LD
    (0x230, "980F0870 82000860"),                    // LM, LPSW
    (0x280, "900F0870"),                             // STM
    (0x284, "600008B0 602008B8 604008C0 606008C8"),  // STD
    (0x294, "58100308 D21F08D01000 D20F08F00020"),   // L, MVC, MVC: keep the seam and the old PSWs
    (0x2A4, "58200300 413002A0 41400860 1853 0E24"), // L, LA, LA, LR, MVCL: put the record back
    (0x2B4, "50200300 59200304 47400200 82000310"),  // ST, C, BL, LPSW: the next record, or wait
    (0x308, "00FFFFF0 00000000 00020000 00000000"),  // the seam's address, and the wait PSW
];

pub fn measure(oracle: &str, trials: Vec<Trial>) -> Result<Vec<Case>, Box<dyn Error>> {
    let size = trials.len() * RECORD_SIZE;
    let mut image = vec![0; RECORDS];
    for (address, code) in SUPERVISOR {
        place(&mut image, *address, &from_hex(code));
    }
    place(&mut image, POINTERS, &[RECORDS, RECORDS + size].map(|address| (address as u32).to_be_bytes()).concat());
    image.extend(trials.iter().flat_map(|trial| record(&trial.case)));

    let mut child = Command::new(oracle).arg("--batch").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let job = format!(r#"{{"hex": "{}", "dump": ["{RECORDS:X}:{size:X}"]}}"#, to_hex(&image));
    writeln!(child.stdin.take().ok_or("no pipe to the oracle")?, "{job}")?;
    let answer = String::from_utf8(child.wait_with_output()?.stdout)?;
    let dump = answer.split('"').find(|text| text.len() == 2 * size).filter(|_| answer.contains(r#""stop": "wait""#));
    let records = from_hex(dump.ok_or_else(|| format!("the oracle did not finish: {answer:.200}"))?);
    Ok(trials.into_iter().zip(records.chunks(RECORD_SIZE)).map(|(trial, record)| result(trial, record)).collect())
}

fn place(image: &mut [u8], address: usize, bytes: &[u8]) {
    image[address..][..bytes.len()].copy_from_slice(bytes);
}

fn record(case: &Case) -> Vec<u8> {
    let State { status, gpr, fpr, data, .. } = &case.before;
    let (seam, window) = data.split_at(OLD_PSWS - SEAM);
    let problem_state_psw = 1 << 48 | u64::from(*status) << 24 | u64::from(INSTRUCTION);
    let mut record = vec![0; RECORD_SIZE];
    place(&mut record, 0, &problem_state_psw.to_be_bytes());
    place(&mut record, CODE, &case.code());
    place(&mut record, GPR, gpr.map(u32::to_be_bytes).as_flattened());
    place(&mut record, FPR, fpr.map(u64::to_be_bytes).as_flattened());
    place(&mut record, SEAM, seam);
    place(&mut record, WINDOW, window);
    record
}

fn result(Trial { mut case, clock_address }: Trial, record: &[u8]) -> Case {
    let doubleword = |at: usize| record[at..at + 8].iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
    let (kind, psw) = match doubleword(OLD_PSWS) {
        0 => ("program", doubleword(OLD_PSWS + 8)),
        psw => ("svc", psw),
    };
    let (code, mut length, address) = ((psw >> 32) as u8, (psw >> 29) as u8 & 6, psw as u32 & 0xFF_FFFF);
    // For an exception in the target of EX, Hercules gives the target's length; the architecture gives the EX's.
    if kind == "program" && address == INSTRUCTION + 4 && case.instruction[0] == 0x44 {
        length = 4;
    }
    case.ending = ending(kind, code, length, address);
    case.after = State {
        status: (psw >> 24) as u8 & 0x3F,
        clock: 0,
        gpr: std::array::from_fn(|n| (doubleword(GPR + 4 * n) >> 32) as u32),
        fpr: std::array::from_fn(|n| doubleword(FPR + 8 * n)),
        data: [&record[SEAM..OLD_PSWS], &record[WINDOW..]].concat(),
    };
    // The time cannot be foreseen, so the one that Hercules stored becomes part of the case.
    if let Some(time) = clock_address.and_then(|address| case.after.at(address).first_chunk()) {
        case.before.clock = u64::from_be_bytes(*time);
        case.after.clock = case.before.clock;
    }
    case
}

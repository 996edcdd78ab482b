//! One instruction with the state before and after it, and the line of text that records it.
//!
//! A line is `INSTRUCTION BEFORE > ENDING AFTER`, all in hexadecimal. The state before is written
//! as its differences from a fixed pattern, and the state after as its differences from that:
//! `p=` condition code and program mask, `t=` clock, `rN=` and `fN=` registers, `ADDRESS=` bytes.
//! The ending is `KIND:CODE:LENGTH:ADDRESS` from the old PSW, where the kind is `svc` or `program`.

use std::fmt::{self, Write};

use ferrite_s370::{Processor, Psw, Stop, Storage};

/// Where the instruction lies. An SVC follows it.
pub const INSTRUCTION: u32 = 0x868;
/// Operands lie in a window of ordinary storage, or across the top of storage.
pub const WINDOW: u32 = 0x900;
pub const WINDOW_SIZE: u32 = 512;
pub const SEAM: u32 = 0xFF_FFF0;
pub const SEAM_SIZE: u32 = 32;

#[derive(Debug, Clone, PartialEq)]
pub struct State {
    /// The condition code and the program mask, a digit each.
    pub status: u8,
    pub clock: u64,
    pub gpr: [u32; 16],
    pub fpr: [u64; 4],
    /// The seam, then the window.
    pub data: Vec<u8>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Case {
    pub instruction: Vec<u8>,
    pub before: State,
    pub ending: String,
    pub after: State,
}

impl Default for State {
    fn default() -> Self {
        Self {
            status: 0,
            clock: 0,
            gpr: std::array::from_fn(|n| 0x9E37_79B9u32.wrapping_mul(n as u32 + 1)),
            fpr: std::array::from_fn(|n| 0x9E37_79B9_7F4A_7C15u64.wrapping_mul(n as u64 + 1)),
            data: (0..SEAM_SIZE + WINDOW_SIZE).map(|n| (n * 167 + n / 256) as u8).collect(),
        }
    }
}

impl State {
    /// The operand bytes from `address` to the end of `data`.
    pub fn at(&mut self, address: u32) -> &mut [u8] {
        let in_seam = address.wrapping_sub(SEAM) % Storage::MAX_SIZE;
        let index = if in_seam < SEAM_SIZE { in_seam } else { address - WINDOW + SEAM_SIZE };
        &mut self.data[index as usize..]
    }

    pub fn put(&mut self, address: u32, bytes: &[u8]) {
        self.at(address)[..bytes.len()].copy_from_slice(bytes);
    }

    fn write_changes(&self, old: &Self, out: &mut impl Write) -> fmt::Result {
        if self.status != old.status {
            write!(out, " p={:02X}", self.status)?;
        }
        if self.clock != old.clock {
            write!(out, " t={:X}", self.clock)?;
        }
        for n in (0..16).filter(|&n| self.gpr[n] != old.gpr[n]) {
            write!(out, " r{n:X}={:X}", self.gpr[n])?;
        }
        for n in (0..4).filter(|&n| self.fpr[n] != old.fpr[n]) {
            write!(out, " f{}={:016X}", 2 * n, self.fpr[n])?;
        }
        let differs = |index: usize| self.data[index] != old.data[index];
        for (index, address) in addresses().enumerate().filter(|&(index, _)| differs(index)) {
            if index == 0 || !differs(index - 1) {
                write!(out, " {address:X}=")?;
            }
            write!(out, "{:02X}", self.data[index])?;
        }
        Ok(())
    }

    fn changed(mut self, changes: &str) -> Self {
        let number = |text| u64::from_str_radix(text, 16).unwrap();
        for (name, value) in changes.split_whitespace().map(|change| change.split_once('=').unwrap()) {
            match name.split_at(1) {
                ("p", _) => self.status = number(value) as u8,
                ("t", _) => self.clock = number(value),
                ("r", n) => self.gpr[number(n) as usize] = number(value) as u32,
                ("f", n) => self.fpr[number(n) as usize / 2] = number(value),
                _ => self.put(number(name) as u32, &from_hex(value)),
            }
        }
        self
    }
}

impl Case {
    pub fn parse(line: &str) -> Self {
        let (given, measured) = line.split_once(" > ").unwrap();
        let (instruction, before) = given.split_once(' ').unwrap_or((given, ""));
        let (ending, after) = measured.split_once(' ').unwrap_or((measured, ""));
        let before = State::default().changed(before);
        Self { instruction: from_hex(instruction), ending: ending.into(), after: before.clone().changed(after), before }
    }

    /// The instruction and the SVC that ends the case.
    pub fn code(&self) -> Vec<u8> {
        [&self.instruction[..], &[0x0A, 0xFF]].concat()
    }

    /// The same case with the result that `processor` gives.
    pub fn run_on(&self, processor: &mut Processor) -> Self {
        self.run_with(processor, Processor::run)
    }

    pub fn run_with(&self, processor: &mut Processor, run: impl FnOnce(&mut Processor, u64) -> Stop) -> Self {
        let State { status, clock, gpr, fpr, ref data } = self.before;
        let (seam, window) = data.split_at(SEAM_SIZE as usize);
        for (address, bytes) in [(INSTRUCTION, &self.code()[..]), (SEAM, seam), (WINDOW, window)] {
            processor.storage_mut().store(address, bytes).unwrap();
        }
        (*processor.gpr_mut(), *processor.fpr_mut()) = (gpr, fpr);
        processor.set_clock(move || clock);
        processor.set_psw(Psw { address: INSTRUCTION, condition_code: status >> 4, program_mask: status & 0xF });

        let stop = run(processor, 3);
        let psw = processor.psw();
        let ending = match stop {
            Stop::SupervisorCall { number, address } => {
                ending("svc", number, (psw.address - address) as u8, psw.address)
            }
            Stop::Interruption(cause) => ending("program", cause.exception.code(), cause.length, psw.address),
            other => format!("{other:?}"),
        };
        let after = State {
            status: psw.condition_code << 4 | psw.program_mask,
            clock,
            gpr: *processor.gpr(),
            fpr: *processor.fpr(),
            data: addresses().map(|address| processor.storage().read(address, 1).unwrap()[0]).collect(),
        };
        Self { ending, after, ..self.clone() }
    }
}

impl fmt::Display for Case {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&to_hex(&self.instruction))?;
        self.before.write_changes(&State::default(), out)?;
        write!(out, " > {}", self.ending)?;
        self.after.write_changes(&self.before, out)
    }
}

pub fn ending(kind: &str, code: u8, length: u8, address: u32) -> String {
    format!("{kind}:{code:X}:{length}:{address:X}")
}

pub fn from_hex(text: &str) -> Vec<u8> {
    let digits: Vec<u8> = text.split_whitespace().flat_map(str::chars).map(|c| c.to_digit(16).unwrap() as u8).collect();
    digits.chunks(2).map(|pair| pair[0] << 4 | pair[1]).collect()
}

pub fn to_hex(bytes: &[u8]) -> String {
    bytes
        .iter()
        .flat_map(|byte| [byte >> 4, byte & 0xF])
        .map(|digit| b"0123456789ABCDEF"[digit as usize] as char)
        .collect()
}

fn addresses() -> impl Iterator<Item = u32> {
    (SEAM..SEAM + SEAM_SIZE).map(|address| address % Storage::MAX_SIZE).chain(WINDOW..WINDOW + WINDOW_SIZE)
}

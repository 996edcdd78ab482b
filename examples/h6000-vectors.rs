//! Checks the Honeywell 6000 processor against a file of single-instruction results.
//!
//!     cargo run --release --example h6000-vectors -- FILE
//!
//! Each line is a JSON object in which every number is an octal string. `reg` (`ic`, `a`, `q`, `e`,
//! `ir`, `x0` to `x7`; 0 if absent) and `mem` give the state before the instruction at `ic`, and
//! `reg2` and `mem2` what changed. `fault` is `overflow`, `divide`, `illegal`, `tag` or `mme`, if
//! there was one; after `divide` no state is compared. A vector passes if it is right both interpreted and translated.

use std::collections::BTreeMap;
use std::process::ExitCode;

use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::disassemble::disassemble;
use ferrite_h6000::{Fault, Memory, Processor, Registers, Stop};
use ferrite_translator::{Policy, Translator};
use serde_json::Value;

fn main() -> ExitCode {
    let [_, path] = &std::env::args().collect::<Vec<_>>()[..] else {
        eprintln!("usage: h6000-vectors FILE");
        return ExitCode::from(2);
    };
    let text = match std::fs::read_to_string(path) {
        Ok(text) => text,
        Err(error) => {
            eprintln!("{path}: {error}");
            return ExitCode::FAILURE;
        }
    };
    let (mut passed, mut failed) = (0, 0);
    for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()) {
        match check(line, |processor| processor.run(1)).and_then(|()| check(line, run_translated)) {
            Ok(()) => passed += 1,
            Err(reason) => {
                println!("{path}:{number}: {reason}");
                failed += 1;
            }
        }
    }
    println!("{passed} passed, {failed} failed");
    ExitCode::from(u8::from(failed > 0))
}

#[derive(Clone, Default)]
struct State {
    registers: Registers,
    words: BTreeMap<u32, Word>,
}

fn run_translated(processor: &mut Processor) -> Stop {
    let mut translator = Translator::new(Policy::WhenHot);
    translator.translate_next(processor);
    translator.run(processor, 1)
}

fn check(line: &str, run: fn(&mut Processor) -> Stop) -> Result<(), String> {
    let vector: Value = serde_json::from_str(line).map_err(|error| error.to_string())?;
    if !vector["mem"].is_object() {
        return Err("the vector has no `mem`".into());
    }
    let before = State::default().changed(&vector["reg"], &vector["mem"])?;
    let expected = before.clone().changed(&vector["reg2"], &vector["mem2"])?;

    let mut processor = Processor::new(Memory::MAX_SIZE);
    processor.set_registers(before.registers);
    for (&address, &word) in &before.words {
        processor.memory_mut().write(address, word).map_err(|fault| fault.to_string())?;
    }
    let read = |processor: &Processor, address| processor.memory().read(address).unwrap_or_default();
    let instruction = read(&processor, before.registers.ic);
    let fault = fault_name(run(&mut processor));

    let mut differences = Vec::new();
    let mut compare = |what: &str, found: &str, wanted: &str| {
        differences.extend((found != wanted).then(|| format!("{what} is {found}, not {wanted}")));
    };
    compare("the fault", fault, vector["fault"].as_str().unwrap_or("none"));
    if fault != "divide" {
        for ((name, found), (_, wanted)) in named(processor.registers()).zip(named(expected.registers)) {
            compare(&name, &format!("{found:o}"), &format!("{wanted:o}"));
        }
        for (&address, wanted) in &expected.words {
            compare(&format!("word {address:o}"), &read(&processor, address).to_string(), &wanted.to_string());
        }
    }
    if differences.is_empty() {
        Ok(())
    } else {
        Err(format!("{}: {}", disassemble(instruction), differences.join("; ")))
    }
}

impl State {
    fn changed(mut self, registers: &Value, words: &Value) -> Result<Self, String> {
        for (name, value) in entries(registers)? {
            let index_register = name.strip_prefix('x').and_then(|digit| digit.parse().ok());
            match (name, index_register) {
                ("ic", _) => self.registers.ic = value as u32,
                ("a", _) => self.registers.a = Word::new(value),
                ("q", _) => self.registers.q = Word::new(value),
                ("e", _) => self.registers.e = value as i8,
                ("ir", _) => self.registers.indicators = value as u32,
                (_, Some(register @ 0..8)) => self.registers.x[register] = value as u32,
                _ => return Err(format!("there is no register {name}")),
            }
        }
        for (address, value) in entries(words)? {
            self.words.insert(octal(address)? as u32, Word::new(value));
        }
        Ok(self)
    }
}

fn entries(object: &Value) -> Result<Vec<(&str, u64)>, String> {
    let members = object.as_object().into_iter().flatten();
    members
        .map(|(name, value)| Ok((name.as_str(), octal(value.as_str().ok_or(format!("{value} is not a string"))?)?)))
        .collect()
}

fn octal(text: &str) -> Result<u64, String> {
    u64::from_str_radix(text, 8)
        .ok()
        .filter(|bits| bits >> Word::BITS == 0)
        .ok_or(format!("{text:?} is not an octal word"))
}

fn named(registers: Registers) -> impl Iterator<Item = (String, u64)> {
    let Registers { ic, a, q, e, x, indicators, .. } = registers;
    let others =
        [("ic", ic.into()), ("a", a.bits()), ("q", q.bits()), ("e", (e as u8).into()), ("ir", indicators.into())];
    let index_registers = (0..).zip(x).map(|(n, value): (u8, _)| (format!("x{n}"), value.into()));
    others.into_iter().map(|(name, value)| (name.to_owned(), value)).chain(index_registers)
}

fn fault_name(stop: Stop) -> &'static str {
    match stop {
        Stop::BudgetSpent => "none",
        Stop::MasterModeEntry { .. } => "mme",
        Stop::Fault { fault, .. } => match fault {
            Fault::Overflow | Fault::ExponentOverflow | Fault::ExponentUnderflow => "overflow",
            Fault::DivideCheck => "divide",
            Fault::IllegalOpcode | Fault::IllegalModifier | Fault::IllegalRepeat => "illegal",
            Fault::MasterMode(_) | Fault::ExtendedInstruction(_) => "illegal",
            Fault::Tag => "tag",
            Fault::Memory => "memory",
            Fault::Derail => "derail",
            Fault::Lockup => "lockup",
        },
    }
}

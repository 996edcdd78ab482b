//! The DEBUG trace and its post-mortem (JOVIAL manual, section X), on standard error.
//!
//! A site is a count of words and a BCD text such as `* 0012/ SUM = #`, in which `#` stands for a value.

use std::collections::{BTreeMap, VecDeque};

use ferrite_formats::h6000::float::Float;
use ferrite_formats::h6000::trace::TracedForm;
use ferrite_formats::h6000::{Word, bcd, transmission};

use crate::files::Files;
use crate::fortran::{Library, Machine};
use crate::run::Halt;

/// A statement is shown so many times.
const SHOWN_EXECUTIONS: u64 = 10;
const REMEMBERED_VALUES: usize = 3;

#[derive(Default)]
pub struct Trace {
    /// By their texts, which sort by program and statement, and by address.
    sites: BTreeMap<(String, u32), Site>,
    executed: u64,
    /// While the trace is off: the statement that turned it off, and how many had been executed before it.
    off: Option<(String, u64)>,
}

#[derive(Default)]
struct Site {
    executions: u64,
    last_values: VecDeque<String>,
}

impl Trace {
    /// `values` has the addresses of a form and a value for each.
    pub fn note(&mut self, library: &mut Library, address: u32, values: &[u32]) -> Result<(), Halt> {
        let machine = &*library.machine;
        let text = bcd::decode(&words(machine, address + 1, machine.word(address)? as u32)?).trim_end().to_owned();
        let shown =
            values.chunks_exact(2).map(|pair| show(machine, pair[0], pair[1])).collect::<Result<Vec<_>, _>>()?;
        let site = self.sites.entry((text.clone(), address)).or_default();
        site.executions += 1;
        site.last_values.extend(shown.last().cloned());
        site.last_values.drain(..site.last_values.len().saturating_sub(REMEMBERED_VALUES));
        if site.executions <= SHOWN_EXECUTIONS {
            self.resume(library.files)?;
            let values = shown.iter().map(String::as_str).chain([""]);
            library
                .files
                .tell_operator(&text.split('#').zip(values).flat_map(<[&str; 2]>::from).collect::<String>())?;
        } else if self.off.is_none() {
            self.off = Some((statement(&text).to_owned(), self.executed));
        }
        self.executed += 1;
        Ok(())
    }

    pub fn post_mortem(&mut self, files: &Files) -> Result<(), Halt> {
        self.resume(files)?;
        if !self.sites.is_empty() {
            files.tell_operator("POST-MORTEM")?;
        }
        for ((text, _), Site { executions, last_values }) in std::mem::take(&mut self.sites) {
            let values: String = last_values.iter().map(|value| format!(" {value}")).collect();
            files.tell_operator(&format!("{} {executions}{values}", statement(&text)))?;
        }
        Ok(())
    }

    fn resume(&mut self, files: &Files) -> Result<(), Halt> {
        let Some((statement, before)) = self.off.take() else { return Ok(()) };
        Ok(files.tell_operator(&format!("{statement} OFF {before} {}", self.executed - before))?)
    }
}

/// The program's name and the statement's number.
fn statement(text: &str) -> &str {
    text.split_inclusive('/').next().unwrap_or(text)
}

fn words(machine: &dyn Machine, address: u32, count: u32) -> Result<Vec<Word>, Halt> {
    (address..).take(count as usize).map(|address| machine.word(address).map(Word::new)).collect()
}

fn show(machine: &dyn Machine, form: u32, address: u32) -> Result<String, Halt> {
    let form = TracedForm::from_word(Word::new(machine.word(form)?))
        .ok_or_else(|| Halt::because("a traced value has no known form"))?;
    let first = Word::new(machine.word(address)?);
    let literal = |bytes: u32, letter: char, to_char: fn(u8) -> char| {
        let words = words(machine, address, bytes.div_ceil(bcd::PER_WORD as u32))?;
        let codes = words.iter().flat_map(|word| (0..Word::BITS).step_by(6).map(|bit| word.field(bit, 6) as u8));
        let text: String = codes.skip(words.len() * bcd::PER_WORD - bytes as usize).map(to_char).collect();
        Ok::<_, Halt>(format!("{bytes}{letter}({text})"))
    };
    Ok(match form {
        TracedForm::Fixed(fraction) => {
            match i128::from(first.signed()) << Word::BITS | i128::from(machine.word(address + 1)?) {
                scaled if fraction == 0 => scaled.to_string(),
                scaled => format!("{:?}A{fraction}", scaled as f64 * 0.5f64.powi(fraction)).to_uppercase(),
            }
        }
        TracedForm::Floating => format!("{:.7E}", Float::from_single(first).to_f64()),
        TracedForm::Boolean => if first == Word::ZERO { "FALSE" } else { "TRUE" }.to_owned(),
        TracedForm::Hollerith(bytes) => literal(bytes, 'H', bcd::to_char)?,
        TracedForm::Transmission(bytes) => literal(bytes, 'T', transmission::to_char)?,
        TracedForm::Octal(count) => {
            format!("O({})", words(machine, address, count)?.iter().map(Word::to_string).collect::<String>())
        }
    })
}

//! The services of GCOS for ending, time, switches and memory.

use ferrite_formats::h6000::{Word, bcd};
use ferrite_formats::time::Timestamp;
use ferrite_h6000::Memory;

use super::{BLOCK, Resume, Supervisor};
use crate::printer::Advance;
use crate::run::{Halt, INSTRUCTIONS_A_SECOND};

/// GCOS counts time in 1/64 ms.
const PULSES_A_SECOND: u64 = 64_000;
const WORDS_A_LINE: usize = 8;

impl Supervisor<'_> {
    /// GEBORT: the last two characters of Q are the code.
    pub(super) fn abort(&self) -> Halt {
        Halt::chosen(bcd::decode(&[self.processor.registers().q])[4..].to_owned(), "the program issued GEBORT")
    }

    /// GESNAP, then a word with the first address in its upper half and the count in bits 24-35.
    pub(super) fn snapshot(&mut self) -> Result<Resume, Halt> {
        let request = self.parameter(1)?;
        let words = self.words(request.upper(), request.field(24, 12) as u32)?;
        let rows = (request.upper()..).step_by(WORDS_A_LINE).zip(words.chunks(WORDS_A_LINE));
        for (address, row) in rows {
            let line = row.iter().fold(format!("{address:06o} "), |line, word| format!("{line} {word}"));
            self.files.standard_output().borrow_mut().line(Advance::Lines(1), line.as_bytes())?;
        }
        Ok(Resume::Skipping(1))
    }

    /// GETIME
    pub(super) fn time(&mut self) -> Resume {
        let now = self.clock.now();
        let today = Timestamp::from_unix(now.as_secs());
        let pulses = u64::from(today.second_of_day()) * PULSES_A_SECOND
            + u64::from(now.subsec_micros()) * PULSES_A_SECOND / 1_000_000;
        self.processor.change_registers(|registers| (registers.a, registers.q) = (bcd::date(today), Word::new(pulses)));
        Resume::Skipping(0)
    }

    /// GELAPS
    pub(super) fn processor_time(&mut self) -> Resume {
        let pulses = self.processor.instruction_count().saturating_mul(PULSES_A_SECOND) / INSTRUCTIONS_A_SECOND;
        self.processor.change_registers(|registers| registers.q = Word::new(pulses));
        Resume::Skipping(0)
    }

    /// GESETS and GERETS
    pub(super) fn switches(&mut self, turns_on: bool) -> Resume {
        let (former, chosen) = (self.switch_word.bits(), self.processor.registers().q.bits());
        let word = Word::new(if turns_on { former | chosen } else { former & !chosen });
        self.switch_word = word;
        self.processor.change_registers(|registers| registers.q = word);
        Resume::Skipping(0)
    }

    /// GEMORE, `ZERO 0,blocks`, the return for a refusal, and that for success. Files are always refused.
    pub(super) fn more_memory(&mut self) -> Result<Resume, Halt> {
        let request = self.parameter(1)?;
        let size = self.processor.memory().size() + request.lower() * BLOCK;
        if request.upper() != 0 || size > Memory::MAX_SIZE {
            return Ok(Resume::Skipping(1));
        }
        self.processor.memory_mut().resize(size);
        Ok(Resume::Skipping(2))
    }

    /// GEMREL: Q's lower half counts the words to give up at the top, of which whole blocks go.
    pub(super) fn release_memory(&mut self) -> Result<Resume, Halt> {
        let (request, size) = (self.processor.registers().q, self.processor.memory().size());
        if request.upper() != 0 {
            return Err(Halt::because("GEMREL cannot release memory at the bottom of a program"));
        }
        self.processor.memory_mut().resize(size.saturating_sub(request.lower() / BLOCK * BLOCK).max(BLOCK));
        Ok(Resume::Skipping(0))
    }
}

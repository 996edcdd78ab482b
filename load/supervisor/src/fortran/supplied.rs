//! The supplied routines of tables 6-3 and 6-4.

use std::cmp::Ordering;
use std::time::Duration;

use ferrite_formats::h6000::Word;
use ferrite_formats::routine::Routine;
use ferrite_formats::time::Timestamp;

use super::monitor::Alternate;
use super::{Library, Outcome, Reply, messages};
use crate::numbers::Number;
use crate::run::INSTRUCTIONS_A_SECOND;
use crate::words::{Code, Layout, Precision};

const SECONDS_AN_HOUR: u64 = 3600;
const LONGEST_CONSOLE_MESSAGE: i64 = 11;
const CORE_FILE_WORDS: usize = 10;
const SENSE_LIGHTS: i64 = 35;
const LONGEST_TERMINAL_LINE: i64 = 160;

#[derive(Default)]
pub struct Supplied {
    sense_lights: u64,
    core_file: [u64; CORE_FILE_WORDS],
    /// What FPARAM has put in place of `=`.
    pub prompt: Option<Vec<u8>>,
    /// When the main program started.
    pub log_on: Duration,
}

impl Library<'_> {
    pub(super) fn supplied(&mut self, routine: Routine) -> Outcome<Reply> {
        use Routine::*;
        let (instructions, blocks) = (self.machine.instruction_count(), self.machine.memory_words().div_ceil(1024));
        match routine {
            Ils | Irs | Ilr | Irl => self.shift(routine),
            Isetsw | Iretsw => self.change_switches(routine),
            Kompch => self.compare_characters(),
            Mode => Ok(Reply::Integer(match self.integer(0)? {
                1 => self.mode().is_time_sharing.into(),
                2 => self.mode().is_ascii.into(),
                _ => -1,
            })),
            Ptime => self.set_real(0, Number::ratio(instructions, INSTRUCTIONS_A_SECOND * SECONDS_AN_HOUR)),
            Corsec => {
                self.set_real(0, Number::ratio(instructions.saturating_mul(blocks.into()), INSTRUCTIONS_A_SECOND))
            }
            Datim => self.date_and_time(),
            TimeOfDay => Ok(Reply::Integer((self.clock.now().as_micros() % (1 << 31)) as i64)),
            Termtm if self.mode().is_time_sharing => {
                self.set_real(0, hours(self.clock.now().saturating_sub(self.state.supplied.log_on)))
            }
            Memsiz => self.set_integer(0, blocks.into()).map(|()| Reply::Integer(blocks.into())),
            _ => self.subroutine(routine).map(|()| Reply::Nothing),
        }
    }

    fn subroutine(&mut self, routine: Routine) -> Outcome {
        use Routine::*;
        match routine {
            Anyerr => self.state.monitor.code_variable = Some(self.argument(0)?),
            Fxalt => self.state.monitor.alternate = Some(Alternate::Procedure(self.argument(0)?)),
            AlternateLabel => self.state.monitor.alternate = Some(Alternate::Label(self.argument(0)?)),
            Fxem => self.fxem()?,
            Fxopt => self.fxopt()?,
            Fxdvck => self.fxdvck()?,
            Dvchk | Overfl => {
                let monitor = &mut self.state.monitor;
                let was_on = std::mem::take(if routine == Dvchk {
                    &mut monitor.has_divide_check
                } else {
                    &mut monitor.has_exponent_fault
                });
                self.set_indicator(0, was_on)?;
            }
            Atcall | Ntcall | Nocall => self.change_wrap_up(routine)?,
            Fterm => return Err(self.end().into()),
            Fdebug => self.fdebug()?,
            Fdump => self.fdump()?,
            Ftimer => self.start_timer(),
            Dump | Dumpa | Pdump | Pdumpa => {
                self.dump_storage(self.machine.layout().code(matches!(routine, Dumpa | Pdumpa)))?;
                if matches!(routine, Dump | Dumpa) {
                    self.stop()?;
                }
            }
            Nastrk | Yastrk => self.state.transfer.editor.keeps_low_order = routine == Nastrk,
            Fparam => self.set_parameter()?,
            Slite | Slitet => self.sense_light(routine == Slitet)?,
            Sswtch => self.sense_switch()?,
            Sort | Isort | Sortd | Isortd => {
                self.sort(matches!(routine, Isort | Isortd), matches!(routine, Sortd | Isortd))?
            }
            Concat => self.move_characters()?,
            Cnslio => self.console()?,
            Termno => self.set_text(0, if self.mode().is_time_sharing { "00" } else { "  " })?,
            Corfl | Termtm | Usrcod if !self.mode().is_time_sharing => {}
            Corfl => self.core_file()?,
            Usrcod => self.set_text(0, "FERRITE     ")?,
            Callss => {
                return Err(
                    self.misuse("CALLSS is not supported, since there are no time-sharing subsystems; it is called")
                );
            }
            Trace => return Err(self.misuse("TRACE is not supported (compile with FDS and use FDEBUG); it is called")),
            _ => self.file_routine(routine)?,
        }
        Ok(())
    }

    /// 1 for on and 2 for off.
    fn set_indicator(&mut self, position: usize, is_on: bool) -> Outcome {
        self.set_integer(position, if is_on { 1 } else { 2 })
    }

    fn set_text(&mut self, position: usize, text: &str) -> Outcome {
        Ok(self.machine.set_text(self.argument(position)?, self.code(), text.len(), text.as_bytes())?)
    }

    /// The value is also the routine's result.
    fn set_real(&mut self, position: usize, number: Number) -> Outcome<Reply> {
        self.machine.set_number(self.argument(position)?, Precision::Single, number)?;
        Ok(Reply::Real(self.machine.layout().float(number, Precision::Single).unwrap_or_default()))
    }

    fn require_long_word(&self, routine: Routine) -> Outcome {
        match self.machine.layout() {
            Layout::Honeywell => Ok(()),
            Layout::System370 => Err(self
                .misuse(&format!("{} works on a 36-bit word, which System/370 lacks; it is called", routine.name()))),
        }
    }

    /// As QLS, QRS, QLR and QRL, which count modulo 128.
    fn shift(&mut self, routine: Routine) -> Outcome<Reply> {
        self.require_long_word(routine)?;
        let (word, count) = (Word::from_signed(self.integer(0)?), self.integer(1)? as u32 % 128);
        let bits = match routine {
            Routine::Ils => word.bits().unbounded_shl(count),
            Routine::Irs => word.signed().unbounded_shr(count) as u64,
            Routine::Irl => word.bits().unbounded_shr(count),
            _ => word.bits() << (count % Word::BITS) | word.bits() >> (Word::BITS - count % Word::BITS),
        };
        Ok(Reply::Integer(Layout::Honeywell.signed(bits)))
    }

    fn change_switches(&mut self, routine: Routine) -> Outcome<Reply> {
        self.require_long_word(routine)?;
        let changeable = if self.mode().is_time_sharing { Word::HALF_MASK.into() } else { Layout::Honeywell.mask() };
        let chosen = self.integer(0)? as u64 & changeable;
        let Some(word) = self.machine.switch_word() else { return Ok(Reply::Integer(0)) };
        *word = Word::new(if routine == Routine::Isetsw { word.bits() | chosen } else { word.bits() & !chosen });
        Ok(Reply::Integer(word.signed()))
    }

    /// Switches 1 to 6 are bits 6 to 11 of the program switch word.
    fn sense_switch(&mut self) -> Outcome {
        let is_on = match self.integer(0)? {
            switch @ 1..=6 => self.machine.switch_word().is_some_and(|word| word.field(switch as u32 + 5, 1) == 1),
            _ => self.error(messages::SENSE_SWITCH).map(|()| false)?,
        };
        self.set_indicator(1, is_on)
    }

    fn sense_light(&mut self, is_test: bool) -> Outcome {
        let (light, former) = (self.integer(0)?, self.state.supplied.sense_lights);
        match light {
            0 if !is_test => self.state.supplied.sense_lights = 0,
            1..=SENSE_LIGHTS => {
                self.state.supplied.sense_lights = former & !(1 << light) | u64::from(!is_test) << light
            }
            _ => self.error(messages::SENSE_LIGHT)?,
        }
        if is_test { self.set_indicator(1, self.state.supplied.sense_lights != former) } else { Ok(()) }
    }

    fn date_and_time(&mut self) -> Outcome<Reply> {
        let now = self.clock.now();
        let today @ Timestamp { year, month, day, .. } = Timestamp::from_unix(now.as_secs());
        self.set_text(0, &format!("{month:02}/{day:02}/{:02}", year % 100))?;
        self.set_real(1, hours(Duration::new(today.second_of_day().into(), now.subsec_nanos())))
    }

    /// The characters that arguments `text` and the one after it name: a string, and a position from 1.
    fn substring(&self, text: usize) -> Outcome<(u32, usize)> {
        let position = self.integer(text + 1)?;
        let start =
            usize::try_from(position - 1).map_err(|_| self.misuse(&format!("a string has no character {position}")))?;
        Ok((self.argument(text)?, start))
    }

    fn move_characters(&mut self) -> Outcome {
        let ((target, to), (source, from), code) = (self.substring(0)?, self.substring(2)?, self.code());
        for index in 0..self.integer_or(4, 1)?.max(0) as usize {
            self.machine.set_character(
                target,
                code,
                to + index,
                self.machine.character(source, code, from + index)?,
            )?;
        }
        Ok(())
    }

    fn compare_characters(&mut self) -> Outcome<Reply> {
        let ((a, n), (b, m), code) = (self.substring(0)?, self.substring(2)?, self.code());
        for index in 0..self.integer_or(4, 1)?.max(0) as usize {
            match self.machine.character(b, code, m + index)?.cmp(&self.machine.character(a, code, n + index)?) {
                Ordering::Equal => {}
                order => return Ok(Reply::Integer(order as i64)),
            }
        }
        Ok(Reply::Integer(0))
    }

    /// Records with equal keys keep their order.
    fn sort(&mut self, is_signed: bool, is_descending: bool) -> Outcome {
        let (array, count, length) = (self.argument(0)?, self.integer(1)?.max(0) as usize, self.integer(2)?);
        let keys = (3..self.state.arguments.len().max(4)).map(|position| match self.integer_or(position, 0)? {
            key if (0..length).contains(&key) => Ok(key as usize),
            key => Err(self.misuse(&format!("the sort key {key} is outside a record of {length} words"))),
        });
        let (keys, length, layout) = (keys.collect::<Outcome<Vec<_>>>()?, length as usize, self.machine.layout());
        let words = (0..count.saturating_mul(length)).map(|index| self.machine.word(self.machine.after(array, index)));
        let words = words.collect::<Result<Vec<_>, _>>()?;
        let rank = |word: u64| if is_signed { layout.signed(word) } else { word as i64 };
        let mut records: Vec<_> = words.chunks(length).collect();
        records.sort_by(|first, second| {
            let order = keys.iter().map(|&key| rank(first[key])).cmp(keys.iter().map(|&key| rank(second[key])));
            if is_descending { order.reverse() } else { order }
        });
        let mut sorted = records.into_iter().flatten().enumerate();
        Ok(sorted.try_for_each(|(index, &word)| self.machine.set_word(self.machine.after(array, index), word))?)
    }

    /// CNSLIO. There is no operator, so a reply is blank.
    fn console(&mut self) -> Outcome {
        let (code, words) = (self.code(), |count: i64| count.clamp(0, LONGEST_CONSOLE_MESSAGE) as usize);
        let message = self.machine.text(self.argument(1)?, code, words(self.integer(2)?) * code.per_word())?;
        self.files.tell_operator(message.trim_end())?;
        let length = words(self.integer_or(4, 1)?) * code.per_word();
        Ok(self.optional(3).map_or(Ok(()), |reply| self.machine.set_text(reply, code, length, &[]))?)
    }

    /// CORFL, whose positions count from 1.
    fn core_file(&mut self) -> Outcome {
        let (array, count, first, is_reading) =
            (self.argument(0)?, self.integer(1)?, self.integer(2)?.max(1), self.integer(3)? != 0);
        if count < 1 || first + count - 1 > CORE_FILE_WORDS as i64 {
            return Err(self.misuse("CORFL reaches beyond its ten words"));
        }
        for (index, word) in
            self.state.supplied.core_file[first as usize - 1..][..count as usize].iter_mut().enumerate()
        {
            let address = self.machine.after(array, index);
            if is_reading { self.machine.set_word(address, *word)? } else { *word = self.machine.word(address)? }
        }
        Ok(())
    }

    /// FPARAM. Its second parameter, the media code of unformatted files, has nothing to act on.
    fn set_parameter(&mut self) -> Outcome {
        match self.integer(0)? {
            1 => self.state.transfer.line_length = Some(self.integer(1)?.clamp(4, LONGEST_TERMINAL_LINE) as usize),
            2 => {}
            3 => {
                let code = if self.code() == Code::Bcd { Code::Ascii } else { self.code() };
                let text = self.machine.text(self.argument(1)?, code, 4)?;
                self.state.supplied.prompt =
                    Some(text.bytes().filter(|column| (b' '..=b'~').contains(column)).collect());
            }
            other => return Err(self.misuse(&format!("FPARAM has no parameter {other}"))),
        }
        Ok(())
    }
}

fn hours(time: Duration) -> Number {
    Number::ratio(time.as_millis() as u64, 1000 * SECONDS_AN_HOUR)
}

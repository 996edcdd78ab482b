//! The line on a terminal by which a long, silent run shows that it is alive.
//!
//! The terminal is the process's, so the line's state is too. Whatever else writes there takes the line away first.

use std::io::{self, Read, Write};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

const SILENCE_BEFORE_SHOWING: Duration = Duration::from_secs(2);
pub const BETWEEN_SHOWINGS: Duration = Duration::from_millis(500);

static LINE: Mutex<Option<Line>> = Mutex::new(None);

struct Line {
    start: Instant,
    due: Instant,
    /// Of the text that is on the terminal.
    width: usize,
    instructions: u64,
}

impl Line {
    fn starting(now: Instant) -> Self {
        Line { start: now, due: now + SILENCE_BEFORE_SHOWING, width: 0, instructions: 0 }
    }

    /// The text to show, if it is time.
    fn pulse(&mut self, now: Instant, instructions: Option<u64>) -> Option<String> {
        self.instructions = instructions.unwrap_or(self.instructions);
        (now >= self.due).then(|| {
            let (seconds, millions) = ((now - self.start).as_secs(), self.instructions / 1_000_000);
            let text = format!("still running after {seconds} s and {millions} million instructions; Ctrl-C stops it");
            (self.width, self.due) = (text.len(), now + BETWEEN_SHOWINGS);
            text
        })
    }

    /// The blanks that cover the text, if there is any.
    fn hush(&mut self, now: Instant) -> Option<String> {
        self.due = now + SILENCE_BEFORE_SHOWING;
        (self.width > 0).then(|| " ".repeat(std::mem::take(&mut self.width)))
    }
}

/// Notes that the run goes on, with its count of instructions if that has changed.
pub fn pulse(instructions: Option<u64>) {
    let (now, mut line) = (Instant::now(), LINE.lock().unwrap_or_else(PoisonError::into_inner));
    draw(line.get_or_insert(Line::starting(now)).pulse(now, instructions));
}

/// Takes the line away, until there has been another silence.
pub fn hush() {
    draw(LINE.lock().unwrap_or_else(PoisonError::into_inner).as_mut().and_then(|line| line.hush(Instant::now())));
}

fn draw(text: Option<String>) {
    let _ = text.map(|text| io::stderr().write_all(format!("{text}\r").as_bytes()));
}

/// A stream that may show on the terminal too.
pub struct Hushing<S>(pub S);

impl<S: Read> Read for Hushing<S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        hush();
        self.0.read(buffer).inspect(|_| hush())
    }
}

impl<S: Write> Write for Hushing<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        hush();
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_shows_after_a_silence_and_is_covered_before_other_text() {
        let start = Instant::now();
        let (mut line, after) = (Line::starting(start), |seconds| start + Duration::from_secs(seconds));
        assert_eq!((line.pulse(after(1), Some(7_000_000)), line.hush(after(1))), (None, None));
        assert_eq!(line.pulse(after(2), None), None);
        let shown = line.pulse(after(3), None).unwrap();
        assert!(shown.contains("after 3 s and 7 million instructions"));
        assert_eq!(line.hush(after(3)), Some(" ".repeat(shown.len())));
        assert_eq!(line.pulse(after(4), Some(9_000_000)), None);
    }
}

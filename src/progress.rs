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

/// Notes that the run goes on, with its count of instructions if that has changed.
pub fn pulse(instructions: Option<u64>) {
    let (now, mut line) = (Instant::now(), LINE.lock().unwrap_or_else(PoisonError::into_inner));
    let line = line.get_or_insert(Line { start: now, due: now + SILENCE_BEFORE_SHOWING, width: 0, instructions: 0 });
    line.instructions = instructions.unwrap_or(line.instructions);
    if now >= line.due {
        let (seconds, millions) = ((now - line.start).as_secs(), line.instructions / 1_000_000);
        let text = format!("still running after {seconds} s and {millions} million instructions; Ctrl-C stops it");
        (line.width, line.due) = (text.len(), now + BETWEEN_SHOWINGS);
        draw(&text);
    }
}

/// Takes the line away, until there has been another silence.
pub fn hush() {
    let Some(line) = &mut *LINE.lock().unwrap_or_else(PoisonError::into_inner) else { return };
    if line.width > 0 {
        draw(&" ".repeat(std::mem::take(&mut line.width)));
    }
    line.due = Instant::now() + SILENCE_BEFORE_SHOWING;
}

fn draw(text: &str) {
    let _ = io::stderr().write_all(format!("{text}\r").as_bytes());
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

//! The debugger: a line of text in, lines of text out. Each other file here holds one family of commands.

mod breakpoints;
mod commands;
mod data;
mod examine;
mod listing;
mod motion;
mod options;
mod running;
mod stack;
mod watch;

use std::cell::Cell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};

use ferrite_formats::debug::{DebugInfo, Frame, Storage, View};
use ferrite_formats::image::Image;
use ferrite_formats::source::SourceFile;
use ferrite_supervisor::{Host, Session, Settings, Start};

use self::breakpoints::Breakpoints;
use self::data::Displays;
use self::options::Options;
use crate::Answer;
use crate::expression::{Remembered, Scope};

/// Of files of commands that name one another.
const DEEPEST_SOURCE: u8 = 10;

/// The debugger's own way to the user. The program has its host.
pub trait Console {
    fn say(&self, text: &str);

    /// Tells why a command was not carried out.
    fn refuse(&self, reason: &str);

    /// Reads a source or a file of commands.
    fn read(&self, path: &str) -> Result<SourceFile, String>;
}

/// All that is needed to start the program, as often as the user wishes.
pub struct Program<'a> {
    pub image: &'a Image,
    pub start: Start,
    pub settings: Settings,
    pub host: Rc<dyn Host>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// In storage, and not yet begun.
    Loaded,
    Stopped,
    /// Storage is still there to be looked at.
    Ended,
}

pub struct Debugger<'a> {
    program: Program<'a>,
    console: &'a dyn Console,
    /// Set from outside, as by Ctrl-C, to stop the program.
    interrupt: &'a AtomicBool,
    info: DebugInfo,
    session: Session<'a>,
    stage: Stage,
    /// Innermost first, and never empty.
    frames: Vec<Frame>,
    selected: usize,
    breakpoints: Breakpoints,
    remembered: Remembered,
    displays: Displays,
    options: Options,
    listed: Option<listing::Listed>,
    examined: examine::Examined,
    /// What an empty line does.
    repetition: String,
    /// The lines still to be obeyed, each with its depth in files of commands.
    agenda: VecDeque<(String, u8)>,
    depth: u8,
    has_quit: bool,
    has_refused: bool,
}

impl<'a> Debugger<'a> {
    /// Loads the program. Sources are read whole, if they are still as they were compiled.
    pub fn new(program: Program<'a>, console: &'a dyn Console, interrupt: &'a AtomicBool) -> Answer<Self> {
        let session = program.load()?;
        let mut info = DebugInfo::of(program.image);
        for source in &mut info.sources {
            if let Ok(whole) = console.read(&source.name) {
                source.complete(&whole);
            }
        }
        let mut debugger = Debugger {
            examined: examine::Examined::new(&info.machine),
            breakpoints: Breakpoints::new(&info.machine),
            program,
            console,
            interrupt,
            info,
            session,
            stage: Stage::Loaded,
            frames: Vec::new(),
            selected: 0,
            remembered: Remembered::default(),
            displays: Displays::default(),
            options: Options::default(),
            listed: None,
            repetition: String::new(),
            agenda: VecDeque::new(),
            depth: 0,
            has_quit: false,
            has_refused: false,
        };
        debugger.find_frames();
        Ok(debugger)
    }

    /// Obeys a line, and whatever that sets off. An empty line repeats the command before it.
    pub fn obey(&mut self, line: &str) {
        let line =
            if line.trim().is_empty() && !self.is_recording() { self.repetition.clone() } else { line.to_owned() };
        self.interrupt.store(false, Ordering::Relaxed);
        self.depth = 0;
        self.obey_alone(&line);
        let repetition = self.repetition.clone();
        while let Some((line, depth)) = self.agenda.pop_front().filter(|_| !self.has_quit && !self.is_interrupted()) {
            self.depth = depth;
            self.obey_alone(&line);
        }
        self.agenda.clear();
        self.repetition = repetition;
    }

    pub fn has_quit(&self) -> bool {
        self.has_quit
    }

    /// Whether the latest command was not carried out.
    pub fn has_refused(&self) -> bool {
        self.has_refused
    }

    /// Whether lines are being kept for a breakpoint, up to `end`.
    pub fn is_recording(&self) -> bool {
        self.breakpoints.recording.is_some()
    }

    /// The commands, names or files that a line may go on with, and where the word that they replace begins.
    pub fn completions(&self, line: &str) -> (usize, Vec<String>) {
        let start = line.trim_end_matches(|it: char| it.is_alphanumeric() || "_.'#@".contains(it)).len();
        let (before, word) = line.split_at(start);
        let names: Vec<&str> = commands::names_after(before).unwrap_or_else(|| {
            let variables = self.info.variables_at(self.frame().address).into_iter().map(|it| it.name.as_str());
            let routines = self.info.entries().map(|(_, entry)| entry.name.as_str());
            variables.chain(routines).chain(self.info.sources.iter().map(|source| source.name.as_str())).collect()
        });
        let begins = |name: &&str| name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
        let mut names: Vec<_> = names.into_iter().filter(begins).map(String::from).collect();
        names.sort_unstable();
        names.dedup();
        (start, names)
    }

    fn obey_alone(&mut self, line: &str) {
        let line = line.trim();
        if line.is_empty() || line.starts_with('#') || self.has_quit {
            return;
        }
        if self.is_recording() {
            return self.record(line);
        }
        self.repetition.clear();
        let answer = self.dispatch(line);
        self.has_refused = answer.is_err();
        if let Err(reason) = answer {
            self.console.refuse(&reason);
        }
    }

    /// Puts lines before those that are waiting.
    fn obey_next(&mut self, lines: impl DoubleEndedIterator<Item = String>, depth: u8) {
        lines.rev().for_each(|line| self.agenda.push_front((line, depth)));
    }

    fn source(&mut self, path: &str) -> Answer {
        if self.depth == DEEPEST_SOURCE {
            self.agenda.clear();
            return Err(format!("files of commands nest at most {DEEPEST_SOURCE} deep"));
        }
        let file = self.console.read(path).map_err(|reason| format!("cannot read {path}: {reason}"))?;
        let lines: Vec<_> = file.cards().map(|card| file.line_text(card.line)).collect();
        self.obey_next(lines.into_iter(), self.depth + 1);
        Ok(())
    }

    fn echo(&mut self, text: &str) -> Answer {
        self.console.say(&text.replace("\\n", "\n").replace("\\t", "\t").replace("\\ ", " "));
        Ok(())
    }

    fn quit(&mut self, _: &str) -> Answer {
        self.has_quit = true;
        Ok(())
    }

    fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    fn say(&self, line: impl AsRef<str>) {
        self.console.say(&format!("{}\n", line.as_ref()));
    }

    fn frame(&self) -> &Frame {
        &self.frames[self.selected]
    }

    fn scope(&self) -> Scope<'_> {
        self.scope_in(&self.session, &self.frames, self.selected)
    }

    fn scope_in<'s>(&'s self, storage: &'s dyn Storage, frames: &'s [Frame], selected: usize) -> Scope<'s> {
        Scope {
            view: View { info: &self.info, storage, frames, selected },
            session: &self.session,
            remembered: &self.remembered,
            has_read_register: Cell::new(false),
        }
    }
}

/// What the program has written so far is not lost.
impl Drop for Debugger<'_> {
    fn drop(&mut self) {
        self.abandon();
    }
}

impl<'a> Program<'a> {
    fn load(&self) -> Answer<Session<'a>> {
        (self.start)(self.image, &self.settings, &self.host)
    }
}

/// A count after a command, which is 1 if it is left out.
fn count(text: &str) -> Answer<usize> {
    if text.is_empty() { Ok(1) } else { text.parse().map_err(|_| format!("`{text}` is no count")) }
}

/// The first word, and the rest.
fn split_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

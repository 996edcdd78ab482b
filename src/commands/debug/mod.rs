//! `ferrite debug`: the debugger, with a terminal or a file of commands.

mod prompt;

use std::io::{self, BufRead, IsTerminal};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Args};
use ferrite_debugger::{Console, Debugger, Program};
use ferrite_formats::image::Image;
use ferrite_formats::source::{Encoding, SourceFile};
use ferrite_supervisor::Settings;

use crate::exit::{self, Failure};
use crate::files::{self, Input};
use crate::host::ThisComputer;
use crate::machines::System;
use crate::{codes, messages};

pub const EXAMPLES: &str = "Examples:
  ferrite debug main.f sort.bal --stdin cards.txt
  ferrite debug main.gom --script commands.txt

The commands are gdb's; `help` in the debugger lists them.";

#[derive(Args)]
#[command(next_help_heading = "Debugging")]
pub struct DebugFlags {
    /// Obey the commands in this file, and end
    #[arg(long, short = 'x', value_name = "FILE")]
    script: Option<PathBuf>,
}

/// The flags of a run or a build that mean nothing in a session or on a page.
const WITHHELD: [&str; 5] = ["trace", "profile", "stats", "image", "emit"];

/// Keeps such a flag out of the help.
pub fn withhold(flag: Arg) -> Arg {
    let is_withheld = WITHHELD.contains(&flag.get_id().as_str()) || flag.get_id() == "format";
    if is_withheld { flag.hide(true) } else { flag }
}

pub fn refuse_withheld(given: &ArgMatches, command: &str) -> Result<(), Failure> {
    match WITHHELD.iter().find(|flag| given.value_source(flag) == Some(ValueSource::CommandLine)) {
        Some(flag) => Err(Failure::Usage(format!("--{flag} belongs to `ferrite run`, and not to {command}"))),
        None => Ok(()),
    }
}

struct Terminal {
    encoding: Encoding,
    /// Why standard output cannot be written any more.
    failure: std::cell::RefCell<Option<Failure>>,
}

impl DebugFlags {
    /// The script's lines are read before any work is done, so that a wrong name costs no build.
    pub fn read_script(&self, given: &ArgMatches) -> Result<Option<Vec<String>>, Failure> {
        refuse_withheld(given, "the debugger")?;
        let Some(path) = files::named_file(self.script.as_deref()) else { return Ok(None) };
        if path.metadata().is_ok_and(|found| found.is_file() && found.len() == 0) {
            return Ok(Some(Vec::new()));
        }
        let Input { name, bytes, .. } = Input::read(path)?;
        let file = SourceFile::decode(&name, bytes, Encoding::Detect);
        let file = file.map_err(|error| Failure::new(&codes::NOT_TEXT, format!("{name}: {error}")))?;
        Ok(Some(file.cards().map(|card| file.line_text(card.line)).collect()))
    }
}

/// Takes commands from the script if there is one, and otherwise from standard input.
pub fn debug(image: &Image, mut settings: Settings, script: Option<&[String]>) -> Result<u8, Failure> {
    let interrupt = Arc::new(AtomicBool::new(false));
    let is_piped = script.is_none() && !io::stdin().is_terminal();
    if is_piped {
        // The program must not eat the commands.
        settings.standard_text.get_or_insert_default();
    }
    if script.is_some() || is_piped {
        catch_interrupts(&interrupt);
    }
    let terminal = Terminal { encoding: settings.encoding, failure: None.into() };
    let program =
        Program { image, start: System::of(image.program.machine)?.start, settings, host: Rc::new(ThisComputer) };
    let mut debugger = Debugger::new(program, &terminal, &interrupt).map_err(Failure::CannotStart)?;
    let mut obey_all = |lines: &mut dyn Iterator<Item = String>| {
        while !debugger.has_quit()
            && terminal.failure.borrow().is_none()
            && let Some(line) = lines.next()
        {
            debugger.obey(&line);
        }
        debugger.has_refused()
    };
    let has_failed = match script {
        // In a file, an empty line only separates.
        Some(lines) => obey_all(&mut lines.iter().filter(|line| !line.trim().is_empty()).cloned()),
        None if is_piped => {
            let lines = io::stdin().lock().split(b'\n').map_while(Result::ok);
            obey_all(&mut lines.map(|line| String::from_utf8_lossy(&line).into_owned()))
        }
        None => prompt::converse(debugger, || catch_interrupts(&interrupt)).map(|()| false)?,
    };
    terminal.failure.take().or(has_failed.then_some(Failure::Reported)).map_or(Ok(exit::SUCCESS), Err)
}

/// From now on, Ctrl-C only sets the flag.
fn catch_interrupts(flag: &Arc<AtomicBool>) {
    if let Err(error) = signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::clone(flag)) {
        messages::show_warning(&format!("Ctrl-C cannot stop the program: {error}"));
    }
}

impl Console for Terminal {
    fn say(&self, text: &str) {
        crate::progress::hush();
        if let Err(failure) = files::write(None, text.as_bytes()) {
            self.failure.replace(Some(failure));
        }
    }

    fn refuse(&self, reason: &str) {
        messages::show_refusal(reason);
    }

    /// A pipe or a device has nothing more to give, and might never answer.
    fn read(&self, path: &str) -> Result<SourceFile, String> {
        files::read_source(Path::new(path), self.encoding)
    }
}

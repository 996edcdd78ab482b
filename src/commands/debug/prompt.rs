//! The debugger at a terminal: line editing, history and completion.

use std::cell::RefCell;

use ferrite_debugger::Debugger;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::DefaultHistory;
use rustyline::validate::Validator;
use rustyline::{CompletionType, Config, Context, Editor, Helper};

use crate::codes;
use crate::exit::{self, Failure};

/// Lends the debugger to the editor, for the names that it knows.
struct Names<'a, 'd>(&'a RefCell<Debugger<'d>>);

/// The editor sets a handler of its own for Ctrl-C, so `catch_interrupts` is called only after that.
pub fn converse(debugger: Debugger<'_>, catch_interrupts: impl FnOnce()) -> Result<(), Failure> {
    let unreadable =
        |error: ReadlineError| Failure::new(&codes::UNREADABLE, format!("cannot read the terminal: {error}"));
    let debugger = RefCell::new(debugger);
    let config = Config::builder().auto_add_history(true).completion_type(CompletionType::List).build();
    let mut editor = Editor::<_, DefaultHistory>::with_config(config).map_err(unreadable)?;
    catch_interrupts();
    editor.set_helper(Some(Names(&debugger)));
    exit::say("`run` or `start` begins the program, and `help` lists the commands.\n");
    while !debugger.borrow().has_quit() {
        let prompt = if debugger.borrow().is_recording() { "> " } else { "(ferrite) " };
        match editor.readline(prompt) {
            // Text that is pasted comes in one piece.
            Ok(text) => text.trim_end().split(['\n', '\r']).for_each(|line| debugger.borrow_mut().obey(line)),
            Err(ReadlineError::Interrupted) => {}
            Err(ReadlineError::Eof) => break,
            Err(error) => return Err(unreadable(error)),
        }
    }
    Ok(())
}

impl Completer for Names<'_, '_> {
    type Candidate = String;

    fn complete(&self, line: &str, position: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.0.borrow().completions(&line[..position]))
    }
}

impl Hinter for Names<'_, '_> {
    type Hint = String;
}

impl Highlighter for Names<'_, '_> {}

impl Validator for Names<'_, '_> {}

impl Helper for Names<'_, '_> {}

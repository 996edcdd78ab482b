//! The commands that let the program run, and what is said when it stops.

use ferrite_formats::debug::RoutineId;
use ferrite_supervisor::{Ending, Pause};

use super::motion::{Event, Goal};
use super::{Debugger, Stage, count};
use crate::{Answer, places};

impl Debugger<'_> {
    pub(super) fn run(&mut self, text: &str) -> Answer {
        self.reload(text)?;
        self.proceed("")
    }

    pub(super) fn start(&mut self, text: &str) -> Answer {
        self.reload(text)?;
        let main = places::main_entry(&self.info).map(|(id, entry)| self.info[id].site(entry.body));
        self.add_at(vec![main.unwrap_or(self.info.site(self.session.counter()))], None, true);
        self.proceed("")
    }

    pub(super) fn start_at_instruction(&mut self, text: &str) -> Answer {
        self.reload(text)?;
        self.stage = Stage::Stopped;
        self.find_frames();
        self.say("\nProgram stopped.");
        self.show_stop("", true);
        Ok(())
    }

    /// A program that has not begun keeps what the user has changed in it.
    fn reload(&mut self, text: &str) -> Answer {
        match text.strip_prefix('<').map(str::trim) {
            Some(path) => self.program.settings.standard_input = Some(path.into()),
            None if !text.is_empty() => return Err("only `< FILE` may follow; a PARM is given with --parm".into()),
            None if self.stage == Stage::Loaded => return Ok(()),
            None => {}
        }
        self.abandon();
        (self.session, self.stage) = (self.program.load()?, Stage::Loaded);
        self.breakpoints.reached.clear();
        self.breakpoints.by_number.values_mut().for_each(|breakpoint| breakpoint.hits = 0);
        self.find_frames();
        Ok(())
    }

    /// Closes the files of a program that has not ended by itself.
    pub(super) fn abandon(&mut self) {
        if self.stage == Stage::Stopped {
            self.session.finish();
            self.stage = Stage::Ended;
        }
    }

    pub(super) fn kill(&mut self, _: &str) -> Answer {
        self.require_stopped()?;
        self.abandon();
        self.say("[The program was killed]");
        Ok(())
    }

    pub(super) fn require_stopped(&self) -> Answer {
        if self.stage == Stage::Stopped { Ok(()) } else { Err("the program is not being run; `run` starts it".into()) }
    }

    pub(super) fn proceed(&mut self, text: &str) -> Answer {
        let crossings = count(text)?.saturating_sub(1);
        for number in self.breakpoints.reached.iter().filter(|_| !text.is_empty()) {
            self.breakpoints.by_number.entry(*number).and_modify(|it| it.crossings_to_ignore = crossings);
        }
        self.pursue(Goal::Nothing).map(drop)
    }

    pub(super) fn step(&mut self, text: &str) -> Answer {
        self.repeat(text, |this| this.line_goal(false, false))
    }

    pub(super) fn next(&mut self, text: &str) -> Answer {
        self.repeat(text, |this| this.line_goal(true, false))
    }

    pub(super) fn step_instruction(&mut self, text: &str) -> Answer {
        self.repeat(text, |_| Goal::Instruction { over_calls: false })
    }

    pub(super) fn next_instruction(&mut self, text: &str) -> Answer {
        self.repeat(text, |_| Goal::Instruction { over_calls: true })
    }

    pub(super) fn until(&mut self, text: &str) -> Answer {
        if text.is_empty() { self.repeat(text, |this| this.line_goal(true, true)) } else { self.advance(text) }
    }

    pub(super) fn advance(&mut self, text: &str) -> Answer {
        self.pursue(Goal::Return { sites: self.sites(text)? }).map(drop)
    }

    pub(super) fn finish(&mut self, _: &str) -> Answer {
        self.require_stopped()?;
        if self.selected + 1 == self.frames.len() {
            return Err("\"finish\" is not meaningful in the outermost frame".into());
        }
        self.say(format!("Run till exit from {}", self.numbered_frame(self.selected)));
        self.pursue(Goal::Return { sites: Vec::new() }).map(drop)
    }

    /// A program without any source lines is stepped by instructions.
    fn line_goal(&self, over_calls: bool, only_later: bool) -> Goal {
        if self.info.statements.is_empty() {
            return Goal::Instruction { over_calls };
        }
        let is_begun = self.stage == Stage::Stopped;
        let from = self.info.position_at(self.session.counter()).filter(|_| is_begun);
        Goal::Line { from, depth: 0, over_calls: over_calls && is_begun, only_later }
    }

    fn repeat(&mut self, text: &str, goal: fn(&Self) -> Goal) -> Answer {
        for _ in 0..count(text)? {
            if !self.pursue(goal(self))? || self.is_interrupted() {
                break;
            }
        }
        Ok(())
    }

    /// Runs, and tells the user why the program stopped. The result is whether it got there.
    fn pursue(&mut self, mut goal: Goal) -> Answer<bool> {
        if self.stage == Stage::Ended {
            return self.require_stopped().map(|()| false);
        }
        let (routine, depth, was_loaded) = (self.innermost_routine(), self.frames.len(), self.stage == Stage::Loaded);
        self.stage = Stage::Stopped;
        let (event, result) = self.run_to(&mut goal, was_loaded);
        self.session.show_output();
        self.find_frames();
        match event {
            Event::Arrived => {
                let is_elsewhere = was_loaded || (routine, depth) != (self.innermost_routine(), self.frames.len());
                self.show_stop("", is_elsewhere || matches!(goal, Goal::Return { .. }));
                result.into_iter().for_each(|value| self.show_result(value));
                return Ok(true);
            }
            Event::Breakpoints => self.announce_breakpoints(),
            Event::Interrupted => self.announce("Program interrupted."),
            Event::Paused(Pause::Fault(fault)) => {
                self.announce(&format!("Program received {}, {}.", fault.id, fault.meaning))
            }
            Event::Paused(Pause::Abend(headline)) => self.announce(&format!("Program stopped by an {headline}")),
            Event::Paused(Pause::End) => self.end(),
        }
        Ok(false)
    }

    fn innermost_routine(&self) -> Option<RoutineId> {
        self.info.routine_at(self.frames[0].address)
    }

    fn announce(&mut self, what: &str) {
        self.say(format!("\n{what}"));
        self.show_stop("", true);
        self.select_own_frame();
    }

    fn end(&mut self) {
        let ending = self.session.finish().ending;
        self.stage = Stage::Ended;
        self.find_frames();
        match ending {
            Ending::Normal(0) => self.say("[The program exited normally]"),
            Ending::Normal(code) => self.say(format!("[The program exited with code {code}]")),
            Ending::Abnormal(abend) => self.say(format!("{}[The program ended abnormally]", abend.report)),
            Ending::ReaderGone => self.has_quit = true,
        }
    }

    pub(super) fn show_program(&mut self, _: &str) -> Answer {
        let count = self.session.instruction_count();
        self.say(match self.stage {
            Stage::Loaded => "The program has not begun.".to_owned(),
            Stage::Stopped => {
                format!(
                    "The program is stopped at {}, after {count} instructions.",
                    places::symbolic(&self.info, self.session.counter())
                )
            }
            Stage::Ended => format!("The program has ended, after {count} instructions."),
        });
        Ok(())
    }
}

//! The frames of the stopped program, and the variables in them.

use std::collections::HashSet;

use ferrite_formats::debug::{Frame, Location, Position, RoutineId, Trace, Type, Variable, unwind};
use ferrite_formats::machine::Address;

use super::{Debugger, Stage, count, split_word};
use crate::calls::may_return;
use crate::expression::Scope;
use crate::value::{Plain, Printer, Value};
use crate::{Answer, places};

/// In FORTRAN and JOVIAL, a function's value is that of the variable with its name. Other compilers declare a result.
pub struct Function {
    pub routine: RoutineId,
    value: Variable,
}

impl Debugger<'_> {
    pub(super) fn unwind(&self) -> Trace {
        unwind(&self.info, &self.session, self.session.frame())
    }

    /// While no program runs, names are those of the main program.
    pub(super) fn find_frames(&mut self) {
        self.session.note_overlays(&mut self.info);
        (self.frames, self.selected, self.listed) = (self.unwind().frames, 0, None);
        let main = places::main_entry(&self.info).map(|(_, entry)| Frame { address: entry.body, ..Frame::default() });
        match (self.stage, self.innermost_with_source()) {
            (Stage::Stopped, _) => {}
            (Stage::Ended, Some(index)) => self.selected = index,
            _ => self.frames = vec![main.unwrap_or_else(|| self.session.frame())],
        }
    }

    fn innermost_with_source(&self) -> Option<usize> {
        self.frames.iter().position(|frame| self.info.position_at(frame.address).is_some())
    }

    /// Where a line without a file is looked for.
    pub(super) fn current_position(&self) -> Option<Position> {
        let of_frames = || self.frames[self.selected..].iter().find_map(|frame| self.info.position_at(frame.address));
        let any = || self.info.statements.iter().find_map(|statement| statement.position);
        self.listed.as_ref().map(|listed| listed.first).or_else(of_frames).or_else(any)
    }

    /// Code without a source line is shown as its instruction.
    pub(super) fn show_stop(&mut self, heading: &str, names_routine: bool) {
        let address = self.frames[0].address;
        match self.info.position_at(address) {
            Some(position) if !names_routine => {
                let within = (!self.info.begins_line(address)).then(|| places::number(&self.info, address) + "\t");
                self.say(within.unwrap_or_default() + &self.source_line(position));
            }
            Some(position) => self.say(format!("{heading}{}\n{}", self.describe_frame(0), self.source_line(position))),
            None => self.say(format!("{heading}{}\n{}", self.describe_frame(0), self.instruction_line(address, false))),
        }
        self.show_each_display();
    }

    /// Selects the innermost frame that has a source line, if that is not the innermost of all.
    pub(super) fn select_own_frame(&mut self) {
        if let Some(index @ 1..) = self.innermost_with_source() {
            self.select(index);
        }
    }

    pub(super) fn source_line(&self, position: Position) -> String {
        format!("{}\t{}", position.line, places::text(&self.info, position))
    }

    /// Such as `0x010044 in SORT (N=3) at sort.f:5`, without the address at the start of a line.
    fn describe_frame(&self, index: usize) -> String {
        let (info, frame) = (&self.info, &self.frames[index]);
        let scope = self.scope_in(&self.session, &self.frames, index);
        let argument = |variable: &Variable| match variable.shape {
            Type::Array(_) | Type::Record(_) => format!("{}=...", variable.name),
            _ => format!("{}={}", variable.name, self.shown(&scope, variable)),
        };
        let arguments: Vec<_> = self.variables(frame.address, true).map(argument).collect();
        let within = (index > 0 || !info.begins_line(frame.address))
            .then(|| format!("{} in ", places::number(info, frame.resumes_at.unwrap_or(frame.address))));
        let line = info.position_at(frame.address).map(|position| format!(" at {}", info.show(position)));
        let name = places::routine_name(info, info.site(frame.address));
        format!("{}{name} ({}){}", within.unwrap_or_default(), arguments.join(", "), line.unwrap_or_default())
    }

    pub(super) fn numbered_frame(&self, index: usize) -> String {
        format!("#{index:<2} {}", self.describe_frame(index))
    }

    /// The routine's own arguments, or all other variables that its code sees.
    fn variables(&self, address: Address, wants_arguments: bool) -> impl Iterator<Item = &Variable> {
        let (routine, mut names) = (self.info.routine_at(address), HashSet::new());
        let seen = self.info.variables_at(address).into_iter().filter(move |variable| names.insert(&variable.name));
        let seen = seen.filter(|variable| !matches!(variable.location, Location::Member { .. }));
        seen.filter(move |it| (it.is_argument && it.routine.is_none_or(|own| Some(own) == routine)) == wants_arguments)
    }

    fn shown(&self, scope: &Scope<'_>, variable: &Variable) -> String {
        let mut printer = Printer::new(scope.view, None, self.options.most_elements);
        scope.variable(variable).map_or_else(|reason| format!("<{reason}>"), |value| printer.show(&value))
    }

    fn show_variables(&self, index: usize, wants_arguments: bool, indent: &str) {
        let scope = self.scope_in(&self.session, &self.frames, index);
        let mut variables = self.variables(self.frames[index].address, wants_arguments).peekable();
        if variables.peek().is_none() {
            self.say(format!("{indent}No {}.", if wants_arguments { "arguments" } else { "locals" }));
        }
        variables
            .for_each(|variable| self.say(format!("{indent}{} = {}", variable.name, self.shown(&scope, variable))));
    }

    pub(super) fn show_locals(&mut self, _: &str) -> Answer {
        self.show_variables(self.selected, false, "");
        Ok(())
    }

    pub(super) fn show_arguments(&mut self, _: &str) -> Answer {
        self.show_variables(self.selected, true, "");
        Ok(())
    }

    /// A negative count asks for the outermost frames.
    pub(super) fn backtrace(&mut self, text: &str) -> Answer {
        self.require_stopped()?;
        let (is_full, text) = match split_word(text) {
            ("full" | "-full", rest) => (true, rest),
            _ => (false, text),
        };
        let all = self.frames.len();
        let wanted = match text.strip_prefix('-') {
            _ if text.is_empty() => 0..all,
            Some(outermost) => all.saturating_sub(count(outermost)?)..all,
            None => 0..all.min(count(text)?),
        };
        for index in wanted.clone().take_while(|_| !self.is_interrupted()) {
            self.say(self.numbered_frame(index));
            if is_full {
                self.show_variables(index, false, "        ");
            }
        }
        if wanted.end < all {
            self.say("(More stack frames follow...)");
        } else if !self.unwind().is_complete {
            self.say("Backtrace stopped: the chain of calls cannot be followed further");
        }
        Ok(())
    }

    fn select(&mut self, index: usize) {
        (self.selected, self.listed) = (index, None);
        self.say(self.numbered_frame(index));
        self.info
            .position_at(self.frame().address)
            .into_iter()
            .for_each(|position| self.say(self.source_line(position)));
    }

    pub(super) fn select_frame(&mut self, text: &str) -> Answer {
        self.require_stopped()?;
        let index = if text.is_empty() { self.selected } else { count(text)? };
        if index >= self.frames.len() {
            return Err(format!("there is no frame {index}; the outermost is {}", self.frames.len() - 1));
        }
        self.select(index);
        Ok(())
    }

    pub(super) fn up(&mut self, text: &str) -> Answer {
        let index = self.selected.saturating_add(count(text)?).min(self.frames.len() - 1);
        self.move_to(index, "the outermost frame is selected; you cannot go up")
    }

    pub(super) fn down(&mut self, text: &str) -> Answer {
        self.move_to(self.selected.saturating_sub(count(text)?), "the innermost frame is selected; you cannot go down")
    }

    fn move_to(&mut self, index: usize, refusal: &str) -> Answer {
        self.require_stopped()?;
        if index == self.selected {
            return Err(refusal.to_owned());
        }
        self.select(index);
        Ok(())
    }

    pub(super) fn show_frame_details(&mut self, _: &str) -> Answer {
        self.select_frame("")?;
        let language = self.info.language_at(self.frame().address).map(|language| format!(", in {language}"));
        self.say(format!(
            "  at {}{}",
            places::symbolic(&self.info, self.frame().address),
            language.unwrap_or_default()
        ));
        if let Some(address) = self.frames.get(self.selected + 1).and_then(|caller| caller.resumes_at) {
            self.say(format!("  returns to {}", places::symbolic(&self.info, address)));
        }
        Ok(())
    }

    /// The selected frame's routine, if it is a function.
    pub(super) fn function(&self) -> Option<Function> {
        let (address, info) = (self.frame().address, &self.info);
        let routine =
            info.routine_at(address).filter(|_| info.language_at(address).is_some_and(|it| !it.is_assembly()))?;
        let value = info[routine].result.as_ref().or_else(|| info.variable_at(address, &info[routine].name))?;
        Some(Function { routine, value: value.clone() })
    }

    /// The function's value, if the instruction at an address may be its return.
    pub(super) fn value_before_leaving(&self, function: &Function, address: Address) -> Option<Plain> {
        let is_due =
            self.info.routine_at(address) == Some(function.routine) && may_return(&self.info, &self.session, address);
        let frames = is_due.then(|| [self.session.frame()])?;
        let scope = self.scope_in(&self.session, &frames, 0);
        scope.variable(&function.value).and_then(|value| value.load(&scope.view)).ok()
    }

    pub(super) fn show_result(&mut self, value: Plain) {
        let shown = self.remember(Value::Plain(value), None);
        self.say(format!("Value returned is {shown}"));
    }
}

//! Watchpoints.
//!
//! Working an expression out takes far longer than an instruction does. So a watch notes the storage that the
//! value came from, and is worked out again only when some of that has changed.

use std::cell::RefCell;
use std::collections::BTreeMap;

use ferrite_formats::debug::{Frame, RoutineId, Spot, Storage};
use ferrite_formats::machine::Address;

use super::Debugger;
use super::breakpoints::{Trigger, split_condition};
use crate::Answer;
use crate::expression::{Expression, parse};
use crate::value::Printer;

pub struct Watch {
    pub text: String,
    expression: Expression,
    /// Those in which it was set, which give its names their meaning.
    frames: Vec<Frame>,
    selected: usize,
    /// Theirs, unless it names no variable.
    routine: Option<RoutineId>,
    sample: Sample,
    former: String,
}

#[derive(Default)]
struct Sample {
    shown: String,
    units: Vec<(Address, Option<u64>)>,
    has_read_register: bool,
}

/// Notes what is read through it.
struct Noting<'a> {
    storage: &'a dyn Storage,
    units: RefCell<BTreeMap<Address, Option<u64>>>,
}

impl Storage for Noting<'_> {
    fn unit(&self, address: Address) -> Option<u64> {
        *self.units.borrow_mut().entry(address).or_insert_with(|| self.storage.unit(address))
    }
}

impl Watch {
    pub fn report(&self) -> String {
        format!("{}\n\nOld value = {}\nNew value = {}", self.text, self.former, self.sample.shown)
    }
}

impl Debugger<'_> {
    pub(super) fn set_watchpoint(&mut self, text: &str) -> Answer {
        let (text, condition) = split_condition(text);
        let scope = self.scope();
        let (text, expression) = match text.strip_prefix("-location ").or(text.strip_prefix("-l ")) {
            Some(text) => (text, Expression::Fixed(scope.evaluate(&parse(text, &self.info)?)?)),
            None => (text, parse(text, &self.info)?),
        };
        scope.evaluate(&expression)?;
        let sample = self.sample(&expression, &self.frames, self.selected);
        if sample.units.is_empty() && !sample.has_read_register {
            return Err(format!("{text} is a constant; `watch *ADDRESS` watches the word at an address"));
        }
        let condition = self.condition(condition, &[self.info.site(self.frame().address)])?;
        let has_variables = !self.variables_in(&expression).is_empty();
        let routine = self.info.routine_at(self.frame().address).filter(|_| has_variables);
        let (frames, selected) = (self.frames.clone(), self.selected);
        let watch =
            Watch { text: text.to_owned(), expression, frames, selected, routine, sample, former: String::new() };
        let number = self.breakpoints.add(Trigger::Change(Box::new(watch)), condition, false);
        self.say(format!("Watchpoint {number}: {text}"));
        Ok(())
    }

    fn sample(&self, expression: &Expression, frames: &[Frame], selected: usize) -> Sample {
        let noting = Noting { storage: &self.session, units: RefCell::default() };
        let scope = self.scope_in(&noting, frames, selected);
        let value = scope.evaluate(expression);
        let shown = value
            .map_or_else(|reason| format!("<{reason}>"), |it| Printer::new(scope.view, None, usize::MAX).show(&it));
        Sample {
            shown,
            has_read_register: scope.has_read_register.get(),
            units: noting.units.take().into_iter().collect(),
        }
    }

    /// The numbers of those that are enabled, each with its value taken afresh, since the user may have changed it.
    pub(super) fn ready_watches(&mut self) -> Vec<u32> {
        let numbers: Vec<_> =
            self.breakpoints.by_number.keys().copied().filter(|&it| self.watch(it).is_some()).collect();
        numbers.iter().for_each(|&number| _ = self.resample(number));
        numbers
    }

    fn watch(&self, number: u32) -> Option<&Watch> {
        let breakpoint = self.breakpoints.by_number.get(&number).filter(|breakpoint| breakpoint.is_enabled)?;
        if let Trigger::Change(watch) = &breakpoint.trigger { Some(watch) } else { None }
    }

    /// Notes a hit if the last instruction has changed the value.
    pub(super) fn check_watch(&mut self, number: u32) {
        let Some(watch) = self.watch(number) else { return };
        let is_stored_into = watch.sample.units.iter().any(|&(address, unit)| self.session.unit(address) != unit);
        if (is_stored_into || self.may_be_in_register(watch))
            && let Some(holds) = self.resample(number)
        {
            self.hit(number, holds);
        }
    }

    /// Optimised code keeps some variables in registers, and stores them late.
    fn may_be_in_register(&self, watch: &Watch) -> bool {
        watch.sample.has_read_register
            || self.info.has_moved_variables() && {
                let frames = [self.session.frame()];
                let view = self.scope_in(&self.session, &frames, 0).view;
                watch.sample.units.iter().any(|&(address, _)| view.holder(Spot::at(address)).is_some())
            }
    }

    /// If the value has changed, tells whether the condition holds. One that cannot be read has not changed.
    fn resample(&mut self, number: u32) -> Option<bool> {
        let watch = self.watch(number)?;
        let is_own = |frame: &Frame| watch.routine.is_none() || self.info.routine_at(frame.address) == watch.routine;
        let live = match self.session.frame() {
            _ if !self.may_be_in_register(watch) => Vec::new(),
            innermost if is_own(&innermost) => vec![innermost],
            _ => self.unwind().frames,
        };
        let (frames, selected) =
            live.iter().position(is_own).map_or((&watch.frames, watch.selected), |own| (&live, own));
        let mut sample = self.sample(&watch.expression, frames, selected);
        // The frames that the watch was set in have old registers.
        let is_stale = sample.has_read_register && !std::ptr::eq(frames, &live);
        if sample.shown.starts_with('<') || is_stale {
            sample.shown.clone_from(&watch.sample.shown);
            sample.has_read_register |= watch.sample.has_read_register;
        }
        if sample.units.is_empty() {
            sample.units =
                watch.sample.units.iter().map(|&(address, _)| (address, self.session.unit(address))).collect();
        }
        let holds = (sample.shown != watch.sample.shown).then(|| self.holds(number, frames, selected));
        if let Trigger::Change(watch) = &mut self.breakpoints.by_number.get_mut(&number)?.trigger {
            watch.former = std::mem::replace(&mut watch.sample, sample).shown;
        }
        holds
    }
}

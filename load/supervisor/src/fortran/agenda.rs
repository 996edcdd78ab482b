//! Work that waits while the program runs on the library's behalf, and the wrap-up lists (appendix F).

use ferrite_formats::routine::Routine;

use super::machine::Frame;
use super::{Escape, Library, Outcome, fds};
use crate::run::Halt;

/// How deep calls from the library into the program may nest.
const MOST_NESTED_CALLS: usize = 32;
const LONGEST_LIST: usize = 1000;

pub enum Task {
    /// Calls a routine with integer arguments.
    Call(u32, Vec<i64>),
    /// Stands for a routine that has been called. What lies below waits for its return.
    Await,
    Debug(fds::Task),
    End,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WrapUp {
    Dump,
    Debug,
    Routine(u32),
}

#[derive(Default)]
pub struct Agenda {
    /// The next is last.
    tasks: Vec<Task>,
    pub at_normal_end: Vec<WrapUp>,
    pub at_abnormal_end: Vec<WrapUp>,
    /// Once the wrap-up has begun: how the run ends, and where the program was.
    ending: Option<(Halt, Vec<Frame>)>,
}

impl Agenda {
    pub fn push(&mut self, task: Task) {
        self.tasks.push(task);
    }

    pub fn final_calls(&self) -> Option<&[Frame]> {
        self.ending.as_ref().map(|(_, calls)| &calls[..])
    }

    pub fn is_debugging(&self) -> bool {
        self.tasks.iter().any(|task| matches!(task, Task::Debug(_)))
    }
}

impl Agenda {
    pub fn has_abnormal_wrap_up(&self) -> bool {
        !self.at_abnormal_end.is_empty()
    }
}

impl Library<'_> {
    /// Starts the wrap-up if a run that is ending abnormally has any, and otherwise passes the halt on.
    pub fn wrap_up(&mut self, halt: Halt) -> Result<(), Halt> {
        let agenda = &mut self.state.agenda;
        if !matches!(halt, Halt::Abend { .. }) || agenda.at_abnormal_end.is_empty() {
            return Err(halt);
        }
        let list = std::mem::take(&mut agenda.at_abnormal_end);
        self.begin_ending(halt, list);
        self.proceed()
    }

    pub(super) fn stop(&mut self) -> Outcome {
        if self.state.agenda.ending.is_some() {
            return Err(self.end().into());
        }
        let list = std::mem::take(&mut self.state.agenda.at_normal_end);
        self.begin_ending(Halt::Exit(0), list);
        Ok(())
    }

    /// FTERM, and the end of any wrap-up.
    pub(super) fn end(&mut self) -> Halt {
        self.state.agenda.at_abnormal_end.clear();
        let halt = self.state.agenda.ending.take().map_or(Halt::Exit(0), |(halt, _)| halt);
        match self.report_times() {
            Err(Escape::Halt(failure)) => failure,
            _ => halt,
        }
    }

    fn begin_ending(&mut self, halt: Halt, list: Vec<WrapUp>) {
        self.state.transfer.forget();
        self.state.agenda.ending = Some((halt, self.active_units()));
        self.state.agenda.tasks = vec![Task::End];
        for entry in list.into_iter().rev() {
            match entry {
                WrapUp::Dump => self.schedule(Task::Debug(fds::Task::FinalDump)),
                WrapUp::Debug => self.schedule(Task::Debug(fds::Task::FinalSession)),
                WrapUp::Routine(address) => self.schedule(Task::Call(address, Vec::new())),
            }
        }
    }

    /// ATCALL, NTCALL and NOCALL.
    pub(super) fn change_wrap_up(&mut self, routine: Routine) -> Outcome {
        let entry = match self.argument(0)? {
            address if self.machine.routine("FDUMP") == Some(address) => WrapUp::Dump,
            address if self.machine.routine("FDEBUG") == Some(address) => WrapUp::Debug,
            address => WrapUp::Routine(address),
        };
        let Agenda { at_normal_end, at_abnormal_end, .. } = &mut self.state.agenda;
        match routine {
            Routine::Nocall => {
                [at_normal_end, at_abnormal_end].into_iter().for_each(|list| list.retain(|&e| e != entry))
            }
            _ if at_normal_end.len() + at_abnormal_end.len() >= LONGEST_LIST => {
                return Err(self.misuse("the wrap-up list is full"));
            }
            Routine::Ntcall => at_normal_end.push(entry),
            _ => at_abnormal_end.push(entry),
        }
        Ok(())
    }

    /// Works through the agenda until the program has to run.
    pub(super) fn proceed(&mut self) -> Result<(), Halt> {
        if let Some(task) = self.state.monitor.due_procedure(self.state.transfer.is_open()) {
            self.schedule(task);
        }
        while let Some(task) = self.state.agenda.tasks.pop_if(|task| !matches!(task, Task::Await)) {
            let outcome = match task {
                Task::Call(routine, integers) => self.call_with_integers(routine, &integers),
                Task::Debug(task) => self.debug(task),
                Task::End | Task::Await => return Err(self.end()),
            };
            outcome.or_else(|escape| self.escape(escape))?;
        }
        Ok(())
    }

    pub(super) fn escape(&mut self, escape: Escape) -> Result<(), Halt> {
        match escape {
            Escape::Halt(halt) => return Err(halt),
            Escape::Jump(label) => {
                self.state.transfer.forget();
                self.state.agenda.tasks.clear();
                self.machine.jump(label);
            }
            Escape::Alternate(_) | Escape::Abandon => {}
        }
        Ok(())
    }

    pub(super) fn resume(&mut self) -> Result<(), Halt> {
        self.machine.resume()?;
        self.state.agenda.tasks.pop();
        self.proceed()
    }

    pub(super) fn call(&mut self, routine: u32, arguments: &[u32]) -> Outcome {
        if self.state.agenda.tasks.iter().filter(|task| matches!(task, Task::Await)).count() >= MOST_NESTED_CALLS {
            return Err(Halt::because("an error procedure keeps causing the error that it is called for").into());
        }
        self.schedule(Task::Await);
        Ok(self.machine.enter(routine, arguments)?)
    }

    fn call_with_integers(&mut self, routine: u32, integers: &[i64]) -> Outcome {
        let workspace = self.machine.workspace()?;
        let addresses: Vec<_> = (0..integers.len()).map(|index| self.machine.after(workspace, index)).collect();
        addresses.iter().zip(integers).try_for_each(|(&address, &value)| self.machine.set_integer(address, value))?;
        self.call(routine, &addresses)
    }
}

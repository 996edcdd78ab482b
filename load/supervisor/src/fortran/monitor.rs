//! The execution error monitor FXEM, and the fault processor (section VI and appendix E).

use super::agenda::Task;
use super::machine::Frame;
use super::messages::{self, ErrorCode};
use super::{Escape, Library, Outcome, State};
use crate::abends::fortran as abends;
use crate::numbers::{Number, Numeral};
use crate::run::Halt;
use crate::words::{Layout, Precision};

const DEEPEST_TRACE: usize = 100;
const LONGEST_MESSAGE: i64 = 20;

/// Where control goes instead of back to the program.
#[derive(Clone, Copy)]
pub enum Alternate {
    Procedure(u32),
    Label(u32),
}

/// So many places that divide by zero are traced back in one run.
const MOST_TRACED: usize = 10;

/// What FXOPT sets for an error.
#[derive(Clone, Copy)]
struct Switches {
    continues: bool,
    is_silent: bool,
    takes_alternate: bool,
}

#[derive(Default)]
pub struct Monitor {
    switches: rustc_hash::FxHashMap<u8, Switches>,
    /// The variable that ANYERR was given.
    pub code_variable: Option<u32>,
    pub alternate: Option<Alternate>,
    due: Option<Task>,
    pub has_divide_check: bool,
    pub has_exponent_fault: bool,
    floating_quotient: Option<Number>,
    integer_quotient: Option<i64>,
    /// The addresses of the divisions that have been traced back.
    traced: Vec<u32>,
}

impl Monitor {
    /// An error procedure waits for the end of a transfer, so that it can start its own.
    pub fn due_procedure(&mut self, is_in_transfer: bool) -> Option<Task> {
        self.due.take_if(|_| !is_in_transfer)
    }

    pub fn divert(&mut self, alternate: Alternate, arguments: Vec<i64>) -> Outcome {
        match alternate {
            Alternate::Label(label) => return Err(Escape::Jump(label)),
            Alternate::Procedure(routine) => self.due = Some(Task::Call(routine, arguments)),
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArithmeticFault {
    IntegerOverflow,
    IntegerDivide,
    ExponentOverflow { is_negative: bool },
    ExponentUnderflow,
    FloatingDivide,
}

/// The facts of one error.
#[derive(Default)]
pub struct Report {
    pub file: i64,
    pub address: u32,
    pub detail: String,
    /// The program's own text, in place of the table's.
    pub message: Option<String>,
    /// The file and record, in words.
    pub place: Option<String>,
    /// The record or format at fault, and the position in it.
    pub evidence: Option<(Vec<u8>, usize)>,
    pub is_fault: bool,
}

impl State {
    /// Whether a fault is a division by zero that the program has made no provision for, and the first at its address.
    pub fn is_worth_tracing(&mut self, fault: ArithmeticFault, address: u32) -> bool {
        let Monitor { switches, traced, floating_quotient, integer_quotient, .. } = &mut self.monitor;
        let (code, has_quotient) = match fault {
            ArithmeticFault::IntegerDivide => (messages::INTEGER_DIVIDE, integer_quotient.is_some()),
            ArithmeticFault::FloatingDivide => (messages::FLOATING_DIVIDE, floating_quotient.is_some()),
            _ => return false,
        };
        let is_foreseen = has_quotient || switches.contains_key(&code.number());
        let is_new = !is_foreseen && traced.len() < MOST_TRACED && !traced.contains(&address);
        traced.extend(is_new.then_some(address));
        is_new
    }

    /// What an instruction gives after a fault, unless its register is to stay as it is.
    pub fn substitute(&self, fault: ArithmeticFault) -> Option<Number> {
        let mut one = Numeral::default();
        one.push(1);
        let (large, monitor) = (one.times_power_of_ten(36), &self.monitor);
        match fault {
            ArithmeticFault::IntegerOverflow => None,
            ArithmeticFault::IntegerDivide => monitor.integer_quotient.map(Number::from),
            ArithmeticFault::ExponentOverflow { is_negative } => Some(large.with_sign(is_negative)),
            ArithmeticFault::ExponentUnderflow => Some(Number::ZERO),
            ArithmeticFault::FloatingDivide => Some(monitor.floating_quotient.unwrap_or(large)),
        }
    }
}

impl Library<'_> {
    /// Reports a fault, once the registers are as the program is to find them.
    pub fn fault(&mut self, fault: ArithmeticFault, address: u32) -> Result<(), Halt> {
        let monitor = &mut self.state.monitor;
        let (code, indicator) = match fault {
            ArithmeticFault::IntegerOverflow => (messages::INTEGER_OVERFLOW, &mut false),
            ArithmeticFault::IntegerDivide => (messages::INTEGER_DIVIDE, &mut monitor.has_divide_check),
            ArithmeticFault::FloatingDivide => (messages::FLOATING_DIVIDE, &mut monitor.has_divide_check),
            ArithmeticFault::ExponentOverflow { .. } => (messages::EXPONENT_OVERFLOW, &mut monitor.has_exponent_fault),
            ArithmeticFault::ExponentUnderflow => (messages::EXPONENT_UNDERFLOW, &mut monitor.has_exponent_fault),
        };
        *indicator = true;
        let report = Report { address, is_fault: true, ..Report::default() };
        self.report(code, &report).or_else(|escape| self.escape(escape))?;
        self.proceed()
    }

    pub(super) fn error(&mut self, code: ErrorCode) -> Outcome {
        self.report(code, &Report::default())
    }

    /// Returns if the program is to go on.
    pub(super) fn report(&mut self, code: ErrorCode, report: &Report) -> Outcome {
        let standard = Switches { continues: !code.aborts(), is_silent: false, takes_alternate: false };
        let switches = self.state.monitor.switches.get(&code.number()).copied().unwrap_or(standard);
        if let Some(variable) = self.state.monitor.code_variable {
            self.machine.set_integer(variable, code.number().into())?;
        }
        if !switches.is_silent {
            self.print_report(code, report)?;
        }
        let abend = match (switches, self.state.monitor.alternate) {
            (Switches { takes_alternate: true, .. }, Some(alternate)) => {
                return self.state.monitor.divert(alternate, Vec::new());
            }
            (Switches { takes_alternate: true, .. }, None) => &abends::Q5,
            (Switches { continues: true, .. }, _) => return Ok(()),
            _ => &abends::Q6,
        };
        let mut reason = format!("error {}", code.number());
        if !report.is_fault {
            reason += &self.whereabouts();
        }
        let lines = self.message_lines(code, report).into_iter().take(1).chain(report.place.clone());
        reason.extend(lines.map(|line| format!(": {line}")));
        Err(Halt::abend(abend, reason).into())
    }

    fn message_lines(&self, code: ErrorCode, report: &Report) -> Vec<String> {
        if let Some(message) = &report.message {
            return message.lines().map(|line| line.trim_end().to_owned()).collect();
        }
        let lines = code.message().split_terminator(';').map(|line| {
            let line = match self.machine.layout() {
                Layout::Honeywell => line.to_owned(),
                Layout::System370 => line.replace("2**35", "2**31").replace("88.028", "174.673"),
            };
            let line = line.replace("{file}", &format!("{:02}", report.file));
            line.replace("{at}", &self.machine.show_address(report.address)).replace("{what}", &report.detail)
        });
        lines.collect()
    }

    fn print_report(&mut self, code: ErrorCode, report: &Report) -> Outcome {
        let mut lines = self.message_lines(code, report);
        lines.extend(report.place.clone());
        if let Some((text, position)) = &report.evidence {
            lines.push(text.iter().copied().map(char::from).collect());
            lines.push(format!("{}^", " ".repeat(*position.min(&text.len()))));
        }
        if !report.is_fault {
            lines = self.with_trace(&format!("#{}", code.number()), lines);
        }
        lines.iter().try_for_each(|line| self.print(line))
    }

    /// Figure E-1 in time sharing, and E-2 in batch.
    fn with_trace(&self, number: &str, message: Vec<String>) -> Vec<String> {
        let calls = self.calls();
        if self.mode().is_time_sharing {
            let rows = calls.iter().map(|call| format!("{:8}{:5}", call.caller, call.line));
            return [format!("***PROG.   L#  (ERR {number})")].into_iter().chain(rows).chain(message).collect();
        }
        let rule = "<*>".repeat(29);
        let heading = [
            rule.clone(),
            format!("ERROR {number}; TRACE OF CALLS IN REVERSE ORDER"),
            "CALLING     ID  ABSOLUTE  ARGUMENT      ARGUMENT      ARGUMENT      ARGUMENT".to_owned(),
            "ROUTINE      #  LOCATION  #1            #2            #3            #4".to_owned(),
        ];
        let rows = calls.iter().map(|call| {
            let words =
                call.arguments.iter().take(4).map(|&address| self.machine.word(address).ok().filter(|_| address != 0));
            let words =
                words.map(|word| format!("  {:12}", word.map(|word| self.machine.show_word(word)).unwrap_or_default()));
            let location = self.machine.show_address(call.address);
            format!("{:8}{:6}  {location:8}{}", call.caller, call.line, words.collect::<String>())
        });
        heading.into_iter().chain(rows).chain(message).chain([rule]).collect()
    }

    /// The calls in progress, without those of the library's own members.
    pub(super) fn calls(&self) -> Vec<Frame> {
        let mut calls = self.machine.calls(DEEPEST_TRACE);
        calls.drain(..calls.iter().position(|call| call.line != 0).unwrap_or(0));
        calls
    }

    /// Such as ` in SOLVE at line 12`.
    pub(super) fn whereabouts(&self) -> String {
        match self.calls().first() {
            Some(call) if call.caller == super::MAIN => format!(" in the main program at line {}", call.line),
            Some(call) => format!(" in {} at line {}", call.caller, call.line),
            None => String::new(),
        }
    }

    pub(super) fn bad_assigned_go_to(&mut self) -> Outcome {
        let lines = self.with_trace("#55", vec!["ILLEGAL ASSIGNED GO TO".to_owned()]);
        lines.iter().try_for_each(|line| self.print(line))?;
        let reason = format!("an assigned GO TO{} has a switch that holds none of its labels", self.whereabouts());
        Err(Halt::abend(&abends::Q6, reason).into())
    }

    pub(super) fn error_code(&self, position: usize) -> Outcome<ErrorCode> {
        let number = self.integer(position)?;
        ErrorCode::new(number).ok_or_else(|| self.misuse(&format!("the error code {number} is not from 1 to 143")))
    }

    pub(super) fn fxem(&mut self) -> Outcome {
        let length = self.integer_or(2, 0)?.clamp(0, LONGEST_MESSAGE) as usize * self.code().per_word();
        let message = self.optional(1).map(|text| self.machine.text(text, self.code(), length)).transpose()?;
        self.report(self.error_code(0)?, &Report { message: Some(message.unwrap_or_default()), ..Report::default() })
    }

    pub(super) fn fxopt(&mut self) -> Outcome {
        let is_on = |position| self.integer_or(position, 0).map(|setting| setting != 0);
        let switches = Switches { continues: is_on(1)?, is_silent: is_on(2)?, takes_alternate: is_on(3)? };
        let code = self.error_code(0)?;
        self.state.monitor.switches.insert(code.number(), switches);
        Ok(())
    }

    pub(super) fn fxdvck(&mut self) -> Outcome {
        self.state.monitor.floating_quotient = Some(self.machine.number(self.argument(0)?, Precision::Double)?);
        self.state.monitor.integer_quotient =
            self.optional(1).map(|address| self.machine.integer(address)).transpose()?;
        Ok(())
    }
}

//! FDEBUG: reads requests, and obeys them at once or inserts them at labels.

use super::expression::{Evaluator, SYNTAX};
use super::value::{Evaluated, Refusal, Value};
use super::{Insertion, Table, Task};
use crate::fortran::data::{Datum, Type};
use crate::fortran::io::code;
use crate::fortran::{Library, MAIN, MOST_ARGUMENTS, Outcome, WORKSPACE_WORDS, agenda};
use crate::records::Form;

const MOST_INSERTIONS: usize = 10_000;
const NO_TABLE: &str = "SYMBOL TABLE EMPTY OR MISSING";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verb {
    Assign,
    Call,
    Continue,
    GoTo,
    If,
    Main,
    Pause,
    Print,
    Return,
    Show,
    Stop,
    Subprogram,
}

const VERBS: [(&str, Verb); 14] = [
    ("CALL", Verb::Call),
    ("CONTINUE", Verb::Continue),
    ("DONE", Verb::Stop),
    ("FUNCTION", Verb::Subprogram),
    ("GOTO", Verb::GoTo),
    ("IF", Verb::If),
    ("MAIN", Verb::Main),
    ("PAUSE", Verb::Pause),
    ("PRINT", Verb::Print),
    ("QUIT", Verb::Stop),
    ("RETURN", Verb::Return),
    ("SHOW", Verb::Show),
    ("STOP", Verb::Stop),
    ("SUBROUTINE", Verb::Subprogram),
];

/// What is left to do once a request has been worked out.
enum Effect {
    Nothing,
    Print(Vec<String>),
    Call(u32, Vec<u32>),
    Dump {
        depth: i64,
        file: i64,
    },
    /// With the label's position in its table, from 1.
    GoTo(usize),
    Pause,
    Stop,
    Identify(String),
    Return,
}

/// The characters of a request, each with whether it stands outside quotes.
fn outside_quotes(text: impl Iterator<Item = char>) -> impl Iterator<Item = (char, bool)> {
    text.scan(None, |quote, character| {
        let is_outside = quote.is_none();
        if matches!(character, '"' | '\'') && quote.is_none_or(|quote| quote == character) {
            *quote = quote.xor(Some(character));
        }
        Some((character, is_outside))
    })
}

/// A verb may be cut to two letters.
fn split_verb(request: &str) -> Evaluated<(Verb, &str)> {
    let assigns = outside_quotes(request.chars()).any(|character| character == ('=', true));
    let is_element =
        || request.split('=').next().is_some_and(|target| target.ends_with(')') && target.matches('(').count() == 1);
    if assigns && (!request.starts_with("IF(") || is_element()) {
        return Ok((Verb::Assign, request));
    }
    let found = VERBS
        .iter()
        .find_map(|&(word, verb)| Some((verb, request.strip_prefix(word).or(request.strip_prefix(&word[..2]))?)));
    Ok(found.ok_or(SYNTAX)?)
}

impl Library<'_> {
    pub(in crate::fortran) fn fdebug(&mut self) -> Outcome {
        let [input, output] = [self.integer_or(0, 0)?, self.integer_or(1, 0)?].map(|file| (file > 0).then_some(file));
        if self.state.agenda.is_debugging() {
            return self.answer("RECURSIVE CALL");
        }
        self.state.fds.files = None;
        let standard = self.debugging_files();
        self.state.fds.files = Some((input.unwrap_or(standard.0), output.unwrap_or(standard.1)));
        let (unit, line) = self.calls().first().map_or((MAIN.to_owned(), 0), |call| (call.caller.clone(), call.line));
        self.start_session(&format!("FDEBUG CALLED FROM {unit} IN LINE {line}"), unit)
    }

    fn debugging_files(&self) -> (i64, i64) {
        let input = if self.mode().is_time_sharing { code::INPUT } else { code::DEBUG };
        self.state.fds.files.unwrap_or((input, code::PRINTER))
    }

    pub(super) fn start_session(&mut self, greeting: &str, unit: String) -> Outcome {
        self.schedule(agenda::Task::Debug(Task::Session { unit, is_named_anew: true }));
        self.answer(greeting)
    }

    fn answer(&mut self, line: &str) -> Outcome {
        self.print_on(self.debugging_files().1, line)
    }

    pub(in crate::fortran) fn debug(&mut self, task: Task) -> Outcome {
        match task {
            Task::FinalDump => self.final_dump(),
            Task::FinalSession => {
                let calls = self.state.agenda.final_calls().unwrap_or_default();
                let unit = calls.first().map_or(MAIN, |call| &call.caller).to_owned();
                self.start_session(&format!("FDEBUG CALLED FROM {unit}"), unit)
            }
            Task::Session { unit, is_named_anew } => self.next_request(unit, is_named_anew),
            Task::Inserted { unit, label, mut requests, next } => {
                let Some(request) = requests.pop() else { return Ok(()) };
                match self.work_out(&unit, &request) {
                    Ok(Effect::GoTo(position)) if next != 0 => Ok(self.machine.set_integer(next, position as i64)?),
                    effect => {
                        self.schedule(agenda::Task::Debug(Task::Inserted {
                            unit: unit.clone(),
                            label,
                            requests,
                            next,
                        }));
                        match effect {
                            Ok(Effect::Pause) => {
                                self.start_session(&format!("FDEBUG: PAUSE IN {unit} AT STMT # {label}"), unit)
                            }
                            effect => self.carry_out(effect),
                        }
                    }
                }
            }
        }
    }

    fn next_request(&mut self, unit: String, is_named_anew: bool) -> Outcome {
        let mut line = Vec::new();
        if self.fetch(self.debugging_files().0, &mut line, Some(b"?"))? != Form::Text {
            return Ok(());
        }
        let characters = outside_quotes(line.into_iter().map(char::from));
        let squeezed = characters.filter(|&(character, is_outside)| !(is_outside && character.is_whitespace()));
        let request: String = squeezed
            .map(|(letter, is_outside)| if is_outside { letter.to_ascii_uppercase() } else { letter })
            .collect();
        let effect = match request.as_str() {
            "" if is_named_anew && self.mode().is_time_sharing => Ok(Effect::Print(self.traceback())),
            "" => Ok(Effect::Nothing),
            _ => self.typed_request(&unit, &request),
        };
        let session = match &effect {
            Ok(Effect::Return) => return Ok(()),
            Ok(Effect::Identify(unit)) => Task::Session { unit: unit.clone(), is_named_anew: true },
            _ => Task::Session { unit, is_named_anew: false },
        };
        self.schedule(agenda::Task::Debug(session));
        self.carry_out(effect)
    }

    fn traceback(&self) -> Vec<String> {
        let calls = self.active_units();
        let describe = |pair: &[crate::fortran::Frame]| {
            format!("{} CALLED FROM {} IN LINE {}", pair[0].caller, pair[1].caller, pair[1].line)
        };
        calls.windows(2).map(describe).chain(calls.last().map(|call| call.caller.clone())).collect()
    }

    fn carry_out(&mut self, effect: Evaluated<Effect>) -> Outcome {
        match effect {
            Err(Refusal(message)) => self.answer(&message),
            Ok(Effect::Print(lines)) => lines.iter().try_for_each(|line| self.answer(line)),
            Ok(Effect::Call(routine, arguments)) => self.call(routine, &arguments),
            Ok(Effect::Dump { depth, file }) => self.dump_from(&self.active_units(), depth, file),
            Ok(Effect::Stop) => self.stop(),
            Ok(_) => Ok(()),
        }
    }

    fn typed_request(&mut self, unit: &str, request: &str) -> Evaluated<Effect> {
        if request.starts_with('!') {
            return Err("TIME SHARING COMMANDS ARE NOT SUPPORTED".into());
        }
        let (label, request) = request.split_at(request.bytes().take_while(u8::is_ascii_digit).count());
        match (label.is_empty(), split_verb(request)?) {
            (true, (Verb::GoTo, _)) => Err("LABEL REQUIRED".into()),
            (true, (Verb::Continue | Verb::If | Verb::Pause, _)) => Ok(Effect::Nothing),
            (true, (Verb::Return, "")) => Ok(Effect::Return),
            (true, (Verb::Show, "")) => Ok(Effect::Print(self.insertion_lines())),
            (true, (Verb::Main, "")) => Ok(Effect::Identify(self.table(MAIN).ok_or(NO_TABLE)?.name)),
            (true, (Verb::Subprogram, name)) => Ok(Effect::Identify(self.table(name).ok_or("SUBPROG NOT FOUND")?.name)),
            (true, _) => self.work_out(unit, request),
            (false, (Verb::Return | Verb::Show | Verb::Main | Verb::Subprogram, _)) => Err("LABEL NOT ALLOWED".into()),
            (false, (verb, operand)) => {
                let table = self.table(unit).ok_or(NO_TABLE)?;
                let label = table.labels[table.position_of(label)? - 1];
                let insertions = &mut self.state.fds.insertions;
                match verb {
                    Verb::Continue => {
                        insertions.retain(|insertion| insertion.label != label || insertion.unit != table.name)
                    }
                    Verb::GoTo if table.position_of(operand).is_err() => return Err("LABEL NOT FOUND".into()),
                    _ if insertions.len() >= MOST_INSERTIONS => return Err("TOO MANY BREAKPOINTS".into()),
                    _ => insertions.push(Insertion { unit: table.name, label, request: request.to_owned() }),
                }
                Ok(Effect::Nothing)
            }
        }
    }

    /// SHOW
    fn insertion_lines(&mut self) -> Vec<String> {
        let insertions = &mut self.state.fds.insertions;
        insertions.sort_by(|first, second| (&first.unit, first.label).cmp(&(&second.unit, second.label)));
        let mut lines = Vec::new();
        for unit in insertions.chunk_by(|first, second| first.unit == second.unit) {
            lines.push(unit[0].unit.clone());
            for group in unit.chunk_by(|first, second| first.label == second.label) {
                let labels = std::iter::once(group[0].label.to_string()).chain(std::iter::repeat(String::new()));
                lines.extend(labels.zip(group).map(|(label, insertion)| format!("{label:>5} {}", insertion.request)));
            }
        }
        lines
    }

    fn evaluator<'e>(&'e self, table: &'e Table, text: &'e str) -> Evaluator<'e> {
        Evaluator { machine: self.machine, variables: &table.variables, code: self.code(), rest: text, depth: 0 }
    }

    fn work_out(&mut self, unit: &str, mut request: &str) -> Evaluated<Effect> {
        let table = match split_verb(request)? {
            (Verb::Stop, "") => return Ok(Effect::Stop),
            _ => self.table(unit).ok_or(NO_TABLE)?,
        };
        while let (Verb::If, operands) = split_verb(request)? {
            let mut evaluator = self.evaluator(&table, operands);
            let holds = evaluator.expect("(").and_then(|()| evaluator.expression()?.truth())?;
            evaluator.expect(")")?;
            if !holds {
                return Ok(Effect::Nothing);
            }
            request = &operands[operands.len() - evaluator.rest.len()..];
        }
        match split_verb(request)? {
            (Verb::Pause, "") => Ok(Effect::Pause),
            (Verb::Stop, "") => Ok(Effect::Stop),
            (Verb::GoTo, label) => Ok(Effect::GoTo(table.position_of(label)?)),
            (Verb::Print, list) => self.print_request(&table, list.strip_prefix(',').unwrap_or(list)),
            (Verb::Call, call) => self.call_request(&table, call),
            (Verb::Assign, assignment) => {
                let mut evaluator = self.evaluator(&table, assignment);
                let (target, (), value) = (evaluator.place()?, evaluator.expect("=")?, evaluator.expression()?);
                evaluator.finish()?;
                value.store(target, self.machine).map(|()| Effect::Nothing)
            }
            _ => Err(SYNTAX.into()),
        }
    }

    /// Each value follows its expression, unless that is its own text.
    fn print_request(&self, table: &Table, list: &str) -> Evaluated<Effect> {
        let (mut evaluator, mut items) = (self.evaluator(table, list), Vec::new());
        while items.is_empty() || evaluator.accept(",") {
            let (start, value) = (evaluator.rest, evaluator.expression()?);
            let text = &start[..start.len() - evaluator.rest.len()];
            items.push(if text.starts_with(['"', '\'']) && value.of() == Type::Character {
                value.show()
            } else {
                format!("{text} = {}", value.show())
            });
        }
        evaluator.finish().map(|()| Effect::Print(vec![items.join(",  ")]))
    }

    fn call_request(&mut self, table: &Table, call: &str) -> Evaluated<Effect> {
        let mut evaluator = self.evaluator(table, call);
        let (name, mut arguments) = (evaluator.name()?, Vec::new());
        if evaluator.accept("(") {
            while arguments.is_empty() || arguments.len() < MOST_ARGUMENTS && evaluator.accept(",") {
                let (start, value) = (evaluator.rest, evaluator.expression()?);
                let mut alone = self.evaluator(table, &start[..start.len() - evaluator.rest.len()]);
                arguments.push((alone.place().ok().filter(|_| alone.rest.is_empty()), value));
            }
            evaluator.expect(")")?;
        }
        evaluator.finish()?;
        let integer =
            |position: usize, default| arguments.get(position).map_or(Ok(default), |(_, value)| Value::integer(value));
        let routine = match name.as_str() {
            "FDEBUG" => return Err("RECURSIVE CALL".into()),
            "FDUMP" => {
                return Ok(Effect::Dump { depth: integer(0, i64::MAX)?, file: integer(1, self.debugging_files().1)? });
            }
            name => self
                .machine
                .routine(&name[..name.len().min(6)])
                .or(self.machine.routine(name))
                .ok_or("NAME NOT FOUND")?,
        };
        let (workspace, mut used, mut addresses) = (self.machine.workspace()?, 0, Vec::new());
        for (place, value) in arguments {
            let length = if let Value::Text(text) = &value { text.len().max(8) } else { 0 };
            let copy = Datum::of_type(self.machine.after(workspace, used), value.of(), self.code(), length);
            if place.is_none() {
                used += copy.words().next_multiple_of(2);
                (used <= WORKSPACE_WORDS as usize).then_some(()).ok_or("OUT OF SPACE")?;
                value.store(copy, self.machine)?;
            }
            addresses.push(place.unwrap_or(copy).address);
        }
        Ok(Effect::Call(routine, addresses))
    }
}

impl Table {
    /// From 1.
    fn position_of(&self, label: &str) -> Evaluated<usize> {
        Ok(self.labels.iter().position(|&known| label.parse() == Ok(known)).ok_or("LABEL NOT FOUND")? + 1)
    }
}

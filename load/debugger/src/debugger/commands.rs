//! The table of commands, from which come their abbreviations, their help and their completion.

use ferrite_formats::spelling::suggestion;

use self::Repeat::{Bare, Never, Whole};
use super::Debugger;
use crate::Answer;

struct Command {
    /// Its name, and then the others that gdb knows it by. Any beginning that is no other command's will do too.
    names: &'static str,
    operands: &'static str,
    repeat: Repeat,
    action: Action,
    meaning: &'static str,
}

type Action = fn(&mut Debugger<'_>, &str) -> Answer;

/// What an empty line does after the command.
#[derive(Clone, Copy)]
enum Repeat {
    Never,
    Whole,
    /// Without its operands, and so going on from where it ended.
    Bare,
}

const fn command(
    names: &'static str,
    operands: &'static str,
    repeat: Repeat,
    action: Action,
    meaning: &'static str,
) -> Command {
    Command { names, operands, repeat, action, meaning }
}

#[rustfmt::skip]
const FAMILIES: &[(&str, &[Command])] = &[
    ("Running", &[
        command("run r", "[< FILE]", Never, |it, text| it.run(text),
            "Starts the program from its beginning"),
        command("start", "[< FILE]", Never, |it, text| it.start(text),
            "Starts it, and stops at the first line of the main program"),
        command("starti", "[< FILE]", Never, |it, text| it.start_at_instruction(text),
            "Starts it, and stops before the first instruction"),
        command("continue c cont fg", "[N]", Whole, |it, text| it.proceed(text),
            "Runs on; with N, to the Nth crossing of this breakpoint"),
        command("step s", "[N]", Whole, |it, text| it.step(text),
            "Runs to the next line, into calls"),
        command("next n", "[N]", Whole, |it, text| it.next(text),
            "Runs to the next line, over calls"),
        command("stepi si", "[N]", Whole, |it, text| it.step_instruction(text),
            "Executes one instruction"),
        command("nexti ni", "[N]", Whole, |it, text| it.next_instruction(text),
            "Executes one instruction, or a whole call"),
        command("finish fin", "", Whole, |it, text| it.finish(text),
            "Runs until the selected frame returns"),
        command("until u", "[PLACE]", Whole, |it, text| it.until(text),
            "Runs to a later line, which leaves a loop; or to PLACE, unless the frame returns first"),
        command("advance", "PLACE", Never, |it, text| it.advance(text),
            "Runs to PLACE, unless the frame returns first"),
        command("kill k", "", Never, |it, text| it.kill(text),
            "Ends the program"),
        command("handle", "FAULT stop|nostop", Never, |it, text| it.handle(text),
            "Says whether a fault that the program outlives stops it; FAULT is a code or `all`"),
    ]),
    ("Stopping", &[
        command("break b br", "[PLACE] [if CONDITION]", Never, |it, text| it.set_breakpoint(text),
            "Stops at FILE:LINE, LINE, a routine, a label or *ADDRESS"),
        command("tbreak", "[PLACE] [if CONDITION]", Never, |it, text| it.set_temporary_breakpoint(text),
            "Stops there once"),
        command("watch wa", "EXPRESSION [if CONDITION]", Never, |it, text| it.set_watchpoint(text),
            "Stops when the value changes"),
        command("delete d del", "[N...]", Never, |it, text| it.delete(text),
            "Deletes these breakpoints, or all"),
        command("clear cl", "[PLACE]", Never, |it, text| it.clear(text),
            "Deletes the breakpoints at a place"),
        command("disable dis disa", "[N...]", Never, |it, text| it.disable(text),
            "Turns these breakpoints off, or all"),
        command("enable en", "[N...]", Never, |it, text| it.enable(text),
            "Turns them on again"),
        command("condition", "N [CONDITION]", Never, |it, text| it.set_condition(text),
            "Gives a breakpoint a condition, or takes it away"),
        command("ignore", "N COUNT", Never, |it, text| it.ignore(text),
            "Passes a breakpoint so many times"),
        command("commands", "[N]", Never, |it, text| it.begin_recording(text),
            "Keeps the following lines, up to `end`, to be obeyed at a breakpoint"),
    ]),
    ("Frames and source", &[
        command("backtrace bt where", "[full] [N]", Whole, |it, text| it.backtrace(text),
            "Shows the calls in progress; with `full`, their variables too"),
        command("frame f", "[N]", Whole, |it, text| it.select_frame(text),
            "Selects a frame, or shows the selected one"),
        command("up", "[N]", Whole, |it, text| it.up(text),
            "Selects the caller's frame"),
        command("down do", "[N]", Whole, |it, text| it.down(text),
            "Selects the callee's frame"),
        command("list l", "[PLACE | FIRST,LAST | -]", Bare, |it, text| it.list(text),
            "Shows source lines: around a place, further on, or further back"),
    ]),
    ("Data", &[
        command("print p inspect", "[/FORMAT] EXPRESSION", Whole, |it, text| it.print(text),
            "Shows a value in its own type, or in a format"),
        command("set", "[var] VARIABLE = EXPRESSION", Never, |it, text| it.set(text),
            "Changes a variable, a register or storage; also `set listsize N` and `set print elements N`"),
        command("whatis ptype", "EXPRESSION", Whole, |it, text| it.whatis(text),
            "Shows a type"),
        command("display disp", "[/FORMAT] EXPRESSION", Never, |it, text| it.display(text),
            "Shows a value at every stop"),
        command("undisplay", "[N...]", Never, |it, text| it.undisplay(text),
            "Cancels these displays, or all"),
        command("x", "[/COUNT FORMAT SIZE] ADDRESS", Bare, |it, text| it.examine(text),
            "Shows storage"),
        command("disassemble disas", "[/r] [/s] [PLACE | FIRST,END | FIRST,+LENGTH]", Never, |it, text| it.disassemble(text),
            "Shows a routine's instructions, or these"),
    ]),
    ("Others", &[
        command("info i", "TOPIC", Whole, |it, text| it.info(text),
            "Tells about the program; `help info` lists the topics"),
        command("source", "FILE", Never, |it, text| it.source(text),
            "Obeys a file of commands"),
        command("echo", "TEXT", Never, |it, text| it.echo(text),
            "Shows text, in which \\n ends a line"),
        command("help h", "[COMMAND]", Never, |it, text| it.help(text),
            "Shows the commands, or one"),
        command("quit q exit", "", Never, |it, text| it.quit(text),
            "Leaves the debugger"),
    ]),
];

#[rustfmt::skip]
const TOPICS: &[Command] = &[
    command("breakpoints b", "", Never, |it, text| it.show_breakpoints(text),
        "The breakpoints and watchpoints"),
    command("watchpoints", "", Never, |it, text| it.show_watchpoints(text),
        "The watchpoints alone"),
    command("locals lo", "", Never, |it, text| it.show_locals(text),
        "The variables that the selected frame sees"),
    command("args", "", Never, |it, text| it.show_arguments(text),
        "Its arguments"),
    command("registers r all-registers", "[NAME...]", Never, |it, text| it.show_registers(text),
        "The registers"),
    command("line", "[PLACE]", Never, |it, text| it.show_line(text),
        "The addresses of a line's code"),
    command("frame f", "", Never, |it, text| it.show_frame_details(text),
        "The selected frame"),
    command("stack s", "", Never, |it, text| it.backtrace(text),
        "The calls in progress"),
    command("display", "", Never, |it, text| it.show_displays(text),
        "What is shown at every stop"),
    command("functions", "[TEXT]", Never, |it, text| it.show_routines(text),
        "The routines, or those whose names hold TEXT"),
    command("source", "", Never, |it, text| it.show_source(text),
        "The current source file"),
    command("sources", "", Never, |it, text| it.show_sources(text),
        "All source files"),
    command("address", "NAME", Never, |it, text| it.show_address(text),
        "Where a variable or a routine lies"),
    command("symbol", "ADDRESS", Never, |it, text| it.show_symbol(text),
        "What lies at an address"),
    command("program", "", Never, |it, text| it.show_program(text),
        "Whether the program runs, and how many instructions it has executed"),
];

const EXPRESSIONS: &str = "\
An expression has the program's names, in either case of letters, and
  A(I,J)  A[I][J]  A($I,J$)  A(2:5)   elements, or a range of them; T(2:5) is part of a text
  R.NAME  P->NAME  *P  &X  X@4        a component, what a pointer leads to, an address, four values in a row
  SORT::N                             a variable of another routine
  $pc  $r1  $f0  $a  $q  $x1          registers
  $  $$  $3  $name                    earlier values, and variables of your own
  12  2.5E3  0x1F  0o17  'TEXT'       numbers and text; a leading 0 means the machine's radix
  + - * / % ** & | ^ << >> == != < <= > >= && || !   and such words as .EQ. and GR
Formats: x z hexadecimal, o octal, t binary, d u decimal, f floating, p packed, a address, c character, s text,
i instruction. Sizes for `x`: b h w g for 1, 2, 4 and 8 bytes; on the Honeywell w and g, and b for ASCII text.";

impl Command {
    fn name(&self) -> &'static str {
        self.names.split(' ').next().unwrap_or_default()
    }

    fn summary(&self) -> String {
        format!("  {:24}{}", self.names.replace(' ', ", "), self.meaning)
    }
}

fn all() -> impl Iterator<Item = &'static Command> + Clone {
    FAMILIES.iter().flat_map(|&(_, commands)| commands)
}

/// The command that a line begins with, and its operands. `list` tells how to see the choice.
fn find<'l>(
    line: &'l str,
    known: impl Iterator<Item = &'static Command> + Clone,
    list: &str,
) -> Answer<(&'static Command, &'l str)> {
    let is_in_name = |(at, it): &(usize, char)| it.is_alphanumeric() || *it == '-' && line[..*at].ends_with("all");
    let (word, operands) = line.split_at(line.char_indices().find(|it| !is_in_name(it)).map_or(line.len(), |it| it.0));
    let word = if word.is_empty() { line.to_owned() } else { word.to_lowercase() };
    let exact = known.clone().find(|command| command.names.split(' ').any(|name| name == word));
    let begun: Vec<_> = known.clone().filter(|command| command.name().starts_with(&word)).collect();
    match (exact, &begun[..]) {
        (Some(command), _) | (None, &[command]) => Ok((command, operands.trim())),
        (None, []) => {
            let near = suggestion(&word, known.map(Command::name));
            let advice = if near.is_empty() { format!("; `{list}` shows them") } else { near };
            Err(format!("there is no command \"{word}\"{advice}"))
        }
        (None, _) => {
            Err(format!("\"{word}\" may be {}", begun.iter().map(|it| it.name()).collect::<Vec<_>>().join(", ")))
        }
    }
}

/// The commands or topics that may follow, unless the program's own names do.
pub fn names_after(before: &str) -> Option<Vec<&'static str>> {
    match find(before.trim(), all(), "").map(|(command, operands)| (command.name(), operands)) {
        _ if before.trim().is_empty() => Some(all().map(Command::name).collect()),
        Ok(("help", "")) => Some(all().map(Command::name).collect()),
        Ok(("info", "")) => Some(TOPICS.iter().map(Command::name).collect()),
        _ => None,
    }
}

impl Debugger<'_> {
    pub(super) fn dispatch(&mut self, line: &str) -> Answer {
        let (command, operands) = find(line, all(), "help")?;
        self.perform(command, operands)?;
        self.repetition = match command.repeat {
            Never => String::new(),
            Bare if operands != "-" => command.name().to_owned(),
            Whole | Bare => line.to_owned(),
        };
        Ok(())
    }

    fn perform(&mut self, command: &Command, operands: &str) -> Answer {
        let is_lacking = operands.is_empty() && command.operands.starts_with(|first: char| first.is_alphabetic());
        if is_lacking || !operands.is_empty() && command.operands.is_empty() {
            return Err(format!("write `{}`", format!("{} {}", command.name(), command.operands).trim_end()));
        }
        (command.action)(self, operands)
    }

    fn info(&mut self, text: &str) -> Answer {
        let (topic, operands) = find(text, TOPICS.iter(), "help info")?;
        self.perform(topic, operands)
    }

    fn help(&mut self, text: &str) -> Answer {
        if text.is_empty() {
            for (family, commands) in FAMILIES {
                self.say(family);
                commands.iter().for_each(|command| self.say(command.summary()));
            }
            self.say(
                "`help COMMAND` tells more, and `help print` tells of expressions. An empty line repeats a command.",
            );
            return Ok(());
        }
        let (command, _) = find(text, all(), "help")?;
        self.say(format!("{} {}", command.name(), command.operands).trim_end());
        self.say(format!("  {}", command.meaning));
        match command.name() {
            "info" => TOPICS.iter().for_each(|topic| self.say(topic.summary())),
            "print" | "x" | "display" => self.say(EXPRESSIONS),
            _ => {}
        }
        Ok(())
    }
}

//! What `-v` shows: the command for bash that does what the driver is about to do.

use std::ffi::OsStr;
use std::path::PathBuf;

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command};
use ferrite_formats::kind::FileKind;
use ferrite_formats::machine::Target;

use super::Route;
use crate::flags::{AssemblerFlags, CompilerFlags, LinkFlags, LoadFlags, RunFlags, SourceFlags, TextFlags};

/// Adds a group of flags to a command.
type Group = fn(Command) -> Command;

pub fn describe(
    files: &[PathBuf],
    routes: &[Route<'_>],
    target: Option<Target>,
    given: &ArgMatches,
    loads: bool,
) -> String {
    let tool = |name: &str, groups: &[Group]| format!("{name}{}", flags(given, groups));
    let (text, source): (Group, Group) = (TextFlags::augment_args, SourceFlags::augment_args);
    let assembler = if given.get_flag("debug") { "fe-asm" } else { "fe-asm -g" };
    let translation = |file: &str, route: &Route<'_>| match route {
        Route::Compile(language) => {
            let compiler =
                tool(language.about().tool, &[text, source, CompilerFlags::augment_args, language.about().flags]);
            let choice = target.filter(|target| language.about().targets[1..].contains(target));
            let choice = choice.map(|target| format!(" --target {target}")).unwrap_or_default();
            Some(format!("{compiler}{choice} {file} | fe-asm -g"))
        }
        Route::Assemble => Some(format!("{} {file}", tool(assembler, &[text, source, AssemblerFlags::augment_args]))),
        Route::Binary(_) => None,
    };
    let files: Vec<_> = files.iter().map(|file| quoted(file.as_os_str())).collect();
    let link = tool("fe-link", &[LinkFlags::augment_args]);
    let load = tool("fe-load", &[text, LoadFlags::augment_args, RunFlags::augment_args]);
    let output = given.get_one::<PathBuf>("output").map(|path| quoted(path.as_os_str()));

    let operands = files
        .iter()
        .zip(routes)
        .map(|(file, route)| translation(file, route).map_or(file.clone(), |it| format!("<({it})")));
    let mut line = match routes {
        [Route::Binary(FileKind::Module | FileKind::Image)] if loads => return format!("{load} {}\n", files[0]),
        [route] if let Some(translation) = translation(&files[0], route) => format!("{translation} | {link}"),
        _ => format!("{link} {}", operands.collect::<Vec<_>>().join(" ")),
    };
    let runs = loads && !given.get_flag("image");
    if runs && let Some(output) = &output {
        line += &format!(" | tee {output}");
    }
    if loads {
        line += &format!(" | {load}");
    }
    if !runs && let Some(output) = &output {
        line += &format!(" -o {output}");
    }
    line + "\n"
}

/// Those flags of the groups that the user gave, each after a blank.
fn flags(given: &ArgMatches, groups: &[Group]) -> String {
    let command = groups.iter().fold(Command::new(""), |command, group| group(command));
    let mut words = String::new();
    for flag in command.get_arguments() {
        let id = flag.get_id().as_str();
        if !given.ids().any(|known| known == id) || given.value_source(id) != Some(ValueSource::CommandLine) {
            continue;
        }
        let name =
            flag.get_long().map_or_else(|| format!("-{}", flag.get_short().unwrap_or('-')), |long| format!("--{long}"));
        if flag.is_require_equals_set() {
            let values: Vec<_> = given.get_raw(id).into_iter().flatten().map(quoted).collect();
            words += format!(" {name}={}", values.join(",")).trim_end_matches('=');
        } else if flag.get_action().takes_values() {
            words.extend(given.get_raw(id).into_iter().flatten().map(|value| format!(" {name} {}", quoted(value))));
        } else {
            words += &format!(" {name}");
        }
    }
    words
}

fn quoted(word: &OsStr) -> String {
    let word = word.to_string_lossy();
    let is_plain = !word.is_empty() && word.chars().all(|it| it.is_alphanumeric() || "+,-./:=@_".contains(it));
    if is_plain { word.into_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

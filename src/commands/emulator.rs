//! `fe-s370`, and every other machine.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use ferrite_formats::machine::Target;

use crate::exit::{self, Failure};
use crate::files::Input;
use crate::flags::{RunFlags, TextFlags};
use crate::machines::System;
use crate::{codes, stages};

#[derive(Parser)]
#[command(version)]
struct Arguments {
    /// A core image; standard input if none is named
    file: Option<PathBuf>,
    #[command(flatten)]
    text: TextFlags,
    #[command(flatten)]
    run: RunFlags,
}

pub fn main(target: Target) -> ExitCode {
    exit::finish(System::of(target.machine()).and_then(run))
}

pub(super) fn command(&System { tool, title, .. }: &System) -> clap::Command {
    let examples =
        format!("Examples:\n  {tool} prog.img < cards.txt\n  fe-load --image prog.mod | {tool} --stdin cards.txt");
    Arguments::command().name(tool).about(format!("Runs a core image on the {title}")).after_help(examples)
}

fn run(system @ &System { target, .. }: &System) -> Result<u8, Failure> {
    let Arguments { file, text, run } = super::parse(command(system));
    let settings = run.settings(&text)?;
    let input = Input::read_all(file.as_slice())?.remove(0);
    let image = stages::read_image(&input)?;
    if image.program.machine != target.machine() {
        let message = format!("{} is for {}, not for {target}", input.name, image.program.machine.name);
        return Err(Failure::new(&codes::WRONG_KIND, message));
    }
    stages::execute(&image, &settings, &run)
}

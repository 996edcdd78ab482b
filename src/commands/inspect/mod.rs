//! `ferrite inspect`: one page that shows a program's source, assembly, object code, storage and calls.
//!
//! All of it comes from the core image and its debug information, which here has the assembly text too.

mod code;
mod data;
mod listing;
mod page;

use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command};
use ferrite_debugger::observe;
use ferrite_formats::debug::DebugInfo;
use ferrite_formats::image::Image;
use ferrite_formats::source::Encoding;
use ferrite_supervisor::{Ending, Settings};

use self::data::{Run, Subject};
use crate::exit::{self, Failure};
use crate::flags::RunFlags;
use crate::machines::System;
use crate::{files, stages};

pub const EXAMPLES: &str = "Examples:
  ferrite inspect main.gom sort.pl360 -o page.html
  ferrite inspect solve.f -O --run --stdin cards.txt -o page.html";

#[derive(Args)]
#[command(next_help_heading = "Inspecting")]
pub struct InspectFlags {
    /// Run the program too, and colour its lines by the instructions that they take
    #[arg(long)]
    run: bool,
}

pub struct Inspection {
    /// Without their folders.
    names: Vec<String>,
    output: Option<PathBuf>,
    encoding: Encoding,
    runs: bool,
}

impl InspectFlags {
    pub fn check(
        &self,
        inputs: &[PathBuf],
        output: Option<PathBuf>,
        encoding: Encoding,
        given: &ArgMatches,
    ) -> Result<Inspection, Failure> {
        super::debug::refuse_withheld(given, "`ferrite inspect`")?;
        let run_flags = RunFlags::augment_args(Command::new(""));
        let mut used = run_flags
            .get_arguments()
            .filter(|flag| given.value_source(flag.get_id().as_str()) == Some(ValueSource::CommandLine));
        if let Some(flag) = used.next().and_then(|flag| flag.get_long()).filter(|_| !self.run) {
            return Err(Failure::Usage(format!("--{flag} has no effect without --run")));
        }
        if self.run && files::named_file(output.as_deref()).is_none() {
            return Err(Failure::Usage("with --run, standard output is the program's; name the page with -o".into()));
        }
        Ok(Inspection { names: inputs.iter().map(|path| short_name(path)).collect(), output, encoding, runs: self.run })
    }
}

impl Inspection {
    /// Without settings, the program's own cards forbid a run. The exit status is that of the run, if there is one.
    pub fn write(&self, image: &Image, settings: Option<Settings>) -> Result<u8, Failure> {
        let mut info = DebugInfo::of(image);
        for source in &mut info.sources {
            files::read_source(Path::new(&source.name), self.encoding)
                .iter()
                .for_each(|whole| _ = source.complete(whole));
        }
        let (mut run, mut status) = (None, exit::SUCCESS);
        if let Some(settings) = settings.filter(|_| self.runs) {
            let (outcome, profile) = observe(stages::begin(image, &settings)?, &mut info, None);
            let (ending, report) = match &outcome.ending {
                Ending::Normal(code) => (format!("return code {code}"), None),
                Ending::ReaderGone => ("stopped when its output was closed".to_owned(), None),
                Ending::Abnormal(abend) => ("abnormal end".to_owned(), Some(abend.report.clone())),
            };
            (run, status) = (Some(Run { profile, ending, report }), stages::status(outcome.ending));
        }
        let machine_name = System::of(image.program.machine)?.title;
        let subject = Subject { title: &self.title(&info), machine_name, image, info: &info, run: run.as_ref() };
        files::write(self.output.as_deref(), page::page(&subject.to_json()).as_bytes()).map(|()| status)
    }

    /// The main program's file stands for many.
    fn title(&self, info: &DebugInfo) -> String {
        let [first, others @ ..] = &self.names[..] else { return String::new() };
        if others.len() < 3 {
            return self.names.join(" ");
        }
        let main = info.position_at(info.entry).map(|position| short_name(Path::new(&info[position.source].name)));
        format!("{} and {} more", main.as_ref().unwrap_or(first), others.len())
    }
}

fn short_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

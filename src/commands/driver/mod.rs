//! `ferrite`: every stage in one process, with the same text and decks between them as in a pipe.

mod job;
mod pipeline;
mod target;
mod temporaries;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{ArgMatches, Args, CommandFactory, Parser};
use ferrite_formats::image::Image;
use ferrite_formats::kind::FileKind;
use ferrite_formats::machine::Target;
use ferrite_supervisor::{Binding, Settings};

use self::job::Job;
use self::temporaries::Temporaries;
use super::debug::{self, DebugFlags};
use super::explain::Explain;
use super::inspect::{self, InspectFlags};
use crate::exit::{self, Failure};
use crate::files::{self, Input};
use crate::flags::{AssemblerFlags, CompilerFlags, LinkFlags, LoadFlags, RunFlags, SourceFlags, TextFlags};
use crate::languages::{Language, Languages};
use crate::stages::{self, Translator};
use crate::{assemblers, codes};

const EXAMPLES: &str = "Examples:
  ferrite run main.pl360 helper.bal < cards.txt
  ferrite build main.pl360 helper.obj --map prog.map -o prog.mod";

/// Builds and runs programs for mainframes
#[derive(Parser)]
#[command(name = "ferrite", version, propagate_version = true, after_help = EXAMPLES)]
enum Command {
    /// Builds a program and runs it
    #[command(after_help = EXAMPLES)]
    Run {
        #[command(flatten)]
        build: Build,
        #[command(flatten)]
        run: Box<RunFlags>,
    },
    /// Builds a load module, or with --image a core image
    #[command(after_help = EXAMPLES)]
    Build(Build),
    /// Obeys a GCOS job deck, whatever the file's name
    #[command(after_help = "Example:\n  ferrite job payroll.job --file 10=master.txt")]
    Job {
        #[command(flatten)]
        build: Build,
        #[command(flatten)]
        run: Box<RunFlags>,
    },
    /// Builds a program, and runs it under the debugger
    #[command(after_help = debug::EXAMPLES)]
    Debug {
        #[command(flatten)]
        build: Build,
        #[command(flatten)]
        run: Box<RunFlags>,
        #[command(flatten)]
        debug: DebugFlags,
    },
    /// Writes a page that shows a program's source, assembly, object code, storage and calls
    #[command(after_help = inspect::EXAMPLES)]
    Inspect {
        #[command(flatten)]
        build: Build,
        #[command(flatten)]
        run: Box<RunFlags>,
        #[command(flatten)]
        inspect: InspectFlags,
    },
    Explain(Explain),
}

#[derive(Args)]
struct Build {
    /// Sources, assembly text, decks and libraries in any mix; or one module or core image
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Write the load module or the core image here
    #[arg(short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Keep each stage's product in the working directory
    #[arg(long)]
    save_temps: bool,
    /// Show the equivalent pipeline on standard error
    #[arg(short, long)]
    verbose: bool,
    #[command(flatten)]
    text: TextFlags,
    #[command(flatten)]
    source: SourceFlags,
    #[command(flatten)]
    compiler: CompilerFlags,
    #[command(flatten)]
    languages: Languages,
    #[command(flatten)]
    assembler: AssemblerFlags,
    #[command(flatten)]
    link: LinkFlags,
    #[command(flatten)]
    load: LoadFlags,
}

/// The first stage that an input needs.
#[derive(Clone, Copy)]
enum Route<'a> {
    Compile(&'a dyn Language),
    Assemble,
    Binary(FileKind),
}

pub(super) fn command() -> clap::Command {
    let for_page = |command: clap::Command| {
        command.mut_arg("output", |flag| flag.help("Write the page here, not to standard output"))
    };
    let command = Command::command().mut_subcommand("debug", |command| command.mut_args(debug::withhold));
    command.mut_subcommand("inspect", |command| for_page(command).mut_args(debug::withhold))
}

pub fn main() -> ExitCode {
    main_with(std::env::args_os())
}

/// Obeys a command line, whose first word is the tool's name.
pub fn main_with(words: impl Iterator<Item = OsString>) -> ExitCode {
    let (command, matches) = super::parse_words(command(), words);
    let given = matches.subcommand().map_or(&matches, |(_, given)| given);
    exit::finish(match command {
        Command::Explain(explain) => explain.perform(),
        Command::Run { build, run } => build.run(&run, false, given),
        Command::Job { build, run } => build.run(&run, true, given),
        Command::Build(build) => build.perform(None, false, given),
        Command::Inspect { build, run, inspect } => build.inspect(&run, &inspect, given),
        Command::Debug { build, run, debug } => debug.read_script(given).and_then(|script| {
            let launch = |image: &Image, settings| debug::debug(image, settings, script.as_deref());
            build.perform(Some(Launch { flags: &run, start: &launch, instead: None }), false, given)
        }),
    })
}

/// What becomes of a core image.
#[derive(Clone, Copy)]
struct Launch<'a> {
    flags: &'a RunFlags,
    start: &'a Action<'a, Settings>,
    /// For a program whose own cards forbid a run.
    instead: Option<&'a Action<'a, ()>>,
}

/// Gives the exit status.
type Action<'a, T> = dyn Fn(&Image, T) -> Result<u8, Failure> + 'a;

impl Build {
    fn run(&self, flags: &RunFlags, is_job: bool, given: &ArgMatches) -> Result<u8, Failure> {
        let launch =
            Launch { flags, start: &|image, settings| stages::execute(image, &settings, flags), instead: None };
        self.perform(Some(launch).filter(|_| !self.load.image), is_job, given)
    }

    fn inspect(mut self, flags: &RunFlags, inspect: &InspectFlags, given: &ArgMatches) -> Result<u8, Failure> {
        files::refuse_overwriting(&self.files, &[&self.output, &self.source.listing, &self.link.map])?;
        let page = inspect.check(&self.files, self.output.take(), self.text.encoding, given)?;
        self.assembler.keeps_text = true;
        let (start, instead) =
            (|image: &Image, settings| page.write(image, Some(settings)), |image: &Image, ()| page.write(image, None));
        self.perform(Some(Launch { flags, start: &start, instead: Some(&instead) }), false, given)
    }

    fn perform(&self, run: Option<Launch<'_>>, is_job: bool, given: &ArgMatches) -> Result<u8, Failure> {
        let mut settings = run.map(|run| run.flags.settings(&self.text)).transpose()?;
        self.check_outputs(run.is_some())?;
        let (mut inputs, job) = self.read(is_job, settings.as_ref().map_or(&[], |settings| &settings.bindings))?;
        let is_wanted = job.as_ref().is_none_or(|job| !job.is_no_go && (job.has_execute || !is_job));
        let (mut has_pipeline, wants_reports) = (job.is_none(), job.as_ref().is_some_and(|job| job.has_discom));
        for language in self.languages.all() {
            has_pipeline &= !language.arrange(&mut inputs, self.text.encoding, false)?;
        }
        if let Some(path) = job.as_ref().and_then(|job| job.compool_file.as_deref()) {
            self.languages.jovial.keep_at(path)?;
        }
        job.into_iter().zip(&mut settings).for_each(|(job, settings)| job.apply_to(settings));
        let routes = exit::each(inputs.iter().map(|input| self.route(input)))?;
        let target = self.assembler.target.or_else(|| target::implied(&inputs, &routes));
        if self.compiler.emit.is_some() {
            return self.emit(inputs, &routes, target);
        }
        if self.verbose && !has_pipeline {
            exit::say(
                "# a job deck has no equivalent pipeline, nor have sources that must be compiled together; --save-temps keeps what each stage makes\n",
            );
        } else if self.verbose {
            exit::say(&pipeline::describe(&self.files, &routes, target, given, run.is_some() || self.load.image));
        }
        let mut temporaries = Temporaries::new(self.save_temps, &self.files);
        let (decks, may_run) = self.translate(inputs, &routes, target, &mut temporaries)?;
        if wants_reports {
            files::write(None, self.languages.jovial.reports().as_bytes())?;
        }
        if run.is_some_and(|run| run.instead.is_none())
            && !is_wanted
            && self.output.is_none()
            && self.link.map.is_none()
        {
            return Ok(exit::SUCCESS);
        }
        let first = &self.files[0];
        if run.is_none() && !self.load.image {
            let module = stages::link(decks, &self.link)?;
            return files::write(self.output.as_deref(), &module.write()).map(|()| exit::SUCCESS);
        }
        let image = stages::load(decks, &self.link, &self.load, |module| {
            temporaries.save(first, "mod", || module.write())?;
            self.output
                .as_deref()
                .filter(|_| run.is_some())
                .map_or(Ok(()), |path| files::write(Some(path), &module.write()))
        })?;
        match run.zip(settings) {
            Some((run, settings)) if may_run && is_wanted => (run.start)(&image, settings),
            Some((run, _)) => run.instead.map_or(Ok(exit::SUCCESS), |instead| instead(&image, ())),
            None => files::write(self.output.as_deref(), &self.load.file_of(image)?).map(|()| exit::SUCCESS),
        }
    }

    /// The inputs, with each job deck replaced by those that it stands for.
    fn read(&self, is_job: bool, bindings: &[Binding]) -> Result<(Vec<Input>, Option<Job>), Failure> {
        let (encoding, mut job) = (self.text.encoding, None::<Job>);
        let inputs = exit::each(Input::read_all(&self.files)?.into_iter().enumerate().map(|(position, input)| {
            if is_job && position == 0 || input.ends_in(job::ENDINGS) || job::has_cards(&input, encoding) {
                return job.get_or_insert_default().read(&input, bindings, encoding);
            }
            Ok(vec![input])
        }))?;
        Ok((inputs.into_iter().flatten().collect(), job))
    }

    fn check_outputs(&self, runs: bool) -> Result<(), Failure> {
        if !runs && !self.load.image && self.load.origin.is_some() {
            return Err(Failure::Usage(
                "a load module has no origin; add --image, or give --origin when it is run".into(),
            ));
        }
        if self.compiler.emit.is_none() && (!runs || self.output.is_some()) {
            files::refuse_terminal(self.output.as_deref())?;
        }
        files::refuse_overwriting(&self.files, &[&self.output, &self.source.listing, &self.link.map])
    }

    fn route(&self, input: &Input) -> Result<Route<'_>, Failure> {
        let languages = self.languages.all();
        let assembly_endings = Target::ALL.map(assemblers::endings).concat();
        if let Some(kind) = FileKind::of(&input.bytes) {
            Ok(Route::Binary(kind))
        } else if let Some(&language) = languages.iter().find(|language| input.ends_in(language.about().endings)) {
            Ok(Route::Compile(language))
        } else if input.ends_in(&assembly_endings) {
            Ok(Route::Assemble)
        } else {
            let endings = [languages.map(|language| language.about().endings).concat(), assembly_endings].concat();
            let message =
                format!("{} is no deck, library or module, and does not end in .{}", input.name, endings.join(", ."));
            Err(Failure::new(&codes::UNKNOWN_ENDING, message))
        }
    }

    /// Writes what the compilers make, and goes no further.
    fn emit(&self, mut inputs: Vec<Input>, routes: &[Route<'_>], target: Option<Target>) -> Result<u8, Failure> {
        let mut translator = Translator::new(&self.source, &self.text)?;
        let texts = exit::each(inputs.iter_mut().zip(routes).map(|(input, route)| {
            let &Route::Compile(language) = route else {
                return Err(Failure::Usage(format!("--emit applies to compilers, and {} needs none", input.name)));
            };
            let compiled = translator.compile(language, &self.compiler, target, input)?;
            compiled.verdict.map(|()| compiled.compilation.assembly)
        }));
        translator.write_listing()?;
        files::write(self.output.as_deref(), texts?.concat().as_bytes()).map(|()| exit::SUCCESS)
    }

    /// Replaces each source by its decks, and tells whether all of them allow a run.
    fn translate(
        &self,
        inputs: Vec<Input>,
        routes: &[Route<'_>],
        target: Option<Target>,
        temporaries: &mut Temporaries<'_>,
    ) -> Result<(Vec<Input>, bool), Failure> {
        let mut translator = Translator::new(&self.source, &self.text)?;
        let (assembler, mut may_run) = (AssemblerFlags { debug: true, ..self.assembler.clone() }, true);
        let decks = exit::each(inputs.into_iter().zip(routes).map(|(mut input, route)| {
            let path = &PathBuf::from(&input.name);
            let bytes = match *route {
                Route::Binary(_) => return Ok(input),
                Route::Assemble => translator.assemble(&assembler, &mut input)?,
                Route::Compile(language) => {
                    let compiled = translator.compile(language, &self.compiler, target, &mut input)?;
                    let compilation = compiled.verdict.map(|()| compiled.compilation)?;
                    may_run &= !compilation.suppress_run;
                    temporaries.save(path, assemblers::endings(compilation.target)[0], || {
                        compilation.assembly.clone().into()
                    })?;
                    translator.assemble_compiled(&assembler, &input, compilation)?
                }
            };
            temporaries.save(path, "obj", || bytes.clone())?;
            Ok(Input { bytes, ..input })
        }));
        translator.write_listing()?;
        Ok((decks?, may_run))
    }
}

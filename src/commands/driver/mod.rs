//! `ferrite`: every stage in one process, with the same text and decks between them as in a pipe.

mod pipeline;
mod target;
mod temporaries;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{ArgMatches, Args, CommandFactory, FromArgMatches, Parser};
use ferrite_formats::kind::FileKind;
use ferrite_formats::machine::Target;

use self::temporaries::Temporaries;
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

pub fn main() -> ExitCode {
    let matches = Command::command().get_matches();
    let given = matches.subcommand().map_or(&matches, |(_, given)| given);
    exit::finish(match Command::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()) {
        Command::Run { build, run } => build.perform(Some(&*run).filter(|_| !build.load.image), given),
        Command::Build(build) => build.perform(None, given),
    })
}

impl Build {
    fn perform(&self, run: Option<&RunFlags>, given: &ArgMatches) -> Result<u8, Failure> {
        let settings = run.map(|run| run.settings(&self.text)).transpose()?;
        self.check_outputs(run.is_some())?;
        let inputs = Input::read_all(&self.files)?;
        let routes = exit::each(inputs.iter().map(|input| self.route(input)))?;
        let target = self.assembler.target.or_else(|| target::implied(&inputs, &routes));
        if self.compiler.emit.is_some() {
            return self.emit(inputs, &routes, target);
        }
        if self.verbose {
            exit::say(&pipeline::describe(&self.files, &routes, target, given, run.is_some() || self.load.image));
        }
        let mut temporaries = Temporaries::new(self.save_temps, &self.files);
        let (decks, may_run) = self.translate(inputs, &routes, target, &mut temporaries)?;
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
            Some((run, settings)) if may_run => stages::execute(&image, &settings, run.stats),
            Some(_) => Ok(exit::SUCCESS),
            None => files::write(self.output.as_deref(), &image.write()).map(|()| exit::SUCCESS),
        }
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
        let mut may_run = true;
        let decks = exit::each(inputs.into_iter().zip(routes).zip(&self.files).map(|((mut input, route), path)| {
            let bytes = match *route {
                Route::Binary(_) => return Ok(input),
                Route::Assemble => translator.assemble(&self.assembler, &mut input)?,
                Route::Compile(language) => {
                    let compiled = translator.compile(language, &self.compiler, target, &mut input)?;
                    let compilation = compiled.verdict.map(|()| compiled.compilation)?;
                    may_run &= !compilation.suppress_run;
                    temporaries.save(path, assemblers::endings(compilation.target)[0], || {
                        compilation.assembly.clone().into()
                    })?;
                    translator.assemble_compiled(&self.assembler, &input, compilation)?
                }
            };
            temporaries.save(path, "obj", || bytes.clone())?;
            Ok(Input { bytes, ..input })
        }));
        translator.write_listing()?;
        Ok((decks?, may_run))
    }
}

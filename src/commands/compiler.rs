//! `fe-pl360`, and every other compiler.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser};
use ferrite_formats::machine::Target;

use crate::depfile::DepfileFlags;
use crate::exit::{self, Failure};
use crate::files::{self, Input};
use crate::flags::{self, CompilerFlags, SourceFlags, TextFlags};
use crate::languages::{About, Language};
use crate::stages::Translator;

#[derive(Parser)]
#[command(version)]
struct Arguments<L: Args> {
    /// Source files; standard input if none is named
    files: Vec<PathBuf>,
    /// Write the assembly text here, not to standard output
    #[arg(short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The machine, s370 or h6000, where the language has both
    #[arg(long, value_name = "MACHINE", value_parser = flags::target)]
    target: Option<Target>,
    #[command(flatten)]
    text: TextFlags,
    #[command(flatten)]
    source: SourceFlags,
    #[command(flatten)]
    compiler: CompilerFlags,
    #[command(flatten)]
    language: L,
    #[command(flatten)]
    depfile: DepfileFlags,
}

pub(super) fn command<L: Language + Args + Default>() -> clap::Command {
    let &About { name, tool, endings, .. } = L::default().about();
    let file = format!("prog.{}", endings[0]);
    let examples =
        format!("Examples:\n  {tool} {file} --listing prog.lst\n  {tool} {file} | fe-asm | fe-link | fe-load");
    Arguments::<L>::command().name(tool).about(format!("Compiles {name} to assembly text")).after_help(examples)
}

pub fn main<L: Language + Args + Default>() -> ExitCode {
    exit::finish(run::<L>(&super::parse(command::<L>())))
}

fn run<L: Language + Args>(arguments: &Arguments<L>) -> Result<u8, Failure> {
    let Arguments { files, output, target, text, source, compiler, language, depfile } = arguments;
    if let Some(target) = target.filter(|target| !language.about().targets.contains(target)) {
        return Err(Failure::Usage(format!("{} does not compile for {target}", language.about().name)));
    }
    depfile.check(files, output)?;
    files::refuse_overwriting(files, &[output, &source.listing])?;
    let mut translator = Translator::new(source, text)?;
    let mut inputs = Input::read_all(files)?;
    language.arrange(&mut inputs, text.encoding, true)?;
    let compiled = exit::each(inputs.iter_mut().map(|input| translator.compile(language, compiler, *target, input)));
    translator.write_listing()?;
    let compiled = compiled?;
    if compiled.iter().all(|file| file.verdict.is_ok() || file.compilation.keep_despite_errors) {
        let assembly: String = compiled.iter().map(|file| file.compilation.assembly.as_str()).collect();
        depfile.write(output, files, [translator.members(), language.files_read()].concat())?;
        files::write(output.as_deref(), assembly.as_bytes())?;
    }
    compiled.into_iter().try_for_each(|file| file.verdict).map(|()| exit::SUCCESS)
}

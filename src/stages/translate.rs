//! From source to assembly text, and from assembly text to decks.

use std::cell::RefCell;
use std::iter;
use std::path::PathBuf;
use std::rc::Rc;

use ferrite_backend::Emit;
use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::kind::FileKind;
use ferrite_formats::machine::Target;
use ferrite_formats::marks;
use ferrite_formats::source::{Encoding, SourceFile, Sources, name_causes};
use ferrite_formats::time::Timestamp;

use super::compiled_text;
use crate::assemblers;
use crate::codes;
use crate::depfile::Noting;
use crate::exit::{self, Failure};
use crate::files::{self, Input};
use crate::flags::{self, AssemblerFlags, CompilerFlags, Emitted, SourceFlags, TextFlags};
use crate::languages::{self, About, Compilation, Language};
use crate::members::Folders;

/// Translates any number of files, whose listings go to one.
pub struct Translator<'a> {
    flags: &'a SourceFlags,
    encoding: Encoding,
    timestamp: Option<Timestamp>,
    listing: Option<String>,
    /// The macros and COPY members that came from files.
    members: Rc<RefCell<Vec<PathBuf>>>,
}

/// A compiler's product, which may be wanted even if there were errors.
pub struct Compiled {
    pub compilation: Compilation,
    pub verdict: Result<(), Failure>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Author {
    User,
    Compiler,
}

impl<'a> Translator<'a> {
    pub fn new(flags: &'a SourceFlags, text: &TextFlags) -> Result<Self, Failure> {
        Ok(Translator {
            flags,
            encoding: text.encoding,
            timestamp: flags::source_date()?,
            listing: None,
            members: Rc::default(),
        })
    }

    /// `target` counts only if the language has it.
    pub fn compile(
        &mut self,
        language: &dyn Language,
        flags: &CompilerFlags,
        target: Option<Target>,
        input: &mut Input,
    ) -> Result<Compiled, Failure> {
        let &About { name, targets, has_ir, has_sequence_field, .. } = language.about();
        let emit = if flags.emit == Some(Emitted::Ir) { Emit::Ir } else { Emit::Assembly };
        if emit == Emit::Ir && !has_ir {
            return Err(Failure::Usage(format!("{name} goes straight to assembly text, so --emit ir does not apply")));
        }
        let (mut sources, main) = self.open(input)?;
        refuse_too_long(&main)?;
        let request = languages::Request {
            target: target.filter(|target| targets.contains(target)).unwrap_or(targets[0]),
            emit,
            optimise: flags.optimise,
            listing: self.flags.listing.is_some(),
            timestamp: self.timestamp,
        };
        let mut diagnostics = Diagnostics::default();
        let mut compilation = language.compile(&mut sources, &main, &request, &mut diagnostics);
        self.keep_listing(compilation.listing.take());
        name_causes(&mut diagnostics, &sources, has_sequence_field);
        Ok(Compiled { compilation, verdict: exit::report(&diagnostics, &sources) })
    }

    /// Assembles a user's file, for the machine that a flag, its first line or its ending names.
    pub fn assemble(&mut self, flags: &AssemblerFlags, input: &mut Input) -> Result<Vec<u8>, Failure> {
        let (sources, main) = self.open(input)?;
        let by_ending = || Target::ALL.into_iter().find(|&target| input.ends_in(assemblers::endings(target)));
        let target = flags.target.or_else(|| marks::declared_target(&main)).or_else(by_ending).unwrap_or(Target::S370);
        self.assemble_file(target, flags, sources, &main, Author::User)
    }

    /// Assembles what a compiler made of `source`. The listing stays the compiler's.
    pub fn assemble_compiled(
        &mut self,
        flags: &AssemblerFlags,
        source: &Input,
        compilation: Compilation,
    ) -> Result<Vec<u8>, Failure> {
        if let Some(wanted) = flags.target.filter(|&wanted| wanted != compilation.target) {
            return Err(Failure::Usage(format!("{} compiles for {}, not {wanted}", source.name, compilation.target)));
        }
        let (name, mut sources) = (format!("<assembly of {}>", source.name), self.sources(source));
        let main = sources.add_text(&name, compilation.assembly).map_err(|error| not_text(&name, &error))?;
        self.assemble_file(compilation.target, flags, sources, &main, Author::Compiler)
    }

    pub fn members(&self) -> Vec<PathBuf> {
        self.members.borrow().clone()
    }

    pub fn write_listing(&self) -> Result<(), Failure> {
        self.listing.as_ref().map_or(Ok(()), |listing| files::write_if_named(&self.flags.listing, listing))
    }

    fn assemble_file(
        &mut self,
        target: Target,
        flags: &AssemblerFlags,
        mut sources: Sources,
        main: &Rc<SourceFile>,
        author: Author,
    ) -> Result<Vec<u8>, Failure> {
        let assemble = assemblers::of(target);
        let listing = author == Author::User && self.flags.listing.is_some();
        let sysparm = flags.sysparm.as_deref().unwrap_or_default();
        let request = assemblers::Request { sysparm, listing, timestamp: self.timestamp, debug: flags.detail() };
        let mut diagnostics = Diagnostics::default();
        let assembly = assemble(&mut sources, main, &request, &mut diagnostics);
        self.keep_listing(assembly.listing);
        match author {
            Author::User => name_causes(&mut diagnostics, &sources, true),
            Author::Compiler => compiled_text::blame_source(&mut diagnostics, &mut sources, main),
        }
        exit::report(&diagnostics, &sources).map(|()| assembly.decks)
    }

    /// Takes the bytes out of `input`, since a source can be large.
    fn open(&self, input: &mut Input) -> Result<(Sources, Rc<SourceFile>), Failure> {
        if let Some(kind) = FileKind::of(&input.bytes) {
            return Err(Failure::new(&codes::WRONG_KIND, format!("{} is {kind}, not source text", input.name)));
        }
        let mut sources = self.sources(input);
        let bytes = std::mem::take(&mut input.bytes);
        let main = match input.excerpt {
            Some(excerpt) => sources.add_excerpt(&input.name, bytes, excerpt.first_line),
            None => sources.add(&input.name, bytes),
        };
        let main = main.map_err(|error| not_text(&input.name, &error))?;
        Ok((sources, main))
    }

    fn sources(&self, input: &Input) -> Sources {
        let folders = iter::once(input.folder()).chain(self.flags.include.iter().cloned());
        Sources::new(
            Noting { folders: Folders::new(folders.collect()), found: Rc::clone(&self.members) },
            self.encoding,
        )
    }

    fn keep_listing(&mut self, listing: Option<String>) {
        match (&mut self.listing, listing) {
            (Some(earlier), Some(listing)) => earlier.push_str(&listing),
            (earlier @ None, listing) => *earlier = listing,
            (Some(_), None) => {}
        }
    }
}

/// A compiler needs far more memory for each line than an assembler does.
fn refuse_too_long(source: &SourceFile) -> Result<(), Failure> {
    const MOST_LINES: u32 = 2_000_000;
    const MOST_CHARACTERS: usize = 64 << 20;
    let excess = if source.line_count() > MOST_LINES {
        format!("{MOST_LINES} lines")
    } else if source.cards().map(|card| card.text.trim_ascii().len()).sum::<usize>() > MOST_CHARACTERS {
        format!("{} MiB of text", MOST_CHARACTERS >> 20)
    } else {
        return Ok(());
    };
    let message = format!("{} has more than {excess}, which is the most that a compiler takes", source.name());
    Err(Failure::new(&codes::TOO_LONG, message))
}

fn not_text(name: &str, error: &impl std::fmt::Display) -> Failure {
    Failure::new(&codes::NOT_TEXT, format!("{name}: {error}"))
}

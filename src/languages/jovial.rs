//! JOVIAL, and the COMPOOL files that pass between its compilations.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use clap::Args;
use ferrite_formats::compool::Compool;
use ferrite_formats::diagnostic::{Diagnostic, Diagnostics};
use ferrite_formats::kind::FileKind;
use ferrite_formats::machine::Target;
use ferrite_formats::source::{Encoding, SourceFile, Sources};
use ferrite_jovial::{Options, UnitKind, codes};

use super::{About, Compilation, Language, Request};
use crate::exit::{self, Failure};
use crate::files::{self, Input};

#[derive(Args, Default)]
#[command(next_help_heading = "JOVIAL")]
pub struct Jovial {
    /// A COMPOOL file to take names from; if the one source is a GENCOM unit, the file to write
    #[arg(long = "compool", value_name = "FILE")]
    compool_files: Vec<PathBuf>,
    /// The options of a $ JOVIAL card, such as DEBUG or SYMTAB,LSTOU; a card in the source adds to them
    #[arg(long = "jovial", value_name = "OPTIONS", value_parser = options)]
    jovial_options: Option<Options>,
    #[arg(skip)]
    pools: RefCell<Pools>,
}

#[derive(Default)]
struct Pools {
    /// Those that this command has generated come first.
    visible: Vec<Compool>,
    generated: usize,
    destination: Option<PathBuf>,
}

fn options(list: &str) -> Result<Options, String> {
    let mut options = Options::default();
    options.set(list).map(|()| options).map_err(|word| format!("{word} is no option of $ JOVIAL or RUN"))
}

pub(crate) fn read_compool(input: &Input) -> Result<Compool, Failure> {
    let refusal = |reason: String| {
        Failure::new(
            &codes::COMPOOL_FORMAT,
            format!("{}: {} {reason}", codes::title(&codes::COMPOOL_FORMAT), input.name),
        )
    };
    match FileKind::of(&input.bytes) {
        Some(FileKind::Compool) => {
            Compool::from_bytes(&input.bytes).map_err(|fault| refusal(format!("is damaged at {fault}")))
        }
        _ => Err(refusal(format!("is no COMPOOL file, but {}", FileKind::describe(&input.bytes)))),
    }
}

impl Jovial {
    /// DISCOM's reports of every COMPOOL in use.
    pub(crate) fn reports(&self) -> String {
        self.pools.borrow().visible.iter().map(Compool::report).collect()
    }

    /// Writes the COMPOOL that is generated from now on to `path`.
    pub(crate) fn keep_at(&self, path: &Path) -> Result<(), Failure> {
        self.pools.borrow_mut().destination = Some(replaceable(path)?);
        Ok(())
    }

    fn keep(&self, compool: Compool, diagnostics: &mut Diagnostics) {
        let pools = &mut *self.pools.borrow_mut();
        if let Some(Err(Failure::Fault(fault))) =
            pools.destination.as_deref().map(|path| files::write(Some(path), &compool.to_bytes()))
        {
            diagnostics.push(*fault);
        }
        pools.visible.insert(pools.generated, compool);
        pools.generated += 1;
    }
}

impl Language for Jovial {
    fn about(&self) -> &'static About {
        &About {
            name: "JOVIAL",
            tool: "fe-jovial",
            endings: &["jov"],
            targets: &[Target::H6000],
            has_ir: true,
            has_sequence_field: true,
            flags: Jovial::augment_args,
        }
    }

    /// Takes COMPOOL files out and puts GENCOM units first. A program goes before the procedures that open the list,
    /// since the run starts in the first unit. A FORTRAN main program is found wherever it is.
    fn arrange(&self, inputs: &mut Vec<Input>, encoding: Encoding, is_own_tool: bool) -> Result<bool, Failure> {
        let given: Vec<_> =
            inputs.extract_if(.., |input| FileKind::of(&input.bytes) == Some(FileKind::Compool)).collect();
        let kind_of = |input: &Input| {
            let source = Some(input).filter(|input| is_own_tool || input.ends_in(self.about().endings))?;
            let encoding = if source.excerpt.is_some() { Encoding::Utf8 } else { encoding };
            ferrite_jovial::unit_kind(&SourceFile::decode("", source.bytes.clone(), encoding).ok()?)
        };
        let mut units: Vec<_> = inputs.drain(..).enumerate().map(|(at, input)| (kind_of(&input), at, input)).collect();
        units.sort_by_key(|&(kind, ..)| kind != Some(UnitKind::Compool));
        let pools = units.iter().take_while(|&&(kind, ..)| kind == Some(UnitKind::Compool)).count();
        let is_no_start = |(kind, _, input): &&(_, _, Input)| {
            *kind == Some(UnitKind::Procedure) || input.ends_in(super::Fortran::default().about().endings)
        };
        let procedures = units[pools..].iter().take_while(is_no_start).count();
        if units.get(pools + procedures).is_some_and(|&(kind, ..)| kind == Some(UnitKind::Program)) {
            units[pools..=pools + procedures].rotate_right(1);
        }
        let is_plain = given.is_empty() && pools == 0 && units.is_sorted_by_key(|&(_, at, _)| at);
        inputs.extend(units.into_iter().map(|(.., input)| input));

        let mut read = &self.compool_files[..];
        if pools == 1 && inputs.len() == 1 {
            match self.compool_files.split_last() {
                Some((written, others)) => {
                    (self.pools.borrow_mut().destination, read) = (Some(replaceable(written)?), others)
                }
                None if is_own_tool => {
                    let message = format!("{}: the COMPOOL is not kept", codes::title(&codes::NO_COMPOOL));
                    let warning = Diagnostic::warning(&codes::NO_COMPOOL, message).help("name its file with --compool");
                    crate::messages::show(&warning, &Sources::default());
                }
                None => {}
            }
        }
        let named = read.iter().map(|path| read_compool(&Input::read(path)?));
        self.pools.borrow_mut().visible = exit::each(named.chain(given.iter().map(read_compool)))?;
        Ok(!is_plain)
    }

    fn files_read(&self) -> Vec<PathBuf> {
        let written = usize::from(self.pools.borrow().destination.is_some());
        self.compool_files[..self.compool_files.len().saturating_sub(written)].to_vec()
    }

    fn compile(
        &self,
        sources: &mut Sources,
        main: &Rc<SourceFile>,
        request: &Request,
        diagnostics: &mut Diagnostics,
    ) -> Compilation {
        let compiled = ferrite_jovial::compile(
            sources,
            main,
            &ferrite_jovial::Request {
                options: self.jovial_options.unwrap_or_default(),
                backend: request.backend(),
                compools: &self.pools.borrow().visible,
                listing: request.inspector(),
            },
            diagnostics,
        );
        compiled.compool.into_iter().for_each(|compool| self.keep(compool, diagnostics));
        let (assembly, listing, suppress_run) = (compiled.assembly, compiled.listing, compiled.options.suppress_run);
        Compilation { target: Target::H6000, assembly, listing, keep_despite_errors: false, suppress_run }
    }
}

/// The flag reads at other times, so a slip must not cost the user a file of another kind.
fn replaceable(path: &Path) -> Result<PathBuf, Failure> {
    if files::named_file(Some(path)).is_none() {
        return Err(Failure::Usage("standard output carries the assembly text; name a file for the COMPOOL".into()));
    }
    match path.is_file().then(|| Input::read(path)) {
        Some(Ok(old)) if FileKind::of(&old.bytes) != Some(FileKind::Compool) => {
            Err(Failure::Usage(format!("{} is no COMPOOL file, so --compool will not replace it", old.name)))
        }
        _ => Ok(path.to_owned()),
    }
}

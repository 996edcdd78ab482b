//! From the shared IR to assembly text: the optimiser, and a back end for each machine.

mod capacity;
pub mod codes;
mod debug;
mod h6000;
mod interface;
mod naming;
mod optimize;
mod printer;
mod s370;
mod usage;

use std::panic::resume_unwind;
use std::thread;

use ferrite_assembly_text::Writer;
use ferrite_formats::diagnostic::Diagnostic;
use ferrite_formats::machine::Target;
use ferrite_formats::source::{SourceFile, Sources};
use ferrite_ir::{DataId, Module, Table};

pub use capacity::room_for_data;
use printer::Printer;

/// Fewer do not pay for starting one.
const MODULES_FOR_A_THREAD: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub optimize: bool,
    pub emit: Emit,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Emit {
    #[default]
    Assembly,
    Ir,
}

/// The text of one module.
pub struct Generated {
    pub text: String,
    /// For a listing: what the assembly calls each piece of data. Empty for what it leaves out.
    pub data_labels: Table<DataId, String>,
}

/// The text of the modules, which are all for one machine: an assembly for each. `sources` supplies the comments.
pub fn generate(modules: Vec<Module>, sources: &Sources, options: &Options) -> Result<String, Diagnostic> {
    let work = modules.into_iter().map(|module| (module, *options)).collect();
    generate_each(work, sources).into_iter().map(|generated| Ok(generated?.text)).collect()
}

/// What becomes of each module, in order. Modules are independent, so a long list is shared among the processors.
pub fn generate_each(mut work: Vec<(Module, Options)>, sources: &Sources) -> Vec<Result<Generated, Diagnostic>> {
    let files: Vec<_> = sources.files().iter().map(|file| &**file).collect();
    let run = |part: Vec<(Module, Options)>| -> Vec<_> {
        part.into_iter().map(|(module, options)| generate_from(module, &files, &options)).collect()
    };
    let processors = || thread::available_parallelism().map_or(1, usize::from);
    let threads =
        if work.len() < 2 * MODULES_FOR_A_THREAD { 1 } else { processors().min(work.len() / MODULES_FOR_A_THREAD) };
    let share = work.len() / threads;
    thread::scope(|scope| {
        let parts: Vec<_> = (1..threads).map(|_| work.split_off(work.len() - share)).collect();
        let others: Vec<_> = parts.into_iter().rev().map(|part| scope.spawn(move || run(part))).collect();
        let mut results = run(work);
        results.extend(others.into_iter().flat_map(|other| other.join().unwrap_or_else(|panic| resume_unwind(panic))));
        results
    })
}

pub fn generate_module(module: Module, sources: &Sources, options: &Options) -> Result<Generated, Diagnostic> {
    generate_from(module, &sources.files().iter().map(|file| &**file).collect::<Vec<_>>(), options)
}

fn generate_from(mut module: Module, files: &[&SourceFile], options: &Options) -> Result<Generated, Diagnostic> {
    check(&module, "the front end")?;
    capacity::check(&module)?;
    let target = module.target();
    let machine: &dyn optimize::Machine = match target {
        Target::S370 => &s370::Costs,
        Target::H6000 => &h6000::Costs,
    };
    let facts = interface::facts(&module, files);
    let stores = (options.optimize && module.description.is_some()).then(|| debug::Stores::of(&mut module));
    optimize::run(&mut module, options.optimize.then_some(machine))?;
    if options.emit == Emit::Ir {
        return Ok(Generated { text: format!("{module}\n"), data_labels: module.data.filled(String::new()) });
    }
    let mut writer = Writer::new(target);
    writer.state(facts);
    let write = if target == Target::S370 { s370::write } else { h6000::write };
    let moves = stores.map(|stores| stores.compare(&mut module)).unwrap_or_default();
    let printer = Printer::new(&mut writer, files, &module, moves);
    let naming = write(&mut module, printer, options.optimize)?;
    Ok(Generated { text: writer.finish(), data_labels: naming.data })
}

fn check(module: &Module, stage: &str) -> Result<(), Diagnostic> {
    ferrite_ir::verify(module).map_err(|flaw| Diagnostic::error(&codes::INTERNAL, format!("after {stage}: {flaw}")))
}

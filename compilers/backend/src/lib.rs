//! From the shared IR to assembly text: the optimiser, and a back end for each machine.

pub mod codes;
mod h6000;
mod naming;
mod optimize;
mod printer;
mod s370;
mod usage;

use ferrite_assembly_text::Writer;
use ferrite_formats::diagnostic::Diagnostic;
use ferrite_formats::machine::Target;
use ferrite_formats::source::Sources;
use ferrite_ir::{DataId, Module, Table};

use printer::Printer;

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
    modules.into_iter().map(|module| Ok(generate_module(module, sources, options)?.text)).collect()
}

pub fn generate_module(mut module: Module, sources: &Sources, options: &Options) -> Result<Generated, Diagnostic> {
    check(&module, "the front end")?;
    let target = module.target();
    let machine: &dyn optimize::Machine = match target {
        Target::S370 => &s370::Costs,
        Target::H6000 => &h6000::Costs,
    };
    optimize::run(&mut module, options.optimize.then_some(machine))?;
    if options.emit == Emit::Ir {
        return Ok(Generated { text: format!("{module}\n"), data_labels: module.data.filled(String::new()) });
    }
    let mut writer = Writer::new(target);
    let write = if target == Target::S370 { s370::write } else { h6000::write };
    let naming = write(&mut module, Printer::new(&mut writer, sources), options.optimize)?;
    Ok(Generated { text: writer.finish(), data_labels: naming.data })
}

fn check(module: &Module, stage: &str) -> Result<(), Diagnostic> {
    ferrite_ir::verify(module).map_err(|flaw| Diagnostic::error(&codes::INTERNAL, format!("after {stage}: {flaw}")))
}

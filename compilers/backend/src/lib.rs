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
use ferrite_ir::Module;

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

/// The text of the modules, which are all for one machine: an assembly for each. `sources` supplies the comments.
pub fn generate(modules: Vec<Module>, sources: &Sources, options: &Options) -> Result<String, Diagnostic> {
    let Some(target) = modules.first().map(Module::target) else { return Ok(String::new()) };
    let (mut writer, mut ir) = (Writer::new(target), Vec::new());
    for mut module in modules {
        check(&module, "the front end")?;
        let machine: &dyn optimize::Machine = match target {
            Target::S370 => &s370::Costs,
            Target::H6000 => &h6000::Costs,
        };
        optimize::run(&mut module, options.optimize.then_some(machine))?;
        let printer = Printer::new(&mut writer, sources);
        match (options.emit, target) {
            (Emit::Ir, _) => ir.push(module.to_string()),
            (Emit::Assembly, Target::S370) => s370::write(&mut module, printer, options.optimize)?,
            (Emit::Assembly, Target::H6000) => h6000::write(&mut module, printer, options.optimize)?,
        }
    }
    Ok(if options.emit == Emit::Ir { ir.join("\n") } else { writer.finish() })
}

fn check(module: &Module, stage: &str) -> Result<(), Diagnostic> {
    ferrite_ir::verify(module).map_err(|flaw| Diagnostic::error(&codes::INTERNAL, format!("after {stage}: {flaw}")))
}

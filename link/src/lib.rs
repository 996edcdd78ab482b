//! The linker: decks and libraries in, one load module out.
//!
//! It is a row of phases, each of which only reads what the earlier ones made. None of them asks
//! which machine it is linking for: addresses come from the decks' `Machine`, customs from [`Rules`].

mod check;
pub mod codes;
mod edit;
mod interfaces;
mod layout;
mod map;
mod overlay;
mod partial;
mod read;
mod relocate;
mod resolve;
mod rules;
mod spelling;
mod statements;
mod why;
mod write;

use ferrite_formats::diagnostic::{Diagnostic, Diagnostics, Severity};
use ferrite_formats::module::Module;
use ferrite_formats::object::Object;

pub use map::MapFormat;
pub use read::Inputs;
pub use rules::{CommonSize, DefaultEntry, Rules};

#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    /// Where execution begins, whatever the decks say.
    pub entry: Option<&'a str>,
    /// The run-time library, which is opened only if the user's files leave a name undefined.
    pub runtime: Option<&'a [u8]>,
    /// Names whose presence a note is to explain.
    pub why: &'a [String],
    /// An undefined name is a warning and stays 0, as with the linkage editor's NCAL and LET.
    pub allows_undefined: bool,
    pub map: bool,
    pub map_format: MapFormat,
}

#[derive(Debug)]
pub struct Linked {
    pub module: Module,
    pub map: Option<String>,
}

/// Links the inputs, or gives `None` once `diagnostics` holds an error.
pub fn link(mut inputs: Inputs, rules: &Rules, options: &Options<'_>, diagnostics: &mut Diagnostics) -> Option<Linked> {
    let directions = inputs.take_directions(diagnostics);
    let resolution = resolve::resolve(inputs, rules, options, diagnostics)?;
    let mut faults = Diagnostics::default();
    check::check(&resolution, rules, options.why, &mut faults);
    let is_allowed = |fault: &Diagnostic| options.allows_undefined && *fault.code == codes::UNDEFINED;
    let severity = |fault: &Diagnostic| if is_allowed(fault) { Severity::Warning } else { fault.severity };
    diagnostics.extend(faults.iter().map(|fault| Diagnostic { severity: severity(fault), ..fault.clone() }));
    diagnostics.extend(layout::unknown_areas(&resolution, &directions.order));
    if diagnostics.has_errors() {
        return None;
    }
    let layout =
        layout::lay_out(&resolution, rules, &directions.order).map_err(|fault| diagnostics.push(fault)).ok()?;
    let contents = relocate::relocate(&resolution, &layout, diagnostics);
    if diagnostics.has_errors() {
        return None;
    }
    let module = write::write(&resolution, &layout, &directions, contents);
    let map = options.map.then(|| map::map(&resolution, &layout, &module, options.map_format));
    Some(Linked { module, map })
}

/// The product of a partial link.
#[derive(Debug)]
pub struct Combined {
    pub object: Object,
    /// The names of ALIAS statements, which only the last link can obey.
    pub aliases: Vec<String>,
}

/// Makes one object of the inputs, in which names may stay undefined.
pub fn link_partly(
    mut inputs: Inputs,
    rules: &Rules,
    options: &Options<'_>,
    diagnostics: &mut Diagnostics,
) -> Option<Combined> {
    let directions = inputs.take_directions(diagnostics);
    let resolution = resolve::resolve(inputs, rules, options, diagnostics)?;
    let mut faults = Diagnostics::default();
    check::check(&resolution, rules, options.why, &mut faults);
    let is_open = |fault: &Diagnostic| [codes::UNDEFINED, codes::UNUSED_UNDEFINED].contains(fault.code);
    diagnostics.extend(faults.iter().filter(|fault| !is_open(fault)).cloned());
    diagnostics.extend(layout::unknown_areas(&resolution, &directions.order));
    if diagnostics.has_errors() {
        return None;
    }
    let layout =
        layout::lay_out(&resolution, rules, &directions.order).map_err(|fault| diagnostics.push(fault)).ok()?;
    let object =
        Object { name: directions.name.unwrap_or_default(), ..partial::combine(&resolution, &layout, diagnostics) };
    (!diagnostics.has_errors()).then_some(Combined { object, aliases: directions.aliases })
}

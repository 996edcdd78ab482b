//! The linker: decks and libraries in, one load module out.
//!
//! It is a row of phases, each of which only reads what the earlier ones made. None of them asks
//! which machine it is linking for: addresses come from the decks' `Machine`, customs from [`Rules`].

mod check;
pub mod codes;
mod interfaces;
mod layout;
mod map;
mod overlay;
mod read;
mod relocate;
mod resolve;
mod rules;
mod spelling;
mod why;
mod write;

use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::module::Module;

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
    pub map: bool,
}

#[derive(Debug)]
pub struct Linked {
    pub module: Module,
    pub map: Option<String>,
}

/// Links the inputs, or gives `None` once `diagnostics` holds an error.
pub fn link(inputs: Inputs, rules: &Rules, options: &Options<'_>, diagnostics: &mut Diagnostics) -> Option<Linked> {
    let resolution = resolve::resolve(inputs, rules, options, diagnostics)?;
    check::check(&resolution, rules, options.why, diagnostics);
    if diagnostics.has_errors() {
        return None;
    }
    let layout = layout::lay_out(&resolution, rules).map_err(|fault| diagnostics.push(fault)).ok()?;
    let contents = relocate::relocate(&resolution, &layout, diagnostics);
    if diagnostics.has_errors() {
        return None;
    }
    let module = write::write(&resolution, &layout, contents);
    let map = options.map.then(|| map::map(&resolution, &layout));
    Some(Linked { module, map })
}

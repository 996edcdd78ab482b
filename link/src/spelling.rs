//! The names that an undefined one may have been meant for.

use ferrite_formats::spelling::nearest;

use crate::resolve::Resolution;

/// The nearest among those that the program and its libraries define.
pub fn near<'a>(resolution: &'a Resolution, name: &str) -> Vec<&'a str> {
    let defined = resolution.names.iter().filter(|(_, it)| it.definition.is_some()).map(|(name, _)| name.as_str());
    nearest(name, defined.chain(resolution.libraries.iter().flat_map(|library| library.names())))
}

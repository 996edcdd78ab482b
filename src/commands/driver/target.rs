//! The choice of a machine for the languages that have two.

use ferrite_formats::kind::FileKind;
use ferrite_formats::machine::Target;
use ferrite_formats::marks::Mark;
use ferrite_formats::{deck, library};

use super::Route;
use crate::assemblers;
use crate::files::Input;

/// System/370, if some input can only be for that. Any mixture is left for the linker to name.
pub fn implied(inputs: &[Input], routes: &[Route<'_>]) -> Option<Target> {
    inputs
        .iter()
        .zip(routes)
        .filter_map(|(input, route)| target_of(input, route))
        .find(|&target| target == Target::S370)
}

fn target_of(input: &Input, route: &Route<'_>) -> Option<Target> {
    let of_deck = |bytes: &[u8]| deck::format_of(bytes).map(|format| format.target);
    match route {
        Route::Compile(language) => {
            if let &[only] = language.about().targets {
                Some(only)
            } else {
                None
            }
        }
        Route::Assemble => match input.bytes.split(|&byte| byte == b'\n').next().and_then(Mark::parse) {
            Some(Mark::Target(target)) => Some(target),
            _ => Target::ALL.into_iter().find(|&target| input.ends_in(assemblers::endings(target))),
        },
        Route::Binary(FileKind::Library) => {
            library::read(&input.bytes).ok()?.iter().find_map(|member| of_deck(member.bytes))
        }
        &Route::Binary(FileKind::Deck(target)) => Some(target),
        Route::Binary(_) => None,
    }
}

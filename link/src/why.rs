//! Why a name is in the program: the references that lead from the user's decks to its library member.

use ferrite_formats::diagnostic::{Diagnostic, Severity};
use ferrite_formats::object::SymbolKind;

use crate::codes;
use crate::interfaces::Interfaces;
use crate::resolve::{Binding, Resolution, Site};

pub fn explain(interfaces: &Interfaces<'_>, name: &str) -> Diagnostic {
    let resolution = interfaces.resolution;
    let answer = |text: String| Diagnostic::new(Severity::Note, &codes::WHY, text);
    let known = resolution.names.get(name).or_else(|| resolution.names.get(&name.to_uppercase()));
    let Some(site) = known.and_then(|it| it.definition.or(it.common.map(|common| common.site))) else {
        return answer(format!("nothing in the program defines {name}"));
    };
    if site.deck < resolution.user_decks {
        return answer(format!("{} is among the inputs", interfaces.describe(site)));
    }
    let references = references(resolution);
    let tell = |answer: Diagnostic, &(reference, definition): &(Site, Site), verb: &str| {
        let (name, [from, to]) =
            (&resolution.symbol(reference).name, [reference, definition].map(|it| resolution.file(it)));
        answer.note(format!("{from} {verb} {name}{}, which is in {to}", interfaces.uses(reference.deck, name)), None)
    };
    let mut answer = answer(format!("{} was drawn from a library", interfaces.describe(site)));
    let mut member = first_of_member(resolution, site.deck);
    let further = references[member].iter().skip(1);
    while member >= resolution.user_decks {
        // Names are sought in the order of their first references, so the first one drew the member.
        let Some(first) = references[member].first().filter(|(reference, _)| reference.deck < member) else {
            answer = answer.note(format!("{} has the entry point", resolution.decks[member].file), None);
            break;
        };
        answer = tell(answer, first, "needs");
        member = first_of_member(resolution, first.0.deck);
    }
    further.fold(answer, |answer, reference| tell(answer, reference, "also needs"))
}

/// A member of several decks is drawn whole. A deck of the user's stands for itself.
fn first_of_member(resolution: &Resolution, deck: usize) -> usize {
    let earlier = (resolution.user_decks..deck).rev();
    earlier.take_while(|&other| resolution.decks[other].file == resolution.decks[deck].file).last().unwrap_or(deck)
}

/// By the first deck of each member: the strong references from outside it, each with the definition that it finds.
fn references(resolution: &Resolution) -> Vec<Vec<(Site, Site)>> {
    let mut references = vec![Vec::new(); resolution.decks.len()];
    for (site, _) in resolution.sites().filter(|(_, it)| it.kind == SymbolKind::External { weak: false }) {
        if let Binding::Name(id) = resolution.binding(site)
            && let Some(definition) = resolution.name(id).definition
            && resolution.file(definition) != resolution.file(site)
        {
            references[first_of_member(resolution, definition.deck)].push((site, definition));
        }
    }
    references
}

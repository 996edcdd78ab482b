//! CHANGE and REPLACE, which alter the names and sections of the next deck.

use ferrite_formats::diagnostic::{Diagnostic, Diagnostics};
use ferrite_formats::facts::Claim;
use ferrite_formats::object::{Object, Runs, SymbolId, SymbolKind};

use crate::codes;

pub struct Edit {
    pub old: String,
    pub new: String,
    /// A definition of the old name goes, and references to it seek the new name elsewhere.
    pub deletes: bool,
    /// The statement's file and record.
    pub place: String,
}

impl Edit {
    pub fn unused(&self, reason: &str) -> Diagnostic {
        let verb = if self.deletes { "REPLACE" } else { "CHANGE" };
        Diagnostic::warning(
            &codes::IDLE_STATEMENT,
            format!("{}: {verb} {} has no effect: {reason}", self.place, self.old),
        )
    }
}

/// All edits see the names as they were, so two can exchange a pair.
pub fn apply(edits: &[Edit], object: &mut Object, diagnostics: &mut Diagnostics) {
    let named = |edit: &Edit| object.symbols().filter(|(_, it)| it.name == edit.old).map(|(id, _)| id).collect();
    let targets: Vec<Vec<SymbolId>> = edits.iter().map(named).collect();
    object.facts.retain_mut(|fact| {
        let Some(edit) = edits.iter().find(|edit| edit.old == fact.name) else { return true };
        fact.name.clone_from(&edit.new);
        let is_void = matches!(fact.claim, Claim::Shortens(_)) || edit.deletes && fact.claim.is_of_definition();
        !is_void
    });
    for (edit, symbols) in edits.iter().zip(targets) {
        if symbols.is_empty() {
            diagnostics.push(edit.unused("the next deck has no such name"));
        }
        for symbol in symbols {
            object.symbols[symbol.index()].name.clone_from(&edit.new);
            if edit.deletes {
                delete(object, symbol);
            }
        }
    }
}

/// Turns a definition into a reference. Symbols keep their ids.
fn delete(object: &mut Object, id: SymbolId) {
    let kind = &mut object.symbols[id.index()].kind;
    let Some((origin, _)) = kind.extent() else {
        if matches!(kind, SymbolKind::Entry { .. }) {
            *kind = SymbolKind::External { weak: true };
        }
        return;
    };
    object.text.retain(|piece| piece.section != id);
    object.relocations.retain(|relocation| relocation.section != id);
    object.modes.retain(|&(section, _)| section != id);
    for anchor in object.debug.iter_mut().flat_map(|record| &mut record.anchors) {
        anchor.take_if(|anchor| anchor.symbol == id);
    }
    object.start.take_if(|start| start.symbol == id);

    // A field that refers to an external name holds only the distance from it.
    let (mut runs, mut is_needed) = (Runs::of(object), false);
    for relocation in object.relocations.iter().filter(|it| it.value.symbol() == Some(id)) {
        runs.relocate(relocation, -i64::from(origin.0));
        is_needed = true;
    }
    object.text = runs.into_text();
    object.symbols[id.index()].kind = SymbolKind::External { weak: !is_needed };
    for symbol in &mut object.symbols {
        if matches!(symbol.kind, SymbolKind::Entry { section, .. } if section == id) {
            object.facts.retain(|fact| fact.name != symbol.name || !fact.claim.is_of_definition());
            symbol.kind = SymbolKind::External { weak: true };
        }
    }
}

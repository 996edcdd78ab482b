//! The lines on which an assembly defines and uses its external names, for the linker's messages.

use ferrite_formats::facts::{Claim, Fact, Source};
use ferrite_formats::object::{Object, SymbolKind};
use ferrite_formats::source::{Sources, Span};

use crate::Assembly;
use crate::areas::{AreaId, AreaKind};
use crate::report::Site;

/// Each is a line outside any macro.
#[derive(Clone, Debug, Default)]
pub struct Lines(Vec<(String, Span, Claim)>);

impl Lines {
    pub fn into_facts(self, sources: &Sources) -> Vec<Fact> {
        let fact = |(name, span, claim): (String, Span, Claim)| {
            let source = Source { file: sources.file(span.file)?.name().into(), line: span.line };
            Some(Fact { name, source, claim })
        };
        self.0.into_iter().filter_map(fact).collect()
    }
}

impl<A> Assembly<A> {
    /// Notes that the statement at `site` puts the address of an area into the text.
    #[inline]
    pub fn note_use(&mut self, area: AreaId, site: Site) {
        if matches!(self.areas[area].kind, AreaKind::External { .. }) {
            self.first_uses.entry(area).or_insert(site);
        }
    }

    /// For the object that [`Assembly::finish`] gave.
    pub fn lines(&self, object: &Object) -> Lines {
        let defined =
            object.symbols.iter().filter(|it| matches!(it.kind, SymbolKind::Section { .. } | SymbolKind::Entry { .. }));
        let definitions = defined.filter_map(|symbol| {
            let label = self.symbols.get(self.names.find(symbol.name.as_bytes())?)?;
            Some((&symbol.name, label.site, Claim::Labels))
        });
        let uses = self.first_uses.iter().map(|(&area, &site)| (&self.areas[area].name, site, Claim::Needs));
        let line = |(name, site, claim): (&String, Site, Claim)| (name.clone(), self.report.outermost(site), claim);
        Lines(definitions.chain(uses).map(line).collect())
    }
}

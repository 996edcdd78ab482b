//! What the linker is told of external names, so that it can catch the faults of G.3 and G.4.

use ferrite_formats::facts::{Claim, Fact, Registers, Signature, Source};
use ferrite_formats::source::Span;

use super::Translator;
use crate::object::{Section, SectionKind, external_name};
use crate::value::Gpr;

/// PL360 has no parameters or results, so registers are all that a procedure's heading tells.
pub(super) fn signature(base: Gpr, link: Gpr) -> Signature {
    Signature { registers: Registers { base: base.0, link: link.0 }, ..Signature::default() }
}

impl Translator<'_> {
    /// A claim about the name that the source has as `spelling`, and that spelling if the linker sees less of it.
    pub(super) fn facts(&self, spelling: &str, span: Span, claim: Option<Claim>) -> Vec<Fact> {
        let name = external_name(spelling);
        let fact = |claim| {
            let source = Source { file: self.lexer.reader.file_of(span).name().into(), line: span.line };
            Fact { name: name.to_string(), source, claim }
        };
        claim.into_iter().chain(Claim::shortening(&name, spelling)).map(fact).collect()
    }

    /// States a claim in the program segment at hand, unless that has it already.
    pub(super) fn state(&mut self, spelling: &str, span: Span, claim: Option<Claim>) {
        for fact in self.facts(spelling, span, claim) {
            if !self.code.facts.iter().any(|known| known.name == fact.name && known.claim == fact.claim) {
                self.code.facts.push(fact);
            }
        }
    }

    /// For the token that was taken last.
    pub(super) fn state_reference(&mut self, section: &Section) {
        if section.kind == SectionKind::External {
            self.state(&section.name, self.last.span, Some(Claim::Needs));
        }
    }
}

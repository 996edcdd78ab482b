//! GOTO and labels (6.1), which have a name space of their own.
//!
//! A block may still define a label further down, so a GOTO is bound only when a block that has
//! its label ends. One that is left over at the end of its segment is undefined.

use ferrite_formats::diagnostic::Diagnostic;
use ferrite_formats::source::Span;
use rustc_hash::FxHashMap;

use super::{Parsed, Translator};
use crate::codes;
use crate::input::Keyword;
use crate::object::{Caption, Label, ProgramSegment};
use crate::value::Name;

/// The labels and unbound GOTOs of one program segment.
#[derive(Default)]
pub(super) struct Jumps {
    blocks: Vec<Block>,
    unbound: Vec<(Name, Label, Span)>,
}

struct Block {
    labels: FxHashMap<Name, (Label, Span)>,
    /// How many of the unbound GOTOs stand before this block.
    earlier_gotos: usize,
}

impl Jumps {
    pub(super) fn open_block(&mut self) {
        self.blocks.push(Block { labels: FxHashMap::default(), earlier_gotos: self.unbound.len() });
    }

    pub(super) fn close_block(&mut self, code: &mut ProgramSegment) {
        let Some(block) = self.blocks.pop() else { return };
        for (name, goto, span) in self.unbound.split_off(block.earlier_gotos) {
            match block.labels.get(&name) {
                Some(&(target, _)) => code.redirect(goto, target),
                None => self.unbound.push((name, goto, span)),
            }
        }
    }
}

impl Translator<'_> {
    /// The statement that is the whole of a program segment, and so the limit of its GOTOs.
    pub(super) fn segment_body(&mut self) -> Parsed {
        let outer = std::mem::take(&mut self.jumps);
        self.jumps.open_block();
        let outcome = self.statement();
        self.jumps.close_block(&mut self.code);
        for (name, _, span) in std::mem::replace(&mut self.jumps, outer).unbound {
            let message = format!("no block around this GOTO in segment {} has a label {name}", self.code.section.name);
            self.error(&codes::UNDEFINED_LABEL, span, message);
        }
        outcome.map(drop)
    }

    /// `GOTO name`: gives the label to branch to.
    pub(super) fn goto(&mut self) -> Parsed<Label> {
        self.expect(Keyword::Goto)?;
        let (name, span) = self.identifier()?;
        let label = self.code.new_label(Caption::Named(name.clone()));
        self.jumps.unbound.push((name, label, span));
        Ok(label)
    }

    pub(super) fn define_label(&mut self, name: Name, span: Span) {
        let label = self.label_here(Caption::Named(name.clone()));
        let Some(block) = self.jumps.blocks.last_mut() else { return };
        let &mut (first, first_span) = block.labels.entry(name.clone()).or_insert((label, span));
        if first != label {
            let error = Diagnostic::error(&codes::MULT_LAB_DEF, format!("this block has two labels {name}"));
            self.report(error.at(span).note("the first is here", first_span));
        }
    }
}

//! Literals: collected in the first pass, placed by LTORG and END, and generated like constants.

use std::ops::Range;

use ferrite_asm_core::areas::{AreaId, Location};
use ferrite_asm_core::literals::{LiteralId, Literals};
use ferrite_asm_core::report::StatementNumber;
use ferrite_asm_core::{Fault, Outcome, Scanner};
use ferrite_formats::source::{Span, text_of};

use super::terms::{Terms, Time};
use super::{Action, Assembler, Attributes, Origin, Written};
use crate::constants::Constant;
use crate::{codes, lexical};

#[derive(Default)]
pub struct Pools {
    pub literals: Literals<Literal>,
    /// Each use, by ascending position of its `=` in the kept operand text.
    uses: Vec<(u32, LiteralId, StatementNumber)>,
}

pub struct Literal {
    /// What follows the `=`.
    pub text: Box<[u8]>,
    pub attributes: Attributes,
    /// Its line in the listing, once placed.
    pub number: StatementNumber,
    size: u64,
    /// The first statement that uses it, which is what `*` means in it.
    pub(super) user: Location,
    origin: Origin,
}

impl Pools {
    /// The place, attributes and written length of the literal at a position of the kept text.
    pub(super) fn used_at(&self, position: u32) -> Option<(Location, Attributes, usize)> {
        let index = self.uses.binary_search_by_key(&position, |&(at, ..)| at).ok()?;
        let literal = self.literals.get(self.uses[index].1);
        Some((literal.location?, literal.details.attributes, literal.details.text.len() + 1))
    }

    pub fn uses(&self) -> impl Iterator<Item = (LiteralId, StatementNumber)> {
        self.uses.iter().map(|&(_, id, statement)| (id, statement))
    }
}

impl Assembler {
    /// Pools the literals of the statement that is about to be kept.
    #[inline]
    pub(super) fn collect_literals(&mut self, written: &Written<'_>, location: Location) -> Outcome<()> {
        if !written.may_have_literals || !written.operands.contains(&b'=') {
            return Ok(());
        }
        let (mut found, mut end) = (Vec::new(), 0);
        for (at, _) in lexical::outside_strings(written.operands).filter(|&(_, byte)| byte == b'=') {
            // One within another is refused when that is generated.
            if at < end {
                continue;
            }
            let id = self.add_literal(written, at, location)?;
            end = at + self.pools.literals.get(id).details.text.len();
            found.push((self.kept.next_position() + at as u32, id, written.origin.site.number));
        }
        self.pools.uses.append(&mut found);
        Ok(())
    }

    fn add_literal(&mut self, written: &Written<'_>, at: usize, user: Location) -> Outcome<LiteralId> {
        let mut scanner = Scanner::new(written.operands);
        scanner.seek(at + 1);
        let constant = Constant::parse(&mut Terms::new(self, Time::Layout, written.origin.site, user), &mut scanner)?;
        let size = constant.literal_size().map_err(|fault| fault.within(scanner.range_from(at)))?;
        let text = scanner.since(at + 1);
        let origin = narrowed(written.origin, scanner.range_from(at + 1));
        let details = Literal {
            text: text.into(),
            attributes: constant.attributes(),
            number: StatementNumber::default(),
            size,
            user,
            origin,
        };
        Ok(self.pools.literals.add((!uses_location(text)).then_some(text), details))
    }

    /// Places the open pool at the counter of `area`, and returns where it begins.
    pub(super) fn place_literals(&mut self, area: AreaId) -> Outcome<Location> {
        let start = self.core.areas.reserve(area, 0, 8)?;
        // Those whose length is a multiple of 8 come first, then of 4, then of 2, so each is aligned.
        for id in self.pools.literals.close_pool(|literal| 3 - literal.size.trailing_zeros().min(3)) {
            let literal = self.pools.literals.get_mut(id);
            let location = self.core.areas.reserve(area, literal.details.size, 1)?;
            let text = literal.details.text.clone();
            self.listing.add_literal(|| format!("={}", text_of(&text)));
            (literal.location, literal.details.number) = (Some(location), self.listing.number());
            let mut origin = literal.details.origin;
            origin.site.number = literal.details.number;
            let mut terms = Terms::new(self, Time::Layout, origin.site, location);
            let declared = Constant::parse(&mut terms, &mut Scanner::new(&text))
                .and_then(|constant| constant.declare_externals(self));
            self.conclude(&origin, &text, declared);
            self.kept.push(Action::Literal(id), location, b"", &origin);
        }
        Ok(start)
    }

    /// LTORG
    pub(super) fn literal_origin(&mut self, written: &Written<'_>) -> Outcome<()> {
        let area = self.location().area;
        if !self.has_text(area) && self.pools.literals.has_pending() {
            self.warn(Fault::warning(
                &codes::MISPLACED,
                "this section has no text, so the literals pooled here have no values",
            ));
        }
        let start = self.place_literals(area)?;
        self.define_label(written, start, Attributes::UNKNOWN);
        Ok(())
    }
}

/// The origin of a part of the operands, as if it were all of them.
fn narrowed(origin: Origin, range: Range<usize>) -> Origin {
    if !origin.is_exact || range.end > origin.operands.width.into() {
        return Origin { is_exact: false, ..origin };
    }
    Origin {
        operands: Span {
            column: origin.operands.column + range.start as u16,
            width: range.len() as u16,
            ..origin.operands
        },
        ..origin
    }
}

/// Whether a `*` stands where a term can, and so is no multiplication.
fn uses_location(text: &[u8]) -> bool {
    lexical::outside_strings(text).any(|(at, byte)| byte == b'*' && at > 0 && b"(,+-*/'".contains(&text[at - 1]))
}

//! Literals: collected in the first pass and placed by LIT and END, or put into the address with DU and DL.

use ferrite_asm_core::areas::AreaId;
use ferrite_asm_core::literals::LiteralId;
use ferrite_asm_core::report::{Origin, Site};
use ferrite_asm_core::{Fault, Outcome, Scanner, codes};

use super::constants::{self, Characters};
use super::counters::Boundary;
use super::terms::Terms;
use super::words::{self, Reading};
use super::{Action, Assembler, Cell, Written};
use crate::card;
use crate::operation::{Form, Operation};

pub struct Literal {
    pub cells: Vec<Cell>,
    text: Box<[u8]>,
    is_pair: bool,
    /// Whether it waits for symbols, so that the first pass knows only its length.
    is_symbolic: bool,
}

/// A pooled literal at the start of a variable field, and its length there.
#[derive(Clone, Copy)]
pub struct Use(LiteralId, u32);

struct Contents {
    cells: Vec<Cell>,
    is_pair: bool,
    /// Whether DU and DL take the upper half.
    is_left_justified: bool,
}

impl Assembler {
    /// Pools the literal that the variable field begins with, unless DU or DL follows it.
    pub(super) fn pool_literal(&mut self, form: Form, written: &Written<'_>) -> Outcome<Option<Use>> {
        let mut scanner = Scanner::new(written.field);
        let known = contents(&mut self.terms(written), &mut scanner, Reading::Values);
        let known = known.ok().filter(|it| it.cells.iter().all(|cell| cell.areas == [None; 2]));
        let is_symbolic = known.is_none();
        let Contents { cells, is_pair, .. } = match known {
            Some(known) => known,
            None => {
                scanner.seek(0);
                contents(&mut self.terms(written), &mut scanner, Reading::Widths)?
            }
        };
        let is_direct = [b",DU", b",DL"].iter().any(|tag| scanner.rest().eq_ignore_ascii_case(*tag));
        if is_direct && matches!(form, Form::Instruction(..)) {
            return Ok(None);
        }
        let text = scanner.since(0);
        let key = if is_symbolic {
            // The same text means the same only under one heading, between two SETs, and without `*`.
            let state = [self.context.heading.unwrap_or(0), self.context.inhibits.into()];
            (!text.contains(&b'*')).then(|| [text, &state, &self.pending.assignments.to_be_bytes()].concat())
        } else {
            Some(
                [is_pair.into()]
                    .into_iter()
                    .chain(cells.iter().flat_map(|cell| cell.word.bits().to_be_bytes()))
                    .collect(),
            )
        };
        let id = self.literals.add(key.as_deref(), Literal { cells, text: text.into(), is_pair, is_symbolic });
        Ok(Some(Use(id, text.len() as u32)))
    }

    /// Places the open pool, pairs first.
    pub(super) fn place_literals(&mut self, written: &Written<'_>) -> Outcome<()> {
        let pool = self.literals.close_pool(|literal| !literal.is_pair);
        if pool.first().is_some_and(|&id| self.literals.get(id).details.is_pair) {
            self.align(Boundary::EVEN)?;
        }
        self.define_label(written);
        for id in pool {
            let location = self.reserve_text(self.literals.get(id).details.cells.len())?;
            let literal = self.literals.get_mut(id);
            literal.location = Some(location);
            self.listing.add_generated(b"", b"", &literal.details.text, &self.switches);
            let site = Site { number: self.listing.number(), ..written.origin.site };
            self.keep(Action::Literal(id), location, b"", Origin { site, ..written.origin });
        }
        Ok(())
    }
}

/// The address field that a literal stands for: its place if it is pooled, and otherwise half of its value.
pub fn address(
    terms: &mut Terms<'_>,
    pooled: Option<Use>,
    scanner: &mut Scanner<'_>,
) -> Outcome<(u32, Option<AreaId>)> {
    let Some(Use(id, length)) = pooled else {
        let Contents { cells, is_left_justified, .. } = contents(terms, scanner, Reading::Values)?;
        let (first, last) = (cells.first().copied().unwrap_or_default(), cells.last().copied().unwrap_or_default());
        return Ok(if is_left_justified { (first.word.upper(), None) } else { (last.word.lower(), last.areas[1]) });
    };
    if terms.assembler.literals.get(id).details.is_symbolic {
        terms.assembler.literals.get_mut(id).details.cells = contents(terms, scanner, Reading::Values)?.cells;
    }
    scanner.seek(length as usize);
    let assembler = &terms.assembler;
    let place =
        assembler.as_seen(assembler.core.areas.value_of(assembler.literals.get(id).location.unwrap_or_default()));
    Ok((place.offset as u32, place.area()))
}

/// literal = "=" (decimal | "O" octal | count ("H" | "A") text | "V" fields | "M" operation " " variable field)
fn contents(terms: &mut Terms<'_>, scanner: &mut Scanner<'_>, reading: Reading) -> Outcome<Contents> {
    scanner.expect(b'=')?;
    let plain = |cells| Contents { cells, is_pair: false, is_left_justified: false };
    if let Some((head, count @ 1..)) = card::counted_text(scanner.rest()) {
        let set =
            if scanner.rest()[head - 1].eq_ignore_ascii_case(&b'H') { Characters::Bcd } else { Characters::Ascii };
        scanner.skip(head);
        let cells = set.take(scanner, count)?.into_iter().map(Cell::from).collect();
        return Ok(Contents { is_left_justified: true, ..plain(cells) });
    }
    let kind = scanner.peek().map(|letter| letter.to_ascii_uppercase());
    scanner.skip(matches!(kind, Some(b'O' | b'V' | b'M')).into());
    Ok(match kind {
        None | Some(b',') => return Err(scanner.expected("a constant")),
        Some(b'O') => plain(vec![constants::octal(scanner)?.into()]),
        Some(b'V') => plain(words::leading_fields(terms, scanner, reading)?),
        Some(b'M') => plain(vec![instruction(terms, scanner, reading)?]),
        _ => {
            let decimal = constants::decimal(scanner)?;
            let cells: Vec<_> = decimal.words().iter().copied().map(Cell::from).collect();
            Contents { is_pair: cells.len() == 2, is_left_justified: decimal.is_floating(), cells }
        }
    })
}

/// The rest of the variable field belongs to the instruction.
fn instruction(terms: &mut Terms<'_>, scanner: &mut Scanner<'_>, reading: Reading) -> Outcome<Cell> {
    let Operation::Word(form) = terms.assembler.operation(scanner.take_while(|byte| byte != b' '))? else {
        return Err(
            Fault::error(&codes::SYNTAX, "=M needs an operation that makes one word").within(scanner.range_from(0))
        );
    };
    scanner.eat(b' ');
    if scanner.peek() == Some(b'=') {
        return Err(scanner.expected("an address that is no literal"));
    }
    if reading == Reading::Widths {
        scanner.skip(scanner.rest().len());
        return Ok(Cell::default());
    }
    words::word(terms, form, None, scanner)
}

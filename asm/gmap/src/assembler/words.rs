//! Words that are made of expressions: instructions, tally words, repeats and VFD.

use ferrite_asm_core::areas::AreaId;
use ferrite_asm_core::expression::{Syntax, number_within};
use ferrite_asm_core::{Fault, Outcome, Scanner, Value, codes as core_codes};
use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::instructions::{INHIBIT, Usage};
use ferrite_formats::h6000::repeat::{CONDITIONS, LOAD_X0, RepeatForm};
use ferrite_formats::h6000::tag::{Designator, Tag, Tally};
use ferrite_formats::source::text_of;

use super::Cell;
use super::constants::Characters;
use super::literals::{self, Use};
use super::terms::{Terms, end_subfield, relocation};
use crate::operation::{Form, TallyControl};
use crate::{card, codes};

/// Says in a tally word that its characters have nine bits.
const BYTES: i64 = 0o40;
const MAX_FIELD_WIDTH: i64 = 126;

/// Reads the whole variable field.
#[inline]
pub fn word(terms: &mut Terms<'_>, form: Form, literal: Option<Use>, scanner: &mut Scanner<'_>) -> Outcome<Cell> {
    if let Form::Repeat(form) = form {
        return repeat(terms, form, scanner).map(Cell::from);
    }
    let (upper, area) =
        if scanner.peek() == Some(b'=') { literals::address(terms, literal, scanner)? } else { terms.half(scanner)? };
    end_subfield(scanner)?;
    let (rest, lower_area): (u64, Option<AreaId>) = match form {
        Form::Instruction(word, usage) => {
            let inhibit = if usage.is_some() && terms.assembler.context.inhibits { INHIBIT } else { 0 };
            (word.bits() | inhibit | u64::from(tag_field(terms, usage, scanner)?), None)
        }
        Form::Tally(control) => (tally(terms, control, scanner)?, None),
        _ => terms.half(scanner).map(|(lower, area)| ((lower & Word::HALF_MASK).into(), area))?,
    };
    scanner.expect_end()?;
    Ok(Cell { word: Word::new(u64::from(upper) << 18 | rest), areas: [area, lower_area] })
}

#[inline]
fn tag_field(terms: &mut Terms<'_>, usage: Option<Usage>, scanner: &mut Scanner<'_>) -> Outcome<u8> {
    if scanner.is_done() {
        return Ok(0);
    }
    if usage == Some(Usage::Mask) {
        return Ok(scanner.number(8, 0o77)? as u8);
    }
    let (start, text) = (scanner.position(), scanner.rest());
    scanner.skip(text.len());
    let within = |fault: Fault| fault.without_range().within(scanner.range_from(start));
    let tag = tag(terms, text).map_err(within)?;
    if Tag::from_bits(tag.bits()).is_none() || usage.is_some_and(|usage| !usage.allows(tag)) {
        return Err(within(Fault::error(&codes::TAG, format!("the tag {tag} is illegal with this operation"))));
    }
    Ok(tag.bits())
}

/// tag = designator | [designator] "*" | "*" designator | tally
#[inline]
fn tag(terms: &mut Terms<'_>, text: &[u8]) -> Outcome<Tag> {
    Ok(match text {
        b"*" => Tag::RegisterIndirect(Designator::None),
        [b'*', rest @ ..] => Tag::IndirectRegister(designator(terms, rest)?),
        [rest @ .., b'*'] => Tag::RegisterIndirect(designator(terms, rest)?),
        _ => match by_name(text, Tally::named) {
            Some(tally) => Tag::IndirectTally(tally),
            None => Tag::Register(designator(terms, text)?),
        },
    })
}

/// A tag's own name wins over a symbol, so that a label may be spelt like it.
#[inline]
fn designator(terms: &mut Terms<'_>, text: &[u8]) -> Outcome<Designator> {
    if let Some(designator) = by_name(text, Designator::named) {
        return Ok(designator);
    }
    let scanner = &mut Scanner::new(text);
    let value = terms.value(scanner)?;
    scanner.expect_end()?;
    match value.number() {
        Ok(register @ 0..=7) => Ok(Designator::Index(register as u8)),
        _ => Err(Fault::error(&codes::TAG, format!("`{}` is no tag", text_of(text)))),
    }
}

/// Looks up a name of up to three letters in capitals.
#[inline]
fn by_name<T>(text: &[u8], find: impl Fn(&str) -> Option<T>) -> Option<T> {
    let mut letters = [0; 3];
    let name = letters.get_mut(..text.len()).filter(|_| text.first().is_some_and(u8::is_ascii_alphabetic))?;
    name.copy_from_slice(text);
    name.make_ascii_uppercase();
    find(std::str::from_utf8(name).ok()?)
}

/// The lower half of a tally word.
fn tally(terms: &mut Terms<'_>, control: TallyControl, scanner: &mut Scanner<'_>) -> Outcome<u64> {
    let tally = terms.subfield(scanner, "the tally", -4096..=4096)?;
    let control = match control {
        TallyControl::Character => terms.subfield(scanner, "the character position", 0..=5)?,
        TallyControl::Byte => terms.subfield(scanner, "the byte position", 0..=3)? | BYTES,
        TallyControl::Step => terms.subfield(scanner, "the step", 0..=63)?,
        TallyControl::Tag => tag_field(terms, None, scanner)?.into(),
    };
    Ok(((tally & 0o7777) << 6 | control) as u64)
}

/// count,step,conditions
fn repeat(terms: &mut Terms<'_>, form: &RepeatForm, scanner: &mut Scanner<'_>) -> Outcome<Word> {
    let loads = form.flags & LOAD_X0 != 0;
    let count = terms.subfield(scanner, "the count", 0..=if loads { 256 } else { 0 })?;
    let step = if form.has_step() { terms.subfield(scanner, "the step", 0..=63)? } else { 0 };
    let mut conditions = 0;
    while loads && !scanner.is_done() {
        let known = CONDITIONS
            .iter()
            .find(|(name, _)| scanner.rest().get(..3).is_some_and(|it| it.eq_ignore_ascii_case(name.as_bytes())));
        conditions |= known.ok_or_else(|| scanner.expected("TZE, TNZ, TMI, TPL, TRC, TNC or TOV"))?.1;
        scanner.skip(3);
        end_subfield(scanner)?;
    }
    scanner.expect_end()?;
    Ok(form.word(count as u32, step as u8, conditions))
}

/// How much of VFD's fields is evaluated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// Enough to count the words, before all symbols are known.
    Widths,
    Values,
}

/// The fields of VFD, up to the end.
pub fn fields(terms: &mut Terms<'_>, scanner: &mut Scanner<'_>, reading: Reading) -> Outcome<Vec<Cell>> {
    let cells = leading_fields(terms, scanner, reading)?;
    if scanner.eat(b',') && !scanner.is_done() {
        return Err(scanner.expected("a width, `/` and a value"));
    }
    scanner.expect_end().map(|()| cells)
}

/// Packs fields from the left, and stops before a subfield without a `/`, which in a literal is the tag.
pub fn leading_fields(terms: &mut Terms<'_>, scanner: &mut Scanner<'_>, reading: Reading) -> Outcome<Vec<Cell>> {
    let (mut cells, mut used) = (Vec::<Cell>::new(), 0);
    loop {
        let start = scanner.position();
        let (width, bits, area) = field(terms, scanner, reading)?;
        cells.resize((used + width).div_ceil(36), Cell::default());
        for bit in 0..width {
            let cell = &mut cells[(used + bit) / 36];
            cell.word = cell.word.with_field(((used + bit) % 36) as u32, 1, (bits >> (width - 1 - bit)) as u64);
        }
        used += width;
        if area.is_some() {
            if width < 18 || used % 18 != 0 {
                let fault = Fault::error(
                    &core_codes::RELOCATABILITY,
                    "a field with an address must end with a whole half word",
                );
                return Err(fault.within(scanner.range_from(start)));
            }
            cells[(used - 1) / 36].areas[(used - 1) / 18 % 2] = area;
        }
        match scanner.rest() {
            [b',', next @ ..] if next[..card::subfield_length(next)].contains(&b'/') => scanner.skip(1),
            _ => return Ok(cells),
        }
    }
}

/// field = ["O" | "H" | "A"] width "/" value
fn field(terms: &mut Terms<'_>, scanner: &mut Scanner<'_>, reading: Reading) -> Outcome<(usize, i128, Option<AreaId>)> {
    let kind = match *scanner.rest() {
        [letter, b'0'..=b'9', ..] if b"OHAoha".contains(&letter) => scanner.take().map(|it| it.to_ascii_uppercase()),
        _ => None,
    };
    let start = scanner.position();
    let width = number_within(&terms.term(scanner)?, "the width", 0..=MAX_FIELD_WIDTH);
    let width = width.map_err(|fault| fault.within(scanner.range_from(start)))? as usize;
    scanner.expect(b'/')?;
    let value = match kind {
        Some(b'H') => return Ok((width, characters(Characters::Bcd, scanner)?, None)),
        Some(b'A') => return Ok((width, characters(Characters::Ascii, scanner)?, None)),
        _ if reading == Reading::Widths => {
            scanner.skip(card::subfield_length(scanner.rest()));
            Value::absolute(0)
        }
        Some(_) => terms.boolean(scanner)?,
        None => terms.value(scanner)?,
    };
    Ok((width, value.offset.into(), relocation(&value)?))
}

/// The characters up to a comma, right-justified.
fn characters(set: Characters, scanner: &mut Scanner<'_>) -> Outcome<i128> {
    let count = scanner.rest().iter().take_while(|&&byte| byte != b',').count();
    let (words, width) = (set.take(scanner, count)?, 36 / set.per_word());
    let code = |index: usize| words[index * width / 36].field((index * width % 36) as u32, width as u32);
    Ok((0..count).fold(0, |bits, index| bits << width | i128::from(code(index))))
}

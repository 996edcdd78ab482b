//! DUP, and IFE, INE, IFG and IFL. They count cards, but not comments.

use std::cmp::Ordering;

use ferrite_asm_core::{Fault, Outcome, Scanner};
use ferrite_formats::h6000::bcd;
use ferrite_formats::source::text_of;

use super::Expander;
use super::frame::{Line, Loop, Turns};
use crate::assembler::Written;
use crate::codes;
use crate::operation::Control;

const MAX_COUNT: i64 = 1 << 18;

impl Expander<'_> {
    /// DUP cards,times
    pub(super) fn duplicate(&mut self, written: &Written<'_>, scanner: &mut Scanner<'_>) -> Outcome<()> {
        let mut terms = self.assembler.terms(written);
        let cards = terms.number(scanner, "the number of cards", 1..=MAX_COUNT)?;
        scanner.expect(b',')?;
        let times = terms.number(scanner, "the number of times", 0..=MAX_COUNT)?;
        scanner.expect_end()?;
        let (start, end) = (self.frame.next, self.frame.after(cards as usize));
        self.budget.spend((end - start).into())?;
        let outer_end = self.frame.loops.last().map_or(u32::MAX, |outer| outer.end);
        if end > outer_end || self.frame.ahead().take_while(|&(index, _)| index < end).count() < cards as usize {
            return Err(Fault::error(&codes::MISPLACED, "DUP reaches beyond its macro, its loop or the program"));
        }
        match times {
            0 => self.frame.next = end,
            _ => self.frame.loops.push(Loop { start, end, turns: Turns::Count(times - 1) }),
        }
        Ok(())
    }

    /// a,b,cards or a,b,%mark
    pub(super) fn conditional(
        &mut self,
        control: Control,
        written: &Written<'_>,
        scanner: &mut Scanner<'_>,
    ) -> Outcome<()> {
        let order = self.compare(written, scanner)?;
        let holds = match control {
            Control::IFE => order.is_eq(),
            Control::IFG => order.is_gt(),
            Control::IFL => order.is_lt(),
            _ => order.is_ne(),
        };
        let mut cards = 1;
        if scanner.eat(b',') {
            if scanner.eat(b'%') {
                return if holds { Ok(()) } else { self.skip_to_mark(scanner.rest()) };
            }
            cards = self.assembler.terms(written).number(scanner, "the number of cards", 0..=MAX_COUNT)?;
        }
        scanner.expect_end()?;
        if holds {
            return Ok(());
        }
        let (end, loop_end) = (self.frame.after(cards as usize), self.frame.loops.last().map_or(u32::MAX, |it| it.end));
        self.jump(end)?;
        self.frame.next = end.min(loop_end);
        Ok(())
    }

    fn compare(&mut self, written: &Written<'_>, scanner: &mut Scanner<'_>) -> Outcome<Ordering> {
        if scanner.peek() == Some(b'\'') {
            let left = quoted(scanner)?;
            scanner.expect(b',')?;
            return Ok(left.cmp(&quoted(scanner)?));
        }
        let mut terms = self.assembler.terms(written);
        let left = terms.value(scanner)?;
        scanner.expect(b',')?;
        Ok(left.plus(&terms.value(scanner)?, -1)?.number()?.cmp(&0))
    }

    fn skip_to_mark(&mut self, name: &[u8]) -> Outcome<()> {
        let mut line = Line::default();
        let mark = self.frame.ahead().take_while(|(_, fields)| !fields.is("END")).find(|&(_, fields)| {
            fields.is("MARK")
                && line.fill(fields, self.frame.arguments()).is_ok()
                && line.fields().label.eq_ignore_ascii_case(name)
        });
        let missing = || Fault::error(&codes::MISPLACED, format!("no `{} MARK` follows", text_of(name)));
        self.jump(mark.ok_or_else(missing)?.0)
    }
}

/// Text in apostrophes, as a key that sorts in the order of the BCD codes. Trailing blanks do not count.
fn quoted(scanner: &mut Scanner<'_>) -> Outcome<Vec<(Option<u8>, u8)>> {
    scanner.expect(b'\'')?;
    let text = scanner.take_while(|byte| byte != b'\'').trim_ascii_end();
    scanner.expect(b'\'')?;
    Ok(text.iter().map(|&byte| (bcd::from_char(byte.into()), byte.to_ascii_uppercase())).collect())
}

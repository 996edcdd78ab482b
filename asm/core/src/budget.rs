//! The bounds that make every expansion of macros end.

use crate::{Fault, Outcome, codes};

/// What a generated statement costs, where reading one costs 1.
pub const GENERATION_COST: i64 = 3;
/// Text that is built or stored costs 1 for this many bytes.
pub const BYTES_PER_COST: usize = 32;

/// A listing keeps a row for each statement that is generated or repeated.
const ROW_COST: i64 = 20;
const MAX_CALL_DEPTH: usize = 2000;
const BASE: i64 = 10_000_000;
const PER_LINE: i64 = 2000;
const MAX_LINES_COUNTED: usize = 50_000;

/// The work that the macros of one assembly may still do.
///
/// Each line of the source earns some, but no more than [`BASE`] can be saved up. So a long source may do more,
/// and yet a runaway ends as soon in it as in a short one.
pub struct Budget {
    left: i64,
    furthest_line: usize,
    lines_counted: usize,
    rows_paid: usize,
}

impl Default for Budget {
    fn default() -> Self {
        Budget { left: BASE, furthest_line: 0, lines_counted: 0, rows_paid: 0 }
    }
}

impl Budget {
    /// Notes that the source has been read up to `line`.
    #[inline]
    pub fn reach(&mut self, line: usize) {
        let new_lines = line.saturating_sub(self.furthest_line);
        let wanted = ((BASE - self.left) / PER_LINE) as usize;
        let counted = new_lines.min(wanted).min(MAX_LINES_COUNTED - self.lines_counted);
        self.furthest_line += new_lines;
        self.lines_counted += counted;
        self.left += PER_LINE * counted as i64;
    }

    /// Notes how many rows the listing has. Those of the source's own lines are free.
    #[inline]
    pub fn pay_for_rows(&mut self, rows: usize) {
        let new_rows = rows.saturating_sub(self.furthest_line + self.rows_paid);
        self.rows_paid += new_rows;
        self.left -= ROW_COST * new_rows as i64;
    }

    #[inline]
    pub fn spend(&mut self, cost: i64) -> Outcome<()> {
        self.left -= cost;
        if self.left < 0 {
            return Err(Fault::error(&codes::LIMIT, "macro expansion has gone on for millions of statements"));
        }
        Ok(())
    }
}

/// Refuses a further call where `depth` calls are under way.
pub fn allow_call(depth: usize) -> Outcome<()> {
    if depth >= MAX_CALL_DEPTH {
        return Err(Fault::error(&codes::LIMIT, format!("macro calls nest more than {MAX_CALL_DEPTH} deep")));
    }
    Ok(())
}

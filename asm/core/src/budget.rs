//! The bounds that make every expansion of macros end.

use crate::{Fault, Outcome, codes};

/// What a generated statement costs, where reading one costs 1.
pub const GENERATION_COST: i64 = 3;
/// Text that is built or stored costs 1 for this many bytes.
pub const BYTES_PER_COST: usize = 32;

const MAX_CALL_DEPTH: usize = 2000;
const BASE: i64 = 10_000_000;
const PER_LINE: i64 = 2000;
const MAX_LINES_COUNTED: usize = 50_000;

/// The work that the macros of one assembly may still do.
pub struct Budget(i64);

impl Budget {
    /// A longer source may do more.
    pub fn for_lines(lines: usize) -> Self {
        Budget(BASE + PER_LINE * lines.min(MAX_LINES_COUNTED) as i64)
    }

    #[inline]
    pub fn spend(&mut self, cost: i64) -> Outcome<()> {
        self.0 -= cost;
        if self.0 < 0 {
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

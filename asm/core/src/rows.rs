//! The numbered statements of a listing.

use crate::report::StatementNumber;

/// Statements are always counted, but their rows are kept only if a listing is wanted.
pub struct Rows<R> {
    count: u32,
    kept: Option<Vec<R>>,
}

impl<R> Rows<R> {
    pub fn new(are_wanted: bool) -> Self {
        Rows { count: 0, kept: are_wanted.then(Vec::new) }
    }

    #[inline]
    pub fn add(&mut self, row: impl FnOnce() -> R) {
        self.count += 1;
        if let Some(kept) = &mut self.kept {
            kept.push(row());
        }
    }

    #[inline]
    pub fn latest(&self) -> StatementNumber {
        StatementNumber(self.count)
    }

    #[inline]
    pub fn kept(&self) -> &[R] {
        self.kept.as_deref().unwrap_or_default()
    }

    #[inline]
    pub fn get_mut(&mut self, StatementNumber(number): StatementNumber) -> Option<&mut R> {
        self.kept.as_mut()?.get_mut(number.checked_sub(1)? as usize)
    }
}

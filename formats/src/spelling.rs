//! Words for messages: the names that an unknown one may have been meant for, and plurals.

use std::fmt::Display;

const MAX_SUGGESTED: usize = 3;
/// A name of this length may be two slips away, and a shorter one only one.
const LONG_NAME: usize = 6;

/// The few nearest among `known`, in alphabetical order.
pub fn nearest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    // One slip turns any single letter into any other.
    let most = if name.len() >= LONG_NAME { 2 } else { usize::from(name.len() > 1) };
    let slips = |other: &str| (0..=most).find(|&slips| is_within(name.as_bytes(), other.as_bytes(), slips));
    let mut found: Vec<_> = known.filter(|&other| other != name).filter_map(|it| Some((slips(it)?, it))).collect();
    found.sort_unstable();
    found.dedup();
    let nearest = found.chunk_by(|one, next| one.0 == next.0).next().unwrap_or_default();
    nearest.iter().take(MAX_SUGGESTED).map(|&(_, name)| name).collect()
}

/// Such as `; did you mean A or B?`, to end a message with; empty if nothing is near.
pub fn suggestion<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> String {
    match &nearest(name, known)[..] {
        [] => String::new(),
        names => format!("; did you mean {}?", names.join(" or ")),
    }
}

/// A slip adds, drops or changes a character, or swaps two. Case does not count.
fn is_within(one: &[u8], other: &[u8], slips: usize) -> bool {
    if one.len().abs_diff(other.len()) > slips {
        return false;
    }
    let alike = one.iter().zip(other).take_while(|(one, other)| one.eq_ignore_ascii_case(other)).count();
    let (one, other) = (&one[alike..], &other[alike..]);
    if one.is_empty() || other.is_empty() {
        return true;
    }
    let is_swap = matches!((one, other), ([a, b, ..], [c, d, ..]) if a == d && b == c);
    let mut skips = [(1, 1), (1, 0), (0, 1)].into_iter().chain(is_swap.then_some((2, 2)));
    slips > 0 && skips.any(|(left, right)| is_within(&one[left..], &other[right..], slips - 1))
}

/// A noun with its number: "1 subscript", "2 subscripts".
pub fn counted<N: Display + PartialEq + From<u8>>(count: N, noun: &str) -> String {
    format!("{count} {noun}{}", if count == N::from(1) { "" } else { "s" })
}

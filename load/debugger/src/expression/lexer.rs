//! The symbols of an expression.
//!
//! The languages' names hold periods, primes, `@`, `#` and `$`, which are operators elsewhere. So such a character
//! belongs to a name only if the program has that name. JOVIAL's `NENT(TABLE)` is such a name too.

use ferrite_formats::debug::DebugInfo;
use ferrite_formats::machine::Radix;

use super::operators::WORDS;
use crate::Answer;
use crate::value::{Decimal, Plain};

/// Of two that begin alike, the longer comes first.
const SIGNS: &[&str] = &[
    "::", ":=", "->", "==", "!=", "¬=", "/=", "<>", "<=", ">=", "<<", ">>", "&&", "||", "**", "$)", "$@", "(", ")",
    "[", "]", ",", ":", ".", "+", "-", "*", "/", "%", "<", ">", "=", "!", "¬", "~", "&", "|", "^", "@",
];
const MOST_SYMBOLS: usize = 200;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Constant(Plain),
    Name(String),
    Dollar(String),
    Sign(&'static str),
}

/// The bound on their number bounds the depth of the tree too.
pub fn tokens(mut text: &str, info: &DebugInfo) -> Answer<Vec<Token>> {
    let mut tokens = Vec::new();
    while let rest = text.trim_start()
        && !rest.is_empty()
    {
        if tokens.len() == MOST_SYMBOLS {
            return Err(format!("an expression has at most {MOST_SYMBOLS} symbols"));
        }
        let (token, length) = token(rest, info)?;
        tokens.push(token);
        text = &rest[length..];
    }
    Ok(tokens)
}

fn span(text: &str, belongs: impl Fn(char) -> bool) -> &str {
    &text[..text.find(|character| !belongs(character)).unwrap_or(text.len())]
}

fn is_plain(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// The first symbol, and its length.
fn token(text: &str, info: &DebugInfo) -> Answer<(Token, usize)> {
    let (word, dotted) = (span(text, is_plain), dotted_word(text));
    if let Some(name) = unusual_name(text, info) {
        Ok((Token::Name(name.to_owned()), name.len()))
    } else if let Some((token, length)) = dotted {
        Ok((token, length))
    } else if text.starts_with(['\'', '"']) {
        quoted(text).map(|(contents, length)| (Token::Constant(Plain::Text(contents)), length))
    } else if text.strip_prefix('.').unwrap_or(text).starts_with(|first: char| first.is_ascii_digit()) {
        number(text, info.machine.radix)
    } else if let Some(radix) = radix_of(word).filter(|_| text[word.len()..].starts_with('\'')) {
        let (digits, length) = quoted(&text[1..])?;
        Ok((pattern(&digits, radix)?, 1 + length))
    } else if let Some(digits) = text.strip_prefix('#').map(|rest| span(rest, is_plain)) {
        Ok((pattern(digits, 16)?, 1 + digits.len()))
    } else if !word.is_empty() {
        Ok((Token::Name(word.to_owned()), word.len()))
    } else if text.starts_with("($") && text.contains("$)") {
        Ok((Token::Sign("($"), 2))
    } else if let Some(sign) = SIGNS.iter().find(|sign| text.starts_with(**sign)) {
        Ok((Token::Sign(sign), sign.len()))
    } else if let Some(rest) = text.strip_prefix('$') {
        let is_doubled = rest.starts_with('$') && !rest.starts_with("$)");
        let name = &rest[..usize::from(is_doubled) + span(&rest[is_doubled.into()..], is_plain).len()];
        Ok((Token::Dollar(name.to_owned()), 1 + name.len()))
    } else {
        Err(format!("`{}` cannot stand in an expression", text.chars().next().unwrap_or_default().escape_debug()))
    }
}

/// The longest name of the program that the text begins with, if that has more than letters and digits.
fn unusual_name<'a>(text: &'a str, info: &DebugInfo) -> Option<&'a str> {
    let run = span(text, |character| is_plain(character) || ".'@#$()".contains(character));
    let plain = span(text, is_plain).len();
    if run.len() == plain {
        return None;
    }
    let variables = info.units.iter().flat_map(|unit| &unit.variables).map(|variable| &variable.name);
    let names = variables.chain(info.labels.iter().map(|label| &label.name)).chain(info.entries().map(|it| &it.1.name));
    let begins = |name: &&String| {
        name.len() > plain
            && run
                .split_at_checked(name.len())
                .is_some_and(|(start, rest)| start.eq_ignore_ascii_case(name) && !rest.starts_with(is_plain))
    };
    names.filter(begins).map(|name| &run[..name.len()]).max_by_key(|name| name.len())
}

/// Such as `.GT.` and `.TRUE.`
fn dotted_word(text: &str) -> Option<(Token, usize)> {
    let word = span(text.strip_prefix('.')?, |character| character.is_ascii_alphabetic()).to_ascii_uppercase();
    let token = match word.as_str() {
        "TRUE" | "FALSE" => Token::Constant(Plain::Truth(word == "TRUE")),
        _ => Token::Sign(WORDS.iter().find(|(known, _)| *known == word)?.1),
    };
    text[1 + word.len()..].starts_with('.').then_some((token, word.len() + 2))
}

/// A quote within is written twice.
fn quoted(text: &str) -> Answer<(String, usize)> {
    let (quote, mut end) = (&text[..1], 1);
    loop {
        end += text[end..].find(quote).ok_or("a quote is not closed")? + 1;
        if !text[end..].starts_with(quote) {
            return Ok((text[1..end - 1].replace(&quote.repeat(2), quote), end));
        }
        end += 1;
    }
}

fn radix_of(letter: &str) -> Option<u32> {
    match letter {
        "x" | "X" => Some(16),
        "o" | "O" => Some(8),
        "b" | "B" => Some(2),
        _ => None,
    }
}

fn pattern(digits: &str, radix: u32) -> Answer<Token> {
    let field = u128::from_str_radix(digits, radix).ok().filter(|&field| field <= i128::MAX as u128);
    let field = field.ok_or_else(|| format!("`{digits}` is no number in base {radix}"))?;
    Ok(Token::Constant(Plain::Bits { field, bits: (digits.len() as u32 * radix.ilog2()).min(u128::BITS) }))
}

/// An integer with a leading zero is in the machine's radix, as reports and listings write addresses.
fn number(text: &str, radix: Radix) -> Answer<(Token, usize)> {
    let word = span(text, is_plain);
    let has_point = text[word.len()..].starts_with('.') && dotted_word(&text[word.len()..]).is_none();
    if let Some(digits) = word.strip_prefix('0').filter(|digits| !digits.is_empty() && !has_point) {
        let own = if radix == Radix::Octal { 8 } else { 16 };
        let (digits, radix) = radix_of(&digits[..1]).map_or((word, own), |radix| (&digits[1..], radix));
        return Ok((pattern(digits, radix)?, word.len()));
    }
    let mut length = word.len() + if has_point { 1 + span(&text[word.len() + 1..], is_plain).len() } else { 0 };
    if text[..length].ends_with(['e', 'E', 'd', 'D']) && text[length..].starts_with(['+', '-']) {
        length += 1 + span(&text[length + 1..], is_plain).len();
    }
    let written = &text[..length];
    let number = written.parse().map(Plain::Integer).ok().or_else(|| Decimal::parse(written).map(Plain::Real));
    Ok((Token::Constant(number.ok_or_else(|| format!("`{written}` is no number"))?), length))
}

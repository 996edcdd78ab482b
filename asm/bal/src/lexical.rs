//! The smallest parts of the language: names, quoted strings and self-defining terms.

use std::ops::Range;

use ferrite_asm_core::{Fault, Outcome, Scanner, codes};
use ferrite_formats::ebcdic;
use ferrite_formats::source::{FOREIGN, text_of};

pub const MAX_NAME_LENGTH: usize = 63;

const IN_NAME: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'@' | b'#' | b'$' | b'_');
        byte += 1;
    }
    table
};

#[inline]
pub fn continues_name(byte: u8) -> bool {
    IN_NAME[usize::from(byte)]
}

#[inline]
pub fn starts_name(byte: u8) -> bool {
    continues_name(byte) && !byte.is_ascii_digit()
}

#[inline]
pub fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | 0xA0)
}

#[inline]
pub fn is_name(text: &[u8]) -> bool {
    text.len() <= MAX_NAME_LENGTH
        && text.first().is_some_and(|&first| starts_name(first))
        && text.iter().all(|&byte| continues_name(byte))
}

/// Whether text is a name, or an expression or address whose first term is one.
pub fn is_led_by_name(text: &[u8]) -> bool {
    let length = text.iter().position(|byte| b"+-*/(".contains(byte)).unwrap_or(text.len());
    is_name(&text[..length])
}

#[inline]
pub fn name<'a>(scanner: &mut Scanner<'a>) -> Outcome<&'a [u8]> {
    if !scanner.peek().is_some_and(starts_name) {
        return Err(scanner.expected("a name"));
    }
    Ok(scanner.take_while(continues_name))
}

/// The attribute letters that an ordinary statement or a macro operand may use.
pub const ORDINARY_ATTRIBUTES: &[u8] = b"L";
/// Those of the conditional-assembly language.
pub const ALL_ATTRIBUTES: &[u8] = b"LTKNSIDO";

/// Whether the quote at `at` follows an attribute letter, as in `L'NAME`, and so opens no string.
#[inline]
pub fn is_attribute_quote(text: &[u8], at: usize, letters: &[u8]) -> bool {
    let before = |distance: usize| at.checked_sub(distance).map(|index| text[index]);
    before(1).is_some_and(|letter| letters.contains(&letter.to_ascii_uppercase()))
        && before(2).is_none_or(|byte| !continues_name(byte) && byte != b'&')
        && text.get(at + 1).is_some_and(|&byte| starts_name(byte) || matches!(byte, b'&' | b'*' | b'='))
}

/// Yields the characters of operand text that lie outside strings, with their positions.
pub fn outside_strings(text: &[u8]) -> impl Iterator<Item = (usize, u8)> {
    let mut in_string = false;
    text.iter().copied().enumerate().filter(move |&(at, byte)| {
        if byte == b'\'' && (in_string || !is_attribute_quote(text, at, ORDINARY_ATTRIBUTES)) {
            in_string = !in_string;
            return false;
        }
        !in_string
    })
}

/// Splits at the commas outside strings and parentheses. Empty text is one empty item.
pub fn items(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut depth = 0u32;
    let commas = outside_strings(text).filter_map(move |(at, byte)| {
        match byte {
            b'(' => depth += 1,
            b')' => depth = depth.saturating_sub(1),
            _ => {}
        }
        (byte == b',' && depth == 0).then_some(at)
    });
    let mut start = 0;
    commas.chain([text.len()]).map(move |end| std::mem::replace(&mut start, end + 1)..end)
}

/// The position of the parenthesis that closes the one with which `text` begins.
pub fn closing_parenthesis(text: &[u8]) -> Option<usize> {
    if text.first() != Some(&b'(') {
        return None;
    }
    let mut depth = 0;
    outside_strings(text).find_map(|(at, byte)| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        (depth == 0).then_some(at)
    })
}

/// Whether one pair of parentheses encloses all of the text.
pub fn is_parenthesised(text: &[u8]) -> bool {
    closing_parenthesis(text).is_some_and(|at| at + 1 == text.len())
}

/// Steps over a quoted string, and returns what lies between the quotes, as written.
pub fn quoted<'a>(scanner: &mut Scanner<'a>) -> Outcome<&'a [u8]> {
    scanner.expect(b'\'')?;
    let start = scanner.position();
    loop {
        scanner.take_while(|byte| byte != b'\'');
        let body = scanner.since(start);
        if !scanner.eat(b'\'') {
            return Err(
                Fault::error(&codes::SYNTAX, "this string has no closing quote").within(scanner.range_from(start - 1))
            );
        }
        if !scanner.eat(b'\'') {
            return Ok(body);
        }
    }
}

/// The characters that a string stands for: a pair of quotes or of ampersands is one.
pub fn characters(written: &[u8]) -> impl Iterator<Item = u8> {
    let mut rest = written.iter().copied().peekable();
    std::iter::from_fn(move || {
        rest.next().inspect(|&byte| {
            rest.next_if(|&next| next == byte && matches!(byte, b'\'' | b'&'));
        })
    })
}

/// Whether text has an ampersand that is not one of a pair.
pub fn has_variable_symbol(text: &[u8]) -> bool {
    text.split(|&byte| byte != b'&').any(|run| run.len() % 2 == 1)
}

pub fn to_ebcdic(character: u8) -> Outcome<u8> {
    if character == FOREIGN {
        return Err(Fault::error(&codes::CHARACTER, "the string holds a character that EBCDIC lacks"));
    }
    Ok(ebcdic::from_latin1(character))
}

/// Whether a self-defining term begins here.
#[inline]
pub fn starts_self_defining(text: &[u8]) -> bool {
    matches!(text, [b'0'..=b'9', ..] | [b'X' | b'B' | b'C' | b'x' | b'b' | b'c', b'\'', ..])
}

/// self-defining term = digits | X'hex' | B'bits' | C'characters'
#[inline]
pub fn self_defining(scanner: &mut Scanner<'_>) -> Outcome<i64> {
    let radix = match scanner.peek().map(|letter| letter.to_ascii_uppercase()) {
        Some(b'X') => 16,
        Some(b'B') => 2,
        Some(b'C') => return character_term(scanner),
        // One more than the largest number, which a minus sign brings into range.
        _ => return scanner.number(10, 1 << 31),
    };
    scanner.skip(2);
    let bits = scanner.number(radix, u32::MAX.into())?;
    scanner.expect(b'\'')?;
    Ok((bits as i32).into())
}

fn character_term(scanner: &mut Scanner<'_>) -> Outcome<i64> {
    let start = scanner.position();
    scanner.skip(1);
    let written = quoted(scanner)?;
    let fault_here = |fault: Fault| fault.within(scanner.range_from(start));
    if !(1..=4).contains(&characters(written).count()) {
        let message = format!("C'{}' must have one to four characters", text_of(written));
        return Err(fault_here(Fault::error(&codes::RANGE, message)));
    }
    let bits = characters(written).try_fold(0, |bits: i32, character| Ok(bits << 8 | i32::from(to_ebcdic(character)?)));
    bits.map(i64::from).map_err(fault_here)
}

/// The value of text that is one self-defining term and nothing else.
pub fn whole_self_defining(text: &[u8]) -> Option<i32> {
    let mut scanner = Scanner::new(text);
    let value = starts_self_defining(text).then(|| self_defining(&mut scanner).ok())??;
    scanner.is_done().then(|| value.try_into().ok())?
}

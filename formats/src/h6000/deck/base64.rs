//! Bytes as text, for the comment cards that carry debug information.

const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const VALUES: [u8; 256] = {
    let (mut values, mut value) = ([0; 256], 0);
    while value < DIGITS.len() {
        values[DIGITS[value] as usize] = value as u8;
        value += 1;
    }
    values
};

/// Without padding.
pub fn encode(bytes: &[u8], output: &mut Vec<u8>) {
    for group in bytes.chunks(3) {
        let bits = group.iter().zip([16, 8, 0]).fold(0, |bits, (&byte, shift)| bits | usize::from(byte) << shift);
        output.extend_from_slice(&[18, 12, 6, 0].map(|shift| DIGITS[bits >> shift & 63])[..=group.len()]);
    }
}

pub fn decode(text: &[u8], output: &mut Vec<u8>) {
    for group in text.chunks(4) {
        let values = group.iter().map(|&digit| u32::from(VALUES[usize::from(digit)]));
        let bits = values.zip([18, 12, 6, 0]).fold(0, |bits, (value, shift)| bits | value << shift);
        output.extend_from_slice(&bits.to_be_bytes()[1..group.len()]);
    }
}

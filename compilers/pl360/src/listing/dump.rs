//! What the listing says of a closed segment: its summary, object text and external symbols.

use ferrite_formats::number::hexadecimal;

use super::Style;
use crate::object::{Linkage, Summary};

const WORD: usize = 4;
const ROW: usize = 4 * WORD;

pub fn describe(summary: &Summary, style: &Style) -> Vec<String> {
    let Summary { number, name, length, base, .. } = summary;
    let headline = format!("SEGMENT {number:03}  NAME = {name:8}   LENGTH = {length:04X}  BASE REG = {:02}", base.0);
    let mut lines = vec![headline, String::new()];
    if style.object_text && !summary.text.is_empty() {
        summary.text.iter().for_each(|(start, bytes)| dump(*start as usize, bytes, &mut lines));
        lines.push(String::new());
    }
    if style.dictionary {
        lines.push("EXTERNAL SYMBOL DICTIONARY".to_owned());
        lines.extend(summary.dictionary.iter().map(|(name, linkage)| format!("   {name:8}  {}", explain(*linkage))));
        lines.push(String::new());
    }
    lines
}

fn explain(linkage: Linkage) -> String {
    match linkage {
        Linkage::Section => "ENTRY (SD) AT 0000".to_owned(),
        Linkage::Entry(offset) => format!("ENTRY (LD) AT {offset:04X}"),
        Linkage::Common => "COMMON AREA".to_owned(),
        Linkage::External => "EXTERNAL REFERENCE".to_owned(),
        Linkage::Weak => "WEAK EXTERNAL REFERENCE".to_owned(),
    }
}

/// Four words a row. Whole rows of one word are told as a range.
fn dump(start: usize, bytes: &[u8], lines: &mut Vec<String>) {
    let mut done = 0;
    while done < bytes.len() {
        let (rest, address) = (&bytes[done..], start + done);
        let first_word = &rest[..rest.len().min(WORD)];
        let repeated = rest.chunks_exact(WORD).take_while(|word| *word == first_word).count() * WORD / ROW * ROW;
        if repeated > 0 {
            lines.push(format!("{address:04X} TO {:04X}      {}", address + repeated - WORD, hexadecimal(first_word)));
        } else {
            let words: Vec<String> = rest.chunks(WORD).take(ROW / WORD).map(hexadecimal).collect();
            lines.push(format!("{address:04X}    {}", words.join("  ")));
        }
        done += repeated.max(ROW);
    }
}

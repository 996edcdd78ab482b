//! The object code of a statement, and what its instruction means.

use ferrite_formats::debug::Statement;
use ferrite_formats::h6000::{self, Word};
use ferrite_formats::image::Image;
use ferrite_formats::machine::H6000;
use ferrite_formats::s370;

use crate::commands::dump::digits;

/// Of longer data, only the start is shown.
const MOST_BYTES: usize = 10;

pub struct Code {
    pub digits: String,
    /// Empty for data, like the next.
    pub disassembly: String,
    pub meaning: &'static str,
}

impl Code {
    pub fn of(image: &Image, statement: &Statement) -> Code {
        let part = statement.site.overlay.map_or(image, |overlay| &image.links[overlay.0 as usize].contents);
        let (machine, offset) = (&part.program.machine, statement.site.address.0.wrapping_sub(part.origin.0));
        let rest = part.program.text.get(offset as usize * machine.unit_bytes()..).unwrap_or_default();
        let bytes = &rest[..rest.len().min(statement.length as usize * machine.unit_bytes())];
        let (disassembly, meaning) = match machine.units(bytes).next().filter(|_| statement.is_instruction) {
            None => (String::new(), None),
            Some(word) if *machine == H6000 => {
                let mnemonic = h6000::instructions::Mnemonic::decode(Word::new(word));
                (
                    h6000::disassemble::disassemble(Word::new(word)).to_string(),
                    mnemonic.map(|it| it.instruction.meaning),
                )
            }
            Some(_) => {
                let found = s370::disassemble::disassemble(bytes);
                (found.to_string(), s370::instructions::Mnemonic::find(found.operation).map(|it| it.meaning))
            }
        };
        let more = if bytes.len() > MOST_BYTES { "\u{2026}" } else { "" };
        Code {
            digits: digits(machine, &bytes[..bytes.len().min(MOST_BYTES)]) + more,
            disassembly: disassembly.split_whitespace().collect::<Vec<_>>().join(" "),
            meaning: meaning.unwrap_or_default(),
        }
    }
}

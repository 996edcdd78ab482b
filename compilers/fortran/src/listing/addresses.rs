//! Where the assembler puts a unit's statements and data.
//!
//! It reports the values of symbols. A copy of the assembly therefore gets a symbol at each source line.

use ferrite_backend::Generated;
use ferrite_formats::listing::{Inspect, Inspection};
use ferrite_formats::machine::Target;
use ferrite_formats::marks::Mark;
use ferrite_formats::object::Object;
use rustc_hash::FxHashMap;

use crate::translate::Home;

pub struct Addresses<'g> {
    generated: &'g Generated,
    symbols: FxHashMap<String, u32>,
    /// By line of the file: the symbol at its first instruction.
    probes: FxHashMap<u32, String>,
    pub object: Option<Object>,
}

impl<'g> Addresses<'g> {
    pub fn find(generated: &'g Generated, target: Target, inspect: Inspect<'_>) -> Self {
        let (mut probed, mut probes) = (String::new(), FxHashMap::default());
        for line in generated.text.lines() {
            probed.extend([line, "\n"]);
            if let Some(Mark::Line { number, .. }) = Mark::parse(line.as_bytes())
                && !probes.contains_key(&number)
            {
                let (symbol, statement) = match target {
                    Target::H6000 => (format!(".Z{:04X}", probes.len()), "NULL"),
                    Target::S370 => (format!("#Z{:06X}", probes.len()), "EQU   *"),
                };
                probed += &format!("{symbol} {statement}\n");
                probes.insert(number, symbol);
            }
        }
        let Inspection { symbols, object, .. } = inspect(target, probed);
        Addresses {
            generated,
            symbols: symbols.into_iter().map(|(name, address)| (name, address.0)).collect(),
            probes,
            object,
        }
    }

    pub fn of_line(&self, line: u32) -> Option<u32> {
        self.symbols.get(self.probes.get(&line)?).copied()
    }

    /// None for what has no storage, or lost it to the optimiser.
    pub fn of(&self, home: &Home) -> Option<u32> {
        match home {
            Home::Data(data, offset) => {
                self.symbols.get(&self.generated.data_labels[*data]).map(|address| address + offset)
            }
            Home::Common(_, offset) => Some(*offset),
            Home::Code(label, line) => self.symbols.get(label).copied().or_else(|| self.of_line(*line)),
            Home::Elsewhere => None,
        }
    }
}

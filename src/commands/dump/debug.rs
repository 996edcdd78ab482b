//! The debug information of one assembly, as its record has it.

use std::collections::HashMap;

use ferrite_formats::debug::record::{Base, Contents, Record, Term};

pub struct Assembly {
    /// Where each run of one line's code or data begins.
    pub lines: Vec<Line>,
    /// A variable's has the address of its label, and any other that of the code that follows it.
    pub declarations: Vec<(Option<u32>, String)>,
}

pub struct Line {
    pub address: u32,
    pub file: String,
    pub line: u32,
    pub text: String,
}

/// None if the record is damaged.
pub fn read(record: &Record<i32>) -> Option<Assembly> {
    let Contents { files, rows, symbols, declarations, .. } = Contents::decode(&record.body)?;
    let address = |Term { base, offset }: Term| {
        let Base::Anchor(anchor) = base else { return None };
        u32::try_from((*record.anchors.get(anchor as usize)?)?.checked_add(offset)?).ok()
    };
    let runs = rows.chunk_by(|one, next| one.position == next.position).filter_map(|run| {
        let position = run[0].position?;
        let (file, line) = (&files[position.file as usize], position.number);
        let text =
            file.lines.binary_search_by_key(&line, |(number, _)| *number).map(|index| file.lines[index].1.to_string());
        Some(Line {
            address: address(run[0].start)?,
            file: file.name.to_string(),
            line,
            text: text.unwrap_or_default(),
        })
    });
    let labels: HashMap<_, _> = symbols.iter().map(|(name, value)| (&**name, *value)).collect();
    let declarations = declarations.iter().map(|(row, text)| {
        let place = match text.split(' ').collect::<Vec<_>>()[..] {
            ["variable" | "argument", _, location, ..] => labels.get(location).copied(),
            ["routine" | "entry" | "body" | "moved" | "ahead" | "in-turn" | "end", ..] => {
                rows.get(*row as usize).map(|row| row.start)
            }
            _ => None,
        };
        (place.and_then(address), text.replace(char::is_control, " "))
    });
    Some(Assembly { lines: runs.collect(), declarations: declarations.collect() })
}

//! The dump as tables, with numbers in the machine's radix.

use ferrite_formats::ebcdic;
use ferrite_formats::h6000::{Word, bcd};
use ferrite_formats::machine::{H6000, Machine};

use super::unit::{Piece, Unit};
use super::{Parts, Shown, code, debug};

pub fn show(shown: &Shown, parts: &Parts) -> String {
    let lines = match shown {
        Shown::Unit(unit) => unit_lines(unit, parts),
        Shown::Compool { compool, .. } if parts.pattern.is_none() => return compool.report(),
        Shown::Compool { file, compool } => {
            let names = super::json::compool_names(compool).filter(|(name, _)| parts.admits(name));
            [format!("{file}: compool")]
                .into_iter()
                .chain(names.map(|(name, kind)| format!("{kind:9}  {name}")))
                .collect()
        }
    };
    lines.iter().flat_map(|line| [line.trim_end(), "\n"]).collect()
}

/// Units as digits, without blanks between bytes.
pub fn digits(machine: &Machine, bytes: &[u8]) -> String {
    let units: Vec<_> = machine.units(bytes).map(|unit| machine.show(unit, machine.unit_bits)).collect();
    units.join(if machine.unit_bytes() == 1 { "" } else { " " })
}

fn unit_lines(unit: &Unit, parts: &Parts) -> Vec<String> {
    let number = |value: u32| unit.machine.show(value.into(), unit.machine.address_bits);
    let mut lines = vec![format!("{}: {} {}", unit.file, unit.kind, unit.name)];
    if parts.headers {
        lines.push(format!("Machine      {}", unit.machine.name));
        lines.extend(unit.origin.map(|origin| format!("Origin       {}", number(origin))));
        lines.push(format!("Length       {}", unit.machine.show(unit.length, unit.machine.address_bits)));
        lines.extend(unit.entry.iter().map(|entry| format!("Entry point  {entry}")));
        lines.extend(unit.statements.iter().map(|statement| format!("Statement    {statement}")));
        lines.extend((!unit.debug.is_empty()).then(|| "Debug        present; -g shows it".to_owned()));
        lines.extend(unit.facts.iter().map(|fact| format!("Fact         {fact}")));
    }
    let symbols = unit.symbols.iter().filter(|symbol| parts.symbols && parts.admits(&symbol.name)).map(|symbol| {
        let [address, length] = [symbol.address, symbol.length].map(|value| value.map(number).unwrap_or_default());
        let section = symbol.section.as_deref().unwrap_or_default();
        format!("{address:7}  {length:6}  {:9}  {:9}  {section}", symbol.kind, symbol.name)
    });
    table(&mut lines, "ADDRESS  LENGTH  KIND       NAME       SECTION", symbols);
    let relocations = unit.relocations.iter().filter(|_| parts.relocations).map(|it| {
        let first_bit = it.field.units * unit.machine.unit_bits - it.field.shift - it.field.bits;
        let bits = format!("{first_bit}-{}", first_bit + it.field.bits - 1);
        format!("{:7}  {:9}  {bits:5}  {:4}  {:<+5}  {}", number(it.place.1), it.section, it.kind, it.times, it.target)
    });
    table(&mut lines, "ADDRESS  SECTION    BITS   TYPE  TIMES  TARGET", relocations);
    for piece in unit.pieces.iter().filter(|_| parts.text) {
        table(&mut lines, &format!("Text of {}", piece.section), contents(&unit.machine, piece).into_iter());
    }
    for piece in unit.pieces.iter().filter(|_| parts.disassemble) {
        let statements = code::lines(unit, piece).into_iter().flat_map(|line| {
            let (address, code) = (number(line.address), digits(&unit.machine, line.bytes));
            let statement = format!("{address}  {code:12}  {:30}  {}", line.statement, line.target.unwrap_or_default());
            line.labels.into_iter().map(|label| format!("{label}:")).chain([statement])
        });
        table(&mut lines, &format!("Disassembly of {}", piece.section), statements);
    }
    for assembly in unit.debug.iter().filter(|_| parts.debug).map(debug::read) {
        let Some(debug::Assembly { lines: rows, declarations }) = assembly else {
            lines.push("\nA record of debug information is damaged".to_owned());
            continue;
        };
        let declarations =
            declarations.iter().map(|(address, text)| format!("{:7}  {text}", address.map(number).unwrap_or_default()));
        table(&mut lines, "ADDRESS  DECLARATION", declarations);
        let rows = rows
            .iter()
            .map(|it| format!("{:7}  {:20}  {}", number(it.address), format!("{}:{}", it.file, it.line), it.text));
        table(&mut lines, "ADDRESS  LINE                  SOURCE", rows.map(|row| row.replace(char::is_control, " ")));
    }
    lines
}

/// An empty table is left out.
fn table(lines: &mut Vec<String>, heading: &str, rows: impl Iterator<Item = String>) {
    let mut rows = rows.peekable();
    lines.extend(rows.peek().map(|_| format!("\n{heading}")));
    lines.extend(rows);
}

/// Four words a line. A star stands for lines that repeat the one before.
fn contents(machine: &Machine, piece: &Piece) -> Vec<String> {
    let word_bytes = machine.unit_bytes().max(4);
    let (mut lines, mut previous, mut is_repeating) = (Vec::new(), &[][..], false);
    let addresses = (u64::from(piece.place.1)..).step_by(4 * word_bytes / machine.unit_bytes());
    for (address, row) in addresses.zip(piece.bytes.chunks(4 * word_bytes)) {
        let was_repeating = std::mem::replace(&mut is_repeating, row == previous);
        previous = row;
        if is_repeating {
            lines.extend((!was_repeating).then(|| "*".to_owned()));
            continue;
        }
        let (width, characters) = if *machine == H6000 {
            (51, bcd::decode(&machine.units(row).map(Word::new).collect::<Vec<_>>()))
        } else {
            (35, ebcdic::decode(row).replace(|it: char| !(' '..='~').contains(&it), "."))
        };
        let words: Vec<_> = row.chunks(word_bytes).map(|word| digits(machine, word)).collect();
        lines.push(format!(
            "{}  {:width$}  |{characters}|",
            machine.show(address, machine.address_bits),
            words.join(" ")
        ));
    }
    lines
}

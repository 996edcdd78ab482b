//! The dump as JSON. Addresses are numbers, and text is a string of digits in the machine's radix.

use ferrite_formats::compool::{Compool, Definition};
use serde_json::{Value, json};

use super::text::digits;
use super::unit::{Piece, Relocation, Symbol, Unit};
use super::{Parts, Shown, code, debug};

pub fn show(shown: &Shown, parts: &Parts) -> Value {
    match shown {
        Shown::Unit(unit) => unit_value(unit, parts),
        Shown::Compool { file, compool } => {
            let names = compool_names(compool).filter(|(name, _)| parts.admits(name));
            let symbols: Value = names.map(|(name, kind)| json!({"name": name, "kind": kind})).collect();
            json!({"file": file, "kind": "compool", "name": compool.name(), "symbols": symbols})
        }
    }
}

/// Each name with its kind.
pub fn compool_names(compool: &Compool) -> impl Iterator<Item = (&str, &'static str)> {
    compool.entries().iter().flat_map(|entry| {
        let table = entry.definition.table();
        let kind = match entry.definition {
            Definition::Data { .. } if table.is_some() => "table",
            Definition::Data { .. } => "data",
            Definition::File(_) => "file",
            Definition::Program => "program",
            Definition::Procedure(_) => "procedure",
        };
        let items = table.into_iter().flat_map(|table| &table.items).map(|item| (&*item.name, "item"));
        [(&*entry.name, kind)].into_iter().chain(items)
    })
}

fn unit_value(unit: &Unit, parts: &Parts) -> Value {
    let mut value = json!({"file": unit.file, "kind": unit.kind, "name": unit.name, "machine": unit.machine.name});
    if parts.headers {
        value["origin"] = json!(unit.origin);
        value["length"] = json!(unit.length);
        value["entry"] = json!(unit.entry);
        value["statements"] = json!(unit.statements);
        value["facts"] = json!(unit.facts);
    }
    if parts.symbols {
        value["symbols"] = unit.symbols.iter().filter(|it| parts.admits(&it.name)).map(symbol).collect();
    }
    if parts.debug {
        value["debug"] = unit.debug.iter().map(|record| debug::read(record).map_or(Value::Null, assembly)).collect();
    }
    if parts.relocations {
        value["relocations"] = unit.relocations.iter().map(relocation).collect();
    }
    if parts.text {
        let text = |it: &Piece| json!({"section": it.section, "address": it.place.1, "data": digits(&unit.machine, &it.bytes)});
        value["text"] = unit.pieces.iter().map(text).collect();
    }
    if parts.disassemble {
        value["disassembly"] = unit.pieces.iter().flat_map(|piece| statements(unit, piece)).collect();
    }
    value
}

fn symbol(Symbol { kind, name, address, length, section }: &Symbol) -> Value {
    json!({"kind": kind, "name": name, "address": address, "length": length, "section": section})
}

fn relocation(Relocation { place, section, field, kind, times, target }: &Relocation) -> Value {
    json!({
        "section": section,
        "address": place.1,
        "bits": field.bits,
        "shift": field.shift,
        "type": kind,
        "times": times,
        "target": target,
    })
}

fn statements<'a>(unit: &'a Unit, piece: &'a Piece) -> impl Iterator<Item = Value> {
    code::lines(unit, piece).into_iter().map(|line| {
        json!({
            "section": piece.section,
            "address": line.address,
            "labels": line.labels,
            "data": digits(&unit.machine, line.bytes),
            "statement": line.statement,
            "target": line.target,
        })
    })
}

fn assembly(debug::Assembly { lines, declarations }: debug::Assembly) -> Value {
    let lines =
        lines.iter().map(|it| json!({"address": it.address, "file": it.file, "line": it.line, "text": it.text}));
    let declarations = declarations.iter().map(|(address, text)| json!({"address": address, "text": text}));
    json!({"lines": lines.collect::<Value>(), "declarations": declarations.collect::<Value>()})
}

//! External names, working storage, variables and common blocks.

use ferrite_assembly_text::bal::offset_from;
use ferrite_formats::h6000::{Word, ascii, bcd};
use ferrite_formats::machine::Target;
use ferrite_ir::{Content, Data, DataId, Initial, Module, Node, Storage, Type, Value};

use super::Frame;
use super::operands::{code_label, decimal, octal};
use crate::naming::Naming;
use crate::printer::{Layout, Printer, layout};
use crate::usage::Usage;

const NAMES_ON_A_CARD: usize = 7;
const TEXT_WORDS_ON_A_CARD: usize = 8;

/// The main program's name comes first, which is where a loader starts that is told no other.
pub fn declare(printer: &mut Printer<'_>, module: &Module, usage: &Usage) {
    let mut entries: Vec<_> = module.entries.iter().filter(|(_, entry)| entry.is_exported).collect();
    entries.sort_by_key(|&(id, _)| Some(id) != module.start);
    let data =
        module.data.iter().filter(|(_, data)| data.storage == Storage::Exported).map(|(_, data)| data.name.as_str());
    let defined: Vec<_> = entries.into_iter().map(|(_, entry)| entry.name.as_str()).chain(data).collect();
    let externals =
        module.externals.iter().filter(|&(id, _)| usage.externals[id]).map(|(_, external)| external.name.as_str());
    let needed: Vec<_> = externals.filter(|name| !defined.contains(name)).collect();
    let deck_name: String =
        module.name.chars().filter(|&letter| letter.is_ascii_alphanumeric() || letter == '.').take(8).collect();
    printer.statement("LBL", &deck_name.to_ascii_uppercase());
    for (operation, names) in [("SYMDEF", defined), ("SYMREF", needed)] {
        names.chunks(NAMES_ON_A_CARD).for_each(|names| printer.statement(operation, &names.join(",")));
    }
}

pub fn frame(printer: &mut Printer<'_>, frame: &Frame, name: &str) {
    printer.flush_label();
    printer.writer.comment("");
    printer.statement("EVEN", "");
    printer.labelled(&frame.linkage, "ZERO", "");
    let name: String = name
        .to_ascii_uppercase()
        .chars()
        .filter(|&letter| bcd::from_char(letter).is_some())
        .take(bcd::PER_WORD)
        .collect();
    printer.statement("BCI", &format!("1,{name}"));
    let areas = [(&frame.pairs.0, frame.pairs.1 * 2), (&frame.addresses.0, frame.addresses.1)];
    for (label, words) in
        areas.into_iter().chain(frame.saved.iter().map(|(_, cell)| (cell, 1))).filter(|&(_, words)| words > 0)
    {
        printer.labelled(label, "BSS", &words.to_string());
    }
}

pub fn define(printer: &mut Printer<'_>, module: &Module, naming: &Naming) {
    let wanted = || module.data.iter().filter(|&(id, _)| !naming.data[id].is_empty());
    for (id, data) in wanted().filter(|(_, data)| data.storage != Storage::Common) {
        if data.alignment > 1 {
            printer.statement("EVEN", "");
        }
        contents(printer, module, naming, id, data);
    }
    for (id, data) in wanted().filter(|(_, data)| data.storage == Storage::Common) {
        printer.statement("BLOCK", &data.name);
        contents(printer, module, naming, id, data);
    }
    if wanted().any(|(_, data)| data.storage == Storage::Common) {
        printer.statement("USE", "");
    }
}

/// The expression for a constant address.
pub fn address_term(module: &Module, naming: &Naming, address: Value) -> String {
    match module.values[address] {
        Node::AddressOf(place) if let Some((data, _)) = place.fixed() => naming.term(data, place),
        Node::Code(code) => code_label(module, naming, code),
        _ => module.values.as_integer(address).unwrap_or(0).to_string(),
    }
}

fn contents(printer: &mut Printer<'_>, module: &Module, naming: &Naming, id: DataId, data: &Data) {
    let label = &naming.data[id];
    printer.label(label);
    for step in layout(data, Target::H6000) {
        match step {
            Layout::Gap(words) => printer.statement("BSS", &words.to_string()),
            Layout::Origin(offset) => printer.statement("ORG", &offset_from(label, offset.into())),
            Layout::Value(initial) => initial_value(printer, module, naming, initial),
        }
    }
    for (member, offset) in &naming.members[id] {
        printer.labelled(member, "EQU", &offset_from(label, (*offset).into()));
    }
}

fn initial_value(printer: &mut Printer<'_>, module: &Module, naming: &Naming, initial: &Initial) {
    let cards = match &initial.content {
        Content::Value(_, value) => vec![constant(module, naming, *value)],
        Content::Units(units) => units.chunks(TEXT_WORDS_ON_A_CARD).flat_map(text).collect(),
    };
    if initial.count > 1 {
        printer.flush_label();
        printer.statement("DUP", &format!("{},{}", cards.len(), initial.count));
    }
    cards.iter().for_each(|(operation, operands, remark)| printer.remarked(operation, operands, remark));
}

/// An operation, its operands and a remark.
type Card = (&'static str, String, String);

fn constant(module: &Module, naming: &Naming, value: Value) -> Card {
    let (operation, operands) = match module.values[value] {
        Node::Constant(Type::Integer, number @ -999_999_999..=999_999_999) => ("DEC", number.to_string()),
        Node::Constant(Type::Float, bits) if let Some(number) = decimal(Type::Float, bits) => ("DEC", number),
        Node::Constant(Type::Double, bits) if let Some(number) = decimal(Type::Double, bits) => ("DEC", number),
        Node::Constant(Type::Integer | Type::Float, bits) => ("OCT", octal(bits)),
        Node::Constant(Type::Long | Type::Double, bits) => {
            ("OCT", format!("{},{}", octal(bits >> Word::BITS), octal(bits)))
        }
        _ => ("ZERO", address_term(module, naming, value)),
    };
    (operation, operands, String::new())
}

/// Words are ASCII if they can be, which GMAP has no way to spell in mixed case, and otherwise BCD.
fn text(units: &[u64]) -> Vec<Card> {
    let words: Vec<_> = units.iter().map(|&unit| Word::new(unit)).collect();
    let is_ascii = |word: &Word| (0..4).all(|byte| (32..127).contains(&word.field(byte * 9, 9)));
    if words.iter().all(is_ascii) {
        return words.iter().map(|word| ("OCT", octal(word.bits().into()), ascii::decode(&[*word]))).collect();
    }
    vec![("BCI", format!("{},{}", words.len(), bcd::decode(&words)), String::new())]
}

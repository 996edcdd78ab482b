//! The sections of an assembly, and the data in them.

use ferrite_assembly_text::bal::{characters, offset_from};
use ferrite_formats::debug::spell::Declaration;
use ferrite_formats::diagnostic::Diagnostic;
use ferrite_formats::machine::Target;
use ferrite_ir::{Cell, Content, Data, DataId, Initial, Module, Node, Storage, Type};

use super::homes::{Frame, Home, SAVE_AREA};
use super::{Unit, floats};
use crate::codes;
use crate::naming::Naming;
use crate::printer::{Layout, Printer, layout};

const BYTES_ON_A_CARD: usize = 24;

pub struct Sections {
    /// Empty for private code.
    code: String,
    data: Option<String>,
}

impl Sections {
    pub fn new(module: &Module, naming: &mut Naming) -> Result<Sections, Diagnostic> {
        if module
            .data
            .iter()
            .any(|(_, data)| data.storage == Storage::Common && data.name.is_empty() && !data.initial.is_empty())
        {
            return Err(Diagnostic::error(
                &codes::MACHINE_LIMIT,
                "blank common cannot be given initial values on System/370",
            ));
        }
        let first_block =
            module.functions.iter().next().and_then(|(id, function)| Some((id, *function.order.first()?)));
        let first_entry = module
            .entries
            .iter()
            .find(|(_, entry)| entry.is_exported && Some((entry.function, entry.block)) == first_block);
        let mut claim = |name: &String| {
            Some(name.clone()).filter(|name| naming.labels.is_legal(name) && naming.labels.reserve(name))
        };
        let own = module.data_section.as_ref().and_then(|_| claim(&module.name));
        let code = own.or(first_entry.map(|(_, entry)| entry.name.clone())).or_else(|| claim(&module.name));
        let code = code.unwrap_or_default();
        Ok(Sections { code, data: module.data_section.as_ref().and_then(claim) })
    }

    pub fn code_name(&self) -> &str {
        &self.code
    }

    pub fn begin(&self, printer: &mut Printer<'_>, unit: &Unit<'_>) {
        let module = &*unit.module;
        if !module.functions.is_empty()
            || module.data.iter().any(|(id, data)| data.storage != Storage::Common && !unit.naming.data[id].is_empty())
        {
            printer.labelled(&self.code, "CSECT", "");
        }
        let entries = module.entries.iter().filter(|(_, entry)| entry.is_exported).map(|(_, entry)| &entry.name);
        let data = module.data.iter().filter(|(_, data)| data.storage == Storage::Exported).map(|(_, data)| &data.name);
        entries.chain(data).filter(|&name| *name != self.code).for_each(|name| printer.statement("ENTRY", name));
    }

    /// Everything that follows the code.
    pub fn finish(&self, printer: &mut Printer<'_>, unit: &Unit<'_>) {
        let far = |storage: fn(Storage) -> bool| {
            let wanted = move |&id: &DataId| {
                unit.homes.of[id] == Home::Far
                    && !unit.naming.data[id].is_empty()
                    && storage(unit.module.data[id].storage)
            };
            unit.module.data.ids().filter(wanted)
        };
        let frames = || unit.homes.frames.iter().map(|(_, frame)| frame);
        printer.writer.comment("");
        far(|storage| storage == Storage::Constant).for_each(|id| define(printer, unit, id));
        self.data.iter().for_each(|name| printer.labelled(name, "CSECT", ""));
        for frame in frames() {
            match &frame.recursion {
                Some(recursion) => printer.labelled(&recursion.chains, "DC", "2F'0'"),
                None => define_frame(printer, unit, frame, "DS"),
            }
        }
        if let Some(label) = unit.homes.shared_label() {
            printer.labelled(label, "DS", "0D");
            unit.homes.shared.1.iter().for_each(|&id| define(printer, unit, id));
        }
        far(|storage| !matches!(storage, Storage::Constant | Storage::Common)).for_each(|id| define(printer, unit, id));
        far(|storage| storage == Storage::Common).for_each(|id| define_common(printer, unit, id));
        for (frame, recursion) in frames().filter_map(|frame| Some((frame, frame.recursion.as_ref()?))) {
            printer.declare(Declaration::Frames { section: &frame.label, latest: &recursion.chains });
            define_frame(printer, unit, frame, "DSECT");
            printer.labelled(&recursion.size, "EQU", &format!("*-{}", frame.label));
        }
        unit.stand_ins.iter().for_each(|label| printer.labelled(label, "DSECT", ""));
    }
}

/// `opening` is DS, or DSECT for a frame that is got at run time.
fn define_frame(printer: &mut Printer<'_>, unit: &Unit<'_>, frame: &Frame, opening: &str) {
    printer.labelled(&frame.label, opening, if opening == "DS" { "0D" } else { "" });
    printer.remarked("DS", &format!("{}F", SAVE_AREA / 4), "SAVE AREA");
    if frame.spare_room > 0 {
        printer.remarked("DS", &format!("{}X", frame.spare_room), "FOR THE FRAMES OF CALLEES");
    }
    let reserve = |printer: &mut Printer<'_>, (label, count): &(String, u32), kind: char| {
        if *count > 0 {
            printer.labelled(label, "DS", &format!("{count}{kind}"));
        }
    };
    reserve(printer, &frame.arguments, 'F');
    frame.near.iter().for_each(|&id| define(printer, unit, id));
    reserve(printer, &frame.work, 'D');
    frame.far.iter().for_each(|&id| define(printer, unit, id));
}

/// A control section of a common block's name is what gives the block initial values.
fn define_common(printer: &mut Printer<'_>, unit: &Unit<'_>, id: DataId) {
    let data = &unit.module.data[id];
    printer.labelled(&data.name, if data.initial.is_empty() { "COM" } else { "CSECT" }, "");
    printer.label(if data.name.is_empty() { &unit.naming.data[id] } else { "" });
    contents(printer, unit, id);
}

fn define(printer: &mut Printer<'_>, unit: &Unit<'_>, id: DataId) {
    let data = &unit.module.data[id];
    let label = &unit.naming.data[id];
    let aligns_itself = match &data.initial[..] {
        [] => whole_elements(data).is_some(),
        [Initial { offset: 0, content: Content::Value(cell, _), .. }] => {
            matches!(cell, Cell::Whole(Type::Integer | Type::Address)) && cell.size(Target::S370) == data.alignment
        }
        _ => false,
    };
    if data.alignment > 1 && !aligns_itself {
        printer.labelled(label, "DS", &format!("0{}", ['H', 'F', 'D'][data.alignment.ilog2().min(3) as usize - 1]));
    } else {
        printer.label(label);
    }
    contents(printer, unit, id);
}

fn contents(printer: &mut Printer<'_>, unit: &Unit<'_>, id: DataId) {
    let (data, label) = (&unit.module.data[id], &unit.naming.data[id]);
    for step in layout(data, Target::S370) {
        match step {
            Layout::Gap(bytes) => {
                let (count, kind) = whole_elements(data).filter(|_| bytes == data.size).unwrap_or((bytes, 'X'));
                printer.statement("DS", &if count == 1 { kind.to_string() } else { format!("{count}{kind}") });
            }
            Layout::Origin(offset) => printer.statement("ORG", &offset_from(label, offset.into())),
            Layout::Value(initial) => initial_value(printer, unit, initial, data.alignment),
        }
    }
    for (member, offset) in &unit.naming.members[id] {
        printer.labelled(member, "EQU", &offset_from(label, (*offset).into()));
    }
}

/// The count and type of a DS that gives the data its size and just its alignment.
fn whole_elements(data: &Data) -> Option<(u32, char)> {
    let cell = data
        .element
        .filter(|cell| cell.size(Target::S370) == data.alignment && data.size.is_multiple_of(data.alignment))?;
    Some((data.size / data.alignment, kind_of(cell)))
}

fn kind_of(cell: Cell) -> char {
    match cell {
        Cell::Whole(Type::Integer) => 'F',
        Cell::Whole(Type::Address) => 'A',
        Cell::Whole(Type::Float) => 'E',
        Cell::Whole(Type::Long | Type::Double) => 'D',
        Cell::Halfword => 'H',
        Cell::Byte => 'X',
    }
}

fn initial_value(printer: &mut Printer<'_>, unit: &Unit<'_>, initial: &Initial, alignment: u32) {
    let copies = if initial.count == 1 { String::new() } else { initial.count.to_string() };
    match &initial.content {
        Content::Value(cell, value) => {
            let size = cell.size(Target::S370);
            // A stated length keeps the assembler from aligning what the language has not.
            let length = if size > alignment || !initial.offset.is_multiple_of(size) {
                format!("L{size}")
            } else {
                String::new()
            };
            let operand = match (*cell, unit.module.values[*value]) {
                (Cell::Byte, Node::Constant(_, number)) => format!("AL1({})", number as u8),
                (Cell::Halfword, Node::Constant(_, number)) => format!("H{length}'{}'", number as i16),
                (_, Node::Constant(Type::Long, number)) => format!("FL8'{number}'"),
                (_, Node::Constant(Type::Integer, number)) => format!("F{length}'{number}'"),
                (_, Node::Constant(of, bits)) if of.is_floating() => {
                    floats::constant(of, bits).replacen('\'', &format!("{length}'"), 1)
                }
                _ => {
                    let (kind, operand) = unit.address_constant(*value);
                    format!("{kind}{length}({operand})")
                }
            };
            printer.statement("DC", &format!("{copies}{operand}"));
        }
        Content::Units(units) => {
            let bytes: Vec<_> = units.iter().map(|&unit| unit as u8).collect();
            // A duplication factor applies to one operand, however long.
            let piece = if initial.count == 1 { BYTES_ON_A_CARD } else { bytes.len() };
            bytes.chunks(piece).for_each(|bytes| printer.statement("DC", &format!("{copies}{}", characters(bytes))));
        }
    }
}

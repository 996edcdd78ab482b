//! The seven sorted reports of the DISCOM utility (JOVIAL manual, section VIII).

use std::fmt::Write;

use super::{Anchor, Compool, Definition, Entry, FileCode, Packing, Parameter, Shape, Signature, Table, TableItem};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Item,
    File,
    Array,
    Procedure,
    Function,
    Program,
    TableItem,
    Table,
}

const CLASS_NAMES: [&str; 8] = ["ITEM", "FILE", "ARRAY", "PROC", "FUNC", "PROGRAM", "TITEM", "TABLE"];

/// Each report's title, and the classes that it lists; none stands for all.
const REPORTS: [(&str, &[Class]); 7] = [
    ("ALL IDENTIFIERS", &[]),
    ("SIMPLE ITEMS", &[Class::Item]),
    ("FILES", &[Class::File]),
    ("ARRAYS", &[Class::Array]),
    ("PROCEDURES AND FUNCTIONS", &[Class::Procedure, Class::Function, Class::Program]),
    ("SUBSCRIPTED ITEMS", &[Class::TableItem]),
    ("TABLES WITH THEIR SUBSCRIPTED ITEMS", &[Class::Table]),
];

struct Row<'a> {
    name: &'a str,
    class: Class,
    location: String,
    description: String,
    /// A table's items or a procedure's parameters.
    details: Vec<(&'a str, String)>,
}

impl Compool {
    /// The regions, and then DISCOM's reports. Offsets are octal.
    pub fn report(&self) -> String {
        let mut text = format!("COMPOOL {}\n", self.name);
        for area in &self.areas {
            if let Anchor::Region(name) = &area.anchor {
                let _ = writeln!(text, "LABELED COMMON {name:6} {} WORDS", area.size);
            }
        }
        let mut rows: Vec<_> = self.entries.iter().flat_map(|entry| self.rows(entry)).collect();
        rows.sort_by_key(|row| row.name);
        for (title, classes) in REPORTS {
            let _ = writeln!(text, "\n{title}\n{:16} {:7} {:13} DESCRIPTION", "NAME", "CLASS", "COMMON OFFSET");
            for row in rows.iter().filter(|row| classes.is_empty() || classes.contains(&row.class)) {
                let class = CLASS_NAMES[row.class as usize];
                let line = format!("{:16} {class:7} {:13} {}", row.name, row.location, row.description);
                let _ = writeln!(text, "{}", line.trim_end());
                for (name, detail) in row.details.iter().filter(|_| !classes.is_empty()) {
                    let _ = writeln!(text, "  {name:36} {detail}");
                }
            }
        }
        text
    }

    fn rows<'a>(&self, Entry { name, definition }: &'a Entry) -> Vec<Row<'a>> {
        let row = |class, description| Row { name, class, location: String::new(), description, details: Vec::new() };
        match definition {
            Definition::Data { shape, area, offset } => {
                let class = match **shape {
                    Shape::Item(_) => Class::Item,
                    Shape::Array(..) => Class::Array,
                    Shape::Table(_) => Class::Table,
                };
                let mut rows = vec![Row { location: self.location(*area, *offset), ..row(class, shape_text(shape)) }];
                for (table, item) in
                    shape.table().iter().flat_map(|table| table.items.iter().map(move |it| (table, it)))
                {
                    let location = self.location(*area, offset + 1 + item.word * table.word_stride());
                    let description = format!("{}, IN {name}", item_text(item));
                    rows[0].details.push((&item.name, item_text(item)));
                    rows.push(Row { name: &item.name, location, ..row(Class::TableItem, description) });
                }
                rows
            }
            Definition::File(file) => {
                let statuses: String = file.statuses.iter().map(|status| format!("V({status}) ")).collect();
                vec![match &file.code {
                    FileCode::Number(number) => row(Class::File, format!("{statuses}R{number:02}")),
                    FileCode::Item(item) => row(Class::File, format!("{statuses}R {item}")),
                }]
            }
            Definition::Program => vec![row(Class::Program, String::new())],
            Definition::Procedure(signature) => {
                let class = if signature.result.is_some() { Class::Function } else { Class::Procedure };
                let details = signature.parameters.iter().map(|(name, it)| (&**name, parameter_text(it))).collect();
                vec![Row { details, ..row(class, signature_text(signature)) }]
            }
        }
    }

    fn location(&self, area: usize, offset: u32) -> String {
        match &self.areas[area].anchor {
            Anchor::Private => "(LOCAL)".to_owned(),
            Anchor::Region(name) => format!("{name:6} {offset:06o}"),
            Anchor::Absolute(address) => format!("(ABS)  {:06o}", address + offset),
        }
    }
}

fn shape_text(shape: &Shape) -> String {
    match shape {
        Shape::Item(description) => description.to_string(),
        Shape::Array(description, dimensions) => {
            dimensions.iter().map(|dimension| format!("{dimension} ")).chain([description.to_string()]).collect()
        }
        Shape::Table(Table { is_rigid, entries, is_serial, packing, entry_words, .. }) => {
            let (length, structure) = (if *is_rigid { 'R' } else { 'V' }, if *is_serial { 'S' } else { 'P' });
            let packing = match packing {
                Packing::Unpacked => "N".to_owned(),
                Packing::Dense => "D".to_owned(),
                Packing::Specified => entry_words.to_string(),
            };
            format!("{length} {entries} {structure} {packing}, NWDSEN {entry_words}")
        }
    }
}

fn item_text(TableItem { description, word, bit, beads, .. }: &TableItem) -> String {
    let beads = beads.map(|it| format!(", {} BEADS EVERY {} WORDS", it.per_word, it.interval)).unwrap_or_default();
    format!("{description}, WORD {word} BIT {bit}{beads}")
}

fn parameter_text(parameter: &Parameter) -> String {
    match parameter {
        Parameter::Data(shape) => match **shape {
            Shape::Item(_) => format!("ITEM {}", shape_text(shape)),
            Shape::Array(..) => format!("ARRAY {}", shape_text(shape)),
            Shape::Table(_) => format!("TABLE {}", shape_text(shape)),
        },
        Parameter::File => "FILE".to_owned(),
        Parameter::Code => "CLOSE OR STATEMENT NAME".to_owned(),
    }
}

fn signature_text(signature: &Signature) -> String {
    let names: Vec<_> = signature.parameters.iter().map(|(name, _)| &**name).collect();
    let (inputs, outputs) = names.split_at(signature.inputs);
    let list = format!("{}{}{}", inputs.join(", "), if outputs.is_empty() { "" } else { " = " }, outputs.join(", "));
    let result = signature.result.as_ref().map(|result| format!(" {result}")).unwrap_or_default();
    format!("({}){result}", list.trim_start())
}

//! All that can be explained, gathered from the tables that the tools themselves use.

use ferrite_asm_core::glossary::Statement;
use ferrite_formats::diagnostic::Code;
use ferrite_supervisor::abends::{self, FortranError};

use super::instructions;
use crate::{assemblers, codes};

const TABLES: &[(&str, &[Code])] = &[
    ("message of any tool", codes::ALL),
    ("message of the card reader", ferrite_formats::codes::ALL),
    ("message of the assemblers", &[assemblers::UNPUNCHABLE]),
    ("message of the assemblers", ferrite_asm_core::codes::ALL),
    ("message of the BAL assembler", ferrite_bal::codes::ALL),
    ("message of the GMAP assembler", ferrite_gmap::codes::ALL),
    ("message of the compilers' back end", ferrite_backend::codes::ALL),
    ("message of the FORTRAN compiler", ferrite_fortran::codes::ALL),
    ("message of the GOM compiler", ferrite_gom::codes::ALL),
    ("message of the JOVIAL compiler", ferrite_jovial::codes::ALL),
    ("message of the MAD/I compiler", ferrite_madi::codes::ALL),
    ("message of the PL360 compiler", ferrite_pl360::codes::ALL),
    ("message of the linker", ferrite_link::codes::ALL),
    ("message of the loader", ferrite_loader::codes::ALL),
    ("abend code of System/370", abends::s370::ALL),
    ("abnormal end on the Honeywell 6000", abends::h6000::ALL),
    ("abort code of FORTRAN", abends::fortran::ALL),
];

#[derive(Clone)]
pub struct Topic {
    pub name: String,
    pub kind: &'static str,
    pub meaning: String,
    /// Each with its label.
    pub details: Vec<(&'static str, String)>,
}

impl Topic {
    pub fn new(name: impl ToString, kind: &'static str, meaning: impl Into<String>) -> Self {
        Topic { name: name.to_string(), kind, meaning: meaning.into(), details: Vec::new() }
    }

    pub fn with(mut self, label: &'static str, details: impl IntoIterator<Item = String>) -> Self {
        self.details.extend(details.into_iter().map(|detail| (label, detail)));
        self
    }

    pub fn headline(&self) -> String {
        format!("{} ({}): {}", self.name, self.kind, self.meaning)
    }

    pub fn text(&self) -> String {
        let details: String = self.details.iter().map(|(label, text)| format!("  {label}: {text}\n")).collect();
        format!("{}\n{details}", self.headline())
    }
}

pub fn all() -> Vec<Topic> {
    let codes = TABLES.iter().flat_map(|&(kind, table)| table.iter().map(move |code| of_code(kind, code)));
    let macros = ferrite_bal::built_in_macros().map(|(name, lines)| {
        Topic::new(name, "built-in macro of BAL", "docs/macros.md describes it")
            .with("use", lines.into_iter().map(String::from))
    });
    codes
        .chain(FortranError::all().map(of_fortran_error))
        .chain(instructions::of_s370())
        .chain(ferrite_bal::statements().map(|statement| of_statement("assembler instruction of BAL", statement)))
        .chain(macros)
        .chain(instructions::of_h6000())
        .chain(ferrite_gmap::statements().map(|statement| of_statement("pseudo-operation of GMAP", statement)))
        .collect()
}

fn of_code(kind: &'static str, code: &Code) -> Topic {
    let title = ferrite_jovial::codes::title(code);
    let title = ferrite_pl360::codes::title(code).or(Some(title).filter(|title| !title.is_empty()));
    Topic::new(code.id, kind, code.meaning).with("title", title.map(String::from)).with("help", [code.advice.into()])
}

fn of_fortran_error(error: FortranError) -> Topic {
    let message = error.message().replace("{file}", "nn").replace("{at}", "nnnnnn").replace("{what}", "...");
    let effect = if error.aborts() { "the run ends with abort code Q6" } else { "the run goes on" };
    Topic::new(error.number(), "execution error of FORTRAN", error.meaning())
        .with("message", message.split_terminator(';').map(String::from))
        .with("effect", [format!("{effect}, unless CALL FXOPT has said otherwise")])
}

fn of_statement(kind: &'static str, Statement { name, operands, meaning }: Statement) -> Topic {
    Topic::new(name, kind, meaning).with("written", [format!("{name} {operands}").trim_end().to_owned()])
}

//! The macros of an assembly: those that the source defines, and those read from libraries.

use std::rc::Rc;

use ferrite_asm_core::{Fault, Name, NameMap, Outcome, codes as core_codes};
use ferrite_formats::source::{MemberError, Sources};

use super::body::Body;
use super::variables::Globals;
use crate::assembler::Assembler;
use crate::operation::{LATER_STATEMENTS, MacroId, Operation};
use crate::source::{self, Program, Role};
use crate::{codes, lexical};

pub struct Library<'a> {
    sources: &'a mut Sources,
    macros: Vec<Rc<Body>>,
    /// What became of each search that found no macro, so that none is made twice.
    failures: NameMap<Fault>,
}

impl<'a> Library<'a> {
    pub fn new(sources: &'a mut Sources) -> Self {
        Library { sources, macros: Vec::new(), failures: NameMap::default() }
    }

    pub fn get(&self, MacroId(index): MacroId) -> &Rc<Body> {
        &self.macros[index as usize]
    }

    pub fn define(&mut self, name: Name, definition: Rc<Body>, assembler: &mut Assembler) -> Operation {
        self.macros.push(definition);
        *assembler.operations.slot(name).insert(Operation::Macro(MacroId(self.macros.len() as u32 - 1)))
    }

    /// What an operation means, if need be after searching the libraries.
    #[inline]
    pub fn resolve(&mut self, name: Name, assembler: &mut Assembler, globals: &mut Globals) -> Outcome<Operation> {
        match assembler.operations.get(name).copied() {
            Some(known @ Operation::Instruction(id)) if id.yields_to_macro() => {
                Ok(self.search(name, assembler, globals).unwrap_or(known))
            }
            Some(Operation::Removed) | None => self.search(name, assembler, globals),
            Some(known) => Ok(known),
        }
    }

    /// OPSYN: gives `label` the meaning of `operand` or, without one, takes its meaning away.
    pub fn make_synonym(
        &mut self,
        label: &[u8],
        operand: &[u8],
        assembler: &mut Assembler,
        globals: &mut Globals,
    ) -> Outcome<()> {
        if !lexical::is_name(label) {
            return Err(Fault::error(&codes::LABEL, "OPSYN needs an operation in its name field"));
        }
        let name = assembler.core.names.intern(label);
        if let Some(Operation::Conditional(_)) = assembler.operations.get(name) {
            return Err(Fault::error(&codes::UNSUPPORTED, "OPSYN cannot change a conditional-assembly operation"));
        }
        let meaning = match operand {
            b"" | b"," => Operation::Removed,
            _ => self.resolve(assembler.core.names.intern(operand), assembler, globals)?,
        };
        *assembler.operations.slot(name) = Some(meaning);
        Ok(())
    }

    fn search(&mut self, name: Name, assembler: &mut Assembler, globals: &mut Globals) -> Outcome<Operation> {
        if let Some(fault) = self.failures.get(name) {
            return Err(fault.clone());
        }
        match self.read(name, assembler, globals) {
            Ok(definition) => Ok(self.define(name, Rc::new(definition), assembler)),
            Err(fault) => Err(self.failures.slot(name).insert(fault).clone()),
        }
    }

    fn read(&mut self, name: Name, assembler: &mut Assembler, globals: &mut Globals) -> Outcome<Body> {
        let spelling = assembler.core.names.text(name);
        if !lexical::is_name(spelling.as_bytes()) {
            return Err(Fault::error(&core_codes::UNKNOWN_OPERATION, format!("`{spelling}` is no operation")));
        }
        let file = source::find_macro(self.sources, &spelling).map_err(|error| not_found(&spelling, &error))?;
        let program = Rc::new(Program::read_macro(self.sources, &file, assembler));
        let first =
            program.entries.iter().enumerate().find(|(_, entry)| !matches!(entry.role, Role::Comment | Role::Inert));
        match first.map(|(index, entry)| (index, entry.role)) {
            Some((start, Role::Definition { end })) => {
                let mut body = Body::definition(&program, start, end as usize, &mut assembler.core.names, globals)?;
                body.folds_operands = source::is_built_in(&file);
                Ok(body)
            }
            Some((_, Role::Invalid { fault })) => {
                Err(program.fault(fault).note("in the library", program.first_statement()))
            }
            _ => Err(Fault::error(&codes::MACRO_DEFINITION, format!("{} does not begin with MACRO", file.name()))),
        }
    }
}

fn not_found(name: &str, error: &MemberError) -> Fault {
    match error {
        MemberError::Unreadable { .. } => Fault::error(&codes::MEMBER, error.to_string()),
        _ if LATER_STATEMENTS.contains(&name) => Fault::error(&codes::UNSUPPORTED, format!("{name} is not supported")),
        _ => Fault::error(
            &core_codes::UNKNOWN_OPERATION,
            format!("{name} is no System/370 instruction, assembler statement or macro"),
        )
        .note(format!("there is {error}"), None)
        .help("check the spelling, or name the macro's folder with -I"),
    }
}

//! SVC 244: what compiled MAD/I calls. `docs/madi-runtime.md` gives the arguments.
//!
//! A data set may be a pair of the program's own procedures, so a statement can stop wherever it needs or has made a
//! record, let the program run, and go on when that returns.

mod constants;
mod conversion;
mod data_input;
mod file;
mod statement;
mod walk;

use std::collections::BTreeMap;

use ferrite_formats::madi::{Failure, Routine, Specification, Transmission};

use self::file::{File, Specified};
use self::statement::Statement;
use self::walk::{Leaf, Node, Walk, name_at};
use super::{ADDRESS_MASK, Supervisor};
use crate::mts::UnitId;
use crate::run::Halt;

const MOST_PLAIN_PARAMETERS: u32 = 1024;

#[derive(Default)]
pub struct State {
    /// By the value of a 'FILE NAME', which is never used twice.
    opened: BTreeMap<u32, File>,
    last_opened: u32,
    /// The data sets that were opened implicitly.
    data_sets: BTreeMap<String, UnitId>,
    /// A procedure that a statement calls may begin another.
    statements: Vec<Statement>,
    /// For each depth of statement, the storage from which it calls the program.
    areas: Vec<u32>,
    /// MADREAD was called later than MADWRITE.
    is_plain_input: bool,
}

impl Supervisor<'_> {
    /// The routine's number is the halfword after the SVC.
    pub(in crate::s370) fn madi_call(&mut self) -> Result<(), Halt> {
        let number = self.halfword(self.processor.psw().address)?;
        let routine = Routine::numbered(number.into());
        let routine = routine.ok_or_else(|| Halt::because(format!("SVC 244 has no routine {number}")))?;
        self.madi_routine(routine).map_err(|halt| self.with_source_line(halt))
    }

    fn madi_routine(&mut self, routine: Routine) -> Result<(), Halt> {
        match routine {
            Routine::Begin => {
                let transmission = Transmission::numbered(self.argument(0)?).ok_or_else(damaged)?;
                return self.begin_transmission(transmission, &self.specifications()?);
            }
            Routine::Item | Routine::Block => {
                let (first, last) = (self.node_argument()?, self.argument(3).ok());
                let walk = match last.filter(|_| routine == Routine::Block) {
                    Some(last) => Walk::block(first, last, self.argument(4)?, self.processor.storage())?,
                    None => Walk::of(first),
                };
                return self.transmit(Some(walk));
            }
            Routine::End | Routine::PlainEnd => return self.transmit(None),
            Routine::Resume => return self.resume_transmission(),
            Routine::Name => {
                let name = self.designator_text()?;
                self.current_statement()?.conversion.name(name);
            }
            Routine::Table => {
                let table = self.argument(0)?;
                self.current_statement()?.conversion.know(table);
            }
            Routine::Open => self.open_file()?,
            Routine::Close => self.close_file()?,
            Routine::Allocate => self.allocate()?,
            Routine::Free => self.deallocate()?,
            Routine::Fail => return Err(failure(self.argument(0)?)),
            Routine::PlainRead | Routine::PlainWrite => self.mts.madi.is_plain_input = routine == Routine::PlainRead,
            Routine::PlainFormat => {
                let kinds = [Specification::Format, Specification::Unit];
                let given: Vec<_> = kinds.into_iter().zip(self.plain_parameters()?).collect();
                let transmission = if self.mts.madi.is_plain_input { Transmission::Read } else { Transmission::Write };
                return self.begin_transmission(transmission, &given);
            }
            Routine::PlainItems => return self.transmit(Some(Walk::list(self.plain_parameters()?))),
        }
        self.return_with(0);
        Ok(())
    }

    fn return_with(&mut self, code: u32) {
        self.set_register(15, code);
        self.branch(self.register(14));
    }

    fn node_argument(&self) -> Result<Node, Halt> {
        Ok(Node { descriptor: self.argument(0)?, address: self.argument(1)?, shapes: self.argument(2)? })
    }

    /// They follow the first argument, as a number, a descriptor and an address each.
    fn specifications(&self) -> Result<Vec<Specified>, Halt> {
        let specified = |words: &[u32]| {
            let kind = Specification::numbered(words[0]).ok_or_else(damaged)?;
            Ok((kind, Leaf::new(self.word(words[1])?, words[2])))
        };
        self.arguments()?.get(1..).unwrap_or_default().chunks_exact(3).map(specified).collect()
    }

    /// A list of MAD/I's own form: a count, addresses and descriptor words.
    fn plain_parameters(&self) -> Result<Vec<Leaf>, Halt> {
        let list = self.address_in(1);
        let count = if list == 0 { 0 } else { self.word(list.wrapping_sub(4))? };
        if count > MOST_PLAIN_PARAMETERS {
            return Err(Halt::because("the word before the parameter list holds no count"));
        }
        let leaf = |at: u32| Ok(Leaf::new(self.word(at + 4 * count)?, self.word(at)? & ADDRESS_MASK));
        (0..count).map(|position| leaf(list + 4 * position)).collect()
    }

    /// The first argument, with the others in place of its question marks.
    fn designator_text(&self) -> Result<String, Halt> {
        let mut text = String::new();
        let mut subscripts = self.arguments()?.into_iter().skip(1);
        for character in name_at(self.argument(0)?, self.processor.storage())?.chars() {
            match (character == '?').then(|| subscripts.next()).flatten() {
                Some(address) => text += &self.word(address)?.cast_signed().to_string(),
                None => text.push(character),
            }
        }
        Ok(text)
    }

    fn allocate(&mut self) -> Result<(), Halt> {
        let length = self.word(self.argument(0)?)?.cast_signed();
        if !(0..=ADDRESS_MASK.cast_signed()).contains(&length) {
            return Err(Halt::because(format!("'ALLOCATE' asks for {length} bytes")));
        }
        self.set_register(0, super::space::UNCONDITIONAL);
        self.set_register(1, length.cast_unsigned());
        self.get_space()?;
        self.set_register(0, self.register(1));
        Ok(())
    }

    fn deallocate(&mut self) -> Result<(), Halt> {
        let address = self.argument(0)?;
        self.set_register(0, 0);
        self.set_register(1, address);
        if address != 0 && self.free_space() != 0 {
            return Err(Halt::because("'DEALLOCATE' is given storage that no 'ALLOCATE' holds"));
        }
        Ok(())
    }
}

fn damaged() -> Halt {
    Halt::because("the arguments of a MAD/I support routine are damaged")
}

fn failure(number: u32) -> Halt {
    Halt::because(match Failure::numbered(number) {
        Some(Failure::Redimension) => {
            "'REDIMENSION' gives bounds that are reversed, or that outgrow the array's storage"
        }
        Some(Failure::NoEnvironment) => {
            "'RETURN TO' needs an entry name that was made within the entry's own procedure"
        }
        Some(Failure::NoComponent) => "a subscript names no component of its structure",
        None => return damaged(),
    })
}

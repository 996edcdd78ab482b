//! Load modules: programs that are linked, and can still be put at any origin.

use crate::container::{FormatError, Reader, Tag, Writer};
use crate::machine::{Address, Machine};
use crate::object::Field;
use crate::program::{LINK, Label, Link, Program};

pub const MAGIC: &[u8] = b"\x89FeMod\r\n";
const VERSION: u32 = 1;
const RELOCATIONS: Tag = *b"RELO";
const NAMES: Tag = *b"name";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Module {
    /// Its text is right for origin 0.
    pub program: Program,
    /// The origin must be a multiple of this.
    pub alignment: u32,
    pub relocations: Vec<OriginRelocation>,
    pub links: Vec<Link<Module>>,
    /// From a NAME statement.
    pub name: Option<String>,
    /// Further names of the module, each with the place where it is then entered.
    pub aliases: Vec<Label>,
}

/// A field that depends on the origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OriginRelocation {
    pub offset: Address,
    pub field: Field,
    /// How many times the origin is added: 1 for a plain address, -1 for a negated one.
    pub times: i32,
}

impl Module {
    /// A module without overlays or names.
    pub fn new(program: Program, alignment: u32, relocations: Vec<OriginRelocation>) -> Module {
        Module { program, alignment, relocations, links: Vec::new(), name: None, aliases: Vec::new() }
    }

    pub fn write(&self) -> Vec<u8> {
        let mut writer = Writer::new(MAGIC, VERSION, &self.program.machine);
        self.program.write(&mut writer);
        writer.chunk(RELOCATIONS, |chunk| {
            chunk.number(self.alignment);
            for &OriginRelocation { offset, field, times } in &self.relocations {
                chunk.number(offset.0);
                [field.units, field.shift, field.bits].into_iter().for_each(|value| chunk.byte(value));
                chunk.number(times.cast_unsigned());
            }
        });
        if self.name.is_some() || !self.aliases.is_empty() {
            writer.chunk(NAMES, |chunk| {
                chunk.text(self.name.as_deref().unwrap_or_default());
                for alias in &self.aliases {
                    chunk.text(&alias.name);
                    chunk.number(alias.offset.0);
                }
            });
        }
        self.links.iter().for_each(|link| link.write(&mut writer, Module::write));
        writer.finish()
    }

    /// Reads a module for one of `machines`.
    pub fn read(bytes: &[u8], machines: &[Machine]) -> Result<Module, FormatError> {
        Module::read_part(bytes, machines, true)
    }

    fn read_part(bytes: &[u8], machines: &[Machine], may_have_links: bool) -> Result<Module, FormatError> {
        let (mut reader, machine) = Reader::open(bytes, MAGIC, VERSION, machines)?;
        let mut module = Module::new(Program::read_head(&mut reader, machine)?, 0, Vec::new());
        let room = if may_have_links { module.program.length() } else { 0 };
        while let Some((tag, chunk)) = reader.chunk()? {
            match tag {
                RELOCATIONS => module.read_relocations(chunk)?,
                NAMES => module.read_names(chunk)?,
                LINK => Link::read(&mut module.links, room, chunk, |bytes| {
                    Module::read_part(bytes, &[machine], false).map(|link| (link.program.length(), link))
                })?,
                _ => module.program.read_chunk(tag, chunk)?,
            }
        }
        reader.require(module.alignment > 0, "the module gives no alignment")?;
        Ok(module)
    }

    fn read_names(&mut self, mut chunk: Reader<'_>) -> Result<(), FormatError> {
        self.name = Some(chunk.text()?.to_owned()).filter(|name| !name.is_empty());
        while !chunk.is_empty() {
            let alias = Label { name: chunk.text()?.to_owned(), offset: Address(chunk.number()?) };
            chunk.require(alias.offset.0 < self.program.length(), "an alias lies outside the program")?;
            self.aliases.push(alias);
        }
        Ok(())
    }

    fn read_relocations(&mut self, mut chunk: Reader<'_>) -> Result<(), FormatError> {
        self.alignment = chunk.number()?;
        while !chunk.is_empty() {
            let offset = Address(chunk.number()?);
            let field = Field { units: chunk.byte()?, shift: chunk.byte()?, bits: chunk.byte()? };
            let end = u64::from(offset.0) + u64::from(field.units);
            let is_sound = field.suits(&self.program.machine) && end <= self.program.length().into();
            chunk.require(is_sound, "a relocated field is malformed or lies outside the program")?;
            self.relocations.push(OriginRelocation { offset, field, times: chunk.number()?.cast_signed() });
        }
        Ok(())
    }
}

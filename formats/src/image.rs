//! Core images: programs relocated to one origin, ready to run.

use crate::container::{FormatError, Reader, Tag, Writer};
use crate::machine::{Address, Machine};
use crate::program::{LINK, Link, Program};

pub const MAGIC: &[u8] = b"\x89FeImg\r\n";
const VERSION: u32 = 1;
const ORIGIN: Tag = *b"ORIG";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    pub origin: Address,
    /// Its text is right for `origin`, and ends within the machine's storage.
    pub program: Program,
    pub links: Vec<Link<Image>>,
}

impl Image {
    pub fn entry(&self) -> Address {
        Address(self.origin.0 + self.program.entry.0)
    }

    /// The first address after the program.
    pub fn end(&self) -> Address {
        Address(self.origin.0 + self.program.length())
    }

    /// Each section and then each entry point, with its address.
    pub fn names(&self) -> impl Iterator<Item = (&str, Address)> {
        let sections = self.program.sections.iter().filter(|it| it.length > 0).map(|it| (&*it.name, it.offset));
        let names = sections.chain(self.program.symbols.iter().map(|it| (&*it.name, it.offset)));
        names.map(|(name, offset)| (name, Address(self.origin.0.saturating_add(offset.0))))
    }

    /// An address as `SECTION+offset`, if it lies in the program.
    pub fn place(&self, address: Address) -> Option<String> {
        let offset = Address(address.0.checked_sub(self.origin.0)?);
        let section = self.program.section_at(offset)?;
        Some(format!("{}+{}", section.name, self.program.machine.show_address(Address(offset.0 - section.offset.0))))
    }

    /// An address as `ENTRY+offset`, if an entry point is nearer to it than the start of its section.
    pub fn place_by_entry(&self, address: Address) -> Option<String> {
        let offset = Address(address.0.checked_sub(self.origin.0)?);
        let (section, label) = (self.program.section_at(offset)?, self.program.label_before(offset)?);
        let distance = self.program.machine.show_address(Address(offset.0 - label.offset.0));
        (label.name != section.name).then(|| format!("{}+{distance}", label.name))
    }

    /// An address in words, for a report.
    pub fn location(&self, address: Address) -> String {
        let shown = self.program.machine.show_address(address);
        match (self.place(address), self.place_by_entry(address)) {
            (Some(place), Some(by_entry)) => format!("{place} ({by_entry}), address {shown}"),
            (Some(place), None) => format!("{place}, address {shown}"),
            (None, _) => format!("address {shown}, outside the program"),
        }
    }

    pub fn write(&self) -> Vec<u8> {
        let mut writer = Writer::new(MAGIC, VERSION, &self.program.machine);
        writer.chunk(ORIGIN, |chunk| chunk.number(self.origin.0));
        self.program.write(&mut writer);
        self.links.iter().for_each(|link| link.write(&mut writer, Image::write));
        writer.finish()
    }

    /// Reads an image for one of `machines`.
    pub fn read(bytes: &[u8], machines: &[Machine]) -> Result<Image, FormatError> {
        Image::read_part(bytes, machines, true)
    }

    fn read_part(bytes: &[u8], machines: &[Machine], may_have_links: bool) -> Result<Image, FormatError> {
        let (mut reader, machine) = Reader::open(bytes, MAGIC, VERSION, machines)?;
        let origin = Address(reader.required_chunk(ORIGIN)?.number()?);
        let mut program = Program::read_head(&mut reader, machine)?;
        let end = u64::from(origin.0) + u64::from(program.length());
        reader.require(end <= machine.address_space(), "the program reaches beyond storage")?;
        let (mut links, room) = (Vec::new(), if may_have_links { program.length() } else { 0 });
        while let Some((tag, chunk)) = reader.chunk()? {
            match tag {
                LINK => Link::read(&mut links, room, chunk, |bytes| {
                    Image::read_part(bytes, &[machine], false).map(|link| (link.program.length(), link))
                })?,
                _ => program.read_chunk(tag, chunk)?,
            }
        }
        Ok(Image { origin, program, links })
    }
}

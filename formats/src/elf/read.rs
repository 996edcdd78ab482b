//! From an ELF file to an object. Its tables are read one at a time, so that a fault has an offset.

use goblin::container::{Container, Ctx, Endian};
use goblin::elf::header::{EI_CLASS, ELFCLASS32, EM_S390, ET_REL};
use goblin::elf::section_header::{SHF_TLS, SHN_ABS, SHN_COMMON, SHN_UNDEF, SHT_NOBITS, SHT_REL, SHT_RELA, SHT_SYMTAB};
use goblin::elf::sym::{STB_LOCAL, STB_WEAK};
use goblin::elf::{Elf, Reloc, RelocSection, SectionHeader, Sym, Symtab};

use super::*;
use crate::machine::{Address, S370};
use crate::object::{Field, Object, Relocated, Relocation, Start, SymbolId, SymbolKind, Text};

const LAYOUT: Ctx = Ctx { container: Container::Little, le: Endian::Big };
/// Names may share their bytes, so without a limit a small file could ask for any amount of memory.
const MAX_NAME_LENGTH: usize = 1024;

pub fn read(bytes: &[u8]) -> Result<Object, ElfError> {
    let header = Elf::parse_header(bytes).map_err(|_| damaged(0, "the ELF header is cut off or malformed"))?;
    if header.e_machine != EM_S390 {
        return Err(unsupported(18, format!("the file is for ELF machine {}, not for s390", header.e_machine)));
    }
    if header.e_ident[EI_CLASS] != ELFCLASS32 {
        return Err(unsupported(EI_CLASS, "the file is ELF64; assemble it with -m31"));
    }
    if header.e_type != ET_REL {
        return Err(unsupported(16, "the file is linked already, and only a relocatable one can be read"));
    }
    let table = header.e_shoff as usize;
    let headers = SectionHeader::parse(bytes, table, header.e_shnum.into(), LAYOUT).ok();
    let headers = headers.filter(|headers| !headers.is_empty() && header.e_shentsize == SECTION_HEADER_SIZE as u16);
    let headers = headers.ok_or_else(|| damaged(table, "the section headers are cut off or malformed"))?;
    let mut reader = Reader {
        file: File { bytes, table, headers: &headers, names: header.e_shstrndx.into() },
        object: Object::new(S370),
        sections: Vec::new(),
        meanings: Vec::new(),
    };
    reader.read()?;
    Ok(reader.object)
}

#[derive(Clone, Copy)]
struct File<'a> {
    bytes: &'a [u8],
    /// The offset of the section headers.
    table: usize,
    headers: &'a [SectionHeader],
    /// The section that holds the sections' names.
    names: usize,
}

impl<'a> File<'a> {
    fn header_offset(self, section: usize) -> usize {
        self.table + section * SECTION_HEADER_SIZE
    }

    fn contents(self, section: usize) -> Result<&'a [u8], ElfError> {
        let header = self.headers.get(section);
        let found = header.and_then(|it| self.bytes.get(it.sh_offset as usize..)?.get(..it.sh_size as usize));
        found.ok_or_else(|| damaged(self.header_offset(section), format!("section {section} lies outside the file")))
    }

    /// `asker` is the offset of the entry that bears the name.
    fn name(self, strings: usize, index: usize, asker: usize) -> Result<&'a str, ElfError> {
        let rest = self.contents(strings)?.get(index..).unwrap_or_default();
        let end = memchr::memchr(0, rest).filter(|&end| end <= MAX_NAME_LENGTH);
        let name = end.and_then(|end| str::from_utf8(&rest[..end]).ok());
        name.ok_or_else(|| damaged(asker, "a name is malformed, too long or outside its table"))
    }

    fn section_name(self, section: usize) -> Result<&'a str, ElfError> {
        self.name(self.names, self.headers[section].sh_name, self.header_offset(section))
    }

    /// Each symbol with its offset in the file and its name.
    fn symbols(self) -> Result<Vec<(usize, &'a str, Sym)>, ElfError> {
        let Some(section) = self.headers.iter().position(|it| it.sh_type == SHT_SYMTAB) else { return Ok(Vec::new()) };
        let (header, contents) = (&self.headers[section], self.contents(section)?);
        let start = header.sh_offset as usize;
        let table = Symtab::parse(contents, 0, contents.len() / SYMBOL_SIZE, LAYOUT);
        let table = table.map_err(|_| damaged(start, "the symbol table is malformed"))?;
        let named =
            |(offset, it): (usize, Sym)| Ok((offset, self.name(header.sh_link as usize, it.st_name, offset)?, it));
        (start..).step_by(SYMBOL_SIZE).zip(table.iter()).map(named).collect()
    }
}

/// What an ELF symbol stands for: a value, relative to one of the object's symbols unless it is absolute.
#[derive(Clone, Copy)]
struct Meaning {
    base: Option<SymbolId>,
    value: i64,
}

/// An ELF section that is loaded.
#[derive(Clone, Copy)]
struct Loaded {
    symbol: SymbolId,
    /// An index into the object's text.
    piece: Option<usize>,
}

struct Reader<'a> {
    file: File<'a>,
    object: Object,
    /// By ELF section.
    sections: Vec<Option<Loaded>>,
    /// By ELF symbol; `None` in a section that is not loaded.
    meanings: Vec<Option<Meaning>>,
}

impl Reader<'_> {
    fn read(&mut self) -> Result<(), ElfError> {
        let (file, symbols) = (self.file, self.file.symbols()?);
        let mut room = 0;
        for (section, header) in file.headers.iter().enumerate() {
            room += if header.sh_type == SHT_NOBITS || section == 0 { 0 } else { file.contents(section)?.len() };
            if room > file.bytes.len() {
                return Err(damaged(file.header_offset(section), "the sections overlap"));
            }
        }
        // GNU as always writes .text, .data and .bss, of which the unused ones would only clutter a map.
        let mut has_label = vec![false; file.headers.len()];
        for (_, _, symbol) in symbols.iter().filter(|(_, name, _)| !name.is_empty()) {
            has_label.get_mut(symbol.st_shndx).into_iter().for_each(|has_label| *has_label = true);
        }
        for (section, header) in file.headers.iter().enumerate() {
            let is_loaded = header.is_alloc() && (header.sh_size > 0 || has_label[section]);
            let loaded = is_loaded.then(|| self.add_section(section)).transpose()?;
            self.sections.push(loaded);
        }
        for (offset, name, symbol) in symbols {
            let meaning = self.add_symbol(offset, name, &symbol)?;
            self.meanings.push(meaning);
        }
        (0..file.headers.len()).try_for_each(|section| self.add_relocations(section))
    }

    fn add_section(&mut self, section: usize) -> Result<Loaded, ElfError> {
        let (header, offset) = (&self.file.headers[section], self.file.header_offset(section));
        let name = self.file.section_name(section)?;
        if header.sh_flags & u64::from(SHF_TLS) != 0 {
            return Err(unsupported(offset, format!("section {name} is thread-local")));
        }
        let (length, alignment) = (header.sh_size as u32, header.sh_addralign.max(1) as u32);
        if !alignment.is_power_of_two() {
            return Err(damaged(offset, format!("section {name} has the alignment {alignment}")));
        }
        let symbol = self.object.add_symbol("", SymbolKind::Section { origin: Address(0), length, alignment });
        if header.sh_type == SHT_NOBITS {
            return Ok(Loaded { symbol, piece: None });
        }
        self.object.text.push(Text {
            section: symbol,
            address: Address(0),
            bytes: self.file.contents(section)?.into(),
        });
        Ok(Loaded { symbol, piece: Some(self.object.text.len() - 1) })
    }

    fn add_symbol(&mut self, offset: usize, name: &str, symbol: &Sym) -> Result<Option<Meaning>, ElfError> {
        let (is_local, weak) = (symbol.st_bind() == STB_LOCAL, symbol.st_bind() == STB_WEAK);
        let (name, kind) = match symbol.st_shndx as u32 {
            SHN_UNDEF | SHN_ABS if is_local => return Ok(Some(Meaning { base: None, value: symbol.st_value as i64 })),
            SHN_ABS => return Err(unsupported(offset, format!("the global symbol {name} is absolute"))),
            SHN_UNDEF => (name, SymbolKind::External { weak }),
            SHN_COMMON if symbol.st_value > S370.section_alignment.into() => {
                return Err(unsupported(offset, format!("common {name} asks for more than doubleword alignment")));
            }
            SHN_COMMON => {
                (if name == BLANK_COMMON { "" } else { name }, SymbolKind::Common { length: symbol.st_size as u32 })
            }
            _ => return self.define(offset, name, symbol),
        };
        Ok(Some(Meaning { base: Some(self.object.add_symbol(name, kind)), value: 0 }))
    }

    fn define(&mut self, offset: usize, name: &str, symbol: &Sym) -> Result<Option<Meaning>, ElfError> {
        let found = self.sections.get(symbol.st_shndx);
        let found = found.ok_or_else(|| damaged(offset, format!("a symbol is in section {}", symbol.st_shndx)))?;
        let Some(Loaded { symbol: section, .. }) = *found else { return Ok(None) };
        let (address, weak) = (Address(symbol.st_value as u32), symbol.st_bind() == STB_WEAK);
        let meaning = Some(Meaning { base: Some(section), value: address.0.into() });
        if symbol.st_bind() == STB_LOCAL {
            return Ok(meaning);
        }
        if name == START {
            self.object.start = Some(Start { symbol: section, address });
            if weak {
                return Ok(meaning);
            }
        }
        let own_name = self.file.section_name(symbol.st_shndx)?.strip_prefix(NAMED_SECTION_PREFIX);
        if address == Address(0) && !weak && own_name == Some(name) {
            name.clone_into(&mut self.object.symbols[section.index()].name);
            return Ok(meaning);
        }
        self.object.add_symbol(name, SymbolKind::Entry { section, address, secondary: false });
        if weak {
            // The file's own references go by name, to whichever definition wins.
            let by_name = self.object.add_symbol(name, SymbolKind::External { weak });
            return Ok(Some(Meaning { base: Some(by_name), value: 0 }));
        }
        Ok(meaning)
    }

    fn add_relocations(&mut self, section: usize) -> Result<(), ElfError> {
        let header = &self.file.headers[section];
        if ![SHT_REL, SHT_RELA].contains(&header.sh_type) {
            return Ok(());
        }
        let malformed = || damaged(self.file.header_offset(section), "a table of relocations is malformed");
        let Some(holder) = *self.sections.get(header.sh_info as usize).ok_or_else(malformed)? else { return Ok(()) };
        let contents = self.file.contents(section)?;
        let is_sound = header.sh_type == SHT_RELA && contents.len().is_multiple_of(RELOCATION_SIZE);
        let table = RelocSection::parse(contents, 0, contents.len(), true, LAYOUT).ok().filter(|_| is_sound);
        let table = table.ok_or_else(malformed)?;
        let offsets = (header.sh_offset as usize..).step_by(RELOCATION_SIZE);
        offsets.zip(table.iter()).try_for_each(|(offset, entry)| self.add_relocation(offset, holder, &entry))
    }

    /// The addend goes into the field, where a deck has it. A relative field also subtracts its own section.
    fn add_relocation(&mut self, offset: usize, holder: Loaded, entry: &Reloc) -> Result<(), ElfError> {
        let (field, is_relative) = match entry.r_type {
            R_390_NONE => return Ok(()),
            R_390_8 => (Field::bytes(1), false),
            R_390_12 => (Field { units: 2, shift: 0, bits: 12 }, false),
            R_390_16 => (Field::bytes(2), false),
            R_390_32 => (Field::bytes(4), false),
            R_390_PC16 => (Field::bytes(2), true),
            R_390_PC32 | R_390_PLT32 => (Field::bytes(4), true),
            other => {
                return Err(unsupported(
                    offset,
                    format!("the relocation {} cannot be applied", relocation_name(other)),
                ));
            }
        };
        let meaning = self.meanings.get(entry.r_sym).copied().flatten();
        let Meaning { base, value } = meaning.ok_or_else(|| damaged(offset, "a relocation has no loaded symbol"))?;
        let address = Address(entry.r_offset as u32);
        let amount = value + entry.r_addend.unwrap_or(0) - if is_relative { address.0.into() } else { 0 };
        let text = holder.piece.and_then(|piece| self.object.text[piece].bytes.get_mut(address.0 as usize..));
        let text = text.unwrap_or_default();
        let old =
            field.read(&S370, text).ok_or_else(|| damaged(offset, "a relocated field lies outside its section"))?;
        field.add(&S370, text, -(old as i64));
        if !field.relocate(&S370, text, amount) {
            return Err(unsupported(offset, format!("the field of {} is too short", relocation_name(entry.r_type))));
        }
        let section = holder.symbol;
        let terms = base.map(|base| (base, false)).into_iter().chain(is_relative.then_some((section, true)));
        self.object.relocations.extend(terms.map(|(symbol, subtract)| Relocation {
            section,
            address,
            field,
            value: Relocated::Address(symbol),
            subtract,
        }));
        Ok(())
    }
}

fn damaged(offset: usize, problem: impl Into<String>) -> ElfError {
    ElfError { offset, problem: problem.into(), is_unsupported: false }
}

fn unsupported(offset: usize, problem: impl Into<String>) -> ElfError {
    ElfError { is_unsupported: true, ..damaged(offset, problem) }
}

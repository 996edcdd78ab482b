//! From an object to an ELF file.

use std::collections::BTreeMap;

use goblin::elf::header::{ELFCLASS32, ELFDATA2MSB, EM_S390, ET_REL, EV_CURRENT};
use goblin::elf::section_header::{
    SHF_ALLOC, SHF_EXECINSTR, SHF_INFO_LINK, SHF_WRITE, SHN_COMMON, SHN_LORESERVE, SHN_UNDEF, SHT_PROGBITS, SHT_RELA,
    SHT_STRTAB, SHT_SYMTAB,
};
use goblin::elf::sym::{STB_GLOBAL, STB_LOCAL, STB_WEAK, STT_NOTYPE, STT_OBJECT, STT_SECTION};

use super::*;
use crate::machine::{Address, S370};
use crate::object::{Field, Object, Relocated, Relocation, Runs, Start, SymbolId, SymbolKind};

/// The sections that every file begins with, after the null one. One table holds all names.
const STRINGS: usize = 1;
const SYMBOLS: usize = 2;

pub fn write(object: &Object) -> Result<Vec<u8>, Inexpressible> {
    object.validate().map_err(|flaw| Inexpressible(flaw.problem))?;
    if object.machine != S370 {
        return Err(Inexpressible(format!("a module for {}", object.machine.name)));
    }
    let mut writer = Writer {
        object,
        strings: vec![0],
        symbols: vec![0; SYMBOL_SIZE],
        sections: vec![Section::default()],
        section_of: BTreeMap::new(),
        symbol_of: vec![0; object.symbols.len()],
    };
    writer.section(".strtab", Section { kind: SHT_STRTAB, alignment: 1, ..Section::default() });
    writer.section(".symtab", Section { link: STRINGS, ..Section::table(SHT_SYMTAB, SYMBOL_SIZE) });
    writer.control_sections()?;
    writer.sections[SYMBOLS].info = writer.symbols.len() / SYMBOL_SIZE;
    writer.globals()?;
    writer.relocations()?;
    Ok(writer.finish())
}

#[derive(Default)]
struct Section {
    name: usize,
    kind: u32,
    flags: u32,
    link: usize,
    info: usize,
    alignment: u32,
    entry_size: usize,
    bytes: Vec<u8>,
}

impl Section {
    fn table(kind: u32, entry_size: usize) -> Section {
        Section { kind, entry_size, alignment: 4, ..Section::default() }
    }
}

struct Writer<'a> {
    object: &'a Object,
    strings: Vec<u8>,
    symbols: Vec<u8>,
    sections: Vec<Section>,
    /// The ELF section of each control section, and its assembled origin.
    section_of: BTreeMap<SymbolId, (usize, Address)>,
    /// The ELF symbol that a reference to each of the object's symbols names.
    symbol_of: Vec<u32>,
}

impl Writer<'_> {
    fn control_sections(&mut self) -> Result<(), Inexpressible> {
        let mut total = 0;
        for (id, symbol) in self.object.symbols() {
            let SymbolKind::Section { origin, length, alignment } = symbol.kind else { continue };
            total += u64::from(length);
            if total > S370.address_space() || self.sections.len() * 2 >= SHN_LORESERVE as usize {
                return Err(Inexpressible("sections of this number or size".into()));
            }
            let name =
                if symbol.name.is_empty() { ".text".into() } else { NAMED_SECTION_PREFIX.to_owned() + &symbol.name };
            let (flags, bytes) = (SHF_ALLOC | SHF_WRITE | SHF_EXECINSTR, vec![0; length as usize]);
            let index =
                self.section(&name, Section { kind: SHT_PROGBITS, flags, alignment, bytes, ..Section::default() });
            self.section_of.insert(id, (index, origin));
            self.symbol_of[id.index()] = self.symbol("", (STB_LOCAL, STT_SECTION), (index, 0), 0);
        }
        for piece in &self.object.text {
            let (section, offset) = self.place(piece.section, piece.address)?;
            self.sections[section].bytes[offset as usize..][..piece.bytes.len()].copy_from_slice(&piece.bytes);
        }
        Ok(())
    }

    fn globals(&mut self) -> Result<(), Inexpressible> {
        for (id, symbol) in self.object.symbols() {
            let name = symbol.name.as_str();
            self.symbol_of[id.index()] = match symbol.kind {
                SymbolKind::Section { .. } if name.is_empty() => continue,
                SymbolKind::Section { origin, length, .. } => {
                    self.symbol(name, (STB_GLOBAL, STT_NOTYPE), self.place(id, origin)?, length)
                }
                SymbolKind::Entry { section, .. } if self.object.symbols[section.index()].name == name => continue,
                SymbolKind::Entry { section, address, .. } => {
                    self.symbol(name, (STB_GLOBAL, STT_NOTYPE), self.place(section, address)?, 0)
                }
                SymbolKind::External { weak } => self.symbol(
                    name,
                    (if weak { STB_WEAK } else { STB_GLOBAL }, STT_NOTYPE),
                    (SHN_UNDEF as usize, 0),
                    0,
                ),
                SymbolKind::Common { length } => {
                    let name = if name.is_empty() { BLANK_COMMON } else { name };
                    self.symbol(name, (STB_GLOBAL, STT_OBJECT), (SHN_COMMON as usize, S370.section_alignment), length)
                }
                SymbolKind::PseudoRegister { .. } => return Err(Inexpressible(symbol.description())),
            };
        }
        if let Some(Start { symbol, address }) = self.object.start {
            // Weak, so that of several files that name a start the first one counts.
            self.symbol(START, (STB_WEAK, STT_NOTYPE), self.place(symbol, address)?, 0);
        }
        Ok(())
    }

    fn relocations(&mut self) -> Result<(), Inexpressible> {
        let (mut runs, mut sorted) = (Runs::of(self.object), self.object.relocations.clone());
        sorted.sort_by_key(|it| (it.section, it.address, it.subtract));
        let mut tables: BTreeMap<usize, Vec<u8>> = BTreeMap::new();
        let mut free = (0, 0);
        for terms in sorted.chunk_by(|one, other| (one.section, one.address) == (other.section, other.address)) {
            let first = &terms[0];
            let (section, mut offset) = self.place(first.section, first.address)?;
            let refusal = |what: &str| Inexpressible(format!("{what}, at {}", S370.show_address(first.address)));
            let (kind, target, is_relative) = kind_of(terms).map_err(refusal)?;
            let origin = self.section_of.get(&target).map_or(0, |(_, origin)| origin.0);
            let own_address = if is_relative { first.address.0 } else { 0 };
            let value = (runs.value(first) as u32).wrapping_sub(origin).wrapping_add(own_address);
            let unused_bits = 32 - first.field.bits;
            let mut addend = ((value << unused_bits).cast_signed() >> unused_bits).cast_unsigned();
            let end = offset + u32::from(first.field.units);
            // No relocation has three bytes, but one of four serves if it takes the byte before along.
            if first.field.units == 3 {
                offset = offset.checked_sub(1).ok_or_else(|| refusal("a 3-byte constant that begins a section"))?;
                addend = addend.wrapping_add(u32::from(self.sections[section].bytes[offset as usize]) << 24);
            }
            if (section, offset) < std::mem::replace(&mut free, (section, end)) {
                return Err(refusal("a constant that overlaps another, or has 3 bytes and follows one directly"));
            }
            self.sections[section].bytes[offset as usize..end as usize].fill(0);
            push(tables.entry(section).or_default(), [offset, self.symbol_of[target.index()] << 8 | kind, addend]);
        }
        for (section, bytes) in tables {
            let name = self.strings[self.sections[section].name..].split(|&byte| byte == 0).next().unwrap_or_default();
            let name = format!(".rela{}", String::from_utf8_lossy(name));
            let table = Section::table(SHT_RELA, RELOCATION_SIZE);
            self.section(&name, Section { flags: SHF_INFO_LINK, link: SYMBOLS, info: section, bytes, ..table });
        }
        Ok(())
    }

    /// The ELF section of an assembled address, and the offset in it.
    fn place(&self, section: SymbolId, address: Address) -> Result<(usize, u32), Inexpressible> {
        let (index, origin) = self.section_of.get(&section).ok_or_else(|| {
            let holder = self.object.symbols[section.index()].description();
            Inexpressible(format!("text, an entry point or the start in {holder}"))
        })?;
        Ok((*index, address.0.wrapping_sub(origin.0)))
    }

    fn string(&mut self, text: &str) -> usize {
        let start = self.strings.len();
        self.strings.extend(text.bytes().chain([0]));
        if text.is_empty() { 0 } else { start }
    }

    fn section(&mut self, name: &str, section: Section) -> usize {
        let name = self.string(name);
        self.sections.push(Section { name, ..section });
        self.sections.len() - 1
    }

    fn symbol(&mut self, name: &str, (binding, kind): (u8, u8), (section, value): (usize, u32), size: u32) -> u32 {
        let name = self.string(name) as u32;
        push(&mut self.symbols, [name, value, size, u32::from(binding << 4 | kind) << 24 | section as u32]);
        (self.symbols.len() / SYMBOL_SIZE - 1) as u32
    }

    fn finish(mut self) -> Vec<u8> {
        (self.sections[STRINGS].bytes, self.sections[SYMBOLS].bytes) = (self.strings, self.symbols);
        let (mut file, mut table) = (vec![0; HEADER_SIZE], vec![0; SECTION_HEADER_SIZE]);
        for Section { name, kind, flags, link, info, alignment, entry_size, bytes } in &self.sections[1..] {
            push(&mut table, [*name as u32, *kind, *flags, 0, file.len() as u32, bytes.len() as u32]);
            push(&mut table, [*link as u32, *info as u32, *alignment, *entry_size as u32]);
            file.extend(bytes);
            file.resize(file.len().next_multiple_of(4), 0);
        }
        let mut header = [MAGIC, &[ELFCLASS32, ELFDATA2MSB, EV_CURRENT], &[0; 9]].concat();
        header.extend([ET_REL, EM_S390].map(u16::to_be_bytes).as_flattened());
        push(&mut header, [EV_CURRENT.into(), 0, 0, file.len() as u32, 0]);
        let sizes = [HEADER_SIZE, 0, 0, SECTION_HEADER_SIZE, self.sections.len(), STRINGS];
        header.extend(sizes.map(|size| (size as u16).to_be_bytes()).as_flattened());
        file[..HEADER_SIZE].copy_from_slice(&header);
        file.extend(table);
        file
    }
}

/// The one relocation that does what all `terms` of a field do: its type, its target, and whether it is relative.
fn kind_of(terms: &[Relocation]) -> Result<(u32, SymbolId, bool), &'static str> {
    let first = terms[0];
    let (Relocated::Address(target) | Relocated::Call(target)) = first.value else { return Err("Q and CXD constants") };
    let own_section = Relocation { value: Relocated::Address(first.section), subtract: true, ..first };
    let is_relative = match terms {
        [_] if !first.subtract => false,
        [_, second] if !first.subtract && *second == own_section => true,
        _ => return Err("a constant that is neither an address nor its distance from the constant's own section"),
    };
    let kind = match (first.field.units, is_relative) {
        (1, false) => R_390_8,
        (2, false) => R_390_16,
        (3 | 4, false) => R_390_32,
        (2, true) => R_390_PC16,
        (4, true) => R_390_PC32,
        _ => return Err("a constant of this length"),
    };
    if first.field == Field::bytes(first.field.units) {
        Ok((kind, target, is_relative))
    } else {
        Err("a field of bits")
    }
}

fn push<const COUNT: usize>(bytes: &mut Vec<u8>, words: [u32; COUNT]) {
    bytes.extend(words.map(u32::to_be_bytes).as_flattened());
}

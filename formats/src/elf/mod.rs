//! ELF32 relocatable files for System/370, as GNU binutils for s390 read and write them in 31-bit mode.
//!
//! A control section is the ELF section `.text.NAME` with the global symbol `NAME` at its start.

mod read;
mod write;

pub use read::read;
pub use write::write;

pub const MAGIC: &[u8] = b"\x7FELF";

const NAMED_SECTION_PREFIX: &str = ".text.";
const BLANK_COMMON: &str = "__BLNK__";
/// Where execution begins.
const START: &str = "_start";

const HEADER_SIZE: usize = 52;
const SECTION_HEADER_SIZE: usize = 40;
const SYMBOL_SIZE: usize = 16;
const RELOCATION_SIZE: usize = 12;

const R_390_NONE: u32 = 0;
const R_390_8: u32 = 1;
const R_390_12: u32 = 2;
const R_390_16: u32 = 3;
const R_390_32: u32 = 4;
const R_390_PC32: u32 = 5;
const R_390_PLT32: u32 = 8;
const R_390_PC16: u32 = 16;

/// In the order of their numbers in the ABI supplement.
const RELOCATION_NAMES: &str = "NONE 8 12 16 32 PC32 GOT12 GOT32 PLT32 COPY GLOB_DAT JMP_SLOT RELATIVE GOTOFF32 GOTPC \
    GOT16 PC16 PC16DBL PLT16DBL PC32DBL PLT32DBL GOTPCDBL 64 PC64 GOT64 PLT64 GOTENT GOTOFF16 GOTOFF64 GOTPLT12 \
    GOTPLT16 GOTPLT32 GOTPLT64 GOTPLTENT PLTOFF16 PLTOFF32 PLTOFF64 TLS_LOAD TLS_GDCALL TLS_LDCALL TLS_GD32 TLS_GD64 \
    TLS_GOTIE12 TLS_GOTIE32 TLS_GOTIE64 TLS_LDM32 TLS_LDM64 TLS_IE32 TLS_IE64 TLS_IEENT TLS_LE32 TLS_LE64 TLS_LDO32 \
    TLS_LDO64 TLS_DTPMOD TLS_DTPOFF TLS_TPOFF 20 GOT20 GOTPLT20 TLS_GOTIE20 IRELATIVE PC12DBL PLT12DBL PC24DBL PLT24DBL";

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("offset {offset}: {problem}")]
pub struct ElfError {
    pub offset: usize,
    pub problem: String,
    /// The file is sound, but asks for what the object model lacks.
    pub is_unsupported: bool,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("ELF cannot express {0}")]
pub struct Inexpressible(pub String);

fn relocation_name(kind: u32) -> String {
    let name = RELOCATION_NAMES.split(' ').nth(kind as usize);
    name.map_or_else(|| format!("type {kind}"), |name| format!("R_390_{name}"))
}

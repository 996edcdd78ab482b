//! The routines of MTS, and of GOM's input and output, that the supervisor carries out on System/370.
//!
//! Each row becomes a library member, as those of [`routine`](crate::routine) do. `docs/mts.md` gives the arguments.

crate::routine::routines! {
    Scards 1 "SCARDS", Guser 2 "GUSER", Sprint 3 "SPRINT", Spunch 4 "SPUNCH", Sercom 5 "SERCOM",
    Read 6 "MTSREAD", Write 7 "MTSWRITE", Rewind 8 "REWIND", GetFd 9 "GETFD", FreeFd 10 "FREEFD", GdInfo 11 "GDINFO",
    GetSpace 12 "GETSPACE", FreeSpace 13 "FREESPAC", GetPsect 14 "GPSECT", System 15 "SYSTEM", Error 16 "ERROR",
    BeginInput 20 "$IOHIN", BeginOutput 21 "$IOHOUT", Items 22 "$IOHITEM", Block 23 "$IOHBLK", End 24 "$IOHEND",
    ReadData 30 "$RDDATA", Comment 31 "$COMMENT", Results 32 "$RESULTS", NoLabel 33 "$NOLABEL",
}

/// The options of an input statement, which add up.
pub mod option {
    /// The end of the file gives code 4, and does not end the run.
    pub const RETURNS_CODE: u32 = 1;
    /// The record stays to be read again.
    pub const LOOKS: u32 = 2;
}

/// How `$RESULTS` shows a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    ByMode = 0,
    Characters = 1,
    Hexadecimal = 2,
}

/// The bytes of a name in a table of variables.
pub const NAME_LENGTH: u32 = 24;
/// An entry of that table is four words and the name.
pub const ENTRY_LENGTH: u32 = 16 + NAME_LENGTH;

/// What an MTS language's deck calls an external routine. In the library, plain READ and WRITE are PL360's.
pub fn external_name(name: &str) -> &str {
    match name {
        "READ" => "$READ",
        "WRITE" => "$WRITE",
        _ => name,
    }
}

//! What compiled MAD/I and the supervisor agree on. `docs/madi-runtime.md` gives the arguments and the tables.

crate::routine::routines! {
    Begin 1 "MAD#BEGN", Item 2 "MAD#ITEM", Block 3 "MAD#BLOK", Name 4 "MAD#NAME", Table 5 "MAD#DATA", End 6 "MAD#END",
    Open 7 "MAD#OPEN", Close 8 "MAD#CLOS", Allocate 9 "MAD#GET", Free 10 "MAD#FREE", Fail 11 "MAD#FAIL",
    Resume 12 "MAD#BACK",
    // The calls of section 12.3, for assembler programs.
    PlainRead 20 "MADREAD", PlainWrite 21 "MADWRITE", PlainFormat 22 "FORMAT", PlainItems 23 "IOP", PlainEnd 24 "ENDIOP",
}

crate::routine::numbered! {
    /// Byte 1 of a descriptor word. The manual shows those of 'CHARACTER' and 'FLOATING SHORT'.
    ModeCode {
        Unknown = 0x00, Boolean = 0x10, Bit = 0x20, Character = 0x30, Varying = 0x31, Packed = 0x60, Integer = 0x70,
        Floating = 0x72, Pointer = 0x80, EntryName = 0x81, FileName = 0x82, Array = 0x90, Structure = 0x91,
        Alternate = 0x92,
    }
    /// A 'READ' or 'WRITE' is format-directed if it has a format.
    Transmission { Read = 1, Write = 2, ReadData = 3, WriteData = 4, ReadUnconverted = 5, WriteUnconverted = 6 }
    /// Section 6.6. A string data set is a designator or a value, and pairs come as two specifications.
    Specification {
        Format = 1, Unit = 2, DataSet = 3, StringDesignator = 4, StringValue = 5, InputEntry = 6, OutputEntry = 7,
        EndOfFile = 8, EndOfVolume = 9, Error = 10, Echo = 11, MaxInput = 12, MaxOutput = 13, Line = 14, LastLine = 15,
        LastLength = 16,
    }
    /// What compiled code can find wrong.
    Failure { Redimension = 1, NoEnvironment = 2, NoComponent = 3 }
}

impl ModeCode {
    /// The length's low byte is byte 2, where the manual has it, and its high byte is byte 3.
    pub fn descriptor(self, length: u32) -> u32 {
        (self as u32) << 16 | u32::from(u16::try_from(length).unwrap_or(u16::MAX).swap_bytes())
    }

    /// The mode and the length.
    pub fn of_descriptor(word: u32) -> (ModeCode, u32) {
        (ModeCode::numbered(word >> 16).unwrap_or(ModeCode::Unknown), (word as u16).swap_bytes().into())
    }
}

/// The flags of an entry in the run-time symbol table, which add up.
pub mod indirect {
    /// The entry addresses a pointer to the variable.
    pub const VALUE: u32 = 1;
    /// It addresses a pointer to the variable's dope vectors.
    pub const SHAPES: u32 = 2;
}

/// The bytes of a dope vector (section 14.1).
pub const fn dope_size(dimensions: u32) -> u32 {
    4 + 12 * dimensions
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn descriptors_are_those_of_the_listing_in_section_12_3() {
        assert_eq!([ModeCode::Character.descriptor(12), ModeCode::Floating.descriptor(4)], [0x30_0C00, 0x72_0400]);
        assert_eq!(ModeCode::of_descriptor(ModeCode::Varying.descriptor(300)), (ModeCode::Varying, 300));
    }
}

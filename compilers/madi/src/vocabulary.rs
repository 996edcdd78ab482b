//! The symbols of a compilation, each kept once with what it is used as. Appendix B lists those that are predefined.

use ferrite_formats::source::{Span, text_of};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::operators::{OPERATORS, Row};

macro_rules! keywords {
    ($($name:ident $($spelling:literal)+,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Keyword {
            $($name,)*
        }

        /// In the order of the variants. Abbreviations follow the full spelling.
        const KEYWORDS: &[(Keyword, &[&str])] = &[$((Keyword::$name, &[$($spelling),+]),)*];
    };
}

keywords! {
    Accessible "ACCESSIBLE" "ACC", Align "ALIGN", Allocate "ALLOCATE", Alternate "ALTERNATE" "ALT",
    Automatic "AUTOMATIC", Based "BASED", Begin "BEGIN", Bit "BIT", Block "BLOCK", Boolean "BOOLEAN" "BOOL",
    Character "CHARACTER" "C", Close "CLOSE", ComponentStructure "COMPONENT STRUCTURE" "CS", Cover "COVER",
    DataSet "DATA SET", Deallocate "DEALLOCATE", Declare "DECLARE" "DCL", DeclareCsect "DECLARE CSECT",
    DeclareDefault "DECLARE DEFAULT" "DCLD", DeclarePsect "DECLARE PSECT", Default "DEFAULT", Echo "ECHO", End "END",
    EndFor "END FOR", EndIf "END IF", EndOfFile "END OF FILE" "EOF", EndOfVolume "END OF VOLUME" "EOV",
    EndProcedure "END PROCEDURE" "END PROC", EndSubstitute "END SUBSTITUTE" "END SUB", EndValue "END VALUE",
    EnterAssemblerCode "ENTER ASSEMBLER CODE" "ENTASM", EnterFacility "ENTER FACILITY", Entries "ENTRIES",
    EntryName "ENTRY NAME" "EN", EntryPoint "ENTRY POINT" "EP", Error "ERROR", ErrorExit "ERROR EXIT",
    External "EXTERNAL" "EXT", False "FALSE", FileName "FILE NAME", FixedArray "FIXED ARRAY" "FA",
    FloatingLong "FLOATING LONG" "FL", FloatingShort "FLOATING SHORT" "FS" "FLOATING" "F", For "FOR",
    ForValues "FOR VALUES", Format "FORMAT", Global "GLOBAL", GoTo "GO TO", If "IF", Include "INCLUDE",
    IntegerLong "INTEGER LONG" "IL" "INTEGER" "I", IntegerShort "INTEGER SHORT" "IS", Label "LABEL",
    LastLength "LAST LENGTH", LastLine "LAST LINE", Length "LENGTH", Line "LINE", List "LIST", MaxLength "MAX LENGTH",
    New "NEW", NotNew "NOT NEW", NullC "NULL C", NullEn "NULL EN", NullPt "NULL PT", NullVc "NULL VC", Open "OPEN",
    OrElse "OR ELSE" "ELSE", OrIf "OR IF", Packed "PACKED" "P", Pointer "POINTER" "PT", PopSubstitute "POP SUBSTITUTE",
    Preset "PRESET", Procedure "PROCEDURE" "PROC", Read "READ", ReadData "READ DATA",
    ReadUnconverted "READ UNCONVERTED", Redimension "REDIMENSION", Reserve "RESERVE", Return "RETURN",
    ReturnTo "RETURN TO", SaveCode "SAVE CODE", Static "STATIC", StringDataSet "STRING DATA SET",
    Substitute "SUBSTITUTE", To "TO", TransferPoint "TRANSFER POINT", True "TRUE", Unit "UNIT", Value "VALUE",
    VaryingArray "VARYING ARRAY" "VA" "VARIABLE ARRAY", VaryingCharacter "VARYING CHARACTER" "VC", With "WITH",
    Write "WRITE", WriteData "WRITE DATA", WriteUnconverted "WRITE UNCONVERTED",
}

impl std::fmt::Display for Keyword {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "'{}'", KEYWORDS[*self as usize].1[0])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Open,
    Close,
    Comma,
    Semicolon,
    Colon,
    Ellipsis,
    Pound,
}

const MARKS: [&str; 7] = ["(", ")", ",", ";", ":", "...", "#"];

impl std::fmt::Display for Mark {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "`{}`", MARKS[*self as usize])
    }
}

/// The lexical classes of constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Literal {
    Integer,
    Floating,
    Character,
    Hexadecimal,
    /// 'TRUE', 'FALSE' and the null values.
    Keyword(Keyword),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Usage {
    Identifier,
    Component,
    Constant(Literal),
    /// `"NAME"P`, with the identifier.
    PointerTo(Name),
    /// `"NAME"E`
    EntryOf(Name),
    Keyword(Keyword),
    Operator(&'static Row),
    Mark(Mark),
    /// A symbol that only 'SUBSTITUTE' could give a meaning.
    Undefined,
    /// The lexer has reported it.
    Faulty,
    EndOfText,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Name(u32);

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub name: Name,
    pub usage: Usage,
    pub span: Span,
}

/// By their spellings in Latin-1, without the blanks of primed symbols.
pub struct Names(IndexMap<Box<[u8]>, Usage, FxBuildHasher>);

impl Default for Names {
    fn default() -> Self {
        use Keyword::{False, NullC, NullEn, NullPt, NullVc, True};
        let mut names = Names(IndexMap::default());
        names.add(b"", Usage::EndOfText);
        for &(keyword, spellings) in KEYWORDS {
            let is_constant = matches!(keyword, True | False | NullC | NullVc | NullPt | NullEn);
            let usage = if is_constant { Usage::Constant(Literal::Keyword(keyword)) } else { Usage::Keyword(keyword) };
            spellings.iter().for_each(|it| _ = names.add(format!("'{}'", it.replace(' ', "")).as_bytes(), usage));
        }
        for (row, spelling) in OPERATORS.iter().flat_map(|row| row.spellings.iter().map(move |it| (row, it))) {
            names.add(&spelling.chars().map(|column| column as u8).collect::<Vec<_>>(), Usage::Operator(row));
        }
        for mark in [Mark::Open, Mark::Close, Mark::Comma, Mark::Semicolon, Mark::Colon, Mark::Ellipsis, Mark::Pound] {
            names.add(MARKS[mark as usize].as_bytes(), Usage::Mark(mark));
        }
        names
    }
}

impl Names {
    /// A symbol that is known keeps its usage.
    pub fn add(&mut self, spelling: &[u8], usage: Usage) -> (Name, Usage) {
        self.find(spelling).unwrap_or_else(|| (Name(self.0.insert_full(spelling.into(), usage).0 as u32), usage))
    }

    pub fn find(&self, spelling: &[u8]) -> Option<(Name, Usage)> {
        self.0.get_full(spelling).map(|(index, _, &usage)| (Name(index as u32), usage))
    }

    pub fn spelling(&self, name: Name) -> &[u8] {
        self.0.get_index(name.0 as usize).map_or(&[], |(spelling, _)| spelling)
    }

    pub fn text(&self, name: Name) -> String {
        text_of(self.spelling(name))
    }

    /// The characters that a quoted symbol stands for.
    pub fn quoted(&self, name: Name) -> &[u8] {
        let spelling = self.spelling(name);
        spelling.get(1..spelling.iter().rposition(|&column| column == b'"').unwrap_or(0)).unwrap_or_default()
    }
}

//! The symbols of the language (2.2 to 2.5).

use std::fmt;
use std::rc::Rc;

use ferrite_formats::source::Span;

use super::CardId;
use crate::value::{Name, Number};

/// Declares an enum of symbols, each with its spelling.
macro_rules! spelled {
    ($(#[$doc:meta])* $kind:ident { $($name:ident $spelling:literal)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $kind { $($name,)* }

        impl $kind {
            pub fn spelled(text: &[u8]) -> Option<Self> {
                match std::str::from_utf8(text) { $(Ok($spelling) => Some(Self::$name),)* _ => None }
            }

            fn spelling(self) -> &'static str {
                match self { $(Self::$name => $spelling,)* }
            }
        }

        impl From<$kind> for Token {
            fn from(symbol: $kind) -> Self {
                Token::$kind(symbol)
            }
        }
    };
}

spelled! {
    /// The reserved identifiers.
    Keyword {
        And "AND" Array "ARRAY" Base "BASE" Begin "BEGIN" Byte "BYTE" Case "CASE" Character "CHARACTER"
        Close "CLOSE" Comment "COMMENT" Common "COMMON" Data "DATA" Do "DO" Dummy "DUMMY" Else "ELSE" End "END"
        Equate "EQUATE" External "EXTERNAL" For "FOR" Function "FUNCTION" Global "GLOBAL" Goto "GOTO" If "IF"
        Integer "INTEGER" Logical "LOGICAL" Long "LONG" Null "NULL" Of "OF" Or "OR" Procedure "PROCEDURE"
        Real "REAL" Register "REGISTER" Repeat "REPEAT" Segment "SEGMENT" Shla "SHLA" Shll "SHLL" Short "SHORT"
        Shra "SHRA" Shrl "SHRL" Step "STEP" Syn "SYN" Then "THEN" Until "UNTIL" While "WHILE" Xor "XOR"
    }
}

spelled! {
    /// The special symbols.
    Mark {
        Plus "+" Minus "-" PlusPlus "++" MinusMinus "--" Star "*" Slash "/" At "@" AtAt "@@" Open "(" Close ")"
        Assign ":=" Store "=:" Colon ":" Comma "," Semicolon ";" Period "." Not "~" Underscore "_"
        Equal "=" Less "<" Greater ">" NotGreater "<=" NotLess ">=" NotEqual "~="
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token {
    Keyword(Keyword),
    Mark(Mark),
    Identifier(Name),
    Number(Number),
    /// In EBCDIC, and never empty.
    String(Rc<[u8]>),
    EndOfFile,
}

impl fmt::Display for Token {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Token::Keyword(keyword) => formatter.write_str(keyword.spelling()),
            Token::Mark(mark) => write!(formatter, "`{}`", mark.spelling()),
            Token::Identifier(name) => formatter.write_str(name),
            Token::Number(_) => formatter.write_str("a number"),
            Token::String(_) => formatter.write_str("a string"),
            Token::EndOfFile => formatter.write_str("the end of the file"),
        }
    }
}

/// A token and where it starts.
#[derive(Clone, Debug)]
pub struct Lexeme {
    pub token: Token,
    pub span: Span,
    pub card: CardId,
}

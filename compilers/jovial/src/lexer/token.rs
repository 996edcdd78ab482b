//! The symbols of the language (section II).

use std::rc::Rc;

use ferrite_formats::compool::Name;
use ferrite_formats::source::Span;

use crate::report::Fault;
use crate::syntax::{Constant, DirectCard};

#[derive(Clone, Debug, PartialEq)]
pub struct Token {
    pub symbol: Symbol,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Symbol {
    Name(Name),
    /// A loop variable or a descriptor.
    Letter(char),
    Keyword(Keyword),
    Sign(Sign),
    Constant(Rc<Constant>),
    /// A DEFINE declaration, up to its `$`.
    Definition,
    Card(Rc<DirectCard>),
    /// Text that is no symbol. The parser reports it, since it knows the statement.
    Faulty(Rc<Fault>),
    EndOfDeck,
}

macro_rules! spelled {
    ($kind:ident: $($name:ident $spelling:literal $(| $other:literal)*,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $kind { $($name,)* }

        impl $kind {
            pub fn find(text: &[u8]) -> Option<Self> {
                match text {
                    $($spelling $(| $other)* => Some(Self::$name),)*
                    _ => None,
                }
            }

            pub fn spelling(self) -> impl std::fmt::Display {
                match self { $(Self::$name => $spelling.escape_ascii(),)* }
            }
        }

        impl From<$kind> for Symbol {
            fn from(word: $kind) -> Symbol {
                Symbol::$kind(word)
            }
        }
    };
}

spelled! { Keyword:
    Abs b"ABS", All b"ALL", And b"AND", Array b"ARRAY", Assign b"ASSIGN", Begin b"BEGIN", Bit b"BIT", Byte b"BYTE",
    Char b"CHAR", Close b"CLOSE", Common b"COMMON", Compool b"COMPOOL", Define b"DEFINE", Direct b"DIRECT", End b"END",
    Entry b"ENTRY" | b"ENT", Eq b"EQ", False b"FALSE", File b"FILE", For b"FOR", Goto b"GOTO", Gq b"GQ", Gr b"GR",
    If b"IF", Ifeith b"IFEITH", In b"IN", Io b"IO", Item b"ITEM", Jovial b"JOVIAL", Loc b"LOC" | b"'LOC", Lq b"LQ",
    Ls b"LS", Mant b"MANT", Mode b"MODE", Nent b"NENT", Not b"NOT", Nq b"NQ", Nwdsen b"NWDSEN", Odd b"ODD", Or b"OR",
    Orif b"ORIF", Out b"OUT", Overlay b"OVERLAY", Proc b"PROC", Program b"PROGRAM" | b"'PROGRAM", Return b"RETURN",
    Start b"START", Stop b"STOP", String b"STRING", Switch b"SWITCH", Table b"TABLE", Term b"TERM", Test b"TEST",
    True b"TRUE", Wait b"WAIT",
}

spelled! { Sign:
    Plus b"+", Minus b"-", Times b"*", Slash b"/", Power b"**", Period b".", Comma b",", Equals b"=", Exchange b"==",
    Dollar b"$", Open b"(", Close b")", OpenSubscript b"($", CloseSubscript b"$)", OpenAbsolute b"(/",
    CloseAbsolute b"/)", OpenExponent b"(*", CloseExponent b"*)",
}

impl Symbol {
    /// For a message that says what was found.
    pub fn describe(&self) -> String {
        match self {
            Symbol::Name(name) => format!("`{name}`"),
            Symbol::Letter(letter) => format!("the single letter `{letter}`"),
            Symbol::Keyword(keyword) => format!("the reserved word {}", keyword.spelling()),
            Symbol::Sign(sign) => format!("`{}`", sign.spelling()),
            Symbol::Constant(_) => "a constant".to_owned(),
            Symbol::Definition => "DEFINE".to_owned(),
            Symbol::Card(_) | Symbol::Faulty(_) => "other text".to_owned(),
            Symbol::EndOfDeck => "the end of the source".to_owned(),
        }
    }
}

//! Writes the declarations that stand in a compiler's marked comments. [`parse`](super::parse) reads them.
//!
//! ```text
//! * debug: language FORTRAN
//! * debug: routine 1 AREA
//! * debug: argument SIDES [SIDES] (1:<[N]>*4)float32
//! * debug: variable TOTAL SUMS+8 float64
//! * debug: entry AREA
//! ```

use std::fmt::{self, Write};
use std::ops::RangeInclusive;

use super::{CharacterCode, Kind, Language, Number, Packing, Placement, Register, Scalar, Text, Type};
use crate::mark_text::Escaped;

/// Opens a comment card of assembly text that holds a declaration.
pub const MARK: &str = "* debug: ";
/// The location of a variable that has no storage.
pub const GONE: &str = "gone";
/// How [`Declaration::End`] is spelled, which the assembler too must obey.
pub const END: &str = "end";

pub(super) const CODES: [(CharacterCode, &str); 4] = [
    (CharacterCode::Ebcdic, "ebcdic"),
    (CharacterCode::Bcd, "bcd"),
    (CharacterCode::Ascii, "ascii"),
    (CharacterCode::Transmission, "transmission"),
];

/// Locations and types are given as the functions below spell them.
pub enum Declaration<'a> {
    Language(Language),
    /// The file whose lines limit the variables that follow.
    Source(&'a str),
    /// From the assembler: it has read these lines of one of the record's files.
    Text {
        file: u32,
        lines: RangeInclusive<u32>,
    },
    /// The assembly also sees the variables of the one that has this section.
    Within(&'a str),
    /// The code and variables that follow are this routine's. It may come again, after another.
    Routine {
        number: u32,
        name: &'a str,
        parent: Option<u32>,
    },
    /// The next instruction is a way in.
    Entry(&'a str),
    /// The latest entry's prologue is over.
    Body,
    /// Whether the code that follows runs ahead of its line, as what is moved out of a loop does.
    Ahead(bool),
    /// What follows belongs to no routine and no line.
    End,
    /// The word at `latest` addresses the newest of the frames that a dummy section describes.
    Frames {
        section: &'a str,
        latest: &'a str,
    },
    Variable {
        name: &'a str,
        is_argument: bool,
        location: &'a str,
        shape: &'a str,
        lines: Option<RangeInclusive<u32>>,
    },
    /// The routine's value is in this register as it returns.
    Result {
        register: Register,
        shape: &'a str,
    },
    /// From here to the routine's end, the value of so many units is somewhere else.
    Moved {
        cell: &'a str,
        length: u32,
        to: Whereabouts,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Whereabouts {
    Storage,
    Register(Register),
    Gone,
}

impl fmt::Display for Declaration<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Declaration::Language(language) => write!(out, "language {language}"),
            Declaration::Source(name) => write!(out, "source {}", Escaped(name)),
            Declaration::Text { file, ref lines } => write!(out, "text {file} {}-{}", lines.start(), lines.end()),
            Declaration::Within(section) => write!(out, "within {section}"),
            Declaration::Routine { number, name, parent } => {
                write!(out, "routine {number} {}", Escaped(name))?;
                parent.iter().try_for_each(|parent| write!(out, " in {parent}"))
            }
            Declaration::Entry(name) => write!(out, "entry {}", Escaped(name)),
            Declaration::Body => out.write_str("body"),
            Declaration::Ahead(is_ahead) => out.write_str(if is_ahead { "ahead" } else { "in-turn" }),
            Declaration::End => out.write_str(END),
            Declaration::Frames { section, latest } => write!(out, "frames {section} {latest}"),
            Declaration::Variable { name, is_argument, location, shape, ref lines } => {
                write!(
                    out,
                    "{} {} {location} {shape}",
                    if is_argument { "argument" } else { "variable" },
                    Escaped(name)
                )?;
                lines.iter().try_for_each(|lines| write!(out, " lines {}-{}", lines.start(), lines.end()))
            }
            Declaration::Result { register: holder, shape } => write!(out, "result {} {shape}", register(holder)),
            Declaration::Moved { cell, length, to: Whereabouts::Storage } => write!(out, "moved {cell} {length} back"),
            Declaration::Moved { cell, length, to: Whereabouts::Gone } => write!(out, "moved {cell} {length} {GONE}"),
            Declaration::Moved { cell, length, to: Whereabouts::Register(to) } => {
                write!(out, "moved {cell} {length} {}", register(to))
            }
        }
    }
}

/// So far from a label of the assembly, or from what another of these functions gave.
pub fn offset(from: &str, offset: impl Into<i64>) -> String {
    match offset.into() {
        0 => from.to_owned(),
        offset => format!("{from}{offset:+}"),
    }
}

/// A name that the linker knows, whether or not the assembly refers to it. Blank common has the empty one.
pub fn external(name: &str) -> String {
    format!("={name}")
}

/// What the address at a location points to.
pub fn indirect(pointer: &str) -> String {
    format!("[{pointer}]")
}

pub fn based(base: u8, index: u8) -> String {
    if index == 0 { format!("based({base})") } else { format!("based({base},{index})") }
}

pub fn register(register: Register) -> String {
    match register {
        Register::General(number) => format!("r{number}"),
        Register::Floating(number) => format!("f{number}"),
        Register::Accumulator => "a".to_owned(),
    }
}

pub fn constant(bits: i64) -> String {
    format!("value({bits})")
}

pub fn member(offset: u32) -> String {
    format!("member({offset})")
}

/// A type, with `locate` to spell where its stored numbers are.
pub fn shape<L>(shape: &Type<L>, locate: &dyn Fn(&L) -> String) -> String {
    let mut text = String::new();
    let _ = write_shape(&mut text, shape, locate);
    text
}

fn write_shape<L>(out: &mut String, shape: &Type<L>, locate: &dyn Fn(&L) -> String) -> fmt::Result {
    let number = |number: &Number<L>| match number {
        Number::Known(value) => value.to_string(),
        Number::Stored(location) => format!("<{}>", locate(location)),
        Number::Unknown => "?".to_owned(),
    };
    match shape {
        Type::Scalar(scalar) => write_scalar(out, scalar),
        Type::Text(Text { code, length, is_varying, placement }) => {
            let varying = if *is_varying { "varying-" } else { "" };
            write!(out, "{varying}{}({}){placement}", CODES[*code as usize].1, number(length))
        }
        Type::Array(array) => {
            for (position, it) in array.dimensions.iter().enumerate() {
                let opening = if position == 0 { '(' } else { ',' };
                write!(out, "{opening}{}:{}*{}", number(&it.lower), number(&it.upper), number(&it.stride))?;
                it.packing.iter().try_for_each(|Packing { count, bits }| write!(out, "/{count}x{bits}"))?;
            }
            out.push(')');
            write_shape(out, &array.element, locate)
        }
        Type::Record(components) => {
            out.push('{');
            for (position, it) in components.iter().enumerate() {
                write!(out, "{}{}+{}:", if position == 0 { "" } else { "," }, Escaped(&it.name), it.offset)?;
                write_shape(out, &it.shape, locate)?;
            }
            out.write_char('}')
        }
        Type::Pointer(target) => {
            out.push('^');
            write_shape(out, target, locate)
        }
    }
}

fn write_scalar(out: &mut String, Scalar { kind, bits, placement }: &Scalar) -> fmt::Result {
    match kind {
        Kind::Signed => write!(out, "int{bits}"),
        Kind::Unsigned => write!(out, "unsigned{bits}"),
        Kind::Fixed { is_signed: true, fraction } => write!(out, "fixed{bits}.{fraction}"),
        Kind::Fixed { is_signed: false, fraction } => write!(out, "ufixed{bits}.{fraction}"),
        Kind::Float => write!(out, "float{bits}"),
        Kind::Complex => write!(out, "complex{bits}"),
        Kind::Logical => write!(out, "logical{bits}"),
        Kind::Packed { scale } => write!(out, "packed{bits}.{scale}"),
        Kind::Zoned { scale } => write!(out, "zoned{bits}.{scale}"),
        Kind::Status(names) => {
            let names: Vec<_> = names.iter().map(|name| Escaped(name).to_string()).collect();
            write!(out, "status{bits}({})", names.join(","))
        }
        Kind::Address => write!(out, "address{bits}"),
        Kind::Bits => write!(out, "bits{bits}"),
    }?;
    write!(out, "{placement}")
}

impl fmt::Display for Placement {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Placement::WHOLE => Ok(()),
            Placement { skip, step: 1 } => write!(out, "@{skip}"),
            Placement { skip, step } => write!(out, "@{skip}/{step}"),
        }
    }
}

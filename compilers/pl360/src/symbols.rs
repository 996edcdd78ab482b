//! What identifiers stand for, block by block, and the predeclared ones (2.3).

use std::rc::Rc;

use ferrite_formats::source::Span;
use rustc_hash::FxHashMap;

use crate::object::{Anchor, Label, Section, SectionKind};
use crate::value::{Gpr, Name, Number, Register, Type};

/// As an array's length, this value means "as long as its initial values" (4.3.2).
pub const DATAFILL: i32 = 0x8765_4321_u32 as i32;
/// The predeclared procedures take the segment numbers from 2 to 13.
pub const FIRST_FREE_SEGMENT: u32 = 2 + PROCEDURES.len() as u32;

const PROCEDURES: [&str; 12] =
    ["READ", "WRITE", "PAGE", "PUNCH", "PRINT", "OPEN", "GET", "PUT", "KLOSE", "CANCEL", "VALTOBCD", "BCDTOVAL"];

#[rustfmt::skip]
const EQUATES: [(&str, i32); 8] = [
    ("TRUE", -1), ("FALSE", 0), ("OVERFLOW", 1), ("CARRY", 3), ("MIXED", 4), ("ON", 1), ("OFF", 8), ("DATAFILL", DATAFILL),
];

#[rustfmt::skip]
const FUNCTIONS: [(&str, u8, u16); 44] = [
    ("BALR", 1, 0x0500), ("CLC", 13, 0xD500), ("CLI", 4, 0x9500), ("CLM", 16, 0xBD00), ("CVB", 12, 0x4F00),
    ("CVD", 12, 0x4E00), ("ED", 5, 0xDE00), ("EDMK", 5, 0xDF00), ("EX", 2, 0x4400), ("IC", 2, 0x4300),
    ("ICM", 16, 0xBF00), ("LA", 2, 0x4100), ("LH", 12, 0x4800), ("LM", 3, 0x9800), ("LTR", 1, 0x1200),
    ("MVC", 5, 0xD200), ("MVI", 4, 0x9200), ("MVN", 5, 0xD100), ("MVZ", 5, 0xD300), ("NC", 5, 0xD400),
    ("NI", 4, 0x9400), ("OC", 5, 0xD600), ("OI", 4, 0x9600), ("PACK", 10, 0xF200), ("RESET", 8, 0x9200),
    ("SET", 8, 0x92FF), ("SLDA", 9, 0x8F00), ("SLDL", 9, 0x8D00), ("SPM", 6, 0x0400), ("SRDA", 9, 0x8E00),
    ("SRDL", 9, 0x8C00), ("STC", 12, 0x4200), ("STCM", 17, 0xBE00), ("STH", 12, 0x4000), ("STM", 3, 0x9000),
    ("SVC", 7, 0x0A00), ("TEST", 8, 0x95FF), ("TM", 4, 0x9100), ("TR", 5, 0xDC00), ("TRT", 5, 0xDD00),
    ("TS", 8, 0x9300), ("UNPK", 10, 0xF300), ("XC", 5, 0xD700), ("XI", 4, 0x9700),
];

#[derive(Clone, Debug)]
pub enum Symbol {
    Register(Register),
    Cell(Cell),
    Value(Number),
    Function(Function),
    Procedure(Procedure),
    Monadic(Monadic),
    /// `GT`
    IndexHigh,
    /// `LE`
    IndexLowOrEqual,
    /// `STRING`, the length of the latest string.
    StringLength,
    /// `DSTAR`
    DataCounter,
    /// `PSTAR`
    ProgramCounter,
    /// Its declaration was at fault, so its uses need no further message.
    Faulty,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Monadic {
    Abs,
    Neg,
    /// `NEG ABS`, which is one instruction.
    NegAbs,
    Dec,
    Half,
}

/// A cell as declared, or as a subscript has changed it.
#[derive(Clone, Debug)]
pub struct Cell {
    pub kind: Type,
    pub index: Gpr,
    pub base: Gpr,
    /// Checked when an instruction needs it: `@@` and EQUATE can do with any.
    pub displacement: i64,
    /// The segment that holds it, unless that is a dummy or unknown.
    pub home: Option<Rc<Section>>,
    pub anchor: Anchor,
}

impl Cell {
    /// A cell that is known by its address alone.
    pub fn at(kind: Type, base: Gpr, displacement: i64) -> Self {
        Cell { kind, index: Gpr::NONE, base, displacement, home: None, anchor: Anchor::None }
    }

    /// The cell whose [`fields`](Self::fields) are these.
    pub fn with_fields(fields: i32) -> Self {
        let register = |shift: u32| Gpr((fields >> shift & 0xF) as u8);
        Cell { index: register(16), ..Cell::at(Type::Integer, register(12), (fields & 0xFFF).into()) }
    }

    /// The X, B and D fields, side by side.
    pub fn fields(&self) -> i32 {
        i32::from(self.index.0) << 16 | i32::from(self.base.0) << 12 | self.displacement as i32 & 0xFFF
    }

    pub fn has_registers_of(&self, other: &Cell) -> bool {
        (self.index, self.base) == (other.index, other.base)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Function {
    /// A row of the table in 7.1.
    pub format: u8,
    /// The first two bytes of the instruction.
    pub code: u16,
}

#[derive(Clone, Debug)]
pub struct Procedure {
    pub section: Rc<Section>,
    pub base: Gpr,
    pub link: Gpr,
    /// Where it starts, unless it is the whole segment.
    pub local: Option<LocalEntry>,
}

#[derive(Clone, Debug)]
pub struct LocalEntry {
    pub name: Name,
    pub label: Label,
    pub offset: u32,
}

impl Procedure {
    pub fn offset(&self) -> u32 {
        self.local.as_ref().map_or(0, |entry| entry.offset)
    }

    /// The B and D fields of its start.
    pub fn fields(&self) -> i32 {
        Cell::at(Type::Short, self.base, self.offset().into()).fields()
    }
}

impl Symbol {
    /// The value that the listing shows for a declaration (4.8).
    pub fn listed_value(&self) -> String {
        match self {
            Symbol::Register(register) => format!("{:04X}", register.number),
            Symbol::Cell(cell) => format!("{:04X}", cell.fields()),
            Symbol::Value(Number::Fixed(_, value)) => format!("{value:08X}"),
            Symbol::Function(function) => format!("{:04X}", function.code),
            Symbol::Procedure(procedure) => format!("{:04X}", procedure.fields()),
            _ => String::new(),
        }
    }
}

/// The declarations of the open blocks, outermost first.
pub struct Scopes {
    predeclared: FxHashMap<Name, Symbol>,
    blocks: Vec<FxHashMap<Name, (Symbol, Span)>>,
}

impl Scopes {
    pub fn new() -> Self {
        Scopes { predeclared: predeclared(), blocks: Vec::new() }
    }

    pub fn open(&mut self) {
        self.blocks.push(FxHashMap::default());
    }

    pub fn close(&mut self) {
        self.blocks.pop();
    }

    pub fn depth(&self) -> usize {
        self.blocks.len()
    }

    pub fn find(&self, name: &str) -> Option<&Symbol> {
        let declared = self.blocks.iter().rev().find_map(|block| block.get(name));
        declared.map(|(symbol, _)| symbol).or_else(|| self.predeclared.get(name))
    }

    /// Declares a name in the innermost block, or tells where that block has declared it already.
    pub fn declare(&mut self, name: &Name, symbol: Symbol, span: Span) -> Result<(), Span> {
        let Some(block) = self.blocks.last_mut() else { return Ok(()) };
        if let Some((_, earlier)) = block.get(name) {
            return Err(*earlier);
        }
        block.insert(name.clone(), (symbol, span));
        Ok(())
    }
}

fn predeclared() -> FxHashMap<Name, Symbol> {
    let mut symbols = FxHashMap::default();
    let mut add = |name: &str, symbol| symbols.insert(name.into(), symbol);
    for number in 0..16 {
        add(&format!("R{number}"), Symbol::Register(Register { kind: Type::Integer, number }));
    }
    for number in [0, 2, 4, 6] {
        add(&format!("F{number}"), Symbol::Register(Register { kind: Type::Real, number }));
        add(&format!("F{number}{}", number + 1), Symbol::Register(Register { kind: Type::Long, number }));
    }
    for (letter, kind) in [('B', Type::Integer), ('H', Type::Short), ('C', Type::Byte), ('L', Type::Long)] {
        for base in 1..16 {
            add(&format!("{letter}{base}"), Symbol::Cell(Cell::at(kind, Gpr(base), 0)));
        }
    }
    for (name, value) in EQUATES {
        add(name, Symbol::Value(Number::integer(value)));
    }
    for (name, format, code) in FUNCTIONS {
        add(name, Symbol::Function(Function { format, code }));
    }
    for (number, name) in (2..).zip(PROCEDURES) {
        let section = Section::new(number, name, SectionKind::External);
        add(name, Symbol::Procedure(Procedure { section, base: Gpr::ENTRY, link: Gpr::RETURN, local: None }));
    }
    for (name, monadic) in
        [("ABS", Monadic::Abs), ("NEG", Monadic::Neg), ("DEC", Monadic::Dec), ("HALF", Monadic::Half)]
    {
        add(name, Symbol::Monadic(monadic));
    }
    add("MEM", Symbol::Cell(Cell::at(Type::Integer, Gpr::NONE, 0)));
    add("GT", Symbol::IndexHigh);
    add("LE", Symbol::IndexLowOrEqual);
    add("STRING", Symbol::StringLength);
    add("DSTAR", Symbol::DataCounter);
    add("PSTAR", Symbol::ProgramCounter);
    symbols
}

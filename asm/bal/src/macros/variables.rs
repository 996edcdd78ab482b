//! Variable symbols: what their names are bound to, and the storage of SET symbols.

use ferrite_asm_core::{Fault, Name, Outcome, codes as core_codes};
use rustc_hash::FxHashMap;

use crate::codes;
use crate::operation::SetType;

/// The highest subscript of a SET symbol.
const MAX_SUBSCRIPT: i32 = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variable {
    /// An operand by position; 0 is the name field.
    Positional(u32),
    Keyword(u32),
    Set(SetSymbol),
    System(System),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SetSymbol {
    pub is_global: bool,
    pub slot: u32,
    pub shape: Shape,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub set_type: SetType,
    pub is_array: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum System {
    Date,
    Index,
    List,
    Parameter,
    Section,
    Time,
}

impl System {
    pub fn named(name: &[u8], in_macro: bool) -> Option<System> {
        Some(match name {
            b"SYSDATE" => System::Date,
            b"SYSPARM" => System::Parameter,
            b"SYSTIME" => System::Time,
            b"SYSECT" if in_macro => System::Section,
            b"SYSLIST" if in_macro => System::List,
            b"SYSNDX" if in_macro => System::Index,
            _ => return None,
        })
    }
}

impl Variable {
    /// Whether a parenthesis after the name opens a subscript.
    pub fn takes_subscripts(self) -> bool {
        match self {
            Variable::Positional(_) | Variable::Keyword(_) => true,
            Variable::Set(symbol) => symbol.shape.is_array,
            Variable::System(system) => system == System::List,
        }
    }
}

/// One value of a SET symbol; its type says which field counts.
#[derive(Clone, Default)]
pub struct Cell {
    pub number: i32,
    pub text: Vec<u8>,
}

static UNSET: Cell = Cell { number: 0, text: Vec::new() };

/// The values of a SET symbol. An array grows as its elements are set, as in later assemblers.
#[derive(Clone, Default)]
pub struct Storage {
    scalar: Cell,
    elements: Vec<Cell>,
}

impl Storage {
    #[inline]
    pub fn get(&self, subscript: Option<i32>) -> Outcome<&Cell> {
        let Some(subscript) = subscript else { return Ok(&self.scalar) };
        Ok(self.elements.get(index(subscript)?).unwrap_or(&UNSET))
    }

    #[inline]
    pub fn get_mut(&mut self, subscript: Option<i32>) -> Outcome<&mut Cell> {
        let Some(subscript) = subscript else { return Ok(&mut self.scalar) };
        let index = index(subscript)?;
        if self.elements.len() <= index {
            self.elements.resize_with(index + 1, Cell::default);
        }
        Ok(&mut self.elements[index])
    }

    pub fn reset(&mut self) {
        self.scalar.number = 0;
        self.scalar.text.clear();
        self.elements.clear();
    }

    pub fn highest_subscript(&self) -> i32 {
        self.elements.len() as i32
    }
}

fn index(subscript: i32) -> Outcome<usize> {
    if !(1..=MAX_SUBSCRIPT).contains(&subscript) {
        return Err(Fault::error(
            &core_codes::RANGE,
            format!("a subscript must be from 1 to {MAX_SUBSCRIPT}, but this is {subscript}"),
        ));
    }
    Ok(subscript as usize - 1)
}

#[derive(Default)]
pub struct Globals {
    symbols: FxHashMap<Name, SetSymbol>,
    pub storage: Vec<Storage>,
}

impl Globals {
    pub fn declare(&mut self, name: Name, shape: Shape) -> Outcome<SetSymbol> {
        let symbol = *self.symbols.entry(name).or_insert_with(|| {
            self.storage.push(Storage::default());
            SetSymbol { is_global: true, slot: self.storage.len() as u32 - 1, shape }
        });
        if symbol.shape != shape {
            return Err(Fault::error(
                &codes::VARIABLE,
                "this global has another type or dimension where it was first declared",
            ));
        }
        Ok(symbol)
    }
}

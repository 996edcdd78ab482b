//! The compiler's descriptions of data: kinds, and the variables of NAMELIST groups and symbol tables.

use super::machine::Machine;
use crate::run::Halt;
use crate::words::{Code, Layout, Precision};

const MOST_DIMENSIONS: i64 = 7;
/// More than either machine's storage holds.
const MOST_ELEMENTS: usize = 1 << 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Type {
    Integer,
    Real,
    Double,
    Complex,
    Logical,
    Character,
}

impl Type {
    pub fn numbered(number: i64) -> Option<Self> {
        const TYPES: [Type; 6] =
            [Type::Integer, Type::Real, Type::Double, Type::Complex, Type::Logical, Type::Character];
        TYPES.get(usize::try_from(number - 1).ok()?).copied()
    }
}

/// A value in storage.
#[derive(Clone, Copy, Debug)]
pub struct Datum {
    pub address: u32,
    pub of: Type,
    pub code: Code,
    /// The characters that it holds, whatever its type.
    pub length: usize,
}

impl Datum {
    #[inline(always)]
    pub fn new(address: u32, kind: i64, layout: Layout) -> Result<Self, Halt> {
        let (of, length) = (Type::numbered(kind & 7), usize::try_from(kind >> 4).ok().filter(|&n| n < MOST_ELEMENTS));
        let (Some(of), Some(length)) = (of, length) else {
            return Err(Halt::because(format!("{kind} does not describe a FORTRAN datum")));
        };
        Ok(Self::of_type(address, of, layout.code(kind & 8 != 0), length))
    }

    /// `length` counts for characters only.
    pub fn of_type(address: u32, of: Type, code: Code, length: usize) -> Self {
        let length = match of {
            Type::Character => length,
            Type::Double | Type::Complex => 2 * code.per_word(),
            _ => code.per_word(),
        };
        Datum { address, of, code, length }
    }

    pub fn words(self) -> usize {
        self.length.div_ceil(self.code.per_word())
    }

    pub fn precision(self) -> Precision {
        if self.of == Type::Double { Precision::Double } else { Precision::Single }
    }

    /// The datum `index` places on in an array.
    pub fn element(self, index: usize, machine: &dyn Machine) -> Self {
        Datum { address: machine.after(self.address, index.saturating_mul(self.words())), ..self }
    }

    /// The two halves of a complex datum, or any other as it is.
    pub fn parts(self, machine: &dyn Machine) -> impl Iterator<Item = Self> + use<> {
        let first = if self.of == Type::Complex { Self::of_type(self.address, Type::Real, self.code, 0) } else { self };
        std::iter::once(first).chain((self.of == Type::Complex).then(|| first.element(1, machine)))
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub first: Datum,
    pub dimensions: Vec<i64>,
}

impl Variable {
    /// `None` if a dimension is not plausible.
    pub fn count(&self) -> Option<usize> {
        let times = |count: usize, &size: &i64| count.checked_mul(usize::try_from(size).ok()?);
        self.dimensions.iter().try_fold(1, times).filter(|count| (1..MOST_ELEMENTS).contains(count))
    }

    /// Which element the subscripts name, if it lies within the array.
    pub fn index(&self, subscripts: &[i64]) -> Option<usize> {
        let index = subscripts.iter().enumerate().try_rfold(0i64, |index, (position, &subscript)| {
            let size = self.dimensions.get(position).copied().unwrap_or(1);
            index.checked_mul(size)?.checked_add(subscript.checked_sub(1).filter(|&offset| offset >= 0)?)
        })?;
        usize::try_from(index).ok().filter(|&index| Some(index) < self.count())
    }
}

/// Reads one of the compiler's tables from start to end.
pub struct TableReader<'a> {
    pub machine: &'a dyn Machine,
    pub address: u32,
}

impl TableReader<'_> {
    fn advance(&mut self, words: usize) -> u32 {
        let next = self.machine.after(self.address, words);
        std::mem::replace(&mut self.address, next)
    }

    pub fn integer(&mut self) -> Result<i64, Halt> {
        self.machine.integer(self.advance(1))
    }

    pub fn pointer(&mut self) -> Result<u32, Halt> {
        self.machine.pointer(self.advance(1))
    }

    pub fn name(&mut self) -> Result<String, Halt> {
        let text = self.machine.text(self.advance(2), self.machine.layout().code(true), 8)?;
        Ok(text.trim_end().to_ascii_uppercase())
    }

    pub fn variable(&mut self) -> Result<Variable, Halt> {
        let (name, kind, address, rank) = (self.name()?, self.integer()?, self.pointer()?, self.integer()?);
        let dimensions = (0..rank.min(MOST_DIMENSIONS)).map(|_| self.integer()).collect::<Result<_, _>>()?;
        Ok(Variable { name, first: Datum::new(address, kind, self.machine.layout())?, dimensions })
    }
}

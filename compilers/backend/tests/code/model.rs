//! A small language for random programs, with a meaning worked out here in plain arithmetic.

use ferrite_ir::{Binary, Relation};

/// All storage is one row of integers: scalars, loop counters, a common block, and arrays.
pub const SCALARS: usize = 6;
pub const COUNTERS: usize = 3;
pub const COMMON: usize = SCALARS + COUNTERS;
pub const NEAR_ARRAY: (usize, usize) = (COMMON + 4, 32);
pub const FAR_ARRAY: (usize, usize) = (NEAR_ARRAY.0 + NEAR_ARRAY.1, 128);
pub const CELLS: usize = FAR_ARRAY.0 + FAR_ARRAY.1;

pub enum Cell {
    Scalar(usize),
    /// The array's first cell, and a subscript within it.
    Element(usize, Box<Integer>),
    /// An element of the array that a pointer was set to at the start.
    Pointed(Box<Integer>),
}

pub enum Integer {
    Constant(i128),
    Load(Cell),
    Binary(Binary, Box<Integer>, Box<Integer>),
    Compare(Relation, Box<Integer>, Box<Integer>),
    CompareLongs(Relation, Box<Long>, Box<Long>),
    Half { is_high: bool, of: Box<Long> },
    Field { of: Box<Integer>, shift: u32, width: u32, is_signed: bool },
    Truncated { is_double: bool, of: Box<Real> },
}

pub enum Long {
    Widened(Integer),
    /// MultiplyWide or Join.
    Pair(Binary, Integer, Integer),
    Binary(Binary, Box<Long>, Box<Long>),
    Shifted(Binary, Box<Long>, Integer),
}

/// Kept so small that every machine's arithmetic is exact.
pub enum Real {
    Floated(Integer),
    Quarter(Box<Real>),
    Negated(Box<Real>),
    Absolute(Box<Real>),
    Binary(Binary, Box<Real>, Box<Real>),
}

pub enum Statement {
    Assign(Cell, Integer),
    If(Integer, Vec<Statement>, Vec<Statement>),
    /// From 0 while at most `last`; it runs at least once.
    Loop {
        counter: usize,
        last: Integer,
        step: Integer,
        body: Vec<Statement>,
    },
    /// Leaves this many loops if the condition holds.
    Leave(Integer, usize),
    Switch(Integer, Vec<Vec<Statement>>),
    /// Adds the first common cell to the argument, and then 1 to that common cell.
    Call(Cell),
}

pub struct Model {
    pub bits: u32,
    pub cells: Vec<i128>,
}

fn wrap(number: i128, bits: u32) -> i128 {
    number << (128 - bits) >> (128 - bits)
}

fn unsigned(number: i128, bits: u32) -> i128 {
    number & ((1 << bits) - 1)
}

fn apply(operator: Binary, left: i128, right: i128, bits: u32) -> i128 {
    let result = match operator {
        Binary::Add => left + right,
        Binary::Subtract => left - right,
        Binary::Multiply => left * right,
        Binary::Divide => left / right,
        Binary::Remainder => left % right,
        Binary::Minimum => left.min(right),
        Binary::Maximum => left.max(right),
        Binary::And => left & right,
        Binary::Or => left | right,
        Binary::Xor => left ^ right,
        Binary::ShiftLeft => left << right,
        Binary::ShiftRight => left >> right,
        Binary::ShiftRightLogical => unsigned(left, bits) >> right,
        other => panic!("{other:?} is not modelled"),
    };
    wrap(result, bits)
}

fn compare(relation: Relation, left: i128, right: i128, bits: u32) -> i128 {
    let key = |number| if relation.is_unsigned() { unsigned(number, bits) } else { number };
    relation.holds(key(left).cmp(&key(right))).into()
}

impl Model {
    /// Returns how many loops are still to be left.
    pub fn run(&mut self, statements: &[Statement]) -> usize {
        statements.iter().map(|statement| self.obey(statement)).find(|&leaving| leaving > 0).unwrap_or(0)
    }

    fn obey(&mut self, statement: &Statement) -> usize {
        match statement {
            Statement::Assign(cell, value) => {
                let index = self.cell(cell);
                self.cells[index] = self.integer(value);
            }
            Statement::If(condition, then, otherwise) => {
                return self.run(if self.integer(condition) != 0 { then } else { otherwise });
            }
            Statement::Loop { counter, last, step, body } => {
                let (last, step) = (self.integer(last), self.integer(step));
                self.cells[*counter] = 0;
                loop {
                    if let leaving @ 1.. = self.run(body) {
                        return leaving - 1;
                    }
                    self.cells[*counter] += step;
                    if self.cells[*counter] > last {
                        break;
                    }
                }
            }
            Statement::Leave(condition, loops) => return if self.integer(condition) != 0 { *loops } else { 0 },
            Statement::Switch(selector, cases) => {
                return usize::try_from(self.integer(selector))
                    .ok()
                    .and_then(|case| cases.get(case))
                    .map_or(0, |case| self.run(case));
            }
            Statement::Call(cell) => {
                let index = self.cell(cell);
                self.cells[index] = wrap(self.cells[index] + self.cells[COMMON], self.bits);
                self.cells[COMMON] = wrap(self.cells[COMMON] + 1, self.bits);
            }
        }
        0
    }

    fn cell(&self, cell: &Cell) -> usize {
        match cell {
            Cell::Scalar(index) => *index,
            Cell::Element(first, subscript) => first + self.integer(subscript) as usize,
            Cell::Pointed(subscript) => FAR_ARRAY.0 + self.integer(subscript) as usize,
        }
    }

    fn integer(&self, value: &Integer) -> i128 {
        match value {
            Integer::Constant(number) => wrap(*number, self.bits),
            Integer::Load(cell) => self.cells[self.cell(cell)],
            Integer::Binary(operator, left, right) => {
                apply(*operator, self.integer(left), self.integer(right), self.bits)
            }
            Integer::Compare(relation, left, right) => {
                compare(*relation, self.integer(left), self.integer(right), self.bits)
            }
            Integer::CompareLongs(relation, left, right) => {
                compare(*relation, self.long(left), self.long(right), 2 * self.bits)
            }
            Integer::Half { is_high, of } => wrap(self.long(of) >> if *is_high { self.bits } else { 0 }, self.bits),
            Integer::Field { of, shift, width, is_signed } => {
                (if *is_signed { wrap } else { unsigned })(self.integer(of) >> shift, *width)
            }
            Integer::Truncated { of, .. } => self.real(of) as i128,
        }
    }

    fn long(&self, value: &Long) -> i128 {
        match value {
            Long::Widened(integer) => self.integer(integer),
            Long::Pair(Binary::Join, high, low) => {
                self.integer(high) << self.bits | unsigned(self.integer(low), self.bits)
            }
            Long::Pair(_, left, right) => self.integer(left) * self.integer(right),
            Long::Binary(operator, left, right) => apply(*operator, self.long(left), self.long(right), 2 * self.bits),
            Long::Shifted(operator, long, count) => {
                apply(*operator, self.long(long), self.integer(count), 2 * self.bits)
            }
        }
    }

    fn real(&self, value: &Real) -> f64 {
        match value {
            Real::Floated(integer) => self.integer(integer) as f64,
            Real::Quarter(real) => self.real(real) / 4.0,
            Real::Negated(real) => -self.real(real),
            Real::Absolute(real) => self.real(real).abs(),
            Real::Binary(operator, left, right) => match (operator, self.real(left), self.real(right)) {
                (Binary::Add, left, right) => left + right,
                (Binary::Subtract, left, right) => left - right,
                (Binary::Multiply, left, right) => left * right,
                (Binary::Minimum, left, right) => left.min(right),
                (_, left, right) => left.max(right),
            },
        }
    }
}

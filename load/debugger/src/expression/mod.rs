//! Expressions, in one syntax that takes the spellings of C and of all seven languages.

mod evaluate;
mod lexer;
mod operators;
mod parser;

pub use evaluate::{Remembered, Scope};
pub use operators::Operator;
pub use parser::{parse, parse_statement};

use crate::value::{Plain, Value};

#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    Constant(Plain),
    /// A place that has been found once and for all.
    Fixed(Value),
    /// With the routine that sees it, in `ROUTINE::NAME`.
    Name {
        routine: Option<String>,
        name: String,
    },
    /// What follows a `$`: a register, an earlier value or a variable of the debugger's own.
    Dollar(String),
    /// With whether the subscripts stand in parentheses, where they mean what they do in the language.
    Subscripted(Box<Expression>, Vec<Subscript>, bool),
    Component(Box<Expression>, String),
    Unary(Unary, Box<Expression>),
    Binary(Operator, Box<[Expression; 2]>),
    /// `FIRST@COUNT`
    Repeated(Box<[Expression; 2]>),
    /// `(REAL, IMAGINARY)`
    Complex(Box<[Expression; 2]>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Subscript {
    One(Expression),
    Range(Expression, Expression),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Not,
    Complement,
    Contents,
    AddressOf,
}

impl Expression {
    /// Those that the frame must give a meaning to. That leaves out what may be a JOVIAL status, `V(NAME)`.
    pub fn names(&self) -> Vec<&str> {
        let parts: Vec<&Expression> = match self {
            Expression::Name { routine: None, name } => return vec![name],
            Expression::Constant(_) | Expression::Fixed(_) | Expression::Name { .. } | Expression::Dollar(_) => {
                Vec::new()
            }
            Expression::Subscripted(base, subscripts, _) => {
                let bounds = subscripts.iter().flat_map(|subscript| match subscript {
                    Subscript::One(only) => vec![only],
                    Subscript::Range(first, last) => vec![first, last],
                });
                if self.status().is_some() { Vec::new() } else { bounds.chain([&**base]).collect() }
            }
            Expression::Component(operand, _) | Expression::Unary(_, operand) => vec![operand],
            Expression::Binary(_, pair) | Expression::Repeated(pair) | Expression::Complex(pair) => {
                pair.iter().collect()
            }
        };
        parts.into_iter().flat_map(Expression::names).collect()
    }

    /// The name in `V(NAME)`.
    fn status(&self) -> Option<&str> {
        let Expression::Subscripted(base, subscripts, _) = self else { return None };
        match (&**base, &subscripts[..]) {
            (Expression::Name { name: letter, .. }, [Subscript::One(Expression::Name { name, .. })]) => {
                letter.eq_ignore_ascii_case("V").then_some(name)
            }
            _ => None,
        }
    }
}

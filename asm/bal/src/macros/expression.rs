//! Conditional-assembly expressions and templates, as trees.

use std::cmp::Ordering;

use ferrite_asm_core::expression::Operator;

use super::variables::Variable;

/// A variable symbol with its subscripts.
#[derive(Debug)]
pub struct Reference {
    pub variable: Variable,
    pub subscripts: Vec<Number>,
}

/// Text into which variable symbols are substituted.
#[derive(Debug, Default)]
pub struct Template(pub Vec<Piece>);

#[derive(Debug)]
pub enum Piece {
    Text(Vec<u8>),
    Variable(Reference),
}

/// An arithmetic or logical expression. Zero is false.
#[derive(Debug)]
pub enum Number {
    Constant(i32),
    Variable(Reference),
    /// An ordinary symbol with an absolute value.
    Symbol(Vec<u8>),
    Attribute(Attribute, Subject),
    /// A first operand, and further ones that are applied from the left.
    Arithmetic(Box<Number>, Vec<(Operator, Number)>),
    Logical(Connective, Vec<Number>),
    Not(Box<Number>),
    CompareNumbers(Relation, Box<[Number; 2]>),
    CompareTexts(Relation, Box<[Text; 2]>),
}

/// A character expression: its parts, concatenated.
#[derive(Debug)]
pub struct Text(pub Vec<TextPart>);

#[derive(Debug)]
pub enum TextPart {
    String { copies: Option<Number>, template: Template, substring: Option<Substring> },
    Type(Subject),
}

#[derive(Debug)]
pub struct Substring {
    pub start: Number,
    /// None for all the rest.
    pub length: Option<Number>,
}

/// What an attribute is asked of.
#[derive(Debug)]
pub enum Subject {
    Variable(Reference),
    Symbol(Vec<u8>),
}

/// The attributes whose value is a number.
#[derive(Clone, Copy, Debug)]
pub enum Attribute {
    Length,
    Scale,
    Integer,
    Count,
    Number,
    Defined,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
    Xor,
}

/// A relational operator, as the test that it makes of a comparison.
pub type Relation = fn(Ordering) -> bool;

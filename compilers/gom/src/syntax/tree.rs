//! What the parser makes of a module.

use std::ops::Range;

use ferrite_formats::diagnostic::Diagnostic;
use ferrite_formats::mts::Style;
use ferrite_formats::source::Span;
use ferrite_ir::{Relation, SourceLine};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::mode::Mode;

/// An index into [`Unit::names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(pub usize);

#[derive(Clone, Copy, Debug)]
pub struct Mention {
    pub name: Name,
    pub span: Span,
    /// It is written with a period.
    pub is_function: bool,
}

/// A main program or an external function.
#[derive(Default)]
pub struct Unit {
    pub statements: Vec<Statement>,
    pub names: IndexSet<String, FxBuildHasher>,
    /// With the index of each one's statement.
    pub mentions: Vec<(Mention, usize)>,
    /// The arrays that SETDIM names.
    pub reshaped: Vec<Name>,
    /// The functions that .NBRARG. or .ARG. names.
    pub inspected: Vec<Name>,
    /// Among the lines of the source.
    pub lines: Range<usize>,
    pub faults: Vec<Diagnostic>,
}

impl Unit {
    pub fn spelling(&self, Name(index): Name) -> &str {
        &self.names[index]
    }
}

pub struct Statement {
    pub label: Option<Label>,
    pub kind: Kind,
    pub span: Span,
    pub lines: SourceLine,
    pub listed_at: usize,
    /// Where each abbreviation stands, and its phrase.
    pub abbreviations: Vec<(Span, &'static str)>,
}

pub struct Label {
    pub name: Mention,
    pub subscript: Option<Expr>,
}

pub enum Kind {
    Action(Action),
    Declaration(Declaration),
    /// A condition or a control that is `None` was faulty; the statement still opens its scope.
    If(Option<Expr>),
    ElseIf(Option<Expr>),
    Else,
    EndIf,
    /// With the label that ends a THROUGH.
    Loop(Option<Label>, Option<Box<Control>>),
    EndLoop,
    External(Heading, Attributes),
    /// With the value of a one-sentence definition.
    Internal(Heading, Option<Expr>),
    Entry(Heading),
    EndFunction,
    EndProgram,
    Using {
        pointer: Mention,
        record: Mention,
        is_stop: bool,
    },
}

/// A statement that a simple conditional may govern.
pub enum Action {
    Continue,
    Assign(Expr, Expr),
    SetBit { word: Expr, bit: Expr, is_on: bool },
    GoTo(Expr),
    Call(Expr),
    SupervisorCall(Expr, Vec<RegisterArgument>, Option<Expr>),
    Return { value: Option<Expr>, code: Option<Expr> },
    When(Expr, Box<Action>),
    Iterated(Box<Control>, Vec<Action>),
    Allocate { size: Expr, pointer: Option<Expr>, code: Option<Expr> },
    Release(Expr),
    Formatted { direction: Direction, unit: IoUnit, format: Expr, code: Option<Expr>, list: Vec<Element> },
    ReadData { unit: IoUnit, echo: Option<IoUnit>, code: Option<Expr> },
    Comment(IoUnit, Expr),
    Results(IoUnit, Style, Vec<Element>),
}

pub enum Control {
    For { variable: Expr, first: Expr, step: Expr, stop: Expr },
    Values(Expr, Vec<Expr>),
    While(Expr),
    Until(Expr),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Read,
    Look,
    Write,
}

pub enum IoUnit {
    Named(&'static str),
    /// A number or a FDUB.
    Computed(Box<Expr>),
}

pub enum Element {
    Single(Expr),
    Block(Expr, Expr),
    Iteration(Box<Control>, Vec<Element>),
}

pub struct Heading {
    pub name: Mention,
    /// `None` if there are no parentheses.
    pub parameters: Option<Parameters>,
}

#[derive(Default)]
pub struct Parameters {
    pub dummies: Vec<Mention>,
    pub registers: Vec<RegisterArgument>,
}

#[derive(Clone, Copy, Default)]
pub struct Attributes {
    pub is_recursive: bool,
    pub has_cls_linkage: bool,
}

pub enum Declaration {
    NormalMode(Mode),
    /// DIMENSION has no mode.
    Variables(Option<Mode>, Vec<Declarator>),
    Area(AreaKind, Option<Mention>, Vec<Declarator>),
    Preset(Box<Preset>),
    FormatVariables(Vec<Mention>),
    Equivalence(Vec<Vec<Label>>),
    /// DIAGNOSTIC.
    Ignored,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AreaKind {
    Common,
    Global,
    Record,
}

/// Names that share their dimensions.
pub struct Declarator {
    pub names: Vec<Mention>,
    pub dimensions: Option<Dimensions>,
}

#[derive(Default)]
pub struct Dimensions {
    pub bounds: Vec<(Option<Expr>, Expr)>,
    pub vector: Option<Mention>,
    pub function: Option<Mention>,
}

pub struct Preset {
    pub is_constant: bool,
    pub first: Label,
    pub last: Option<Label>,
    pub values: Vec<Expr>,
}

/// As it lies in storage.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constant {
    pub mode: Mode,
    pub bytes: Vec<u8>,
}

pub struct Expr {
    pub form: Form,
    pub span: Span,
    pub effects: Effects,
}

/// What working out an expression may do, from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effects {
    None,
    /// It has several subscripts, for which a dimension function may be called.
    Subscripts,
    Calls,
}

pub enum Form {
    Constant(Constant),
    Name(Mention),
    Parenthesised(Box<Expr>),
    Prefix(Prefix, Box<Expr>),
    /// Operators that apply from left to right. A long sum is thus no deep tree.
    Chain(Box<Expr>, Vec<Link>),
    Subscript(Box<Expr>, Vec<Argument>),
    Field(Box<Expr>, Mention),
    Indirect(Box<Expr>, Mode),
    As(Box<Expr>, Mode),
    Call(Box<Call>),
}

pub struct Link {
    pub operator: Operator,
    pub span: Span,
    pub operand: Expr,
}

pub struct Call {
    pub callee: Expr,
    pub arguments: Vec<Argument>,
    pub registers: Vec<RegisterArgument>,
    pub code: Option<Expr>,
}

pub enum Argument {
    Single(Expr),
    /// `b...e`
    Range(Option<Expr>, Option<Expr>),
    /// `b|l`
    Length(Expr, Expr),
}

pub struct RegisterArgument {
    /// `None` for the condition code.
    pub registers: Option<Range<u8>>,
    pub is_output: bool,
    pub operand: Expr,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Prefix {
    Plus,
    Negate,
    Absolute,
    Complement,
    Not,
    Location,
    Size,
    DimensionVector,
    ArgumentCount,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    MultiplyLong,
    Divide,
    Remainder,
    Power,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    Bit,
    Compare(Relation),
    And,
    Or,
    ExclusiveOr,
    Equivalent,
    Argument,
}

impl Argument {
    pub fn effects(&self) -> Effects {
        match self {
            Argument::Single(value) => value.effects,
            Argument::Range(first, last) => {
                first.iter().chain(last).map(|it| it.effects).max().unwrap_or(Effects::None)
            }
            Argument::Length(first, length) => first.effects.max(length.effects),
        }
    }
}

impl Expr {
    pub fn new(form: Form, span: Span) -> Expr {
        let effects = match &form {
            Form::Constant(_) | Form::Name(_) => Effects::None,
            Form::Parenthesised(inner)
            | Form::Prefix(_, inner)
            | Form::Field(inner, _)
            | Form::Indirect(inner, _)
            | Form::As(inner, _) => inner.effects,
            Form::Chain(first, links) => links.iter().map(|link| link.operand.effects).fold(first.effects, Ord::max),
            Form::Subscript(array, subscripts) => {
                let own = if subscripts.len() > 1 { Effects::Subscripts } else { Effects::None };
                subscripts.iter().map(Argument::effects).fold(array.effects.max(own), Ord::max)
            }
            Form::Call(_) => Effects::Calls,
        };
        Expr { form, span, effects }
    }

    pub fn name(&self) -> Option<Mention> {
        if let Form::Name(mention) = self.form { Some(mention) } else { None }
    }
}

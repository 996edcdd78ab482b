//! A program unit as it was written. What a name means is not known yet.

use std::ops::Range;
use std::rc::Rc;

use ferrite_formats::number::DecimalLiteral;
use ferrite_formats::source::Span;
use ferrite_ir::{Relation, SourceLine};

use super::names::{Name, Names, Spelling};

#[derive(Default)]
pub struct Unit {
    pub statements: Vec<Statement>,
    pub names: Names,
    pub label_uses: Vec<LabelUse>,
    /// The positions of its lines among those of the activity.
    pub lines: Range<usize>,
}

pub struct LabelUse {
    pub label: u32,
    pub statement: usize,
    /// False for a format or the end of a loop.
    pub is_transfer: bool,
}

pub struct Statement {
    pub label: Option<Label>,
    pub kind: StatementKind,
    pub span: Span,
    pub lines: SourceLine,
    /// For listings and run-time messages: the line number, or else the line's position in the unit.
    pub number: u32,
}

pub enum StatementKind {
    Header(Header),
    Entry(Signature),
    Declaration(Declaration),
    Format(Vec<u8>),
    /// Also the definition of a statement function, which looks the same as an assignment.
    Executable(Executable),
    End,
    /// Its fault has been reported.
    Faulty,
}

#[derive(Clone, Copy)]
pub struct Label {
    pub number: u32,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub struct Mention {
    pub name: Name,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Target {
    Label(Label),
    Switch(Mention),
}

pub enum Header {
    Program,
    Subroutine(Signature),
    Function(Signature, Option<TypeSpec>),
    BlockData,
}

pub struct Signature {
    pub name: Mention,
    pub dummies: Vec<Mention>,
    pub alternate_returns: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TypeKeyword {
    Integer,
    Real,
    DoublePrecision,
    Complex,
    Logical,
    Character,
}

pub struct TypeSpec {
    pub keyword: TypeKeyword,
    pub size: Option<Expr>,
}

pub struct Declarator {
    pub name: Mention,
    pub size: Option<Expr>,
    pub dimensions: Vec<Expr>,
    pub data: Option<Vec<Datum>>,
}

pub struct Datum {
    pub repeat: Option<Expr>,
    pub value: Expr,
}

pub enum Declaration {
    /// A type statement or, without the type, DIMENSION.
    Variables(Option<TypeSpec>, Vec<Declarator>),
    /// Blank common has no name.
    Common(Vec<(Option<Spelling>, Vec<Declarator>)>),
    Equivalence(Vec<Vec<Expr>>),
    External(Vec<Mention>),
    Abnormal(Vec<Mention>),
    /// Bit n of the mask stands for the nth letter.
    Implicit(Vec<(TypeSpec, u32)>),
    Parameter(Vec<(Mention, Expr)>),
    Namelist(Vec<(Mention, Vec<Mention>)>),
    Data(Vec<(Vec<Item>, Vec<Datum>)>),
}

pub enum Executable {
    Assignment(Expr, Expr),
    Assign(Label, Mention),
    GoTo(Label),
    AssignedGoTo(Mention, Option<Vec<Label>>),
    ComputedGoTo(Vec<Target>, Expr),
    ArithmeticIf(Expr, [Option<Target>; 3]),
    LogicalIf(Expr, Box<Executable>),
    Do(Label, Box<LoopControl>),
    Continue,
    Call(Mention, Vec<Expr>),
    Return(Option<Expr>),
    Stop(Option<Expr>),
    Pause(Option<Expr>),
    Transfer(Box<Transfer>),
    Position(Positioning, Expr),
}

#[derive(Clone, Copy)]
pub enum Positioning {
    Rewind,
    Backspace,
    EndFile,
}

pub struct LoopControl {
    pub variable: Mention,
    pub first: Expr,
    pub last: Expr,
    pub step: Option<Expr>,
}

/// An item in a list of input, output or DATA.
pub enum Item {
    Single(Expr),
    Loop(Vec<Item>, Box<LoopControl>),
}

pub struct Transfer {
    pub is_input: bool,
    pub medium: Medium,
    pub format: FormatReference,
    pub end: Option<Target>,
    pub error: Option<Target>,
    pub items: Vec<Item>,
}

pub enum Medium {
    File(Expr),
    /// A file and the number of a record.
    Random(Expr, Expr),
    /// The storage of ENCODE and DECODE.
    Buffer(Expr),
}

pub enum FormatReference {
    Unformatted,
    ListDirected,
    Statement(Label),
    /// Characters, an array or the name of a NAMELIST group.
    Other(Expr),
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

/// Operators of one level form a list, so that only parentheses make a tree deep.
pub enum ExprKind {
    Integer(u64),
    Real(Box<DecimalLiteral>),
    Double(Box<DecimalLiteral>),
    Complex(Box<[Expr; 2]>),
    Logical(bool),
    Characters(Rc<[u8]>),
    /// Only in a list of data.
    Octal {
        has_minus: bool,
        bits: u64,
    },
    Name(Name),
    /// An array element or the reference to a function.
    Apply(Name, Vec<Expr>),
    /// An argument that is left out.
    Null,
    /// `$n` among arguments.
    AlternateReturn(Target),
    Parenthesised(Box<Expr>),
    Signed {
        has_minus: bool,
        operand: Box<Expr>,
    },
    Power(Box<[Expr; 2]>),
    Arithmetic(Box<Expr>, Vec<(Operator, Expr)>),
    Relation(Relation, Box<[Expr; 2]>),
    Not(Box<Expr>),
    Junction(Junction, Vec<Expr>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Junction {
    And,
    Or,
}

impl Unit {
    pub fn header(&self) -> Option<&Header> {
        if let StatementKind::Header(header) = &self.statements.first()?.kind { Some(header) } else { None }
    }

    /// The ways into a subprogram, its own name first.
    pub fn signatures(&self) -> impl Iterator<Item = &Signature> {
        self.statements.iter().enumerate().filter_map(|(position, statement)| match &statement.kind {
            StatementKind::Header(Header::Subroutine(signature) | Header::Function(signature, _)) if position == 0 => {
                Some(signature)
            }
            StatementKind::Entry(signature) => Some(signature),
            _ => None,
        })
    }

    pub fn spelling(&self, name: Name) -> Spelling {
        self.names.facts[name].spelling
    }
}

impl Expr {
    /// The first part of the expression, the whole included, that passes the test.
    pub fn find(&self, test: &impl Fn(&ExprKind) -> bool) -> Option<&Expr> {
        if test(&self.kind) {
            return Some(self);
        }
        match &self.kind {
            ExprKind::Complex(pair) | ExprKind::Power(pair) | ExprKind::Relation(_, pair) => {
                pair.iter().find_map(|part| part.find(test))
            }
            ExprKind::Apply(_, parts) | ExprKind::Junction(_, parts) => parts.iter().find_map(|part| part.find(test)),
            ExprKind::Parenthesised(operand) | ExprKind::Signed { operand, .. } | ExprKind::Not(operand) => {
                operand.find(test)
            }
            ExprKind::Arithmetic(first, rest) => {
                first.find(test).or_else(|| rest.iter().find_map(|(_, part)| part.find(test)))
            }
            _ => None,
        }
    }

    pub fn as_name(&self) -> Option<Name> {
        if let ExprKind::Name(name) = self.kind { Some(name) } else { None }
    }
}

impl From<Mention> for Expr {
    fn from(Mention { name, span }: Mention) -> Expr {
        Expr { kind: ExprKind::Name(name), span }
    }
}

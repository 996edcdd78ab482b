//! The tree of a unit. Operators of one rank form a flat list, so a tree is only as deep as its brackets.

use std::rc::Rc;

use ferrite_formats::compool::{Beads, Description, File, ItemKind, Name, Packing};
use ferrite_formats::h6000::Word;
use ferrite_formats::source::Span;
use ferrite_ir::Relation;

pub struct Unit {
    pub statements: Vec<Statement>,
    /// The name after TERM.
    pub start: Option<Identifier>,
    pub term: Position,
}

/// Where a statement is.
#[derive(Clone, Copy, Debug, Default)]
pub struct Position {
    pub span: Span,
    pub last_line: u32,
    /// START is 0, and each statement that ends with `$` counts.
    pub number: u32,
}

#[derive(Clone, Debug)]
pub struct Identifier {
    pub name: Name,
    pub span: Span,
}

pub struct Statement {
    pub at: Position,
    pub labels: Vec<Identifier>,
    pub kind: StatementKind,
}

pub enum StatementKind {
    Empty,
    Assign(Box<[Formula; 2]>),
    Exchange(Box<[Formula; 2]>),
    Call(Box<Call>),
    Goto(Box<Reference>),
    Stop,
    Return,
    Test(Option<char>),
    Compound(Vec<Statement>),
    If(Box<Guarded>),
    /// IFEITH and each ORIF, as IF statements.
    Alternatives(Vec<Statement>),
    /// An IF just before the END of a loop.
    While(Box<Formula>),
    For(Box<Loop>),
    Transfer(Verb, Vec<Formula>),
    Direct(Vec<Statement>),
    Instruction(Rc<DirectCard>),
    /// `ASSIGN A(p) = formula`; there is no precision for a floating number.
    ToAccumulator(Option<i32>, Box<Formula>),
    FromAccumulator(Option<i32>, Box<Formula>),
    Declaration(Box<Declaration>),
}

pub struct Guarded {
    pub condition: Formula,
    pub body: Statement,
}

/// FOR statements in a row, and what they govern.
pub struct Loop {
    pub clauses: Vec<ForClause>,
    pub body: Statement,
    /// The number of the last statement within it.
    pub last_number: u32,
}

pub struct ForClause {
    pub at: Position,
    pub letter: char,
    pub first: Formula,
    pub step: Option<Formula>,
    pub limit: Option<Formula>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verb {
    Io,
    In,
    Out,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct DirectCard {
    pub label: Option<Name>,
    /// The character in column 7.
    pub alignment: Option<char>,
    pub operation: String,
    pub operand: String,
}

pub enum Declaration {
    /// A simple item, or with dimensions an array. A list of presets by itself has no name.
    Data {
        name: Option<Identifier>,
        description: Description,
        dimensions: Vec<u32>,
        presets: Vec<Preset>,
    },
    Table(TableHead, Vec<ItemDeclaration>, Vec<Overlay>),
    Like(TableHead),
    Overlay(Overlay),
    Mode(Description, Vec<Preset>),
    File(Identifier, File),
    Program(Identifier),
    Switch(Switch),
    Close(Identifier, Statement),
    Procedure(Procedure),
    Compool(Vec<Identifier>),
    Common(Identifier, Vec<Statement>),
}

/// One constant of a list.
#[derive(Clone)]
pub struct Preset {
    /// Its position within each pair of brackets, the outermost first.
    pub path: Vec<u32>,
    pub value: Formula,
}

/// What a TABLE statement says; a LIKE table takes the rest from its pattern.
pub struct TableHead {
    pub name: Identifier,
    pub is_rigid: Option<bool>,
    pub entries: Option<u32>,
    pub is_serial: Option<bool>,
    pub packing: Option<Packing>,
    pub entry_words: Option<u32>,
}

pub struct ItemDeclaration {
    pub at: Position,
    pub name: Identifier,
    pub description: Description,
    /// Both 0 in an ordinary table.
    pub word: u32,
    pub bit: u32,
    pub beads: Option<Beads>,
    pub presets: Vec<Preset>,
}

pub struct Overlay {
    pub at: Position,
    pub address: Option<u32>,
    pub lists: Vec<Vec<Identifier>>,
}

pub struct Switch {
    pub name: Identifier,
    pub exits: Exits,
}

pub enum Exits {
    Indexed(Vec<Option<Reference>>),
    ByItem(Identifier, Vec<(Formula, Reference)>),
}

pub struct Procedure {
    pub name: Identifier,
    /// Each with whether a period follows it.
    pub formals: Vec<(Identifier, bool)>,
    pub inputs: usize,
    /// The declaration list, and then the body.
    pub statements: Vec<Statement>,
    pub end: Position,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Integer(i128),
    Fixed { scaled: i128, fraction: i32 },
    Floating(Word),
    Octal { value: i128, digits: u32 },
    Literal(ItemKind, Rc<[u8]>),
    Status(Name),
    Boolean(bool),
}

#[derive(Clone)]
pub struct Formula {
    pub span: Span,
    /// It may call a function, and so change what was worked out before it.
    pub has_call: bool,
    pub form: Form,
}

#[derive(Clone)]
pub enum Form {
    Constant(Rc<Constant>),
    Index(char),
    Named(Box<Reference>),
    Call(Box<Call>),
    /// A close or statement name with its period.
    Code(Identifier),
    /// BIT or BYTE: the bits in a unit, the position and length, and the item.
    Part(u32, Vec<Formula>, Box<Formula>),
    Modified(Modifier, Box<Formula>),
    Arithmetic(Box<Formula>, Vec<(Operator, Formula)>),
    Comparison(Box<Formula>, Vec<(Relation, Formula)>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

#[derive(Clone)]
pub struct Reference {
    pub name: Identifier,
    pub subscripts: Vec<Formula>,
}

#[derive(Clone)]
pub struct Call {
    pub name: Identifier,
    /// The inputs, and then the outputs.
    pub arguments: Vec<Formula>,
    pub inputs: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Modifier {
    Negate,
    Not,
    Abs,
    Char,
    Mant,
    Odd,
    Nent,
    Nwdsen,
    Entry,
    Loc,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

impl Formula {
    pub fn new(span: Span, form: Form) -> Formula {
        let any = |formulas: &[Formula]| formulas.iter().any(|formula| formula.has_call);
        let has_call = match &form {
            Form::Constant(_) | Form::Index(_) | Form::Code(_) => false,
            Form::Call(call) => &*call.name.name != "REM" || any(&call.arguments),
            Form::Named(reference) => any(&reference.subscripts),
            Form::Part(_, bounds, item) => item.has_call || any(bounds),
            Form::Modified(_, operand) => operand.has_call,
            Form::Arithmetic(first, rest) => first.has_call || rest.iter().any(|(_, operand)| operand.has_call),
            Form::Comparison(first, rest) => first.has_call || rest.iter().any(|(_, operand)| operand.has_call),
            Form::All(operands) | Form::Any(operands) => any(operands),
        };
        Formula { span, has_call, form }
    }

    pub fn constant(span: Span, constant: Constant) -> Formula {
        Formula::new(span, Form::Constant(Rc::new(constant)))
    }

    pub fn modified(span: Span, modifier: Modifier, operand: Formula) -> Formula {
        Formula::new(span, Form::Modified(modifier, Box::new(operand)))
    }

    /// The name, if it stands alone.
    pub fn bare_name(&self) -> Option<&Identifier> {
        match &self.form {
            Form::Named(reference) if reference.subscripts.is_empty() => Some(&reference.name),
            _ => None,
        }
    }
}

impl Statement {
    pub fn is_executable(&self) -> bool {
        match &self.kind {
            StatementKind::Empty | StatementKind::Declaration(_) => false,
            StatementKind::Compound(statements) => statements.iter().any(Statement::is_executable),
            _ => true,
        }
    }
}

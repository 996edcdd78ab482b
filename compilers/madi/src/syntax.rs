//! The tree of a program. Operations that apply from left to right form a list, so only real nesting makes it deep.

use std::rc::Rc;

use ferrite_formats::source::Span;
use ferrite_ir::SourceLine;

use crate::operators::{Infix, Prefix, Row};
use crate::vocabulary::{Keyword, Literal, Name, Token};

pub type BlockIndex = usize;

/// An outermost block.
#[derive(Default)]
pub struct Program {
    pub body: Vec<Statement>,
    /// Each comes before those that it contains.
    pub blocks: Vec<Block>,
    pub mentions: Vec<Mention>,
    pub code_section: Option<Token>,
    pub data_section: Option<Token>,
    pub has_read_data: bool,
}

#[derive(Default)]
pub struct Block {
    pub span: Span,
    pub last_line: u32,
    pub parent: Option<BlockIndex>,
    /// The block itself, if it is a procedure or the outermost; otherwise the nearest such around it.
    pub procedure: BlockIndex,
    pub entries: Vec<EntrySpecification>,
    /// The declarations of 'DEFAULT'.
    pub defaults: Vec<Rc<Declaration>>,
}

pub struct EntrySpecification {
    pub name: Identifier,
    pub parameters: Rc<[Identifier]>,
}

/// An index of [`Program::mentions`].
#[derive(Clone, Copy)]
pub struct Identifier(pub usize);

/// One occurrence of an identifier.
pub struct Mention {
    pub name: Name,
    pub span: Span,
    pub block: BlockIndex,
    pub role: Role,
}

pub enum Role {
    Used,
    Called,
    Declared(Rc<Declaration>),
    Label,
    Entry,
    Parameter,
}

/// A declaration string (section 3.6).
#[derive(Default)]
pub struct Declaration {
    pub span: Span,
    /// The keywords of scope and storage class.
    pub properties: Vec<Keyword>,
    pub length: Option<u32>,
    pub alignment: Option<u32>,
    pub mode: Option<ModeDeclaration>,
}

pub enum ModeDeclaration {
    /// With its length suffix.
    Primitive(Keyword, Option<u32>),
    /// Bounds of None are `#`.
    Array {
        is_varying: bool,
        bounds: Vec<Option<(i32, i32)>>,
        element: Box<Declaration>,
    },
    Structure {
        is_alternate: bool,
        components: Vec<(Option<Name>, Declaration)>,
    },
    Pointer(Box<Declaration>),
    EntryPoint(Box<Declaration>),
    EntryName(Box<Declaration>),
}

impl Declaration {
    pub fn is_empty(&self) -> bool {
        self.mode.is_none() && self.length.is_none() && self.alignment.is_none()
    }
}

pub struct Expression {
    pub span: Span,
    pub first: Primary,
    /// Each applies to the result of all before it.
    pub links: Vec<Link>,
    /// It holds a call, an assignment or a statement.
    pub has_effects: bool,
}

pub enum Primary {
    Identifier(Identifier),
    Constant(Literal, Name, Vec<Declaration>),
    Prefix(Prefix, &'static Row, Box<Expression>),
    Embedded(Box<Statement>),
}

pub struct Link {
    pub span: Span,
    pub operation: Operation,
}

pub enum Operation {
    Infix(Infix, &'static Row, Expression),
    Select(Vec<Subscript>),
    Call(Box<Call>),
    Convert(Box<Declaration>),
    AsType(Box<Declaration>),
    AsTypeOf(Identifier),
}

pub enum Subscript {
    Value(Expression),
    Component(Name),
    /// `#`
    Rest,
}

#[derive(Default)]
pub struct Call {
    pub arguments: Vec<Expression>,
    pub error_exits: Vec<Expression>,
    pub save_code: Option<Expression>,
}

impl Expression {
    pub fn identifier(&self) -> Option<Identifier> {
        if let (Primary::Identifier(identifier), []) = (&self.first, &self.links[..]) {
            Some(*identifier)
        } else {
            None
        }
    }
}

pub struct Statement {
    pub span: Span,
    /// Those that the assembly shows above its code.
    pub lines: SourceLine,
    pub labels: Vec<Identifier>,
    pub form: Form,
}

pub enum Form {
    /// Also a declaration, or what had a fault.
    Empty,
    Expression(Box<Expression>),
    Sequence(Vec<Statement>),
    GoTo(Box<Expression>, Option<Vec<Expression>>),
    If(Vec<Branch>),
    /// The designator, the first value, the increment and the test.
    For(Box<[Expression; 4]>, Vec<Statement>),
    ForValues(Box<Expression>, Vec<Expression>, Vec<Statement>),
    Value(Box<Expression>, Vec<Statement>),
    Procedure(BlockIndex, Vec<Statement>),
    Return(Box<[Option<Expression>; 2]>),
    ReturnTo(Box<Expression>),
    Preset(Vec<(Expression, Vec<Initial>)>),
    Allocate(Identifier, Option<Box<Expression>>),
    Deallocate(Identifier),
    Redimension(Vec<(Expression, Vec<RunBounds>)>),
    InputOutput(Box<InputOutput>),
    Close(Box<Expression>),
    List(Vec<Element>),
    Assembler(Box<Assembler>),
}

/// That of 'OR ELSE' has no condition.
pub type Branch = (Option<Expression>, Vec<Statement>);
pub type RunBounds = (Option<Expression>, Expression);

pub enum Initial {
    Gap,
    Constant(Expression),
    Copies(u32, Vec<Initial>),
}

pub struct InputOutput {
    pub keyword: Keyword,
    pub block: BlockIndex,
    pub specifications: Vec<Specification>,
    pub list: Vec<Element>,
}

pub struct Specification {
    pub keyword: Keyword,
    pub first: Option<Expression>,
    pub second: Option<Expression>,
    pub is_pair: bool,
}

/// Of a data list: an expression, or the ends of a block.
pub struct Element {
    pub first: Expression,
    pub last: Option<Expression>,
}

/// 'ENTER ASSEMBLER CODE'
#[derive(Default)]
pub struct Assembler {
    /// Numbers and names.
    pub reserved: Vec<Token>,
    pub covered: Vec<Expression>,
    pub labels: Vec<Token>,
    pub instructions: Vec<Instruction>,
}

pub struct Instruction {
    pub labels: Vec<Token>,
    /// None for labels that stand alone.
    pub mnemonic: Option<Token>,
    pub operands: Vec<MachineOperand>,
}

/// `sum` or `sum(sum,sum)`. What is left out has no terms.
pub struct MachineOperand {
    pub span: Span,
    pub value: Vec<Term>,
    pub within: Vec<Vec<Term>>,
}

pub enum Term {
    Number(u32),
    /// A register or a label of the statement's own.
    Local(Name),
    /// An identifier of the program, or `=constant`.
    Storage(Expression),
    Length(Expression),
}

//! The intermediate representation that FORTRAN, JOVIAL, GOM and MAD/I share.
//!
//! A [`Module`] holds data and functions. A function is a graph of blocks, a block is a list of
//! [statements](Action), and statements use [values](Value): trees without side effects, which are
//! worked out when the statement runs. Every variable is a [`Place`] in storage. Both machines take
//! operands straight from storage, so trees become short, readable code, and a front end needs to
//! know nothing of registers or SSA form.
//!
//! A front end fills a module through a [`Builder`]. `docs/ir.md` is the guide.

mod arithmetic;
mod builder;
mod description;
mod floats;
mod function;
mod ids;
mod linear;
mod module;
mod print;
mod statement;
mod value;
mod values;
mod verify;

pub use builder::Builder;
pub use description::{Description, Home, Shape, Variable};
pub use floats::{decimal_spelling, float_to_f64};
pub use function::{Block, Entry, Function, SourceLine, Statement};
pub use ids::{BlockId, DataId, EntryId, ExternalId, FunctionId, Id, Table, Value};
pub use linear::Linear;
pub use module::{Content, Data, External, Initial, Module, Stated, Storage};
pub use statement::{
    Access, Action, Argument, Assembler, AssemblerLine, Call, Callee, DecimalOperation, Extent, ListForm, Packed, Part,
    Piece, Return, Terminator,
};
pub use value::{Base, Binary, Cell, Code, Node, Place, Reach, Register, Relation, Type, Unary};
pub use values::Values;
pub use verify::{Flaw, verify};

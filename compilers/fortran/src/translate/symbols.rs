//! What is known of each name.

use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::source::Span;
use ferrite_ir::{DataId, Place, Value};

use super::Translator;
use super::operands::{Mode, Operand};
use crate::codes;
use crate::syntax::{Expr, Mention, Name};

pub struct Symbol<'u> {
    pub mode: Mode,
    /// Whether a type statement gave the mode, rather than the first letter.
    pub is_typed: bool,
    pub role: Role<'u>,
    /// For a dummy argument, the variable that holds its address.
    pub pointer: Option<DataId>,
    /// Where a variable begins. One that shares no storage gets it when it is first used.
    pub home: Option<Place>,
    /// The dimensions as they were declared, and the position of their statement.
    pub dimensions: Option<(&'u [Expr], usize)>,
    pub shape: Shape,
    pub is_in_common: bool,
    /// What each entry must work out for a dummy of adjustable size.
    pub adjustments: Vec<(DataId, Adjustment<'u>)>,
    pub is_referenced: bool,
}

pub enum Role<'u> {
    /// So far it has at most a type, or is a dummy argument.
    Undecided,
    Variable,
    Parameter(Operand),
    /// Named in EXTERNAL, or else only called.
    Procedure {
        is_declared: bool,
    },
    StatementFunction(&'u [Expr], &'u Expr),
    /// A NAMELIST group, and its table once there is one.
    Group(Vec<Mention>, Option<DataId>),
    /// The subroutine that is being compiled, or one of its entries.
    OwnEntry,
}

/// Empty for a scalar.
#[derive(Default)]
pub struct Shape {
    pub bounds: Vec<Value>,
    /// In address units.
    pub strides: Vec<Value>,
    /// If strides are adjustable: the array's address less each of those, which saves subtracting 1 from subscripts.
    pub origin: Option<Place>,
}

#[derive(Clone, Copy)]
pub enum Adjustment<'u> {
    Size(&'u Expr),
    Derived(Value),
}

impl Symbol<'_> {
    pub fn new(mode: Mode) -> Self {
        Symbol {
            mode,
            is_typed: false,
            role: Role::Undecided,
            pointer: None,
            home: None,
            dimensions: None,
            shape: Shape::default(),
            is_in_common: false,
            adjustments: Vec::new(),
            is_referenced: false,
        }
    }

    pub fn is_array(&self) -> bool {
        self.dimensions.is_some()
    }

    pub fn is_dummy(&self) -> bool {
        self.pointer.is_some()
    }

    fn description(&self) -> &'static str {
        match self.role {
            Role::Undecided | Role::Variable if self.is_array() => "an array",
            Role::Undecided if self.is_dummy() => "a dummy argument",
            Role::Undecided | Role::Variable => "a variable",
            Role::Parameter(_) => "a parameter",
            Role::Procedure { .. } => "a subprogram",
            Role::StatementFunction(..) => "a statement function",
            Role::Group(..) => "a NAMELIST group",
            Role::OwnEntry => "an entry of this subroutine",
        }
    }
}

impl<'u> Translator<'u> {
    pub(super) fn claim_variable(&mut self, Mention { name, span }: Mention) -> Outcome {
        match self.symbols[name].role {
            Role::Undecided | Role::Variable => self.symbols[name].role = Role::Variable,
            _ => return self.conflict(name, span, "a variable"),
        }
        Ok(())
    }

    /// For variables that need storage in this unit.
    pub(super) fn claim_stored(&mut self, mention: Mention, statement: &str) -> Outcome {
        if self.symbols[mention.name].is_dummy() {
            let message = format!("the dummy argument {} cannot appear in {statement}", self.spelling(mention.name));
            return fail(&codes::NAME_CONFLICT, mention.span, message);
        }
        self.claim_variable(mention)
    }

    /// Gives a role to a name that has none, and is no dummy argument.
    pub(super) fn claim(&mut self, Mention { name, span }: Mention, role: Role<'u>) -> Outcome {
        let claimed = Symbol { role, ..Symbol::new(Mode::Integer) };
        if !matches!(self.symbols[name].role, Role::Undecided) || self.symbols[name].is_dummy() {
            return self.conflict(name, span, claimed.description());
        }
        self.symbols[name].role = claimed.role;
        Ok(())
    }

    pub(super) fn conflict<T>(&self, name: Name, span: Span, wanted: &str) -> Outcome<T> {
        let (spelling, is) = (self.spelling(name), self.symbols[name].description());
        let message = if is == wanted {
            format!("{spelling} is {is} already")
        } else {
            format!("{spelling} is {is}, not {wanted}")
        };
        fail(&codes::NAME_CONFLICT, span, message)
    }
}

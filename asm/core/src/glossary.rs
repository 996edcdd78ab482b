//! What a dialect tells of its own statements, for `ferrite explain`.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Statement {
    pub name: &'static str,
    /// How the operand field is written.
    pub operands: &'static str,
    pub meaning: &'static str,
}

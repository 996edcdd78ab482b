//! The functions that come with the language (section VI, tables 6-1 and 6-2).

use super::Translator;
use super::operands::Rank::{self, Complex, Double, Integer, Real};
use super::symbols::Role;
use crate::syntax::Name;

#[derive(Clone, Copy)]
pub enum Supplied {
    Inline(Inline, Typing),
    Library(&'static Family, Typing),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Inline {
    Convert,
    Truncate,
    Absolute,
    Remainder,
    Sign,
    Difference,
    Maximum,
    Minimum,
    MakeComplex,
    Imaginary,
    Conjugate,
    And,
    Or,
    Xor,
    Bool,
    Complement,
    Field,
}

#[derive(Clone, Copy)]
pub enum Typing {
    /// Follows the highest type among the arguments.
    Generic,
    /// Arguments are converted to the first type, and the result has the second.
    Specific(Rank, Rank),
    /// Takes a number of any type as it is, and gives this type.
    Giving(Rank),
    Typeless,
}

/// The library's names for one function. That of the real one is also the generic name.
pub struct Family {
    pub arguments: usize,
    pub real: &'static str,
    pub double: &'static str,
    pub complex: Option<&'static str>,
}

const fn family(real: &'static str, double: &'static str) -> Family {
    Family { arguments: 1, real, double, complex: None }
}

const fn with_complex(real: &'static str, double: &'static str, complex: &'static str) -> Family {
    Family { complex: Some(complex), ..family(real, double) }
}

static FAMILIES: [Family; 27] = [
    with_complex("SQRT", "DSQRT", "CSQRT"),
    with_complex("SIN", "DSIN", "CSIN"),
    with_complex("COS", "DCOS", "CCOS"),
    with_complex("EXP", "DEXP", "CEXP"),
    with_complex("ALOG", "DLOG", "CLOG"),
    Family { arguments: 2, ..family("ATAN2", "DATAN2") },
    Family { arguments: 2, ..family("POW", "DPOW") },
    family("ACOS", "DACOS"),
    family("ARCOS", "DARCOS"),
    family("ACOSH", "DACOSH"),
    family("ASIN", "DASIN"),
    family("ARSIN", "DARSIN"),
    family("ASINH", "DASINH"),
    family("ATAN", "DATAN"),
    family("ATANH", "DATANH"),
    family("COSH", "DCOSH"),
    family("CBRT", "DCBRT"),
    family("EXP10", "DEXP10"),
    family("EXP2", "DEXP2"),
    family("EXPC", "DEXPC"),
    family("EXPC2", "DEXPC2"),
    family("EXPC10", "DXPC10"),
    family("ALOG2", "DLOG2"),
    family("ALOG10", "DLOG10"),
    family("SINH", "DSINH"),
    family("TAN", "DTAN"),
    family("TANH", "DTANH"),
];

fn intrinsic(name: &str) -> Option<(Inline, Typing)> {
    let all = |rank: Rank| Typing::Specific(rank, rank);
    Some(match name {
        "INT" | "IFIX" | "IDINT" => (Inline::Convert, Typing::Giving(Integer)),
        "FLOAT" | "SNGL" | "REAL" => (Inline::Convert, Typing::Giving(Real)),
        "DBLE" => (Inline::Convert, Typing::Giving(Double)),
        "CMPLX" => (Inline::MakeComplex, Typing::Specific(Real, Complex)),
        "AINT" => (Inline::Truncate, all(Real)),
        "ABS" => (Inline::Absolute, Typing::Generic),
        "IABS" => (Inline::Absolute, all(Integer)),
        "DABS" => (Inline::Absolute, all(Double)),
        "CABS" => (Inline::Absolute, Typing::Specific(Complex, Real)),
        "MOD" => (Inline::Remainder, Typing::Generic),
        "AMOD" => (Inline::Remainder, all(Real)),
        "DMOD" => (Inline::Remainder, all(Double)),
        "SIGN" => (Inline::Sign, Typing::Generic),
        "ISIGN" => (Inline::Sign, all(Integer)),
        "DSIGN" => (Inline::Sign, all(Double)),
        "DIM" => (Inline::Difference, Typing::Generic),
        "IDIM" => (Inline::Difference, all(Integer)),
        "DDIM" => (Inline::Difference, all(Double)),
        "MAX" => (Inline::Maximum, Typing::Generic),
        "MAX0" => (Inline::Maximum, all(Integer)),
        "MAX1" => (Inline::Maximum, Typing::Specific(Real, Integer)),
        "AMAX0" => (Inline::Maximum, Typing::Specific(Integer, Real)),
        "AMAX1" => (Inline::Maximum, all(Real)),
        "DMAX1" => (Inline::Maximum, all(Double)),
        "MIN" => (Inline::Minimum, Typing::Generic),
        "MIN0" => (Inline::Minimum, all(Integer)),
        "MIN1" => (Inline::Minimum, Typing::Specific(Real, Integer)),
        "AMIN0" => (Inline::Minimum, Typing::Specific(Integer, Real)),
        "AMIN1" => (Inline::Minimum, all(Real)),
        "DMIN1" => (Inline::Minimum, all(Double)),
        "AIMAG" => (Inline::Imaginary, Typing::Specific(Complex, Real)),
        "CONJG" => (Inline::Conjugate, all(Complex)),
        "AND" => (Inline::And, Typing::Typeless),
        "OR" => (Inline::Or, Typing::Typeless),
        "XOR" => (Inline::Xor, Typing::Typeless),
        "BOOL" => (Inline::Bool, Typing::Typeless),
        "COMPL" => (Inline::Complement, Typing::Typeless),
        "FLD" => (Inline::Field, Typing::Typeless),
        _ => return None,
    })
}

fn mathematical(name: &str) -> Option<(&'static Family, Typing)> {
    FAMILIES.iter().find_map(|family| match name {
        _ if name == family.real => Some((family, Typing::Generic)),
        _ if name == family.double => Some((family, Typing::Specific(Double, Double))),
        _ => (Some(name) == family.complex).then_some((family, Typing::Specific(Complex, Complex))),
    })
}

/// The type of the library's own function of this name, which no IMPLICIT statement changes.
pub fn library_type(name: &str) -> Option<Rank> {
    match (name, mathematical(name)) {
        ("CABS", _) | (_, Some((_, Typing::Generic))) => Some(Real),
        ("DMOD", _) => Some(Double),
        (_, Some((_, Typing::Specific(_, result)))) => Some(result),
        _ => None,
    }
}

impl Translator<'_> {
    /// A name loses its supplied meaning by EXTERNAL, as a dummy argument, or by a type that the function cannot have.
    pub(super) fn supplied(&self, name: Name) -> Option<Supplied> {
        let (symbol, spelling) = (&self.symbols[name], self.spelling(name));
        if symbol.is_dummy() || !matches!(symbol.role, Role::Undecided | Role::Variable) {
            return None;
        }
        let supplied = match intrinsic(spelling.as_str()) {
            Some((inline, typing)) => Supplied::Inline(inline, typing),
            None if self.is_defined_here(name) => return None,
            None => mathematical(spelling.as_str()).map(|(family, typing)| Supplied::Library(family, typing))?,
        };
        let (Supplied::Inline(_, typing) | Supplied::Library(_, typing)) = supplied;
        let agrees = match typing {
            Typing::Specific(_, result) | Typing::Giving(result) => symbol.mode == result.mode(),
            Typing::Generic | Typing::Typeless => symbol.mode.rank().is_some(),
        };
        (agrees || !symbol.is_typed).then_some(supplied)
    }

    /// Whether the file has a subprogram of its own by this name.
    pub(super) fn is_defined_here(&self, name: Name) -> bool {
        !self.context.options.library && self.context.defined.contains(&self.spelling(name))
    }
}

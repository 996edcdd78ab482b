//! What an expression stands for (section II), and the expansion of statement functions (section VI).

use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::number::{DecimalLiteral, LiteralError};
use ferrite_formats::source::Span;
use ferrite_formats::spelling::counted;
use ferrite_ir::{Node, Type, Value};

use super::Translator;
use super::operands::{Number, Operand, Rank, Text, Variable};
use super::symbols::Role;
use crate::codes;
use crate::syntax::{Expr, ExprKind, Mention, Name};

/// Statement functions can make an expression deeper than the parser allows, and they and DATA endlessly large.
const DEEPEST_EVALUATION: u32 = 460;
const MOST_STEPS: usize = 1 << 22;
/// What each term within a statement function costs of those steps.
const EXPANDED_TERM_STEPS: usize = 100;

/// An expression before its value is taken, since it may also be assigned to or passed.
#[derive(Clone)]
pub enum Term {
    /// A scalar, an array or a subprogram: the use decides.
    Name(Mention),
    Element(Variable),
    Value(Operand),
}

#[derive(Default)]
pub struct Evaluation {
    /// The arguments of the statement function at hand, or the counters of a list in DATA.
    pub bindings: Vec<(Name, Term)>,
    expanding: Vec<Name>,
    depth: u32,
    steps: usize,
    /// Whether the value is needed now, so that no code may be made for it.
    pub must_fold: bool,
    pub has_warned_of_equality: bool,
}

impl Evaluation {
    pub fn reset(&mut self) {
        *self = Evaluation { has_warned_of_equality: self.has_warned_of_equality, ..Evaluation::default() };
    }
}

impl<'u> Translator<'u> {
    pub(super) fn value(&mut self, expr: &'u Expr) -> Outcome<Operand> {
        let term = self.term(expr)?;
        self.value_of(term)
    }

    pub(super) fn number(&mut self, expr: &'u Expr) -> Outcome<Number> {
        let operand = self.value(expr)?;
        self.as_number(&operand, expr.span)
    }

    /// Any number as an integer, as subscripts and the parameters of loops are taken.
    pub(super) fn truncated(&mut self, expr: &'u Expr) -> Outcome<Value> {
        let number = self.number(expr)?;
        Ok(self.converted(number, Rank::Integer).real_part())
    }

    /// The name of an array stands for its first element.
    pub(super) fn value_of(&mut self, term: Term) -> Outcome<Operand> {
        match term {
            Term::Value(operand) => Ok(operand),
            Term::Element(variable) => Ok(self.load(variable)),
            Term::Name(mention) => self.variable(mention).map(|variable| self.load(variable)),
        }
    }

    /// Where a value is to go.
    pub(super) fn destination(&mut self, expr: &'u Expr) -> Outcome<Variable> {
        match self.term(expr)? {
            Term::Element(variable) => Ok(variable),
            Term::Name(mention) => self.defined_variable(mention),
            Term::Value(_) => match expr.as_name() {
                Some(name) => self.conflict(name, expr.span, "a variable"),
                None => fail(
                    &codes::ASSIGNMENT,
                    expr.span,
                    "this is no variable or array element, so it cannot get a value",
                ),
            },
        }
    }

    pub(super) fn term(&mut self, expr: &'u Expr) -> Outcome<Term> {
        self.deeper(expr.span, |this| match &expr.kind {
            &ExprKind::Name(name) => Ok(this.named(Mention { name, span: expr.span })),
            ExprKind::Apply(name, arguments) => this.applied(Mention { name: *name, span: expr.span }, arguments),
            ExprKind::Arithmetic(first, rest) => this.arithmetic(first, rest).map(Term::Value),
            ExprKind::Parenthesised(inner) => this.value(inner).map(Term::Value),
            _ => this.computed(expr).map(Term::Value),
        })
    }

    /// Counts a level of recursion.
    pub(super) fn deeper<T>(&mut self, span: Span, step: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.evaluation.depth == DEEPEST_EVALUATION {
            return fail(&codes::TOO_COMPLEX, span, "the expression nests too deep");
        }
        if !self.evaluation.expanding.is_empty() {
            self.spend(EXPANDED_TERM_STEPS, span)?;
        }
        self.evaluation.depth += 1;
        let outcome = step(self);
        self.evaluation.depth -= 1;
        outcome
    }

    pub(super) fn spend(&mut self, steps: usize, span: Span) -> Outcome {
        self.evaluation.steps += steps;
        if self.evaluation.steps > MOST_STEPS {
            fail(&codes::TOO_COMPLEX, span, "the statement expands to too much")
        } else {
            Ok(())
        }
    }

    fn computed(&mut self, expr: &'u Expr) -> Outcome<Operand> {
        match &expr.kind {
            ExprKind::Signed { has_minus, operand } => self.signed(*has_minus, operand),
            ExprKind::Power(operands) => self.power(operands, expr.span),
            ExprKind::Relation(relation, operands) => {
                self.relation(*relation, operands, expr.span).map(Operand::Logical)
            }
            ExprKind::Not(_) | ExprKind::Junction(..) => self.logical_value(expr).map(Operand::Logical),
            _ => self.literal(expr),
        }
    }

    fn literal(&mut self, expr: &'u Expr) -> Outcome<Operand> {
        match &expr.kind {
            &ExprKind::Integer(number) => self.integer_literal(number, expr.span).map(Operand::from),
            ExprKind::Real(literal) => self.floating_literal(Type::Float, literal, expr.span),
            ExprKind::Double(literal) => self.floating_literal(Type::Double, literal, expr.span),
            &ExprKind::Logical(truth) => Ok(Operand::Logical(self.ir.integer(truth))),
            ExprKind::Characters(text) => {
                if text.is_empty() || text.len() > self.characters.longest() as usize {
                    return fail(
                        &codes::LENGTH,
                        expr.span,
                        format!("this constant has {}", counted(text.len(), "character")),
                    );
                }
                self.check_characters(text, expr.span).map(|()| Operand::Text(Text::Constant(text.clone())))
            }
            ExprKind::Complex(parts) => {
                Ok(Operand::Number(Number::Complex(self.complex_part(&parts[0])?, self.complex_part(&parts[1])?)))
            }
            ExprKind::AlternateReturn(_) => {
                fail(&codes::ARGUMENTS, expr.span, "only a CALL may have an alternate return")
            }
            _ => fail(&codes::SYNTAX, expr.span, "a value is missing here"),
        }
    }

    fn complex_part(&mut self, part: &'u Expr) -> Outcome<Value> {
        let constant = self.constant(part)?;
        self.as_number(&constant, part.span).map(|number| self.converted(number, Rank::Real).real_part())
    }

    fn integer_literal(&mut self, number: u64, span: Span) -> Outcome<Value> {
        if number >= 1 << 35 {
            return fail(&codes::RANGE, span, "an integer is at most 34359738367");
        }
        if number > i32::MAX as u64 {
            self.require_36_bits(span, "this integer needs a word of 36 bits")?;
        }
        Ok(self.ir.integer(number))
    }

    pub(super) fn floating_literal(&mut self, of: Type, literal: &DecimalLiteral, span: Span) -> Outcome<Operand> {
        match self.ir.floating(of, literal) {
            Ok(value) => Ok(value.into()),
            Err(error @ LiteralError::TooSmall) => {
                self.warn(&codes::RANGE, span, format!("{error}, and becomes zero"));
                Ok(self.ir.zero(of).into())
            }
            Err(error) => fail(&codes::RANGE, span, error.to_string()),
        }
    }

    fn binding(&self, name: Name) -> Option<&Term> {
        self.evaluation.bindings.iter().rev().find(|(bound, _)| *bound == name).map(|(_, term)| term)
    }

    fn named(&mut self, mention: Mention) -> Term {
        match (self.binding(mention.name), &self.symbols[mention.name].role) {
            (Some(term), _) => term.clone(),
            (None, Role::Parameter(value)) => Term::Value(value.clone()),
            (None, _) => Term::Name(mention),
        }
    }

    /// `name(arguments)`, where the name may be a statement function's dummy argument.
    fn applied(&mut self, mention: Mention, arguments: &'u [Expr]) -> Outcome<Term> {
        let mention = match self.binding(mention.name) {
            None => mention,
            Some(&Term::Name(actual)) => Mention { span: mention.span, ..actual },
            Some(_) => {
                let message =
                    format!("the argument for {} must name an array or a function", self.spelling(mention.name));
                return fail(&codes::ARGUMENTS, mention.span, message);
            }
        };
        let symbol = &self.symbols[mention.name];
        match (symbol.dimensions, &symbol.role) {
            (Some((_, declared)), _) if declared > self.position => fail(
                &codes::MISPLACED,
                mention.span,
                format!("{} gets its dimensions only after this use", self.spelling(mention.name)),
            ),
            (Some(_), _) => self.element(mention, arguments).map(Term::Element),
            (None, &Role::StatementFunction(dummies, body)) => self.expand(mention, dummies, body, arguments),
            (None, _) => self.function_reference(mention, arguments).map(Term::Value),
        }
    }

    /// A statement function is a macro: it has no type but that of its body with these arguments, unless it was given one.
    fn expand(
        &mut self,
        Mention { name, span }: Mention,
        dummies: &'u [Expr],
        body: &'u Expr,
        arguments: &'u [Expr],
    ) -> Outcome<Term> {
        if self.evaluation.expanding.contains(&name) {
            return fail(
                &codes::NAME_CONFLICT,
                span,
                format!("the statement function {} refers to itself", self.spelling(name)),
            );
        }
        self.check_argument_count(Mention { name, span }, dummies.len()..=dummies.len(), arguments.len())?;
        self.symbols[name].is_referenced = true;
        let mut bindings = Vec::new();
        for (dummy, argument) in dummies.iter().filter_map(Expr::as_name).zip(arguments) {
            bindings.push((dummy, self.term(argument)?));
        }
        let outer = std::mem::replace(&mut self.evaluation.bindings, bindings);
        self.evaluation.expanding.push(name);
        let outcome = self.term(body).and_then(|term| self.with_declared_type(name, term, body.span));
        self.evaluation.expanding.pop();
        self.evaluation.bindings = outer;
        // The fault lies in these arguments as likely as in the definition, so the message names the outermost use.
        outcome.map_err(|fault| match fault.span {
            Some(inner) if self.evaluation.expanding.is_empty() => {
                Box::new(fault.at(span).note(format!("in the expansion of {}", self.spelling(name)), inner))
            }
            _ => fault,
        })
    }

    fn with_declared_type(&mut self, function: Name, term: Term, span: Span) -> Outcome<Term> {
        let mode = self.symbols[function].mode;
        let own_mode = match &term {
            Term::Name(mention) => Some(self.symbols[mention.name].mode),
            Term::Element(variable) => Some(variable.mode),
            Term::Value(_) => None,
        };
        if !self.symbols[function].is_typed || own_mode == Some(mode) {
            return Ok(term);
        }
        let operand = self.value_of(term)?;
        self.as_if_assigned(mode, operand, span).map(Term::Value)
    }

    /// Whether the expression has only constants, parameters and the counters of a list in DATA.
    pub(super) fn is_constant(&self, expr: &Expr) -> bool {
        self.variable_part(expr).is_none()
    }

    fn variable_part<'e>(&self, expr: &'e Expr) -> Option<&'e Expr> {
        expr.find(&|kind| match *kind {
            ExprKind::Name(name) => match self.binding(name) {
                Some(term) => !matches!(term, Term::Value(operand) if self.is_folded(operand)),
                None => !matches!(self.symbols[name].role, Role::Parameter(_)),
            },
            ExprKind::Apply(..) => true,
            _ => false,
        })
    }

    fn is_folded(&self, operand: &Operand) -> bool {
        let is_constant = |value: Value| matches!(self.ir[value], Node::Constant(..));
        match *operand {
            Operand::Number(Number::Complex(real, imaginary)) => is_constant(real) && is_constant(imaginary),
            Operand::Number(Number::Simple(value)) | Operand::Typeless(value) | Operand::Logical(value) => {
                is_constant(value)
            }
            Operand::Text(ref text) => matches!(text, Text::Constant(_)),
        }
    }

    pub(super) fn constant(&mut self, expr: &'u Expr) -> Outcome<Operand> {
        if let Some(part) = self.variable_part(expr) {
            return fail(&codes::NOT_CONSTANT, part.span, "a constant is needed here");
        }
        let outer = std::mem::replace(&mut self.evaluation.must_fold, true);
        let operand = self.value(expr)?;
        self.evaluation.must_fold = outer;
        if self.is_folded(&operand) {
            Ok(operand)
        } else {
            fail(&codes::RANGE, expr.span, "this has no value that the machine can hold")
        }
    }

    pub(super) fn integer_constant(&mut self, expr: &'u Expr) -> Outcome<i128> {
        match self.constant(expr)? {
            Operand::Number(Number::Simple(value)) if let Some(number) = self.ir.as_integer(value) => Ok(number),
            other => fail(
                &codes::OPERAND_TYPE,
                expr.span,
                format!("this is {}, where an integer is needed", self.type_name(&other)),
            ),
        }
    }
}

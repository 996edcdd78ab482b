//! Expressions and constants (section II).

use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::number::DecimalLiteral;
use ferrite_formats::source::text_of;
use ferrite_ir::Relation;

use super::parser::{Parser, number_of};
use super::tree::{Expr, ExprKind, Junction, Operator};
use crate::codes;

/// A real constant whose digits reach this number is double precision.
const SINGLE_MANTISSA_LIMIT: u64 = 1 << 28;

const RELATIONS: [(&str, Relation); 8] = [
    (".EQ.", Relation::Equal),
    (".NE.", Relation::NotEqual),
    (".LT.", Relation::Less),
    (".LE.", Relation::LessOrEqual),
    (".GT.", Relation::Greater),
    (".GE.", Relation::GreaterOrEqual),
    ("<", Relation::Less),
    (">", Relation::Greater),
];

const TRUTH_VALUES: [(&str, bool); 4] = [(".TRUE.", true), (".T.", true), (".FALSE.", false), (".F.", false)];

impl Parser<'_> {
    /// `conjunction {.OR. conjunction}`, where a conjunction is `negation {.AND. negation}`
    pub fn expression(&mut self) -> Outcome<Expr> {
        self.junction(Junction::Or, ".OR.", |parser| parser.junction(Junction::And, ".AND.", Self::negation))
    }

    fn junction(
        &mut self,
        junction: Junction,
        operator: &str,
        operand: fn(&mut Self) -> Outcome<Expr>,
    ) -> Outcome<Expr> {
        let start = self.position;
        let first = operand(self)?;
        if !self.at(operator) {
            return Ok(first);
        }
        let mut operands = vec![first];
        while self.take(operator) {
            operands.push(operand(self)?);
        }
        Ok(self.made(start, ExprKind::Junction(junction, operands)))
    }

    /// `.NOT. negation | sum [relation sum]`
    fn negation(&mut self) -> Outcome<Expr> {
        let start = self.position;
        if self.take(".NOT.") {
            let operand = self.nested(Self::negation)?;
            return Ok(self.made(start, ExprKind::Not(Box::new(operand))));
        }
        let left = self.sum()?;
        if !matches!(self.peek(), Some(b'.' | b'<' | b'>')) {
            return Ok(left);
        }
        self.refuse_later_symbol()?;
        let Some(&(_, relation)) = RELATIONS.iter().find(|(operator, _)| self.take(operator)) else { return Ok(left) };
        let right = self.sum()?;
        Ok(self.made(start, ExprKind::Relation(relation, Box::new([left, right]))))
    }

    /// `[sign] product {(+ | -) product}`
    fn sum(&mut self) -> Outcome<Expr> {
        let start = self.position;
        let first = self.signed(Self::power)?;
        let first = self.product(start, first)?;
        let mut rest = Vec::new();
        while let Some(has_minus) = self.sign() {
            let (start, factor) = (self.position, self.power()?);
            rest.push((if has_minus { Operator::Subtract } else { Operator::Add }, self.product(start, factor)?));
        }
        Ok(self.chain(start, first, rest))
    }

    /// `first {(* | /) power}`
    fn product(&mut self, start: usize, first: Expr) -> Outcome<Expr> {
        let mut rest = Vec::new();
        loop {
            let operator = match self.rest() {
                [b'*', ..] => Operator::Multiply,
                [b'/', next, ..] if !b"/=".contains(next) => Operator::Divide,
                _ => return Ok(self.chain(start, first, rest)),
            };
            self.position += 1;
            rest.push((operator, self.power()?));
        }
    }

    /// `primary [(** | ^) power]`
    fn power(&mut self) -> Outcome<Expr> {
        let start = self.position;
        let base = self.primary()?;
        if !self.take("**") && !self.take("^") {
            return Ok(base);
        }
        let exponent = self.nested(Self::power)?;
        Ok(self.made(start, ExprKind::Power(Box::new([base, exponent]))))
    }

    /// `[sign] operand`
    pub fn signed(&mut self, operand: fn(&mut Self) -> Outcome<Expr>) -> Outcome<Expr> {
        let start = self.position;
        let Some(has_minus) = self.sign() else { return operand(self) };
        let operand = Box::new(operand(self)?);
        Ok(self.made(start, ExprKind::Signed { has_minus, operand }))
    }

    /// Whether a sign that comes next is a minus.
    pub fn sign(&mut self) -> Option<bool> {
        if self.take("-") { Some(true) } else { self.take("+").then_some(false) }
    }

    /// `constant | name [(arguments)] | (expression) | (real part, imaginary part)`
    pub fn primary(&mut self) -> Outcome<Expr> {
        let start = self.position;
        let kind = match self.rest() {
            _ if self.at_name() => {
                let name = self.name()?.name;
                if self.at("(") { ExprKind::Apply(name, self.nested(Self::arguments)?) } else { ExprKind::Name(name) }
            }
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.number()?,
            [b'(', ..] => self.nested(Self::parentheses)?,
            [b'+' | b'-', ..] => {
                return fail(
                    &codes::SYNTAX,
                    self.span(),
                    "two operators follow each other; put the signed operand in parentheses",
                );
            }
            _ if let Some(literal) = self.literal() => ExprKind::Characters(literal.text.clone()),
            _ => match TRUTH_VALUES.iter().find(|(word, _)| self.take(word)) {
                Some(&(_, truth)) => ExprKind::Logical(truth),
                None => return self.expected("a constant, a name or `(`"),
            },
        };
        Ok(self.made(start, kind))
    }

    fn parentheses(&mut self) -> Outcome<ExprKind> {
        self.expect("(")?;
        let first = self.expression()?;
        let kind = if self.take(",") {
            ExprKind::Complex(Box::new([first, self.expression()?]))
        } else {
            ExprKind::Parenthesised(Box::new(first))
        };
        self.expect(")").map(|()| kind)
    }

    /// `( [argument] {, [argument]} )`, where an argument is an expression or `$target`
    pub fn arguments(&mut self) -> Outcome<Vec<Expr>> {
        if self.take("()") {
            return Ok(Vec::new());
        }
        self.parenthesised_list(|parser| {
            let start = parser.position;
            let kind = match parser.rest() {
                [b',' | b')', ..] => ExprKind::Null,
                [b'*' | b'&', b'0'..=b'9', ..] => {
                    return parser.fortran_77("an alternate return with `*` or `&`", "write $10");
                }
                _ if parser.take("$") => ExprKind::AlternateReturn(parser.target()?),
                _ => return parser.expression(),
            };
            Ok(parser.made(start, kind))
        })
    }

    /// `[digits] [. [digits]] [(E | D) [sign] digits]`
    fn number(&mut self) -> Outcome<ExprKind> {
        let start = self.position;
        let whole = self.take_while(u8::is_ascii_digit);
        let fraction = (!self.at_dotted_operator() && self.take(".")).then(|| self.take_while(u8::is_ascii_digit));
        let exponent = self.exponent();
        if fraction.is_none() && exponent.is_none() {
            return Ok(ExprKind::Integer(number_of(whole)));
        }
        let (fraction, (letter, power)) = (fraction.unwrap_or_default(), exponent.unwrap_or((b'E', 0)));
        let digits = [whole, fraction].concat();
        match DecimalLiteral::new(false, &text_of(&digits), power - fraction.len() as i64) {
            Ok(literal) if letter == b'D' || number_of(&digits) >= SINGLE_MANTISSA_LIMIT => {
                Ok(ExprKind::Double(Box::new(literal)))
            }
            Ok(literal) => Ok(ExprKind::Real(Box::new(literal))),
            Err(error) => fail(&codes::RANGE, self.span_from(start), error.to_string()),
        }
    }

    /// The point in `1.EQ.2` belongs to the operator, and that in `1.E2` to the number.
    fn at_dotted_operator(&self) -> bool {
        let Some(rest) = self.rest().strip_prefix(b".") else { return false };
        let letters = rest.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
        letters > 0 && rest.get(letters) == Some(&b'.')
    }

    fn exponent(&mut self) -> Option<(u8, i64)> {
        let (&[letter @ (b'E' | b'D'), b'0'..=b'9', ..] | &[letter @ (b'E' | b'D'), b'+' | b'-', b'0'..=b'9', ..]) =
            self.rest()
        else {
            return None;
        };
        self.position += 1;
        let has_minus = self.sign() == Some(true);
        let power = self.digits()?.min(u32::MAX.into()) as i64;
        Some((letter, if has_minus { -power } else { power }))
    }

    fn chain(&self, start: usize, first: Expr, rest: Vec<(Operator, Expr)>) -> Expr {
        if rest.is_empty() { first } else { self.made(start, ExprKind::Arithmetic(Box::new(first), rest)) }
    }

    pub fn made(&self, start: usize, kind: ExprKind) -> Expr {
        Expr { kind, span: self.span_from(start) }
    }
}

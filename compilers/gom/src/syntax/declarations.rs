//! Declarations (section 3), and the headings of functions (section 4.3).

use ferrite_formats::fault::{Outcome, fail};

use super::{AreaKind, Attributes, Declaration, Declarator, Dimensions, Expr, Form, Heading, Kind, Link};
use super::{Operator, Parameters, Parser, Preset};
use crate::codes;
use crate::mode::Mode;

/// That of `*`, which separates dimensions.
const PRODUCT: u8 = 26;

impl Parser<'_> {
    pub(super) fn variables(&mut self, mode: Option<Mode>) -> Outcome<Kind> {
        Ok(Kind::Declaration(Declaration::Variables(mode, self.list(Self::declarator)?)))
    }

    /// `[(name)] list`. Parentheses that others follow hold a group of arrays.
    pub(super) fn area(&mut self, kind: AreaKind) -> Outcome<Kind> {
        let name = self.attempt(|parser| {
            let name = parser.expect("(").and_then(|()| parser.closed(Self::name))?;
            let is_group = parser.sees("(") && !parser.rest().get(1).is_some_and(u8::is_ascii_alphabetic);
            if is_group { parser.expected("a name") } else { Ok(name) }
        });
        let name = if kind == AreaKind::Record { Some(name?) } else { name.ok() };
        Ok(Kind::Declaration(Declaration::Area(kind, name, self.list(Self::declarator)?)))
    }

    /// `name [(dimensions)]`, or `(name, ...) (dimensions)`.
    fn declarator(&mut self) -> Outcome<Declarator> {
        let names = if self.takes("(") { self.closed(|parser| parser.list(Self::name))? } else { vec![self.name()?] };
        Ok(Declarator { names, dimensions: self.after("(", |parser| parser.closed(Self::dimensions))? })
    }

    fn dimensions(&mut self) -> Outcome<Dimensions> {
        let mut dimensions = Dimensions { bounds: vec![self.range()?], ..Dimensions::default() };
        while self.takes(",") || self.takes("*") {
            if self.takes("D=") {
                dimensions.vector = Some(self.name()?);
                break;
            } else if self.takes("F=") {
                dimensions.function = Some(self.name()?);
                break;
            }
            dimensions.bounds.push(self.range()?);
        }
        Ok(dimensions)
    }

    /// `upper`, or `lower...upper` with or without parentheses.
    fn range(&mut self) -> Outcome<(Option<Expr>, Expr)> {
        if self.takes("(") {
            return self.closed(Self::range);
        }
        let first = self.bound()?;
        Ok(if self.takes("...") { (Some(first), self.bound()?) } else { (None, first) })
    }

    fn bound(&mut self) -> Outcome<Expr> {
        let (first, mut links) = (self.above(PRODUCT)?, Vec::new());
        while self.sees("+") || self.sees("-") {
            links.push(Link { operator: Operator::Add, span: self.here(), operand: self.above(PRODUCT)? });
        }
        let span = self.since(first.span);
        Ok(Expr::new(Form::Chain(first.into(), links), span))
    }

    /// `A(n) = C, ...`, or `A(m)...A(n) = C`.
    pub(super) fn preset(&mut self, is_constant: bool) -> Outcome<Kind> {
        let (first, last) = (self.label()?, self.after("...", Self::label)?);
        self.expect("=")?;
        let values = self.list(Self::expression)?;
        Ok(Kind::Declaration(Declaration::Preset(Preset { is_constant, first, last, values }.into())))
    }

    pub(super) fn equivalence(&mut self) -> Outcome<Kind> {
        let group = |parser: &mut Self| parser.expect("(").and_then(|()| parser.closed(|it| it.list(Self::label)));
        Ok(Kind::Declaration(Declaration::Equivalence(self.list(group)?)))
    }

    pub(super) fn diagnostic(&mut self) -> Outcome<Kind> {
        self.take_while(u8::is_ascii_alphabetic);
        Ok(Kind::Declaration(Declaration::Ignored))
    }

    pub(super) fn using(&mut self, is_stop: bool) -> Outcome<Kind> {
        let pointer = self.name()?;
        self.expect(", FOR")?;
        Ok(Kind::Using { pointer, record: self.name()?, is_stop })
    }

    pub(super) fn external(&mut self, is_recursive: bool) -> Outcome<Kind> {
        let (heading, mut attributes) = (self.heading()?, Attributes { is_recursive, has_cls_linkage: false });
        while !self.is_at_end() {
            self.takes(",");
            let start = self.here();
            if self.takes("LINKAGE=CLSMTS") {
                if !is_recursive {
                    return fail(&codes::FUNCTION, self.since(start), "LINKAGE=CLSMTS needs a RECURSIVE function");
                }
                attributes.has_cls_linkage = true;
            } else if self.takes("STACKSIZE=") {
                self.pages(usize::MAX)?;
            } else if self.takes("PROGRAM SIZE=") {
                self.pages(3)?;
            } else if !self.takes("LINKAGE=MTS") {
                return self.expected("LINKAGE=MTS, LINKAGE=CLSMTS, STACKSIZE= or PROGRAM SIZE=");
            }
        }
        Ok(Kind::External(heading, attributes))
    }

    fn pages(&mut self, most: usize) -> Outcome {
        let start = self.here();
        if !(1..=most).contains(&self.count()) {
            return fail(&codes::FUNCTION, start, "this number of pages is out of range");
        }
        self.expect("P")
    }

    /// `name. [(dummies [, (optional dummies)] [, ...])]`, or `name.(Rn->variable, ...)`.
    pub(super) fn heading(&mut self) -> Outcome<Heading> {
        let name = self.name()?;
        if !name.is_function {
            return self.expected("the period of a function's name");
        }
        Ok(Heading { name, parameters: self.after("(", |parser| parser.closed(Self::parameters))? })
    }

    fn parameters(&mut self) -> Outcome<Parameters> {
        let mut parameters = Parameters::default();
        if self.sees_register() {
            parameters.registers = self.list(Self::register_argument)?;
        }
        while !self.sees(")") && !self.takes("...") {
            if self.takes("(") {
                parameters.dummies.extend(self.closed(|parser| parser.list(Self::name))?);
                self.takes(",...");
                break;
            }
            parameters.dummies.push(self.name()?);
            if !self.takes(",") {
                break;
            }
        }
        Ok(parameters)
    }
}

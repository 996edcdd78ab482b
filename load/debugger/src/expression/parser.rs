//! From symbols to a tree, by precedence.

use ferrite_formats::debug::DebugInfo;

use super::lexer::{Token, tokens};
use super::operators::WORDS;
use super::{Expression, Operator, Subscript, Unary};
use crate::Answer;

/// Here `=` compares, as it does in PL360 and MAD/I, so that no condition can change the program.
pub fn parse(text: &str, info: &DebugInfo) -> Answer<Expression> {
    whole(&tokens(text, info)?)
}

/// An expression and, if it follows `PLACE =` or `PLACE :=`, that place.
pub fn parse_statement(text: &str, info: &DebugInfo) -> Answer<(Option<Expression>, Expression)> {
    let tokens = tokens(text, info)?;
    if let Some(sign) = tokens.iter().position(|token| matches!(token, Token::Sign("=" | ":=")))
        && let Ok(place) = whole(&tokens[..sign])
    {
        return Ok((Some(place), whole(&tokens[sign + 1..])?));
    }
    Ok((None, whole(&tokens)?))
}

fn whole(tokens: &[Token]) -> Answer<Expression> {
    let mut parser = Parser { rest: tokens, is_in_subscript: false };
    let expression = parser.operation(0)?;
    if parser.rest.is_empty() { Ok(expression) } else { Err(parser.expected("an operator")) }
}

struct Parser<'a> {
    rest: &'a [Token],
    /// There a colon makes a range, and elsewhere it selects a component as in GOM.
    is_in_subscript: bool,
}

impl Parser<'_> {
    /// The next symbol as a sign, which a word such as `AND` is too.
    fn sign(&self) -> Option<&'static str> {
        match self.rest.first()? {
            Token::Sign(sign) => Some(sign),
            Token::Name(name) => WORDS.iter().find(|(word, _)| word.eq_ignore_ascii_case(name)).map(|&(_, sign)| sign),
            _ => None,
        }
    }

    fn eat(&mut self, sign: &'static str) -> bool {
        let is_there = self.rest.first() == Some(&Token::Sign(sign));
        self.rest = &self.rest[is_there.into()..];
        is_there
    }

    fn expect(&mut self, sign: &'static str) -> Answer {
        if self.eat(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    fn expected(&self, what: &str) -> String {
        match self.rest.first() {
            None => format!("expected {what} at the end of the expression"),
            Some(Token::Sign(sign)) => format!("expected {what} before `{sign}`"),
            Some(Token::Name(name)) => format!("expected {what} before {name}"),
            Some(Token::Dollar(name)) => format!("expected {what} before ${name}"),
            Some(Token::Constant(_)) => format!("expected {what} before the constant"),
        }
    }

    fn name(&mut self) -> Answer<String> {
        let [Token::Name(name), rest @ ..] = self.rest else { return Err(self.expected("a name")) };
        self.rest = rest;
        Ok(name.clone())
    }

    /// unary { operator unary | @ unary }, of operators that bind tighter than `floor`
    fn operation(&mut self, floor: u8) -> Answer<Expression> {
        let mut left = self.unary()?;
        if floor == 0 && self.eat("@") {
            return Ok(Expression::Repeated(Box::new([left, self.operation(Operator::COMPARISON)?])));
        }
        while let Some((operator, precedence)) = self.sign().and_then(Operator::of).filter(|it| it.1 > floor) {
            self.rest = &self.rest[1..];
            let right = self.operation(precedence - u8::from(operator == Operator::Power))?;
            left = Expression::Binary(operator, Box::new([left, right]));
        }
        Ok(left)
    }

    /// [ + | - | ! | ~ | * | & | @ ] operand
    fn unary(&mut self) -> Answer<Expression> {
        let (operator, floor) = match self.sign() {
            Some("-") => (Some(Unary::Negate), Operator::POWER - 1),
            Some("+") => (None, Operator::POWER - 1),
            Some("!" | "¬") => (Some(Unary::Not), Operator::COMPARISON - 1),
            Some("~") => (Some(Unary::Complement), Operator::POWER),
            Some("*") => (Some(Unary::Contents), Operator::POWER),
            Some("&" | "@") => (Some(Unary::AddressOf), Operator::POWER),
            _ => return self.selection(),
        };
        self.rest = &self.rest[1..];
        let operand = self.operation(floor)?;
        Ok(operator.into_iter().fold(operand, |operand, operator| Expression::Unary(operator, Box::new(operand))))
    }

    /// primary { ( subscripts ) | [ subscripts ] | ($ subscripts $) | . name | -> name | $@ name | : name }
    fn selection(&mut self) -> Answer<Expression> {
        let mut expression = self.primary()?;
        loop {
            let closing = [("(", ")"), ("[", "]"), ("($", "$)")].into_iter().find(|&(opening, _)| self.eat(opening));
            expression = match closing {
                Some((_, closing)) => {
                    Expression::Subscripted(Box::new(expression), self.subscripts(closing)?, closing == ")")
                }
                None if self.eat(".") || self.eat("->") || self.eat("$@") || !self.is_in_subscript && self.eat(":") => {
                    self.eat("@");
                    Expression::Component(Box::new(expression), self.name()?)
                }
                None => return Ok(expression),
            };
        }
    }

    /// subscript [ : subscript ] { , subscript [ : subscript ] } closing
    fn subscripts(&mut self, closing: &'static str) -> Answer<Vec<Subscript>> {
        let (mut subscripts, was_in_subscript) = (Vec::new(), std::mem::replace(&mut self.is_in_subscript, true));
        loop {
            let first = self.operation(0)?;
            subscripts.push(if self.eat(":") {
                Subscript::Range(first, self.operation(0)?)
            } else {
                Subscript::One(first)
            });
            if !self.eat(",") {
                self.is_in_subscript = was_in_subscript;
                return self.expect(closing).map(|()| subscripts);
            }
        }
    }

    /// constant | $name | [ routine :: ] name | ( operation [ , operation ] )
    fn primary(&mut self) -> Answer<Expression> {
        if self.eat("(") {
            let mut inner = self.operation(0)?;
            if self.eat(",") {
                inner = Expression::Complex(Box::new([inner, self.operation(0)?]));
            }
            return self.expect(")").map(|()| inner);
        }
        let (expression, rest) = match self.rest {
            [Token::Constant(value), rest @ ..] => (Expression::Constant(value.clone()), rest),
            [Token::Dollar(name), rest @ ..] => (Expression::Dollar(name.clone()), rest),
            [Token::Name(routine), Token::Sign("::"), Token::Name(name), rest @ ..] => {
                (Expression::Name { routine: Some(routine.clone()), name: name.clone() }, rest)
            }
            [Token::Name(name), rest @ ..] => (Expression::Name { routine: None, name: name.clone() }, rest),
            _ => return Err(self.expected("a value")),
        };
        self.rest = rest;
        Ok(expression)
    }
}

//! Expressions, by the precedence of the operator table (section 4.4).

use ferrite_formats::fault::{Outcome, fault};
use ferrite_formats::source::Span;
use ferrite_ir::Binary;

use super::Parser;
use crate::codes;
use crate::operators::{ASSIGNMENT_LEVEL, Class, HIGHEST_LEVEL, Infix, NEGATION, Prefix, Row, Suffix};
use crate::syntax::{Call, Expression, Link, Operation, Primary, Role, Subscript};
use crate::vocabulary::{Keyword, Mark, Token, Usage};

pub(super) const PLUS: Class = Class::InfixLeft(Infix::Arithmetic(Binary::Add));
pub(super) const MINUS: Class = Class::InfixLeft(Infix::Arithmetic(Binary::Subtract));
static ADDRESS_CONSTANTS: [Row; 2] = [
    Row { spellings: &["\"\"P"], level: HIGHEST_LEVEL, class: Class::Prefix(Prefix::PointerConstant) },
    Row { spellings: &["\"\"E"], level: HIGHEST_LEVEL, class: Class::Prefix(Prefix::EntryConstant) },
];

fn alone(span: Span, first: Primary) -> Expression {
    Expression { span, first, links: Vec::new(), has_effects: false }
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Outcome<Expression> {
        self.operand(ASSIGNMENT_LEVEL)
    }

    /// What can stand on the left of `:=`.
    pub(super) fn designator(&mut self) -> Outcome<Expression> {
        self.operand(ASSIGNMENT_LEVEL + 1)
    }

    /// An expression whose infix operators have at least this level.
    fn operand(&mut self, least: u8) -> Outcome<Expression> {
        self.nested(|parser| {
            let effects = parser.effects;
            let mut expression = parser.primary()?;
            while parser.link(&mut expression, least)? {}
            Ok(Expression { has_effects: parser.effects != effects, ..expression })
        })
    }

    /// `identifier | constant | prefix-op expression | ( expression ) | ( statement )`
    pub(super) fn primary(&mut self) -> Outcome<Expression> {
        while self.accept_operator(PLUS) {}
        let token @ Token { usage, span, .. } = self.token();
        let first = match usage {
            Usage::Identifier => Primary::Identifier(self.identifier(Role::Used)?),
            Usage::Constant(literal) => Primary::Constant(literal, self.take().name, Vec::new()),
            Usage::PointerTo(name) => self.address_constant(Token { name, ..token }, Prefix::PointerConstant),
            Usage::EntryOf(name) => self.address_constant(Token { name, ..token }, Prefix::EntryConstant),
            Usage::Operator(row) if row.class == MINUS => self.prefixed(Prefix::Negate, &NEGATION)?,
            Usage::Operator(row @ &Row { class: Class::Prefix(prefix), .. }) => self.prefixed(prefix, row)?,
            Usage::Mark(Mark::Open) => return self.enclosed(Self::group),
            _ => return Err(self.missing("an operand")),
        };
        Ok(alone(span, first))
    }

    fn group(&mut self) -> Outcome<Expression> {
        if !self.is_at_statement_keyword() && self.peek_second() != Mark::Colon.into() {
            return self.expression();
        }
        self.effects += 1;
        Ok(Expression { has_effects: true, ..alone(self.token().span, Primary::Embedded(Box::new(self.statement()))) })
    }

    fn prefixed(&mut self, prefix: Prefix, row: &'static Row) -> Outcome<Primary> {
        self.take();
        let operand = self.operand(row.level + 1)?;
        if prefix == Prefix::EntryConstant {
            self.note_call(&operand);
        }
        Ok(Primary::Prefix(prefix, row, Box::new(operand)))
    }

    fn address_constant(&mut self, token: Token, prefix: Prefix) -> Primary {
        self.take();
        let is_entry = prefix == Prefix::EntryConstant;
        let identifier = self.mention(token, if is_entry { Role::Called } else { Role::Used });
        let operand = alone(token.span, Primary::Identifier(identifier));
        Primary::Prefix(prefix, &ADDRESS_CONSTANTS[usize::from(is_entry)], Box::new(operand))
    }

    /// Takes one operator and its right operand, if its level allows.
    fn link(&mut self, left: &mut Expression, least: u8) -> Outcome<bool> {
        let span = self.token().span;
        let operation = match self.peek() {
            Usage::Mark(Mark::Open) => Some(self.subscripts()?),
            Usage::Operator(row) if row.level >= least => match row.class {
                Class::Prefix(_) => return Ok(false),
                Class::InfixLeft(infix) => Some(self.infix(infix, row, row.level + 1)?),
                Class::InfixRight(infix) => Some(self.infix(infix, row, row.level)?),
                Class::Suffix(suffix) => self.suffix(suffix, left)?,
            },
            _ => return Ok(false),
        };
        left.links.extend(operation.map(|operation| Link { span, operation }));
        Ok(true)
    }

    fn infix(&mut self, infix: Infix, row: &'static Row, least: u8) -> Outcome<Operation> {
        self.take();
        self.effects += usize::from(matches!(infix, Infix::Assign | Infix::Associate));
        Ok(Operation::Infix(infix, row, self.operand(least)?))
    }

    fn suffix(&mut self, suffix: Suffix, left: &mut Expression) -> Outcome<Option<Operation>> {
        self.take();
        Ok(Some(match suffix {
            Suffix::Tag if self.is_at(Mark::Open) => self.subscripts()?,
            Suffix::Tag if !self.is_at(Usage::Component) => Operation::Select(vec![Subscript::Value(self.single()?)]),
            Suffix::Tag | Suffix::Select => {
                let component = self.expect_token(Usage::Component, "a component name, such as @NAME,")?;
                Operation::Select(vec![Subscript::Component(component.name)])
            }
            Suffix::Call => {
                self.note_call(left);
                self.effects += 1;
                Operation::Call(Box::new(self.call()?))
            }
            Suffix::Declare => return self.attach_declaration(left).map(|()| None),
            Suffix::Convert => Operation::Convert(Box::new(self.enclosed(Self::subtype)?)),
            Suffix::AsType => Operation::AsType(Box::new(self.enclosed(Self::subtype)?)),
            Suffix::AsTypeOf => Operation::AsTypeOf(self.enclosed(|parser| parser.identifier(Role::Used))?),
        }))
    }

    /// The right operand of an operator of the highest level.
    fn single(&mut self) -> Outcome<Expression> {
        let effects = self.effects;
        self.primary().map(|operand| Expression { has_effects: self.effects != effects, ..operand })
    }

    fn subscripts(&mut self) -> Outcome<Operation> {
        let subscript = |parser: &mut Self| match parser.peek() {
            Usage::Component => Ok(Subscript::Component(parser.take().name)),
            _ if parser.accept(Mark::Pound) => Ok(Subscript::Rest),
            _ => parser.group().map(Subscript::Value),
        };
        self.enclosed(|parser| parser.list(subscript)).map(Operation::Select)
    }

    /// `[operand | ( [list , expression] ['ERROR EXIT' list , label] ['SAVE CODE' variable] )]`
    fn call(&mut self) -> Outcome<Call> {
        let mut call = Call::default();
        match self.peek() {
            Usage::Identifier | Usage::Constant(_) | Usage::PointerTo(_) | Usage::EntryOf(_) => {
                call.arguments.push(self.single()?)
            }
            Usage::Mark(Mark::Open) => {
                self.take();
                if !self.is_at(Mark::Close) && !self.is_at(Keyword::ErrorExit) && !self.is_at(Keyword::SaveCode) {
                    call.arguments = self.list(Self::group)?;
                }
                self.call_phrases(&mut call)?;
                self.expect(Mark::Close)?;
            }
            _ => {}
        }
        self.call_phrases(&mut call).map(|()| call)
    }

    fn call_phrases(&mut self, call: &mut Call) -> Outcome {
        loop {
            if call.error_exits.is_empty() && self.accept(Keyword::ErrorExit) {
                call.error_exits = self.list(Self::expression)?;
            } else if call.save_code.is_none() && self.accept(Keyword::SaveCode) {
                call.save_code = Some(self.designator()?);
            } else {
                return Ok(());
            }
        }
    }

    fn note_call(&mut self, callee: &Expression) {
        if let Some(identifier) = callee.identifier() {
            self.program.mentions[identifier.0].role = Role::Called;
        }
    }

    /// `{identifier | constant} @ ( decln-string )`
    fn attach_declaration(&mut self, left: &mut Expression) -> Outcome {
        match (left.identifier(), &mut left.first) {
            (Some(identifier), _) => {
                let declaration = self.enclosed(|parser| parser.declaration(None));
                self.is_incomplete |= declaration.is_err();
                let name = self.program.mentions[identifier.0].name;
                self.mention(Token { name, usage: Usage::Identifier, span: left.span }, Role::Declared(declaration?));
            }
            (None, Primary::Constant(_, _, declarations)) if left.links.is_empty() => {
                declarations.push(self.enclosed(Self::subtype)?)
            }
            _ => return Err(fault(&codes::SYNTAX, left.span, "`@` declares only an identifier or a constant")),
        }
        Ok(())
    }
}

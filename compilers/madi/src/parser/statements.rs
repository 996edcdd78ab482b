//! The statements of section 5, each from just after its keyword.

use std::rc::Rc;

use ferrite_formats::fault::{Outcome, fault};

use super::Parser;
use crate::codes;
use crate::operators::{Class, Infix, Suffix};
use crate::syntax::{Block, Branch, EntrySpecification, Expression, Form, Initial, Role, RunBounds, Statement};
use crate::vocabulary::{Keyword, Literal, Mark, Usage};

impl Parser<'_> {
    /// `'GO TO' expression ['WITH' ( list , expression )]`
    pub(super) fn go_to(&mut self) -> Outcome<Form> {
        let target = Box::new(self.expression()?);
        let arguments = self.accept(Keyword::With).then(|| self.enclosed(|parser| parser.list(Self::expression)));
        Ok(Form::GoTo(target, arguments.transpose()?))
    }

    /// `'RETURN' [expression] [, return-code]`
    pub(super) fn return_statement(&mut self) -> Outcome<Form> {
        let has_value = !self.is_at_end_of_statement() && !self.is_at(Mark::Comma);
        let value = has_value.then(|| self.expression()).transpose()?;
        Ok(Form::Return(Box::new([value, self.after_comma()?])))
    }

    /// `'ALLOCATE' variable [, expression]`
    pub(super) fn allocate(&mut self) -> Outcome<Form> {
        Ok(Form::Allocate(self.identifier(Role::Used)?, self.after_comma()?.map(Box::new)))
    }

    fn after_comma(&mut self) -> Outcome<Option<Expression>> {
        self.accept(Mark::Comma).then(|| self.expression()).transpose()
    }

    /// `{'DECLARE CSECT' | 'DECLARE PSECT'} identifier`
    pub(super) fn section(&mut self, keyword: Keyword) -> Outcome<Form> {
        let name = self.expect_token(Usage::Identifier, "the section's name")?;
        let program = &mut self.program;
        let section =
            if keyword == Keyword::DeclareCsect { &mut program.code_section } else { &mut program.data_section };
        match section.replace(name) {
            Some(earlier) if earlier.name != name.name => {
                Err(fault(&codes::CONFLICT, name.span, format!("the program already has a {keyword}")))
            }
            _ => Ok(Form::Empty),
        }
    }

    /// `'IF' expression {, statement | ; branches}`
    pub(super) fn if_statement(&mut self) -> Outcome<Form> {
        let condition = Some(self.expression()?);
        if self.accept(Mark::Comma) {
            return Ok(Form::If(vec![(condition, vec![self.statement()])]));
        }
        self.expect_long_form().map(|()| Form::If(self.branches(condition, Keyword::EndIf)))
    }

    /// `stmt-seq [list {'OR IF' expression ; stmt-seq}] ['OR ELSE' ; stmt-seq] end-keyword`
    pub(super) fn branches(&mut self, first: Option<Expression>, end: Keyword) -> Vec<Branch> {
        let mut branches = vec![(first, self.sequence())];
        while self.accept(Keyword::OrIf) {
            let condition = self.expression().and_then(|condition| self.expect_long_form().map(|()| condition));
            let condition = condition.map_err(|fault| {
                self.report(*fault);
                self.skip_statement();
            });
            branches.push((condition.ok(), self.sequence()));
        }
        let has_else = self.accept(Keyword::OrElse);
        let last = self.long_scope(end);
        branches.extend(has_else.then_some((None, last)));
        branches
    }

    /// `'FOR' desig := exprn, exprn, exprn scope`
    pub(super) fn for_statement(&mut self) -> Outcome<Form> {
        let designator = self.designator()?;
        let first = self.expect_assignment().and_then(|()| self.expression())?;
        let increment = self.expect(Mark::Comma).and_then(|()| self.expression())?;
        let test = self.expect(Mark::Comma).and_then(|()| self.expression())?;
        Ok(Form::For(Box::new([designator, first, increment, test]), self.scope(Keyword::EndFor)?))
    }

    /// `'FOR VALUES' desig := ( list , exprn ) scope`
    pub(super) fn for_values(&mut self) -> Outcome<Form> {
        let designator = Box::new(self.designator()?);
        self.expect_assignment()?;
        let values = self.enclosed(|parser| parser.list(Self::expression))?;
        Ok(Form::ForValues(designator, values, self.scope(Keyword::EndFor)?))
    }

    /// `'VALUE' desig [:= exprn] scope`
    pub(super) fn value_statement(&mut self) -> Outcome<Form> {
        Ok(Form::Value(Box::new(self.expression()?), self.scope(Keyword::EndValue)?))
    }

    /// `'BLOCK' stmt-seq 'END'`
    pub(super) fn block(&mut self) -> Outcome<Form> {
        let is_outermost = self.program.blocks.is_empty();
        let body = self.within_block(is_outermost, |parser| parser.long_scope(Keyword::End));
        Ok(if is_outermost { Form::Procedure(0, body) } else { Form::Sequence(body) })
    }

    /// `'PROCEDURE' list , entry-spec {; stmt-seq 'END PROCEDURE' | := expression}`
    pub(super) fn procedure(&mut self) -> Outcome<Form> {
        self.within_block(true, |parser| {
            parser.list(Self::entry_specification)?;
            if !parser.accept_operator(Class::InfixRight(Infix::Assign)) {
                parser.expect_long_form()?;
                return Ok(Form::Procedure(parser.block, parser.long_scope(Keyword::EndProcedure)));
            }
            let span = parser.token().span;
            let value = parser.expression().map_err(|fault| {
                parser.report(*fault);
                parser.skip_statement();
            });
            let form = Form::Return(Box::new([value.ok(), None]));
            Ok(Form::Procedure(parser.block, vec![Statement { span, lines: span.into(), labels: Vec::new(), form }]))
        })
    }

    /// `identifier-list [.] [( list , identifier )]`
    fn entry_specification(&mut self) -> Outcome {
        let names = self.identifier_list(|parser| parser.identifier(Role::Entry))?;
        self.accept_operator(Class::Suffix(Suffix::Call));
        let mut parameters = Vec::new();
        if self.accept(Mark::Open) && !self.accept(Mark::Close) {
            parameters = self.list(|parser| parser.identifier(Role::Parameter))?;
            self.expect(Mark::Close)?;
        }
        let parameters: Rc<[_]> = parameters.into();
        let entries = names.into_iter().map(|name| EntrySpecification { name, parameters: Rc::clone(&parameters) });
        self.program.blocks[self.block].entries.extend(entries);
        Ok(())
    }

    fn within_block<T>(&mut self, is_procedure: bool, inside: impl FnOnce(&mut Self) -> T) -> T {
        let (blocks, outer) = (&mut self.program.blocks, self.block);
        self.block = blocks.len();
        let procedure = if is_procedure { self.block } else { blocks[outer].procedure };
        let (span, parent) = (self.tokens[self.position - 1].span, (self.block > 0).then_some(outer));
        blocks.push(Block { span, parent, procedure, ..Block::default() });
        let result = inside(self);
        let last = self.tokens[self.position - 1].span;
        self.program.blocks[self.block].last_line = if last.file == span.file { last.line } else { u32::MAX };
        self.block = outer;
        result
    }

    /// `'PRESET' list , { pre-var := list , init-value }`. An identifier begins the next pre-var.
    pub(super) fn preset(&mut self) -> Outcome<Form> {
        let assignment = |parser: &mut Self| {
            let variable = parser.designator()?;
            parser.expect_assignment()?;
            let mut values = vec![parser.initial()?];
            while parser.peek_second() != Usage::Identifier && parser.accept(Mark::Comma) {
                values.push(parser.initial()?);
            }
            Ok((variable, values))
        };
        self.list(assignment).map(Form::Preset)
    }

    /// `const-exprn | unsigned-integer ( list , init-value ) | empty`
    fn initial(&mut self) -> Outcome<Initial> {
        if self.is_at(Mark::Comma) || self.is_at_end_of_statement() {
            return Ok(Initial::Gap);
        }
        if !self.is_at(Usage::Constant(Literal::Integer)) || self.peek_second() != Mark::Open.into() {
            return self.designator().map(Initial::Constant);
        }
        let (span, copies) = (self.token().span, self.unsigned()?);
        if copies == 0 {
            return Err(fault(&codes::PRESET, span, "a replication count must not be zero"));
        }
        Ok(Initial::Copies(copies, self.nested(|parser| parser.enclosed(|parser| parser.list(Self::initial)))?))
    }

    /// `'REDIMENSION' list , { desig 'TO' ( list , run-bounds ) }`
    pub(super) fn redimension(&mut self) -> Outcome<Form> {
        let phrase = |parser: &mut Self| {
            let array = parser.designator()?;
            parser.expect(Keyword::To)?;
            Ok((array, parser.enclosed(|parser| parser.list(Self::run_bounds))?))
        };
        self.list(phrase).map(Form::Redimension)
    }

    fn run_bounds(&mut self) -> Outcome<RunBounds> {
        let first = self.expression()?;
        Ok(if self.accept(Mark::Ellipsis) { (Some(first), self.expression()?) } else { (None, first) })
    }
}

//! The table of statement forms, in the five classes of section 5.0, and what is common to all statements.

use ferrite_formats::fault::{Outcome, fault};
use ferrite_ir::SourceLine;

use super::Parser;
use super::declarations::attribute;
use crate::codes;
use crate::syntax::{Form, Role, Statement};
use crate::vocabulary::{Keyword, Mark, Usage};

/// The assembly shows only the first line of a longer statement.
const MOST_SHOWN_LINES: u32 = 8;

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Simple,
    Compound,
    /// With its own end keyword, and the commas within its prefix.
    Prefix(Keyword, usize),
    List,
    Declaration,
}

/// Parses what follows the keyword.
type Rest = fn(&mut Parser<'_>, Keyword) -> Outcome<Form>;

const DECLARATION: Rest = |it, keyword| it.declaration_statement(keyword);
const INPUT_OUTPUT: Rest = |it, keyword| it.input_output(keyword);

const FORMS: &[(Keyword, Class, Rest)] = {
    use Keyword::*;
    &[
        (GoTo, Class::Simple, |it, _| it.go_to()),
        (Return, Class::Simple, |it, _| it.return_statement()),
        (ReturnTo, Class::Simple, |it, _| Ok(Form::ReturnTo(Box::new(it.expression()?)))),
        (Allocate, Class::Simple, |it, _| it.allocate()),
        (Deallocate, Class::Simple, |it, _| it.identifier(Role::Used).map(Form::Deallocate)),
        (Close, Class::Simple, |it, _| Ok(Form::Close(Box::new(it.expression()?)))),
        (DeclareCsect, Class::Simple, |it, keyword| it.section(keyword)),
        (DeclarePsect, Class::Simple, |it, keyword| it.section(keyword)),
        (Begin, Class::Compound, |it, _| Ok(Form::Sequence(it.long_scope(End)))),
        (Block, Class::Compound, |it, _| it.block()),
        (EnterAssemblerCode, Class::Compound, |it, _| it.assembler()),
        (EnterFacility, Class::Compound, |it, _| it.facility()),
        (If, Class::Prefix(EndIf, 0), |it, _| it.if_statement()),
        (For, Class::Prefix(EndFor, 2), |it, _| it.for_statement()),
        (ForValues, Class::Prefix(EndFor, 0), |it, _| it.for_values()),
        (Value, Class::Prefix(EndValue, 0), |it, _| it.value_statement()),
        (Procedure, Class::Prefix(EndProcedure, usize::MAX), |it, _| it.procedure()),
        (Preset, Class::List, |it, _| it.preset()),
        (Redimension, Class::List, |it, _| it.redimension()),
        (List, Class::List, |it, _| it.data_list().map(Form::List)),
        (Open, Class::List, INPUT_OUTPUT),
        (Read, Class::List, INPUT_OUTPUT),
        (Write, Class::List, INPUT_OUTPUT),
        (ReadData, Class::List, INPUT_OUTPUT),
        (WriteData, Class::List, INPUT_OUTPUT),
        (ReadUnconverted, Class::List, INPUT_OUTPUT),
        (WriteUnconverted, Class::List, INPUT_OUTPUT),
        (Declare, Class::Declaration, DECLARATION),
        (DeclareDefault, Class::Declaration, |it, _| it.default_statement()),
    ]
};

/// Any attribute keyword begins an inverted declaration.
fn form_of(usage: Usage) -> Option<(Keyword, Class, Rest)> {
    let Usage::Keyword(keyword) = usage else { return None };
    let inverted = || attribute(keyword).map(|_| (keyword, Class::Declaration, DECLARATION));
    FORMS.iter().find(|(known, ..)| *known == keyword).copied().or_else(inverted)
}

impl Parser<'_> {
    pub(super) fn is_at_statement_keyword(&self) -> bool {
        form_of(self.peek()).is_some()
    }

    pub(super) fn is_at_end_of_sequence(&self) -> bool {
        use Keyword::{End, EndFor, EndIf, EndProcedure, EndValue, OrElse, OrIf};
        matches!(
            self.peek(),
            Usage::EndOfText | Usage::Keyword(End | EndFor | EndIf | EndProcedure | EndValue | OrElse | OrIf)
        )
    }

    pub(super) fn is_at_end_of_statement(&self) -> bool {
        self.is_at(Mark::Semicolon) || self.is_at(Mark::Close) || self.is_at_end_of_sequence()
    }

    /// `[list {identifier :}] [keyword rest | expression]`. One with a fault is reported, and becomes empty.
    pub(super) fn statement(&mut self) -> Statement {
        let mut labels = Vec::new();
        while self.is_at(Usage::Identifier) && self.peek_second() == Mark::Colon.into() {
            labels.extend(self.identifier(Role::Label));
            self.take();
        }
        let (start, span, row) = (self.position, self.token().span, form_of(self.peek()));
        let class = row.map_or(Class::Simple, |(_, class, _)| class);
        let form = self.nested(|parser| {
            let form = match row {
                Some((keyword, _, rest)) => {
                    parser.take();
                    rest(parser, keyword)
                }
                None if parser.is_at_end_of_statement() => Ok(Form::Empty),
                None => parser.expression().map(|expression| Form::Expression(Box::new(expression))),
            };
            Ok(form.unwrap_or_else(|fault| {
                parser.report(*fault);
                parser.recover(start, class)
            }))
        });
        let form = form.map_err(|too_deep| self.report(*too_deep)).unwrap_or(Form::Empty);
        let last = self.tokens[self.position.saturating_sub(1)].span;
        let is_near = last.file == span.file && (span.line..span.line + MOST_SHOWN_LINES).contains(&last.line);
        let last = if is_near && matches!(class, Class::Simple | Class::List) { last.line } else { span.line };
        Statement { span, lines: SourceLine { last, ..span.into() }, labels, form }
    }

    /// Passes over the rest of a statement. A prefix in the long form keeps its scope, so that end keywords still match.
    fn recover(&mut self, start: usize, class: Class) -> Form {
        self.is_incomplete |= matches!(class, Class::Declaration | Class::Prefix(Keyword::EndProcedure, _));
        self.skip_statement();
        let Class::Prefix(end, own_commas) = class else { return Form::Empty };
        let (mut depth, mut commas) = (0, 0);
        for token in &self.tokens[start..self.position] {
            match token.usage {
                Usage::Mark(Mark::Open) => depth += 1,
                Usage::Mark(Mark::Close) => depth -= 1,
                Usage::Mark(Mark::Comma) if depth <= 0 => commas += 1,
                _ => {}
            }
        }
        if commas > own_commas || depth > 0 && !self.is_at(Mark::Semicolon) {
            return Form::Sequence(self.is_at_statement_keyword().then(|| self.statement()).into_iter().collect());
        }
        Form::Sequence(self.branches(None, end).into_iter().flat_map(|(_, scope)| scope).collect())
    }

    /// Goes to the next semicolon or end keyword, or to a statement that may have them in it.
    pub(super) fn skip_statement(&mut self) {
        let has_scope = |usage| matches!(form_of(usage), Some((_, Class::Compound | Class::Prefix(..), _)));
        while !self.is_at(Mark::Semicolon) && !self.is_at_end_of_sequence() && !has_scope(self.peek()) {
            self.take();
        }
        self.last_fault = Some(self.position);
    }

    /// `list ; statement`
    pub(super) fn sequence(&mut self) -> Vec<Statement> {
        let mut statements = Vec::new();
        while !self.is_at_end_of_sequence() {
            let statement = self.statement();
            if !matches!(statement.form, Form::Empty) || !statement.labels.is_empty() {
                statements.push(statement);
            }
            if !self.accept(Mark::Semicolon) && !self.is_at_end_of_sequence() {
                self.report(*self.missing("`;`"));
                if !self.is_at_statement_keyword() {
                    self.skip_statement();
                }
            }
        }
        statements
    }

    /// `stmt-seq end-keyword`
    pub(super) fn long_scope(&mut self, end: Keyword) -> Vec<Statement> {
        let mut statements = self.sequence();
        while self.is_at(Keyword::OrIf) || self.is_at(Keyword::OrElse) {
            let message = "this belongs in the long form of an 'IF', before any 'OR ELSE'";
            self.report(*fault(&codes::SYNTAX, self.token().span, message));
            self.take();
            self.skip_statement();
            statements.extend(self.sequence());
        }
        if !self.accept(Keyword::End) && !self.accept(end) {
            self.report(*self.missing(&end.to_string()));
            if !self.is_at(Keyword::EndProcedure) {
                self.take();
            }
        }
        statements
    }

    /// `, statement | [; stmt-seq] end-keyword`
    pub(super) fn scope(&mut self, end: Keyword) -> Outcome<Vec<Statement>> {
        if self.accept(Mark::Comma) {
            return Ok(vec![self.statement()]);
        }
        self.expect_long_form().map(|()| self.long_scope(end))
    }

    pub(super) fn expect_long_form(&mut self) -> Outcome {
        if self.accept(Mark::Semicolon) || self.is_at_end_of_sequence() {
            Ok(())
        } else {
            Err(self.missing("`,` or `;`"))
        }
    }

    /// The rest of the text may be in a language that nothing defines.
    fn facility(&mut self) -> Outcome<Form> {
        let message = "'ENTER FACILITY' is reserved for the definitional facility, to which the manual gives no syntax";
        Err(self.give_up(fault(&codes::FACILITY, self.tokens[self.position - 1].span, message)))
    }
}

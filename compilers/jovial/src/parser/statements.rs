//! Simple and complex statements (sections IV, V, VII and IX).

use ferrite_formats::source::Span;

use super::Parser;
use super::declarations::opens_declaration;
use crate::codes::{ILLEGAL_FOR_COMPOUND, ILLEGAL_SEQUENCE, MISSING_END, SYNTAX, TOO_FEW_ENDS};
use crate::lexer::{Keyword, Sign, Symbol};
use crate::report::{Fault, Outcome, fail};
use crate::syntax::{
    Call, Constant, ForClause, Form, Formula, Guarded, Identifier, Loop, Modifier, Operator, Position, Statement,
    StatementKind, Verb,
};

const LARGEST_PRECISION: u32 = 71;

/// What a statement stands in.
#[derive(Clone, Copy, PartialEq)]
enum Setting {
    Plain,
    /// It is the statement that a FOR governs.
    AfterFor,
    /// It is within that statement's BEGIN and END.
    InLoop,
}

pub fn opens_statement(keyword: Keyword) -> bool {
    use Keyword::*;
    opens_declaration(&keyword.into())
        || matches!(keyword, Begin | End | If | Ifeith | Orif | For | Goto | Stop | Return | Test | Direct | Term)
        || matches!(keyword, Io | In | Out | Wait | Bit | Byte | Char | Mant | Odd | Nent | Entry | Jovial | Assign)
}

impl Parser<'_> {
    /// Up to END, TERM or the end of the deck.
    pub(super) fn statements(&mut self, is_loop_body: bool) -> Vec<Statement> {
        let mut statements = Vec::new();
        while !self.is_at_end_of_list() {
            statements.push(self.statement_in(if is_loop_body { Setting::InLoop } else { Setting::Plain }));
        }
        statements
    }

    pub(super) fn is_at_end_of_list(&self) -> bool {
        matches!(self.symbol(), Symbol::Keyword(Keyword::End | Keyword::Term) | Symbol::EndOfDeck)
    }

    /// Takes the END of what began at `opening`.
    pub(super) fn end(&mut self, opening: Span) {
        let detail = format!("what began on line {} is still open", opening.line);
        match self.symbol() {
            Symbol::Keyword(Keyword::End) => self.advance(),
            _ if self.is_at_end_of_list() => self.error(Fault::new(&TOO_FEW_ENDS, self.span(), detail)),
            _ => {
                let fault = Fault::new(&MISSING_END, self.span(), detail);
                self.report.error(self.number() + 1, fault);
            }
        }
    }

    pub(super) fn statement(&mut self) -> Statement {
        self.statement_in(Setting::Plain)
    }

    /// statement = {name `.`} (compound | conditional | loop | direct code | declaration | simple statement)
    fn statement_in(&mut self, setting: Setting) -> Statement {
        let labels = self.labels();
        let is_numbered = !self.is_at_end_of_list() && !self.is_at(Keyword::Begin);
        let mut at = if is_numbered { self.begin_statement() } else { self.position() };
        let kind = self.nested(|parser| parser.unlabelled(&mut at, setting)).unwrap_or_else(|fault| {
            self.recover(fault);
            StatementKind::Empty
        });
        Statement { at, labels, kind }
    }

    fn labels(&mut self) -> Vec<Identifier> {
        let mut labels = Vec::new();
        while *self.ahead(1) == Sign::Period.into()
            && let Some(label) = self.optional_name()
        {
            self.advance();
            labels.push(label);
        }
        labels
    }

    /// The symbol that follows any labels.
    fn after_labels(&self) -> &Symbol {
        let is_label =
            |at: usize| matches!(self.ahead(at), Symbol::Name(_)) && *self.ahead(at + 1) == Sign::Period.into();
        self.ahead((0..).step_by(2).find(|&at| !is_label(at)).unwrap_or(0))
    }

    fn unlabelled(&mut self, at: &mut Position, setting: Setting) -> Outcome<StatementKind> {
        Ok(match self.symbol() {
            _ if self.is_at_end_of_list() => StatementKind::Empty,
            symbol if opens_declaration(symbol) || self.is_at_presets() => self.declaration(*at)?,
            Symbol::Keyword(Keyword::Begin) => {
                self.advance();
                let statements = self.statements(setting == Setting::AfterFor);
                self.end(at.span);
                StatementKind::Compound(statements)
            }
            Symbol::Keyword(Keyword::If) => self.conditional(at, setting),
            Symbol::Keyword(Keyword::Ifeith) => self.alternatives(*at),
            Symbol::Keyword(Keyword::For) => self.loop_statement(*at),
            Symbol::Keyword(Keyword::Direct) => self.direct_code(at.span)?,
            _ => {
                let kind = self.simple_statement()?;
                self.end_statement()?;
                *at = self.ended(*at);
                kind
            }
        })
    }

    /// conditional = (IF | IFEITH | ORIF) formula `$` statement
    fn conditional(&mut self, at: &mut Position, setting: Setting) -> StatementKind {
        use Keyword::{Direct, For, If, Ifeith, Orif};
        let refused: &[Keyword] = if self.is_at(Orif) { &[] } else { &[If, Ifeith, For, Direct] };
        self.advance();
        let condition = self.recovering(Self::formula);
        let condition = condition.unwrap_or_else(|| Formula::constant(at.span, Constant::Boolean(true)));
        *at = self.ended(*at);
        if self.is_at(Keyword::End) {
            if setting == Setting::InLoop {
                return StatementKind::While(Box::new(condition));
            }
            self.error(Fault::new(&ILLEGAL_FOR_COMPOUND, at.span, "END follows the condition"));
            return StatementKind::Empty;
        }
        StatementKind::If(Box::new(Guarded { condition, body: self.governed(Setting::Plain, refused) }))
    }

    /// The statement after a condition or a FOR.
    fn governed(&mut self, setting: Setting, refused: &[Keyword]) -> Statement {
        let span = self.span();
        let fault = match *self.after_labels() {
            Symbol::Keyword(keyword) if refused.contains(&keyword) => {
                Some(Fault::new(&ILLEGAL_SEQUENCE, span, format!("{} may not stand here", keyword.spelling())))
            }
            ref symbol if opens_declaration(symbol) || self.is_at_end_of_list() => {
                Some(Fault::new(&SYNTAX, span, format!("expected a statement, but found {}", symbol.describe())))
            }
            _ => None,
        };
        fault
            .into_iter()
            .filter(|_| !self.has_given_up)
            .for_each(|it| self.report.error(self.statement_lines.len() as u32, it));
        self.statement_in(setting)
    }

    /// alternatives = IFEITH formula `$` statement {ORIF formula `$` statement} END
    fn alternatives(&mut self, first: Position) -> StatementKind {
        let (mut alternatives, mut at, mut labels) = (Vec::new(), first, Vec::new());
        loop {
            let kind = self.conditional(&mut at, Setting::Plain);
            alternatives.push(Statement { at, labels, kind });
            if *self.after_labels() != Keyword::Orif.into() {
                break;
            }
            labels = self.labels();
            at = self.begin_statement();
        }
        if *self.after_labels() == Keyword::End.into() {
            alternatives.push(self.statement());
        }
        self.end(first.span);
        StatementKind::Alternatives(alternatives)
    }

    /// loop = for clause... statement
    fn loop_statement(&mut self, first: Position) -> StatementKind {
        let mut clauses = Vec::from_iter(self.recovering(|parser| parser.for_clause(first)));
        while self.is_at(Keyword::For) {
            let at = self.begin_statement();
            clauses.extend(self.recovering(|parser| parser.for_clause(at)));
        }
        let body = self.governed(Setting::AfterFor, &[Keyword::If, Keyword::Ifeith]);
        StatementKind::For(Box::new(Loop { clauses, body, last_number: self.number() }))
    }

    /// for clause = FOR letter `=` (formula [`,` formula [`,` formula]] | ALL `(` name `)`) `$`
    fn for_clause(&mut self, at: Position) -> Outcome<ForClause> {
        self.advance();
        let Symbol::Letter(letter) = *self.symbol() else { return self.expected("a single letter") };
        self.advance();
        self.expect(Sign::Equals)?;
        let span = self.span();
        if self.accept(Keyword::All) {
            let integer = |value| Formula::constant(span, Constant::Integer(value));
            let entries = Formula::modified(span, Modifier::Nent, self.parenthesized()?);
            let first = Formula::new(span, Form::Arithmetic(Box::new(entries), vec![(Operator::Subtract, integer(1))]));
            return Ok(ForClause {
                at: self.ended(at),
                letter,
                first,
                step: Some(integer(-1)),
                limit: Some(integer(0)),
            });
        }
        let first = self.formula()?;
        let step = self.accept(Sign::Comma).then(|| self.formula()).transpose()?;
        let limit = self.accept(Sign::Comma).then(|| self.formula()).transpose()?;
        Ok(ForClause { at: self.ended(at), letter, first, step, limit })
    }

    fn simple_statement(&mut self) -> Outcome<StatementKind> {
        let keyword = match *self.symbol() {
            Symbol::Keyword(keyword) => keyword,
            Symbol::Name(_) | Symbol::Letter(_) => return self.assignment_or_call(),
            _ => return self.expected("a statement"),
        };
        let rest: fn(&mut Self) -> Outcome<StatementKind> = match keyword {
            Keyword::Goto => |parser| Ok(StatementKind::Goto(Box::new(parser.reference()?))),
            Keyword::Stop => |parser| {
                parser.optional_name();
                Ok(StatementKind::Stop)
            },
            Keyword::Return => |_| Ok(StatementKind::Return),
            Keyword::Test => |parser| Ok(StatementKind::Test(parser.letter("ABCDEFGHIJKLMNOPQRSTUVWXYZ"))),
            Keyword::Io => |parser| parser.transfer(Verb::Io),
            Keyword::In => |parser| parser.transfer(Verb::In),
            Keyword::Out => |parser| parser.transfer(Verb::Out),
            Keyword::Wait => Self::wait,
            _ => return self.assignment_or_call(),
        };
        self.advance();
        rest(self)
    }

    /// variable (`=` formula | `==` variable) | name [`(` arguments `)`]
    fn assignment_or_call(&mut self) -> Outcome<StatementKind> {
        let left = self.primary()?;
        if self.accept(Sign::Equals) {
            return Ok(StatementKind::Assign(Box::new([left, self.formula()?])));
        }
        if self.accept(Sign::Exchange) {
            return Ok(StatementKind::Exchange(Box::new([left, self.primary()?])));
        }
        match (left.bare_name().cloned(), left.form) {
            (Some(name), _) => Ok(StatementKind::Call(Box::new(Call { name, arguments: Vec::new(), inputs: 0 }))),
            (_, Form::Call(call)) => Ok(StatementKind::Call(call)),
            _ => self.expected("`=`"),
        }
    }

    /// transfer = (IOn | IN | OUT) `(` formulas `)`
    fn transfer(&mut self, verb: Verb) -> Outcome<StatementKind> {
        if verb == Verb::Io {
            self.optional_count();
        }
        self.expect(Sign::Open)?;
        let parameters = self.list(Self::formula)?;
        self.expect(Sign::Close).and(Ok(StatementKind::Transfer(verb, parameters)))
    }

    /// wait = WAIT `(` IOn `)`
    fn wait(&mut self) -> Outcome<StatementKind> {
        self.expect(Sign::Open)?;
        if !self.accept(Keyword::Io) {
            return self.expected("the name of an IO statement");
        }
        self.optional_count();
        self.expect(Sign::Close).and(Ok(StatementKind::Empty))
    }

    /// direct code = DIRECT {card | ASSIGN ... `$`} JOVIAL
    fn direct_code(&mut self, opening: Span) -> Outcome<StatementKind> {
        self.advance();
        let mut statements = Vec::new();
        while !self.accept(Keyword::Jovial) {
            match self.symbol() {
                Symbol::Card(card) => {
                    let labels = card.label.iter().map(|name| Identifier { name: name.clone(), span: self.span() });
                    let kind = StatementKind::Instruction(card.clone());
                    statements.push(Statement { at: self.position(), labels: labels.collect(), kind });
                    self.advance();
                }
                Symbol::Keyword(Keyword::Assign) => {
                    let at = self.begin_statement();
                    let kind = self.recovering(Self::assign).unwrap_or(StatementKind::Empty);
                    statements.push(Statement { at: self.ended(at), labels: Vec::new(), kind });
                }
                _ => return fail(&SYNTAX, opening, "no JOVIAL card ends the direct code"),
            }
        }
        Ok(StatementKind::Direct(statements))
    }

    /// assign = ASSIGN (accumulator `=` formula | variable `=` accumulator)
    fn assign(&mut self) -> Outcome<StatementKind> {
        self.advance();
        if self.is_at(Symbol::Letter('A')) && *self.ahead(1) == Sign::Open.into() {
            let precision = self.accumulator()?;
            self.expect(Sign::Equals)?;
            return Ok(StatementKind::ToAccumulator(precision, Box::new(self.formula()?)));
        }
        let variable = self.primary()?;
        self.expect(Sign::Equals)?;
        Ok(StatementKind::FromAccumulator(self.accumulator()?, Box::new(variable)))
    }

    /// accumulator = `A(` [precision] `)`
    fn accumulator(&mut self) -> Outcome<Option<i32>> {
        if self.letter("A").is_none() {
            return self.expected("the accumulator, as in `A(0)`");
        }
        self.expect(Sign::Open)?;
        let precision = self.optional_count();
        if precision > Some(LARGEST_PRECISION) {
            return fail(&SYNTAX, self.previous_span(), "the precision runs from 0 to 71");
        }
        self.expect(Sign::Close).and(Ok(precision.map(|bits| bits as i32)))
    }
}

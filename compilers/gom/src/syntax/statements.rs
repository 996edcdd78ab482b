//! The kinds of statement (appendix C), and the executable ones but for input and output.
//!
//! A name may begin like a verb. A statement that could be either is therefore tried both ways.

use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::mts::Style;

use super::{Action, AreaKind, Control, Declaration, Direction, Expr, Form, Heading, Kind, Mention, Name, Parser};
use crate::codes;
use crate::mode::{MODES, Mode};

/// The phrases of appendix A.
#[rustfmt::skip]
pub const ABBREVIATED: [&str; 41] = [
    "ALLOCATE", "BOOLEAN", "BYTE INTEGER", "CONTINUE", "CHARACTER", "CONSTANT", "DYNAMIC RECORD", "DIMENSION",
    "END OF CONDITIONAL", "END OF PROGRAM", "END OF FUNCTION", "ENTRY TO", "FOR VALUES OF", "FLOATING POINT",
    "FUNCTION RETURN", "INTERNAL FUNCTION", "INTEGER", "LONG INTEGER", "LONG FLOATING POINT",
    "NORMAL MODE IS FUNCTION NAME", "NORMAL MODE IS STATEMENT LABEL", "NORMAL MODE IS BOOLEAN",
    "NORMAL MODE IS INTEGER", "NORMAL MODE IS", "OTHERWISE", "OR WHENEVER", "PROGRAM COMMON", "POINTER",
    "PRINT RESULTS", "PRINT FORMAT", "READ AND PRINT DATA", "RELEASE", "READ FORMAT", "STATEMENT LABEL",
    "SHORT INTEGER", "THROUGH", "TRANSFER TO", "USING POINTER", "VARYING CHARACTER", "VECTOR VALUES", "WHENEVER",
];

/// These need a blank before a name (section 2.2).
const SHORT_VERBS: [&str; 5] = ["IF", "ELSE IF", "ELSE", "GO TO", "LOOP"];

/// Parses what follows a verb.
type Rule = fn(&mut Parser<'_>) -> Outcome<Kind>;

fn normal_mode(mode: Mode) -> Outcome<Kind> {
    Ok(Kind::Declaration(Declaration::NormalMode(mode)))
}

/// A verb comes before any that it begins with. The names of the modes are verbs too.
const VERBS: &[(&str, Rule)] = &[
    ("IF", |parser| parser.conditional()),
    ("WHENEVER", |parser| parser.conditional()),
    ("ELSE IF", |parser| parser.alternative()),
    ("OR WHENEVER", |parser| parser.alternative()),
    ("ELSE", |_| Ok(Kind::Else)),
    ("OTHERWISE", |_| Ok(Kind::Else)),
    ("END IF", |_| Ok(Kind::EndIf)),
    ("END OF CONDITIONAL", |_| Ok(Kind::EndIf)),
    ("LOOP", |parser| Ok(Kind::Loop(None, Some(parser.control()?)))),
    ("ITERATE", |parser| Ok(Kind::Loop(None, Some(parser.control()?)))),
    ("THROUGH", |parser| parser.through()),
    ("END LOOP", |_| Ok(Kind::EndLoop)),
    ("END OF ITERATION", |_| Ok(Kind::EndLoop)),
    ("GO TO", |parser| Ok(Kind::Action(Action::GoTo(parser.designator()?)))),
    ("TRANSFER TO", |parser| Ok(Kind::Action(Action::GoTo(parser.designator()?)))),
    ("CONTINUE", |_| Ok(Kind::Action(Action::Continue))),
    ("EXECUTE", |parser| parser.designator().and_then(|call| parser.call_statement(call)).map(Kind::Action)),
    ("SUPERVISOR CALL", |parser| parser.supervisor_call()),
    ("FUNCTION RETURN", |parser| parser.function_return()),
    ("ALLOCATE", |parser| parser.allocate()),
    ("RELEASE", |parser| Ok(Kind::Action(Action::Release(parser.expression()?)))),
    ("PRINT FORMAT", |parser| parser.formatted(Direction::Write, Some("SPRINT"))),
    ("PUNCH FORMAT", |parser| parser.formatted(Direction::Write, Some("SPUNCH"))),
    ("READ FORMAT", |parser| parser.formatted(Direction::Read, Some("SCARDS"))),
    ("LOOK AT FORMAT", |parser| parser.formatted(Direction::Look, Some("SCARDS"))),
    ("READ FROM", |parser| parser.formatted(Direction::Read, None)),
    ("WRITE ON", |parser| parser.formatted(Direction::Write, None)),
    ("READ DATA", |parser| parser.read_data(false)),
    ("READ AND PRINT DATA", |parser| parser.read_data(true)),
    ("PRINT COMMENT", |parser| Ok(Kind::Action(Action::Comment(parser.destination(), parser.expression()?)))),
    ("PRINT RESULTS", |parser| parser.results(Style::ByMode)),
    ("PRINT BCD RESULTS", |parser| parser.results(Style::Characters)),
    ("PRINT HEX RESULTS", |parser| parser.results(Style::Hexadecimal)),
    ("END OF PROGRAM", |_| Ok(Kind::EndProgram)),
    ("END OF FUNCTION", |_| Ok(Kind::EndFunction)),
    ("EXTERNAL FUNCTION", |parser| parser.external(false)),
    ("REENTRANT EXTERNAL FUNCTION", |parser| parser.external(false)),
    ("RECURSIVE EXTERNAL FUNCTION", |parser| parser.external(true)),
    ("INTERNAL FUNCTION", |parser| Ok(Kind::Internal(parser.heading()?, parser.after("=", Parser::expression)?))),
    ("ENTRY TO", |parser| parser.heading().map(Kind::Entry)),
    ("USING POINTER", |parser| parser.using(false)),
    ("STOP USING POINTER", |parser| parser.using(true)),
    ("NORMAL MODE IS INTEGER", |_| normal_mode(Mode::Integer)),
    ("NORMAL MODE IS BOOLEAN", |_| normal_mode(Mode::Boolean)),
    ("NORMAL MODE IS FUNCTION NAME", |_| normal_mode(Mode::Function)),
    ("NORMAL MODE IS STATEMENT LABEL", |_| normal_mode(Mode::Label)),
    ("NORMAL MODE IS", |parser| normal_mode(parser.mode()?)),
    ("DIMENSION", |parser| parser.variables(None)),
    ("PROGRAM COMMON", |parser| parser.area(AreaKind::Common)),
    ("GLOBAL AREA", |parser| parser.area(AreaKind::Global)),
    ("DYNAMIC RECORD", |parser| parser.area(AreaKind::Record)),
    ("VECTOR VALUES", |parser| parser.preset(false)),
    ("CONSTANT", |parser| parser.preset(true)),
    ("FORMAT VARIABLE", |parser| Ok(Kind::Declaration(Declaration::FormatVariables(parser.list(Parser::name)?)))),
    ("EQUIVALENCE", |parser| parser.equivalence()),
    ("DIAGNOSTIC", |parser| parser.diagnostic()),
];

/// The verb that a statement begins with.
struct Verb {
    phrase: &'static str,
    /// Where it ends.
    end: usize,
    /// Without a blank after it, one word more likely begins a name, as in `POINTERS = 0`.
    is_likely: bool,
}

impl Parser<'_> {
    pub(super) fn statement(&mut self) -> Outcome<Kind> {
        if self.is_at_end() { Ok(Kind::Action(Action::Continue)) } else { self.kind() }
    }

    /// What a faulty statement counts as, so that it still opens its scope.
    pub(super) fn stand_in(&mut self) -> Kind {
        self.position = 0;
        let phrase = self.verb().filter(|verb| verb.is_likely).map_or("", |verb| verb.phrase);
        let name = Name(self.unit.names.insert_full(String::new()).0);
        let heading = Heading { name: Mention { name, span: self.here(), is_function: true }, parameters: None };
        let is_compound = !self.has_comma() || self.text.bytes.ends_with(b",");
        match phrase {
            "IF" | "WHENEVER" if is_compound => Kind::If(None),
            "ELSE IF" | "OR WHENEVER" => Kind::ElseIf(None),
            "LOOP" | "ITERATE" => Kind::Loop(None, None),
            "INTERNAL FUNCTION" if !self.text.bytes.contains(&b'=') => Kind::Internal(heading, None),
            _ if phrase.ends_with("EXTERNAL FUNCTION") => Kind::External(heading, Default::default()),
            _ => Kind::Action(Action::Continue),
        }
    }

    /// Whether a comma comes before the end of the statement or of the parentheses that are open.
    pub(super) fn has_comma(&self) -> bool {
        let (mut depth, mut quote) = (0, None);
        for &byte in self.rest() {
            match (quote, byte) {
                (Some(open), _) => quote = quote.filter(|_| byte != open),
                (None, b'"' | b'$') => quote = Some(byte),
                (None, b',' | b')') if depth == 0 => return byte == b',',
                (None, b'(') => depth += 1,
                (None, b')') => depth -= 1,
                _ => {}
            }
        }
        false
    }

    fn verb(&mut self) -> Option<Verb> {
        let (start, first) = (self.position, *self.rest().first()?);
        let phrases = VERBS.iter().map(|&(phrase, _)| phrase).chain(MODES.map(|(_, phrase)| phrase));
        phrases.filter(|phrase| phrase.as_bytes()[0] == first).find_map(|phrase| {
            let is_abbreviated = self.takes_abbreviation(phrase);
            if !is_abbreviated && !self.takes(phrase) {
                return None;
            }
            let is_apart = is_abbreviated || self.is_after_blank();
            let runs_on = !is_apart && self.rest().first().is_some_and(super::is_name_character);
            let end = std::mem::replace(&mut self.position, start);
            let is_likely = is_apart || phrase.contains(' ') || matches!(phrase, "WHENEVER" | "EXECUTE");
            (!runs_on || !SHORT_VERBS.contains(&phrase)).then_some(Verb { phrase, end, is_likely })
        })
    }

    fn kind(&mut self) -> Outcome<Kind> {
        let plain = |parser: &mut Self| parser.attempt(|it| it.complete(|it| it.plain().map(Kind::Action)));
        let Some(Verb { phrase, end, is_likely }) = self.verb() else { return plain(self) };
        let by_verb = |parser: &mut Self| {
            parser.position = end;
            let mode = MODES.iter().find(|&&(_, name)| name == phrase).map(|&(mode, _)| mode);
            let rule = VERBS.iter().find(|&&(verb, _)| verb == phrase);
            parser.complete(|parser| match rule {
                Some((_, rule)) => rule(parser),
                None => parser.variables(mode),
            })
        };
        if is_likely {
            self.attempt(by_verb).or_else(|fault| plain(self).or(Err(fault)))
        } else {
            plain(self).or_else(|_| self.attempt(by_verb))
        }
    }

    /// A statement ends with the text, unless it is one of those in an iterated statement.
    fn complete(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<Kind>) -> Outcome<Kind> {
        if self.depth == 0 { self.whole(parse) } else { parse(self) }
    }

    /// A statement that another governs.
    fn action(&mut self) -> Outcome<Action> {
        let start = self.here();
        match self.kind()? {
            Kind::Action(action) => Ok(action),
            _ => fail(&codes::STRUCTURE, self.since(start), "this statement cannot stand within another"),
        }
    }

    /// A statement without a verb: an assignment, a bit operation, a call, or `(V = E1, E2, B, statement, ...)`.
    fn plain(&mut self) -> Outcome<Action> {
        if self.takes_iteration() {
            return self.closed(|parser| {
                let control = parser.counting()?;
                parser.expect(",")?;
                Ok(Action::Iterated(control, parser.list(Self::action)?))
            });
        }
        let target = self.designator()?;
        if self.takes("=") {
            return Ok(Action::Assign(target, self.expression()?));
        }
        let is_on = self.takes(".SETBIT.");
        if is_on || self.takes(".RESETBIT.") {
            return Ok(Action::SetBit { word: target, bit: self.expression()?, is_on });
        }
        self.call_statement(target)
    }

    /// Takes an opening parenthesis that has a list in it.
    pub(super) fn takes_iteration(&mut self) -> bool {
        let start = self.position;
        if self.takes("(") && !self.has_comma() {
            self.position = start;
        }
        self.position > start
    }

    fn call_statement(&mut self, call: Expr) -> Outcome<Action> {
        match call.form {
            Form::Call(_) => Ok(Action::Call(call)),
            Form::Name(Mention { is_function: true, span, .. }) => Ok(Action::Call(Expr::new(self.call(call)?, span))),
            _ => fail(&codes::SYNTAX, call.span, "this begins no statement of GOM"),
        }
    }

    /// `B` or `B, statement` (section 2.3)
    fn conditional(&mut self) -> Outcome<Kind> {
        let condition = self.expression()?;
        if !self.takes(",") || self.is_at_end() {
            return Ok(Kind::If(Some(condition)));
        }
        if self.verb().is_some_and(|verb| verb.is_likely && matches!(verb.phrase, "IF" | "WHENEVER")) {
            return fail(&codes::STRUCTURE, self.here(), "a simple conditional cannot govern another");
        }
        // Another conditional may hide in an iterated statement, or follow its verb without a blank.
        self.governed += 1;
        let action =
            if self.governed > super::DEEPEST_NEST { self.expected("a simpler statement") } else { self.action() };
        self.governed -= 1;
        Ok(Kind::Action(Action::When(condition, action?.into())))
    }

    fn alternative(&mut self) -> Outcome<Kind> {
        let condition = self.expression()?;
        self.takes(",");
        Ok(Kind::ElseIf(Some(condition)))
    }

    fn through(&mut self) -> Outcome<Kind> {
        let label = self.label()?;
        self.expect(",")?;
        Ok(Kind::Loop(Some(label), Some(self.control()?)))
    }

    /// Section 2.5, and appendix E, number 2.
    fn control(&mut self) -> Outcome<Box<Control>> {
        if self.takes("FOR VALUES OF") || self.takes_abbreviation("FOR VALUES OF") {
            let variable = self.designator()?;
            self.expect("=")?;
            Ok(Control::Values(variable, self.list(Self::expression)?).into())
        } else if self.takes("FOR") {
            self.counting()
        } else if self.takes("WHILE") {
            Ok(Control::While(self.expression()?).into())
        } else if self.takes("UNTIL") {
            Ok(Control::Until(self.expression()?).into())
        } else {
            self.expected("FOR, WHILE or UNTIL")
        }
    }

    /// `V = E1, E2, B`
    pub(super) fn counting(&mut self) -> Outcome<Box<Control>> {
        let variable = self.designator()?;
        let mut part = |sign| self.expect(sign).and_then(|()| self.expression());
        Ok(Control::For { variable, first: part("=")?, step: part(",")?, stop: part(",")? }.into())
    }

    /// `[e] [, RC=n]` (section 4.3.2)
    fn function_return(&mut self) -> Outcome<Kind> {
        let has_value = !self.is_at_end() && !["RC=", ",", ")"].iter().any(|next| self.sees(next));
        let value = if has_value { Some(self.expression()?) } else { None };
        let code = if self.takes("RC=") || self.takes(",RC=") { Some(self.expression()?) } else { None };
        Ok(Kind::Action(Action::Return { value, code }))
    }

    /// `n.(registers)` (section 4.2)
    fn supervisor_call(&mut self) -> Outcome<Kind> {
        let start = self.here();
        let number = match self.rest().first() {
            Some(b'0'..=b'9') => {
                let number = super::Constant::of_integer(Mode::Integer, self.count() as i128);
                self.takes(".");
                number.map_or_else(|| self.expected("a number"), |number| Ok(Form::Constant(number)))?
            }
            _ => Form::Name(Mention { is_function: false, ..self.name()? }),
        };
        let number = Expr::new(number, self.since(start));
        self.takes("()");
        let registers = self.after("(", |parser| parser.closed(|parser| parser.list(Self::register_argument)))?;
        let code = self.after("->", Self::designator)?;
        Ok(Kind::Action(Action::SupervisorCall(number, registers.unwrap_or_default(), code)))
    }

    /// Section 2.10.
    fn allocate(&mut self) -> Outcome<Kind> {
        let (size, pointer) = (self.primary()?, self.after("->", Self::designator)?);
        Ok(Kind::Action(Action::Allocate { size, pointer, code: self.after(",RC->", Self::designator)? }))
    }
}

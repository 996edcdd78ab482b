//! A statement of a macro or of open code, parsed for repeated use.

use std::rc::Rc;

use ferrite_asm_core::{Fault, Name, Names, Outcome};
use ferrite_formats::source::Span;

use super::body::Body;
use super::expression::{Number, Template, Text};
use super::parser::Parser;
use super::variables::{Globals, SetSymbol, Variable};
use crate::assembler::Assembler;
use crate::codes;
use crate::lexical;
use crate::operation::{Conditional, Operation, SetType};
use crate::source::{Fields, OperandStyle, Role};

pub struct Model {
    pub(super) action: Action,
    pub(super) label_span: Span,
    pub(super) operation_span: Span,
    pub(super) operand_span: Span,
}

pub(super) enum Action {
    Nothing,
    Generate(Generated),
    Set {
        symbol: SetSymbol,
        subscript: Option<Number>,
        values: Vec<Assigned>,
    },
    /// AIF and AGO: the first whose condition holds is taken.
    Branch(Vec<(Number, Outcome<usize>)>),
    ComputedBranch(Number, Vec<Outcome<usize>>),
    LimitBranches(Number),
    Exit,
    /// The definition, and the statement after its MEND.
    Define(Outcome<Rc<Body>>, usize),
    Reproduce,
    Invalid(Fault),
}

pub(super) enum Assigned {
    Number(Number),
    Text(Text),
}

pub(super) struct Generated {
    pub label: Template,
    pub operation: Result<Name, Template>,
    /// Split before substitution, so that a comma in a value separates no macro operands.
    pub operands: Vec<ModelOperand>,
    pub is_substituted: bool,
    pub overrun: Option<Fault>,
}

pub(super) struct ModelOperand {
    /// For an operand that begins `KEYWORD=`, the keyword and the length of that beginning.
    pub keyword: Option<(Name, usize)>,
    pub text: Template,
}

impl Model {
    /// Parses the statement at `index` of the body's program.
    pub(super) fn parse(body: &Body, index: usize, assembler: &mut Assembler, globals: &mut Globals) -> Model {
        let entry = &body.program.entries[index];
        let fields = body.program.fields(entry);
        let operation =
            if let Role::Ordinary(name) = entry.role { assembler.operations.get(name).copied() } else { None };
        let names = &mut assembler.core.names;
        let action = match entry.role {
            Role::Comment | Role::Inert => Ok(Action::Nothing),
            Role::Ordinary(name) => generated(body, &fields, Some(name), operation, names).map(Action::Generate),
            Role::Substituted => generated(body, &fields, None, None, names).map(Action::Generate),
            Role::Conditional(conditional) => match body.faults.get(&index) {
                Some(fault) => Err(fault.clone()),
                None => conditional_action(body, &fields, conditional, names),
            },
            Role::Definition { end } => {
                let definition = Body::definition(&body.program, index, end as usize, names, globals);
                Ok(Action::Define(definition.map(Rc::new), end as usize + 1))
            }
            Role::Invalid { fault } => Err(body.program.fault(fault)),
        };
        let style =
            if matches!(entry.role, Role::Conditional(_)) { OperandStyle::Conditional } else { OperandStyle::Ordinary };
        Model {
            action: action.unwrap_or_else(Action::Invalid),
            label_span: fields.label_span(),
            operation_span: fields.operation_span(),
            operand_span: fields.operands(style).span,
        }
    }
}

/// `meaning` is what the operation means now; only that of a machine or assembler operation is relied on.
fn generated(
    body: &Body,
    fields: &Fields<'_>,
    name: Option<Name>,
    meaning: Option<Operation>,
    names: &mut Names,
) -> Outcome<Generated> {
    let is_call = !matches!(meaning, Some(Operation::Instruction(_) | Operation::Directive(_)));
    let field = if is_call { fields.macro_operands() } else { fields.operands(OperandStyle::Ordinary) };
    let text = if meaning.is_some_and(Operation::takes_no_operands) { &[] } else { &*field.text };
    let mut operands = Vec::new();
    for range in lexical::items(text).filter(|_| !text.is_empty()) {
        let keyword = keyword_of(&text[range.clone()]).map(|keyword| (names.intern(keyword), keyword.len() + 1));
        let mut parser = Parser::new(text, body, names);
        parser.scanner.seek(range.start);
        operands.push(ModelOperand { keyword, text: parser.template(range.end)? });
    }
    let label = if fields.label().starts_with(b".") { &[] } else { fields.label() };
    let mut whole = |text: &[u8]| Parser::new(text, body, names).template(text.len()).map_err(Fault::without_range);
    Ok(Generated {
        label: whole(label)?,
        operation: match name {
            Some(name) => Ok(name),
            None => Err(whole(fields.operation())?),
        },
        operands,
        is_substituted: name.is_none() || label.contains(&b'&') || text.contains(&b'&'),
        overrun: fields.overrun(&field),
    })
}

fn keyword_of(operand: &[u8]) -> Option<&[u8]> {
    let length = operand.iter().position(|&byte| !lexical::continues_name(byte))?;
    Some(&operand[..length]).filter(|keyword| operand[length] == b'=' && lexical::is_name(keyword))
}

fn conditional_action(
    body: &Body,
    fields: &Fields<'_>,
    conditional: Conditional,
    names: &mut Names,
) -> Outcome<Action> {
    let operands = fields.operands(OperandStyle::Conditional).text;
    let (action, parser) = match conditional {
        Conditional::Set(set_type) => {
            let (symbol, subscript) =
                set_target(body, fields.label(), set_type, names).map_err(Fault::without_range)?;
            let mut parser = Parser::new(&operands, body, names);
            parser.allows_connectives = set_type != SetType::Arithmetic;
            let value = |parser: &mut Parser<'_>| match set_type {
                SetType::Character => parser.text().map(Assigned::Text),
                _ => parser.number().map(Assigned::Number),
            };
            let values = if subscript.is_some() { list(&mut parser, value)? } else { vec![value(&mut parser)?] };
            (Action::Set { symbol, subscript, values }, parser)
        }
        Conditional::Aif | Conditional::Ago | Conditional::Actr => {
            let mut parser = Parser::new(&operands, body, names);
            (control(&mut parser, conditional)?, parser)
        }
        Conditional::Mend | Conditional::Mexit if body.name.is_none() => {
            return Err(Fault::error(&codes::MISPLACED, "MEND and MEXIT belong in a macro definition"));
        }
        Conditional::Mend | Conditional::Mexit => return Ok(Action::Exit),
        Conditional::Repro => return Ok(Action::Reproduce),
        _ => return Ok(Action::Nothing),
    };
    parser.scanner.expect_end().map(|()| action)
}

fn set_target(body: &Body, label: &[u8], set_type: SetType, names: &mut Names) -> Outcome<(SetSymbol, Option<Number>)> {
    let mut parser = Parser::new(label, body, names);
    let mut target = parser.element()?;
    match target.variable {
        Variable::Set(symbol) if symbol.shape.set_type == set_type && parser.scanner.is_done() => {
            Ok((symbol, target.subscripts.pop()))
        }
        _ => Err(Fault::error(
            &codes::VARIABLE,
            "the name field must hold a SET symbol of this statement's type and shape",
        )),
    }
}

/// AIF (condition).target,...  |  AGO .target  |  AGO (index).first,.second,...  |  ACTR count
fn control(parser: &mut Parser<'_>, conditional: Conditional) -> Outcome<Action> {
    Ok(match conditional {
        Conditional::Actr => Action::LimitBranches(parser.number()?),
        Conditional::Aif => Action::Branch(list(parser, |parser| Ok((parser.number()?, parser.target()?)))?),
        _ if parser.scanner.peek() == Some(b'(') => {
            Action::ComputedBranch(parser.number()?, list(parser, Parser::target)?)
        }
        _ => Action::Branch(vec![(Number::Constant(1), parser.target()?)]),
    })
}

fn list<'a, T>(parser: &mut Parser<'a>, item: impl Fn(&mut Parser<'a>) -> Outcome<T>) -> Outcome<Vec<T>> {
    let mut items = vec![item(parser)?];
    while parser.scanner.eat(b',') {
        items.push(item(parser)?);
    }
    Ok(items)
}

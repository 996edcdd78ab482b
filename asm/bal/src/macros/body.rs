//! A macro definition or the open code, with its variable symbols and sequence symbols.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use ferrite_asm_core::{Fault, Name, Names, Outcome, Scanner};
use ferrite_formats::source::text_of;
use rustc_hash::FxHashMap;

use super::model::Model;
use super::variables::{Globals, SetSymbol, Shape, System, Variable};
use crate::codes;
use crate::lexical;
use crate::operation::{Conditional, SetType};
use crate::source::{Fields, OperandStyle, Program, Role};

pub struct Body {
    pub program: Rc<Program>,
    /// Indices into the program's entries.
    pub statements: Range<usize>,
    /// None for open code.
    pub name: Option<Name>,
    /// Each keyword parameter, with its default.
    pub keywords: Vec<(Name, Vec<u8>)>,
    pub local_count: usize,
    /// The built-in macros take their options in either case of letters.
    pub folds_operands: bool,
    /// Each statement is parsed when first needed, since most of a large macro is never reached.
    models: OnceCell<Vec<OnceCell<Box<Model>>>>,
    variables: FxHashMap<Name, Variable>,
    /// None for a symbol that is defined twice.
    sequence_symbols: FxHashMap<Name, Option<usize>>,
    /// What is wrong with declarations, by statement; reported if the statement is reached.
    pub faults: FxHashMap<usize, Fault>,
}

impl Body {
    pub fn open_code(program: Rc<Program>, names: &mut Names, globals: &mut Globals) -> Body {
        let mut body = Body::new(0..program.entries.len(), program);
        body.gather(names, globals);
        body
    }

    /// The definition from the MACRO statement at `start` to the MEND at `end`.
    pub fn definition(
        program: &Rc<Program>,
        start: usize,
        end: usize,
        names: &mut Names,
        globals: &mut Globals,
    ) -> Outcome<Body> {
        let prototype =
            (start + 1..end).find(|&index| !matches!(program.entries[index].role, Role::Comment | Role::Inert));
        let Some((index, Role::Ordinary(name))) = prototype.map(|index| (index, program.entries[index].role)) else {
            return Err(Fault::error(&codes::MACRO_DEFINITION, "a prototype statement must follow MACRO"));
        };
        let mut body = Body { name: Some(name), ..Body::new(index + 1..end + 1, Rc::clone(program)) };
        let fields = program.fields(&program.entries[index]);
        body.read_prototype(&fields, names)
            .map_err(|fault| fault.note("in this prototype", fields.operation_span()))?;
        body.gather(names, globals);
        Ok(body)
    }

    #[inline]
    pub fn model(&self, index: usize) -> &OnceCell<Box<Model>> {
        let models = self.models.get_or_init(|| self.statements.clone().map(|_| OnceCell::new()).collect());
        &models[index - self.statements.start]
    }

    pub fn variable(&self, names: &mut Names, spelling: &[u8]) -> Option<Variable> {
        let name = names.intern(spelling);
        self.variables
            .get(&name)
            .copied()
            .or_else(|| System::named(names.bytes(name), self.name.is_some()).map(Variable::System))
    }

    /// The statement that a sequence symbol names.
    pub fn target(&self, names: &mut Names, spelling: &[u8]) -> Outcome<usize> {
        let problem = match self.sequence_symbols.get(&names.intern(spelling)) {
            Some(&Some(index)) => return Ok(index),
            Some(None) => "is defined more than once",
            None => "is undefined",
        };
        Err(Fault::error(&codes::SEQUENCE_SYMBOL, format!("the sequence symbol .{} {problem}", text_of(spelling))))
    }

    fn new(statements: Range<usize>, program: Rc<Program>) -> Body {
        let (models, variables, sequence_symbols, faults) = Default::default();
        Body {
            program,
            statements,
            name: None,
            keywords: Vec::new(),
            local_count: 0,
            folds_operands: false,
            models,
            variables,
            sequence_symbols,
            faults,
        }
    }

    /// prototype = [&name] operation [parameter {"," parameter}];  parameter = &name ["=" default]
    fn read_prototype(&mut self, fields: &Fields<'_>, names: &mut Names) -> Outcome<()> {
        if !fields.label().is_empty() {
            let name = parameter_name(fields.label(), names)?;
            self.add_parameter(name, Variable::Positional(0), names)?;
        }
        let operands = fields.macro_operands().text;
        if !operands.contains(&b'&') {
            // Many prototypes without parameters carry a remark with no comma before it.
            return Ok(());
        }
        let mut position = 0;
        for item in lexical::items(&operands).map(|range| &operands[range]) {
            if let Some(equals) = item.iter().position(|&byte| byte == b'=') {
                let name = parameter_name(&item[..equals], names)?;
                self.add_parameter(name, Variable::Keyword(self.keywords.len() as u32), names)?;
                self.keywords.push((name, item[equals + 1..].to_vec()));
                continue;
            }
            position += 1;
            if !item.is_empty() {
                self.add_parameter(parameter_name(item, names)?, Variable::Positional(position), names)?;
            }
        }
        Ok(())
    }

    fn add_parameter(&mut self, name: Name, variable: Variable, names: &Names) -> Outcome<()> {
        if self.variables.insert(name, variable).is_some() {
            return Err(Fault::error(
                &codes::MACRO_DEFINITION,
                format!("there are two parameters &{}", names.text(name)),
            ));
        }
        Ok(())
    }

    /// As in Assembler XF, a declaration holds throughout its body, whether it is reached or not.
    fn gather(&mut self, names: &mut Names, globals: &mut Globals) {
        let program = Rc::clone(&self.program);
        let mut assignments = Vec::new();
        let mut index = self.statements.start;
        while index < self.statements.end {
            let entry = &program.entries[index];
            if entry.has_sequence_symbol {
                let name = names.intern(&program.fields(entry).label()[1..]);
                self.sequence_symbols.entry(name).and_modify(|target| *target = None).or_insert(Some(index));
            }
            match entry.role {
                Role::Definition { end } => index = end as usize,
                Role::Conditional(Conditional::Set(set_type)) => assignments.push((entry, set_type)),
                Role::Conditional(declaration @ (Conditional::Local(set_type) | Conditional::Global(set_type))) => {
                    let globals = matches!(declaration, Conditional::Global(_)).then_some(&mut *globals);
                    if let Err(fault) = self.declare_all(&program.fields(entry), set_type, names, globals) {
                        self.faults.insert(index, fault);
                    }
                }
                _ => {}
            }
            index += 1;
        }
        for (entry, set_type) in assignments {
            // Setting an undeclared symbol declares it, as in later assemblers.
            if let Ok((spelling, shape)) = declarator(program.fields(entry).label(), set_type)
                && self.variable(names, spelling).is_none()
            {
                let local = self.new_local(shape);
                self.variables.insert(names.intern(spelling), Variable::Set(local));
            }
        }
    }

    fn declare_all(
        &mut self,
        fields: &Fields<'_>,
        set_type: SetType,
        names: &mut Names,
        mut globals: Option<&mut Globals>,
    ) -> Outcome<()> {
        let operands = fields.operands(OperandStyle::Ordinary).text;
        let declare = |range: Range<usize>| {
            let declared = declarator(&operands[range.clone()], set_type);
            let outcome =
                declared.and_then(|(spelling, shape)| self.declare(spelling, shape, names, globals.as_deref_mut()));
            outcome.map_err(|fault| fault.within(range))
        };
        // One bad declaration must not leave the others undeclared.
        lexical::items(&operands).map(declare).fold(Ok(()), Result::and)
    }

    fn declare(
        &mut self,
        spelling: &[u8],
        shape: Shape,
        names: &mut Names,
        globals: Option<&mut Globals>,
    ) -> Outcome<()> {
        match self.variable(names, spelling) {
            None => {}
            Some(Variable::Set(known)) if known.shape == shape && known.is_global == globals.is_some() => return Ok(()),
            Some(_) => {
                return Err(Fault::error(
                    &codes::VARIABLE,
                    format!("&{} already has another meaning", text_of(spelling)),
                ));
            }
        }
        let name = names.intern(spelling);
        let symbol = match globals {
            Some(globals) => globals.declare(name, shape)?,
            None => self.new_local(shape),
        };
        self.variables.insert(name, Variable::Set(symbol));
        Ok(())
    }

    fn new_local(&mut self, shape: Shape) -> SetSymbol {
        self.local_count += 1;
        SetSymbol { is_global: false, slot: self.local_count as u32 - 1, shape }
    }
}

/// declarator = &name ["(" dimension ")"]
fn declarator(text: &[u8], set_type: SetType) -> Outcome<(&[u8], Shape)> {
    let mut scanner = Scanner::new(text);
    scanner.eat(b'&');
    match (lexical::name(&mut scanner), scanner.rest()) {
        (Ok(name), rest @ ([] | [b'(', .., b')'])) => Ok((name, Shape { set_type, is_array: !rest.is_empty() })),
        _ => Err(Fault::error(&codes::VARIABLE, format!("`{}` is no SET symbol", text_of(text)))),
    }
}

fn parameter_name(text: &[u8], names: &mut Names) -> Outcome<Name> {
    match text.strip_prefix(b"&") {
        Some(name) if lexical::is_name(name) => Ok(names.intern(name)),
        _ => Err(Fault::error(&codes::MACRO_DEFINITION, format!("`{}` is no parameter", text_of(text)))),
    }
}

//! Runs open code and macros, and hands the statements that result to the first pass.
//!
//! Expansion always ends: ACTR bounds the branches of each body, and the depth of calls and the
//! work of the whole assembly have bounds of their own. Calls live in a vector, not on the host's stack.

use std::ops::ControlFlow;
use std::rc::Rc;

use ferrite_asm_core::budget::{self, BYTES_PER_COST, Budget, GENERATION_COST};
use ferrite_asm_core::report::{CallId, Site};
use ferrite_asm_core::{Fault, Name, Outcome, codes as core_codes};
use ferrite_formats::source::{FOREIGN, Sources, Span};
use ferrite_formats::time::Timestamp;

use super::arguments::Arguments;
use super::body::Body;
use super::evaluate::{Constants, Evaluator, Locals, push_decimal};
use super::expression::Number;
use super::library::Library;
use super::model::{Action, Assigned, Generated, Model};
use super::variables::{Globals, SetSymbol, Storage};
use crate::assembler::{Assembler, Origin, Written};
use crate::operation::{Conditional, Directive, Operation, SetType};
use crate::source::{self, Entry, OperandStyle, Program, Role};
use crate::{Options, codes, listing};

const DEFAULT_BRANCH_LIMIT: i32 = 4096;

/// Breaks if the assembly had to be given up.
pub fn generate(
    sources: &mut Sources,
    program: Rc<Program>,
    options: &Options,
    assembler: &mut Assembler,
) -> ControlFlow<()> {
    let mut globals = Globals::default();
    assembler.look_ahead_in(Rc::clone(&program));
    let body = Rc::new(Body::open_code(program, &mut assembler.core.names, &mut globals));
    let mut generator = Generator {
        frame: Frame::new(body, None, Locals::default()),
        callers: Vec::new(),
        spare: Vec::new(),
        library: Library::new(sources),
        constants: constants(options),
        scratch: Vec::new(),
        calls: 0,
        assembler,
        globals,
        budget: Budget::default(),
    };
    generator.run()
}

fn constants(options: &Options) -> Constants {
    let Timestamp { year, month, day, hour, minute, .. } = options.timestamp.unwrap_or(Timestamp::from_unix(0));
    Constants {
        parameter: options.sysparm.chars().map(|character| u8::try_from(character).unwrap_or(FOREIGN)).collect(),
        date: format!("{month:02}/{day:02}/{:02}", year % 100).into_bytes(),
        time: format!("{hour:02}.{minute:02}").into_bytes(),
    }
}

struct Frame {
    body: Rc<Body>,
    next: usize,
    branches_left: i32,
    call: Option<CallId>,
    locals: Locals,
}

impl Frame {
    /// `locals` is only storage to reuse.
    fn new(body: Rc<Body>, call: Option<CallId>, mut locals: Locals) -> Self {
        locals.storage.resize_with(body.local_count, Storage::default);
        locals.storage.iter_mut().for_each(Storage::reset);
        Frame { next: body.statements.start, branches_left: DEFAULT_BRANCH_LIMIT, body, call, locals }
    }
}

struct Generator<'a> {
    assembler: &'a mut Assembler,
    library: Library<'a>,
    globals: Globals,
    constants: Constants,
    frame: Frame,
    callers: Vec<Frame>,
    /// Of expansions that have ended, so that a call allocates nothing.
    spare: Vec<Locals>,
    scratch: Vec<u8>,
    calls: u32,
    budget: Budget,
}

impl Generator<'_> {
    fn run(&mut self) -> ControlFlow<()> {
        let mut body = Rc::clone(&self.frame.body);
        while !self.assembler.has_ended() {
            if !Rc::ptr_eq(&body, &self.frame.body) {
                body = Rc::clone(&self.frame.body);
            }
            let index = self.frame.next;
            let Some(entry) = body.program.entries.get(index) else {
                let last = body.program.entries.last().map(|entry| body.program.span(entry));
                self.assembler.supply_end(last.unwrap_or(Span { line: 1, ..Span::default() }));
                break;
            };
            self.frame.next += 1;
            self.step(&body, index, entry)?;
            if self.assembler.core.report.is_full() {
                return ControlFlow::Break(());
            }
        }
        ControlFlow::Continue(())
    }

    #[inline]
    fn step(&mut self, body: &Body, index: usize, entry: &Entry) -> ControlFlow<()> {
        let in_macro = self.frame.call.is_some();
        if !in_macro || entry.role == Role::Comment {
            self.assembler.listing.add_cards(&body.program, entry, in_macro);
        }
        match entry.role {
            Role::Comment | Role::Inert => return ControlFlow::Continue(()),
            Role::Ordinary(name) if !in_macro && self.pass_on(&body.program, entry, name) => {
                return ControlFlow::Continue(());
            }
            _ => {}
        }
        let model =
            body.model(index).get_or_init(|| Box::new(Model::parse(body, index, self.assembler, &mut self.globals)));
        let call = self.frame.call;
        if !in_macro {
            self.budget.reach(index);
        }
        self.budget.pay_for_rows(self.assembler.listing.kept_rows());
        self.scratch.clear();
        let Err(fault) = self.budget.spend(1).and_then(|()| self.obey(body, entry, model)) else {
            return ControlFlow::Continue(());
        };
        let is_fatal = fault.is(&core_codes::LIMIT);
        let origin = Origin {
            site: Site { call, ..self.site(model.operation_span) },
            operands: model.operand_span,
            is_exact: true,
        };
        self.assembler.report(&origin, fault);
        if is_fatal { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// The short way for open code with nothing to expand. Returns whether the statement was of that kind.
    #[inline]
    fn pass_on(&mut self, program: &Program, entry: &Entry, name: Name) -> bool {
        let operation = match self.assembler.operations.get(name) {
            Some(&operation @ Operation::Instruction(id)) if !id.yields_to_macro() => operation,
            Some(&operation @ Operation::Directive(directive)) if directive != Directive::Opsyn => operation,
            _ => return false,
        };
        let fields = program.fields(entry);
        let operands = fields.operands(OperandStyle::Ordinary);
        let label = if entry.has_sequence_symbol { &[] } else { fields.label() };
        if label.contains(&b'&') || operands.is_marked && operands.text.contains(&b'&') {
            return false;
        }
        let origin = Origin { site: self.site(fields.operation_span()), operands: operands.span, is_exact: true };
        if let Some(fault) = fields.overrun(&operands) {
            self.assembler.report(&origin, fault);
        }
        self.assembler.accept(
            operation,
            &Written {
                label,
                label_span: fields.label_span(),
                operands: &operands.text,
                may_have_literals: operands.is_marked,
                origin,
            },
        );
        true
    }

    fn obey(&mut self, body: &Body, entry: &Entry, model: &Model) -> Outcome<()> {
        match &model.action {
            Action::Nothing => {}
            Action::Generate(generated) => self.generate(body, entry, model, generated)?,
            Action::Set { symbol, subscript, values } => self.set(*symbol, subscript.as_ref(), values)?,
            Action::Branch(choices) => {
                for (condition, target) in choices {
                    if self.evaluator().number(condition)? != 0 {
                        return self.branch(target);
                    }
                }
            }
            Action::ComputedBranch(choice, targets) => {
                let choice = usize::try_from(self.evaluator().number(choice)?).ok();
                if let Some(target) = choice.and_then(|choice| targets.get(choice.checked_sub(1)?)) {
                    self.branch(target)?;
                }
            }
            Action::LimitBranches(count) => self.frame.branches_left = self.evaluator().number(count)?,
            Action::Exit => {
                self.spare.extend(self.callers.pop().map(|caller| std::mem::replace(&mut self.frame, caller).locals))
            }
            Action::Define(definition, after) => self.define(body, definition, *after)?,
            Action::Reproduce => {
                let card = body.program.cards(entry).skip(1).last();
                self.assembler.punch(card.map_or(&[], |card| card.columns(1, 80)))?;
            }
            Action::Invalid(fault) => return Err(fault.clone()),
        }
        Ok(())
    }

    fn define(&mut self, body: &Body, definition: &Outcome<Rc<Body>>, after: usize) -> Outcome<()> {
        let rest = &body.program.entries[std::mem::replace(&mut self.frame.next, after)..after];
        if self.frame.call.is_none() {
            self.budget.spend(rest.len() as i64)?;
            rest.iter().for_each(|entry| self.assembler.listing.add_cards(&body.program, entry, false));
        }
        let definition = definition.clone()?;
        if let Some(name) = definition.name {
            self.library.define(name, definition, self.assembler);
        }
        Ok(())
    }

    fn branch(&mut self, target: &Outcome<usize>) -> Outcome<()> {
        if self.frame.branches_left <= 0 {
            let fault = Fault::error(&core_codes::LIMIT, "AIF and AGO have branched more often than ACTR allows");
            return Err(fault.help("end the loop or, if it does end, raise the limit with ACTR"));
        }
        self.frame.branches_left -= 1;
        self.frame.next = target.clone()?;
        Ok(())
    }

    fn set(&mut self, symbol: SetSymbol, subscript: Option<&Number>, values: &[Assigned]) -> Outcome<()> {
        let first = subscript.map(|subscript| self.evaluator().number(subscript)).transpose()?;
        for (offset, value) in (0..).zip(values) {
            self.scratch.clear();
            let number = match value {
                Assigned::Number(number) => self.evaluator().number(number)?,
                Assigned::Text(text) => self.evaluator().text(text).map(|()| 0)?,
            };
            let all = if symbol.is_global { &mut self.globals.storage } else { &mut self.frame.locals.storage };
            let storage = &mut all[symbol.slot as usize];
            let size_before = storage.highest_subscript();
            let cell = storage.get_mut(first.map(|first| first.saturating_add(offset)))?;
            cell.number = if symbol.shape.set_type == SetType::Binary { (number != 0).into() } else { number };
            cell.text.clone_from(&self.scratch);
            let growth = storage.highest_subscript() - size_before;
            self.budget.spend(2 * i64::from(growth) + (self.scratch.len() / BYTES_PER_COST) as i64)?;
        }
        Ok(())
    }

    fn generate(&mut self, body: &Body, entry: &Entry, model: &Model, generated: &Generated) -> Outcome<()> {
        let mut origin = Origin {
            site: self.site(model.operation_span),
            operands: model.operand_span,
            is_exact: !generated.is_substituted,
        };
        if let Some(fault) = &generated.overrun {
            self.assembler.report(&origin, fault.clone());
        }
        let name = match &generated.operation {
            Ok(name) => *name,
            Err(template) => {
                self.evaluator().fill(template)?;
                let name = self.assembler.core.names.intern(self.scratch.trim_ascii());
                self.scratch.clear();
                name
            }
        };
        self.evaluator().fill(&generated.label)?;
        self.scratch.truncate(self.scratch.trim_ascii_end().len());
        let operation = self.library.resolve(name, self.assembler, &mut self.globals);
        let operation = operation.inspect_err(|_| self.assembler.define_in_error(&self.scratch, origin.site))?;
        if let Operation::Macro(id) = operation {
            return self.call(name, Rc::clone(self.library.get(id)), generated, &origin);
        }
        let label_length = self.scratch.len();
        for (position, operand) in generated.operands.iter().enumerate() {
            self.scratch.extend((position > 0).then_some(b','));
            self.evaluator().fill(&operand.text)?;
        }
        self.budget.spend(GENERATION_COST + (self.scratch.len() / BYTES_PER_COST) as i64)?;
        let (label, operands) = self.scratch.split_at(label_length);
        let operands = operands.trim_ascii_start();
        let operands = &operands[..source::operand_length(operands)];
        if self.frame.call.is_some() || generated.is_substituted {
            let spelling = self.assembler.core.names.bytes(name);
            self.assembler
                .listing
                .add_generated(|| listing::generated_cards(&body.program.fields(entry), label, spelling, operands));
            origin.site.number = self.assembler.listing.number();
        }
        match operation {
            Operation::Conditional(Conditional::Anop) => Ok(()),
            Operation::Conditional(_) => {
                Err(Fault::error(&codes::MISPLACED, "this operation cannot come from substitution or OPSYN"))
            }
            Operation::Directive(Directive::Opsyn) => {
                self.library.make_synonym(label, operands, self.assembler, &mut self.globals)
            }
            _ => {
                self.assembler.accept(
                    operation,
                    &Written { label, label_span: model.label_span, operands, may_have_literals: true, origin },
                );
                Ok(())
            }
        }
    }

    /// The scratch space holds the name field.
    fn call(&mut self, name: Name, definition: Rc<Body>, generated: &Generated, origin: &Origin) -> Outcome<()> {
        budget::allow_call(self.callers.len())?;
        let mut locals = self.spare.pop().unwrap_or_default();
        self.bind(&mut locals.arguments, &definition, generated, origin)?;
        self.budget.spend(
            GENERATION_COST + (locals.arguments.text.len() / BYTES_PER_COST + definition.local_count / 8) as i64,
        )?;
        self.calls += 1;
        locals.index.clear();
        push_decimal(&mut locals.index, self.calls, 4);
        self.assembler.section_name().clone_into(&mut locals.section);
        let frame = Frame::new(definition, Some(self.assembler.core.report.call(name, origin.site)), locals);
        self.callers.push(std::mem::replace(&mut self.frame, frame));
        Ok(())
    }

    fn bind(
        &mut self,
        arguments: &mut Arguments,
        definition: &Body,
        generated: &Generated,
        origin: &Origin,
    ) -> Outcome<()> {
        let Arguments { text, positional, keywords } = arguments;
        positional.clear();
        positional.push(0..self.scratch.len());
        keywords.clear();
        keywords.resize(definition.keywords.len(), None);
        for operand in &generated.operands {
            let start = self.scratch.len();
            self.evaluator().fill(&operand.text)?;
            let Some((keyword, length)) = operand.keyword else {
                positional.push(start..self.scratch.len());
                continue;
            };
            let problem = match definition.keywords.iter().position(|&(name, _)| name == keyword) {
                Some(index) if keywords[index].replace(start + length..self.scratch.len()).is_none() => continue,
                Some(_) => "is given twice; the last value is used",
                None => {
                    positional.push(start..self.scratch.len());
                    "is no keyword of this macro; the operand is taken as positional"
                }
            };
            let message = format!("{}= {problem}", self.assembler.core.names.text(keyword));
            self.assembler.report(origin, Fault::warning(&codes::MACRO_CALL, message));
        }
        text.clone_from(&self.scratch);
        if definition.folds_operands && text.iter().any(u8::is_ascii_lowercase) {
            arguments.fold();
        }
        Ok(())
    }

    #[inline]
    fn site(&self, span: Span) -> Site {
        Site { span, call: self.frame.call, number: self.assembler.listing.number() }
    }

    #[inline]
    fn evaluator(&mut self) -> Evaluator<'_> {
        Evaluator {
            body: &self.frame.body,
            locals: &self.frame.locals,
            globals: &self.globals.storage,
            constants: &self.constants,
            assembler: self.assembler,
            budget: &mut self.budget,
            scratch: &mut self.scratch,
        }
    }
}

//! Item and index switches (section IV).
//!
//! A switch's code is made once for each function that uses it. A GOTO leaves the value to test and its own number
//! in variables, and by that number control comes back if no exit is taken, or if the exit is a close.

use ferrite_formats::compool::Description;
use ferrite_formats::source::Span;
use ferrite_ir::{BlockId, DataId, Relation, Terminator, Type};

use super::convert::Operand;
use super::formulas::Goal;
use super::variables::Variable;
use super::{Context, Translator};
use crate::codes::{TOO_FEW_SUBSCRIPTS, TOO_MANY_SUBSCRIPTS};
use crate::report::{Outcome, fail};
use crate::symbols::{Meaning, Scope, Space, Use};
use crate::syntax::{Exits, Form, Formula, Position, Reference, Switch};

pub struct Declared<'a> {
    switch: &'a Switch,
    at: Position,
    context: Context,
    is_used: bool,
}

pub struct Dispatcher {
    block: BlockId,
    selector: Variable,
    /// Holds the position in `returns` of the GOTO that came last.
    caller: DataId,
    returns: Vec<BlockId>,
}

impl<'a> Declared<'a> {
    pub fn new(switch: &'a Switch, at: Position, scope: Scope) -> Self {
        Declared { switch, at, context: Context { scope, ..Context::default() }, is_used: false }
    }
}

impl<'a> Translator<'a> {
    /// The second walk has come to the declaration, and knows the loops around it.
    pub(super) fn reach_switch(&mut self, switch: &Switch) {
        if let Some(&Meaning::Switch(position)) = self.declared_here(&switch.name, Space::Code) {
            self.declared.switches[position].context = self.context.clone();
        }
    }

    pub(super) fn use_switch(&mut self, position: usize, span: Span, subscripts: &[Formula]) -> Outcome {
        let (operand, description) = self.selector(position, span, subscripts)?;
        let key = (position, self.ir.function());
        if !self.made.dispatchers.contains_key(&key) {
            let (block, selector, caller) =
                (self.ir.block(), self.temporary(&description), self.ir.temporary(Type::Integer));
            self.made.dispatchers.insert(key, Dispatcher { block, selector, caller, returns: Vec::new() });
        }
        let back = self.ir.block();
        let Dispatcher { block, selector, caller, returns } = &mut self.made.dispatchers[&key];
        let (block, selector, caller, number) =
            (*block, selector.clone(), *caller, self.ir.integer(returns.len() as u32));
        returns.push(back);
        self.declared.switches[position].is_used = true;
        self.assign(&selector, operand, span)?;
        let value = self.load(&selector);
        self.trace("SWITCH #", &[value]);
        self.ir.store(Type::Integer, caller, number);
        self.ir.jump(block);
        self.ir.start(back);
        Ok(())
    }

    /// The item is the one that the declaration sees.
    fn selector(&mut self, position: usize, span: Span, subscripts: &[Formula]) -> Outcome<(Operand, Description)> {
        let Declared { switch, ref context, .. } = self.declared.switches[position];
        let (item, scope) = match (&switch.exits, subscripts) {
            (Exits::ByItem(item, _), _) => (item, context.scope),
            (_, [index]) => return Ok((self.operand(index, Goal::NONE)?, Description::WORD)),
            (_, []) => return fail(&TOO_FEW_SUBSCRIPTS, span, "an index switch takes one"),
            _ => return fail(&TOO_MANY_SUBSCRIPTS, span, "an index switch takes one"),
        };
        let (subscripts, name) = (self.subscripts(subscripts)?, crate::syntax::Identifier { span, ..item.clone() });
        let inner = std::mem::replace(&mut self.context.scope, scope);
        let selected = self.resolve_data(&name, Use::Read).and_then(|id| {
            if !matches!(self.symbols[id].meaning, Meaning::File(_) | Meaning::FileParameter(..)) {
                let variable = self.element(id, &name, subscripts)?;
                return Ok((self.load(&variable), variable.description.unwrap_or(Description::WORD)));
            }
            let file =
                Formula::new(span, Form::Named(Box::new(Reference { name: name.clone(), subscripts: Vec::new() })));
            let status = self.file_status(&file)?;
            let statuses = if let Operand::Status(_, statuses) = &status { Some(statuses.clone()) } else { None };
            Ok((status, Description { statuses, ..Description::WORD }))
        });
        self.context.scope = inner;
        selected
    }

    /// An exit may be another switch, which adds to the work.
    pub(super) fn dispatch_switches(&mut self) {
        let mut endings = Vec::new();
        while let Some((&(position, function), dispatcher)) = self.made.dispatchers.get_index(endings.len()) {
            let (block, selector) = (dispatcher.block, dispatcher.selector.clone());
            let Declared { switch, at, ref context, .. } = self.declared.switches[position];
            self.context = context.clone();
            self.ir.switch_to((function, None));
            self.locate(at);
            self.ir.start(block);
            let ending = self.ir.block();
            self.attempt(|this| this.dispatch(switch, &selector, ending));
            endings.push((function, at, ending));
        }
        for ((function, at, ending), (_, dispatcher)) in
            endings.into_iter().zip(std::mem::take(&mut self.made.dispatchers))
        {
            self.ir.switch_to((function, None));
            self.locate(at);
            self.ir.start(ending);
            let (mut targets, selector) = (dispatcher.returns, self.ir.load(Type::Integer, dispatcher.caller));
            let otherwise = targets.pop().unwrap_or(ending);
            self.ir.end(if targets.is_empty() {
                Terminator::Jump(otherwise)
            } else {
                Terminator::Switch { selector, targets, otherwise }
            });
        }
        for Declared { switch, at, context, .. } in
            std::mem::take(&mut self.declared.switches).into_iter().filter(|it| !it.is_used)
        {
            (self.context, self.at) = (context, at);
            self.attempt(|this| exits(switch).flatten().try_for_each(|exit| this.resolve_code(&exit.name).map(drop)));
        }
    }

    fn dispatch(&mut self, switch: &'a Switch, selector: &Variable, ending: BlockId) -> Outcome {
        let targets: Vec<_> = exits(switch).map(|exit| exit.map_or(ending, |_| self.ir.block())).collect();
        if let Exits::ByItem(_, cases) = &switch.exits {
            for ((constant, _), &target) in cases.iter().zip(&targets) {
                let (value, wanted) = (self.load(selector), self.operand(constant, Goal::NONE)?);
                let is_equal = self.compare(Relation::Equal, value, wanted, constant.span)?;
                self.ir.branch_if(is_equal, target);
            }
            self.ir.jump(ending);
        } else {
            let selector = self.ir.load(Type::Integer, selector.field.place);
            self.ir.end(Terminator::Switch { selector, targets: targets.clone(), otherwise: ending });
        }
        for (exit, target) in exits(switch).zip(targets).filter_map(|(exit, target)| Some((exit?, target))) {
            self.ir.start(target);
            self.trace_transfer(&exit.name.name);
            self.resolve_code(&exit.name).and_then(|id| self.go_to_symbol(id, exit))?;
            if self.ir.is_open() {
                self.ir.jump(ending);
            }
        }
        Ok(())
    }
}

fn exits(switch: &Switch) -> Box<dyn Iterator<Item = Option<&Reference>> + '_> {
    match &switch.exits {
        Exits::Indexed(exits) => Box::new(exits.iter().map(Option::as_ref)),
        Exits::ByItem(_, cases) => Box::new(cases.iter().map(|(_, exit)| Some(exit))),
    }
}

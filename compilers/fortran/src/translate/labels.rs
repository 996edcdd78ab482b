//! Statement labels, and the switch variables that stand for them.
//!
//! A switch holds the position, from 1, of a label among those that are ever assigned to it.

use ferrite_formats::fault::{Outcome, fail, fault};
use ferrite_ir::{BlockId, DataId, Storage, Terminator, Type};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::operands::Mode;
use super::summary::Destination;
use super::{Translator, external_name};
use crate::codes;
use crate::syntax::{Executable, Label, Mention, Name, Statement, StatementKind, Target};

const MOST_ASSIGNED_LABELS: usize = 125;

#[derive(Default)]
pub struct Labels {
    pub defined: IndexMap<u32, Defined>,
    pub switches: IndexMap<Name, Switch>,
    /// Transfers through a switch, whose code follows the rest of the unit.
    dispatches: Vec<Dispatch>,
}

pub struct Defined {
    pub position: usize,
    /// For an executable statement to which control may be transferred.
    pub block: Option<BlockId>,
    /// For a format that has been used.
    pub text: Option<DataId>,
}

pub struct Switch {
    pub variable: DataId,
    labels: IndexSet<u32>,
}

struct Dispatch {
    block: BlockId,
    position: usize,
    terminator: Terminator,
    failure: BlockId,
}

impl<'u> Translator<'u> {
    pub(super) fn find_labels(&mut self) {
        let targets: FxHashSet<_> =
            self.unit.label_uses.iter().filter(|it| it.is_transfer).map(|it| it.label).collect();
        for (position, statement) in self.unit.statements.iter().enumerate() {
            self.position = position;
            if let Some(label) = statement.label {
                let needs_block = targets.contains(&label.number) || self.context.options.debugging_system;
                self.attempt(|this| this.define_label(label, needs_block));
            }
            if let StatementKind::Executable(executable) = &statement.kind {
                self.find_switch(executable);
            }
        }
    }

    fn define_label(&mut self, Label { number, span }: Label, needs_block: bool) -> Outcome {
        if let Some(earlier) = self.labels.defined.get(&number) {
            let fault = fault(&codes::LABEL, span, format!("the label {number} is used twice"));
            return Err(Box::new(
                fault.note("it is first used here", self.unit.statements[earlier.position].label.map(|it| it.span)),
            ));
        }
        let block =
            (needs_block && self.is_executable(self.position)).then(|| self.ir.named_block(self.label_name(number)));
        self.labels.defined.insert(number, Defined { position: self.position, block, text: None });
        Ok(())
    }

    /// `.S10` as in the manual's listings, or `#S10`. Five digits leave no room for the letter on the Honeywell.
    pub(super) fn label_name(&self, number: u32) -> String {
        let whole = format!(".S{number}");
        Some(external_name(&whole, self.context.target))
            .filter(|name| name.len() == whole.len())
            .unwrap_or_else(|| format!(".{number}"))
    }

    fn find_switch(&mut self, executable: &Executable) {
        match executable {
            Executable::LogicalIf(_, clause) => self.find_switch(clause),
            &Executable::Assign(label, Mention { name, .. }) => {
                let switch = self.labels.switches.entry(name).or_insert_with(|| {
                    let variable = self.ir.module.add_variable(
                        self.unit.spelling(name).as_str(),
                        Storage::Static,
                        Type::Integer,
                        1,
                    );
                    Switch { variable, labels: IndexSet::new() }
                });
                switch.labels.insert(label.number);
            }
            _ => {}
        }
    }

    pub(super) fn place_label(&mut self, statement: &Statement) {
        let Some(label) = statement.label else { return };
        if let Defined { position, block: Some(block), .. } = self.labels.defined[&label.number]
            && position == self.position
        {
            self.ir.start(block);
            self.announce_statement(label.number);
        }
    }

    pub(super) fn definition(&self, Label { number, span }: Label) -> Outcome<&Defined> {
        self.labels
            .defined
            .get(&number)
            .ok_or_else(|| fault(&codes::LABEL, span, format!("no statement has the label {number}")))
    }

    fn executable_label(&self, label: Label) -> Outcome<(usize, BlockId)> {
        let defined = self.definition(label)?;
        let message = || format!("statement {} is not executable, so control cannot go there", label.number);
        Ok((defined.position, defined.block.ok_or_else(|| fault(&codes::LABEL, label.span, message()))?))
    }

    /// The block to which the statement at hand is to pass control.
    pub(super) fn transfer_to(&mut self, target: Target) -> Outcome<BlockId> {
        match target {
            Target::Switch(switch) => self.through_switch(switch, None),
            Target::Label(label) => {
                let (position, block) = self.executable_label(label)?;
                self.note_transfer(Destination::Line(self.unit.statements[position].number));
                Ok(self.cross_loops(label, position).unwrap_or(block))
            }
        }
    }

    pub(super) fn assign_label(&mut self, label: Label, Mention { name, span }: Mention) -> Outcome {
        if matches!(self.unit.statements[self.definition(label)?.position].kind, StatementKind::Format(_)) {
            return fail(
                &codes::LATER_FORTRAN,
                label.span,
                "assigning a format's label is FORTRAN 77, not Honeywell FORTRAN",
            );
        }
        self.executable_label(label)?;
        let switch = &self.labels.switches[&name];
        let (variable, index) = (switch.variable, switch.labels.get_index_of(&label.number).unwrap_or_default());
        if index >= MOST_ASSIGNED_LABELS {
            return fail(&codes::SWITCH, label.span, format!("a switch takes at most {MOST_ASSIGNED_LABELS} labels"));
        }
        if self.symbols[name].mode != Mode::Integer && index == 0 {
            self.warn(
                &codes::SWITCH,
                span,
                format!("{} is used as a switch and is not typed integer", self.spelling(name)),
            );
        }
        let value = self.ir.integer(index as u32 + 1);
        self.ir.store(Type::Integer, variable, value);
        Ok(())
    }

    /// A block that goes where the switch says. With a list, any other label is an error at run time.
    pub(super) fn through_switch(
        &mut self,
        Mention { name, span }: Mention,
        list: Option<&[Label]>,
    ) -> Outcome<BlockId> {
        let Some(switch) = self.labels.switches.get(&name) else {
            return fail(&codes::SWITCH, span, format!("no label is ever assigned to {}", self.spelling(name)));
        };
        let (variable, assigned): (_, Vec<_>) =
            (switch.variable, switch.labels.iter().copied().take(MOST_ASSIGNED_LABELS).collect());
        match list {
            Some(list) => list.iter().try_for_each(|&label| self.transfer_to(Target::Label(label)).map(drop))?,
            None => self.note_transfer(Destination::Switch(self.spelling(name))),
        }
        let is_listed = |number: u32| list.is_none_or(|list| list.iter().any(|label| label.number == number));
        if let Some(missing) = assigned.iter().find(|&&number| !is_listed(number)) {
            self.warn(
                &codes::SWITCH,
                span,
                format!("{missing} is assigned to {} but is not in this list", self.spelling(name)),
            );
        }
        let (block, failure) = (self.ir.block(), self.ir.block());
        let mut targets = vec![failure];
        for number in assigned {
            let label = self.executable_label(Label { number, span }).ok().filter(|_| is_listed(number));
            label.into_iter().for_each(|(position, _)| self.note_exits(position));
            targets.push(label.map_or(failure, |(_, block)| block));
        }
        let terminator =
            Terminator::Switch { selector: self.ir.load(Type::Integer, variable), targets, otherwise: failure };
        self.labels.dispatches.push(Dispatch { block, position: self.position, terminator, failure });
        Ok(block)
    }

    pub(super) fn finish_switches(&mut self) {
        for Dispatch { block, position, terminator, failure } in std::mem::take(&mut self.labels.dispatches) {
            self.position = position;
            self.ir.set_line(self.current().lines);
            self.ir.start(block);
            self.ir.end(terminator);
            self.ir.start(failure);
            self.call_library(".FGERR", Vec::new());
            self.ir.end(Terminator::Unreachable);
        }
    }
}

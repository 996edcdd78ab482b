//! Works out once what a block would work out several times.

use ferrite_ir::{Action, Binary, BlockId, FunctionId, Module, Node, SourceLine, Statement, Value, Values};

use super::effects::{Effects, depends_on};
use super::{Unit, temporary_for};

/// Older values are forgotten, which keeps the pass linear.
const MOST_AVAILABLE: usize = 48;

/// One stretch of a block in which a value stays the same.
struct Stretch {
    uses: u32,
    saved: Option<Value>,
}

pub(super) fn run(unit: &mut Unit<'_>) {
    for position in 0..unit.function.order.len() {
        let id = unit.function.order[position];
        let survey = survey(unit, id);
        if survey.stretches.iter().all(|stretch| stretch.uses == 1) {
            continue;
        }
        let mut sharer = Sharer {
            module: unit.module,
            function: unit.id,
            stretches: survey.stretches,
            visits: survey.visits.into_iter(),
            statements: Vec::new(),
        };
        let block = &mut unit.function.blocks[id];
        for mut statement in std::mem::take(&mut block.statements) {
            if !matches!(statement.action, Action::Assembler(_)) {
                statement.action.parts(&mut |part| part.map(|value| sharer.share(value, statement.line)));
            }
            sharer.statements.push(statement);
        }
        block.terminator.parts(&mut |part| part.map(|value| sharer.share(value, block.terminator_line)));
        block.statements = sharer.statements;
    }
}

#[derive(Default)]
struct Survey {
    stretches: Vec<Stretch>,
    /// For each candidate that the walk meets, its stretch and whether the walk went on into its operands.
    visits: Vec<(usize, bool)>,
    available: Vec<(Value, usize)>,
}

fn survey(unit: &mut Unit<'_>, id: BlockId) -> Survey {
    let (values, block, mut survey) = (&unit.module.values, &mut unit.function.blocks[id], Survey::default());
    for action in block.statements.iter_mut().map(|statement| &mut statement.action) {
        if !matches!(action, Action::Assembler(_)) {
            action.parts(&mut |part| part.map(|value| survey.visit(values, value)));
        }
        if !survey.available.is_empty() {
            let writes = Effects::writes_of(action, unit.exposures);
            survey.available.drain(..survey.available.len().saturating_sub(MOST_AVAILABLE));
            survey.available.retain(|&(value, _)| !depends_on(values, value, &writes, unit.exposures));
        }
    }
    block.terminator.parts(&mut |part| part.map(|value| survey.visit(values, value)));
    survey
}

impl Survey {
    fn visit(&mut self, values: &Values, value: Value) -> Value {
        if is_candidate(values, value) {
            if let Some(&(_, stretch)) = self.available.iter().rfind(|&&(known, _)| known == value) {
                self.stretches[stretch].uses += 1;
                self.visits.push((stretch, false));
                return value;
            }
            self.available.push((value, self.stretches.len()));
            self.visits.push((self.stretches.len(), true));
            self.stretches.push(Stretch { uses: 1, saved: None });
        }
        values[value].operands().for_each(|operand| _ = self.visit(values, operand));
        value
    }
}

/// Whether it costs more than the store and the loads that would replace it.
fn is_candidate(values: &Values, value: Value) -> bool {
    let is_slow = |node: Node| match node {
        Node::Binary(Binary::Multiply, _, factor) => values.as_integer(factor).is_none(),
        Node::Binary(Binary::Divide | Binary::Remainder, ..) => true,
        Node::Unary(ferrite_ir::Unary::Convert(to), from) => to.is_floating() != values.type_of(from).is_floating(),
        _ => false,
    };
    !matches!(values[value], Node::Compare(..)) && (values.size(value) >= 5 || is_slow(values[value]))
}

/// Walks the block as the survey did.
struct Sharer<'a> {
    module: &'a mut Module,
    function: FunctionId,
    stretches: Vec<Stretch>,
    visits: std::vec::IntoIter<(usize, bool)>,
    statements: Vec<Statement>,
}

impl Sharer<'_> {
    fn share(&mut self, value: Value, line: SourceLine) -> Value {
        let visit = if is_candidate(&self.module.values, value) { self.visits.next() } else { None };
        if let Some((stretch, false)) = visit {
            return self.stretches[stretch].saved.unwrap_or(value);
        }
        let node = self.module.values[value].map(|operand| self.share(operand, line));
        let rebuilt = if node == self.module.values[value] { value } else { self.module.values.add(node) };
        let Some((stretch, _)) = visit.filter(|&(stretch, _)| self.stretches[stretch].uses > 1) else { return rebuilt };
        let (statement, temporary) = temporary_for(self.module, self.function, rebuilt, line);
        self.statements.push(statement);
        *self.stretches[stretch].saved.insert(self.module.values.load(self.module.values.type_of(rebuilt), temporary))
    }
}

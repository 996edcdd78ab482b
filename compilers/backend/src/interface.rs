//! The facts of a module for the linker: what its front end has stated, and what its entries and calls show.

use std::sync::Arc;

use ferrite_formats::facts::{Claim, Class, Fact, Signature, Source};
use ferrite_formats::source::SourceFile;
use ferrite_ir::{Action, Call, Callee, Code, Entry, Function, ListForm, Module, SourceLine, Stated, Terminator, Type};
use rustc_hash::FxHashSet;

/// Of equal facts, only the first is kept.
pub fn facts(module: &Module, files: &[&SourceFile]) -> Vec<Fact> {
    let Some(stated) = &module.facts else { return Vec::new() };
    let definitions = module.entries.iter().filter(|(_, entry)| entry.is_exported).filter_map(|(_, entry)| {
        let function = &module.functions[entry.function];
        let line = entry.line.or_else(|| first_line(function))?;
        Some((line, entry.name.as_str(), Claim::Defines(entry_signature(module, entry))))
    });
    let calls = module.functions.iter().flat_map(|(_, function)| calls_of(function)).filter_map(|(line, call)| {
        let Callee::Direct(Code::External(id)) = call.callee else { return None };
        // The helpers of compiled code have names that no program can write.
        let name = Some(module.externals[id].name.as_str())
            .filter(|name| !name.starts_with(['.', '$']) && !name.contains('#'))?;
        Some((line, name, Claim::Calls(call_signature(call))))
    });
    let stated = stated.iter().map(|Stated { line, name, claim }| (*line, name.as_str(), claim.clone()));

    let (mut facts, mut seen) = (Vec::new(), FxHashSet::default());
    let mut latest: Option<(_, Arc<str>)> = None;
    for (line, name, claim) in definitions.chain(calls).chain(stated) {
        if matches!(claim, Claim::Calls(_)) {
            seen.insert((name, Claim::Needs));
        }
        if !seen.insert((name, claim.clone())) {
            continue;
        }
        if latest.as_ref().is_none_or(|(id, _)| *id != line.file) {
            latest = files.iter().find(|file| file.id() == line.file).map(|file| (line.file, file.name().into()));
        }
        let source = latest.as_ref().map(|(_, file)| Source { file: Arc::clone(file), line: line.first });
        facts.extend(source.filter(|it| it.line != 0).map(|source| Fact { name: name.to_owned(), source, claim }));
    }
    facts
}

fn first_line(function: &Function) -> Option<SourceLine> {
    let statements = function.order.iter().flat_map(|&block| &function.blocks[block].statements);
    statements.map(|statement| statement.line).find(|line| line.first != 0)
}

fn calls_of(function: &Function) -> impl Iterator<Item = (SourceLine, &Call)> {
    function.order.iter().map(|&block| &function.blocks[block]).flat_map(|block| {
        let plain = block.statements.iter().filter_map(|statement| match &statement.action {
            Action::Call(call) => Some((statement.line, &**call)),
            _ => None,
        });
        let last = if let Terminator::Call { call, .. } = &block.terminator { Some(&**call) } else { None };
        plain.chain(last.map(|call| (block.terminator_line, call)))
    })
}

fn call_signature(call: &Call) -> Signature {
    let count = if let ListForm::Counted(count) = call.list_form { count as usize } else { call.arguments.len() };
    Signature {
        arguments: padded(&call.classes, count),
        is_counted: true,
        result: call.results.first().map(|&(of, _)| class_of(of)),
        ..Signature::default()
    }
}

/// An entry that reaches its caller's registers may take and give anything.
fn entry_signature(module: &Module, entry: &Entry) -> Signature {
    if entry.save_area.is_some() {
        return Signature::default();
    }
    Signature {
        arguments: padded(&entry.classes, entry.parameters.len()),
        is_counted: entry.list.is_none(),
        result: result_of(module, &module.functions[entry.function]),
        ..Signature::default()
    }
}

fn result_of(module: &Module, function: &Function) -> Option<Class> {
    let mut classes = function.order.iter().filter_map(|&block| match &function.blocks[block].terminator {
        Terminator::Return(leaving) => leaving.values.first().map(|&value| class_of(module.values.type_of(value))),
        _ => None,
    });
    classes.next().map(|first| if classes.all(|class| class == first) { first } else { Class::Any })
}

fn padded(classes: &[Class], count: usize) -> Vec<Class> {
    classes.iter().copied().chain(std::iter::repeat(Class::Any)).take(count).collect()
}

fn class_of(of: Type) -> Class {
    if of.is_floating() { Class::Floating } else { Class::Integer }
}

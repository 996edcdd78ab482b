//! Each call against the routine that it will reach.

use ferrite_formats::diagnostic::{Code, Diagnostic, Diagnostics};
use ferrite_formats::facts::{Claim, Class, Fact, Registers, Signature};
use ferrite_formats::spelling::counted;

use super::{Interfaces, Stated, noted};
use crate::codes;
use crate::resolve::NameId;

/// One way in which a call and its routine disagree.
struct Mismatch {
    code: &'static Code,
    headline: String,
    of_call: String,
    of_routine: String,
}

pub fn check(interfaces: &Interfaces<'_>, name: &str, stated: &[Stated<'_>], diagnostics: &mut Diagnostics) {
    let resolution = interfaces.resolution;
    let Some(id) = resolution.names.get_index_of(name).map(NameId) else { return };
    for &Stated { deck, fact: call } in stated {
        let Claim::Calls(assumed) = &call.claim else { continue };
        let routine = resolution.definition_in(resolution.decks[deck].link, id).and_then(|it| interfaces.origin(it));
        let Some(routine) = routine.filter(|it| it.claim != Claim::Labels) else { continue };
        diagnostics.extend(compare(name, assumed, routine).into_iter().map(|it| {
            let warning = noted(Diagnostic::warning(it.code, it.headline), call, format!("the call {}", it.of_call));
            noted(warning, routine, format!("{name} {}", it.of_routine))
        }));
    }
}

fn compare(name: &str, call: &Signature, routine: &Fact) -> Vec<Mismatch> {
    let Claim::Defines(routine) = &routine.claim else {
        return vec![Mismatch {
            code: &codes::DATA_AS_CODE,
            headline: format!("{name} is called, but is no routine"),
            of_call: "is here".to_owned(),
            of_routine: "is data".to_owned(),
        }];
    };
    // Once the count is wrong, the arguments that follow the gap would only add noise.
    let arguments = count(name, call, routine).map_or_else(|| classes(name, call, routine), |it| vec![it]);
    arguments.into_iter().chain(result(name, call, routine)).chain(registers(name, call, routine)).collect()
}

fn count(name: &str, call: &Signature, routine: &Signature) -> Option<Mismatch> {
    let (given, taken) = (call.arguments.len(), routine.arguments.len());
    (call.is_counted && routine.is_counted && given != taken).then(|| Mismatch {
        code: &codes::ARGUMENT_COUNT,
        headline: format!("{name} is called with {}, but takes {taken}", counted(given, "argument")),
        of_call: format!("passes {given}"),
        of_routine: format!("takes {taken}"),
    })
}

fn classes(name: &str, call: &Signature, routine: &Signature) -> Vec<Mismatch> {
    let pairs = (1..).zip(call.arguments.iter().zip(&routine.arguments));
    let mismatch = |(number, (&given, &taken)): (usize, (&Class, &Class))| Mismatch {
        code: &codes::ARGUMENT_TYPE,
        headline: format!("argument {number} of {name} is {}, but must be {}", noun(given), noun(taken)),
        of_call: format!("passes {}", noun(given)),
        of_routine: format!("takes {}", noun(taken)),
    };
    pairs.filter(|(_, (given, taken))| given.clashes_with(**taken)).map(mismatch).collect()
}

/// A caller may always ignore a value.
fn result(name: &str, call: &Signature, routine: &Signature) -> Option<Mismatch> {
    let wanted = call.result.filter(|&wanted| wanted != Class::Any)?;
    let given = routine.result.map_or("no value", noun);
    routine.result.is_none_or(|class| class.clashes_with(wanted)).then(|| Mismatch {
        code: &codes::RESULT_TYPE,
        headline: format!("{name} returns {given}, but its caller expects {}", noun(wanted)),
        of_call: format!("expects {}", noun(wanted)),
        of_routine: format!("returns {given}"),
    })
}

fn registers(name: &str, call: &Signature, routine: &Signature) -> Option<Mismatch> {
    let shown = |Registers { base, link }: Registers| format!("has base register R{base} and return register R{link}");
    let which = match (call.registers.base == routine.registers.base, call.registers.link == routine.registers.link) {
        (true, true) => return None,
        (false, true) => "base register",
        (true, false) => "return register",
        (false, false) => "base and return registers",
    };
    Some(Mismatch {
        code: &codes::REGISTERS,
        headline: format!("{name} is called with the wrong {which}"),
        of_call: shown(call.registers),
        of_routine: shown(routine.registers),
    })
}

fn noun(class: Class) -> &'static str {
    match class {
        Class::Integer => "an integer",
        Class::Floating => "a floating-point number",
        Class::Any => "a value",
    }
}
